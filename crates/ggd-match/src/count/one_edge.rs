//! A side that is one edge from the shared node. Its rows are those of an adjacency, so it needs no matcher.

use ggd_model::{Sort, Var};

use crate::query::Query;
use crate::stored::Stored;
use crate::view::LabelId;
use crate::view::{Direction, Link, View};

#[derive(PartialEq, Eq)]
pub(super) struct OneEdge {
    pub shared: Var,
    direction: Direction,
    label: Option<LabelId>,
    /// Those labels of the other end that some node lacks.
    wanted: Vec<LabelId>,
}

impl OneEdge {
    /// The side that a query is, if it is of one edge, and the variable of its other end.
    pub fn of(query: &Query, shared: Var, view: &Stored<'_>) -> Option<(Self, Var)> {
        let [edge] = &query.edges[..] else { return None };
        let (direction, end) = if edge.from == shared { (Direction::Out, edge.to) } else { (Direction::In, edge.from) };
        if end == shared
            || ![edge.from, edge.to].contains(&shared)
            || query.nodes.len() != 2
            || !query.checks.is_empty()
        {
            return None;
        }
        let labels = query.labels.iter().filter(|(var, _)| *var == end).map(|(_, label)| *label);
        let wanted =
            labels.filter(|label| view.count(Sort::Node, Some(*label)) < view.count(Sort::Node, None)).collect();
        Some((Self { shared, direction, label: edge.label, wanted }, end))
    }

    /// Leaves in `ends` the node at the other end of each edge.
    pub fn ends(&self, view: &Stored<'_>, binding: &[u32], ends: &mut Vec<u32>) {
        let link = Link { node: binding[self.shared.index()], direction: self.direction, label: self.label };
        ends.clear();
        ends.extend(view.entries(link).iter().map(|(node, _)| *node));
        self.wanted.iter().for_each(|label| ends.retain(|node| view.has_label(Sort::Node, *node, *label)));
    }
}
