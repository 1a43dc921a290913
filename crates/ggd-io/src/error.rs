//! Faults and warnings that name a file and a line.

use std::fmt;

use ggd_model::SyntaxError;

/// Why a file could not be read or written.
#[derive(Debug, Clone, thiserror::Error)]
pub struct FileError(Box<Fault>);

#[derive(Debug, Clone)]
struct Fault {
    file: String,
    line: Option<usize>,
    cause: String,
    help: Option<String>,
    syntax: Option<(String, SyntaxError)>,
}

/// Something about a file that did not stop it from being read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The file.
    pub file: String,
    /// What was noticed.
    pub message: String,
}

impl FileError {
    /// A fault in a file as a whole.
    pub fn new(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self(Box::new(Fault { file: file.to_string(), line: None, cause: cause.to_string(), help: None, syntax: None }))
    }

    /// A fault at a place in a file's text.
    pub fn syntax(file: impl fmt::Display, text: &str, error: SyntaxError) -> Self {
        let mut this = Self::new(file, &error.message).at(error.line);
        (this.0.help, this.0.syntax) = (error.help.clone(), Some((text.to_owned(), error)));
        this
    }

    /// Names the line, from 1.
    #[doc(hidden)]
    #[must_use]
    pub fn at(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Adds advice.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The file.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, from 1, if the fault has one.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// How to fix it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The file's text and the place in it, where they are known.
    pub fn snippet(&self) -> Option<(&str, &SyntaxError)> {
        self.0.syntax.as_ref().map(|(text, error)| (text.as_str(), error))
    }
}

impl Warning {
    pub(crate) fn new(file: impl fmt::Display, message: impl Into<String>) -> Self {
        Self { file: file.to_string(), message: message.into() }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.file())?;
        self.line().iter().try_for_each(|line| write!(f, ", line {line}"))?;
        write!(f, ": {}", self.cause())
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.message)
    }
}

/// A user's text as it appears in a message: quoted, escaped and not too long.
pub(crate) fn excerpt(text: &str) -> String {
    let end = text.char_indices().nth(60).map_or(text.len(), |(at, _)| at);
    format!("{:?}{}", &text[..end], if end < text.len() { "..." } else { "" })
}
