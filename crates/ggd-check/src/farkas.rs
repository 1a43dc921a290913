//! Checks a lemma about sums, by adding up the multiples of inequalities that it names.

use ggd_model::proof::{Ground, Linear, Literal};
use ggd_model::{Property, Rational};

use crate::atoms::Atoms;
use crate::{Checked, Rejection, require};

/// The sum of the multiples of the literals' opposites: a form that is at most zero, and whether it is below zero.
fn added_up(atoms: &Atoms<'_>, multiples: &[(Literal, Rational)]) -> Checked<(Linear<Property>, bool)> {
    let mut sum = Linear::constant(Rational::ZERO);
    let mut is_strict = false;
    for (literal, factor) in multiples {
        require(factor.signum().is_gt(), || "an inequality must be multiplied by a positive number")?;
        let (atom, truth) = atoms.meaning(!*literal)?;
        let inequality = if let Ground::Value(primitive) = atom { primitive.inequality(truth) } else { None };
        let (form, strict) =
            inequality.ok_or_else(|| Rejection::new(format!("atom {} is no inequality", literal.0)))?;
        sum = sum.plus(&form.times(factor));
        is_strict |= strict;
    }
    Ok((sum.collected(), is_strict))
}

/// Whether the literals are those of the clause, the unknowns cancel, and what is left is false.
pub(crate) fn is_valid(atoms: &Atoms<'_>, clause: &[Literal], multiples: &[(Literal, Rational)]) -> Checked<bool> {
    let (sum, is_strict) = added_up(atoms, multiples)?;
    let is_false = sum.constant.signum().is_gt() || (is_strict && sum.constant.is_zero());
    Ok(sum.terms.is_empty() && is_false && multiples.iter().all(|(literal, _)| clause.contains(literal)))
}
