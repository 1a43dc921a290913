//! Proofs as data. The chase writes them, and a checker that knows only this crate replays them.
//!
//! The shapes follow the evidence format, and grow with it.

mod atom;
mod cases;
mod derivation;
mod steps;

pub use atom::{Atom, Bound, Kinds};
pub use cases::{Case, Fork};
pub use derivation::{Axiom, Embedding, Equalization, Line, RelationalProof};
pub use steps::{Ending, Fact, Hop, Proof, Refutation, Step};
