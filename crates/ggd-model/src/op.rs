//! The comparisons.

use crate::ValueRef;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Op {
    /// Every spelling of an operator, each before those that it starts with.
    pub const SPELLINGS: [(&str, Self); 7] = [
        ("!=", Self::Ne),
        ("<>", Self::Ne),
        ("<=", Self::Le),
        (">=", Self::Ge),
        ("=", Self::Eq),
        ("<", Self::Lt),
        (">", Self::Gt),
    ];

    /// Whether two things so ordered meet the comparison.
    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }

    /// The comparison that accepts the other orderings.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The comparison with its sides swapped.
    #[must_use]
    pub fn flipped(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            equality => equality,
        }
    }

    /// Whether this is one of `<`, `<=`, `>` and `>=`.
    pub fn is_order(self) -> bool {
        !matches!(self, Self::Eq | Self::Ne)
    }

    /// Whether `a op b` holds between two values.
    #[inline]
    pub fn holds(self, a: &ValueRef<'_>, b: &ValueRef<'_>) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            _ => a.kind() == b.kind() && a.magnitude().zip(b.magnitude()).is_some_and(|(a, b)| self.accepts(a.cmp(b))),
        }
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::SPELLINGS.iter().find(|(_, op)| op == self).map_or("", |(text, _)| text))
    }
}
