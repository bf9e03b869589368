//! Data and laws from tables. Each answer is that of the interpolant itself, and is found without it.

use super::numerics::{inverse, quadrature};
use super::problem::{Draw, Goal, Problem};

/// Straight lines between rising nodes.
struct Polyline {
    nodes: Vec<f64>,
    values: Vec<f64>,
}

impl Polyline {
    /// Positive values from 0 to 1 in uneven steps, half the time with a narrow spike.
    fn draw(draw: &mut Draw) -> Self {
        let count = 2 + draw.choice(12);
        let inner = (1..count).map(|at| (at as f64 + draw.between(-0.3, 0.3)) / count as f64);
        let nodes: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        let roughness = draw.power(-2.0, -0.3);
        let values = nodes.iter().map(|node| 1.0 + node + draw.between(-1.0, 1.0) * roughness).collect();
        let mut line = Self { nodes, values };
        if draw.variant(&["no spike", "spike"]) == 1 {
            let cell = draw.choice(count);
            let (centre, width) = (line.nodes[cell].midpoint(line.nodes[cell + 1]), draw.power(-5.0, -2.5));
            let nodes = [centre - width, centre, centre + width];
            let mut values = nodes.map(|node| line.at(node));
            values[1] *= draw.power(0.3, 1.5);
            line.nodes.splice(cell + 1..=cell, nodes);
            line.values.splice(cell + 1..=cell, values);
        }
        line
    }

    fn at(&self, place: f64) -> f64 {
        let cell = self.nodes[1..self.nodes.len() - 1].partition_point(|&node| node < place);
        let share = (place - self.nodes[cell]) / (self.nodes[cell + 1] - self.nodes[cell]);
        self.values[cell] + share * (self.values[cell + 1] - self.values[cell])
    }

    /// The integral from 0 of a function of the place and the value there.
    fn integral(&self, end: f64, function: impl Fn(f64, f64) -> f64) -> f64 {
        let cells = self.nodes.windows(2).filter(|ends| ends[0] < end);
        cells.map(|ends| quadrature(|at| function(at, self.at(at)), ends[0], ends[1].min(end))).sum()
    }

    fn toml(&self, unit: f64) -> String {
        let nodes: Vec<f64> = self.nodes.iter().map(|node| node * unit).collect();
        format!("[data.k]\ninterpolation = 'linear'\nx = {nodes:?}\nvalues = {:?}", self.values)
    }
}

/// A slab with a tabulated source or conductivity, or a cubic table in two variables of a plane.
pub fn data(mut draw: Draw) -> Problem {
    let variant = draw.variant(&["source", "conductivity", "grid", "scattered"]);
    let (mesh, at) = (draw.rectangle(1.0), [draw.between(0.1, 0.9), draw.between(0.1, 0.9)]);
    if variant > 1 {
        return plane(draw, &mesh, at, variant == 2);
    }
    let line = Polyline::draw(&mut draw);
    let (equation, right, value) = match variant {
        0 => {
            let green = |place: f64, source| source * place.min(at[0]) * (1.0 - place.max(at[0]));
            let before =
                line.integral(at[0], |place, source| green(place, source) - source * at[0] * (1.0 - place));
            let value = before + line.integral(1.0, |place, source| source * at[0] * (1.0 - place));
            ("diffusion = 'K'\nsource = 'K*A / S^2 * k(x)'", "0", value)
        }
        _ => {
            let resistance = |end| line.integral(end, |_, conductivity| conductivity.recip());
            ("diffusion = 'K * k(x)'", "'A'", resistance(at[0]) / resistance(1.0))
        }
    };
    let pde = format!(
        "plugin = 'poisson'\n{equation}\nboundary = [{{ on = 'left', dirichlet = 0 }}, \
         {{ on = 'right', dirichlet = {right} }}, {{ on = 'all', neumann = 0 }}]\n{}",
        line.toml(draw.length)
    );
    let goal = Goal::Known(draw.point(at), value * draw.value("A"));
    draw.finish(&mesh, &pde, goal)
}

/// The logarithm of a linear conductivity solves the equation without a source.
fn plane(mut draw: Draw, mesh: &str, at: [f64; 2], is_grid: bool) -> Problem {
    let [a, b] = ["a", "b"].map(|name| draw.constant_between(name, 0.2, 3.0));
    let count = 3 + draw.choice(12);
    let mut inner = || (0..count).map(|_| draw.between(0.01, 0.99)).collect::<Vec<_>>();
    let (x, y) = (inner(), inner());
    let mut points: Vec<[f64; 2]> = match is_grid {
        true => {
            let [x, y] = [x, y].map(|axis| [&axis[..], &[0.0, 1.0]].concat());
            x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y])).collect()
        }
        false => x
            .into_iter()
            .zip(y)
            .map(Into::into)
            .chain([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
            .collect(),
    };
    points.sort_by(|a, b| a.partial_cmp(b).expect("they are finite"));
    points.dedup();
    let [x, y] = [0, 1].map(|axis| points.iter().map(|point| point[axis] * draw.length).collect::<Vec<_>>());
    let values: Vec<f64> = points.iter().map(|[x, y]| 1.0 + a * x + b * y).collect();
    draw.function("U", "A * log(1 + a*X + b*Y)");
    let pde = format!(
        "plugin = 'poisson'\ndiffusion = 'K * k(x, y)'\nboundary = [{{ on = 'all', dirichlet = 'U' }}]\n\
         [data.k]\nx = {x:?}\ny = {y:?}\nvalues = {values:?}"
    );
    let goal = Goal::Point(String::new(), draw.parse("U"), at);
    draw.finish(mesh, &pde, goal)
}

/// A slab whose conductivity is a table of its temperature. By Kirchhoff's transform, the integral of that is linear
/// in `x`. The walls are at the very ends of the table.
pub fn law(mut draw: Draw) -> Problem {
    let line = Polyline::draw(&mut draw);
    let (mesh, at) = (draw.rectangle(1.0), [draw.between(0.1, 0.9), draw.between(0.1, 0.9)]);
    let potential = |end| line.integral(end, |_, conductivity| conductivity);
    let goal = match draw.variant(&["temperature", "flux"]) {
        0 => Goal::Known(
            draw.point(at),
            draw.value("A") * inverse(potential, at[0] * potential(1.0), [0.0, 1.0]),
        ),
        _ => Goal::Known(
            "plugin = 'boundary-flux'\non = 'left'\nquantity = 'flux-u'".into(),
            draw.value("K * A") * potential(1.0),
        ),
    };
    let pde = format!(
        "plugin = 'conservation-law'\nunknowns = ['u']\nflux.u = ['-K * k(u) * u_x', '-K * k(u) * u_y']\n\
         boundary = [{{ on = 'left', value.u = 0 }}, {{ on = 'right', value.u = 'A' }}, {{ on = 'all', flux.u = 0 }}]\n{}",
        line.toml(draw.value("A"))
    );
    draw.finish(&mesh, &pde, goal)
}
