//! The names of a history's columns.

/// The number of remeshings before this solve.
pub const CYCLE: &str = "cycle";
/// The number of triangles.
pub const ELEMENTS: &str = "elements";
/// The degrees of freedom of one scalar field.
pub const NDOF: &str = "ndof";
/// The degrees of freedom of every field and trace.
pub const UNKNOWNS: &str = "unknowns";
/// The mean order.
pub const P_AVG: &str = "p_avg";
/// The highest order.
pub const P_MAX: &str = "p_max";
/// The residual in the dual test norm.
pub const ENERGY_ERROR: &str = "energy_error";
/// The L2 error of the solution.
pub const L2_ERROR: &str = "l2_error";
/// The L2 error of the gradient.
pub const H1_SEMI_ERROR: &str = "h1_semi_error";
/// The H1 error.
pub const H1_ERROR: &str = "h1_error";
/// The largest pointwise error.
pub const LINF_ERROR: &str = "linf_error";
/// The computed goal, or its real part.
pub const GOAL_VALUE: &str = "goal_value";
/// The imaginary part of a complex one.
pub const GOAL_VALUE_IMAG: &str = "goal_value_imag";
/// The error of the computed goal.
pub const GOAL_ERROR: &str = "goal_error";
/// The signed estimate of the goal's error, or that of its modulus.
pub const DWR: &str = "dwr";
/// The estimate over the true error.
pub const EFFECTIVITY: &str = "effectivity";
/// The confirmed bound on the relative error, in a run that asks for an accuracy.
pub const ERROR_BOUND: &str = "error_bound";
/// The relative error that a pursuit of an accuracy steers by where it has no bound.
pub const ERROR_GUESS: &str = "error_guess";
/// The cycle's time for assembly, solution and the energy estimate.
pub const SECONDS_SOLVE: &str = "seconds_solve";
/// The cycle's time for choosing orders and sizes.
pub const SECONDS_SELECT: &str = "seconds_select";
/// The cycle's time for remeshing.
pub const SECONDS_REMESH: &str = "seconds_remesh";
/// The cycle's time for the dual solves.
pub const SECONDS_GOAL: &str = "seconds_goal";
/// The cycle's time for confirming the error, in a run that asks for an accuracy or a tolerance.
pub const SECONDS_CONFIRM: &str = "seconds_confirm";
/// The cycle's processor time over all threads, without measuring the true errors. The other times are wall times.
pub const SECONDS_PROCESSOR: &str = "seconds_processor";
/// The cycle's whole time.
pub const SECONDS_TOTAL: &str = "seconds_total";
/// The linear solves that a nonlinear problem took on this mesh.
pub const NEWTON_STEPS: &str = "newton_steps";
/// Followed by a field's name: that field's relative error.
pub const RELATIVE_ERROR_PREFIX: &str = "relative_error_";
/// In a table of rates: `ndof^(-1/2)`.
pub const H: &str = "h";
/// There, after an error's name: its observed order in `h`.
pub const ORDER_SUFFIX: &str = "_order";

/// The columns that every history starts with.
pub const STANDARD: [&str; 18] = [
    CYCLE,
    ELEMENTS,
    NDOF,
    UNKNOWNS,
    P_AVG,
    P_MAX,
    ENERGY_ERROR,
    L2_ERROR,
    H1_SEMI_ERROR,
    H1_ERROR,
    LINF_ERROR,
    GOAL_VALUE,
    GOAL_ERROR,
    DWR,
    SECONDS_SOLVE,
    SECONDS_SELECT,
    SECONDS_REMESH,
    SECONDS_TOTAL,
];

/// Whether the column holds whole numbers.
pub(crate) fn is_count(name: &str) -> bool {
    [CYCLE, ELEMENTS, NDOF, UNKNOWNS, P_MAX, NEWTON_STEPS].contains(&name)
}
