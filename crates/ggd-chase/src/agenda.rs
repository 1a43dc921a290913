//! Finds triggers semi-naively: a new fact wakes only the rules that it can be part of a match of.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ggd_match::engine::{Flow, View};
use ggd_model::{Name, Sort};
use rustc_hash::FxHashMap;

use crate::candidate::Candidate;
use crate::ids::{Binding, Element, Label, RuleId};
use crate::lists::Lists;
use crate::program::Compiled;
use crate::question::Context;
use crate::relaxation::Place;

/// How many rules are named as having kept firing.
const MOST_BUSIEST: usize = 5;

/// The index of rules by the labels that they wait for. It only grows, so a backjump leaves it alone.
#[derive(Debug, Default)]
pub(crate) struct Agenda {
    /// Has an item under each label that a fact has shown.
    seen: Lists<()>,
    /// Under a label that is not seen yet, rules that wait for it.
    waiting: Lists<RuleId>,
    /// Under each label, the seeds of the rules that have all their labels.
    seeds: Lists<(RuleId, u32)>,
    woken: Vec<RuleId>,
}

impl Agenda {
    pub(crate) fn reset(&mut self, context: Context<'_>) {
        self.seen.clear();
        self.waiting.clear();
        self.seeds.clear();
        context.lemma_ids().for_each(|lemma| self.waiting.push(Label::any(Sort::Node).0, lemma));
    }

    /// Visits the matches of relaxations that a new fact is part of. Each binding has room for the whole rule.
    #[inline]
    pub(crate) fn follow<'a, C: Copy>(
        &mut self,
        context: Context<'a>,
        candidate: &Candidate<C>,
        (element, label): (Element, Label),
        mut visit: impl FnMut(RuleId, &'a Compiled<'a>, &mut [u32]) -> Flow,
    ) -> Flow {
        if self.seen.len(label.0) == 0 {
            self.wake(context, label);
        }
        let element = candidate.find(element).0;
        let mut binding = Binding::new();
        candidate.meter.spend(self.seeds.len(label.0) as u64);
        self.seeds.iter(label.0).try_for_each(|(id, seed)| {
            let rule = context.rule(id);
            let seed = &rule.seeds[seed as usize];
            if binding.len() != rule.width() {
                binding.resize(rule.width(), 0);
            }
            match seed.place {
                Place::Var(var) => binding[var.index()] = element,
                Place::Edge(position) => {
                    let edge = rule.source.edges[position];
                    let (from, to) = candidate.ends(element);
                    if edge.from == edge.to && from != to {
                        return Flow::Continue(());
                    }
                    binding[edge.var.index()] = element;
                    binding[edge.from.index()] = from;
                    binding[edge.to.index()] = to;
                }
            }
            rule.seeded(seed).for_each(candidate, &mut binding, |binding| visit(id, rule, binding))
        })
    }

    /// Sets the seeds of the rules for which this label was the last one lacking.
    fn wake(&mut self, context: Context<'_>, label: Label) {
        self.seen.push(label.0, ());
        self.woken.clear();
        let watchers = context.question.program.watchers.iter(label.0);
        self.woken.extend(
            watchers.filter(|id| (context.question.is_enabled)(id.0 as usize)).chain(self.waiting.iter(label.0)),
        );
        for &id in &self.woken {
            let seeds = &context.rule(id).seeds;
            match seeds.iter().find(|seed| self.seen.len(seed.label.0) == 0) {
                Some(lacking) => self.waiting.push(lacking.label.0, id),
                None => (0..).zip(seeds).for_each(|(number, seed)| self.seeds.push(seed.label.0, (id, number))),
            }
        }
    }
}

/// The triggers that make new nodes. The rules take turns, each with its oldest trigger. That is fair, and it reaches
/// the bottom of a deep tree long before it has the whole tree.
#[derive(Debug)]
pub(crate) struct FairQueue<T> {
    heap: BinaryHeap<Reverse<Entry<T>>>,
    /// How many triggers each rule has queued.
    queued: FxHashMap<Option<RuleId>, u32>,
    pushed: usize,
    /// How often each rule has fired.
    fired: FxHashMap<RuleId, usize>,
    pub(crate) firings: usize,
}

/// Entries are ordered by their fields, from the top.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry<T> {
    /// Its number among the triggers of its rule.
    turn: u32,
    /// Its number among all triggers.
    arrival: usize,
    trigger: T,
}

impl<T> Default for FairQueue<T> {
    fn default() -> Self {
        Self {
            heap: BinaryHeap::new(),
            queued: FxHashMap::default(),
            pushed: 0,
            fired: FxHashMap::default(),
            firings: 0,
        }
    }
}

impl<T: Ord> FairQueue<T> {
    pub(crate) fn push(&mut self, rule: Option<RuleId>, trigger: T) {
        let turn = self.queued.entry(rule).or_default();
        *turn += 1;
        self.pushed += 1;
        self.heap.push(Reverse(Entry { turn: *turn, arrival: self.pushed, trigger }));
    }

    pub(crate) fn first(&self) -> Option<&T> {
        self.heap.peek().map(|Reverse(entry)| &entry.trigger)
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        self.heap.pop().map(|Reverse(entry)| entry.trigger)
    }

    pub(crate) fn len(&self) -> usize {
        self.heap.len()
    }

    /// Forgets the triggers, but not the firings.
    pub(crate) fn clear(&mut self) {
        self.heap.clear();
        self.queued.clear();
    }

    pub(crate) fn count_firing(&mut self, rule: Option<RuleId>) {
        self.firings += 1;
        if let Some(rule) = rule {
            *self.fired.entry(rule).or_default() += 1;
        }
    }

    /// A few rules that fired again and again, the busiest first.
    pub(crate) fn busiest(&self, context: Context<'_>) -> Vec<Name> {
        let mut fired: Vec<(&RuleId, &usize)> = self.fired.iter().filter(|(_, count)| **count > 1).collect();
        fired.sort_by_key(|(rule, count)| (Reverse(**count), **rule));
        fired.into_iter().take(MOST_BUSIEST).map(|(rule, _)| context.rule_name(*rule)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_take_turns_each_with_its_oldest_trigger() {
        let mut queue = FairQueue::default();
        for (rule, trigger) in [(0, 'z'), (0, 'y'), (0, 'x'), (1, 'b'), (1, 'a')] {
            queue.push(Some(RuleId(rule)), trigger);
        }
        assert_eq!(std::iter::from_fn(|| queue.pop()).collect::<String>(), "zbyax");
    }
}
