//! The parts of a rule: groups of existential variables that edges and conditions connect, nested patterns, and the
//! unfoldings of paths.

use ggd_model::formula::{Block, Formula, Steps};
use ggd_model::{Condition, Pattern, Rule, Var};

/// Some variables of a rule, with all that is said of them.
#[derive(Default)]
pub struct Part {
    /// Its own variables, ascending.
    pub locals: Vec<Var>,
    /// The other variables that it mentions, ascending.
    pub frontier: Vec<Var>,
    pub pattern: Pattern,
    /// If it has a match exactly when a path joins its frontier, the edges that this may take.
    pub path: Option<Steps>,
}

/// The parts that stand in a rule's formulas.
pub fn nested(rule: &Rule) -> Vec<Part> {
    let part = |block: &Block, path: Option<Steps>| Part {
        locals: block.own.clone(),
        frontier: block.frontier(),
        pattern: block.pattern.clone(),
        path,
    };
    let mut parts = Vec::new();
    for formula in rule.formulas() {
        parts
            .extend(formula.counted().filter(|(block, ..)| !block.own.is_empty()).map(|(block, ..)| part(block, None)));
        if let Formula::Reaches(_, reach, _) = formula {
            parts.extend(
                [0, 1].map(|side| part(&reach.unfolding(side), Some(Steps { or_none: false, ..reach.steps.clone() }))),
            );
        }
    }
    parts
}

/// What a rule's target says of the source's variables alone, and its parts.
pub fn split(rule: &Rule, target: &Pattern) -> (Pattern, Vec<Part>) {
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
        let piece = Part { locals: own, frontier, pattern, path: None };
        if piece.locals.is_empty() {
            bound.absorb(piece);
            continue;
        }
        let mut joined = Part::default();
        parts
            .extract_if(.., |other| other.locals.iter().any(|var| piece.locals.contains(var)))
            .for_each(|other| joined.absorb(other));
        joined.absorb(piece);
        parts.push(joined);
    }
    (bound.pattern, parts)
}

impl Part {
    /// The own variables that tell two matches apart. An edge settles its ends.
    pub(super) fn identifying(&self) -> impl Iterator<Item = Var> {
        self.locals
            .iter()
            .copied()
            .filter(|var| self.pattern.edges.iter().all(|edge| edge.from != *var && edge.to != *var))
    }

    fn absorb(&mut self, other: Self) {
        for (own, more) in [(&mut self.locals, other.locals), (&mut self.frontier, other.frontier)] {
            own.extend(more);
            own.sort_unstable();
            own.dedup();
        }
        self.pattern.nodes.extend(other.pattern.nodes);
        self.pattern.edges.extend(other.pattern.edges);
        self.pattern.conditions.extend(other.pattern.conditions);
    }
}
