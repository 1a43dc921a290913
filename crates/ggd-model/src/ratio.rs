//! Exact fractions, which distances such as `jaccard` and `days` need.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Add;

use crate::Number;

/// An exact fraction: the result of measuring a distance.
#[derive(Clone, Debug)]
pub struct Ratio {
    numerator: Number,
    denominator: Number,
}

impl Ratio {
    /// `numerator / denominator`.
    pub fn new(numerator: Number, denominator: std::num::NonZeroU32) -> Self {
        Self { numerator, denominator: i64::from(denominator.get()).into() }
    }

    /// The numerator and the denominator, not in lowest terms.
    pub fn parts(&self) -> (&Number, &Number) {
        (&self.numerator, &self.denominator)
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.numerator.to_f64() / self.denominator.to_f64()
    }

    /// Compares the fraction with a decimal.
    #[inline]
    pub fn compare(&self, number: &Number) -> Ordering {
        if self.denominator == Number::ONE {
            self.numerator.cmp(number)
        } else {
            self.numerator.cmp(&(number * &self.denominator))
        }
    }
}

impl From<Number> for Ratio {
    #[inline]
    fn from(numerator: Number) -> Self {
        Self { numerator, denominator: Number::ONE }
    }
}

impl Add for &Ratio {
    type Output = Ratio;

    fn add(self, other: Self) -> Ratio {
        if self.denominator == other.denominator {
            return Ratio { numerator: &self.numerator + &other.numerator, denominator: self.denominator.clone() };
        }
        Ratio {
            numerator: &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator),
            denominator: &self.denominator * &other.denominator,
        }
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ratio {}

/// Prints a decimal as it is, and any other fraction rounded to six places.
impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.denominator == Number::ONE {
            return self.numerator.fmt(f);
        }
        f.write_str(format!("{:.6}", self.to_f64()).trim_end_matches('0').trim_end_matches('.'))
    }
}
