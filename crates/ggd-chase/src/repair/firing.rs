//! Works out in full what one violated match lacks, before anything is changed.

use std::hash::BuildHasher;

use ggd_match::engine::{Check, Form, Query, Slot, View};
use ggd_model::{Condition, Kind, Op, Rule, Sort, Term, Test, Value, Var};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::overlay::Overlay;
use super::{Obstacle, Repairer};
use crate::classes::Classes;
use crate::limits::Meter;
use crate::theory::{Problem, Solution, Unknown};
use ggd_match::engine::{KeyId, LabelId};

/// What a match lacks. Variables that are to be one element form a group, known by its first variable.
#[derive(Debug, Default)]
pub(super) struct Firing {
    /// The group of each variable.
    pub(super) groups: SmallVec<[usize; 8]>,
    /// For each group, the elements that are there, ascending. The first survives, and with none a new one is made.
    pub(super) members: SmallVec<[SmallVec<[u32; 2]>; 8]>,
    /// The values to add: the group, the key, the value, and whether it is forced.
    pub(super) values: Vec<(usize, KeyId, Value, bool)>,
}

/// A rule, a match of its source, and the existential variables that are bound too.
pub(super) struct Trigger<'a> {
    pub(super) options: &'a Repairer<'a>,
    pub(super) overlay: &'a Overlay<'a>,
    pub(super) rule: &'a Rule,
    pub(super) source: &'a Query,
    pub(super) target: &'a Query,
    pub(super) binding: &'a [u32],
    pub(super) reused: &'a [Var],
}

