//! A key that is a number in one table and a text in another would make a join find nothing.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ggd_model::store::Column;
use ggd_model::{Kind, Name, Sort};
use rustc_hash::FxHashMap;

use super::infer::is_of_numbers;
use super::rows::Pass;
use super::{Cells, Field, Table};
use crate::error::excerpt;
use crate::graph::Loader;
use crate::{FileError, Warning};

/// A column, by the positions of its table and its field.
struct Place {
    table: usize,
    field: usize,
    sort: Sort,
    key: Name,
}

fn places(tables: &[Table], is_meant: impl Fn(&Field) -> bool) -> Vec<Place> {
    let mut places = Vec::new();
    for (number, table) in tables.iter().enumerate() {
        for sort in table.sorts() {
            let fields = table.keyed(sort).filter(|(_, field, _)| is_meant(field));
            places.extend(fields.map(|(field, _, key)| Place { table: number, field, sort, key: key.clone() }));
        }
    }
    places
}

/// Turns a column of guessed numbers into text where another file has one of its cells as a text under the same key.
///
/// That file counts whether or not rules read it. At most `most` blocks of each file are looked at.
pub(crate) fn share_types(tables: &mut [Table], loader: &Loader<'_>, most: usize) -> Result<Vec<Warning>, FileError> {
    let is = |field: &Field, kind: Kind| field.settled.as_ref().is_some_and(|cells| cells.kind() == kind);
    let numbers =
        places(tables, |field| matches!(field.cells, Cells::Infer | Cells::InferJson) && is(field, Kind::Number));
    let texts = places(tables, |field| field.may_be_text || is(field, Kind::Text));
    let cells = |place: &Place| -> Result<Column, FileError> {
        let pass = Pass::of_columns(&tables[place.table], place.sort, [(place.field, place.key.clone())]);
        Ok(pass.run(loader, most, &mut Vec::new())?.rows.columns.swap_remove(&place.key).unwrap_or_default())
    };
    let mut changes: Vec<(&Place, Warning)> = Vec::new();
    // By key, the texts that end in a digit, each with a file that has it.
    let mut spellings: FxHashMap<(Sort, &Name), FxHashMap<String, Arc<str>>> = FxHashMap::default();
    for number in &numbers {
        let spelt = match spellings.entry((number.sort, &number.key)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let (graph, spelt) = (loader.builder.graph(), new.insert(FxHashMap::default()));
                let mut add = |file: &str, cells: &mut dyn Iterator<Item = Cow<'_, str>>| {
                    let (file, cells) =
                        (Arc::<str>::from(file), cells.filter(|cell| cell.ends_with(|c: char| c.is_ascii_digit())));
                    spelt.extend(cells.map(|cell| (cell.into_owned(), file.clone())));
                };
                let nodes = (0..loader.document_nodes).filter(|_| number.sort == Sort::Node);
                let values = nodes.filter_map(|node| graph.property(Sort::Node, node, &number.key));
                add("another file", &mut values.filter(|value| value.kind() == Kind::Text).map(|value| value.plain()));
                for text in texts.iter().filter(|text| text.key == number.key && text.sort == number.sort) {
                    let (column, table) = (cells(text)?, &tables[text.table]);
                    if table.fields[text.field].cells == Cells::Text || !is_of_numbers(&column) {
                        add(&table.parts[0].source.name(), &mut column.iter().map(|(_, cell)| cell.plain()));
                    }
                }
                spelt
            }
        };
        if spelt.is_empty() {
            continue;
        }
        if let Some((cell, other)) = cells(number)?.iter().find_map(|(_, cell)| spelt.get_key_value(&*cell.plain())) {
            let key = &number.key;
            let message = format!(
                "the column `{key}` is read as text, since {other} has {} as a text under that key; `types: {{{key:?}: Text}}` or `Number` in a manifest settles it",
                excerpt(cell)
            );
            changes.push((number, tables[number.table].parts[0].source.warning(message)));
        }
    }
    for (place, _) in &changes {
        let field = &mut tables[place.table].fields[place.field];
        (field.cells, field.settled) = (Cells::Text, Some(Cells::Text));
    }
    Ok(changes.into_iter().map(|(_, warning)| warning).collect())
}
