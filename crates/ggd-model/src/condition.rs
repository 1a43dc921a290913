//! Conditions on the values and identities of matched elements.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Distance, Kind, Name, Number, Quoted, Value, ValueRef, Var};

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

/// A test of values, which is false where a property is missing. `P` names a property.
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
}

/// A property or a constant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Term<P> {
    /// The value of a property.
    Property(P),
    /// A literal.
    Constant(Value),
}

/// `var.key`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Property<V = Var> {
    /// The element.
    pub var: V,
    /// The key.
    pub key: Name,
}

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

impl<P> Term<P> {
    /// The same term over other names for properties.
    pub fn map<Q>(&self, rename: impl FnOnce(&P) -> Q) -> Term<Q> {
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

impl<P> Test<P> {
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
        }
    }

    /// The properties that the test reads.
    pub fn properties(&self) -> impl Iterator<Item = &P> {
        let both = match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => [a.property(), b.property()],
            Self::In(property, _) | Self::Is(property, _) => [Some(property), None],
        };
        both.into_iter().flatten()
    }

    /// The constants that the test compares values with.
    pub fn constants(&self) -> Vec<&Value> {
        match self {
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => {
                a.constant().into_iter().chain(b.constant()).collect()
            }
            Self::In(_, values) => values.iter().collect(),
            Self::Is(..) => Vec::new(),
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

    /// The variables that the condition mentions.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        let both = match self {
            Self::Same(a, b) | Self::Distinct(a, b) => [Some(a), Some(b)],
            Self::Test(test) => {
                let mut variables = test.properties().map(|property| &property.var);
                [variables.next(), variables.next()]
            }
        };
        both.into_iter().flatten()
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::SPELLINGS.iter().find(|(_, op)| op == self).map_or("", |(text, _)| text))
    }
}

impl<V: AsRef<str>> fmt::Display for Property<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Quoted(self.var.as_ref()), Quoted(&self.key))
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
        }
    }
}

impl<V: AsRef<str>> fmt::Display for Condition<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Test(test) => test.fmt(f),
            Self::Same(a, b) => write!(f, "{} = {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
            Self::Distinct(a, b) => write!(f, "{} != {}", Quoted(a.as_ref()), Quoted(b.as_ref())),
        }
    }
}
