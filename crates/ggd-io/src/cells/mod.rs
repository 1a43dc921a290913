//! The first layer: what the text of one cell means. It knows nothing of files or graphs.

pub(crate) mod dates;
mod marks;
pub(crate) mod nulls;
pub(crate) mod numbers;
mod reading;
mod whole;

pub use self::dates::DateOrder;
pub(crate) use self::marks::Marks;
pub(crate) use self::nulls::is_null_word;
pub use self::reading::Cells;
pub(crate) use self::whole::{raw, whole_number};
