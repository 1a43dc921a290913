//! The value solver: finds values that make some tests true and others false, or a refutation that the checker accepts.
//!
//! It splits on the cases of a test only when the values that it has so far break that test.

mod choice;
mod closure;
mod differences;
mod laws;
mod strings;

use ggd_model::proof::{Atom, Case, Fork, Refutation};
use ggd_model::{Kind, Term, Test, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use self::closure::Closure;
use crate::limits::Meter;

/// Tests with their wanted truth, over properties that are numbered from 0.
#[derive(Debug, Default)]
pub(crate) struct Problem {
    pub(crate) tests: Vec<(Test<usize>, bool)>,
    pub(crate) unknowns: Vec<Unknown>,
    /// Whether to prefer values that are easy to read.
    pub(crate) readable: bool,
    /// How hard to try to build texts, from 1.
    pub(crate) effort: usize,
}

#[derive(Debug)]
pub(crate) struct Unknown {
    pub(crate) seed: u64,
    /// The value to keep if it can be kept.
    pub(crate) hint: Option<Value>,
}

pub(crate) type Values = Vec<Option<Value>>;

#[derive(Debug)]
pub(crate) enum Solution {
    Found(Values),
    /// The tests that cannot be met together, and why. The tree refers to them by position in this list.
    Refuted(Vec<usize>, Vec<Refutation<usize>>),
    /// Neither was found. The values, if there are any, meet most of the tests.
    GaveUp(Values),
}

/// An atom that is assumed, with its terms numbered: first the unknowns, then the constants.
#[derive(Clone, Debug)]
struct Assumed {
    atom: Atom<usize>,
    terms: [usize; 2],
    /// The test, or past the tests the fork, that it comes from.
    origin: usize,
}

struct Solver<'a> {
    problem: &'a Problem,
    meter: &'a Meter,
    constants: IndexSet<Value, FxBuildHasher>,
    assumed: Vec<Assumed>,
    /// The cases of each test that has not been split on yet.
    pending: Vec<Option<Vec<Vec<Assumed>>>>,
    forks: usize,
}

impl Problem {
    pub(crate) fn solve(&self, meter: &Meter) -> Solution {
        let mut solver = Solver {
            problem: self,
            meter,
            constants: IndexSet::default(),
            assumed: Vec::new(),
            pending: Vec::new(),
            forks: 0,
        };
        for (origin, (test, holds)) in self.tests.iter().enumerate() {
            let mut cases = solver.number(test.cases(*holds), origin);
            if cases.len() == 1 {
                solver.assumed.append(&mut cases[0]);
            }
            solver.pending.push((cases.len() != 1).then_some(cases));
        }
        let mut solution = solver.search();
        if let Solution::Refuted(used, tree) = &mut solution {
            for node in tree {
                if let Refutation::Cases(test) = node {
                    *test = used.partition_point(|other| other < test);
                }
            }
        }
        solution
    }
}

fn lookup<'v>(values: &'v Values) -> impl Fn(&usize) -> Option<ggd_model::ValueRef<'v>> {
    |unknown| values[*unknown].as_ref().map(Value::view)
}

