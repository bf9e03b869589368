// Geometry in double precision. A canvas works in single precision, so it is only ever given
// coordinates that were moved to the view and clipped to it here.

function cornersOf(mesh, element) {
  return mesh.triangles[element].map((vertex) => mesh.vertices[vertex]);
}

function twiceArea([a, b, c]) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
}

function diameter(corners) {
  return Math.max(...corners.map((a, k) => Math.hypot(a[0] - corners[(k + 1) % 3][0], a[1] - corners[(k + 1) % 3][1])));
}

function boundingBox(points) {
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  for (const point of points) {
    for (const k of [0, 1]) {
      low[k] = Math.min(low[k], point[k]);
      high[k] = Math.max(high[k], point[k]);
    }
  }
  return { low, high };
}

function smallestElement(mesh) {
  const areas = mesh.triangles.map((_, element) => Math.abs(twiceArea(cornersOf(mesh, element))));
  return areas.reduce((best, area, element) => (area < areas[best] ? element : best), 0);
}

// The part of a convex polygon where sign * (coordinate - limit) <= 0.
function cut(polygon, axis, limit, sign) {
  const kept = [];
  polygon.forEach((a, k) => {
    const b = polygon[(k + 1) % polygon.length];
    const inside = (point) => sign * (point[axis] - limit) <= 0;
    if (inside(a)) kept.push(a);
    if (inside(a) === inside(b)) return;
    // Starting from the nearer end keeps the digits when the other is 1e15 pixels away.
    const [near, far] = Math.abs(a[axis] - limit) < Math.abs(b[axis] - limit) ? [a, b] : [b, a];
    const t = (limit - near[axis]) / (far[axis] - near[axis]);
    kept.push(near.map((value, i) => (i === axis ? limit : value + t * (far[i] - value))));
  });
  return kept;
}

// The elements in a view {x, y, scale}, each with its corners in pixels and its clipped outline. A curved one
// comes in pieces, which also have the (s, t) of their corners, and their clipped parts of the element's sides.
function visibleElements(mesh, view, width, height) {
  const margin = 4;
  const toPixel = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];
  const pixels = mesh.vertices.map(toPixel);
  const sides = [[0, -margin, -1], [0, width + margin, 1], [1, -margin, -1], [1, height + margin, 1]];
  const clip = (corners) => sides.reduce((polygon, side) => cut(polygon, ...side), corners);
  const beyond = pixels.map((point) => sides.reduce((bits, [axis, limit, sign]) => 2 * bits + (sign * (point[axis] - limit) > 0), 0));
  const visible = [];
  mesh.triangles.forEach(([a, b, c], element) => {
    if (mesh.patches[element]) {
      return flatPieces(mesh, element, toPixel, [width, height], (piece) => {
        const corners = piece.map(({ pixel }) => pixel);
        const outline = clip(corners);
        const rim = rimOf(piece).map(clip).filter((side) => side.length > 1);
        if (outline.length > 2) visible.push({ element, corners, outline, rim, locals: piece.map(({ local }) => local) });
      });
    }
    if (beyond[a] & beyond[b] & beyond[c]) return;
    const corners = [pixels[a], pixels[b], pixels[c]];
    const outline = beyond[a] | beyond[b] | beyond[c] ? clip(corners) : corners;
    if (outline.length > 2) visible.push({ element, corners, outline });
  });
  return visible;
}

// The map from a pixel of a visible element to (s, t), where the point is a + s (b - a) + t (c - a).
function referenceMap({ corners, locals }) {
  const [a, b, c] = corners;
  const det = twiceArea(corners);
  const [sx, sy, tx, ty] = [c[1] - a[1], a[0] - c[0], a[1] - b[1], b[0] - a[0]].map((entry) => entry / det);
  const inPiece = (x, y) => [sx * (x - a[0]) + sy * (y - a[1]), tx * (x - a[0]) + ty * (y - a[1])];
  if (!locals) return inPiece;
  return (x, y) => {
    const [s, t] = inPiece(x, y);
    return locals[0].map((first, k) => first + s * (locals[1][k] - first) + t * (locals[2][k] - first));
  };
}

function covers(outline, point) {
  const turns = outline.map((a, k) => twiceArea([point, a, outline[(k + 1) % outline.length]]));
  return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
}

// Linear interpolation on an element's lattice of n subdivisions.
function interpolate(values, n, element, [s, t]) {
  const j = Math.max(0, Math.min(n - 1, Math.floor(t * n)));
  const i = Math.max(0, Math.min(n - 1 - j, Math.floor(s * n)));
  const [u, v] = [s * n - i, t * n - j];
  const here = (element * (n + 1) * (n + 2)) / 2 + (j * (2 * n + 3 - j)) / 2 + i;
  const above = here + n + 1 - j;
  if (u + v <= 1 || i + j === n - 1) return (1 - u - v) * values[here] + u * values[here + 1] + v * values[above];
  return (u + v - 1) * values[above + 1] + (1 - v) * values[here + 1] + (1 - u) * values[above];
}

// A phase comes from the interpolated parts, which have no jump.
function valueOf(field, ...place) {
  if (!field.isPhase) return interpolate(field.values, ...place);
  return Math.atan2(interpolate(field.imaginary, ...place), interpolate(field.real, ...place));
}

