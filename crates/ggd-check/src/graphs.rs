//! Checks a graph that is given as a witness or a counterexample.

use std::sync::atomic::AtomicI64;

use ggd_model::{GraphRecords, Rule};
use rayon::prelude::*;

use crate::evaluator::{Outcome, evaluate};
use crate::indexed::Graph;
use crate::rejection::reject;
use crate::{Checked, Terms, require};

/// A witness for more rules than this is checked in parallel. Counterexamples come many at a time anyway.
const MANY_RULES: usize = 256;

/// Checks that the rules hold in a graph and the goal does not, or without a goal that every source has a match.
///
/// With `fuel` it counts its steps down, and rejects the graph when none are left.
pub fn check_graph(
    rules: &[&Rule],
    goal: Option<&Rule>,
    records: &GraphRecords,
    terms: Terms,
    fuel: Option<&AtomicI64>,
) -> Checked {
    let graph = Graph::new(records, terms)?;
    if let Some(goal) = goal {
        let is_violated = matches!(evaluate(&graph, goal, terms, fuel)?, Outcome::Violated(_));
        require(is_violated, || "the goal holds in the graph")?;
    }
    let check = |rule: &&Rule| match evaluate(&graph, rule, terms, fuel)? {
        Outcome::Violated(_) => reject(format!("`{}` is violated in the graph", rule.name())),
        // A denial is meant to have no match.
        Outcome::Unmatched if goal.is_none() && rule.target().is_some() => {
            reject(format!("`{}` has no match in the graph", rule.name()))
        }
        Outcome::Unmatched | Outcome::Holds => Ok(()),
    };
    if goal.is_none() && rules.len() > MANY_RULES && fuel.is_none() {
        rules.par_iter().find_map_first(|rule| check(rule).err()).map_or(Ok(()), Err)
    } else {
        rules.iter().try_for_each(check)
    }
}

/// The positions of the elements of a match of a rule's source that does not extend to its target.
pub fn violation(rule: &Rule, records: &GraphRecords, terms: Terms) -> Checked<Option<Vec<usize>>> {
    Ok(match evaluate(&Graph::new(records, terms)?, rule, terms, None)? {
        Outcome::Violated(elements) => Some(elements),
        Outcome::Unmatched | Outcome::Holds => None,
    })
}
