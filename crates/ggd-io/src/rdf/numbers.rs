//! The values of `xsd:float` and `xsd:double`, and the promotion of decimals to them.

use std::sync::LazyLock;

use ggd_model::Number;
use oxrdf::vocab::xsd;

use super::keys;

/// The number that stands for `INF`. It lies above every double. A decimal that is larger still is promoted to `INF`, so
/// comparisons must go by [`Precision::key`].
pub static INFINITY: LazyLock<Number> = LazyLock::new(|| "1e309".parse().expect("it is a number"));

/// A binary floating-point type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `xsd:float`.
    Float,
    /// `xsd:double`.
    Double,
}

/// The number that stands for a double: the shortest decimal that rounds to it, which keeps the order. NaN has none.
fn number_for(double: f64) -> Option<Number> {
    match double {
        f64::INFINITY => Some(INFINITY.clone()),
        f64::NEG_INFINITY => Some(-&*INFINITY),
        _ => Number::from_f64(double),
    }
}

impl Precision {
    /// Both of them.
    pub const ALL: [Self; 2] = [Self::Float, Self::Double];

    /// The one with an IRI.
    pub fn named(datatype: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|precision| precision.datatype() == datatype)
    }

    /// The IRI of its datatype.
    pub fn datatype(self) -> &'static str {
        [xsd::FLOAT, xsd::DOUBLE][self as usize].as_str()
    }

    /// The key under which a decimal has the value that it is promoted to.
    pub fn key(self) -> &'static str {
        [keys::AS_FLOAT, keys::AS_DOUBLE][self as usize]
    }

    fn parse(self, text: &str) -> f64 {
        let parsed = if self == Self::Float { text.parse::<f32>().map(f64::from) } else { text.parse() };
        parsed.expect("Rust reads every numeral of XSD")
    }

    /// The value of a well-formed numeral, unless it is NaN.
    pub(super) fn value_of(self, text: &str) -> Option<Number> {
        number_for(self.parse(text))
    }

    /// The value of this type that a number is promoted to.
    pub fn round(self, number: &Number) -> Number {
        self.value_of(&number.to_string()).expect("no decimal rounds to NaN")
    }

    /// The values of this type just below and just above one. An infinity lacks one of them.
    pub fn neighbours(self, value: &Number) -> [Option<Number>; 2] {
        let middle = self.parse(&value.to_string());
        let ends = match self {
            Self::Float => [(middle as f32).next_down(), (middle as f32).next_up()].map(f64::from),
            Self::Double => [middle.next_down(), middle.next_up()],
        };
        ends.map(|end| if end == middle { None } else { number_for(end) })
    }
}
