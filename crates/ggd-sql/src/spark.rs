//! Runs a script through the user's own Spark, and reads the answer back.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ggd_io::FileError;
use ggd_io::catalog::Staged;
use ggd_match::RuleReport;
use ggd_model::{Graph, Rule, Sort};

use crate::dialect::Identifiers;
use crate::examples::{Request, Row, reported, rows};
use crate::rule::Compiled;
use crate::schema::Count;
use crate::{Dialect, Script, SqlError};

/// The jobs that are running.
static JOBS: Mutex<Vec<Child>> = Mutex::new(Vec::new());

fn jobs() -> MutexGuard<'static, Vec<Child>> {
    JOBS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the Spark jobs that this process started. Call it just before a forced exit.
pub fn stop_spark() {
    jobs().iter_mut().for_each(|job| _ = job.kill());
}

/// A Spark installation, and how to use it.
#[derive(Clone, Debug)]
pub struct Spark {
    program: PathBuf,
    arguments: Vec<String>,
    examples: usize,
    folder: Option<PathBuf>,
    timeout: Option<Duration>,
}

/// What Spark found.
#[derive(Debug)]
#[non_exhaustive]
pub struct SparkReport {
    /// How many nodes the tables have.
    pub nodes: u64,
    /// How many edges the tables have.
    pub edges: u64,
    /// How many rows with a bad id were skipped. Spark does not count the ragged rows that it skips.
    pub skipped_rows: u64,
    /// For each rule: its report, and the small graph that the report's examples are in.
    pub rules: Vec<(RuleReport, Graph)>,
}

