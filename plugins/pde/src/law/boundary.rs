//! Each unknown's condition on each part of the boundary.

use std::collections::BTreeMap;

use hpdpg_sdk::mesh::{Point, Tag};
use hpdpg_sdk::{
    Boundaries, Coefficient, Error, Expr, Given, Interior, Result, Samples, Setup, Value, coefficient_from_fn,
};

use super::Law;

/// A normal speed below this share of the speed is round-off: the flow is along the side.
const TANGENTIAL: f64 = 1e-6;

const SHEPARD_POINTS: usize = 256;

/// What holds for one unknown on the edges of one tag.
pub struct Condition {
    pub unknown: usize,
    pub tag: Tag,
    /// The continuous trace.
    pub value: Option<Expr>,
    /// The outward flux, in the law's symbols. On a line inside the domain, the sum of those from its two sides.
    pub flux: Option<Expr>,
    /// The unknown's value, if the condition states it, even as a flux.
    stated: Option<Expr>,
}

impl Condition {
    /// Whether it would notice a constant added to this unknown.
    pub fn has_value_of(&self, unknown: usize) -> bool {
        (self.unknown == unknown && self.value.is_some())
            || self.flux.as_ref().is_some_and(|flux| flux.unknowns().contains(&unknown))
    }
}

/// A condition as the user gave it.
#[derive(Clone)]
struct Entry<'a> {
    given: Given<'a>,
    demand: Demand,
}

#[derive(Clone)]
enum Demand {
    Value { value: Expr, is_exact: bool },
    Flux(Expr),
    Outflow,
    Source(Expr),
}

pub fn read(setup: &Setup, law: &Law) -> Result<Vec<Condition>> {
    let mut conditions = Vec::new();
    for (tag, entries) in entries_by_tag(setup, law)? {
        let side = TaggedBoundary { setup, law, tag, entries };
        for unknown in 0..law.count() {
            conditions.push(side.condition(unknown)?);
        }
    }
    Ok(conditions)
}

/// An unknown's values where the boundary states them, each with its place and the length that it stands for.
pub struct Stated(Vec<(Point, f64, f64)>);

impl Stated {
    pub fn new(setup: &Setup, conditions: &[Condition], unknown: usize) -> Self {
        let (domain, mut values) = (setup.domain(), Vec::new());
        for condition in conditions.iter().filter(|condition| condition.unknown == unknown) {
            for (value, piece) in condition
                .stated
                .iter()
                .flat_map(|value| domain.pieces.iter().map(move |piece| (value, piece)))
            {
                values.extend(domain.boundary_samples(piece, &[condition.tag]).evaluate(value));
            }
        }
        Self(values)
    }

    /// Their mean, or 0.
    pub fn mean(&self) -> f64 {
        self.weighted(|_| 1.0)
    }

    /// Shepard's interpolant, with the weights `1 / distance^2`. In a half plane it is the harmonic one.
    pub fn extension(self) -> Coefficient {
        let thinned = Self(self.0.iter().copied().step_by(1 + self.0.len() / SHEPARD_POINTS).collect());
        coefficient_from_fn(move |[x, y]| {
            thinned.weighted(|[a, b]| ((x - a).powi(2) + (y - b).powi(2)).recip())
        })
    }

    fn weighted(&self, weight: impl Fn(Point) -> f64) -> f64 {
        let terms = self.0.iter().map(|&(at, value, length)| (length * weight(at), value));
        let (total, sum) =
            terms.fold((0.0, 0.0), |(total, sum), (weight, value)| (total + weight, sum + weight * value));
        Some(sum / total).filter(|mean| mean.is_finite()).unwrap_or(0.0)
    }
}

