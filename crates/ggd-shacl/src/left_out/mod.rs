//! What can be said of the parts that are left out, without knowing what they mean: which shapes they can see, and
//! whether another version has the same ones.

mod content;
mod twins;

use ggd_io::rdf::{TermId, is_blank, local_name};
use rustc_hash::FxHashSet;

pub(crate) use self::twins::without_twin;
use crate::Shapes;
use crate::model::{RDF, SH, TripleId};
use crate::place::Scope;
use crate::read::IMPORTS;

/// The local names of properties that are for people, and ask nothing.
const PROSE: [&str; 7] = ["message", "name", "description", "order", "group", "label", "comment"];
/// The local names of parameters whose IRIs stand for themselves, though a shape may have the same IRI.
const NAME_A_TERM: [&str; 18] = [
    "class",
    "datatype",
    "disjoint",
    "equals",
    "hasValue",
    "hasValueIn",
    "hasValueWithClass",
    "ignoredProperties",
    "in",
    "path",
    "predicate",
    "rootClass",
    "severity",
    "targetClass",
    "targetNode",
    "targetObjectsOf",
    "targetSubjectsOf",
    "uniqueValueForClass",
];

fn names_a_term(predicate: &str) -> bool {
    NAME_A_TERM.contains(&&*local_name(predicate))
}

/// The triples of the shape files, as far as they can bear on a part that is left out.
struct Surroundings<'s> {
    shapes: &'s Shapes,
    parts: FxHashSet<TripleId>,
    /// The functions that the files declare, which a query calls by name.
    functions: Vec<TermId>,
}

impl<'s> Surroundings<'s> {
    fn new(shapes: &'s Shapes) -> Self {
        let triples = &shapes.statements.triples;
        let is_function = |class: &str| class.strip_prefix(SH).is_some_and(|name| name.ends_with("Function"));
        let functions = triples.all.iter().filter(|[.., class]| is_function(triples.spelling(*class)));
        Self {
            shapes,
            parts: shapes.skipped.iter().map(|part| part.at).collect(),
            functions: functions.map(|[function, ..]| *function).collect(),
        }
    }

    fn spelling(&self, term: TermId) -> &'s str {
        self.shapes.statements.triples.spelling(term)
    }

    fn terms(&self, at: TripleId) -> [TermId; 3] {
        self.shapes.statements.triples.all[at.0]
    }

    /// The triples that say what a term asks. An IRI may also be a class, of which an ontology says much else.
    fn about(&self, term: TermId) -> impl Iterator<Item = TripleId> {
        self.shapes.outline.about(term).iter().copied().filter(move |at| {
            let [subject, predicate, _] = self.shapes.triple(*at);
            let is_of_shapes = predicate.starts_with(SH) || predicate.starts_with(RDF) || predicate == IMPORTS;
            let is_prose = PROSE.contains(&&*local_name(predicate));
            self.parts.contains(at) || !is_prose && (is_blank(subject) || is_of_shapes)
        })
    }

    /// The functions whose names a text has.
    fn called_in(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let text = self.spelling(term);
        let is_called = move |function: &TermId| text.contains(&*local_name(self.spelling(*function)));
        self.functions.iter().copied().filter(move |function| text.starts_with('"') && is_called(function))
    }

    /// The components that have a predicate as a parameter.
    fn components_with(&self, predicate: TermId) -> impl Iterator<Item = TermId> {
        self.shapes.components.get(&predicate).into_iter().flatten().copied()
    }

    /// The named shapes against which a query may check nodes.
    fn shapes_named_in(&self, query: &str) -> impl Iterator<Item = TermId> {
        let triples = &self.shapes.statements.triples;
        let named = self.shapes.shapes.iter().filter(|shape| shape.is_named());
        named.filter(|shape| query.contains(&*local_name(&shape.term))).filter_map(|shape| triples.find(&shape.term))
    }
}

/// The triples that a part which is left out can see.
pub(crate) fn seen_triples(shapes: &Shapes) -> FxHashSet<TripleId> {
    let around = Surroundings::new(shapes);
    let mut seen = around.parts.clone();
    let mut open = Vec::new();
    for part in &shapes.skipped {
        let [subject, predicate, object] = around.terms(part.at);
        open.extend(around.components_with(predicate));
        if matches!(part.scope, Scope::Shape(_)) {
            open.push(subject);
        } else if !names_a_term(around.spelling(predicate)) {
            open.push(object);
        }
    }
    let mut visited = FxHashSet::default();
    while let Some(term) = open.pop() {
        if !visited.insert(term) {
            continue;
        }
        let text = around.spelling(term);
        if text.starts_with('"') && text.contains("shapesGraph") {
            return (0..shapes.statements.triples.all.len()).map(TripleId).collect();
        } else if text.starts_with('"') && text.contains("hasShape") {
            open.extend(around.shapes_named_in(text));
        }
        open.extend(around.called_in(term));
        for at in around.about(term) {
            let [_, predicate, object] = around.terms(at);
            seen.insert(at);
            if !names_a_term(around.spelling(predicate)) {
                open.push(object);
            }
        }
    }
    seen
}
