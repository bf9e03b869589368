use hpdpg_expr::{Expr, Inputs, Variable};

use crate::{parse, value};

#[test]
fn neutral_operations_cost_nothing() {
    for text in ["1*x", "x/1", "x+0", "0+x-0", "x^1", "--x", "x + 0*sin(y)", "if(2>1, x, y)", "x*y^0"] {
        let expr = parse(text);
        assert_eq!((expr.compile().operation_count(), value(&expr, 3.0, 2.0)), (0, 3.0), "{text}");
    }
    assert_eq!(parse("2*(3+4) + 0*x").as_constant(), Some(14.0));
}

#[test]
fn equal_subexpressions_are_evaluated_once() {
    assert_eq!(parse("sin(x*y) + sin(y*x)").compile().operation_count(), 3);
}

#[test]
fn nan_is_never_hidden() {
    for pattern in ["0*N", "N*0", "0/N", "N^0", "1^N", "0*(x+N)"] {
        assert!(value(&parse(&pattern.replace('N', "sqrt(-1)")), 1.0, 1.0).is_nan(), "{pattern}");
    }
    for pattern in
        ["min(N, 1)", "min(1, N)", "max(N, 1)", "max(1, N)", "if(N, 1, 1)", "if(N>0, 1, 2)", "N!=0"]
    {
        for nan in ["sqrt(-1)", "sqrt(-x)"] {
            assert!(value(&parse(&pattern.replace('N', nan)), 1.0, 1.0).is_nan(), "{pattern} with {nan}");
        }
    }
    assert!(value(&parse("x + sqrt(-1)").dx(), 1.0, 1.0).is_nan());
}

#[test]
fn operators_take_every_mix_of_operands() {
    let (x, y) = (Expr::x(), Expr::y());
    let terms = [&x - &y, 1.0 - &x, &x / 2.0, 12.0 / y.clone(), x.clone() * &y, &x + y.clone(), -&x];
    assert_eq!(terms.each_ref().map(|term| value(term, 3.0, 2.0)), [1.0, -2.0, 1.5, 6.0, 6.0, 5.0, -3.0]);
    assert_eq!(value(&terms.iter().sum(), 3.0, 2.0), 14.5);
}

#[test]
fn substituting_a_region_leaves_its_branch() {
    let table = Expr::select(Expr::variable(Variable::Region).equals(7.0), 2.0, Expr::x());
    assert!(table.depends_on(Variable::Region) && !table.depends_on(Variable::Y));
    assert_eq!(table.substitute(Variable::Region, 7.0).as_constant(), Some(2.0));
    let elsewhere = table.substitute(Variable::Region, 1.0);
    assert!(!elsewhere.depends_on(Variable::Region));
    assert_eq!(value(&elsewhere, 5.0, 0.0), 5.0);
}

#[test]
fn threads_share_a_program_with_their_own_normal_and_region() {
    let program = (parse("x*nx + y*ny^2") + Expr::variable(Variable::Region)).compile();
    std::thread::scope(|threads| {
        for (region, expected) in [(0, [23.0, 29.0]), (-5, [18.0, 24.0])] {
            let program = &program;
            threads.spawn(move || {
                let mut out = [0.0; 2];
                program.evaluate(
                    &Inputs { x: &[1.0, 2.0], y: &[5.0, 5.75], normal: [3.0, 2.0], region },
                    &mut out,
                );
                assert_eq!(out, expected);
            });
        }
    });
}
