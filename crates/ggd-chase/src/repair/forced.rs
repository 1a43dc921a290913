//! What a rule with formulas forces, as rules whose targets leave no choice.
//!
//! A branch of an `or` is forced where every other is *stuck*: false, in a way that no addition can change. What is not
//! forced gets no rule here, and is found as a violation when the repair is over.

use std::borrow::Cow;

use ggd_model::arithmetic::{Expr, Returned, SumTest};
use ggd_model::formula::thresholds;
use ggd_model::tree::{Leaf, ValueTest};
use ggd_model::written::{ByName, Expression, Side, Written};
use ggd_model::{Name, NodePattern, Number, Op, Property, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

/// A rule that a repair can fire.
pub(super) struct Forced<'g> {
    pub(super) rule: Cow<'g, Rule>,
    /// The position of the user's rule.
    pub(super) number: usize,
    /// For each variable of that rule's source, its position here.
    pub(super) places: Vec<usize>,
    /// With this, each firing makes all its elements anew, and a match may fire so often while it stays one.
    pub(super) fresh: Option<u64>,
}

pub(super) fn forced(number: usize, rule: &Rule) -> Vec<Forced<'_>> {
    if rule.formulas().next().is_none() {
        return vec![Forced {
            rule: Cow::Borrowed(rule),
            number,
            places: (0..rule.source_len()).collect(),
            fresh: None,
        }];
    }
    let Written { name, source, target, .. } = apart(rule);
    let mut steps = Steps::default();
    if let Some(target) = target {
        steps.pattern(&source, target, None);
    }
    let step = |Step { source, target, fresh }: Step| {
        let written = Written { name: name.clone(), annotations: Vec::new(), source, target: Some(target) };
        // A step that passes a limit on rules is left out, and what it would have done is listed as unresolved.
        let step = Rule::try_from(written).ok()?;
        let place = |var| step.vars().position(|other| step.var_name(other) == rule.var_name(var));
        let places =
            rule.vars().take(rule.source_len()).map(place).collect::<Option<_>>().expect("a step keeps the source");
        Some(Forced { rule: Cow::Owned(step), number, places, fresh })
    };
    steps.0.into_iter().filter_map(step).collect()
}

/// The denial of the matches for which no addition can meet a rule's target, if there can be any.
pub(super) fn hopeless(rule: &Rule) -> Option<Rule> {
    let mut written = apart(rule);
    let target = written.target.take()?;
    let new = new_variables(&written.source, &target);
    let bound = target.conditions.into_iter().filter(|condition| !mentions(condition, &new));
    written.source.conditions.push(stuck(&Expression::All(bound.collect()), true)?);
    Rule::try_from(written).ok()
}

/// The rule with a different name for each variable, so that parts can be moved.
pub(super) fn apart(rule: &Rule) -> Written {
    #[deny(clippy::wildcard_enum_match_arm)]
    fn rename(expression: &mut Expression, scope: &mut Vec<Name>, taken: &mut FxHashSet<Name>) {
        match expression {
            Expression::Not(inner) => rename(inner, scope, taken),
            Expression::All(parts) | Expression::Any(parts) => {
                parts.iter_mut().for_each(|part| rename(part, scope, taken))
            }
            Expression::Count(side, ..) | Expression::Exists(side) => {
                let names = new_names(side, scope, taken);
                let outer = scope.len();
                side.for_each_name(&mut |name| *name = names.get(name).unwrap_or(name).clone());
                scope.extend(names.into_values());
                side.conditions.iter_mut().for_each(|part| rename(part, scope, taken));
                scope.truncate(outer);
            }
            Expression::Computed(test) => test.sums_mut().for_each(|sum| rename_totals(sum, scope, taken)),
            Expression::Test(_)
            | Expression::Same(..)
            | Expression::Distinct(..)
            | Expression::Id(..)
            | Expression::Labelled(..)
            | Expression::Joins(..)
            | Expression::Reaches(..) => {}
        }
    }
    fn rename_totals(sum: &mut Expr<ByName>, scope: &mut Vec<Name>, taken: &mut FxHashSet<Name>) {
        sum.for_each_total_mut(&mut |total| {
            let names = new_names(&total.pattern, scope, taken);
            let outer = scope.len();
            total.for_each_name(&mut |name| *name = names.get(name).unwrap_or(name).clone());
            scope.extend(names.into_values());
            total.pattern.conditions.iter_mut().for_each(|part| rename(part, scope, taken));
            if let Returned::Value(member) = &mut total.returns {
                rename_totals(member, scope, taken);
            }
            scope.truncate(outer);
        });
    }
    fn new_names(side: &Side, scope: &[Name], taken: &mut FxHashSet<Name>) -> FxHashMap<Name, Name> {
        let declared: FxHashSet<Name> = side.declared().filter(|name| !scope.contains(name)).cloned().collect();
        let free = |name: Name| {
            let mut marked = (0..).map(|marks| Name::from(format!("{name}{}", "'".repeat(marks))));
            (name.clone(), marked.find(|name| taken.insert(name.clone())).expect("names never run out"))
        };
        declared.into_iter().map(free).collect()
    }
    let mut written = rule.written();
    let mut scope = Vec::new();
    let mut taken = rule.vars().map(|var| rule.var_name(var).clone()).collect();
    for side in std::iter::once(&mut written.source).chain(&mut written.target) {
        scope.extend(side.declared().cloned());
        side.conditions.iter_mut().for_each(|part| rename(part, &mut scope, &mut taken));
    }
    written
}

