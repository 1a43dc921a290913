//! Why a match is a violation: the first part of the target that cannot be met together with those before it.

use std::fmt;

use ggd_model::{Condition, Name, NodePattern, Op, Pattern, Property, Ratio, Rule, Test, Value, ValueRef, Var};

use crate::matcher::Matcher;
use crate::query::Query;
use crate::stored::Stored;
use crate::view::{GO, STOP};

/// How many matches of the target's pattern are searched for the one that comes closest to a threshold.
const CANDIDATES: usize = 200;

/// What a violation lacks. Variables go by the rule's names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reason {
    /// The rule is a denial.
    Denied,
    /// A node of the source lacks a label.
    MissingLabel(Name, Name),
    /// Nothing matches this part of the target.
    MissingPattern(Pattern<Name>),
    /// A condition reads a property that is missing.
    MissingProperty(Property<Name>),
    /// A condition is false.
    Condition {
        /// The condition.
        condition: Box<Condition<Name>>,
        /// The values that it read. Where the target has a choice, they are those of the best candidate tried.
        values: Vec<(Property<Name>, Value)>,
        /// The distance that was found.
        found: Option<Ratio>,
    },
}

/// The target cut into ever longer prefixes, each planned when it is first needed.
pub(crate) struct Diagnosis<'a> {
    rule: &'a Rule,
    view: &'a Stored<'a>,
    prefixes: Vec<(Pattern, Option<Matcher>)>,
}

impl<'a> Diagnosis<'a> {
    pub(crate) fn new(rule: &'a Rule, view: &'a Stored<'a>) -> Self {
        let prefixes = rule.target().map(|target| prefixes(rule, target)).unwrap_or_default();
        Self { rule, view, prefixes: prefixes.into_iter().map(|prefix| (prefix, None)).collect() }
    }

    fn matcher(&mut self, position: usize) -> &Matcher {
        let (prefix, matcher) = &mut self.prefixes[position];
        let bound = (0..self.rule.source_len() as u32).map(Var);
        matcher.get_or_insert_with(|| Matcher::new(&Query::new(self.rule, prefix, &mut self.view), bound, self.view))
    }

    pub(crate) fn reason(&mut self, source: &[u32]) -> Reason {
        let (rule, view) = (self.rule, self.view);
        let mut binding = source.to_vec();
        binding.resize(rule.vars().len(), 0);
        let last = self.prefixes.len().saturating_sub(1);
        let failing = (1..last).find(|at| !self.matcher(*at).extends(view, &mut binding)).unwrap_or(last);
        if failing == 0 {
            return Reason::Denied;
        }
        let prefix = &self.prefixes[failing].0;
        let Some(condition) = prefix.conditions.last().cloned() else {
            return missing_part(rule, prefix, &self.prefixes[failing - 1].0);
        };
        let (mut best, mut tried): (Option<Reason>, usize) = (None, 0);
        let _ = self.matcher(failing - 1).for_each(view, &mut binding, |binding| {
            let reason = failed_condition(rule, view, &condition, binding);
            if best.as_ref().is_none_or(|best| reason.is_closer_than(best)) {
                best = Some(reason);
            }
            tried += 1;
            if tried < CANDIDATES { GO } else { STOP }
        });
        best.unwrap_or(Reason::Denied)
    }
}

/// From the empty pattern on: the labels of source nodes, the edges outwards from them, lone nodes, and conditions.
pub fn prefixes(rule: &Rule, target: &Pattern) -> Vec<Pattern> {
    let is_old = |var: Var| var.index() < rule.source_len();
    let (mut prefix, mut all) = (Pattern::default(), vec![Pattern::default()]);
    for node in target.nodes.iter().filter(|node| is_old(node.var)) {
        for label in node.labels.iter().cloned() {
            prefix.nodes.push(NodePattern { var: node.var, labels: vec![label] });
            all.push(prefix.clone());
        }
    }
    let (mut edges, mut new): (Vec<_>, Vec<_>) =
        (target.edges.iter().collect(), target.nodes.iter().filter(|node| !is_old(node.var)).collect());
    while !edges.is_empty() {
        let is_reached = |var: Var| new.iter().all(|node| node.var != var);
        let edge =
            edges.remove(edges.iter().position(|edge| is_reached(edge.from) || is_reached(edge.to)).unwrap_or(0));
        prefix.nodes.extend(new.extract_if(.., |node| node.var == edge.from || node.var == edge.to).cloned());
        prefix.edges.push(edge.clone());
        all.push(prefix.clone());
    }
    for node in new {
        prefix.nodes.push(node.clone());
        all.push(prefix.clone());
    }
    for condition in &target.conditions {
        prefix.conditions.push(condition.clone());
        all.push(prefix.clone());
    }
    all
}

