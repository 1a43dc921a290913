//! A pattern as its user wrote it: the conditions that stand in an edge's brackets are put back on that edge.

use ggd_model::Name;
use ggd_model::written::{Expression, Side};

pub struct Drawing {
    /// Each with its labels.
    pub nodes: Vec<(Name, Vec<Name>)>,
    pub lines: Vec<Line>,
    /// The conditions that are no part of an edge.
    pub notes: Vec<String>,
}

/// An edge or a path.
pub struct Line {
    /// A path has none.
    pub var: Option<Name>,
    /// Such as `a|b*`.
    pub label: Option<Name>,
    pub ends: [Name; 2],
    pub is_undirected: bool,
}

fn alternatives(labels: &[Name]) -> String {
    labels.iter().map(|label| &**label).collect::<Vec<_>>().join("|")
}

impl From<Side> for Drawing {
    fn from(side: Side) -> Self {
        let mut nodes: Vec<_> = side.nodes.into_iter().map(|node| (node.var, node.labels)).collect();
        let mut lines: Vec<Line> = (side.edges.into_iter())
            .map(|edge| Line {
                var: Some(edge.var),
                label: edge.label,
                ends: [edge.from, edge.to],
                is_undirected: false,
            })
            .collect();
        let mut notes = Vec::new();
        for condition in side.conditions {
            let position = |edge: &Name| lines.iter().position(|line| line.var.as_ref() == Some(edge));
            match &condition {
                Expression::Labelled(edge, labels) if let Some(at) = position(edge) => {
                    lines[at].label = Some(alternatives(labels).into());
                }
                Expression::Joins(edge, a, b) if let Some(at) = position(edge) => {
                    let hidden = std::mem::replace(&mut lines[at].ends, [a.clone(), b.clone()]);
                    nodes.retain(|(var, _)| !hidden.contains(var) || var == a || var == b);
                    lines[at].is_undirected = true;
                }
                Expression::Reaches(a, steps, b) => lines.push(Line {
                    var: None,
                    label: Some((alternatives(&steps.labels) + &steps.bounds().to_string()).into()),
                    ends: [a.clone(), b.clone()],
                    is_undirected: steps.either_way,
                }),
                _ => notes.push(condition.to_string()),
            }
        }
        for end in lines.iter().flat_map(|line| &line.ends) {
            if nodes.iter().all(|(var, _)| var != end) {
                nodes.push((end.clone(), Vec::new()));
            }
        }
        Self { nodes, lines, notes }
    }
}
