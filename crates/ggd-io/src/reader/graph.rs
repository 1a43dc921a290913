//! Reads one graph from any mix of files and folders.

use std::path::{Path, PathBuf};

use ggd_model::{Graph, Rule, Sort};

use super::discover::{self, Found};
use super::report::{self, FileReport};
use crate::cells::DateOrder;
use crate::formats::rdf::{self, FileMap, Mapping};
use crate::formats::table::{Beside, Table};
use crate::formats::{Format, json, table};
use crate::input::Input;
use crate::remedy::Remedy;
use crate::sink::{Loaded, Loader, Needs, Settings};
use crate::{FileError, Warning};

/// Reads graphs. It works out each file's format, and a manifest among the files overrides its guesses.
pub struct GraphReader<'a> {
    needs: Needs,
    skips_bad_rows: bool,
    dates: Option<DateOrder>,
    has_literal_nodes: bool,
    has_terms: bool,
    keeps_spellings: bool,
    progress: Box<dyn Fn(u64, u64) + Send + Sync + 'a>,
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
    /// How each file was read, or why it was not.
    pub files: Vec<FileReport>,
}

impl LoadedGraph {
    /// A graph that came from no file.
    #[doc(hidden)]
    pub fn new(graph: Graph) -> Self {
        Self { graph, warnings: Vec::new(), skipped_rows: 0, paths: Vec::new(), files: Vec::new() }
    }
}

