//! Functional dependencies of a table, whose closure takes linear time (Beeri and Bernstein, 1979).

use ggd_model::{Constraint, Demand, Entry};
use rustc_hash::FxHashMap;

use super::derive::Step;
use crate::logic::Enabled;

/// An `fc` over one tuple of different variables, by the positions of its columns.
pub(super) struct Columns {
    left: Vec<usize>,
    right: Vec<usize>,
    arity: usize,
}

/// The dependencies among some constraints, by their numbers.
#[derive(Default)]
pub(super) struct Closures {
    dependencies: Vec<Option<Columns>>,
    /// How many columns each has on its left.
    sizes: Vec<u16>,
    /// For each column, those that have it on their left.
    by_column: Vec<Vec<u32>>,
    /// Those with nothing on their left.
    constant: Vec<u32>,
    /// The constraints that are no such dependencies.
    others: Vec<usize>,
}

/// How a column came into a closure.
#[derive(Clone, Copy)]
enum Cause {
    Given,
    /// By this variable of a dependency's right side.
    Follows {
        number: usize,
        equality: usize,
    },
}

impl Columns {
    pub fn of(constraint: &Constraint) -> Option<Self> {
        let ([tuple], Demand::Functional { left, right }) = (constraint.pattern(), constraint.demand()) else {
            return None;
        };
        let positions: FxHashMap<_, usize> =
            tuple.iter().map(Entry::variable).zip(0..).filter_map(|(name, at)| Some((name?, at))).collect();
        let [mut left, right] = [left, right].map(|names| Vec::from_iter(names.iter().map(|name| positions[name])));
        left.sort_unstable();
        left.dedup();
        if positions.len() == tuple.len() { Some(Self { left, right, arity: tuple.len() }) } else { None }
    }
}

impl Closures {
    pub fn push(&mut self, columns: Option<Columns>) {
        let number = self.dependencies.len();
        let left = columns.as_ref().map_or(&[][..], |columns| &columns.left);
        self.sizes.push(left.len().try_into().expect("the entries of a constraint are limited"));
        self.by_column.resize(self.by_column.len().max(left.last().map_or(0, |last| last + 1)), Vec::new());
        left.iter().for_each(|column| self.by_column[*column].push(number as u32));
        match columns {
            None => self.others.push(number),
            Some(_) if left.is_empty() => self.constant.push(number as u32),
            Some(_) => {}
        }
        self.dependencies.push(columns);
    }

    pub fn columns(&self, number: usize) -> Option<&Columns> {
        self.dependencies[number].as_ref()
    }

    /// Whether the enabled constraints are all dependencies, so that what no closure reaches does not follow.
    pub fn are_all(&self, enabled: Enabled<'_>) -> bool {
        !self.others.iter().any(|number| enabled(*number))
    }

    /// For each column on the goal's right, the steps by which the closure of its left reaches it, if it reaches all.
    pub fn steps(&self, goal: &Columns, enabled: Enabled<'_>) -> Option<Vec<Vec<Step>>> {
        let mut causes = vec![None; goal.arity];
        let mut reached = goal.left.clone();
        // For each dependency, how many columns of its left have not been reached.
        let mut lacking = self.sizes.clone();
        reached.iter().for_each(|column| causes[*column] = Some(Cause::Given));
        let mut ready = self.constant.clone();
        let mut next = 0;
        loop {
            for number in ready.drain(..).map(|number| number as usize) {
                let dependency = self.columns(number).expect("only dependencies are listed");
                if dependency.arity != goal.arity {
                    continue;
                }
                for (equality, column) in dependency.right.iter().enumerate() {
                    if causes[*column].is_none() && enabled(number) {
                        causes[*column] = Some(Cause::Follows { number, equality });
                        reached.push(*column);
                    }
                }
            }
            if goal.right.iter().all(|column| causes[*column].is_some()) {
                return Some(goal.right.iter().map(|column| self.trace(*column, &causes, &reached)).collect());
            }
            for number in self.by_column.get(*reached.get(next)?).into_iter().flatten() {
                let left = &mut lacking[*number as usize];
                *left -= 1;
                if *left == 0 {
                    ready.push(*number);
                }
            }
            next += 1;
        }
    }

    /// The steps that a column needs, in the order in which they were taken.
    fn trace(&self, goal: usize, causes: &[Option<Cause>], reached: &[usize]) -> Vec<Step> {
        let mut is_needed = vec![false; causes.len()];
        let mut steps = Vec::new();
        is_needed[goal] = true;
        for column in reached.iter().rev() {
            if let (true, Some(Cause::Follows { number, equality })) = (is_needed[*column], causes[*column]) {
                for premise in &self.columns(number).expect("only dependencies are causes").left {
                    is_needed[*premise] = true;
                }
                steps.push(Step { constraint: number, rows: vec![0, 1], equality });
            }
        }
        steps.reverse();
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closure_uses_only_the_enabled_dependencies() {
        let columns = |text: &str| {
            let set: ggd_model::ConstraintSet = format!("fc f: ($a, $b, $c, $d) => {text};").parse().unwrap();
            Columns::of(&set[0])
        };
        let mut closures = Closures::default();
        ["{$a} -> {$b}", "{$a, $b} -> {$c}", "{$d} -> {$a}"].into_iter().for_each(|text| closures.push(columns(text)));
        let follows = |goal: &str, enabled: Enabled<'_>| closures.steps(&columns(goal).unwrap(), enabled).is_some();
        assert!(follows("{$d} -> {$c}", &|_| true));
        assert!(!follows("{$d} -> {$c}", &|number| number != 0) && !follows("{$b} -> {$c}", &|_| true));
    }
}
