//! Carries out a firing, and records each change for the log and for later rounds.

use ggd_match::engine::{Direction, GO, KeyId, LabelId, Link, Query, View};
use ggd_model::{Sort, Value, Var};
use smallvec::SmallVec;

use super::firing::Firing;
use super::forced::Forced;
use super::log::Fired;
use super::values::NewValue;
use super::{Edit, Element, Repair};

/// What about an element is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delta {
    Label(LabelId),
    Key(KeyId),
    /// It is new, has moved, or has absorbed another.
    Everything,
}

pub(super) struct Editor<'g> {
    pub(super) repair: Repair<'g>,
    pub(super) deltas: Vec<(Element, Delta)>,
    pub(super) merges: usize,
    pub(super) folds_edges: bool,
}

impl Editor<'_> {
    fn log(&mut self, edit: Edit) {
        self.repair.edits.push((self.repair.firings.len() as u32 - 1, edit));
    }

    pub(super) fn apply(&mut self, step: &Forced<'_>, target: &Query, binding: &[u32], firing: &Firing) {
        let rule = &*step.rule;
        self.repair.firings.push(Fired { rule: step.number as u32, start: self.repair.matches.len() });
        self.repair.matches.extend(step.places.iter().map(|place| binding[*place]));
        // By group, the element that stands for it. Nodes come first, since a new edge needs its ends.
        let mut made: SmallVec<[u32; 8]> = smallvec::smallvec![0; firing.groups.len()];
        let mut moved = Vec::new();
        for sort in [Sort::Node, Sort::Edge] {
            let leaders =
                rule.vars().filter(|var| rule.sort(*var) == sort && firing.groups[var.index()] == var.index());
            for group in leaders.map(|var| var.index()) {
                let labels = firing.labels(target, group);
                let Some((survivor, others)) = firing.members[group].split_first() else {
                    let edge = target.edges.iter().find(|edge| firing.groups[edge.var.index()] == group);
                    let ends = edge.map(|edge| [edge.from, edge.to].map(|end| made[firing.groups[end.index()]]));
                    made[group] = self.add(ends, labels);
                    continue;
                };
                let survivor = Element { sort, number: *survivor };
                made[group] = survivor.number;
                for other in others.iter().map(|number| Element { sort, number: *number }) {
                    moved.extend(self.merge(survivor, other));
                }
                for label in labels {
                    if self.add_label(survivor, label) {
                        self.log(Edit::AddLabel(survivor, self.repair.overlay.label_name(sort, label).clone()));
                    }
                }
            }
        }
        for NewValue { group, key, value, is_forced } in &firing.values {
            let element = Element { sort: rule.sort(Var(*group as u32)), number: made[*group] };
            self.set_value(element, *key, value.clone());
            let key = self.repair.overlay.key_name(element.sort, *key).clone();
            let edit = if *is_forced { Edit::CopyValue } else { Edit::ChooseValue };
            self.log(edit(element, key, value.clone()));
        }
        if self.folds_edges {
            moved.into_iter().for_each(|edge| self.fold(edge));
        }
    }

    fn add(&mut self, ends: Option<[u32; 2]>, labels: impl Iterator<Item = LabelId>) -> u32 {
        let overlay = &mut self.repair.overlay;
        let element = Element { sort: if ends.is_some() { Sort::Edge } else { Sort::Node }, number: overlay.add(ends) };
        let mut names = Vec::new();
        for label in labels {
            if !overlay.has_label(element.sort, element.number, label) {
                overlay.add_label(element.sort, element.number, label);
                names.push(overlay.label_name(element.sort, label).clone());
            }
        }
        self.deltas.push((element, Delta::Everything));
        self.log(match ends.map(|ends| ends.map(|number| Element { sort: Sort::Node, number })) {
            Some([from, to]) => Edit::AddEdge(element, names.pop(), from, to),
            None => Edit::AddNode(element, names),
        });
        element.number
    }

    fn add_label(&mut self, element: Element, label: LabelId) -> bool {
        let is_new = !self.repair.overlay.has_label(element.sort, element.number, label);
        if is_new {
            self.repair.overlay.add_label(element.sort, element.number, label);
            self.deltas.push((element, Delta::Label(label)));
        }
        is_new
    }

    fn set_value(&mut self, element: Element, key: KeyId, value: Value) {
        self.repair.overlay.set_value(element.sort, element.number, key, value);
        self.deltas.push((element, Delta::Key(key)));
    }

    /// Returns the edges that have moved.
    fn merge(&mut self, survivor: Element, other: Element) -> Vec<u32> {
        let sort = survivor.sort;
        let values = self.repair.overlay.values_of(sort, other.number);
        let values: Vec<(KeyId, Value)> = values.map(|(key, value)| (key, value.to_value())).collect();
        for (key, value) in values {
            match self.repair.overlay.value(sort, survivor.number, key).map(|kept| kept == value.view()) {
                None => self.set_value(survivor, key, value),
                Some(false) => self.log(Edit::DropValue(other, self.repair.overlay.key_name(sort, key).clone(), value)),
                Some(true) => {}
            }
        }
        for label in self.repair.overlay.labels_of(sort, other.number) {
            self.add_label(survivor, label);
        }
        self.log(Edit::Merge(survivor, other));
        self.absorb(survivor, other)
    }

    fn absorb(&mut self, survivor: Element, other: Element) -> Vec<u32> {
        let moved = self.repair.overlay.absorb(other.sort, other.number, survivor.number);
        self.merges += 1;
        // What the survivor gains is a separate delta. Matches of the other that are still to fire follow it there.
        self.deltas
            .extend(moved.iter().map(|number| (Element { sort: Sort::Edge, number: *number }, Delta::Everything)));
        self.deltas.push((survivor, Delta::Everything));
        moved
    }

    /// Folds an edge and the first one that is parallel and identical to it.
    fn fold(&mut self, edge: u32) {
        let overlay = &self.repair.overlay;
        if !overlay.is_live(Sort::Edge, edge) {
            return;
        }
        let (from, to) = overlay.ends(edge);
        let labels = overlay.labels_of(Sort::Edge, edge);
        let link = Link { node: from, direction: Direction::Out, label: labels.first().copied() };
        let mut twin: Option<u32> = None;
        let _ = overlay.between(link, to, |other| {
            let is_twin = other != edge
                && overlay.labels_of(Sort::Edge, other) == labels
                && overlay.values_of(Sort::Edge, other).eq(overlay.values_of(Sort::Edge, edge));
            if is_twin && twin.is_none_or(|first| other < first) {
                twin = Some(other);
            }
            GO
        });
        if let Some(twin) = twin {
            let [first, second] = [edge.min(twin), edge.max(twin)].map(|number| Element { sort: Sort::Edge, number });
            self.log(Edit::Fold(first, second));
            self.absorb(first, second);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::repair::{Edit, Repairer, sample};

    #[test]
    fn a_merge_hands_over_labels_values_and_edges_and_folds_only_when_asked() {
        let nodes = [("a", "A", None), ("b", "B", Some(2)), ("c", "C", None)];
        let graph = sample::graph(&nodes, &[("a", "r", "c"), ("b", "r", "c"), ("b", "s", "c")]);
        let rules = sample::rules("rule one: (x:A), (y:B) => x = y;");
        for (folds, edges) in [(false, 3), (true, 2)] {
            let repair = Repairer::new(&graph, &rules).with_edges_folded(folds).run();
            let records = repair.to_graph().unwrap().to_records();
            assert_eq!(records.nodes.len(), 2);
            assert_eq!(records.nodes[0].labels, ["A".into(), "B".into()]);
            assert_eq!(records.nodes[0].properties["p"], 2.into());
            assert_eq!(records.edges.len(), edges);
            assert!(records.edges.iter().all(|edge| edge.from == "a" && edge.to == "c"));
            assert_eq!(repair.changes().any(|change| matches!(change.edit, Edit::Fold(..))), folds);
        }
    }
}