impl Default for GraphReader<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> GraphReader<'a> {
    /// A reader that keeps everything and refuses bad rows.
    pub fn new() -> Self {
        Self {
            needs: Needs::default(),
            skips_bad_rows: false,
            dates: None,
            has_literal_nodes: false,
            has_terms: false,
            keeps_spellings: true,
            progress: Box::new(|_, _| ()),
        }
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

    /// Reads each RDF literal as a node with `value`, `datatype` and `language`, and not as a property.
    #[must_use]
    pub fn with_literal_nodes(mut self, as_nodes: bool) -> Self {
        self.has_literal_nodes = as_nodes;
        self
    }

    /// Reads RDF as SHACL sees it, for rules that were made from shapes: literals are nodes, labels are whole IRIs,
    /// a node also has those of its superclasses, and a node that a source names by its id is there even if no triple has it.
    #[must_use]
    pub fn with_rdf_terms(mut self, as_terms: bool) -> Self {
        self.has_terms = as_terms;
        self
    }

    /// Whether it would spell a key otherwise than a graph has it that was read for no rules.
    #[doc(hidden)]
    pub fn would_respell(&self, graph: &Graph) -> bool {
        let respells = |sort: Sort| {
            let keys = graph.keys(sort);
            keys.iter().any(|key| keys.get(&self.needs.key_like(key)).is_none())
        };
        respells(Sort::Node) || respells(Sort::Edge)
    }

    fn loader(&self) -> Loader<'_> {
        let Self { needs, dates, keeps_spellings, progress, .. } = self;
        Loader::new(Settings { needs, dates: *dates, keeps_spellings: *keeps_spellings, progress })
    }

    fn mapping(&self) -> Mapping {
        match (self.has_terms, self.has_literal_nodes) {
            (true, _) => Mapping::Terms,
            (_, true) => Mapping::LiteralNodes,
            _ => Mapping::Properties,
        }
    }

    /// The graph of triples that have been read from `file`.
    #[doc(hidden)]
    pub fn graph_of(&self, triples: &crate::rdf::Triples, file: &str) -> Result<Graph, FileError> {
        let mut loader = self.loader();
        rdf::add(triples, (self.mapping(), true), file, &mut loader).map(|()| loader.builder.finish())
    }

    /// Whether values are stored with their spellings and declared types, which only writing the graph needs.
    #[must_use]
    pub fn with_spellings(mut self, keep: bool) -> Self {
        self.keeps_spellings = keep;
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
        self.read_from(&Input::of_paths(paths))
    }

    /// The same for any inputs.
    #[doc(hidden)]
    pub fn read_from(&self, inputs: &[Input]) -> Result<LoadedGraph, FileError> {
        let mut found = discover::discover(inputs, false)?;
        tracing::info!(files = found.files.len(), "reading a graph");
        let sheets = found.files.iter().filter(|file| file.format.is_table());
        let has_documents = sheets.clone().count() < found.files.len();
        let beside = Beside { has_documents, is_for_sql: false };
        let mut tables = table::lay_out(sheets.cloned().collect(), beside, &self.needs, &mut found.warnings)?;
        let (mut loader, mut files) = self.load(&found, &mut tables)?;
        // Only now is it known whether a key is a number in one file and a text in another.
        let changes = table::share_types(&mut tables, &loader, usize::MAX)?;
        if !changes.is_empty() {
            drop(loader);
            found.warnings.extend(changes);
            (loader, files) = self.load(&found, &mut tables)?;
        }
        let Loaded { graph, warnings, skipped_rows } = loader.finish(self.skips_bad_rows)?;
        files.extend(tables.iter().flat_map(FileReport::of_table));
        let files = report::completed(files, &found, &warnings)?;
        tracing::info!(nodes = graph.count(Sort::Node), edges = graph.count(Sort::Edge), "read the graph");
        Ok(LoadedGraph { graph, warnings, skipped_rows, paths: found.paths, files })
    }

    /// Reads all nodes and then all edges, and reports on the files that are no tables.
    fn load(&self, found: &Found, tables: &mut [Table]) -> Result<(Loader<'_>, Vec<FileReport>), FileError> {
        let mut loader = self.loader();
        loader.warnings.clone_from(&found.warnings);
        loader.total_bytes = found.files.iter().map(|file| file.source.size()).sum();
        let mut reports = Vec::new();
        let mut documents = Vec::new();
        let mut rdf_files = Vec::new();
        for file in &found.files {
            let mut document = match file.format {
                Format::Json => json::read(&file.source, &mut loader)?,
                #[cfg(feature = "graphml")]
                Format::Graphml => crate::formats::graphml::read(&file.source, &mut loader)?,
                #[cfg(not(feature = "graphml"))]
                Format::Graphml => return Err(file.source.lacks_feature("GraphML", "graphml")),
                Format::Rdf(syntax) => {
                    rdf_files.push((file.source.clone(), syntax));
                    reports.push(FileReport::of_document(file, Vec::new()));
                    continue;
                }
                Format::Table | Format::Parquet | Format::Frame | Format::Foreign(_) => continue,
            };
            file.overrides.apply(&mut document, &file.source, &mut loader)?;
            reports.push(FileReport::of_document(file, std::mem::take(&mut document.passed_over)));
            document.add_nodes(&mut loader)?;
            documents.push(document);
            loader.advance(file.source.size());
        }
        if let Some((first, _)) = rdf_files.first() {
            let are_alone = rdf_files.len() == found.files.len();
            let mut warnings = Vec::new();
            let triples = rdf::read_all(&rdf_files, &FileMap::new(), &mut warnings, |bytes| loader.advance(bytes))?;
            loader.warnings.append(&mut warnings);
            rdf::add(&triples, (self.mapping(), are_alone), &first.name(), &mut loader)?;
        }
        for table in tables.iter_mut().filter(|table| table.node.is_some() && table.is_of_new_nodes()) {
            table::load(table, Sort::Node, &mut loader)?;
        }
        for table in tables.iter() {
            table::imply_nodes(table, &mut loader)?;
        }
        for table in tables.iter_mut().filter(|table| !table.is_of_new_nodes()) {
            table::load(table, Sort::Node, &mut loader)?;
        }
        for document in documents {
            document.add_edges(&mut loader)?;
        }
        for table in tables.iter_mut().filter(|table| table.edge.is_some()) {
            table::load(table, Sort::Edge, &mut loader)?;
        }
        Ok((loader, reports))
    }

    /// What the tables hold, from their headers and first rows alone.
    #[doc(hidden)]
    pub fn catalog(&self, paths: &[impl AsRef<Path>]) -> Result<(Vec<Table>, Vec<Warning>), FileError> {
        let mut loader = self.loader();
        let mut found = discover::discover(&Input::of_paths(paths), true)?;
        let convert = Remedy::ConvertToTables.between("turn it into plain tables with ", "");
        if let Some(file) = found.files.iter().find(|file| !file.format.is_table()) {
            return Err(file.source.error("SQL runs on tables, and this file is not one").with_advice(convert));
        }
        let beside = Beside { has_documents: false, is_for_sql: true };
        let mut tables = table::lay_out(found.files, beside, &self.needs, &mut found.warnings)?;
        table::fit_for_sql(&mut tables).map_err(|error| error.with_advice(convert))?;
        tables.iter_mut().try_for_each(|table| table::sample(table, &mut loader))?;
        found.warnings.extend(table::share_types(&mut tables, &loader, 1)?);
        tables.iter_mut().for_each(|table| table.settle_for_sql(&self.needs));
        found.warnings.append(&mut loader.warnings);
        Ok((tables, found.warnings))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_refused_for_a_feature_just_if_that_is_off() {
        let folder = tempfile::tempdir().unwrap();
        for (name, text, feature, is_on) in [
            ("a.parquet", "PAR1", "`parquet`", cfg!(feature = "parquet")),
            ("a.dat", "PAR1,b\n1,2\n", "`parquet`", cfg!(feature = "parquet")),
            ("a.graphml", "<graphml><graph>", "`graphml`", cfg!(feature = "graphml")),
        ] {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            let error = GraphReader::new().read(&[path]).unwrap_err();
            assert_eq!(error.help().is_some_and(|help| help.contains(feature)), !is_on, "{error}");
        }
    }
}
