//! RDF files as triples, and triples as a graph.

mod graph;
mod lines;
mod map;
mod ntriples;
pub(crate) mod parse;
mod terms;

pub(crate) use self::graph::{Mapping, add};
pub use self::map::FileMap;
pub(crate) use self::parse::read_all;
