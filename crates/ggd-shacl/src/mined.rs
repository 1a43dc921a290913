//! The shapes that were found in a graph, as SHACL.

use std::collections::BTreeSet;

use ggd_discover::Discovery;
use ggd_discover::shape::{Direction, Shape, Values};
use ggd_io::rdf::{Literal, TYPE, XSD, class_iri, literal_spellings, predicate_iri};
use ggd_model::{Graph, Name, Sort, Value};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::model::{RDF, SH};
use crate::names::{Prefixes, Unique};

const SHAPES: &str = "urn:ggd:shape#";

/// The rules of the kind `shapes` as SHACL in Turtle, and how many rules SHACL cannot say.
///
/// The shapes speak of the RDF that `graph` was read from, or else of the RDF that it is written as.
pub fn to_shapes(found: &Discovery, graph: &Graph) -> (String, usize) {
    let mut writer =
        Writer { graph, triples: Vec::new(), subjects: FxHashMap::default(), names: Unique::default(), blanks: 0 };
    let left_out = found.rules.iter().filter(|rule| rule.shape().and_then(|shape| writer.add(shape)).is_none()).count();
    let iris = graph.iris().classes.values().chain(graph.iris().predicates.values());
    let namespaces: BTreeSet<&str> = iris.filter_map(|iri| Some(&iri[..=iri.rfind(['#', '/'])?])).collect();
    let others = namespaces.into_iter().filter(|own| !own.starts_with("urn:ggd:")).zip(1..);
    let declared = [("shape", SHAPES), ("name", "urn:ggd:name#")].map(|(prefix, iri)| (prefix.into(), iri.into()));
    let declared =
        Vec::from_iter(declared.into_iter().chain(others.map(|(own, number)| (format!("ns{number}"), own.into()))));
    let triples = writer.triples.iter().map(|triple| triple.each_ref().map(String::as_str));
    (crate::turtle::write(triples, &Prefixes::new(&declared)), left_out)
}

struct Writer<'g> {
    graph: &'g Graph,
    triples: Vec<[String; 3]>,
    /// The node shape of each target, and the property shape of each path in it.
    subjects: FxHashMap<[String; 3], String>,
    names: Unique,
    blanks: usize,
}

fn typed(lexical: impl std::fmt::Display, datatype: &str) -> String {
    format!("\"{lexical}\"^^<{XSD}{datatype}>")
}

