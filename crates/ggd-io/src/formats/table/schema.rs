//! What is known of a table: its files, its columns, and how a row is a node or an edge.

use ggd_model::{Name, Sort};

use super::dialect::Dialect;
use crate::cells::{Cells, Marks};
use crate::formats::Overrides;
use crate::sink::Repeats;
use crate::source::Source;

/// One or more files with the same columns, and what the columns mean.
#[derive(Clone, Debug)]
pub struct Table {
    /// The files.
    pub parts: Vec<Part>,
    /// The columns.
    pub fields: Vec<Field>,
    /// How a row is a node, if it can be one.
    pub node: Option<NodeRole>,
    /// How a row is an edge, if it can be one. Where it can be both, it is an edge if it has a start.
    pub edge: Option<EdgeRole>,
    /// Cells that stand for no value, besides the empty one.
    pub missing: Vec<String>,
    /// Whether its role is a guess, which neither its header nor its name states.
    pub(crate) is_plain: bool,
    /// The decimal marks that its first rows show, in any column.
    pub(crate) marks: Marks,
    /// What stands between the items of a list.
    pub(crate) array_separator: char,
    pub(crate) repeats: Repeats,
}

impl Table {
    /// Whether its nodes are its own. Otherwise its rows add values to those of another table.
    pub(crate) fn is_of_new_nodes(&self) -> bool {
        self.repeats != Repeats::AreAll
    }

    /// The labels that all its nodes, or all its edges, have and no others.
    pub(crate) fn only_labels(&self, sort: Sort) -> Option<&[Name]> {
        match sort {
            Sort::Node => {
                let node = self.node.as_ref().filter(|node| node.label_columns.is_empty() && self.is_of_new_nodes());
                node.map(|node| node.labels.as_slice())
            }
            Sort::Edge => {
                self.edge.as_ref().filter(|edge| edge.label_column.is_none()).map(|edge| edge.label.as_slice())
            }
        }
    }

    /// The columns that hold ids, labels and the ends of edges.
    pub(crate) fn role_columns(&self) -> Vec<usize> {
        let of_nodes = self.node.iter().flat_map(|node| node.id.iter().chain(&node.label_columns).copied());
        let of_edges = self
            .edge
            .iter()
            .flat_map(|edge| edge.ends.iter().map(|end| end.column).chain(edge.id).chain(edge.label_column));
        of_nodes.chain(of_edges).collect()
    }

    pub(crate) fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        [self.node.as_ref().map(|_| Sort::Node), self.edge.as_ref().map(|_| Sort::Edge)].into_iter().flatten()
    }

    /// The columns that hold properties, with their positions and keys.
    ///
    /// Where a table of nodes and edges has a key twice, as APOC's can, the edges' is the one after their start.
    pub fn keyed(&self, sort: Sort) -> impl Iterator<Item = (usize, &Field, &Name)> {
        let start = self.node.as_ref().and(self.edge.as_ref()).map(|edge| edge.ends[0].column);
        let all = || self.fields.iter().enumerate().filter_map(|(at, field)| Some((at, field, field.key.as_ref()?)));
        let belongs = move |at: usize| start.is_none_or(|start| (at > start) == (sort == Sort::Edge));
        all().filter(move |(at, _, key)| belongs(*at) || !all().any(|(other, _, twin)| twin == *key && belongs(other)))
    }
}

/// One file of a [`Table`].
#[derive(Clone, Debug)]
pub struct Part {
    /// The file.
    pub source: Source,
    /// How it is written, or `None` for Parquet and frames.
    pub dialect: Option<Dialect>,
    /// The cells of the last columns, which the names of its folders give.
    pub(crate) partition: Vec<String>,
    pub(crate) overrides: Overrides,
}

/// A column.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name in the header.
    pub heading: String,
    /// The key of the property that it holds, if it holds one.
    pub key: Option<Name>,
    /// How its cells are read.
    pub cells: Cells,
    /// Whether that is a guess from a sample.
    pub is_guessed: bool,
    /// Words that stand for no value in this column.
    pub nulls: Vec<String>,
    /// The type that a Neo4j header gives it.
    pub(crate) declared: Option<String>,
    /// How its cells were read, if they were.
    pub(crate) settled: Option<Cells>,
    /// Whether it was not read, and holds more than whole numbers.
    pub(crate) may_be_text: bool,
}

impl Field {
    pub(crate) fn new(heading: &str, key: Option<Name>, cells: Cells) -> Self {
        let heading = heading.to_owned();
        Self {
            heading,
            key,
            cells,
            is_guessed: false,
            nulls: Vec::new(),
            declared: None,
            settled: None,
            may_be_text: false,
        }
    }
}

/// How a row is a node.
#[derive(Clone, Debug, Default)]
pub struct NodeRole {
    /// The column of ids. Without one a row is known by its number.
    pub id: Option<usize>,
    /// The group within which ids are unique.
    pub space: String,
    /// The labels of every row.
    pub labels: Vec<Name>,
    /// The columns that list more labels.
    pub label_columns: Vec<usize>,
    /// What stands between the labels in such a column.
    pub label_separator: char,
}

/// How a row is an edge.
#[derive(Clone, Debug)]
pub struct EdgeRole {
    /// The column of ids.
    pub id: Option<usize>,
    /// The start and the end.
    pub ends: [End; 2],
    /// The label of a row that has none of its own.
    pub label: Option<Name>,
    /// The column of labels.
    pub label_column: Option<usize>,
    /// Whether each row is also an edge the other way.
    pub both_ways: bool,
    /// Whether an id that no node has brings one into being.
    pub(crate) implies_nodes: bool,
}

impl EdgeRole {
    pub(crate) fn new(ends: [End; 2], label: Option<Name>) -> Self {
        Self { id: None, ends, label, label_column: None, both_ways: false, implies_nodes: false }
    }
}

/// A column of node ids.
#[derive(Clone, Debug)]
pub struct End {
    /// The column.
    pub column: usize,
    /// The group that the ids belong to.
    pub space: String,
}
