//! A page being written, with the files of its figures.

use crate::{TextFile, html};

pub(crate) struct Page {
    title: String,
    header: String,
    contents: String,
    body: String,
    files: Vec<TextFile>,
}

/// A figure to show and to save; one without a drawing is skipped.
pub(crate) struct Plot {
    pub name: String,
    pub caption: String,
    pub svg: Option<String>,
}

impl Page {
    pub fn new(title: &str, status: &str, notes: &[String]) -> Self {
        let notes = notes.iter().map(|note| html::element("p", "note", note));
        let header = std::iter::once(html::element("p", "status", status)).chain(notes).collect();
        Self {
            title: html::escape(title),
            header,
            contents: String::new(),
            body: String::new(),
            files: Vec::new(),
        }
    }

    pub fn section(&mut self, heading: &'static str) {
        let id = slug(heading);
        self.contents += &format!("<a href=\"#{id}\">{heading}</a>");
        self.body += &format!("<h2 id=\"{id}\">{heading}</h2>\n");
    }

    pub fn markup(&mut self, markup: &str) {
        self.body += markup;
    }

    pub fn remark(&mut self, text: &str) {
        self.body += &html::element("p", "remark", text);
    }

    pub fn listing(&mut self, text: &str) {
        self.body += &html::element("pre", "listing", text);
    }

    /// Shows the plots in a grid and keeps each as a file.
    pub fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        self.body += "<div class=\"plots\">\n";
        for Plot { name, caption, svg } in plots {
            let Some(svg) = svg else { continue };
            let name = self.unused_file_name(&name);
            let (caption, link) = (html::escape(&caption), html::link(&name, "SVG"));
            self.body.extend([
                "<figure>",
                &svg,
                "<figcaption>",
                &caption,
                " ",
                &link,
                "</figcaption></figure>\n",
            ]);
            self.files.push(TextFile { name, text: svg });
        }
        self.body += "</div>\n";
    }

    /// `report.html`, then the figures.
    pub fn finish(mut self) -> Vec<TextFile> {
        let slots = [
            ("title", self.title.as_str()),
            ("style", include_str!("../assets/page.css")),
            ("title", &self.title),
            ("header", &self.header),
            ("contents", &self.contents),
            ("body", &self.body),
        ];
        let text = html::fill(include_str!("../assets/page.html"), &slots);
        self.files.insert(0, TextFile { name: "report.html".into(), text });
        self.files
    }

    fn unused_file_name(&self, name: &str) -> String {
        let stem = slug(name);
        let mut name = format!("plots/{stem}.svg");
        let mut copy = 1;
        while self.files.iter().any(|file| file.name == name) {
            copy += 1;
            name = format!("plots/{stem}-{copy}.svg");
        }
        name
    }
}

fn slug(name: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c.to_ascii_lowercase() } else { '-' };
    name.chars().take(60).map(safe).collect()
}
