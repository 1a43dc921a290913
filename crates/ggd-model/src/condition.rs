//! Conditions on the values and identities of matched elements.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Applied, Distance, Kind, Name, Number, Quoted, Sum, TextPattern, Value, ValueRef, Var};
use crate::{Op, Term};

/// One conjunct of a `where` clause. `V` names a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Condition<V = Var> {
    /// A test of property values.
    Test(Test<Property<V>>),
    /// `a = b`: the variables bind one element.
    Same(V, V),
    /// `a != b`: the variables bind two elements.
    Distinct(V, V),
}

/// A test of values, which is false where a property is missing, or a formula. `P` names a property.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Test<P> {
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
    /// Anything else: `or`, `not`, a nested pattern, an id, or an edge with several labels, no direction or a `*`.
    /// It is serialized only as part of its rule.
    #[serde(skip)]
    Formula(Applied<P>),
}

/// `var.key`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Property<V = Var> {
    /// The element.
    pub var: V,
    /// The key.
    pub key: Name,
}

impl<P> Test<P> {
    /// Whether the test holds, given the properties' values.
    ///
    /// # Panics
    ///
    /// If it is a [`Self::Formula`] whose truth takes more than values, such as a label or an edge.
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
            _ => self.holds_rarely(&lookup),
        }
    }

    /// The other forms stay out of the matcher's innermost loop.
    fn holds_rarely<'a>(&'a self, lookup: &dyn Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        let text = |property: &P| lookup(property)?.as_text();
        match self {
            Self::Integer(property) => matches!(lookup(property), Some(ValueRef::Number(own)) if own.places() == 0),
            Self::Offset(a, op, b) => {
                let both = a.term().value(lookup).zip(b.term().value(lookup));
                both.is_some_and(|(first, second)| a.compares(*op, b, [&first, &second]))
            }
            Self::Text(property, pattern) => text(property).is_some_and(|text| pattern.matches(text)),
            Self::Length(property, op, bound) => {
                text(property).is_some_and(|text| op.accepts(Number::from(text.chars().count() as i64).cmp(bound)))
            }
            Self::Formula(applied) => applied.holds(lookup),
            Self::Compare(..) | Self::Distance(..) | Self::In(..) | Self::Is(..) => unreachable!("`holds` knows these"),
        }
    }

    /// The same test over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> Test<Q> {
        match self {
            Self::Compare(a, op, b) => Test::Compare(a.map(&mut rename), *op, b.map(&mut rename)),
            Self::Distance(distance, a, b, op, threshold) => {
                Test::Distance(distance.clone(), a.map(&mut rename), b.map(&mut rename), *op, threshold.clone())
            }
            Self::In(property, values) => Test::In(rename(property), values.clone()),
            Self::Is(property, kind) => Test::Is(rename(property), *kind),
            Self::Integer(property) => Test::Integer(rename(property)),
            Self::Offset(a, op, b) => Test::Offset(a.map(&mut rename), *op, b.map(&mut rename)),
            Self::Text(property, pattern) => Test::Text(rename(property), pattern.clone()),
            Self::Length(property, op, bound) => Test::Length(rename(property), *op, bound.clone()),
            Self::Formula(applied) => Test::Formula(applied.map(rename)),
        }
    }

    /// The properties that the test reads.
    pub fn properties(&self) -> impl Iterator<Item = &P> {
        let both = match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => [a.property(), b.property()],
            Self::Offset(a, _, b) => [a.term().property(), b.term().property()],
            Self::In(own, _) | Self::Is(own, _) | Self::Integer(own) | Self::Text(own, _) | Self::Length(own, ..) => {
                [Some(own), None]
            }
            Self::Formula(_) => [None, None],
        };
        both.into_iter().flatten().chain(if let Self::Formula(applied) = self { applied.properties() } else { &[] })
    }

    /// The constants that the test compares values with.
    pub fn constants(&self) -> Vec<&Value> {
        match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => {
                a.constant().into_iter().chain(b.constant()).collect()
            }
            Self::In(_, values) => values.iter().collect(),
            Self::Offset(a, _, b) => a.term().constant().into_iter().chain(b.term().constant()).collect(),
            Self::Is(..) | Self::Integer(_) | Self::Text(..) | Self::Length(..) => Vec::new(),
            Self::Formula(applied) => {
                applied.formula().conditions().iter().filter_map(Condition::test).flat_map(Test::constants).collect()
            }
        }
    }
}

impl<V> Property<V> {
    /// The same key of another variable.
    pub fn map<W>(&self, rename: impl FnOnce(&V) -> W) -> Property<W> {
        Property { var: rename(&self.var), key: self.key.clone() }
    }
}

impl<V> Condition<V> {
    /// The same condition over other names for variables.
    pub fn map<W>(&self, mut rename: impl FnMut(&V) -> W) -> Condition<W> {
        match self {
            Self::Test(test) => Condition::Test(test.map(|property| property.map(&mut rename))),
            Self::Same(a, b) => Condition::Same(rename(a), rename(b)),
            Self::Distinct(a, b) => Condition::Distinct(rename(a), rename(b)),
        }
    }

    /// The test, unless the condition is about identity.
    pub fn test(&self) -> Option<&Test<Property<V>>> {
        match self {
            Self::Test(test) => Some(test),
            _ => None,
        }
    }

    /// The variables that the condition mentions, but for those that a nested pattern brings.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        let (both, applied) = match self {
            Self::Same(a, b) | Self::Distinct(a, b) => ([Some(a), Some(b)], None),
            Self::Test(Test::Formula(applied)) => ([None, None], Some(applied)),
            Self::Test(test) => {
                let mut variables = test.properties().map(|property| &property.var);
                ([variables.next(), variables.next()], None)
            }
        };
        both.into_iter().flatten().chain(applied.into_iter().flat_map(Applied::elements).map(|(_, own)| &own.var))
    }
}

impl<V: AsRef<str>> fmt::Display for Property<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Quoted(self.var.as_ref()), Quoted(&self.key))
    }
}

impl<P: fmt::Display> fmt::Display for Test<P> {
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
            // Only its condition knows the variables' names.
            Self::Formula(applied) => write!(f, "formula({})", crate::syntax::joined(applied.properties(), ", ")),
        }
    }
}

impl<V: AsRef<str>> fmt::Display for Condition<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Test(Test::Formula(_)) => {
                let named = self.map(|var| Name::from(var.as_ref()));
                let mut scope = named.variables().cloned().collect();
                crate::written::Expression::of(named, &mut scope).fmt(f)
            }
            Self::Test(test) => test.fmt(f),
            Self::Same(a, b) => write!(f, "{} = {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
            Self::Distinct(a, b) => write!(f, "{} != {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
        }
    }
}
