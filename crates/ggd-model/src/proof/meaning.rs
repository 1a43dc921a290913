//! The meaning of a test on sums, as a formula over primitives.
//!
//! A part that is not linear is a [derived value](super::derived), which stands where a property may. The caller names
//! each. Saved proofs rest on these formulas, so they are part of their format.

#![deny(clippy::wildcard_enum_match_arm)]

use serde::{Deserialize, Serialize};

use super::derived::{DatePart, Derived, Matches, Operands, Returns, TextFunction};
use super::{Linear, Nnf, Primitive, Quantity};
use crate::arithmetic::{Computed, Expr, Function, Operator, Returned, SumTest, Total};
use crate::tree::{Leaves, ValueTest};
use crate::{Kind, Op, Rational, Term, Value, Var};

type Meaning<P> = Nnf<Primitive<P>>;

/// What a magnitude measures. Dates and durations count seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    pub(super) fn of_leaf(leaf: P, kind: Kind, scale: Scale) -> Self {
        Self { guard: Nnf::Leaf(Primitive::Is(leaf.clone(), kind), true), scale, sum: Linear::of(leaf) }
    }

    fn of_constant(value: Computed<'_>) -> Option<Self> {
        let (scale, magnitude) = Scale::of(value)?;
        Some(Self { guard: Nnf::constant(true), scale, sum: Linear::constant(magnitude) })
    }

    /// A linear function of it, if that has a value.
    fn applied(self, function: Function) -> Option<Self> {
        let (scale, factor) = Scale::of(function.apply(self.scale.sample())?)?;
        let sum = if function == Function::Abs { Quantity::Abs(self.sum).into() } else { self.sum.times(&factor) };
        Some(Self { guard: self.guard, scale, sum })
    }

    /// `self operator other`, if that has a value. Unless it `may_nest`, a remainder is derived whatever its divisor.
    fn combined(
        &self,
        operator: Operator,
        other: &Self,
        may_nest: bool,
        derived: &mut impl FnMut(Derived<P>) -> P,
    ) -> Option<Self> {
        let (scale, _) = Scale::of(operator.apply(&self.scale.sample(), &other.scale.sample())?)?;
        let left = self.sum.clone();
        let both = || [self.sum.clone(), other.sum.clone()];
        let mut guards = vec![self.guard.clone(), other.guard.clone()];
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            guards.push(other.sum.compared(Op::Ne));
        }
        let constant = other.sum.terms.is_empty().then_some(&other.sum.constant);
        let sum = match (operator, constant) {
            (Operator::Add, _) => left.plus(&other.sum),
            (Operator::Subtract, _) => left.minus(&other.sum),
            (Operator::Multiply, Some(factor)) => left.times(factor),
            (Operator::Multiply, None) if left.terms.is_empty() => other.sum.clone().times(&left.constant),
            (Operator::Multiply, None) => Linear::of(derived(Derived::Product(both()))),
            (Operator::Divide, Some(divisor)) => left.times(&Rational::ONE.checked_div(divisor)?),
            (Operator::Divide, None) => Linear::of(derived(Derived::Quotient(both()))),
            (Operator::Remainder, Some(divisor)) if left.terms.is_empty() => {
                Linear::constant(left.constant.checked_rem(divisor)?)
            }
            (Operator::Remainder, Some(divisor)) if may_nest => {
                Linear::from(Quantity::Fraction(left.times(&Rational::ONE.checked_div(divisor)?))).times(divisor)
            }
            (Operator::Remainder, _) => {
                let times = Linear::of(derived(Derived::WholeQuotient(both())));
                left.minus(&Linear::of(derived(Derived::Product([times, other.sum.clone()]))))
            }
        };
        Some(Self { guard: Nnf::all(guards), scale, sum })
    }
}

/// In a chain with more remainders they are derived, since each would nest the form one deeper.
const MOST_REMAINDERS: usize = 8;

impl<L: Leaves> Expr<L> {
    fn operand<O: Operands<L>>(&self, operands: &mut O) -> Operand<O::Value> {
        if let Some(constant) = self.constant() {
            return match constant.as_ref().and_then(Computed::to_value) {
                Some(value) => Term::Constant(value).into(),
                None => Operand::of_cases(constant.and_then(SumCase::of_constant)),
            };
        }
        match self {
            Self::Property(property) => Term::Property(operands.property(property)).into(),
            Self::Chain(first, rest) => {
                let remainders = rest.iter().filter(|(operator, _)| *operator == Operator::Remainder).count();
                let mut cases = first.operand(operands).cases;
                for (operator, operand) in rest {
                    let right = operand.operand(operands).cases;
                    let derived = &mut |derived| operands.derived(derived);
                    let combined = |(left, right): (&SumCase<_>, _)| {
                        left.combined(*operator, right, remainders <= MOST_REMAINDERS, derived)
                    };
                    cases = pairs(&cases, &right).filter_map(combined).collect();
                }
                Operand::of_cases(cases)
            }
            Self::Apply(function, argument) => {
                argument.operand(operands).applied(*function, &mut |derived| operands.derived(derived))
            }
            Self::Total(total) => Operand::of_cases(total.cases(operands)),
            Self::Constant(_) | Self::Parameter(..) => unreachable!("a constant was evaluated above"),
        }
    }
}

