//! What the readers of other notations return.

use std::ops::Range;

use ggd_model::SyntaxError;
use ggd_model::written::Written;

pub(super) type Parsed<T> = Result<T, SyntaxError>;

/// A rule from another notation.
pub(super) struct Imported {
    /// Where it stands in its file.
    pub span: Range<usize>,
    pub rule: Written,
}
