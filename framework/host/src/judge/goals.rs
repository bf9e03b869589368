//! Several goals. The judge follows the one that is furthest from its accuracy, and adaptation weighs each by that distance.

use hpdpg_bound::{Doubt, Term};

use super::{Demand, Findings, Judge};

impl Findings {
    /// Whether no mesh can give its goal a relative error.
    pub fn is_hopeless(&self) -> bool {
        self.confirmation.as_ref().is_some_and(|found| {
            matches!(found.doubt, Some(Doubt::Infinite { .. } | Doubt::Ambiguous))
                || found.terms[Term::Singularity].is_infinite()
                || found.vanishes && found.doubt.is_none()
        })
    }
}

impl Judge {
    /// What is asked of one goal.
    pub fn demand_of(&self, goal: usize) -> Demand {
        Demand { accuracy: self.accuracies[goal], ..self.demand }
    }

    /// A goal's relative error, as that of a goal with the run's accuracy, which is the strictest.
    fn rescaled(&self, goal: usize, relative: f64) -> f64 {
        let ratio =
            self.demand.accuracy.zip(self.accuracies[goal]).map_or(1.0, |(strictest, own)| strictest / own);
        if relative < 1.0 { ratio * relative } else { relative }
    }

    /// Whether a goal is left aside: as its confirmation says, or else as the last one said.
    pub fn gives_up(&self, findings: &Findings, goal: usize) -> bool {
        let earlier = || {
            self.readings.get(findings.cycle.wrapping_sub(1)).is_some_and(|last| last.goals[goal].is_given_up)
        };
        let own = &findings.goals[goal];
        findings.goals.len() > 1 && if own.confirmation.is_some() { own.is_hopeless() } else { earlier() }
    }

    /// How far each goal is from what is asked, given its relative and its absolute error. It is 0 for one that is given up.
    pub fn shortfalls(&self, findings: &Findings, errors: &[[f64; 2]]) -> Vec<f64> {
        let shortfall = |(goal, &[relative, absolute]): (usize, &[f64; 2])| {
            let unit = self.demand.accuracy.unwrap_or(1.0);
            let by_accuracy = self.demand.accuracy.map(|_| self.rescaled(goal, relative));
            let by_tolerance =
                self.demand.tolerance.filter(|_| errors.len() > 1).map(|limit| unit * absolute / limit);
            let least = by_accuracy.into_iter().chain(by_tolerance).reduce(f64::min).unwrap_or(relative);
            if self.gives_up(findings, goal) { 0.0 } else { least }
        };
        errors.iter().enumerate().map(shortfall).collect()
    }

    /// Puts one goal's confirmation in front. It is one that is not met, if possible not hopeless, with a doubt or a remedy if
    /// there is such, and the furthest from its accuracy.
    pub fn lead(&self, findings: &mut Findings) {
        let rank = |goal: usize| {
            let own = &findings.goals[goal];
            let is_unmet = self.demand_of(goal).is_met_by(Some(own)) != Some(true);
            let relative = own.confirmation.as_ref().map_or(0.0, |found| self.rescaled(goal, found.relative));
            ([is_unmet, !own.is_hopeless(), own.remedy_ndof().is_some(), own.doubt().is_some()], relative)
        };
        let order =
            |a: &usize, b: &usize| rank(*a).0.cmp(&rank(*b).0).then(rank(*a).1.total_cmp(&rank(*b).1));
        let Some(leader) = (0..findings.goals.len()).max_by(order) else { return };
        let mut leading = findings.goals[leader].clone();
        leading
            .confirmation
            .iter_mut()
            .for_each(|found| found.relative = self.rescaled(leader, found.relative));
        *findings = Findings { leader, goals: std::mem::take(&mut findings.goals), ..leading };
    }
}
