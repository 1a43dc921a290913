//! An answer that Python holds.

use ggd::{Discovery, Error, Format, Minimization, Repair, Status, Validation};
use pyo3::prelude::*;

use crate::arrow::{Batches, RecordTable};
use crate::data::Data;
use crate::job;
use crate::rules::Rules;

/// The answers that have more than a report, and any other.
#[derive(Clone)]
#[pyclass(frozen, skip_from_py_object, module = "ggd._native")]
pub struct Answer(Held);

#[derive(Clone)]
pub enum Held {
    Plain(ggd::Answer),
    Minimization(Minimization),
    Discovery(Discovery),
    /// With the rules that were validated.
    Validation(Validation, ggd::Rules),
    Repair(Repair),
}

const ONLY_ITS_PARTS: &str = "Python asks an answer only for the parts of its kind";

impl From<Held> for Answer {
    fn from(held: Held) -> Self {
        Self(held)
    }
}

impl From<&ggd::Answer> for Answer {
    fn from(answer: &ggd::Answer) -> Self {
        Self(Held::Plain(answer.clone()))
    }
}

impl Answer {
    fn report(&self) -> &ggd::Answer {
        match &self.0 {
            Held::Plain(answer) => answer,
            Held::Minimization(answer) => answer,
            Held::Discovery(answer) => answer,
            Held::Validation(answer, _) => answer,
            Held::Repair(answer) => answer,
        }
    }

    /// Does some work on the answer, during which Python can be interrupted.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Self) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let answer = self.clone();
        job::run(py, move |_| work(answer))
    }
}

fn format_named(name: &str) -> Result<Format, Error> {
    Ok(match name {
        "text" => Format::Text,
        "json" => Format::Json,
        "html" => Format::Html,
        "fragment" => Format::HtmlFragment,
        "dot" => Format::Dot,
        "sarif" => Format::Sarif,
        "shacl" => Format::Shacl,
        _ => return Err(Error::Usage(format!("there is no format {name:?}"))),
    })
}

#[pymethods]
impl Answer {
    #[getter]
    fn status(&self) -> &'static str {
        match self.report().status() {
            Status::Yes => "yes",
            Status::No => "no",
            Status::Unknown => "unknown",
        }
    }

    /// How many violations or changes there are.
    #[getter]
    fn row_count(&self) -> u64 {
        match &self.0 {
            Held::Validation(validation, _) => validation.violation_count(),
            Held::Repair(repair) => repair.change_count(),
            _ => unreachable!("{ONLY_ITS_PARTS}"),
        }
    }

    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        self.run(py, move |answer| answer.report().render(format_named(&format)?))
    }

    fn evidence(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |answer| answer.report().evidence())
    }

    fn rules(&self, py: Python<'_>) -> PyResult<Rules> {
        self.run(py, |answer| match answer.0 {
            Held::Minimization(minimization) => minimization.kept().map(Rules),
            Held::Discovery(discovery) => discovery.rules().map(Rules),
            _ => unreachable!("{ONLY_ITS_PARTS}"),
        })
    }

    fn graph(&self, py: Python<'_>) -> PyResult<Data> {
        self.run(py, |answer| match answer.0 {
            Held::Repair(repair) => Ok(Data(repair.graph()?.data().clone())),
            _ => unreachable!("{ONLY_ITS_PARTS}"),
        })
    }

    /// The first so many violations or changes.
    fn rows(&self, py: Python<'_>, most: usize) -> PyResult<Batches> {
        self.run(py, move |answer| match answer.0 {
            Held::Validation(validation, rules) => {
                let mut table = RecordTable::new(rules.violation_fields(), rules.violation_variables(), most);
                validation.for_each_violation(|record| table.push(record)).map(|()| table.finish())
            }
            Held::Repair(repair) => {
                let mut table = RecordTable::new(Repair::FIELDS, Vec::new(), most);
                repair.changes(|record| table.push(record));
                Ok(table.finish())
            }
            _ => unreachable!("{ONLY_ITS_PARTS}"),
        })
    }
}
