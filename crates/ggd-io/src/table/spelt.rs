//! Reads one plain table with its cells as they are spelt.

use std::path::Path;

use ggd_model::Table;

use super::blocks::for_each_block;
use super::splitting::rows_of;
use super::{TypedRows, header, sniff, sniff_list};
use crate::graph::{Flaw, Flaws, Format, format_of};
use crate::input::Input;
use crate::source::Source;
use crate::{FileError, Warning};

/// A table, and what was noticed while it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadedTable {
    /// The table.
    pub table: Table,
    /// For each row, its line, or in Parquet its number.
    pub lines: Vec<usize>,
    /// Guesses that were made, and rows that were skipped.
    pub warnings: Vec<Warning>,
}

/// Reads a table's rows as [`read_relation`](crate::read_relation) does, with the names of its columns.
///
/// It gives `None` for what is no plain table: a folder, a document, RDF, or a table whose header describes a graph.
pub fn read_table(path: &Path, skip_bad_rows: bool) -> Result<Option<LoadedTable>, FileError> {
    read_table_from(&Input::Path(path.to_owned()), skip_bad_rows)
}

/// The same for any input.
pub fn read_table_from(input: &Input, skip_bad_rows: bool) -> Result<Option<LoadedTable>, FileError> {
    if input.is_folder() || input.name().ends_with(".ron") {
        return Ok(None);
    }
    let source = input.source()?;
    match format_of(&source, true)? {
        Some(Format::Table) => read_text(&source, skip_bad_rows),
        Some(Format::Parquet | Format::Frame) => {
            let file = TypedRows::open(&source)?;
            let mut table = Table::new(file.columns().iter().map(|(heading, _)| heading));
            file.for_each_row(usize::MAX, |_, cells| table.push(cells))?;
            Ok(Some(LoadedTable { lines: (1..=table.row_count()).collect(), table, warnings: Vec::new() }))
        }
        _ => Ok(None),
    }
}

fn read_text(source: &Source, skip_bad_rows: bool) -> Result<Option<LoadedTable>, FileError> {
    let (dialect, mut headings) = match sniff_list(source)? {
        Some(list) => list,
        None => sniff(source, None).map(|dialect| (dialect.clone(), dialect.header))?,
    };
    if !matches!(header::read(&headings), Ok(None)) {
        return Ok(None);
    }
    // A separator at the end of each line makes a column with neither a name nor values.
    let is_void = |column: usize| dialect.sample.iter().all(|row| row.get(column).is_none_or(String::is_empty));
    while headings.len() > 1 && headings[headings.len() - 1].is_empty() && is_void(headings.len() - 1) {
        headings.pop();
    }
    let width = headings.len();
    let split = |text: &str| {
        let (mut part, mut lines, mut ragged) = (Table::new(&headings), Vec::new(), Vec::new());
        let count =
            rows_of(text, dialect.separator, dialect.has_quotes, |line, cells| match cells.split_at_checked(width) {
                _ if dialect.is_comment(cells) => {}
                Some((row, rest)) if cells.len() <= dialect.header.len() && rest.iter().all(|cell| cell.is_empty()) => {
                    part.push(row);
                    lines.push(line);
                }
                _ => ragged.push((line, cells.len())),
            });
        ((part, lines, ragged), count)
    };
    let (mut table, mut lines, mut flaws) = (Table::new(&headings), Vec::new(), Flaws::default());
    let guess = for_each_block(source, &dialect, usize::MAX, split, |(part, own, ragged), first, _| {
        table.append(&part);
        lines.extend(own.into_iter().map(|line| first + line));
        for (line, found) in ragged {
            let cause = format!("the header has {width} cells, but this row has {found}");
            flaws.note_error(Flaw::Ragged, || source.error(cause).at(first + line));
        }
    })?;
    let mut warnings = Vec::from_iter(dialect.title_warning(source).into_iter().chain(guess));
    flaws.settle(skip_bad_rows, &mut warnings)?;
    Ok(Some(LoadedTable { table, lines, warnings }))
}
