//! The tests of property values, which stand at the leaves of the tree.

#![deny(clippy::wildcard_enum_match_arm)]

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Distance, Kind, Number, Op, Sum, Term, TextPattern, Value, ValueRef};

/// A test of values, which is false where a property is missing. `P` names a property.
///
/// It is exhaustive, as the [tree](crate::tree) is, and its variants are part of the RON format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename = "Test")]
pub enum ValueTest<P> {
    /// `left op right`.
    Compare(Term<P>, Op, Term<P>),
    /// `distance(left, right) op threshold`.
    Distance(Distance, Term<P>, Term<P>, Op, Number),
    /// `property in [values]`.
    In(P, Vec<Value>),
    /// `property is kind`, or `property is not null` without a kind.
    Is(P, Option<Kind>),
    /// `property is integer`.
    Integer(P),
    /// `left op right`, where one side or both have an offset.
    Offset(Sum<P>, Op, Sum<P>),
    /// `property =~ '..'`, `starts with`, `ends with` or `contains`.
    Text(P, TextPattern),
    /// `length(property) op bound`.
    Length(P, Op, Number),
}

impl<P> ValueTest<P> {
    /// Whether the test holds, given the properties' values.
    #[inline]
    pub fn holds<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        match self {
            Self::Compare(a, op, b) => {
                a.value(&lookup).is_some_and(|a| b.value(&lookup).is_some_and(|b| op.holds(&a, &b)))
            }
            Self::Distance(distance, a, b, op, threshold) => a
                .value(&lookup)
                .is_some_and(|a| b.value(&lookup).is_some_and(|b| distance.holds(&a, &b, *op, threshold))),
            Self::In(property, values) => {
                lookup(property).is_some_and(|found| values.iter().any(|value| value.view() == found))
            }
            Self::Is(property, kind) => {
                lookup(property).is_some_and(|found| kind.is_none_or(|kind| found.kind() == kind))
            }
            Self::Integer(property) => {
                out_of_line(&|| matches!(lookup(property), Some(ValueRef::Number(number)) if number.places() == 0))
            }
            Self::Offset(a, op, b) => out_of_line(&|| {
                let both = a.term().value(&lookup).zip(b.term().value(&lookup));
                both.is_some_and(|(first, second)| a.compares(*op, b, [&first, &second]))
            }),
            Self::Text(property, pattern) => out_of_line(&|| {
                lookup(property).and_then(|value| value.as_text()).is_some_and(|text| pattern.matches(text))
            }),
            Self::Length(property, op, bound) => out_of_line(&|| {
                let text = lookup(property).and_then(|value| value.as_text());
                text.is_some_and(|text| op.accepts(Number::from(text.chars().count() as i64).cmp(bound)))
            }),
        }
    }

    /// The same test over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> ValueTest<Q> {
        match self {
            Self::Compare(a, op, b) => ValueTest::Compare(a.map(&mut rename), *op, b.map(&mut rename)),
            Self::Distance(distance, a, b, op, threshold) => {
                ValueTest::Distance(distance.clone(), a.map(&mut rename), b.map(&mut rename), *op, threshold.clone())
            }
            Self::In(property, values) => ValueTest::In(rename(property), values.clone()),
            Self::Is(property, kind) => ValueTest::Is(rename(property), *kind),
            Self::Integer(property) => ValueTest::Integer(rename(property)),
            Self::Offset(a, op, b) => ValueTest::Offset(a.map(&mut rename), *op, b.map(&mut rename)),
            Self::Text(property, pattern) => ValueTest::Text(rename(property), pattern.clone()),
            Self::Length(property, op, bound) => ValueTest::Length(rename(property), *op, bound.clone()),
        }
    }

    /// The properties that the test reads, from left to right. There may be any number of them.
    pub fn properties(&self) -> impl Iterator<Item = &P> {
        let (terms, listed): (Option<[&Term<P>; 2]>, &[P]) = match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => (Some([a, b]), &[]),
            Self::Offset(a, _, b) => (Some([a.term(), b.term()]), &[]),
            Self::In(property, _)
            | Self::Is(property, _)
            | Self::Integer(property)
            | Self::Text(property, _)
            | Self::Length(property, ..) => (None, std::slice::from_ref(property)),
        };
        terms.into_iter().flatten().filter_map(Term::property).chain(listed)
    }

    /// The constants that the test compares values with.
    pub fn constants(&self) -> Vec<&Value> {
        match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => constants_among([a, b]),
            Self::Offset(a, _, b) => constants_among([a.term(), b.term()]),
            Self::In(_, values) => values.iter().collect(),
            Self::Is(..) | Self::Integer(_) | Self::Text(..) | Self::Length(..) => Vec::new(),
        }
    }
}

pub(crate) fn constants_among<P>(terms: [&Term<P>; 2]) -> Vec<&Value> {
    terms.into_iter().filter_map(Term::constant).collect()
}

/// Keeps a rare form out of the matcher's innermost loop.
#[inline(never)]
fn out_of_line(test: &dyn Fn() -> bool) -> bool {
    test()
}

impl<P: fmt::Display> fmt::Display for ValueTest<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare(a, op, b) => write!(f, "{a} {op} {b}"),
            Self::Distance(distance, a, b, op, threshold) => write!(f, "{distance}({a}, {b}) {op} {threshold}"),
            Self::In(property, values) => {
                write!(f, "{property} in [{}]", values.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Is(property, Some(kind)) => write!(f, "{property} is {kind}"),
            Self::Is(property, None) => write!(f, "{property} is not null"),
            Self::Integer(property) => write!(f, "{property} is integer"),
            Self::Offset(a, op, b) => write!(f, "{a} {op} {b}"),
            Self::Text(property, pattern) => write!(f, "{property} {pattern}"),
            Self::Length(property, op, bound) => write!(f, "length({property}) {op} {bound}"),
        }
    }
}
