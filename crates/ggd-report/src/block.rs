//! A report as a list of blocks, from which the text, the page and the DOT are all written.

use ggd_reason::Explanation;

use crate::picture::Picture;

/// An answer in one word. The command's exit status says the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Satisfiable, implied, valid, or done.
    Yes,
    /// A limit was hit.
    Unknown,
    /// Of several answers, one "no" outweighs any "unknown".
    No,
}

/// A form in which any report can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people.
    Text,
    /// For programs.
    Json,
    /// A page with pictures, which needs no network and runs no script.
    Html,
    /// The pictures alone, for Graphviz.
    Dot,
}

impl Status {
    /// Of the words for yes, unknown and no, the one for this.
    pub(crate) fn choose<T>(self, yes: T, unknown: T, no: T) -> T {
        match self {
            Self::Yes => yes,
            Self::Unknown => unknown,
            Self::No => no,
        }
    }

    /// The verdict as JSON spells it, such as `implied` or `not-implied`.
    pub(crate) fn verdict(self, yes: &str) -> String {
        self.choose(yes.to_owned(), "unknown".to_owned(), format!("not-{yes}"))
    }

    /// No if a fault was found, and otherwise yes if the search for one was complete.
    pub(crate) fn of_search(has_fault: bool, is_complete: bool) -> Self {
        match (has_fault, is_complete) {
            (true, _) => Self::No,
            (false, true) => Self::Yes,
            (false, false) => Self::Unknown,
        }
    }
}

impl Format {
    /// Whether pictures are worth making.
    pub(crate) fn draws(self) -> bool {
        matches!(self, Self::Html | Self::Dot)
    }
}

pub enum Block {
    /// An answer, such as "satisfiable", about a subject, such as a rule's name, with what more there is to say.
    Verdict {
        status: Status,
        subject: String,
        answer: String,
        rest: String,
    },
    /// What belongs to the block before.
    Indented(Vec<Block>),
    Words(String),
    /// Lines in which space matters.
    Code(String),
    Steps(Explanation),
    /// Pictures side by side. Text leaves them out.
    Pictures(Vec<Picture>),
    /// Blocks that a page shows on request, under this title.
    Folded(String, Vec<Block>),
}

impl Block {
    pub fn verdict(status: Status, subject: &str, answer: &str, rest: impl Into<String>) -> Self {
        Self::Verdict { status, subject: subject.to_owned(), answer: answer.to_owned(), rest: rest.into() }
    }
}

/// A page opens with its summary, and a terminal ends on it.
pub(crate) fn with_summary(mut blocks: Vec<Block>, summary: Block, format: Format) -> Vec<Block> {
    blocks.insert(if format.draws() { 0 } else { blocks.len() }, summary);
    blocks
}
