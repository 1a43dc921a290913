//! The candidate graph of a search: what is known to be there so far. Undoing a change costs what making it did.

mod model;
mod view;

use std::collections::VecDeque;

use ggd_match::engine::KeyId;
use ggd_model::{Sort, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ids::{ALL_LABELS, Element, Label};
use crate::limits::Meter;
use crate::lists::Lists;

/// What an element takes, and an entry of an index.
const RECORD_BYTES: usize = 150;
const ENTRY_BYTES: usize = 50;

/// Of elements that were merged, only the oldest is in the graph. `C` says why an element has a label.
#[derive(Debug)]
pub(crate) struct Candidate<C> {
    records: Vec<Record<C>>,
    by_label: Lists<Element>,
    /// The edges at each node, under [`edge_list`].
    by_node: Lists<Element>,
    by_element: Lists<Labelled<C>>,
    changes: Vec<Change>,
    /// The facts that the agenda has not seen yet.
    pub(crate) news: VecDeque<(Element, Label)>,
    /// The bits of the labels of new facts, since the last reader cleared them.
    pub(crate) fresh: u64,
    /// Two labels that met on an element that may have only one.
    pub(crate) clash: Option<[Labelled<C>; 2]>,
    /// The values, which are filled in only to check a model.
    pub(crate) values: FxHashMap<(Element, KeyId), Value>,
    single_label: bool,
    pub(crate) meter: Meter,
}

#[derive(Debug)]
pub(crate) struct Record<C> {
    pub(crate) sort: Sort,
    /// The ends with which an edge was made.
    pub(crate) ends: [Element; 2],
    /// How many generations of new nodes lie between it and the start.
    pub(crate) depth: u32,
    exists: bool,
    representative: Element,
    /// The members of a class form a ring.
    next: Element,
    /// Its label, if it may have only one.
    sole: Option<Labelled<C>>,
}

/// A label, the element that first had it, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Labelled<C> {
    pub(crate) label: Label,
    pub(crate) holder: Element,
    pub(crate) cause: C,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Born(Element),
    SoleLabel(Element),
    Absorbed(Element),
}

/// A state to go back to. All its news must have been seen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    by_label: usize,
    by_node: usize,
    by_element: usize,
    changes: usize,
}

/// The number of the list of the edges that start (side 0) or end (side 1) at a node.
#[inline]
fn edge_list(node: Element, side: u32) -> u32 {
    2 * node.0 + side
}

impl<C> Default for Candidate<C> {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            by_label: Lists::default(),
            by_node: Lists::default(),
            by_element: Lists::default(),
            changes: Vec::new(),
            news: VecDeque::new(),
            fresh: 0,
            clash: None,
            values: FxHashMap::default(),
            single_label: false,
            meter: Meter::default(),
        }
    }
}

impl<C: Copy> Candidate<C> {
    pub(crate) fn reset(&mut self, settings: &crate::limits::Settings) {
        self.records.clear();
        self.by_label.clear();
        self.by_node.clear();
        self.by_element.clear();
        self.changes.clear();
        self.news.clear();
        self.values.clear();
        self.fresh = 0;
        self.clash = None;
        self.single_label = settings.single_label;
        self.meter = Meter::new(settings.deadline);
    }

    #[inline]
    pub(crate) fn get(&self, element: Element) -> &Record<C> {
        &self.records[element]
    }

    /// How many elements were declared.
    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    /// The element that stands for this one.
    #[inline]
    pub(crate) fn find(&self, element: Element) -> Element {
        self.records[element].representative
    }

    pub(crate) fn exists(&self, element: Element) -> bool {
        self.records[element].exists
    }

    pub(crate) fn is_merged(&self, element: Element) -> bool {
        self.records[element].next != element
    }

    /// The elements that are one with this one, itself first.
    pub(crate) fn members(&self, element: Element) -> impl Iterator<Item = Element> {
        std::iter::successors(Some(element), move |member| {
            let next = self.records[*member].next;
            if next == element { None } else { Some(next) }
        })
    }

    /// Numbers an element that is not in the graph yet. Only an edge has `ends`.
    pub(crate) fn declare(&mut self, ends: Option<[Element; 2]>, depth: u32) -> Element {
        let element = Element::at(self.records.len());
        let sort = if ends.is_some() { Sort::Edge } else { Sort::Node };
        let ends = ends.unwrap_or([element; 2]);
        self.records.push(Record {
            sort,
            ends,
            depth,
            exists: false,
            representative: element,
            next: element,
            sole: None,
        });
        element
    }

    #[inline]
    fn announce(&mut self, element: Element, label: Label) {
        self.fresh |= label.bit();
        self.news.push_back((element, label));
    }

    /// Puts an element into the graph, with its ends, unless it is there.
    pub(crate) fn insert(&mut self, element: Element) {
        let Record { sort, ends, exists: false, .. } = self.records[element] else { return };
        self.records[element].exists = true;
        self.changes.push(Change::Born(element));
        if sort == Sort::Edge {
            for (side, end) in (0..).zip(ends) {
                self.insert(end);
                self.by_node.push(edge_list(self.find(end), side), element);
            }
        }
        self.by_label.push(Label::any(sort).0, element);
        self.announce(element, Label::any(sort));
    }