impl Trigger<'_> {
    pub(super) fn plan(&self) -> Result<Firing, Obstacle> {
        let mut firing = Firing { groups: self.groups()?, ..Firing::default() };
        firing.members.resize(firing.groups.len(), SmallVec::new());
        for var in self.rule.vars().filter(|var| self.is_bound(*var)) {
            let (members, element) = (&mut firing.members[firing.groups[var.index()]], self.binding[var.index()]);
            if let Err(at) = members.binary_search(&element) {
                members.insert(at, element);
                // Only elements of the source are merged, never one that was merely reused.
                if members.len() > 1 && var.index() >= self.rule.source_len() {
                    return Err(Obstacle::Identity);
                }
            }
        }
        for var in self.rule.vars().filter(|var| firing.groups[var.index()] == var.index()) {
            self.check_labels(&firing, var)?;
            self.check_merge(self.rule.sort(var), &firing.members[var.index()])?;
        }
        firing.values = self.values(&firing)?;
        Ok(firing)
    }

    fn is_bound(&self, var: Var) -> bool {
        var.index() < self.rule.source_len() || self.reused.contains(&var)
    }

    fn groups(&self) -> Result<SmallVec<[usize; 8]>, Obstacle> {
        let (rule, edges) = (self.rule, || self.source.edges.iter().chain(&self.target.edges));
        let same_element = |a: Var, b: Var| {
            rule.sort(a) == rule.sort(b)
                && self.is_bound(a)
                && self.is_bound(b)
                && self.binding[a.index()] == self.binding[b.index()]
        };
        let first_like = |var: Var| rule.vars().find(|other| same_element(*other, var)).unwrap_or(var);
        let conditions = || rule.target().into_iter().flat_map(|target| &target.conditions);
        let merges = || {
            conditions()
                .filter_map(|condition| if let Condition::Same(a, b) = condition { Some((*a, *b)) } else { None })
        };
        if merges().any(|(a, b)| rule.sort(a) != rule.sort(b)) {
            return Err(Obstacle::Identity);
        }
        let repeats_edge =
            edges().enumerate().any(|(at, edge)| edges().take(at).any(|earlier| earlier.var == edge.var));
        let groups: SmallVec<[usize; 8]> = if merges().next().is_none() && !repeats_edge {
            rule.vars().map(|var| first_like(var).index()).collect()
        } else {
            let mut classes = Classes::default();
            edges().for_each(|edge| classes.add_edge(edge.var.0, edge.from.0, edge.to.0));
            merges().chain(rule.vars().map(|var| (var, first_like(var)))).for_each(|(a, b)| classes.merge(a.0, b.0, 0));
            classes.close();
            rule.vars().map(|var| classes.least(var.0) as usize).collect()
        };
        let is_broken = |condition: &Condition| matches!(condition, Condition::Distinct(a, b) if groups[a.index()] == groups[b.index()]);
        if conditions().any(is_broken) { Err(Obstacle::Identity) } else { Ok(groups) }
    }

    fn check_labels(&self, firing: &Firing, group: Var) -> Result<(), Obstacle> {
        let (sort, members) = (self.rule.sort(group), &firing.members[group.index()]);
        if sort == Sort::Node && !self.options.single_label {
            return Ok(());
        }
        let own = members.first().map(|first| self.overlay.labels_of(sort, *first)).unwrap_or_default();
        let others = members.iter().skip(1).flat_map(|member| self.overlay.labels_of(sort, *member));
        let mut gained = others.chain(firing.labels(self.target, group.index())).filter(|label| !own.contains(label));
        let first = own.first().copied().or_else(|| gained.next());
        let name = |label: LabelId| self.overlay.label_name(sort, label).clone();
        first
            .zip(gained.find(|label| Some(*label) != first))
            .map_or(Ok(()), |(a, b)| Err(Obstacle::Labels(name(a), name(b))))
    }

    fn check_merge(&self, sort: Sort, members: &[u32]) -> Result<(), Obstacle> {
        for (at, member) in members.iter().enumerate().skip(1).filter(|_| !self.options.first_wins) {
            for (key, value) in self.overlay.values_of(sort, *member) {
                if let Some(first) = members[..at]
                    .iter()
                    .find_map(|other| self.overlay.value(sort, *other, key))
                    .filter(|first| *first != value)
                {
                    return Err(Obstacle::DifferingValues(
                        self.overlay.key_name(sort, key).clone(),
                        first.to_value(),
                        value.to_value(),
                    ));
                }
            }
        }
        Ok(())
    }

    /// The kind of the first value that the data has under a key. A chosen value is of that kind if it can be.
    fn usual_kind(&self, sort: Sort, key: KeyId) -> Option<Kind> {
        let graph = self.options.graph;
        let column = graph.column(sort, graph.keys(sort).get(self.overlay.key_name(sort, key))?)?;
        column.iter().next().map(|(_, value)| value.kind()).filter(|kind| *kind != Kind::Other)
    }

    /// Solves the target's tests, with each value that exists held fixed.
    fn values(&self, firing: &Firing) -> Result<Vec<(usize, KeyId, Value, bool)>, Obstacle> {
        let tests = || {
            self.target.checks.iter().enumerate().filter_map(|(at, check)| match (check, check.form()) {
                (Check::Test(test), _) | (_, Some(Form::Not(Check::Test(test)))) => Some((at, test)),
                _ => None,
            })
        };
        if tests().next().is_none() {
            return Ok(Vec::new());
        }
        let mut places: IndexSet<(usize, Sort, KeyId)> = IndexSet::new();
        let mut number = |slot: &Slot| places.insert_full((firing.groups[slot.var.index()], slot.sort, slot.key)).0;
        let mut problem =
            Problem { tests: tests().map(|(_, test)| test.map(&mut number)).collect(), ..Problem::default() };
        problem.denied = (0..)
            .zip(tests())
            .filter(|(_, (at, _))| self.target.checks[*at].form().is_some())
            .map(|(own, _)| own)
            .collect();
        let existing = |(group, sort, key): &(usize, Sort, KeyId)| {
            firing.members[*group]
                .iter()
                .find_map(|member| self.overlay.value(*sort, *member, *key))
                .map(|value| value.to_value())
        };
        let (known, stated): (Vec<Option<Value>>, usize) = (places.iter().map(existing).collect(), problem.tests.len());
        let is = |unknown: usize, op: Op, value: &Value| {
            Test::Compare(Term::Property(unknown), op, Term::Constant(value.clone()))
        };
        for (unknown, value) in known.iter().enumerate() {
            // What a value is compared with is the least arbitrary choice for it.
            let around = problem.tests[..stated].iter().filter(|test| test.properties().any(|own| *own == unknown));
            let hint = around
                .flat_map(|test| test.properties().filter_map(|other| known[*other].as_ref()).chain(test.constants()))
                .next();
            // Free values differ from match to match, so that they do not make rules on equal values fire.
            let seed = FxBuildHasher.hash_one((unknown, &self.binding[..self.rule.source_len()]));
            problem.unknowns.push(Unknown { seed, hint: value.as_ref().or(hint).cloned() });
            problem.tests.extend(value.iter().map(|value| is(unknown, Op::Eq, value)));
        }
        let meter = Meter::new(self.options.deadline);
        let (needed, open) = (problem.tests.len(), places.iter().enumerate().filter(|(at, _)| known[*at].is_none()));
        problem
            .tests
            .extend(open.filter_map(|(at, (_, sort, key))| Some(Test::Is(at, Some(self.usual_kind(*sort, *key)?)))));
        let usual = (problem.tests.len() > needed).then(|| problem.solve(&meter));
        problem.tests.truncate(needed);
        let found =
            match usual.filter(|usual| matches!(usual, Solution::Found(_))).unwrap_or_else(|| problem.solve(&meter)) {
                Solution::Found(found) => found,
                Solution::GaveUp => return Err(Obstacle::Unsolved),
                Solution::Refuted(used) => {
                    let conditions = self.rule.target().map_or(&[][..], |target| &target.conditions);
                    let broken = used
                        .iter()
                        .filter_map(|at| tests().nth(*at))
                        .map(|(at, _)| self.rule.named(&conditions[at]).to_string());
                    let shown = |unknown: &usize| {
                        format!(
                            "{}.{}",
                            self.rule.var_name(Var(places[*unknown].0 as u32)),
                            self.overlay.key_name(places[*unknown].1, places[*unknown].2)
                        )
                    };
                    let fixed =
                        used.iter().filter(|at| **at >= stated).map(|at| problem.tests[*at].map(shown).to_string());
                    return Err(Obstacle::Values(broken.collect(), fixed.collect()));
                }
            };
        let mut added = Vec::new();
        for (unknown, value) in found
            .into_iter()
            .enumerate()
            .filter_map(|(unknown, value)| Some((unknown, value.filter(|_| known[unknown].is_none())?)))
        {
            problem.tests.push(is(unknown, Op::Ne, &value));
            added.push((
                places[unknown].0,
                places[unknown].2,
                value,
                matches!(problem.solve(&meter), Solution::Refuted(..)),
            ));
            problem.tests.pop();
        }
        Ok(added)
    }
}

impl Firing {
    /// Whether it gives an element that is there a value that is not forced.
    pub(super) fn chooses(&self) -> bool {
        self.values.iter().any(|(group, _, _, is_forced)| !is_forced && !self.members[*group].is_empty())
    }

    /// The labels that the target asks of a group, with repeats.
    pub(super) fn labels(&self, target: &Query, group: usize) -> impl Iterator<Item = LabelId> {
        let all =
            target.labels.iter().copied().chain(target.edges.iter().filter_map(|edge| Some((edge.var, edge.label?))));
        all.filter(move |(var, _)| self.groups[var.index()] == group).map(|(_, label)| label)
    }
}
