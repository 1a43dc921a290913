//! The options of all calls.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use ggd_io::{FileMap, Remedy};
use ggd_model::{Date, Number, Parameters, Value};

use crate::Cancellation;

const DEFAULT_MEMORY: usize = 1 << 30;
const DEFAULT_EXAMPLES: usize = 3;

type NoticeListener = Arc<dyn Fn(&str) + Send + Sync>;
type ProgressListener = Arc<dyn Fn(&'static str, f64) + Send + Sync>;

/// Limits, semantics and listeners. A call passes over the options that are for other calls.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory: usize,
    pub(crate) threads: Option<usize>,
    pub(crate) cancellation: Cancellation,
    pub(crate) single_label: bool,
    pub(crate) explain: bool,
    pub(crate) deep: bool,
    pub(crate) by_confidence: bool,
    pub(crate) examples: usize,
    pub(crate) fail_fast: bool,
    pub(crate) strict: bool,
    pub(crate) map: FileMap,
    pub(crate) parameters: Parameters,
    pub(crate) outputs: Vec<PathBuf>,
    pub(crate) wording: fn(&Remedy) -> String,
    pub(crate) on_notice: Option<NoticeListener>,
    pub(crate) on_progress: Option<ProgressListener>,
}

/// The current time, in whole seconds.
fn now() -> Date {
    let seconds = match SystemTime::UNIX_EPOCH.elapsed() {
        Ok(after) => i128::from(after.as_secs()),
        Err(before) => -i128::from(before.duration().as_secs()),
    };
    Date::from_seconds(Number::scaled(seconds, 0)).expect("the clock is within the calendar")
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: None,
            memory: DEFAULT_MEMORY,
            threads: None,
            cancellation: Cancellation::default(),
            single_label: false,
            explain: false,
            deep: false,
            by_confidence: false,
            examples: DEFAULT_EXAMPLES,
            fail_fast: false,
            strict: false,
            map: FileMap::new(),
            parameters: Parameters::default().with("now", Value::Date(now())),
            outputs: Vec::new(),
            wording: Remedy::to_string,
            on_notice: None,
            on_progress: None,
        }
    }
}

impl Options {
    /// All cores, and 10 seconds and 1 GiB for each question. Work on data has no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives each question this much time, and work on data this much in all.
    pub fn timeout(self, timeout: impl Into<Option<Duration>>) -> Self {
        Self { timeout: timeout.into(), ..self }
    }

    /// Lets each search hold about this many bytes.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Uses this many threads.
    pub fn threads(self, threads: impl Into<Option<usize>>) -> Self {
        Self { threads: threads.into(), ..self }
    }

    /// Lets another thread end the work, as if its time had run out.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Ranges over graphs whose nodes have at most one label.
    pub fn single_label(self, single_label: bool) -> Self {
        Self { single_label, ..self }
    }

    /// Puts each proof into words in the report.
    pub fn explain(self, explain: bool) -> Self {
        Self { explain, ..self }
    }

    /// In a minimization, also drops the conditions and pattern parts that a rule does not need.
    pub fn deep(self, deep: bool) -> Self {
        Self { deep, ..self }
    }

    /// In a minimization, lets no rule go for the sake of one with a lower `@confidence`.
    pub fn by_confidence(self, by_confidence: bool) -> Self {
        Self { by_confidence, ..self }
    }

    /// Shows this many violations of each rule in a report, and not three.
    pub fn examples(self, examples: usize) -> Self {
        Self { examples, ..self }
    }

    /// Stops a validation at the first violation.
    pub fn fail_fast(self, fail_fast: bool) -> Self {
        Self { fail_fast, ..self }
    }

    /// Makes an error of a warning about shapes or data, of a vacuous drop, and of data that no rule matches.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Takes the imports and JSON-LD contexts of shapes and their data from these files.
    pub fn map(self, map: FileMap) -> Self {
        Self { map, ..self }
    }

    /// Gives `$name` a value in the rules that are read. Unless it is set, `$now` is when these options were made.
    pub fn set(self, name: &str, value: impl Into<Value>) -> Self {
        Self { parameters: self.parameters.with(name, value), ..self }
    }

    /// Names the files that you are going to write. It is an error if one of them is read, or is named twice.
    pub fn outputs(self, outputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { outputs: outputs.into_iter().map(Into::into).collect(), ..self }
    }

    /// How errors and warnings name what would help, as a noun. By default they name the command's flags.
    pub fn wording(self, wording: fn(&Remedy) -> String) -> Self {
        Self { wording, ..self }
    }

    /// Passes on each warning as it arises. What a call returns has them too.
    pub fn on_notice(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_notice: Some(Arc::new(listener)), ..self }
    }

    /// Tells now and then which task is being done on data, and what share of it is done.
    pub fn on_progress(self, listener: impl Fn(&'static str, f64) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(listener)), ..self }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
