//! `-div(A grad u) - k^2 u = f`, for the time factor `exp(-i w t)`. On each element:
//!
//! ```text
//! (sigma, tau) + (u, div tau) - <uhat, tau.n>        = 0
//! (A sigma, grad v) - (k^2 u, v) + <qhat, v>         = (f, v)
//! ```

mod boundary;

use hpdpg_sdk::{
    Complex, ComplexForm, Expr, FieldRole, Given, OptionSpec, Pde, Plugin, Result, Setup, System, TraceSpace,
};

use crate::calculus::{is_derived, normal};
use crate::scalar::Diffusion;
use boundary::Condition;

pub struct Helmholtz;

struct Medium {
    diffusion: Diffusion,
    wavenumber: Complex,
}

impl Medium {
    /// `A vector`.
    fn flux(&self, [x, y]: &[Complex; 2]) -> [Complex; 2] {
        self.diffusion.tensor().map(|[by_x, by_y]| x * by_x + y * by_y)
    }

    /// `A grad u.n`.
    fn conormal(&self, u: &Complex) -> Complex {
        let ([x, y], [nx, ny]) = (self.flux(&[u.dx(), u.dy()]), normal());
        x * nx + y * ny
    }

    /// `A grad u.n / u` of a plane wave that leaves at a right angle: `i k sqrt(A n.n)`.
    fn admittance(&self) -> Complex {
        Complex::i() * &self.wavenumber * self.diffusion.across().sqrt()
    }

    /// `-div(A grad u) - k^2 u`.
    fn apply(&self, u: &Complex) -> Complex {
        let ([[xx, xy], [yx, yy]], square) = (self.diffusion.tensor(), &self.wavenumber * &self.wavenumber);
        let (ux, uy) = (u.dx(), u.dy());
        let terms = [(&ux * xx + &uy * xy).dx(), (&ux * yx + &uy * yy).dy(), square * u];
        // A free wave must have no source, or round-off would pass for rough data.
        let sizes: Vec<Expr> = terms.iter().map(Complex::abs).collect();
        let sum = |part: usize| {
            -hpdpg_sdk::sum_without_noise(&terms.each_ref().map(|own| own.parts()[part].clone()), &sizes)
        };
        Complex::new(sum(0), sum(1))
    }
}

impl Plugin for Helmholtz {
    const NAME: &str = "helmholtz";
    const DESCRIPTION: &str = "-div(A grad u) - k^2 u = f, for the time factor exp(-i w t), with the complex fields `u` and \
        `sigma` = grad u. All data but A may be complex.";
    const EXAMPLE: &str = r#"
        wavenumber = 3
        exact = "exp(1j * (2*x + y)) + x*y"
        boundary = [{ on = "right", impedance = { z = "2 + 1j" } }, { on = "top", neumann = "exact" }]
    "#;

    fn options() -> Vec<OptionSpec> {
        const DATA: &str = "coefficient or \"exact\"";
        let diffusion = "The coefficient A: positive, or a positive definite tensor [[xx, xy], [yx, yy]].";
        let mut options = vec![
            OptionSpec::new(
                "wavenumber",
                "coefficient",
                "The wavenumber k. Required. A positive imaginary part absorbs.",
            ),
            OptionSpec::new("diffusion", "coefficient, or 2 x 2 of them", diffusion).with_default(1),
        ];
        let others = [
            (
                "incident",
                "coefficient",
                "The wave that comes in through the `absorbing` sides. `u` is the total wave.",
            ),
            ("source", DATA, "The source f. Left out, it is derived from `exact`, or is 0 without that."),
            (
                "exact",
                "coefficient",
                "The exact solution u. It gives the true errors, and any data left out.",
            ),
            (
                "boundary",
                "list of tables",
                "The boundary conditions, one to an entry; their data may use the outward normal nx, ny. Where no entry \
                applies, u is `exact`, or 0 without that.",
            ),
            (
                "boundary.on",
                "boundaries",
                "A name, a tag or a list of them; \"all\" is whatever no other entry names.",
            ),
            ("boundary.dirichlet", DATA, "The value of u: 0 on a soft wall."),
            ("boundary.neumann", DATA, "The value of A grad u.n: 0 on a hard wall."),
            ("boundary.impedance", "table", "The condition A grad u.n - i k sqrt(A n.n) u / z = g."),
            ("boundary.impedance.z", "coefficient", "The wall's impedance over the medium's; by default 1."),
            (
                "boundary.impedance.g",
                DATA,
                "The data. Left out, it is derived from `exact`, or is 0 without that.",
            ),
            (
                "boundary.absorbing",
                "true",
                "That condition, with z = 1 and g = 0, for u - incident. It lets out a wave that leaves at a right angle, \
                and reflects some of any other.",
            ),
        ];
        options.extend(others.map(|(name, takes, text)| OptionSpec::new(name, takes, text)));
        options
    }
}

impl Pde for Helmholtz {
    fn system(setup: &Setup) -> Result<System> {
        let medium = Medium {
            wavenumber: setup.get::<Given>("wavenumber")?.interior()?,
            diffusion: Diffusion::read(&setup.get("diffusion")?, &setup.domain().samples())?,
        };
        let exact = setup.optional::<Given>("exact")?.map(|exact| exact.interior()).transpose()?;
        let derived = exact.as_ref().map(|u| medium.apply(u));
        let source = match setup.optional::<Given>("source")? {
            Some(given) => given.read_or_exact(derived).and_then(|source| given.without_normal(source))?,
            None => derived.unwrap_or(0.0.into()),
        };

        let mut form = ComplexForm::new(setup);
        let (u, sigma) =
            (form.field("u", FieldRole::Primary), form.fields::<2>("sigma", FieldRole::Gradient));
        let (uhat, qhat) = (form.trace("uhat", TraceSpace::Continuous), form.trace("qhat", TraceSpace::Flux));
        let (v, tau) = (form.h1_test("v"), form.hdiv_test("tau"));
        v.0.into_iter().for_each(|part| form.parts.revolve(part));
        let flux = medium.flux(&sigma.map(|component| component.value()));
        for (axis, normal) in normal().into_iter().enumerate() {
            form.term(&sigma[axis].value(), tau.value()[axis]);
            form.term(&u.value(), tau.div()[axis]);
            form.edge_term(&(-uhat.value() * normal), tau.value()[axis])?;
            form.term(&flux[axis], v.grad()[axis]);
        }
        form.term(&-(&medium.wavenumber * &medium.wavenumber * u.value()), v.value());
        form.load(&source, v.value());
        if let Some(u) = exact.as_ref().filter(|_| is_derived(setup, "source")) {
            let [radial, _] = medium.flux(&[u.dx(), u.dy()]);
            radial.parts().into_iter().zip(v.value().0).for_each(|(part, test)| form.parts.hoop(part, test));
        }
        form.edge_term(&qhat.value(), v.value())?;

        for (tags, condition) in boundary::read(setup, &medium, exact.as_ref())? {
            match condition {
                Condition::Value(value) => form.condition(&tags, uhat, &value)?,
                Condition::Flux { factor, data } => {
                    form.condition(&tags, qhat, &-(factor * uhat.value() + data))?
                }
            }
        }
        if let Some(exact) = &exact {
            for (field, value) in [(u, exact.clone()), (sigma[0], exact.dx()), (sigma[1], exact.dy())] {
                form.exact(field, &value);
            }
        }
        form.quantity("normal-derivative", &(-qhat.value() / medium.diffusion.across()))?;
        form.quantity("value", &uhat.value())?;
        Ok(form.finish())
    }
}
