//! The nodes or the edges of a graph as a table, with Neo4j's headings for ids, labels and ends.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int64Array, LargeStringArray, TimestampMicrosecondArray};
use ggd::model::{Graph, Kind, Number, Sort, ValueRef};

use super::batches::Batches;

fn texts(cells: impl Iterator<Item = Option<impl AsRef<str>>>) -> ArrayRef {
    Arc::new(LargeStringArray::from_iter(cells))
}

/// The values as an array of one type, if `convert` takes them all.
fn typed<T, A: FromIterator<Option<T>>>(
    values: &[Option<ValueRef<'_>>],
    convert: impl Fn(&ValueRef<'_>) -> Option<T>,
) -> Option<A> {
    let cell = |value: &Option<ValueRef<'_>>| value.as_ref().map_or(Some(None), |value| convert(value).map(Some));
    values.iter().map(cell).collect::<Option<Vec<_>>>().map(A::from_iter)
}

/// The values in the one type that loses nothing of any, if there is one.
fn exact(values: &[Option<ValueRef<'_>>]) -> Option<ArrayRef> {
    let number = |value: &ValueRef<'_>| if let ValueRef::Number(own) = value { Some(own.clone()) } else { None };
    let double = |value: &ValueRef<'_>| {
        // Parsing rounds once, where dividing the digits by a power of ten may round twice.
        let (own, nearest) = (number(value)?, value.plain().parse().ok()?);
        (Number::from_f64(nearest)? == own).then_some(nearest)
    };
    let instant = |value: &ValueRef<'_>| {
        let ValueRef::Date(date) = value else { return None };
        (date.seconds() * &Number::from(1_000_000)).to_i64()
    };
    let truth = |value: &ValueRef<'_>| if let ValueRef::Boolean(own) = value { Some(*own) } else { None };
    Some(match values.iter().flatten().next()?.kind() {
        Kind::Number => match typed::<i64, Int64Array>(values, |value| number(value)?.to_i64()) {
            Some(whole) => Arc::new(whole),
            None => Arc::new(typed::<f64, Float64Array>(values, double)?),
        },
        Kind::Date => Arc::new(typed::<i64, TimestampMicrosecondArray>(values, instant)?.with_timezone("UTC")),
        Kind::Boolean => Arc::new(typed::<bool, BooleanArray>(values, truth)?),
        Kind::Text => Arc::new(typed::<String, LargeStringArray>(values, |value| value.as_text().map(str::to_owned))?),
        Kind::Other => return None,
    })
}

/// The elements with a label, or all. A column that no one type can hold is spelt out, and has a warning.
pub fn of_elements(graph: &Graph, sort: Sort, label: Option<&str>) -> (Batches, Vec<String>) {
    let is_meant = |own: &u32| label.is_none_or(|label| graph.labels_of(sort, *own).any(|other| **other == *label));
    let elements = Vec::from_iter((0..graph.count(sort)).filter(is_meant));
    let each = |cell: &dyn Fn(u32) -> Option<String>| texts(elements.iter().map(|own| cell(*own)));
    let labels =
        each(&|own| graph.labels_of(sort, own).map(ToString::to_string).reduce(|all, label| all + ";" + &label));
    let roles = match sort {
        Sort::Node => vec![(":ID", each(&|node| Some(graph.full_id(node)))), (":LABEL", labels)],
        Sort::Edge => vec![
            (":START_ID", each(&|edge| Some(graph.full_id(graph.ends(edge).0)))),
            (":END_ID", each(&|edge| Some(graph.full_id(graph.ends(edge).1)))),
            (":TYPE", labels),
        ],
    };
    let mut columns = Vec::from_iter(roles.into_iter().map(|(heading, array)| (heading.to_owned(), array)));
    let mut warnings = Vec::new();
    for key in graph.keys(sort).iter() {
        let values = Vec::from_iter(elements.iter().map(|own| graph.property(sort, *own, key)));
        if values.iter().any(Option::is_some) {
            let spelt = || {
                warnings.push(format!("no one type holds the values under `{key}`, so the table has them as text"));
                texts(values.iter().map(|value| value.as_ref().map(ValueRef::plain)))
            };
            columns.push((key.to_owned(), exact(&values).unwrap_or_else(spelt)));
        }
    }
    (Batches::new(columns), warnings)
}
