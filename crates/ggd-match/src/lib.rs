//! Finds the matches of patterns, and with them the violations of rules.
//!
//! ```
//! use ggd_match::Validator;
//! use ggd_model::{GraphRecords, NodeRecord, Rule};
//!
//! let ada = NodeRecord { id: "ada".into(), labels: vec!["Teacher".into()], ..NodeRecord::default() };
//! let graph = GraphRecords { nodes: vec![ada], edges: vec![] }.to_graph()?;
//! let rule: Rule = "rule employed: (t:Teacher) => (t)-[:worksAt]->(:School);".parse()?;
//!
//! let report = Validator::new(&graph).check(&rule);
//! assert_eq!((report.matches, report.violations), (1, 1));
//! assert_eq!(report.examples[0].reason.to_string(), "there is no (t)-[:worksAt]->(:School)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adjacency;
mod advice;
mod count;
mod diagnosis;
mod filter;
mod gather;
mod groups;
mod join;
mod matcher;
mod outline;
mod paths;
mod plan;
mod query;
mod reason;
mod relation;
mod skew;
mod statistics;
mod step;
mod stored;
mod suspects;
mod sweep;
mod table;
mod totals;
mod validator;
mod view;

pub use advice::Advice;
pub use groups::{Group, Groups};
pub use outline::RulePlan;
pub use reason::Reason;
pub use relation::{ConstraintReport, Disagreement, RelationValidator};
pub use validator::{RuleReport, Validator, Violation};

/// The matcher itself, for the other crates of `ggd`. It may change in any release.
#[doc(hidden)]
pub mod engine {
    pub use crate::count::Counting;
    pub use crate::diagnosis::prefixes;
    pub use crate::matcher::{Evaluator, Matcher};
    pub use crate::plan::Plan;
    pub use crate::query::{Check, Edge, Interned, Nested, Path, Query, Slot, Vocabulary, slots};
    pub use crate::statistics::Uniform;
    pub use crate::stored::Stored;
    pub use crate::sweep::Sweep;
    pub use crate::table::{Cell, Table};
    pub use crate::view::{Direction, Flow, GO, KeyId, LabelId, Link, STOP, View};
}
