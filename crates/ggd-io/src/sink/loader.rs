//! Puts rows into the graph store, resolving ids and noting the rows that cannot go in.

use std::sync::atomic::{AtomicU64, Ordering};

use ggd_model::store::{Column, GraphBuilder};
use ggd_model::{Graph, Name, Sort, ValueRef};
use indexmap::IndexMap;

use super::additions::Additions;
use super::flaws::{Flaw, Flaws};
use super::ids::{ANY_SPACE, Cursor, Space};
use super::infer::{Typed, Typing, type_columns};
use super::needs::Needs;
use super::rows::Rows;
use crate::cells::{Cells, DateOrder, Marks};
use crate::error::excerpt;
use crate::{FileError, Warning};

/// What a [`Loader`] is told by whoever reads.
pub(crate) struct Settings<'a> {
    pub(crate) needs: &'a Needs,
    pub(crate) dates: Option<DateOrder>,
    pub(crate) keeps_spellings: bool,
    /// Hears how many bytes have been read, and of how many.
    pub(crate) progress: &'a (dyn Fn(u64, u64) + Send + Sync),
}

/// What a [`Loader`] has made.
pub(crate) struct Loaded {
    pub(crate) graph: Graph,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) skipped_rows: u64,
}

/// A graph that is being built. Every format hands its rows to one.
pub(crate) struct Loader<'a> {
    pub(crate) builder: GraphBuilder,
    pub(crate) needs: &'a Needs,
    dates: Option<DateOrder>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) flaws: Flaws,
    pub(crate) total_bytes: u64,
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

impl<'a> Loader<'a> {
    pub(crate) fn new(Settings { needs, dates, keeps_spellings, progress }: Settings<'a>) -> Self {
        Self {
            builder: GraphBuilder::default(),
            needs,
            dates,
            warnings: Vec::new(),
            flaws: Flaws::default(),
            total_bytes: 0,
            spaces: IndexMap::default(),
            numbered: Vec::new(),
            document_nodes: 0,
            additions: Additions::default(),
            keeps_origins: keeps_spellings && needs.is_whole_graph(),
            no_space: Space::default(),
            edge_ids: Space::default(),
            bytes_read: AtomicU64::new(0),
            progress,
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
        let named: Vec<&Space> = named.collect();
        if named.is_empty() { vec![&self.no_space] } else { named }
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
        for (key, column) in rows.columns {
            self.builder.column(sort, &key).absorb(first, column);
        }
        if self.keeps_origins {
            for (key, origins) in &rows.origins {
                self.builder.origins(sort, key).append(first, origins);
            }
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
    pub(crate) fn add_numbered_nodes(
        &mut self,
        rows: Rows,
        repeats: Repeats,
        labels: impl Fn(&str) -> Vec<Name>,
    ) -> Result<Vec<u32>, FileError> {
        let first = self.builder.graph().count(Sort::Node);
        let ids = if repeats == Repeats::AreNone { None } else { Some(rows.ids.clone()) };
        self.add_nodes(rows, "", repeats, labels)?;
        self.document_nodes = self.builder.graph().count(Sort::Node);
        let find = |id: ValueRef<'_>| self.space("").find(&id.plain(), &mut Cursor::default()).expect("it was added");
        Ok(match ids {
            Some(ids) => ids.iter().map(|(_, id)| find(id)).collect(),
            None => (first..self.document_nodes).collect(),
        })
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
        let space_name = if space.is_empty() { format!("table{}", self.spaces.len() + 1) } else { space.to_owned() };
        self.numbered.push(space_name.to_lowercase());
        self.add_nodes(rows, &space_name, Repeats::AreFlaws, labels)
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

    /// The graph, unless there were bad rows that may not be skipped.
    pub(crate) fn finish(mut self, may_skip: bool) -> Result<Loaded, FileError> {
        let skipped_rows = self.flaws.settle(may_skip, &mut self.warnings)?;
        for (key, file) in self.additions.apply(&mut self.builder) {
            if self.needs.reads(&key) {
                let message = format!("some nodes have several values of `{key}`, which rules see as one list");
                self.warnings.push(Warning::new(file, message));
            }
        }
        self.warnings.dedup();
        Ok(Loaded { graph: self.builder.finish(), warnings: self.warnings, skipped_rows })
    }
}
