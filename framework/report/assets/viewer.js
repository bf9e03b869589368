// The viewer's state, its controls, and the address that records it.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("viewer-data").textContent);
const canvas = byId("view");
const lastMesh = data.meshes.length - 1;
for (const mesh of data.meshes) mesh.patches = mesh.patchTags.map((tag) => data.patches[tag]);

// The view's centre is (x, y) and its width is in the mesh's units. Field -1 is the order.
const state = { mesh: lastMesh, field: -1, edges: true, x: 0, y: 0, width: 1 };
let visible = [];
let pendingFrame = 0;
let pendingAddress = 0;
let flight = 0;

function viewOf({ low, high }, room) {
  const aspect = canvas.clientWidth / canvas.clientHeight || 1;
  const width = room * Math.max(high[0] - low[0], (high[1] - low[1]) * aspect);
  return { x: (low[0] + high[0]) / 2, y: (low[1] + high[1]) / 2, width };
}

function wholeView() {
  return viewOf(boundingBox(data.box), 1.06);
}

function openingView() {
  return data.focus ? viewOf(boundingBox(data.focus), 1) : wholeView();
}

function smallestView() {
  const mesh = data.meshes[state.mesh];
  const corners = tangentTriangle(mesh, smallestElement(mesh));
  const [x, y] = [0, 1].map((k) => corners[0][k] + (corners[1][k] - corners[0][k] + (corners[2][k] - corners[0][k])) / 3);
  const view = viewOf(boundingBox(corners), 4);
  // A sliver is shown by its thickness, since it would vanish if its whole length were in view.
  const thickness = Math.abs(twiceArea(corners)) / diameter(corners);
  return { x, y, width: Math.min(view.width, 60 * thickness) || view.width };
}

function legendEntry(background, before, after, className = "") {
  const [entry, swatch] = ["span", "i"].map((tag) => document.createElement(tag));
  swatch.style.background = background;
  swatch.className = className;
  entry.append(before, swatch, after);
  return entry;
}

function paintColours(context, mesh) {
  if (state.field < 0) {
    paintOrders(context, visible, mesh.orders, data.colours);
    return data.colours.map(([order, colour]) => legendEntry(cssColour(colour), "", `p = ${order}`));
  }
  const field = data.fields[state.field];
  const ramp = field.isPhase ? data.cyclicRamp : data.ramp;
  const range = paintField(context, visible, field, data.subdivisions, ramp);
  if (!Number.isFinite(range[0])) return [];
  const gradient = `linear-gradient(to right, ${ramp.map(cssColour).join(",")})`;
  return [legendEntry(gradient, ...range.map((value) => shortNumber(value, 6)), "ramp")];
}

function render() {
  const ratio = window.devicePixelRatio;
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * ratio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * ratio));
  const context = canvas.getContext("2d");
  const mesh = data.meshes[state.mesh];
  const scale = canvas.width / state.width;
  visible = visibleElements(mesh, { x: state.x, y: state.y, scale }, canvas.width, canvas.height);
  byId("legend").replaceChildren(...paintColours(context, mesh));
  const edgeWidth = ratio * Math.min(0.7, 25 / Math.sqrt(new Set(visible.map(({ element }) => element)).size));
  if (state.edges) paintEdges(context, visible, state.field < 0 ? "#222" : "rgba(255,255,255,0.4)", edgeWidth);
  paintScaleBar(context, scale / ratio, ratio);
  byId("cycle").value = state.mesh;
  byId("cycle-number").textContent = mesh.cycle;
  byId("show").value = state.field;
  byId("edges").checked = state.edges;
  describe([canvas.width / 2, canvas.height / 2], "at the centre");
}

function describe(pixel, where) {
  const mesh = data.meshes[state.mesh];
  const found = visible.find(({ outline }) => covers(outline, pixel));
  let text = `${mesh.triangles.length} elements · view ${shortNumber(state.width)} wide`;
  if (found) {
    const corners = tangentTriangle(mesh, found.element);
    const size = diameter(corners);
    const aspect = shortNumber((size * size) / Math.abs(twiceArea(corners)));
    text += ` · ${where}: order ${mesh.orders[found.element]}, size ${shortNumber(size)}, length to height ${aspect}`;
    if (state.field >= 0) {
      const field = data.fields[state.field];
      const value = valueOf(field, data.subdivisions, found.element, referenceMap(found)(...pixel));
      text += `, ${field.name} ≈ ${shortNumber(value, 4)}`;
    }
  }
  byId("readout").textContent = text;
}

function update(changes) {
  Object.assign(state, changes);
  cancelAnimationFrame(flight);
  cancelAnimationFrame(pendingFrame);
  pendingFrame = requestAnimationFrame(render);
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(writeAddress, 300);
}

