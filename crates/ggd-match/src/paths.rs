//! Reachability: a search from one node, and components that answer most questions about two nodes without one.

use ggd_model::Sort;
use ggd_model::formula::Lengths;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::view::{Direction, Flow, GO, LabelId, Link, STOP, View, is_interrupted};

/// How many nodes are added to a graph of components between two looks at [`View::is_interrupted`].
const NODES_BETWEEN_LOOKS: u32 = 4096;

/// The edges that a path may take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    /// Their labels. `None` is any.
    pub labels: SmallVec<[Option<LabelId>; 2]>,
    /// Whether an edge may be taken against its direction.
    pub either_way: bool,
    /// The bounds on its number of edges.
    pub lengths: Lengths,
}

impl Route {
    /// The links of one step, forwards or backwards.
    pub(crate) fn links(&self, direction: Direction) -> impl Iterator<Item = (Direction, Option<LabelId>)> {
        let directions =
            [Direction::Out, Direction::In].into_iter().filter(move |way| self.either_way || *way == direction);
        directions.flat_map(|direction| self.labels.iter().map(move |label| (direction, *label)))
    }

    fn neighbours(
        &self,
        view: &impl View,
        node: u32,
        direction: Direction,
        mut visit: impl FnMut(u32) -> Flow,
    ) -> Flow {
        self.links(direction)
            .try_for_each(|(direction, label)| view.follow(Link { node, direction, label }, |_, next| visit(next)))
    }

    /// Visits each node that a path reaches once, nearest first. The search does not go on from where `leads_on` fails.
    pub(crate) fn walk(
        &self,
        view: &impl View,
        (start, direction): (u32, Direction),
        leads_on: impl Fn(u32) -> bool,
        mut visit: impl FnMut(u32) -> Flow,
    ) -> Flow {
        let mut seen = FxHashSet::default();
        let mut front = vec![start];
        let mut length = 0;
        // A walk may come back to a node, so nothing is seen for good before the least length.
        while length + 1 < self.lengths.least {
            let mut next_front = FxHashSet::default();
            for node in front {
                if view.is_interrupted() {
                    return STOP;
                }
                self.neighbours(view, node, direction, |next| {
                    next_front.insert(next);
                    GO
                })?;
            }
            front = next_front.into_iter().collect();
            length += 1;
        }
        if self.lengths.least == 0 {
            seen.insert(start);
            visit(start)?;
        }
        let mut next_front = Vec::new();
        while !front.is_empty() && self.lengths.most != Some(length) {
            for node in front.drain(..) {
                self.neighbours(view, node, direction, |next| {
                    if !seen.insert(next) {
                        return GO;
                    } else if leads_on(next) {
                        next_front.push(next);
                    }
                    visit(next)
                })?;
            }
            std::mem::swap(&mut front, &mut next_front);
            length += 1;
        }
        GO
    }

    /// Whether any number of edges will do, so that [`Components`] can answer for it.
    pub(crate) fn is_unbounded(&self) -> bool {
        self.lengths.least <= 1 && self.lengths.most.is_none()
    }
}

/// The strongly connected components of a route's edges, in an order in which no edge leads to a later one.
#[derive(Debug)]
pub(crate) struct Components {
    /// By node.
    of: Vec<u32>,
    /// By component.
    is_cyclic: Vec<bool>,
}

impl Components {
    /// Takes time linear in the graph. It is `None` after an interruption.
    pub(crate) fn new(route: &Route, view: &impl View) -> Option<Self> {
        let nodes = view.count(Sort::Node, None);
        let edges = route.links(Direction::Out).map(|(_, label)| view.count(Sort::Edge, label)).sum();
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges);
        let mut loops = Vec::new();
        for _ in 0..nodes {
            graph.add_node(());
        }
        let flow = view.scan(Sort::Node, None, 0..usize::MAX, |node| {
            if node.is_multiple_of(NODES_BETWEEN_LOOKS) && view.is_interrupted() {
                return STOP;
            }
            route.neighbours(view, node, Direction::Out, |next| {
                if next == node {
                    loops.push(node);
                }
                graph.add_edge(NodeIndex::from(node), NodeIndex::from(next), ());
                GO
            })
        });
        flow.continue_value()?;
        let mut components = Self { of: vec![0; nodes], is_cyclic: Vec::new() };
        for (number, members) in (0..).zip(kosaraju_scc(&graph)) {
            members.iter().for_each(|member| components.of[member.index()] = number);
            components.is_cyclic.push(members.len() > 1);
        }
        for node in loops {
            components.is_cyclic[components.of[node as usize] as usize] = true;
        }
        Some(components)
    }

    /// Whether one or more edges lead from one node to another, where the components settle that.
    pub(crate) fn decide(&self, route: &Route, from: u32, to: u32) -> Option<bool> {
        match [from, to].map(|node| self.of[node as usize]) {
            [start, other] if start == other => Some(self.is_cyclic[start as usize]),
            [start, other] if start < other || route.either_way => Some(false),
            _ => None,
        }
    }
}

/// Whether a path leads from one node to another. It stops if the view is interrupted.
pub(crate) fn reaches(
    route: &Route,
    view: &impl View,
    components: Option<&Components>,
    [from, to]: [u32; 2],
    tried: &mut u32,
) -> std::ops::ControlFlow<(), bool> {
    let known = |node: u32| components.and_then(|components| components.decide(route, node, to));
    if let Some(known) = if route.lengths.least == 0 && from == to { Some(true) } else { known(from) } {
        return std::ops::ControlFlow::Continue(known);
    }
    let mut is_found = false;
    let flow = route.walk(
        view,
        (from, Direction::Out),
        |node| known(node).is_none(),
        |node| {
            is_found = node == to || known(node) == Some(true);
            if is_found || is_interrupted(view, tried) { STOP } else { GO }
        },
    );
    if is_found { std::ops::ControlFlow::Continue(true) } else { flow.map_continue(|()| false) }
}