    /// Gives a label to the class of its holder, and tells whether it is new there.
    pub(crate) fn add_label(&mut self, labelled: Labelled<C>) -> bool {
        self.insert(labelled.holder);
        let element = self.find(labelled.holder);
        if self.has(element, labelled.label) {
            return false;
        }
        let record = &mut self.records[element];
        if labelled.label.is_named() && (record.sort == Sort::Edge || self.single_label) {
            if let Some(sole) = record.sole {
                self.clash.get_or_insert([sole, labelled]);
                return false;
            }
            record.sole = Some(labelled);
            self.changes.push(Change::SoleLabel(element));
        }
        self.by_element.push(element.0, labelled);
        self.by_label.push(labelled.label.0, element);
        self.announce(element, labelled.label);
        true
    }

    pub(crate) fn labels(&self, element: Element) -> impl Iterator<Item = Labelled<C>> {
        self.by_element.iter(element.0)
    }

    pub(crate) fn label(&self, element: Element, label: Label) -> Option<Labelled<C>> {
        self.labels(element).find(|labelled| labelled.label == label)
    }

    #[inline]
    pub(crate) fn has(&self, element: Element, label: Label) -> bool {
        if self.by_label.len(label.0) < self.by_element.len(element.0) {
            self.by_label.iter(label.0).any(|member| member == element)
        } else {
            self.label(element, label).is_some()
        }
    }

    /// Makes two elements of one sort one. The ends of two edges are left to the caller.
    pub(crate) fn merge(&mut self, a: Element, b: Element) {
        self.insert(a);
        self.insert(b);
        let kept = self.find(a).min(self.find(b));
        let absorbed = self.find(a).max(self.find(b));
        if kept == absorbed {
            return;
        }
        self.represent(absorbed, kept);
        self.splice(absorbed, kept);
        self.changes.push(Change::Absorbed(absorbed));
        self.fresh = ALL_LABELS;
        for labelled in self.labels(absorbed).collect::<SmallVec<[_; 4]>>() {
            self.add_label(labelled);
        }
        for side in 0..2 {
            for edge in self.by_node.iter(edge_list(absorbed, side)).collect::<SmallVec<[_; 8]>>() {
                if self.find(edge) == edge {
                    self.by_node.push(edge_list(kept, side), edge);
                    self.announce(edge, Label::any(Sort::Edge));
                    if let Some(sole) = self.records[edge].sole {
                        self.announce(edge, sole.label);
                    }
                }
            }
        }
    }

    fn represent(&mut self, class: Element, representative: Element) {
        let mut member = class;
        loop {
            self.records[member].representative = representative;
            member = self.records[member].next;
            if member == class {
                return;
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn splice(&mut self, a: Element, b: Element) {
        (self.records[a].next, self.records[b].next) = (self.records[b].next, self.records[a].next);
    }

    pub(crate) fn mark(&self) -> Mark {
        debug_assert!(self.news.is_empty() && self.clash.is_none());
        Mark {
            by_label: self.by_label.total(),
            by_node: self.by_node.total(),
            by_element: self.by_element.total(),
            changes: self.changes.len(),
        }
    }

    pub(crate) fn restore(&mut self, Mark { by_label, by_node, by_element, changes }: Mark) {
        self.by_label.truncate(by_label);
        self.by_node.truncate(by_node);
        self.by_element.truncate(by_element);
        for change in self.changes.split_off(changes).into_iter().rev() {
            match change {
                Change::Born(element) => self.records[element].exists = false,
                Change::SoleLabel(element) => self.records[element].sole = None,
                Change::Absorbed(element) => {
                    self.splice(element, self.find(element));
                    self.represent(element, element);
                }
            }
        }
        self.news.clear();
        self.fresh = 0;
        self.clash = None;
    }

    /// The elements in the graph that have a label.
    #[inline]
    pub(crate) fn with_label(&self, label: Label) -> impl Iterator<Item = Element> {
        self.by_label.iter(label.0).filter(|element| self.find(*element) == *element)
    }

    /// About how much memory it takes, with room for the growth of buffers.
    pub(crate) fn bytes(&self) -> usize {
        let entries = self.by_label.total() + self.by_node.total() + self.by_element.total();
        RECORD_BYTES * self.records.len() + ENTRY_BYTES * entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_moves_labels_and_can_be_undone() {
        let mut graph = Candidate::<()>::default();
        let [a, b] = [(); 2].map(|()| graph.declare(None, 0));
        let label = Label::named(Sort::Node, 0);
        graph.insert(a);
        graph.add_label(Labelled { label, holder: b, cause: () });
        graph.news.clear();
        let mark = graph.mark();
        graph.merge(b, a);
        assert_eq!((graph.with_label(label).collect::<Vec<_>>(), graph.label(a, label).unwrap().holder), (vec![a], b));
        graph.restore(mark);
        assert_eq!((graph.with_label(label).collect::<Vec<_>>(), graph.has(a, label)), (vec![b], false));
    }
}
