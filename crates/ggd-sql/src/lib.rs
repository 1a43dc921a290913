//! Rules as SQL over one table a label, and validation on Spark.
//!
//! ```
//! use ggd_model::RuleSet;
//! use ggd_sql::{Compiler, Dialect};
//!
//! let rules: RuleSet = "rule employed: (t:Teacher) => (t)-[:worksAt]->(:School);".parse()?;
//! let script = Compiler::new(&rules, Dialect::Spark).for_existing_tables()?.text();
//! assert!(script.contains("FROM `Teacher`") && script.contains("LEFT ANTI JOIN"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atoms;
mod cells;
mod conditions;
mod dialect;
mod exact;
mod examples;
mod existing;
mod files;
mod formulas;
mod grouped;
mod joins;
mod reasons;
mod rule;
mod schema;
mod script;
mod sides;
mod signatures;
mod spark;
mod steps;
mod sums;
mod survey;
mod texts;
mod totals;

pub use dialect::Dialect;
pub use rule::Form;
pub use script::{Compiler, Script};
pub use spark::{Spark, SparkReport, stop_spark};

/// Why rules could not be compiled or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SqlError {
    /// A file could not be read, or the engine cannot read it.
    #[error(transparent)]
    File(#[from] ggd_io::FileError),
    /// The engine cannot compute something that a rule asks for.
    #[error("the rule `{rule}` {cause}")]
    #[non_exhaustive]
    Unsupported {
        /// The rule.
        rule: ggd_model::Name,
        /// What it asks for.
        cause: String,
    },
    /// Spark is not installed.
    #[error(
        "neither `spark-sql` nor `spark-submit` is on PATH or in SPARK_HOME; install Java 17 and run `pip install pyspark`, or set SPARK_HOME"
    )]
    NoSpark,
    /// The job failed, for this cause.
    #[error("the Spark job failed: {0}")]
    Job(String),
    /// The job found rows that the built-in engine would refuse too.
    #[error("the tables have {0}; fix them, or pass `--skip-bad-rows` to leave them out")]
    BadRows(String),
    /// The time limit was hit.
    #[error("the time limit was hit")]
    Timeout,
}
