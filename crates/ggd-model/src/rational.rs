//! Exact fractions in lowest terms, which stay in two machine words while they fit.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, One, Signed, ToPrimitive, Zero};
use num_integer::Integer;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::{Number, NumberError};

/// An exact fraction of any size, so that `1 / 3 * 3` is `1`.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Rational(Repr);

/// Each fraction has one representation, so equality and hashing can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// In lowest terms, with a positive denominator.
    Small {
        numerator: i64,
        denominator: i64,
    },
    Big(Arc<BigRational>),
}

impl Rational {
    /// Zero.
    pub const ZERO: Self = Self::whole(0);
    /// One.
    pub const ONE: Self = Self::whole(1);

    const fn whole(numerator: i64) -> Self {
        Self(Repr::Small { numerator, denominator: 1 })
    }

    /// The quotient of two sums of products of machine words. The denominator is not zero.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(1)) => Self::whole(numerator),
            (Ok(numerator), Ok(denominator @ 2..)) => {
                let common = (numerator % denominator).gcd(&denominator);
                Self(Repr::Small { numerator: numerator / common, denominator: denominator / common })
            }
            _ => Self::reduced_wide(numerator, denominator),
        }
    }

    fn reduced_wide(numerator: i128, denominator: i128) -> Self {
        let common = numerator.gcd(&denominator) * denominator.signum();
        let (numerator, denominator) = (numerator / common, denominator / common);
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small { numerator, denominator }),
            _ => Self(Repr::Big(Arc::new(BigRational::new_raw(numerator.into(), denominator.into())))),
        }
    }

    fn from_big(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Self(Repr::Small { numerator, denominator }),
            _ => Self(Repr::Big(Arc::new(big))),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small { numerator, denominator } => BigRational::new_raw((*numerator).into(), (*denominator).into()),
            Repr::Big(big) => BigRational::clone(big),
        }
    }

    #[inline]
    fn parts(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small { numerator, denominator } => Some((numerator.into(), denominator.into())),
            Repr::Big(_) => None,
        }
    }

    /// Whether it is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small { numerator: 0, .. })
    }

    /// Whether it is a whole number.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small { denominator, .. } => *denominator == 1,
            Repr::Big(big) => big.is_integer(),
        }
    }

    /// How it compares with zero.
    #[inline]
    pub fn signum(&self) -> Ordering {
        match &self.0 {
            Repr::Small { numerator, .. } => numerator.cmp(&0),
            Repr::Big(big) => big.numer().cmp(&BigInt::ZERO),
        }
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.signum().is_lt() { -self } else { self.clone() }
    }

    /// The greatest whole number that is not above it.
    #[must_use]
    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small { numerator, denominator } => Self::whole(numerator.div_euclid(*denominator)),
            Repr::Big(big) => Self::from_big(big.floor()),
        }
    }

    /// The least whole number that is not below it.
    #[must_use]
    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// One divided by it. It panics on zero.
    #[must_use]
    pub fn recip(&self) -> Self {
        &Self::ONE / self
    }

    /// The numerator in lowest terms, which has the sign.
    #[must_use]
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Repr::Small { numerator, .. } => Self::whole(*numerator),
            Repr::Big(big) => Self::from_big(big.numer().clone().into()),
        }
    }

    /// The denominator in lowest terms.
    #[must_use]
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small { denominator, .. } => Self::whole(*denominator),
            Repr::Big(big) => Self::from_big(big.denom().clone().into()),
        }
    }

    /// The greatest fraction of which both are whole multiples, or zero if both are zero.
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        if let (Some((a, b)), Some((c, d))) = (self.parts(), other.parts()) {
            return Self::reduced(a.gcd(&c), b.lcm(&d));
        }
        let (left, right) = (self.to_big(), other.to_big());
        Self::from_big(BigRational::new(left.numer().gcd(right.numer()), left.denom().lcm(right.denom())))
    }

    /// The quotient, unless the divisor is zero.
    #[inline]
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        Some(match (self.parts(), divisor.parts()) {
            (Some((a, b)), Some((c, d))) => Self::reduced(a * d, b * c),
            _ => Self::from_big(self.to_big() / divisor.to_big()),
        })
    }

    /// The remainder, which has the sign of `self`, unless the divisor is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        Some(match (self.parts(), divisor.parts()) {
            (Some((a, b)), Some((c, d))) => Self::reduced((a * d) % (b * c), b * d),
            _ => Self::from_big(self.to_big() % divisor.to_big()),
        })
    }

    /// The number, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Repr::Small { numerator, denominator: 1 } = self.0 { Some(numerator) } else { None }
    }

    /// The same as a decimal, if it is one.
    pub fn to_number(&self) -> Option<Number> {
        if let Some(whole) = self.to_i64() {
            return Some(whole.into());
        }
        let (numerator, denominator) = self.to_big().into_raw();
        let twos = denominator.trailing_zeros().expect("a denominator is not zero");
        let mut rest = &denominator >> twos;
        let mut fives = 0;
        while (&rest % 5_u32).is_zero() {
            rest /= 5_u32;
            fives += 1;
        }
        if !rest.is_one() {
            return None;
        }
        let places = u32::try_from(twos.max(fives)).expect("a number that fits in memory has fewer places");
        let digits = numerator * (BigInt::from(10).pow(places) / denominator);
        Some(Number::from_big(BigDecimal::new(digits, places.into())))
    }

    /// The bits of the longer of its numerator and its denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small { numerator, denominator } => {
                u64::from(u64::BITS - (numerator.unsigned_abs() | denominator.unsigned_abs()).leading_zeros())
            }
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::whole(value)
    }
}

