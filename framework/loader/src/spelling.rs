//! Suggestions for misspelt names.

/// The known name with the fewest edits from `given`, ignoring case, unless over half of it differs.
/// A name that contains `given`, or is contained in it, is always near enough.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let scored = known.into_iter().filter_map(|name| {
        let lower = name.to_lowercase();
        let edits = strsim::osa_distance(&given, &lower);
        let (short, long) = if given.len() < lower.len() { (&given, &lower) } else { (&lower, &given) };
        let is_part = short.len() >= 3 && long.contains(short.as_str());
        (is_part || 2 * edits <= long.len()).then_some((edits, name))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, name)| name)
}

/// The clause that offers a suggestion, if there is one.
pub(crate) fn suggestion(nearest: Option<&str>) -> String {
    nearest.map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default()
}

/// The names, separated by commas.
pub(crate) fn listing(names: &[String]) -> String {
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}
