//! Builds formulas and folds their constants, which the language cannot spell: true is `All([])` and false `Any([])`.

use ggd_model::tree::ValueTest;
use ggd_model::written::{Expression, Side, Written};
use ggd_model::{EdgePattern, Kind, Name, NodePattern, Op, Property, Rule, RuleError, Term, Value};

pub(crate) fn constant(truth: bool) -> Expression {
    Expression::constant(truth)
}

fn is(formula: &Expression, truth: bool) -> bool {
    formula.truth() == Some(truth)
}

fn joined(parts: impl IntoIterator<Item = Expression>, is_all: bool) -> Expression {
    let mut kept = Vec::new();
    for part in parts {
        match (part, is_all) {
            (part, _) if is(&part, !is_all) => return part,
            (Expression::All(inner), true) | (Expression::Any(inner), false) => kept.extend(inner),
            (part, _) => kept.push(part),
        }
    }
    match (kept.len(), is_all) {
        (1, _) => kept.remove(0),
        (_, true) => Expression::All(kept),
        (_, false) => Expression::Any(kept),
    }
}

pub(crate) fn all(parts: impl IntoIterator<Item = Expression>) -> Expression {
    joined(parts, true)
}

pub(crate) fn any(parts: impl IntoIterator<Item = Expression>) -> Expression {
    joined(parts, false)
}

pub(crate) fn not(formula: Expression) -> Expression {
    match formula {
        Expression::Not(inner) => *inner,
        _ if is(&formula, true) || is(&formula, false) => constant(is(&formula, false)),
        _ => !formula,
    }
}

/// A pattern of nodes alone.
pub(crate) fn nodes<'v>(vars: impl IntoIterator<Item = &'v Name>) -> Side {
    let nodes = vars.into_iter().map(|var| NodePattern { var: var.clone(), labels: Vec::new() }).collect();
    Side { nodes, ..Side::default() }
}

pub(crate) fn labelled(var: &Name, label: &Name) -> Side {
    Side { nodes: vec![NodePattern { var: var.clone(), labels: vec![label.clone()] }], ..Side::default() }
}

pub(crate) fn has_label(var: &Name, label: &Name) -> Expression {
    Expression::Exists(labelled(var, label))
}

/// An edge with one of some labels. With none, it has any.
pub(crate) fn edge(from: &Name, (var, labels): (&Name, &[Name]), to: &Name) -> Side {
    let label = if let [only] = labels { Some(only.clone()) } else { None };
    let conditions = Vec::from_iter((labels.len() > 1).then(|| Expression::Labelled(var.clone(), labels.to_vec())));
    let edges = vec![EdgePattern { var: var.clone(), from: from.clone(), label, to: to.clone() }];
    Side { nodes: Vec::new(), edges, conditions }
}

/// Both patterns at once.
pub(crate) fn both(mut first: Side, second: Side) -> Side {
    first.nodes.extend(second.nodes);
    first.edges.extend(second.edges);
    first.conditions.extend(second.conditions);
    first
}

/// A pattern with one more condition. Labels of its own nodes move into the pattern.
pub(crate) fn such_that(mut side: Side, condition: Expression) -> Side {
    match condition {
        Expression::All(parts) => return parts.into_iter().fold(side, such_that),
        Expression::Exists(Side { nodes, edges, conditions })
            if edges.is_empty()
                && conditions.is_empty()
                && nodes.iter().all(|node| side.declared().any(|own| *own == node.var)) =>
        {
            side.nodes.extend(nodes);
        }
        _ => side.conditions.push(condition),
    }
    side
}

fn never_matches(side: &Side) -> bool {
    side.conditions.iter().any(|condition| is(condition, false))
}

pub(crate) fn exists(side: Side) -> Expression {
    if side.declared().next().is_none() || never_matches(&side) {
        all(side.conditions)
    } else {
        Expression::Exists(side)
    }
}

pub(crate) fn for_all(side: Side, holds: Expression) -> Expression {
    if side == Side::default() { holds } else { not(exists(such_that(side, not(holds)))) }
}

/// The number of matches is at least, or at most, a bound.
pub(crate) fn count(side: Side, op: Op, bound: i64) -> Expression {
    match (op, bound) {
        (Op::Ge, ..=0) | (Op::Le, ..0) => constant(op == Op::Ge),
        _ if never_matches(&side) => constant(op == Op::Le),
        (Op::Ge, 1) => exists(side),
        (Op::Le, 0) => not(exists(side)),
        _ => Expression::Count(side, op, bound.into()),
    }
}

pub(crate) fn key(var: &Name, key: &str) -> Property<Name> {
    Property { var: var.clone(), key: key.into() }
}

pub(crate) fn has(var: &Name, name: &str) -> Expression {
    Expression::Test(ValueTest::Is(key(var, name), None))
}

pub(crate) fn lacks(var: &Name, name: &str) -> Expression {
    not(has(var, name))
}

pub(crate) fn has_kind(var: &Name, name: &str, kind: Kind) -> Expression {
    Expression::Test(ValueTest::Is(key(var, name), Some(kind)))
}

pub(crate) fn compare(property: Property<Name>, op: Op, value: Value) -> Expression {
    Expression::Test(ValueTest::Compare(Term::Property(property), op, Term::Constant(value)))
}

pub(crate) fn compare_keys(first: Property<Name>, op: Op, second: Property<Name>) -> Expression {
    Expression::Test(ValueTest::Compare(Term::Property(first), op, Term::Property(second)))
}

/// The property is one of some texts.
pub(crate) fn is_text<'t>(var: &Name, name: &str, texts: impl IntoIterator<Item = &'t str>) -> Expression {
    let mut values: Vec<Value> = texts.into_iter().map(Value::from).collect();
    match values.len() {
        0 => constant(false),
        1 => compare(key(var, name), Op::Eq, values.remove(0)),
        _ => Expression::Test(ValueTest::In(key(var, name), values)),
    }
}

pub(crate) fn has_id(var: &Name, ids: &[Name]) -> Expression {
    if ids.is_empty() { constant(false) } else { Expression::Id(var.clone(), ids.to_vec()) }
}

/// The rule that a formula holds in each match of a pattern.
pub(crate) fn rule(name: Name, source: Side, holds: Expression) -> Result<Rule, RuleError> {
    let any_var = source.declared().next().expect("a source has a node").clone();
    let target = match holds {
        _ if is(&holds, false) => None,
        _ if is(&holds, true) => Some(such_that(Side::default(), Expression::Same(any_var.clone(), any_var))),
        Expression::Exists(side) => Some(side),
        _ => Some(such_that(Side::default(), holds)),
    };
    Rule::try_from(Written { name, annotations: Vec::new(), source, target })
}
