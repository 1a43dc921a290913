//! The plain chase: the restricted chase of Fagin et al. ("Data Exchange", 2005) for rules that need no choice.
//!
//! It makes no clause and takes nothing back, so egg does its merges. Most mined and ontology rules never get further.

use std::collections::VecDeque;

use ggd_match::engine::{Check, GO, Query, STOP};
use ggd_model::proof::{Ending, Proof, Step};
use ggd_model::{Sort, Var};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::agenda::{Agenda, FairQueue};
use crate::candidate::{Candidate, Labelled};
use crate::classes::Classes;
use crate::ids::{ALL_LABELS, Binding, Element, Label, RuleId};
use crate::limits::Limit;
use crate::program::Compiled;
use crate::question::{Budget, Context, Halt};

/// What a queued trigger takes.
const TRIGGER_BYTES: usize = 100;
/// What a recorded firing takes.
const FIRING_BYTES: usize = 200;
/// Closing the merges counts one unit of work for this many classes.
const CLASSES_PER_WORK: u64 = 8;
/// Stands in a frontier for a variable that the target does not read.
const UNREAD: u32 = u32::MAX;

/// A rule and a match of its source.
type Trigger = (RuleId, Binding);

/// The positions of the firings that something rests on.
type Causes = SmallVec<[u32; 6]>;

#[derive(Debug)]
struct Firing {
    /// `None` for the goal.
    rule: Option<RuleId>,
    /// Whether it makes the source, at the start, and not the target.
    is_start: bool,
    binding: Binding,
    causes: Causes,
}

/// The working memory of the plain chase. One serves any number of questions in turn.
#[derive(Debug, Default)]
pub(crate) struct PlainChase {
    pub(crate) candidate: Candidate<u32>,
    agenda: Agenda,
    classes: Classes,
    has_merged: bool,
    firings: Vec<Firing>,
    /// By element, the firing that made it.
    makers: Vec<u32>,
    /// The triggers that make no node. They go first.
    closed: VecDeque<Trigger>,
    pub(crate) generating: FairQueue<Trigger>,
    /// The triggers that have been in `generating`, with only their frontiers bound.
    queued: FxHashSet<Trigger>,
    /// The bits of the labels that can complete the goal's target.
    goal_labels: u64,
}

/// The question needs the search that learns.
pub(crate) struct NeedsChoice;

impl PlainChase {
    /// Makes the canonical graph.
    pub(crate) fn start(&mut self, context: Context<'_>) -> Result<(), NeedsChoice> {
        if context.starts().any(|rule| !context.owner(rule).is_plain) {
            return Err(NeedsChoice);
        }
        self.candidate.reset(&context.question.settings);
        self.agenda.reset(context);
        self.classes.clear();
        self.firings.clear();
        self.makers.clear();
        self.closed.clear();
        if !self.queued.is_empty() {
            self.generating = FairQueue::default();
            self.queued = FxHashSet::default();
        }
        self.has_merged = false;
        let target = context.goal().and_then(|goal| goal.target.as_ref());
        self.goal_labels =
            target.into_iter().flat_map(crate::relaxation::seeds).fold(0, |bits, (label, _)| bits | label.bit());
        for rule in context.starts() {
            self.fire(context, Firing { rule, is_start: true, binding: Binding::new(), causes: Causes::new() });
        }
        self.candidate.fresh = ALL_LABELS;
        Ok(())
    }

    pub(crate) fn run(&mut self, context: Context<'_>, budget: Budget) -> Result<Halt, NeedsChoice> {
        let end = self.candidate.meter.spent().saturating_add(budget.work);
        let memory = context.question.settings.memory;
        loop {
            // An interrupted match may have been missed or mistaken, so nothing is concluded after one.
            if self.candidate.meter.spend(1) {
                return Ok(Halt::Limit(Limit::Time));
            } else if self.bytes() > memory {
                return Ok(Halt::Limit(Limit::Memory));
            } else if self.generating.firings > 0 && self.candidate.meter.spent() > end {
                return Ok(Halt::OutOfWork);
            }
            if self.has_merged && self.closed.is_empty() {
                self.close_merges();
            }
            if let Some(proof) = self.ending(context) {
                return Ok(Halt::Refuted(proof));
            }
            let trigger = if let Some(trigger) = self.closed.pop_front() {
                trigger
            } else if let Some(fact) = self.candidate.news.pop_front() {
                self.follow(context, fact)?;
                continue;
            } else if self.generating.len() > 0 && self.generating.firings >= budget.firings {
                return Ok(Halt::OutOfFirings);
            } else if let Some(trigger) = self.generating.pop() {
                trigger
            } else if context.deepest.is_some() {
                return Ok(Halt::Truncated);
            } else {
                return self.conclude(context);
            };
            if let Some(proof) = self.apply(context, trigger) {
                return Ok(Halt::Refuted(proof));
            }
        }
    }

