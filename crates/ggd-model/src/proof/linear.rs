//! Linear forms over the magnitudes of values, which is all that a proof knows of a sum.

use serde::{Deserialize, Serialize};

use super::{Bound, Nnf, Primitive};
use crate::{Op, Rational, ValueRef};

/// A longer constant stays in a form, since as a decimal it might have more digits than may be read back.
const MOST_BOUND_BITS: u64 = 512;

/// A constant, and multiples of some quantities.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linear<P> {
    /// Each quantity with its coefficient.
    pub terms: Vec<(Quantity<P>, Rational)>,
    /// What is added to them.
    pub constant: Rational,
}

/// A rational that the values determine, whatever they are, and whether or not they are there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Quantity<P> {
    /// A number itself, the seconds of a date, and zero for anything else.
    Magnitude(P),
    /// The absolute value.
    Abs(Linear<P>),
    /// The whole part, which is rounded towards zero.
    Truncated(Linear<P>),
    /// What is left without the whole part. It has the sign of the form.
    Fraction(Linear<P>),
}

impl<P> Quantity<P> {
    /// The same quantity over other names for properties.
    pub fn map<Q>(&self, rename: &mut impl FnMut(&P) -> Q) -> Quantity<Q> {
        match self {
            Self::Magnitude(property) => Quantity::Magnitude(rename(property)),
            Self::Abs(inner) => Quantity::Abs(inner.map(rename)),
            Self::Truncated(inner) => Quantity::Truncated(inner.map(rename)),
            Self::Fraction(inner) => Quantity::Fraction(inner.map(rename)),
        }
    }

    fn value<'a>(&self, lookup: &impl Fn(&P) -> Option<ValueRef<'a>>) -> Rational {
        let whole_part = |value: &Rational| if value.signum().is_lt() { value.ceil() } else { value.floor() };
        match self {
            Self::Magnitude(property) => {
                lookup(property).and_then(|value| value.magnitude().map(Rational::from)).unwrap_or(Rational::ZERO)
            }
            Self::Abs(inner) => inner.value(lookup).abs(),
            Self::Truncated(inner) => whole_part(&inner.value(lookup)),
            Self::Fraction(inner) => {
                let value = inner.value(lookup);
                &value - &whole_part(&value)
            }
        }
    }
}

impl<P> From<Quantity<P>> for Linear<P> {
    fn from(quantity: Quantity<P>) -> Self {
        Self { terms: vec![(quantity, Rational::ONE)], constant: Rational::ZERO }
    }
}

#[doc(hidden)]
impl<P> Linear<P> {
    /// The magnitude of a property.
    pub fn of(property: P) -> Self {
        Quantity::Magnitude(property).into()
    }

    /// A form without quantities.
    pub fn constant(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }

    /// The same form over other names for properties.
    pub fn map<Q>(&self, rename: &mut impl FnMut(&P) -> Q) -> Linear<Q> {
        let terms = self.terms.iter().map(|(quantity, factor)| (quantity.map(rename), factor.clone())).collect();
        Linear { terms, constant: self.constant.clone() }
    }

    /// The properties that it reads, from left to right.
    pub fn properties(&self) -> Vec<&P> {
        let mut properties = Vec::with_capacity(self.terms.len());
        for (quantity, _) in &self.terms {
            match quantity {
                Quantity::Magnitude(property) => properties.push(property),
                Quantity::Abs(inner) | Quantity::Truncated(inner) | Quantity::Fraction(inner) => {
                    properties.extend(inner.properties());
                }
            }
        }
        properties
    }

    /// Its value, given the properties' values.
    pub fn value<'a>(&self, lookup: &impl Fn(&P) -> Option<ValueRef<'a>>) -> Rational {
        let products = self.terms.iter().map(|(quantity, factor)| factor * &quantity.value(lookup));
        products.fold(self.constant.clone(), |sum, product| &sum + &product)
    }

    /// A multiple of the form.
    #[must_use]
    pub fn times(mut self, factor: &Rational) -> Self {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient * factor);
        self.constant = &self.constant * factor;
        self
    }

    /// The form with the other sign.
    #[must_use]
    pub fn negated(self) -> Self {
        self.times(&Rational::from(-1))
    }
}

