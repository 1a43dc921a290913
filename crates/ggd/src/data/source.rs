//! Data that has been named, and perhaps not read yet. How it is read depends on the rules that ask.

use std::path::Path;
use std::sync::Arc;

use ggd_io::memory::Input;
use ggd_io::{DateOrder, GraphReader, LoadedGraph};

use crate::Error;
use crate::job::Job;
use crate::rules::paths_of;

/// Files, folders, texts and tables that make one graph. Each call reads only what it needs of them; to read them
/// once for several calls, see [`Data::read`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Data {
    inputs: Arc<[Input]>,
    pub(crate) skips_bad_rows: bool,
    dates: Option<DateOrder>,
    has_literal_nodes: bool,
    has_rdf_terms: bool,
    /// The graph of all the inputs, once it has been read.
    pub(super) loaded: Option<Arc<LoadedGraph>>,
}

impl Data {
    /// The data of some inputs, in any mix of formats. A manifest may be among them.
    pub fn new(inputs: impl IntoIterator<Item = Input>) -> Self {
        Self {
            inputs: inputs.into_iter().collect(),
            skips_bad_rows: false,
            dates: None,
            has_literal_nodes: false,
            has_rdf_terms: false,
            loaded: None,
        }
    }

    /// The data of some files or folders.
    pub fn of_paths(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self::new(paths.into_iter().map(|path| Input::Path(path.as_ref().to_owned())))
    }

    /// The same settings for other inputs.
    pub fn with_inputs(&self, inputs: impl IntoIterator<Item = Input>) -> Self {
        Self { inputs: inputs.into_iter().collect(), loaded: None, ..*self }
    }

    /// Leaves out ragged rows, repeated ids and edges to missing nodes, with a warning.
    pub fn skip_bad_rows(self, skips_bad_rows: bool) -> Self {
        Self { skips_bad_rows, loaded: None, ..self }
    }

    /// The order in dates such as 01/02/2026, where no cell settles it.
    pub fn dates(self, order: impl Into<Option<DateOrder>>) -> Self {
        Self { dates: order.into(), loaded: None, ..self }
    }

    /// Reads each RDF literal as a node, so that nothing is lost.
    pub fn literal_nodes(self, has_literal_nodes: bool) -> Self {
        Self { has_literal_nodes, loaded: None, ..self }
    }

    /// Reads RDF as SHACL sees it, for rules that were converted from shapes.
    pub fn rdf_terms(self, has_rdf_terms: bool) -> Self {
        Self { has_rdf_terms, loaded: None, ..self }
    }

    /// The inputs. It is an error if there are none, as for a graph that a repair has made.
    pub fn inputs(&self) -> Result<&[Input], Error> {
        match (&self.inputs[..], &self.loaded) {
            ([], None) => Err(Error::usage("there is no data to read")),
            ([], Some(_)) => Err(Error::usage("this needs files, tables or RDF; write this graph first")),
            (inputs, _) => Ok(inputs),
        }
    }

    /// The graph that has been read, or else what `reader` makes of the inputs.
    pub(super) fn graph(&self, reader: GraphReader<'_>, job: &Job<'_>) -> Result<Arc<LoadedGraph>, Error> {
        if let Some(loaded) = &self.loaded
            && (self.inputs.is_empty() || !reader.would_respell(&loaded.graph))
        {
            return Ok(loaded.clone());
        }
        let progress = job.progress();
        let reader = if self.skips_bad_rows { reader.with_bad_rows_skipped(true) } else { reader };
        let loaded = reader
            .with_date_order(self.dates)
            .with_literal_nodes(self.has_literal_nodes)
            .with_rdf_terms(self.has_rdf_terms)
            .with_progress(move |read, total| progress("reading", read as f64 / total as f64))
            .read_from(self.inputs()?)?;
        job.tolerate(job.warn_of_files(&loaded.warnings))?;
        job.guard(&[&paths_of(&self.inputs)[..], &loaded.paths].concat())?;
        Ok(Arc::new(loaded))
    }
}
