//! Errors that point into a text.

use std::ops::Range;

use serde::de::DeserializeOwned;

/// A fault in a text, with where it is and how to fix it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// A stable name for the kind of fault, such as `unbound-variable`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// How to fix it.
    pub help: Option<String>,
    /// The bytes at fault.
    pub span: Range<usize>,
    /// The line on which they start, from 1.
    pub line: usize,
}

impl SyntaxError {
    /// A fault at `span` of `text`.
    pub fn new(code: &'static str, message: impl Into<String>, text: &str, span: Range<usize>) -> Self {
        let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end.max(span.start));
        let line = text[..span.start].matches('\n').count() + 1;
        Self { code, message: message.into(), help: None, span, line }
    }

    /// Adds advice.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Reads any RON value, with faults that point into the text.
    pub fn reading_ron<T: DeserializeOwned>(text: &str) -> Result<T, Self> {
        let options = ron::Options::default()
            // Each level of a formula is several of RON.
            .with_recursion_limit(crate::limits::NESTING + 12 * crate::limits::FORMULA_DEPTH)
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        options.from_str(text).map_err(|error| {
            let at = error.span.end;
            let line: usize = text.split_inclusive('\n').take(at.line.saturating_sub(1)).map(str::len).sum();
            let column: usize = text[line..].chars().take(at.col.saturating_sub(1)).map(char::len_utf8).sum();
            SyntaxError::new("ron", error.code.to_string(), text, line + column..line + column)
        })
    }
}
