//! A sum as a function of one unknown `u`, in the form `(a + b u) / (c + d u)`, which takes each value at most once
//! unless it is constant.

use ggd_model::Rational;
use ggd_model::arithmetic::{Computed, Function, Operator, SumKind};

/// `constant + slope * u`.
#[derive(Clone)]
struct Line {
    constant: Rational,
    slope: Rational,
}

impl Line {
    fn flat(constant: Rational) -> Self {
        Self { constant, slope: Rational::ZERO }
    }

    fn plus(&self, other: &Self) -> Self {
        Self { constant: &self.constant + &other.constant, slope: &self.slope + &other.slope }
    }

    fn scaled(&self, factor: &Rational) -> Self {
        Self { constant: &self.constant * factor, slope: &self.slope * factor }
    }

    /// The product, unless it has a square.
    fn times(&self, other: &Self) -> Option<Self> {
        if other.slope.is_zero() {
            Some(self.scaled(&other.constant))
        } else {
            self.slope.is_zero().then(|| other.scaled(&self.constant))
        }
    }

    fn at(&self, unknown: &Rational) -> Rational {
        &self.constant + &(&self.slope * unknown)
    }
}

/// Dates and durations are in seconds.
#[derive(Clone)]
pub(super) struct Fraction {
    kind: SumKind,
    above: Line,
    below: Line,
    /// The sum has no value where one of these is zero.
    divisors: Vec<Line>,
}

impl Fraction {
    fn whole(kind: SumKind, above: Line) -> Self {
        Self { kind, above, below: Line::flat(Rational::ONE), divisors: Vec::new() }
    }

    pub(super) fn unknown(kind: SumKind) -> Self {
        Self::whole(kind, Line { constant: Rational::ZERO, slope: Rational::ONE })
    }

    pub(super) fn constant(value: &Computed<'_>) -> Option<Self> {
        Some(Self::whole(SumKind::of(value), Line::flat(value.magnitude()?.clone())))
    }

    fn scaled(self, factor: i64) -> Self {
        Self { above: self.above.scaled(&factor.into()), ..self }
    }

    /// Its value, if that does not depend on the unknown.
    fn value(&self) -> Option<Rational> {
        let is_flat = self.above.slope.is_zero() && self.below.slope.is_zero();
        self.above.constant.checked_div(&self.below.constant).filter(|_| is_flat)
    }

    /// `self operator right`, if that can have a value and keeps this form.
    pub(super) fn combined(self, operator: Operator, right: Self) -> Option<Self> {
        let kind = self.kind.combined(operator, right.kind)?;
        let mut divisors = [&self.divisors[..], &right.divisors].concat();
        let (above, below) = match operator {
            Operator::Add | Operator::Subtract => {
                let right = right.scaled(if operator == Operator::Add { 1 } else { -1 });
                let above = self.above.times(&right.below)?.plus(&right.above.times(&self.below)?);
                (above, self.below.times(&right.below)?)
            }
            Operator::Multiply => (self.above.times(&right.above)?, self.below.times(&right.below)?),
            Operator::Divide => {
                divisors.push(right.above.clone());
                (self.above.times(&right.below)?, self.below.times(&right.above)?)
            }
            Operator::Remainder => (Line::flat(self.value()?.checked_rem(&right.value()?)?), Line::flat(Rational::ONE)),
        };
        Some(Self { kind, above, below, divisors })
    }

    /// `function(self)`, if that can have a value and keeps this form.
    pub(super) fn through(self, function: Function) -> Option<Self> {
        let factor = if function == Function::Negate { -1 } else { function.seconds()? };
        Some(Self { kind: self.kind.through(function)?, ..self.scaled(factor) })
    }

    /// The value of the unknown at which the two are equal, if there is just one.
    pub(super) fn meets(&self, other: &Self) -> Option<Rational> {
        let gap = self.above.times(&other.below)?.plus(&other.above.times(&self.below)?.scaled(&(-1).into()));
        let root = (-&gap.constant).checked_div(&gap.slope)?;
        let has_value = self.divisors.iter().chain(&other.divisors).all(|divisor| !divisor.at(&root).is_zero());
        (self.kind == other.kind && has_value).then_some(root)
    }
}
