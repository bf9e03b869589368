//! Problems of `benches/family`.

#[path = "../../../benches/family/problems/mod.rs"]
mod problems;

use hpdpg_host::Registry;

#[test]
fn deceptive_problems_of_the_family_are_reached_with_no_false_bound() {
    let registry = Registry::load(&[]).unwrap();
    for (seed, index, order, accuracy, trap) in [
        (2, 18, 5, 1e-2, "the error falls only with every other order"),
        (2, 226, 4, 1e-2, "a resonance that the mesh does not resolve leaves little residual"),
        (0, 23, 2, 0.3, "a narrow peak in the boundary values holds most of the gradient"),
        (2, 176, 5, 1e-2, "one element of a coarse mesh has a narrow peak"),
        (3, 37, 2, 0.3, "smaller elements promise a gain in a layer that only thinning finds"),
        (0, 201, 5, 1e-5, "the formula of a layer overflows just beyond a curved wall"),
    ] {
        let problem = problems::KINDS[index % 17].problem(seed, index / 17).starting_at(Some(order));
        let verdict = problem.judge(&problem.with(accuracy, None), &registry).unwrap();
        assert!(verdict.is_reached && !verdict.is_false(), "{trap}: {} {:?}", verdict.error, verdict.bound);
    }
}

#[test]
#[ignore = "takes a minute"]
fn a_slice_of_every_kind_is_reached_or_given_up_with_no_false_bound() {
    let registry = Registry::load(&[]).unwrap();
    for kind in problems::KINDS {
        // No affordable mesh follows a narrow spike in a law, as the manual's table shows.
        let is_hopeless =
            |own: &problems::Problem| own.kind == "tabulated law" && own.manifest.contains("# spike");
        let problem = (0..).map(|index| kind.problem(2, index)).find(|own| !is_hopeless(own)).unwrap();
        let verdict = problem.judge(&problem.with(1e-3, None), &registry).unwrap();
        let has_answer = problem.truth != problems::Truth::NoAnswer;
        assert_eq!(
            verdict.is_reached, has_answer,
            "{}: {:?}\n{}",
            problem.kind, verdict.reason, problem.manifest
        );
        assert!(!verdict.is_false(), "{verdict}\n{}", problem.manifest);
    }
}

#[test]
fn rounded_data_count_near_a_resonance_and_a_streak_counts_at_its_peak() {
    for (name, seed, index, accuracy) in
        [("resonance", 11, 0, 1e-8), ("streak or jump", 12, 6, 1e-3), ("streak or jump", 12, 12, 0.1)]
    {
        let problem = problems::KINDS.iter().find(|kind| kind.name == name).unwrap().problem(seed, index);
        let verdict = problem.judge(&problem.with(accuracy, None), &Registry::load(&[]).unwrap()).unwrap();
        assert!(verdict.is_reached && !verdict.is_false(), "{verdict}");
    }
}

#[test]
fn a_layer_counts_in_full_in_the_value_on_its_wall() {
    let problem = problems::KINDS.iter().find(|kind| kind.name == "wall layer").unwrap().problem(7, 1);
    let verdict = problem.judge(&problem.with(0.1, None), &Registry::load(&[]).unwrap()).unwrap();
    assert!(verdict.bound.is_some_and(|bound| bound > 1.5 * verdict.error), "{verdict}");
}
