//! What shapes speak of. That decides which facts about RDF the reasoner is told, and which terms examples may use.

use std::sync::Arc;

use ggd_io::rdf::{Literal, Precision, SUBCLASS_OF, TYPE};
use ggd_model::{Name, Number, Op};
use indexmap::IndexSet;

use crate::Shapes;
use crate::hierarchy::Hierarchy;
use crate::model::{Demand, Target};
use crate::names::Prefixes;
use crate::path::Path;

#[derive(Debug)]
pub(super) struct Vocabulary {
    pub prefixes: Arc<Prefixes>,
    pub hierarchy: Hierarchy,
    pub classes: IndexSet<Name>,
    /// The terms that are named as values or as targets.
    pub constants: IndexSet<Name>,
    pub target_nodes: IndexSet<Name>,
    pub datatypes: IndexSet<Name>,
    /// The predicates whose edges are counted.
    pub counted: IndexSet<Name>,
    /// Whether `rdf:type` triples are seen as edges, and not only through the classes that they give.
    pub sees_types: bool,
    pub sees_subclasses: bool,
    /// Whether values are compared with bounds or with each other.
    pub compares: bool,
    /// Whether a decimal value may be compared as a float or a double.
    pub promotes: bool,
    /// The numbers that are bounds.
    pub numbers: IndexSet<Number>,
    pub reads_texts: bool,
    pub reads_languages: bool,
}

impl Vocabulary {
    /// `hierarchy` has the subclass triples that hold for all of the sets.
    pub fn of(sets: &[&Shapes], hierarchy: Hierarchy) -> Self {
        let declared = sets.iter().flat_map(|shapes| &shapes.statements.prefixes);
        let mut vocabulary = Self {
            prefixes: Prefixes::new(declared).into(),
            hierarchy,
            classes: IndexSet::new(),
            constants: IndexSet::new(),
            target_nodes: IndexSet::new(),
            datatypes: IndexSet::new(),
            counted: IndexSet::new(),
            sees_types: false,
            sees_subclasses: false,
            compares: false,
            promotes: false,
            numbers: IndexSet::new(),
            reads_texts: false,
            reads_languages: false,
        };
        for shapes in sets {
            shapes.targets().for_each(|(target, ..)| vocabulary.add_target(target));
            shapes.shapes.iter().flat_map(|shape| &shape.path).for_each(|path| vocabulary.add_path(path));
            shapes
                .constraints
                .iter()
                .for_each(|constraint| vocabulary.add(&constraint.demand, shapes[constraint.shape].path.as_ref()));
        }
        vocabulary.classes = vocabulary.hierarchy.closure(std::mem::take(&mut vocabulary.classes));
        vocabulary
    }

    /// Adds classes that the rules name, though the shapes do not.
    pub fn add_classes(&mut self, classes: impl IntoIterator<Item = Name>) {
        self.classes.extend(self.hierarchy.closure(classes));
    }

    /// The constant or the class with a spelling.
    pub fn named(&self, term: &str) -> Option<&Name> {
        self.constants.get(term).or_else(|| self.classes.get(term))
    }

    fn add_predicate(&mut self, predicate: &str) {
        self.sees_types |= predicate == TYPE;
        self.sees_subclasses |= predicate == SUBCLASS_OF;
    }

    fn add_path(&mut self, path: &Path) {
        match path {
            Path::Predicate(predicate) => self.add_predicate(predicate),
            _ => path.parts().iter().for_each(|part| self.add_path(part)),
        }
    }

    fn add_constant(&mut self, term: &Name) {
        self.datatypes.extend(Literal::spelt(term).map(|literal| literal.datatype.into()));
        self.constants.insert(term.clone());
    }

    fn add_target(&mut self, target: &Target) {
        match target {
            Target::Class(class) => _ = self.classes.insert(class.clone()),
            Target::SubjectsOf(predicate) | Target::ObjectsOf(predicate) => self.add_predicate(predicate),
            Target::Node(term) => {
                self.add_constant(term);
                self.target_nodes.insert(term.clone());
            }
        }
    }

    fn add(&mut self, demand: &Demand, path: Option<&Path>) {
        match demand {
            Demand::Class(class) => _ = self.classes.insert(class.clone()),
            Demand::Datatype(datatype) => _ = self.datatypes.insert(datatype.clone()),
            Demand::Count(op, count) | Demand::Qualified { op, count, .. } if *count > i64::from(*op == Op::Ge) => {
                self.counted.extend(path.and_then(Path::as_step).into_iter().flat_map(|(predicates, _)| predicates));
            }
            Demand::Range(_, bound)
                if Literal::spelt(bound).is_some_and(|literal| literal.datatype == Literal::STRING) =>
            {
                self.datatypes.insert(Literal::STRING.into());
                self.reads_texts = true;
            }
            Demand::Range(_, bound) => {
                let bound = Literal::spelt(bound).expect("a bound is a literal");
                self.compares = true;
                self.promotes |= Precision::named(bound.datatype).is_some();
                self.numbers.extend(bound.number());
            }
            Demand::Length(..) | Demand::Pattern(_) => self.reads_texts = true,
            Demand::LanguageIn(_) | Demand::UniqueLang => self.reads_languages = true,
            Demand::Equals(predicate) | Demand::Disjoint(predicate) | Demand::Less(_, predicate) => {
                self.compares |= matches!(demand, Demand::Less(..));
                self.promotes |= matches!(demand, Demand::Less(..));
                self.add_predicate(predicate);
            }
            Demand::Closed(allowed) => self.sees_types |= !allowed.iter().any(|predicate| **predicate == *TYPE),
            Demand::HasValue(term) => term.iter().for_each(|term| self.add_constant(term)),
            Demand::In(terms) => terms.iter().for_each(|term| self.add_constant(term)),
            _ => {}
        }
    }
}
