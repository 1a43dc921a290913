//! The rules that give each of two versions its own class hierarchy. See [`Version`].

use ggd_io::rdf::{SUBCLASS_OF, Triples};
use ggd_model::Name;
use ggd_model::written::{Expression, Side};
use indexmap::{IndexMap, IndexSet};

use super::theory::{Draft, Origin};
use super::vocabulary::Vocabulary;
use crate::hierarchy::Hierarchy;
use crate::model::{Demand, Target};
use crate::translate::formula::{any, both, edge, exists, has_id, has_label, labelled, nodes, such_that};
use crate::translate::terms::is_known_as;
use crate::translate::{Schema, Version};
use crate::{Citation, Shapes};

/// How each of two sets sees data.
pub(super) fn versions_of(sets @ [old, new]: [&Shapes; 2]) -> [Version; 2] {
    let mut versions = [Version::new("old", old, new), Version::new("new", new, old)];
    if versions.iter().all(|version| version.triples.is_empty()) {
        return versions;
    }
    let vocabulary = Vocabulary::of(&sets, Hierarchy::default());
    let reaches_classes = vocabulary.sees_types || vocabulary.sees_subclasses;
    for version in &mut versions {
        if vocabulary.sees_subclasses {
            version.label_subclass_edges();
        }
        let subjects = IndexSet::<&Name>::from_iter(version.triples.keys().map(|[class, _]| class));
        let reachable = subjects.into_iter().filter(|class| reaches_classes || vocabulary.constants.contains(*class));
        version.reachable_subjects = reachable.cloned().collect();
    }
    versions
}

/// The classes that the shapes of a set name.
fn named_classes(shapes: &Shapes) -> IndexSet<&Name> {
    let targeted = shapes.targets().filter_map(|(target, ..)| match target {
        Target::Class(class) => Some(class),
        _ => None,
    });
    let demanded = shapes.constraints.iter().filter_map(|constraint| match &constraint.demand {
        Demand::Class(class) => Some(class),
        _ => None,
    });
    targeted.chain(demanded).collect()
}

impl Draft<'_> {
    /// Defines the labels that the schema at a position has for itself.
    pub fn add_version(&mut self, set: usize, vocabulary: &Vocabulary) {
        self.define_classes(set);
        if let Some(label) = &self.schemas[set].version.subclass_label {
            self.define_subclass_edges(set, label, vocabulary);
        }
    }

    fn define_classes(&mut self, set: usize) {
        let Schema { shapes, version, .. } = &self.schemas[set];
        let node = Name::from("x");
        for ([class, parent], at) in &shapes.subclasses {
            if version.gains.contains_key(parent) {
                let class = version.class(class);
                let parent = version.class(parent);
                let name = format!("{class} lies below {parent}");
                self.define(Origin::Subclass(set, *at), name, labelled(&node, &class), has_label(&node, &parent));
            }
        }
        let named = named_classes(shapes);
        for (class, subclasses) in &version.gains {
            let label = version.class(class);
            let name = format!("{class} gives {label}");
            self.define(Origin::Definition, name, labelled(&node, class), has_label(&node, &label));
            if named.contains(class) {
                // This is where data is taken to state no superclass of its own for the classes that gain.
                let ways = std::iter::once(class).chain(subclasses).cloned().collect();
                self.define_choice(Origin::Definition, &label, ways, |size| format!("group {size} of {label}").into());
            }
        }
    }

    fn define_subclass_edges(&mut self, set: usize, label: &Name, vocabulary: &Vocabulary) {
        let version = &self.schemas[set].version;
        let [x, y, z, e, f] = ["x", "y", "z", "e", "f"].map(Name::from);
        let seen = |var: &Name| edge(&x, (var, std::slice::from_ref(label)), &y);
        let stated = |var: &Name| edge(&x, (var, &[SUBCLASS_OF.into()]), &y);
        self.define(Origin::Definition, format!("a triple gives {label}"), stated(&e), exists(seen(&f)));
        if vocabulary.counted.contains(SUBCLASS_OF) {
            let is_one = Expression::Same(e.clone(), f.clone());
            self.define(Origin::Rdf, format!("edges of {label} are a set"), both(seen(&e), seen(&f)), is_one);
        }
        let mut parents = IndexMap::<Name, Vec<Name>>::new();
        for ([class, parent], at) in &version.triples {
            parents.entry(class.clone()).or_default().push(parent.clone());
            let ends = [(&x, class), (&y, parent)].map(|(var, term)| is_known_as(var, std::slice::from_ref(term)));
            let is_there = exists(ends.into_iter().fold(seen(&e), such_that));
            self.define(Origin::Detail, format!("triple {} gives {label}", at.0), nodes([&z]), is_there);
        }
        let stated_or = |other: Expression| any([exists(stated(&f)), other]);
        let subjects = Vec::from_iter(parents.keys().cloned());
        self.define(Origin::Definition, format!("the subjects of {label}"), seen(&e), stated_or(has_id(&x, &subjects)));
        for (class, parents) in &parents {
            let source: Side = such_that(seen(&e), has_id(&x, std::slice::from_ref(class)));
            self.define(Origin::Definition, format!("{label} of {class}"), source, stated_or(has_id(&y, parents)));
        }
    }
}

/// The subclass triples with which one version judges an example.
pub(super) struct Judge<'s> {
    schema: &'s Schema<'s>,
    hierarchy: Hierarchy,
    vocabulary: &'s Vocabulary,
}

impl<'s> Judge<'s> {
    pub fn new(schema: &'s Schema<'s>, vocabulary: &'s Vocabulary) -> Self {
        Self { schema, hierarchy: Hierarchy::of(schema.shapes), vocabulary }
    }

    /// The terms of an example, and all classes above them.
    fn reached(&self, triples: &Triples) -> IndexSet<Name> {
        let terms = triples.iter().flatten().map(Name::from);
        self.hierarchy.closure(terms.chain(self.vocabulary.target_nodes.iter().cloned()))
    }

    /// An example with the version's subclass triples that can bear on it.
    pub fn completed(&self, example: &Triples) -> Triples {
        let reached = self.reached(example);
        let mut triples = example.clone();
        for [class, parent] in self.hierarchy.pairs() {
            if self.vocabulary.sees_subclasses || reached.contains(class) {
                triples.add([class, SUBCLASS_OF, parent]);
            }
        }
        triples
    }

    /// Whether an example has a triple that only this version states.
    pub fn finds_its_triple_in(&self, example: &Triples) -> bool {
        let mut subclasses = example.iter().filter(|[_, predicate, _]| *predicate == SUBCLASS_OF);
        subclasses.any(|[class, _, parent]| self.schema.version.triples.contains_key(&[class, parent].map(Name::from)))
    }

    /// The triples that only this version states, and that lie above the terms of an example.
    pub fn citations(&self, example: &Triples) -> Vec<Citation> {
        let reached = self.reached(example);
        let triples = self.schema.version.triples.iter().filter(|([class, _], _)| reached.contains(class));
        triples.map(|(_, at)| self.schema.shapes.cite_subclass(*at)).collect()
    }
}
