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
        self.plots_with_data(plots.into_iter().map(|plot| (plot, None)));
    }

    /// The same, and keeps the CSV text that comes with a plot beside it.
    pub fn plots_with_data(&mut self, plots: impl IntoIterator<Item = (Plot, Option<String>)>) {
        self.body += "<div class=\"plots\">\n";
        for (Plot { name, caption, svg }, csv) in plots {
            let Some(svg) = svg else { continue };
            let stem = self.unused_stem(&name);
            let name = format!("{stem}.svg");
            let (caption, mut link) = (html::escape(&caption), html::link(&name, "SVG"));
            if let Some(text) = csv {
                let name = format!("{stem}.csv");
                link = format!("{link} {}", html::link(&name, "CSV"));
                self.files.push(TextFile { name, text });
            }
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

    fn unused_stem(&self, name: &str) -> String {
        let first = format!("plots/{}", slug(name));
        let (mut stem, mut copy) = (first.clone(), 1);
        while self.files.iter().any(|file| file.name.strip_suffix(".svg") == Some(&stem)) {
            copy += 1;
            stem = format!("{first}-{copy}");
        }
        stem
    }
}

fn slug(name: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c.to_ascii_lowercase() } else { '-' };
    name.chars().take(60).map(safe).collect()
}
