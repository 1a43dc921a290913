//! Puts rows into the graph store, resolving ids and noting the rows that cannot go in.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use ggd_model::store::{Column, GraphBuilder};
use ggd_model::{Name, Sort, ValueRef};
use indexmap::IndexMap;

use super::additions::Additions;
use super::manifest::ANY_SPACE;
use super::{Cursor, DateOrder, Flaw, Flaws, GraphReader, LoadedGraph, Needs, Overrides, Rows, Space};
use crate::error::excerpt;
use crate::source::Source;
use crate::table::{Cells, Marks, Typed, Typing, type_columns};
use crate::{FileError, Warning};

pub(crate) struct Loader<'a> {
    pub(crate) builder: GraphBuilder,
    pub(crate) needs: &'a Needs,
    dates: Option<DateOrder>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) flaws: Flaws,
    pub(super) total_bytes: u64,
    /// By name in lower case, since headers get re-cased.
    spaces: IndexMap<String, (u32, Space)>,
    /// The spaces whose ids are only row numbers.
    numbered: Vec<String>,
    /// How many nodes have come from files that are no tables. They are the first.
    pub(crate) document_nodes: u32,
    pub(crate) additions: Additions,
    /// Whether values are stored with their spellings and declared types.
    pub(crate) keeps_origins: bool,
    no_space: Space,
    edge_ids: Space,
    bytes_read: AtomicU64,
    progress: &'a (dyn Fn(u64, u64) + Send + Sync),
}

/// What becomes of the rows whose id is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repeats {
    /// There are none, and no id will be looked up.
    AreNone,
    AreFlaws,
    AddToTheFirst,
    /// Each row adds to a node of another table.
    AreAll,
}

/// The nodes and edges of a file that is no table. Their ids share the nameless id space.
#[derive(Default)]
pub(super) struct Document {
    pub(super) nodes: Rows,
    pub(super) edges: Rows,
    /// The ids of each edge's ends.
    pub(super) ends: Vec<[String; 2]>,
    /// What the file holds besides.
    pub(super) passed_over: Vec<String>,
}

fn listed(spelling: &str) -> Vec<Name> {
    serde_json::from_str(spelling).expect("labels are spelt as a JSON list")
}

impl Document {
    pub(super) fn new(file: &str) -> Self {
        let mut document = Self::default();
        document.nodes.start_file(file);
        document.edges.start_file(file);
        document
    }

    /// Applies what a manifest says of the file. Only keys and their types can be changed.
    pub(super) fn apply(
        &mut self,
        overrides: &Overrides,
        source: &Source,
        loader: &mut Loader<'_>,
    ) -> Result<(), FileError> {
        let allowed = Overrides {
            path: overrides.path.clone(),
            rename: overrides.rename.clone(),
            types: overrides.types.clone(),
            encoding: overrides.encoding.clone(),
            ..Overrides::default()
        };
        if allowed != *overrides {
            return Err(
                source.error("for a file that is no table, a manifest can give only `types`, `rename` and `encoding`")
            );
        }
        for rows in [&mut self.nodes, &mut self.edges] {
            rows.columns.retain(|key, _| overrides.types.get(&**key) != Some(&Cells::Ignore));
            loader.type_columns(rows, Marks::default(), |key| overrides.types.get(key).cloned())?;
            rows.origins.retain(|key, _| !overrides.types.contains_key(&**key));
            let renamed = |(key, origins): (Name, _)| (overrides.rename.get(&*key).cloned().unwrap_or(key), origins);
            rows.origins = std::mem::take(&mut rows.origins).into_iter().map(renamed).collect();
            for (key, column) in std::mem::take(&mut rows.columns) {
                let key = overrides.rename.get(&*key).cloned().unwrap_or(key);
                if rows.columns.insert(key.clone(), column).is_some() {
                    return Err(source.error(format!("the manifest gives two properties the key `{key}`")));
                }
            }
        }
        Ok(())
    }
}

impl<'a> Loader<'a> {
    pub(super) fn new(reader: &'a GraphReader<'_>) -> Self {
        Self {
            builder: GraphBuilder::default(),
            needs: &reader.needs,
            dates: reader.dates,
            warnings: Vec::new(),
            flaws: Flaws::default(),
            total_bytes: 0,
            spaces: IndexMap::default(),
            numbered: Vec::new(),
            document_nodes: 0,
            additions: Additions::default(),
            keeps_origins: reader.keeps_spellings && reader.needs.is_whole_graph(),
            no_space: Space::default(),
            edge_ids: Space::default(),
            bytes_read: AtomicU64::new(0),
            progress: &*reader.progress,
        }
    }

