//! Errors as the user sees them.

use ggd::parts::printable;
use ggd::{Error, FileError, Status};
use unicode_width::UnicodeWidthStr;

/// How many characters of a line are shown on each side of a fault.
const CONTEXT: usize = 100;

pub const NO_PICTURES: &str = "`--format html` and `--format dot` are for sat, implies, equiv, minimize, validate and discover, and for check on shapes";
pub const NO_SHACL_REPORT: &str = "`--format shacl` is for validate with shapes; discover takes `--to shacl`";

/// How a command ends.
pub type Outcome = Result<Status, Failure>;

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
        let paint = |text: &str| if has_colour { format!("\x1b[1;31m{text}\x1b[0m") } else { text.to_owned() };
        let error = match self {
            Self::File(error) => error,
            Self::Other(message) => return format!("{}: {}", paint("error"), printable(message)),
            Self::ClosedPipe(_) => return String::new(),
        };
        let mut text = format!("{}: {}", paint("error"), printable(&error.to_string()));
        if let Some((source, fault)) = error.snippet() {
            let ([before, inside, after], number) = (around(source, &fault.span), fault.line.to_string());
            let (margin, indent, carets) =
                (" ".repeat(number.len()), " ".repeat(before.width()), "^".repeat(inside.width().max(1)));
            text += &format!("\n {number} | {before}{inside}{after}\n {margin} | {indent}{}", paint(&carets));
        }
        text + &error.help().map(|help| format!("\nhelp: {}", printable(help))).unwrap_or_default()
    }
}

/// The line on which a span starts: before the span, within it, and after it.
fn around(text: &str, span: &std::ops::Range<usize>) -> [String; 3] {
    let is_in_line = |c: &char| !matches!(c, '\n' | '\r');
    let before: Vec<char> = text[..span.start].chars().rev().take_while(is_in_line).take(CONTEXT).collect();
    let mut rest = text[span.start..].chars().take_while(is_in_line).take(2 * CONTEXT).fuse();
    let inside: String = rest.by_ref().take(text[span.clone()].chars().take(CONTEXT).count()).collect();
    [before.into_iter().rev().collect(), inside, rest.collect()]
        .map(|part: String| printable(&part).replace('\t', "    "))
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::File(error) => Self::File(error),
            Error::Setting { before, setting, after, .. } => {
                let words = Vec::from_iter(setting.name().split('_'));
                Self::Other(format!("{before}`--{}`{after}", words.join("-")))
            }
            other => Self::Other(other.to_string()),
        }
    }
}
