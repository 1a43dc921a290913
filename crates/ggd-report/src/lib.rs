//! The answers of `ggd` as people and programs read them: text, JSON, a page with pictures, DOT and SARIF.
//!
//! A report borrows an answer, and builds only the format that is asked for. The command and the Python module print
//! these same reports.
//!
//! ```
//! use ggd_model::RuleSet;
//! use ggd_reason::Reasoner;
//! use ggd_report::{Format, Report, SatReport, Status};
//!
//! let rules: RuleSet = "rule young: (p:Pupil) => p.age < 18; rule old: (p:Pupil) => p.age > 30;".parse()?;
//! let reasoner = Reasoner::new(&rules);
//! let answer = reasoner.satisfiable();
//!
//! let report = SatReport::new(&reasoner, &answer);
//! assert_eq!(report.status(), Status::No);
//! assert_eq!(report.to_json()["verdict"], "unsatisfiable");
//! assert!(report.render(Format::Html).contains("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod data;
mod drawing;
#[doc(hidden)]
pub mod notices;
mod parameters;
mod picture;
mod questions;
mod render;
mod report;
mod rules;
pub mod shapes;
mod words;

pub use data::{DependencyReport, DiscoveryReport, InspectionReport, PlanReport, RepairReport, ValidationReport};
pub use render::sarif::Places;
pub use report::{Format, Report, Status};
pub use rules::{
    EquivalenceReport, HealthReport, ImplicationReport, MinimizationReport, SatReport, Shown, VerificationReport,
};

/// What the command and the Python module need besides whole reports. It may change in any release.
#[doc(hidden)]
pub mod parts {
    pub use crate::data::{StoppedReport, disagreement_record, shown_vars, violation_record};
    pub use crate::parameters::WithParameters;
    pub use crate::rules::shown::gallery_fragment;
    pub use crate::words::{cell, counted, printable};
}
