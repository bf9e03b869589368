//! Tests of the loader and of the ABI's promises.

mod abi;
mod faults;
mod files;
mod registry;
mod scratch;

/// Asserts that an error is one short line that holds each of these parts.
#[track_caller]
fn assert_says(error: impl ToString, parts: &[&str]) {
    let message = error.to_string();
    assert!(message.lines().count() == 1 && message.len() < 500, "too long: {message}");
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in: {message}");
    }
}
