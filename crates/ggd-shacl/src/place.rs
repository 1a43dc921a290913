//! Places in the files of shapes.

use crate::model::{ShapeId, TripleId};
use ggd_io::rdf::Statements;
use std::fmt;

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Place {
    /// The file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
}

/// A part of the shapes that is left out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Skipped {
    /// Where it stands.
    pub place: Place,
    /// The IRI of the predicate that brings it.
    pub predicate: String,
    /// Why it is left out.
    pub reason: String,
    pub(crate) at: TripleId,
    pub(crate) scope: Scope,
}

/// What a part that is left out belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// The files as a whole, as an import does.
    Files,
    /// It is a parameter of this shape.
    Parameter(ShapeId),
    /// It is a target of this shape.
    Target(ShapeId),
    /// All of this shape is left out with it.
    Shape(ShapeId),
}

impl Place {
    pub(crate) fn of(statements: &Statements, at: TripleId) -> Self {
        let (file, line) = statements.places[at.0];
        Self { file: statements.files[file].clone(), line }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.reason)
    }
}
