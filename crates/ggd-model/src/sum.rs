//! Terms with an offset, as in `x.born + 4000 days`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Date, Kind, Number, Op, Term, ValueRef};

/// One side of a comparison with offsets.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sum<P> {
    /// A term as it is.
    Plain(Term<P>),
    /// A number, and so much more.
    Plus(Term<P>, Number),
    /// A date, and so many days later.
    PlusDays(Term<P>, Number),
}

impl<P> Sum<P> {
    /// The term that is added to.
    pub fn term(&self) -> &Term<P> {
        let (Self::Plain(term) | Self::Plus(term, _) | Self::PlusDays(term, _)) = self;
        term
    }

    /// The kind that an offset asks of its term.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Plain(_) => None,
            Self::Plus(..) => Some(Kind::Number),
            Self::PlusDays(..) => Some(Kind::Date),
        }
    }

    /// What is added to the term's [magnitude](ValueRef::magnitude).
    pub fn offset(&self) -> Number {
        match self {
            Self::Plain(_) => Number::ZERO,
            Self::Plus(_, amount) => amount.clone(),
            Self::PlusDays(_, days) => days * &i64::from(Date::DAY).into(),
        }
    }

    pub(crate) fn map<'s, Q>(&'s self, rename: impl FnOnce(&'s P) -> Q) -> Sum<Q> {
        match self {
            Self::Plain(term) => Sum::Plain(term.map(rename)),
            Self::Plus(term, amount) => Sum::Plus(term.map(rename), amount.clone()),
            Self::PlusDays(term, days) => Sum::PlusDays(term.map(rename), days.clone()),
        }
    }

    /// Whether `self op other` holds, given the values of their terms.
    pub(crate) fn compares(&self, op: Op, other: &Self, [a, b]: [&ValueRef<'_>; 2]) -> bool {
        if self.kind().is_some_and(|kind| kind != a.kind()) || other.kind().is_some_and(|kind| kind != b.kind()) {
            return false;
        }
        match (a.magnitude(), b.magnitude()) {
            (Some(x), Some(y)) if a.kind() == b.kind() => op.accepts((x + &self.offset()).cmp(&(y + &other.offset()))),
            _ => op.holds(a, b),
        }
    }
}

impl<P: fmt::Display> fmt::Display for Sum<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (amount, unit) = match self {
            Self::Plain(term) => return term.fmt(f),
            Self::Plus(_, amount) => (amount, ""),
            Self::PlusDays(_, days) => (days, " days"),
        };
        write!(f, "{} {} {}{unit}", self.term(), if *amount < Number::ZERO { '-' } else { '+' }, amount.clone().abs())
    }
}
