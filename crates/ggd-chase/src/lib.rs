//! The chase: makes rules true by adding to a graph, to answer questions about the rules or to repair data.
//!
//! ```
//! use ggd_model::RuleSet;
//!
//! let rules: RuleSet = "rule ancestry: (p:Person) => (p)-[:parent]->(:Person);".parse()?;
//! // Each parent needs a parent, so the plain chase never ends.
//! assert_eq!(ggd_chase::generating_cycle(&rules), Some(vec!["ancestry".into()]));
//! # Ok::<(), ggd_model::SyntaxError>(())
//! ```

mod acyclicity;
mod agenda;
mod candidate;
mod cdcl;
mod classes;
mod finders;
mod formula;
mod ids;
mod limits;
mod lists;
mod normal_form;
mod part;
mod plain;
mod program;
mod prover;
mod question;
mod relaxation;
mod repair;
mod search;
mod strategy;
mod tableau;
mod theory;
mod types;

pub use acyclicity::generating_cycle;
pub use limits::{Limit, Stop};
pub use repair::{Change, Edit, Element, Obstacle, Repair, RepairStop, Repairer, Unresolved};

/// The searches themselves, for `ggd-reason`. They may change in any release.
#[doc(hidden)]
pub mod engine {
    pub use crate::acyclicity::cycle_with_goals;
    pub use crate::limits::Settings;
    pub use crate::program::{Goal, Program};
    pub use crate::question::{Model, Outcome, Question};
    pub use crate::search::Reuse;
    pub use crate::strategy::Chase;
    pub use crate::tableau::{Dependencies, SymmetricStep, Tableau, TableauEnd};
}
