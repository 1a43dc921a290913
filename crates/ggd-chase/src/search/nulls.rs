//! Witnesses as the chase makes them: each is a new element, a null, which may later turn out to be an old one.
//!
//! Nothing is assumed by that, so a refutation is a proof. The order is fair, so if there is a proof, it is found.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Supply;
use super::ground::{Claim, ClaimId, FEW, Grounder, Instance, Maker, Scope, Surplus};
use crate::agenda::FairQueue;
use crate::cdcl::Literal;
use crate::ids::{Binding, Element, Label};

/// What the atoms and clauses take that keep two witnesses of a count apart.
const PAIR_BYTES: u64 = 1000;
/// This many of those pairs count as one firing.
const PAIRS_PER_FIRING: u64 = 2;
/// Queueing counts one unit of work for this many demands.
const DEMANDS_PER_WORK: u64 = 4;
/// The firings that are allowed grow by one part in this many at a time.
const ALLOWANCE_DIVISOR: usize = 4;

/// How much of the lists of true claims has been looked at.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Seen {
    demands: usize,
    prohibitions: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    Claim(ClaimId),
    Surplus(Surplus),
}

#[derive(Default)]
pub(super) struct Nulls {
    /// The demands for edges between nodes that are there. They go first.
    closed: VecDeque<ClaimId>,
    pub(super) queue: FairQueue<Demand>,
    /// The demands for many matches. They wait, since a proof seldom needs them all.
    large: Vec<ClaimId>,
    seen: Seen,
    queued_surpluses: FxHashSet<Surplus>,
    witnessed_surpluses: FxHashSet<Surplus>,
    /// How many may make nodes before the atoms so far are given values. A short proof is then found while it is short.
    allowed: usize,
}

impl Nulls {
    /// Makes the canonical graph.
    pub(super) fn new(grounder: &mut Grounder<'_>) -> Self {
        for rule in grounder.context.starts() {
            let claim = grounder.add_start(rule);
            witness(grounder, claim, 0);
        }
        Self::default()
    }

    /// After a backjump, a demand that was met may be so no longer.
    pub(super) fn forget_queue(&mut self) {
        self.closed.clear();
        self.queue.clear();
        self.large.clear();
        self.queued_surpluses.clear();
        self.seen = Seen::default();
    }

    /// Allows more nulls, and tells whether the budget had room for any.
    pub(super) fn allow_more(&mut self, most: usize) -> bool {
        let before = self.allowed;
        self.allowed = most.min(before + 1 + before / ALLOWANCE_DIVISOR);
        self.allowed > before
    }

    fn enqueue(&mut self, grounder: &Grounder<'_>, demands: &[ClaimId], prohibitions: &[ClaimId]) {
        let is_in_reach = |id: ClaimId| grounder.context.deepest.is_none_or(|deepest| depth(grounder, id) < deepest);
        let before = self.seen;
        self.seen = Seen { demands: demands.len(), prohibitions: prohibitions.len() };
        let unseen = &demands[before.demands..];
        let mut new: Vec<ClaimId> = unseen.iter().copied().filter(|id| grounder.claims[*id].nulls.is_empty()).collect();
        grounder.candidate.meter.spend(unseen.len() as u64 / DEMANDS_PER_WORK);
        new.sort_unstable();
        for id in new {
            let claim = &grounder.claims[id];
            if claim.least > FEW {
                if is_in_reach(id) {
                    self.large.push(id);
                }
            } else if !claim.part.generates {
                self.closed.push_back(id);
            } else if is_in_reach(id) {
                self.queue.push(claim.rule, Demand::Claim(id));
            }
        }
        if grounder.counts_many && before != self.seen {
            for surplus in grounder.surpluses(demands, prohibitions) {
                if is_in_reach(surplus[0])
                    && !self.witnessed_surpluses.contains(&surplus)
                    && self.queued_surpluses.insert(surplus.clone())
                {
                    self.queue.push(grounder.claims[surplus[0]].rule, Demand::Surplus(surplus));
                }
            }
        }
    }

