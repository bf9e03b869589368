// Painting the visible elements, in the canvas's own pixels.

function cssColour(rgb) {
  return `rgb(${rgb.join(",")})`;
}

function shortNumber(value, digits = 3) {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6) ? rounded.toExponential() : String(rounded);
}

// Calls paint after each batch of outlines, since one long path is slow to rasterise.
function trace(context, elements, paint) {
  const batch = 64;
  for (let start = 0; start < elements.length; start += batch) {
    context.beginPath();
    for (const { outline } of elements.slice(start, start + batch)) {
      context.moveTo(...outline.at(-1));
      for (const [x, y] of outline) context.lineTo(x, y);
    }
    paint();
  }
}

function paintOrders(context, visible, orders, colours) {
  for (const [order, colour] of colours) {
    const own = visible.filter(({ element }) => orders[element] === order);
    Object.assign(context, { fillStyle: cssColour(colour), strokeStyle: cssColour(colour), lineWidth: 1, lineJoin: "bevel" });
    // The strokes hide the seams between the pieces of a curved element.
    trace(context, own.filter(({ rim }) => rim), () => context.stroke());
    trace(context, own, () => context.fill());
  }
}

function paintEdges(context, visible, colour, width) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  const lines = visible.flatMap((piece) => piece.rim?.map((outline) => ({ outline })) ?? [piece]);
  trace(context, lines, () => context.stroke());
}

// The field at the centre of each pixel, and NaN outside the domain.
function rasterise(visible, field, subdivisions, width, height) {
  const raster = new Float64Array(width * height).fill(NaN);
  for (const piece of visible) {
    const { element, outline } = piece;
    const toReference = referenceMap(piece);
    const { low, high } = boundingBox(outline);
    for (let row = Math.max(0, Math.ceil(low[1] - 0.5)); row < height && row + 0.5 <= high[1]; row++) {
      const y = row + 0.5;
      let [left, right] = [Infinity, -Infinity];
      outline.forEach((a, k) => {
        const b = outline[(k + 1) % outline.length];
        if (a[1] <= y === b[1] <= y) return;
        const x = a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]);
        [left, right] = [Math.min(left, x - 1e-6), Math.max(right, x + 1e-6)];
      });
      for (let column = Math.max(0, Math.ceil(left - 0.5)); column < width && column + 0.5 <= right; column++) {
        raster[row * width + column] = valueOf(field, subdivisions, element, toReference(column + 0.5, y));
      }
    }
  }
  return raster;
}

// Spreads the ramp over the values in view, or over a whole turn, and returns their range.
function paintField(context, visible, field, subdivisions, ramp) {
  const { width, height } = context.canvas;
  const raster = rasterise(visible, field, subdivisions, width, height);
  let [low, high] = [Infinity, -Infinity];
  for (const value of raster) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (field.isPhase) [low, high] = [-Math.PI, Math.PI];
  // The samples have seven digits, and a narrower range would show only their rounding.
  const span = Math.max(high - low, 1e-5 * Math.abs(high), Number.MIN_VALUE);
  const image = context.createImageData(width, height);
  raster.forEach((value, pixel) => {
    if (Number.isNaN(value)) return;
    const place = ((value - low) / span) * (ramp.length - 1);
    const below = Math.min(ramp.length - 2, Math.floor(place));
    for (let c = 0; c < 3; c++) {
      image.data[4 * pixel + c] = ramp[below][c] + (place - below) * (ramp[below + 1][c] - ramp[below][c]);
    }
    image.data[4 * pixel + 3] = 255;
  });
  context.putImageData(image, 0, 0);
  return [low, low + span];
}

// A bar of round length in the lower left corner; scale is in CSS pixels per unit of length.
function paintScaleBar(context, scale, ratio) {
  const decade = 10 ** Math.floor(Math.log10(160 / scale));
  const length = decade * ([5, 2].find((m) => m * decade * scale <= 160) ?? 1);
  const pixels = length * scale;
  context.save();
  context.setTransform(ratio, 0, 0, ratio, 12 * ratio, context.canvas.height - 48 * ratio);
  context.fillStyle = "rgba(255,255,255,0.9)";
  context.fillRect(0, 0, pixels + 20, 36);
  Object.assign(context, { fillStyle: "#111", font: "14px sans-serif", textAlign: "center" });
  context.fillRect(10, 25, pixels, 3);
  context.fillText(shortNumber(length), 10 + pixels / 2, 19);
  context.restore();
}