/// The variables that `side` declares, and `source` does not.
pub(super) fn new_variables(source: &Side, side: &Side) -> FxHashSet<Name> {
    side.declared().filter(|name| source.declared().all(|known| known != *name)).cloned().collect()
}

pub(super) fn mentions(condition: &Expression, names: &FxHashSet<Name>) -> bool {
    let mut is_found = false;
    condition.clone().for_each_name(&mut |name| is_found |= names.contains(name));
    is_found
}

fn joined(mut side: Side, more: Side) -> Side {
    side.nodes.extend(more.nodes);
    side.edges.extend(more.edges);
    side.conditions.extend(more.conditions);
    side
}

fn given(source: &Side, conditions: Vec<Expression>) -> Side {
    joined(source.clone(), Side { conditions, ..Side::default() })
}

/// The least number of matches that a comparison allows, and the greatest if there is one.
pub(super) fn bounds(op: Op, bound: &Number) -> (u64, Option<u64>) {
    let mut least = 0;
    let mut most = None;
    if op != Op::Ne || *bound == Number::ZERO {
        thresholds(op, bound)
            .for_each_leaf(&mut |count, truth| if truth { least = *count } else { most = Some(count - 1) });
    }
    (least, most)
}

/// Whether an expression can only be made to have this truth by taking something away.
#[deny(clippy::wildcard_enum_match_arm)]
fn only_forbids(expression: &Expression, truth: bool) -> bool {
    match expression {
        Expression::Not(inner) => only_forbids(inner, !truth),
        Expression::All(parts) | Expression::Any(parts) => parts.iter().all(|part| only_forbids(part, truth)),
        Expression::Distinct(..) => truth,
        Expression::Count(_, op, _) => matches!(if truth { *op } else { op.negated() }, Op::Lt | Op::Le),
        Expression::Exists(side) => !truth && side.conditions.iter().all(|part| only_forbids(part, false)),
        Expression::Test(_)
        | Expression::Same(..)
        | Expression::Id(..)
        | Expression::Labelled(..)
        | Expression::Joins(..)
        | Expression::Reaches(..) => !truth,
        Expression::Computed(test) => !truth && !test.has_total(),
    }
}

/// Where an expression lacks this truth, and no addition or merge can give it. `None` is nowhere.
pub(super) fn stuck(expression: &Expression, truth: bool) -> Option<Expression> {
    let opposite = || if truth { !expression.clone() } else { expression.clone() };
    match (expression, truth) {
        (Expression::Not(inner), _) => stuck(inner, !truth),
        (Expression::All(parts), true) | (Expression::Any(parts), false) => {
            let options: Vec<Expression> = parts.iter().filter_map(|part| stuck(part, truth)).collect();
            if options.is_empty() { None } else { Some(Expression::Any(options)) }
        }
        (Expression::All(parts) | Expression::Any(parts), _) => {
            parts.iter().map(|part| stuck(part, truth)).collect::<Option<_>>().map(Expression::All)
        }
        (Expression::Test(test), true) => {
            let present = test.properties().map(|property| Expression::Test(ValueTest::Is(property.clone(), None)));
            Some(Expression::All(present.chain([opposite()]).collect()))
        }
        (Expression::Computed(test), true) if !test.has_total() => {
            let mut parts = Vec::new();
            expression.for_each_leaf(&mut |leaf| {
                if let Leaf::Property(property) = leaf {
                    parts.push(Expression::Test(ValueTest::Is(property.clone(), None)));
                }
            });
            parts.push(opposite());
            Some(Expression::All(parts))
        }
        (Expression::Count(_, op, bound), _) => {
            let (_, most) = bounds(if truth { *op } else { op.negated() }, bound);
            if most == Some(0) { Some(opposite()) } else { None }
        }
        (Expression::Id(..), _) => Some(opposite()),
        _ if only_forbids(expression, truth) => Some(opposite()),
        _ => None,
    }
}

