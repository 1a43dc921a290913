//! Whether rules over graphs contradict each other, whether one follows from others, and which can be dropped.
//!
//! **Do they contradict each other?**
//!
//! ```
//! use ggd::{Options, Rules, Status};
//!
//! let rules: Rules = "rule young: (p:Pupil) => p.age < 18;
//!                     rule named: (p:Pupil) => p.name is not null;
//!                     rule old: (p:Pupil) => p.age > 30;".parse()?;
//! let answer = rules.sat(&Options::new())?;
//! assert_eq!(answer.status(), Status::No);
//! assert_eq!(answer.core(), ["young", "old"]);
//! # Ok::<(), ggd::Error>(())
//! ```
//!
//! **Does one follow from others?**
//!
//! ```
//! # use ggd::{Options, Rules};
//! let old: Rules = "rule adult: (d:Driver) => d.age >= 18;".parse()?;
//! let new: Rules = "rule teen: (d:Driver) => d.age >= 16; rule older: (d:Driver) => d.age >= 21;".parse()?;
//! let answer = old.implies(&new, &Options::new().timeout(std::time::Duration::from_secs(5)))?;
//! for goal in answer.breaks() {
//!     assert_eq!(goal.name, "older");
//!     println!("{goal}");
//! }
//! # assert_eq!(answer.breaks().count(), 1);
//! # Ok::<(), ggd::Error>(())
//! ```
//!
//! **Which can be dropped?**
//!
//! ```
//! # use ggd::{Options, Rules};
//! let rules: Rules = "rule teach: (p:Professor) => (p:Teacher);
//!                     rule staff: (t:Teacher) => (t:Staff);
//!                     rule both: (p:Professor) => (p:Staff);".parse()?;
//! let answer = rules.minimize(&Options::new())?;
//! assert_eq!(answer.kept()?.names(), ["teach", "staff"]);
//! assert_eq!(answer.removed()[0].implied_by, ["teach", "staff"]);
//! # Ok::<(), ggd::Error>(())
//! ```
//!
//! [`read_rules`] reads a file or a folder of graph rules, relational constraints or SHACL shapes, in any notation. The
//! same methods of [`Rules`] serve all three. [`Rules::validate`], [`Rules::repair`] and [`Data::discover`] work on data.
//!
//! Every [`Answer`] owns its data, is yes, no or unknown by its [`Status`], and renders as the command prints it. Each
//! yes and no has been checked, and [`verify`] checks saved evidence again. [`model`] has the parts of a rule.
//!
//! The default features `parquet` and `graphml` bring the readers of those formats.

mod answer;
mod data;
mod error;
mod job;
mod notation;
mod options;
mod questions;
mod rules;
mod sql;
mod verify;

pub use answer::{Answer, Example, Format};
pub use data::{
    Data, Discovery, DiscoverySettings, Graph, Inspection, MinedNotation, Record, Repair, RepairSettings, Validation,
};
pub use error::{Error, Setting};
pub use ggd_discover::Kind as RuleKind;
pub use ggd_io::memory::Input;
pub use ggd_io::{DateOrder, FileError, FileMap, GraphFormat, Remedy};
/// Values, graphs, patterns and rules.
pub use ggd_model as model;
pub use ggd_report::Status;
pub use ggd_sql::{Dialect as SqlDialect, Form as SqlForm, SqlError};
pub use job::{Cancellation, discard_unfinished_work};
pub use notation::{Notation, format_rules};
pub use options::Options;
pub use questions::{Goal, Implication, KeptNotation, Minimization, Removal, Satisfiability};
pub use rules::{Kind, Rules, read_rules};
pub use sql::{SparkSettings, SqlSettings};
pub use verify::verify;

/// What the command and the Python module need to pass texts and tables in and out. It may change in any release.
#[doc(hidden)]
pub mod parts {
    pub use ggd_io::memory::{Frame, NamedFrame, to_value};
    pub use ggd_io::{AtomicFile, SheetWriter, read_text, value_to_json};
    pub use ggd_report::parts::{cell, printable};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
