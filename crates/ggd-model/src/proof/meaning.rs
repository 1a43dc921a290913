//! The meaning of a test on sums, as a formula over primitives.
//!
//! A property, and any part that is not linear, is a *leaf*: a value that may be missing, or of any kind. The caller
//! names each. Saved proofs rest on these formulas, so they are part of their format.

#![deny(clippy::wildcard_enum_match_arm)]

use super::{Linear, Nnf, Primitive, Quantity};
use crate::arithmetic::{Computed, Expr, Function, Operator, SumTest};
use crate::tree::{Leaves, ValueTest};
use crate::{Kind, Op, Rational, Term, Value};

type Meaning<P> = Nnf<Primitive<P>>;

/// What a magnitude measures. Dates and durations count seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// A number.
    Number,
    /// An instant.
    Date,
    /// The time between two instants.
    Duration,
}

/// One way in which a sum has a magnitude. No two cases of a sum hold together.
#[derive(Clone, Debug)]
pub struct SumCase<P> {
    /// The kinds that its leaves then have.
    pub guard: Meaning<P>,
    /// What the sum then is.
    pub scale: Scale,
    /// Its magnitude.
    pub sum: Linear<P>,
}

impl Scale {
    fn of(value: Computed<'_>) -> Option<(Self, Rational)> {
        match value {
            Computed::Number(number) => Some((Self::Number, number)),
            Computed::Date(seconds) => Some((Self::Date, seconds)),
            Computed::Duration(seconds) => Some((Self::Duration, seconds)),
            Computed::Text(_) | Computed::Boolean(_) | Computed::Other(_) => None,
        }
    }

    /// A value on this scale. What an operation makes of it tells what it makes of all, but for a divisor of zero.
    fn sample(self) -> Computed<'static> {
        match self {
            Self::Number => Computed::Number(Rational::ONE),
            Self::Date => Computed::Date(Rational::ONE),
            Self::Duration => Computed::Duration(Rational::ONE),
        }
    }

    fn kind(self) -> Option<Kind> {
        match self {
            Self::Number => Some(Kind::Number),
            Self::Date => Some(Kind::Date),
            Self::Duration => None,
        }
    }
}

impl<P: Clone> SumCase<P> {
    fn of_leaf(leaf: P, kind: Kind, scale: Scale) -> Self {
        Self { guard: Nnf::Leaf(Primitive::Is(leaf.clone(), kind), true), scale, sum: Linear::of(leaf) }
    }

    fn of_constant(value: Computed<'_>) -> Option<Self> {
        let (scale, magnitude) = Scale::of(value)?;
        Some(Self { guard: Nnf::constant(true), scale, sum: Linear::constant(magnitude) })
    }

    /// `self operator other`, if that has a value. It must be linear.
    fn combined(&self, operator: Operator, other: &Self) -> Option<Self> {
        let (scale, _) = Scale::of(operator.apply(&self.scale.sample(), &other.scale.sample())?)?;
        let left = self.sum.clone();
        let constant = |form: &Linear<P>| {
            assert!(form.terms.is_empty(), "a product of unknowns is a leaf");
            form.constant.clone()
        };
        let inverse = || Rational::ONE.checked_div(&constant(&other.sum));
        let sum = match operator {
            Operator::Add => left.plus(&other.sum),
            Operator::Subtract => left.minus(&other.sum),
            Operator::Multiply if left.terms.is_empty() => other.sum.clone().times(&left.constant),
            Operator::Multiply => left.times(&constant(&other.sum)),
            Operator::Divide => left.times(&inverse()?),
            Operator::Remainder if left.terms.is_empty() => {
                Linear::constant(left.constant.checked_rem(&constant(&other.sum))?)
            }
            Operator::Remainder => Linear::from(Quantity::Fraction(left.times(&inverse()?))).times(&other.sum.constant),
        };
        Some(Self { guard: Nnf::all([self.guard.clone(), other.guard.clone()]), scale, sum })
    }

    /// A linear function of it, if that has a value.
    fn applied(self, function: Function) -> Option<Self> {
        let (scale, factor) = Scale::of(function.apply(self.scale.sample())?)?;
        let sum = if function == Function::Abs { Quantity::Abs(self.sum).into() } else { self.sum.times(&factor) };
        Some(Self { guard: self.guard, scale, sum })
    }
}

/// A chain with more remainders is a leaf, since each nests the form one deeper.
const MOST_REMAINDERS: usize = 8;