/// A [`Forced`] before its names are bound.
struct Step {
    source: Side,
    target: Side,
    fresh: Option<u64>,
}

#[derive(Default)]
struct Steps(Vec<Step>);

impl Steps {
    /// The steps by which a pattern gets a match, or with `fresh` one more.
    fn pattern(&mut self, source: &Side, whole: Side, fresh: Option<u64>) {
        let mut main = Side { conditions: Vec::new(), ..whole.clone() };
        let mut open: Vec<Expression> = whole.conditions.iter().rev().cloned().collect();
        let mut others = Vec::new();
        while let Some(condition) = open.pop() {
            match condition.computed().and_then(SumTest::simplified).map_or(condition, Expression::Test) {
                Expression::All(parts) => open.extend(parts.into_iter().rev()),
                Expression::Exists(side) if side.declared().any(|name| new_variables(source, &main).contains(name)) => {
                    open.extend(side.conditions.iter().rev().cloned());
                    main = joined(main, Side { conditions: Vec::new(), ..side });
                }
                condition @ (Expression::Test(_) | Expression::Same(..) | Expression::Distinct(..)) => {
                    main.conditions.push(condition)
                }
                other => others.push(other),
            }
        }
        let new = new_variables(source, &main);
        let mut known = source.clone();
        let tests =
            main.conditions.iter().filter_map(|part| if let Expression::Test(test) = part { Some(test) } else { None });
        let set: Vec<Property<Name>> = tests.flat_map(ValueTest::properties).cloned().collect();
        let is_on_set = |expression: &Expression| match expression {
            Expression::Test(test) => test.properties().all(|property| set.contains(property)),
            _ => false,
        };
        let mut is_forced = true;
        let mut forbids = false;
        for condition in others {
            match &condition {
                // A value that is chosen must respect this too.
                Expression::Not(inner) if is_on_set(inner) => main.conditions.push(condition),
                _ if !mentions(&condition, &new) => self.condition(source, &condition, true),
                Expression::Id(var, ids) if ids.len() == 1 => {
                    known.nodes.push(NodePattern { var: var.clone(), labels: Vec::new() });
                    known.conditions.push(condition);
                }
                _ if only_forbids(&condition, true) => forbids = true,
                _ => is_forced = false,
            }
        }
        if forbids && fresh.is_none() {
            // No element that is there will do, so new ones are made, once.
            let mut whole = whole;
            whole.for_each_name(&mut |name| {
                *name = if new.contains(name) { format!("{name}\0").into() } else { name.clone() }
            });
            known.conditions.push(!Expression::Exists(whole));
        }
        if is_forced && main != Side::default() {
            let fresh = if forbids { fresh.or(Some(1)) } else { fresh };
            self.0.push(Step { source: known, target: main, fresh });
        }
    }

    /// The steps by which an expression over the source's variables gets this truth.
    fn condition(&mut self, source: &Side, expression: &Expression, truth: bool) {
        let signed = |part: &Expression| match (part, truth) {
            (Expression::Not(inner), false) => (**inner).clone(),
            (_, true) => part.clone(),
            (_, false) => !part.clone(),
        };
        let asking = |conditions: Vec<Expression>| Side { conditions, ..Side::default() };
        match (expression, truth) {
            (Expression::Not(inner), _) => self.condition(source, inner, !truth),
            (Expression::All(parts), true) | (Expression::Any(parts), false) => {
                self.pattern(source, asking(parts.iter().map(signed).collect()), None);
            }
            (Expression::All(parts) | Expression::Any(parts), _) => {
                let stuck: Vec<Option<Expression>> = parts.iter().map(|part| stuck(part, truth)).collect();
                for (at, part) in parts.iter().enumerate().filter(|(_, part)| !matches!(part, Expression::Id(..))) {
                    let others: Option<Vec<Expression>> = stuck[..at].iter().chain(&stuck[at + 1..]).cloned().collect();
                    others.into_iter().for_each(|others| self.condition(&given(source, others), part, truth));
                }
            }
            (Expression::Test(_) | Expression::Same(..), true) => {
                self.pattern(source, asking(vec![expression.clone()]), None)
            }
            (Expression::Computed(test), true) if test.simplified().is_some() => {
                self.pattern(source, asking(vec![expression.clone()]), None)
            }
            (Expression::Computed(test), true) if matches!(**test, SumTest::Compare(_, Op::Eq, _)) => {
                self.0.push(Step { source: source.clone(), target: asking(vec![expression.clone()]), fresh: None })
            }
            (Expression::Distinct(a, b), false) => {
                self.pattern(source, asking(vec![Expression::Same(a.clone(), b.clone())]), None)
            }
            (Expression::Exists(side), _) => self.count(source, side, if truth { (1, None) } else { (0, Some(0)) }),
            (Expression::Count(side, op, bound), _) => {
                self.count(source, side, bounds(if truth { *op } else { op.negated() }, bound))
            }
            _ => {}
        }
    }

