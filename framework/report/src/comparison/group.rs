//! The runs of a comparison, gathered into repeats of one case and into problems.

use hpdpg_mesh::Point;

use super::distinct;
use super::statistics::Spread;
use crate::curves::Abscissa;
use crate::measure::Measure;
use crate::{Case, Comparison, History};

/// The repeats of one case. Without repeats it is a single run.
#[derive(Clone, Debug)]
pub struct Group<'a> {
    /// At least one.
    pub runs: Vec<&'a Case>,
}

/// The cases that solve one problem, each by its own method.
pub(crate) struct Problem<'a> {
    pub label: String,
    pub methods: Vec<Method<'a>>,
    /// The error that the user has chosen.
    chosen: Option<&'a str>,
}

pub(crate) struct Method<'a> {
    /// The same for every problem.
    pub label: String,
    pub group: Group<'a>,
}

impl<'a> Problem<'a> {
    /// The runs of a method, if some have begun.
    pub fn runs_of(&self, method: &str) -> Option<&Group<'a>> {
        let group = &self.methods.iter().find(|own| own.label == method)?.group;
        group.runs.iter().any(|run| run.has_begun()).then_some(group)
    }

    /// The error that it is judged by.
    pub fn measure(&self) -> Option<Measure> {
        self.measures().into_iter().next()
    }

    pub fn measures(&self) -> Vec<Measure> {
        Measure::led_by(
            self.chosen,
            &self.methods.iter().flat_map(|method| method.group.histories()).collect::<Vec<_>>(),
        )
    }
}

impl Comparison {
    /// The cases in the order of their first runs.
    pub fn groups(&self) -> Vec<Group<'_>> {
        let mut groups: Vec<Group> = Vec::new();
        for case in &self.cases {
            let is_repeat = |group: &&mut Group| {
                let first = group.first();
                case.repeat.is_some() && first.repeat.is_some() && first.settings == case.settings
            };
            match groups.iter_mut().rev().find(is_repeat) {
                Some(group) => group.runs.push(case),
                None => groups.push(Group { runs: vec![case] }),
            }
        }
        groups
    }

    /// What is ranked apart: each problem if there are several and some have several methods, and else all cases as one.
    pub(crate) fn problems(&self) -> Vec<Problem<'_>> {
        let (groups, chosen) = (self.groups(), self.measure.as_deref());
        problems(&groups, &self.keys(), chosen).unwrap_or_else(|| {
            let method = |group| Method { label: Group::first(&group).label.clone(), group };
            vec![Problem {
                label: self.name.clone(),
                methods: groups.into_iter().map(method).collect(),
                chosen,
            }]
        })
    }
}

impl<'a> Group<'a> {
    /// The run whose label and settings stand for all.
    pub fn first(&self) -> &'a Case {
        self.runs[0]
    }

    /// The status of the runs, or how many have each.
    pub fn status(&self) -> String {
        let statuses = distinct(self.runs.iter().map(|run| run.status.as_str()));
        let count = |status: &str| self.runs.iter().filter(|run| run.status == status).count();
        match statuses[..] {
            [status] => status.to_owned(),
            _ => statuses
                .iter()
                .map(|status| format!("{} {status}", count(status)))
                .collect::<Vec<_>>()
                .join(", "),
        }
    }

    /// A quantity over the runs that have it.
    pub fn spread(&self, quantity: impl Fn(&Case) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.runs.iter().filter_map(|run| quantity(run)))
    }

    /// How many runs confirmed the accuracy or tolerance, if they asked for one.
    pub fn reached(&self) -> Option<usize> {
        let answers: Vec<bool> = self.runs.iter().filter_map(|run| run.result.reached).collect();
        (!answers.is_empty()).then(|| answers.iter().filter(|&&is_reached| is_reached).count())
    }

    pub(super) fn histories(&self) -> impl Iterator<Item = &'a History> {
        self.runs.iter().map(|run| &run.history)
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.histories().any(|history| history.applies(column))
    }

    /// Cycle by cycle, the median point and the range of the ordinate, for as long as most runs go on.
    pub(crate) fn median_curve(&self, against: Abscissa, column: &str) -> Vec<(Point, [f64; 2])> {
        let begun = self.histories().filter(|history| !history.is_empty());
        let curves: Vec<_> = begun.map(|history| against.curve(history, column)).collect();
        let of_cycle = |cycle: usize| {
            let points: Vec<&Point> = curves.iter().filter_map(|curve| curve.get(cycle)).collect();
            let [x, y] = [0, 1].map(|axis| Spread::of(points.iter().map(|point| point[axis])));
            let summary = match x.zip(y) {
                Some((x, y)) => ([x.median, y.median], [y.least, y.greatest]),
                None => ([f64::NAN; 2], [f64::NAN; 2]),
            };
            (2 * points.len() > curves.len()).then_some(summary)
        };
        (0..).map_while(of_cycle).collect()
    }
}

/// A key that varies within a problem belongs to the method, and any other to the problem.
fn problems<'a>(groups: &[Group<'a>], keys: &[&str], chosen: Option<&'a str>) -> Option<Vec<Problem<'a>>> {
    let groups: Vec<&Group> = groups.iter().filter(|group| group.first().problem.is_some()).collect();
    let members =
        |problem| groups.iter().copied().filter(|group| &group.first().problem == problem).collect();
    let members: Vec<Vec<&Group>> =
        distinct(groups.iter().map(|group| &group.first().problem)).into_iter().map(members).collect();
    let varies = |key: &str, groups: &[&Group]| {
        groups.iter().any(|group| group.first().setting(key) != groups[0].first().setting(key))
    };
    let swept = keys.iter().copied().filter(|key| varies(key, &groups));
    let (of_method, of_problem): (Vec<&str>, Vec<&str>) =
        swept.partition(|key| members.iter().any(|groups| varies(key, groups)));
    if members.len() < 2 || of_method.is_empty() {
        return None;
    }
    let label = |group: &Group, keys: &[&str]| {
        let case = group.first();
        let settings =
            keys.iter().map(|&key| (key, case.setting(key))).filter(|(_, value)| !value.is_empty());
        describe(settings).unwrap_or_else(|| case.label.clone())
    };
    let method = |&group: &&Group<'a>| Method { label: label(group, &of_method), group: group.clone() };
    let problem = |groups: &Vec<&Group<'a>>| Problem {
        label: label(groups[0], &of_problem),
        methods: groups.iter().map(method).collect(),
        chosen,
    };
    Some(members.iter().map(problem).collect())
}

/// Swept keys and their values as a short label, unless there are none.
pub fn describe<'a>(settings: impl Iterator<Item = (&'a str, &'a str)>) -> Option<String> {
    let parts = settings.map(|(key, value)| match key {
        "case" => value.to_owned(),
        _ => format!("{}={value}", key.trim_start_matches("constants.").trim_end_matches(".plugin")),
    });
    parts.reduce(|label, part| format!("{label}, {part}"))
}
