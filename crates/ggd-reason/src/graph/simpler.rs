//! The rules that lack one part of a rule.

use ggd_model::arithmetic::SumTest;
use ggd_model::written::{ByName, Expression, Side, Written};
use ggd_model::{Name, Rule};

fn mentions(condition: &Expression, names: &[Name]) -> bool {
    let mut is_found = false;
    condition.clone().for_each_name(&mut |name| is_found |= names.contains(name));
    is_found
}

/// Each list that lacks one of these, or in which one lacks a part. The last go first.
fn shorter(conditions: &[Expression]) -> Vec<Vec<Expression>> {
    let replaced = |at: usize, with: Option<Expression>| {
        conditions[..at].iter().cloned().chain(with).chain(conditions[at + 1..].iter().cloned()).collect()
    };
    let positions = || (0..conditions.len()).rev();
    let within = |at: usize| lesser(&conditions[at]).into_iter().map(move |part| replaced(at, Some(part)));
    positions().map(|at| replaced(at, None)).chain(positions().flat_map(within)).collect()
}

/// Each formula that lacks one part of this one.
fn lesser(expression: &Expression) -> Vec<Expression> {
    match expression {
        Expression::Not(inner) => lesser(inner).into_iter().map(|part| !part).collect(),
        Expression::All(parts) => shorter(parts).into_iter().map(Expression::All).collect(),
        Expression::Any(parts) => shorter(parts).into_iter().map(Expression::Any).collect(),
        Expression::Exists(side) => smaller(side).into_iter().map(Expression::Exists).collect(),
        Expression::Count(side, op, bound) => {
            smaller(side).into_iter().map(|side| Expression::Count(side, *op, bound.clone())).collect()
        }
        Expression::Computed(test) => with_lesser_total(test),
        _ => Vec::new(),
    }
}

/// Each test in which the pattern of one outermost total lacks a part.
fn with_lesser_total(test: &SumTest<ByName>) -> Vec<Expression> {
    let edited = |edit: &mut dyn FnMut(usize, &mut Side)| {
        let mut copy = test.clone();
        let mut position = 0;
        for sum in copy.sums_mut() {
            sum.for_each_total_mut(&mut |total| {
                edit(position, &mut total.pattern);
                position += 1;
            });
        }
        Expression::from(copy)
    };
    let mut options = Vec::new();
    edited(&mut |position, pattern| options.extend(smaller(pattern).into_iter().map(|side| (position, side))));
    let replaced = |(wanted, side): (usize, Side)| {
        edited(&mut |position, pattern| {
            if position == wanted {
                pattern.clone_from(&side);
            }
        })
    };
    options.into_iter().map(replaced).collect()
}

/// Each pattern that lacks one condition, edge, label or lone node.
fn smaller(pattern: &Side) -> Vec<Side> {
    let changed = |change: &dyn Fn(&mut Side)| {
        let mut copy = pattern.clone();
        change(&mut copy);
        copy
    };
    let with =
        |conditions: Vec<Expression>| Side { conditions, nodes: pattern.nodes.clone(), edges: pattern.edges.clone() };
    let mut all: Vec<Side> = shorter(&pattern.conditions).into_iter().map(with).collect();
    for (at, node) in pattern.nodes.iter().enumerate().rev() {
        // A node goes with its edges and with the conditions on any of them, which one by one might each be needed.
        all.push(changed(&|copy| {
            let mut gone = vec![copy.nodes.remove(at).var];
            gone.extend(
                copy.edges.extract_if(.., |edge| edge.from == node.var || edge.to == node.var).map(|edge| edge.var),
            );
            copy.conditions.retain(|condition| !mentions(condition, &gone));
        }));
    }
    all.extend((0..pattern.edges.len()).rev().map(|at| {
        changed(&|copy| {
            let gone = [copy.edges.remove(at).var];
            copy.conditions.retain(|condition| !mentions(condition, &gone));
        })
    }));
    for (at, node) in pattern.nodes.iter().enumerate() {
        all.extend(
            (0..node.labels.len()).rev().map(|label| changed(&|copy| drop(copy.nodes[at].labels.remove(label)))),
        );
    }
    all
}

pub(super) fn simpler(rule: &Rule) -> Vec<Rule> {
    let written = rule.written();
    let in_source: Vec<Name> = written.source.declared().cloned().collect();
    let in_target = |name: &&Name| {
        let mentions = |target: &Side| mentions(&Expression::Exists(target.clone()), std::slice::from_ref(name));
        written.target.as_ref().is_some_and(mentions)
    };
    // A variable that the target uses would become existential without its place in the source.
    let frontier: Vec<&Name> = in_source.iter().filter(in_target).collect();
    let keeps_frontier = |source: &Side| frontier.iter().all(|var| source.declared().any(|kept| kept == *var));
    let targets = written.target.iter().flat_map(smaller).filter(|target| *target != Side::default());
    let by_target = targets.map(|target| Written { target: Some(target), ..written.clone() });
    let by_source =
        smaller(&written.source).into_iter().filter(keeps_frontier).map(|source| Written { source, ..written.clone() });
    by_target.chain(by_source).filter_map(|written| Rule::try_from(written).ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_simpler_rule_lacks_one_part() {
        let rules: ggd_model::RuleSet = "rule r: (x:A) where x.p > 1 and x.q > 2 => (x:B);".parse().unwrap();
        let all = Vec::from_iter(simpler(&rules[0]).iter().map(ToString::to_string));
        for lacking in ["x.p", "x.q"] {
            assert!(
                all.iter().any(|text| !text.contains(lacking) && text.contains("x.") && text.contains(":A")),
                "{all:?}"
            );
        }
        assert!(!all.contains(&rules[0].to_string()));
    }
}
