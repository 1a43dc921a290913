//! Refuses an example that is no well-formed graph or relation. What is written twice would be counted twice.

use std::hash::Hash;

use ggd_model::{GraphRecords, Relation};
use rustc_hash::FxHashSet;

use crate::rejection::reject;
use crate::{Checked, Rejection, require};

fn first_repeated<T: Copy + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().find(|item| !seen.insert(*item))
}

/// A repeated key needs no check here: the records cannot hold one, and their reader refuses it.
pub(crate) fn require_graph(graph: &GraphRecords, single_label: bool) -> Checked {
    let mut node_ids = FxHashSet::default();
    for node in &graph.nodes {
        require(node_ids.insert(&node.id), || format!("two nodes have the id `{}`", node.id))?;
        if node.labels.len() < 2 {
            continue;
        }
        if let Some(label) = first_repeated(&node.labels) {
            return reject(format!("the node `{}` has the label `{label}` twice", node.id));
        }
        require(!single_label, || format!("a node has two labels: `{}`", node.id))?;
    }
    if let Some(id) = first_repeated(graph.edges.iter().map(|edge| &edge.id)) {
        return reject(format!("two edges have the id `{id}`"));
    }
    let mut ends = graph.edges.iter().flat_map(|edge| [&edge.from, &edge.to]);
    ends.try_for_each(|id| require(node_ids.contains(id), || format!("no node has the id `{id}`")))
}

pub(crate) fn require_relation(relation: &Relation) -> Checked {
    let rows = &relation.rows;
    require(rows.windows(2).all(|pair| pair[0].len() == pair[1].len()), || "the rows differ in length")?;
    require(rows.iter().all(|row| !row.is_empty()), || "a row is empty")?;
    if let Some(row) = first_repeated(rows) {
        let cells: Vec<String> = row.iter().map(ToString::to_string).collect();
        return reject(format!("the relation has the row ({}) twice", cells.join(", ")));
    }
    rows.iter().flatten().try_for_each(|cell| cell.check_spelling().map_err(|error| Rejection::new(error.to_string())))
}
