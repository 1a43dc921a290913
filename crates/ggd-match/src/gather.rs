//! Formulas as sources of nodes. In `(a), (b) where (a)-->(b) or (a)-->()-->(b)`, no other `b` need be tried.

use ggd_model::{Number, Op, Var};

use crate::query::{Check, Form, Nested, Query};

/// Whether the nodes for which a condition holds can be found from its other variables.
pub(crate) fn offers(check: &Check, var: Var) -> bool {
    let is_one_of = |[a, b]: [Var; 2]| (a == var) != (b == var);
    match (check, check.form()) {
        (Check::Identity(a, b, true), _) => is_one_of([*a, *b]),
        (_, Some(Form::Reaches(path))) => is_one_of(path.reach.ends),
        (_, Some(Form::Any(options))) => options.iter().all(|option| offers(option, var)),
        (_, Some(Form::All(parts))) => parts.iter().any(|part| offers(part, var)),
        (_, Some(Form::Count(Nested { query, .. }, Op::Ge, least))) if *least == Number::ONE => {
            query.edges.iter().any(|edge| is_one_of([edge.from, edge.to]))
                || query.checks.iter().any(|check| offers(check, var))
        }
        _ => false,
    }
}

/// Patterns that together bind a variable to just the nodes for which a condition holds that [`offers`] them.
pub(crate) fn options(check: &Check, var: Var) -> Vec<Nested> {
    let mut query = match check.form() {
        Some(Form::Any(parts)) => return parts.iter().flat_map(|part| options(part, var)).collect(),
        Some(Form::Count(nested, ..)) => nested.query.clone(),
        Some(Form::All(parts)) => Query { checks: parts.clone(), ..Query::default() },
        _ => Query { checks: vec![check.clone()], ..Query::default() },
    };
    query.nodes.extend(Some(var).filter(|var| !query.nodes.contains(var)));
    vec![Nested { own: vec![var], frontier: check.variables().filter(|other| *other != var).collect(), query }]
}
