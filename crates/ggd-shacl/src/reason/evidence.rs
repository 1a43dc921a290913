//! Evidence files about shapes: a question, its shapes and its answer, as versioned RON.

use ggd_model::{Name, SyntaxError};
use ggd_reason::Proof;
use serde::{Deserialize, Serialize};

use crate::turtle::in_full;
use crate::{Shapes, Skipped};

/// The latest format. Every earlier one must stay readable.
const VERSION: u32 = 2;
/// A file starts with this, which tells it from evidence about rules.
const NAME: &str = "ShapeEvidence";

/// A question about shapes, with all that is needed to check its answer. See [`ShapeEvidence::verify`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapeEvidence {
    pub(super) version: u32,
    /// In N-Triples. Their order numbers the shapes and the constraints.
    pub(super) shapes: String,
    /// Where the parts that are left out stood. Which they are follows from the shapes. Version 1 has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) skipped: Vec<SkippedPlace>,
    pub(super) question: Question,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SkippedPlace {
    /// The first (0) or the second (1) set.
    pub set: usize,
    /// The position of the part's triple.
    pub triple: usize,
    pub file: String,
    pub line: usize,
}

/// Graphs are in Turtle.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Question {
    Satisfiable {
        witness: String,
    },
    Unsatisfiable {
        classes: Vec<Name>,
        proof: Proof,
    },
    /// Satisfiability is not known.
    Unknown,
    Implies {
        other: String,
        forward: Direction,
        backward: Option<Direction>,
    },
    /// The constraints that were dropped, in that order and each with a proof for each goal, and those that are needed.
    Minimized {
        drops: Vec<(usize, Vec<Proof>)>,
        kept: Vec<Kept>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Direction {
    /// The recursive shapes that their namesakes imply, with the proofs of their steps.
    pub lemmas: Vec<(Name, Vec<Proof>)>,
    pub replies: Vec<Reply>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Reply {
    /// With a proof for each goal.
    Implied(Vec<Proof>),
    NotImplied(String),
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Kept {
    pub constraint: usize,
    /// How many of the drops the example takes as done.
    pub after: usize,
    pub example: String,
}

pub(super) fn text_of(shapes: &Shapes) -> String {
    shapes.statements.triples.iter().map(|triple| triple.map(in_full).join(" ") + " .\n").collect()
}

impl ShapeEvidence {
    pub(super) fn new(sets: &[&Shapes], question: Question) -> Self {
        let mut skipped = Vec::new();
        for (set, shapes) in sets.iter().enumerate() {
            for Skipped { place, at, .. } in shapes.skipped() {
                skipped.push(SkippedPlace { set, triple: at.0, file: place.file.clone(), line: place.line });
            }
        }
        Self { version: VERSION, shapes: text_of(sets[0]), skipped, question }
    }

    /// Whether a text is evidence about shapes, by its first word.
    pub fn is_in(text: &str) -> bool {
        text.trim_start().starts_with(NAME)
    }

    /// Whether it is about exactly these shapes, or for two sets, whether these are the first.
    pub fn is_about(&self, shapes: &Shapes) -> bool {
        self.shapes == text_of(shapes)
    }

    /// The evidence as RON.
    pub fn to_ron(&self) -> String {
        let config = ron::ser::PrettyConfig::new().depth_limit(4).indentor("  ");
        format!("{NAME}{}\n", ron::ser::to_string_pretty(self, config).expect("RON can spell all of it"))
    }

    /// Reads what [`Self::to_ron`] wrote, in this release or an earlier one.
    pub fn from_ron(text: &str) -> Result<Self, SyntaxError> {
        // The version is read apart, since a later format need not parse as this one.
        const FIELD: &str = "version";
        let stated = text.split_once(&format!("{FIELD}:")).and_then(|(before, rest)| {
            let version: u32 = rest.split(',').next()?.trim().parse().ok()?;
            Some((before.len(), version))
        });
        match stated {
            Some((at, version)) if !(1..=VERSION).contains(&version) => {
                let message = format!("this evidence about shapes has format version {version}");
                let error = SyntaxError::new("evidence-version", message, text, at..at + FIELD.len());
                Err(error.help(format!("this release of ggd reads up to version {VERSION}; use a later one")))
            }
            _ => SyntaxError::reading_ron(text),
        }
    }
}
