//! What the form of rules says about whether they can rule a source out. Most rules only add to a graph, and cannot.

use ggd_model::formula::Formula;
use ggd_model::tree::Role;
use ggd_model::{EdgePattern, Name, NodePattern, Pattern, Rule, RuleDraft, Sort};
use rustc_hash::FxHashMap;

use crate::vacuity::{Exposure, PROBE_NAME};

fn repeats_an_edge(pattern: &Pattern) -> bool {
    let edges = &pattern.edges;
    (1..edges.len()).any(|at| edges[..at].iter().any(|earlier| earlier.var == edges[at].var))
}

/// Whether the target can always be met, with more labels and new elements.
fn only_adds(rule: &Rule, single_label: bool) -> bool {
    rule.target().is_some_and(|target| {
        target.conditions.is_empty()
            && target.edges.iter().all(|edge| edge.var.index() >= rule.source_len())
            && !repeats_an_edge(target)
            && !(single_label && target.nodes.iter().any(|node| !node.labels.is_empty()))
    })
}

fn looks_beyond_its_match(formula: &Formula) -> bool {
    match formula.role() {
        Role::Nested => true,
        Role::Step => !matches!(formula, Formula::Joins(..)),
        Role::Plain | Role::Connective | Role::Local => false,
    }
}

/// Whether additions can break the rule though they have no label of its source.
fn reads_anything(rule: &Rule) -> bool {
    let source = rule.source();
    let is_anchored = |node: &NodePattern| {
        !node.labels.is_empty() || source.edges.iter().any(|edge| edge.from == node.var || edge.to == node.var)
    };
    !source.nodes.iter().all(is_anchored)
        || source.edges.iter().any(|edge| edge.label.is_none())
        || rule.formulas().any(looks_beyond_its_match)
}

/// For each rule, whether it does more than add, or adds what such a rule reads, however indirectly. A graph that
/// meets these can be extended by the others without breaking any.
pub(super) fn may_clash(rules: &[Rule], single_label: bool) -> Vec<bool> {
    let mut is_needed: Vec<bool> = rules.iter().map(|rule| !only_adds(rule, single_label)).collect();
    let mut open: Vec<usize> = (0..rules.len()).filter(|number| is_needed[*number]).collect();
    let mut adders = FxHashMap::<(Sort, &Name), Vec<usize>>::default();
    for (number, rule) in rules.iter().enumerate() {
        rule.target()
            .into_iter()
            .flat_map(Pattern::labels)
            .for_each(|label| adders.entry(label).or_default().push(number));
    }
    while let Some(number) = open.pop() {
        if reads_anything(&rules[number]) {
            return vec![true; rules.len()];
        }
        for adder in rules[number].source().labels().filter_map(|label| adders.remove(&label)).flatten() {
            if !std::mem::replace(&mut is_needed[adder], true) {
                open.push(adder);
            }
        }
    }
    is_needed
}

pub(super) fn exposure(rule: &Rule, single_label: bool) -> Exposure {
    let source = rule.source();
    if ggd_model::walk::formulas(&source.conditions).any(looks_beyond_its_match) {
        Exposure::AnyItem
    } else if single_label || !source.conditions.is_empty() || repeats_an_edge(source) {
        Exposure::Itself
    } else {
        Exposure::ClashingItems
    }
}

/// The denial of a rule's source. For a rule that is one already, the denial of each label that it narrows down.
pub(super) fn probes(rule: &Rule) -> Vec<Rule> {
    let source = rule.source();
    let patterns = if rule.target().is_some() {
        vec![rule.draft().source]
    } else {
        let is_bare = |sort: Sort| {
            let width = if sort == Sort::Node { 1 } else { 3 };
            source.conditions.is_empty() && source.labels().count() == 1 && rule.source_len() == width
        };
        source.labels().filter(|(sort, _)| !is_bare(*sort)).map(|(sort, label)| element_with(sort, label)).collect()
    };
    let denial = |source| Rule::new(RuleDraft { name: PROBE_NAME.into(), source, target: None }).ok();
    patterns.into_iter().filter_map(denial).collect()
}

fn element_with(sort: Sort, label: &Name) -> Pattern<Name> {
    let mut pattern = Pattern::default();
    match sort {
        Sort::Node => pattern.nodes.push(NodePattern { var: "x".into(), labels: vec![label.clone()] }),
        Sort::Edge => pattern.edges.push(EdgePattern {
            var: "e".into(),
            from: "x".into(),
            label: Some(label.clone()),
            to: "y".into(),
        }),
    }
    pattern
}
