use hpdpg_expr::DefinitionKind::{Constant, Function};

use crate::{scope, value};

#[test]
fn definitions_use_one_another_in_any_order() {
    let scope =
        scope(&[("a", "twice(b)"), ("b", "c+1"), ("c", "2")], &[("r", "twice(x)+a"), ("twice(t)", "c*t")]);
    assert_eq!(value(&scope.unwrap().parse("r*a").unwrap(), 1.0, 0.0), 48.0);
}

#[test]
fn parameters_shadow_names_only_in_their_own_body() {
    let functions =
        [("d(x, y)", "x-y"), ("swapped(x, y)", "d(y, x)"), ("r", "x"), ("f(x, a)", "x*a + r + y")];
    let scope = scope(&[("a", "f(0, 0)*0 + 1000")], &functions).unwrap();
    for (text, expected) in
        [("d(y, x)", -1.0), ("swapped(x, y)", -1.0), ("f(10, 2)", 25.0), ("d(d(9, x), a)", -994.0)]
    {
        assert_eq!(value(&scope.parse(text).unwrap(), 3.0, 2.0), expected, "{text}");
    }
}

#[test]
fn names_may_be_unicode_or_e() {
    let scope = scope(&[("ε₀", "2"), ("\u{B5}", "3"), ("e", "5")], &[("θ(é)", "é+1")]).unwrap();
    assert_eq!(scope.parse("θ(ε₀*\u{3BC}*e)").unwrap().as_constant(), Some(31.0));
}

#[test]
fn a_faulty_definition_is_named_by_its_key() {
    for (kind, key, body, cause) in [
        (Constant, "a", "a+1", "itself: a -> a"),
        (Constant, "a", "x", "cannot depend on x"),
        (Constant, "a", "1/0", "must be finite"),
        (Constant, "a", "sqrt(-1)", "must be finite"),
        (Constant, "a", "1 + lengt", "column 5: unknown name `lengt`; did you mean `length`?"),
        (Constant, "a b", "1", "a name is"),
        (Constant, "a(t)", "1", "a name is"),
        (Constant, "pi", "3", "built in"),
        (Constant, "x", "3", "built in"),
        (Function, "sin(t)", "t", "built in"),
        (Function, "f(exp)", "1", "built in"),
        (Function, "eps(t)", "t", "`eps` is defined twice"),
        (Function, "f(t, t)", "t", "`t` is defined twice"),
        (Function, "f( t )", "g(t)", "itself: f -> g -> f"),
        (Function, "f(t,)", "t", "expected a name"),
        (Function, "f()", "1", "expected a name"),
        (Function, "f(2)", "1", "expected a name"),
    ] {
        let mut constants = vec![("eps", "1")];
        let mut functions = vec![("g(t)", if body == "g(t)" { "f(t)" } else { "t" }), ("length", "x")];
        if kind == Constant { &mut constants } else { &mut functions }.insert(0, (key, body));
        let error = scope(&constants, &functions).unwrap_err();
        assert!(
            error.kind == kind && error.key == key && error.to_string().contains(cause),
            "{key}: {error}"
        );
    }
}
