//! Carries out a mend, and records each change for the log and for later rounds.

use ggd_match::engine::{Direction, GO, Link, Query, View};
use ggd_model::{Rule, Sort, Value};
use smallvec::SmallVec;

use super::mend::Mend;
use super::{Edit, Element, Repair};

/// What about an element is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum News {
    Label(u32),
    Key(u32),
    /// It is new, has moved, or has absorbed another.
    Everything,
}

pub(super) struct Editor<'g> {
    pub(super) repair: Repair<'g>,
    pub(super) news: Vec<(Element, News)>,
    pub(super) merges: usize,
    pub(super) folds_edges: bool,
}

impl Editor<'_> {
    fn log(&mut self, edit: Edit) {
        self.repair.edits.push((self.repair.mends.len() as u32 - 1, edit));
    }

    pub(super) fn apply(&mut self, number: usize, rule: &Rule, target: &Query, binding: &[u32], mend: &Mend) {
        self.repair.mends.push((number as u32, self.repair.matches.len()));
        self.repair.matches.extend_from_slice(&binding[..rule.source_len()]);
        let (mut made, mut moved): (SmallVec<[u32; 8]>, Vec<u32>) =
            (smallvec::smallvec![0; mend.groups.len()], Vec::new());
        for sort in [Sort::Node, Sort::Edge] {
            for group in rule
                .vars()
                .filter(|var| rule.sort(*var) == sort && mend.groups[var.index()] == var.index())
                .map(|var| var.index())
            {
                let labels = mend.labels(target, group);
                let Some((survivor, others)) = mend.members[group].split_first() else {
                    let edge = target.edges.iter().find(|edge| mend.groups[edge.var.index()] == group);
                    made[group] = self
                        .add(edge.map(|edge| [edge.from, edge.to].map(|end| made[mend.groups[end.index()]])), labels);
                    continue;
                };
                let survivor = Element { sort, number: *survivor };
                made[group] = survivor.number;
                for other in others.iter().map(|number| Element { sort, number: *number }) {
                    moved.extend(self.merge(survivor, other));
                }
                for label in labels {
                    if self.add_label(survivor, label) {
                        self.log(Edit::AddLabel(survivor, self.repair.draft.label_name(sort, label).clone()));
                    }
                }
            }
        }
        for (group, key, value, is_forced) in &mend.values {
            let element = Element { sort: rule.sort(ggd_model::Var(*group as u32)), number: made[*group] };
            self.set_value(element, *key, value.clone());
            let key = self.repair.draft.key_name(element.sort, *key).clone();
            self.log(if *is_forced { Edit::CopyValue } else { Edit::ChooseValue }(element, key, value.clone()));
        }
        if self.folds_edges {
            moved.into_iter().for_each(|edge| self.fold(edge));
        }
    }

    fn add(&mut self, ends: Option<[u32; 2]>, labels: impl Iterator<Item = u32>) -> u32 {
        let draft = &mut self.repair.draft;
        let element = Element { sort: if ends.is_some() { Sort::Edge } else { Sort::Node }, number: draft.add(ends) };
        let mut names = Vec::new();
        for label in labels {
            if !draft.has_label(element.sort, element.number, label) {
                draft.add_label(element.sort, element.number, label);
                names.push(draft.label_name(element.sort, label).clone());
            }
        }
        self.news.push((element, News::Everything));
        self.log(match ends.map(|ends| ends.map(|number| Element { sort: Sort::Node, number })) {
            Some([from, to]) => Edit::AddEdge(element, names.pop(), from, to),
            None => Edit::AddNode(element, names),
        });
        element.number
    }

    fn add_label(&mut self, element: Element, label: u32) -> bool {
        let is_new = !self.repair.draft.has_label(element.sort, element.number, label);
        if is_new {
            self.repair.draft.add_label(element.sort, element.number, label);
            self.news.push((element, News::Label(label)));
        }
        is_new
    }

    fn set_value(&mut self, element: Element, key: u32, value: Value) {
        self.repair.draft.set_value(element.sort, element.number, key, value);
        self.news.push((element, News::Key(key)));
    }

    /// Returns the edges that have moved.
    fn merge(&mut self, survivor: Element, other: Element) -> Vec<u32> {
        let sort = survivor.sort;
        for (key, value) in self
            .repair
            .draft
            .values_of(sort, other.number)
            .map(|(key, value)| (key, value.to_value()))
            .collect::<Vec<_>>()
        {
            match self.repair.draft.value(sort, survivor.number, key).map(|own| own == value.view()) {
                None => self.set_value(survivor, key, value),
                Some(false) => self.log(Edit::DropValue(other, self.repair.draft.key_name(sort, key).clone(), value)),
                Some(true) => {}
            }
        }
        self.repair
            .draft
            .labels_of(sort, other.number)
            .into_iter()
            .for_each(|label| _ = self.add_label(survivor, label));
        self.log(Edit::Merge(survivor, other));
        self.absorb(survivor, other)
    }

    fn absorb(&mut self, survivor: Element, other: Element) -> Vec<u32> {
        let moved = self.repair.draft.absorb(other.sort, other.number, survivor.number);
        self.merges += 1;
        // What the survivor gains is news of its own. Matches of the other that are still to be mended follow it there.
        self.news.extend(moved.iter().map(|number| (Element { sort: Sort::Edge, number: *number }, News::Everything)));
        self.news.push((survivor, News::Everything));
        moved
    }

    /// Folds an edge and the first one that is parallel and identical to it.
    fn fold(&mut self, edge: u32) {
        let (draft, mut twin) = (&self.repair.draft, None);
        let ((from, to), label) = (draft.ends(edge), draft.labels_of(Sort::Edge, edge));
        let _ =
            draft.between(Link { node: from, direction: Direction::Out, label: label.first().copied() }, to, |other| {
                let is_same = draft.labels_of(Sort::Edge, other) == label
                    && draft.values_of(Sort::Edge, other).eq(draft.values_of(Sort::Edge, edge));
                twin = twin.into_iter().chain((other != edge && is_same).then_some(other)).min();
                GO
            });
        if let Some(twin) = twin.filter(|_| draft.is_live(Sort::Edge, edge)) {
            let [first, second] = [edge.min(twin), edge.max(twin)].map(|number| Element { sort: Sort::Edge, number });
            self.log(Edit::Fold(first, second));
            self.absorb(first, second);
        }
    }
}
