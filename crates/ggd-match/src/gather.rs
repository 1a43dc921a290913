//! Formulas as sources of nodes. In `(a), (b) where (a)-->(b) or (a)-->()-->(b)`, no other `b` need be tried.

use ggd_model::Var;

use crate::query::{Check, Nested, Query};

/// Whether the nodes for which a condition holds can be found from its other variables.
pub(crate) fn offers(check: &Check, var: Var) -> bool {
    let is_one_of = |[a, b]: [Var; 2]| (a == var) != (b == var);
    if let Some(nested) = check.sought() {
        return nested.query.edges.iter().any(|edge| is_one_of([edge.from, edge.to]))
            || nested.query.checks.iter().any(|check| offers(check, var));
    }
    match check {
        Check::Same(a, b) | Check::Reaches(a, _, b) => is_one_of([*a, *b]),
        Check::Any(options) => !options.is_empty() && options.iter().all(|option| offers(option, var)),
        Check::All(parts) => parts.iter().any(|part| offers(part, var)),
        // Any other condition is tested on each node.
        _ => false,
    }
}

/// Patterns that together bind a variable to just the nodes for which a condition holds that [`offers`] them.
pub(crate) fn options(check: &Check, var: Var) -> Vec<Nested> {
    let mut query = match check {
        Check::Any(parts) => return parts.iter().flat_map(|part| options(part, var)).collect(),
        Check::Count(nested, ..) | Check::Exists(nested) => nested.query.clone(),
        Check::All(parts) => Query { checks: parts.clone(), ..Query::default() },
        _ => Query { checks: vec![check.clone()], ..Query::default() },
    };
    query.nodes.extend(Some(var).filter(|var| !query.nodes.contains(var)));
    vec![Nested { own: vec![var], frontier: check.variables().filter(|other| *other != var).collect(), query }]
}