impl Spark {
    /// Finds `spark-sql`, or else `spark-submit`, in `SPARK_HOME` or on `PATH`.
    pub fn find() -> Result<Self, SqlError> {
        let home = std::env::var_os("SPARK_HOME").map(|home| Path::new(&home).join("bin"));
        let folders = home
            .into_iter()
            .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>());
        let program = folders
            .flat_map(|folder| ["spark-sql", "spark-submit"].map(|name| folder.join(name)))
            .find(|program| program.is_file());
        Ok(Self {
            program: program.ok_or(SqlError::NoSpark)?,
            arguments: Vec::new(),
            examples: 3,
            folder: None,
            timeout: None,
        })
    }

    /// Runs on this master, such as `yarn` or `local[2]`.
    #[must_use]
    pub fn with_master(mut self, master: &str) -> Self {
        self.arguments.extend(["--master".to_owned(), master.to_owned()]);
        self
    }

    /// Passes a `KEY=VALUE` setting on.
    #[must_use]
    pub fn with_conf(mut self, setting: &str) -> Self {
        self.arguments.extend(["--conf".to_owned(), setting.to_owned()]);
        self
    }

    /// Keeps this many examples a rule.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    /// Has Spark write all violations as JSON Lines, in one folder a rule below this new folder or URL.
    #[must_use]
    pub fn with_violations_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Ends the job after this long.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Runs a script that was compiled [for files](crate::Compiler::for_files) in [`Dialect::Spark`].
    pub fn validate(&self, mut script: Script<'_>) -> Result<SparkReport, SqlError> {
        let local = self.folder.as_ref().filter(|folder| !folder.to_string_lossy().contains("://"));
        let unwritable = |error: std::io::Error| {
            FileError::new(
                self.folder.clone().expect("only a folder is written to").display(),
                format!("cannot write: {error}"),
            )
        };
        let staged =
            local.map(|folder| Staged::folder(&std::path::absolute(folder)?)).transpose().map_err(unwritable)?;
        let folder = staged.as_ref().map(|staged| &staged.path).or(self.folder.as_ref());
        let (schema, mut requests, mut folders) = (&mut script.schema, Vec::new(), Identifiers::default());
        let counted = |tag: String, query: &str| reported(&[format!("'{tag}'"), format!("({query})")], "");
        let counts: Vec<String> =
            schema.counts.iter().map(|(count, query)| counted(format!("{count:?}"), query)).collect();
        schema.statements.extend((!counts.is_empty()).then(|| counts.join("\nUNION ALL ") + ";"));
        for (number, (rule, compiled)) in script.rules.iter().zip(&script.compiled).enumerate() {
            let [matches, violations] = compiled.counts();
            schema.statements.push(format!(
                "{}\nUNION ALL {};",
                counted(format!("matches{number}"), &matches),
                counted(format!("violations{number}"), &violations)
            ));
            let request = (self.examples > 0)
                .then(|| Request::new(rule, compiled, &format!("example{number}"), self.examples, schema));
            requests
                .push(request.transpose().map_err(|cause| SqlError::Unsupported { rule: rule.name().into(), cause })?);
            let path = folder.map(|folder| format!("{}/{}", folder.display(), folders.fresh("rule", rule.name())));
            schema.statements.extend(path.map(|path| export(rule, compiled, &path, &schema.spaces)));
        }
        let report = report(&rows(&self.run(&script.definitions())?), &requests, &script.schema.spaces)?;
        staged.map_or(Ok(()), Staged::commit).map_err(unwritable)?;
        Ok(report)
    }

    fn run(&self, script: &str) -> Result<String, SqlError> {
        let failed = |error: std::io::Error| SqlError::Job(format!("{}: {error}", self.program.display()));
        // It is never committed, so it goes when this function ends or the process is interrupted.
        let scratch =
            Staged::folder(&std::env::temp_dir().join(format!("ggd-spark-{}", std::process::id()))).map_err(failed)?;
        let [input, output, errors] = ["script.sql", "output", "errors"].map(|name| scratch.path.join(name));
        fs::write(&input, script).map_err(failed)?;
        let mut command = Command::new(&self.program);
        let is_submit = self.program.ends_with("spark-submit");
        command
            .args(["--class", "org.apache.spark.sql.hive.thriftserver.SparkSQLCLIDriver"].iter().filter(|_| is_submit));
        // Only temporary views are used, so no metastore or warehouse is left in the user's folder. Later settings win.
        let warehouse = format!("spark.sql.warehouse.dir={}", scratch.path.display());
        command.args([
            "--conf",
            "spark.sql.catalogImplementation=in-memory",
            "--conf",
            "spark.sql.variable.substitute=false",
            "--conf",
            &warehouse,
        ]);
        command.args(&self.arguments).args(is_submit.then_some("spark-internal")).arg("-f").arg(&input);
        command
            .stdin(Stdio::null())
            .stdout(File::create(&output).map_err(failed)?)
            .stderr(File::create(&errors).map_err(failed)?);
        let succeeded = self.wait(command.spawn().map_err(failed)?)?;
        let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).map_err(failed);
        let (output, errors) = (read(output)?, read(errors)?);
        if succeeded { Ok(output) } else { Err(SqlError::Job(cause(&errors, &output))) }
    }

    fn wait(&self, job: Child) -> Result<bool, SqlError> {
        tracing::info!(process = job.id(), "waiting for Spark");
        let (id, start) = (job.id(), Instant::now());
        jobs().push(job);
        loop {
            std::thread::sleep(Duration::from_millis(50));
            let (mut jobs, is_late) = (jobs(), self.timeout.is_some_and(|timeout| start.elapsed() > timeout));
            let Some(mut job) =
                jobs.extract_if(.., |job| job.id() == id && (is_late || !matches!(job.try_wait(), Ok(None)))).next()
            else {
                continue;
            };
            let _ = job.kill();
            let succeeded = job.wait().is_ok_and(|status| status.success());
            return if is_late && !succeeded { Err(SqlError::Timeout) } else { Ok(succeeded) };
        }
    }
}

fn export(rule: &Rule, compiled: &Compiled, path: &str, spaces: &[String]) -> String {
    let (dialect, columns) = (Dialect::Spark, &compiled.columns);
    let prefix = |space: &String| {
        dialect.text(&if spaces.len() > 1 && !space.is_empty() { format!("{space}:") } else { String::new() })
    };
    let prefixes = spaces.iter().map(prefix).chain(["''".to_owned()]).collect::<Vec<_>>().join(", ");
    let shown = |(var, id): (&ggd_model::Var, &String)| match rule.sort(*var) {
        Sort::Node => Some((
            *var,
            format!(
                "array({prefixes})[CAST(substring_index({id}, ':', 1) AS INT)] || substring({id}, instr({id}, ':') + 1)"
            ),
        )),
        Sort::Edge => columns.given_ids.get(var).map(|given| (*var, given.clone())),
    };
    let entries: Vec<String> = columns
        .ids
        .iter()
        .filter(|(var, _)| !rule.is_hidden(**var))
        .filter_map(shown)
        .map(|(var, id)| format!("{}, {id}", dialect.text(rule.var_name(var))))
        .collect();
    let row = format!(
        "{} AS rule, map_filter(map({}), (k, v) -> v IS NOT NULL) AS `match`",
        dialect.text(rule.name()),
        entries.join(", ")
    );
    format!("INSERT OVERWRITE DIRECTORY {} USING json\nSELECT {row} FROM {};", dialect.text(path), compiled.violations)
}

