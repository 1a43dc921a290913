//! Data that has been named, and not read yet. How it is read depends on the rules that ask.

use std::path::PathBuf;
use std::sync::Arc;

use ggd::parts::NamedFrame;
use ggd::{DateOrder, Input};
use pyo3::prelude::*;

use crate::arrow::ArrowFrame;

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
pub struct Data(pub ggd::Data);

#[pymethods]
impl Data {
    #[new]
    fn new(sources: Vec<Source>, skips_bad_rows: bool, is_day_first: Option<bool>, has_literal_nodes: bool) -> Self {
        let dates =
            is_day_first.map(|is_day_first| if is_day_first { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        let data = ggd::Data::new(sources.into_iter().map(Input::from));
        Self(data.skip_bad_rows(skips_bad_rows).dates(dates).literal_nodes(has_literal_nodes))
    }

    /// The same data, with its only table under another name.
    fn labelled(&self, name: String) -> Self {
        let Ok([Input::Frame(frame)]) = self.0.inputs() else { unreachable!("Python labels only a lone table") };
        Self(self.0.with_inputs([Input::Frame(NamedFrame { name, ..frame.clone() })]))
    }
}
