//! Finds violated matches. New facts wake only the rules that they can be part of, and new values only those that read them.

use std::collections::VecDeque;

use ggd_match::engine::{Flow, GO, View};
use rustc_hash::FxHashSet;

use super::{Binding, Search};
use crate::lists::Lists;
use crate::program::{ANY_EDGE, Compiled, Seed};
use crate::sketch::Sketch;

/// An element has a label.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub(super) element: u32,
    pub(super) label: u32,
}

/// A rule and a binding of its source.
pub(super) type Violation = (u32, Binding);

#[derive(Debug, Default)]
pub(super) struct Agenda {
    events: VecDeque<Event>,
    /// Has an item under each label that an event has shown.
    seen: Lists<()>,
    /// Under a label that is not seen yet, rules that wait for it.
    waiting: Lists<u32>,
    /// Under each label, the triggers of the rules that have all their labels.
    triggers: Lists<(u32, u32)>,
    /// Those of these rules that have conditions.
    readers: Vec<u32>,
    /// The keys whose values have changed since those rules were last matched.
    changed: u64,
    pub(super) queues: Queues,
    /// One bit, shared with others, for each label that can complete the goal's target.
    goal_labels: u64,
    pub(super) goal_is_due: bool,
    /// Whether the candidate may break a fact, because no values were found for it.
    pub(super) is_unsure: bool,
    /// The firings since then, which the candidate may not show.
    pub(super) fired: FxHashSet<Violation>,
    woken: Vec<u32>,
}

/// Violations, in the order of the queues: those that need no choice and make nothing endless go first.
#[derive(Debug, Default)]
pub(super) struct Queues {
    pub(super) plain: VecDeque<Violation>,
    pub(super) conditional: VecDeque<Violation>,
    generating: VecDeque<Violation>,
    /// What is in `generating`, where a violation can wait long enough to be found many times.
    queued: FxHashSet<Violation>,
}

impl Queues {
    /// Queues a match of a rule's source if its target does not hold.
    #[inline]
    fn offer(&mut self, sketch: &Sketch, number: u32, rule: &Compiled<'_>, binding: &mut [u32]) -> Flow {
        if rule.extension().is_some_and(|plan| plan.extends(sketch, binding)) {
            return GO;
        }
        let violation = (number, Binding::from_slice(&binding[..rule.rule.source_len()]));
        if !rule.generates {
            if rule.source.checks.is_empty() { &mut self.plain } else { &mut self.conditional }.push_back(violation);
        } else if self.queued.insert(violation.clone()) {
            self.generating.push_back(violation);
        }
        // One fact can complete millions of matches, so memory is watched here too.
        sketch.meter.admit(self.len())
    }

    pub(super) fn next_generating(&mut self) -> Option<Violation> {
        self.generating.pop_front().inspect(|violation| _ = self.queued.remove(violation))
    }

    pub(super) fn len(&self) -> usize {
        self.plain.len() + self.conditional.len() + 2 * self.generating.len()
    }
}

impl Agenda {
    pub(super) fn clear(&mut self, goal: Option<&Compiled<'_>>) {
        self.events.clear();
        self.seen.clear();
        self.waiting.clear();
        self.triggers.clear();
        self.readers.clear();
        self.queues.plain.clear();
        self.queues.conditional.clear();
        self.queues.generating.clear();
        self.queues.queued.clear();
        self.fired.clear();
        (self.changed, self.is_unsure, self.goal_is_due, self.goal_labels) = (0, false, true, 0);
        if let Some((goal, target)) = goal.and_then(|goal| Some((goal, goal.target.as_ref()?))) {
            let of_edges = target.edges.iter().map(|edge| edge.label.unwrap_or(ANY_EDGE));
            let any_node = goal.generates.then_some(crate::program::ANY_NODE);
            let labels = target.labels.iter().map(|(_, label)| *label).chain(of_edges).chain(any_node);
            self.goal_labels = labels.fold(0, |bits, label| bits | 1 << (label % 64));
        }
    }

    #[inline]
    pub(super) fn announce(&mut self, event: Event) {
        self.goal_is_due |= self.goal_labels >> (event.label % 64) & 1 == 1;
        self.events.push_back(event);
    }

    /// Makes the goal due after every new fact, since a part in doubt is checked along with it.
    pub(super) fn watch_everything(&mut self) {
        (self.goal_labels, self.goal_is_due) = (u64::MAX, true);
    }

    pub(super) fn values_changed(&mut self, keys: u64) {
        self.changed |= keys;
        self.goal_is_due = true;
    }
}

impl Search<'_, '_> {
    /// Queues the violations that the oldest new fact is part of. It is false if there is no new fact.
    pub(super) fn follow_event(&mut self) -> bool {
        let Some(Event { element, label }) = self.chase.agenda.events.pop_front() else { return false };
        if self.chase.agenda.seen.len(label) == 0 {
            self.wake(label);
        }
        let (sketch, agenda) = (&self.chase.sketch, &mut self.chase.agenda);
        let (element, mut binding) = (sketch.find(element), Binding::new());
        sketch.meter.spend(agenda.triggers.len(label) as u64);
        for (number, trigger) in agenda.triggers.iter(label) {
            let rule = &self.question.program.rules[number as usize];
            let trigger = &rule.triggers[trigger as usize];
            binding.resize(rule.width(), 0);
            match trigger.seed {
                Seed::Node(var) => binding[var.index()] = element,
                Seed::Edge(position) => {
                    let (edge, (from, to)) = (rule.source.edges[position], sketch.ends(element));
                    if edge.from == edge.to && from != to {
                        continue;
                    }
                    (binding[edge.var.index()], binding[edge.from.index()], binding[edge.to.index()]) =
                        (element, from, to);
                }
            }
            let _ = rule
                .triggered(trigger)
                .for_each(sketch, &mut binding, |binding| agenda.queues.offer(sketch, number, rule, binding));
        }
        true
    }

    /// Sets the triggers of the rules for which this label was the last one lacking.
    fn wake(&mut self, label: u32) {
        let (agenda, program) = (&mut self.chase.agenda, self.question.program);
        agenda.seen.push(label, ());
        agenda.woken.clear();
        let enabled = program.watchers.iter(label).filter(|number| (self.question.is_enabled)(*number as usize));
        agenda.woken.extend(enabled.chain(agenda.waiting.iter(label)));
        for &number in &agenda.woken {
            let rule = &program.rules[number as usize];
            if let Some(lacking) = rule.needs.iter().find(|label| agenda.seen.len(**label) == 0) {
                agenda.waiting.push(*lacking, number);
                continue;
            }
            (0..).zip(&rule.needs).for_each(|(trigger, label)| agenda.triggers.push(*label, (number, trigger)));
            agenda.readers.extend((rule.reads != 0).then_some(number));
        }
    }

    /// Matches afresh the rules that read a value that has changed. It is false if none has.
    pub(super) fn follow_values(&mut self) -> bool {
        let (sketch, agenda) = (&self.chase.sketch, &mut self.chase.agenda);
        let changed = std::mem::take(&mut agenda.changed);
        for &number in agenda.readers.iter().filter(|_| changed != 0) {
            let rule = &self.question.program.rules[number as usize];
            if rule.reads & changed != 0 && !sketch.meter.spend(1) {
                let mut binding = Binding::from_elem(0, rule.width());
                let _ = rule
                    .whole()
                    .for_each(sketch, &mut binding, |binding| agenda.queues.offer(sketch, number, rule, binding));
            }
        }
        changed != 0
    }
}
