//! Carries out steps on the candidate graph, and finds the conflicts that they cause.

use ggd_match::engine::{Check, Query};
use ggd_model::proof::Ending;
use ggd_model::{Condition, Pattern, Sort, Var};

use super::agenda::Event;
use super::trail::{Action, Entry};
use super::{Binding, Causes, Claim, Consistent, Place, Search, conflict};
use crate::classes::Mark;
use crate::program::{ANY_EDGE, ANY_NODE, Compiled};

/// What steps have left for [`Search::settle`] to do.
#[derive(Debug, Default)]
pub(super) struct Pending {
    has_merged: bool,
    /// The edges that got their label late.
    relabelled: Vec<u32>,
    /// A node and an edge that a step made one.
    mixed: Option<(u32, u32, u32)>,
    /// The facts about values that the candidate may break.
    pub(super) tests: Vec<u32>,
    /// How many facts of distinctness have been checked.
    distinct_checked: usize,
    /// Numbers of elements that were taken back.
    unused: Vec<u32>,
}

/// The claim that one of a pattern's conditions makes about a binding.
pub(super) fn claim(condition: &Condition, check: &Check, binding: &[u32]) -> Option<Claim> {
    Some(match (condition, check) {
        (Condition::Same(a, b), _) => Claim::Identity(binding[a.index()], binding[b.index()], true),
        (Condition::Distinct(a, b), _) => Claim::Identity(binding[a.index()], binding[b.index()], false),
        (_, Check::Test(test)) => {
            Claim::Test(Box::new(test.map(|slot| Place { element: binding[slot.var.index()], key: slot.key })), true)
        }
        _ => return None,
    })
}

impl Search<'_, '_> {
    /// Takes a step, and returns its position.
    pub(super) fn take(&mut self, action: Action, causes: Causes) -> u32 {
        let cause = self.chase.trail.entries.len() as u32;
        self.apply(&action, cause);
        self.chase.trail.entries.push(Entry { action, causes });
        cause
    }

    /// Fills a binding up with numbers for new elements.
    pub(super) fn widened(&mut self, mut binding: Binding, width: usize) -> Binding {
        let mut next = self.chase.sketch.elements.len() as u32..;
        let new =
            std::iter::repeat_with(|| self.chase.pending.unused.pop().or_else(|| next.next()).unwrap_or_default());
        binding.extend(new.take(width - binding.len()));
        binding
    }

    /// Builds the state anew from the trail, since egg cannot undo a merge.
    pub(super) fn replay(&mut self) {
        let chase = &mut *self.chase;
        for (element, own) in (0..).zip(&mut chase.sketch.elements) {
            let values = own.iter_mut().flat_map(|own| own.values.drain(..));
            chase.hints.extend(values.map(|(key, value)| (Place { element, key }, value)));
        }
        chase.sketch.clear();
        chase.classes.clear();
        chase.tests.clear();
        chase.distinct.clear();
        chase.pending = Pending::default();
        chase.folding.clear();
        chase.probing.doubted = None;
        chase.agenda.clear(self.question.goal.map(|goal| goal.compiled()));
        let entries = std::mem::take(&mut chase.trail.entries);
        chase.sketch.meter.spend(entries.len() as u64);
        (0..).zip(&entries).for_each(|(cause, entry)| self.apply(&entry.action, cause));
        self.chase.trail.entries = entries;
        let elements = &self.chase.sketch.elements;
        self.chase.pending.unused =
            (0..elements.len() as u32).rev().filter(|at| elements[*at as usize].is_none()).collect();
    }