    fn count(&mut self, source: &Side, side: &Side, (least, most): (u64, Option<u64>)) {
        let new = new_variables(source, side);
        let renamed = |mut side: Side| {
            side.for_each_name(&mut |name| {
                *name = if new.contains(name) { format!("{name}\u{1}").into() } else { name.clone() }
            });
            side
        };
        if least == 1 {
            self.pattern(source, side.clone(), None);
        } else if least > 1
            && side.edges.iter().any(|edge| new.contains(&edge.var)) | side.conditions.is_empty()
            && !new.is_empty()
        {
            let too_few = Expression::Count(renamed(side.clone()), Op::Lt, (least as i64).into());
            self.pattern(&given(source, vec![too_few]), side.clone(), Some(least));
        }
        if most == Some(0) {
            // Where the pattern matches, one of its conditions must fail.
            let (steps, conditions): (Vec<&Expression>, Vec<&Expression>) =
                side.conditions.iter().partition(|condition| condition.is_step());
            let pattern = Side { conditions: steps.into_iter().cloned().collect(), ..side.clone() };
            self.condition(
                &joined(source.clone(), pattern),
                &Expression::All(conditions.into_iter().cloned().collect()),
                false,
            );
        } else if most == Some(1) && !side.conditions.iter().any(|part| matches!(part, Expression::Joins(..))) {
            // Any two matches must become one.
            let twin = renamed(side.clone());
            let pairs = side.declared().zip(twin.declared()).filter(|(a, b)| a != b);
            let conditions: Vec<Expression> = pairs.map(|(a, b)| Expression::Same(a.clone(), b.clone())).collect();
            if !conditions.is_empty() {
                let source = joined(joined(source.clone(), side.clone()), twin);
                self.0.push(Step { source, target: Side { conditions, ..Side::default() }, fresh: None });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rule(target: &str) -> Rule {
        format!("rule r: (x:A) => {target};").parse().unwrap()
    }

    /// For each step, how often a match may make its elements anew.
    fn steps(target: &str) -> Vec<Option<u64>> {
        forced(0, &rule(target)).iter().map(|step| step.fresh).collect()
    }

    #[test]
    fn a_comparison_gives_the_least_and_the_greatest_count() {
        let with_two = [Op::Lt, Op::Le, Op::Eq, Op::Ge, Op::Gt, Op::Ne].map(|op| bounds(op, &2.into()));
        assert_eq!(with_two, [(0, Some(1)), (0, Some(2)), (2, Some(2)), (2, None), (3, None), (0, None)]);
        assert_eq!(bounds(Op::Ne, &Number::ZERO), (1, None));
    }

    #[test]
    fn a_branch_is_a_step_only_if_the_others_can_be_stuck() {
        assert_eq!(steps("x.p = 1 or x.q = 1"), [None, None]);
        assert_eq!(steps("x.p = 1 or exists { (x)-[:r]->() }"), [None]);
        assert_eq!(steps("exists { (x)-[:r]->() } or exists { (x)-[:s]->() }"), []);
    }

    #[test]
    fn a_count_adds_up_to_its_bound_and_merges_only_down_to_one() {
        assert_eq!(steps("count { (x)-[:r]->() } >= 3"), [Some(3)]);
        assert_eq!(steps("count { (x)-[:r]->() } <= 1"), [None]);
        assert_eq!(steps("count { (x)-[:r]->() } <= 2"), []);
    }

    #[test]
    fn a_target_that_additions_can_always_meet_is_never_hopeless() {
        assert!(hopeless(&rule("exists { (x)-[:r]->() }")).is_none());
        assert!(hopeless(&rule("not exists { (x)-[:r]->() }")).is_some());
    }
}
