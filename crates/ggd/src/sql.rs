//! Rules as SQL, and validation on Spark.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::RuleFiles;
use ggd_model::Rule;
use ggd_report::parts::{StoppedReport, counted};
use ggd_report::{Places, Report, ValidationReport};
use ggd_sql::{Compiler, Dialect, Form, Script, Spark, SparkReport, SqlError};

use crate::answer::Findings;
use crate::job::Job;
use crate::questions::Item;
use crate::rules::paths_of;
use crate::{Answer, Data, Error, Kind, Options, Rules, Setting};

/// How rules become SQL.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SqlSettings {
    /// The engine that will run the script.
    pub dialect: Dialect,
    /// The join that finds violations.
    pub form: Form,
}

impl SqlSettings {
    /// For an engine, with anti joins.
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, form: Form::AntiJoin }
    }
}

/// How a validation runs on Spark.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SparkSettings {
    /// The join that finds violations.
    pub form: Form,
    /// The master, such as `yarn` or `local[4]`.
    pub master: Option<String>,
    /// Settings to pass on, each as `KEY=VALUE`.
    pub conf: Vec<String>,
    /// A folder for all violations.
    pub violations: Option<PathBuf>,
}

impl Default for SparkSettings {
    fn default() -> Self {
        Self { form: Form::AntiJoin, master: None, conf: Vec::new(), violations: None }
    }
}

fn script<'r>(
    rules: &'r [Rule],
    data: Option<&Data>,
    settings: SqlSettings,
    job: &Job<'_>,
) -> Result<Script<'r>, Error> {
    let compiler = Compiler::new(rules, settings.dialect).with_form(settings.form);
    let script = match data {
        None => compiler.for_existing_tables()?,
        Some(data) => {
            let paths = paths_of(data.inputs()?);
            if paths.len() < data.inputs()?.len() {
                return Err(Error::usage("an SQL engine reads files, and some of this data is in memory"));
            }
            compiler.with_bad_rows_skipped(data.skips_bad_rows).for_files(&paths)?
        }
    };
    job.tolerate(job.warn_of_files(script.warnings()))?;
    Ok(script)
}

/// What a job on Spark found, unless its time ran out.
struct SparkFindings {
    files: Arc<RuleFiles>,
    report: Option<SparkReport>,
}

impl SparkFindings {
    fn stopped(&self) -> StoppedReport<'_> {
        StoppedReport { rules: Rule::set(&self.files), reason: SqlError::Timeout.to_string() }
    }

    fn finished(&self) -> Option<ValidationReport<'_>> {
        let found = self.report.as_ref()?;
        let report = ValidationReport::of_samples(Rule::set(&self.files), &found.rules, [found.nodes, found.edges]);
        Some(report.with_skipped_rows(found.skipped_rows))
    }
}

impl Findings for SparkFindings {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        match self.finished() {
            Some(report) => visit(&report),
            None => visit(&self.stopped()),
        }
    }

    fn sarif(&self) -> Option<String> {
        let places = Places::of(&self.files);
        Some(self.finished().map_or_else(|| self.stopped().to_sarif(&places), |report| report.to_sarif(&places)))
    }
}

impl Rules {
    /// The rules as an SQL script that reads the files of some data, or without any, one existing table for each label.
    pub fn to_sql(&self, data: Option<&Data>, settings: SqlSettings, options: &Options) -> Result<String, Error> {
        let rules = Rule::set(self.only_graph_rules("SQL")?);
        options.job_on(&[self], |job| Ok(script(rules, data, settings, job)?.text()))
    }

    /// Like [`Self::validate`], on Spark, for files that are too large for memory.
    pub fn validate_on_spark(&self, data: &Data, settings: &SparkSettings, options: &Options) -> Result<Answer, Error> {
        let files = match self.kind() {
            Kind::Shapes => return Err(Error::usage("shapes run on the built-in engine")),
            Kind::Constraints => {
                return Err(Error::usage("Spark runs graph rules, and these are relational constraints"));
            }
            Kind::Rules => self.only_graph_rules("Spark")?,
        };
        if options.fail_fast {
            return Err(Setting::FailFast.misfit(" is for the built-in engine; Spark runs all rules in one job"));
        }
        options.job_on(&[self], |job| {
            job.tolerate(self.doubts())?;
            let sql = SqlSettings { dialect: Dialect::Spark, form: settings.form };
            let script = script(Rule::set(files), Some(data), sql, job)?;
            let spark = Spark::find()?.with_examples(options.examples);
            let spark = settings.master.iter().fold(spark, |spark, master| spark.with_master(master));
            let spark = settings.conf.iter().fold(spark, |spark, setting| spark.with_conf(setting));
            let spark = settings.violations.iter().fold(spark, Spark::with_violations_in);
            let spark = options.timeout.into_iter().fold(spark, Spark::with_timeout);
            let report = match spark.validate(script) {
                Err(SqlError::Timeout) => None,
                report => Some(report?),
            };
            if let Some(skipped) = report.as_ref().map(|report| report.skipped_rows).filter(|count| *count > 0) {
                job.tolerate(job.warn([format!("skipped {} with a repeated or missing id", counted(skipped, "row"))]))?;
            }
            let findings = SparkFindings { files: files.clone(), report };
            job.require_matches(findings.finished().is_some_and(|report| report.nothing_matched()))?;
            Ok(Answer::new(Arc::new(findings), job))
        })
    }
}
