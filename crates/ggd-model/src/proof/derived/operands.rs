//! How the parts of a sum that are not linear become derived values. Saved proofs rest on this.

use super::{Derived, Facet, Fold, Matches};
use crate::arithmetic::{Aggregate, Returned, Total};
use crate::proof::{Linear, Nnf, Primitive, Scale, SumCase};
use crate::tree::Leaves;
use crate::{Kind, Op};

/// Names what a sum reads.
pub trait Operands<L: Leaves> {
    /// Names a property or a derived value.
    type Value: Clone + Eq;

    /// The name of a property.
    fn property(&mut self, property: &L::Property) -> Self::Value;
    /// The name of a derived value.
    fn derived(&mut self, derived: Derived<Self::Value>) -> Self::Value;
    /// The matches of a total, unless its pattern brings no variable by which a proof could know it.
    fn matches(&mut self, total: &Total<L>) -> Option<Matches>;
    /// A new name, of which nothing is known.
    fn unnamed(&mut self) -> Self::Value;
}

impl<L: Leaves> Total<L> {
    /// The ways in which it is a number or a date.
    pub(crate) fn cases<O: Operands<L>>(&self, operands: &mut O) -> Vec<SumCase<O::Value>> {
        let Some(matches) = operands.matches(self) else {
            let value = operands.unnamed();
            let case = |(kind, scale)| SumCase::of_leaf(value.clone(), kind, scale);
            return [(Kind::Number, Scale::Number), (Kind::Date, Scale::Date)].map(case).into();
        };
        let adding = if self.distinct && self.returns != Returned::Match { Fold::Distinct } else { Fold::Sum };
        let mut total = |facet: Facet, fold: Fold| operands.derived(Derived::Total(matches.summary(facet, fold)));
        let without_strays = |strays: O::Value| Linear::of(strays).compared(Op::Le);
        let number = |guard, sum| vec![SumCase { guard, scale: Scale::Number, sum }];
        match self.aggregate {
            Aggregate::Count => {
                let facet = if matches!(self.returns, Returned::Value(_)) { Facet::Valued } else { Facet::Match };
                number(Nnf::constant(true), Linear::of(total(facet, adding)))
            }
            Aggregate::Sum => {
                let guard = without_strays(total(Facet::Stray(Scale::Number), Fold::Sum));
                number(guard, Linear::of(total(Facet::Amount(Scale::Number), adding)))
            }
            Aggregate::Avg => {
                let are_numbers = without_strays(total(Facet::Stray(Scale::Number), Fold::Sum));
                let has_members = Linear::of(total(Facet::Valued, adding)).compared(Op::Gt);
                let mean = matches.mean(adding, &mut |derived| operands.derived(derived));
                number(Nnf::all([are_numbers, has_members]), mean)
            }
            Aggregate::Min | Aggregate::Max => {
                let fold = if self.aggregate == Aggregate::Min { Fold::Least } else { Fold::Greatest };
                let case = |scale: Scale| {
                    let are_alike = without_strays(total(Facet::Stray(scale), Fold::Sum));
                    let extreme = total(Facet::Amount(scale), fold);
                    let has_members = Nnf::Leaf(Primitive::Present(extreme.clone()), true);
                    SumCase { guard: Nnf::all([are_alike, has_members]), scale, sum: Linear::of(extreme) }
                };
                [Scale::Number, Scale::Date].map(case).into()
            }
        }
    }
}
