//! What the writers of graphs share: ids for edges, and the spelling of values.

use std::borrow::Cow;

use ggd_model::{Graph, Number, Sort, ValueRef};
use rustc_hash::FxHashSet;

/// Gives each edge an id: its own, or else one that no edge has.
pub(super) fn edge_ids(graph: &Graph) -> impl Fn(u32) -> String {
    let ids = graph.id_column(Sort::Edge).iter().filter_map(|(_, id)| id.as_text());
    let taken: FxHashSet<&str> = ids.map(|id| id.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    let prefix = (1..)
        .map(|length| "e".repeat(length))
        .find(|prefix| !taken.contains(prefix.as_str()))
        .expect("the prefixes never run out");
    move |edge| graph.id(Sort::Edge, edge).unwrap_or_else(|| format!("{prefix}{}", edge + 1))
}

/// A value as text: as the input spelt it, if that is a plain number or an ISO date and means the same.
pub(super) fn spelt<'g>(graph: &'g Graph, sort: Sort, element: u32, key: &str, value: &ValueRef<'g>) -> Cow<'g, str> {
    let is_same = |spelling: &Cow<'_, str>| match value {
        ValueRef::Number(number) => {
            spelling.parse::<serde_json::Number>().is_ok()
                && spelling.parse::<Number>().is_ok_and(|read| read == *number)
        }
        ValueRef::Date(date) => {
            !spelling.contains(char::is_whitespace) && spelling.parse().is_ok_and(|read: ggd_model::Date| read == *date)
        }
        _ => false,
    };
    graph.origin(sort, element, key).spelling.filter(is_same).unwrap_or_else(|| value.plain())
}