impl From<&Number> for Rational {
    #[inline]
    fn from(number: &Number) -> Self {
        if let Some((digits, scale)) = number.parts() {
            return Self::reduced(digits.into(), 10_i64.pow(scale.into()).into());
        }
        let (digits, _) = number.to_big().into_bigint_and_scale();
        Self::from_big(BigRational::new(digits, BigInt::from(10).pow(number.places())))
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some((a, b)), Some((c, d))) = (self.parts(), other.parts()) {
            return (a * d).cmp(&(c * b));
        }
        // The library compares by continued fractions, with a recursion as deep as the numbers are long.
        let (left, right) = (self.to_big(), other.to_big());
        (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * d + c * b, b * d),
            _ => big_sum(&self.to_big(), &other.to_big()),
        }
    }
}

/// Adds as in Knuth's 4.5.1. A long total of quotients then takes no common divisor of two long numbers.
fn big_sum(left: &BigRational, right: &BigRational) -> Rational {
    let common = quick_gcd(left.denom(), right.denom());
    let left_factor = left.denom() / &common;
    let numerator = left.numer() * (right.denom() / &common) + right.numer() * &left_factor;
    if numerator.is_zero() {
        return Rational::ZERO;
    }
    let cancelled = quick_gcd(&numerator, &common);
    Rational::from_big(BigRational::new_raw(numerator / &cancelled, left_factor * (right.denom() / cancelled)))
}

/// The library takes a step for each bit of the longer number, which one division spares. Neither is zero.
fn quick_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (long, short) = if a.bits() > b.bits() { (a, b) } else { (b, a) };
    (long % short).gcd(short)
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * d - c * b, b * d),
            _ => big_sum(&self.to_big(), &-other.to_big()),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Rational::reduced(a * c, b * d),
            _ => Rational::from_big(self.to_big() * other.to_big()),
        }
    }
}

impl Div for &Rational {
    type Output = Rational;

    #[inline]
    fn div(self, divisor: Self) -> Rational {
        self.checked_div(divisor).expect("the divisor is not zero")
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

/// Prints a decimal as it is, and any other fraction as `1/3`.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_number() {
            Some(number) => number.fmt(f),
            None => self.to_big().fmt(f),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Rational {
    type Err = NumberError;

    /// Reads a decimal, or the quotient of two with a positive divisor.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        // The coefficients in a proof may be longer than any number in a rule.
        const MOST_BYTES: usize = 20_000;
        let decimal = |part: &str| match part.parse() {
            Err(NumberError::TooLong) if part.len() <= MOST_BYTES => {
                Number::of_any_length(part).ok_or(NumberError::TooLong)
            }
            parsed => parsed,
        };
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let divisor = Self::from(&decimal(below)?);
        if !divisor.to_big().is_positive() {
            return Err(NumberError::Malformed);
        }
        Ok(&Self::from(&decimal(above)?) / &divisor)
    }
}

impl TryFrom<String> for Rational {
    type Error = NumberError;

    fn try_from(text: String) -> Result<Self, NumberError> {
        text.parse()
    }
}

impl From<Rational> for String {
    fn from(rational: Rational) -> Self {
        rational.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_big_fractions() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut whole = || match rng.u8(..8) {
            0 => BigInt::from(i64::MIN),
            1 => BigInt::from(i64::MAX),
            2 => BigInt::from(10).pow(rng.u32(..24)),
            _ => BigInt::from(rng.i128(..) >> rng.u32(50..128)),
        };
        for _ in 0..4000 {
            let [x, y] = [(); 2].map(|()| BigRational::new(whole(), whole().abs().max(BigInt::one())));
            let [a, b] = [&x, &y].map(|big| Rational::from_big(big.clone()));
            assert_eq!(&a + &b, Rational::from_big(&x + &y));
            assert_eq!(&a - &b, Rational::from_big(&x - &y));
            assert_eq!(&a * &b, Rational::from_big(&x * &y));
            assert_eq!(a.checked_div(&b), (!y.is_zero()).then(|| Rational::from_big(&x / &y)));
            assert_eq!(a.checked_rem(&b), (!y.is_zero()).then(|| Rational::from_big(&x % &y)));
            assert_eq!(a.cmp(&b), x.cmp(&y));
            assert_eq!([a.floor(), a.ceil(), a.abs()], [x.floor(), x.ceil(), x.abs()].map(Rational::from_big));
            assert_eq!(a.to_string().parse(), Ok(a.clone()));
            assert!(a.is_zero() || (&a / &a.gcd(&b)).is_integer());
        }
    }

    #[test]
    fn only_decimals_become_numbers() {
        let shown = |text: &str| text.parse::<Rational>().unwrap().to_number().map(|number| number.to_string());
        assert_eq!(shown("-1/8").as_deref(), Some("-0.125"));
        assert_eq!(shown("1e30/4").as_deref(), Some("250000000000000000000000000000"));
        assert_eq!(shown("1/3"), None);
        assert_eq!("1/0".parse::<Rational>(), Err(NumberError::Malformed));
    }
}
