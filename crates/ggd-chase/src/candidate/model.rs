//! A finished candidate: checked in full by the matcher, and copied out.

use ggd_match::engine::{Flow, GO, KeyId, Plan, STOP, Uniform};
use ggd_model::{EdgeRecord, GraphRecords, NodeRecord, Properties, Sort};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Candidate;
use crate::ids::{Binding, Element, Label, RuleId};
use crate::limits::Limit;
use crate::program::Compiled;
use crate::question::{Context, Halt, Model};

/// How many violations of one rule are worth knowing at once.
const MOST_VIOLATIONS: usize = 500;

impl<C: Copy> Candidate<C> {
    /// Visits the violations of a rule, and tells whether its source has a match.
    fn violations(&self, rule: &Compiled<'_>, mut visit: impl FnMut(&[u32]) -> Flow) -> bool {
        let mut matches = false;
        let _ = rule.whole().for_each(self, &mut Binding::from_elem(0, rule.width()), |binding| {
            matches = true;
            if rule.extension().is_some_and(|plan| plan.extends(self, binding)) {
                GO
            } else {
                visit(&binding[..rule.rule.source_len()])
            }
        });
        matches
    }

    /// Validates the candidate from scratch, trusting nothing that the search has recorded. It gives the model, or
    /// else some violated triggers. `start` is the match of the goal's source, if there is a goal.
    pub(crate) fn conclude(&self, context: Context<'_>, start: &[u32]) -> Result<Halt, Vec<(RuleId, Binding)>> {
        let question = context.question;
        let mut matched = Vec::new();
        let mut violated = Vec::new();
        for id in self.by_label.used().iter().flat_map(|label| question.program.watchers.iter(*label)) {
            let rule = context.rule(id);
            let most = violated.len() + MOST_VIOLATIONS;
            let note = |binding: &[u32]| {
                violated.push((id, Binding::from_slice(binding)));
                if violated.len() < most { GO } else { STOP }
            };
            if rule.seeds.iter().all(|seed| self.by_label.len(seed.label.0) > 0)
                && (question.is_enabled)(id.0 as usize)
                && self.violations(rule, note)
            {
                matched.push(id.0 as usize);
            }
        }
        let start: Binding = start.iter().map(|element| self.find(Element(*element)).0).collect();
        let breaks_goal = context.goal().is_none_or(|goal| self.is_violation(goal, start.clone()));
        if self.meter.is_late() {
            Ok(Halt::Limit(Limit::Time))
        } else if !violated.is_empty() {
            Err(violated)
        } else if !breaks_goal {
            Ok(Halt::Limit(Limit::Unchecked("the goal holds in the graph that was found".to_owned())))
        } else {
            let graph = if question.wants_graph { Some(self.to_records(context, &start)) } else { None };
            Ok(Halt::Model(Model { graph, matched }))
        }
    }

    fn is_violation(&self, rule: &Compiled<'_>, mut binding: Binding) -> bool {
        let matching = Plan::new(&rule.source, rule.rule.vars().take(binding.len()), &Uniform);
        binding.resize(rule.width(), 0);
        matching.extends(self, &mut binding) && !rule.extension().is_some_and(|plan| plan.extends(self, &mut binding))
    }

    /// The elements of `start` come first and in their order, which is where a checker looks first for the violation.
    fn to_records(&self, context: Context<'_>, start: &[u32]) -> GraphRecords {
        let ordered = [Sort::Node, Sort::Edge].map(|sort| {
            let first = start.iter().copied().map(Element).filter(|element| self.get(*element).sort == sort);
            first.chain(self.with_label(Label::any(sort))).collect::<IndexSet<Element, FxBuildHasher>>()
        });
        let all = |sort: Sort| ordered[sort as usize].iter().copied();
        let id = |(node, number): (Element, usize)| {
            let stated = self
                .labels(node)
                .find(|held| held.label.is_id())
                .map(|held| context.label_name(held.label).to_string());
            let mut made_up = (0..).map(|marks| format!("n{number}{}", "_".repeat(marks)));
            let is_free = |id: &String| !context.question.program.has_name(context.question.goal, id);
            (node, stated.or_else(|| made_up.find(is_free)).expect("names never run out"))
        };
        let ids: FxHashMap<Element, String> = all(Sort::Node).zip(1..).map(id).collect();
        let labels = |element: Element| {
            self.labels(element).filter(|held| held.label.is_named()).map(|held| context.label_name(held.label).clone())
        };
        let properties = |element: Element| {
            let keys =
                self.labels(element).filter(|held| held.label.is_presence()).map(|held| KeyId(held.label.symbol()));
            let mut properties: Properties =
                keys.map(|key| (context.key_name(key).clone(), self.values[&(element, key)].clone())).collect();
            properties.sort_keys();
            properties
        };
        let node = |node: Element| NodeRecord {
            id: ids[&node].clone(),
            labels: labels(node).collect(),
            properties: properties(node),
        };
        let edge = |(edge, number): (Element, usize)| {
            let [from, to] = self.get(edge).ends.map(|end| ids[&self.find(end)].clone());
            EdgeRecord { id: format!("e{number}"), label: labels(edge).next(), from, to, properties: properties(edge) }
        };
        GraphRecords { nodes: all(Sort::Node).map(node).collect(), edges: all(Sort::Edge).zip(1..).map(edge).collect() }
    }

    /// The labels that the program knows of each node, oldest node first.
    pub(crate) fn node_types(&self, context: Context<'_>) -> Vec<Vec<Label>> {
        let node_type = |node: Element| {
            let labels = self.labels(node).map(|held| held.label);
            let mut labels: Vec<Label> =
                labels.filter(|label| label.is_named() && context.question.program.knows(*label)).collect();
            labels.sort_unstable();
            labels
        };
        self.with_label(Label::any(Sort::Node)).map(node_type).collect()
    }
}
