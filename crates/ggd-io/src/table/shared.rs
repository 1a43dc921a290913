//! A key that is a number in one table and a text in another would make a join find nothing.

use ggd_model::store::Column;
use ggd_model::{Kind, Name, Sort};
use rustc_hash::FxHashSet;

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

/// Turns a column of guessed numbers into text where another table has one of its cells as a text under the same key.
///
/// That table counts whether or not rules read it. At most `most` blocks of each file are looked at.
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
    for text in &texts {
        let is_rival = |own: &&Place| own.key == text.key && own.sort == text.sort && own.table != text.table;
        let rivals: Vec<&Place> = numbers.iter().filter(is_rival).collect();
        if rivals.is_empty() {
            continue;
        }
        let (column, field) = (cells(text)?, &tables[text.table].fields[text.field]);
        let all = column.iter().map(|(_, cell)| cell.plain());
        let spelt: FxHashSet<_> = all.filter(|cell| cell.ends_with(|c: char| c.is_ascii_digit())).collect();
        if spelt.is_empty() || (field.cells != Cells::Text && is_of_numbers(&column, None)) {
            continue;
        }
        for number in rivals {
            let own = cells(number)?;
            let shared = own.iter().map(|(_, cell)| cell.plain()).find(|cell| spelt.contains(cell));
            if let Some(cell) = shared.filter(|_| changes.iter().all(|(known, _)| !std::ptr::eq(*known, number))) {
                let (key, other) = (&number.key, tables[text.table].parts[0].source.name());
                let message = format!(
                    "the column `{key}` is read as text, since {other} has {} as a text under that key; `types: {{{key:?}: Text}}` or `Number` in a manifest settles it",
                    excerpt(&cell)
                );
                changes.push((number, tables[number.table].parts[0].source.warning(message)));
            }
        }
    }
    for (place, _) in &changes {
        let field = &mut tables[place.table].fields[place.field];
        (field.cells, field.settled) = (Cells::Text, Some(Cells::Text));
    }
    Ok(changes.into_iter().map(|(_, warning)| warning).collect())
}
