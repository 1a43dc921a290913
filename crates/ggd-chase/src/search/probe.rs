//! Proves on their own the parts of a match that each rest on a split of their own.
//!
//! If a match needs twenty facts, and each follows from both cases of one split, backjumping alone meets it 2^20
//! times. So when a conflict rests on several choices, all are taken back, and each part of the matches that led to it
//! is doubted in turn. A part that holds in every case becomes a lemma that rests on no choice.

use std::collections::VecDeque;
use std::sync::Arc;

use ggd_model::proof::Ending;
use ggd_model::{EdgePattern, Name, NodePattern, Pattern, Rule, RuleDraft, Sort, Var};
use rustc_hash::FxHashSet;

use super::trail::Action;
use super::{Binding, Causes, Conflict, Search};
use crate::program::Compiled;

/// A conflict that rests on fewer choices is left to backjumping.
const MANY_CHOICES: usize = 4;
/// How many conflicts one doubt may take.
const PATIENCE: usize = 24;
/// The most doubts in one run. The bound keeps the restarts finite.
const MOST_DOUBTS: usize = 2000;

/// A pattern about some elements, as a rule whose source only names them.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) claim: Arc<Compiled<'static>>,
    pub(super) binding: Binding,
}

#[derive(Debug, Default)]
pub(super) struct Probing {
    waiting: VecDeque<Part>,
    seen: FxHashSet<(String, Binding)>,
    /// The part in doubt, and the step that doubts it.
    pub(super) doubted: Option<(Part, u32)>,
    conflicts: usize,
}

/// The parts of a side that share no variable but those that are `fixed`.
fn parts(side: &Pattern, is_fixed: impl Fn(Var) -> bool) -> Vec<Pattern> {
    let labels = side
        .nodes
        .iter()
        .flat_map(|node| node.labels.iter().map(|label| NodePattern { var: node.var, labels: vec![label.clone()] }));
    let of_labels = labels.map(|node| Pattern { nodes: vec![node], ..Pattern::default() });
    let of_edges = side.edges.iter().map(|edge| Pattern { edges: vec![edge.clone()], ..Pattern::default() });
    let of_conditions =
        side.conditions.iter().map(|condition| Pattern { conditions: vec![condition.clone()], ..Pattern::default() });
    let mut parts: Vec<Pattern> = Vec::new();
    for mut part in of_labels.chain(of_edges).chain(of_conditions) {
        let free: Vec<Var> = part.variables().copied().filter(|var| !is_fixed(*var)).collect();
        for other in parts.extract_if(.., |other| other.variables().any(|var| free.contains(var))) {
            part.nodes.extend(other.nodes);
            part.edges.extend(other.edges);
            part.conditions.extend(other.conditions);
        }
        parts.push(part);
    }
    parts
}

