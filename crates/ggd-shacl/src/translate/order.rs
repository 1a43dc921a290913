//! Comparisons of literals, by the operators of SPARQL and the orders of XSD.

use ggd_io::rdf::keys::{DATATYPE, LEXICAL, MONTHS, ORDER, SCALE, SPANS, VALUE};
use ggd_io::rdf::{Literal, Precision, Scale};
use ggd_model::tree::ValueTest;
use ggd_model::written::Expression;
use ggd_model::{Kind, Name, Number, Op, Sum, Term, Value, limits};
use indexmap::IndexMap;

use super::formula::{all, any, compare, compare_keys, constant, has_kind, is_text, key, not};
use super::terms::{has_datatype, is_on, matches_own};

/// Strings are compared with at most this many characters of a bound, which takes an expression of the square of it.
pub(crate) const LONGEST_BOUND: usize = 200;
/// The most digits of a number in a rule. It leaves room for the sums that a proof takes.
pub(crate) const LONGEST_NUMBER: usize = limits::DIGITS - 10;

/// Whether rules and proofs can spell the numbers of a literal.
pub(crate) fn fits_a_rule(literal: &Literal<'_>) -> bool {
    let mut numbers = literal.number().into_iter().chain(literal.order().map(|(_, order)| order));
    numbers.all(|number| number.to_string().bytes().filter(u8::is_ascii_digit).count() <= LONGEST_NUMBER)
}

/// The number under a key compares so with a constant.
pub(crate) fn measures(var: &Name, name: &str, op: Op, number: &Number) -> Expression {
    compare(key(var, name), op, Value::Number(number.clone()))
}

fn is_lower_bound(op: Op) -> bool {
    matches!(op, Op::Ge | Op::Gt)
}

fn strict(op: Op) -> Op {
    if is_lower_bound(op) { Op::Gt } else { Op::Lt }
}

/// It compares so with a literal. Values that have no order between them do not.
pub(super) fn is_within(var: &Name, op: Op, bound: &str) -> Expression {
    let bound = Literal::spelt(bound).expect("a bound is a literal");
    if let Some(number) = bound.number() {
        return match Precision::named(bound.datatype) {
            Some(precision) => is_within_float(var, op, &number, precision),
            None => is_within_decimal(var, op, &number),
        };
    } else if bound.datatype == Literal::STRING {
        let is_above = matches_own(var, LEXICAL, &texts_above(&bound.lexical, matches!(op, Op::Ge | Op::Lt)));
        return all([has_datatype(var, &[Literal::STRING]), if is_lower_bound(op) { is_above } else { not(is_above) }]);
    }
    let Some((scale, order)) = bound.order() else { return constant(false) };
    if scale == Scale::Duration {
        let numbers = IndexMap::<_, _>::from_iter(bound.measures().into_iter().chain([(ORDER, order)]));
        return all([is_on(var, scale), of_durations(op, |name, op| measures(var, name, op, &numbers[name]))]);
    }
    let on = |scale: Scale, op: Op, order: &Number| all([is_on(var, scale), measures(var, ORDER, op, order)]);
    let across = scale.counterpart().map(|(other, margin)| {
        on(other, strict(op), &if is_lower_bound(op) { &order + &margin } else { &order - &margin })
    });
    any(std::iter::once(on(scale, op, &order)).chain(across))
}

/// A decimal bound is promoted to the type of a float or a double that it is compared with.
fn is_within_decimal(var: &Name, op: Op, bound: &Number) -> Expression {
    let promoted = Precision::ALL.map(|precision| (precision.datatype(), precision.round(bound)));
    let changed = Vec::from_iter(promoted.into_iter().filter(|(_, rounded)| rounded != bound));
    let is_exact = not(is_text(var, DATATYPE, changed.iter().map(|(datatype, _)| *datatype)));
    let others = changed
        .iter()
        .map(|(datatype, rounded)| all([is_text(var, DATATYPE, [*datatype]), measures(var, VALUE, op, rounded)]));
    any(std::iter::once(all([is_exact, measures(var, VALUE, op, bound)])).chain(others))
}

/// A decimal value is promoted to the type of the bound, so one that is close to it may be equal.
fn is_within_float(var: &Name, op: Op, bound: &Number, precision: Precision) -> Expression {
    let [below, above] = precision.neighbours(bound);
    match (op, &below, &above) {
        (Op::Lt, None, _) | (Op::Gt, _, None) => return constant(false),
        (Op::Ge, None, _) | (Op::Le, _, None) => return has_kind(var, VALUE, Kind::Number),
        _ => {}
    }
    // The promoted value alone would do. The neighbours tell the reasoner how close such a decimal is.
    let ends = [(Op::Gt, below), (Op::Lt, above)];
    let is_close = all(ends.iter().filter_map(|(op, end)| Some(measures(var, VALUE, *op, end.as_ref()?))));
    let is_tied = all([is_close, measures(var, precision.key(), Op::Eq, bound)]);
    with_ties(op, measures(var, VALUE, op, bound), is_tied)
}

/// A comparison of numbers, given how it goes before promotion, and whether that makes them equal.
fn with_ties(op: Op, holds: Expression, is_tied: Expression) -> Expression {
    if op == strict(op) { all([holds, not(is_tied)]) } else { any([holds, is_tied]) }
}

/// A comparison of durations, given one of their numbers under a key.
fn of_durations(op: Op, by: impl Fn(&str, Op) -> Expression) -> Expression {
    let is_equal = (op != strict(op)).then(|| all(SPANS.into_iter().chain([MONTHS]).map(|name| by(name, Op::Eq))));
    any(std::iter::once(all(SPANS.map(|name| by(name, strict(op))))).chain(is_equal))
}

/// An expression for the texts that come after one, by code points.
fn texts_above(bound: &str, or_itself: bool) -> String {
    let branch =
        |(at, c): (usize, char)| format!(r"{}[^\x00-\x{{{:X}}}].*", regex_syntax::escape(&bound[..at]), u32::from(c));
    let longer = regex_syntax::escape(bound) + if or_itself { ".*" } else { ".+" };
    format!("(?s){}", Vec::from_iter(bound.char_indices().map(branch).chain([longer])).join("|"))
}

/// The first is less than the second, or with [`Op::Le`] no more.
pub(super) fn is_less(first: &Name, op: Op, second: &Name) -> Expression {
    let by = |name: &str, op: Op| compare_keys(key(first, name), op, key(second, name));
    let ties = Precision::ALL.into_iter().flat_map(|precision| {
        [[first, second], [second, first]].map(|[float, decimal]| {
            let is_equal = compare_keys(key(float, VALUE), Op::Eq, key(decimal, precision.key()));
            all([is_text(float, DATATYPE, [precision.datatype()]), is_equal])
        })
    });
    let on_one_scale =
        all([by(SCALE, Op::Eq), by(ORDER, op), any([not(is_on(first, Scale::Duration)), of_durations(op, by)])]);
    let across = Scale::all().filter_map(|scale| {
        let (other, margin) = scale.counterpart()?;
        let later = Sum::Plus(Term::Property(key(first, ORDER)), margin);
        let is_before = ValueTest::Offset(later, Op::Lt, Sum::Plain(Term::Property(key(second, ORDER))));
        Some(all([is_on(first, scale), is_on(second, other), Expression::Test(is_before)]))
    });
    any([with_ties(op, by(VALUE, op), any(ties)), on_one_scale].into_iter().chain(across))
}
