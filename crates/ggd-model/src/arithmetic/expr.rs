//! The tree of a sum, and its folds.

use serde::{Deserialize, Serialize};

use super::{Aggregate, Function, Operator};
use crate::tree::{Leaf, Leaves, Scoped, Translate, Tree};
use crate::{Name, Value, Var};

/// A sum, which may have no value. Its variants are part of the RON format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(bound(
    serialize = "L: Leaves<Var: Serialize, Property: Serialize, Pattern: Serialize>",
    deserialize = "L: Leaves<Var: Deserialize<'de>, Property: Deserialize<'de>, Pattern: Deserialize<'de>>"
))]
pub enum Expr<L: Leaves> {
    /// The value of a property.
    Property(L::Property),
    /// A literal.
    Constant(Value),
    /// `$name`, which means what its value does as a literal.
    Parameter(Name, Value),
    /// Operators that bind equally tightly, applied from the left: `a + b - c`, or `a * b / c`.
    Chain(Box<Self>, Vec<(Operator, Self)>),
    /// A function, a unit, or `-` before an operand.
    Apply(Function, Box<Self>),
    /// A total over the matches of a pattern.
    Total(Box<Total<L>>),
}

/// `aggregate { pattern return distinct .. }`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(
    serialize = "L: Leaves<Var: Serialize, Property: Serialize, Pattern: Serialize>",
    deserialize = "L: Leaves<Var: Deserialize<'de>, Property: Deserialize<'de>, Pattern: Deserialize<'de>>"
))]
pub struct Total<L: Leaves> {
    /// What it makes of its members.
    pub aggregate: Aggregate,
    /// The pattern.
    pub pattern: L::Pattern,
    /// Whether each value or element is a member only once.
    pub distinct: bool,
    /// The member that a match gives. It sees the pattern's own variables.
    pub returns: Returned<L>,
}

/// What a match gives to a total. Only a count takes anything but a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(bound(
    serialize = "L: Leaves<Var: Serialize, Property: Serialize, Pattern: Serialize>",
    deserialize = "L: Leaves<Var: Deserialize<'de>, Property: Deserialize<'de>, Pattern: Deserialize<'de>>"
))]
pub enum Returned<L: Leaves> {
    /// Itself: the count has no `return`.
    Match,
    /// The element of a variable.
    Element(L::Var),
    /// The value of a sum, if that has one.
    Value(Expr<L>),
}

impl<L: Leaves> Expr<L> {
    /// The sums directly within it, which for a total is what that returns.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[(Operator, Self)]) = match self {
            Self::Property(_) | Self::Constant(_) | Self::Parameter(..) => (None, &[]),
            Self::Chain(first, rest) => (Some(first), rest),
            Self::Apply(_, argument) => (Some(argument), &[]),
            Self::Total(total) => (if let Returned::Value(sum) = &total.returns { Some(sum) } else { None }, &[]),
        };
        first.into_iter().chain(rest.iter().map(|(_, operand)| operand))
    }

    /// Visits it and then each sum within it, but for those in the conditions of a total's pattern.
    pub fn for_each<'t>(&'t self, visit: &mut impl FnMut(&'t Self)) {
        visit(self);
        self.operands().for_each(|operand| operand.for_each(visit));
    }

    /// Whether it or one of the sums that [`Self::for_each`] visits passes a test.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().any(|operand| operand.has(test))
    }

    /// Whether it reads nothing from a graph.
    pub fn is_constant(&self) -> bool {
        !self.has(&|sum| matches!(sum, Self::Property(_) | Self::Total(_)))
    }

    /// Visits its outermost totals.
    pub fn for_each_total_mut(&mut self, visit: &mut impl FnMut(&mut Total<L>)) {
        match self {
            Self::Property(_) | Self::Constant(_) | Self::Parameter(..) => {}
            Self::Chain(first, rest) => {
                first.for_each_total_mut(visit);
                rest.iter_mut().for_each(|(_, operand)| operand.for_each_total_mut(visit));
            }
            Self::Apply(_, argument) => argument.for_each_total_mut(visit),
            Self::Total(total) => visit(total),
        }
    }

    /// The same sum with its leaves translated.
    pub fn translated<M: Leaves>(&self, with: &mut impl Translate<L, M>) -> Expr<M> {
        match self {
            Self::Property(property) => Expr::Property(with.property(property)),
            Self::Constant(value) => Expr::Constant(value.clone()),
            Self::Parameter(name, value) => Expr::Parameter(name.clone(), value.clone()),
            Self::Chain(first, rest) => Expr::Chain(
                Box::new(first.translated(with)),
                rest.iter().map(|(operator, operand)| (*operator, operand.translated(with))).collect(),
            ),
            Self::Apply(function, argument) => Expr::Apply(*function, Box::new(argument.translated(with))),
            Self::Total(total) => Expr::Total(Box::new(with.total(total))),
        }
    }

    /// Visits each leaf from left to right. A total has its pattern, and then the leaves of what it returns.
    pub fn for_each_leaf<'t>(&'t self, visit: &mut impl FnMut(Leaf<'t, L>)) {
        self.for_each(&mut |sum| match sum {
            Self::Property(property) => visit(Leaf::Property(property)),
            Self::Total(total) => {
                visit(Leaf::Pattern(&total.pattern));
                if let Returned::Element(var) = &total.returns {
                    visit(Leaf::Var(var));
                }
            }
            Self::Constant(_) | Self::Parameter(..) | Self::Chain(..) | Self::Apply(..) => {}
        });
    }

    /// What its outermost form is called, unless that is linear in its operands.
    pub(super) fn form(&self) -> Option<&'static str> {
        match self {
            Self::Property(_) | Self::Constant(_) | Self::Parameter(..) => None,
            Self::Chain(first, rest) => {
                let mut is_constant = first.is_constant();
                rest.iter().find_map(|(operator, operand)| {
                    let was_constant = is_constant;
                    is_constant &= operand.is_constant();
                    match operator {
                        Operator::Multiply if !was_constant && !operand.is_constant() => Some("a product"),
                        Operator::Divide if !operand.is_constant() => Some("a quotient"),
                        Operator::Remainder if !is_constant => Some("a remainder"),
                        Operator::Add
                        | Operator::Subtract
                        | Operator::Multiply
                        | Operator::Divide
                        | Operator::Remainder => None,
                    }
                })
            }
            Self::Apply(function, argument) => {
                (Function::CALLED.contains(function) && !argument.is_constant()).then(|| function.name())
            }
            Self::Total(total) => Some(total.aggregate.name()),
        }
    }
}

impl<L: Leaves> Total<L> {
    /// The same total over a pattern that has been translated already.
    pub fn over<M: Leaves>(&self, pattern: M::Pattern, with: &mut impl Translate<L, M>) -> Total<M> {
        let returns = match &self.returns {
            Returned::Match => Returned::Match,
            Returned::Element(var) => Returned::Element(with.var(var)),
            Returned::Value(sum) => Returned::Value(sum.translated(with)),
        };
        Total { aggregate: self.aggregate, pattern, distinct: self.distinct, returns }
    }
}

impl<L: Scoped> Total<L> {
    /// The variables from outside on which its value depends, ascending.
    pub fn frontier(&self) -> Vec<Var> {
        Tree::from(super::SumTest::Is(Expr::Total(Box::new(self.clone())), None)).distinct_variables()
    }
}
