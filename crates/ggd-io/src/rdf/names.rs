//! IRIs for labels, keys and ids that have none, and the way back.

use std::borrow::Cow;

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// `rdf:type`.
pub const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
/// `rdfs:subClassOf`.
pub const SUBCLASS_OF: &str = "http://www.w3.org/2000/01/rdf-schema#subClassOf";

/// The keys of a term's node, where literals are nodes. All but the first three are there only if a rule reads them.
pub mod keys {
    /// What a literal stands for.
    pub const VALUE: &str = "value";
    /// The IRI of a literal's datatype. Only literals have it.
    pub const DATATYPE: &str = "datatype";
    /// A literal's language tag, in lower case.
    pub const LANGUAGE: &str = "language";
    /// The text of an IRI or a literal.
    pub const LEXICAL: &str = "lexical";
    /// True of a blank node.
    pub const BLANK: &str = "blank";
    /// True of a literal that does not fit its datatype.
    pub const MALFORMED: &str = "malformed";
    /// The name of the [`Scale`](crate::rdf::Scale) on which a literal that is no number lies.
    pub const SCALE: &str = "scale";
    /// Its place on that scale.
    pub const ORDER: &str = "order";
    /// The float that an integer or a decimal is promoted to.
    pub const AS_FLOAT: &str = "as_float";
    /// The double that it is promoted to.
    pub const AS_DOUBLE: &str = "as_double";
    /// The seconds that a duration lasts from each of the four days by which XSD orders durations.
    pub const SPANS: [&str; 4] = [ORDER, "span2", "span3", "span4"];
    /// The years and months of a duration, in months.
    pub const MONTHS: &str = "months";
    /// The keys of [`Literal::measures`](crate::rdf::Literal::measures).
    pub const MEASURES: [&str; 6] = [AS_FLOAT, AS_DOUBLE, SPANS[1], SPANS[2], SPANS[3], MONTHS];
}

const NAMES: &str = "urn:ggd:name#";
const IDS: &str = "urn:ggd:id#";
/// The class of a node that would otherwise be in no triple. It gives no label.
pub(crate) const BARE_NODE: &str = "urn:ggd:Node";
/// The predicate of an edge without a label.
pub(crate) const BARE_EDGE: &str = "urn:ggd:edge";

pub(crate) const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

fn decoded<'i>(iri: &'i str, prefix: &str) -> Option<Cow<'i, str>> {
    percent_decode_str(iri.strip_prefix(prefix)?).decode_utf8().ok()
}

fn iri_for(text: &str, prefix: &str) -> NamedNode {
    // `Person:1` is an IRI by the letter, but nobody means it as one.
    let is_meant = text.contains("://")
        || ["urn:", "mailto:", "tag:", "tel:", "doi:"].iter().any(|scheme| text.starts_with(scheme));
    let minted = || NamedNode::new_unchecked(format!("{prefix}{}", utf8_percent_encode(text, RESERVED)));
    match NamedNode::new(text) {
        Ok(iri) if is_meant => iri,
        _ => minted(),
    }
}

pub(crate) fn iri_for_name(name: &str) -> NamedNode {
    iri_for(name, NAMES)
}

pub(crate) fn iri_for_id(id: &str) -> NamedNode {
    iri_for(id, IDS)
}

/// The id that an IRI was made up for.
pub(crate) fn id_in_iri(iri: &str) -> Option<Cow<'_, str>> {
    decoded(iri, IDS)
}

/// What follows the last `#` or `/`.
pub fn local_name(iri: &str) -> Cow<'_, str> {
    decoded(iri, NAMES)
        .unwrap_or_else(|| iri.rsplit(['#', '/']).next().filter(|name| !name.is_empty()).unwrap_or(iri).into())
}
