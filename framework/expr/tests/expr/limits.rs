use hpdpg_expr::{
    Expr, MAX_DEPTH, MAX_LENGTH, MAX_NAME_LENGTH, MAX_OPERATIONS, MAX_PARAMETERS, ParseCause, ParseError,
    Scope, ScopeCause, Variable,
};

use crate::{parse, scope, value};

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn cause(text: &str) -> ParseCause {
    Scope::default().parse(text).unwrap_err().cause
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    on_small_stack(|| {
        for (open, close) in [("(", ")"), ("sin(", ")"), ("-", ""), ("x^", ""), ("if(x<1+2*", ",x,y)")] {
            let nested = |depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
            assert!(value(&parse(&nested(MAX_DEPTH)).dx().dx(), 0.5, 0.5).is_finite(), "{open}");
            assert_eq!(cause(&nested(MAX_DEPTH + 1)), ParseCause::TooDeep, "{open}");
        }
    });
}

#[test]
fn the_longest_chain_needs_no_stack() {
    on_small_stack(|| {
        let n = MAX_OPERATIONS as f64;
        let product = parse(&format!("y{}", "*x".repeat(MAX_OPERATIONS)));
        assert_eq!(value(&product.dx().dx(), 1.0, 1.0), n * (n - 1.0));
        assert_eq!(value(&product.substitute(Variable::Y, 2.0), 1.0, 0.0), 2.0);
        assert_eq!(cause(&format!("1{}", "+1".repeat(MAX_OPERATIONS + 1))), ParseCause::TooManyOperations);
    });
}

#[test]
fn shared_nodes_are_visited_once() {
    // As a tree this would have 2^500 leaves.
    let doubled = (0..500).fold(Expr::x() * Expr::y(), |expr, _| &expr + &expr);
    assert_eq!(value(&doubled.dx().substitute(Variable::Y, 1.0), 0.0, 0.0), 2.0_f64.powi(500));
}

#[test]
fn exponential_expansion_is_refused() {
    let mut functions = vec![("f0(t)".to_owned(), "sin(t)".to_owned())];
    functions.extend((0..60).map(|k| (format!("f{}(t)", k + 1), format!("f{k}(f{k}(t))"))));
    let error = scope(&[], &functions).unwrap_err();
    assert!(matches!(error.cause, ScopeCause::Body(ParseError { cause: ParseCause::TooManyOperations, .. })));

    let small = scope(&[], &functions[..=10]).unwrap();
    assert_eq!(small.parse("f10(x)").unwrap().compile().operation_count(), 1024);
    assert_eq!(small.parse(&["f10(x)"; 100].join("+")).unwrap_err().cause, ParseCause::TooManyOperations);
}

#[test]
fn a_long_chain_of_definitions_needs_no_stack() {
    on_small_stack(|| {
        let mut constants: Vec<_> = (0..7000).map(|k| (format!("c{k}"), format!("c{}+1", k + 1))).collect();
        constants.push(("c7000".into(), "0".into()));
        assert_eq!(scope(&constants, &[]).unwrap().parse("c0").unwrap().as_constant(), Some(7000.0));
    });
}

#[test]
fn overlong_text_is_refused() {
    let padded = |length: usize| format!("1{}", " ".repeat(length - 1));
    assert_eq!(parse(&padded(MAX_LENGTH)).as_constant(), Some(1.0));
    assert_eq!(cause(&padded(MAX_LENGTH + 1)), ParseCause::TooLong);
    assert_eq!(cause(&"a".repeat(MAX_NAME_LENGTH + 1)), ParseCause::NameTooLong);

    let halves = ["a", "b"].map(|name| (name.to_owned(), padded(MAX_LENGTH / 2)));
    assert_eq!(scope(&halves, &[]).unwrap_err().cause, ScopeCause::TooLong);
    let parameters: Vec<_> = (0..=MAX_PARAMETERS).map(|k| format!("p{k}")).collect();
    let function = (format!("f({})", parameters.join(",")), "1".to_owned());
    assert_eq!(scope(&[], &[function]).unwrap_err().cause, ScopeCause::TooManyParameters);
}
