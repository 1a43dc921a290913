//! How the input spelt and typed its values, so that a writer can leave them as they were.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::column::Column;
use crate::{Name, ValueRef};

/// What the input said of the values under one key, beyond the values themselves. Both columns may have gaps.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// The values as they were spelt.
    pub spellings: Column,
    /// The types that were declared for them.
    pub types: Column,
}

/// The same for one value.
#[derive(Clone, Debug, Default)]
pub struct Origin<'a> {
    /// The value as it was spelt.
    pub spelling: Option<Cow<'a, str>>,
    /// The type that was declared for it.
    pub declared: Option<&'a str>,
}

impl Origin<'_> {
    /// The declared type of a value whose spelling is its RDF literals in N-Triples, one on each line.
    pub const LITERALS: &'static str = "rdf";

    /// The origin of a value that two merged elements both had. Literals add up, and otherwise the first one stands.
    #[must_use]
    pub fn joined(self, other: &Origin<'_>) -> Self {
        match (&self.spelling, &other.spelling) {
            (Some(own), Some(more)) if self.declared == Some(Self::LITERALS) && other.declared == self.declared => {
                let literals: IndexSet<&str> = own.split('\n').chain(more.split('\n')).collect();
                Self { spelling: Some(Vec::from_iter(literals).join("\n").into()), ..self }
            }
            _ => self,
        }
    }
}

impl Origins {
    /// The origin of an element's value.
    pub fn get(&self, element: u32) -> Origin<'_> {
        let declared = match self.types.get(element) {
            Some(ValueRef::Text(declared)) => Some(declared),
            _ => None,
        };
        Origin { spelling: self.spellings.get(element).map(|spelling| spelling.plain()), declared }
    }

    /// Sets the origin of the value of `element`, which is the last one set or a later one.
    pub fn set(&mut self, element: u32, origin: &Origin<'_>) {
        origin.spelling.iter().for_each(|spelling| self.spellings.set(element, &ValueRef::Text(spelling)));
        origin.declared.into_iter().for_each(|declared| self.types.set(element, &ValueRef::Text(declared)));
    }

    /// Adds the origins of `other`, whose element 0 is element `first` here.
    pub fn append(&mut self, first: u32, other: &Self) {
        self.spellings.append(first, &other.spellings);
        self.types.append(first, &other.types);
    }
}

/// What a graph that was read from RDF needs to be written as RDF again.
#[derive(Clone, Debug, Default)]
pub struct Iris {
    /// The IRI behind each label of nodes.
    pub classes: FxHashMap<Name, Name>,
    /// The IRI behind each key, and each label of edges.
    pub predicates: FxHashMap<Name, Name>,
    /// Whether literals are nodes.
    pub has_literal_nodes: bool,
}
