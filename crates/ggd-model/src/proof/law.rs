//! The laws of arithmetic that adding up inequalities does not give.

use serde::{Deserialize, Serialize};

use super::{Linear, Nnf, Primitive, Quantity};
use crate::{Kind, Op, Rational};

/// A statement that is true of all values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LinearLaw<P> {
    /// The bounds that say what this quantity is.
    Definition(Quantity<P>),
    /// This form has whole coefficients, so where its quantities are whole it does not lie between 0 and 1.
    Gap(Linear<P>),
}

#[doc(hidden)]
impl<P: Clone> LinearLaw<P> {
    /// The same law over other names for properties.
    pub fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> LinearLaw<Q> {
        match self {
            Self::Definition(quantity) => LinearLaw::Definition(quantity.map(&mut rename)),
            Self::Gap(form) => LinearLaw::Gap(form.map(&mut rename)),
        }
    }

    /// What it says, as a conjunction of disjunctions. A law that does not apply says nothing.
    pub fn formula(&self) -> Nnf<Primitive<P>> {
        match self {
            Self::Definition(quantity) => definition(quantity),
            Self::Gap(form) => gap(form),
        }
    }
}

fn definition<P: Clone>(quantity: &Quantity<P>) -> Nnf<Primitive<P>> {
    let defined = Linear::from(quantity.clone());
    match quantity {
        // A whole part is bounded through its fraction.
        Quantity::Magnitude(_) | Quantity::Truncated(_) => Nnf::constant(true),
        Quantity::Abs(inner) => {
            let above = defined.clone().minus(inner);
            let above_opposite = defined.plus(inner);
            Nnf::all([
                above.compared(Op::Ge),
                above_opposite.compared(Op::Ge),
                Nnf::any([above.compared(Op::Le), above_opposite.compared(Op::Le)]),
            ])
        }
        Quantity::Fraction(inner) => {
            let one = Linear::constant(Rational::ONE);
            let whole_part = Linear::from(Quantity::Truncated(inner.clone()));
            Nnf::all([
                whole_part.plus(&defined).minus(inner).compared(Op::Eq),
                defined.clone().minus(&one).compared(Op::Lt),
                defined.clone().plus(&one).compared(Op::Gt),
                Nnf::any([inner.compared(Op::Lt), defined.compared(Op::Ge)]),
                Nnf::any([inner.compared(Op::Gt), defined.compared(Op::Le)]),
                fraction_of_property(inner, &defined),
            ])
        }
    }
}

/// If the form is just a property: a number that is not whole has a fraction.
fn fraction_of_property<P: Clone>(form: &Linear<P>, fraction: &Linear<P>) -> Nnf<Primitive<P>> {
    match &form.terms[..] {
        [(Quantity::Magnitude(property), factor)] if *factor == Rational::ONE && form.constant.is_zero() => Nnf::any([
            Nnf::Leaf(Primitive::Is(property.clone(), Kind::Number), false),
            Nnf::Leaf(Primitive::Whole(property.clone()), true),
            fraction.compared(Op::Ne),
        ]),
        _ => Nnf::constant(true),
    }
}

fn gap<P: Clone>(form: &Linear<P>) -> Nnf<Primitive<P>> {
    if !form.constant.is_integer() || !form.terms.iter().all(|(_, factor)| factor.is_integer()) {
        return Nnf::constant(true);
    }
    let may_have_fraction = form.terms.iter().map(|(quantity, _)| match quantity {
        Quantity::Magnitude(property) => Nnf::Leaf(Primitive::Whole(property.clone()), false),
        Quantity::Truncated(_) => Nnf::constant(false),
        Quantity::Abs(_) | Quantity::Fraction(_) => Nnf::constant(true),
    });
    let less_one = form.clone().minus(&Linear::constant(Rational::ONE));
    Nnf::any(may_have_fraction.chain([form.compared(Op::Le), less_one.compared(Op::Ge)]))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::{Number, Value};

    fn rational(rng: &mut Rng) -> Rational {
        &Rational::from(rng.i64(-3..4)) / &Rational::from([1, 1, 1, 1, 2, 3][rng.usize(..6)])
    }

    fn quantity(rng: &mut Rng, depth: u32) -> Quantity<usize> {
        match if depth == 0 { 0 } else { rng.u8(..6) } {
            0..3 => Quantity::Magnitude(rng.usize(..3)),
            3 => Quantity::Abs(form(rng, depth - 1)),
            4 => Quantity::Truncated(form(rng, depth - 1)),
            _ => Quantity::Fraction(form(rng, depth - 1)),
        }
    }

    fn form(rng: &mut Rng, depth: u32) -> Linear<usize> {
        if rng.u8(..5) == 0 {
            return Linear::of(rng.usize(..3));
        }
        let terms = (0..rng.usize(..4)).map(|_| (quantity(rng, depth), rational(rng))).collect();
        Linear { terms, constant: rational(rng) }
    }

    fn values(rng: &mut Rng) -> [Option<Value>; 3] {
        [(); 3].map(|()| match rng.u8(..10) {
            0 => None,
            1 => Some("text".into()),
            2 => Some(Value::Date("1970-01-01T00:00:01.5Z".parse().unwrap())),
            3..6 => Some(Value::Number(Number::scaled(rng.i128(-30..30), 1))),
            _ => Some(rng.i64(-3..4).into()),
        })
    }

    #[test]
    fn laws_hold_of_all_values() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..20_000 {
            let law = if rng.bool() {
                LinearLaw::Gap(form(&mut rng, 1))
            } else {
                LinearLaw::Definition(quantity(&mut rng, 2))
            };
            let values = values(&mut rng);
            let lookup = |at: &usize| values[*at].as_ref().map(Value::view);
            assert!(law.formula().holds(&|primitive| primitive.holds(|at| lookup(at))), "{law:?} on {values:?}");
        }
    }

    #[test]
    fn a_bound_keeps_its_truth_in_its_canonical_spelling_and_as_an_inequality() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..20_000 {
            let form = form(&mut rng, 1);
            let strict = rng.bool();
            let values = values(&mut rng);
            let holds = |primitive: &Primitive<usize>| primitive.holds(|at| values[*at].as_ref().map(Value::view));
            let canonical = form.clone().canonical(strict);
            assert_eq!(canonical.holds(&holds), holds(&Primitive::Linear(form.clone(), strict)), "{form:?}");
            canonical.for_each_leaf(&mut |primitive, _| {
                for truth in [false, true] {
                    let (form, strict) = primitive.inequality(truth).unwrap();
                    assert_eq!(holds(&Primitive::Linear(form, strict)), holds(primitive) == truth, "{primitive:?}");
                }
            });
        }
    }
}
