//! One plain table of text, with its cells as they are spelt.

use ggd_model::Table;

use super::blocks::for_each_block;
use super::dialect::{Dialect, sniff};
use super::header;
use super::lists::sniff_list;
use super::splitting::rows_of;
use crate::sink::{Flaw, Flaws};
use crate::source::Source;
use crate::{FileError, Warning};

pub(crate) struct Spelt {
    pub(crate) table: Table,
    /// The line of each row.
    pub(crate) lines: Vec<usize>,
    pub(crate) flaws: Flaws,
    pub(crate) warnings: Vec<Warning>,
}

/// The rows of one block of the file, whose lines count from 0.
struct Block {
    table: Table,
    lines: Vec<usize>,
    /// The line of each ragged row, and how many cells it has.
    ragged: Vec<(usize, usize)>,
}

/// It gives `None` for a table whose header describes a graph.
pub(crate) fn read_as_spelt(source: &Source) -> Result<Option<Spelt>, FileError> {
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
    let mut table = Table::new(&headings);
    let mut lines = Vec::new();
    let mut flaws = Flaws::default();
    let gather = |block: Block, first_line: usize, _| {
        table.append(&block.table);
        lines.extend(block.lines.into_iter().map(|line| first_line + line));
        for (line, found) in block.ragged {
            let cause = format!("the header has {} cells, but this row has {found}", headings.len());
            flaws.note_error(Flaw::Ragged, || source.error(cause).at(first_line + line));
        }
    };
    let guess = for_each_block(source, &dialect, usize::MAX, |text| split(text, &dialect, &headings), gather)?;
    let warnings = dialect.title_warning(source).into_iter().chain(guess).collect();
    Ok(Some(Spelt { table, lines, flaws, warnings }))
}

/// The rows of a block, and how many lines it has.
fn split(text: &str, dialect: &Dialect, headings: &[String]) -> (Block, usize) {
    let mut block = Block { table: Table::new(headings), lines: Vec::new(), ragged: Vec::new() };
    let line_count = rows_of(text, dialect.separator, dialect.has_quotes, |line, cells| {
        if dialect.is_comment(cells) {
            return;
        }
        match cells.split_at_checked(headings.len()) {
            Some((row, rest)) if cells.len() <= dialect.header.len() && rest.iter().all(|cell| cell.is_empty()) => {
                block.table.push(row);
                block.lines.push(line);
            }
            _ => block.ragged.push((line, cells.len())),
        }
    });
    (block, line_count)
}
