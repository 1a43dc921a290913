//! The nodes and edges of a file that is no table. Their ids share the nameless id space.

use ggd_model::{Name, Sort};

use super::flaws::Flaw;
use super::ids::Cursor;
use super::loader::{Loader, Repeats};
use super::rows::Rows;
use crate::FileError;
use crate::error::excerpt;

/// The warning for a file whose edges have no direction.
pub(crate) const UNDIRECTED: &str = "undirected edges are read as one edge each, from `source` to `target`";

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) nodes: Rows,
    pub(crate) edges: Rows,
    /// The ids of each edge's ends.
    pub(crate) ends: Vec<[String; 2]>,
    /// What the file holds besides.
    pub(crate) passed_over: Vec<String>,
}

fn labels_in(spelling: &str) -> Vec<Name> {
    serde_json::from_str(spelling).expect("labels are spelt as a JSON list")
}

impl Document {
    pub(crate) fn new(file: &str) -> Self {
        let mut document = Self::default();
        document.nodes.start_file(file);
        document.edges.start_file(file);
        document
    }

    /// Hands over its nodes. Its edges wait, since they may name nodes of files yet to be read.
    pub(crate) fn add_nodes(&mut self, loader: &mut Loader<'_>) -> Result<(), FileError> {
        loader.add_nodes(std::mem::take(&mut self.nodes), "", Repeats::AreFlaws, labels_in)?;
        loader.document_nodes = loader.builder.graph().count(Sort::Node);
        Ok(())
    }

    /// Hands over its edges, once all nodes are there.
    pub(crate) fn add_edges(self, loader: &mut Loader<'_>) -> Result<(), FileError> {
        let mut rows = self.edges;
        let mut dangling = Vec::new();
        for (row, ids) in (0..).zip(&self.ends) {
            let [from, to] = ids.each_ref().map(|id| loader.space("").find(id, &mut Cursor::default()));
            if let Some(ends) = from.zip(to) {
                rows.ends.push(ends);
                continue;
            }
            let missing = excerpt(if from.is_none() { &ids[0] } else { &ids[1] });
            let error = || rows.error(row, format!("this edge names the missing node {missing}"));
            loader.flaws.note_error(Flaw::Dangling, error);
            // The row needs ends until it is dropped.
            rows.ends.push((0, 0));
            dangling.push(row);
        }
        loader.add_edges(rows.without(&dangling), |spelling| labels_in(spelling).pop())
    }
}
