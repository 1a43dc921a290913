//! Exact decimals.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};
use serde::{Deserialize, Serialize};

use crate::limits;

/// An exact decimal of any size: `1 = 1.0`, and `1.1 - 0.8` is `0.3`.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Number(Repr);

/// Each number has one representation, so equality and hashing can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// `digits / 10^scale`, with no trailing zero after the point.
    Small {
        digits: i64,
        scale: u8,
    },
    Big(Arc<BigDecimal>),
}

const MAX_SCALE: u8 = 18;
const POWERS: [i64; MAX_SCALE as usize + 1] = {
    let mut powers = [1; MAX_SCALE as usize + 1];
    let mut at = 1;
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

/// Why a text is not a [`Number`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is not spelt as a decimal.
    #[error("this is not a number")]
    Malformed,
    /// It passes [`limits::DIGITS`].
    #[error("a number may have at most {} digits, and an exponent of at most that size", limits::DIGITS)]
    TooLong,
}

impl Number {
    /// Zero.
    pub const ZERO: Self = Self::whole(0);
    /// One.
    pub const ONE: Self = Self::whole(1);

    const fn whole(digits: i64) -> Self {
        Self(Repr::Small { digits, scale: 0 })
    }

    /// `digits / 10^scale`.
    pub fn scaled(mut digits: i128, mut scale: u32) -> Self {
        while scale > 0 && digits % 10 == 0 {
            digits /= 10;
            scale -= 1;
        }
        match i64::try_from(digits) {
            Ok(digits) if scale <= u32::from(MAX_SCALE) => Self(Repr::Small { digits, scale: scale as u8 }),
            _ => Self::from_big(BigDecimal::new(BigInt::from(digits), i64::from(scale))),
        }
    }

    /// The shortest decimal that rounds to `value`, unless that is infinite or not a number.
    pub fn from_f64(value: f64) -> Option<Self> {
        // No two decimals of 15 digits round to one double, so one that does is the shortest. Most have few places.
        for (scale, power) in (0..).zip(&POWERS[..7]) {
            let digits = (value * *power as f64) + 0.5_f64.copysign(value);
            if digits.abs() < 1e15 && digits as i64 as f64 / *power as f64 == value {
                return Some(Self::scaled((digits as i64).into(), scale));
            }
        }
        value.to_string().parse().ok()
    }

    /// Reads a decimal without an exponent, even one that passes [`limits::DIGITS`].
    #[doc(hidden)]
    pub fn of_any_length(text: &str) -> Option<Self> {
        match text.parse() {
            Err(NumberError::TooLong) if !text.contains(['e', 'E']) => text.parse().ok().map(Self::from_big),
            parsed => parsed.ok(),
        }
    }

    /// The quotient and the remainder of its [floor](Self::floor) by a positive number.
    #[doc(hidden)]
    pub fn div_rem_euclid(&self, divisor: i64) -> (Self, i64) {
        let whole = self.floor(0);
        if let Some(small) = whole.to_i64() {
            return (small.div_euclid(divisor).into(), small.rem_euclid(divisor));
        }
        let (digits, _) = whole.to_big().with_scale(0).into_bigint_and_scale();
        let remainder = (&digits % divisor).to_i64().expect("it is below the divisor").rem_euclid(divisor);
        (Self::from_big(((digits - remainder) / divisor).into()), remainder)
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small { digits, scale } => *digits as f64 / POWERS[*scale as usize] as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The number, if it is whole and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.parts().and_then(|(digits, scale)| (scale == 0).then_some(digits))
    }

    /// The absolute value.
    #[inline]
    pub fn abs(self) -> Self {
        if self < Self::ZERO { -&self } else { self }
    }

    /// The greatest number with at most `places` decimal places that is not above this one.
    pub fn floor(&self, places: u32) -> Self {
        match self.0 {
            Repr::Small { scale, .. } if u32::from(scale) <= places => self.clone(),
            Repr::Small { digits, scale } => {
                Self::scaled(digits.div_euclid(POWERS[scale as usize - places as usize]).into(), places)
            }
            Repr::Big(ref big) => Self::from_big(big.with_scale_round(places.into(), RoundingMode::Floor)),
        }
    }

    /// The least number with at most `places` decimal places that is not below this one.
    pub fn ceil(&self, places: u32) -> Self {
        -&(-self).floor(places)
    }

    /// How many digits follow the decimal point.
    pub fn places(&self) -> u32 {
        match &self.0 {
            Repr::Small { scale, .. } => u32::from(*scale),
            Repr::Big(big) => big.fractional_digit_count().max(0) as u32,
        }
    }

    #[inline]
    pub(crate) fn parts(&self) -> Option<(i64, u8)> {
        match self.0 {
            Repr::Small { digits, scale } => Some((digits, scale)),
            Repr::Big(_) => None,
        }
    }

    /// The inverse of [`Self::parts`].
    #[inline]
    pub(crate) fn from_parts(digits: i64, scale: u8) -> Self {
        Self(Repr::Small { digits, scale })
    }

    pub(crate) fn from_big(big: BigDecimal) -> Self {
        let mut big = big.normalized();
        if big.fractional_digit_count() < 0 {
            big = big.with_scale(0);
        }
        let (digits, scale) = big.as_bigint_and_scale();
        match digits.to_i64() {
            Some(digits) if scale <= i64::from(MAX_SCALE) => Self(Repr::Small { digits, scale: scale as u8 }),
            _ => Self(Repr::Big(Arc::new(big))),
        }
    }

