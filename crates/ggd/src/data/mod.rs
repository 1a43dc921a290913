//! Data, and what is done with it.

mod discover;
mod graph;
mod repair;
mod source;
mod validate;

pub use self::discover::{Discovery, DiscoverySettings, MinedNotation};
pub use self::graph::{Graph, Inspection};
pub use self::repair::{Repair, RepairSettings};
pub use self::source::Data;
pub use self::validate::{Record, Validation};
