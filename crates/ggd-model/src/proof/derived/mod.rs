//! Derived values: what is not linear in a sum. To every theory such a value is one more property.
//!
//! All that is known of one is a [`Schema`]. The search picks instances, and the checker works out what they say.

mod calendar;
mod definitions;
mod members;
mod operands;
mod schema;
#[cfg(test)]
mod tests;
mod texts;

use serde::{Deserialize, Serialize};

pub use self::calendar::{DatePart, Period};
pub use self::members::{Demand, End, Place, Returns, Shape};
pub use self::operands::Operands;
pub use self::schema::{Said, Scene, Schema, Statement};
pub use self::texts::TextFunction;
use super::{Linear, Scale};
use crate::{Name, Var};

/// Stands in a proof as the element of every derived value, whose key is its number.
pub const DERIVED: Var = Var(u32::MAX - 1);

/// A value that others settle. `P` names a property, or another derived value.
///
/// One that is computed from sums is a number whatever they are: whether a sum has a value is said apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Derived<P> {
    /// The product.
    Product([Linear<P>; 2]),
    /// The first divided by the second. Nothing is said of it if that is zero.
    Quotient([Linear<P>; 2]),
    /// The quotient without its fraction.
    WholeQuotient([Linear<P>; 2]),
    /// A part of the date at so many seconds.
    Calendar(DatePart, Linear<P>),
    /// A function of a text. It is missing for anything else.
    OfText(TextFunction, P),
    /// What these elements for a part's own variables add to a total. It is missing unless they are a match.
    Member(Members, Vec<Var>),
    /// A total.
    Total(Summary),
}

/// The matches of one part of a rule, as a [`PartClaim`](super::PartClaim) names them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Matches {
    /// The rule, or `None` for the goal.
    pub rule: Option<Name>,
    /// The first of the part's own variables.
    pub first: Var,
    /// The elements for its frontier. Unless they exist, there is no match.
    pub frontier: Vec<Var>,
}

/// Those of some matches that have a facet.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Members {
    /// The matches.
    pub matches: Matches,
    /// What is taken of each.
    pub facet: Facet,
}

/// What a total takes of a match, and of the value that is returned for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Facet {
    /// 1.
    Match,
    /// 1, if there is a value.
    Valued,
    /// 1, if there is a value that is not of this scale.
    Stray(Scale),
    /// The magnitude as a number, if the value is of this scale.
    Amount(Scale),
    /// The value, if it is that of a property, a constant or a function that gives a text. It only tells values apart.
    Stored,
}

/// How the members make a total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fold {
    /// They are added up, which gives zero for none.
    Sum,
    /// The same, with one member for each value or element that is returned.
    Distinct,
    /// The least, which is missing for none.
    Least,
    /// The greatest, which is missing for none.
    Greatest,
}

/// One number for all members.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summary {
    /// The members.
    pub members: Members,
    /// How they make it.
    pub fold: Fold,
}

impl<P: Clone + Eq> Derived<P> {
    /// The same over other names for properties.
    pub fn map<Q: Clone + Eq>(&self, mut rename: impl FnMut(&P) -> Q) -> Derived<Q> {
        let mut both = |sums: &[Linear<P>; 2]| sums.each_ref().map(|sum| sum.map(&mut rename));
        match self {
            Self::Product(sums) => Derived::Product(both(sums)),
            Self::Quotient(sums) => Derived::Quotient(both(sums)),
            Self::WholeQuotient(sums) => Derived::WholeQuotient(both(sums)),
            Self::Calendar(part, date) => Derived::Calendar(*part, date.map(&mut rename)),
            Self::OfText(function, text) => Derived::OfText(*function, rename(text)),
            Self::Member(members, tuple) => Derived::Member(members.clone(), tuple.clone()),
            Self::Total(summary) => Derived::Total(summary.clone()),
        }
    }

    /// What the language calls the form that it stands for.
    pub fn form(&self) -> &'static str {
        match self {
            Self::Product(_) => "a product",
            Self::Quotient(_) => "a quotient",
            Self::WholeQuotient(_) => "a remainder",
            Self::Calendar(part, _) => part.function().name(),
            Self::OfText(function, _) => function.function().name(),
            Self::Total(Summary { fold: Fold::Least, .. }) => "min",
            Self::Total(Summary { fold: Fold::Greatest, .. }) => "max",
            Self::Total(Summary { members, .. }) | Self::Member(members, _) => match members.facet {
                Facet::Match | Facet::Valued => "count",
                Facet::Amount(_) => "sum",
                Facet::Stray(_) | Facet::Stored => "a total",
            },
        }
    }

    /// The parts that it speaks of, each with a tuple if it names one.
    pub fn mentions(&self) -> Vec<(&Matches, Option<&[Var]>)> {
        match self {
            Self::Member(members, tuple) => vec![(&members.matches, Some(tuple))],
            Self::Total(summary) => vec![(&summary.members.matches, None)],
            Self::Product(_) | Self::Quotient(_) | Self::WholeQuotient(_) | Self::Calendar(..) | Self::OfText(..) => {
                Vec::new()
            }
        }
    }

    /// The values that it is computed from, unless it comes from matches.
    pub fn operands(&self) -> Vec<P> {
        let mut operands = Vec::new();
        self.map(|operand| {
            operands.push(operand.clone());
            operand.clone()
        });
        operands
    }
}

impl Facet {
    /// Whether every member is 1.
    pub fn counts(self) -> bool {
        matches!(self, Self::Match | Self::Valued | Self::Stray(_))
    }
}

impl Fold {
    /// Whether the members are added up.
    pub fn adds(self) -> bool {
        matches!(self, Self::Sum | Self::Distinct)
    }
}

impl Matches {
    /// The members with a facet.
    pub fn members(&self, facet: Facet) -> Members {
        Members { matches: self.clone(), facet }
    }

    /// A total of them.
    pub fn summary(&self, facet: Facet, fold: Fold) -> Summary {
        Summary { members: self.members(facet), fold }
    }
}
