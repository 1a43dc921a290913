//! Triples as Turtle that a person can read: by subject, with blank nodes and lists in their places.

use std::collections::BTreeSet;

use ggd_io::rdf::{TYPE, is_blank, is_iri};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::RDF;
use crate::names::Prefixes;

/// Blank nodes that lie deeper are written by name.
const DEEPEST: usize = 16;
/// A blank node that takes more characters gets several lines.
const WIDEST: usize = 80;

struct Writer<'t> {
    prefixes: &'t Prefixes,
    used: BTreeSet<usize>,
    /// Objects by subject and predicate.
    subjects: IndexMap<&'t str, IndexMap<&'t str, IndexSet<&'t str>>>,
    /// How many triples have each blank node as their object.
    mentions: FxHashMap<&'t str, usize>,
    written: FxHashSet<&'t str>,
}

/// A term as N-Triples has it.
pub(crate) fn in_full(spelling: &str) -> String {
    if is_iri(spelling) { format!("<{spelling}>") } else { spelling.to_owned() }
}

pub(crate) fn write<'t>(triples: impl IntoIterator<Item = [&'t str; 3]>, prefixes: &'t Prefixes) -> String {
    let (subjects, mentions, written) = Default::default();
    let mut writer = Writer { prefixes, used: BTreeSet::new(), subjects, mentions, written };
    for [subject, predicate, object] in triples {
        if writer.subjects.entry(subject).or_default().entry(predicate).or_default().insert(object) && is_blank(object)
        {
            *writer.mentions.entry(object).or_default() += 1;
        }
    }
    let (inner, outer): (Vec<&str>, Vec<&str>) = writer.subjects.keys().partition(|own| writer.can_nest(own));
    let mut body = String::new();
    // What is left of the inner ones lies on a cycle, or too deep.
    for subject in outer.into_iter().chain(inner) {
        if writer.written.insert(subject) {
            let is_anonymous = is_blank(subject) && !writer.mentions.contains_key(subject);
            let name = if is_anonymous { "[]".to_owned() } else { writer.term(subject) };
            body += &format!("{name} {} .\n", writer.predicates(subject, 1).join(" ;\n  "));
        }
    }
    let declaration = |(prefix, namespace): (&String, &String)| format!("@prefix {prefix}: <{namespace}> .\n");
    let head: String = writer.used.iter().map(|position| declaration(prefixes.at(*position))).collect();
    if head.is_empty() { body } else { format!("{head}\n{body}") }
}

impl<'t> Writer<'t> {
    fn can_nest(&self, term: &str) -> bool {
        self.mentions.get(term) == Some(&1) && !self.written.contains(term)
    }

    fn term(&mut self, spelling: &str) -> String {
        self.prefixes.short_noting(spelling, &mut |position| _ = self.used.insert(position))
    }

    fn predicates(&mut self, subject: &str, depth: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for (predicate, objects) in self.subjects.get(subject).cloned().into_iter().flatten() {
            let objects: Vec<String> = objects.into_iter().map(|object| self.object(object, depth)).collect();
            let predicate = if predicate == TYPE { "a".to_owned() } else { self.term(predicate) };
            if objects.iter().map(String::len).sum::<usize>() > WIDEST {
                lines.extend(objects.iter().map(|object| format!("{predicate} {object}")));
            } else {
                lines.push(format!("{predicate} {}", objects.join(", ")));
            }
        }
        lines
    }

    /// The cells and the items of a list that nothing else refers to.
    fn list(&self, mut cell: &'t str) -> Option<IndexMap<&'t str, &'t str>> {
        let (mut items, [first, rest]) = (IndexMap::new(), ["first", "rest"].map(|name| format!("{RDF}{name}")));
        while cell.strip_prefix(RDF) != Some("nil") {
            let predicates = self.subjects.get(cell).filter(|own| own.len() == 2 && self.can_nest(cell))?;
            let only = |name: &str| predicates.get(name).filter(|objects| objects.len() == 1).map(|objects| objects[0]);
            if items.insert(cell, only(&first)?).is_some() {
                return None;
            }
            cell = only(&rest)?;
        }
        Some(items)
    }

    fn object(&mut self, object: &'t str, depth: usize) -> String {
        if object.strip_prefix(RDF) == Some("nil") {
            return "()".to_owned();
        } else if depth > DEEPEST || !self.can_nest(object) {
            return self.term(object);
        }
        let (parts, [open, separator, close]) = match self.list(object) {
            Some(items) => {
                self.written.extend(items.keys());
                (items.values().map(|item| self.object(item, depth + 1)).collect(), ["(", "", ")"])
            }
            None => {
                self.written.insert(object);
                (self.predicates(object, depth + 1), ["[", " ;", "]"])
            }
        };
        if parts.is_empty() {
            return format!("{open}{close}");
        }
        let (line, indent) = (parts.join(&format!("{separator} ")), "  ".repeat(depth));
        if line.len() <= WIDEST && !line.contains('\n') {
            return format!("{open} {line} {close}");
        }
        format!("{open}\n{indent}  {}\n{indent}{close}", parts.join(&format!("{separator}\n{indent}  ")))
    }
}
