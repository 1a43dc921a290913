//! A graph in memory, and how it was read.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use ggd_io::{GraphFormat, GraphReader, LoadedGraph, to_manifest, write_graph, write_graph_to};
use ggd_report::{InspectionReport, Report};

use super::Data;
use crate::answer::{Findings, is_an_answer};
use crate::{Answer, Error, Options};

/// A property graph in memory. It never changes, and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Graph {
    /// What it was read from, with the graph itself.
    data: Data,
    loaded: Arc<LoadedGraph>,
    notices: Vec<String>,
}

/// How each file was read, and each label's keys and types.
#[derive(Clone)]
pub struct Inspection {
    answer: Answer,
    loaded: Arc<LoadedGraph>,
}

is_an_answer!(Inspection);

impl Inspection {
    /// How the files were read, as a manifest to edit, for a file in this folder.
    pub fn manifest(&self, folder: &Path) -> String {
        to_manifest(&self.loaded.files, folder)
    }
}

impl Findings for LoadedGraph {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&InspectionReport::new(self));
    }
}

impl Data {
    /// Reads all of the data.
    pub fn read(&self, options: &Options) -> Result<Graph, Error> {
        options.job(|job| Ok(Graph::new(self.clone(), self.graph(GraphReader::new(), job)?, job.notices())))
    }

    /// How is each file read, and which labels, keys and types are there? Bad rows are among what it reports.
    pub fn inspect(&self, options: &Options) -> Result<Inspection, Error> {
        options.job(|job| {
            let loaded = match &self.loaded {
                Some(loaded) => loaded.clone(),
                None => self.graph(GraphReader::new().with_bad_rows_skipped(true).with_spellings(false), job)?,
            };
            Ok(Inspection { answer: Answer::new(loaded.clone(), job), loaded })
        })
    }
}

impl Graph {
    fn new(mut data: Data, loaded: Arc<LoadedGraph>, notices: Vec<String>) -> Self {
        data.loaded = Some(loaded.clone());
        Self { data, loaded, notices }
    }

    /// The graph as data for other calls, which then need not read it again.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// Its nodes, edges and values.
    pub fn store(&self) -> &ggd_model::Graph {
        &self.loaded.graph
    }

    /// The warnings that arose while it was read.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Writes a file, or for Neo4j a folder, whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>, format: GraphFormat) -> Result<(), Error> {
        Ok(write_graph(self.store(), format, path)?)
    }

    /// Writes it to a stream.
    pub fn write_to(&self, out: &mut impl Write, format: GraphFormat) -> io::Result<()> {
        write_graph_to(self.store(), format, out)
    }
}

impl From<ggd_model::Graph> for Graph {
    fn from(graph: ggd_model::Graph) -> Self {
        Self::new(Data::new([]), Arc::new(LoadedGraph::new(graph)), Vec::new())
    }
}
