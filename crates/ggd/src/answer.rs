//! What every answer can do. It owns what its report borrows, and writes a format only when that is asked for.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use ggd_io::AtomicFile;
use ggd_model::{GraphRecords, Parameters, Relation};
use ggd_report::parts::WithParameters;
use ggd_report::{Report, Status};

use crate::job::Job;
use crate::{Error, Options};

/// A form in which an answer is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people.
    Text,
    /// The same with a terminal's colours.
    ColouredText,
    /// For programs.
    Json,
    /// A page with pictures, which needs no network and runs no script.
    Html,
    /// The same as one element for another page, such as a notebook.
    HtmlFragment,
    /// The pictures alone, for Graphviz.
    Dot,
    /// The findings of a check, an implication or a validation, for code review tools.
    Sarif,
    /// SHACL's report of a validation with shapes, in Turtle.
    Shacl,
}

/// A witness or a counterexample, which has been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Example {
    /// For graph rules.
    Graph(GraphRecords),
    /// For relational constraints.
    Relation(Relation),
    /// For shapes.
    Turtle(String),
}

/// What was found, with all that its report refers to.
pub(crate) trait Findings: Send + Sync {
    /// Builds the report, which borrows from the findings, and hands it over.
    fn show(&self, visit: &mut dyn FnMut(&dyn Report));

    fn sarif(&self) -> Option<String> {
        None
    }

    fn shacl(&self) -> Option<String> {
        None
    }

    /// As RON.
    fn evidence(&self) -> Option<String> {
        None
    }
}

/// A yes, a no or an unknown, with its report. It prints as the command's text.
#[derive(Clone)]
pub struct Answer {
    findings: Arc<dyn Findings>,
    status: Status,
    notices: Vec<String>,
    pub(crate) parameters: Parameters,
    /// A report can take a search, as that for the proofs in words does.
    threads: Option<usize>,
}

fn with_report<T>(findings: &dyn Findings, parameters: &Parameters, read: impl Fn(&dyn Report) -> T) -> T {
    let mut result = None;
    findings.show(&mut |report| {
        result = Some(if parameters.is_empty() { read(report) } else { read(&WithParameters { report, parameters }) });
    });
    result.expect("all findings have a report")
}

impl Answer {
    pub(crate) fn new(findings: Arc<dyn Findings>, job: &Job<'_>) -> Self {
        let status = with_report(&*findings, &job.parameters, |report| report.status());
        Self {
            findings,
            status,
            notices: job.notices(),
            parameters: job.parameters.clone(),
            threads: job.options.threads,
        }
    }

    /// Whether the answer is yes, no or unknown. The command's exit status says the same.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The warnings that arose on the way to it.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The value that each `$name` in the rules had.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    pub(crate) fn on_workers<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        Options::new().threads(self.threads).run(work)
    }

    /// The report in one format. It is an error if this kind of answer lacks the format.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        let findings = &*self.findings;
        let rendered =
            |format: ggd_report::Format| Ok(with_report(findings, &self.parameters, |report| report.render(format)));
        self.on_workers(|| match format {
            Format::Text => rendered(ggd_report::Format::Text),
            Format::Json => rendered(ggd_report::Format::Json),
            Format::Html => rendered(ggd_report::Format::Html),
            Format::Dot => rendered(ggd_report::Format::Dot),
            Format::ColouredText => Ok(with_report(findings, &self.parameters, |report| report.to_coloured_text())),
            Format::HtmlFragment => Ok(with_report(findings, &self.parameters, |report| report.to_html_fragment())),
            Format::Sarif => {
                findings.sarif().ok_or_else(|| Error::usage("SARIF is for check, implies, equiv and validate"))
            }
            Format::Shacl => findings.shacl().ok_or_else(|| Error::usage("SHACL's report is for validate with shapes")),
        })?
    }

    /// The fields of [`Format::Json`].
    pub fn to_json(&self) -> Result<serde_json::Value, Error> {
        self.on_workers(|| with_report(&*self.findings, &self.parameters, |report| report.to_json()))
    }

    /// The question, the rules and the evidence as a text for [`verify`](crate::verify).
    pub fn evidence(&self) -> Result<String, Error> {
        let evidence = self.on_workers(|| self.findings.evidence())?;
        evidence.ok_or_else(|| Error::usage("evidence is saved for sat, implies, equiv and minimize"))
    }

    /// Writes that to a file, whole or not at all.
    pub fn save_evidence(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(AtomicFile::write(path, &self.evidence()?)?)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(Format::Text).map_err(|_| fmt::Error)?.trim_end())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").field("status", &self.status).field("notices", &self.notices).finish_non_exhaustive()
    }
}

/// Makes a struct with a field `answer` stand for that [`Answer`].
macro_rules! is_an_answer {
    ($name:ident) => {
        impl std::ops::Deref for $name {
            type Target = $crate::Answer;

            fn deref(&self) -> &$crate::Answer {
                &self.answer
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.answer, f)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.answer).finish()
            }
        }
    };
}
pub(crate) use is_an_answer;

impl Example {
    pub(crate) fn of_rules(example: &ggd_reason::Example) -> Self {
        match example {
            ggd_reason::Example::Graph(graph) => Self::Graph(graph.clone()),
            ggd_reason::Example::Relation(relation) => Self::Relation(relation.clone()),
        }
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Graph(graph) => graph.fmt(f),
            Self::Relation(relation) => relation.fmt(f),
            Self::Turtle(turtle) => f.write_str(turtle),
        }
    }
}
