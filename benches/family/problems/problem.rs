//! A problem with a known answer, as a manifest.
//!
//! Problems are drawn without dimensions, in `X` and `Y`. The constants `S`, `K` and `A` are the units of length, of
//! the coefficients and of the solution.

use fastrand::Rng;
use hpdpg_sdk::expr::{Expr, Inputs, Scope};

/// A problem, which lacks only its `accuracy`.
pub struct Problem {
    pub kind: &'static str,
    pub manifest: String,
    /// The goal's true value. Without a goal the manifest has the exact fields.
    pub value: Option<f64>,
}

/// The random choices of one problem.
pub struct Draw {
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
}

impl Draw {
    /// A third of the problems get units far from 1.
    pub fn new(seed: u64) -> Self {
        let functions =
            [("X", "x / S"), ("Y", "y / S")].map(|(name, text)| (name.into(), text.into())).into();
        let mut draw = Self { random: Rng::with_seed(seed), length: 1.0, constants: Vec::new(), functions };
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

    pub fn function(&mut self, signature: &str, text: &str) {
        self.functions.push((signature.into(), text.into()));
    }

    pub fn parse(&self, text: &str) -> Expr {
        let scope = Scope::new(&self.constants, &self.functions).expect("the definitions are valid");
        scope.parse(text).expect("the expression is valid")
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

    /// The same with a region `inner` from one corner to another.
    pub fn rectangle_with(&self, width: f64, [a, c]: [f64; 2], [b, d]: [f64; 2]) -> String {
        format!(
            "outline = {}\nsides = ['bottom', 'right', 'top', 'left']\nregions = [{{ name = 'inner', points = {} }}]",
            self.points(&[[0.0, 0.0], [width, 0.0], [width, 1.0], [0.0, 1.0]]),
            self.points(&[[a, c], [b, c], [b, d], [a, d]])
        )
    }

    pub fn finish(self, kind: &'static str, mesh: &str, pde: &str, goal: Goal) -> Problem {
        let (options, value) = match goal {
            Goal::None => (String::new(), None),
            Goal::Point(options, field, at) => {
                let [x, y] = at.map(|at| at * self.length);
                (format!("plugin = 'point'\nat = [{x:e}, {y:e}]\n{options}"), Some(field.value_at(x, y)))
            }
            Goal::Integral(options, integrand, breaks) => (options, Some(self.integrate(&integrand, breaks))),
            Goal::Known(options, value) => (options, Some(value)),
        };
        let table = |entries: &[(String, String)]| -> String {
            entries.iter().map(|(name, text)| format!("'{name}' = '{text}'\n")).collect()
        };
        let (constants, functions) = (table(&self.constants), table(&self.functions));
        let manifest = format!(
            "[constants]\n{constants}[functions]\n{functions}[mesh]\n{mesh}\n[pde]\n{pde}\n[goal]\n{options}\n\
             [output]\nreport = false\nfields = 'none'\n"
        );
        Problem { kind, manifest, value }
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

/// The nodes and weights of the tanh-sinh rule between each two breaks, which resolves layers and singularities there.
fn rule(breaks: &[f64], unit: f64) -> (Vec<f64>, Vec<f64>) {
    const STEP: f64 = 1.0 / 96.0;
    if let [only] = breaks {
        return (vec![only * unit], vec![1.0]);
    }
    let nodes = breaks.windows(2).flat_map(|ends| {
        let (start, width) = (ends[0] * unit, (ends[1] - ends[0]) * unit);
        (-290..=290).map(move |index| {
            let t = STEP * f64::from(index);
            let share = 1.0 / (1.0 + (-std::f64::consts::PI * t.sinh()).exp());
            (start + width * share, width * STEP * std::f64::consts::PI * t.cosh() * share * (1.0 - share))
        })
    });
    nodes.unzip()
}
