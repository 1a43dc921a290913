//! Puts a pattern into steps for backtracking. Their order matters only for speed.
//!
//! Each variable is offered every element that could pass the checks, and each label, edge and condition of the
//! pattern has a check. So the bindings that pass all steps are exactly the matches.

use std::borrow::Cow;

use ggd_model::formula::Formula;
use ggd_model::{Condition, EdgePattern, Name, Pattern, Rule, Sort, Var};

use crate::indexed::{End, Graph};

pub(crate) enum Step<'g> {
    Offer(Offer<'g>),
    Check(Check<'g>),
}

/// Gives some variables each of their possible elements in turn.
pub(crate) enum Offer<'g> {
    Nodes {
        var: Var,
        label: Option<&'g Name>,
    },
    /// It also binds the `new` ends. If an end is bound already, only the edges at that `anchor` are offered.
    Edges {
        edge: &'g EdgePattern,
        anchor: Option<End>,
        new: &'static [End],
    },
}

/// Something that must be true of variables that are bound.
pub(crate) enum Check<'g> {
    HasLabel(Var, &'g Name),
    HasEdge(&'g EdgePattern),
    Holds(Box<Prepared<'g>>),
}

/// A formula, with steps for the patterns in it.
pub(crate) struct Prepared<'g> {
    pub formula: Cow<'g, Formula>,
    /// For a connective, the formulas that it connects.
    pub parts: Vec<Prepared<'g>>,
    /// For a count, the steps of its pattern.
    pub steps: Vec<Step<'g>>,
}

/// A check, and the variables that must be bound before it.
struct Waiting<'g> {
    needs: Vec<Var>,
    check: Check<'g>,
}

/// The offer with the least cost is made first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// How many elements it offers. Those at an anchor count as none.
    elements: usize,
    binds_a_node: bool,
}

pub(crate) struct Planner<'a, 'g> {
    pub graph: &'a Graph<'g>,
    pub rule: &'g Rule,
}

impl<'g> Planner<'_, 'g> {
    /// The steps for a pattern whose variables are given, but for `locals`. Each check comes as early as it can.
    pub(crate) fn steps(&self, pattern: &'g Pattern, locals: &[Var]) -> Vec<Step<'g>> {
        let mut is_bound = vec![true; self.rule.width()];
        for var in locals {
            is_bound[var.index()] = false;
        }
        let mut waiting = self.checks(pattern);
        let mut steps = Vec::new();
        loop {
            let ready = waiting.extract_if(.., |waiting| waiting.needs.iter().all(|var| is_bound[var.index()]));
            steps.extend(ready.map(|ready| Step::Check(ready.check)));
            let Some(offer) = self.cheapest_offer(pattern, &is_bound) else {
                assert!(waiting.is_empty(), "each local variable stands in a node or an edge of its pattern");
                return steps;
            };
            match offer {
                Offer::Nodes { var, .. } => is_bound[var.index()] = true,
                Offer::Edges { edge, .. } => {
                    for var in [edge.var, edge.from, edge.to] {
                        is_bound[var.index()] = true;
                    }
                }
            }
            steps.push(Step::Offer(offer));
        }
    }

    fn checks(&self, pattern: &'g Pattern) -> Vec<Waiting<'g>> {
        let mut checks = Vec::new();
        for node in &pattern.nodes {
            for label in &node.labels {
                checks.push(Waiting { needs: vec![node.var], check: Check::HasLabel(node.var, label) });
            }
        }
        for edge in &pattern.edges {
            checks.push(Waiting { needs: vec![edge.var, edge.from, edge.to], check: Check::HasEdge(edge) });
        }
        for condition in &pattern.conditions {
            let check = Check::Holds(Box::new(self.prepare_condition(condition)));
            checks.push(Waiting { needs: condition.variables().copied().collect(), check });
        }
        checks
    }

    fn cheapest_offer(&self, pattern: &'g Pattern, is_bound: &[bool]) -> Option<Offer<'g>> {
        let is_new = |var: Var| !is_bound[var.index()];
        let of_edges = pattern.edges.iter().filter(|edge| is_new(edge.var)).map(|edge| {
            let anchor = End::BOTH.into_iter().find(|end| !is_new(end.of(edge)));
            let new: &[End] = match (is_new(edge.from), is_new(edge.to)) {
                (true, true) => &End::BOTH,
                (true, false) => &[End::From],
                (false, true) => &[End::To],
                (false, false) => &[],
            };
            let elements = if anchor.is_some() { 0 } else { self.graph.members(Sort::Edge, edge.label.as_ref()).len() };
            (Cost { elements, binds_a_node: !new.is_empty() }, Offer::Edges { edge, anchor, new })
        });
        let of_nodes = pattern.nodes.iter().filter(|node| is_new(node.var)).map(|node| {
            let label = node.labels.first();
            let elements = self.graph.members(Sort::Node, label).len();
            (Cost { elements, binds_a_node: true }, Offer::Nodes { var: node.var, label })
        });
        of_edges.chain(of_nodes).min_by_key(|(cost, _)| *cost).map(|(_, offer)| offer)
    }

    fn prepare_condition(&self, condition: &'g Condition) -> Prepared<'g> {
        match condition.tree() {
            Cow::Borrowed(formula) => self.prepare(formula),
            // A condition with a released form has nothing within it.
            formula @ Cow::Owned(_) => Prepared { formula, parts: Vec::new(), steps: Vec::new() },
        }
    }

    fn prepare(&self, formula: &'g Formula) -> Prepared<'g> {
        let mut prepared = Prepared { formula: Cow::Borrowed(formula), parts: Vec::new(), steps: Vec::new() };
        match formula.counted() {
            Some((block, ..)) => prepared.steps = self.steps(&block.pattern, &block.own),
            None => prepared.parts = formula.parts().iter().map(|part| self.prepare(part)).collect(),
        }
        prepared
    }
}
