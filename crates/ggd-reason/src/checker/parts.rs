//! The parts of a target: groups of existential variables that edges and conditions connect.

use ggd_model::{Condition, Pattern, Rule, Var};

/// Some variables of a rule, with all that is said of them.
#[derive(Default)]
pub(crate) struct Part {
    /// Its own variables, ascending.
    pub(crate) own: Vec<Var>,
    /// The other variables that it mentions, ascending.
    pub(crate) frontier: Vec<Var>,
    pub(crate) pattern: Pattern,
}

/// What a rule's target says of the source's variables alone, and its parts.
pub(crate) fn split(rule: &Rule, target: &Pattern) -> (Pattern, Vec<Part>) {
    let of_nodes = target.nodes.iter().map(|node| Pattern { nodes: vec![node.clone()], ..Pattern::default() });
    let of_edges = target.edges.iter().map(|edge| Pattern { edges: vec![edge.clone()], ..Pattern::default() });
    let of_conditions =
        target.conditions.iter().map(|own| Pattern { conditions: vec![own.clone()], ..Pattern::default() });
    let (mut bound, mut parts) = (Part::default(), Vec::<Part>::new());
    for pattern in of_nodes.chain(of_edges).chain(of_conditions) {
        // Whether a node is an edge does not depend on which they are.
        let is_settled = matches!(pattern.conditions[..], [Condition::Same(a, b) | Condition::Distinct(a, b)] if rule.sort(a) != rule.sort(b));
        let (own, frontier) =
            pattern.variables().filter(|_| !is_settled).partition(|var| var.index() >= rule.source_len());
        let piece = Part { own, frontier, pattern };
        if piece.own.is_empty() {
            bound.absorb(piece);
            continue;
        }
        let mut joined = Part::default();
        parts
            .extract_if(.., |other| other.own.iter().any(|var| piece.own.contains(var)))
            .for_each(|other| joined.absorb(other));
        joined.absorb(piece);
        parts.push(joined);
    }
    (bound.pattern, parts)
}

impl Part {
    fn absorb(&mut self, other: Self) {
        for (own, more) in [(&mut self.own, other.own), (&mut self.frontier, other.frontier)] {
            own.extend(more);
            own.sort_unstable();
            own.dedup();
        }
        self.pattern.nodes.extend(other.pattern.nodes);
        self.pattern.edges.extend(other.pattern.edges);
        self.pattern.conditions.extend(other.pattern.conditions);
    }
}
