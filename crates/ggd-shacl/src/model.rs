//! Shapes and their constraints, as the Recommendation defines them. Terms are known by their spellings.

use std::ops::Range;

use ggd_model::{Name, Op, TextPattern};

use crate::path::Path;

/// The namespace of SHACL.
pub(crate) const SH: &str = "http://www.w3.org/ns/shacl#";
pub(crate) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// The position of a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ShapeId(pub usize);

/// The position of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConstraintId(pub usize);

/// The position of an occurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct OccurrenceId(pub usize);

/// The position of a triple in the shape files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TripleId(pub usize);

#[derive(Debug)]
pub(crate) struct Shape {
    pub term: Name,
    /// The triple that shows best where it stands.
    pub at: TripleId,
    /// Only a property shape has one.
    pub path: Option<Path>,
    pub targets: Vec<(Target, TripleId)>,
    /// Whether it also has a target that was skipped.
    pub has_other_target: bool,
    /// Whether a constraint of it, or of a shape that it refers to, was skipped. More nodes then conform than should.
    pub is_partial: bool,
    pub constraints: Vec<ConstraintId>,
    /// The values of `sh:property`. They form no cycle.
    pub properties: Vec<ShapeId>,
    pub severity: Name,
    pub messages: Vec<Name>,
    /// Those of which it is the root.
    pub occurrences: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Class(Name),
    Node(Name),
    SubjectsOf(Name),
    ObjectsOf(Name),
}

#[derive(Debug)]
pub(crate) struct Constraint {
    pub shape: ShapeId,
    pub demand: Demand,
    /// The triple of its main parameter.
    pub at: TripleId,
    /// Those of its other parameters.
    pub beside: Vec<TripleId>,
}

/// What a constraint component asks, with its parameters.
#[derive(Debug)]
pub(crate) enum Demand {
    Class(Name),
    Datatype(Name),
    NodeKind(Kinds),
    Count(Op, i64),
    /// The value compares so with this literal.
    Range(Op, Name),
    Length(Op, i64),
    Pattern(TextPattern),
    LanguageIn(TextPattern),
    UniqueLang,
    Equals(Name),
    Disjoint(Name),
    Less(Op, Name),
    Not(ShapeId),
    /// `sh:and`, or with one shape `sh:node`.
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    Xone(Vec<ShapeId>),
    /// So many values conform to the shape, and to none of its siblings.
    Qualified {
        shape: ShapeId,
        siblings: Vec<ShapeId>,
        op: Op,
        count: i64,
    },
    /// These predicates are allowed.
    Closed(Vec<Name>),
    /// A blank node of the shapes is in no data, and stands here as `None`.
    HasValue(Option<Name>),
    In(Vec<Name>),
}

/// The kinds of term that are allowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kinds {
    pub blank: bool,
    pub iri: bool,
    pub literal: bool,
}

/// A constraint, as `sh:property` leads to it from a shape that has focus nodes of its own.
#[derive(Debug)]
pub(crate) struct Occurrence {
    /// That shape first, and the constraint's own last.
    pub chain: Vec<ShapeId>,
    pub constraint: ConstraintId,
    /// No other has it.
    pub name: Name,
}

impl Demand {
    /// The shapes that it names, each with whether more nodes that conform to it can only help.
    pub fn members(&self) -> Vec<(ShapeId, bool)> {
        let all = |shapes: &[ShapeId], helps: bool| shapes.iter().map(|shape| (*shape, helps)).collect();
        match self {
            Self::Not(shape) => vec![(*shape, false)],
            Self::And(shapes) | Self::Or(shapes) => all(shapes, true),
            Self::Xone(shapes) => all(shapes, false),
            Self::Qualified { shape, siblings, op, .. } => {
                [vec![(*shape, *op == Op::Ge)], all(siblings, *op != Op::Ge)].concat()
            }
            _ => Vec::new(),
        }
    }
}

impl Shape {
    pub fn occurrences(&self) -> impl Iterator<Item = OccurrenceId> + use<> {
        self.occurrences.clone().map(OccurrenceId)
    }

    pub fn is_named(&self) -> bool {
        ggd_io::rdf::is_iri(&self.term)
    }
}

impl Occurrence {
    pub fn root(&self) -> ShapeId {
        self.chain[0]
    }
}
