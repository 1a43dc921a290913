//! IRIs for labels, keys and ids that have none, and the way back.

use std::borrow::Cow;

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const NAMES: &str = "urn:ggd:name#";
const IDS: &str = "urn:ggd:id#";
/// The class of a node that would otherwise be in no triple. It gives no label.
pub(crate) const BARE_NODE: &str = "urn:ggd:Node";
/// The predicate of an edge without a label.
pub(crate) const BARE_EDGE: &str = "urn:ggd:edge";

pub(super) const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

fn decoded<'i>(iri: &'i str, prefix: &str) -> Option<Cow<'i, str>> {
    percent_decode_str(iri.strip_prefix(prefix)?).decode_utf8().ok()
}

fn iri_for(text: &str, prefix: &str) -> NamedNode {
    // `Person:1` is an IRI by the letter, but nobody means it as one.
    let is_meant = text.contains("://")
        || ["urn:", "mailto:", "tag:", "tel:", "doi:"].iter().any(|scheme| text.starts_with(scheme));
    let minted = || NamedNode::new_unchecked(format!("{prefix}{}", utf8_percent_encode(text, RESERVED)));
    NamedNode::new(text).ok().filter(|_| is_meant).unwrap_or_else(minted)
}

pub(crate) fn iri_for_name(name: &str) -> NamedNode {
    iri_for(name, NAMES)
}

pub(crate) fn iri_for_id(id: &str) -> NamedNode {
    iri_for(id, IDS)
}

/// The id that an IRI was made up for.
pub(crate) fn own_id(iri: &str) -> Option<Cow<'_, str>> {
    decoded(iri, IDS)
}

pub(crate) fn local_name(iri: &str) -> Cow<'_, str> {
    decoded(iri, NAMES)
        .unwrap_or_else(|| iri.rsplit(['#', '/']).next().filter(|name| !name.is_empty()).unwrap_or(iri).into())
}
