//! A key that is a number in one table and a text in another would make a join find nothing.

use std::borrow::Cow;
use std::sync::Arc;

use ggd_model::store::Column;
use ggd_model::{Kind, Name, Sort};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::rows::Pass;
use super::{Field, Table};
use crate::cells::Cells;
use crate::error::excerpt;
use crate::remedy::Remedy;
use crate::sink::{Loader, is_of_numbers};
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

/// The cells that end in a digit, each with the name of its file.
fn numerals<'c>(cells: impl Iterator<Item = Cow<'c, str>>, file: &str) -> impl Iterator<Item = (String, Arc<str>)> {
    let file = Arc::<str>::from(file);
    cells.filter(|cell| cell.ends_with(|c: char| c.is_ascii_digit())).map(move |cell| (cell.into_owned(), file.clone()))
}

fn cells(column: &Column) -> impl Iterator<Item = Cow<'_, str>> {
    column.iter().map(|(_, cell)| cell.plain())
}

/// Turns a column of guessed numbers into text where another file has one of its cells as a text under the same key,
/// and so on from that column.
///
/// A file counts whether or not rules read it. At most `most` blocks of each are looked at.
pub(crate) fn share_types(tables: &mut [Table], loader: &Loader<'_>, most: usize) -> Result<Vec<Warning>, FileError> {
    let is = |field: &Field, kind: Kind| field.settled.as_ref().is_some_and(|cells| cells.kind() == kind);
    let is_guessed = |field: &Field| matches!(field.cells, Cells::Infer | Cells::InferJson);
    let read = places(tables, |field| is_guessed(field) && is(field, Kind::Number));
    let all = places(tables, |_| true);
    let graph = loader.builder.graph();
    let mut changes = Vec::new();
    for (sort, key) in read.iter().map(|place| (place.sort, &place.key)).collect::<IndexSet<_>>() {
        let field = |place: &Place| &tables[place.table].fields[place.field];
        let source = |place: &Place| &tables[place.table].parts[0].source;
        let column = |place: &Place| -> Result<Column, FileError> {
            let pass = Pass::of_columns(&tables[place.table], sort, [(place.field, key.clone())]);
            Ok(pass
                .run(loader, most, &mut Vec::new())?
                .rows
                .columns
                .swap_remove(key)
                .expect("the pass keeps this column"))
        };
        let of_key = || all.iter().filter(|place| place.sort == sort && place.key == *key);
        let nodes = if sort == Sort::Node { 0..loader.document_nodes } else { 0..0 };
        let values =
            nodes.filter_map(|node| graph.property(sort, node, key)).filter(|value| value.kind() == Kind::Text);
        let mut texts: FxHashMap<String, Arc<str>> =
            numerals(values.map(|value| value.plain()), "another file").collect();
        for place in of_key().filter(|place| field(place).may_be_text || is(field(place), Kind::Text)) {
            let column = column(place)?;
            if field(place).cells == Cells::Text || !is_of_numbers(&column) {
                texts.extend(numerals(cells(&column), &source(place).name()));
            }
        }
        let mut numbers = Vec::new();
        for place in of_key().filter(|place| !texts.is_empty() && is_guessed(field(place))) {
            numbers.extend(Some(column(place)?).filter(is_of_numbers).map(|column| (place, column)));
        }
        while let Some((at, (cell, other))) = numbers
            .iter()
            .enumerate()
            .find_map(|(at, (_, column))| Some((at, cells(column).find_map(|cell| texts.get_key_value(&*cell))?)))
        {
            let cell = excerpt(cell);
            let notice =
                format!("the column `{key}` is read as text, since {other} has {cell} as a text under that key; ");
            let advice = Remedy::Manifest.between(format!("`types: {{{key:?}: Text}}` or `Number` in "), " settles it");
            let message = advice.after(notice);
            let (place, column) = numbers.remove(at);
            texts.extend(numerals(cells(&column), &source(place).name()));
            if field(place).settled.is_some() {
                changes.push((place, source(place).warning(message)));
            }
        }
    }
    for (place, _) in &changes {
        let field = &mut tables[place.table].fields[place.field];
        field.cells = Cells::Text;
        field.settled = Some(Cells::Text);
    }
    Ok(changes.into_iter().map(|(_, warning)| warning).collect())
}
