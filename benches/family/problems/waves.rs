//! Helmholtz's equation. The constant `k` is the wavenumber without its unit.

use std::f64::consts::TAU;

use super::parts::{SLOPE, boundary_goal, disc_with};
use super::problem::{Draw, Goal, Problem};

const HELMHOLTZ: &str = "plugin = 'helmholtz'\ndiffusion = 'K'";

/// Plane waves and a round one from a source nearby, in a medium that may absorb, between walls of every kind.
pub fn free(mut draw: Draw) -> Problem {
    draw.constant_power("k", -1.0, 1.7);
    let loss = [0.0, draw.power(-3.0, -0.7)][draw.choice(2)];
    draw.constant("loss", loss);
    draw.constant_between("a", 0.0, TAU);
    draw.constant_between("b", 0.0, TAU);
    draw.constant_power("gap", -3.0, 0.0);
    draw.function("plane(t)", "exp(1j * k * (1 + 1j*loss) * (X*cos(t) + Y*sin(t)))");
    draw.function("U", "A * (plane(a) + 0.5j * plane(b) + hankel1(0, k * hypot(X + gap, Y - 0.4)))");
    let walls = ["dirichlet = 'exact'", "neumann = 'exact'", "impedance = { z = '3 + 2j' }"];
    let [left, top] = [(); 2].map(|()| walls[draw.choice(3)]);
    let pde = format!(
        "{HELMHOLTZ}\nwavenumber = 'k * (1 + 1j*loss) * sqrt(K) / S'\nexact = 'U'\n\
         boundary = [{{ on = 'left', {left} }}, {{ on = 'top', {top} }}, {{ on = 'all', impedance = {{ z = 1 }} }}]"
    );
    let (mesh, at) = (draw.rectangle(1.5), [draw.between(0.1, 1.4), draw.between(0.1, 0.9)]);
    let goal = fields_or_point(&mut draw, "U", at);
    draw.finish(&mesh, &pde, goal)
}

/// A plane wave on a soft or a hard disc, by its Bessel series.
pub fn scattered(mut draw: Draw) -> Problem {
    let (wavenumber, radius) = (draw.constant_power("k", -0.5, 1.5), draw.constant_between("a", 0.1, 0.7));
    let is_hard = draw.variant(&["soft", "hard"]) == 1;
    let (distance, angle) = (draw.between(radius + 0.05, 0.95), draw.between(0.0, TAU));
    let term = |order: usize| {
        let value = |kind: char, at: &str| format!("bessel{kind}({order}, {at})");
        let slope = |kind: char, at: &str| {
            format!("(bessel{kind}({order} - 1, {at}) - bessel{kind}({order} + 1, {at})) / 2")
        };
        let rim = |kind| format!("({} - 1j * {})", slope(kind, "k"), value(kind, "k"));
        // The scattered wave that meets the rim's condition, up to a factor.
        let wave = |of: &dyn Fn(char) -> String| {
            format!("({} * {} - {} * {})", of('y'), rim('j'), of('j'), rim('y'))
        };
        let wall = |kind| if is_hard { slope(kind, "k*a") } else { value(kind, "k*a") };
        let inside = |kind| value(kind, &format!("k * {distance}"));
        let radial = format!("{} - {} * ({} / {})", inside('j'), wall('j'), wave(&inside), wave(&wall));
        let factor = format!("{} * {}", order.min(1) + 1, ["1", "1j", "-1", "-1j"][order % 4]);
        let parts =
            draw.parse_complex(&format!("A * {factor} * cos({order} * {angle}) * ({radial})")).as_constant();
        parts.expect("the term is a constant")
    };
    let sum = (0..wavenumber as usize + 30)
        .map(term)
        .fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
    let pde = format!(
        "{HELMHOLTZ}\nwavenumber = 'k * sqrt(K) / S'\nincident = 'A * exp(1j * k * X)'\n\
         boundary = [{{ on = 'inner', {} = 0 }}, {{ on = 'rim', absorbing = true }}]",
        if is_hard { "neumann" } else { "dirichlet" }
    );
    let goal = Goal::Complex(draw.point([distance * angle.cos(), distance * angle.sin()]), sum);
    let mesh = disc_with(&draw, "holes", radius);
    draw.finish(&mesh, &pde, goal)
}

