//! The candidate graph of a search: small, mutable, and aware of why each part is there.

use std::ops::Range;

use ggd_match::engine::{Direction, Flow, GO, Link, View};
use ggd_model::{Sort, Value, ValueRef};
use smallvec::SmallVec;

use crate::limits::Meter;
use crate::lists::Lists;
use crate::program::{ANY_EDGE, any};

/// Nodes and edges share one numbering. Of elements that were merged, only the least is in the graph.
#[derive(Debug, Default)]
pub(crate) struct Sketch {
    pub(crate) elements: Vec<Option<Element>>,
    by_label: Lists<Listed>,
    /// The edges out of node `n` are list `2n`, and those into it list `2n + 1`.
    by_node: Lists<Listed>,
    pub(crate) meter: Meter,
}

#[derive(Debug)]
pub(crate) struct Element {
    pub(crate) sort: Sort,
    /// The step that made it.
    pub(crate) cause: u32,
    /// The element that absorbed it, or itself.
    pub(crate) heir: u32,
    /// The ends with which an edge was made.
    pub(crate) ends: (u32, u32),
    pub(crate) labels: SmallVec<[Labelled; 2]>,
    pub(crate) values: Vec<(u32, Value)>,
}

/// A label, the element that first had it, and the step that gave it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Labelled {
    pub(crate) label: u32,
    pub(crate) holder: u32,
    pub(crate) cause: u32,
}

/// An entry of an index, with all that a search asks of an edge.
#[derive(Clone, Copy, Debug)]
struct Listed {
    element: u32,
    label: u32,
    ends: [u32; 2],
}

impl Sketch {
    pub(crate) fn clear(&mut self) {
        self.elements.clear();
        self.by_label.clear();
        self.by_node.clear();
    }

    #[inline]
    pub(crate) fn get(&self, element: u32) -> &Element {
        self.elements[element as usize].as_ref().expect("steps name only elements that earlier steps made")
    }

    fn get_mut(&mut self, element: u32) -> &mut Element {
        self.elements[element as usize].as_mut().expect("steps name only elements that earlier steps made")
    }

    /// The element that stands for this one.
    #[inline]
    pub(crate) fn find(&self, element: u32) -> u32 {
        self.get(element).heir
    }

    /// Adds an element. An edge's ends must be there, and its label is added at once.
    pub(crate) fn add(&mut self, element: u32, sort: Sort, ends: (u32, u32), label: Option<u32>, cause: u32) {
        if self.elements.len() <= element as usize {
            self.elements.resize_with(element as usize + 1, || None);
        }
        let labels = label.map(|label| Labelled { label, holder: element, cause }).into_iter().collect();
        self.elements[element as usize] =
            Some(Element { sort, cause, heir: element, ends, labels, values: Vec::new() });
        self.index(element);
    }

    fn index(&mut self, element: u32) {
        let Some(own) = self.elements[element as usize].as_ref().filter(|own| own.heir == element) else { return };
        let mut listed =
            Listed { element, label: own.labels.first().map_or(ANY_EDGE, |first| first.label), ends: [0; 2] };
        if own.sort == Sort::Edge {
            listed.ends = [self.find(own.ends.0), self.find(own.ends.1)];
            self.by_node.push(2 * listed.ends[0], listed);
            self.by_node.push(2 * listed.ends[1] + 1, listed);
        }
        self.by_label.push(any(own.sort), listed);
        own.labels.iter().for_each(|labelled| self.by_label.push(labelled.label, listed));
    }

    /// Gives an element a label, unless it has it. A new label of an edge shows only after [`Self::reindex`].
    pub(crate) fn add_label(&mut self, holder: u32, label: u32, cause: u32) -> bool {
        let element = self.find(holder);
        let is_new = self.label(element, label).is_none();
        if is_new {
            self.get_mut(element).labels.push(Labelled { label, holder, cause });
            self.by_label.push(label, Listed { element, label, ends: [0; 2] });
        }
        is_new
    }

    #[inline]
    pub(crate) fn label(&self, element: u32, label: u32) -> Option<&Labelled> {
        self.get(element).labels.iter().find(|labelled| labelled.label == label)
    }

