//! The conditions on sums.

use serde::{Deserialize, Serialize};

use super::Expr;
use crate::tree::{Leaves, Translate, Tree};
use crate::{Distance, Kind, Number, Op, TextPattern, Value};

/// A test of sums, which is false where one has no value. Its variants are part of the RON format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(bound(
    serialize = "L: Leaves<Var: Serialize, Property: Serialize, Pattern: Serialize>",
    deserialize = "L: Leaves<Var: Deserialize<'de>, Property: Deserialize<'de>, Pattern: Deserialize<'de>>"
))]
pub enum SumTest<L: Leaves> {
    /// `left op right`.
    Compare(Expr<L>, Op, Expr<L>),
    /// `distance(left, right) op threshold`.
    Distance(Distance, Expr<L>, Expr<L>, Op, Number),
    /// `sum in [values]`.
    In(Expr<L>, Vec<Value>),
    /// `sum is kind`, or `sum is not null` without a kind.
    Is(Expr<L>, Option<Kind>),
    /// `sum is integer`.
    Integer(Expr<L>),
    /// `sum =~ '..'`, `starts with`, `ends with` or `contains`.
    Text(Expr<L>, TextPattern),
}

impl<L: Leaves> SumTest<L> {
    /// The one or two sums that it tests.
    pub fn sums(&self) -> impl Iterator<Item = &Expr<L>> {
        let (first, second) = match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => (a, Some(b)),
            Self::In(sum, _) | Self::Is(sum, _) | Self::Integer(sum) | Self::Text(sum, _) => (sum, None),
        };
        std::iter::once(first).chain(second)
    }

    /// The same, to be changed.
    pub fn sums_mut(&mut self) -> impl Iterator<Item = &mut Expr<L>> {
        let (first, second) = match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => (a, Some(b)),
            Self::In(sum, _) | Self::Is(sum, _) | Self::Integer(sum) | Self::Text(sum, _) => (sum, None),
        };
        std::iter::once(first).chain(second)
    }

    /// The same test of other sums, which are made from left to right.
    pub fn try_map<M: Leaves, E>(&self, mut make: impl FnMut(&Expr<L>) -> Result<Expr<M>, E>) -> Result<SumTest<M>, E> {
        Ok(match self {
            Self::Compare(a, op, b) => SumTest::Compare(make(a)?, *op, make(b)?),
            Self::Distance(distance, a, b, op, threshold) => {
                SumTest::Distance(distance.clone(), make(a)?, make(b)?, *op, threshold.clone())
            }
            Self::In(sum, values) => SumTest::In(make(sum)?, values.clone()),
            Self::Is(sum, kind) => SumTest::Is(make(sum)?, *kind),
            Self::Integer(sum) => SumTest::Integer(make(sum)?),
            Self::Text(sum, pattern) => SumTest::Text(make(sum)?, pattern.clone()),
        })
    }

    /// The same test with its leaves translated.
    pub fn translated<M: Leaves>(&self, with: &mut impl Translate<L, M>) -> SumTest<M> {
        let Ok(test) = self.try_map(|sum| Ok::<_, std::convert::Infallible>(sum.translated(with)));
        test
    }

    /// Whether one of its sums has a total.
    pub fn has_total(&self) -> bool {
        self.sums().any(|sum| sum.has(&|inner| matches!(inner, Expr::Total(_))))
    }

    /// What its first form that is not linear is called: `a product`, `a quotient`, `a remainder`, or the name of a
    /// function or a total.
    pub fn form(&self) -> Option<&'static str> {
        let mut first = None;
        self.sums().for_each(|sum| sum.for_each(&mut |inner| first = first.or_else(|| inner.form())));
        first
    }

    /// The literals and the values of parameters in it, but for those in the conditions of a total's pattern.
    pub fn constants(&self) -> Vec<&Value> {
        let mut constants = Vec::new();
        for sum in self.sums() {
            sum.for_each(&mut |inner| {
                if let Expr::Constant(value) | Expr::Parameter(_, value) = inner {
                    constants.push(value);
                }
            });
        }
        if let Self::In(_, values) = self {
            constants.extend(values);
        }
        constants
    }
}

impl<L: Leaves> From<SumTest<L>> for Tree<L> {
    fn from(test: SumTest<L>) -> Self {
        Self::Computed(Box::new(test))
    }
}
