//! How one of two versions of some shapes sees data: with subclass triples that the other lacks.
//!
//! The reasoner's graph is the data with the triples that both versions state. A class that has more instances in one
//! version has a second label for that version, and so have subclass edges, where the shapes follow them.

use ggd_io::rdf::SUBCLASS_OF;
use ggd_model::Name;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::Shapes;
use crate::hierarchy::Hierarchy;
use crate::model::TripleId;
use crate::path::Path;

/// The default sees the data as it is.
#[derive(Debug, Default)]
pub(crate) struct Version {
    /// `old` or `new`.
    name: &'static str,
    /// The subclass triples that only this version states.
    pub triples: IndexMap<[Name; 2], TripleId>,
    /// The classes that lie above those triples, each with the subclasses through which it gains instances.
    pub gains: IndexMap<Name, IndexSet<Name>>,
    /// The label of subclass edges, if the shapes follow them and the versions differ.
    pub subclass_label: Option<Name>,
    /// The subjects of the triples that can be focus nodes, on which a closed shape then sees a subclass edge.
    pub reachable_subjects: Vec<Name>,
}

impl Version {
    /// How `shapes` see data, beside the `other` version.
    pub fn new(name: &'static str, shapes: &Shapes, other: &Shapes) -> Self {
        let stated_there = FxHashSet::from_iter(other.subclasses.iter().map(|(pair, _)| pair));
        let only_here = shapes.subclasses.iter().filter(|(pair, _)| !stated_there.contains(pair));
        let triples = IndexMap::from_iter(only_here.cloned());
        let hierarchy = Hierarchy::of(shapes);
        let mut gains = IndexMap::<Name, IndexSet<Name>>::new();
        for [class, parent] in triples.keys() {
            for above in hierarchy.closure([parent.clone()]) {
                gains.entry(above).or_default().insert(class.clone());
            }
        }
        Self { name, triples, gains, subclass_label: None, reachable_subjects: Vec::new() }
    }

    /// Gives subclass edges a label of this version.
    pub fn label_subclass_edges(&mut self) {
        self.subclass_label = Some(self.label(SUBCLASS_OF));
    }

    /// No IRI has a space.
    fn label(&self, term: &str) -> Name {
        format!("{} {term}", self.name).into()
    }

    /// The label of the instances of a class.
    pub fn class(&self, class: &Name) -> Name {
        if self.gains.contains_key(class) { self.label(class) } else { class.clone() }
    }

    /// The label of the triples of a predicate.
    pub fn predicate(&self, predicate: &Name) -> Name {
        match &self.subclass_label {
            Some(label) if **predicate == *SUBCLASS_OF => label.clone(),
            _ => predicate.clone(),
        }
    }

    /// A path over those labels.
    pub fn path(&self, path: &Path) -> Path {
        path.map(&|predicate| self.predicate(predicate))
    }
}
