//! The sizes of a system's terms, and from them the unit of each unknown and each equation.

use hpdpg_abi::{BoundaryCondition, Derivative, SideOperand, Structure, System, Unknown};

use crate::{Iterate, Origin, Result, Triangulation};

/// The mean sizes of the coefficients with which one unknown enters one equation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Medium {
    /// Of its gradient in the flux.
    pub diffusion: f64,
    /// Of its value in the flux, and its gradient in the source.
    pub speed: f64,
    /// Of its value in the source.
    pub reaction: f64,
    /// The largest speed.
    pub top_speed: f64,
}

impl Medium {
    /// A row for each equation of a structure, and a column for each unknown.
    pub fn table(system: &System, structure: &Structure, domain: &Triangulation) -> Result<Vec<Vec<Self>>> {
        let unknowns = &structure.unknowns;
        let mut table = vec![vec![Self::default(); unknowns.len()]; unknowns.len()];
        for term in &system.volume_terms {
            let is_slope = |unknown: &Unknown| {
                unknown.gradient.into_option().is_some_and(|own| own.fields.contains(&term.field))
            };
            let row = unknowns.iter().position(|unknown| unknown.test == term.test.variable);
            let column = unknowns.iter().position(|unknown| unknown.field == term.field || is_slope(unknown));
            let Some((row, column)) = row.zip(column) else { continue };
            let medium = &mut table[row][column];
            let [mean, largest] = domain.magnitudes(Origin::Pde, &term.coefficient)?;
            let size = match (is_slope(&unknowns[column]), term.test.derivative != Derivative::None) {
                (true, true) => &mut medium.diffusion,
                (false, false) => &mut medium.reaction,
                _ => {
                    medium.top_speed = medium.top_speed.max(largest);
                    &mut medium.speed
                }
            };
            *size = size.max(mean);
        }
        Ok(table)
    }

    /// The most that it does to a function of size 1 that varies over this length.
    fn strength(self, length: f64) -> f64 {
        (self.diffusion / length.powi(2)).max(self.speed / length).max(self.reaction)
    }
}

/// For each unknown of a structure, its size and that of its equation, both over the size of the first unknown.
///
/// With the strength `a_ij` of unknown `j` in equation `i` and its root mean square `r_j`, an equation's size is that
/// of its largest term, `E_i = max_j a_ij r_j`. An unknown's is the least at which it would be a largest term,
/// `s_j = min_i E_i / a_ij`. So one that vanishes, like the cross flow in a channel, still has its fellows' size.
/// A load counts in `E_i` only to find the sizes, since one that oscillates says nothing of the operator.
#[derive(Clone, Debug, Default)]
pub struct Units(Vec<[f64; 2]>);

impl Units {
    /// Whether a system has unknowns that are not the components of one vector. The parts of a complex one must keep
    /// one unit, and a gas has those of its free stream.
    pub fn matter(system: &System, structure: &Structure) -> bool {
        let name = |unknown: &Unknown| &system.fields[unknown.field].name;
        !structure.is_complex
            && system.parameter(System::IMPORTANCE).is_none()
            && structure.unknowns.iter().any(|unknown| name(unknown) != name(&structure.unknowns[0]))
    }

    /// `system` is on this mesh, and so is the iterate. Without one the sizes follow from the data.
    pub fn of(
        system: &System,
        structure: &Structure,
        domain: &Triangulation,
        iterate: Option<&Iterate>,
    ) -> Result<Self> {
        let (unknowns, Terms { strengths, loads }) =
            (&structure.unknowns, Terms::new(system, structure, domain)?);
        let strength = |i: usize, j: usize| strengths[i][j];
        let all = || 0..unknowns.len();
        let size = |unknown: &Unknown| iterate.map_or(0.0, |iterate| iterate.size(unknown.field));
        let mut sizes: Vec<f64> = unknowns.iter().map(size).collect();
        let largest = |i: usize, sizes: &[f64]| all().map(|j| strength(i, j) * sizes[j]).fold(0.0, f64::max);
        // Where the iterate is 0, sizes spread from the loads along the couplings.
        for _ in 0..unknowns.len().min(8) + 1 {
            let equations: Vec<f64> = all().map(|i| largest(i, &sizes).max(loads[i])).collect();
            let size = |j: usize| {
                // A constraint has no term but those that it ties together, and so sets no size.
                let each = all()
                    .filter(|&i| unknowns[i].flux.is_some())
                    .map(|i| equations[i] / strength(i, j))
                    .filter(|size| size.is_normal());
                // A pressure that is still 0 must rise to the largest force, though a cross flow be only round-off.
                let is_idle_multiplier = sizes[j] == 0.0 && strength(j, j) == 0.0;
                each.reduce(if is_idle_multiplier { f64::max } else { f64::min }).unwrap_or(sizes[j])
            };
            sizes = all().map(size).collect();
        }
        let first = Some(sizes[0] / system.fields[unknowns[0].field].scale)
            .filter(|size| size.is_normal())
            .unwrap_or(1.0);
        Ok(Self(all().map(|j| [sizes[j] / first, largest(j, &sizes) / first]).collect()))
    }

