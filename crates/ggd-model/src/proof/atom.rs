//! The primitive statements about values into which every test breaks down.

use serde::{Deserialize, Serialize};

use crate::{Distance, Kind, Number, Term, ValueRef};

/// A primitive statement about values. Here a missing property counts as one more value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Atom<P> {
    /// The term is of one of these kinds.
    Is(Term<P>, Kinds),
    /// The terms are of one kind.
    Alike(Term<P>, Term<P>),
    /// The terms have one value, or both are missing.
    Equal(Term<P>, Term<P>),
    /// The opposite of [`Self::Equal`].
    Differ(Term<P>, Term<P>),
    /// Both are numbers or dates, and the first less the second is at most the bound. Dates count in seconds.
    Difference(Term<P>, Term<P>, Bound),
    /// Both are texts, and their distance is at most the bound.
    Near(Distance, Term<P>, Term<P>, Bound),
    /// Both are texts, and their distance is at least the bound.
    Far(Distance, Term<P>, Term<P>, Bound),
}

/// A limit on a quantity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    /// The limit.
    pub value: Number,
    /// Whether the limit itself is excluded.
    pub strict: bool,
}

/// A set of kinds, with "missing" as one more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Kinds(u8);

impl Kinds {
    /// Any value, or none.
    pub const ANY: Self = Self(0b11_1111);
    /// No value.
    pub const MISSING: Self = Self(0b10_0000);
    /// Any value.
    pub const PRESENT: Self = Self(0b01_1111);
    /// A number or a date.
    pub const ORDERED: Self = Self(Self::only(Kind::Number).0 | Self::only(Kind::Date).0);

    /// One kind.
    pub const fn only(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    /// The kinds in both sets.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The kinds outside the set.
    #[must_use]
    pub fn others(self) -> Self {
        Self(Self::ANY.0 & !self.0)
    }

    /// Whether the sets share a kind.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl<P> Atom<P> {
    /// The same atom over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> Atom<Q> {
        let mut term = |term: &Term<P>| term.map(&mut rename);
        match self {
            Self::Is(a, kinds) => Atom::Is(term(a), *kinds),
            Self::Alike(a, b) => Atom::Alike(term(a), term(b)),
            Self::Equal(a, b) => Atom::Equal(term(a), term(b)),
            Self::Differ(a, b) => Atom::Differ(term(a), term(b)),
            Self::Difference(a, b, bound) => Atom::Difference(term(a), term(b), bound.clone()),
            Self::Near(distance, a, b, bound) => Atom::Near(distance.clone(), term(a), term(b), bound.clone()),
            Self::Far(distance, a, b, bound) => Atom::Far(distance.clone(), term(a), term(b), bound.clone()),
        }
    }

    /// The atom's two terms, or its one term twice.
    pub fn terms(&self) -> [&Term<P>; 2] {
        match self {
            Self::Is(a, _) => [a, a],
            Self::Alike(a, b) | Self::Equal(a, b) | Self::Differ(a, b) | Self::Difference(a, b, _) => [a, b],
            Self::Near(_, a, b, _) | Self::Far(_, a, b, _) => [a, b],
        }
    }

    /// The kinds to which the atom confines each of its terms.
    pub fn kinds(&self) -> Kinds {
        match self {
            Self::Is(_, kinds) => *kinds,
            Self::Difference(..) => Kinds::ORDERED,
            Self::Near(..) | Self::Far(..) => Kinds::only(Kind::Text),
            _ => Kinds::ANY,
        }
    }

    /// Whether the atom makes its terms one kind.
    pub fn links_kinds(&self) -> bool {
        matches!(self, Self::Alike(..) | Self::Equal(..) | Self::Difference(..))
    }

    /// Whether the atom is true, given the properties' values.
    pub fn holds<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        let [a, b] = self.terms().map(|term| term.value(&lookup));
        let kind =
            |value: &Option<ValueRef<'_>>| value.as_ref().map_or(Kinds::MISSING, |value| Kinds::only(value.kind()));
        if !kind(&a).meets(self.kinds())
            || !kind(&b).meets(self.kinds())
            || (self.links_kinds() && kind(&a) != kind(&b))
        {
            return false;
        }
        let within = |order: std::cmp::Ordering, bound: &Bound| order.is_lt() || (order.is_eq() && !bound.strict);
        match (self, &a, &b) {
            (Self::Equal(..), ..) => a == b,
            (Self::Differ(..), ..) => a != b,
            (Self::Difference(.., bound), Some(a), Some(b)) => {
                a.magnitude().zip(b.magnitude()).is_some_and(|(a, b)| within((a - b).cmp(&bound.value), bound))
            }
            (Self::Near(distance, .., bound), Some(a), Some(b)) => {
                distance.between(a, b).is_some_and(|found| within(found.compare(&bound.value), bound))
            }
            (Self::Far(distance, .., bound), Some(a), Some(b)) => {
                distance.between(a, b).is_some_and(|found| within(found.compare(&bound.value).reverse(), bound))
            }
            _ => true,
        }
    }
}
