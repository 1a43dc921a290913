//! The properties that tell of a node's own RDF term, where literals are nodes.

use ggd_model::store::Column;
use ggd_model::{Name, Value, ValueRef};
use indexmap::IndexMap;

use crate::rdf::{Literal, Scale, is_blank, keys};
use crate::sink::Needs;

/// A column that is filled only if it is wanted.
struct Wanted(&'static str, Option<Column>);

impl Wanted {
    fn set<'v>(&mut self, row: u32, value: impl FnOnce() -> Option<ValueRef<'v>>) {
        if let Some(column) = &mut self.1 {
            value().into_iter().for_each(|value| column.set(row, &value));
        }
    }
}

/// The columns of nodes with these spellings. If they `are_exact`, only a well-formed number has a number as its value.
pub(super) fn columns(spellings: &[&str], needs: &Needs, are_exact: bool) -> IndexMap<Name, Column> {
    let wanted = |key: &'static str, is_usual: bool| {
        Wanted(key, (needs.reads(key) && !needs.is_whole_graph() || is_usual && !are_exact).then(Column::default))
    };
    let [mut value, mut datatype, mut language] =
        [keys::VALUE, keys::DATATYPE, keys::LANGUAGE].map(|key| wanted(key, true));
    let [mut lexical, mut blank, mut malformed, mut scale, mut order] =
        [keys::LEXICAL, keys::BLANK, keys::MALFORMED, keys::SCALE, keys::ORDER].map(|key| wanted(key, false));
    let mut measures = keys::MEASURES.map(|key| wanted(key, false));
    let reads_measures = measures.iter().any(|Wanted(_, column)| column.is_some());
    let is_string = |literal: &Literal<'_>| literal.datatype == Literal::STRING;
    let literals = spellings.iter().filter(|_| order.1.is_some()).filter_map(|own| Literal::spelt(own));
    let mut strings: Vec<_> = literals.filter(is_string).map(|literal| literal.lexical).collect();
    strings.sort_unstable();
    for (row, spelling) in (0..).zip(spellings) {
        let Some(literal) = Literal::spelt(spelling) else {
            blank.set(row, || is_blank(spelling).then_some(ValueRef::Boolean(true)));
            lexical.set(row, || (!is_blank(spelling)).then_some(ValueRef::Text(spelling)));
            continue;
        };
        if value.1.is_some() {
            let own = if are_exact { literal.number().map(Value::Number) } else { Some(literal.value()) };
            value.set(row, || own.as_ref().map(Value::view));
        }
        datatype.set(row, || Some(ValueRef::Text(literal.datatype)));
        language.set(row, || literal.language.map(ValueRef::Text));
        lexical.set(row, || Some(ValueRef::Text(&literal.lexical)));
        malformed.set(row, || (!literal.is_well_formed()).then_some(ValueRef::Boolean(true)));
        let place = match order.1.as_ref().or(scale.1.as_ref()) {
            None => None,
            _ if is_string(&literal) => {
                Some((Scale::String, (strings.partition_point(|own| *own < literal.lexical) as i64).into()))
            }
            _ => literal.order(),
        };
        scale.set(row, || place.as_ref().map(|(scale, _)| ValueRef::Text(scale.name())));
        order.set(row, || place.map(|(_, order)| ValueRef::Number(order)));
        for (key, number) in if reads_measures { literal.measures() } else { Vec::new() } {
            let column = measures.iter_mut().find(|Wanted(name, _)| *name == key).expect("each measure has a column");
            column.set(row, || Some(ValueRef::Number(number)));
        }
    }
    let all = [value, datatype, language, lexical, blank, malformed, scale, order];
    all.into_iter()
        .chain(measures)
        .filter_map(|Wanted(key, column)| Some((key.into(), column.filter(|own| !own.is_empty())?)))
        .collect()
}
