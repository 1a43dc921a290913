//! Lemmas for a product that is wrong: planes at the corners of its factors' bounds, and at their values.

use ggd_model::Rational;
use ggd_model::proof::Linear;
use ggd_model::proof::derived::{Derived, Schema};

use super::refine::Chosen;
use super::wishes::are_equal;
use crate::search::ground::Grounder;
use crate::theory::TermId;

/// How many planes at bounds, and how many comparisons with other products, one round adds at most.
const MOST_PLANES: usize = 3;
const MOST_COMPARISONS: usize = 4;
/// A product is multiplied out only into so many.
const MOST_EXPANDED: usize = 9;
/// No plane is laid through a point with longer numbers.
const MOST_BITS: u64 = 160;

impl Grounder<'_> {
    pub(super) fn refine_product(
        &mut self,
        factors: &[Linear<TermId>; 2],
        term: TermId,
        round: usize,
        chosen: &Chosen,
    ) -> bool {
        let mut schemata = comparisons(factors, term, chosen);
        schemata.extend(planes_at_bounds(factors, term, chosen));
        if round > 1 {
            schemata.extend(expansions(chosen));
            schemata.extend(wholeness(factors, term, chosen));
        }
        let has_added = self.add_schemata(schemata);
        let point = factors.each_ref().map(|factor| chosen.of(factor));
        if (has_added && round == 1) || point.iter().any(|value| value.bits() > MOST_BITS) {
            return has_added;
        }
        // With one factor fixed, the plane through this point is the product itself.
        let fixed = |side: usize| are_equal(&factors[side], &Linear::constant(point[side].clone()));
        let sides = if round.is_multiple_of(2) { [1, 0] } else { [0, 1] };
        let operands = Derived::Product(factors.clone()).operands();
        self.wish(term, &operands, sides.map(fixed).into());
        let mut points = vec![point.clone()];
        if factors[0] == factors[1] {
            points.push([point[0].clone(), Rational::ZERO]);
        }
        self.add_schemata(points.into_iter().map(|point| Schema::Tangent(factors.clone(), point))) || has_added
    }
}

/// That a product of two values is whole, if they are and it is not.
fn wholeness(factors: &[Linear<TermId>; 2], term: TermId, chosen: &Chosen) -> Option<Schema<TermId>> {
    let whole_value = |factor: &Linear<TermId>| {
        let value = **factor.properties().first()?;
        (*factor == Linear::of(value) && chosen.amount(value).is_integer()).then_some(value)
    };
    let values = [whole_value(&factors[0])?, whole_value(&factors[1])?];
    (!chosen.amount(term).is_integer()).then_some(Schema::WholeProduct(values))
}

/// The products of sums, multiplied out. Their parts say more only if other products have them too.
fn expansions(chosen: &Chosen) -> Vec<Schema<TermId>> {
    let is_plain = |factor: &Linear<TermId>| {
        matches!(&factor.terms[..], [(_, coefficient)] if *coefficient == Rational::ONE) && factor.constant.is_zero()
    };
    let mut products = Vec::new();
    for (derived, _) in &chosen.live {
        if let Derived::Product(factors) = derived {
            products.push(factors);
        }
    }
    if products.len() < 2 {
        return Vec::new();
    }
    products.retain(|[a, b]| !(is_plain(a) && is_plain(b)) && a.terms.len() * b.terms.len() <= MOST_EXPANDED);
    products.into_iter().map(|factors| Schema::Expansion(factors.clone())).collect()
}

/// Whether a number has not the sign of the product of two others.
fn breaks_signs(first: &Rational, second: &Rational, product: &Rational) -> bool {
    (first * second).signum() != product.signum()
}

fn planes_at_bounds(factors: &[Linear<TermId>; 2], term: TermId, chosen: &Chosen) -> Vec<Schema<TermId>> {
    let [firsts, seconds] = factors.each_ref().map(|factor| {
        let mut points: Vec<Rational> = Vec::new();
        for point in chosen.intervals.of(factor).into_iter().flatten().chain([0, 1, -1].map(Rational::from)) {
            if !points.contains(&point) {
                points.push(point);
            }
        }
        points
    });
    let [a, b] = factors.each_ref().map(|factor| chosen.of(factor));
    let product = chosen.amount(term);
    let is_broken = |[p, q]: &[&Rational; 2]| {
        let plane = &(&(&a * *q) + &(&b * *p)) - &(*p * *q);
        breaks_signs(&(&a - *p), &(&b - *q), &(&product - &plane))
    };
    let points = firsts.iter().flat_map(|p| seconds.iter().map(move |q| [p, q]));
    let broken = points.filter(is_broken).take(MOST_PLANES);
    broken.map(|point| Schema::Tangent(factors.clone(), point.map(Rational::clone))).collect()
}

/// The comparisons with other products that have the value of a factor too, and are in the wrong order.
fn comparisons(factors: &[Linear<TermId>; 2], term: TermId, chosen: &Chosen) -> Vec<Schema<TermId>> {
    let values = factors.each_ref().map(|factor| chosen.of(factor));
    let mut schemata = Vec::new();
    for (other, other_term) in &chosen.live {
        let Derived::Product(others) = other else { continue };
        let other_values = others.each_ref().map(|factor| chosen.of(factor));
        let excess = &chosen.amount(term) - &chosen.amount(*other_term);
        for [side, other_side] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let gap = &values[1 - side] - &other_values[1 - other_side];
            if *other_term != term
                && values[side] == other_values[other_side]
                && breaks_signs(&gap, &values[side], &excess)
            {
                let mut pair = [(term, factors.clone(), side), (*other_term, others.clone(), other_side)];
                pair.sort_by_key(|(term, ..)| *term);
                // Factors that are written alike are the likeliest to be equal for a reason.
                let is_by_chance = factors[side] != others[other_side];
                schemata.push((is_by_chance, pair.map(|(_, factors, side)| (factors, side == 1))));
            }
        }
    }
    schemata.sort_by_key(|(is_by_chance, _)| *is_by_chance);
    schemata.into_iter().take(MOST_COMPARISONS).map(|(_, pair)| Schema::CommonFactor(pair)).collect()
}
