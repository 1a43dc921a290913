//! Conflict-driven clause learning, after Eén and Sörensson, "An Extensible SAT-solver" (2003).
//!
//! It is no library's, since clauses arrive in the middle of the search, and each learnt clause must name its premises.

mod analysis;
mod clauses;
mod literal;
mod order;
mod solver;
mod trail;

pub(crate) use self::clauses::{ClauseId, Clauses, Origin};
pub(crate) use self::literal::{Literal, Variable};
pub(crate) use self::solver::{Refuted, Solver};
pub(crate) use self::trail::Trail;
