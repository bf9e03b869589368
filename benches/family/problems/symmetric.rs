//! Periodic and axisymmetric domains.

use std::f64::consts::TAU;

use super::parts::{POISSON, boundary_goal};
use super::problem::{Draw, Goal, Problem};

/// Transport through a doubly periodic square, with a peak that may straddle a side or a corner.
pub fn cell(mut draw: Draw) -> Problem {
    let width = draw.constant_power("w", -2.0, 0.0);
    let [a, b] =
        [(); 2].map(|()| [draw.between(0.0, 1.0), width.min(0.3) * draw.between(0.0, 1.0)][draw.choice(2)]);
    draw.constant_power("pe", -1.0, 2.5);
    draw.function(
        "U",
        &format!("A * (2 + sin(2*pi*X + 1) + exp(-(sin(pi*(X - {a}))^2 + sin(pi*(Y - {b}))^2) / w^2))"),
    );
    let pde = "plugin = 'convection-diffusion'\ndiffusion = 'K'\nvelocity = ['K * pe / S', 'K * pe / S / 3']\n\
               reaction = 'K * (1 + pe) / S^2'\nexact = 'U'";
    let goal = match draw.choice(3) {
        0 => Goal::None,
        1 => Goal::Point(String::new(), draw.parse("U"), [1.0 - draw.power(-3.0, -0.5), b]),
        _ => {
            let flux = draw.parse("K * pe / S * U") - draw.value("K") * draw.parse("U").dx();
            Goal::Integral(boundary_goal("right", "total-flux"), flux, [vec![1.0], vec![0.0, b, 1.0]])
        }
    };
    let mesh = draw.rectangle(1.0) + "\nperiodic = [['left', 'right'], ['bottom', 'top']]";
    draw.finish(&mesh, pde, goal)
}

/// One of `n` like sectors of a polygon, to its centre or not: a harmonic function, or a turning flow.
pub fn sector(mut draw: Draw) -> Problem {
    let count = draw.choice(6) as f64 + 3.0;
    draw.constant("n", count);
    let (start, inner) = (draw.between(0.0, TAU), [0.0, draw.between(0.1, 0.6)][draw.choice(2)]);
    let at =
        |radius: f64, share: f64| [f64::cos, f64::sin].map(|of| radius * of(start + share * TAU / count));
    let mut corners = vec![at(inner, 0.0), at(1.0, 0.0), at(1.0, 1.0)];
    corners.extend((inner > 0.0).then(|| at(inner, 1.0)));
    let sides = if inner > 0.0 { "['first', 'rim', 'second', 'rim']" } else { "['first', 'rim', 'second']" };
    let mesh =
        format!("outline = {}\nsides = {sides}\nperiodic = [['first', 'second']]", draw.points(&corners));
    draw.constant_power("gap", -1.5, 0.0);
    draw.function("z", "X + 1j*Y");
    draw.function("f", "1 / (z^n - (1 + gap)^n * exp(0.7j))");
    let place = at(0.5 * (inner + 1.0) * (0.5 * TAU / count).cos(), draw.between(0.05, 0.95));
    let is_flow = draw.variant(&["potential", "flow"]) == 1;
    draw.function("U", if is_flow { "A * (re(z^(n-1) * f) - Y)" } else { "A * (20 + re(f))" });
    let (pde, field) = match is_flow {
        true => (
            "plugin = 'stokes'\nviscosity = 'K'\nforce = [0, 0]\n\
             exact = { velocity = ['U', 'A * (X - im(z^(n-1) * f))'], pressure = 0 }"
                .to_owned(),
            "component = 0",
        ),
        false => (format!("{POISSON}\nexact = 'U'\nsource = 0"), ""),
    };
    let goal =
        if draw.choice(2) == 0 { Goal::None } else { Goal::Point(field.into(), draw.parse("U"), place) };
    draw.finish(&mesh, &pde, goal)
}

/// `[mesh]` for a cylinder or a tube, and the distance `R` from a point on the axis below it, at the height `Z` above that.
fn cylinder(draw: &mut Draw) -> (String, f64) {
    let inner = [0.0, 0.0, draw.power(-2.0, -0.3)][draw.choice(3)];
    draw.constant_power("gap", -2.0, 0.0);
    draw.function("Z", "Y + gap");
    draw.function("R", "hypot(X, Z)");
    let cells = 2 + draw.choice(3);
    (
        format!(
            "shape = 'rectangle'\nx = ['{inner} * S', 'S']\ny = [0, 'S']\ncells = {cells}\naxisymmetric = true"
        ),
        inner,
    )
}

/// The potential of a point source on the axis.
pub fn revolved_potential(mut draw: Draw) -> Problem {
    let (mesh, inner) = cylinder(&mut draw);
    draw.function("U", "A / R");
    let (u, around) = (draw.parse("U"), draw.parse("2 * pi * x"));
    let goal = match draw.choice(4) {
        0 => Goal::None,
        1 => Goal::Point(String::new(), u, [inner, draw.between(0.0, 0.9)]),
        2 => Goal::Integral(
            "plugin = 'integral'\nof = 'u^2'".into(),
            around * &u * &u,
            [vec![inner, 1.0], vec![0.0, 1.0]],
        ),
        _ => Goal::Integral(
            boundary_goal("bottom", "normal-derivative"),
            -around * u.dy(),
            [vec![inner, 1.0], vec![0.0]],
        ),
    };
    let top = ["neumann = 'exact'", "robin = { c = 'K / S' }"][draw.choice(2)];
    draw.finish(
        &mesh,
        &format!("{POISSON}\nexact = 'U'\nsource = 0\nboundary = [{{ on = 'top', {top} }}]"),
        goal,
    )
}

/// A point force along the axis, in a fluid or a solid.
pub fn revolved_force(mut draw: Draw) -> Problem {
    let ((mesh, inner), is_solid) = (cylinder(&mut draw), draw.variant(&["fluid", "solid"]) == 1);
    let ratio = if is_solid { draw.between(0.0, 0.49) } else { 0.5 };
    draw.function("U", &format!("A * ((3 - 4 * {ratio}) / R + Z^2 / R^3)"));
    let motion = "['A * X * Z / R^3', 'U']";
    let pde = match is_solid {
        true => format!("plugin = 'elasticity'\nyoung = 'K'\npoisson = {ratio}\nexact = {motion}"),
        false => format!(
            "plugin = 'stokes'\nviscosity = 'K'\nexact = {{ velocity = {motion}, pressure = '2*K*A / S * Z / R^3' }}"
        ),
    };
    let at = [[inner, draw.between(inner, 0.9)][draw.choice(2)], draw.between(0.05, 0.9)];
    let goal = if draw.choice(2) == 0 {
        Goal::None
    } else {
        Goal::Point("component = 1".into(), draw.parse("U"), at)
    };
    draw.finish(
        &mesh,
        &format!("{pde}\nforce = [0, 0]\nboundary = [{{ on = 'top', traction = 'exact' }}]"),
        goal,
    )
}
