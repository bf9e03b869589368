//! A problem with a known answer, as a manifest.
//!
//! Problems are drawn without dimensions, in `X` and `Y`. The constants `S`, `K` and `A` are the units of length, of
//! the coefficients and of the solution.

use fastrand::Rng;
use hpdpg_sdk::expr::{Complex, Expr, Inputs, Scope};

use super::numerics::rule;

/// A problem, which lacks only its `accuracy`.
pub struct Problem {
    pub kind: &'static str,
    pub manifest: String,
    pub truth: Truth,
}

/// What a run is judged against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    /// The goal's value.
    Value(f64),
    /// The real and the imaginary part of a complex one.
    Complex([f64; 2]),
    /// There is no goal, and the manifest has the exact fields.
    Fields,
    /// The goal is infinite or the problem has no solution, so every bound is false.
    NoAnswer,
}

/// The random choices of one problem.
pub struct Draw {
    kind: &'static str,
    /// Comments that name the variants.
    notes: String,
    random: Rng,
    /// `S`.
    pub length: f64,
    constants: Vec<(String, String)>,
    functions: Vec<(String, String)>,
}

/// A goal, and how its true value follows from the exact solution.
pub enum Goal {
    None,
    /// The options besides `at`, the exact field, and the point without its unit.
    Point(String, Expr, [f64; 2]),
    /// The options, the integrand, and for each axis the coordinates at which that is rough, ends included. A
    /// single coordinate makes it an integral along a line.
    Integral(String, Expr, [Vec<f64>; 2]),
    /// The options and the value.
    Known(String, f64),
    /// The same for a complex goal.
    Complex(String, [f64; 2]),
    /// The options, or none, where there is no finite answer.
    Unanswerable(String),
}

impl Goal {
    /// The line that states the exact solution, which only a problem without a goal gets.
    pub fn exact<'a>(&self, line: &'a str) -> &'a str {
        if matches!(self, Self::None) { line } else { "" }
    }
}

impl Draw {
    /// A third of the problems get units far from 1.
    pub fn new(kind: &'static str, seed: u64) -> Self {
        let functions =
            [("X", "x / S"), ("Y", "y / S")].map(|(name, text)| (name.into(), text.into())).into();
        let mut draw = Self {
            kind,
            notes: String::new(),
            random: Rng::with_seed(seed),
            length: 1.0,
            constants: Vec::new(),
            functions,
        };
        let reach = if draw.choice(3) == 0 { 1.0 } else { 0.0 };
        let length = draw.power(-6.0 * reach, 4.0 * reach);
        draw.length = draw.constant("S", length);
        for name in ["K", "A"] {
            let unit = draw.power(-9.0 * reach, 9.0 * reach);
            draw.constant(name, unit);
        }
        draw
    }

    pub fn choice(&mut self, count: usize) -> usize {
        self.random.usize(..count)
    }

    /// A choice whose name the manifest gets as a comment.
    pub fn variant(&mut self, names: &[&str]) -> usize {
        let index = self.choice(names.len());
        self.notes += &format!("# {}\n", names[index]);
        index
    }

    pub fn sign(&mut self) -> f64 {
        [-1.0, 1.0][self.choice(2)]
    }