    pub(crate) fn advance(&self, bytes: u64) {
        (self.progress)(
            (self.bytes_read.fetch_add(bytes, Ordering::Relaxed) + bytes).min(self.total_bytes),
            self.total_bytes,
        );
    }

    pub(crate) fn space(&self, name: &str) -> &Space {
        self.spaces.get(&name.to_lowercase()).map_or(&self.no_space, |(_, space)| space)
    }

    /// The spaces in which an id is looked up: the named one, or for [`ANY_SPACE`] all that have ids of their own.
    pub(crate) fn spaces(&self, name: &str) -> Vec<&Space> {
        if name != ANY_SPACE {
            return vec![self.space(name)];
        }
        let named = self.spaces.iter().filter(|(name, _)| !self.numbered.contains(name)).map(|(_, (_, space))| space);
        Some(named.collect::<Vec<_>>()).filter(|all| !all.is_empty()).unwrap_or_else(|| vec![&self.no_space])
    }

    /// Turns the raw cells of each column that `declared` names into values, and returns how each was read.
    pub(crate) fn type_columns(
        &mut self,
        rows: &mut Rows,
        marks: Marks,
        declared: impl Fn(&str) -> Option<Cells>,
    ) -> Result<Vec<Typed>, FileError> {
        let is_read = &|key: &str| self.needs.reads(key);
        let typing = Typing { dates: self.dates, marks, keeps_spellings: self.keeps_origins, is_read };
        type_columns(rows, declared, &typing, &mut self.warnings)
    }

    /// Registers the rows' ids from element `first` on, and drops the rows whose id is taken.
    fn register(rows: Rows, space: &mut Space, first: u32, flaws: &mut Flaws) -> Rows {
        let dropped = space.insert_all(&rows.ids, first);
        for (row, id) in dropped.iter().filter_map(|row| Some((*row, rows.ids.get(*row)?))) {
            flaws.note_error(Flaw::RepeatedId, || {
                rows.error(row, format!("the id {} is used twice", excerpt(&id.plain())))
            });
        }
        rows.without(&dropped)
    }

    fn add_columns(&mut self, rows: Rows, sort: Sort, first: u32) {
        self.builder.ids(sort).absorb(first, rows.ids);
        rows.columns.into_iter().for_each(|(key, column)| self.builder.column(sort, &key).absorb(first, column));
        for (key, origins) in rows.origins.iter().filter(|_| self.keeps_origins) {
            self.builder.origins(sort, key).append(first, origins);
        }
    }

    pub(crate) fn add_nodes(
        &mut self,
        rows: Rows,
        space: &str,
        repeats: Repeats,
        labels: impl Fn(&str) -> Vec<Name>,
    ) -> Result<(), FileError> {
        let first = self.builder.graph().count(Sort::Node);
        let (number, ids) =
            self.spaces.entry(space.to_lowercase()).or_insert_with(|| (self.builder.id_space(space), Space::default()));
        let (space, rows) = match repeats {
            Repeats::AreNone => (*number, rows),
            Repeats::AreFlaws => (*number, Self::register(rows, ids, first, &mut self.flaws)),
            Repeats::AreAll => {
                for (row, id) in rows.ids.iter().map(|(row, id)| (row, id.plain())) {
                    match ids.find(&id, &mut Cursor::default()) {
                        Some(node) => self.additions.add(node, &rows, row, Vec::new()),
                        None => self.flaws.note_error(Flaw::Dangling, || {
                            rows.error(row, format!("this row names the missing node {}", excerpt(&id)))
                        }),
                    }
                }
                return Ok(());
            }
            Repeats::AddToTheFirst => {
                let repeated = ids.insert_all(&rows.ids, first);
                for &row in &repeated {
                    let node = rows.ids.get(row).and_then(|id| ids.find(&id.plain(), &mut Cursor::default()));
                    let labels = labels(rows.spellings.name(rows.labelling.get(row)));
                    self.additions.add(node.expect("a repeated id has a node"), &rows, row, labels);
                }
                (*number, rows.without(&repeated))
            }
        };
        let sets: Vec<Option<u32>> = rows
            .spellings
            .iter()
            .map(|spelling| self.builder.label_set(labels(spelling).iter().map(|label| &**label)))
            .collect();
        for (run, spelling) in rows.labelling.iter() {
            self.builder
                .add_nodes(run.len(), sets[spelling as usize], space)
                .map_err(|error| rows.error(run.start, error))?;
        }
        self.add_columns(rows, Sort::Node, first);
        Ok(())
    }

