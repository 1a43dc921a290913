//! The triples of the shape files, by subject.

use ggd_io::rdf::{TermId, Triples, is_blank};
use rustc_hash::FxHashSet;

use crate::Shapes;
use crate::model::{RDF, SH, TripleId};

/// A term in a message takes about this many characters.
const BRIEF: usize = 70;
/// The properties of a shape that a message leaves out.
const PROSE: [&str; 3] = ["message", "name", "description"];

/// For each term, the triples of which it is the subject. A triple that is stated again is there once.
#[derive(Debug)]
pub(crate) struct Outline(Vec<Vec<TripleId>>);

impl Outline {
    pub fn new(triples: &Triples) -> Self {
        let (mut about, mut seen) = (vec![Vec::new(); triples.term_count()], FxHashSet::default());
        for (position, triple) in triples.all.iter().enumerate().filter(|(_, triple)| seen.insert(**triple)) {
            about[triple[0].index()].push(TripleId(position));
        }
        Self(about)
    }

    pub fn about(&self, subject: TermId) -> &[TripleId] {
        &self.0[subject.index()]
    }

    /// The triples of a subject whose predicate is `name` in a namespace, each with its object.
    pub fn values(&self, triples: &Triples, subject: TermId, [namespace, name]: [&str; 2]) -> Vec<(TripleId, TermId)> {
        let is_wanted = |at: &&TripleId| triples.spelling(triples.all[at.0][1]).strip_prefix(namespace) == Some(name);
        self.about(subject).iter().filter(is_wanted).map(|at| (*at, triples.all[at.0][2])).collect()
    }

    /// The members of a well-formed list.
    pub fn list(&self, triples: &Triples, mut cell: TermId) -> Option<Vec<TermId>> {
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        while triples.spelling(cell).strip_prefix(RDF) != Some("nil") {
            let [first, rest] = ["first", "rest"].map(|name| self.values(triples, cell, [RDF, name]));
            let (&[(_, item)], &[(_, next)], true) = (&first[..], &rest[..], seen.insert(cell)) else { return None };
            items.push(item);
            cell = next;
        }
        Some(items)
    }

    /// A term on part of a line, with the start of what a list or a blank node holds.
    pub fn brief(&self, shapes: &Shapes, term: TermId) -> String {
        self.within(shapes, term, BRIEF)
    }

    fn within(&self, shapes: &Shapes, term: TermId, room: usize) -> String {
        let triples = &shapes.statements.triples;
        let (parts, [open, separator, close]): (Vec<_>, _) = match self.list(triples, term) {
            Some(items) => (items.into_iter().map(|item| (None, item)).collect(), ["(", " ", ")"]),
            None if is_blank(triples.spelling(term)) => {
                let says_what =
                    |at: &&TripleId| !shapes.triple(**at)[1].strip_prefix(SH).is_some_and(|own| PROSE.contains(&own));
                let pair = |at: &TripleId| (Some(triples.all[at.0][1]), triples.all[at.0][2]);
                (self.about(term).iter().filter(says_what).map(pair).collect(), ["[", "; ", "]"])
            }
            None => return shapes.short(triples.spelling(term)),
        };
        let mut text = open.to_owned();
        for (position, (predicate, object)) in parts.into_iter().enumerate() {
            text += if position == 0 { "" } else { separator };
            if text.len() >= room {
                text += "...";
                break;
            }
            text.extend(predicate.map(|predicate| shapes.short(triples.spelling(predicate)) + " "));
            text += &self.within(shapes, object, room.saturating_sub(text.len()));
        }
        text + close
    }
}
