//! SHACL Core as rules: validation on the matcher of `ggd`, and questions about shapes on its reasoner.
//!
//! ```
//! use ggd_shacl::{ShapeReasoner, Shapes};
//!
//! let shapes = Shapes::from_turtle(
//!     "shapes.ttl",
//!     "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix : <http://example.org/> .
//!      :Pair sh:targetClass :Couple ; sh:property [ sh:path :member ; sh:minCount 3 ; sh:maxCount 2 ] .",
//! )?;
//! let health = ShapeReasoner::new(&shapes).check()?;
//! assert_eq!(health.impossible[0].class, "http://example.org/Couple");
//! assert_eq!(health.impossible[0].core.to_string(), "sh:minCount 3 (line 2) contradicts sh:maxCount 2 (line 2)");
//! # Ok::<(), ggd_io::FileError>(())
//! ```

mod brief;
mod citation;
mod example;
mod hierarchy;
mod left_out;
mod mined;
mod model;
mod names;
mod nesting;
mod path;
mod place;
mod read;
mod reason;
mod refinement;
mod shapes;
mod translate;
mod turtle;
mod validate;

pub use citation::{Citation, Core};
pub use example::Example;
pub use mined::to_shapes;
pub use place::{Place, Skipped};
pub use reason::{
    Dropped, Goal, GoalAnswer, Health, Implications, Impossible, Minimized, Satisfiability, ShapeEvidence,
    ShapeReasoner, ShapeRejection, ShapeVerified, Undecided, Unusable,
};
pub use shapes::Shapes;
pub use validate::{ConstraintReport, ShapeValidator, Validation, ValidationResult};

/// Runs a recursion whose depth the input decides.
fn with_stack<T>(run: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, run)
}
