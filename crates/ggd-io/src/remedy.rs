//! Advice as data: the settings that a message points to, so that each front end can name them in its own way.

use std::fmt;

/// A setting or a step that would help with an error or a warning. It is displayed as the command `ggd` spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [Skipping bad rows](crate::GraphReader::with_bad_rows_skipped).
    SkipBadRows,
    /// Stating [the order of day and month](crate::GraphReader::with_date_order).
    DateOrder,
    /// Reading [literals as nodes](crate::GraphReader::with_literal_nodes).
    LiteralNodes,
    /// Saying in a manifest how a file is to be read.
    Manifest,
    /// Naming the file that stands for this IRI.
    MapIri(String),
    /// Converting the graph to [tables](crate::GraphFormat::Neo4j).
    ConvertToTables,
    /// Converting the graph to [Turtle](crate::GraphFormat::Turtle).
    ConvertToTurtle,
    /// Writing rules in the notation of `ggd`, and not in the one that they came in.
    WriteAsGgd,
}

impl Remedy {
    /// A message that names this remedy between two texts.
    #[doc(hidden)]
    pub fn between(self, before: impl Into<String>, after: impl Into<String>) -> Message {
        Message(vec![Piece::Words(before.into()), Piece::Remedy(self), Piece::Words(after.into())])
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SkipBadRows => f.write_str("`--skip-bad-rows`"),
            Self::DateOrder => f.write_str("`--dates day-first` or `--dates month-first`"),
            Self::LiteralNodes => f.write_str("`--literal-nodes`"),
            Self::Manifest => f.write_str("a manifest"),
            Self::MapIri(iri) => write!(f, "`--map {iri}=FILE`"),
            Self::ConvertToTables => f.write_str("`ggd convert --to neo4j`"),
            Self::ConvertToTurtle => f.write_str("`ggd convert --to turtle`"),
            Self::WriteAsGgd => f.write_str("`--to ggd`"),
        }
    }
}

/// A text in which remedies stand among the words, each as a noun.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Words(String),
    Remedy(Remedy),
}

impl Message {
    /// This message, and then another.
    #[must_use]
    pub(crate) fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// Some words, and then this message.
    #[must_use]
    pub(crate) fn after(self, words: impl Into<String>) -> Self {
        Self::from(words).and(self)
    }

    pub(crate) fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Words(_) => None,
            Piece::Remedy(remedy) => Some(remedy),
        })
    }

    /// The text, with each remedy as `wording` names it.
    pub(crate) fn worded(&self, wording: impl Fn(&Remedy) -> String) -> String {
        let mut text = String::new();
        for piece in &self.0 {
            match piece {
                Piece::Words(words) => text += words,
                Piece::Remedy(remedy) => text += &wording(remedy),
            }
        }
        text
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(words: T) -> Self {
        Self(vec![Piece::Words(words.into())])
    }
}
