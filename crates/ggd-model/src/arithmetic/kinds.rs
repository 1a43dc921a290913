//! The kinds of values that a sum can have, which show where a condition cannot be meant as it is written.

use std::fmt;

use super::{Aggregate, Computed, Expr, Returned, SumTest};
use crate::tree::Leaves;
use crate::{Kind, Rational};

/// One value of each kind, which every operator and function that takes the kind has a value for.
pub(super) fn samples() -> [(Computed<'static>, &'static str); 6] {
    [
        (Computed::Number(Rational::ONE), "a number"),
        (Computed::Date(Rational::ONE), "a date"),
        (Computed::Duration(Rational::ONE), "a duration"),
        (Computed::Text("1:00".into()), "a text"),
        (Computed::Boolean(true), "a boolean"),
        (Computed::Other("[]"), "a list or map"),
    ]
}

/// A set of kinds, durations among them. It has a bit for each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    const NUMBER: Self = Self(1);
    const DATE: Self = Self(1 << 1);
    const DURATION: Self = Self(1 << 2);
    const TEXT: Self = Self(1 << 3);
    const ORDERED: Self = Self(Self::NUMBER.0 | Self::DATE.0 | Self::DURATION.0);

    /// These kinds of stored values.
    pub fn stored(kinds: impl IntoIterator<Item = Kind>) -> Self {
        Self::of(kinds.into_iter().map(Some))
    }

    /// `None` is the kind of durations.
    fn of(kinds: impl IntoIterator<Item = Option<Kind>>) -> Self {
        let position = |kind| samples().iter().position(|(sample, _)| sample.kind() == kind);
        Self(kinds.into_iter().fold(0, |bits, kind| bits | 1 << position(kind).expect("each kind has a sample")))
    }

    fn members(self) -> impl Iterator<Item = (Computed<'static>, &'static str)> {
        samples().into_iter().enumerate().filter(move |(bit, _)| self.0 >> bit & 1 == 1).map(|(_, sample)| sample)
    }

    fn values(self) -> impl Iterator<Item = Computed<'static>> {
        self.members().map(|(sample, _)| sample)
    }

    fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::stored(Kind::ALL) {
            return f.write_str("a stored value");
        }
        f.write_str(&crate::syntax::joined(self.members().map(|(_, name)| name), " or "))
    }
}

/// An operation that never meets the kinds that it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misfit {
    operation: String,
    operands: Vec<Kinds>,
}

impl Misfit {
    /// The kinds that an operation gives, unless there are none.
    fn unless(results: Kinds, operation: impl fmt::Display, operands: &[Kinds]) -> Result<Kinds, Self> {
        if results.is_empty() {
            return Err(Self { operation: operation.to_string(), operands: operands.to_vec() });
        }
        Ok(results)
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is applied to {}, ", self.operation, crate::syntax::joined(&self.operands, " and "))?;
        let has = |kinds: Kinds| self.operands.contains(&kinds);
        f.write_str(if ["+", "-"].contains(&&*self.operation) && has(Kinds::NUMBER) && self.operands.len() > 1 {
            "which gives no value. A date or a duration moves by a number with a unit, as in `+ 30 days`"
        } else if ["*", "/", "%"].contains(&&*self.operation) && has(Kinds::DURATION) {
            "which gives no value. The unit follows a whole product, as in `2 * x.term days`"
        } else if has(Kinds::DURATION) && self.operands.len() > 1 {
            "but a duration compares only with another. Give a number its unit, as in `x.end - x.start <= 30 days`"
        } else {
            "which it does not fit"
        })
    }
}

impl<L: Leaves> Expr<L> {
    fn kinds(&self, of_property: &impl Fn(&L::Property) -> Kinds) -> Result<Kinds, Misfit> {
        match self {
            Self::Property(property) => Ok(of_property(property)),
            Self::Constant(value) | Self::Parameter(_, value) => Ok(Kinds::stored([value.kind()])),
            Self::Chain(first, rest) => rest.iter().try_fold(first.kinds(of_property)?, |left, (operator, operand)| {
                let right = operand.kinds(of_property)?;
                let results = left.values().flat_map(|a| right.values().filter_map(move |b| operator.apply(&a, &b)));
                Misfit::unless(Kinds::of(results.map(|result| result.kind())), operator.symbol(), &[left, right])
            }),
            Self::Apply(function, argument) => {
                let given = argument.kinds(of_property)?;
                let results = given.values().filter_map(|value| function.apply(value));
                Misfit::unless(Kinds::of(results.map(|result| result.kind())), function.name(), &[given])
            }
            Self::Total(total) => {
                let Returned::Value(sum) = &total.returns else { return Ok(Kinds::NUMBER) };
                let given = sum.kinds(of_property)?;
                let results = match total.aggregate {
                    Aggregate::Count => Kinds::NUMBER,
                    Aggregate::Sum | Aggregate::Avg => given.within(Kinds::NUMBER),
                    Aggregate::Min | Aggregate::Max => given.within(Kinds(Kinds::NUMBER.0 | Kinds::DATE.0)),
                };
                Misfit::unless(results, total.aggregate.name(), &[given])
            }
        }
    }
}

impl<L: Leaves> SumTest<L> {
    /// The first operation in it that never meets the kinds that it needs, if properties have only these kinds.
    pub fn misfit(&self, of_property: &impl Fn(&L::Property) -> Kinds) -> Option<Misfit> {
        let given: Vec<Kinds> = match self.sums().map(|sum| sum.kinds(of_property)).collect() {
            Ok(given) => given,
            Err(misfit) => return Some(misfit),
        };
        let shared = given.iter().copied().reduce(Kinds::within).expect("a test has a sum");
        let outcome = match self {
            Self::Compare(_, op, _) if op.is_order() => Misfit::unless(shared.within(Kinds::ORDERED), op, &given),
            Self::Compare(_, op, _) => Misfit::unless(shared, op, &given),
            Self::Distance(distance, ..) => {
                Misfit::unless(shared.within(Kinds::stored([distance.kind()])), distance, &given)
            }
            Self::In(_, values) => {
                let listed = Kinds::stored(values.iter().map(crate::Value::kind));
                Misfit::unless(shared.within(listed), "in", &[shared, listed])
            }
            Self::Text(_, pattern) => Misfit::unless(shared.within(Kinds::TEXT), pattern, &given),
            Self::Is(..) | Self::Integer(_) => return None,
        };
        outcome.err()
    }
}
