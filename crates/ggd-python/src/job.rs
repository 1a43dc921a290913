//! Runs work on threads of its own, while Python's thread waits without the GIL and watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ggd::{Cancellation, Error, Options};
use pyo3::prelude::*;

use crate::failure::{self, Failure};

/// How often signals are looked at.
const POLL: Duration = Duration::from_millis(50);

enum Message<T> {
    Warning(String),
    Done(Result<T, Failure>),
}

/// A time limit in seconds, which Python has checked to be positive.
pub fn duration(seconds: Option<f64>) -> Option<Duration> {
    seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Runs `work` with options that pass warnings on to Python. After Ctrl-C it returns at once, and the work ends at its
/// next look at the clock.
///
/// Each call has a new pool, so that an interrupt reaches no other call, and a forked process can call too.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let cancellation = Cancellation::new();
    let (sender, receiver) = mpsc::channel();
    let warnings = sender.clone();
    // Sending fails only where the caller has left.
    let warn = move |warning: &str| _ = warnings.send(Message::Warning(warning.to_owned()));
    let options = Options::new().cancellation(&cancellation).wording(failure::wording).on_notice(warn);
    std::thread::Builder::new().spawn(move || {
        let outcome = match catch_unwind(AssertUnwindSafe(|| options.run(|| work(options.clone()))?)) {
            Ok(result) => result.map_err(Failure::Error),
            Err(panic) => Err(Failure::of_panic(&*panic)),
        };
        _ = sender.send(Message::Done(outcome));
    })?;
    wait(py, receiver).inspect_err(|_| cancellation.cancel())
}

fn wait<T: Send>(py: Python<'_>, mut receiver: mpsc::Receiver<Message<T>>) -> PyResult<T> {
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(Message::Done(outcome)) => return outcome.map_err(|failure| failure.raise(py)),
            Ok(Message::Warning(text)) => warn(py, &text)?,
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => unreachable!("the work always sends its outcome"),
        }
    }
}

pub fn warn(py: Python<'_>, text: &str) -> PyResult<()> {
    py.import("ggd.errors")?.call_method1("_warn", (text,)).map(drop)
}
