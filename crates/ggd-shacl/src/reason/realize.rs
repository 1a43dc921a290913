//! Turns the reasoner's graphs into RDF. Nothing here is trusted: the result is validated.

use ggd_io::rdf::keys::{BLANK, DATATYPE};
use ggd_io::rdf::{SUBCLASS_OF, TYPE, Triples, local_name};
use ggd_model::{GraphRecords, Name, NodeRecord};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::BELOW;
use super::samples::Sampler;
use super::samples::Style;
use super::theory::Theory;
use crate::Example;
use crate::names::EXAMPLES;

/// Builds one RDF graph of several graphs, which share only the terms that the shapes name.
pub(super) struct Realizer<'t> {
    theory: &'t Theory,
    triples: IndexSet<[Name; 3]>,
    /// The terms that nodes have been given.
    taken: FxHashSet<Name>,
    numbers: FxHashMap<String, usize>,
}

/// Whether a label is a class or a predicate. The others have a space.
fn is_term(label: &str) -> bool {
    !label.contains(' ')
}

impl<'t> Realizer<'t> {
    pub fn new(theory: &'t Theory) -> Self {
        Self { theory, triples: IndexSet::new(), taken: FxHashSet::default(), numbers: FxHashMap::default() }
    }

    fn is_free(&self, term: &str) -> bool {
        !self.taken.contains(term) && self.theory.vocabulary.named(term).is_none()
    }

    /// A new IRI, or with `_:` a new blank node, that is named after a class.
    fn fresh(&mut self, start: &str, class: Option<&Name>) -> Name {
        let local = class.map(|class| local_name(class).replace(|c: char| !c.is_ascii_alphanumeric(), ""));
        let mut stem = local.filter(|name| name.starts_with(char::is_alphabetic)).unwrap_or_else(|| "node".to_owned());
        stem[..1].make_ascii_lowercase();
        loop {
            let number = self.numbers.entry(stem.clone()).and_modify(|number| *number += 1).or_insert(1);
            let term = Name::from(format!("{start}{stem}{number}"));
            if self.is_free(&term) {
                return term;
            }
        }
    }

    fn classes(&self, node: &NodeRecord) -> Vec<Name> {
        self.theory.vocabulary.hierarchy.lowest(node.labels.iter().filter(|label| is_term(label)).cloned())
    }

