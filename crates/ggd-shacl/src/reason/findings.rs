//! The answers of `check` and `sat`.

use crate::{Core, Example, Place, Undecided};

/// What [`ShapeReasoner::check`](crate::ShapeReasoner::check) finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Health {
    /// How many classes are targeted.
    pub classes: usize,
    /// How many properties are described for the possible ones, counted for each class that has or inherits them.
    pub properties: usize,
    /// The targeted classes that can have no instance.
    pub impossible: Vec<Impossible>,
    /// The properties that can have no value. One that a class only inherits is listed for the superclass alone.
    pub unusable: Vec<Unusable>,
    /// Why no graph that conforms has an instance of every other class, if none does.
    pub conflict: Option<Core>,
    /// The questions that have no answer.
    pub undecided: Vec<Undecided>,
    /// A graph that conforms, with an instance of every class that is known to be possible.
    pub witness: Option<Example>,
}

/// A class that has no instance in any graph that conforms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Impossible {
    /// Its IRI.
    pub class: String,
    /// Where it is first targeted.
    pub place: Place,
    /// Why.
    pub core: Core,
}

/// A property that has no value on a class in any graph that conforms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unusable {
    /// The class's IRI.
    pub class: String,
    /// The property's IRI, or the path in SPARQL's syntax.
    pub path: String,
    /// The same with prefixes.
    pub short_path: String,
    /// Where it is described.
    pub place: Place,
    /// Why.
    pub core: Core,
}

/// Whether some graph conforms and has an instance of every targeted class.
#[derive(Clone, Debug)]
pub enum Satisfiability {
    /// This one does.
    Satisfiable(Example),
    /// None has an instance of each of these classes, given by their IRIs. With none, no graph conforms at all.
    Unsatisfiable(Vec<String>, Core),
    /// A limit was hit.
    Unknown(Undecided),
}
