//! The headings that stand for the ends of an edge.

/// Headings of an edge's ends, and whether they mean nothing else.
pub(super) const ENDS: [(&str, &str, bool); 12] = [
    ("source", "target", true),
    ("src", "dst", true),
    ("src", "dest", true),
    ("fromnode", "tonode", true),
    ("startnode", "endnode", true),
    ("node1", "node2", true),
    ("id1", "id2", true),
    ("head", "tail", true),
    ("subject", "object", true),
    ("source", "destination", false),
    ("from", "to", false),
    ("start", "end", false),
];

pub(super) fn letters(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn position(header: &[String], name: &str) -> Option<usize> {
    header.iter().map(|heading| letters(heading)).position(|word| word == name || word.strip_suffix("id") == Some(name))
}

pub(super) fn has_ends(header: &[String]) -> bool {
    ENDS.iter().any(|(from, to, _)| position(header, from).and(position(header, to)).is_some())
}
