//! Which decimal mark a table uses.

use super::Cells;
use super::numbers::read;

/// What a table shows of its decimal mark. It comes from all columns, whichever of them rules read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    /// Whether a column can only be read with decimal commas.
    pub(crate) has_commas: bool,
    pub(crate) has_points: bool,
    /// What stands between the cells. Where that is a comma, a quoted `1,2` may as well be a list.
    pub(crate) separator: u8,
}

impl Marks {
    /// The marks that the first rows of a table show.
    pub(crate) fn of<'c>(separator: u8, sample: &[Vec<String>], columns: impl Iterator<Item = &'c Cells>) -> Self {
        let mut marks = Self { separator, ..Self::default() };
        for (at, declared) in columns.enumerate() {
            let cells = || {
                sample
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
