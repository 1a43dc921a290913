//! Finds the tests of sums that a [`ValueTest`] or a count says too. Those have joins and faster theories.

use super::{Aggregate, Computed, Expr, Function, Operator, Returned, SumTest};
use crate::tree::{Leaves, Tree, ValueTest};
use crate::{Date, Number, Op, Rational, Sum, Term, Value};

/// Which constants are taken as such.
#[derive(Clone, Copy)]
enum Constants {
    /// Only literals, so that the text stays as it is.
    Literal,
    /// Parameters and sums of constants too.
    Folded,
}

impl<L: Leaves> SumTest<L> {
    /// The test of values that means the same once constants are worked out, as for `x.due < $now - 30 days`.
    pub fn simplified(&self) -> Option<ValueTest<L::Property>> {
        self.value_test(Constants::Folded).filter(|test| crate::bind::check_kinds(test, 0).is_ok())
    }

    /// The condition as a rule holds it: in a simpler form, if one is written the same way.
    pub fn into_tree(self) -> Tree<L> {
        if let Some(test) = self.value_test(Constants::Literal) {
            return Tree::Test(test);
        }
        match self.measured(Constants::Literal) {
            Some((Expr::Total(total), op, bound)) if matches!(total.returns, Returned::Match) => {
                debug_assert_eq!(total.aggregate, Aggregate::Count, "any other total returns a value");
                Tree::Count(total.pattern.clone(), op, bound)
            }
            _ => self.into(),
        }
    }

    /// If it compares a sum with a number, that comparison with the number on the right.
    fn measured(&self, constants: Constants) -> Option<(&Expr<L>, Op, Number)> {
        let Self::Compare(a, op, b) = self else { return None };
        let as_written = b.number(constants).map(|bound| (a, *op, bound));
        as_written.or_else(|| Some((b, op.flipped(), a.number(constants)?)))
    }

    fn value_test(&self, constants: Constants) -> Option<ValueTest<L::Property>> {
        if let Some((Expr::Apply(Function::Length, text), op, bound)) = self.measured(constants) {
            return Some(ValueTest::Length(text.as_property()?, op, bound));
        }
        Some(match self {
            Self::Compare(a, op, b) => match (a.offset(constants)?, b.offset(constants)?) {
                (Sum::Plain(a), Sum::Plain(b)) => ValueTest::Compare(a, *op, b),
                (a, b) => ValueTest::Offset(a, *op, b),
            },
            Self::Distance(distance, a, b, op, threshold) => {
                ValueTest::Distance(distance.clone(), a.term(constants)?, b.term(constants)?, *op, threshold.clone())
            }
            Self::In(sum, values) => ValueTest::In(sum.as_property()?, values.clone()),
            Self::Is(sum, kind) => ValueTest::Is(sum.as_property()?, *kind),
            Self::Integer(sum) => ValueTest::Integer(sum.as_property()?),
            Self::Text(sum, pattern) => ValueTest::Text(sum.as_property()?, pattern.clone()),
        })
    }
}

impl<L: Leaves> Expr<L> {
    fn as_property(&self) -> Option<L::Property> {
        if let Self::Property(property) = self { Some(property.clone()) } else { None }
    }

    fn literal(&self, constants: Constants) -> Option<Value> {
        match (self, constants) {
            (Self::Constant(value), _) => Some(value.clone()),
            (_, Constants::Literal) => None,
            (_, Constants::Folded) => self.constant()??.to_value(),
        }
    }

    fn number(&self, constants: Constants) -> Option<Number> {
        if let Value::Number(number) = self.literal(constants)? { Some(number) } else { None }
    }

    /// The days in it, if it is a constant duration.
    fn days(&self, constants: Constants) -> Option<Number> {
        if let Self::Apply(Function::Days, amount) = self {
            return amount.number(constants);
        }
        let (Constants::Folded, Computed::Duration(seconds)) = (constants, self.constant()??) else { return None };
        (&seconds / &Rational::from(i64::from(Date::DAY))).to_number()
    }

    fn term(&self, constants: Constants) -> Option<Term<L::Property>> {
        self.as_property().map(Term::Property).or_else(|| self.literal(constants).map(Term::Constant))
    }

    fn offset(&self, constants: Constants) -> Option<Sum<L::Property>> {
        if let Some(term) = self.term(constants) {
            return Some(Sum::Plain(term));
        }
        let Self::Chain(first, rest) = self else { return None };
        let [(operator @ (Operator::Add | Operator::Subtract), amount)] = &rest[..] else { return None };
        let signed = |amount: Number| if *operator == Operator::Add { amount } else { -&amount };
        let term = first.term(constants)?;
        match amount.number(constants) {
            Some(number) => Some(Sum::Plus(term, signed(number))),
            None => Some(Sum::PlusDays(term, signed(amount.days(constants)?))),
        }
    }
}