#[doc(hidden)]
impl<L: Leaves> Expr<L> {
    /// Whether the outermost step is no linear one.
    fn is_leaf(&self) -> bool {
        let is_unknown = |sum: &Self| !sum.is_constant();
        match self {
            Self::Property(_) | Self::Total(_) => true,
            Self::Constant(_) | Self::Parameter(..) => false,
            Self::Chain(first, rest) => {
                let mut has_unknown = is_unknown(first);
                let is_beyond = rest.iter().any(|(operator, operand)| {
                    let is_unknown = is_unknown(operand);
                    let follows_unknown = has_unknown;
                    has_unknown |= is_unknown;
                    match operator {
                        Operator::Add | Operator::Subtract => false,
                        Operator::Multiply => is_unknown && follows_unknown,
                        Operator::Divide | Operator::Remainder => is_unknown,
                    }
                });
                let remainders = rest.iter().filter(|(operator, _)| *operator == Operator::Remainder).count();
                is_beyond || (has_unknown && remainders > MOST_REMAINDERS)
            }
            Self::Apply(function, argument) => {
                let is_linear = matches!(function, Function::Negate | Function::Abs) || function.seconds().is_some();
                !is_linear && is_unknown(argument)
            }
        }
    }

    /// The ways in which it is a number, a date or a duration.
    pub fn cases<P: Clone>(&self, leaf: &mut impl FnMut(&Self) -> P) -> Vec<SumCase<P>> {
        if let Some(constant) = self.constant() {
            return constant.and_then(SumCase::of_constant).into_iter().collect();
        }
        match self {
            // Its leaf is its seconds.
            Self::Apply(Function::Duration, _) => vec![SumCase::of_leaf(leaf(self), Kind::Number, Scale::Duration)],
            Self::Chain(first, rest) if !self.is_leaf() => {
                let first = first.cases(leaf);
                rest.iter().fold(first, |left, (operator, operand)| {
                    let right = operand.cases(leaf);
                    pairs(&left, &right).filter_map(|(left, right)| left.combined(*operator, right)).collect()
                })
            }
            Self::Apply(function, argument) if !self.is_leaf() => {
                argument.cases(leaf).into_iter().filter_map(|case| case.applied(*function)).collect()
            }
            Self::Property(_) | Self::Total(_) | Self::Chain(..) | Self::Apply(..) => {
                cases_of(&Term::Property(leaf(self)))
            }
            Self::Constant(_) | Self::Parameter(..) => unreachable!("a constant was evaluated above"),
        }
    }

    fn operand<P: Clone>(&self, leaf: &mut impl FnMut(&Self) -> P) -> Operand<P> {
        if let Some(value) = self.constant().flatten().and_then(|constant| constant.to_value()) {
            Operand::from(Term::Constant(value))
        } else if self.is_leaf() && !matches!(self, Self::Apply(Function::Duration, _)) {
            Operand::from(Term::Property(leaf(self)))
        } else {
            Operand { term: None, cases: self.cases(leaf) }
        }
    }
}

fn cases_of<P: Clone>(term: &Term<P>) -> Vec<SumCase<P>> {
    match term {
        Term::Property(leaf) => vec![
            SumCase::of_leaf(leaf.clone(), Kind::Number, Scale::Number),
            SumCase::of_leaf(leaf.clone(), Kind::Date, Scale::Date),
        ],
        Term::Constant(value) => SumCase::of_constant(value.view().into()).into_iter().collect(),
    }
}

fn pairs<'c, T>(left: &'c [T], right: &'c [T]) -> impl Iterator<Item = (&'c T, &'c T)> {
    left.iter().flat_map(move |left| right.iter().map(move |right| (left, right)))
}

/// A side of a test.
struct Operand<P> {
    /// It may be of any kind if it is a term. Otherwise it has a value only in its cases.
    term: Option<Term<P>>,
    cases: Vec<SumCase<P>>,
}

impl<P: Clone> From<Term<P>> for Operand<P> {
    fn from(term: Term<P>) -> Self {
        Self { cases: cases_of(&term), term: Some(term) }
    }
}

impl<P: Clone> Operand<P> {
    /// That it has a value of a kind, or without one any value.
    fn is(&self, kind: Option<Kind>) -> Meaning<P> {
        match &self.term {
            Some(Term::Property(leaf)) => ValueTest::Is(leaf.clone(), kind).meaning(),
            Some(Term::Constant(value)) => Nnf::constant(kind.is_none_or(|kind| value.kind() == kind)),
            None => {
                let fitting = self.cases.iter().filter(|case| kind.is_none() || case.scale.kind() == kind);
                Nnf::any(fitting.map(|case| case.guard.clone()))
            }
        }
    }

