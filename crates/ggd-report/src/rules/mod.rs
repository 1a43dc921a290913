//! The reports on questions about rules and relational constraints.

mod health;
mod implication;
mod minimization;
mod sat;
pub(crate) mod shown;
mod vacuity;
mod verification;

pub use self::health::HealthReport;
pub use self::implication::{EquivalenceReport, ImplicationReport};
pub use self::minimization::MinimizationReport;
pub use self::sat::SatReport;
pub use self::shown::Shown;
pub use self::verification::VerificationReport;