    /// Witnesses the next demand that is not met, if that is allowed.
    pub(super) fn supply(
        &mut self,
        grounder: &mut Grounder<'_>,
        demands: &[ClaimId],
        prohibitions: &[ClaimId],
    ) -> Supply {
        self.enqueue(grounder, demands, prohibitions);
        while let Some(id) = self.closed.pop_front() {
            if !grounder.is_met(id) {
                witness(grounder, id, depth(grounder, id));
                return Supply::Progress;
            }
        }
        let is_affordable = |id: &ClaimId| {
            let pairs = grounder.claims[*id].least.saturating_pow(2) / 2;
            let room = self.allowed.saturating_sub(self.queue.firings) as u64;
            pairs / PAIRS_PER_FIRING < room
                && pairs.saturating_mul(PAIR_BYTES) < grounder.context.question.settings.memory as u64
        };
        if let Some(position) = self.large.iter().position(is_affordable) {
            let id = self.large.remove(position);
            self.queue.firings += grounder.claims[id].least as usize;
            return self.fire(grounder, Demand::Claim(id));
        }
        while let Some(demand) = self.queue.first().cloned() {
            let is_met = matches!(demand, Demand::Claim(id) if grounder.is_met(id));
            if !is_met && self.queue.firings >= self.allowed {
                return Supply::Withheld;
            }
            self.queue.pop();
            if !is_met {
                return self.fire(grounder, demand);
            }
        }
        if self.large.is_empty() { Supply::Complete } else { Supply::Withheld }
    }

    fn fire(&mut self, grounder: &mut Grounder<'_>, demand: Demand) -> Supply {
        let id = match &demand {
            Demand::Claim(id) => *id,
            Demand::Surplus(surplus) => surplus[0],
        };
        self.queue.count_firing(grounder.claims[id].rule);
        if let Demand::Surplus(surplus) = demand {
            self.witnessed_surpluses.insert(surplus.clone());
            grounder.witness_surplus(surplus, depth(grounder, id) + 1);
        } else {
            witness(grounder, id, depth(grounder, id) + 1);
            grounder.unfold_at_end(id);
        }
        Supply::Progress
    }
}

/// The depth of the deepest element of a claim's frontier.
fn depth(grounder: &Grounder<'_>, id: ClaimId) -> u32 {
    let claim = &grounder.claims[id];
    let frontier = claim.part.frontier.iter().map(|var| Element(claim.binding[var.index()]));
    frontier.map(|element| grounder.candidate.get(element).depth).fold(0, u32::max)
}

/// Gives a claim nulls, and adds the clauses by which they are so many matches of its part whenever it is true.
fn witness(grounder: &mut Grounder<'_>, id: ClaimId, depth: u32) {
    let Claim { rule, part, literal, least, .. } = grounder.claims[id];
    let origin = grounder.origin(Instance::Witness(id));
    let mut tuples: Vec<Binding> = Vec::new();
    for _ in 0..least {
        let mut binding = grounder.claims[id].binding.clone();
        for var in &part.quantified {
            let edge = part.query.edges.iter().find(|edge| edge.var == *var);
            let edge = edge.map(|edge| {
                ([edge.from, edge.to].map(|end| Element(binding[end.index()])), edge.label.map(Label::from))
            });
            let null = grounder.add_element(edge, depth, literal == Literal::TRUE);
            grounder.elements[null].maker = Some(Maker::Claim(id));
            grounder.claims[id].nulls.push(null.0);
            binding[var.index()] = null.0;
        }
        grounder.require(&[!literal], &part.formula, true, Scope { rule, binding: &binding }, origin);
        for earlier in &tuples {
            let differs = grounder.sameness(id, &binding, earlier).into_iter().map(|same| !same);
            grounder.smt.add_clause(&differs.chain([!literal]).collect::<Vec<_>>(), origin);
        }
        tuples.push(binding);
    }
    if literal == Literal::TRUE {
        grounder.claims[id].binding = tuples.remove(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::question::{Budget, Halt};
    use crate::search::sample;

    #[test]
    fn the_allowance_grows_in_steps_up_to_the_budget() {
        let mut nulls = Nulls::default();
        let mut steps = Vec::new();
        while nulls.allow_more(12) {
            steps.push(nulls.allowed);
        }
        assert_eq!(steps, [1, 2, 3, 4, 6, 8, 11, 12]);
    }

    #[test]
    fn an_endless_chase_keeps_to_its_firings_and_goes_on_from_there() {
        sample::with_search("rule grow: (x:A) => (x)-[:r]->(:A);", "(x:A) => false", None, |search| {
            for firings in [3, 8] {
                assert!(matches!(search.run(Budget { firings, ..sample::AMPLE }), Halt::OutOfFirings));
                assert_eq!(search.node_types().len(), 1 + firings);
            }
            assert_eq!(search.busiest(), ["grow".into()]);
        });
    }

    #[test]
    fn an_endless_rule_does_not_starve_the_one_that_leads_to_a_proof() {
        let rules = "rule grow: (x:A) => (x)-[:r]->(:A), (x)-[:s]->(:A);
                     rule b: (x:G) => (x)-[:t]->(:B); rule c: (x:B) => (x)-[:t]->(:C); rule none: (x:C) => false;";
        let proof = sample::proof(rules, "(x:A:G) => false");
        assert_eq!(sample::rules_used(&proof), ["b", "c", "none"]);
    }
}
