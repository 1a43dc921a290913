//! The questions about rules, each for all three kinds of set.

mod check;
mod implies;
mod minimize;
mod sat;
mod subject;

pub use self::implies::{Goal, Implication};
pub use self::minimize::{KeptNotation, Minimization, Removal};
pub use self::sat::Satisfiability;
pub(crate) use self::subject::{Item, refuse_single_label_on_shapes};