impl Solver<'_> {
    fn number(&mut self, cases: Vec<Case<usize>>, origin: usize) -> Vec<Vec<Assumed>> {
        let mut assumed = |atom: Atom<usize>| {
            let terms = atom.terms().map(|term| match term {
                Term::Property(unknown) => *unknown,
                Term::Constant(value) => self.problem.unknowns.len() + self.constants.insert_full(value.clone()).0,
            });
            Assumed { atom, terms, origin }
        };
        cases.into_iter().map(|case| case.into_iter().map(&mut assumed).collect()).collect()
    }

    fn closure<'s>(&'s self, assumed: &[&Assumed]) -> Option<Closure<'s>> {
        self.meter.spend(1 + assumed.len() as u64 / 8);
        Closure::new(self.problem.unknowns.len(), &self.constants, assumed)
    }

    fn clash(&self, assumed: &[&Assumed]) -> Option<Refutation<usize>> {
        let Some(closure) = self.closure(assumed) else { return Some(Refutation::Plain) };
        differences::cycle(&closure, assumed, self.meter).or_else(|| laws::detour(&closure, assumed, self.meter))
    }

    fn search(&mut self) -> Solution {
        if self.meter.is_late() {
            return Solution::GaveUp(Vec::new());
        }
        let assumed: Vec<&Assumed> = self.assumed.iter().collect();
        let Some(closure) = self.closure(&assumed) else { return self.leaf(assumed) };
        let is_forced = |cases: &Vec<Vec<Assumed>>| cases.iter().filter(|case| closure.admits(case)).nth(1).is_none();
        if let Some(test) = self.pending.iter().position(|cases| cases.as_ref().is_some_and(is_forced)) {
            return self.split_test(test);
        }
        if self.clash(&assumed).is_some() {
            return self.leaf(assumed);
        }
        if let Some(fork) = laws::forced_equality(&closure, &assumed) {
            return self.split_fork(fork);
        }
        let Some(mut by_class) = choice::choose(self.problem, &closure, &assumed, self.meter) else {
            return Solution::GaveUp(Vec::new());
        };
        if let Some(fork) = assumed.iter().find_map(|assumed| to_tell_apart(assumed, &closure, &by_class)) {
            return self.split_fork(fork);
        }
        let has_texts = strings::build(self.problem, &closure, &assumed, &mut by_class, self.meter);
        let values: Values =
            (0..self.problem.unknowns.len()).map(|unknown| by_class[closure.class(unknown)].clone()).collect();
        let is_broken = |test: &usize| {
            let (own, holds) = &self.problem.tests[*test];
            self.pending[*test].is_some() && own.holds(lookup(&values)) != *holds
        };
        match (0..self.pending.len()).find(is_broken) {
            Some(test) => self.split_test(test),
            None if has_texts => Solution::Found(values),
            None => Solution::GaveUp(values),
        }
    }

    /// Drops the atoms that the clash does not need, by halves and then one by one.
    fn leaf(&self, mut assumed: Vec<&Assumed>) -> Solution {
        let mut size = assumed.len().div_ceil(2);
        while size > 0 {
            let mut start = 0;
            while start < assumed.len() && !self.meter.is_late() {
                let without = [&assumed[..start], &assumed[assumed.len().min(start + size)..]].concat();
                if self.clash(&without).is_some() { assumed = without } else { start += size }
            }
            size /= 2;
        }
        let mut used: Vec<usize> = assumed.iter().map(|assumed| assumed.origin).collect();
        used.sort_unstable();
        used.dedup();
        self.clash(&assumed).map_or(Solution::GaveUp(Vec::new()), |clash| Solution::Refuted(used, vec![clash]))
    }

    fn split_test(&mut self, test: usize) -> Solution {
        let cases = self.pending[test].take().unwrap_or_default();
        let solution = self.split(&cases, test, Refutation::Cases(test));
        self.pending[test] = Some(cases);
        solution
    }

    fn split_fork(&mut self, fork: Fork<usize>) -> Solution {
        let origin = self.pending.len() + self.forks;
        let cases = self.number(fork.cases(), origin);
        self.forks += 1;
        let mut solution = self.split(&cases, origin, Refutation::Fork(fork));
        self.forks -= 1;
        if let Solution::Refuted(used, _) = &mut solution {
            used.retain(|other| *other != origin);
        }
        solution
    }

    fn split(&mut self, cases: &[Vec<Assumed>], origin: usize, node: Refutation<usize>) -> Solution {
        let hint = |unknown: &usize| self.problem.unknowns[*unknown].hint.as_ref().map(Value::view);
        let closure = self.closure(&self.assumed.iter().collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..cases.len()).collect();
        order.sort_by_cached_key(|at| {
            let is_live = closure.as_ref().is_some_and(|closure| closure.admits(&cases[*at]));
            (!is_live, !cases[*at].iter().all(|assumed| assumed.atom.holds(|unknown| hint(unknown))))
        });
        let (mut all_used, mut trees, mut gave_up) = (Vec::new(), vec![Vec::new(); cases.len()], None);
        for at in order {
            let before = self.assumed.len();
            self.assumed.extend_from_slice(&cases[at]);
            // Each split is a level of recursion, and one group can have thousands of tests.
            let solution = stacker::maybe_grow(128 << 10, 2 << 20, || self.search());
            self.assumed.truncate(before);
            match solution {
                Solution::Refuted(used, tree) if used.contains(&origin) => {
                    all_used.extend(used);
                    trees[at] = tree;
                }
                Solution::GaveUp(values) => gave_up = gave_up.filter(|kept: &Values| !kept.is_empty()).or(Some(values)),
                // Values, or a refutation in which this split had no part.
                decided => return decided,
            }
        }
        all_used.sort_unstable();
        all_used.dedup();
        let tree = || std::iter::once(node).chain(trees.into_iter().flatten()).collect();
        gave_up.map_or_else(|| Solution::Refuted(all_used, tree()), Solution::GaveUp)
    }
}

/// The fork that settles a disequality which the chosen values break. Texts are told apart by building others.
fn to_tell_apart(assumed: &Assumed, closure: &Closure<'_>, by_class: &Values) -> Option<Fork<usize>> {
    let Atom::Differ(a, b) = &assumed.atom else { return None };
    let [first, second] = assumed.terms.map(|term| &by_class[closure.class(term)]);
    let pick = |is_free: bool| if is_free { a.clone() } else { b.clone() };
    match first.as_ref().map(Value::kind) {
        _ if first != second => None,
        None => Some(Fork::Presence(pick(closure.may_be_present(assumed.terms[0])))),
        Some(Kind::Boolean) => Some(Fork::Truth(pick(closure.constant(assumed.terms[0]).is_none()))),
        Some(Kind::Number | Kind::Date) => Some(Fork::Order(a.clone(), b.clone())),
        Some(_) => None,
    }
}
