//! A stored graph as a [`View`], with adjacency built only for the labels that plans follow.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use ggd_model::{Graph, Sort, ValueRef};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::adjacency::{Adjacency, Members, SPARSE, intersect, seek};
use crate::count::{Codes, Dictionaries};
use crate::query::Vocabulary;
use crate::view::{Direction, Flow, Link, View};
use crate::view::{KeyId, LabelId};

/// Fewer edges than this are indexed on the calling thread.
const PARALLEL_EDGES: u32 = 100_000;

/// A [`Graph`] with its indexes.
#[derive(Debug)]
pub struct Stored<'g> {
    graph: &'g Graph,
    /// Both lists have one entry for each label, then an empty one for all unknown labels, then one for any label.
    nodes: Vec<Members>,
    edges: Vec<EdgeIndex>,
    /// The node of each id, once a rule names one.
    ids: OnceLock<FxHashMap<String, u32>>,
    dictionaries: Dictionaries,
    deadline: Option<Instant>,
    is_late: AtomicBool,
}

#[derive(Debug, Default)]
struct EdgeIndex {
    members: Members,
    adjacency: [OnceLock<Adjacency>; 2],
    degrees: [OnceLock<Vec<u32>>; 2],
    fan_out: OnceLock<[f64; 2]>,
}

fn members(graph: &Graph, sort: Sort) -> Vec<Members> {
    let mut members: Vec<Members> = (0..graph.labels(sort).count() + 2).map(|_| Members::default()).collect();
    for (range, labelling) in graph.labelling(sort).iter() {
        let labels = if sort == Sort::Node { graph.label_set(labelling) } else { labelling.as_slice() };
        labels.iter().for_each(|label| members[*label as usize].push(range.clone()));
    }
    if let Some(all) = members.last_mut() {
        all.push(0..graph.count(sort));
    }
    members
}

#[inline]
fn entry<T>(entries: &[T], label: Option<LabelId>) -> &T {
    &entries[label.map_or(entries.len() - 1, |label| (label.0 as usize).min(entries.len() - 2))]
}

impl<'g> Stored<'g> {
    /// Indexes the labels of `graph`.
    pub fn new(graph: &'g Graph) -> Self {
        let edges = members(graph, Sort::Edge).into_iter().map(|members| EdgeIndex { members, ..EdgeIndex::default() });
        Self {
            graph,
            nodes: members(graph, Sort::Node),
            edges: edges.collect(),
            ids: OnceLock::new(),
            dictionaries: Dictionaries::default(),
            deadline: None,
            is_late: AtomicBool::new(false),
        }
    }

