//! One call: the threads that it runs on, its cancellation, and its notices.

use std::cell::Cell;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ggd_io::{FileError, Warning};
use ggd_model::Parameters;
use ggd_model::clock::Interrupt;
use ggd_report::parts::counted;

use crate::{Error, Options, Rules, Setting};

/// The matcher recurses once for each part of a pattern.
const STACK_BYTES: usize = 16 << 20;

thread_local! {
    /// Whether [`Options::run`] has started this thread.
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Ends the calls that were given it through [`Options::cancellation`]. What they had not settled is then unknown.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Interrupt);

impl Cancellation {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the work at its next look at the clock. A file that is being read is first read to its end.
    pub fn cancel(&self) {
        self.0.raise();
    }
}

/// Stops any Spark job and removes the output files that are not finished, for a process that is about to exit.
pub fn discard_unfinished_work() {
    ggd_sql::stop_spark();
    ggd_io::discard_unfinished_output();
}

impl Options {
    /// Runs several calls on one pool of threads, with the number of threads and the cancellation of these options.
    /// Otherwise each call starts a pool of its own.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        if IS_WORKER.get() {
            return Ok(work());
        }
        let Cancellation(interrupt) = self.cancellation.clone();
        let start = move |_| {
            IS_WORKER.set(true);
            interrupt.watch();
        };
        let builder = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).start_handler(start);
        let builder = self.threads.into_iter().fold(builder, rayon::ThreadPoolBuilder::num_threads);
        let pool = builder.build().map_err(|error| Error::Threads(error.to_string()))?;
        Ok(pool.install(work))
    }

    /// Runs one call.
    pub(crate) fn job<T: Send>(&self, work: impl FnOnce(&Job<'_>) -> Result<T, Error> + Send) -> Result<T, Error> {
        self.job_on(&[], work)
    }

    /// Runs one call on some sets, which must agree on the value of each `$name`.
    pub(crate) fn job_on<T: Send>(
        &self,
        sets: &[&Rules],
        work: impl FnOnce(&Job<'_>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let rules = sets.iter().filter_map(|set| set.graph_rules()).flat_map(|rules| rules.iter());
        let parameters = Parameters::of(rules)
            .map_err(|error| Error::usage(format!("{error}; give it one value wherever rules are read")))?;
        let result = self.run(|| work(&Job { options: self, parameters, notices: Mutex::default() }))?;
        result.map_err(|error| match error {
            Error::File(error) => Error::File(error.reworded(self.wording)),
            other => other,
        })
    }
}

pub(crate) struct Job<'o> {
    pub options: &'o Options,
    /// The values that the call's rules hold.
    pub parameters: Parameters,
    notices: Mutex<Vec<String>>,
}

impl Job<'_> {
    /// Gives notices, and returns how many.
    pub fn warn(&self, notices: impl IntoIterator<Item = impl Display>) -> usize {
        let notices = Vec::from_iter(notices.into_iter().map(|notice| notice.to_string()));
        if let Some(listener) = &self.options.on_notice {
            notices.iter().for_each(|notice| listener(notice));
        }
        self.notices.lock().expect("no thread panics with the lock").extend_from_slice(&notices);
        notices.len()
    }

    /// The same for what a reader has noticed.
    pub fn warn_of_files<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) -> usize {
        self.warn(warnings.into_iter().map(|warning| warning.clone().reworded(self.options.wording)))
    }

    /// Fails if a strict call has had any warnings about its input.
    pub fn tolerate(&self, warnings: usize) -> Result<(), Error> {
        if self.options.strict && warnings > 0 {
            let before = format!("{} about the input, and ", counted(warnings, "warning"));
            return Err(Setting::Strict.error(before, " allows none"));
        }
        Ok(())
    }

    /// Fails if a strict call has found the rules not to be about the data.
    pub fn require_matches(&self, nothing_matched: bool) -> Result<(), Error> {
        if self.options.strict && nothing_matched {
            let after = " makes a failure; `ggd inspect` shows what was read";
            return Err(Setting::Strict.error("no rule matched anything, which ", after));
        }
        Ok(())
    }

    /// The notices so far.
    pub fn notices(&self) -> Vec<String> {
        self.notices.lock().expect("no thread panics with the lock").clone()
    }

    /// What hears the share of a task that is done. It outlives the job.
    pub fn progress(&self) -> impl Fn(&'static str, f64) + Send + Sync + use<> {
        let listener = self.options.on_progress.clone();
        move |task, share| listener.iter().for_each(|listener| listener(task, share))
    }

    /// Refuses outputs that are among these inputs, or each other.
    pub fn guard(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        let is_file = |path: &&PathBuf| *path != Path::new("-") && !path.starts_with("/dev");
        let mut earlier = Vec::new();
        for output in self.options.outputs.iter().filter(is_file) {
            let real = real_path(output);
            if inputs.iter().any(|input| real_path(input) == real) {
                let error = FileError::new(output.display(), "this is an input, and ggd never writes over one");
                return Err(error.with_help("name another output").into());
            } else if earlier.contains(&real) {
                return Err(FileError::new(output.display(), "this is named for two outputs").into());
            }
            earlier.push(real);
        }
        Ok(())
    }
}

/// The same for all names of one file, which need not exist yet.
fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}
