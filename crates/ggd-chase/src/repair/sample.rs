//! Small inputs for the unit tests of repair.

use ggd_model::{EdgeRecord, Graph, GraphRecords, NodeRecord, RuleSet};

use super::{Obstacle, Repairer};

/// A node is its id, its label and its value under `p`. An edge is its start, its label and its end.
pub(super) fn graph(nodes: &[(&str, &str, Option<i64>)], edges: &[(&str, &str, &str)]) -> Graph {
    let nodes = nodes.iter().map(|&(id, label, value)| NodeRecord {
        id: id.into(),
        labels: vec![label.into()],
        properties: value.map(|value| ("p".into(), value.into())).into_iter().collect(),
    });
    let edges = edges.iter().enumerate().map(|(number, &(from, label, to))| EdgeRecord {
        id: format!("e{number}"),
        label: Some(label.into()),
        from: from.into(),
        to: to.into(),
        ..EdgeRecord::default()
    });
    GraphRecords { nodes: nodes.collect(), edges: edges.collect() }.to_graph().unwrap()
}

pub(super) fn rules(text: &str) -> RuleSet {
    text.parse().unwrap()
}

/// Why the violations that a repair leaves are left.
pub(super) fn obstacles(repairer: Repairer<'_>) -> Vec<Obstacle> {
    repairer.run().unresolved().map(|left| left.obstacle.clone()).collect()
}
