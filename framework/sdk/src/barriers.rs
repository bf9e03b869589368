//! The divisors, roots, logarithms and tables of the fields that a problem has, and the side of each on which it starts.

use hpdpg_expr::{Program, Variable};
use hpdpg_mesh::{Point, Tag};

use crate::{Expr, Setup};

/// A function has a pole if coming 1e4 times nearer multiplies it by more than this.
const POLE_GROWTH: f64 = 3.0;

/// A barrier of one or more terms.
#[derive(Clone)]
pub(crate) struct Barrier {
    /// Tells equal arguments.
    pub program: Program,
    pub argument: Expr,
    pub is_used: Expr,
    /// The sign that the argument must keep.
    pub side: f64,
    /// Those of the conditions that have it, if no volume term does.
    pub tags: Vec<Tag>,
    /// The option that has it.
    pub key: Option<String>,
    /// Which end of which table it is, if it is one, or the name of a declared limit.
    pub table_end: Option<String>,
}

/// A function of the fields in a volume term, or in a condition on these tags.
pub(crate) type Term = (Expr, Vec<Tag>);

impl Setup {
    /// `start` gives the initial guess of a field at a point of a region.
    pub(crate) fn find_barriers(
        &self,
        terms: &[Term],
        start: impl Fn(usize, Point, Tag) -> f64,
    ) -> Vec<Barrier> {
        let mesh = &self.domain().mesh;
        let triangles = (0..mesh.triangles.len()).step_by(1 + mesh.triangles.len() / 64);
        let sites: Vec<_> =
            triangles.map(|at| (mesh.triangle(at).point([0.3313, 0.3347]), mesh.regions[at])).collect();
        let mut found: Vec<Barrier> = Vec::new();
        for (term, tags) in terms {
            let ends = term.table_ends().into_iter().map(|end| {
                let barrier =
                    hpdpg_expr::Barrier { argument: end.distance, is_used: end.is_used, is_divisor: false };
                (barrier, Some(end.name))
            });
            let all = term.barriers().into_iter().map(|barrier| (barrier, None)).chain(ends);
            for (hpdpg_expr::Barrier { argument, is_used, is_divisor }, table_end) in all {
                let program = argument.compile();
                if let Some(known) =
                    found.iter_mut().find(|known| known.program == program && known.table_end == table_end)
                {
                    known.is_used = known.is_used.max(is_used);
                    match known.tags.is_empty() || tags.is_empty() {
                        true => known.tags.clear(),
                        false => known.tags.extend(tags),
                    }
                    continue;
                }
                let count = term.unknowns().last().map_or(0, |last| last + 1);
                let states = sites.iter().map(|&(point, region)| State {
                    fields: (0..count).map(|field| start(field, point, region)).collect(),
                    point,
                    region,
                });
                let side =
                    if is_divisor { side_of_pole(term, &argument, &is_used, states) } else { Some(1.0) };
                let has_normal = argument.depends_on(Variable::Nx) || argument.depends_on(Variable::Ny);
                if let Some(side) = side.filter(|_| !has_normal || table_end.is_some()) {
                    let key = self.option_with(&argument);
                    found.push(Barrier {
                        program,
                        argument,
                        is_used,
                        side,
                        tags: tags.clone(),
                        key,
                        table_end,
                    });
                }
            }
        }
        found.extend(self.linearisation.borrow().limits.iter().cloned());
        found
    }

    /// The first option with a barrier of this shape. Options number their unknowns in their own way.
    fn option_with(&self, argument: &Expr) -> Option<String> {
        let shape = |argument: &Expr| argument.replace_unknowns(|_| Expr::unknown(0)).compile();
        let has = |option: &Expr| option.barriers().iter().any(|own| shape(&own.argument) == shape(argument));
        self.linearisation.borrow().options.iter().find(|(_, option)| has(option)).map(|(key, _)| key.clone())
    }
}

/// The fields at a point.
#[derive(Clone)]
struct State {
    fields: Vec<f64>,
    point: Point,
    region: Tag,
}

impl State {
    fn value(&self, expression: &Expr) -> f64 {
        (expression.beyond_tables().replace_unknowns(|field| self.fields[field].into()))
            .substitute(Variable::Region, self.region.into())
            .substitute(Variable::Nx, 0.6)
            .substitute(Variable::Ny, 0.8)
            .value_at(self.point[0], self.point[1])
    }

    fn moved(&self, field: usize, step: f64) -> Self {
        let mut moved = self.clone();
        moved.fields[field] += step;
        moved
    }
}

/// The sign of a divisor at the start. There is none if it has both, or if the term stays bounded at its zero, as
/// `u / (exp(u) - 1)` does.
fn side_of_pole(
    term: &Expr,
    divisor: &Expr,
    is_used: &Expr,
    states: impl Iterator<Item = State>,
) -> Option<f64> {
    let states: Vec<State> = states.filter(|state| state.value(is_used) != 0.0).collect();
    let [is_below, is_above] =
        [-1.0, 1.0].map(|sign| states.iter().any(|state| sign * state.value(divisor) > 0.0));
    let is_removable = |field: usize| {
        let (mut root, slope) = (states[0].clone(), divisor.derivative_in(field));
        for _ in 0..60 {
            let step = root.value(divisor) / root.value(&slope);
            root = root.moved(field, if step.is_finite() { -step } else { 0.0 });
        }
        let distance = Some((root.fields[field] - states[0].fields[field]).abs()).filter(|gap| *gap > 0.0);
        // Other fields at rest could hide the pole behind a factor of 0.
        (0..root.fields.len())
            .filter(|&other| other != field && !divisor.unknowns().contains(&other))
            .for_each(|other| root.fields[other] += 0.37);
        let size = |share: f64| root.moved(field, share * distance.unwrap_or(1.0)).value(term).abs();
        let is_root = root.value(divisor).abs() <= 1e-9 * states[0].value(divisor).abs();
        let is_bounded =
            |sign: f64| size(sign * 1e-9) <= POLE_GROWTH * size(sign * 1e-5) && size(sign * 1e-9).is_finite();
        is_root && distance.is_some() && [-1.0, 1.0].into_iter().all(is_bounded)
    };
    let has_none =
        states.is_empty() || (is_below && is_above) || divisor.unknowns().into_iter().any(is_removable);
    (!has_none).then_some(if is_below { -1.0 } else { 1.0 })
}
