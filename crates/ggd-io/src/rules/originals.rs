//! What is kept of each rule file, so that it can be written back as it came.

use std::ops::Range;
use std::path::PathBuf;

use super::notation::Notation;

/// A file that was read.
#[derive(Debug)]
pub(super) struct Original {
    pub path: PathBuf,
    /// Where it goes within a folder of output.
    pub name: PathBuf,
    pub content: Content,
    /// The positions of its items.
    pub items: Range<usize>,
}

#[derive(Debug)]
pub(super) enum Content {
    /// The document at this position.
    Native(usize),
    Ron,
    /// A text, with the span of each rule.
    Foreign(Notation, String, Vec<Range<usize>>),
    /// sHINER's list of files, and those files.
    Configuration(String, Vec<PathBuf>),
    Cypher,
}

impl Original {
    /// The spans of the rules that stay, or of those that do not.
    pub fn spans(&self, keeps: &dyn Fn(usize) -> bool, stay: bool) -> impl Iterator<Item = &Range<usize>> {
        let spans = if let Content::Foreign(_, _, spans) = &self.content { &spans[..] } else { &[] };
        self.items.clone().zip(spans).filter(move |(position, _)| keeps(*position) == stay).map(|(_, span)| span)
    }

    pub fn json_rules(&self, keeps: &dyn Fn(usize) -> bool) -> Option<impl Iterator<Item = &str>> {
        let Content::Foreign(Notation::Shiner, text, _) = &self.content else { return None };
        Some(self.spans(keeps, true).map(|span| &text[span.clone()]))
    }
}