/// A log without the stack traces of its warnings. Spark gives one for each path with a glob character, and goes on.
fn without_warnings(log: &str) -> impl Iterator<Item = &str> {
    let (mut follows_warning, mut in_trace) = (false, false);
    log.lines().filter(move |line| {
        let starts_trace = follows_warning && line.starts_with("java.");
        in_trace = starts_trace || (in_trace && (line.starts_with('\t') || line.starts_with("Caused by")));
        follows_warning = line.contains(" WARN ");
        !in_trace
    })
}

/// The lines of Spark's output that say why it failed: the deepest cause, and the first error.
fn cause(errors: &str, output: &str) -> String {
    let is_message = |line: &&str| {
        !line.trim().is_empty()
            && !line.starts_with(['\t', ' '])
            && !line.contains(" WARN ")
            && !line.contains(" INFO ")
            && !line.starts_with("ggd:")
    };
    let lines: Vec<&str> = without_warnings(output).chain(without_warnings(errors)).filter(is_message).collect();
    let is_error = |line: &&&str| {
        line.starts_with('[') && line.contains("] ") && !line.starts_with("[Stage")
            || line.contains("Exception")
            || line.contains("Error")
    };
    let mut picked: Vec<&str> = lines
        .iter()
        .find(is_error)
        .or(lines.last())
        .into_iter()
        .chain(lines.iter().rfind(|line| line.starts_with("Caused by")))
        .copied()
        .collect();
    picked.dedup();
    if picked.is_empty() {
        "it ended without a message".to_owned()
    } else {
        picked.iter().map(|line| line.chars().take(600).collect::<String>()).collect::<Vec<_>>().join("\n")
    }
}

fn report(rows: &[Row], requests: &[Option<Request<'_>>], spaces: &[String]) -> Result<SparkReport, SqlError> {
    let tagged = |tag: &str| {
        rows.iter()
            .filter(|row| row.first().and_then(Option::as_deref) == Some(tag))
            .map(|row| &row[1..])
            .collect::<Vec<_>>()
    };
    let incomplete = || SqlError::Job("it ended without a whole answer".to_owned());
    let count = |tag: &str| {
        let counts =
            tagged(tag).into_iter().map(|row| row.first()?.as_ref()?.parse::<u64>().ok()).collect::<Option<Vec<u64>>>();
        counts.filter(|counts| !counts.is_empty()).map(|counts| counts.iter().sum::<u64>()).ok_or_else(incomplete)
    };
    let total = |what: Count| count(&format!("{what:?}"));
    let mut flaws = Vec::new();
    for (what, words) in Count::FLAWS {
        flaws.extend(Some(total(what)?).filter(|count| *count > 0).map(|count| format!("{count} {words}")));
    }
    if !flaws.is_empty() {
        return Err(SqlError::BadRows(flaws.join(" and ")));
    }
    let mut rules = Vec::new();
    for (number, request) in requests.iter().enumerate() {
        let explained = request
            .as_ref()
            .map(|request| request.explain(tagged(&format!("example{number}")), spaces).ok_or_else(incomplete));
        let ((graph, examples), mut report) = (explained.transpose()?.unwrap_or_default(), RuleReport::default());
        (report.matches, report.violations) =
            (count(&format!("matches{number}"))?, count(&format!("violations{number}"))?);
        (report.examples, report.is_complete) = (examples, true);
        rules.push((report, graph));
    }
    let (nodes, edges) = (total(Count::Nodes)?, total(Count::Edges)?);
    Ok(SparkReport {
        nodes,
        edges,
        skipped_rows: total(Count::Read).map_or(0, |read| read.saturating_sub(nodes + edges)),
        rules,
    })
}