    /// Adds nodes to the id space of documents, and returns the node that has the id of each row.
    pub(super) fn add_numbered_nodes(
        &mut self,
        rows: Rows,
        repeats: Repeats,
        labels: impl Fn(&str) -> Vec<Name>,
    ) -> Result<Vec<u32>, FileError> {
        let (first, ids) =
            (self.builder.graph().count(Sort::Node), (repeats != Repeats::AreNone).then(|| rows.ids.clone()));
        self.add_nodes(rows, "", repeats, labels)?;
        self.document_nodes = self.builder.graph().count(Sort::Node);
        let find = |id: ValueRef<'_>| self.space("").find(&id.plain(), &mut Cursor::default()).expect("it was added");
        Ok(ids
            .map_or_else(|| (first..self.document_nodes).collect(), |ids| ids.iter().map(|(_, id)| find(id)).collect()))
    }

    /// Adds nodes that have no ids. Each is known by its row's number, in an id space that no other table shares.
    pub(crate) fn add_unnamed_nodes(
        &mut self,
        mut rows: Rows,
        space: &str,
        labels: impl Fn(&str) -> Vec<Name>,
    ) -> Result<(), FileError> {
        rows.ids = Column::default();
        (0..rows.count()).for_each(|row| rows.ids.set(row, &ValueRef::Number(i64::from(row + 1).into())));
        let own = if space.is_empty() { format!("table{}", self.spaces.len() + 1) } else { space.to_owned() };
        self.numbered.push(own.to_lowercase());
        self.add_nodes(rows, &own, Repeats::AreFlaws, labels)
    }

    pub(crate) fn add_edges(&mut self, rows: Rows, label: impl Fn(&str) -> Option<Name>) -> Result<(), FileError> {
        let first = self.builder.graph().count(Sort::Edge);
        let mut rows = Self::register(rows, &mut self.edge_ids, first, &mut self.flaws);
        let labels: Vec<Option<u32>> = rows
            .spellings
            .iter()
            .map(|spelling| label(spelling).map(|label| self.builder.label(Sort::Edge, &label)))
            .collect();
        let runs = rows.labelling.iter().map(|(run, spelling)| (run.len(), labels[spelling as usize]));
        self.builder.absorb_edges(std::mem::take(&mut rows.ends), runs).map_err(|error| rows.error(0, error))?;
        self.add_columns(rows, Sort::Edge, first);
        Ok(())
    }

    /// Adds a document's nodes, and returns it with its edges, which may name nodes of files yet to be read.
    pub(super) fn add_document_nodes(&mut self, mut document: Document) -> Result<Document, FileError> {
        self.add_nodes(std::mem::take(&mut document.nodes), "", Repeats::AreFlaws, listed)?;
        self.document_nodes = self.builder.graph().count(Sort::Node);
        Ok(document)
    }

    pub(super) fn add_document_edges(&mut self, document: Document) -> Result<(), FileError> {
        let (mut rows, mut dropped) = (document.edges, Vec::new());
        for (row, ids) in (0..).zip(&document.ends) {
            let [from, to] = ids.each_ref().map(|id| self.space("").find(id, &mut Cursor::default()));
            let ends = from.zip(to).unwrap_or_else(|| {
                let missing = excerpt(&ids[usize::from(from.is_some())]);
                self.flaws.note_error(Flaw::Dangling, || {
                    rows.error(row, format!("this edge names the missing node {missing}"))
                });
                dropped.push(row);
                (0, 0)
            });
            rows.ends.push(ends);
        }
        self.add_edges(rows.without(&dropped), |spelling| listed(spelling).pop())
    }

    pub(super) fn finish(mut self, may_skip: bool, paths: Vec<PathBuf>) -> Result<LoadedGraph, FileError> {
        let skipped_rows = self.flaws.settle(may_skip, &mut self.warnings)?;
        for (key, file) in self.additions.apply(&mut self.builder).into_iter().filter(|(key, _)| self.needs.reads(key))
        {
            let message = format!("some nodes have several values of `{key}`, which rules see as one list");
            self.warnings.push(Warning::new(file, message));
        }
        self.warnings.dedup();
        Ok(LoadedGraph {
            graph: self.builder.finish(),
            warnings: self.warnings,
            skipped_rows,
            paths,
            files: Vec::new(),
        })
    }
}