    /// No trigger is left. Checks the candidate against all rules, those that need a choice too.
    fn conclude(&self, context: Context<'_>) -> Result<Halt, NeedsChoice> {
        let start = context.goal().map_or(&[][..], |_| &self.firings[0].binding);
        match self.candidate.conclude(context, start) {
            Ok(halt) => Ok(halt),
            Err(violated) if violated.iter().all(|(id, _)| !context.rule(*id).is_plain) => Err(NeedsChoice),
            Err(_) => Ok(Halt::Limit(Limit::Unchecked("the plain chase missed a trigger".to_owned()))),
        }
    }

    fn bytes(&self) -> usize {
        // A generating trigger is held twice: in the queue, and by its frontier.
        let triggers = self.closed.len() + 2 * self.queued.len();
        self.candidate.bytes() + FIRING_BYTES * self.firings.len() + TRIGGER_BYTES * triggers
    }

    /// Queues the active triggers that a new fact is part of.
    #[inline]
    fn follow(&mut self, context: Context<'_>, fact: (Element, Label)) -> Result<(), NeedsChoice> {
        let candidate = &self.candidate;
        let most_triggers = context.question.settings.memory / TRIGGER_BYTES;
        let mut is_plain = true;
        let _ = self.agenda.follow(context, candidate, fact, |id, rule, binding| {
            if !rule.has_negation && rule.extension().is_some_and(|plan| plan.extends(candidate, binding)) {
                return GO;
            }
            is_plain = rule.is_plain;
            let trigger = (id, Binding::from_slice(&binding[..rule.rule.source_len()]));
            if !rule.generates {
                self.closed.push_back(trigger);
            } else if context.deepest.is_none_or(|deepest| depth(candidate, &trigger.1) < deepest)
                && self.queued.insert((id, frontier(rule, &trigger.1)))
            {
                self.generating.push(Some(id), trigger);
            }
            // One fact can complete millions of matches, so memory is watched here too.
            if is_plain && self.closed.len() + self.queued.len() <= most_triggers { GO } else { STOP }
        });
        if is_plain { Ok(()) } else { Err(NeedsChoice) }
    }

    /// Fires a trigger if it is still active. That of a denial gives a proof.
    fn apply(&mut self, context: Context<'_>, (id, mut binding): Trigger) -> Option<Proof> {
        let rule = context.rule(id);
        let candidate = &self.candidate;
        binding.iter_mut().for_each(|element| *element = candidate.find(Element(*element)).0);
        let Some(extension) = rule.extension() else {
            let ending = Ending::Denied(context.rule_name(id), binding.iter().copied().map(Var).collect());
            return Some(self.proof(context, ending, self.causes(&rule.source, &binding)));
        };
        binding.resize(rule.width(), 0);
        if !extension.extends(candidate, &mut binding) {
            binding.truncate(rule.rule.source_len());
            if rule.generates {
                self.generating.count_firing(Some(id));
            }
            let causes = self.causes(&rule.source, &binding);
            self.fire(context, Firing { rule: Some(id), is_start: false, binding, causes });
        }
        None
    }

    /// Makes one side of a rule true, with nulls for the variables that are not bound yet.
    fn fire(&mut self, context: Context<'_>, mut firing: Firing) {
        let rule = context.owner(firing.rule);
        let cause = self.firings.len() as u32;
        let bound = firing.binding.len();
        let (query, width) = match &rule.target {
            Some(target) if !firing.is_start => (target, rule.width()),
            _ => (&rule.source, rule.rule.source_len()),
        };
        let depth = if firing.is_start || bound == width {
            0
        } else {
            depth(&self.candidate, &firing.binding) + u32::from(rule.generates)
        };
        for var in rule.rule.vars().take(width).skip(bound) {
            let edge = query.edges.iter().find(|edge| edge.var == var);
            let ends = edge.map(|edge| [edge.from, edge.to].map(|end| Element(firing.binding[end.index()])));
            let null = self.candidate.declare(ends, depth);
            self.candidate.insert(null);
            self.makers.push(cause);
            firing.binding.push(null.0);
        }
        let at = |var: Var| Element(firing.binding[var.index()]);
        for (var, label) in labels(query) {
            self.candidate.add_label(Labelled { label, holder: at(var), cause });
        }
        for edge in &query.edges {
            let [from, to] = self.candidate.get(at(edge.var)).ends;
            self.merge(from, at(edge.from), cause);
            self.merge(to, at(edge.to), cause);
        }
        for check in &query.checks {
            if let Check::Same(a, b) = check {
                self.merge(at(*a), at(*b), cause);
            }
        }
        self.firings.push(firing);
    }

