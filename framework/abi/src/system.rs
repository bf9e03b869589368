//! A linear first-order system in ultraweak form, as data.
//!
//! Summed over the elements `K`, and for every test function:
//! `volume terms on K + edge terms on the boundary of K = loads on K`.

use abi_stable::std_types::{RBox, ROption, RSlice, RString, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::{Barrier, Coefficient, Definition, Outcome, Structure};

/// What a field stands for, which decides the error column that it counts towards.
#[repr(u8)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    /// The solution itself: `l2_error` and `linf_error`.
    Primary,
    /// Its gradient, flux or stress: `h1_semi_error`.
    Gradient,
    /// Anything else, such as a pressure.
    Auxiliary,
}

/// A scalar unknown, discontinuous, of the element's order. Neighbours of one name form a vector.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct Field {
    /// The name in outputs and goals.
    pub name: RString,
    /// What it stands for.
    pub role: FieldRole,
    /// Its unit, relative to the other unknowns.
    pub scale: f64,
    /// The exact solution, if known.
    pub exact: ROption<Coefficient>,
}

/// The space of a trace.
#[repr(u8)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceSpace {
    /// Continuous on the skeleton, one degree above the edge's order.
    Continuous,
    /// Of the edge's order on each edge; an outward flux, so its neighbours see opposite signs.
    Flux,
}

/// A scalar unknown on the edges.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Trace {
    /// The name in messages.
    pub name: RString,
    /// Its space.
    pub space: TraceSpace,
    /// Its unit, relative to the other unknowns.
    pub scale: f64,
}

/// The broken space of a test variable.
#[repr(u8)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestSpace {
    /// A scalar with a gradient.
    H1,
    /// A vector with a divergence.
    HDiv,
    /// A scalar that is not differentiated.
    L2,
}

impl TestSpace {
    /// The number of components.
    pub fn components(self) -> usize {
        if self == Self::HDiv { 2 } else { 1 }
    }
}

/// A test variable.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct TestVariable {
    /// The name in messages.
    pub name: RString,
    /// Its space.
    pub space: TestSpace,
    /// The factor that makes it dimensionless; norms measure `scale` times the variable.
    pub scale: f64,
}

/// The derivative that an operand takes.
#[repr(u8)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivative {
    /// The value itself.
    None,
    /// `d/dx`.
    X,
    /// `d/dy`.
    Y,
}

/// One component of a test variable, or a derivative of it.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub struct TestOperand {
    /// An index into [`System::tests`].
    pub variable: usize,
    /// 0, or 1 for the second component of a vector.
    pub component: usize,
    /// The derivative.
    pub derivative: Derivative,
}

/// The integral over an element of `coefficient * field * test`.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct VolumeTerm {
    /// The coefficient.
    pub coefficient: Coefficient,
    /// An index into [`System::fields`].
    pub field: usize,
    /// The test operand.
    pub test: TestOperand,
}

/// The component of the outward normal that multiplies an edge term.
#[repr(u8)]
#[derive(StableAbi, Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormalFactor {
    /// No factor.
    One,
    /// `n_x`.
    X,
    /// `n_y`.
    Y,
}

impl NormalFactor {
    /// The factor for this normal.
    pub fn of(self, normal: [f64; 2]) -> f64 {
        match self {
            Self::One => 1.0,
            Self::X => normal[0],
            Self::Y => normal[1],
        }
    }
}

/// The integral over an element's boundary of `coefficient * normal * trace * test`.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct EdgeTerm {
    /// The coefficient.
    pub coefficient: Coefficient,
    /// The normal's component.
    pub normal: NormalFactor,
    /// An index into [`System::traces`].
    pub trace: usize,
    /// The test operand, without derivative.
    pub test: TestOperand,
}

/// A coefficient times a test operand: a load, or a summand of a norm.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct WeightedTest {
    /// The coefficient.
    pub coefficient: Coefficient,
    /// The test operand.
    pub test: TestOperand,
}

/// A coefficient times a trace.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct WeightedTrace {
    /// The coefficient.
    pub coefficient: Coefficient,
    /// An index into [`System::traces`]. In a condition it may stand for more: see [`WeightedTrace::operand`].
    pub trace: usize,
}

impl WeightedTrace {
    /// Added to the index of a continuous trace, it stands for that trace's derivative along the boundary, with
    /// the domain on the left.
    pub const SLOPE: usize = 1 << 24;

    /// Added to the index of a field, it stands for that field's values in the element beside the edge.
    pub const FIELD: usize = 1 << 25;

    /// In a boundary quantity or a goal, this index stands for the constant 1.
    pub const ONE: usize = 1 << 26;

    /// What the coefficient of a condition multiplies.
    pub fn operand(&self) -> SideOperand {
        match self.trace {
            index @ Self::FIELD.. => SideOperand::Field(index - Self::FIELD),
            index @ Self::SLOPE.. => SideOperand::Slope(index - Self::SLOPE),
            index => SideOperand::Trace(index),
        }
    }

    /// The trace whose slope this is, if it is one.
    pub fn slope_of(&self) -> Option<usize> {
        if let SideOperand::Slope(trace) = self.operand() { Some(trace) } else { None }
    }
}

/// What a condition can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideOperand {
    /// A trace.
    Trace(usize),
    /// The derivative of a continuous trace along the side.
    Slope(usize),
    /// A field of the element.
    Field(usize),
}

