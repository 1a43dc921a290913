//! What is said of each derived value as soon as it is named.

use std::ops::RangeInclusive;

use super::schema::{compare, equal, exactly_when, implies, magnitude, of_values, sign, signs, stated, whole};
use super::{Derived, Facet, Members, Said, Scene, Statement, Summary};
use crate::proof::{Linear, Nnf, Primitive};
use crate::{Kind, Op, Term, Var};

impl<P: Clone + Eq> Derived<P> {
    pub(super) fn definition<S: Scene<Value = P>>(&self, scene: &mut S) -> Said<P> {
        let value = scene.derived(self.clone());
        let amount = Linear::of(value.clone());
        let is_number = stated(Primitive::Is(value.clone(), Kind::Number));
        let is_whole = stated(Primitive::Whole(value.clone()));
        match self {
            Self::Product(factors) => Nnf::all([is_number, signs(factors.each_ref(), &amount)]),
            Self::Quotient([dividend, divisor]) => {
                let product = magnitude(scene, Self::Product([amount, divisor.clone()]));
                let is_undone = |op: Op| implies([sign(divisor, op)], compare(&product, Op::Eq, dividend));
                Nnf::all([is_number, is_undone(Op::Lt), is_undone(Op::Gt)])
            }
            Self::WholeQuotient([dividend, divisor]) => {
                let product = magnitude(scene, Self::Product([amount, divisor.clone()]));
                Nnf::all([is_whole, leaves(dividend, divisor, &dividend.clone().minus(&product))])
            }
            Self::Calendar(part, _) => {
                let Some((first, last)) = part.numbers().map(RangeInclusive::into_inner) else { return is_whole };
                Nnf::all([is_whole, compare(&amount, Op::Ge, &whole(first)), compare(&amount, Op::Le, &whole(last))])
            }
            Self::OfText(function, text) => function.definition(text, value),
            Self::Member(members, tuple) => members.definition(scene, tuple, value),
            Self::Total(Summary { members, .. }) if members.facet == Facet::Stored => Nnf::constant(true),
            Self::Total(Summary { fold, .. }) if !fold.adds() => {
                implies([stated(Primitive::Present(value))], is_number)
            }
            Self::Total(Summary { members, .. }) if members.facet.counts() => {
                Nnf::all([is_whole, sign(&amount, Op::Ge)])
            }
            Self::Total(_) => is_number,
        }
    }
}

/// A remainder has the sign of the dividend, and is smaller than the divisor.
fn leaves<P: Clone + Eq>(dividend: &Linear<P>, divisor: &Linear<P>, remainder: &Linear<P>) -> Said<P> {
    let by_divisor = |(op, direction): (Op, i64)| {
        let size = divisor.clone().times(&direction.into());
        let facts = [
            compare(remainder, Op::Lt, &size),
            sign(&remainder.clone().plus(&size), Op::Gt),
            implies([sign(dividend, Op::Ge)], sign(remainder, Op::Ge)),
            implies([sign(dividend, Op::Le)], sign(remainder, Op::Le)),
        ];
        implies([sign(divisor, op)], Nnf::all(facts))
    };
    Nnf::all([(Op::Gt, 1), (Op::Lt, -1)].map(by_divisor))
}

impl Members {
    fn definition<S: Scene>(&self, scene: &mut S, tuple: &[Var], member: S::Value) -> Said<S::Value> {
        let is_match = Nnf::Leaf(Statement::Match(self.matches.clone(), tuple.to_vec()), true);
        let is_present = stated(Primitive::Present(member.clone()));
        // The cases in which it is a member, each with its amount.
        let cases: Vec<(Said<S::Value>, _)> = match self.facet {
            Facet::Match => vec![(Nnf::constant(true), whole(1))],
            Facet::Valued => vec![(scene.returns(&self.matches, tuple).has_value(), whole(1))],
            Facet::Stray(scale) => {
                let returns = scene.returns(&self.matches, tuple);
                let fits = Nnf::any(returns.of_scale(scale).map(|case| of_values(&case.guard)));
                vec![(Nnf::all([returns.has_value(), fits.negated()]), whole(1))]
            }
            Facet::Amount(scale) => {
                let returns = scene.returns(&self.matches, tuple);
                returns.of_scale(scale).map(|case| (of_values(&case.guard), case.sum.clone())).collect()
            }
            Facet::Stored => {
                let is_copy = match scene.returns(&self.matches, tuple).stored {
                    Some(Term::Property(stored)) => equal([member, stored]),
                    Some(constant) => stated(Primitive::Equal(member, constant)),
                    None => return is_present.negated(),
                };
                return Nnf::all([implies([is_match.clone()], is_copy), implies([is_present], is_match)]);
            }
        };
        let amount = Linear::of(member.clone());
        let is_member = Nnf::all([is_match, Nnf::any(cases.iter().map(|(guard, _)| guard.clone()))]);
        let amounts =
            cases.into_iter().map(|(guard, sum)| implies([is_present.clone(), guard], compare(&amount, Op::Eq, &sum)));
        let facts = [
            exactly_when(is_present.clone(), is_member),
            implies([is_present.clone()], stated(Primitive::Is(member, Kind::Number))),
            implies([is_present.clone().negated()], sign(&amount, Op::Eq)),
        ];
        Nnf::all(facts.into_iter().chain(amounts))
    }
}
