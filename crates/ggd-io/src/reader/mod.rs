//! The last layer: finds files, gives each to its format, and returns a graph, a relation, a table or triples.

mod discover;
pub(crate) mod gold;
mod graph;
pub(crate) mod rdf;
mod relation;
mod report;
mod table;

pub use self::graph::{GraphReader, LoadedGraph};
pub use self::relation::{LoadedRelation, read_relation, read_relation_from};
pub use self::report::{FileReport, to_manifest};
pub use self::table::{LoadedTable, read_table, read_table_from};
