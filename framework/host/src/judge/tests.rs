use hpdpg_bound::{Remedy, Stability};
use hpdpg_dpg::Imbalance;

use super::*;

const LARGEST: f64 = 1e6;

/// A run whose budget doubles from 100, with each cycle's error and `ndof`.
fn judge(accuracy: Option<f64>, cycles: &[(f64, f64)]) -> Judge {
    let reading = |(&(error, ndof), doublings): (&(f64, f64), i32)| Reading {
        ndof,
        budget: 100.0 * 2_f64.powi(doublings),
        thinnest: 0.01,
        energy: error,
        estimate: error,
        round_off: 1e-14,
        is_trusted: true,
        guess: Some(error),
        ..Reading::default()
    };
    let demand = Demand { accuracy, cycles: 100, ..Demand::default() };
    Judge { demand, accuracies: Vec::new(), readings: cycles.iter().zip(0..).map(reading).collect() }
}

/// A cycle of a goal of 1, with a bound that is all in one term.
fn found(cycle: usize, term: Term, bound: f64, doubt: Option<Doubt>) -> Findings {
    let mut confirmation =
        Confirmation { absolute: bound, relative: bound, doubt, ..Confirmation::default() };
    confirmation.terms[term] = bound;
    Findings { cycle, value: Some(1.0.into()), confirmation: Some(confirmation), ..Findings::default() }
}

fn with(mut findings: Findings, change: impl FnOnce(&mut Confirmation)) -> Findings {
    change(findings.confirmation.as_mut().unwrap());
    findings
}

const FALLING: [(f64, f64); 4] = [(1e-1, 100.0), (1e-2, 200.0), (1e-3, 400.0), (1e-4, 800.0)];
const LEVEL: [(f64, f64); 5] = [(1e-1, 100.0), (2e-4, 200.0), (1.5e-4, 400.0), (3e-4, 800.0), (2e-4, 1600.0)];
const INFINITE: Doubt = Doubt::Infinite { at: [0.0; 2], change: 1e-4, size: 1e-9 };

#[test]
fn a_cycle_is_confirmed_near_the_accuracy_as_the_last_bound_corrects_its_guess() {
    let mut judge = judge(Some(1e-5), &FALLING[..3]);
    assert!(
        judge.is_worth_confirming(1.0, Some(1e-5), false, false)
            && !judge.is_worth_confirming(0.0, Some(1e-4), false, false)
    );
    judge.readings[2].bound = Some(1e-2);
    assert!(
        !judge.is_worth_confirming(1.0, Some(1e-5), false, false)
            && judge.is_worth_confirming(1.0, Some(1e-6), false, false)
    );
}

#[test]
fn a_guess_that_does_not_fall_is_looked_into_every_other_cycle() {
    assert!(judge(Some(1e-9), &LEVEL[..4]).is_worth_confirming(1.0, Some(2e-4), false, false));
    assert!(!judge(Some(1e-9), &LEVEL).is_worth_confirming(1.0, Some(2e-4), false, false));
}

#[test]
fn a_small_number_under_any_doubt_meets_nothing() {
    let demand = Demand { accuracy: Some(1e-2), tolerance: Some(1.0), ..Demand::default() };
    assert_eq!(demand.is_met_by(Some(&found(0, Term::Order, 1e-9, None))), Some(true));
    for doubt in [Doubt::Unresolved, Doubt::Unstable, INFINITE, Doubt::NotArrived { is_near_fold: false }] {
        assert_eq!(demand.is_met_by(Some(&found(0, Term::Order, 1e-9, Some(doubt)))), Some(false));
    }
}

#[test]
fn a_remedy_is_taken_unless_it_exceeds_the_budget() {
    let remedy = Remedy { mesh: Default::default(), orders: vec![3; 100] };
    let findings = with(found(3, Term::Layers, 0.1, None), |found| found.remedy = Some(remedy));
    assert_eq!(judge(Some(1e-3), &FALLING).verdict(&findings, LARGEST), Verdict::Refine);
    assert_eq!(judge(Some(1e-3), &FALLING).verdict(&findings, 900.0), Verdict::Stop(Stop::Budget(900.0)));
}

#[test]
fn an_infinite_goal_or_changed_data_end_the_run_at_once() {
    let judge = judge(Some(1e-6), &FALLING[..1]);
    let verdict = |findings: Findings| judge.verdict(&findings, LARGEST);
    assert_eq!(verdict(found(0, Term::Order, 1e-9, Some(INFINITE))), Verdict::Stop(Stop::NoAnswer));
    assert_eq!(verdict(found(0, Term::Imbalance, 1e-5, None)), Verdict::Stop(Stop::NoAnswer));
    assert!(matches!(verdict(found(0, Term::Order, 1e-5, None)), Verdict::Adapt(_)));
}

#[test]
fn a_contradiction_ends_the_run_only_if_new_meshes_leave_the_residual_too() {
    let findings = found(3, Term::Order, 1e-3, Some(Doubt::Contradiction));
    let level = |growth: f64| [0, 1, 2, 3].map(|cycle| (1e-3, 100.0 * growth.powi(cycle)));
    assert_eq!(judge(Some(1e-2), &level(2.0)).verdict(&findings, LARGEST), Verdict::Stop(Stop::NoAnswer));
    for cycles in [FALLING, level(1.1)] {
        assert!(matches!(judge(Some(1e-2), &cycles).verdict(&findings, LARGEST), Verdict::Adapt(_)));
    }
    assert!(!Cause::of(&findings, &Stop::Cycles).unwrap().to_string().contains("contradict"));
}

