//! Questions about shapes. A proof is one about their rules, and a graph counts once it is RDF that has been validated.

mod axioms;
mod evidence;
mod findings;
mod goals;
mod health;
mod implication;
mod inquiry;
mod measures;
mod migration;
mod minimize;
mod printed;
pub(crate) mod pruning;
mod realize;
mod samples;
mod severity;
mod theory;
mod vacuity;
mod verify;
mod versions;
mod vocabulary;

use std::time::Duration;

use ggd_io::FileError;
use ggd_model::RuleSet;

pub use self::evidence::ShapeEvidence;
pub use self::findings::{Health, Impossible, Satisfiability, Unusable};
pub use self::implication::{Goal, GoalAnswer, Implications};
pub use self::minimize::{Dropped, Minimized};
use self::theory::Draft;
pub use self::verify::{ShapeRejection, ShapeVerified};
use crate::nesting::Nesting;
use crate::translate::Schema;
use crate::{Place, Shapes};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// In bytes.
const DEFAULT_MEMORY: usize = 1 << 30;

/// Answers questions about one set of shapes. It judges data together with its own `rdfs:subClassOf` triples, and a constraint of
/// any severity must hold.
///
/// A question fails only if a constraint is too large to be a rule. Its parts run on rayon's current pool.
#[derive(Clone, Copy, Debug)]
pub struct ShapeReasoner<'s> {
    shapes: &'s Shapes,
    limits: Limits,
}

/// What each search may take.
#[derive(Clone, Copy, Debug)]
struct Limits {
    timeout: Duration,
    memory: usize,
}

/// A question that has no answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Undecided {
    /// The question, such as `whether ex:Person can have an instance`.
    pub question: String,
    /// Where it arises, if in one place.
    pub place: Option<Place>,
    /// Why it has no answer.
    pub reason: String,
}

impl<'s> ShapeReasoner<'s> {
    /// A reasoner with 10 seconds and 1 GiB for each search.
    pub fn new(shapes: &'s Shapes) -> Self {
        Self { shapes, limits: Limits { timeout: DEFAULT_TIMEOUT, memory: DEFAULT_MEMORY } }
    }

    /// Gives each search this much time.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = timeout;
        self
    }

    /// Lets each search hold about this many bytes.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }
}

/// The schema for questions about one set.
fn schema_of(shapes: &Shapes) -> Schema<'_> {
    Schema::new(shapes, Nesting::for_reasoning(shapes))
}

/// The schemas for whether one set implies another.
fn schemas_of<'s>(sets: [&'s Shapes; 2]) -> [Schema<'s>; 2] {
    Schema::pair(sets, versions::versions_of(sets))
}

/// See [`Shapes::to_rules`].
pub(crate) fn to_rules(shapes: &Shapes) -> Result<(RuleSet, bool), FileError> {
    let schema = Schema::new(shapes, Nesting::for_validation(shapes));
    Draft::for_users(&schema)
}
