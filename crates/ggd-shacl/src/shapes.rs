//! A set of shapes, with the files that it came from.

use std::ops::Index;
use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::rdf::{FileMap, RdfFiles, Statements, TermId};
use ggd_io::{FileError, Warning};
use ggd_model::{Name, RuleSet};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::model::{Constraint, ConstraintId, Occurrence, OccurrenceId, Shape, ShapeId, Target, TripleId};
use crate::names::Prefixes;
use crate::read::Outline;
use crate::{Place, Skipped};

/// SHACL shapes from one or more RDF files.
#[derive(Debug)]
pub struct Shapes {
    pub(crate) statements: Statements,
    pub(crate) outline: Outline,
    pub(crate) prefixes: Arc<Prefixes>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) occurrences: Vec<Occurrence>,
    /// The `rdfs:subClassOf` triples between IRIs.
    pub(crate) subclasses: Vec<([Name; 2], TripleId)>,
    /// For each parameter of a constraint component that the files declare, the components that have it.
    pub(crate) components: FxHashMap<TermId, Vec<TermId>>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) paths: Vec<PathBuf>,
}

impl Shapes {
    /// Reads RDF files or folders of them, or standard input for `-`. Nothing is fetched.
    pub fn read(paths: &[impl AsRef<std::path::Path>]) -> Result<Self, FileError> {
        crate::read::read(RdfFiles::find(paths)?)
    }

    /// The same, with files that stand for imports and JSON-LD contexts.
    pub fn read_mapped(paths: &[impl AsRef<std::path::Path>], map: &FileMap) -> Result<Self, FileError> {
        crate::read::read(RdfFiles::find(paths)?.with_map(map))
    }

    /// Reads files that have been found.
    #[doc(hidden)]
    pub fn from_files(files: RdfFiles) -> Result<Self, FileError> {
        crate::read::read(files)
    }

    /// Reads a text in Turtle. Reports call it `name`.
    pub fn from_turtle(name: &str, text: &str) -> Result<Self, FileError> {
        crate::read::read(RdfFiles::of_turtle([(name, text)]))
    }

    /// What is not SHACL Core, or is ill-formed. Every answer is about the rest.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// Whether another version leaves out the same parts, for the same targets.
    pub fn leaves_out_the_same_as(&self, other: &Self) -> bool {
        [[self, other], [other, self]].into_iter().all(|sets| crate::left_out::without_twin(sets).is_empty())
    }

    /// What was noticed about the files.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Every file that was read.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// How many shapes there are, blank ones too.
    pub fn shape_count(&self) -> usize {
        self.shapes.len()
    }

    /// How many constraints they have.
    pub fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    /// All triples of the files, in Turtle.
    pub fn to_turtle(&self) -> String {
        crate::reason::pruning::without(self, &std::collections::BTreeSet::new())
    }

    /// Whether any shape has a target. If none has, all data conforms.
    pub fn has_targets(&self) -> bool {
        self.targeted().next().is_some()
    }

    /// The shapes as rules, over RDF that is read with [`with_rdf_terms`](ggd_io::GraphReader::with_rdf_terms), and
    /// whether they are exact. They are not if they need labels that no data has, as recursive shapes do.
    pub fn to_rules(&self) -> Result<(RuleSet, bool), FileError> {
        crate::reason::to_rules(self)
    }

    /// A term with the prefixes of the files, as Turtle spells it. An IRI is given bare, and a literal as in N-Triples.
    pub fn short(&self, term: &str) -> String {
        self.prefixes.short(term)
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = ShapeId> + use<> {
        (0..self.shapes.len()).map(ShapeId)
    }

    pub(crate) fn targeted(&self) -> impl Iterator<Item = ShapeId> {
        self.ids().filter(|shape| !self[*shape].targets.is_empty())
    }

    /// Each target with its shape and its triple.
    pub(crate) fn targets(&self) -> impl Iterator<Item = (&Target, ShapeId, TripleId)> {
        self.targeted().flat_map(|shape| self[shape].targets.iter().map(move |(target, at)| (target, shape, *at)))
    }

    pub(crate) fn targeted_classes(&self) -> IndexSet<&Name> {
        self.targets().filter_map(|own| if let Target::Class(class) = own.0 { Some(class) } else { None }).collect()
    }

    /// The shapes that the constraints of a shape name. See [`Demand::members`](crate::model::Demand::members).
    pub(crate) fn members(&self, shape: ShapeId) -> impl Iterator<Item = (ShapeId, bool)> {
        self[shape].constraints.iter().flat_map(|constraint| self[*constraint].demand.members())
    }

    /// Some shapes, and all that they refer to.
    pub(crate) fn reached(&self, start: impl IntoIterator<Item = ShapeId>) -> IndexSet<ShapeId> {
        let mut all = IndexSet::from_iter(start);
        let mut next = 0;
        while let Some(&shape) = all.get_index(next) {
            all.extend(self.members(shape).map(|(member, _)| member).chain(self[shape].properties.iter().copied()));
            next += 1;
        }
        all
    }

    pub(crate) fn triple(&self, at: TripleId) -> [&str; 3] {
        self.statements.triples.all[at.0].map(|term| self.statements.triples.spelling(term))
    }

    pub(crate) fn place(&self, at: TripleId) -> Place {
        Place::of(&self.statements, at)
    }

    /// A fault at the place of a triple.
    pub(crate) fn error(&self, at: TripleId, cause: impl std::fmt::Display) -> FileError {
        let Place { file, line } = self.place(at);
        FileError::new(file, cause).at(line)
    }
}

impl Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0]
    }
}

impl Index<ConstraintId> for Shapes {
    type Output = Constraint;

    fn index(&self, id: ConstraintId) -> &Constraint {
        &self.constraints[id.0]
    }
}

impl Index<OccurrenceId> for Shapes {
    type Output = Occurrence;

    fn index(&self, id: OccurrenceId) -> &Occurrence {
        &self.occurrences[id.0]
    }
}
