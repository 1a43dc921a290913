//! Finds the rules that hold in data, and keeps those that do not follow from rules that are at least as confident.
//!
//! ```
//! use ggd_discover::Miner;
//! use ggd_model::Table;
//!
//! let mut table = Table::new(["zip", "city", "street"]);
//! for row in [["1011", "Amsterdam", "Dam"], ["1011", "Amsterdam", "Rokin"], ["1012", "Amsterdam", "Dam"], ["2611", "Delft", "Dam"]] {
//!     table.push(&row);
//! }
//! let found = Miner::new().dependencies(&table)?;
//! assert_eq!(found.to_string(), "fc d1: ($zip, $city, $street) => {$zip} -> {$city};\n");
//! # Ok::<(), ggd_discover::TooWide>(())
//! ```

mod cover;
mod dependencies;
mod found;
mod keys;
mod links;
mod members;
mod miner;
mod paths;
mod settings;
mod shapes;

pub use dependencies::{Dependencies, Dependency, TooWide};
pub use found::{Discovery, Kind, Mined};
pub use miner::Miner;

/// What the rules of the kind `shapes` say, for `ggd-shacl`. It may change in any release.
#[doc(hidden)]
pub mod shape {
    pub use crate::shapes::{Direction, Shape, Values};
}