    pub(crate) fn to_big(&self) -> BigDecimal {
        match &self.0 {
            Repr::Small { digits, scale } => BigDecimal::new(BigInt::from(*digits), i64::from(*scale)),
            Repr::Big(big) => BigDecimal::clone(big),
        }
    }

    /// Both numbers' digits at one scale, when both are small.
    #[inline]
    fn aligned(&self, other: &Self) -> Option<(i128, i128, u32)> {
        let ((a, a_scale), (b, b_scale)) = (self.parts()?, other.parts()?);
        let scale = a_scale.max(b_scale);
        let widen = |digits: i64, own: u8| i128::from(digits) * i128::from(POWERS[usize::from(scale - own)]);
        Some((widen(a, a_scale), widen(b, b_scale), scale.into()))
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Self {
        Self::whole(value)
    }
}

impl FromStr for Number {
    type Err = NumberError;

    /// Reads an optional sign, digits with an optional point, and an optional exponent.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let (count, power) = (whole.len() + fraction.len(), exponent.strip_prefix(['-', '+']).unwrap_or(exponent));
        if count == 0 || power.is_empty() || !(is_digits(whole) && is_digits(fraction) && is_digits(power)) {
            return Err(NumberError::Malformed);
        }
        let exponent: i32 = exponent.parse().map_err(|_| NumberError::TooLong)?;
        if count.saturating_add(exponent.unsigned_abs() as usize) > limits::DIGITS + 1 {
            return Err(NumberError::TooLong);
        }
        let scale = fraction.len() as i64 - i64::from(exponent);
        let digits = whole.bytes().chain(fraction.bytes()).map(|byte| byte - b'0');
        let number = if count <= 38 && scale >= 0 {
            Self::scaled(digits.fold(0, |sum, digit| sum * 10 + i128::from(digit)), scale as u32)
        } else {
            Self::from_big(BigDecimal::new(digits.fold(BigInt::ZERO, |sum, digit| sum * 10 + digit), scale))
        };
        Ok(if text.starts_with('-') { -&number } else { number })
    }
}

impl TryFrom<String> for Number {
    type Error = NumberError;

    fn try_from(text: String) -> Result<Self, NumberError> {
        text.parse()
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.to_string()
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small { digits, scale: 0 } => write!(f, "{digits}"),
            Repr::Small { digits, scale } => {
                let (size, unit) = (digits.unsigned_abs(), POWERS[*scale as usize] as u64);
                let sign = if *digits < 0 { "-" } else { "" };
                write!(f, "{sign}{}.{:0width$}", size / unit, size % unit, width = *scale as usize)
            }
            Repr::Big(big) => f.write_str(&big.to_plain_string()),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.aligned(other) {
            Some((a, b, _)) => a.cmp(&b),
            None => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        match self.aligned(other) {
            Some((a, b, scale)) => Number::scaled(a + b, scale),
            None => Number::from_big(self.to_big() + other.to_big()),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    #[inline]
    fn sub(self, other: Self) -> Number {
        match self.aligned(other) {
            Some((a, b, scale)) => Number::scaled(a - b, scale),
            None => Number::from_big(self.to_big() - other.to_big()),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        match (self.parts(), other.parts()) {
            (Some((a, a_scale)), Some((b, b_scale))) => {
                Number::scaled(i128::from(a) * i128::from(b), u32::from(a_scale + b_scale))
            }
            _ => Number::from_big(self.to_big() * other.to_big()),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn a_double_is_the_decimal_that_it_prints_as() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let value = (rng.i64(..) >> rng.u32(..64)) as f64 / 10_f64.powi(rng.i32(0..10));
            assert_eq!(Number::from_f64(value), value.to_string().parse().ok(), "{value}");
        }
        assert_eq!([f64::NAN, f64::INFINITY, -0.0].map(Number::from_f64), [None, None, Some(Number::ZERO)]);
    }

    #[test]
    fn spellings_of_one_number_are_equal() {
        for same in ["1.0", "+1", "10e-1", "0.01E2", "1.000000000000000000000000000000000000000000"] {
            assert_eq!(number(same), Number::ONE, "{same}");
        }
        assert_eq!(number("-0.0"), Number::ZERO);
        assert_ne!(number("9007199254740993"), number("9007199254740992"));
    }

    #[test]
    fn malformed_and_huge_numbers_are_refused() {
        for bad in ["", ".", "-", "1e", "1,5", "0x10", "NaN", "--1", "1e+-2"] {
            assert_eq!(bad.parse::<Number>(), Err(NumberError::Malformed), "{bad}");
        }
        assert_eq!("1e99999999999".parse::<Number>(), Err(NumberError::TooLong));
    }

    #[test]
    fn arithmetic_agrees_with_big_decimals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = || {
            let digits = rng.i128(..) >> rng.u32(40..127);
            number(&format!("{digits}e{}", rng.i32(-22..4)))
        };
        for _ in 0..3000 {
            let (a, b) = (random(), random());
            assert_eq!(&a + &b, Number::from_big(a.to_big() + b.to_big()));
            assert_eq!(&a - &b, Number::from_big(a.to_big() - b.to_big()));
            assert_eq!(&a * &b, Number::from_big(a.to_big() * b.to_big()));
            assert_eq!(a.cmp(&b), a.to_big().cmp(&b.to_big()));
            assert_eq!(number(&a.to_string()), a);
            assert!(a.floor(1) <= a && a <= a.ceil(1) && &a.ceil(1) - &a.floor(1) <= number("0.1"));
        }
    }
}
