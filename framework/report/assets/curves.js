// Curved elements, as straight pieces that are within a fraction of a pixel of them.

const FLAT_PIXELS = 0.2;
const MAX_BISECTIONS = 60;

// The image of a reference point. With the barycentric coordinates a and b of a curved side's ends and c of the
// third corner it moves by a b k(b - a + lean c), where k is a series of Chebyshev polynomials of the second kind.
function mapped({ corners, bends }, point) {
  const whole = twiceArea(corners);
  const shares = corners.map((_, k) => twiceArea([corners[(k + 1) % 3], corners[(k + 2) % 3], point]) / whole);
  let [x, y] = point;
  for (const [side, lean, series] of bends) {
    const [a, b, c] = [0, 1, 2].map((k) => shares[(side + k) % 3]);
    let [current, before] = [1, 0];
    for (const term of series) {
      x += a * b * current * term[0];
      y += a * b * current * term[1];
      [current, before] = [2 * (b - a + lean * c) * current - before, current];
    }
  }
  return [x, y];
}

// The true position of the point a + s (b - a) + t (c - a) of an element.
function positionIn(mesh, element, [s, t]) {
  const [a, b, c] = mesh.triangles[element].map((vertex) => mesh.vertices[vertex]);
  const point = [0, 1].map((k) => a[k] + s * (b[k] - a[k]) + t * (c[k] - a[k]));
  const patch = mesh.patches[element];
  return patch ? mapped(patch, point) : point;
}

// The triangle that agrees with an element to first order at its middle.
function tangentTriangle(mesh, element) {
  if (!mesh.patches[element]) return cornersOf(mesh, element);
  const step = 1 / 64;
  const at = (s, t) => positionIn(mesh, element, [1 / 3 + step * s, 1 / 3 + step * t]);
  const middle = at(0, 0);
  return [[-1 / 3, -1 / 3], [2 / 3, -1 / 3], [-1 / 3, 2 / 3]].map(([s, t]) => {
    const [ahead, behind] = [at(s, t), at(-s, -t)];
    return middle.map((value, k) => value + (ahead[k] - behind[k]) / (2 * step));
  });
}

// Calls found with the corners of each piece that may be in view. A corner has its pixel and its (s, t).
// Whether a side is cut depends on that side alone, so the pieces leave no cracks.
function flatPieces(mesh, element, toPixel, [width, height], found) {
  const corner = (local) => ({ local, pixel: toPixel(positionIn(mesh, element, local)) });
  const mix = (a, b, share) => a.map((value, k) => value + share * (b[k] - value));
  const bulge = (a, b) => {
    const gap = (share) => {
      const [x, y] = corner(mix(a.local, b.local, share)).pixel;
      const straight = mix(a.pixel, b.pixel, share);
      return Math.hypot(x - straight[0], y - straight[1]);
    };
    return Math.max(gap(0.3), gap(0.7));
  };
  // Below this the rounding of coordinates would be taken for a bulge.
  const [origin, unit] = [toPixel([0, 0]), mesh.patches[element].corners.map(toPixel)];
  const flat = Math.max(FLAT_PIXELS, 1e-14 * Math.max(...origin.map(Math.abs), ...unit.flat().map(Math.abs)));
  const divide = (corners, bulges, depth) => {
    const worst = Math.max(...bulges);
    const { low, high } = boundingBox(corners.map(({ pixel }) => pixel));
    const margin = 4 + 3 * worst;
    if (high[0] < -margin || high[1] < -margin || low[0] > width + margin || low[1] > height + margin) return;
    if (!(worst > flat) || depth === MAX_BISECTIONS) return found(corners);
    const side = bulges.indexOf(worst);
    const [a, b, c] = [0, 1, 2].map((k) => corners[(side + k) % 3]);
    const middle = corner(mix(a.local, b.local, 0.5));
    const across = bulge(middle, c);
    divide([a, middle, c], [bulge(a, middle), across, bulges[(side + 2) % 3]], depth + 1);
    divide([middle, b, c], [bulge(middle, b), bulges[(side + 1) % 3], across], depth + 1);
  };
  const corners = [[0, 0], [1, 0], [0, 1]].map(corner);
  divide(corners, corners.map((a, k) => bulge(a, corners[(k + 1) % 3])), 0);
}

// The sides of a piece that are on its element's sides, as pairs of pixels.
function rimOf(corners) {
  const shares = corners.map(({ local: [s, t] }) => [1 - s - t, s, t]);
  const sides = [0, 1, 2].map((k) => [k, (k + 1) % 3]);
  const isOuter = ([a, b]) => shares[a].some((share, k) => share === 0 && shares[b][k] === 0);
  return sides.filter(isOuter).map((ends) => ends.map((end) => corners[end].pixel));
}
