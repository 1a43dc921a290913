//! What reading and writing RDF share: the store of triples, literals, and the names that `ggd` makes up.
//!
//! These are to RDF what `cells` is to tables. For `ggd-shacl`, it also exports the readers of RDF from later layers.

mod calendar;
mod datatypes;
mod durations;
mod literals;
mod names;
mod numbers;
mod scales;
mod triples;

pub use self::calendar::Clock;
pub use self::datatypes::{DATATYPES, Datatype, Family, NAME_REST, NAME_START, XSD};
pub use self::literals::Literal;
pub(crate) use self::literals::{literal_of, value_of};
pub(crate) use self::names::{BARE_EDGE, BARE_NODE, RESERVED, id_in_iri, iri_for_id, iri_for_name};
pub use self::names::{SUBCLASS_OF, TYPE, keys, local_name};
pub use self::numbers::{INFINITY, Precision};
pub use self::scales::Scale;
pub(crate) use self::triples::Blanks;
pub use self::triples::{TermId, Triples, is_blank, is_iri};
pub use crate::formats::rdf::FileMap;
pub use crate::reader::rdf::{RdfFiles, RdfProbe, Statements};
pub use crate::write::rdf::{class_iri, literal_spellings, predicate_iri};