    /// Gives a system's variables these units, where they are known.
    pub fn apply(&self, system: &mut System, structure: &Structure) {
        for (unknown, &[size, equation]) in structure.unknowns.iter().zip(&self.0) {
            // Far beyond any physics, squares would overflow.
            let factor = (size / system.fields[unknown.field].scale).clamp(1e-60, 1e60);
            if !size.is_normal() || !equation.is_normal() {
                continue;
            }
            system.fields[unknown.field].scale *= factor;
            let mut of_equation = equation * system.length.powi(2) / system.tests[unknown.test].scale;
            if let Some(gradient) = unknown.gradient.into_option() {
                gradient.fields.iter().for_each(|&field| system.fields[field].scale *= factor);
                system.traces[gradient.trace].scale *= factor;
                system.tests[gradient.test].scale *= factor;
                of_equation = factor;
                for &balance in &structure.balances {
                    let first = system.edge_terms.iter().find(|term| term.test.variable == balance);
                    system.tests[balance].scale *=
                        if first.is_some_and(|term| term.trace == gradient.trace) { factor } else { 1.0 };
                }
            }
            system.tests[unknown.test].scale *= of_equation;
            unknown.flux.into_option().into_iter().for_each(|flux| system.traces[flux].scale *= of_equation);
        }
    }
}

/// What each equation is made of.
struct Terms {
    /// `a_ij`.
    strengths: Vec<Vec<f64>>,
    loads: Vec<f64>,
}

impl Terms {
    fn new(system: &System, structure: &Structure, domain: &Triangulation) -> Result<Self> {
        let of_row =
            |row: Vec<Medium>| row.into_iter().map(|medium| medium.strength(system.length)).collect();
        let strengths = Medium::table(system, structure, domain)?.into_iter().map(of_row).collect();
        let mut terms = Self { strengths, loads: vec![0.0; structure.unknowns.len()] };
        for load in &system.loads {
            if let Some(i) = structure.unknowns.iter().position(|unknown| unknown.test == load.test.variable)
            {
                let length = if load.test.derivative == Derivative::None { 1.0 } else { system.length };
                terms.loads[i] = terms.loads[i].max(domain.typical(Origin::Pde, &load.coefficient)? / length);
            }
        }
        for condition in &system.conditions {
            terms.add_condition(condition, structure, system.length, domain)?;
        }
        Ok(terms)
    }

    /// A condition is scaled so that its terms in its own unknown are as strong as that unknown's equation. So a
    /// flux `g` acts like the source `g / L`, and a stiff condition ties the sizes of its unknowns together.
    fn add_condition(
        &mut self,
        condition: &BoundaryCondition,
        structure: &Structure,
        length: f64,
        domain: &Triangulation,
    ) -> Result<()> {
        // An operand's unknown, and its size where that is 1.
        let owner = |operand: SideOperand| {
            structure.unknowns.iter().enumerate().find_map(|(j, unknown)| {
                let has_values = |trace| unknown.gradient.into_option().is_some_and(|own| own.trace == trace);
                match operand {
                    SideOperand::Field(field) if field == unknown.field => Some((j, 1.0)),
                    SideOperand::Trace(trace) if has_values(trace) => Some((j, 1.0)),
                    SideOperand::Slope(trace) if has_values(trace) => Some((j, length.recip())),
                    SideOperand::Trace(trace) if unknown.flux.into_option() == Some(trace) => {
                        Some((j, self.strengths[j][j] * length))
                    }
                    _ => None,
                }
            })
        };
        let Some((i, own)) = owner(SideOperand::Trace(condition.trace)) else { return Ok(()) };
        let mut terms = vec![0.0; self.loads.len()];
        terms[i] = own;
        for coupling in &condition.couplings {
            if let Some((j, size)) = owner(coupling.operand()) {
                terms[j] += size * domain.typical_on(&condition.tags, &coupling.coefficient)?;
            }
        }
        let factor = self.strengths[i][i] / terms[i];
        self.loads[i] = self.loads[i].max(factor * domain.typical_on(&condition.tags, &condition.value)?);
        self.strengths[i].iter_mut().zip(terms).for_each(|(own, term)| *own = own.max(factor * term));
        Ok(())
    }
}
