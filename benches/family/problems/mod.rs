//! The seeded family of problems with known answers.

mod curved;
mod flows;
mod gas;
mod layers;
mod materials;
mod narrow;
mod nonlinear;
mod numerics;
mod outputs;
mod parts;
mod problem;
mod reactions;
mod scalar;
mod singular;
mod slow;
mod symmetric;
mod systems;
mod tables;
mod transport;
mod unsolvable;
mod verdict;
mod waves;

use problem::Draw;
pub use problem::{Problem, Truth};
#[allow(unused_imports, reason = "the tests that include this module need not name it")]
pub use verdict::Verdict;

/// A kind of problem.
pub struct Kind {
    pub name: &'static str,
    /// Fixes the kind's draws, wherever it stands in `KINDS`.
    number: u64,
    draw: fn(Draw) -> Problem,
}

const fn kind(number: u64, name: &'static str, draw: fn(Draw) -> Problem) -> Kind {
    Kind { name, number, draw }
}

pub const KINDS: &[Kind] = &[
    kind(0, "contrast in layers", scalar::layers),
    kind(1, "inclusion", scalar::inclusion),
    kind(2, "anisotropy", scalar::anisotropy),
    kind(3, "convection", scalar::convection),
    kind(4, "reaction", scalar::reaction),
    kind(5, "resonance", scalar::resonance),
    kind(6, "sharp data", scalar::sharp_data),
    kind(7, "corner", scalar::corner),
    kind(8, "Stokes channel", systems::channel),
    kind(9, "Stokes inclusion", systems::viscous_inclusion),
    kind(10, "nonlinear diffusion", nonlinear::diffusion),
    kind(11, "shock", nonlinear::shock),
    kind(12, "Kovasznay", nonlinear::wake),
    kind(13, "round inclusion", curved::round_inclusion),
    kind(14, "layer on an ellipse", curved::wall_layer),
    kind(15, "Couette flow", curved::couette),
    kind(17, "peak in a nonlinear source", narrow::in_source),
    kind(18, "peak in a nonlinear condition", narrow::in_condition),
    kind(19, "transported flux", transport::into_condition),
    kind(20, "wall layer", layers::wall),
    kind(21, "outflow layer", layers::outflow),
    kind(22, "interface layer", layers::interface),
    kind(23, "near a singularity", singular::nearby),
    kind(24, "near narrow data", narrow::nearby),
    kind(25, "streak or jump", transport::streak),
    kind(26, "infinite goal", singular::infinite),
    kind(27, "no solution", unsolvable::any),
    kind(28, "double layer", slow::double_layer),
    kind(29, "short of a fold", slow::fold),
    kind(30, "saturating uptake", reactions::uptake),
    kind(31, "dead core", reactions::dead_core),
    kind(32, "steep source", reactions::steep_source),
    kind(33, "degenerate start", materials::degenerate),
    kind(34, "unsaturated soil", materials::soil),
    kind(35, "saturated iron", materials::iron),
    kind(36, "null space", flows::null_space),
    kind(37, "Euler vortex", flows::vortex),
    kind(38, "unlike sizes", reactions::unlike_sizes),
    kind(39, "pressure drop", flows::pressure_drop),
    kind(40, "free waves", waves::free),
    kind(41, "scattered waves", waves::scattered),
    kind(42, "waves at a corner", waves::corner),
    kind(43, "waves in a cavity", waves::cavity),
    kind(44, "waves in layers", waves::layers),
    kind(60, "tabulated data", tables::data),
    kind(61, "tabulated law", tables::law),
    kind(16, "elasticity", systems::elasticity),
    kind(51, "nonlinear integral", outputs::integral),
    kind(52, "maximum of two peaks", outputs::rival_peaks),
    kind(53, "maximum in a tube", outputs::tube),
    kind(54, "infinite maximum", outputs::singular_maximum),
    kind(55, "periodic cell", symmetric::cell),
    kind(56, "periodic sector", symmetric::sector),
    kind(57, "axisymmetric potential", symmetric::revolved_potential),
    kind(58, "axisymmetric force", symmetric::revolved_force),
    kind(68, "gas in a vortex", gas::vortex),
    kind(69, "gas between walls", gas::couette),
    kind(70, "Becker's shock", gas::becker),
    kind(71, "manufactured gas", gas::manufactured),
];

impl Kind {
    /// The kind's problem of this index, which no other kind affects.
    pub fn problem(&self, seed: u64, index: usize) -> Problem {
        // Each block of 17 kinds takes turns in its own range of raw seeds.
        let (block, turn) = (self.number / 17, self.number % 17);
        (self.draw)(Draw::new(self.name, (seed << 32) | (block << 24) | (17 * index as u64 + turn)))
    }
}
