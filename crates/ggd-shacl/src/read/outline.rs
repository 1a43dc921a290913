//! The triples of the shape files, by subject.

use ggd_io::rdf::{TermId, Triples};
use rustc_hash::FxHashSet;

use crate::model::{RDF, TripleId};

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
}
