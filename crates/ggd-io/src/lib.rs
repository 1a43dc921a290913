//! Reads and writes the files that people have: rules in several notations, and graphs in many.
//!
//! ```
//! use ggd_io::GraphReader;
//! use ggd_model::Sort;
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("City.csv"), "id;name;area\nnl-1;Delft;24,06\n")?;
//!
//! let graph = GraphReader::new().read(&[folder.path()])?.graph;
//! assert_eq!(graph.node_record(0).to_string(), r#"(`nl-1`:City {id: "nl-1", name: "Delft", area: 24.06})"#);
//! assert_eq!(graph.count(Sort::Edge), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default features `parquet` and `graphml` bring the readers of those formats. Without one, such a file is an
//! error that names the feature.

mod cells;
mod error;
mod formats;
mod frame;
mod input;
mod json;
mod links;
mod output;
#[doc(hidden)]
pub mod rdf;
mod reader;
mod remedy;
mod rules;
mod sink;
mod source;
mod write;

pub use cells::DateOrder;
pub use error::{FileError, Warning};
pub use json::value_to_json;
pub use links::{Links, Score};
pub use output::{AtomicFile, SheetWriter, discard_unfinished_output};
pub use rdf::FileMap;
pub use reader::{
    FileReport, GraphReader, LoadedGraph, LoadedRelation, LoadedTable, read_relation, read_table, to_manifest,
};
#[doc(hidden)]
pub use remedy::Message;
pub use remedy::Remedy;
pub use rules::{RuleFiles, read_rules};
pub use source::read_text;
pub use write::{
    CypherDialect, CypherError, GraphFormat, SmtlibError, graph_to_json, to_cypher, to_smtlib, try_to_smtlib,
    write_graph, write_graph_to,
};

/// What headers and samples say about tables, for `ggd-sql`. It may change in any release.
#[doc(hidden)]
pub mod catalog {
    pub use crate::cells::Cells;
    pub use crate::formats::table::{Dialect, EdgeRole, End, Field, NodeRole, Part, Table};
    pub use crate::output::Staged;
}

/// Readers for what is in memory, for the Python module. It may change in any release.
#[doc(hidden)]
pub mod memory {
    pub use crate::frame::{Frame, NamedFrame};
    pub use crate::input::Input;
    pub use crate::json::to_value;
    pub use crate::reader::{read_relation_from, read_table_from};
    pub use crate::rules::{read_rules_from, read_rules_with};
}

/// Regular expressions for other engines, for `ggd-sql`. It may change in any release.
#[doc(hidden)]
pub mod regex {
    pub use crate::write::regex::{RegexLibrary, Unportable, portable_regex};
}
