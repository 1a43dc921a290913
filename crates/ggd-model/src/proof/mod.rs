//! Proofs as data. The chase writes them, and a checker that knows only this crate replays them.
//!
//! The shapes follow the evidence format, and grow with it.

mod atom;
mod cases;
mod clauses;
mod derivation;
#[doc(hidden)]
pub mod derived;
mod law;
mod linear;
mod meaning;
mod nnf;
mod primitive;
mod refutation;
mod steps;

pub use atom::{Atom, Bound, Kinds};
pub use cases::{Case, Fork};
pub use clauses::{Basis, Ground, Literal, PartClaim};
pub use derivation::{Axiom, Embedding, Equalization, Line, RelationalProof};
pub use law::LinearLaw;
pub use linear::{Linear, Quantity};
#[doc(hidden)]
pub use meaning::{Scale, SumCase};
#[doc(hidden)]
pub use nnf::Nnf;
pub use primitive::Primitive;
pub use refutation::{Hop, Refutation};
pub use steps::{Ending, Fact, Proof, Step};