/// For each boundary tag, what each unknown is given there.
fn entries_by_tag<'a>(setup: &'a Setup, law: &Law<'a>) -> Result<BTreeMap<Tag, Vec<Option<Entry<'a>>>>> {
    let nothing = vec![None; law.count()];
    let mut by_tag: BTreeMap<_, _> = setup.walls().into_iter().map(|tag| (tag, nothing.clone())).collect();
    let mut rest = nothing;
    for table in setup.boundary_entries()? {
        let on: Given = table.get("on")?;
        let lines = on.lines()?;
        for &tag in lines.iter().flatten() {
            by_tag.entry(tag).or_insert_with(|| vec![None; law.count()]);
        }
        let on = lines.map_or_else(|| on.read(), |tags| Ok(Boundaries::Tags(tags)))?;
        if let Boundaries::Tags(tags) = &on {
            setup.check_walls(&table.get("on")?, tags)?;
        }
        for (unknown, entry) in read_entry(&table, law)? {
            let put = |slot: &mut Option<Entry<'a>>, place: String| match slot.replace(entry.clone()) {
                None => Ok(()),
                Some(_) => Err(entry.given.error(format!(
                    "this is one condition too many: `{}` has one on `{place}` already",
                    law.names.unknowns()[unknown]
                ))),
            };
            match &on {
                Boundaries::All => put(&mut rest[unknown], "all".to_owned())?,
                Boundaries::Tags(tags) => (by_tag.iter_mut().filter(|(tag, _)| tags.contains(tag)))
                    .try_for_each(|(&tag, entries)| put(&mut entries[unknown], setup.boundary_label(tag)))?,
            }
        }
    }
    let outer = by_tag.iter_mut().filter(|(tag, _)| setup.domain().boundary_tags.contains(tag));
    for (entry, fallback) in outer.flat_map(|(_, entries)| entries.iter_mut().zip(&rest)) {
        *entry = entry.take().or_else(|| fallback.clone());
    }
    Ok(by_tag)
}

/// The conditions in one table of the list, each with its unknown.
fn read_entry<'a>(table: &Given<'a>, law: &Law<'a>) -> Result<Vec<(usize, Entry<'a>)>> {
    let given_for = |key: &str| -> Result<Vec<(usize, Given<'a>)>> {
        let values = law.names.by_unknown(table.optional(key)?)?.into_iter().enumerate();
        Ok(values.filter_map(|(unknown, given)| Some((unknown, given?))).collect())
    };
    let mut entries = Vec::new();
    for (unknown, given) in given_for("value")? {
        let value = given.read_or_exact(law.exact.as_ref().map(|exact| exact[unknown].clone()))?;
        let is_exact = *given.value == Value::from("exact");
        entries.push((unknown, Entry { given, demand: Demand::Value { value, is_exact } }));
    }
    for (unknown, given) in given_for("flux")? {
        let derived = law.exact.as_ref().map(|exact| law.evaluated(&law.normal_flux(unknown), exact));
        let flux = law.names.allow(&given).read_or_exact(derived)?;
        if law.has_derivatives(&flux) {
            return Err(given.error("a flux on the boundary may depend on values, but not on derivatives"));
        }
        entries.push((unknown, Entry { given, demand: Demand::Flux(flux) }));
    }
    for (unknown, given) in given_for("source")? {
        let Interior(source) = law.names.allow(&given).read()?;
        if law.has_derivatives(&source) {
            return Err(given.error("a source on a line may depend on values, but not on derivatives"));
        }
        entries.push((unknown, Entry { given, demand: Demand::Source(source) }));
    }
    let outflows = match table.optional::<Given>("outflow")? {
        Some(all) if !matches!(all.value, Value::Table(_)) => {
            let others = (0..law.count()).filter(|unknown| entries.iter().all(|entry| entry.0 != *unknown));
            let others: Vec<_> = others.map(|unknown| (unknown, all.clone())).collect();
            // With no unknown left for it, it is a second condition for the first.
            if others.is_empty() { vec![(0, all)] } else { others }
        }
        _ => given_for("outflow")?,
    };
    for (unknown, given) in outflows {
        if given.read()? {
            entries.push((unknown, Entry { given, demand: Demand::Outflow }));
        }
    }
    if entries.is_empty() {
        return Err(table.error("this entry has no condition; give it one of: value, flux, outflow"));
    }
    Ok(entries)
}

/// The edges of one tag.
struct TaggedBoundary<'a> {
    setup: &'a Setup,
    law: &'a Law<'a>,
    tag: Tag,
    entries: Vec<Option<Entry<'a>>>,
}

/// Where on a side a transported unknown enters and leaves, each as a place in words.
struct Passage {
    enters: Option<String>,
    leaves: Option<String>,
}

