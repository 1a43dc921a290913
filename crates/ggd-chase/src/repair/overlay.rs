//! A stored graph with changes laid over it. New elements are numbered after the stored ones.

use std::ops::Range;

use ggd_match::engine::{Direction, Flow, GO, KeyId, LabelId, Link, Stored, View, Vocabulary};
use ggd_model::store::Symbols;
use ggd_model::{Graph, Name, Sort, Value, ValueRef};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Debug)]
pub(super) struct Overlay<'g> {
    pub(super) stored: Stored<'g>,
    pub(super) layers: [Layer; 2],
    /// The edges that are new, moved or newly labelled. The stored graph's word on them is void.
    edges: FxHashMap<u32, Edge>,
    /// Whether a stored edge is among them, or has been absorbed.
    has_overridden: bool,
    /// Those edges by start and end, and by one end.
    by_ends: FxHashMap<(u32, u32), SmallVec<[u32; 2]>>,
    by_end: [FxHashMap<u32, SmallVec<[u32; 2]>>; 2],
}

/// What has changed among the nodes, or among the edges.
#[derive(Debug, Default)]
pub(super) struct Layer {
    pub(super) added: u32,
    /// The labels and keys that the stored graph lacks, numbered after those that it has.
    labels: Symbols,
    pub(super) keys: Symbols,
    gained_labels: FxHashMap<u32, SmallVec<[LabelId; 2]>>,
    gained_members: FxHashMap<LabelId, Vec<u32>>,
    pub(super) values: FxHashMap<u32, Vec<(KeyId, Value)>>,
    /// By absorbed element, the one that took its place.
    heirs: FxHashMap<u32, u32>,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [u32; 2],
    label: Option<LabelId>,
}

impl<'g> Overlay<'g> {
    pub(super) fn new(stored: Stored<'g>) -> Self {
        Self {
            stored,
            layers: Default::default(),
            edges: FxHashMap::default(),
            has_overridden: false,
            by_ends: FxHashMap::default(),
            by_end: Default::default(),
        }
    }

