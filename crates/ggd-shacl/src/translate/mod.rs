//! Constraints as rules. A class is a label, a predicate is the label of an edge, and every term is a node.
//!
//! A shape that is not written out stands as a label. Validation works such labels out. For reasoning there are two:
//! nodes with `conforms to S` conform, and nodes with `breaks S` do not. The true labels obey all their rules, so what
//! is proved with them holds.

mod constraints;
pub(crate) mod formula;
pub(crate) mod order;
mod paths;
pub(crate) mod terms;
mod version;

use ggd_io::FileError;
use ggd_model::written::{Expression, Side};
use ggd_model::{Name, Op, Property, Rule};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub(crate) use self::constraints::Blame;
use self::formula::{all, both, compare_keys, edge, exists, for_all, has_label, key, labelled, nodes, not, such_that};
pub(crate) use self::version::Version;
use crate::Shapes;
use crate::model::{OccurrenceId, ShapeId, Target};
use crate::nesting::{Group, Nesting, Recursion};
use crate::path::Path;

/// Shapes, with the labels that stand for parts of them.
#[derive(Debug)]
pub(crate) struct Schema<'s> {
    pub shapes: &'s Shapes,
    pub nesting: Nesting,
    /// The labels of the edges that stand for repeated paths, each after those that it needs.
    pub steps: IndexMap<Name, Path>,
    /// How the shapes see data, where another version sees it otherwise.
    pub version: Version,
    /// The labels of all edges that stand for no triple of the data.
    derived_edges: Vec<Name>,
    /// It keeps the labels of two sets apart.
    suffix: &'static str,
}

/// Which way a formula is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    /// It is evaluated on data.
    Evaluated,
    /// The reasoner takes it to hold.
    Assumed,
    /// The reasoner takes it to fail.
    Denied,
}

/// Where the focus nodes of a rule come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start<'s> {
    Target(&'s Target),
    /// They have the label of the root shape.
    Label,
}

/// A rule, with the variables that make its validation results.
pub(crate) struct Translated {
    pub rule: Rule,
    /// The focus node of each shape of the chain.
    pub focuses: Vec<Name>,
    pub blame: Blame<Name>,
}

/// Writes the formulas of one rule.
pub(crate) struct Translator<'a> {
    schema: &'a Schema<'a>,
    variables: usize,
    /// The shapes whose labels were used, and which label.
    pub used: Vec<(ShapeId, Polarity)>,
    /// A node that breaks a shape of this group must have a lower rank than this.
    pub rank: Option<(Group, Property<Name>)>,
    /// Labels that stand for conforming where that is denied.
    pub stand_ins: Option<&'a FxHashMap<ShapeId, Name>>,
}

impl std::ops::Not for Polarity {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Evaluated => Self::Evaluated,
            Self::Assumed => Self::Denied,
            Self::Denied => Self::Assumed,
        }
    }
}

/// The variable of the first focus node.
pub(crate) fn this() -> Name {
    "this".into()
}

impl<'s> Schema<'s> {
    /// The schema of shapes that share their graphs with no others.
    pub fn new(shapes: &'s Shapes, nesting: Nesting) -> Self {
        let version = Version::default();
        let steps = paths::steps_of([(shapes, &version)]);
        let derived_edges = steps.keys().cloned().collect();
        Self { shapes, nesting, steps, version, derived_edges, suffix: "" }
    }

    /// The schemas for reasoning about an old and a new version on one graph.
    pub fn pair([old, new]: [&'s Shapes; 2], [old_version, new_version]: [Version; 2]) -> [Self; 2] {
        let steps = paths::steps_of([(old, &old_version), (new, &new_version)]);
        let labels = steps.keys().chain(&old_version.subclass_label).chain(&new_version.subclass_label);
        let derived_edges = Vec::from_iter(labels.cloned());
        [(old, old_version, ""), (new, new_version, " (new)")].map(|(shapes, version, suffix)| Self {
            shapes,
            nesting: Nesting::for_reasoning(shapes),
            steps: steps.clone(),
            version,
            derived_edges: derived_edges.clone(),
            suffix,
        })
    }

    /// A label or a key that belongs to a shape. No IRI has a space.
    pub fn named(&self, kind: &str, shape: ShapeId) -> Name {
        match &self.shapes[shape] {
            own if own.is_named() => format!("{kind} {}{}", own.term, self.suffix).into(),
            _ => format!("{kind} shape {}{}", shape.0, self.suffix).into(),
        }
    }

    pub fn conforms(&self, shape: ShapeId) -> Name {
        self.named("conforms to", shape)
    }

    pub fn breaks(&self, shape: ShapeId) -> Name {
        self.named("breaks", shape)
    }

    /// The rank of a node that breaks a recursive shape: the reasons for it lie lower, so they do not go in a circle.
    pub fn rank(&self, var: &Name, shape: ShapeId) -> Property<Name> {
        key(var, &self.named("rank in", shape))
    }

    pub fn translator(&self) -> Translator<'_> {
        Translator { schema: self, variables: 0, used: Vec::new(), rank: None, stand_ins: None }
    }

