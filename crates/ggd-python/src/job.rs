//! Runs work on threads of its own, while Python's thread waits without the GIL and watches for Ctrl-C.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ggd_model::clock::Interrupt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::{Failure, Outcome};

/// How often signals are looked at.
const POLL: Duration = Duration::from_millis(50);

enum Message<T> {
    Warning(String),
    Done(Outcome<T>),
}

/// Passes warnings on to Python as they come.
pub struct Warner<'a>(&'a (dyn Fn(String) + Sync));

impl Warner<'_> {
    pub fn warn(&self, warnings: impl IntoIterator<Item = impl Display>) {
        warnings.into_iter().for_each(|warning| self.0(warning.to_string()));
    }
}

/// A time limit in seconds, which Python has checked to be positive.
pub fn duration(seconds: Option<f64>) -> Option<Duration> {
    seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Runs `work`. After Ctrl-C it returns at once, and the work ends at its next look at the clock.
///
/// Each call has a new pool, so that an interrupt reaches no other call, and a forked process can call too.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Warner<'_>) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, receiver)) = (Interrupt::default(), mpsc::channel());
    let watched = interrupt.clone();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(ggd_cli::STACK_BYTES).start_handler(move |_| watched.watch());
    let pool = pool.build().map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    pool.spawn(move || {
        // Sending fails only where the caller has left.
        let warn = |warning: String| _ = sender.send(Message::Warning(warning));
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&Warner(&warn)))).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Failure::Bug(text.unwrap_or("a panic").to_owned()))
        });
        _ = sender.send(Message::Done(outcome));
    });
    wait(py, receiver).inspect_err(|_| interrupt.raise())
}

fn wait<T: Send>(py: Python<'_>, mut receiver: mpsc::Receiver<Message<T>>) -> PyResult<T> {
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(Message::Done(outcome)) => return outcome.map_err(|failure| failure.raise(py)),
            Ok(Message::Warning(text)) => _ = py.import("ggd.errors")?.call_method1("_warn", (text,))?,
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => unreachable!("the work always sends its outcome"),
        }
    }
}
