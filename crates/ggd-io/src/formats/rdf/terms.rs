//! The properties that tell of a node's own RDF term, where literals are nodes.

use ggd_model::store::Column;
use ggd_model::{Name, Value, ValueRef};
use indexmap::IndexMap;

use crate::rdf::{Literal, Scale, is_blank, keys};
use crate::sink::Needs;

/// A column that is filled only if it is wanted.
struct Wanted {
    key: &'static str,
    column: Option<Column>,
}

impl Wanted {
    fn is_wanted(&self) -> bool {
        self.column.is_some()
    }

    fn set<'v>(&mut self, row: u32, value: impl FnOnce() -> Option<ValueRef<'v>>) {
        if let Some(column) = &mut self.column
            && let Some(value) = value()
        {
            column.set(row, &value);
        }
    }
}

/// The columns of nodes with these spellings. If they `are_exact`, only a well-formed number has a number as its value.
pub(super) fn columns(spellings: &[&str], needs: &Needs, are_exact: bool) -> IndexMap<Name, Column> {
    let wanted = |key: &'static str, is_usual: bool| {
        let is_wanted = (needs.reads(key) && !needs.is_whole_graph()) || (is_usual && !are_exact);
        Wanted { key, column: is_wanted.then(Column::default) }
    };
    let [mut value, mut datatype, mut language] =
        [keys::VALUE, keys::DATATYPE, keys::LANGUAGE].map(|key| wanted(key, true));
    let [mut lexical, mut blank, mut malformed, mut scale, mut order] =
        [keys::LEXICAL, keys::BLANK, keys::MALFORMED, keys::SCALE, keys::ORDER].map(|key| wanted(key, false));
    let mut measures = keys::MEASURES.map(|key| wanted(key, false));
    let reads_measures = measures.iter().any(Wanted::is_wanted);
    let is_string = |literal: &Literal<'_>| literal.datatype == Literal::STRING;
    let mut strings = Vec::new();
    if order.is_wanted() {
        let literals = spellings.iter().filter_map(|term| Literal::spelt(term));
        strings.extend(literals.filter(is_string).map(|literal| literal.lexical));
        strings.sort_unstable();
    }
    for (row, spelling) in (0..).zip(spellings) {
        let Some(literal) = Literal::spelt(spelling) else {
            blank.set(row, || is_blank(spelling).then_some(ValueRef::Boolean(true)));
            lexical.set(row, || (!is_blank(spelling)).then_some(ValueRef::Text(spelling)));
            continue;
        };
        if value.is_wanted() {
            let meant = if are_exact { literal.number().map(Value::Number) } else { Some(literal.value()) };
            value.set(row, || meant.as_ref().map(Value::view));
        }
        datatype.set(row, || Some(ValueRef::Text(literal.datatype)));
        language.set(row, || literal.language.map(ValueRef::Text));
        lexical.set(row, || Some(ValueRef::Text(&literal.lexical)));
        malformed.set(row, || (!literal.is_well_formed()).then_some(ValueRef::Boolean(true)));
        let place = if !order.is_wanted() && !scale.is_wanted() {
            None
        } else if is_string(&literal) {
            Some((Scale::String, (strings.partition_point(|text| *text < literal.lexical) as i64).into()))
        } else {
            literal.order()
        };
        scale.set(row, || place.as_ref().map(|(scale, _)| ValueRef::Text(scale.name())));
        order.set(row, || place.map(|(_, order)| ValueRef::Number(order)));
        for (key, number) in if reads_measures { literal.measures() } else { Vec::new() } {
            let column = measures.iter_mut().find(|measure| measure.key == key).expect("each measure has a column");
            column.set(row, || Some(ValueRef::Number(number)));
        }
    }
    let all = [value, datatype, language, lexical, blank, malformed, scale, order];
    all.into_iter()
        .chain(measures)
        .filter_map(|Wanted { key, column }| Some((key.into(), column.filter(|filled| !filled.is_empty())?)))
        .collect()
}
