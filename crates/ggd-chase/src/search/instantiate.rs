//! Keeps the candidate in line with the trail, and turns the triggers that each change brings into clauses.
//!
//! A trigger is a match of a rule's relaxation, so that the solver gets all the rules that an element's values can meet
//! at once. A rule with too many of those is left to the check of the finished candidate.

use ggd_match::engine::{GO, STOP};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ground::{Claim, ClaimId, Fact, Grounder, Instance, Scope};
use crate::agenda::Agenda;
use crate::candidate::{Labelled, Mark};
use crate::ids::{ALL_LABELS, Binding, Element, Label, RuleId};

/// How many instances a rule with conditions gets before values are known.
const MOST_EAGER: u32 = 5000;
/// How many triggers of one fact become clauses at once, at least. The first few often make the others needless.
const BATCH: usize = 100;
/// A batch grows by one trigger for this many instances so far.
const INSTANCES_PER_EXTRA_TRIGGER: usize = 4;
/// What an instance counts as work.
const INSTANCE_WORK: u64 = 4;
/// Looking for paths to follow counts one unit of work for this many demands.
const DEMANDS_PER_WORK: u64 = 8;
/// What a remembered instance takes.
const INSTANCE_BYTES: usize = 150;

/// A state in which every trigger had been seen.
#[derive(Clone, Copy)]
struct Checkpoint {
    seen: usize,
    mark: Mark,
    demands: usize,
    prohibitions: usize,
    /// How many of the demands were met.
    met: usize,
}

pub(super) struct Instantiator {
    pub(super) agenda: Agenda,
    /// How much of the trail the candidate has seen.
    seen: usize,
    checkpoints: Vec<Checkpoint>,
    /// The true claims that a part has a match.
    pub(super) demands: Vec<ClaimId>,
    /// The true claims that a part has none, or fewer than some number.
    pub(super) prohibitions: Vec<ClaimId>,
    /// How many of those have been matched at least once.
    enforced: usize,
    rule_instances: FxHashSet<(RuleId, Binding)>,
    exclusions: FxHashSet<(ClaimId, Binding)>,
    /// Forbidden paths, each with a claimed one that it has been followed along.
    followed: FxHashSet<[ClaimId; 2]>,
    /// How many instances each rule with conditions has got before values were known.
    eager: FxHashMap<RuleId, u32>,
}

