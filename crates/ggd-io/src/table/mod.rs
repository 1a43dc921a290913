//! Tables of nodes or edges: Neo4j, APOC, Gremlin and LDBC files, and plain ones.

mod blocks;
mod cells;
mod dates;
mod dialect;
mod header;
mod infer;
mod layout;
mod load;
mod numbers;

use ggd_model::{Name, Sort};

pub(crate) use self::blocks::for_each_row;
pub use self::cells::Cells;
pub(crate) use self::cells::{raw, whole_number};
pub use self::dialect::Dialect;
pub(crate) use self::dialect::sniff;
pub(crate) use self::header::EDGE_ID;
pub(crate) use self::infer::{Typing, type_columns};
pub(crate) use self::layout::lay_out;
pub(crate) use self::load::{load, sample};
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
}

impl Table {
    /// The columns that hold properties, with their positions and keys.
    ///
    /// Where a table of nodes and edges has a key twice, as APOC's can, the edges' is the one after their start.
    pub fn keyed(&self, sort: Sort) -> impl Iterator<Item = (usize, &Field, &Name)> {
        let start = self.edge.as_ref().filter(|_| self.node.is_some()).map(|edge| edge.ends[0].column);
        let all = || self.fields.iter().enumerate().filter_map(|(at, field)| Some((at, field, field.key.as_ref()?)));
        let is_own = move |at: usize| start.is_none_or(|start| (at > start) == (sort == Sort::Edge));
        all().filter(move |(at, _, key)| is_own(*at) || !all().any(|(other, _, twin)| twin == *key && is_own(other)))
    }
}

/// One file of a [`Table`].
#[derive(Clone, Debug)]
pub struct Part {
    /// The file.
    pub source: Source,
    /// How it is written, or `None` for Parquet.
    pub dialect: Option<Dialect>,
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
}

/// A column of node ids.
#[derive(Clone, Debug)]
pub struct End {
    /// The column.
    pub column: usize,
    /// The group that the ids belong to.
    pub space: String,
}
