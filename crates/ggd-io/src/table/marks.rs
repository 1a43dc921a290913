//! Which decimal mark a table uses.

use super::numbers::read;
use super::{Cells, Dialect};

/// What a table shows of its decimal mark. It comes from all columns, whichever of them rules read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    /// Whether a column can only be read with decimal commas.
    pub(super) has_commas: bool,
    pub(super) has_points: bool,
    /// What stands between the cells. Where that is a comma, a quoted `1,2` may as well be a list.
    pub(super) separator: u8,
}

impl Marks {
    pub(super) fn of<'c>(dialect: &Dialect, columns: impl Iterator<Item = &'c Cells>) -> Self {
        let mut marks = Self { separator: dialect.separator, ..Self::default() };
        for (at, declared) in columns.enumerate() {
            let cells = || {
                dialect
                    .sample
                    .iter()
                    .filter_map(|row| row.get(at))
                    .map(|cell| cell.trim())
                    .filter(|cell| !cell.is_empty() && !super::is_null_word(cell))
            };
            let shows = |mark: char, other: char| {
                matches!(declared, Cells::Infer | Cells::Number)
                    && cells().any(|cell| cell.contains(mark))
                    && cells().all(|cell| read(cell, mark).is_some())
                    && cells().any(|cell| read(cell, other).is_none())
            };
            marks.has_commas |= shows(',', '.') || *declared == Cells::DecimalComma;
            marks.has_points |= shows('.', ',') || *declared == Cells::DecimalPoint;
        }
        marks
    }
}
