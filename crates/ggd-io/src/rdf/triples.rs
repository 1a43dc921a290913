//! Triples over numbered terms.
//!
//! A term is known by its *spelling*: an IRI as it is, a blank node as `_:name`, and a literal as in N-Triples.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use oxrdf::{BlankNode, NamedNode, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The number of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    /// The number as an index.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Triples in the order in which they came, with repeats.
#[derive(Clone, Debug, Default)]
pub struct Triples {
    /// Each with its subject, predicate and object.
    pub all: Vec<[TermId; 3]>,
    /// The spellings, one after the other, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// Each term with the low half of its hash, so that the table grows without reading the text.
    index: HashTable<(TermId, u32)>,
    blanks: usize,
}

/// How far a store was filled.
#[derive(Clone, Copy)]
pub(crate) struct Mark([usize; 3]);

/// The blank nodes of one file, by their names in it.
pub(crate) type Blanks = FxHashMap<Box<str>, TermId>;

/// Whether a spelling is that of a blank node.
pub fn is_blank(spelling: &str) -> bool {
    spelling.starts_with("_:")
}

/// Whether a spelling is that of an IRI.
pub fn is_iri(spelling: &str) -> bool {
    !is_blank(spelling) && !spelling.starts_with('"')
}

fn hash(spelling: &str) -> u32 {
    FxBuildHasher.hash_one(spelling) as u32
}

/// The table takes its place from the low bits and its tag from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Triples {
    /// How many terms there are.
    pub fn term_count(&self) -> usize {
        self.ends.len()
    }

    /// The spelling of a term.
    #[inline]
    pub fn spelling(&self, term: TermId) -> &str {
        &self.text[term.index().checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[term.index()]]
    }

    /// The number of a term that is there.
    pub fn find(&self, spelling: &str) -> Option<TermId> {
        self.find_hashed(spelling, hash(spelling))
    }

    #[inline]
    fn find_hashed(&self, spelling: &str, hash: u32) -> Option<TermId> {
        let found =
            self.index.find(widened(hash), |(term, stored)| *stored == hash && self.spelling(*term) == spelling);
        found.map(|(term, _)| *term)
    }

    /// The number of a term, which is new if the term is.
    #[inline]
    pub fn intern(&mut self, spelling: &str) -> TermId {
        let hash = hash(spelling);
        self.find_hashed(spelling, hash).unwrap_or_else(|| {
            let term = TermId(self.ends.len().try_into().expect("memory runs out before the numbers do"));
            self.text.push_str(spelling);
            self.ends.push(self.text.len());
            self.index.insert_unique(widened(hash), (term, hash), |(_, hash)| widened(*hash));
            term
        })
    }

    /// Adds a triple of spellings.
    pub fn add(&mut self, spellings: [&str; 3]) {
        let triple = spellings.map(|spelling| self.intern(spelling));
        self.all.push(triple);
    }

    /// The triples as spellings.
    pub fn iter(&self) -> impl Iterator<Item = [&str; 3]> {
        self.all.iter().map(|triple| triple.map(|term| self.spelling(term)))
    }

    /// The number of a file's blank node. No two files share one.
    pub(crate) fn blank(&mut self, name: &str, blanks: &mut Blanks) -> TermId {
        if let Some(known) = blanks.get(name) {
            return *known;
        }
        self.blanks += 1;
        let term = self.intern(&format!("_:b{}", self.blanks));
        blanks.insert(name.into(), term);
        term
    }

    pub(crate) fn add_parsed(&mut self, triple: oxrdf::Triple, blanks: &mut Blanks) {
        let triple = [triple.subject.into(), triple.predicate.into(), triple.object].map(|term| match term {
            Term::NamedNode(node) => self.intern(node.as_str()),
            Term::BlankNode(node) => self.blank(node.as_str(), blanks),
            Term::Literal(literal) => self.intern(&literal.to_string()),
        });
        self.all.push(triple);
    }

    pub(crate) fn term(&self, term: TermId) -> Term {
        let spelling = self.spelling(term);
        match (super::Literal::spelt(spelling), spelling.strip_prefix("_:")) {
            (Some(literal), _) => literal.to_oxrdf().into(),
            (_, Some(name)) => BlankNode::new_unchecked(name).into(),
            _ => NamedNode::new_unchecked(spelling).into(),
        }
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark([self.all.len(), self.ends.len(), self.blanks])
    }

    /// Forgets what came after a mark.
    pub(crate) fn restore(&mut self, Mark([triples, terms, blanks]): Mark) {
        self.all.truncate(triples);
        if terms == self.ends.len() {
            return;
        }
        self.ends.truncate(terms);
        self.text.truncate(self.ends.last().map_or(0, |end| *end));
        self.index.retain(|(term, _)| term.index() < terms);
        self.blanks = blanks;
    }
}