impl Writer<'_> {
    fn say(&mut self, subject: &str, parameter: &str, object: String) {
        self.triples.push([subject.to_owned(), format!("{SH}{parameter}"), object]);
    }

    fn blank(&mut self) -> String {
        self.blanks += 1;
        format!("_:b{}", self.blanks)
    }

    fn list(&mut self, items: Vec<String>) -> String {
        items.into_iter().rev().fold(format!("{RDF}nil"), |rest, first| {
            let cell = self.blank();
            self.triples
                .extend([[cell.clone(), format!("{RDF}first"), first], [cell.clone(), format!("{RDF}rest"), rest]]);
            cell
        })
    }

    /// Says that a parameter holds with one of some values.
    fn say_any(&mut self, subject: &str, parameter: &str, mut objects: Vec<String>) {
        if objects.len() == 1 {
            return self.say(subject, parameter, objects.remove(0));
        }
        let choice = |object: String| {
            let shape = self.blank();
            self.say(&shape, parameter, object);
            shape
        };
        let choices = objects.into_iter().map(choice).collect();
        let list = self.list(choices);
        self.say(subject, "or", list);
    }

    fn node_shape(&mut self, name: &str, target: &str, iri: String) -> String {
        let key = [target.to_owned(), iri.clone(), String::new()];
        if let Some(shape) = self.subjects.get(&key) {
            return shape.clone();
        }
        let shape = format!("{SHAPES}{}", self.names.name(name.replace(|c: char| !c.is_alphanumeric(), "_")));
        self.triples.push([shape.clone(), TYPE.to_owned(), format!("{SH}NodeShape")]);
        self.say(&shape, target, iri);
        self.subjects.insert(key, shape.clone());
        shape
    }

    /// The node shape of a label's nodes, or without a label, of the nodes that have the predicate.
    fn owner(&mut self, label: Option<&Name>, name: &str, direction: Direction) -> String {
        let (short, predicate) =
            (ggd_model::short_name(label.map_or(name, |own| own)), predicate_iri(self.graph, name));
        match (label, direction) {
            (Some(label), _) => self.node_shape(short, "targetClass", class_iri(self.graph, label)),
            (None, Direction::Out) => self.node_shape(&format!("{short}_subject"), "targetSubjectsOf", predicate),
            (None, Direction::In) => self.node_shape(&format!("{short}_object"), "targetObjectsOf", predicate),
        }
    }

    fn property_shape(&mut self, label: Option<&Name>, name: &str, direction: Direction) -> String {
        let (owner, mut path) = (self.owner(label, name, direction), predicate_iri(self.graph, name));
        let key = [owner.clone(), path.clone(), format!("{direction:?}")];
        if let Some(shape) = self.subjects.get(&key) {
            return shape.clone();
        }
        let shape = self.blank();
        if direction == Direction::In {
            let inverse = self.blank();
            self.say(&inverse, "inversePath", std::mem::replace(&mut path, inverse.clone()));
        }
        self.say(&owner, "property", shape.clone());
        self.say(&shape, "path", path);
        self.subjects.insert(key, shape.clone());
        shape
    }

    /// It gives `None` for what SHACL cannot say: the values of edges, and what every node has whatever its class.
    fn add(&mut self, shape: &Shape) -> Option<()> {
        match shape {
            Shape::Key { sort: Sort::Edge, .. } | Shape::Degree { label: None, most: None, .. } => return None,
            Shape::Label { label, other } => {
                let owner = self.owner(Some(label), "", Direction::Out);
                self.say(&owner, "class", class_iri(self.graph, other));
            }
            Shape::Ends { label, edge, direction, ends } => {
                let subject = match (label, direction) {
                    (Some(_), _) => self.property_shape(label.as_ref(), edge, *direction),
                    (None, Direction::Out) => self.owner(None, edge, Direction::In),
                    (None, Direction::In) => self.owner(None, edge, Direction::Out),
                };
                self.say_any(&subject, "class", ends.iter().map(|end| class_iri(self.graph, end)).collect());
            }
            Shape::Degree { label, edge, direction, is_required, most } => {
                let subject = self.property_shape(label.as_ref(), edge, *direction);
                if *is_required && label.is_some() {
                    self.say(&subject, "minCount", typed(1, "integer"));
                }
                most.iter().for_each(|most| self.say(&subject, "maxCount", typed(most, "integer")));
            }
            Shape::Key { label, key, is_optional, values, .. } => {
                let subject = self.property_shape(label.as_ref(), key, Direction::Out);
                if !is_optional && label.is_some() {
                    self.say(&subject, "minCount", typed(1, "integer"));
                }
                if *values != Values::Any {
                    self.add_values(&subject, label.as_ref(), key, values);
                }
            }
        }
        Some(())
    }

    /// SHACL speaks of literals where rules speak of values, so the literals are taken from the nodes that conform.
    fn add_values(&mut self, subject: &str, label: Option<&Name>, key: &str, values: &Values) {
        let (graph, mut spellings, mut most) = (self.graph, IndexSet::new(), 0);
        let column = graph.keys(Sort::Node).get(key).and_then(|key| graph.column(Sort::Node, key));
        for (node, value) in column.expect("the shape was found in this graph").iter() {
            if values.has(&value) && label.is_none_or(|label| graph.labels_of(Sort::Node, node).any(|own| own == label))
            {
                let own = literal_spellings(graph, node, key, &value);
                most = most.max(own.len());
                spellings.extend(own);
            }
        }
        self.say(subject, "maxCount", typed(most, "integer"));
        let literals = Vec::from_iter(spellings.iter().map(|own| Literal::spelt(own).expect("it was written as one")));
        let Values::Of { range, .. } = values else {
            let list = self.list(Vec::from_iter(BTreeSet::from_iter(literals.iter().map(Literal::spelling))));
            return self.say(subject, "in", list);
        };
        let datatypes = BTreeSet::from_iter(literals.iter().map(|own| own.datatype.to_owned()));
        self.say_any(subject, "datatype", Vec::from_iter(datatypes));
        for (parameter, bound) in ["minInclusive", "maxInclusive"].into_iter().zip(range.iter().flatten()) {
            as_bound(bound, &literals).into_iter().for_each(|bound| self.say(subject, parameter, bound));
        }
    }
}

/// A bound as a literal that SHACL can compare with all of these, if there is one.
fn as_bound(bound: &Value, literals: &[Literal<'_>]) -> Option<String> {
    let are_all = |datatype: &str, has_zone: bool| {
        let is_zoned = |own: &Literal<'_>| own.lexical.get(10..).is_some_and(|time| time.contains(['Z', '+', '-']));
        literals.iter().all(|own| own.datatype.strip_prefix(XSD) == Some(datatype) && is_zoned(own) == has_zone)
    };
    match bound {
        Value::Number(number) if number.to_string().contains(['e', 'E']) => Some(typed(number, "double")),
        Value::Number(number) => Some(typed(number, if number.places() == 0 { "integer" } else { "decimal" })),
        Value::Date(date) if are_all("date", false) => Some(typed(date.brief(), "date")),
        Value::Date(date) if are_all("dateTime", false) => Some(typed(date.brief() + "T00:00:00", "dateTime")),
        Value::Date(date) if are_all("dateTime", true) => Some(typed(date.brief() + "T00:00:00Z", "dateTime")),
        _ => None,
    }
}
