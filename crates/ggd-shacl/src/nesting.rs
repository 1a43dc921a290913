//! How shapes refer to each other, and which of them stand in rules as a label instead of being written out.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::Shapes;
use crate::model::{Demand, ShapeId};
use crate::path::Path;

/// A shape with more parts, or more levels, is not written out. Both keep a rule well within the language's limits.
const LARGEST: usize = 200;
const DEEPEST: usize = 24;

/// A strongly connected component of the references between shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group(usize);

/// Whether the shapes of a group refer to themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recursion {
    None,
    /// Never under a negation, so the nodes that conform are a greatest fixpoint.
    Monotone,
    /// Whether a node conforms can depend on where the check started.
    Negated,
}

#[derive(Debug)]
pub(crate) struct Nesting {
    /// By shape.
    groups: Vec<Group>,
    is_label: Vec<bool>,
    is_member: Vec<bool>,
    /// By group.
    recursion: Vec<Recursion>,
}

/// The size of a shape's formula.
#[derive(Clone, Copy, Default)]
struct Bulk {
    parts: usize,
    depth: usize,
}

/// The group of each shape, where only the references to members that are `followed` count.
fn groups(shapes: &Shapes, followed: impl Fn(ShapeId) -> bool) -> Vec<Group> {
    let mut graph = DiGraph::<(), ()>::new();
    shapes.ids().for_each(|_| _ = graph.add_node(()));
    for shape in shapes.ids() {
        let members = shapes.members(shape).map(|(member, _)| member).filter(|member| followed(*member));
        for other in members.chain(shapes[shape].properties.iter().copied()) {
            graph.add_edge(NodeIndex::new(shape.0), NodeIndex::new(other.0), ());
        }
    }
    let mut groups = vec![Group(0); shapes.shapes.len()];
    for (position, nodes) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| groups[node.index()] = Group(position));
    }
    groups
}

impl Nesting {
    /// With labels only where they are needed.
    pub fn for_validation(shapes: &Shapes) -> Self {
        Self::new(shapes, false)
    }

    /// With a label for each named shape that a constraint names, so that its own constraints show in cores.
    pub fn for_reasoning(shapes: &Shapes) -> Self {
        Self::new(shapes, true)
    }

    fn new(shapes: &Shapes, labels_all_named: bool) -> Self {
        let count = shapes.shapes.len();
        let mut nesting = Self {
            groups: groups(shapes, |_| true),
            is_label: vec![false; count],
            is_member: vec![false; count],
            recursion: vec![Recursion::None; count],
        };
        let references = || shapes.ids().flat_map(|shape| shapes.members(shape).map(move |member| (shape, member)));
        for (shape, (member, helps)) in references() {
            let (group, own) = (nesting.group(shape), &shapes[member]);
            let is_cycle = group == nesting.group(member);
            if is_cycle && nesting.recursion[group.0] != Recursion::Negated {
                nesting.recursion[group.0] = if helps { Recursion::Monotone } else { Recursion::Negated };
            }
            nesting.is_member[member.0] = true;
            nesting.is_label[member.0] |= (own.is_named() || !own.targets.is_empty()) && (is_cycle || labels_all_named);
        }
        let left = groups(shapes, |member| !nesting.is_label(member));
        for (shape, (member, _)) in references() {
            nesting.is_label[member.0] |= left[shape.0] == left[member.0];
        }
        let mut bulks = vec![None; count];
        shapes.ids().for_each(|shape| _ = nesting.bulk(shapes, shape, &mut bulks));
        nesting
    }

    /// The size of a shape when it is written out. Members that would make it too large become labels.
    fn bulk(&mut self, shapes: &Shapes, shape: ShapeId, bulks: &mut [Option<Bulk>]) -> Bulk {
        if let Some(known) = bulks[shape.0] {
            return known;
        }
        let path = &shapes[shape].path;
        let step = Bulk {
            parts: 2 + 3 * path.as_ref().map_or(0, Path::size),
            depth: 4 + 2 * path.as_ref().map_or(0, Path::depth),
        };
        let mut inner = Vec::new();
        for demand in shapes[shape].constraints.iter().map(|constraint| &shapes[*constraint].demand) {
            let members = Vec::from_iter(demand.members().into_iter().map(|(member, _)| member));
            let levels = if let Demand::Xone(members) = demand { 1 + members.len().max(1).ilog2() as usize } else { 1 };
            let mut sum = Bulk::default();
            for member in members.iter().filter(|member| !self.is_label(**member)).copied().collect::<Vec<_>>() {
                let own = crate::with_stack(|| self.bulk(shapes, member, bulks));
                sum = Bulk { parts: sum.parts + own.parts * levels, depth: sum.depth.max(own.depth) };
            }
            if sum.parts > LARGEST || sum.depth > DEEPEST {
                members.iter().for_each(|member| self.is_label[member.0] = true);
                sum = Bulk::default();
            }
            inner.push(Bulk { parts: sum.parts + members.len() * levels, depth: sum.depth + 2 * levels });
        }
        inner.extend(shapes[shape].properties.iter().map(|property| self.bulk(shapes, *property, bulks)));
        let parts = inner.iter().map(|own| own.parts + step.parts).sum();
        *bulks[shape.0].insert(Bulk { parts, depth: step.depth + inner.iter().map(|own| own.depth).max().unwrap_or(0) })
    }

    pub fn group(&self, shape: ShapeId) -> Group {
        self.groups[shape.0]
    }

    pub fn recursion(&self, shape: ShapeId) -> Recursion {
        self.recursion[self.group(shape).0]
    }

    pub fn is_label(&self, shape: ShapeId) -> bool {
        self.is_label[shape.0]
    }

    /// Whether it is written out within the rules of other shapes.
    pub fn is_inlined(&self, shape: ShapeId) -> bool {
        self.is_member[shape.0] && !self.is_label(shape)
    }
}
