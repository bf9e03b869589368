//! Any text gives an error, or an expression that can be differentiated and evaluated.
//!
//! Lines before the last define constants (`a:=2`) and functions (`g(t):t^2`).

#![no_main]

use hpdpg_expr::{Inputs, Scope};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (definitions, source) = text.rsplit_once('\n').unwrap_or(("", text));
    let (mut constants, mut functions) = (Vec::new(), Vec::new());
    for (key, body) in definitions.lines().filter_map(|line| line.split_once(':')) {
        match body.strip_prefix('=') {
            Some(value) => constants.push((key.to_owned(), value.to_owned())),
            None => functions.push((key.to_owned(), body.to_owned())),
        }
    }
    let parsed = Scope::new(&constants, &functions)
        .map_err(|error| error.to_string())
        .and_then(|scope| scope.parse(source).map_err(|error| error.to_string()));
    let Ok(expression) = parsed else { return };
    for derived in [expression.dx().dy(), expression] {
        // A point's value must not depend on the others in its batch.
        let (program, mut batch, mut alone) = (derived.compile(), [0.0; 3], [0.0]);
        let inputs = Inputs { x: &[0.0, -2.0, 0.3], y: &[0.0, 1e9, 0.7], normal: [0.6, 0.8], region: 1 };
        program.evaluate(&inputs, &mut batch);
        program.evaluate(&Inputs { x: &[0.3], y: &[0.7], ..inputs }, &mut alone);
        assert!(batch[2] == alone[0] || (batch[2].is_nan() && alone[0].is_nan()));
    }
});
