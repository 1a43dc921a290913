//! The reports on SHACL shapes. They speak of shapes, and never of the rules behind them.

mod health;
mod implication;
mod minimization;
pub(crate) mod parts;
mod sat;
mod validation;

pub use self::health::HealthReport;
pub use self::implication::ImplicationReport;
pub use self::minimization::MinimizationReport;
pub use self::sat::SatReport;
pub use self::validation::ValidationReport;
