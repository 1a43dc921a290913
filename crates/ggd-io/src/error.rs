//! Faults and warnings that name a file and a line.

use std::fmt;

use ggd_model::SyntaxError;

use crate::remedy::{Message, Remedy};

/// Why a file could not be read or written.
#[derive(Debug, Clone, thiserror::Error)]
pub struct FileError(Box<Fault>);

#[derive(Debug, Clone)]
struct Fault {
    file: String,
    line: Option<usize>,
    cause: Worded,
    help: Option<Worded>,
    syntax: Option<(String, SyntaxError)>,
}

/// A message, and the text that it is shown as.
#[derive(Debug, Clone)]
struct Worded {
    message: Message,
    text: String,
}

impl Worded {
    fn new(message: Message) -> Self {
        Self { text: message.worded(Remedy::to_string), message }
    }
}

/// Something about a file that did not stop it from being read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The file.
    pub file: String,
    /// What was noticed.
    pub message: String,
    /// The same, with its remedies as data.
    pieces: Message,
}

impl FileError {
    /// A fault in a file as a whole.
    pub fn new(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::of_message(file, cause.to_string().into())
    }

    /// A fault whose cause may name remedies.
    pub(crate) fn of_message(file: impl fmt::Display, cause: Message) -> Self {
        let cause = Worded::new(cause);
        Self(Box::new(Fault { file: file.to_string(), line: None, cause, help: None, syntax: None }))
    }

    /// A fault at a place in a file's text.
    pub fn syntax(file: impl fmt::Display, text: &str, error: SyntaxError) -> Self {
        let mut this = Self::new(file, &error.message).at(error.line);
        this.0.help = error.help.clone().map(|help| Worded::new(help.into()));
        this.0.syntax = Some((text.to_owned(), error));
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
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.with_advice(Message::from(help))
    }

    /// Adds advice that names remedies.
    #[doc(hidden)]
    #[must_use]
    pub fn with_advice(mut self, advice: Message) -> Self {
        self.0.help = Some(Worded::new(advice));
        self
    }

    /// The settings that its cause and its help point to.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        std::iter::once(&self.0.cause).chain(&self.0.help).flat_map(|worded| worded.message.remedies())
    }

    /// The same error, with each remedy in its cause and its help as `wording` names it: as a noun, which may follow
    /// "pass" or "in". `Remedy::to_string` gives the command's wording.
    #[doc(hidden)]
    #[must_use]
    pub fn reworded(mut self, wording: impl Fn(&Remedy) -> String) -> Self {
        let Fault { cause, help, .. } = &mut *self.0;
        for worded in std::iter::once(cause).chain(help) {
            worded.text = worded.message.worded(&wording);
        }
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
        &self.0.cause.text
    }

    /// How to fix it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_ref().map(|help| help.text.as_str())
    }

    /// The file's text and the place in it, where they are known.
    pub fn snippet(&self) -> Option<(&str, &SyntaxError)> {
        self.0.syntax.as_ref().map(|(text, error)| (text.as_str(), error))
    }
}

impl Warning {
    pub(crate) fn new(file: impl fmt::Display, message: impl Into<Message>) -> Self {
        let pieces = message.into();
        Self { file: file.to_string(), message: pieces.worded(Remedy::to_string), pieces }
    }

    /// The settings that it points to.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.pieces.remedies()
    }

    /// The same warning, with each remedy as `wording` names it. See [`FileError::reworded`].
    #[doc(hidden)]
    #[must_use]
    pub fn reworded(mut self, wording: impl Fn(&Remedy) -> String) -> Self {
        // Without a remedy there is nothing to reword, and a caller may have added to the message.
        if self.remedies().next().is_some() {
            self.message = self.pieces.worded(wording);
        }
        self
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.file())?;
        if let Some(line) = self.line() {
            write!(f, ", line {line}")?;
        }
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
    const MOST_CHARACTERS: usize = 60;
    let end = text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(at, _)| at);
    format!("{:?}{}", &text[..end], if end < text.len() { "..." } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn for_a_library(remedy: &Remedy) -> String {
        match remedy {
            Remedy::SkipBadRows => "`skip=True`".to_owned(),
            other => other.to_string(),
        }
    }

    #[test]
    fn rewording_changes_remedies_and_not_the_words_that_look_like_them() {
        let advice = Remedy::SkipBadRows.between("drop the column `--skip-bad-rows`, or pass ", "");
        let error = FileError::of_message("a.csv", Remedy::Manifest.between("ragged (see ", ")")).with_advice(advice);
        assert_eq!(error.help(), Some("drop the column `--skip-bad-rows`, or pass `--skip-bad-rows`"));
        assert_eq!(Vec::from_iter(error.remedies()), [&Remedy::Manifest, &Remedy::SkipBadRows]);

        let error = error.reworded(for_a_library);
        assert_eq!(error.help(), Some("drop the column `--skip-bad-rows`, or pass `skip=True`"));
        assert_eq!(error.to_string(), "a.csv: ragged (see a manifest)");

        let warning = Warning::new("a.csv", Remedy::SkipBadRows.between("pass ", " for it")).reworded(for_a_library);
        assert_eq!(warning.to_string(), "a.csv: pass `skip=True` for it");
    }
}
