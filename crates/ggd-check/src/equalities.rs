//! Replays a chase of relational constraints.

use ggd_model::proof::Equalization;
use ggd_model::{Constraint, Demand, Entry, Name};
use rustc_hash::FxHashMap;

use crate::partition::Partition;
use crate::rejection::reject;
use crate::{Checked, Lookup, Rejection, Terms, require};

/// What stands in a cell of the tableau. Patterns share their constants, and no variable.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Symbol {
    entry: Entry,
    /// For a variable, the position of the pattern that it belongs to.
    pattern: Option<usize>,
}

impl Symbol {
    fn of(entry: &Entry, pattern: usize) -> Self {
        let pattern = match entry {
            Entry::Variable(_) => Some(pattern),
            Entry::Constant(_) => None,
        };
        Self { entry: entry.clone(), pattern }
    }

    fn is_constant(&self) -> bool {
        self.pattern.is_none()
    }
}

#[derive(Default)]
struct Tableau {
    rows: Vec<Vec<Symbol>>,
    equal: Partition<Symbol>,
    has_clash: bool,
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
    let mut tableau = Tableau::default();
    for (position, constraint) in given.iter().map(named).chain(goal.iter().map(Ok)).enumerate() {
        for tuple in constraint?.pattern() {
            tableau.rows.push(tuple.iter().map(|entry| Symbol::of(entry, position)).collect());
        }
    }
    for (position, step) in steps.iter().enumerate() {
        let mut replay = || {
            terms.require_time()?;
            tableau.apply(&named(&step.constraint)?.to_equality_generating(), step)
        };
        replay().map_err(|rejection| rejection.at(position))?;
    }
    // With a goal, its pattern is the only one.
    let holds = |(a, b): &(Entry, Entry)| tableau.equal.same(&Symbol::of(a, 0), &Symbol::of(b, 0));
    let is_reached = goal.is_some_and(|goal| equalities(&goal).iter().all(holds));
    require(is_reached || tableau.has_clash, || "the chase reaches neither the goal nor a conflict")
        .map_err(|rejection| rejection.at(steps.len()))
}

fn equalities(constraint: &Constraint) -> &[(Entry, Entry)] {
    let Demand::Equalities(pairs) = constraint.demand() else { unreachable!("it was made equality-generating") };
    pairs
}

impl Tableau {
    /// Checks that the step embeds the constraint's pattern, and makes equal what the constraint then demands.
    fn apply(&mut self, constraint: &Constraint, step: &Equalization) -> Checked {
        require(step.rows.len() == constraint.pattern().len(), || "the embedding has the wrong shape")?;
        // A constant is sent to itself, and a variable to what it first meets.
        let constants = constraint.constants().map(|constant| Entry::Constant(constant.clone()));
        let mut image: FxHashMap<Entry, Symbol> =
            constants.map(|entry| (entry.clone(), Symbol { entry, pattern: None })).collect();
        for (tuple, row) in constraint.pattern().iter().zip(&step.rows) {
            let Some(row) = self.rows.get(*row as usize).filter(|row| row.len() == tuple.len()) else {
                return reject("the embedding names no fitting row");
            };
            for (entry, found) in tuple.iter().zip(row) {
                let expected = image.entry(entry.clone()).or_insert_with(|| found.clone());
                require(self.equal.same(expected, found), || {
                    format!("`{}` is not embedded: {entry} does not fit {}", step.constraint, found.entry)
                })?;
            }
        }
        // Each variable of a constraint stands in its pattern, so it has an image.
        for (a, b) in equalities(constraint) {
            self.has_clash |= self.equal.equate(&image[a], &image[b], Symbol::is_constant).is_err();
        }
        Ok(())
    }
}