#[doc(hidden)]
impl<L: Leaves> Returned<L> {
    /// What it is for one match, in which the variables have these elements.
    pub fn meaning<O: Operands<L>>(&self, element: impl Fn(&L::Var) -> Var, operands: &mut O) -> Returns<O::Value> {
        match self {
            Self::Match => Returns::plain(None),
            Self::Element(var) => Returns::plain(Some(element(var))),
            Self::Value(sum) => {
                let Operand { term, cases } = sum.operand(operands);
                Returns { is_value: true, element: None, stored: term, cases }
            }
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
    fn of_cases(cases: impl IntoIterator<Item = SumCase<P>>) -> Self {
        Self { term: None, cases: cases.into_iter().collect() }
    }

    /// A function of an operand that is no constant.
    fn applied(self, function: Function, derived: &mut impl FnMut(Derived<P>) -> P) -> Self {
        if let Some(part) = DatePart::ALL.into_iter().find(|part| part.function() == function) {
            let dates = self.cases.into_iter().filter(|case| case.scale == Scale::Date);
            return Self::of_cases(dates.map(|SumCase { guard, sum, .. }| SumCase {
                guard,
                scale: Scale::Number,
                sum: Linear::of(derived(Derived::Calendar(part, sum))),
            }));
        }
        let Some(of_text) = TextFunction::ALL.into_iter().find(|of_text| of_text.function() == function) else {
            return Self::of_cases(self.cases.into_iter().filter_map(|case| case.applied(function)));
        };
        let Some(Term::Property(text)) = self.term else { return Self::of_cases(None) };
        let value = derived(Derived::OfText(of_text, text));
        match of_text {
            TextFunction::Length => Self::of_cases([SumCase::of_leaf(value, Kind::Number, Scale::Number)]),
            TextFunction::Duration => Self::of_cases([SumCase::of_leaf(value, Kind::Number, Scale::Duration)]),
            TextFunction::Lower | TextFunction::Upper | TextFunction::Trim => {
                Self { term: Some(Term::Property(value)), cases: Vec::new() }
            }
        }
    }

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
    /// What its first derived value is called, unless it has a [meaning without any](Self::direct_meaning).
    pub fn derived_form(&self) -> Option<&'static str> {
        if self.simplified().is_some() {
            return None;
        }
        let mut properties = Properties::default();
        self.meaning(&mut properties);
        properties.first_derived
    }

    /// Its meaning over its properties alone, if it is linear, or a simpler test says the same.
    pub fn direct_meaning(&self) -> Option<Meaning<L::Property>> {
        self.simplified().map(|simpler| simpler.meaning()).or_else(|| self.linear_meaning())
    }

    /// The same, only if it is linear.
    pub fn linear_meaning(&self) -> Option<Meaning<L::Property>> {
        let mut properties = Properties::default();
        let meaning = self.meaning(&mut properties);
        if properties.first_derived.is_some() {
            return None;
        }
        let named = |property: &Option<L::Property>| property.clone().expect("no value was derived");
        Some(meaning.substitute(&mut |primitive, truth| Nnf::Leaf(primitive.map(named), truth)))
    }

    /// Its totals, and those in what they return, but not those in the conditions of their patterns.
    pub fn totals(&self) -> Vec<&Total<L>> {
        let mut totals = Vec::new();
        for sum in self.sums() {
            sum.for_each(&mut |inner| {
                if let Expr::Total(total) = inner {
                    totals.push(&**total);
                }
            });
        }
        totals
    }

    /// A formula that is true exactly when the test is.
    pub fn meaning<O: Operands<L>>(&self, operands: &mut O) -> Meaning<O::Value> {
        match self {
            Self::Compare(a, op, b) => a.operand(operands).compared(*op, &b.operand(operands)),
            Self::Distance(distance, a, b, op, threshold) => {
                let [a, b] = [a, b].map(|side| side.operand(operands));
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
                let sum = sum.operand(operands);
                let equals = |value: &Value| sum.compared(Op::Eq, &Term::Constant(value.clone()).into());
                Nnf::any(values.iter().map(equals))
            }
            Self::Is(sum, kind) => sum.operand(operands).is(*kind),
            Self::Integer(sum) => sum.operand(operands).is_integer(),
            Self::Text(sum, pattern) => match sum.operand(operands).term {
                Some(Term::Property(leaf)) => ValueTest::Text(leaf, pattern.clone()).meaning(),
                Some(Term::Constant(value)) => {
                    Nnf::constant(value.view().as_text().is_some_and(|text| pattern.matches(text)))
                }
                None => Nnf::constant(false),
            },
        }
    }
}

/// Names a property by itself, and anything else by `None`.
#[derive(Default)]
struct Properties {
    /// What the first of those others is called.
    first_derived: Option<&'static str>,
}

impl<L: Leaves> Operands<L> for Properties {
    type Value = Option<L::Property>;

    fn property(&mut self, property: &L::Property) -> Self::Value {
        Some(property.clone())
    }

    fn derived(&mut self, derived: Derived<Self::Value>) -> Self::Value {
        self.first_derived.get_or_insert(derived.form());
        None
    }

    fn matches(&mut self, total: &Total<L>) -> Option<Matches> {
        self.first_derived.get_or_insert(total.aggregate.name());
        None
    }

    fn unnamed(&mut self) -> Self::Value {
        None
    }
}
