//! Arithmetic on `DECIMAL(37, 18)` that never rounds: a result that does not fit fails the job.
//!
//! Both engines round a quotient, so one is kept as two numbers. Spark also rounds a wide product, and DuckDB's would
//! overflow at 100, so a product is made of the whole parts and the fractions of its factors.

use ggd_model::arithmetic::Operator;
use ggd_model::{Number, Op, Rational};

use crate::Dialect;
use crate::conditions::op;
use crate::dialect::{DECIMAL, PLACES};

/// Quotients within quotients repeat their parts, so their text is limited.
const MOST_BYTES: usize = 1 << 20;

/// An expression, perhaps divided by another. There is no value where either is null, and the divisor is never zero.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    pub(crate) above: String,
    pub(crate) below: Option<String>,
}

pub(crate) fn decimal(value: &str) -> String {
    format!("CAST({value} AS {DECIMAL})")
}

impl Dialect {
    /// What `body` makes of values of one type, each of which is written only once.
    pub(crate) fn with<const N: usize>(self, values: [&str; N], body: impl FnOnce([String; N]) -> String) -> String {
        let listed = values.join(", ");
        let body = body(std::array::from_fn(|at| format!("ggd_it[{}]", at + self.pick(0, 1))));
        match self {
            Self::Spark => format!("transform(array(array({listed})), ggd_it -> {body})[0]"),
            Self::DuckDb => format!("list_transform([[{listed}]], lambda ggd_it: {body})[1]"),
        }
    }

    fn product(self, a: &str, b: &str) -> String {
        self.with([a, b], |factors| {
            let [whole_a, whole_b] = factors.each_ref().map(|it| format!("CAST({it} - {it} % 1 AS DECIMAL(19, 0))"));
            let [rest_a, rest_b] = factors.each_ref().map(|it| format!("CAST({it} % 1 AS DECIMAL(18, 18))"));
            let finest = format!("{rest_a} * {rest_b}");
            let parts = [(&whole_a, &whole_b), (&whole_a, &rest_b), (&rest_a, &whole_b), (&rest_a, &rest_b)];
            let parts = parts.map(|(a, b)| decimal(&format!("{a} * {b}")));
            let sum = parts.into_iter().reduce(|sum, part| decimal(&format!("{sum}\n      + {part}")));
            let message = format!("a product has more than {PLACES} digits after the point. One factor is ");
            format!(
                "CASE WHEN {finest} <> CAST({finest} AS DECIMAL(19, 18))\n      THEN {}\n      ELSE {} END",
                self.fail(&message, &format!("CAST({} AS STRING)", factors[0])),
                sum.expect("there are four parts")
            )
        })
    }

    /// A product in which no factor stands for 1.
    fn times(self, a: Option<&str>, b: Option<&str>) -> Option<String> {
        a.zip(b).map(|(a, b)| self.product(a, b)).or_else(|| a.or(b).map(str::to_owned))
    }
}

impl From<String> for Exact {
    fn from(above: String) -> Self {
        Self { above, below: None }
    }
}

impl Exact {
    pub(crate) fn constant(dialect: Dialect, value: &Rational) -> Result<Self, String> {
        let written = |number: Option<Number>| dialect.number(&number.expect("it is a decimal")).map(|it| decimal(&it));
        if value.to_number().is_some() {
            return Ok(written(value.to_number())?.into());
        }
        Ok(Self {
            above: written(value.numerator().to_number())?,
            below: Some(written(value.denominator().to_number())?),
        })
    }

    pub(crate) fn combined(&self, dialect: Dialect, operator: Operator, right: &Self) -> Result<Self, String> {
        let scaled =
            |value: &str, by: &Self| by.below.as_ref().map_or(value.to_owned(), |by| dialect.product(value, by));
        let not_zero = |value: &str| decimal(&format!("nullif({value}, 0)"));
        let mut factor = right.below.clone();
        let above = match operator {
            Operator::Add | Operator::Subtract => {
                decimal(&format!("{} {} {}", scaled(&self.above, right), operator.symbol(), scaled(&right.above, self)))
            }
            Operator::Multiply => dialect.product(&self.above, &right.above),
            Operator::Divide => {
                factor = Some(not_zero(&right.above));
                scaled(&self.above, right)
            }
            Operator::Remainder => {
                decimal(&format!("{} % {}", scaled(&self.above, right), not_zero(&scaled(&right.above, self))))
            }
        };
        let below = dialect.times(self.below.as_deref(), factor.as_deref());
        if above.len() + below.as_ref().map_or(0, String::len) > MOST_BYTES {
            return Err("has a sum with so many products and quotients that its SQL would pass a megabyte".to_owned());
        }
        Ok(Self { above, below })
    }

    pub(crate) fn negated(&self) -> Self {
        Self { above: format!("(-{})", self.above), below: self.below.clone() }
    }

    pub(crate) fn abs(&self) -> Self {
        Self { above: format!("abs({})", self.above), below: self.below.as_ref().map(|below| format!("abs({below})")) }
    }

    pub(crate) fn is_present(&self) -> String {
        let divisor = self.below.as_ref().map_or_else(String::new, |below| format!(" AND {below} IS NOT NULL"));
        format!("({} IS NOT NULL{divisor})", self.above)
    }

    pub(crate) fn is_integer(&self) -> String {
        format!("{} % {} = 0", self.above, self.below.as_deref().unwrap_or("1"))
    }

    pub(crate) fn compared(&self, dialect: Dialect, how: Op, right: &Self) -> Result<String, String> {
        if self.below.is_none() && right.below.is_none() {
            return Ok(format!("{} {} {}", self.above, op(how), right.above));
        }
        let Self { above, below } = self.combined(dialect, Operator::Subtract, right)?;
        Ok(format!("sign({above}) * sign({}) {} 0", below.expect("a side has a divisor"), op(how)))
    }
}