/// On the boundary edges with these tags, `trace = value + sum of couplings`.
///
/// A tag may also be that of lines inside the domain alone. A condition with couplings then holds on one of their
/// two sides, so a flux that is coupled to itself jumps by the rest of the sum.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct BoundaryCondition {
    /// The edge tags.
    pub tags: RVec<i32>,
    /// An index into [`System::traces`].
    pub trace: usize,
    /// The data.
    pub value: Coefficient,
    /// The unknowns of the traces on which it depends, as in a Robin condition; their own conditions are not
    /// substituted in turn.
    pub couplings: RVec<WeightedTrace>,
}

/// A field that the equations fix only up to a constant; the host gives it mean zero.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Gauge {
    /// An index into [`System::fields`].
    pub field: usize,
    /// Boundary tags whose condition fixes the constant, in the pieces of the domain that they touch.
    pub fixed_by: RVec<i32>,
}

/// A coefficient offered to norms and goals by name, such as `diffusion`.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct Parameter {
    /// The name.
    pub name: RString,
    /// The value.
    pub value: Coefficient,
}

/// A quantity on the boundary offered to goals by name, such as a normal derivative or a traction.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct BoundaryQuantity {
    /// The name.
    pub name: RString,
    /// Its summands.
    pub terms: RVec<WeightedTrace>,
}

/// A boundary value problem.
#[repr(C)]
#[derive(StableAbi, Clone)]
pub struct System {
    /// The unit of length, by which norms make themselves independent of the user's units.
    pub length: f64,
    /// The unknowns inside elements.
    pub fields: RVec<Field>,
    /// The unknowns on edges.
    pub traces: RVec<Trace>,
    /// The test variables.
    pub tests: RVec<TestVariable>,
    /// The bilinear form inside elements.
    pub volume_terms: RVec<VolumeTerm>,
    /// The bilinear form on their boundaries.
    pub edge_terms: RVec<EdgeTerm>,
    /// The right-hand side.
    pub loads: RVec<WeightedTest>,
    /// At most one condition per tag and trace.
    pub conditions: RVec<BoundaryCondition>,
    /// Fields with a free constant.
    pub gauges: RVec<Gauge>,
    /// Named coefficients.
    pub parameters: RVec<Parameter>,
    /// Named boundary quantities; the first is the default flux.
    pub boundary_quantities: RVec<BoundaryQuantity>,
}

impl System {
    /// The name of a parameter whose presence tells a norm that the coefficients follow an iterate, which may
    /// be far from any solution.
    pub const LINEARISED: &str = "linearised";

    /// The parameter by which a gas weighs its squared residuals along the flow. With it, the default norm is that of a
    /// gas, and smoothness is read off the primary fields.
    pub const IMPORTANCE: &str = "importance";

    /// The parameter that tells where a system of first order has shocks: the speed along the normal of the waves that
    /// make them, over their own speed. For a gas it is `u.n / c - 1`.
    pub const WAVE_SPEED: &str = "wave_speed";

    /// The coefficient of this name.
    pub fn parameter(&self, name: &str) -> Option<&Coefficient> {
        self.parameters.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.value)
    }

    /// Each name of a field, with the indices of its components.
    pub fn field_groups(&self) -> Vec<(&str, std::ops::Range<usize>)> {
        let mut end = 0;
        let groups = self.fields.chunk_by(|a, b| a.name == b.name).map(|group| {
            end += group.len();
            (group[0].name.as_str(), end - group.len()..end)
        });
        groups.collect()
    }
}

/// A configured `pde` plugin.
#[sabi_trait]
pub trait Pde: Send + Sync {
    /// The problem; a nonlinear one is linearised about its initial guess.
    #[sabi(last_prefix_field)]
    fn system(&self) -> Outcome<System>;

    /// For a nonlinear problem, each field's value where the iteration starts. A linear one has none.
    fn initial_guess(&self) -> ROption<RVec<Coefficient>> {
        ROption::RNone
    }

    /// The problem of one Newton step from these values of the fields, whose solution is the next iterate.
    ///
    /// A term `N(U)` becomes `N'(U0) U` on the left and `N'(U0) U0 - N(U0)` on the right. The variables are
    /// those of [`Pde::system`].
    fn linearised(&self, _about: RSlice<'_, Coefficient>) -> Outcome<System> {
        self.system()
    }

    /// What its variables mean. Without it the host infers that from the terms.
    fn structure(&self) -> ROption<Structure> {
        ROption::RNone
    }

    /// The barriers at these values of the fields, always in the same order.
    fn barriers(&self, _about: RSlice<'_, Coefficient>) -> RVec<Barrier> {
        RVec::new()
    }

    /// Like [`Pde::linearised`], but where a barrier is below its margin, the root, logarithm or quotient that has
    /// it is replaced by a straight line.
    fn linearised_within(
        &self,
        about: RSlice<'_, Coefficient>,
        _margins: RSlice<'_, f64>,
    ) -> Outcome<System> {
        self.linearised(about)
    }

    /// Further fields for goals and outputs, as expressions in the names of the fields' components. `_region_tag` is the region's.
    fn derived(&self) -> RVec<Definition> {
        RVec::new()
    }
}

/// An owned [`Pde`].
pub type PdeBox = Pde_TO<'static, RBox<()>>;
