//! RDF as a property graph: `rdf:type` gives labels, literals give properties, and the rest gives edges.

use ggd_model::{Name, Value, limits};
use indexmap::{IndexMap, IndexSet};
use oxrdf::{BlankNode, Literal, NamedOrBlankNode, Term, Triple};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Loader;
use super::loader::Document;
use crate::json::{to_value, value_to_json};
use crate::source::Source;
use crate::{FileError, Warning};

/// Visits the triples of Turtle or N-Triples files. Blank nodes are numbered, and no two files share one.
pub(crate) fn for_each_triple(
    sources: &[Source],
    warnings: &mut Vec<Warning>,
    mut visit: impl FnMut(Triple),
) -> Result<(), FileError> {
    let mut blanks: IndexSet<(usize, BlankNode), FxBuildHasher> = IndexSet::default();
    for (file, source) in sources.iter().enumerate() {
        let text = source.text(warnings)?;
        let mut numbered = |blank: &mut BlankNode| {
            *blank = BlankNode::new_unchecked(format!("b{}", blanks.insert_full((file, blank.clone())).0 + 1))
        };
        // Real dumps hold IRIs that the standard forbids, and they name their things all the same.
        for triple in oxttl::TurtleParser::new().lenient().for_slice(&text) {
            let mut triple =
                triple.map_err(|error| source.error(error.message()).at(error.location().start.line as usize + 1))?;
            if let NamedOrBlankNode::BlankNode(blank) = &mut triple.subject {
                numbered(blank);
            }
            match &mut triple.object {
                Term::BlankNode(blank) => numbered(blank),
                Term::Literal(literal) if literal.value().len() > limits::FIELD_BYTES => {
                    return Err(source.error(format!("a literal may have at most {} bytes", limits::FIELD_BYTES)));
                }
                _ => {}
            }
            visit(triple);
        }
    }
    Ok(())
}

fn value(literal: &Literal) -> Value {
    let text = literal.value();
    let typed = match literal.datatype().as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#").unwrap_or_default()
    {
        "boolean" => matches!(text, "true" | "1" | "false" | "0").then(|| Value::Boolean(matches!(text, "true" | "1"))),
        "date" => text
            .split_at_checked(10)
            .and_then(|(day, zone)| format!("{day}T00:00{zone}").parse().ok())
            .or_else(|| text.parse().ok())
            .map(Value::Date),
        "dateTime" | "dateTimeStamp" => text.parse().ok().map(Value::Date),
        "decimal" | "double" | "float" | "integer" | "int" | "long" | "short" | "byte" => {
            text.trim().parse().ok().map(Value::Number)
        }
        other if other.ends_with("Integer") || other.starts_with("unsigned") => {
            text.trim().parse().ok().map(Value::Number)
        }
        _ => None,
    };
    typed.unwrap_or_else(|| text.into())
}

fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).next().filter(|name| !name.is_empty()).unwrap_or(iri)
}

#[derive(Default)]
struct Resource {
    classes: Vec<usize>,
    literals: IndexMap<usize, Vec<Value>>,
}

pub(super) fn read(sources: &[Source], loader: &mut Loader<'_>) -> Result<Document, FileError> {
    let mut resources: IndexMap<String, Resource, FxBuildHasher> = IndexMap::default();
    // Classes and predicates. A class and a predicate may share a short name, since they never meet.
    let mut iris: IndexSet<(String, bool), FxBuildHasher> = IndexSet::default();
    let mut edges: IndexSet<[usize; 3], FxBuildHasher> = IndexSet::default();
    for_each_triple(sources, &mut loader.warnings, |triple| {
        let mut resource = |term: Term| {
            let entry =
                resources.entry(if let Term::NamedNode(node) = term { node.into_string() } else { term.to_string() });
            let number = entry.index();
            entry.or_default();
            number
        };
        let (subject, is_type) = (resource(triple.subject.into()), triple.predicate == oxrdf::vocab::rdf::TYPE);
        match triple.object {
            Term::NamedNode(class) if is_type => {
                resources[subject].classes.push(iris.insert_full((class.into_string(), true)).0)
            }
            Term::Literal(literal) => resources[subject]
                .literals
                .entry(iris.insert_full((triple.predicate.into_string(), false)).0)
                .or_default()
                .push(value(&literal)),
            object => {
                _ = edges.insert([
                    subject,
                    iris.insert_full((triple.predicate.into_string(), false)).0,
                    resource(object),
                ])
            }
        }
    })?;
    let names = names(&iris, loader, &sources[0]);
    let mut document = Document::new(&sources[0].name());
    for [from, predicate, to] in edges {
        document.edges.push_element(1, None, &[names[predicate].to_string()], []);
        document
            .ends
            .push([from, to].map(|node| resources.get_index(node).map(|(id, _)| id.clone()).unwrap_or_default()));
    }
    for (id, resource) in resources {
        let property = |(predicate, mut values): (usize, Vec<Value>)| {
            values.sort();
            values.dedup();
            let list = || to_value(values.iter().map(|value| value_to_json(&value.view())).collect()).ok().flatten();
            Some((names[predicate].clone(), if values.len() == 1 { values.pop()? } else { list()? }))
        };
        let labels: Vec<String> = resource.classes.iter().map(|class| names[*class].to_string()).collect();
        document.nodes.push_element(1, Some(&id), &labels, resource.literals.into_iter().filter_map(property));
    }
    sources.iter().for_each(|source| loader.advance(source.size()));
    Ok(document)
}

/// Each IRI's local name, or the whole IRI where the rules spell it out or two IRIs share the local name.
fn names(iris: &IndexSet<(String, bool), FxBuildHasher>, loader: &mut Loader<'_>, source: &Source) -> Vec<Name> {
    let mut uses: FxHashMap<(&str, bool), usize> = FxHashMap::default();
    iris.iter().for_each(|(iri, is_class)| *uses.entry((local_name(iri), *is_class)).or_default() += 1);
    let name = |(iri, is_class): &(String, bool)| {
        let (local, is_shared) = (local_name(iri), uses[&(local_name(iri), *is_class)] > 1);
        if is_shared && loader.needs.mentions(local) {
            loader.warnings.push(source.warning(format!(
                "several IRIs end in `{local}`, so a rule must name this one in full, in backticks: {iri}"
            )));
        }
        if is_shared || loader.needs.mentions(iri) { iri.as_str().into() } else { local.into() }
    };
    iris.iter().map(name).collect()
}
