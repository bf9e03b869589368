//! Tables and figures for a paper: a file for each, and `main.tex`, which shows them all.

mod figure;
mod table;
mod text;

use crate::column::{DWR, ENERGY_ERROR, GOAL_ERROR, H1_SEMI_ERROR, L2_ERROR};
use crate::comparison::{Method, Problem, Ranking, Study};
use crate::curves::Abscissa;
use crate::measure::Measure;
use crate::{Comparison, TextFile};
use text::{escape, label};

/// The errors that are shown unless others are named.
const MAIN: [&str; 5] = [GOAL_ERROR, L2_ERROR, H1_SEMI_ERROR, DWR, ENERGY_ERROR];

/// Studies share a table up to this many rows, which fit on a page.
const PAGE_ROWS: usize = 40;

/// More curves than this cannot be read.
const MAX_CURVES: usize = 30;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs}
\usepackage{pgfplots}
\pgfplotsset{compat=1.16}
\setlength{\parindent}{0pt}
% A caption, and a file that is scaled down if it is wider than the page.
\newcommand{\exhibit}[2]{%
  \begin{minipage}{\linewidth}#1\par\medskip\sbox0{\input{#2}}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi
  \end{minipage}\par\bigskip\bigskip}
\begin{document}
";

/// Why there is nothing to export.
#[derive(Debug, thiserror::Error)]
pub enum LatexError {
    /// No run has a history.
    #[error("it has no finished cycle")]
    Empty,
    /// No run has this error.
    #[error("no run has `{0}`; the errors are {1}")]
    Missing(String, String),
}

/// The files so far, and the lines of `main.tex` that show them.
#[derive(Default)]
struct Paper {
    files: Vec<TextFile>,
    body: String,
}

impl Paper {
    /// A name that is taken gets a number.
    fn add(&mut self, name: &str, caption: &str, text: String) {
        let stem: String =
            name.chars().take(60).map(|own| if own.is_ascii_alphanumeric() { own } else { '-' }).collect();
        let numbered = (2..).map(|number| format!("{stem}-{number}.tex"));
        let mut names = std::iter::once(format!("{stem}.tex")).chain(numbered);
        let is_free = |name: &String| self.files.iter().all(|file| !file.name.eq_ignore_ascii_case(name));
        let name = names.find(is_free).expect("the numbers do not end");
        self.body += &format!("\\exhibit{{\\texttt{{{name}}}: {caption}}}{{{name}}}\n");
        self.files.push(TextFile { name, text });
    }

    fn add_orders(&mut self, studies: &[Study], measures: &[Measure]) {
        let caption = r"errors, their observed orders in $h = \mathrm{ndof}^{-1/2}$, and the estimate over the true error.";
        let mut pages: Vec<Vec<&Study>> = Vec::new();
        for study in studies {
            let rows =
                |page: &[&Study]| page.iter().chain([&study]).map(|own| own.rates.len() + 1).sum::<usize>();
            match pages.last_mut().filter(|page| rows(page) <= PAGE_ROWS) {
                Some(page) => page.push(study),
                None => pages.push(vec![study]),
            }
        }
        for page in pages {
            self.add("orders", caption, table::orders(&page, measures, studies.len() > 1));
        }
    }

    fn add_studies(&mut self, studies: &[Study], measure: &Measure) {
        let curve =
            |study: &Study| (study.label.clone(), Abscissa::Ndof.curve(&study.rates, &measure.column));
        let curves: Vec<_> = studies.iter().map(curve).collect();
        self.add_curves("", measure, Abscissa::Ndof, &curves);
    }

    /// The rankings of a problem's methods by its first error, and their median curves.
    fn add_problem(&mut self, problem: &Problem, prefix: &str, measures: &[Measure]) {
        let Some(first) = measures.first() else { return };
        for ranking in
            Ranking::both(&problem.methods, first).into_iter().flatten().filter(|own| own.rows.len() > 1)
        {
            let cost = ranking.cost.name();
            let caption =
                format!("the median {cost} to reach each {}, for {}.", label(first), escape(&problem.label));
            self.add(&format!("{prefix}ranking-{cost}"), &caption, table::ranking(&ranking));
        }
        for measure in measures {
            for against in [Abscissa::Ndof, Abscissa::Seconds] {
                let curve = |Method { label, group }: &Method| {
                    (
                        label.clone(),
                        group.median_curve(against, &measure.column).into_iter().map(|own| own.0).collect(),
                    )
                };
                self.add_curves(
                    prefix,
                    measure,
                    against,
                    &problem.methods.iter().map(curve).collect::<Vec<_>>(),
                );
            }
        }
    }

    fn add_curves(
        &mut self,
        prefix: &str,
        measure: &Measure,
        against: Abscissa,
        curves: &[(String, Vec<[f64; 2]>)],
    ) {
        let (name, up) = (format!("{prefix}{}-{}", measure.column, against.name()), label(measure));
        for text in curves.chunks(MAX_CURVES).filter_map(|own| figure::curves([against.name(), &up], own)) {
            self.add(&name, &format!("the {up} against {}.", against.name()), text);
        }
    }
}

impl Comparison {
    /// The files for these errors, or for the main ones if none is named.
    pub fn latex(&self, columns: &[String]) -> Result<Vec<TextFile>, LatexError> {
        let (found, studies, problems) = (self.measures(), self.studies(), self.problems());
        if studies.is_empty() {
            return Err(LatexError::Empty);
        }
        let named = |column: &String| {
            let known = || found.iter().map(|own| own.column.as_str()).collect::<Vec<_>>().join(", ");
            let own = found.iter().find(|own| own.column == *column).cloned();
            own.ok_or_else(|| LatexError::Missing(column.clone(), known()))
        };
        let mut measures = columns.iter().map(named).collect::<Result<Vec<_>, _>>()?;
        if measures.is_empty() {
            let is_main = |own: &Measure| {
                MAIN.contains(&own.column.as_str()) || self.measure.as_ref() == Some(&own.column)
            };
            measures = found.into_iter().filter(is_main).collect();
        }

        let mut paper = Paper::default();
        paper.add_orders(&studies, &measures);
        match &problems[..] {
            _ if self.refines() => measures.iter().for_each(|measure| paper.add_studies(&studies, measure)),
            [whole] => paper.add_problem(whole, "", &measures),
            several => {
                for problem in several {
                    let own = problem.measures();
                    let first = measures.iter().find(|measure| own.contains(measure)).cloned();
                    paper.add_problem(problem, &format!("{:.30}-", problem.label), first.as_slice());
                }
            }
        }
        let text =
            format!("{PREAMBLE}\\section*{{{}}}\n{}\\end{{document}}\n", escape(&self.name), paper.body);
        paper.files.insert(0, TextFile { name: "main.tex".to_owned(), text });
        Ok(paper.files)
    }
}
