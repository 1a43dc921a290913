//! A graph that Python holds.

use std::path::PathBuf;

use ggd::model::Sort;
use ggd::{Error, GraphFormat};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::arrow::{self, Batches};
use crate::data::Data;
use crate::job;

#[pyclass(frozen, module = "ggd._native")]
pub struct Graph(ggd::Graph);

fn sort(of_edges: bool) -> Sort {
    if of_edges { Sort::Edge } else { Sort::Node }
}

#[pymethods]
impl Graph {
    #[new]
    fn new(py: Python<'_>, data: Data) -> PyResult<Self> {
        job::run(py, move |options| data.0.read(&options).map(Self))
    }

    #[getter]
    fn data(&self) -> Data {
        Data(self.0.data().clone())
    }

    fn count(&self, of_edges: bool) -> u32 {
        self.0.store().count(sort(of_edges))
    }

    fn inspect(&self, py: Python<'_>) -> PyResult<Answer> {
        let graph = self.0.clone();
        job::run(py, move |options| Ok(Answer::from(&*graph.data().inspect(&options)?)))
    }

    fn table(&self, py: Python<'_>, of_edges: bool, label: Option<String>) -> PyResult<Batches> {
        let graph = self.0.clone();
        let (table, warnings) =
            job::run(py, move |_| Ok(arrow::of_elements(graph.store(), sort(of_edges), label.as_deref())))?;
        warnings.iter().try_for_each(|warning| job::warn(py, warning)).map(|()| table)
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let graph = self.0.clone();
        job::run(py, move |_| {
            let mut bytes = Vec::new();
            graph.write_to(&mut bytes, GraphFormat::Json).expect("any graph can be written as JSON");
            Ok(String::from_utf8(bytes).expect("JSON is UTF-8"))
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let graph = self.0.clone();
        job::run(py, move |_| {
            let unknown =
                "the name shows no format; end it in .json, .graphml, .nt or .ttl, or name a folder for Neo4j CSV";
            graph.write(&path, GraphFormat::of_path(&path).ok_or_else(|| Error::Usage(unknown.to_owned()))?)
        })
    }
}