#[doc(hidden)]
impl<P: Clone> Linear<P> {
    /// The sum of two forms. Like terms are not collected.
    #[must_use]
    pub fn plus(mut self, other: &Self) -> Self {
        self.terms.extend_from_slice(&other.terms);
        self.constant = &self.constant + &other.constant;
        self
    }

    /// The difference of two forms. Like terms are not collected.
    #[must_use]
    pub fn minus(mut self, other: &Self) -> Self {
        self.terms.extend(other.terms.iter().map(|(quantity, factor)| (quantity.clone(), -factor)));
        self.constant = &self.constant - &other.constant;
        self
    }

    /// That the form compares so with zero.
    pub fn compared(&self, op: Op) -> Nnf<Primitive<P>> {
        if self.terms.is_empty() {
            return Nnf::constant(op.accepts(self.constant.signum()));
        }
        let below = |strict: bool| Nnf::Leaf(Primitive::Linear(self.clone(), strict), true);
        match op {
            Op::Lt | Op::Le => below(op == Op::Lt),
            Op::Gt | Op::Ge => below(op == Op::Ge).negated(),
            Op::Eq | Op::Ne => Nnf::all([below(false), below(true).negated()]).signed(op == Op::Eq),
        }
    }
}

#[doc(hidden)]
impl<P: Clone + Ord> Linear<P> {
    /// The same form with its quantities in order, each once, and none with the coefficient zero.
    #[must_use]
    pub fn collected(mut self) -> Self {
        for (quantity, _) in &mut self.terms {
            if let Quantity::Abs(inner) | Quantity::Truncated(inner) | Quantity::Fraction(inner) = quantity {
                *inner = std::mem::replace(inner, Self::constant(Rational::ZERO)).collected();
            }
        }
        self.terms.sort_by(|a, b| a.0.cmp(&b.0));
        self.terms.dedup_by(|later, earlier| {
            let is_alike = later.0 == earlier.0;
            if is_alike {
                earlier.1 = &earlier.1 + &later.1;
            }
            is_alike
        });
        self.terms.retain(|(_, factor)| !factor.is_zero());
        self
    }

    /// The one spelling of "the form is at most zero", or below it if `strict`: a constant, a bound on a difference,
    /// or a collected form whose first coefficient is 1.
    pub fn canonical(self, strict: bool) -> Nnf<Primitive<P>> {
        let form = self.collected();
        let Some((_, first)) = form.terms.first() else {
            return form.compared(if strict { Op::Lt } else { Op::Le });
        };
        // Dividing by a negative number turns the bound round, and then its opposite is a bound from above.
        let truth = first.signum().is_gt();
        let strict = strict == truth;
        let factor = first.recip();
        let form = form.times(&factor);
        Nnf::Leaf(form.as_difference(strict).unwrap_or(Primitive::Linear(form, strict)), truth)
    }

    /// The first coefficient must be 1.
    fn as_difference(&self, strict: bool) -> Option<Primitive<P>> {
        let (high, low) = match &self.terms[..] {
            [(Quantity::Magnitude(high), _)] => (high, None),
            [(Quantity::Magnitude(high), _), (Quantity::Magnitude(low), factor)] if -factor == Rational::ONE => {
                (high, Some(low))
            }
            _ => return None,
        };
        if self.constant.bits() > MOST_BOUND_BITS {
            return None;
        }
        let bound = Bound { value: (-&self.constant).to_number()?, strict };
        Some(Primitive::AtMost(Some(high.clone()), low.cloned(), bound))
    }
}

impl<P: Clone> Primitive<P> {
    /// If it is a bound: a form that is at most zero when it has this truth, and whether the form is then below zero.
    #[doc(hidden)]
    pub fn inequality(&self, truth: bool) -> Option<(Linear<P>, bool)> {
        let (form, strict) = match self {
            Self::Linear(form, strict) => (form.clone(), *strict),
            Self::AtMost(high, low, bound) => {
                let mut form = Linear::constant(-&Rational::from(&bound.value));
                for (side, sign) in [(high, 1), (low, -1)] {
                    form.terms.extend(side.clone().map(|property| (Quantity::Magnitude(property), sign.into())));
                }
                (form, bound.strict)
            }
            _ => return None,
        };
        Some(if truth { (form, strict) } else { (form.negated(), !strict) })
    }
}
