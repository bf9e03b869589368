//! Small moves of a mesh's vertices that keep its corners.

use std::ops::RangeInclusive;

use crate::vector::{advance, between};
use crate::{Freedom, Mesh, Outline, Point, Topology, Triangle};

/// A move must leave each triangle this share of its area.
const KEPT_AREA: f64 = 0.5;

/// The significant digits that tell of a program's rounding. Fewer are taken as typed, and exact.
const ROUNDED_DIGITS: RangeInclusive<i32> = 5..=16;

/// The share of the way to a neighbour that a vertex is jittered by, at most.
const JITTER: f64 = 0.2;

/// A move below this share of the domain is not worth telling of.
const NOTICEABLE: f64 = 1e-12;

/// What [`Mesh::straighten`] did. It displays as a warning about the mesh's file.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error(
    "its coordinates have {digits} digits, which bend straight sides; vertices are moved back onto them, by up to \
     {distance:.1e}"
)]
pub struct Straightening {
    /// The significant digits of the coordinates.
    pub digits: i32,
    /// The longest move.
    pub distance: f64,
}

impl Mesh {
    /// Puts vertices back on the slanted straight lines that the few digits of a file have moved them off.
    /// Each would otherwise be a corner, which no remesher may remove. The mesh must be valid, and stays so.
    ///
    /// Moves that are hardly more than round-off are made without a word.
    pub fn straighten(&mut self) -> Option<Straightening> {
        let precision = Precision::of(self.vertices.as_flattened())?;
        let topology = Topology::new(self);
        let exact = Outline::new(self, &topology);
        let rounded = Outline::with_precision(self, &topology, |magnitude| precision.error(magnitude));
        let mut is_bent = vec![false; rounded.lines.len()];
        for (&rounded, &exact) in rounded.freedoms.iter().zip(&exact.freedoms) {
            if let (Freedom::Line(line), Freedom::Corner) = (rounded, exact) {
                is_bent[line as usize] = true;
            }
        }
        let mut straight = self.clone();
        let mut distance = 0.0_f64;
        for (vertex, star) in self.stars().iter().enumerate() {
            let Freedom::Line(line) = rounded.freedoms[vertex] else { continue };
            let from = self.vertices[vertex];
            let to = rounded.lines[line as usize].snap(from);
            if is_bent[line as usize] && straight.try_move(vertex, to, star, self) {
                distance = distance.max(between(from, to).norm());
            }
        }
        if distance == 0.0 || straight.validate().is_err() {
            return None;
        }
        *self = straight;
        (distance > NOTICEABLE * self.extent())
            .then_some(Straightening { digits: precision.digits, distance })
    }

    /// A slightly different mesh of the same domain, given numbers that are uniform in `[0, 1)`.
    ///
    /// Each vertex but the corners moves towards its neighbours, so stretched triangles stay so.
    /// A mesh of corners alone gets a vertex near the middle of its largest triangle.
    pub fn jittered(&self, mut random: impl FnMut() -> f64) -> Mesh {
        let outline = Outline::new(self, &Topology::new(self));
        let mut moved = self.clone();
        for (vertex, star) in self.stars().iter().enumerate() {
            let triangle = self.triangle(star[(random() * star.len() as f64) as usize]);
            let from = self.vertices[vertex];
            let spokes = triangle.0.map(|corner| between(from, corner));
            let step = JITTER * spokes.iter().map(|spoke| random() * spoke).sum::<crate::Vector>();
            let to = match outline.freedoms[vertex] {
                Freedom::Corner => continue,
                Freedom::Free => advance(from, step),
                Freedom::Line(line) => {
                    let line = outline.lines[line as usize];
                    let tangent = line.direction().normalize();
                    line.snap(advance(from, step.dot(&tangent) * tangent))
                }
            };
            moved.try_move(vertex, to, star, self);
        }
        if moved.vertices == self.vertices {
            moved.split_largest([random(), random()].map(|share| 1.0 / 3.0 + JITTER * (share - 0.5)));
        }
        moved
    }

    fn split_largest(&mut self, reference: Point) {
        let area = |&triangle: &usize| self.triangle(triangle).area();
        let Some(largest) = (0..self.triangles.len()).max_by(|a, b| area(a).total_cmp(&area(b))) else {
            return;
        };
        let [a, b, c] = self.triangles[largest];
        let middle = self.vertices.len();
        self.vertices.push(self.triangle(largest).point(reference));
        self.triangles[largest] = [a, b, middle];
        self.triangles.extend([[b, c, middle], [c, a, middle]]);
        self.regions.extend([self.regions[largest]; 2]);
    }

    /// Moves a vertex, unless a triangle of its star would lose too much of the area that it has in `original`.
    fn try_move(&mut self, vertex: usize, to: Point, star: &[usize], original: &Mesh) -> bool {
        let keeps_area = |&triangle: &usize| {
            let place = |corner: usize| if corner == vertex { to } else { self.vertices[corner] };
            Triangle(self.triangles[triangle].map(place)).area()
                > KEPT_AREA * original.triangle(triangle).area()
        };
        let is_allowed = star.iter().all(keeps_area);
        if is_allowed {
            self.vertices[vertex] = to;
        }
        is_allowed
    }

    /// The triangles around each vertex.
    pub fn stars(&self) -> Vec<Vec<usize>> {
        let mut stars = vec![Vec::new(); self.vertices.len()];
        for (triangle, corners) in self.triangles.iter().enumerate() {
            for &vertex in corners {
                stars[vertex].push(triangle);
            }
        }
        stars
    }
}

/// How numbers were rounded: to significant digits as by `%g`, to decimal places as by `%f`, or to single
/// precision. The numbers do not tell which, so the error allows for each.
struct Precision {
    digits: i32,
    places: i32,
    is_single: bool,
}

impl Precision {
    fn of(values: &[f64]) -> Option<Self> {
        let mut precision = Self { digits: 0, places: i32::MIN, is_single: true };
        for &value in values.iter().filter(|&&value| value != 0.0) {
            let shortest = format!("{:e}", value.abs());
            let (mantissa, exponent) = shortest.split_once('e')?;
            let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
            precision.digits = precision.digits.max(digits);
            precision.places = precision.places.max(digits - 1 - exponent.parse::<i32>().ok()?);
            precision.is_single &= f64::from(value as f32) == value;
        }
        // Short binary fractions such as 0.375 are exact in single precision without having been rounded to it.
        precision.is_single &= precision.digits > 12;
        if precision.is_single {
            precision.digits = 8;
        }
        ROUNDED_DIGITS.contains(&precision.digits).then_some(precision)
    }

    /// The most by which a number of this magnitude is off.
    fn error(&self, magnitude: f64) -> f64 {
        let last_digit =
            (magnitude.log10().floor() + 1.0 - f64::from(self.digits)).max(-f64::from(self.places));
        let binary = if self.is_single { 0.5 * f64::from(f32::EPSILON) } else { 2.0 * f64::EPSILON };
        0.5 * 10_f64.powf(last_digit) + binary * magnitude
    }
}
