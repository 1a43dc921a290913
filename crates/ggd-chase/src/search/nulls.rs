//! Witnesses as the chase makes them: each is a new element, a null, which may later turn out to be an old one.
//!
//! Nothing is assumed by that, so a refutation is a proof. The order is fair, so if there is a proof, it is found.

use std::collections::VecDeque;

use super::Supply;
use super::ground::{ClaimId, Grounder, Instance, Scope};
use crate::agenda::FairQueue;
use crate::cdcl::Literal;
use crate::ids::{Binding, Element, Label};

#[derive(Default)]
pub(super) struct Nulls {
    /// The demands for edges between nodes that are there. They go first.
    closed: VecDeque<ClaimId>,
    pub(super) queue: FairQueue<ClaimId>,
    /// How many demands have been queued.
    queued: usize,
    /// How many may make nodes before the atoms so far are given values. A short proof is then found while it is short.
    allowed: usize,
}

impl Nulls {
    /// Makes the canonical graph.
    pub(super) fn new(grounder: &mut Grounder<'_>) -> Self {
        for rule in grounder.context.starts() {
            let compiled = grounder.context.owner(rule);
            let binding = Binding::from_elem(0, compiled.width());
            let claim = grounder.add_claim(rule, compiled.root(rule.is_none()), true, binding, Literal::TRUE);
            witness(grounder, claim, 0);
        }
        Self::default()
    }

    /// After a backjump, a demand that was met may be so no longer.
    pub(super) fn forget_queue(&mut self) {
        self.closed.clear();
        self.queue.clear();
        self.queued = 0;
    }

    /// Allows more nulls, and tells whether the budget had room for any.
    pub(super) fn allow_more(&mut self, most: usize) -> bool {
        self.allowed = most.min(self.allowed + 1 + self.allowed / 4);
        self.queue.firings < self.allowed
    }

    /// Witnesses the next demand that is not met, if that is allowed.
    pub(super) fn supply(&mut self, grounder: &mut Grounder<'_>, demands: &[ClaimId]) -> Supply {
        let mut new: Vec<ClaimId> =
            demands[self.queued..].iter().copied().filter(|id| !grounder.claims[*id].has_nulls).collect();
        grounder.candidate.meter.spend((demands.len() - self.queued) as u64 / 4);
        self.queued = demands.len();
        new.sort_unstable();
        for id in new {
            let claim = &grounder.claims[id];
            if !claim.part.generates {
                self.closed.push_back(id);
            } else if grounder.context.deepest.is_none_or(|deepest| depth(grounder, id) < deepest) {
                self.queue.push(claim.rule, id);
            }
        }
        while let Some(id) = self.closed.pop_front() {
            if !grounder.is_met(id) {
                witness(grounder, id, depth(grounder, id));
                return Supply::Progress;
            }
        }
        while let Some(&id) = self.queue.first() {
            let is_met = grounder.is_met(id);
            if !is_met && self.queue.firings >= self.allowed {
                return Supply::Withheld;
            }
            self.queue.pop();
            if !is_met {
                self.queue.count_firing(grounder.claims[id].rule);
                witness(grounder, id, depth(grounder, id) + 1);
                return Supply::Progress;
            }
        }
        Supply::Complete
    }
}

fn depth(grounder: &Grounder<'_>, id: ClaimId) -> u32 {
    let claim = &grounder.claims[id];
    claim
        .part
        .frontier
        .iter()
        .map(|var| grounder.candidate.get(Element(claim.binding[var.index()])).depth)
        .fold(0, u32::max)
}

/// Gives a claim nulls, and adds the clauses by which they match its part whenever it is true.
fn witness(grounder: &mut Grounder<'_>, id: ClaimId, depth: u32) {
    let claim = &grounder.claims[id];
    let (rule, part, literal, mut binding) = (claim.rule, claim.part, claim.literal, claim.binding.clone());
    for var in &part.own {
        let edge = part.query.edges.iter().find(|edge| edge.var == *var);
        let edge =
            edge.map(|edge| ([edge.from, edge.to].map(|end| Element(binding[end.index()])), edge.label.map(Label)));
        let null = grounder.add_element(edge, depth, literal == Literal::TRUE);
        grounder.elements[null].witnesses = Some(id);
        binding[var.index()] = null.0;
    }
    let origin = grounder.origin(Instance::Witness(id));
    grounder.require(&[!literal], &part.formula, true, Scope(rule, &binding), origin);
    (grounder.claims[id].binding, grounder.claims[id].has_nulls) = (binding, true);
}
