//! RDF as a property graph: `rdf:type` gives labels, literals give properties or nodes, and the rest gives edges.

use ggd_model::store::Origin;
use ggd_model::{Name, Value};
use indexmap::{IndexMap, IndexSet};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, Term, Triple};
use oxrdfio::RdfFormat;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::loader::Document;
use super::{Loader, Rows};
use crate::FileError;
use crate::json::one_or_list;
use crate::rdf::{BARE_EDGE, BARE_NODE, for_each_triple, local_name, own_id, value_of};
use crate::source::Source;

#[derive(Default)]
struct Resource {
    classes: Vec<usize>,
    /// Each with its predicate.
    literals: Vec<(usize, Literal)>,
}

#[derive(Default)]
struct Triples {
    resources: IndexMap<Term, Resource, FxBuildHasher>,
    /// Classes and predicates. A class and a predicate may share a short name, since they never meet.
    iris: IndexSet<(String, bool), FxBuildHasher>,
    edges: IndexSet<[usize; 3], FxBuildHasher>,
}

impl Triples {
    fn resource(&mut self, term: Term) -> usize {
        let entry = self.resources.entry(term);
        let number = entry.index();
        entry.or_default();
        number
    }

    fn add(&mut self, Triple { subject, predicate, object }: Triple, has_literal_nodes: bool) {
        let subject = self.resource(subject.into());
        match object {
            Term::NamedNode(class) if predicate == rdf::TYPE && class.as_str() == BARE_NODE => {}
            Term::NamedNode(class) if predicate == rdf::TYPE => {
                self.resources[subject].classes.push(self.iris.insert_full((class.into_string(), true)).0);
            }
            Term::Literal(literal) if !has_literal_nodes => {
                self.resources[subject]
                    .literals
                    .push((self.iris.insert_full((predicate.into_string(), false)).0, literal));
            }
            object => {
                let edge = [subject, self.iris.insert_full((predicate.into_string(), false)).0, self.resource(object)];
                self.edges.insert(edge);
            }
        }
    }
}

fn id(term: &Term) -> String {
    match term {
        Term::NamedNode(node) => own_id(node.as_str()).unwrap_or(node.as_str().into()).into_owned(),
        other => other.to_string(),
    }
}

/// Notes the literals behind a value of the next row, unless the value says it all.
fn note(rows: &mut Rows, key: &Name, literals: &[&Literal]) {
    if !matches!(literals, [only] if only.datatype() == xsd::STRING) {
        let spellings: IndexSet<String> = literals.iter().map(ToString::to_string).collect();
        let spelling = Vec::from_iter(spellings).join("\n");
        rows.note_next(key, &Origin { spelling: Some(spelling.into()), declared: Some(Origin::LITERALS) });
    }
}

pub(super) fn read(
    sources: &[(Source, RdfFormat)],
    has_literal_nodes: bool,
    loader: &mut Loader<'_>,
) -> Result<Document, FileError> {
    let (mut triples, first) = (Triples::default(), &sources[0].0);
    for_each_triple(sources, &mut loader.warnings, |triple| triples.add(triple, has_literal_nodes))?;
    let (names, mut document) = (names(&triples.iris, loader, first)?, Document::new(&first.name()));
    loader.builder.iris().has_literal_nodes = has_literal_nodes;
    let ids: Vec<String> = triples.resources.keys().map(id).collect();
    for [from, predicate, to] in triples.edges {
        let label = (triples.iris[predicate].0 != BARE_EDGE).then(|| names[predicate].to_string());
        document.edges.push_element(1, None, label.as_slice(), []);
        document.ends.push([from, to].map(|node| ids[node].clone()));
    }
    let mut with_several = IndexSet::new();
    for ((term, mut resource), id) in triples.resources.into_iter().zip(&ids) {
        let mut properties: Vec<(Name, Value)> = Vec::new();
        if let Term::Literal(literal) = &term {
            properties
                .extend([("value".into(), value_of(literal)), ("datatype".into(), literal.datatype().as_str().into())]);
            properties.extend(literal.language().map(|language| ("language".into(), language.into())));
        }
        resource.literals.sort_by_key(|(predicate, _)| *predicate);
        for group in resource.literals.chunk_by(|a, b| a.0 == b.0) {
            let (key, literals) = (&names[group[0].0], Vec::from_iter(group.iter().map(|(_, literal)| literal)));
            let values: Vec<Value> = literals.iter().copied().map(value_of).collect();
            if values.iter().any(|value| *value != values[0]) && loader.needs.reads(key) {
                with_several.insert(key);
            }
            if loader.keeps_origins {
                note(&mut document.nodes, key, &literals);
            }
            properties.push((key.clone(), one_or_list(values)));
        }
        let labels: Vec<String> = resource.classes.iter().map(|class| names[*class].to_string()).collect();
        document.nodes.push_element(1, Some(id), &labels, properties);
    }
    loader.warnings.extend(with_several.into_iter().map(|key| {
        first.warning(format!(
            "some resources have several values of `{key}`, which rules see as one list; `--literal-nodes` makes each a node"
        ))
    }));
    sources.iter().for_each(|(source, _)| loader.advance(source.size()));
    Ok(document)
}

/// Each IRI's local name, or the whole IRI where the rules spell it out or two IRIs share the local name.
fn names(
    iris: &IndexSet<(String, bool), FxBuildHasher>,
    loader: &mut Loader<'_>,
    source: &Source,
) -> Result<Vec<Name>, FileError> {
    let mut uses: FxHashMap<_, usize> = FxHashMap::default();
    iris.iter().for_each(|(iri, is_class)| *uses.entry((local_name(iri), *is_class)).or_default() += 1);
    let mut names = Vec::new();
    for (iri, is_class) in iris {
        let (local, is_shared) = (local_name(iri), uses[&(local_name(iri), *is_class)] > 1);
        let [has_local, has_whole] = [&*local, iri].map(|name| loader.needs.mentions(name, *is_class));
        if is_shared && has_local {
            loader.warnings.push(source.warning(format!(
                "several IRIs end in `{local}`, so a rule must name this one in full, in backticks: {iri}"
            )));
        } else if has_local && has_whole && local != *iri {
            let error = source.error(format!("the rules name one IRI both as `{local}` and as `{iri}`"));
            return Err(error.with_help("spell it in one way"));
        }
        let name = Name::from(if is_shared || has_whole { iri } else { &*local });
        let known = loader.builder.iris();
        if *is_class { &mut known.classes } else { &mut known.predicates }.insert(name.clone(), iri.as_str().into());
        names.push(name);
    }
    Ok(names)
}
