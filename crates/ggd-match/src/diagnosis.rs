//! Finds why a match is a violation: the first part of the target that cannot be met together with those before it.

use ggd_model::arithmetic::{Expr, SumTest};
use ggd_model::formula::{Block, Formula, Numbered};
use ggd_model::{Condition, NodePattern, Number, Pattern, Property, Rule, Test, ValueRef, Var};
use rustc_hash::FxHashMap;

use crate::Reason;
use crate::matcher::{Evaluator, Matcher};
use crate::query::{Query, interned_sum};
use crate::reason::shortened;
use crate::stored::Stored;
use crate::view::{GO, STOP};

/// How many matches of the target's pattern are searched for the one that comes closest to a threshold.
const CANDIDATES: usize = 200;
/// The matches of a nested pattern are counted up to so many beyond its bound.
const COUNTED: u64 = 100_000;

/// The time limit stopped a search, so nothing may be said of what it did not find.
struct CutShort;

/// Counts the matches that extend a binding, up to `most`. With that comes whether the search was not cut short.
fn count_up_to(matcher: &Matcher, view: &Stored<'_>, binding: &mut [u32], most: u64) -> (u64, bool) {
    let mut found = 0;
    let flow = matcher.for_each(view, binding, |_| {
        found += 1;
        if found < most { GO } else { STOP }
    });
    (found, flow.is_continue() || found == most)
}

/// Whether a binding extends to a match, which it then holds.
fn extends(matcher: &Matcher, view: &Stored<'_>, binding: &mut [u32]) -> Result<bool, CutShort> {
    let (found, has_ended) = count_up_to(matcher, view, binding, 1);
    if has_ended { Ok(found == 1) } else { Err(CutShort) }
}

/// The target cut into ever longer prefixes, each planned when it is first needed.
pub(crate) struct Diagnosis<'a> {
    prefixes: Vec<(Pattern, Option<Matcher>)>,
    formulas: Formulas<'a>,
}

/// The matchers for the parts of formulas, by the address of each part in the rule.
struct Formulas<'a> {
    rule: &'a Rule,
    view: &'a Stored<'a>,
    conditions: FxHashMap<*const Formula, Matcher>,
    blocks: FxHashMap<*const Block, Matcher>,
    sums: FxHashMap<*const Expr<Numbered>, Evaluator>,
}

impl<'a> Diagnosis<'a> {
    pub(crate) fn new(rule: &'a Rule, view: &'a Stored<'a>) -> Self {
        let prefixes = rule.target().map(|target| prefixes(rule, target)).unwrap_or_default();
        Self {
            prefixes: prefixes.into_iter().map(|prefix| (prefix, None)).collect(),
            formulas: Formulas {
                rule,
                view,
                conditions: FxHashMap::default(),
                blocks: FxHashMap::default(),
                sums: FxHashMap::default(),
            },
        }
    }

    pub(crate) fn reason(&mut self, source: &[u32]) -> Reason {
        self.find_reason(source).unwrap_or(Reason::TimedOut)
    }

