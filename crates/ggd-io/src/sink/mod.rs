//! The second layer: takes rows from any format, settles their types and ids, and builds the graph.

mod additions;
mod document;
mod flaws;
mod ids;
mod infer;
mod loader;
mod needs;
mod rows;

pub(crate) use self::document::{Document, UNDIRECTED};
pub(crate) use self::flaws::{Flaw, Flaws};
pub(crate) use self::ids::{ANY_SPACE, Cursor, Space};
pub(crate) use self::infer::{Typed, is_of_numbers};
pub(crate) use self::loader::{Loaded, Loader, Repeats, Settings};
pub(crate) use self::needs::Needs;
pub(crate) use self::rows::Rows;
