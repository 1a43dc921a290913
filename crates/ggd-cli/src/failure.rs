//! Errors as the user sees them.

use ggd_io::FileError;
use ggd_sql::SqlError;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, ThemeCharacters, ThemeStyles,
};

use crate::Status;
use crate::terminal::printable;

/// A line longer than this is not shown under an error.
const LONGEST_LINE: usize = 400;

/// Why a command ends without its whole answer.
#[derive(Debug)]
pub enum Failure {
    File(FileError),
    Other(String),
    /// The reader of standard output has left. That is no error, and the answer so far stands.
    ClosedPipe(Status),
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Other(message.into())
    }

    /// An error from writing to standard output, for a command whose answer is `status`.
    pub fn output(error: &std::io::Error, status: Status) -> Self {
        if error.kind() == std::io::ErrorKind::BrokenPipe {
            Self::ClosedPipe(status)
        } else {
            FileError::new("standard output", format!("cannot write: {error}")).into()
        }
    }

    pub fn render(&self, has_colour: bool) -> String {
        let (message, help, snippet) = match self {
            Self::File(error) => {
                (error.to_string(), error.help(), error.snippet().map(|snippet| (error.file(), snippet)))
            }
            Self::Other(message) => (message.clone(), None, None),
            Self::ClosedPipe(_) => return String::new(),
        };
        let mut diagnostic = MietteDiagnostic::new(printable(&message));
        diagnostic.help = help.map(printable);
        let is_shown =
            |text: &str, line: usize| text.split('\n').nth(line - 1).is_some_and(|line| line.len() < LONGEST_LINE);
        let report = match snippet.filter(|(_, (text, error))| is_shown(text, error.line)) {
            Some((file, (text, error))) => {
                // The caret stays on its first line, and the text keeps its offsets as control characters are masked.
                let length = text[error.span.clone()].find(['\r', '\n']).unwrap_or(error.span.len());
                let masked = text.replace(|c: char| c.is_ascii_control() && !matches!(c, '\n' | '\r' | '\t'), "?");
                let label = LabeledSpan::new(None, error.span.start, length);
                miette::Report::new(diagnostic.with_label(label)).with_source_code(NamedSource::new(file, masked))
            }
            None => miette::Report::new(diagnostic),
        };
        let characters = ThemeCharacters { error: "error:".into(), uarrow: '^', ..ThemeCharacters::ascii() };
        let theme =
            GraphicalTheme { characters, styles: if has_colour { ThemeStyles::ansi() } else { ThemeStyles::none() } };
        let mut text = String::new();
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0);
        handler.render_report(&mut text, report.as_ref()).map_or(message, |()| text.trim().to_owned())
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

impl From<SqlError> for Failure {
    fn from(error: SqlError) -> Self {
        if let SqlError::File(error) = error { Self::File(error) } else { Self::Other(error.to_string()) }
    }
}