    /// A rule about an occurrence.
    pub fn rule(&self, name: Name, about: OccurrenceId, source: Side, holds: Expression) -> Result<Rule, FileError> {
        let at = self.shapes[self.shapes[about].constraint].at;
        formula::rule(name, source, holds)
            .map_err(|error| self.shapes.error(at, format!("this constraint is too large: {error}")))
    }
}

impl Translator<'_> {
    fn numbered(&mut self, stem: &str) -> Name {
        self.variables += 1;
        format!("{stem}{}", self.variables).into()
    }

    pub fn variable(&mut self) -> Name {
        self.numbered("v")
    }

    fn edge_variable(&mut self) -> Name {
        self.numbered("e")
    }

    pub fn unnamed(&mut self) -> Name {
        self.numbered("_")
    }

    /// That a node conforms to a shape.
    fn conforms(&mut self, shape: ShapeId, var: &Name, polarity: Polarity) -> Expression {
        if !self.schema.nesting.is_label(shape) {
            return self.body(shape, var, polarity);
        } else if let Some(label) =
            self.stand_ins.and_then(|own| own.get(&shape)).filter(|_| polarity == Polarity::Denied)
        {
            return has_label(var, label);
        }
        self.used.push((shape, polarity));
        if polarity != Polarity::Denied {
            return has_label(var, &self.schema.conforms(shape));
        }
        let above = self.rank.clone().filter(|(group, _)| *group == self.schema.nesting.group(shape));
        let is_lower = above.map(|(_, above)| compare_keys(self.schema.rank(var, shape), Op::Lt, above));
        not(all(std::iter::once(has_label(var, &self.schema.breaks(shape))).chain(is_lower)))
    }

    /// A pattern in which [`this`] is each node of a target.
    pub fn target(&mut self, target: &Target, polarity: Polarity) -> Side {
        let (focus, [other, var]) = (this(), [self.unnamed(), self.unnamed()]);
        let version = &self.schema.version;
        let side = match target {
            Target::Class(class) => return labelled(&focus, &version.class(class)),
            Target::Node(term) => {
                return such_that(nodes([&focus]), formula::has_id(&focus, std::slice::from_ref(term)));
            }
            Target::SubjectsOf(predicate) => edge(&focus, (&var, &[version.predicate(predicate)]), &other),
            Target::ObjectsOf(predicate) => edge(&other, (&var, &[version.predicate(predicate)]), &focus),
        };
        if polarity == Polarity::Evaluated { such_that(nodes([&focus]), exists(side)) } else { side }
    }

    /// The pattern that leads along an occurrence's chain from [`this`], and the focus node of each shape.
    fn chain(&mut self, occurrence: OccurrenceId, are_counted: bool) -> (Side, Vec<Name>) {
        let (shapes, mut side, mut focuses) = (self.schema.shapes, Side::default(), vec![this()]);
        let chain = &shapes[occurrence].chain;
        for (position, shape) in chain[..chain.len() - 1].iter().enumerate() {
            let (values, value) = self.values(&focuses[position], shapes[*shape].path.as_ref(), are_counted);
            side = both(side, values);
            focuses.push(value);
        }
        (side, focuses)
    }

    /// That an occurrence holds of [`this`].
    pub fn holds(&mut self, occurrence: OccurrenceId, polarity: Polarity) -> Expression {
        let (chain, focuses) = self.chain(occurrence, false);
        let checks =
            self.checks(self.schema.shapes[occurrence].constraint, &focuses[focuses.len() - 1], polarity, false);
        for_all(chain, all(checks.into_iter().map(|check| for_all(check.each, check.holds))))
    }

    /// The rules of an occurrence: one, or two for `sh:equals`. `first` is a pattern for its focus nodes.
    pub fn rules_from(
        &mut self,
        first: Side,
        occurrence: OccurrenceId,
        polarity: Polarity,
        mut name: impl FnMut() -> Name,
    ) -> Result<Vec<Translated>, FileError> {
        let (schema, are_counted) = (self.schema, polarity == Polarity::Evaluated);
        let (chain, focuses) = self.chain(occurrence, are_counted);
        let source = both(first, chain);
        let checks =
            self.checks(schema.shapes[occurrence].constraint, &focuses[focuses.len() - 1], polarity, are_counted);
        let translated = |check: constraints::Check| {
            let rule = schema.rule(name(), occurrence, both(source.clone(), check.each), check.holds)?;
            Ok(Translated { rule, focuses: focuses.clone(), blame: check.blame })
        };
        checks.into_iter().map(translated).collect()
    }

    /// The same for the focus nodes of its root.
    pub fn rules(
        &mut self,
        start: Start<'_>,
        occurrence: OccurrenceId,
        polarity: Polarity,
        name: impl FnMut() -> Name,
    ) -> Result<Vec<Translated>, FileError> {
        let (schema, root) = (self.schema, self.schema.shapes[occurrence].root());
        let first = match start {
            Start::Label => labelled(&this(), &schema.conforms(root)),
            // Validation takes the focus node to conform wherever it meets it again.
            Start::Target(target)
                if polarity == Polarity::Denied && schema.nesting.recursion(root) == Recursion::Monotone =>
            {
                such_that(self.target(target, polarity), not(has_label(&this(), &schema.breaks(root))))
            }
            Start::Target(target) => self.target(target, polarity),
        };
        self.rules_from(first, occurrence, polarity, name)
    }
}