    fn find_reason(&mut self, source: &[u32]) -> Result<Reason, CutShort> {
        let rule = self.formulas.rule;
        let view = self.formulas.view;
        let prefixes = &mut self.prefixes;
        let plan = |(prefix, matcher): &mut (Pattern, Option<Matcher>)| {
            let bound = (0..rule.source_len() as u32).map(Var);
            matcher.take().unwrap_or_else(|| Matcher::new(&Query::new(rule, prefix, &mut { view }), bound, view))
        };
        let mut binding = source.to_vec();
        binding.resize(rule.width(), 0);
        let last = prefixes.len().saturating_sub(1);
        if last == 0 {
            return Ok(Reason::Denied);
        }
        let mut failing = 1;
        while failing < last {
            let matcher = plan(&mut prefixes[failing]);
            if !extends(prefixes[failing].1.insert(matcher), view, &mut binding)? {
                break;
            }
            failing += 1;
        }
        let [before, prefix] = prefixes.get_disjoint_mut([failing - 1, failing]).expect("they are two");
        let Some(condition) = prefix.0.conditions.last().filter(|last| !is_step(last)) else {
            return Ok(missing_part(rule, &prefix.0, &before.0));
        };
        // A reason about one candidate would not say which, where that has only an id or no name to tell it by.
        let is_new = |var: &Var| var.index() >= rule.source_len();
        let is_id = |formula: &Formula| matches!(formula, Formula::Id(var, _) if is_new(var));
        if ggd_model::walk::formulas([condition]).any(is_id) && condition.variables().any(is_new)
            || condition.variables().any(|var| is_new(var) && rule.is_unnamed(*var))
        {
            return Ok(Reason::MissingPattern(self.formulas.named(&prefix.0)));
        }
        let mut best: Option<Reason> = None;
        let mut tried: usize = 0;
        let matcher = plan(before);
        let flow = before.1.insert(matcher).for_each(view, &mut binding, |binding| {
            let Ok(reason) = self.formulas.failure(condition, binding) else { return STOP };
            if best.as_ref().is_none_or(|best| reason.is_closer_than(best)) {
                best = Some(reason);
            }
            tried += 1;
            if tried < CANDIDATES { GO } else { STOP }
        });
        best.or(flow.is_continue().then_some(Reason::Denied)).ok_or(CutShort)
    }
}

fn is_step(condition: &Condition) -> bool {
    condition.formula().is_some_and(Formula::is_step)
}

/// From the empty pattern on: the labels of source nodes, the edges outwards from them, lone nodes, and conditions.
pub fn prefixes(rule: &Rule, target: &Pattern) -> Vec<Pattern> {
    let is_old = |var: Var| var.index() < rule.source_len();
    let mut prefix = Pattern::default();
    let mut all = vec![Pattern::default()];
    for node in target.nodes.iter().filter(|node| is_old(node.var)) {
        for label in node.labels.iter().cloned() {
            prefix.nodes.push(NodePattern { var: node.var, labels: vec![label] });
            all.push(prefix.clone());
        }
    }
    let of_labels = all.len();
    let mut edges: Vec<_> = target.edges.iter().collect();
    let mut new: Vec<_> = target.nodes.iter().filter(|node| !is_old(node.var)).collect();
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
    // An edge with a condition in its brackets means little without it, so such a pattern stays whole.
    prefix.conditions.extend(target.conditions.iter().filter(|condition| is_step(condition)).cloned());
    if !prefix.conditions.is_empty() {
        all.truncate(of_labels);
        all.push(prefix.clone());
    }
    for condition in target.conditions.iter().filter(|condition| !is_step(condition)) {
        prefix.conditions.push(condition.clone());
        all.push(prefix.clone());
    }
    all
}

fn missing_part(rule: &Rule, prefix: &Pattern, before: &Pattern) -> Reason {
    let is_old = |var: &Var| var.index() < rule.source_len();
    let name = |var: &Var| rule.var_name(*var).clone();
    if let Some(node) = prefix.nodes.last().filter(|node| is_old(&node.var))
        && prefix.edges.is_empty()
        && prefix.conditions.is_empty()
    {
        return Reason::MissingLabel(name(&node.var), node.labels[0].clone());
    }
    // An edge between two nodes of the source fails on its own; any other part fails together with those before it.
    let mut part = prefix.clone();
    part.nodes.retain(|node| !is_old(&node.var));
    let new_edge = if prefix.edges.len() > before.edges.len() { prefix.edges.last() } else { None };
    match new_edge {
        _ if !prefix.conditions.is_empty() => {}
        Some(edge) if is_old(&edge.from) && is_old(&edge.to) => {
            part = Pattern { edges: vec![edge.clone()], ..Pattern::default() }
        }
        _ => part.edges.retain(|edge| !is_old(&edge.from) || !is_old(&edge.to)),
    }
    Reason::MissingPattern(part.map(name))
}

