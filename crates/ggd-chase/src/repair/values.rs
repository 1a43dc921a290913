//! The values that a firing adds: the target's tests are solved with each value that exists held fixed.

use std::hash::BuildHasher;

use ggd_match::engine::{Check, KeyId, Slot, View};
use ggd_model::tree::ValueTest;
use ggd_model::{Kind, Op, Sort, Term, Value, Var};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Obstacle;
use super::firing::{Firing, Trigger};
use crate::limits::Meter;
use crate::theory::{Problem, Solution, Unknown};

/// A value for the element of a group.
#[derive(Debug)]
pub(super) struct NewValue {
    pub(super) group: usize,
    pub(super) key: KeyId,
    pub(super) value: Value,
    /// Whether no other value would do.
    pub(super) is_forced: bool,
}

/// A property of the element of a group. Each is one unknown of the problem.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    group: usize,
    sort: Sort,
    key: KeyId,
}

/// A test of the target.
struct Stated<'a> {
    /// Its position among the target's conditions.
    position: usize,
    test: &'a ValueTest<Slot>,
    is_denied: bool,
}

fn compared(unknown: usize, op: Op, value: &Value) -> ValueTest<usize> {
    ValueTest::Compare(Term::Property(unknown), op, Term::Constant(value.clone()))
}

impl Trigger<'_> {
    pub(super) fn values(&self, firing: &Firing) -> Result<Vec<NewValue>, Obstacle> {
        let stated = self.stated();
        if stated.is_empty() {
            return Ok(Vec::new());
        }
        let mut places = IndexSet::new();
        let mut number = |slot: &Slot| {
            places.insert_full(Place { group: firing.groups[slot.var.index()], sort: slot.sort, key: slot.key }).0
        };
        let mut problem = Problem {
            tests: stated.iter().map(|stated| stated.test.map(&mut number)).collect(),
            denied: (0..).zip(&stated).filter(|(_, stated)| stated.is_denied).map(|(at, _)| at).collect(),
            unknowns: Vec::new(),
        };
        let known: Vec<Option<Value>> = places.iter().map(|place| self.existing(firing, *place)).collect();
        self.add_unknowns(&mut problem, &known);
        let meter = Meter::new(self.options.deadline);
        let open = places.iter().enumerate().filter(|(unknown, _)| known[*unknown].is_none());
        let of_usual_kinds =
            open.filter_map(|(unknown, place)| Some(ValueTest::Is(unknown, Some(self.usual_kind(*place)?))));
        let found = match solve_preferring(&mut problem, of_usual_kinds, &meter) {
            Solution::Found(found) => found,
            Solution::GaveUp => return Err(Obstacle::Unsolved),
            Solution::Refuted(used) => return Err(self.clash(&used, &stated, &problem, &places)),
        };
        let mut added = Vec::new();
        for (unknown, value) in found.into_iter().enumerate().filter(|(unknown, _)| known[*unknown].is_none()) {
            let Some(value) = value else { continue };
            problem.tests.push(compared(unknown, Op::Ne, &value));
            let is_forced = matches!(problem.solve(&meter), Solution::Refuted(..));
            problem.tests.pop();
            let Place { group, key, .. } = places[unknown];
            added.push(NewValue { group, key, value, is_forced });
        }
        Ok(added)
    }

    fn stated(&self) -> Vec<Stated<'_>> {
        let checks = self.target.checks.iter().enumerate();
        let stated = checks.filter_map(|(position, check)| match check {
            Check::Not(inner) => Some(Stated { position, test: inner.test()?, is_denied: true }),
            _ => Some(Stated { position, test: check.test()?, is_denied: false }),
        });
        stated.collect()
    }

    fn existing(&self, firing: &Firing, Place { group, sort, key }: Place) -> Option<Value> {
        let mut members = firing.members[group].iter();
        members.find_map(|member| self.overlay.value(sort, *member, key)).map(|value| value.to_value())
    }

    /// Adds the unknowns, and a test that fixes each whose value is `known`.
    fn add_unknowns(&self, problem: &mut Problem, known: &[Option<Value>]) {
        let stated = problem.tests.len();
        for (unknown, value) in known.iter().enumerate() {
            // What a value is compared with is the least arbitrary choice for it.
            let around = problem.tests[..stated].iter().filter(|test| test.properties().any(|read| *read == unknown));
            let hint = around
                .flat_map(|test| test.properties().filter_map(|other| known[*other].as_ref()).chain(test.constants()))
                .next();
            // Free values differ from match to match, so that they do not make rules on equal values fire.
            let seed = FxBuildHasher.hash_one((unknown, &self.binding[..self.rule.source_len()]));
            problem.unknowns.push(Unknown { seed, hint: value.as_ref().or(hint).cloned() });
            problem.tests.extend(value.iter().map(|value| compared(unknown, Op::Eq, value)));
        }
    }

    /// The kind of the first value that the data has under a key. A chosen value is of that kind if it can be.
    fn usual_kind(&self, Place { sort, key, .. }: Place) -> Option<Kind> {
        let graph = self.options.graph;
        let column = graph.column(sort, graph.keys(sort).get(self.overlay.key_name(sort, key))?)?;
        column.iter().next().map(|(_, value)| value.kind()).filter(|kind| *kind != Kind::Other)
    }

    /// Words the tests that a refutation has `used`: those of the target, and those that fix a value which exists.
    fn clash(&self, used: &[usize], stated: &[Stated<'_>], problem: &Problem, places: &IndexSet<Place>) -> Obstacle {
        let conditions = &self.rule.target().expect("a denial asks for no values").conditions;
        let broken = used.iter().filter_map(|at| stated.get(*at));
        let broken = broken.map(|stated| self.rule.named(&conditions[stated.position]).to_string());
        let shown = |unknown: &usize| {
            let Place { group, sort, key } = places[*unknown];
            format!("{}.{}", self.rule.var_name(Var(group as u32)), self.overlay.key_name(sort, key))
        };
        let fixed = used.iter().filter(|at| **at >= stated.len()).map(|at| problem.tests[*at].map(shown).to_string());
        Obstacle::Values(broken.collect(), fixed.collect())
    }
}

