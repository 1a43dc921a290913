//! What reading and writing RDF share: the parser, literals as values, and the names that `ggd` makes up.

mod literals;
mod names;
mod parse;

pub(crate) use self::literals::{literal_of, value_of};
pub(crate) use self::names::{BARE_EDGE, BARE_NODE, iri_for_id, iri_for_name, local_name, own_id};
pub(crate) use self::parse::for_each_triple;