    fn apply(&mut self, action: &Action, cause: u32) {
        let (rule, binding, is_firing) = match (action, self.goal()) {
            (Action::Assume(claim) | Action::Learnt(claim, _), _) => return self.state(claim, cause),
            (Action::Doubt(part), _) => {
                self.chase.probing.doubted = Some((part.clone(), cause));
                return self.chase.agenda.watch_everything();
            }
            (Action::Shown(part, _), _) => (&*part.claim, &part.binding, true),
            (Action::Start(binding), Some(goal)) => (goal, binding, false),
            (Action::Start(_), None) => return,
            (Action::Given(rule, binding), _) => (self.rule(*rule), binding, false),
            (Action::Fire(rule, binding), _) => (self.rule(*rule), binding, true),
        };
        let old = if is_firing { rule.rule.source_len() } else { 0 };
        let side = if is_firing {
            rule.target.as_ref().zip(rule.rule.target())
        } else {
            Some((&rule.source, rule.rule.source()))
        };
        if let Some((query, pattern)) = side {
            self.instantiate(query, pattern, binding, old, cause);
        }
        self.note_birth(rule, binding, old, is_firing);
    }

    fn note_birth(&mut self, rule: &Compiled<'_>, binding: &[u32], old: usize, is_firing: bool) {
        self.chase.folding.generated += usize::from(is_firing && rule.generates);
        if self.chase.folding.is_on {
            for sort in [Sort::Node, Sort::Edge] {
                let new =
                    binding.iter().zip(rule.rule.vars()).skip(old).filter(|(_, var)| rule.rule.sort(*var) == sort);
                let may_fold = is_firing && (sort == Sort::Node || rule.reads_edges);
                self.chase.folding.born.extend(new.map(|(element, _)| (*element, may_fold)));
            }
        }
    }

    /// Makes one side of a rule true. The variables from `old` on get new elements.
    fn instantiate(&mut self, query: &Query, pattern: &Pattern, binding: &[u32], old: usize, cause: u32) {
        let at = |var: Var| binding[var.index()];
        for node in query.nodes.iter().filter(|var| var.index() >= old).map(|var| at(*var)) {
            self.chase.sketch.add(node, Sort::Node, (node, node), None, cause);
            self.chase.agenda.announce(Event { element: node, label: ANY_NODE });
        }
        for (var, label) in &query.labels {
            self.add_label(at(*var), *label, cause);
        }
        for (position, edge) in query.edges.iter().enumerate() {
            let (element, from, to) = (at(edge.var), at(edge.from), at(edge.to));
            if edge.var.index() >= old && query.edges[..position].iter().all(|earlier| earlier.var != edge.var) {
                self.chase.sketch.add(element, Sort::Edge, (from, to), edge.label, cause);
                [ANY_EDGE]
                    .into_iter()
                    .chain(edge.label)
                    .for_each(|label| self.chase.agenda.announce(Event { element, label }));
                continue;
            }
            let ends = self.chase.sketch.get(element).ends;
            self.merge(ends.0, from, cause);
            self.merge(ends.1, to, cause);
            edge.label.into_iter().for_each(|label| self.add_label(element, label, cause));
        }
        for (condition, check) in pattern.conditions.iter().zip(&query.checks) {
            claim(condition, check, binding).iter().for_each(|claim| self.state(claim, cause));
        }
    }

    fn add_label(&mut self, holder: u32, label: u32, cause: u32) {
        if !self.chase.sketch.add_label(holder, label, cause) {
            return;
        }
        let is_edge = self.chase.sketch.get(holder).sort == Sort::Edge;
        if is_edge {
            self.enrol(holder);
            self.chase.pending.relabelled.push(holder);
        }
        if is_edge || self.question.settings.single_label {
            self.chase.classes.mark(Mark { tag: label, element: holder, cause });
        }
        self.chase.agenda.announce(Event { element: holder, label });
    }

    /// Gives an edge its class, tied to its ends and marked with its label.
    fn enrol(&mut self, element: u32) {
        let (own, classes) = (self.chase.sketch.get(element), &mut self.chase.classes);
        if own.sort == Sort::Edge && !classes.contains(element) {
            classes.add_edge(element, own.ends.0, own.ends.1);
            own.labels
                .iter()
                .for_each(|own| classes.mark(Mark { tag: own.label, element: own.holder, cause: own.cause }));
        }
    }