function writeAddress() {
  const address = new URLSearchParams({ cycle: data.meshes[state.mesh].cycle, x: state.x, y: state.y, width: state.width });
  if (state.field >= 0) address.set("show", data.fields[state.field].name);
  if (!state.edges) address.set("edges", "off");
  history.replaceState(null, "", `#${address}`);
}

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const mesh = data.meshes.findIndex(({ cycle }) => String(cycle) === address.get("cycle"));
  state.field = data.fields.findIndex(({ name }) => name === address.get("show"));
  state.mesh = mesh < 0 || state.field >= 0 ? lastMesh : mesh;
  state.edges = address.get("edges") !== "off";
  Object.assign(state, address.get("view") === "smallest" ? smallestView() : openingView());
  for (const key of ["x", "y", "width"]) {
    const value = parseFloat(address.get(key));
    if (Number.isFinite(value) && (key !== "width" || value > 0)) state[key] = value;
  }
  render();
}

// Zooms at a steady rate while the narrower view's centre glides across the screen.
function flyTo(target) {
  const origin = { x: state.x, y: state.y, width: state.width };
  const decades = Math.abs(Math.log10(target.width / origin.width));
  const duration = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 400 + 220 * decades;
  const inwards = target.width < origin.width;
  const [wide, narrow] = inwards ? [origin, target] : [target, origin];
  const start = performance.now();
  const step = () => {
    const progress = (performance.now() - start) / duration;
    if (!(progress < 1)) return update(target);
    const t = inwards ? progress : 1 - progress;
    const width = wide.width * (narrow.width / wide.width) ** t;
    const pull = (Math.max(0, 1 - t * Math.max(1, decades)) * width) / wide.width;
    Object.assign(state, { width, x: narrow.x + pull * (wide.x - narrow.x), y: narrow.y + pull * (wide.y - narrow.y) });
    render();
    flight = requestAnimationFrame(step);
  };
  cancelAnimationFrame(flight);
  step();
}

// Both take CSS pixels.
function pan(right, down) {
  const unit = state.width / canvas.clientWidth;
  update({ x: state.x - right * unit, y: state.y + down * unit });
}

function zoom(factor, left = canvas.clientWidth / 2, top = canvas.clientHeight / 2) {
  const widest = 20 * wholeView().width;
  const narrowest = Math.max(64 * Number.EPSILON * Math.hypot(state.x, state.y), 1e-100 * widest);
  const width = Math.min(widest, Math.max(narrowest, state.width * factor));
  const shift = (state.width - width) / canvas.clientWidth;
  update({ width, x: state.x + (left - canvas.clientWidth / 2) * shift, y: state.y - (top - canvas.clientHeight / 2) * shift });
}

function connectCanvas() {
  let grip = null;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    grip = event;
  };
  canvas.onlostpointercapture = () => (grip = null);
  canvas.onpointermove = (event) => {
    if (!grip) return describe([event.offsetX, event.offsetY].map((v) => v * window.devicePixelRatio), "at the pointer");
    pan(event.clientX - grip.clientX, event.clientY - grip.clientY);
    grip = event;
  };
  canvas.ondblclick = (event) => zoom(event.shiftKey ? 4 : 1 / 4, event.offsetX, event.offsetY);
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    zoom(Math.exp(pixels / 250), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.onkeydown = (event) => {
    const shift = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1 / 2, "=": 1 / 2, "-": 2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(shift || factor)) return;
    event.preventDefault();
    if (shift) pan(...shift);
    else zoom(factor);
  };
}

function connectControls() {
  byId("cycle").max = lastMesh;
  byId("cycle").oninput = ({ target }) => update({ mesh: Number(target.value), field: -1 });
  byId("show").onchange = ({ target }) => update({ field: Number(target.value), mesh: lastMesh });
  byId("edges").onchange = ({ target }) => update({ edges: target.checked });
  byId("close-up").hidden = !data.focus;
  byId("close-up").onclick = () => flyTo(openingView());
  byId("whole").onclick = () => flyTo(wholeView());
  byId("smallest").onclick = () => flyTo(smallestView());
  window.onresize = render;
  // A fragment without a key is a link to a section, which leaves the view alone.
  window.onhashchange = () => location.hash.includes("=") && readAddress();
}

data.fields.forEach((field, index) => {
  field.values = Float64Array.from(field.values, (value) => value ?? NaN);
  const part = (wave) => field.values.map((angle, at) => data.fields[index - 1].values[at] * wave(angle));
  if (field.isPhase) [field.real, field.imaginary] = [Math.cos, Math.sin].map(part);
  byId("show").add(new Option(field.name, index));
});
connectCanvas();
connectControls();
readAddress();
if (location.hash.includes("=")) byId("viewer").scrollIntoView();
