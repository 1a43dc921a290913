//! Works out in full what one violated match lacks, before anything is changed.

use ggd_match::engine::{LabelId, Query, View};
use ggd_model::{Condition, Rule, Sort, Var};
use smallvec::SmallVec;

use super::overlay::Overlay;
use super::values::NewValue;
use super::{Obstacle, Repairer};
use crate::classes::Classes;

/// What a match lacks. Variables that are to be one element form a group, known by its first variable.
#[derive(Debug, Default)]
pub(super) struct Firing {
    /// The group of each variable.
    pub(super) groups: SmallVec<[usize; 8]>,
    /// For each group, the elements that are there, ascending. The first survives, and with none a new one is made.
    pub(super) members: SmallVec<[SmallVec<[u32; 2]>; 8]>,
    pub(super) values: Vec<NewValue>,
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
            let members = &mut firing.members[firing.groups[var.index()]];
            let element = self.binding[var.index()];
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
        let rule = self.rule;
        let edges = || self.source.edges.iter().chain(&self.target.edges);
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
        let is_broken = |condition: &Condition| match condition {
            Condition::Distinct(a, b) => groups[a.index()] == groups[b.index()],
            _ => false,
        };
        if conditions().any(is_broken) { Err(Obstacle::Identity) } else { Ok(groups) }
    }

    fn check_labels(&self, firing: &Firing, group: Var) -> Result<(), Obstacle> {
        let sort = self.rule.sort(group);
        let members = &firing.members[group.index()];
        if sort == Sort::Node && !self.options.single_label {
            return Ok(());
        }
        let held = members.first().map(|first| self.overlay.labels_of(sort, *first)).unwrap_or_default();
        let others = members.iter().skip(1).flat_map(|member| self.overlay.labels_of(sort, *member));
        let mut gained = others.chain(firing.labels(self.target, group.index())).filter(|label| !held.contains(label));
        let first = held.first().copied().or_else(|| gained.next());
        let name = |label: LabelId| self.overlay.label_name(sort, label).clone();
        match first.zip(gained.find(|label| Some(*label) != first)) {
            Some((a, b)) => Err(Obstacle::Labels(name(a), name(b))),
            None => Ok(()),
        }
    }

    fn check_merge(&self, sort: Sort, members: &[u32]) -> Result<(), Obstacle> {
        if self.options.first_wins {
            return Ok(());
        }
        for (at, member) in members.iter().enumerate().skip(1) {
            for (key, value) in self.overlay.values_of(sort, *member) {
                let first = members[..at].iter().find_map(|other| self.overlay.value(sort, *other, key));
                if let Some(first) = first
                    && first != value
                {
                    let key = self.overlay.key_name(sort, key).clone();
                    return Err(Obstacle::DifferingValues(key, first.to_value(), value.to_value()));
                }
            }
        }
        Ok(())
    }
}

impl Firing {
    /// Whether it gives an element that is there a value that is not forced.
    pub(super) fn chooses(&self) -> bool {
        self.values.iter().any(|new| !new.is_forced && !self.members[new.group].is_empty())
    }

    /// The labels that the target asks of a group, with repeats.
    pub(super) fn labels(&self, target: &Query, group: usize) -> impl Iterator<Item = LabelId> {
        let all =
            target.labels.iter().copied().chain(target.edges.iter().filter_map(|edge| Some((edge.var, edge.label?))));
        all.filter(move |(var, _)| self.groups[var.index()] == group).map(|(_, label)| label)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::sample;

    #[test]
    fn a_merge_that_would_lose_a_value_or_give_a_second_label_is_refused() {
        let graph = sample::graph(&[("a", "A", Some(1)), ("b", "B", Some(2))], &[]);
        let rules = sample::rules("rule one: (x:A), (y:B) => x = y;");
        let repairer = Repairer::new(&graph, &rules);
        assert_eq!(sample::obstacles(repairer), [Obstacle::DifferingValues("p".into(), 1.into(), 2.into())]);
        let repairer = repairer.with_first_value_winning(true);
        assert_eq!(sample::obstacles(repairer), []);
        assert_eq!(sample::obstacles(repairer.with_single_label(true)), [Obstacle::Labels("A".into(), "B".into())]);
    }

    #[test]
    fn merging_two_edges_merges_their_ends() {
        let graph =
            sample::graph(&[("a", "A", None), ("b", "B", None), ("c", "B", None)], &[("a", "r", "b"), ("a", "s", "c")]);
        let rules = sample::rules("rule one: (y)<-[e:r]-(x)-[f:s]->(z) => e = f and y != z;");
        assert_eq!(sample::obstacles(Repairer::new(&graph, &rules)), [Obstacle::Identity]);
    }
}