#[test]
fn round_off_is_blamed_only_if_nothing_else_is_in_doubt() {
    let verdict = |doubt| {
        let findings = Findings { round_off_share: 1.0, ..found(4, Term::RoundOff, 2e-4, doubt) };
        judge(Some(1e-9), &LEVEL).verdict(&findings, LARGEST)
    };
    assert_eq!(verdict(None), Verdict::Stop(Stop::RoundOff));
    assert_eq!(verdict(Some(Doubt::Unstable)), Verdict::Stop(Stop::Stall(1)));
}

#[test]
fn an_earlier_bound_is_delivered_only_if_nothing_later_speaks_against_it() {
    let judge = judge(Some(1e-9), &LEVEL);
    let prefers = |bound, later: Findings| judge.prefers(&found(2, Term::Order, bound, None), &later);
    assert!(prefers(1e-5, found(4, Term::Order, 1e-3, None)));
    assert!(!prefers(1e-5, Findings { value: Some(1.1.into()), ..found(4, Term::Order, 1e-3, None) }));
    assert!(prefers(1e-5, found(4, Term::Order, 1e-3, Some(Doubt::Unresolved))));
    assert!(!prefers(0.5, found(4, Term::Order, 1e-3, Some(Doubt::Unresolved))));
    assert!(!prefers(1e-5, found(4, Term::Order, 1e-3, Some(INFINITE))));
}

#[test]
fn a_bound_that_was_missed_widens_the_next_to_the_last_change() {
    let mut judge = judge(Some(1e-9), &FALLING[..2]);
    for (reading, (value, bound)) in judge.readings.iter_mut().zip([(2.0, Some(1e-3)), (1.25, None)]) {
        reading.goals.push(GoalReading { value: f64::into(value), bound, is_given_up: false });
    }
    let mut confirmation = found(2, Term::Order, 1e-6, None).confirmation.unwrap();
    judge.cross_check(2, 0, 1.0.into(), &mut confirmation);
    assert!((confirmation.absolute - 0.25).abs() < 1e-12 && confirmation.relative > 0.33);
}

#[test]
fn a_cause_is_named_only_on_its_evidence() {
    let cause = |findings: Findings| Cause::of(&findings, &Stop::Stall(1)).unwrap().to_string();
    let unstable = |has_waves| {
        let stability = Stability { constant: 1e8, has_waves, ..Stability::default() };
        with(found(4, Term::Order, 1e-3, Some(Doubt::Unstable)), |found| found.stability = stability)
    };
    assert!(cause(unstable(true)).contains("resonance") && !cause(unstable(false)).contains("resonance"));
    let imbalance = Some(Imbalance { outflow: 1e-5, share: 1e-5, near: [0.0; 2] });
    let unbalanced = |term| with(found(4, term, 1e-3, None), |found| found.imbalance = imbalance);
    assert!(cause(unbalanced(Term::Imbalance)).contains("net outflow"));
    assert!(cause(unbalanced(Term::Order)).starts_with("cause unknown"));
    // A bound above the value does not show that the goal is 0.
    assert!(cause(found(4, Term::Order, 40.0, None)).starts_with("cause unknown"));
}

#[test]
fn a_run_that_converges_needs_no_note_however_thin_its_elements() {
    assert_eq!(judge(None, &FALLING).notes(3, false, Some(1e9), false), [""; 0]);
}

#[test]
fn a_stall_is_put_down_to_the_remesher_only_on_evidence() {
    let notes = |ndof: f64, reach: f64| {
        let mut judge = judge(None, &LEVEL);
        judge.readings[4].ndof = ndof;
        judge.notes(judge.best().unwrap(), false, Some(reach), false).join(" ")
    };
    let short = notes(800.0, 1.0);
    assert!(
        short.contains("limit of the remesher stops convergence from cycle 1")
            && short.contains("best cycle is 2")
    );
    assert!(notes(1600.0, 1e7).contains("probably at the limit of the remesher"));
    assert!(notes(1600.0, 1.0).starts_with("The estimate has not halved"));
}

#[test]
fn an_untrusted_cycle_is_never_rated_best() {
    let mut judge = judge(None, &FALLING);
    (judge.demand.tolerance, judge.readings[3].is_trusted) = (Some(5e-4), false);
    let notes = judge.notes(judge.best().unwrap(), false, Some(1.0), false).join(" ");
    assert!(
        ["not trusted at cycle 3", "is not met", "best cycle is 2"].iter().all(|part| notes.contains(part))
    );
}

#[test]
fn a_refuted_bound_is_not_the_best() {
    let mut judge = judge(Some(1e-9), &FALLING[..3]);
    for (reading, (value, bound)) in judge.readings.iter_mut().zip([(1.0, 1e-8), (2.0, 1e-2), (2.01, 1e-1)]) {
        reading.bound = Some(bound);
        reading.goals.push(GoalReading {
            value: Complex64::from(value),
            bound: Some(bound),
            is_given_up: false,
        });
    }
    assert_eq!(judge.best(), Some(1));
    let unconfirmed = Findings { cycle: 2, value: Some(2.0.into()), ..Findings::default() };
    assert!(!judge.prefers(&found(0, Term::Order, 1e-8, None), &unconfirmed));
}

#[test]
fn what_a_remedy_removes_was_missed_by_every_cycle_before() {
    let mut judge = judge(Some(1e-9), &[(1e-8, 100.0), (1e-8, 200.0), (1e-3, 400.0)]);
    judge.readings[1].found = Some(0.5);
    assert_eq!(judge.best(), Some(2));
}
