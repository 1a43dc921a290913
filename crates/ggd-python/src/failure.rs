//! Errors, and the exceptions of `ggd.errors` that they become.

use std::any::Any;

use ggd::{Error, FileError, Remedy};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Why a call ends without an answer.
#[derive(Debug)]
pub enum Failure {
    Error(Error),
    /// A panic, with its message.
    Bug(String),
}

/// What would help, in the module's terms.
pub fn wording(remedy: &Remedy) -> String {
    match remedy {
        Remedy::SkipBadRows => "`skip_bad_rows=True` to `read_graph`".to_owned(),
        Remedy::DateOrder => "`dates=` to `read_graph`".to_owned(),
        Remedy::LiteralNodes => "`literal_nodes=True`".to_owned(),
        Remedy::Manifest => "a manifest (or for a table, `ggd.Nodes` and `ggd.Edges`)".to_owned(),
        Remedy::MapIri(iri) => format!("`map={{{iri:?}: FILE}}`"),
        Remedy::ConvertToTables => "`Graph.write(FOLDER)`".to_owned(),
        Remedy::ConvertToTurtle => "`Graph.write(\"graph.ttl\")`".to_owned(),
        other => other.to_string(),
    }
}

fn input_error<'py>(errors: &Bound<'py, PyModule>, error: &FileError) -> PyResult<Bound<'py, PyAny>> {
    let Some((text, fault)) = error.snippet() else {
        return errors.call_method1("InputError", (error.cause(), error.file(), error.line(), error.help()));
    };
    let start = text[..fault.span.start].rfind('\n').map_or(0, |at| at + 1);
    let column = text[start..fault.span.start].chars().count() + 1;
    let line = text[start..].lines().next();
    let help = if fault.code == "unset-value" { Some("give it one in `parameters=`") } else { error.help() };
    errors.call_method1("ParseError", (error.cause(), error.file(), error.line(), help, column, line))
}

impl Failure {
    pub fn of_panic(panic: &(dyn Any + Send)) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Self::Bug(text.unwrap_or("a panic").to_owned())
    }

    pub fn raise(self, py: Python<'_>) -> PyErr {
        let exception = || {
            let errors = py.import("ggd.errors")?;
            match self {
                Self::Bug(message) => errors.call_method1("InternalError", (message,)),
                Self::Error(Error::File(error)) => input_error(&errors, &error),
                Self::Error(Error::Limit(message)) => errors.call_method1("LimitError", (message,)),
                Self::Error(error @ Error::Threads(_)) => Err(PyRuntimeError::new_err(error.to_string())),
                Self::Error(error) => Err(PyValueError::new_err(error.to_string())),
            }
        };
        exception().map_or_else(|error| error, PyErr::from_value)
    }
}