impl Search<'_, '_> {
    /// Starts or goes on with probing, and tells whether that has taken the place of a backjump from this conflict.
    pub(super) fn probes_after(&mut self, conflict: &Conflict) -> bool {
        let trail = &self.chase.trail;
        let needed = trail.needed(&conflict.causes);
        let choices =
            trail.entries.iter().zip(&needed).filter(|(entry, needed)| **needed && entry.action.is_choice()).count();
        if self.chase.probing.doubted.is_some() {
            self.chase.probing.conflicts += 1;
            return choices >= 2 * MANY_CHOICES || (choices > 0 && self.chase.probing.conflicts > PATIENCE);
        } else if choices < MANY_CHOICES || self.chase.probing.seen.len() > MOST_DOUBTS {
            return false;
        }
        let (is_chosen, program) = (trail.chosen(), self.question.program);
        let mut matches: Vec<(&Rule, &Pattern, Binding)> = Vec::new();
        for entry in
            trail.entries.iter().enumerate().filter(|(at, _)| needed[*at] && is_chosen[*at]).map(|(_, entry)| entry)
        {
            if let Action::Fire(number, binding) = &entry.action {
                matches.push((&self.rule(*number).rule, self.rule(*number).rule.source(), binding.clone()));
            }
        }
        if let Some(Ending::Denied(name, binding)) = &conflict.ending {
            let denial = program
                .rules
                .iter()
                .enumerate()
                .find(|(number, own)| own.rule.name() == &**name && (self.question.is_enabled)(*number));
            matches
                .extend(denial.map(|(_, own)| {
                    (&*own.rule, own.rule.source(), binding.iter().map(|element| element.0).collect())
                }));
        }
        if let (Some(goal), Some(Action::Start(start))) =
            (self.goal(), trail.entries.first().map(|first| &first.action))
        {
            matches.extend(goal.rule.target().map(|target| (&*goal.rule, target, start.clone())));
        }
        let is_settled = |element: &u32| !is_chosen[self.chase.sketch.get(*element).cause as usize];
        let drafts: Vec<(Rule, Binding)> =
            matches.iter().flat_map(|(rule, side, binding)| claims(rule, side, binding, is_settled)).collect();
        for (claim, binding) in drafts {
            if self.chase.probing.seen.insert((claim.to_string(), binding.clone())) {
                self.chase
                    .probing
                    .waiting
                    .push_back(Part { claim: Arc::new(program.compile_beside(self.question.goal, claim)), binding });
            }
        }
        !self.chase.probing.waiting.is_empty()
    }

    /// Doubts the next part, if there is one and no other is in doubt. No choice is open at that point.
    pub(super) fn doubt_next(&mut self) -> bool {
        let probing = &mut self.chase.probing;
        let Some(part) = probing.waiting.pop_front_if(|_| probing.doubted.is_none()) else { return false };
        probing.conflicts = 0;
        let (sketch, mut binding) = (&self.chase.sketch, part.binding.clone());
        let causes: Causes = binding.iter().map(|element| sketch.get(*element).cause).collect();
        binding.iter_mut().for_each(|element| *element = sketch.find(*element));
        binding.resize(part.claim.width(), 0);
        let is_plain =
            part.claim.reads == 0 && part.claim.extension().is_some_and(|plan| plan.extends(sketch, &mut binding));
        if !is_plain {
            self.take(Action::Doubt(part), causes);
        }
        true
    }
}

/// Each part of a side, as a rule about those of the elements in `binding` that are settled.
fn claims(rule: &Rule, side: &Pattern, binding: &[u32], is_settled: impl Fn(&u32) -> bool) -> Vec<(Rule, Binding)> {
    let has_element = |var: Var| var.index() < rule.source_len() && is_settled(&binding[var.index()]);
    let ends = |var: Var| rule.source().edges.iter().find(|edge| edge.var == var);
    let is_fixed =
        |var: Var| has_element(var) && ends(var).is_none_or(|edge| has_element(edge.from) && has_element(edge.to));
    let name = |var: &Var| Name::clone(rule.var_name(*var));
    let claim = |mut part: Pattern| {
        let (mut source, mentioned): (Pattern, Vec<Var>) = (Pattern::default(), part.variables().copied().collect());
        for var in rule.vars().filter(|var| mentioned.contains(var)) {
            let pattern = if is_fixed(var) { &mut source } else { &mut part };
            match rule.sort(var) {
                Sort::Node => pattern.nodes.push(NodePattern { var, labels: Vec::new() }),
                Sort::Edge => pattern.edges.extend(
                    ends(var).filter(|_| is_fixed(var)).map(|edge| EdgePattern { label: None, ..edge.clone() }),
                ),
            }
        }
        let claim =
            Rule::new(RuleDraft { name: "claim".into(), source: source.map(name), target: Some(part.map(name)) })
                .ok()?;
        let element = |own: Var| {
            rule.vars().find(|var| rule.var_name(*var) == claim.var_name(own)).map(|var| binding[var.index()])
        };
        let elements = claim.vars().take(claim.source_len()).map(element).collect::<Option<Binding>>()?;
        Some((claim, elements))
    };
    parts(side, is_fixed).into_iter().filter_map(claim).collect()
}
