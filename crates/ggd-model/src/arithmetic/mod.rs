//! Sums and totals: their tree, which has the [leaves](crate::tree::Leaves) of conditions, and their exact values.

#![deny(clippy::wildcard_enum_match_arm)]

mod computed;
mod duration;
mod evaluate;
mod expr;
mod kinds;
mod operation;
mod simplify;
mod test;
mod typing;

pub use computed::Computed;
pub use evaluate::Valuation;
pub use expr::{Expr, Returned, Total};
pub use kinds::{Kinds, Misfit};
pub use operation::{Aggregate, Function, Operator};
pub use test::SumTest;
pub use typing::SumKind;
