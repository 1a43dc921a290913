//! A graph that Python holds.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::{GraphFormat, LoadedGraph, write_graph, write_graph_to};
use ggd_model::Sort;
use ggd_report::InspectionReport;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::arrow::{self, Batches};
use crate::data::Data;
use crate::failure::Failure;
use crate::job;

/// Data whose graph has been read.
#[pyclass(frozen, module = "ggd._native")]
pub struct Graph(Data);

impl Graph {
    fn loaded(&self) -> Arc<LoadedGraph> {
        self.0.graph.clone().expect("a graph has been read")
    }
}

fn sort(of_edges: bool) -> Sort {
    if of_edges { Sort::Edge } else { Sort::Node }
}

#[pymethods]
impl Graph {
    #[new]
    fn new(py: Python<'_>, data: Data) -> PyResult<Self> {
        job::run(py, move |warner| data.read(warner).map(Self))
    }

    #[getter]
    fn data(&self) -> Data {
        self.0.clone()
    }

    fn count(&self, of_edges: bool) -> u32 {
        self.loaded().graph.count(sort(of_edges))
    }

    fn inspect(&self) -> Answer {
        let loaded = self.loaded();
        Answer::new(move |write| write(&InspectionReport::new(&loaded)))
    }

    fn table(&self, py: Python<'_>, of_edges: bool, label: Option<String>) -> PyResult<Batches> {
        let loaded = self.loaded();
        job::run(py, move |warner| Ok(arrow::of_elements(&loaded.graph, sort(of_edges), label.as_deref(), warner)))
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let loaded = self.loaded();
        job::run(py, move |_| {
            let mut bytes = Vec::new();
            write_graph_to(&loaded.graph, GraphFormat::Json, &mut bytes).expect("any graph can be written as JSON");
            Ok(String::from_utf8(bytes).expect("JSON is UTF-8"))
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let loaded = self.loaded();
        job::run(py, move |_| {
            let unknown =
                "the name shows no format; end it in .json, .graphml, .nt or .ttl, or name a folder for Neo4j CSV";
            let format = GraphFormat::of_path(&path).ok_or_else(|| Failure::usage(unknown))?;
            Ok(write_graph(&loaded.graph, format, &path)?)
        })
    }
}
