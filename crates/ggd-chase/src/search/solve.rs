//! Keeps the candidate's values in line with the facts, by handing connected groups of facts to the value solver.

use ggd_model::proof::Ending;
use ggd_model::{Test, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Causes, Consistent, Place, Search, conflict};
use crate::program::key_bit;
use crate::values::{Problem, Solution, Unknown, Values};

/// Facts that share properties, directly or through others, and those properties.
#[derive(Default)]
pub(super) struct Group {
    places: IndexSet<Place, FxBuildHasher>,
    tests: IndexSet<u32, FxBuildHasher>,
}

/// Whether a test can be given a truth beside the facts.
pub(super) enum Trial {
    Possible(Group, Values),
    /// The ending lists the test with the facts, and the causes are the facts' alone.
    Impossible(Ending, Causes),
    Unsure(Group, Values),
}

impl Search<'_, '_> {
    fn canonical(&self, place: &Place) -> Place {
        Place { element: self.chase.sketch.find(place.element), key: place.key }
    }

    fn is_met(&self, test: u32) -> bool {
        let (test, holds, _) = &self.chase.tests[test as usize];
        let sketch = &self.chase.sketch;
        test.holds(|place| sketch.value_of(sketch.find(place.element), place.key).map(Value::view)) == *holds
    }

    fn group(&self, seed: &Test<Place>) -> Group {
        let mut group =
            Group { places: seed.properties().map(|place| self.canonical(place)).collect(), ..Group::default() };
        let mut next = 0;
        while let Some(&Place { element, key }) = group.places.get_index(next) {
            for test in self.chase.classes.range(element, key).iter().filter(|test| group.tests.insert(**test)) {
                group.places.extend(self.chase.tests[*test as usize].0.properties().map(|place| self.canonical(place)));
            }
            next += 1;
        }
        group
    }

    /// The causes of a fact that says `test` has this truth, if there is one.
    pub(super) fn stated(&self, test: &Test<Place>, holds: bool) -> Option<Causes> {
        let first = test.properties().next()?;
        let wanted = test.map(|place| self.canonical(place));
        let mut facts =
            self.chase.classes.range(first.element, first.key).iter().map(|fact| &self.chase.tests[*fact as usize]);
        let (fact, _, cause) =
            facts.find(|(fact, truth, _)| *truth == holds && fact.map(|place| self.canonical(place)) == wanted)?;
        let mut causes = Causes::from_slice(&[*cause]);
        fact.properties()
            .zip(test.properties())
            .for_each(|(a, b)| self.chase.classes.explain(a.element, b.element, &mut causes));
        Some(causes)
    }

    /// Solves the facts around `test`, with `test` at the truth `extra` among them if that is given.
    pub(super) fn trial(&self, test: &Test<Place>, extra: Option<bool>) -> Trial {
        let (group, chase) = (self.group(test), &*self.chase);
        let stated = group
            .tests
            .iter()
            .map(|fact| &chase.tests[*fact as usize])
            .map(|(test, holds, cause)| (test, *holds, Some(*cause)));
        let facts: Vec<(&Test<Place>, bool, Option<u32>)> =
            stated.chain(extra.map(|holds| (test, holds, None))).collect();
        let number = |place: &Place| group.places.get_index_of(&self.canonical(place)).unwrap_or_default();
        let unknown = |place: &Place| Unknown {
            seed: std::hash::BuildHasher::hash_one(&FxBuildHasher, (self.question.settings.seed, place)),
            hint: chase.sketch.value_of(place.element, place.key).or(chase.hints.get(place)).cloned(),
        };
        let problem = Problem {
            tests: facts.iter().map(|(test, holds, _)| (test.map(number), *holds)).collect(),
            unknowns: group.places.iter().map(unknown).collect(),
            readable: self.question.settings.readable,
            effort: self.effort,
        };
        let (used, tree) = match problem.solve(&chase.sketch.meter) {
            Solution::Found(values) => return Trial::Possible(group, values),
            Solution::GaveUp(values) => return Trial::Unsure(group, values),
            Solution::Refuted(used, tree) => (used, tree),
        };
        // The tree names each property as the first fact about it does, so only merges among these facts are needed.
        let (mut causes, mut firsts) = (Causes::new(), vec![None; group.places.len()]);
        for (test, _, cause) in used.iter().map(|at| facts[*at]) {
            causes.extend(cause);
            for place in test.properties() {
                let first: &mut Place = firsts[number(place)].get_or_insert(*place);
                chase.classes.explain(first.element, place.element, &mut causes);
            }
        }
        let property = |unknown: &usize| self.property(firsts[*unknown].as_ref().unwrap_or(&group.places[*unknown]));
        let listed = used.iter().map(|at| self.test_fact(facts[*at].0, facts[*at].1)).collect();
        Trial::Impossible(Ending::Values(listed, tree.iter().map(|node| node.map(property)).collect()), causes)
    }

    pub(super) fn adopt(&mut self, group: &Group, values: Values) {
        for (place, value) in group.places.iter().zip(values) {
            if self.chase.sketch.set_value(place.element, place.key, value) {
                self.chase.agenda.values_changed(key_bit(place.key));
            }
        }
    }

    pub(super) fn settle_values(&mut self) -> Consistent {
        while let Some(fact) = self.chase.pending.tests.pop() {
            if self.is_met(fact) {
                continue;
            }
            let (test, holds, cause) = &self.chase.tests[fact as usize];
            // A test of constants alone is in no range, so it has to be passed in.
            let constant = test.properties().next().is_none().then_some(*holds);
            match self.trial(test, constant) {
                Trial::Possible(group, values) => self.adopt(&group, values),
                Trial::Impossible(ending, mut causes) => {
                    causes.extend(constant.map(|_| *cause));
                    return conflict(Some(ending), causes);
                }
                Trial::Unsure(group, values) => {
                    self.adopt(&group, values);
                    self.chase.pending.tests.retain(|other| !group.tests.contains(other));
                    (self.chase.agenda.is_unsure, self.chase.agenda.goal_is_due) = (true, true);
                }
            }
        }
        Ok(())
    }

    /// Gives the case up if the candidate breaks a fact, because no values were found for it.
    pub(super) fn require_values(&self) -> Consistent {
        let facts = 0..if self.chase.agenda.is_unsure { self.chase.tests.len() as u32 } else { 0 };
        let Some(broken) = facts.into_iter().find(|fact| !self.is_met(*fact)) else { return Ok(()) };
        let mut causes = Causes::new();
        for (test, _, cause) in
            self.group(&self.chase.tests[broken as usize].0).tests.iter().map(|fact| &self.chase.tests[*fact as usize])
        {
            causes.push(*cause);
            test.properties().for_each(|place| {
                self.chase.classes.explain(place.element, self.canonical(place).element, &mut causes)
            });
        }
        conflict(None, causes)
    }
}
