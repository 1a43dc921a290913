//! Data that has been named, and not read yet. How it is read depends on the rules that ask.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::memory::{Input, NamedFrame};
use ggd_io::{DateOrder, GraphReader, LoadedGraph};
use pyo3::prelude::*;

use crate::arrow::ArrowFrame;
use crate::failure::{Failure, Outcome};
use crate::job::Warner;

/// What `ggd._sources` turns every input into.
#[derive(FromPyObject)]
pub enum Source {
    Table {
        table: ArrowFrame,
        name: String,
        is_of_edges: Option<bool>,
        id: Option<String>,
        label_column: Option<String>,
        ends: Option<[(String, Option<String>); 2]>,
        is_labelled: bool,
    },
    Text {
        name: String,
        text: String,
    },
    Path {
        path: PathBuf,
    },
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        match source {
            Source::Path { path } => Self::Path(path),
            Source::Text { name, text } => Self::Text(name, text.into()),
            Source::Table { table, name, is_of_edges, id, label_column, ends, is_labelled } => {
                let ends = ends.map(|ends| ends.map(|(column, label)| (column, label.map(Into::into))));
                Self::Frame(NamedFrame {
                    frame: Arc::new(table),
                    name,
                    is_of_edges,
                    id,
                    label_column,
                    ends,
                    is_labelled,
                })
            }
        }
    }
}

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "ggd._native")]
pub struct Data {
    inputs: Arc<[Input]>,
    pub skips_bad_rows: bool,
    dates: Option<DateOrder>,
    has_literal_nodes: bool,
    /// The graph of all the inputs, once it has been read.
    pub graph: Option<Arc<LoadedGraph>>,
}

#[pymethods]
impl Data {
    #[new]
    fn new(sources: Vec<Source>, skips_bad_rows: bool, is_day_first: Option<bool>, has_literal_nodes: bool) -> Self {
        let dates = is_day_first.map(|own| if own { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        let inputs = sources.into_iter().map(Input::from).collect();
        Self { inputs, skips_bad_rows, dates, has_literal_nodes, graph: None }
    }

    /// The same data, with its only table under another name.
    fn labelled(&self, name: String) -> Self {
        let [Input::Frame(frame)] = &self.inputs[..] else { unreachable!("Python labels only a lone table") };
        Self { inputs: [Input::Frame(NamedFrame { name, ..frame.clone() })].into(), graph: None, ..*self }
    }
}

impl Data {
    /// A graph that came from no input.
    pub fn of_graph(graph: ggd_model::Graph) -> Self {
        let graph = Some(Arc::new(LoadedGraph::new(graph)));
        Self { inputs: Arc::default(), skips_bad_rows: false, dates: None, has_literal_nodes: false, graph }
    }

    /// The inputs, for a reader of rows or triples.
    pub fn inputs(&self) -> Outcome<&[Input]> {
        if self.inputs.is_empty() {
            return Err(Failure::usage(
                "shapes and constraints are checked on files, tables or RDF; write this graph first",
            ));
        }
        Ok(&self.inputs)
    }

    /// The one input, if there is only one.
    pub fn only_input(&self) -> Option<&Input> {
        if let [only] = &self.inputs[..] { Some(only) } else { None }
    }

    fn read_with(&self, reader: GraphReader<'_>, warner: &Warner<'_>) -> Outcome<Arc<LoadedGraph>> {
        let reader = reader.with_bad_rows_skipped(self.skips_bad_rows).with_date_order(self.dates);
        let loaded = reader.with_literal_nodes(self.has_literal_nodes).read_from(&self.inputs)?;
        warner.warn(&loaded.warnings);
        Ok(Arc::new(loaded))
    }

    /// The same data with its whole graph.
    pub fn read(self, warner: &Warner<'_>) -> Outcome<Self> {
        Ok(Self { graph: Some(self.graph(GraphReader::new(), warner)?), ..self })
    }

    /// The graph that has been read, or else what `reader` makes of the inputs.
    pub fn graph(&self, reader: GraphReader<'_>, warner: &Warner<'_>) -> Outcome<Arc<LoadedGraph>> {
        match &self.graph {
            Some(loaded) if self.inputs.is_empty() || !reader.would_respell(&loaded.graph) => Ok(loaded.clone()),
            _ => self.read_with(reader, warner),
        }
    }
}
