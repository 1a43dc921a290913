//! Writes graphs so that they read back with their types, and rules for outside tools.

mod cypher;
mod graphml;
mod json;
mod neo4j;
pub(crate) mod rdf;
pub(crate) mod regex;
mod smtlib;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use ggd_model::{Graph, Number, Sort, ValueRef};
use oxrdfio::RdfFormat;
use rustc_hash::FxHashSet;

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

/// Gives each edge an id: its own, or else one that no edge has.
fn edge_ids(graph: &Graph) -> impl Fn(u32) -> String {
    let ids = graph.id_column(Sort::Edge).iter().filter_map(|(_, id)| id.as_text());
    let taken: FxHashSet<&str> = ids.map(|id| id.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    let prefix = (1..)
        .map(|length| "e".repeat(length))
        .find(|prefix| !taken.contains(prefix.as_str()))
        .expect("the prefixes never run out");
    move |edge| graph.id(Sort::Edge, edge).unwrap_or_else(|| format!("{prefix}{}", edge + 1))
}

/// A value as text: as the input spelt it, if that is a plain number or an ISO date and means the same.
fn spelt<'g>(graph: &'g Graph, sort: Sort, element: u32, key: &str, value: &ValueRef<'g>) -> Cow<'g, str> {
    let is_same = |spelling: &Cow<'_, str>| match value {
        ValueRef::Number(number) => {
            spelling.parse::<serde_json::Number>().is_ok() && spelling.parse::<Number>().is_ok_and(|own| own == *number)
        }
        ValueRef::Date(date) => {
            !spelling.contains(char::is_whitespace) && spelling.parse().is_ok_and(|own: ggd_model::Date| own == *date)
        }
        _ => false,
    };
    graph.origin(sort, element, key).spelling.filter(is_same).unwrap_or_else(|| value.plain())
}
