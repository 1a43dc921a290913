//! The parts of a rule: groups of existential variables that edges and conditions connect, nested patterns, and the
//! unfoldings of paths.

use ggd_model::arithmetic::Returned;
use ggd_model::formula::{Block, Formula, Numbered, Steps};
use ggd_model::{Condition, Pattern, Rule, Var};

/// Some variables of a rule, with all that is said of them.
#[derive(Default)]
pub struct Part {
    /// The variables that it binds, ascending. Proofs know it by the first.
    pub locals: Vec<Var>,
    /// The other variables that it mentions, ascending.
    pub frontier: Vec<Var>,
    pub pattern: Pattern,
    /// If it has a match exactly when a path joins its frontier, the edges that this may take.
    pub path: Option<Steps>,
    /// If it is the pattern of a total, what that returns. The frontier also has what this reads.
    pub returns: Option<Returned<Numbered>>,
}

/// A rule's target, taken apart. No two parts share a local variable, so each can be matched without the others.
pub(crate) struct Target {
    /// What it says of the source's variables alone.
    pub of_source: Pattern,
    pub parts: Vec<Part>,
}

/// The parts that stand in a rule's formulas.
pub(crate) fn nested(rule: &Rule) -> Vec<Part> {
    let mut parts = Vec::new();
    for formula in rule.formulas() {
        if let Some((block, ..)) = formula.counted()
            && !block.own.is_empty()
        {
            parts.push(Part::of(block, None));
        }
        let totals = formula.computed().into_iter().flat_map(|test| test.totals());
        for total in totals.filter(|total| !total.pattern.own.is_empty()) {
            let returns = Some(total.returns.clone());
            parts.push(Part { frontier: total.frontier(), returns, ..Part::of(&total.pattern, None) });
        }
        // A path that is not empty is an edge and the rest, with the edge at either end.
        if let Formula::Reaches(_, reach, _) = formula
            && reach.expansion.is_none()
        {
            for end in [0, 1] {
                parts.push(Part::of(&reach.unfolding(end), Some(Steps { or_none: false, ..reach.steps.clone() })));
            }
        }
    }
    parts
}

impl Target {
    pub(crate) fn of(rule: &Rule, target: &Pattern) -> Self {
        let nodes = target.nodes.iter().map(|node| Pattern { nodes: vec![node.clone()], ..Pattern::default() });
        let edges = target.edges.iter().map(|edge| Pattern { edges: vec![edge.clone()], ..Pattern::default() });
        let conditions = target.conditions.iter();
        let conditions =
            conditions.map(|condition| Pattern { conditions: vec![condition.clone()], ..Pattern::default() });
        let mut of_source = Part::default();
        let mut parts = Vec::<Part>::new();
        for pattern in nodes.chain(edges).chain(conditions) {
            let piece = Part::of_piece(rule, pattern);
            if piece.locals.is_empty() {
                of_source.absorb(piece);
                continue;
            }
            let mut joined = Part::default();
            for touched in parts.extract_if(.., |part| part.locals.iter().any(|var| piece.locals.contains(var))) {
                joined.absorb(touched);
            }
            joined.absorb(piece);
            parts.push(joined);
        }
        Self { of_source: of_source.pattern, parts }
    }
}

impl Part {
    fn of(block: &Block, path: Option<Steps>) -> Self {
        Self {
            locals: block.own.clone(),
            frontier: block.frontier(),
            pattern: block.pattern.clone(),
            path,
            returns: None,
        }
    }

    /// The part for one node, edge or condition of a target.
    fn of_piece(rule: &Rule, pattern: Pattern) -> Self {
        // Whether a node is an edge does not depend on which they are.
        if let [Condition::Same(a, b) | Condition::Distinct(a, b)] = pattern.conditions[..]
            && rule.sort(a) != rule.sort(b)
        {
            return Self { pattern, ..Self::default() };
        }
        let (locals, frontier) = pattern.variables().partition(|var| var.index() >= rule.source_len());
        Self { locals, frontier, pattern, ..Self::default() }
    }

    /// The local variables that tell two matches apart. An edge settles its ends.
    pub(crate) fn identifying(&self) -> impl Iterator<Item = Var> {
        let is_an_end = |var: &Var| self.pattern.edges.iter().any(|edge| edge.from == *var || edge.to == *var);
        self.locals.iter().copied().filter(move |var| !is_an_end(var))
    }

    fn absorb(&mut self, other: Self) {
        for (vars, more) in [(&mut self.locals, other.locals), (&mut self.frontier, other.frontier)] {
            vars.extend(more);
            vars.sort_unstable();
            vars.dedup();
        }
        self.pattern.nodes.extend(other.pattern.nodes);
        self.pattern.edges.extend(other.pattern.edges);
        self.pattern.conditions.extend(other.pattern.conditions);
    }
}
