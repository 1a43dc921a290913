//! An answer that Python holds. It owns what its report borrows, and writes a format only when that is asked for.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::AtomicFile;
use ggd_report::{Format, Report};
use pyo3::prelude::*;

use crate::arrow::Batches;
use crate::data::Data;
use crate::failure::{Failure, Outcome};
use crate::job::{self, Warner};
use crate::rules::Rules;

/// Writes a report in one format.
pub type Writer<'a> = &'a dyn Fn(&dyn Report) -> String;

type Lazy<T> = Option<Arc<dyn Fn(&Warner<'_>) -> Outcome<T> + Send + Sync>>;
type Listing = Option<Arc<dyn Fn(usize) -> Outcome<Batches> + Send + Sync>>;

#[pyclass(frozen, module = "ggd._native")]
pub struct Answer {
    report: Arc<dyn Fn(Writer<'_>) -> String + Send + Sync>,
    evidence: Lazy<String>,
    rules: Lazy<Rules>,
    graph: Lazy<Data>,
    /// The first so many rows of the list of violations or of changes.
    rows: Listing,
    /// How many rows that list has.
    #[pyo3(get)]
    row_count: u64,
}

impl Answer {
    pub fn new(report: impl Fn(Writer<'_>) -> String + Send + Sync + 'static) -> Self {
        Self { report: Arc::new(report), evidence: None, rules: None, graph: None, rows: None, row_count: 0 }
    }

    pub fn with_evidence(self, evidence: impl Fn() -> String + Send + Sync + 'static) -> Self {
        Self { evidence: Some(Arc::new(move |_| Ok(evidence()))), ..self }
    }

    pub fn with_rules(self, rules: impl Fn(&Warner<'_>) -> Outcome<Rules> + Send + Sync + 'static) -> Self {
        Self { rules: Some(Arc::new(rules)), ..self }
    }

    pub fn with_graph(self, graph: impl Fn() -> Outcome<Data> + Send + Sync + 'static) -> Self {
        Self { graph: Some(Arc::new(move |_| graph())), ..self }
    }

    pub fn with_rows(self, row_count: u64, rows: impl Fn(usize) -> Outcome<Batches> + Send + Sync + 'static) -> Self {
        Self { rows: Some(Arc::new(rows)), row_count, ..self }
    }
}

fn force<T: Send + 'static>(py: Python<'_>, part: &Lazy<T>) -> PyResult<T> {
    let part = part.clone();
    job::run(py, move |warner| part.expect("Python asks an answer only for the parts of its kind")(warner))
}

#[pymethods]
impl Answer {
    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        let report = self.report.clone();
        job::run(py, move |_| {
            let format = match &*format {
                "fragment" => return Ok(report(&|own| own.to_html_fragment())),
                "status" => return Ok(report(&|own| format!("{:?}", own.status()))),
                "text" => Format::Text,
                "json" => Format::Json,
                "html" => Format::Html,
                "dot" => Format::Dot,
                other => return Err(Failure::usage(format!("there is no format {other:?}"))),
            };
            Ok(report(&|own| own.render(format)))
        })
    }

    fn save_evidence(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let text = force(py, &self.evidence)?;
        job::run(py, move |_| Ok(AtomicFile::write(&path, &text)?))
    }

    fn rules(&self, py: Python<'_>) -> PyResult<Rules> {
        force(py, &self.rules)
    }

    fn graph(&self, py: Python<'_>) -> PyResult<Data> {
        force(py, &self.graph)
    }

    fn rows(&self, py: Python<'_>, most: usize) -> PyResult<Batches> {
        let rows = self.rows.clone();
        job::run(py, move |_| rows.expect("Python asks an answer only for the parts of its kind")(most))
    }
}