    fn merge(&mut self, a: u32, b: u32, cause: u32) {
        let [first, second] =
            [a, b].map(|element| (self.chase.sketch.get(element).sort, self.chase.sketch.get(element).ends));
        if first.0 != second.0 {
            self.chase.pending.mixed.get_or_insert((a, b, cause));
        } else if a != b {
            self.enrol(a);
            self.enrol(b);
            self.chase.classes.merge(a, b, cause);
            self.chase.pending.has_merged = true;
            if first.0 == Sort::Edge {
                self.chase.classes.note_merge(first.1.0, second.1.0, cause);
                self.chase.classes.note_merge(first.1.1, second.1.1, cause);
            }
        }
    }

    fn state(&mut self, claim: &Claim, cause: u32) {
        match claim {
            Claim::Identity(a, b, true) => self.merge(*a, *b, cause),
            Claim::Identity(a, b, false) => self.chase.distinct.push((*a, *b, cause)),
            Claim::Test(test, holds) => {
                let number = self.chase.tests.len() as u32;
                for place in test.properties() {
                    self.enrol(place.element);
                    self.chase.classes.confine(place.element, place.key, number);
                }
                self.chase.tests.push((ggd_model::Test::clone(test), *holds, cause));
                self.chase.pending.tests.push(number);
            }
        }
    }

    /// Finishes merges, and finds values that meet every fact.
    pub(super) fn settle(&mut self) -> Consistent {
        if let Some((a, b, cause)) = self.chase.pending.mixed {
            return conflict(Some(Ending::Identity(Var(a), Var(b))), Causes::from_slice(&[cause]));
        }
        if self.chase.pending.has_merged || !self.chase.pending.relabelled.is_empty() {
            self.finish_merges();
        }
        let chase = &mut *self.chase;
        if let Some([first, second]) = chase.classes.clash() {
            let mut causes = Causes::from_slice(&[first.cause, second.cause]);
            chase.classes.explain(first.element, second.element, &mut causes);
            let name = |mark: Mark| self.question.program.label_name(self.question.goal, mark.tag).clone();
            return conflict(Some(Ending::Labels(Var(first.element), name(first), name(second))), causes);
        }
        let unchecked = &chase.distinct[std::mem::replace(&mut chase.pending.distinct_checked, chase.distinct.len())..];
        if let Some(&(a, b, cause)) = unchecked.iter().find(|(a, b, _)| chase.sketch.find(*a) == chase.sketch.find(*b))
        {
            let mut causes = Causes::from_slice(&[cause]);
            chase.classes.explain(a, b, &mut causes);
            return conflict(Some(Ending::Identity(Var(a), Var(b))), causes);
        }
        self.settle_values()
    }

    fn finish_merges(&mut self) {
        let chase = &mut *self.chase;
        let (absorbed, narrowed) = chase.classes.close();
        absorbed.iter().for_each(|(element, heir)| chase.sketch.absorb(*element, *heir));
        chase.sketch.reindex();
        chase.pending.tests.extend(narrowed);
        (chase.pending.has_merged, chase.pending.distinct_checked) = (false, 0);
        chase.agenda.values_changed(u64::MAX);
        // A merged element can be part of new matches through any fact about it.
        let heirs = absorbed.iter().map(|(_, heir)| *heir).chain(chase.pending.relabelled.drain(..));
        let mut heirs: Vec<u32> = heirs.map(|element| chase.sketch.find(element)).collect();
        heirs.sort_unstable();
        heirs.dedup();
        for element in heirs.into_iter().flat_map(|heir| std::iter::once(heir).chain(chase.sketch.edges_at(heir))) {
            let own = chase.sketch.get(element);
            let labels = std::iter::once(crate::program::any(own.sort)).chain(own.labels.iter().map(|own| own.label));
            labels.for_each(|label| chase.agenda.announce(Event { element, label }));
        }
    }
}
