//! What the parts and constraints of two sets consist of, so that they can be compared wherever they stand.

use ggd_io::rdf::{TermId, is_blank};
use rustc_hash::FxHashMap;

use super::{Surroundings, names_a_term};
use crate::Shapes;
use crate::model::{Constraint, Demand, SH, TripleId};
use crate::place::{Scope, Skipped};
use crate::refinement::{Colour, Node, Refinement};

/// The parameters that change what another parameter of the same shape asks.
const COMPANIONS: [(&str, &str); 6] = [
    ("pattern", "flags"),
    ("closed", "ignoredProperties"),
    ("qualifiedMinCount", "qualifiedValueShape"),
    ("qualifiedMaxCount", "qualifiedValueShape"),
    ("qualifiedMinCount", "qualifiedValueShapesDisjoint"),
    ("qualifiedMaxCount", "qualifiedValueShapesDisjoint"),
];

/// Equal colours stand for equal content, within one set and between the two.
pub(super) struct Content {
    /// By position among those that are skipped.
    pub parts: Vec<Colour>,
    /// By constraint.
    pub constraints: Vec<Colour>,
}

/// A term, and whether an IRI stands for itself alone.
type Mention = (TermId, bool);

struct Builder<'b> {
    around: Surroundings<'b>,
    graph: &'b mut Refinement,
    nodes: FxHashMap<Mention, Node>,
    /// The terms whose edges are still to be added.
    open: Vec<Mention>,
}

pub(super) fn of_both(sets: [&Shapes; 2]) -> [Content; 2] {
    let mut graph = Refinement::default();
    let nodes = sets.map(|shapes| {
        let around = Surroundings::new(shapes);
        let mut builder = Builder { around, graph: &mut graph, nodes: FxHashMap::default(), open: Vec::new() };
        let parts = Vec::from_iter(shapes.skipped.iter().map(|part| builder.part(part)));
        let constraints = Vec::from_iter(shapes.constraints.iter().map(|constraint| builder.constraint(constraint)));
        while let Some(mention) = builder.open.pop() {
            builder.describe(mention);
        }
        [parts, constraints]
    });
    let colours = graph.colours();
    nodes.map(|lists| {
        let [parts, constraints] = lists.map(|nodes| nodes.into_iter().map(|node| colours[node]).collect());
        Content { parts, constraints }
    })
}

impl Builder<'_> {
    fn link(&mut self, from: Node, label: &str, mention @ (term, _): Mention) {
        let spelling = self.around.spelling(term);
        let to = *self.nodes.entry(mention).or_insert_with(|| {
            self.open.push(mention);
            self.graph.add_node(if is_blank(spelling) { "" } else { spelling })
        });
        self.graph.add_edge(from, label, to);
    }

    fn link_triple(&mut self, from: Node, at: TripleId) {
        let [_, predicate, object] = self.around.terms(at);
        let predicate = self.around.spelling(predicate);
        self.link(from, predicate, (object, names_a_term(predicate)));
    }

    fn describe(&mut self, mention @ (term, is_bare): Mention) {
        let shapes = self.around.shapes;
        let node = self.nodes[&mention];
        if let Some(items) = shapes.outline.list(&shapes.statements.triples, term) {
            // An edge to each item, since a chain of cells would take a round of refinement for each.
            for (position, item) in items.into_iter().enumerate() {
                self.link(node, &position.to_string(), (item, is_bare));
            }
        } else if !is_bare || is_blank(self.around.spelling(term)) {
            for at in Vec::from_iter(self.around.about(term)) {
                self.link_triple(node, at);
            }
            for function in Vec::from_iter(self.around.called_in(term)) {
                self.link(node, "calls", (function, false));
            }
        }
    }

    fn part(&mut self, part: &Skipped) -> Node {
        let node = self.graph.add_node(&part.predicate);
        let [subject, predicate, _] = self.around.terms(part.at);
        if matches!(part.scope, Scope::Shape(_)) {
            self.link(node, "shape", (subject, false));
            return node;
        }
        self.link_triple(node, part.at);
        for component in Vec::from_iter(self.around.components_with(predicate)) {
            self.link(node, "component", (component, false));
        }
        for at in Vec::from_iter(self.around.about(subject).filter(|at| self.goes_with(predicate, *at))) {
            self.link_triple(node, at);
        }
        node
    }

    /// Whether a triple of a shape gives another parameter of the component that a predicate belongs to.
    fn goes_with(&self, predicate: TermId, at: TripleId) -> bool {
        let [_, other, _] = self.around.terms(at);
        let names = [predicate, other].map(|term| self.around.spelling(term).strip_prefix(SH));
        let is_shared = |component: TermId| self.around.components_with(other).any(|found| found == component);
        match names {
            _ if other == predicate => false,
            [Some(name), Some(other)] => COMPANIONS.contains(&(name, other)),
            _ => self.around.components_with(predicate).any(is_shared),
        }
    }

    fn constraint(&mut self, constraint: &Constraint) -> Node {
        let shapes = self.around.shapes;
        let node = self.graph.add_node("constraint");
        for at in std::iter::once(&constraint.at).chain(&constraint.beside) {
            self.link_triple(node, *at);
        }
        // These two also depend on other shapes.
        let term = |spelling: &str| shapes.statements.triples.find(spelling).expect("it was read from these triples");
        if let Demand::Closed(allowed) = &constraint.demand {
            allowed.iter().for_each(|predicate| self.link(node, "allows", (term(predicate), true)));
        } else if let Demand::Qualified { siblings, .. } = &constraint.demand {
            siblings.iter().for_each(|sibling| self.link(node, "sibling", (term(&shapes[*sibling].term), false)));
        }
        node
    }
}