fn missing_part(rule: &Rule, prefix: &Pattern, before: &Pattern) -> Reason {
    let is_old = |var: &Var| var.index() < rule.source_len();
    let name = |var: &Var| rule.var_name(*var).clone();
    if let (Some(node), true) = (prefix.nodes.last().filter(|node| is_old(&node.var)), prefix.edges.is_empty()) {
        return Reason::MissingLabel(name(&node.var), node.labels[0].clone());
    }
    // An edge between two nodes of the source fails on its own; any other part fails together with those before it.
    let mut part = prefix.clone();
    part.nodes.retain(|node| !is_old(&node.var));
    match prefix.edges.last().filter(|_| prefix.edges.len() > before.edges.len()) {
        Some(edge) if is_old(&edge.from) && is_old(&edge.to) => {
            part = Pattern { edges: vec![edge.clone()], ..Pattern::default() }
        }
        _ => part.edges.retain(|edge| !is_old(&edge.from) || !is_old(&edge.to)),
    }
    Reason::MissingPattern(part.map(name))
}

fn failed_condition(rule: &Rule, view: &Stored<'_>, condition: &Condition, binding: &[u32]) -> Reason {
    let value = |property: &Property| {
        view.graph().property(rule.sort(property.var), binding[property.var.index()], &property.key)
    };
    let named = |property: &Property| property.map(|var| rule.var_name(*var).clone());
    let mut values = Vec::new();
    for property in condition.test().into_iter().flat_map(Test::properties) {
        match value(property) {
            Some(found) => values.push((named(property), found.to_value())),
            None => return Reason::MissingProperty(named(property)),
        }
    }
    values.dedup();
    let found = match condition.test() {
        Some(Test::Distance(distance, a, b, ..)) => {
            let both: Option<(ValueRef<'_>, ValueRef<'_>)> = a.value(|p| value(p)).zip(b.value(|p| value(p)));
            both.and_then(|(a, b)| distance.between(&a, &b))
        }
        _ => None,
    };
    Reason::Condition { condition: Box::new(rule.named(condition)), values, found }
}

impl Reason {
    fn is_closer_than(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Condition { found: Some(own), condition, .. }, Self::Condition { found: Some(theirs), .. }) => {
                let wants_more = matches!(condition.test(), Some(Test::Distance(.., Op::Gt | Op::Ge, _)));
                if wants_more { own > theirs } else { own < theirs }
            }
            (Self::Condition { found, .. }, Self::Condition { .. }) => found.is_some(),
            (own, _) => matches!(own, Self::Condition { .. }),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (condition, values, found) = match self {
            Self::Denied => return f.write_str("the rule forbids this match"),
            Self::MissingLabel(var, label) => return write!(f, "{var} lacks the label {label}"),
            Self::MissingPattern(pattern) => return write!(f, "there is no {pattern}"),
            Self::MissingProperty(property) => return write!(f, "{property} is missing"),
            Self::Condition { condition, values, found } => (condition, values, found),
        };
        match (&**condition, found) {
            (Condition::Same(a, b), _) => write!(f, "{a} and {b} are not the same")?,
            (Condition::Distinct(a, b), _) => write!(f, "{a} and {b} are the same")?,
            (Condition::Test(Test::Distance(distance, a, b, op, threshold)), Some(found)) => {
                write!(f, "{distance}({a}, {b}) is {found}, not {op} {threshold}")?;
            }
            (Condition::Test(Test::Distance(distance, ..)), None) => {
                write!(f, "{condition} needs two {}s", distance.kind())?
            }
            _ => write!(f, "{condition} is false")?,
        }
        let values: Vec<String> = values.iter().map(|(property, value)| format!("{property} = {value}")).collect();
        if values.is_empty() { Ok(()) } else { write!(f, " ({})", values.join(", ")) }
    }
}
