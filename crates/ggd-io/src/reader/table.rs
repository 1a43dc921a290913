//! Reads one plain table with its cells as they are spelt.

use std::path::Path;

use ggd_model::Table;

use crate::formats::table::{self, TypedRows};
use crate::formats::{Format, format_of};
use crate::input::Input;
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
        Some(Format::Table) => {
            let Some(spelt) = table::read_as_spelt(&source)? else { return Ok(None) };
            let mut warnings = spelt.warnings;
            spelt.flaws.settle(skip_bad_rows, &mut warnings)?;
            Ok(Some(LoadedTable { table: spelt.table, lines: spelt.lines, warnings }))
        }
        Some(Format::Parquet | Format::Frame) => {
            let file = TypedRows::open(&source)?;
            let mut table = Table::new(file.columns().iter().map(|(heading, _)| heading));
            file.for_each_row(usize::MAX, |_, cells| table.push(cells))?;
            Ok(Some(LoadedTable { lines: (1..=table.row_count()).collect(), table, warnings: Vec::new() }))
        }
        _ => Ok(None),
    }
}