    #[inline]
    fn merge(&mut self, a: Element, b: Element, cause: u32) {
        if a == b {
            return;
        }
        let [first, second] = [a, b].map(|element| self.candidate.get(element));
        if first.sort == Sort::Edge {
            for (edge, [from, to]) in [(a, first.ends), (b, second.ends)] {
                if !self.classes.contains(edge.0) {
                    self.classes.add_edge(edge.0, from.0, to.0);
                }
            }
            for (first_end, second_end) in first.ends.into_iter().zip(second.ends) {
                self.classes.note_merge(first_end.0, second_end.0, cause);
            }
        }
        self.classes.merge(a.0, b.0, cause);
        self.has_merged = true;
    }

    fn close_merges(&mut self) {
        self.classes.close();
        self.candidate.meter.spend(self.classes.len() as u64 / CLASSES_PER_WORK);
        for (absorbed, kept) in self.classes.take_absorbed() {
            self.candidate.merge(Element(absorbed), Element(kept));
        }
        self.has_merged = false;
    }

    /// The firings that make a binding a match.
    fn causes(&self, query: &Query, binding: &[u32]) -> Causes {
        let mut causes: Causes = binding.iter().map(|element| self.makers[Element(*element)]).collect();
        let at = |var: Var| binding[var.index()];
        for (var, label) in labels(query) {
            let labelled =
                self.candidate.label(self.candidate.find(Element(at(var))), label).expect("the binding matches");
            causes.push(labelled.cause);
            self.classes.explain(labelled.holder.0, at(var), &mut causes);
        }
        for edge in &query.edges {
            let [from, to] = self.candidate.get(Element(at(edge.var))).ends;
            self.classes.explain(from.0, at(edge.from), &mut causes);
            self.classes.explain(to.0, at(edge.to), &mut causes);
        }
        for check in &query.checks {
            if let Check::Same(a, b) = check {
                self.classes.explain(at(*a), at(*b), &mut causes);
            }
        }
        causes
    }

    /// The proof, if two labels clash or the goal's target has a match.
    #[inline]
    fn ending(&mut self, context: Context<'_>) -> Option<Proof> {
        if let Some([first, second]) = self.candidate.clash {
            let mut causes = Causes::from_slice(&[first.cause, second.cause]);
            self.classes.explain(first.holder.0, second.holder.0, &mut causes);
            let [a, b] = [first, second].map(|labelled| context.label_name(labelled.label).clone());
            return Some(self.proof(context, Ending::Labels(Var(first.holder.0), a, b), causes));
        }
        let fresh = std::mem::take(&mut self.candidate.fresh);
        if fresh & self.goal_labels == 0 && fresh != ALL_LABELS {
            return None;
        }
        let goal = context.goal()?;
        let start = &self.firings[0].binding;
        let mut binding: Binding = start.iter().map(|element| self.candidate.find(Element(*element)).0).collect();
        binding.resize(goal.width(), 0);
        if !goal.extension()?.extends(&self.candidate, &mut binding) || self.candidate.meter.is_late() {
            return None;
        }
        // The proof speaks of the very elements that it started with.
        binding[..start.len()].copy_from_slice(start);
        let causes = self.causes(goal.target.as_ref()?, &binding);
        Some(self.proof(context, Ending::Goal(binding.into_iter().map(Var).collect()), causes))
    }

    fn proof(&self, context: Context<'_>, ending: Ending, causes: Causes) -> Proof {
        let mut is_needed = vec![false; self.firings.len()];
        causes.into_iter().for_each(|cause| is_needed[cause as usize] = true);
        let mut steps = vec![Step::Close(ending)];
        for (at, firing) in self.firings.iter().enumerate().rev() {
            if is_needed[at] {
                firing.causes.iter().for_each(|cause| is_needed[*cause as usize] = true);
                let elements = firing.binding.iter().copied().map(Var).collect();
                steps.push(match firing.rule {
                    None => Step::Start(elements),
                    Some(rule) if firing.is_start => Step::Given(context.rule_name(rule), elements),
                    Some(rule) => Step::Fire(context.rule_name(rule), elements),
                });
            }
        }
        steps.reverse();
        Proof { steps }
    }
}

/// The labels that a query asks of its nodes and edges.
fn labels(query: &Query) -> impl Iterator<Item = (Var, Label)> {
    let of_edges = query.edges.iter().filter_map(|edge| Some((edge.var, edge.label?)));
    query.labels.iter().copied().chain(of_edges).map(|(var, label)| (var, Label(label.0)))
}

fn depth(candidate: &Candidate<u32>, binding: &[u32]) -> u32 {
    binding.iter().map(|element| candidate.get(Element(*element)).depth).fold(0, u32::max)
}

/// The elements that a trigger hands to the target.
fn frontier(rule: &Compiled<'_>, binding: &[u32]) -> Binding {
    let used = rule.rule.target().into_iter().flat_map(|target| target.variables());
    let mut frontier = Binding::from_elem(UNREAD, binding.len());
    used.filter(|var| var.index() < binding.len()).for_each(|var| frontier[var.index()] = binding[var.index()]);
    frontier
}
