//! Property graphs: a compact store for large ones, and plain records for small ones.

mod builder;
mod column;
mod origin;
mod records;
mod runs;
mod stored;

pub use records::{EdgeRecord, GraphRecords, NodeRecord, Properties};
pub use stored::{Graph, GraphError};

/// The parts of the store that readers and the matcher work with. They may change in any release.
#[doc(hidden)]
pub mod store {
    pub use super::builder::GraphBuilder;
    pub use super::column::Column;
    pub use super::origin::{Iris, Origin, Origins};
    pub use super::runs::Runs;
    pub use super::stored::Symbols;
}
