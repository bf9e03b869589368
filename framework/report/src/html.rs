//! HTML in which users' text stays text.

use std::fmt::Write;

/// Text that is safe in an element or a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\0' => safe.push(char::REPLACEMENT_CHARACTER),
            other => safe.push(other),
        }
    }
    safe
}

/// A link to a relative path, which cannot name a scheme or a host.
pub(crate) fn link(path: &str, text: &str) -> String {
    let mut target = String::from("./");
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
            target.push(char::from(byte));
        } else {
            let _ = write!(target, "%{byte:02X}");
        }
    }
    format!("<a href=\"{target}\">{}</a>", escape(text))
}

/// An element with a class that holds text.
pub(crate) fn element(tag: &str, class: &str, text: &str) -> String {
    format!("<{tag} class=\"{class}\">{}</{tag}>", escape(text))
}

/// A cell of words.
pub(crate) fn text_cell(text: &str) -> String {
    element("td", "text", text)
}

/// A cell aligned for numbers.
pub(crate) fn number_cell(text: &str) -> String {
    format!("<td>{}</td>", escape(text))
}

/// A table whose rows are the markup of their cells. The first `text_columns` hold words.
pub(crate) fn table<S: AsRef<str>>(
    headings: &[S],
    text_columns: usize,
    rows: impl Iterator<Item = String>,
) -> String {
    let class = |index| if index < text_columns { "text" } else { "number" };
    let head: String =
        headings.iter().enumerate().map(|(i, h)| element("th", class(i), h.as_ref())).collect();
    let body: String = rows.map(|cells| ["<tr>", &cells, "</tr>\n"].concat()).collect();
    format!(
        "<div class=\"scroll\"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>\n"
    )
}

/// Replaces each `{{slot}}` in turn, never looking for slots in what was put in.
pub(crate) fn fill(template: &str, slots: &[(&str, &str)]) -> String {
    let mut parts = Vec::new();
    let mut rest = template;
    for (slot, markup) in slots {
        let (before, after) = rest.split_once(&format!("{{{{{slot}}}}}")).expect("the template has the slot");
        parts.extend([before, markup]);
        rest = after;
    }
    parts.push(rest);
    parts.concat()
}
