//! Tests of RDF terms, over the [keys](ggd_io::rdf::keys) that their nodes have.

use ggd_io::rdf::keys::{BLANK, DATATYPE, LANGUAGE, MALFORMED, SCALE};
use ggd_io::rdf::{Datatype, Literal, Scale};
use ggd_model::tree::ValueTest;
use ggd_model::written::Expression;
use ggd_model::{Name, TextForm, TextPattern};
use indexmap::IndexMap;

use super::formula::{all, any, constant, has, has_id, is_text, key, lacks, not};
use crate::model::Kinds;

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
    Expression::Test(ValueTest::Text(key(var, name), pattern.clone()))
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