    /// The graph.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// Interrupts searches from this instant on.
    pub fn stop_at(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Whether a search was interrupted.
    pub fn was_interrupted(&self) -> bool {
        self.is_late.load(Ordering::Relaxed)
    }

    #[inline]
    fn members(&self, sort: Sort, label: Option<LabelId>) -> &Members {
        if sort == Sort::Node { entry(&self.nodes, label) } else { &entry(&self.edges, label).members }
    }

    #[inline]
    fn adjacency(&self, direction: Direction, label: Option<LabelId>) -> &Adjacency {
        let index = entry(&self.edges, label);
        index.adjacency[direction as usize].get_or_init(|| match direction {
            Direction::Out => Adjacency::new(&index.members, |edge| self.graph.ends(edge)),
            Direction::In => Adjacency::new(&index.members, |edge| (self.graph.ends(edge).1, self.graph.ends(edge).0)),
        })
    }

    /// From the first element with a label to beyond the last.
    pub(crate) fn span(&self, sort: Sort, label: Option<LabelId>) -> Range<u32> {
        self.members(sort, label).span()
    }

    /// The codes of a key of the elements with a label.
    pub(crate) fn codes(&self, column @ (sort, label, key): (Sort, Option<LabelId>, KeyId)) -> Arc<Codes> {
        self.dictionaries
            .of(column, || Codes::new(self, column, self.span(sort, label), self.graph.column(sort, key.0)))
    }

    /// For each node, how many edges with a label it has in a direction.
    pub(crate) fn degrees(&self, direction: Direction, label: Option<LabelId>) -> &[u32] {
        let index = entry(&self.edges, label);
        index.degrees[direction as usize].get_or_init(|| {
            let mut degrees = vec![0; self.graph.count(Sort::Node) as usize];
            index.members.iter().map(|edge| self.graph.ends(edge)).for_each(|(from, to)| {
                degrees[if direction == Direction::Out { from } else { to } as usize] += 1;
            });
            degrees
        })
    }

    pub(crate) fn has_adjacency(&self, direction: Direction, label: Option<LabelId>) -> bool {
        entry(&self.edges, label).adjacency[direction as usize].get().is_some()
    }

    #[inline]
    pub(crate) fn entries(&self, link: Link) -> &[(u32, u32)] {
        self.adjacency(link.direction, link.label).of(link.node)
    }

    fn count_fan_out(&self, edges: &Members) -> [f64; 2] {
        if self.graph.count(Sort::Node) as usize > SPARSE * edges.count() {
            let (from, to): (FxHashSet<u32>, FxHashSet<u32>) = edges.iter().map(|edge| self.graph.ends(edge)).unzip();
            return [from, to].map(|nodes| edges.count() as f64 / nodes.len().max(1) as f64);
        }
        let mut seen = [(); 2].map(|()| vec![0_u64; self.graph.count(Sort::Node) as usize / 64 + 1]);
        for (from, to) in edges.iter().map(|edge| self.graph.ends(edge)) {
            seen[0][from as usize / 64] |= 1 << (from % 64);
            seen[1][to as usize / 64] |= 1 << (to % 64);
        }
        seen.map(|bits| edges.count() as f64 / f64::from(bits.iter().map(|word| word.count_ones()).sum::<u32>().max(1)))
    }
}

impl Vocabulary for &Stored<'_> {
    fn label(&mut self, sort: Sort, name: &str) -> LabelId {
        self.graph.labels(sort).get(name).map_or(LabelId::UNKNOWN, LabelId)
    }

    fn key(&mut self, sort: Sort, name: &str) -> KeyId {
        self.graph.keys(sort).get(name).map_or(KeyId::UNKNOWN, KeyId)
    }

    fn id(&mut self, name: &str) -> u32 {
        let nodes = (0..self.graph.count(Sort::Node))
            .rev()
            .filter(|node| self.graph.id_column(Sort::Node).get(*node).is_some());
        let ids = self.ids.get_or_init(|| nodes.map(|node| (self.graph.full_id(node), node)).collect());
        ids.get(name).copied().unwrap_or(u32::MAX)
    }
}

impl View for Stored<'_> {
    fn is_fixed(&self) -> bool {
        true
    }

    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        self.members(sort, label).count()
    }

    fn scan(&self, sort: Sort, label: Option<LabelId>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.members(sort, label).scan(window, visit)
    }

    #[inline]
    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool {
        self.members(sort, Some(label)).contains(element)
    }

    #[inline]
    fn ends(&self, edge: u32) -> (u32, u32) {
        self.graph.ends(edge)
    }

    #[inline]
    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        self.entries(link).iter().try_for_each(|(node, edge)| visit(*edge, *node))
    }

    #[inline]
    fn between(&self, link: Link, other: u32, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        seek(self.entries(link), other)
            .iter()
            .take_while(|(node, _)| *node == other)
            .try_for_each(|(_, edge)| visit(*edge))
    }

    #[inline]
    fn meet(&self, [first, second]: [Link; 2], visit: impl FnMut(u32, [u32; 2]) -> Flow) -> Flow {
        intersect(self.entries(first), self.entries(second), visit)
    }

    #[inline]
    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        self.graph.column(sort, key.0)?.get(element)
    }

    fn fan_out(&self, direction: Direction, label: Option<LabelId>) -> f64 {
        let index = entry(&self.edges, label);
        index.fan_out.get_or_init(|| self.count_fan_out(&index.members))[direction as usize].max(1.0)
    }

    fn prepare(&self, links: &[(Direction, Option<LabelId>)]) {
        if self.graph.count(Sort::Edge) > PARALLEL_EDGES {
            links.par_iter().for_each(|(direction, label)| _ = self.adjacency(*direction, *label));
        }
    }

    fn is_interrupted(&self) -> bool {
        if ggd_model::clock::has_passed(self.deadline) {
            self.is_late.store(true, Ordering::Relaxed);
        }
        self.was_interrupted()
    }
}
