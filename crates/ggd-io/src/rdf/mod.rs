//! What reading and writing RDF share: the store of triples, the parsers, literals, and the names that `ggd` makes up.

mod calendar;
mod datatypes;
mod durations;
mod files;
mod lines;
mod literals;
mod map;
mod names;
mod ntriples;
mod numbers;
mod parse;
mod scales;
mod triples;

pub use self::calendar::Clock;
pub use self::datatypes::{DATATYPES, Datatype, Family, NAME_REST, NAME_START, XSD};
pub use self::files::{Glance, RdfFiles, Statements};
pub use self::literals::Literal;
pub(crate) use self::literals::{literal_of, value_of};
pub use self::map::FileMap;
pub(crate) use self::names::{BARE_EDGE, BARE_NODE, iri_for_id, iri_for_name, own_id};
pub use self::names::{SUBCLASS_OF, TYPE, keys, local_name};
pub use self::numbers::{INFINITY, Precision};
pub(crate) use self::parse::read_all;
pub use self::scales::Scale;
pub use self::triples::{TermId, Triples, is_blank, is_iri};
pub use crate::write::rdf::{class_iri, literal_spellings, predicate_iri};
