//! Tables that another program holds in memory, column by column and with their types.

use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use ggd_model::store::Column;
use ggd_model::{Kind, Name};

/// How many rows are taken from a frame at once.
pub(crate) const BLOCK_ROWS: usize = 1 << 15;

/// A table whose values have their types already.
pub trait Frame: Debug + Send + Sync {
    /// The heading of each column, and the kind of its values.
    fn columns(&self) -> &[(String, Kind)];

    /// How many rows there are.
    fn row_count(&self) -> usize;

    /// The values of a column in some rows, of which the first is element 0.
    ///
    /// The error has a row whose value cannot be held, and the cause.
    fn values(&self, column: usize, rows: Range<usize>) -> Result<Column, (usize, String)>;
}

/// A frame with what is known of its rows. What is left out is guessed, as for a file.
#[derive(Clone, Debug)]
pub struct NamedFrame {
    /// The rows.
    pub frame: Arc<dyn Frame>,
    /// What a file's stem would be. It is the label, unless a column gives that.
    pub name: String,
    /// Whether the name is the label even where a column looks like one of labels.
    pub is_labelled: bool,
    /// Whether the rows are edges or nodes.
    pub is_of_edges: Option<bool>,
    /// The column of ids.
    pub id: Option<String>,
    /// The column of labels.
    pub label_column: Option<String>,
    /// For each end of an edge: its column, and the label of its nodes.
    pub ends: Option<[(String, Option<Name>); 2]>,
}

/// The blocks of so many rows.
pub(crate) fn blocks(rows: usize) -> Vec<Range<usize>> {
    (0..rows).step_by(BLOCK_ROWS).map(|first| first..rows.min(first + BLOCK_ROWS)).collect()
}
