//! Tests of RDF terms, over the [keys](ggd_io::rdf::keys) that their nodes have.

use ggd_io::rdf::keys::{BLANK, DATATYPE, LANGUAGE, LEXICAL, MALFORMED, ORDER, SCALE, VALUE};
use ggd_io::rdf::{Datatype, Literal, Scale};
use ggd_model::written::Expression;
use ggd_model::{Name, Number, Op, Sum, Term, Test, TextForm, TextPattern, Value};
use indexmap::IndexMap;

use super::formula::{all, any, compare, compare_keys, constant, has, has_id, is_text, key, lacks, not};
use crate::model::Kinds;

/// A time without a zone may lie this many seconds to either side of the same in UTC.
const ZONES: i64 = 14 * 3600;
/// Strings are compared with at most this many characters of a bound, which takes an expression of the square of it.
pub(crate) const LONGEST_BOUND: usize = 200;

pub(crate) fn is_blank(var: &Name) -> Expression {
    all([has(var, BLANK), lacks(var, DATATYPE)])
}

pub(crate) fn is_iri(var: &Name) -> Expression {
    all([lacks(var, BLANK), lacks(var, DATATYPE)])
}

pub(super) fn is_of_kind(var: &Name, Kinds { blank, iri, literal }: Kinds) -> Expression {
    match (blank, iri, literal) {
        (true, true, _) => lacks(var, DATATYPE),
        (true, _, true) => not(is_iri(var)),
        (_, true, true) => not(is_blank(var)),
        (true, ..) => is_blank(var),
        (_, true, _) => is_iri(var),
        _ => has(var, DATATYPE),
    }
}

/// It is a well-formed literal of one of some datatypes.
pub(crate) fn has_datatype(var: &Name, datatypes: &[&str]) -> Expression {
    let can_be_malformed = datatypes.iter().any(|datatype| Datatype::named(datatype).is_some());
    all([
        is_text(var, DATATYPE, datatypes.iter().copied()),
        if can_be_malformed { lacks(var, MALFORMED) } else { constant(true) },
    ])
}

pub(crate) fn matches(var: &Name, name: &str, pattern: &TextPattern) -> Expression {
    Expression::Test(Test::Text(key(var, name), pattern.clone()))
}

pub(crate) fn matches_own(var: &Name, name: &str, expression: &str) -> Expression {
    matches(var, name, &TextPattern::new(TextForm::Regex(expression.into())).expect("our own expressions are sound"))
}

pub(crate) fn is_on(var: &Name, scale: Scale) -> Expression {
    is_text(var, SCALE, [scale.name()])
}

/// It is one of some terms. This also says what kind of term each is, which spares the reasoner a rule for each.
pub(crate) fn is_known_as(var: &Name, terms: &[Name]) -> Expression {
    let mut kinds = IndexMap::<_, Vec<Name>>::new();
    for term in terms {
        let kind = Literal::spelt(term).map(|own| (own.datatype, own.language, own.is_well_formed()));
        kinds.entry(kind).or_default().push(term.clone());
    }
    any(kinds.into_iter().map(|(kind, terms)| {
        let Some((datatype, language, is_well_formed)) = kind else { return all([has_id(var, &terms), is_iri(var)]) };
        all([
            has_id(var, &terms),
            is_text(var, DATATYPE, [datatype]),
            language.map_or_else(|| constant(true), |language| is_text(var, LANGUAGE, [language])),
            if is_well_formed { lacks(var, MALFORMED) } else { has(var, MALFORMED) },
        ])
    }))
}

/// It compares so with a literal, by the operators of SPARQL.
pub(super) fn is_within(var: &Name, op: Op, bound: &str) -> Expression {
    let bound = Literal::spelt(bound).expect("a bound is a literal");
    if let Some(number) = bound.number() {
        return compare(key(var, VALUE), op, Value::Number(number));
    } else if bound.datatype == Literal::STRING {
        let is_above = matches_own(var, LEXICAL, &texts_above(&bound.lexical, matches!(op, Op::Ge | Op::Lt)));
        let is_lower_bound = matches!(op, Op::Ge | Op::Gt);
        return all([has_datatype(var, &[Literal::STRING]), if is_lower_bound { is_above } else { not(is_above) }]);
    }
    let Some((scale, order)) = bound.order() else { return constant(false) };
    let on = |scale: Scale, op: Op, order: Number| {
        all([is_on(var, scale), compare(key(var, ORDER), op, Value::Number(order))])
    };
    let (strict, margin) = if matches!(op, Op::Ge | Op::Gt) { (Op::Gt, ZONES) } else { (Op::Lt, -ZONES) };
    let across = other_clock(scale).map(|other| on(other, strict, &order + &margin.into()));
    any(std::iter::once(on(scale, op, order)).chain(across))
}

fn other_clock(scale: Scale) -> Option<Scale> {
    match scale {
        Scale::Instant => Some(Scale::Local),
        Scale::Local => Some(Scale::Instant),
        _ => None,
    }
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
    let across = |[own, other]: [Scale; 2]| {
        let later = Sum::Plus(Term::Property(key(first, ORDER)), ZONES.into());
        let is_before = Test::Offset(later, Op::Lt, Sum::Plain(Term::Property(key(second, ORDER))));
        all([is_on(first, own), is_on(second, other), Expression::Test(is_before)])
    };
    let clocks = [[Scale::Instant, Scale::Local], [Scale::Local, Scale::Instant]];
    any([by(VALUE, op), all([by(SCALE, Op::Eq), by(ORDER, op)])].into_iter().chain(clocks.map(across)))
}
