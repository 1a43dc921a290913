//! Reads one graph from any mix of files and folders.

mod discover;
mod flaws;
mod graphml;
mod ids;
mod json;
mod loader;
mod manifest;
mod needs;
mod rdf;
mod rows;

use std::path::{Path, PathBuf};

use ggd_model::{Graph, Rule, Sort};

use self::discover::Format;
pub(crate) use self::discover::{Format as FileFormat, format_of};
pub(crate) use self::flaws::{Flaw, Flaws};
pub(crate) use self::ids::{Cursor, Space};
pub(crate) use self::json::own_value;
pub(crate) use self::loader::Loader;
pub(crate) use self::manifest::Overrides;
pub(crate) use self::needs::Needs;
pub(crate) use self::rdf::for_each_triple;
pub(crate) use self::rows::Rows;
use crate::table::{self, Table};
use crate::{FileError, Warning};

/// Reads graphs. It works out each file's format, and a manifest among the files overrides its guesses.
pub struct GraphReader<'a> {
    needs: Needs,
    skips_bad_rows: bool,
    dates: Option<DateOrder>,
    progress: Box<dyn Fn(u64, u64) + Send + Sync + 'a>,
}

/// The order of day and month in dates such as `01/02/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

/// A graph, and what was noticed while it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadedGraph {
    /// The graph.
    pub graph: Graph,
    /// Guesses that were made, and rows that were skipped.
    pub warnings: Vec<Warning>,
    /// How many bad rows were skipped.
    pub skipped_rows: u64,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

impl Default for GraphReader<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> GraphReader<'a> {
    /// A reader that keeps everything and refuses bad rows.
    pub fn new() -> Self {
        Self { needs: Needs::default(), skips_bad_rows: false, dates: None, progress: Box::new(|_, _| ()) }
    }

    /// Reads for these rules: headers that differ from their keys only in case are spelt as the rules spell them, and
    /// a column that they read must not be ambiguous.
    #[must_use]
    pub fn for_rules(mut self, rules: &[Rule]) -> Self {
        self.needs = Needs::of(rules, false);
        self
    }

    /// Like [`Self::for_rules`], and leaves out the columns and edges of tables that the rules cannot see.
    #[must_use]
    pub fn only_for_rules(mut self, rules: &[Rule]) -> Self {
        self.needs = Needs::of(rules, true);
        self
    }

    /// Skips and counts ragged rows, repeated ids and edges to missing nodes, instead of refusing them.
    #[must_use]
    pub fn with_bad_rows_skipped(mut self, skip: bool) -> Self {
        self.skips_bad_rows = skip;
        self
    }

    /// Settles the order of day and month for every column.
    #[must_use]
    pub fn with_date_order(mut self, order: Option<DateOrder>) -> Self {
        self.dates = order;
        self
    }

    /// Reports now and then how many bytes have been read, and of how many.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(u64, u64) + Send + Sync + 'a) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Reads files and folders, or standard input for `-`, into one graph.
    pub fn read(&self, paths: &[impl AsRef<Path>]) -> Result<LoadedGraph, FileError> {
        let mut loader = Loader::new(self);
        let found = discover::discover(paths, &mut loader.warnings)?;
        loader.total_bytes = found.files.iter().map(|file| file.source.size()).sum();
        let (mut sheets, mut triples, mut documents) = (Vec::new(), Vec::new(), Vec::new());
        for file in found.files {
            match file.format {
                Format::Table => sheets.push((file.source, file.overrides)),
                Format::Rdf => triples.push(file.source),
                Format::Json => documents.push((json::read(&file.source, &mut loader)?, file)),
                Format::Graphml => documents.push((graphml::read(&file.source, &mut loader)?, file)),
            }
        }
        let mut edges = Vec::new();
        for (mut document, file) in documents {
            document.apply(&file.overrides, &file.source, &mut loader)?;
            edges.push(loader.add_document_nodes(document)?);
            loader.advance(file.source.size());
        }
        if !triples.is_empty() {
            let document = rdf::read(&triples, &mut loader)?;
            edges.push(loader.add_document_nodes(document)?);
        }
        let tables = table::lay_out(sheets, &self.needs, &mut loader.warnings)?;
        tables
            .iter()
            .filter(|table| table.node.is_some())
            .try_for_each(|table| table::load(table, Sort::Node, &mut loader))?;
        edges.into_iter().try_for_each(|document| loader.add_document_edges(document))?;
        tables
            .iter()
            .filter(|table| table.edge.is_some())
            .try_for_each(|table| table::load(table, Sort::Edge, &mut loader))?;
        loader.finish(self.skips_bad_rows, found.paths)
    }

    /// What the tables hold, from their headers and first rows alone.
    #[doc(hidden)]
    pub fn catalog(&self, paths: &[impl AsRef<Path>]) -> Result<(Vec<Table>, Vec<Warning>), FileError> {
        let (mut loader, mut sheets) = (Loader::new(self), Vec::new());
        for file in discover::discover(paths, &mut loader.warnings)?.files {
            if file.format != Format::Table {
                return Err(file
                    .source
                    .error("SQL runs on tables, and this file is not one")
                    .with_help("turn it into tables with `ggd convert --to neo4j`"));
            }
            sheets.push((file.source, file.overrides));
        }
        let mut tables = table::lay_out(sheets, &self.needs, &mut loader.warnings)?;
        tables.iter_mut().try_for_each(|table| table::sample(table, &mut loader))?;
        Ok((tables, loader.warnings))
    }
}
