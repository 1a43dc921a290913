//! The released view of the [tree](crate::tree). It never grows: a form that it lacks stands in [`Test::Formula`].
//!
//! So a program that does not know a form meets a test that it does not know, and never a weaker rule. An edge that has
//! several labels, or no direction, has such a test beside it.

#![deny(clippy::wildcard_enum_match_arm)]

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::formula::Formula;
use crate::tree::{Leaves, Tree, ValueTest};
use crate::value_test::constants_among;
use crate::{Applied, Distance, Kind, Number, Op, Property, Sum, Term, TextPattern, Value, ValueRef, Var};

/// One conjunct of a `where` clause. `V` names a variable. [`Self::view`] takes it apart, whatever its form.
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
    /// Anything else: `or`, `not`, a nested pattern, an id, a test of sums, or an edge with several labels, no direction or a `*`.
    /// [`Condition::view`] tells which. It is serialized only as part of its rule.
    #[serde(skip)]
    Formula(Applied<P>),
}

impl<P> Test<P> {
    /// Whether the properties' values show that the test holds. That is false too where they cannot tell, as of a
    /// [`Self::Formula`] that asks for a label or an edge; [`Self::truth`] tells the two cases apart.
    pub fn holds<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> bool {
        self.truth(lookup) == Some(true)
    }

    /// Whether the test holds, given the properties' values, or `None` if it takes a graph to tell.
    pub fn truth<'a>(&'a self, lookup: impl Fn(&P) -> Option<ValueRef<'a>>) -> Option<bool> {
        match self.converted(|property| property) {
            Ok(test) => Some(test.holds(|property| lookup(property))),
            Err(applied) => applied.truth(&lookup),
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
        let (terms, listed): (Option<[&Term<P>; 2]>, &[P]) = match self {
            Self::Formula(applied) => (None, applied.properties()),
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => (Some([a, b]), &[]),
            Self::Offset(a, _, b) => (Some([a.term(), b.term()]), &[]),
            Self::In(read, _)
            | Self::Is(read, _)
            | Self::Integer(read)
            | Self::Text(read, _)
            | Self::Length(read, ..) => (None, std::slice::from_ref(read)),
        };
        terms.into_iter().flatten().filter_map(Term::property).chain(listed)
    }

    /// The constants that the test compares values with.
    pub fn constants(&self) -> Vec<&Value> {
        match self {
            Self::Formula(applied) => applied.formula().constants(),
            Self::Compare(a, _, b) | Self::Distance(_, a, b, ..) => constants_among([a, b]),
            Self::Offset(a, _, b) => constants_among([a.term(), b.term()]),
            Self::In(_, values) => values.iter().collect(),
            Self::Is(..) | Self::Integer(_) | Self::Text(..) | Self::Length(..) => Vec::new(),
        }
    }

    /// The test as the tree has it, unless it is a formula.
    #[doc(hidden)]
    pub fn value_test(&self) -> Option<ValueTest<P>>
    where
        P: Clone,
    {
        self.converted(P::clone).ok()
    }

    fn converted<'t, Q>(&'t self, rename: impl Fn(&'t P) -> Q) -> Result<ValueTest<Q>, &'t Applied<P>> {
        Ok(match self {
            Self::Compare(a, op, b) => ValueTest::Compare(a.map(&rename), *op, b.map(&rename)),
            Self::Distance(distance, a, b, op, limit) => {
                ValueTest::Distance(distance.clone(), a.map(&rename), b.map(&rename), *op, limit.clone())
            }
            Self::In(property, values) => ValueTest::In(rename(property), values.clone()),
            Self::Is(property, kind) => ValueTest::Is(rename(property), *kind),
            Self::Integer(property) => ValueTest::Integer(rename(property)),
            Self::Offset(a, op, b) => ValueTest::Offset(a.map(&rename), *op, b.map(&rename)),
            Self::Text(property, pattern) => ValueTest::Text(rename(property), pattern.clone()),
            Self::Length(property, op, bound) => ValueTest::Length(rename(property), *op, bound.clone()),
            Self::Formula(applied) => return Err(applied),
        })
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
            Self::Same(..) | Self::Distinct(..) => None,
        }
    }