/// Solves a problem with some more tests, or failing that without them.
fn solve_preferring(
    problem: &mut Problem,
    preferred: impl Iterator<Item = ValueTest<usize>>,
    meter: &Meter,
) -> Solution {
    let needed = problem.tests.len();
    problem.tests.extend(preferred);
    if problem.tests.len() > needed {
        let solution = problem.solve(meter);
        problem.tests.truncate(needed);
        if matches!(solution, Solution::Found(_)) {
            return solution;
        }
    }
    problem.solve(meter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::{Edit, Repairer, sample};

    /// The one edit by which the node `y`, which has no value, meets a target. `x.p` is 5.
    fn edit(target: &str) -> Edit {
        let graph = sample::graph(&[("x", "A", Some(5)), ("y", "B", None)], &[]);
        let rules = sample::rules(&format!("rule r: (x:A), (y:B) => {target};"));
        let repair = Repairer::new(&graph, &rules).run();
        assert_eq!(repair.changes().len(), 1);
        repair.changes().next().unwrap().edit.clone()
    }

    #[test]
    fn a_value_is_forced_only_if_no_other_would_do() {
        assert!(matches!(edit("y.p >= x.p and y.p <= 5"), Edit::CopyValue(.., value) if value == 5.into()));
        assert!(matches!(edit("y.p >= x.p"), Edit::ChooseValue(.., value) if value == 5.into()));
    }

    #[test]
    fn a_chosen_value_has_the_kind_of_its_column_if_it_can() {
        assert!(matches!(edit("y.p != 'a'"), Edit::ChooseValue(.., Value::Number(_))));
        assert!(matches!(edit("length(y.p) = 2"), Edit::ChooseValue(.., Value::Text(_))));
    }

    #[test]
    fn a_clash_names_only_the_conditions_and_values_that_it_needs() {
        let graph = sample::graph(&[("x", "A", Some(5))], &[]);
        let rules = sample::rules("rule r: (x:A) => x.q = 1 and x.p < 3;");
        let expected = Obstacle::Values(vec!["x.p < 3".to_owned()], vec!["x.p = 5".to_owned()]);
        assert_eq!(sample::obstacles(Repairer::new(&graph, &rules)), [expected]);
    }
}