impl Instantiator {
    pub(super) fn new(agenda: Agenda) -> Self {
        Self {
            agenda,
            seen: 0,
            checkpoints: Vec::new(),
            demands: Vec::new(),
            prohibitions: Vec::new(),
            enforced: 0,
            rule_instances: FxHashSet::default(),
            exclusions: FxHashSet::default(),
            followed: FxHashSet::default(),
            eager: FxHashMap::default(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        INSTANCE_BYTES * (self.rule_instances.len() + self.exclusions.len() + self.followed.len())
    }

    /// Takes the next step towards having seen every trigger. It is false if none was left to take.
    pub(super) fn catch_up(&mut self, grounder: &mut Grounder<'_>) -> bool {
        self.read_trail(grounder);
        if grounder.close() {
            return true;
        }
        while let Some(fact) = grounder.candidate.news.pop_front() {
            if self.follow(grounder, fact) || grounder.candidate.meter.spend(1) {
                return true;
            }
        }
        let fresh = std::mem::take(&mut grounder.candidate.fresh);
        let enforced = std::mem::replace(&mut self.enforced, self.prohibitions.len());
        // An old prohibition can have a new match only if one of its labels is fresh.
        let first = if fresh == 0 { enforced } else { 0 };
        let mut has_added = false;
        for at in first..self.prohibitions.len() {
            if at >= enforced || grounder.claims[self.prohibitions[at]].part.labels & fresh != 0 {
                has_added |= self.enforce(grounder, self.prohibitions[at]);
            }
        }
        has_added || grounder.candidate.meter.is_late()
    }

    fn read_trail(&mut self, grounder: &mut Grounder<'_>) {
        while let Some(&literal) = grounder.smt.solver.trail.literals().get(self.seen) {
            self.seen += 1;
            if !literal.is_positive() {
                continue;
            }
            match grounder.fact(literal.variable()) {
                Some(&Fact::Exists(element)) => grounder.insert(element),
                Some(&Fact::Label(holder, label)) => {
                    grounder.candidate.add_label(Labelled { label, holder, cause: literal });
                    if label.is_id() { grounder.unsettled.push(holder) } else { grounder.unsettle(holder) }
                }
                Some(&Fact::Same(a, b)) => {
                    grounder.candidate.merge(a, b);
                    grounder.unsettle(a);
                }
                Some(&Fact::Claim(claim)) if grounder.claims[claim].matches => {
                    self.demands.push(claim);
                    if grounder.claims[claim].part.path.is_some() {
                        grounder.candidate.fresh = ALL_LABELS;
                    }
                }
                Some(&Fact::Claim(claim)) => self.prohibitions.push(claim),
                Some(Fact::Gate { .. }) | None => {}
            }
        }
    }

    /// Adds the instances of the active triggers that a new fact is part of, and tells whether there were any.
    fn follow(&mut self, grounder: &mut Grounder<'_>, fact: (Element, Label)) -> bool {
        let candidate = &grounder.candidate;
        let most = BATCH + self.rule_instances.len() / INSTANCES_PER_EXTRA_TRIGGER;
        let mut triggers = Vec::new();
        let flow = self.agenda.follow(grounder.context, candidate, fact, |id, rule, binding| {
            candidate.meter.spend(1);
            let is_met =
                rule.has_monotone_target && rule.extension().is_some_and(|plan| plan.extends(candidate, binding));
            let trigger = (id, Binding::from_slice(&binding[..rule.rule.source_len()]));
            if is_met || self.rule_instances.contains(&trigger) {
                return GO;
            } else if rule.has_conditions() {
                let count = self.eager.entry(id).or_default();
                if *count >= MOST_EAGER {
                    return GO;
                }
                *count += 1;
            }
            triggers.push(trigger);
            // One sure match of a denial is a conflict, and that will undo the others.
            if triggers.len() >= most || (rule.target.is_none() && rule.is_plain) { STOP } else { GO }
        });
        if flow.is_break() {
            grounder.candidate.news.push_back(fact);
        }
        self.add_all(grounder, triggers)
    }

    /// Adds the clauses of some triggers, and tells whether any was new.
    pub(super) fn add_all(&mut self, grounder: &mut Grounder<'_>, triggers: Vec<(RuleId, Binding)>) -> bool {
        let before = self.rule_instances.len();
        for (id, binding) in triggers {
            let is_late = grounder.candidate.meter.spend(INSTANCE_WORK);
            if !is_late && self.rule_instances.insert((id, binding.clone())) {
                let holds = &grounder.context.rule(id).normal_form().holds;
                let origin = grounder.origin(Instance::Rule(id, binding.clone()));
                grounder.require(&[], holds, true, Scope { rule: Some(id), binding: &binding }, origin);
            }
        }
        self.rule_instances.len() > before || grounder.candidate.meter.is_late()
    }

    /// Once every atom has a value, holds the candidate to each upper bound on a count. It tells whether that gave the
    /// solver more to do.
    pub(super) fn enforce_counts(&mut self, grounder: &mut Grounder<'_>) -> bool {
        let atoms = grounder.smt.atom_count();
        let mut has_added = false;
        for at in 0..self.prohibitions.len() {
            if grounder.claims[self.prohibitions[at]].least > 1 {
                has_added |= self.enforce(grounder, self.prohibitions[at]);
            }
        }
        has_added || grounder.smt.atom_count() > atoms
    }

    /// Adds the clauses against what a claim forbids, and tells whether any was new.
    fn enforce(&mut self, grounder: &mut Grounder<'_>, id: ClaimId) -> bool {
        let claim = &grounder.claims[id];
        if claim.least > 1 {
            return self.enforce_count(grounder, id);
        }
        let before = self.followed.len();
        if claim.part.path.is_some() {
            grounder.candidate.meter.spend(self.demands.len() as u64 / DEMANDS_PER_WORK);
            for &claimed in &self.demands {
                if grounder.leads_on(id, claimed) && self.followed.insert([id, claimed]) {
                    grounder.follow_path(id, claimed);
                }
            }
        }
        self.exclude_each(grounder, id) || self.followed.len() > before
    }

    /// Adds a clause against too many matches, and tells whether that gave the solver a new clause or atom.
    fn enforce_count(&mut self, grounder: &mut Grounder<'_>, id: ClaimId) -> bool {
        let part = grounder.claims[id].part;
        let atoms = grounder.smt.atom_count();
        if let Some(tuples) = grounder.too_many(id) {
            let elements = tuples.iter().flat_map(|tuple| part.quantified.iter().map(|var| tuple[var.index()]));
            if self.exclusions.insert((id, elements.collect())) {
                grounder.exclude_together(id, tuples);
                return true;
            }
        }
        grounder.smt.atom_count() > atoms
    }

    /// Adds a clause against each match of a relaxation that a claim forbids, and tells whether any was new.
    fn exclude_each(&mut self, grounder: &mut Grounder<'_>, id: ClaimId) -> bool {
        let claim = &grounder.claims[id];
        let Claim { rule, part, literal, .. } = *claim;
        let mut found = Vec::new();
        let _ = part.plan().for_each(&grounder.candidate, &mut grounder.current_binding(id), |matched| {
            // The clause speaks of the very elements that the claim does.
            let binding = claim.with(part.quantified.iter().map(|var| matched[var.index()]));
            if self.exclusions.insert((id, binding.clone())) {
                found.push(binding);
            }
            // One sure match is a conflict, and that will undo the others.
            let is_enough = (part.is_its_relaxation && !found.is_empty())
                || self.bytes() > grounder.context.question.settings.memory;
            if is_enough { STOP } else { GO }
        });
        if part.is_its_relaxation && !found.is_empty() {
            grounder.candidate.fresh |= part.labels;
        }
        for binding in &found {
            let origin = grounder.origin(Instance::Excluded(id, vec![binding.clone()]));
            grounder.require(&[!literal], &part.formula, false, Scope { rule, binding }, origin);
        }
        !found.is_empty()
    }

    /// Notes that every trigger has been seen, and that the first `met` demands are met.
    pub(super) fn checkpoint(&mut self, grounder: &Grounder<'_>, met: usize) {
        self.checkpoints.pop_if(|last| last.seen == self.seen);
        self.checkpoints.push(Checkpoint {
            seen: self.seen,
            mark: grounder.candidate.mark(),
            demands: self.demands.len(),
            prohibitions: self.prohibitions.len(),
            met,
        });
    }

    /// Goes back to a checkpoint within the first `kept` literals of the trail, if the candidate has seen more.
    /// Returns how many demands were met there.
    pub(super) fn undo(&mut self, kept: usize, grounder: &mut Grounder<'_>) -> Option<usize> {
        if self.seen <= kept {
            return None;
        }
        while self.checkpoints.pop_if(|last| last.seen > kept).is_some() {}
        let checkpoint = *self.checkpoints.last().expect("there is a checkpoint before the first decision");
        grounder.candidate.restore(checkpoint.mark);
        self.demands.truncate(checkpoint.demands);
        self.prohibitions.truncate(checkpoint.prohibitions);
        self.seen = checkpoint.seen;
        self.enforced = checkpoint.prohibitions;
        Some(checkpoint.met)
    }
}

#[cfg(test)]
mod tests {
    use crate::question::Halt;
    use crate::search::sample;

    #[test]
    fn only_a_trigger_that_is_not_met_becomes_an_instance() {
        let rules = "rule met: (x:A) => (x:B); rule asleep: (x:Z) => (x:C); rule active: (x:B) => (x:D);";
        sample::with_search(rules, "(x:A:B) => false", None, |search| {
            assert!(matches!(search.run(sample::AMPLE), Halt::Model(_)));
            let instances = search.instantiator.rule_instances.iter();
            let names: Vec<_> = instances.map(|(rule, _)| search.grounder.context.rule_name(*rule)).collect();
            assert_eq!(names, ["active".into()]);
        });
    }

    #[test]
    fn what_a_refuted_branch_brought_about_is_undone() {
        for (dead, alive) in [("B", "C"), ("C", "B")] {
            let rules = format!(
                "rule split: (x:A) => exists {{ (x:B) }} or exists {{ (x:C) }};
                 rule grow: (x:{dead}) => (x)-[:r]->(:D); rule none: (x:D) => false;"
            );
            let graph = sample::model(&rules, "(x:A) => false", None);
            assert_eq!(graph.to_string(), format!("(n1:A:{alive})\n"));
        }
    }
}
