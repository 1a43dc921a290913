//! Tables whose columns have types of their own, Parquet files and frames, as rows of cells.

use std::fmt::Write;
use std::ops::Range;

use ggd_model::store::Column;
use ggd_model::{Kind, ValueRef};

#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use crate::FileError;
use crate::cells::Cells;
use crate::frame::{Frame, blocks};
use crate::source::Source;

pub(crate) enum TypedRows<'s> {
    #[cfg(feature = "parquet")]
    Parquet(Parquet<'s>),
    Frame(&'s Source, &'s dyn Frame),
}

/// Some rows of a frame's column. An error names the row by its number from 1, as if that were its line.
pub(super) fn values(source: &Source, column: usize, rows: Range<usize>) -> Result<Column, FileError> {
    let frame = &source.frame.as_ref().expect("the source is a frame").frame;
    frame.values(column, rows).map_err(|(row, cause)| {
        source.error(format!("in the column `{}`, {cause}", frame.columns()[column].0)).at(row + 1)
    })
}

/// Visits some rows of a frame, each with the number of those before it. Only the `wanted` cells are filled in.
pub(super) fn spell_rows(
    source: &Source,
    wanted: &[usize],
    rows: Range<usize>,
    mut visit: impl FnMut(usize, &[&str]),
) -> Result<(), FileError> {
    let width = source.frame.as_ref().expect("the source is a frame").frame.columns().len();
    let mut spelt: Vec<(usize, String, Vec<usize>)> = Vec::new();
    for at in wanted {
        let column = values(source, *at, rows.clone())?;
        let mut text = String::new();
        let mut ends = vec![0];
        for row in 0..rows.len() as u32 {
            match column.get(row) {
                Some(ValueRef::Number(number)) => write!(text, "{number}").expect("a string takes any text"),
                Some(value) => text += &value.plain(),
                None => {}
            }
            ends.push(text.len());
        }
        spelt.push((*at, text, ends));
    }
    let mut cells = vec![""; width];
    for row in 0..rows.len() {
        for (at, text, ends) in &spelt {
            cells[*at] = &text[ends[row]..ends[row + 1]];
        }
        visit(row, &cells);
    }
    Ok(())
}

impl<'s> TypedRows<'s> {
    pub(crate) fn open(source: &'s Source) -> Result<Self, FileError> {
        match &source.frame {
            Some(named) if named.frame.columns().is_empty() => Err(source.error("this table has no columns")),
            Some(named) => Ok(Self::Frame(source, &*named.frame)),
            #[cfg(feature = "parquet")]
            None => Parquet::open(source).map(Self::Parquet),
            #[cfg(not(feature = "parquet"))]
            None => Err(source.lacks_feature("Parquet", "parquet")),
        }
    }

    /// The headings, each with how its cells are read.
    pub(crate) fn columns(&self) -> Vec<(String, Cells)> {
        let cells = |kind: Kind| match kind {
            Kind::Number => Cells::DecimalPoint,
            Kind::Text => Cells::Text,
            Kind::Date => Cells::Date,
            Kind::Boolean => Cells::Boolean,
            Kind::Other => Cells::Json,
        };
        match self {
            #[cfg(feature = "parquet")]
            Self::Parquet(file) => file.columns.clone(),
            Self::Frame(_, frame) => frame.columns().iter().map(|(name, kind)| (name.clone(), cells(*kind))).collect(),
        }
    }

    /// Visits at most `most` rows, each with the number of rows before it.
    pub(crate) fn for_each_row(&self, most: usize, mut visit: impl FnMut(usize, &[&str])) -> Result<(), FileError> {
        match self {
            #[cfg(feature = "parquet")]
            Self::Parquet(file) => file.for_each_row(most, visit),
            Self::Frame(source, frame) => {
                let all = Vec::from_iter(0..frame.columns().len());
                blocks(frame.row_count().min(most)).into_iter().try_for_each(|rows| {
                    spell_rows(source, &all, rows.clone(), |row, cells| visit(rows.start + row, cells))
                })
            }
        }
    }
}