impl Formulas<'_> {
    fn holds(&mut self, formula: &Formula, binding: &mut [u32]) -> Result<bool, CutShort> {
        let plan = || {
            let alone = Pattern { conditions: vec![formula.clone().into()], ..Pattern::default() };
            Matcher::new(&Query::new(self.rule, &alone, &mut { self.view }), formula.variables(), self.view)
        };
        extends(self.conditions.entry(formula).or_insert_with(plan), self.view, binding)
    }

    fn first_that_is<'c>(
        &mut self,
        truth: bool,
        conditions: &'c [Formula],
        binding: &mut [u32],
    ) -> Result<Option<&'c Formula>, CutShort> {
        for condition in conditions {
            if self.holds(condition, binding)? == truth {
                return Ok(Some(condition));
            }
        }
        Ok(None)
    }

    fn matcher(&mut self, block: &Block) -> &Matcher {
        let plan =
            || Matcher::new(&Query::new(self.rule, &block.pattern, &mut { self.view }), block.frontier(), self.view);
        self.blocks.entry(block).or_insert_with(plan)
    }

    fn named(&self, pattern: &Pattern) -> Pattern<ggd_model::Name> {
        pattern.map(|var| self.rule.var_name(*var).clone())
    }

    /// Why a condition is false.
    fn failure(&mut self, condition: &Condition, binding: &mut [u32]) -> Result<Reason, CutShort> {
        match condition.formula() {
            Some(formula) => self.failure_of(formula, binding),
            None => Ok(self.of_values(condition, binding, true)),
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn failure_of(&mut self, formula: &Formula, binding: &mut [u32]) -> Result<Reason, CutShort> {
        let view = self.view;
        let condition = || Condition::from(formula.clone());
        Ok(match formula {
            Formula::Test(_) | Formula::Same(..) | Formula::Distinct(..) => self.of_values(&condition(), binding, true),
            Formula::All(parts) => match self.first_that_is(false, parts, binding)? {
                Some(part) => self.failure_of(part, binding)?,
                None => self.of_values(&condition(), binding, false),
            },
            Formula::Any(options) => {
                Reason::NoneOf(options.iter().map(|option| self.failure_of(option, binding)).collect::<Result<_, _>>()?)
            }
            Formula::Not(inner) => self.forbidden(inner, binding)?,
            Formula::Exists(block) => match &block.pattern.nodes[..] {
                [node] if block.own.is_empty() && node.labels.len() == 1 && block.pattern.variables().count() == 1 => {
                    Reason::MissingLabel(self.rule.var_name(node.var).clone(), node.labels[0].clone())
                }
                _ => Reason::MissingPattern(self.named(&block.pattern)),
            },
            Formula::Count(block, op, bound) => {
                let most =
                    COUNTED + bound.clone().abs().ceil(0).to_i64().expect("the bound of a count is limited") as u64;
                let (found, has_ended) = count_up_to(self.matcher(block), view, binding, most);
                // A part of the count explains something only if it is too many already.
                if !has_ended && Number::from(found as i64) <= *bound {
                    return Err(CutShort);
                }
                let pattern = self.named(&block.pattern);
                Reason::Count { pattern, op: *op, bound: bound.clone(), found, is_exact: has_ended && found < most }
            }
            Formula::Reaches(..) => {
                Reason::MissingPattern(self.named(&Pattern { conditions: vec![condition()], ..Pattern::default() }))
            }
            Formula::Computed(test) => self.of_sums(&condition(), test, binding)?,
            Formula::Id(..) | Formula::Labelled(..) | Formula::Joins(..) => {
                self.of_values(&condition(), binding, false)
            }
        })
    }

    /// Why the negation of `inner` is false.
    fn forbidden(&mut self, inner: &Formula, binding: &mut [u32]) -> Result<Reason, CutShort> {
        let negation = || Condition::from(!inner.clone());
        let view = self.view;
        Ok(match inner {
            Formula::Not(twice) => self.failure_of(twice, binding)?,
            Formula::Any(options) => match self.first_that_is(true, options, binding)? {
                Some(option) => self.forbidden(option, binding)?,
                None => self.of_values(&negation(), binding, false),
            },
            Formula::Exists(block) if extends(self.matcher(block), view, binding)? => {
                let is_shown =
                    |var: &&Var| self.rule.sort(**var) == ggd_model::Sort::Node && !self.rule.is_hidden(**var);
                let id = |var: &Var| self.view.graph().full_id(binding[var.index()]);
                Reason::Forbidden(self.named(&block.pattern), block.own.iter().filter(is_shown).map(id).collect())
            }
            Formula::Computed(test) => self.of_sums(&negation(), test, binding)?,
            _ => self.of_values(&negation(), binding, false),
        })
    }

    /// A test of sums, or its negation, with the value of each sum.
    fn of_sums(
        &mut self,
        condition: &Condition,
        test: &SumTest<Numbered>,
        binding: &mut [u32],
    ) -> Result<Reason, CutShort> {
        let Self { rule, view, .. } = *self;
        let named = rule.named(condition);
        let written = rule.written_test(test);
        let mut sides = Vec::new();
        for (sum, text) in test.sums().zip(written.sums()).filter(|(sum, _)| !matches!(sum, Expr::Constant(_))) {
            let plan = || Evaluator::new(&interned_sum(rule, sum, &mut { view }), view);
            let value =
                self.sums.entry(sum).or_insert_with(plan).value(view, binding).continue_value().ok_or(CutShort)?;
            let shown = value.map(|value| value.to_value().as_ref().map_or_else(|| value.to_string(), shortened));
            let text = text.to_string();
            // A constant such as `30 days` is its own value.
            if shown.as_ref() != Some(&text) {
                sides.push((text, shown));
            }
        }
        let mut values = Vec::new();
        let mut missing = Vec::new();
        for property in condition.test().into_iter().flat_map(Test::properties) {
            let by_name = property.map(|var| rule.var_name(*var).clone());
            match view.graph().property(rule.sort(property.var), binding[property.var.index()], &property.key) {
                Some(value) => values.push((by_name, value.to_value())),
                None => missing.push(by_name),
            }
        }
        Ok(Reason::Sums { condition: Box::new(named), sides, values, missing })
    }

    /// The condition with the values that it reads. If it `needs_values`, one that is missing is the whole reason.
    fn of_values(&self, condition: &Condition, binding: &[u32], needs_values: bool) -> Reason {
        let rule = self.rule;
        let value = |property: &Property| {
            self.view.graph().property(rule.sort(property.var), binding[property.var.index()], &property.key)
        };
        let named = |property: &Property| property.map(|var| rule.var_name(*var).clone());
        let mut values = Vec::new();
        for property in condition.test().into_iter().flat_map(Test::properties) {
            match value(property) {
                Some(found) => values.push((named(property), found.to_value())),
                None if needs_values => return Reason::MissingProperty(named(property)),
                None => {}
            }
        }
        values.dedup();
        let found = match condition.test() {
            Some(Test::Distance(distance, a, b, ..)) => {
                let both: Option<(ValueRef<'_>, ValueRef<'_>)> = a.value(|p| value(p)).zip(b.value(|p| value(p)));
                both.and_then(|(a, b)| distance.between(&a, &b))
            }
            Some(Test::Length(property, ..)) => {
                let text = value(property).and_then(|value| value.as_text());
                text.map(|text| Number::from(text.chars().count() as i64).into())
            }
            _ => None,
        };
        Reason::Condition { condition: Box::new(rule.named(condition)), values, found }
    }
}
