//! Errors, and the exceptions of `ggd.errors` that they become.

use ggd_io::FileError;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Why a call ends without an answer.
#[derive(Debug)]
pub enum Failure {
    File(FileError),
    /// The arguments do not go together.
    Usage(String),
    /// What was asked for is too large, or was cut short.
    Limit(String),
    /// A panic, with its message.
    Bug(String),
}

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    pub fn raise(self, py: Python<'_>) -> PyErr {
        let exception = || {
            let errors = py.import("ggd.errors")?;
            match self {
                Self::Usage(message) => Err(PyValueError::new_err(message)),
                Self::Limit(message) => errors.call_method1("LimitError", (message,)),
                Self::Bug(message) => errors.call_method1("InternalError", (message,)),
                Self::File(error) => match error.snippet() {
                    None => {
                        errors.call_method1("InputError", (error.cause(), error.file(), error.line(), error.help()))
                    }
                    Some((text, fault)) => {
                        let start = text[..fault.span.start].rfind('\n').map_or(0, |at| at + 1);
                        let (column, line) =
                            (text[start..fault.span.start].chars().count() + 1, text[start..].lines().next());
                        errors.call_method1(
                            "ParseError",
                            (error.cause(), error.file(), error.line(), error.help(), column, line),
                        )
                    }
                },
            }
        };
        exception().map_or_else(|error| error, PyErr::from_value)
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}