/// The singular wave of a re-entrant corner, beside a plane one.
pub fn corner(mut draw: Draw) -> Problem {
    draw.constant_power("k", -0.5, 1.3);
    draw.constant_between("a", 0.0, TAU);
    draw.constant_power("h", -4.0, 0.0);
    draw.function("singular", "besselj(2/3, k * hypot(X, Y)) * sin(2/3 * (atan2(-X - Y, Y - X) + 3*pi/4))");
    draw.function("U", "A * (h * (1 + 2j) * singular + exp(1j * k * (X*cos(a) + Y*sin(a))))");
    let corners = [[-1.0, -1.0], [0.0, -1.0], [0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0]];
    let mesh =
        format!("outline = {}\nsides = ['rim', 'wall', 'wall', 'rim', 'rim', 'rim']", draw.points(&corners));
    let pde = format!(
        "{HELMHOLTZ}\nwavenumber = 'k * sqrt(K) / S'\nexact = 'U'\nsource = 0\n\
         boundary = [{{ on = 'rim', impedance = {{ z = 1 }} }}]"
    );
    let at = [-draw.power(-2.0, -0.1), draw.between(0.0, 0.3)];
    let goal = fields_or_point(&mut draw, "U", at);
    draw.finish(&mesh, &pde, goal)
}

/// A closed square that is driven near one of its resonances, with little loss.
pub fn cavity(mut draw: Draw) -> Problem {
    for name in ["m", "n"] {
        let count = 1 + draw.choice(6);
        draw.constant(name, count as f64);
    }
    let detuning = draw.sign() * draw.power(-5.0, -1.0);
    draw.constant("detuning", detuning);
    draw.constant_power("loss", -6.0, -1.0);
    draw.constant_power("h", -6.0, 0.0);
    draw.function("k", "pi * hypot(m, n) * (1 + detuning + 1j*loss)");
    draw.function("mode(m, n)", "sin(m*pi*X) * sin(n*pi*Y)");
    draw.function("answer(m, n)", "mode(m, n) / (pi^2 * (m^2 + n^2) - k^2)");
    draw.function("U", "A * (h * answer(m, n) + answer(m + 1, n + 1))");
    let (mesh, at) = (draw.rectangle(1.0), [draw.between(0.03, 0.12), draw.between(0.03, 0.12)]);
    let goal = fields_or_point(&mut draw, "U", at);
    let pde = format!(
        "{HELMHOLTZ}\nwavenumber = 'k * sqrt(K) / S'\nsource = 'K * A / S^2 * (h * mode(m, n) + mode(m + 1, n + 1))'\n\
         boundary = [{{ on = 'all', dirichlet = 0 }}]\n{}",
        goal.exact("exact = 'U'")
    );
    draw.finish(&mesh, &pde, goal)
}

/// A plane wave in a duct that passes into another medium, of any contrast.
pub fn layers(mut draw: Draw) -> Problem {
    draw.constant_power("k", -0.5, 1.5);
    draw.constant_power("q", -0.5, 1.5);
    draw.constant_power("c", -4.0, 4.0);
    let border = draw.constant_between("d", 0.3, 1.7);
    draw.function("through", "2 * k / (k + c*q)");
    draw.function("before", "A * (exp(1j * k * (X - d)) + (through - 1) * exp(-1j * k * (X - d)))");
    draw.function("after", "A * through * exp(1j * q * (X - d))");
    let goal = match draw.choice(2) {
        0 => Goal::Complex(
            boundary_goal("right", "value"),
            draw.parse_complex("S * A * through * exp(1j * q * (2 - d))")
                .as_constant()
                .expect("it is a constant"),
        ),
        _ => fields_or_point(&mut draw, "before", [0.7 * border, 0.4]),
    };
    let pde = format!(
        "plugin = 'helmholtz'\ndiffusion = {{ inner = 'K*c', all = 'K' }}\nsource = 0\n\
         wavenumber = {{ inner = 'q * sqrt(K*c) / S', all = 'k * sqrt(K) / S' }}\n\
         incident = {{ inner = 0, all = 'A * exp(1j * k * (X - d))' }}\n\
         boundary = [{{ on = ['left', 'right'], absorbing = true }}, {{ on = 'all', neumann = 0 }}]\n{}",
        goal.exact("exact = { inner = 'after', all = 'before' }")
    );
    let mesh = draw.rectangle_with(2.0, [border, 0.0], [2.0, 1.0]);
    draw.finish(&mesh, &pde, goal)
}

/// No goal, or the value or the slope of this wave at a point.
fn fields_or_point(draw: &mut Draw, wave: &str, at: [f64; 2]) -> Goal {
    let (options, field) = match draw.choice(4) {
        0 | 1 => return Goal::None,
        2 => ("", draw.parse_complex(wave)),
        _ => (SLOPE, draw.parse_complex(wave).dx()),
    };
    let value = field.parts().map(|part| part.value_at(at[0] * draw.length, at[1] * draw.length));
    Goal::Complex(format!("{}\n{options}", draw.point(at)), value)
}