    /// A number with three decimals.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        ((low + (high - low) * self.random.f64()) * 1e3).round() / 1e3
    }

    /// Ten to a power in this range.
    pub fn power(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.between(low, high))
    }

    pub fn constant(&mut self, name: &str, value: f64) -> f64 {
        self.constants.push((name.into(), format!("{value:e}")));
        value
    }

    /// A constant drawn by `between`.
    pub fn constant_between(&mut self, name: &str, low: f64, high: f64) -> f64 {
        let value = self.between(low, high);
        self.constant(name, value)
    }

    /// A constant drawn by `power`.
    pub fn constant_power(&mut self, name: &str, low: f64, high: f64) -> f64 {
        let value = self.power(low, high);
        self.constant(name, value)
    }

    pub fn function(&mut self, signature: &str, text: &str) {
        self.functions.push((signature.into(), text.into()));
    }

    pub fn parse(&self, text: &str) -> Expr {
        self.scope().parse(text).expect("the expression is valid")
    }

    pub fn parse_complex(&self, text: &str) -> Complex {
        self.scope().parse_complex(text, &[]).expect("the expression is valid")
    }

    fn scope(&self) -> Scope {
        Scope::new(&self.constants, &self.functions).expect("the definitions are valid")
    }

    /// The value of an expression of constants.
    pub fn value(&self, text: &str) -> f64 {
        self.parse(text).value_at(0.0, 0.0)
    }

    /// The integral over `X` and `Y`, so without the unit of length. The breaks are those of `Goal::Integral`.
    pub fn integral(&self, text: &str, breaks: [Vec<f64>; 2]) -> f64 {
        let dimension = breaks.iter().filter(|axis| axis.len() > 1).count();
        self.integrate(&self.parse(text), breaks) / self.length.powi(dimension as i32)
    }

    /// The options of a point goal, besides the field's.
    pub fn point(&self, at: [f64; 2]) -> String {
        let [x, y] = at.map(|at| at * self.length);
        format!("plugin = 'point'\nat = [{x:e}, {y:e}]")
    }

    /// A list of points with their unit, as TOML.
    pub fn points(&self, points: &[[f64; 2]]) -> String {
        format!("{:?}", points.iter().map(|point| point.map(|at| at * self.length)).collect::<Vec<_>>())
    }

    /// `[mesh]` for the rectangle of this width and height 1, with its sides named as the shape's are.
    pub fn rectangle(&mut self, width: f64) -> String {
        let rows = 2 + self.choice(3);
        let columns = (rows as f64 * width.sqrt()).ceil();
        let (x, y) = (width * self.length, self.length);
        format!("shape = 'rectangle'\nx = [0, {x:e}]\ny = [0, {y:e}]\ncells = [{columns}, {rows}]")
    }

    /// `[mesh]` for the unit square with this lower left corner. A narrow feature at the origin can so lie anywhere
    /// in it, with no round-off in the distance from it.
    pub fn square_from(&mut self, corner: [f64; 2]) -> String {
        let [x, y] = corner.map(|low| [low, low + 1.0].map(|at| at * self.length));
        format!("shape = 'rectangle'\nx = {x:?}\ny = {y:?}\ncells = {}", 2 + self.choice(3))
    }

    /// `[mesh]` for a unit square whose bottom is `after` from the origin to `end`, and `before` up to the origin.
    pub fn square_split(&self, end: f64) -> String {
        let corners = [[0.0, 0.0], [end, 0.0], [end, 1.0], [end - 1.0, 1.0], [end - 1.0, 0.0]];
        format!("outline = {}\nsides = ['after', 'rim', 'rim', 'rim', 'before']", self.points(&corners))
    }

    /// A rectangle of height 1 with a region `inner` from one corner to another.
    pub fn rectangle_with(&self, width: f64, [a, c]: [f64; 2], [b, d]: [f64; 2]) -> String {
        format!(
            "outline = {}\nsides = ['bottom', 'right', 'top', 'left']\nregions = [{{ name = 'inner', points = {} }}]",
            self.points(&[[0.0, 0.0], [width, 0.0], [width, 1.0], [0.0, 1.0]]),
            self.points(&[[a, c], [b, c], [b, d], [a, d]])
        )
    }

    pub fn finish(self, mesh: &str, pde: &str, goal: Goal) -> Problem {
        let (options, truth) = match goal {
            Goal::None => (String::new(), Truth::Fields),
            Goal::Point(options, field, at) => {
                let [x, y] = at.map(|at| at * self.length);
                (format!("{}\n{options}", self.point(at)), Truth::Value(field.value_at(x, y)))
            }
            Goal::Integral(options, integrand, breaks) => {
                (options, Truth::Value(self.integrate(&integrand, breaks)))
            }
            Goal::Known(options, value) => (options, Truth::Value(value)),
            Goal::Complex(options, value) => (options, Truth::Complex(value)),
            Goal::Unanswerable(options) => (options, Truth::NoAnswer),
        };
        let table = |entries: &[(String, String)]| -> String {
            entries.iter().map(|(name, text)| format!("'{name}' = '{text}'\n")).collect()
        };
        let (constants, functions) = (table(&self.constants), table(&self.functions));
        let manifest = format!(
            "{}[constants]\n{constants}[functions]\n{functions}[mesh]\n{mesh}\n[pde]\n{pde}\n[goal]\n{options}\n\
             [output]\nreport = false\nfields = 'none'\n",
            self.notes
        );
        Problem { kind: self.kind, manifest, truth }
    }

    fn integrate(&self, integrand: &Expr, breaks: [Vec<f64>; 2]) -> f64 {
        let [(x, across), (y, up)] = breaks.map(|breaks| rule(&breaks, self.length));
        let (program, mut values) = (integrand.compile(), vec![0.0; x.len()]);
        let row = |(&y, weight): (&f64, f64)| {
            program
                .evaluate(&Inputs { x: &x, y: &vec![y; x.len()], normal: [0.0; 2], region: 0 }, &mut values);
            weight * values.iter().zip(&across).map(|(value, weight)| value * weight).sum::<f64>()
        };
        y.iter().zip(up).map(row).sum()
    }
}