    /// The variables that the condition mentions, but for those that a nested pattern brings.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        let (pair, test, applied) = match self {
            Self::Same(a, b) | Self::Distinct(a, b) => (Some([a, b]), None, None),
            Self::Test(Test::Formula(applied)) => (None, None, Some(applied)),
            Self::Test(test) => (None, Some(test), None),
        };
        let owners = test.into_iter().flat_map(Test::properties).map(|property| &property.var);
        let outer = applied.into_iter().flat_map(Applied::variables).map(|(_, var)| var);
        pair.into_iter().flatten().chain(owners).chain(outer)
    }

    /// The tree of a condition that has a form of its own here, and otherwise its formula.
    pub(crate) fn plain<L>(&self) -> Result<Tree<L>, &Applied<Property<V>>>
    where
        V: Clone,
        L: Leaves<Var = V, Property = Property<V>>,
    {
        Ok(match self {
            Self::Test(test) => Tree::Test(test.converted(Property::clone)?),
            Self::Same(a, b) => Tree::Same(a.clone(), b.clone()),
            Self::Distinct(a, b) => Tree::Distinct(a.clone(), b.clone()),
        })
    }

    /// The condition for a tree whose form is released, and otherwise that tree.
    pub(crate) fn released<L>(tree: Tree<L>) -> Result<Self, Tree<L>>
    where
        L: Leaves<Var = V, Property = Property<V>>,
    {
        let test = match tree {
            Tree::Same(a, b) => return Ok(Self::Same(a, b)),
            Tree::Distinct(a, b) => return Ok(Self::Distinct(a, b)),
            Tree::Test(test) => test,
            Tree::Not(_)
            | Tree::All(_)
            | Tree::Any(_)
            | Tree::Count(..)
            | Tree::Exists(_)
            | Tree::Id(..)
            | Tree::Labelled(..)
            | Tree::Joins(..)
            | Tree::Reaches(..)
            | Tree::Computed(_) => return Err(tree),
        };
        Ok(Self::Test(match test {
            ValueTest::Compare(a, op, b) => Test::Compare(a, op, b),
            ValueTest::Distance(distance, a, b, op, threshold) => Test::Distance(distance, a, b, op, threshold),
            ValueTest::In(property, values) => Test::In(property, values),
            ValueTest::Is(property, kind) => Test::Is(property, kind),
            ValueTest::Integer(property) => Test::Integer(property),
            ValueTest::Offset(a, op, b) => Test::Offset(a, op, b),
            ValueTest::Text(property, pattern) => Test::Text(property, pattern),
            ValueTest::Length(property, op, bound) => Test::Length(property, op, bound),
        }))
    }
}

/// The way to the tree, for the other crates of `ggd`. A formula has the variables of the rule that it was made for.
#[doc(hidden)]
impl Condition {
    /// The tree, which is made anew if the condition is no [`Test::Formula`].
    pub fn tree(&self) -> Cow<'_, Formula> {
        self.plain().map_or_else(|applied| Cow::Borrowed(applied.formula()), Cow::Owned)
    }

    /// The tree, if the condition is a [`Test::Formula`].
    pub fn formula(&self) -> Option<&Formula> {
        if let Self::Test(Test::Formula(applied)) = self { Some(applied.formula()) } else { None }
    }
}

impl From<Formula> for Condition {
    fn from(formula: Formula) -> Self {
        Self::released(formula).unwrap_or_else(|formula| Self::Test(Test::Formula(Applied::new(formula))))
    }
}

impl<P: fmt::Display> fmt::Display for Test<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.converted(|property| property) {
            Ok(test) => test.fmt(f),
            // Only its condition knows the variables' names.
            Err(applied) => write!(f, "formula({})", crate::syntax::joined(applied.properties(), ", ")),
        }
    }
}
