//! The third layer: each format turns a file into rows for the sink, and knows no other format.

mod detect;
mod format;
#[cfg(feature = "graphml")]
pub(crate) mod graphml;
pub(crate) mod json;
pub(crate) mod manifest;
pub(crate) mod rdf;
pub(crate) mod table;

pub(crate) use self::detect::{format_of, may_be_table};
pub(crate) use self::format::{File, Format};
pub(crate) use self::manifest::{Overrides, Role};