    pub(super) fn graph(&self) -> &'g Graph {
        self.stored.graph()
    }

    #[inline]
    pub(super) fn layer(&self, sort: Sort) -> &Layer {
        &self.layers[sort as usize]
    }

    /// The element that stands for this one after all merges.
    pub(super) fn find(&self, sort: Sort, element: u32) -> u32 {
        let mut survivor = element;
        while let Some(heir) = self.layer(sort).heirs.get(&survivor) {
            survivor = *heir;
        }
        survivor
    }

    pub(super) fn label_name(&self, sort: Sort, LabelId(label): LabelId) -> &Name {
        let stored = self.graph().labels(sort);
        label.checked_sub(stored.count()).map_or_else(|| stored.name(label), |new| self.layer(sort).labels.name(new))
    }

    pub(super) fn key_name(&self, sort: Sort, KeyId(key): KeyId) -> &Name {
        let stored = self.graph().keys(sort);
        key.checked_sub(stored.count()).map_or_else(|| stored.name(key), |new| self.layer(sort).keys.name(new))
    }

    pub(super) fn key_count(&self, sort: Sort) -> u32 {
        self.graph().keys(sort).count() + self.layer(sort).keys.count()
    }

    pub(super) fn labels_of(&self, sort: Sort, element: u32) -> SmallVec<[LabelId; 4]> {
        let mut labels = match sort {
            _ if element >= self.graph().count(sort) => SmallVec::new(),
            Sort::Node => self.graph().node_labels(element).iter().copied().map(LabelId).collect(),
            Sort::Edge => self.graph().edge_label(element).map(LabelId).into_iter().collect(),
        };
        labels.extend(self.layer(sort).gained_labels.get(&element).into_iter().flatten().copied());
        labels
    }

    pub(super) fn values_of(&self, sort: Sort, element: u32) -> impl Iterator<Item = (KeyId, ValueRef<'_>)> {
        (0..self.key_count(sort)).map(KeyId).filter_map(move |key| Some((key, self.value(sort, element, key)?)))
    }

    /// Adds an element without labels. Only an edge has `ends`.
    pub(super) fn add(&mut self, ends: Option<[u32; 2]>) -> u32 {
        let sort = if ends.is_some() { Sort::Edge } else { Sort::Node };
        let element = self.graph().count(sort) + self.layer(sort).added;
        self.layers[sort as usize].added += 1;
        if let Some(ends) = ends {
            self.place(element, Edge { ends, label: None });
        }
        element
    }

    fn place(&mut self, edge: u32, state: Edge) {
        self.has_overridden |= edge < self.graph().count(Sort::Edge);
        let old = self.edges.insert(edge, state);
        // The lists of a node that an edge has left are never read again, as that node was absorbed.
        for side in (0..2).filter(|side| old.is_none_or(|old| old.ends[*side] != state.ends[*side])) {
            self.by_end[side].entry(state.ends[side]).or_default().push(edge);
        }
        if old.is_none_or(|old| old.ends != state.ends) {
            self.by_ends.entry(state.ends.into()).or_default().push(edge);
        }
    }

    pub(super) fn add_label(&mut self, sort: Sort, element: u32, label: LabelId) {
        let layer = &mut self.layers[sort as usize];
        layer.gained_labels.entry(element).or_default().push(label);
        layer.gained_members.entry(label).or_default().push(element);
        if sort == Sort::Edge {
            self.place(element, Edge { ends: self.ends(element).into(), label: Some(label) });
        }
    }

    /// Gives an element a value under a key that it lacks.
    pub(super) fn set_value(&mut self, sort: Sort, element: u32, key: KeyId, value: Value) {
        debug_assert!(self.value(sort, element, key).is_none(), "a repair overwrites no value");
        self.layers[sort as usize].values.entry(element).or_default().push((key, value));
    }

    /// Takes an element out in favour of `heir`, and returns the edges that have moved there.
    pub(super) fn absorb(&mut self, sort: Sort, element: u32, heir: u32) -> Vec<u32> {
        debug_assert!(
            element != heir && self.is_live(sort, element) && self.is_live(sort, heir),
            "two survivors merge"
        );
        let moved = if sort == Sort::Node { self.edges_at(element) } else { Vec::new() };
        for &edge in &moved {
            let ends = <[u32; 2]>::from(self.ends(edge)).map(|end| if end == element { heir } else { end });
            self.place(edge, Edge { ends, label: self.labels_of(Sort::Edge, edge).pop() });
        }
        self.has_overridden |= sort == Sort::Edge;
        self.layers[sort as usize].heirs.insert(element, heir);
        moved
    }

    /// The edges that start or end at a node, ascending.
    fn edges_at(&self, node: u32) -> Vec<u32> {
        let mut edges = Vec::new();
        for direction in [Direction::Out, Direction::In] {
            let _ = self.follow(Link { node, direction, label: None }, |edge, _| {
                edges.push(edge);
                GO
            });
        }
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    #[inline]
    fn is_as_stored(&self, edge: u32) -> bool {
        !self.has_overridden || (!self.edges.contains_key(&edge) && self.is_live(Sort::Edge, edge))
    }

    /// Visits those of some laid-over edges that fit a link.
    #[inline]
    fn overlaid(
        &self,
        edges: Option<&SmallVec<[u32; 2]>>,
        link: Link,
        mut visit: impl FnMut(u32, u32) -> Flow,
    ) -> Flow {
        for (edge, state) in edges.into_iter().flatten().map(|edge| (*edge, self.edges[edge])) {
            if (link.label.is_none() || link.label == state.label) && self.is_live(Sort::Edge, edge) {
                visit(edge, state.ends[1 - link.direction as usize])?;
            }
        }
        GO
    }
}

impl Vocabulary for Overlay<'_> {
    fn label(&mut self, sort: Sort, name: &str) -> LabelId {
        let stored = self.graph().labels(sort);
        LabelId(stored.get(name).unwrap_or_else(|| stored.count() + self.layers[sort as usize].labels.intern(name)))
    }

    fn key(&mut self, sort: Sort, name: &str) -> KeyId {
        let stored = self.graph().keys(sort);
        KeyId(stored.get(name).unwrap_or_else(|| stored.count() + self.layers[sort as usize].keys.intern(name)))
    }

    fn id(&mut self, name: &str) -> u32 {
        (&self.stored).id(name)
    }
}