    /// The term of each node, by its id.
    fn terms<'g>(&mut self, graph: &'g GraphRecords, style: Style) -> FxHashMap<&'g str, Name> {
        let vocabulary = &self.theory.vocabulary;
        let mut terms = FxHashMap::<&str, Name>::default();
        terms.extend(graph.nodes.iter().filter_map(|node| Some((&*node.id, vocabulary.named(&node.id)?.clone()))));
        let mut sampler = Sampler::new(self.theory, graph, style);
        let mut into = FxHashMap::default();
        let mut out = FxHashMap::default();
        for edge in &graph.edges {
            into.entry(&*edge.to).or_insert_with(Vec::new).push((&*edge.from, &edge.label));
            out.entry((&*edge.from, &edge.label)).or_insert_with(Vec::new).push(&*edge.to);
        }
        for node in graph.nodes.iter().filter(|node| vocabulary.named(&node.id).is_none()) {
            let class = self.classes(node).into_iter().next();
            let term = if !node.properties.contains_key(DATATYPE) {
                let is_blank = node.properties.contains_key(BLANK);
                let plain = self.fresh(if is_blank { "_:" } else { EXAMPLES }, class.as_ref());
                if is_blank { plain } else { sampler.iri(node, &plain, &|term| self.is_free(term)) }
            } else if style == Style::Faithful {
                sampler.literal(node, &|term| self.is_free(term))
            } else {
                let siblings = into.get(&*node.id).into_iter().flatten().flat_map(|link| &out[link]);
                let beside = FxHashSet::from_iter(siblings.filter_map(|id| terms.get(id)).map(|term| &**term));
                sampler.literal(node, &|term| !beside.contains(term))
            };
            self.taken.insert(term.clone());
            terms.insert(&node.id, term);
        }
        terms
    }

    fn add(&mut self, subject: &Name, predicate: &str, object: &Name) {
        self.triples.insert([subject.clone(), predicate.into(), object.clone()]);
    }

    /// Adds a graph.
    #[must_use]
    pub fn with(mut self, graph: &GraphRecords, style: Style) -> Self {
        let terms = self.terms(graph, style);
        let vocabulary = &self.theory.vocabulary;
        let below = |node: &NodeRecord| {
            Vec::from_iter(node.labels.iter().filter_map(|label| label.strip_prefix(BELOW)).map(Name::from))
        };
        // A plain graph has a class itself where the reasoner only asked for some class below it.
        let is_spare = |node: &&NodeRecord| {
            style == Style::Plain && !below(node).is_empty() && vocabulary.named(&node.id).is_none()
        };
        let spare = FxHashSet::from_iter(graph.nodes.iter().filter(is_spare).map(|node| &*node.id));
        let is_spare_type = |label: &Name, to: &str| **label == *TYPE && spare.contains(to);
        let edges = graph
            .edges
            .iter()
            .map(|edge| (edge, edge.label.clone().unwrap_or_else(|| format!("{EXAMPLES}other").into())));
        let edges = Vec::from_iter(edges.filter(|(edge, label)| is_term(label) && !is_spare_type(label, &edge.to)));
        let linked = FxHashSet::from_iter(edges.iter().flat_map(|(edge, _)| [&*edge.from, &*edge.to]));
        for node in &graph.nodes {
            let term = &terms[&*node.id];
            let types = edges.iter().filter(|(edge, label)| **label == *TYPE && edge.from == node.id);
            let stated = vocabulary.hierarchy.closure(types.map(|(edge, _)| terms[&*edge.to].clone()));
            let has_types = vocabulary.sees_types && style == Style::Faithful;
            for class in self.classes(node).iter().filter(|class| !has_types && !stated.contains(*class)) {
                // The shapes may forbid a class that they name, as they do for an abstract one.
                let is_named = vocabulary.sees_types && vocabulary.constants.contains(class);
                let type_of_node =
                    if is_named { format!("{EXAMPLES}Some{}", local_name(class)).into() } else { class.clone() };
                self.add(term, TYPE, &type_of_node);
                if is_named {
                    self.add(&type_of_node, SUBCLASS_OF, class);
                }
            }
            if linked.contains(&*node.id) && !spare.contains(&*node.id) {
                let known = vocabulary.hierarchy.closure([term.clone()]);
                let classes = vocabulary.hierarchy.lowest(below(node));
                classes
                    .iter()
                    .filter(|class| !known.contains(*class))
                    .for_each(|class| self.add(term, SUBCLASS_OF, class));
            } else if !node.labels.is_empty()
                && below(node).is_empty()
                && self.classes(node).is_empty()
                && !vocabulary.target_nodes.contains(term)
            {
                // It stands for a node that conforms to some shape, and RDF has a node only in a triple.
                let holder = self.fresh(EXAMPLES, None);
                self.add(&holder, &format!("{EXAMPLES}mentions"), term);
            }
        }
        edges.iter().for_each(|(edge, label)| self.add(&terms[&*edge.from], label, &terms[&*edge.to]));
        self
    }

    /// The graph, with the subclass triples that bear on it.
    pub fn finish(mut self) -> Example {
        let vocabulary = &self.theory.vocabulary;
        let classes = self.triples.iter().filter(|[_, predicate, _]| [TYPE, SUBCLASS_OF].contains(&&**predicate));
        let used = vocabulary.hierarchy.closure(classes.map(|[_, _, class]| class.clone()));
        let above =
            used.iter().flat_map(|class| vocabulary.hierarchy.parents(class).map(move |parent| [class, parent]));
        for [class, parent] in above.chain(vocabulary.hierarchy.pairs().take_while(|_| vocabulary.sees_subclasses)) {
            self.add(class, SUBCLASS_OF, parent);
        }
        let mut triples = Triples::default();
        self.triples.iter().for_each(|triple| triples.add(triple.each_ref().map(|term| &**term)));
        Example { triples, prefixes: vocabulary.prefixes.clone() }
    }
}
