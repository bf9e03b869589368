//! Nonlinear goals: integrals of expressions, and extrema.

use std::f64::consts::E;

use super::parts::{POISSON, backgrounds, disc_with, height};
use super::problem::{Draw, Goal, Problem};

/// A power, an energy or an exponential of a solution with a peak, inside or along a side.
pub fn integral(mut draw: Draw) -> Problem {
    backgrounds(&mut draw);
    draw.constant_power("h", -4.0, 0.5);
    let (width, [a, b]) = (draw.constant_power("w", -2.5, -0.5), [(); 2].map(|()| draw.between(0.0, 0.9)));
    let shift = draw.between(0.0, 2.0) * width;
    draw.function("U", &format!("A * (B + h * exp(-((X - {a})^2 + (Y - {shift})^2) / w^2))"));
    let (u, slope) = (draw.parse("U"), draw.parse("U").dy());
    let (of, integrand) = match draw.variant(&["square", "energy", "exponential"]) {
        0 => ("u^2", &u * &u),
        1 => ("u_x^2 + u_y^2", u.dx() * u.dx() + &slope * &slope),
        _ => ("exp(-u / A)", (-&u / draw.value("A")).exp()),
    };
    let (on, rows) = if b < 0.4 { ("on = 'bottom'", vec![0.0]) } else { ("", vec![0.0, shift, 1.0]) };
    let goal = Goal::Integral(
        format!("plugin = 'integral'\nof = '{of}'\n{on}"),
        integrand,
        [vec![0.0, a, 1.0], rows],
    );
    let mesh = draw.rectangle(1.0);
    draw.finish(&mesh, &format!("{POISSON}\nexact = 'U'"), goal)
}

/// The higher of two peaks, of which the narrow one may hide; or its steepest slope, which is all along a circle.
pub fn rival_peaks(mut draw: Draw) -> Problem {
    let lead = draw.sign() * draw.power(-5.0, -0.5);
    draw.constant("lead", lead);
    let width = draw.constant_power("w", -3.0, -1.3);
    let [a, b, c, d] = [0.15, 0.15, 0.7, 0.7].map(|low| draw.between(low, low + 0.15));
    let sign = draw.sign();
    draw.function("wide", &format!("exp(-((X - {a})^2 + (Y - {b})^2) / 0.08^2)"));
    draw.function(
        "U",
        &format!("{sign} * A * (wide + (1 + lead) * exp(-((X - {c})^2 + (Y - {d})^2) / w^2))"),
    );
    let (unit, plugin) = (draw.value("A"), if sign > 0.0 { "maximum" } else { "minimum" });
    let goal = match draw.choice(4) {
        0 => {
            let steepest = (2.0 / E).sqrt() * unit * (1.0 + lead) / (width * draw.length);
            Goal::Known("plugin = 'maximum'\nof = 'hypot(u_x, u_y)'".into(), steepest)
        }
        _ => Goal::Known(format!("plugin = '{plugin}'\nof = 'u'"), sign * unit * (1.0 + lead.max(0.0))),
    };
    let mesh = draw.rectangle(1.0);
    draw.finish(&mesh, &format!("{POISSON}\nexact = 'U'"), goal)
}

/// The steepest slope of a solution that is singular at a corner, however weakly.
pub fn singular_maximum(mut draw: Draw) -> Problem {
    backgrounds(&mut draw);
    height(&mut draw);
    draw.function("U", "A * (C + h * hypot(X, Y)^(2/3) * sin(2/3 * (atan2(-X - Y, Y - X) + 3*pi/4)))");
    let corners = [[-1.0, -1.0], [0.0, -1.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0]];
    let (mesh, goal) =
        (format!("outline = {}", draw.points(&corners)), "plugin = 'maximum'\nof = 'hypot(u_x, u_y)'");
    draw.finish(&mesh, &format!("{POISSON}\nexact = 'U'\nsource = 0"), Goal::Unanswerable(goal.into()))
}

/// Lamé's tube in plane strain, whose von Mises stress is largest all along its bore.
pub fn tube(mut draw: Draw) -> Problem {
    let (bore, ratio) = (draw.constant_power("a", -1.5, -0.1), draw.constant_between("nu", 0.0, 0.49));
    draw.constant_between("c", -1.0, 1.0);
    draw.function("stretch", "A / S * (c + a^2 / (X^2 + Y^2))");
    let shear = draw.value("K * A / S / (1 + nu)");
    let stress = shear * 3f64.sqrt().hypot(draw.value("c"));
    let pde = format!(
        "plugin = 'elasticity'\nyoung = 'K'\npoisson = {ratio}\nexact = ['stretch * x', 'stretch * y']\nforce = [0, 0]\n\
         boundary = [{{ on = 'inner', traction = 'exact' }}]"
    );
    let on = ["", "on = 'inner'"][draw.choice(2)];
    let mesh = disc_with(&draw, "holes", bore);
    draw.finish(&mesh, &pde, Goal::Known(format!("plugin = 'maximum'\nof = 'von_mises'\n{on}"), stress))
}