impl TaggedBoundary<'_> {
    fn condition(&self, unknown: usize) -> Result<Condition> {
        let (value, flux) = if !self.setup.domain().boundary_tags.contains(&self.tag) {
            self.on_line(unknown)?
        } else if let Some(Entry { given, demand: Demand::Source(_) }) = &self.entries[unknown] {
            return Err(given.error("a `source` lies on a line inside the domain; give a `flux` here"));
        } else if self.law.has_gradient(unknown) {
            self.with_continuous_trace(unknown)?
        } else if self.law.solenoidal(unknown).is_some() {
            (None, self.of_pressure(unknown)?)
        } else {
            (None, self.transported(unknown)?)
        };
        let stated = value.clone().or_else(|| self.given_value(unknown));
        Ok(Condition { unknown, tag: self.tag, value, flux, stated })
    }

    /// The value, or the sum of the fluxes, on a line inside the domain.
    fn on_line(&self, unknown: usize) -> Result<(Option<Expr>, Option<Expr>)> {
        let Some(Entry { given, demand }) = &self.entries[unknown] else { return Ok((None, None)) };
        match demand {
            Demand::Source(source) => Ok((None, Some(-source))),
            Demand::Value { value, .. } if self.law.has_gradient(unknown) => Ok((Some(value.clone()), None)),
            _ => Err(given.error(
                "a line inside the domain takes a `source`, or the `value` of an unknown whose derivatives appear",
            )),
        }
    }

    /// The value and the flux of an unknown that has both traces.
    fn with_continuous_trace(&self, unknown: usize) -> Result<(Option<Expr>, Option<Expr>)> {
        let flux = self.law.normal_flux(unknown);
        let own = self.law.derivatives(unknown);
        let carried = flux.replace_unknowns(|at| match self.given_value(at) {
            Some(pressure) if self.law.solenoidal(at).is_some() => pressure,
            _ if own.contains(&at) => 0.0.into(),
            _ => Expr::unknown(at),
        });
        let value = match self.entries[unknown].as_ref().map(|entry| &entry.demand) {
            Some(Demand::Flux(flux) | Demand::Source(flux)) => return Ok((None, Some(flux.clone()))),
            Some(Demand::Outflow) => return Ok((None, Some(carried))),
            Some(Demand::Value { value, .. }) => value.clone(),
            None => match &self.law.exact {
                Some(exact) => exact[unknown].clone(),
                None if self.law.has_derivatives(&flux) => {
                    return Err(self.missing(unknown, "give it a `value`, a `flux` or `outflow` there"));
                }
                None => return Ok((None, None)),
            },
        };
        Ok((Some(value), None))
    }

    /// The flow that is given for the multiplier of `div (u, w) = 0`, unless the given velocities say the same.
    fn of_pressure(&self, unknown: usize) -> Result<Option<Expr>> {
        let Some(Entry { given, demand: Demand::Flux(flux) }) = &self.entries[unknown] else {
            return Ok(None);
        };
        let (law, domain) = (self.law, self.setup.domain());
        let largest = |expression: Expr| {
            let each = domain
                .pieces
                .iter()
                .map(|piece| domain.boundary_samples(piece, &[self.tag]).largest(&expression));
            each.fold(0.0, f64::max)
        };
        let at_data = |expression: &Expr, rest: f64| {
            let exact =
                |at: usize| Some(law.exact.as_ref().filter(|_| self.entries[at].is_none())?[at].clone());
            expression.replace_unknowns(|at| {
                self.given_value(at).or_else(|| exact(at)).unwrap_or_else(|| rest.powi(1 + at as i32).into())
            })
        };
        let misfit = flux - law.normal_flux(unknown);
        let is_felt = |part: Expr, rest: f64| {
            largest(part)
                > TANGENTIAL * largest(law.fluxes[unknown].iter().map(|own| at_data(own, rest).abs()).sum())
        };
        if is_felt(at_data(&misfit, 0.9) - at_data(&misfit, 0.0), 0.9) {
            return Ok(Some(flux.clone()));
        }
        if is_felt(at_data(&misfit, 0.0), 0.0) {
            let label = self.setup.boundary_label(self.tag);
            return Err(given.error(format!(
                "this contradicts the velocity that is given on `{label}`; leave it out there"
            )));
        }
        Ok(None)
    }

    /// The flux of an unknown that has no other trace; none where it is free to leave.
    fn transported(&self, unknown: usize) -> Result<Option<Expr>> {
        let law = self.law;
        let passage = self.passage(unknown);
        let enters = passage.as_ref().is_none_or(|passage| passage.enters.is_some());
        let exact_flux = || law.exact.as_ref().map(|exact| law.evaluated(&law.normal_flux(unknown), exact));
        let entry = self.entries[unknown].as_ref();
        let name = &law.names.unknowns()[unknown];
        let label = self.setup.boundary_label(self.tag);
        match (entry.map(|entry| (&entry.demand, &entry.given)), passage) {
            (Some((Demand::Value { is_exact: true, .. }, _)), _) => Ok(exact_flux().filter(|_| enters)),
            (None, _) if law.exact.is_some() => Ok(exact_flux().filter(|_| enters)),
            (None, Some(Passage { enters: Some(place), .. })) => {
                Err(self.missing(unknown, &format!("it flows in there ({place}), so give it a `value` or a `flux`")))
            }
            (Some((Demand::Outflow, given)), Some(Passage { enters: Some(place), .. })) => Err(given.error(format!(
                "a condition is missing: `{name}` flows in through `{label}` ({place}), so give it a `value` or a \
                `flux` there"
            ))),
            (None | Some((Demand::Outflow, _)), _) => Ok(None),
            (Some((_, given)), Some(Passage { leaves: Some(place), .. })) => Err(given.error(format!(
                "this is one condition too many: `{name}` is only transported, and flows out through `{label}` \
                ({place}); {}",
                if enters { "divide that side where the flow turns" } else { "use `outflow = true` there" }
            ))),
            (Some((Demand::Flux(flux) | Demand::Source(flux), _)), _) => Ok(Some(flux.clone())),
            (Some((Demand::Value { .. }, _)), _) => {
                let value = |symbol| self.given_value(symbol).unwrap_or_else(|| Expr::unknown(symbol));
                Ok(Some(law.normal_flux(unknown).replace_unknowns(value)))
            }
        }
    }

    fn given_value(&self, symbol: usize) -> Option<Expr> {
        match &self.entries.get(symbol)?.as_ref()?.demand {
            Demand::Value { value, .. } => Some(value.clone()),
            _ => None,
        }
    }

    /// It cannot be told beforehand where the speed depends on what is not given, or in a hyperbolic system.
    fn passage(&self, unknown: usize) -> Option<Passage> {
        let law = self.law;
        let flux = law.normal_flux(unknown);
        if !law.is_transported_alone(unknown) {
            return None;
        }
        let at_data = |expression: Expr| match &law.exact {
            Some(exact) => law.evaluated(&expression, exact),
            None => {
                expression.replace_unknowns(|at| self.given_value(at).unwrap_or_else(|| Expr::unknown(at)))
            }
        };
        let speed = at_data(flux.derivative_in(unknown));
        if speed.has_unknowns() {
            return None;
        }
        let size: Expr =
            law.fluxes[unknown].iter().map(|part| at_data(part.derivative_in(unknown)).abs()).sum();
        let domain = self.setup.domain();
        let samples: Vec<Samples> =
            domain.pieces.iter().map(|piece| domain.boundary_samples(piece, &[self.tag])).collect();
        let noise = TANGENTIAL * samples.iter().map(|on| on.largest(&size)).fold(0.0, f64::max);
        let find = |sign: f64| {
            let found = samples.iter().find_map(|on| on.check(&speed, |speed| sign * speed <= noise).err());
            found.map(|found| format!("its outward speed is {found}"))
        };
        Some(Passage { enters: find(-1.0), leaves: find(1.0) })
    }

    fn missing(&self, unknown: usize, advice: &str) -> Error {
        let name = &self.law.names.unknowns()[unknown];
        let label = self.setup.boundary_label(self.tag);
        Error::option("boundary", format!("a condition is missing for `{name}` on `{label}`: {advice}"))
    }
}
