//! Rationals with a multiple of an infinitesimal, by which a strict bound becomes one that may be reached.

use ggd_model::Rational;

/// `real + infinitesimals * δ`, for a positive `δ` that is as small as need be.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delta {
    pub(super) real: Rational,
    pub(super) infinitesimals: Rational,
}

impl From<Rational> for Delta {
    fn from(real: Rational) -> Self {
        Self { real, infinitesimals: Rational::ZERO }
    }
}

impl Delta {
    pub(super) const ZERO: Self = Self { real: Rational::ZERO, infinitesimals: Rational::ZERO };

    /// The value with so many more infinitesimals.
    pub(super) fn nudged(&self, count: i64) -> Self {
        Self { real: self.real.clone(), infinitesimals: &self.infinitesimals + &count.into() }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, infinitesimals: &self.infinitesimals - &other.infinitesimals }
    }

    pub(super) fn times(&self, factor: &Rational) -> Self {
        Self { real: &self.real * factor, infinitesimals: &self.infinitesimals * factor }
    }

    /// Adds a multiple of another value.
    pub(super) fn add(&mut self, other: &Self, factor: &Rational) {
        if !other.real.is_zero() {
            self.real = &self.real + &(&other.real * factor);
        }
        if !other.infinitesimals.is_zero() {
            self.infinitesimals = &self.infinitesimals + &(&other.infinitesimals * factor);
        }
    }

    pub(super) fn is_integer(&self) -> bool {
        self.infinitesimals.is_zero() && self.real.is_integer()
    }

    /// The greatest whole number that is not above it.
    pub(super) fn floor(&self) -> Rational {
        if self.real.is_integer() && self.infinitesimals.signum().is_lt() {
            &self.real - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub(super) fn bits(&self) -> u64 {
        self.real.bits().max(self.infinitesimals.bits())
    }
}
