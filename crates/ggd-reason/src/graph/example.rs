//! Checks witnesses and counterexamples with the validator.

use ggd_match::Validator;
use ggd_model::{GraphRecords, Rule};
use rayon::prelude::*;

use crate::Rejection;
use crate::checker::require;

pub(super) fn check(
    rules: &[&Rule],
    goal: Option<&Rule>,
    records: &GraphRecords,
    single_label: bool,
) -> Result<(), Rejection> {
    let graph = records.to_graph().map_err(|error| Rejection::new(error.to_string()))?;
    require(!single_label || records.nodes.iter().all(|node| node.labels.len() < 2), || "a node has two labels")?;
    let validator = Validator::new(&graph).with_examples(0);
    require(goal.is_none_or(|goal| !validator.holds(goal)), || "the goal holds in the graph")?;
    let fault = |rule: &&Rule| {
        if goal.is_some() || rule.target().is_none() {
            return (!validator.holds(rule)).then(|| format!("`{}` is violated in the graph", rule.name()));
        }
        let report = validator.check(rule);
        let fault = if report.matches == 0 { "has no match" } else { "is violated" };
        (report.matches == 0 || report.violations > 0).then(|| format!("`{}` {fault} in the graph", rule.name()))
    };
    let fault = if goal.is_none() && rules.len() > 256 {
        rules.par_iter().find_map_first(fault)
    } else {
        rules.iter().find_map(fault)
    };
    fault.map_or(Ok(()), |fault| Err(Rejection::new(fault)))
}
