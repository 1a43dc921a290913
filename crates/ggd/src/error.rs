//! Why a call ends without an answer.

use ggd_io::FileError;
use ggd_sql::SqlError;

/// Why a call ends without an answer. A question that hits a limit is no error: its status is unknown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// Rules cannot be compiled to SQL, or the engine failed.
    #[error(transparent)]
    Sql(SqlError),
    /// What was asked for does not fit the input.
    #[error("{0}")]
    Usage(String),
    /// One of the options does not fit the input, or refuses it. The message has the option's name between two texts.
    #[error("{before}`{}`{after}", setting.name())]
    #[non_exhaustive]
    Setting {
        /// The start of the message.
        before: String,
        /// The option.
        setting: Setting,
        /// The end of the message.
        after: String,
    },
    /// What was asked for is too large, or belongs to work that a limit has stopped.
    #[error("{0}")]
    Limit(String),
    /// The threads could not be started.
    #[error("cannot start threads: {0}")]
    Threads(String),
}

/// One of the [`Options`](crate::Options), as an error names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the method of its name")]
pub enum Setting {
    SingleLabel,
    Deep,
    ByConfidence,
    FailFast,
    Strict,
}

impl Setting {
    /// The name of its method.
    pub fn name(self) -> &'static str {
        match self {
            Self::SingleLabel => "single_label",
            Self::Deep => "deep",
            Self::ByConfidence => "by_confidence",
            Self::FailFast => "fail_fast",
            Self::Strict => "strict",
        }
    }

    /// The error whose message is this setting's name and then some words.
    pub(crate) fn misfit(self, after: &str) -> Error {
        self.error("", after)
    }

    pub(crate) fn error(self, before: impl Into<String>, after: &str) -> Error {
        Error::Setting { before: before.into(), setting: self, after: after.to_owned() }
    }
}

impl Error {
    pub(crate) fn usage(message: impl ToString) -> Self {
        Self::Usage(message.to_string())
    }
}

impl From<SqlError> for Error {
    fn from(error: SqlError) -> Self {
        match error {
            SqlError::File(error) => Self::File(error),
            error => Self::Sql(error),
        }
    }
}
