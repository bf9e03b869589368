//! Compressible flows, whose only unit is the length.

use super::parts::boundary_goal;
use super::problem::{Draw, Goal, Problem};

/// The isentropic vortex between two arcs.
pub fn vortex(mut draw: Draw) -> Problem {
    let range = [[1.8, 2.6], [0.3, 0.7]][draw.variant(&["supersonic", "subsonic"])];
    draw.constant_between("M", range[0], range[1]);
    let outer = draw.constant_between("b", 1.15, 1.4);
    draw.function("Q", "X^2 + Y^2");
    draw.function("T(q)", "1 + M^2 / 5 * (1 - 1/q)");
    let goal = match draw.variant(&["force", "mach"]) {
        0 => Goal::Known(boundary_goal("outer", "force-x"), draw.value("T(b^2)^3.5 / (1.4 * M^2) * b * S")),
        _ => {
            let (radius, angle) = (draw.between(1.02, outer - 0.02), draw.between(0.1, 1.4));
            let at = [radius * angle.cos(), radius * angle.sin()];
            Goal::Point("field = 'mach'".into(), draw.parse("M / sqrt(Q * T(Q))"), at)
        }
    };
    let mesh = format!(
        "outline = {}\nsides = ['in', 'outer', 'out', 'inner']\n\
         curve = [{{ on = 'inner', circle = {{ radius = 'S' }} }}, {{ on = 'outer', circle = {{ radius = 'S * b' }} }}]",
        draw.points(&[[1.0, 0.0], [outer, 0.0], [0.0, outer], [0.0, 1.0]])
    );
    let pde = "plugin = 'compressible-flow'\nmach = 'M'\n\
        initial = { density = 'T(b)^2.5', velocity = ['-Y / sqrt(b * Q)', 'X / sqrt(b * Q)'], temperature = 'T(b)' }\n\
        boundary = [{ on = ['inner', 'outer'], slip = true },\n\
        { on = 'all', far_field = { density = 'T(Q)^2.5', velocity = ['-Y / Q', 'X / Q'], temperature = 'T(Q)' } }]";
    draw.finish(&mesh, pde, goal)
}

/// Between a wall at rest and a warmer one that moves.
pub fn couette(mut draw: Draw) -> Problem {
    draw.constant_between("M", 0.1, 0.9);
    draw.constant_power("Re", 0.0, 2.0);
    draw.constant_between("D", 0.2, 1.0);
    draw.constant("C", draw.value("1 / (0.4 * M^2)"));
    draw.function("T", "1 + D * Y + 0.72 * Y * (1 - Y) / (2 * C)");
    let goal = match draw.variant(&["friction", "heat at the moving wall", "density"]) {
        0 => Goal::Known(boundary_goal("bottom", "force-x"), draw.value("S / Re")),
        1 => Goal::Known(boundary_goal("top", "heat-flux"), draw.value("S / Re * (0.5 - C * D / 0.72)")),
        _ => Goal::Point(
            "field = 'density'".into(),
            draw.parse("1 / T"),
            [0; 2].map(|_| draw.between(0.1, 0.9)),
        ),
    };
    let pde = "plugin = 'compressible-flow'\nmach = 'M'\nreynolds = 'Re / S'\n\
        boundary = [{ on = 'bottom', wall = { temperature = 1 } }, { on = 'top', wall = { temperature = '1 + D', velocity = [1, 0] } },\n\
        { on = 'all', far_field = { density = '1 / T', velocity = ['Y', 0], temperature = 'T' } }]";
    let mesh = draw.rectangle(1.0);
    draw.finish(&mesh, pde, goal)
}

/// Becker's shock at `M^2 = 5/2`, where its profile has a closed form.
pub fn becker(mut draw: Draw) -> Problem {
    let (width, middle) = (draw.constant_between("w", 0.25, 0.6), draw.constant_between("c", 0.35, 0.65));
    draw.function("E", "exp(2 * (X - c) / w)");
    draw.function("U", "1 - E / (sqrt(E^2 + 2 * E) + E)");
    let at = [middle + width * draw.between(-0.5, 0.5), draw.between(0.1, 0.9)];
    let goal = match draw.variant(&["temperature", "density"]) {
        0 => Goal::Point("field = 'temperature'".into(), draw.parse("1.5 - U^2 / 2"), at),
        _ => Goal::Integral(
            "plugin = 'integral'\nof = 'density'".into(),
            draw.parse("1 / U"),
            [vec![0.0, 1.0], vec![0.0, 1.0]],
        ),
    };
    let pde = "plugin = 'compressible-flow'\nmach = 'sqrt(2.5)'\nreynolds = '28 / (9 * w * S)'\nprandtl = 0.75\n\
        boundary = [{ on = ['bottom', 'top'], slip = true },\n\
        { on = 'all', far_field = { density = '1 / U', velocity = ['U', 0], temperature = '1.5 - U^2 / 2' } }]";
    let mesh = draw.rectangle(1.0);
    draw.finish(&mesh, pde, goal)
}

/// Waves in every field, with the sources that make them a solution.
pub fn manufactured(mut draw: Draw) -> Problem {
    draw.constant_between("M", 0.1, 0.7);
    draw.constant_power("Re", 0.0, 3.0);
    draw.constant_between("k", 0.5, 2.0);
    draw.constant_between("c", 0.0, 6.0);
    let viscosity = ["", "reynolds = 'Re / S'", "reynolds = 'Re / S'\nviscosity = 'sutherland'"];
    let viscosity = viscosity[draw.variant(&["inviscid", "constant viscosity", "Sutherland's law"])];
    let pde = format!(
        "plugin = 'compressible-flow'\nmach = 'M'\n{viscosity}\nexact.density = '1 + 0.2 * M^2 * sin(k * (2*X + Y) + c)'\n\
         exact.velocity = ['1 + 0.2 * cos(k * (X + 2*Y) - c)', '0.5 + 0.1 * sin(k * (3*X - Y))']\n\
         exact.temperature = '1 + 0.2 * M^2 * cos(k * (2*X - Y))'"
    );
    let mesh = draw.rectangle(1.0);
    draw.finish(&mesh, &pde, Goal::None)
}
