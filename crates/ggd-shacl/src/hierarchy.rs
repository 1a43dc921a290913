//! The subclass triples of the shape files.

use ggd_model::Name;
use indexmap::{IndexMap, IndexSet};

use crate::Shapes;

/// The direct superclasses of each class.
#[derive(Debug, Default)]
pub(crate) struct Hierarchy(IndexMap<Name, IndexSet<Name>>);

impl Hierarchy {
    pub fn of(shapes: &Shapes) -> Self {
        Self::of_pairs(shapes.subclasses.iter().map(|(pair, _)| pair))
    }

    /// Each pair is a class and a direct superclass.
    pub fn of_pairs<'p>(pairs: impl IntoIterator<Item = &'p [Name; 2]>) -> Self {
        let mut parents = IndexMap::<Name, IndexSet<Name>>::new();
        for [class, parent] in pairs {
            parents.entry(class.clone()).or_default().insert(parent.clone());
        }
        Self(parents)
    }

    pub fn parents(&self, class: &str) -> impl Iterator<Item = &Name> + use<'_> {
        self.0.get(class).into_iter().flatten()
    }

    /// Each class with each of its direct superclasses.
    pub fn pairs(&self) -> impl Iterator<Item = [&Name; 2]> {
        self.0.iter().flat_map(|(class, parents)| parents.iter().map(move |parent| [class, parent]))
    }

    /// Some classes, and then all their superclasses.
    pub fn closure(&self, classes: impl IntoIterator<Item = Name>) -> IndexSet<Name> {
        let (mut all, mut next) = (IndexSet::from_iter(classes), 0);
        while let Some(class) = all.get_index(next) {
            all.extend(self.parents(class).cloned());
            next += 1;
        }
        all
    }

    /// The fewest of some classes that have all the others above them.
    pub fn lowest(&self, classes: impl IntoIterator<Item = Name>) -> Vec<Name> {
        let mut lowest: Vec<(Name, IndexSet<Name>)> = Vec::new();
        for class in classes {
            if !lowest.iter().any(|(_, above)| above.contains(&class)) {
                let above = self.closure([class.clone()]);
                lowest.retain(|(other, _)| !above.contains(other));
                lowest.push((class, above));
            }
        }
        lowest.into_iter().map(|(class, _)| class).collect()
    }
}
