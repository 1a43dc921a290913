//! A side of a comparison.

use crate::{Value, ValueRef};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A property or a constant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Term<P> {
    /// The value of a property.
    Property(P),
    /// A literal.
    Constant(Value),
}

impl<P> Term<P> {
    /// The same term over other names for properties.
    pub fn map<'t, Q>(&'t self, rename: impl FnOnce(&'t P) -> Q) -> Term<Q> {
        match self {
            Self::Property(property) => Term::Property(rename(property)),
            Self::Constant(value) => Term::Constant(value.clone()),
        }
    }

    /// The property, unless the term is a constant.
    pub fn property(&self) -> Option<&P> {
        match self {
            Self::Property(property) => Some(property),
            Self::Constant(_) => None,
        }
    }

    /// The constant, unless the term is a property.
    pub fn constant(&self) -> Option<&Value> {
        match self {
            Self::Property(_) => None,
            Self::Constant(value) => Some(value),
        }
    }

    /// The term's value, given the properties' values.
    #[inline]
    pub fn value<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> Option<ValueRef<'a>> {
        match self {
            Self::Property(property) => lookup(property),
            Self::Constant(value) => Some(value.view()),
        }
    }
}

impl<P: fmt::Display> fmt::Display for Term<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Property(property) => property.fmt(f),
            Self::Constant(value) => value.fmt(f),
        }
    }
}
