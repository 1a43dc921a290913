//! Replays a chase of relational constraints.

use ggd_model::proof::Equalization;
use ggd_model::{Constraint, Demand, Entry, Name};
use rustc_hash::FxHashMap;

use super::partition::Partition;
use super::{Checked, Rejection, Terms, require};
use crate::Lookup;

/// An entry, and for a variable the pattern that it belongs to.
type Term = (Entry, usize);

fn term(entry: &Entry, pattern: usize) -> Term {
    (entry.clone(), if entry.variable().is_some() { pattern } else { 0 })
}

fn equalities(constraint: &Constraint) -> &[(Entry, Entry)] {
    if let Demand::Equalities(pairs) = constraint.demand() { pairs } else { &[] }
}

/// Checks that the steps reach the goal's equalities, or a conflict, from its pattern or else the `given` ones.
pub fn check_chase(
    lookup: Lookup<'_, Constraint>,
    goal: Option<&Constraint>,
    given: &[Name],
    steps: &[Equalization],
    terms: Terms,
) -> Checked {
    let named = |name: &Name| lookup(name).ok_or_else(|| Rejection::unknown_rule(name));
    require(goal.is_none() || given.is_empty(), || "nothing says that the given patterns are embedded")?;
    let goal = goal.map(Constraint::to_equality_generating);
    let patterns = given.iter().map(named).chain(goal.iter().map(Ok)).collect::<Checked<Vec<&Constraint>>>()?;
    let copy = |(number, own): (usize, &&Constraint)| {
        own.pattern().iter().map(|tuple| tuple.iter().map(|entry| term(entry, number)).collect()).collect::<Vec<_>>()
    };
    let rows: Vec<Vec<Term>> = patterns.iter().enumerate().flat_map(copy).collect();
    let (mut equal, mut is_consistent) = (Partition::<Term>::default(), true);
    let mut replay = |step: &Equalization| {
        terms.require_time()?;
        let constraint = named(&step.constraint)?.to_equality_generating();
        let mut image: FxHashMap<&Entry, Term> = FxHashMap::default();
        require(step.rows.len() == constraint.pattern().len(), || "the embedding has the wrong shape")?;
        for (tuple, row) in constraint.pattern().iter().zip(&step.rows) {
            let row = rows
                .get(*row as usize)
                .filter(|row| row.len() == tuple.len())
                .ok_or_else(|| Rejection::new("the embedding names no fitting row"))?;
            for (entry, found) in tuple.iter().zip(row) {
                let expected = image
                    .entry(entry)
                    .or_insert_with(|| if entry.variable().is_some() { found.clone() } else { term(entry, 0) });
                require(equal.same(expected, found), || {
                    format!("`{}` is not embedded: {entry} does not fit {}", step.constraint, found.0)
                })?;
            }
        }
        for (a, b) in equalities(&constraint) {
            let [a, b] = [a, b].map(|entry| image.get(entry).cloned().unwrap_or_else(|| term(entry, 0)));
            is_consistent &= equal.unite(&a, &b, |(entry, _)| entry.variable().is_none());
        }
        Ok(())
    };
    steps
        .iter()
        .enumerate()
        .try_for_each(|(position, step)| replay(step).map_err(|rejection: Rejection| rejection.at(position)))?;
    let is_reached =
        goal.is_some_and(|goal| equalities(&goal).iter().all(|(a, b)| equal.same(&term(a, 0), &term(b, 0))));
    require(is_reached || !is_consistent, || "the chase reaches neither the goal nor a conflict")
        .map_err(|rejection| rejection.at(steps.len()))
}