    fn compared(&self, op: Op, other: &Self) -> Meaning<P> {
        if let (Some(a), Some(b)) = (&self.term, &other.term) {
            ValueTest::Compare(a.clone(), op, b.clone()).meaning()
        } else if op == Op::Ne {
            Nnf::all([self.is(None), other.is(None), self.compared(Op::Eq, other).negated()])
        } else {
            self.with_difference(other, |_, difference| difference.compared(op))
        }
    }

    /// That the two are on one scale, and that something holds of that scale and their difference.
    fn with_difference(&self, other: &Self, holds: impl Fn(Scale, Linear<P>) -> Meaning<P>) -> Meaning<P> {
        let alike = pairs(&self.cases, &other.cases).filter(|(a, b)| a.scale == b.scale);
        Nnf::any(
            alike.map(|(a, b)| {
                Nnf::all([a.guard.clone(), b.guard.clone(), holds(a.scale, a.sum.clone().minus(&b.sum))])
            }),
        )
    }

    fn is_integer(&self) -> Meaning<P> {
        if let Some(Term::Property(leaf)) = &self.term {
            return ValueTest::Integer(leaf.clone()).meaning();
        }
        Nnf::any(self.cases.iter().filter(|case| case.scale == Scale::Number).map(|case| {
            Nnf::all([case.guard.clone(), Linear::from(Quantity::Fraction(case.sum.clone())).compared(Op::Eq)])
        }))
    }
}

#[doc(hidden)]
impl<L: Leaves> SumTest<L> {
    /// Whether all its leaves are properties.
    pub fn is_linear(&self) -> bool {
        let mut is_linear = true;
        let mut note = |part: &Expr<L>| is_linear &= matches!(part, Expr::Property(_)) || !part.is_leaf();
        self.sums().for_each(|sum| sum.for_each(&mut note));
        is_linear
    }

    /// Whether it has a [meaning over its properties](Self::direct_meaning).
    pub fn is_direct(&self) -> bool {
        self.is_linear() || self.simplified().is_some()
    }

    /// Its meaning over its properties alone, if it is linear, or a simpler test says the same.
    pub fn direct_meaning(&self) -> Option<Meaning<L::Property>> {
        if let Some(simpler) = self.simplified() {
            return Some(simpler.meaning());
        }
        let mut property = |leaf: &Expr<L>| {
            let Expr::Property(property) = leaf else { unreachable!("a linear test has no other leaves") };
            property.clone()
        };
        self.is_linear().then(|| self.meaning(&mut property))
    }

    /// A formula that is true exactly when the test is.
    pub fn meaning<P: Clone>(&self, leaf: &mut impl FnMut(&Expr<L>) -> P) -> Meaning<P> {
        match self {
            Self::Compare(a, op, b) => a.operand(leaf).compared(*op, &b.operand(leaf)),
            Self::Distance(distance, a, b, op, threshold) => {
                let [a, b] = [a, b].map(|side| side.operand(leaf));
                if let (Some(a), Some(b)) = (&a.term, &b.term) {
                    return ValueTest::Distance(distance.clone(), a.clone(), b.clone(), *op, threshold.clone())
                        .meaning();
                }
                let limit = Linear::constant(Rational::from(&distance.as_magnitude(threshold)));
                a.with_difference(&b, |scale, difference| match scale.kind() == Some(distance.kind()) {
                    true => Linear::from(Quantity::Abs(difference)).minus(&limit).compared(*op),
                    false => Nnf::constant(false),
                })
            }
            Self::In(sum, values) => {
                let sum = sum.operand(leaf);
                let equals = |value: &Value| sum.compared(Op::Eq, &Term::Constant(value.clone()).into());
                Nnf::any(values.iter().map(equals))
            }
            Self::Is(sum, kind) => sum.operand(leaf).is(*kind),
            Self::Integer(sum) => sum.operand(leaf).is_integer(),
            Self::Text(sum, pattern) => match sum.operand(leaf).term {
                Some(Term::Property(leaf)) => ValueTest::Text(leaf, pattern.clone()).meaning(),
                Some(Term::Constant(value)) => {
                    Nnf::constant(value.view().as_text().is_some_and(|text| pattern.matches(text)))
                }
                None => Nnf::constant(false),
            },
        }
    }
}
