//! The rule language: reading, printing and laying out.

mod brackets;
mod conditions;
mod constraints;
mod document;
mod error;
mod formulas;
mod hints;
mod layout;
mod lints;
mod paths;
mod print;
mod quoted;
mod rules;
mod scanner;
mod sums;
mod writer;

pub(crate) use constraints::{is_bare_constant, is_rdf_term};
pub use document::{Document, Items};
pub use error::SyntaxError;
pub use layout::format;
pub(crate) use print::joined;
pub use quoted::Quoted;
pub(crate) use scanner::literal;
