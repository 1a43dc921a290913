//! Writes graphs so that they read back with their types, and rules for outside tools.

mod cypher;
mod graphml;
mod json;
mod neo4j;
pub(crate) mod rdf;
pub(crate) mod regex;
mod smtlib;
mod spelling;

use std::io::{self, Write};
use std::path::Path;

use ggd_model::Graph;
use oxrdfio::RdfFormat;

pub use self::cypher::{CypherDialect, CypherError, to_cypher};
pub use self::json::graph_to_json;
pub use self::smtlib::{SmtlibError, to_smtlib, try_to_smtlib};
use crate::{AtomicFile, FileError};

/// A format in which graphs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    /// The JSON of `ggd`.
    Json,
    /// GraphML.
    Graphml,
    /// A folder of CSV files for `neo4j-admin import`.
    Neo4j,
    /// RDF as N-Triples.
    NTriples,
    /// RDF as Turtle.
    Turtle,
}

impl GraphFormat {
    /// The format that a path suggests: by its extension, or a folder of CSV files if it has none.
    pub fn of_path(path: &Path) -> Option<Self> {
        match &*crate::source::Source::unopened(path).stem_and_extension().1 {
            "json" => Some(Self::Json),
            "graphml" | "xml" => Some(Self::Graphml),
            "nt" => Some(Self::NTriples),
            "ttl" => Some(Self::Turtle),
            "" => Some(Self::Neo4j),
            _ => None,
        }
    }
}

/// Writes a graph to a file, or for [`GraphFormat::Neo4j`] to a folder. It appears whole or not at all.
///
/// A file whose name ends in `.gz` is gzipped.
pub fn write_graph(graph: &Graph, format: GraphFormat, path: impl AsRef<Path>) -> Result<(), FileError> {
    let path = path.as_ref();
    if format == GraphFormat::Neo4j {
        return neo4j::write(graph, path).map_err(|error| crate::output::cannot_write(path.display(), &error));
    }
    let mut file = AtomicFile::create(path)?;
    let written = if path.extension().is_some_and(|extension| extension == "gz") {
        let mut packed = io::BufWriter::new(flate2::write::GzEncoder::new(&mut file, flate2::Compression::fast()));
        write_graph_to(graph, format, &mut packed).and_then(|()| packed.into_inner()?.finish().map(drop))
    } else {
        write_graph_to(graph, format, &mut file)
    };
    written.map_err(|error| file.error(&error))?;
    file.commit()
}

/// Writes a graph to a stream, which a folder of CSV files cannot be.
pub fn write_graph_to(graph: &Graph, format: GraphFormat, out: &mut impl Write) -> io::Result<()> {
    match format {
        GraphFormat::Json => json::write(graph, out),
        GraphFormat::Graphml => graphml::write(graph, out),
        GraphFormat::NTriples => rdf::write(graph, RdfFormat::NTriples, out),
        GraphFormat::Turtle => rdf::write(graph, RdfFormat::Turtle, out),
        GraphFormat::Neo4j => Err(io::Error::other("Neo4j CSV is a folder of files; name one with `-o`")),
    }
}