impl View for Overlay<'_> {
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        let layer = self.layer(sort);
        self.stored.count(sort, label)
            + label.map_or(layer.added as usize, |label| layer.gained_members.get(&label).map_or(0, Vec::len))
    }

    fn scan(
        &self,
        sort: Sort,
        label: Option<LabelId>,
        window: Range<usize>,
        mut visit: impl FnMut(u32) -> Flow,
    ) -> Flow {
        let mut visit = |element: u32| if self.is_live(sort, element) { visit(element) } else { GO };
        self.stored.scan(sort, label, window.clone(), &mut visit)?;
        let stored = self.stored.count(sort, label);
        let gained = label.and_then(|label| self.layer(sort).gained_members.get(&label));
        (window.start.max(stored)..window.end.min(self.count(sort, label)))
            .try_for_each(|at| visit(gained.map_or(at as u32, |gained| gained[at - stored])))
    }

    #[inline]
    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool {
        self.stored.has_label(sort, element, label)
            || self.layer(sort).gained_labels.get(&element).is_some_and(|labels| labels.contains(&label))
    }

    #[inline]
    fn ends(&self, edge: u32) -> (u32, u32) {
        let may_differ = self.has_overridden || edge >= self.graph().count(Sort::Edge);
        if may_differ && let Some(state) = self.edges.get(&edge) {
            return state.ends.into();
        }
        self.stored.ends(edge)
    }

    #[inline]
    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        self.stored.follow(link, |edge, node| if self.is_as_stored(edge) { visit(edge, node) } else { GO })?;
        self.overlaid(self.by_end[link.direction as usize].get(&link.node), link, visit)
    }

    #[inline]
    fn between(&self, link: Link, other: u32, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        self.stored.between(link, other, |edge| if self.is_as_stored(edge) { visit(edge) } else { GO })?;
        let ends = if link.direction == Direction::Out { (link.node, other) } else { (other, link.node) };
        self.overlaid(self.by_ends.get(&ends), link, |edge, _| visit(edge))
    }

    #[inline]
    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        let gained = || {
            self.layer(sort).values.get(&element)?.iter().find(|(held, _)| *held == key).map(|(_, value)| value.view())
        };
        self.stored.value(sort, element, key).or_else(gained)
    }

    #[inline]
    fn is_live(&self, sort: Sort, element: u32) -> bool {
        !self.layer(sort).heirs.contains_key(&element)
    }

    fn fan_out(&self, direction: Direction, label: Option<LabelId>) -> f64 {
        self.stored.fan_out(direction, label)
    }

    fn prepare(&self, links: &[(Direction, Option<LabelId>)]) {
        self.stored.prepare(links);
    }

    fn is_interrupted(&self) -> bool {
        self.stored.is_interrupted()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::sample;

    /// The edges with this label that leave a node, each with its other end.
    fn leaving(overlay: &Overlay<'_>, node: u32, label: Option<LabelId>) -> Vec<(u32, u32)> {
        let mut found = Vec::new();
        let _ = overlay.follow(Link { node, direction: Direction::Out, label }, |edge, other| {
            found.push((edge, other));
            GO
        });
        found.sort_unstable();
        found
    }

    #[test]
    fn new_elements_and_names_are_numbered_after_the_stored_ones() {
        let graph = sample::graph(&[("a", "A", Some(1)), ("b", "A", None)], &[("a", "r", "b")]);
        let mut overlay = Overlay::new(Stored::new(&graph));
        let node = overlay.add(None);
        let edge = overlay.add(Some([0, node]));
        assert_eq!([node, edge], [2, 1]);

        let label = overlay.label(Sort::Edge, "s");
        overlay.add_label(Sort::Edge, edge, label);
        assert_eq!(&**overlay.label_name(Sort::Edge, label), "s");
        assert_eq!(leaving(&overlay, 0, None), [(0, 1), (1, 2)]);
        assert_eq!(leaving(&overlay, 0, Some(label)), [(1, 2)]);

        let key = overlay.key(Sort::Node, "p");
        overlay.set_value(Sort::Node, node, key, 7.into());
        let values = [0, 1, 2].map(|node| overlay.value(Sort::Node, node, key).map(|value| value.to_value()));
        assert_eq!(values, [Some(1.into()), None, Some(7.into())]);
    }

    #[test]
    fn after_random_merges_each_edge_is_seen_once_between_the_survivors() {
        let ids = ["a", "b", "c", "d", "e"];
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut ends: Vec<[u32; 2]> = (0..6).map(|_| [rng.u32(..5), rng.u32(..5)]).collect();
            let edges: Vec<_> = ends.iter().map(|[from, to]| (ids[*from as usize], "r", ids[*to as usize])).collect();
            let graph = sample::graph(&ids.map(|id| (id, "A", None)), &edges);
            let mut overlay = Overlay::new(Stored::new(&graph));
            let mut survivors = [0, 1, 2, 3, 4];
            for _ in 0..4 {
                let [heir, absorbed] = [(); 2].map(|()| survivors[rng.usize(..5)]);
                overlay.add(Some([heir, absorbed]));
                ends.push([heir, absorbed]);
                if heir != absorbed {
                    overlay.absorb(Sort::Node, absorbed, heir);
                    let nodes = ends.iter_mut().flatten().chain(&mut survivors);
                    nodes.filter(|node| **node == absorbed).for_each(|node| *node = heir);
                }
            }
            assert_eq!([0, 1, 2, 3, 4].map(|node| overlay.find(Sort::Node, node)), survivors, "seed {seed}");
            for node in survivors {
                let at_node = (0..).zip(&ends).filter(|(_, [from, _])| *from == node);
                let expected: Vec<(u32, u32)> = at_node.map(|(edge, [_, to])| (edge, *to)).collect();
                assert_eq!(leaving(&overlay, node, None), expected, "seed {seed}");
            }
        }
    }
}
