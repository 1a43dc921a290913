//! The formats of graph files.

use oxrdfio::RdfFormat;

use super::manifest::Overrides;
use crate::FileError;
use crate::source::Source;

/// A file, and how it is to be read.
#[derive(Clone)]
pub(crate) struct File {
    pub(crate) source: Source,
    pub(crate) format: Format,
    pub(crate) overrides: Overrides,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Table,
    Parquet,
    Frame,
    Json,
    Graphml,
    Rdf(RdfFormat),
    /// A format that is known by this name, and is not read.
    Foreign(&'static str),
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Parquet => "Parquet",
            Self::Frame => "table in memory",
            Self::Json => "JSON",
            Self::Graphml => "GraphML",
            Self::Rdf(syntax) => syntax.name(),
            Self::Foreign(name) => name,
        }
    }

    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Table | Self::Parquet | Self::Frame)
    }

    /// The error for a format that is not read.
    pub(crate) fn refusal(self, source: &Source) -> FileError {
        source
            .error(format!("this is {}, which ggd does not read", self.name()))
            .with_help("export the graph as GraphML, as CSV tables of nodes and edges, or as RDF")
    }
}
