//! Why an example from Spark is a violation, where only the few elements around it are at hand.

use ggd_match::engine::prefixes;
use ggd_match::{Reason, Validator, Violation};
use ggd_model::formula::Formula;
use ggd_model::{Graph, Pattern, Property, Rule, RuleDraft, Test};

use crate::atoms::lookups;

/// Whether the elements around an example may be too few to decide a pattern's conditions.
fn needs_whole_graph(pattern: &Pattern) -> bool {
    pattern.conditions.iter().any(|condition| !lookups(condition).is_empty())
}

/// Explains a match that Spark could extend to the prefix of the target with the number `met`, and to no longer one.
pub(crate) fn explained(
    validator: &Validator<'_>,
    graph: &Graph,
    rule: &Rule,
    met: usize,
    elements: Vec<u32>,
) -> Violation {
    let Some(target) = rule.target().filter(|target| needs_whole_graph(target)) else {
        return validator.explain(rule, elements);
    };
    let failing = &prefixes(rule, target)[met + 1];
    let named = |pattern: &Pattern| pattern.map(|var| rule.var_name(*var).clone());
    let against = |target: Option<&Pattern>, elements: Vec<u32>| {
        let shorter = Rule::new(RuleDraft { target: target.map(named), ..rule.draft() });
        validator.explain(&shorter.expect("a part of a target is a target"), elements)
    };
    if !needs_whole_graph(failing) {
        return against(Some(failing), elements);
    }
    let last = failing.conditions.last().expect("a condition needs the whole graph");
    let is_on_match = last.variables().all(|var| var.index() < rule.source_len());
    let reason = match last.formula() {
        _ if !is_on_match => Reason::MissingPattern(named(failing)),
        _ if lookups(last).is_empty() => {
            return against(Some(&Pattern { conditions: vec![last.clone()], ..Pattern::default() }), elements);
        }
        Some(step) if step.is_step() => Reason::MissingPattern(named(failing)),
        Some(Formula::Exists(block)) => Reason::MissingPattern(named(&block.pattern)),
        _ => {
            let found = |property: &Property| {
                let value = graph.property(rule.sort(property.var), elements[property.var.index()], &property.key)?;
                Some((property.map(|var| rule.var_name(*var).clone()), value.to_value()))
            };
            let values = last.test().into_iter().flat_map(Test::properties).filter_map(found).collect();
            Reason::Condition { condition: Box::new(rule.named(last)), values, found: None }
        }
    };
    let mut violation = against(None, elements);
    violation.reason = reason;
    violation
}
