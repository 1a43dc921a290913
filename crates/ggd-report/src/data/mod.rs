//! The reports on data: what was read, what breaks the rules, what was repaired and what was discovered.

mod changes;
mod discovery;
mod finding;
mod groups;
mod inspection;
mod matched;
pub(crate) mod plan;
mod relation;
mod repair;
mod validation;

pub use self::discovery::{DependencyReport, DiscoveryReport};
pub use self::inspection::InspectionReport;
pub use self::matched::{shown_vars, violation_record};
pub use self::plan::PlanReport;
pub use self::relation::disagreement_record;
pub use self::repair::RepairReport;
pub use self::validation::{StoppedReport, ValidationReport};