    /// Moves an element's labels and values to its heir. It takes effect with [`Self::reindex`].
    pub(crate) fn absorb(&mut self, element: u32, heir: u32) {
        let own = self.get_mut(element);
        own.heir = heir;
        let (labels, values) = (std::mem::take(&mut own.labels), std::mem::take(&mut own.values));
        let heir = self.get_mut(heir);
        for labelled in labels {
            if heir.labels.iter().all(|other| other.label != labelled.label) {
                heir.labels.push(labelled);
            }
        }
        for (key, value) in values {
            if heir.values.iter().all(|(other, _)| *other != key) {
                heir.values.push((key, value));
            }
        }
    }

    pub(crate) fn reindex(&mut self) {
        self.by_label.clear();
        self.by_node.clear();
        // An heir is less than its element, so one ascending pass shortens every chain.
        for element in 0..self.elements.len() {
            if let Some(heir) = self.elements[element].as_ref().map(|own| self.find(own.heir)) {
                self.get_mut(element as u32).heir = heir;
            }
        }
        (0..self.elements.len() as u32).for_each(|element| self.index(element));
        self.meter.spend(self.elements.len() as u64 / 4);
    }

    pub(crate) fn value_of(&self, element: u32, key: u32) -> Option<&Value> {
        self.get(element).values.iter().find(|(own, _)| *own == key).map(|(_, value)| value)
    }

    /// Sets or removes a value, and tells whether that changed it.
    pub(crate) fn set_value(&mut self, element: u32, key: u32, value: Option<Value>) -> bool {
        let changes = self.value_of(element, key) != value.as_ref();
        if changes {
            let values = &mut self.get_mut(element).values;
            values.retain(|(own, _)| *own != key);
            values.extend(value.map(|value| (key, value)));
        }
        changes
    }

    pub(crate) fn labels_present(&self) -> &[u32] {
        self.by_label.used()
    }

    #[inline]
    pub(crate) fn has_any(&self, label: u32) -> bool {
        self.by_label.len(label) > 0
    }

    pub(crate) fn with_label(&self, label: u32) -> impl Iterator<Item = u32> {
        self.by_label.iter(label).map(|listed| listed.element)
    }

    pub(crate) fn edges_at(&self, node: u32) -> impl Iterator<Item = u32> {
        self.by_node.iter(2 * node).chain(self.by_node.iter(2 * node + 1)).map(|listed| listed.element)
    }
}

impl View for Sketch {
    fn count(&self, sort: Sort, label: Option<u32>) -> usize {
        self.by_label.len(label.unwrap_or(any(sort)))
    }

    #[inline]
    fn scan(&self, sort: Sort, label: Option<u32>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.with_label(label.unwrap_or(any(sort))).take(window.end).skip(window.start).try_for_each(visit)
    }

    #[inline]
    fn has_label(&self, _: Sort, element: u32, label: u32) -> bool {
        self.has_any(label) && self.label(element, label).is_some()
    }

    #[inline]
    fn ends(&self, edge: u32) -> (u32, u32) {
        let (from, to) = self.get(edge).ends;
        (self.find(from), self.find(to))
    }

    #[inline]
    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        let near = usize::from(link.direction == Direction::In);
        let at_node = 2 * link.node + near as u32;
        // Either list holds all the edges that are asked for, so the shorter will do.
        let (lists, list) = match link.label {
            Some(label) if self.by_label.len(label) <= self.by_node.len(at_node) => (&self.by_label, label),
            _ => (&self.by_node, at_node),
        };
        for listed in lists.iter(list) {
            if listed.ends[near] == link.node && link.label.is_none_or(|label| label == listed.label) {
                visit(listed.element, listed.ends[1 - near])?;
            }
        }
        GO
    }

    #[inline]
    fn value(&self, _: Sort, element: u32, key: u32) -> Option<ValueRef<'_>> {
        self.value_of(element, key).map(Value::view)
    }

    fn is_interrupted(&self) -> bool {
        self.meter.spend(512)
    }
}
