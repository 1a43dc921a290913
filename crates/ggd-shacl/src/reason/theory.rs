//! The rules that the reasoner is given: those of the shapes, of their labels, and of RDF itself.
//!
//! Saved proofs name these rules and rest on their patterns, so both are part of the format of evidence.

use ggd_io::FileError;
use ggd_model::tree::ValueTest;
use ggd_model::written::{Expression, Side};
use ggd_model::{Name, Rule, RuleError, RuleSet};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use crate::hierarchy::Hierarchy;
use crate::model::{OccurrenceId, ShapeId, TripleId};
use crate::names::Unique;
use crate::nesting::Recursion;
use crate::translate::formula::{any, both, constant, edge, exists, has_label, labelled, not, rule};
use crate::translate::{Polarity, Schema, Start, Translator, this};

/// The most branches in one rule.
const WIDEST: usize = 200;

/// The tests of one key in the shapes' rules and goals, by a label of an edge at the node that they test, if it has one.
pub(super) type Tests = FxHashMap<Option<Name>, IndexSet<ValueTest<Name>>>;

/// Why a rule holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// A constraint of the shapes that are assumed.
    Constraint(OccurrenceId),
    /// The same on the target nodes of a shape that goes by its label.
    OnTarget(OccurrenceId),
    /// That the target nodes of such a shape meet all its constraints.
    Target(ShapeId),
    /// A triple of the first (0) or the second (1) set.
    Subclass(usize, TripleId),
    /// What a label means.
    Definition,
    /// The same for recursion through a negation, where it need not hold. It only guides the search for a graph.
    Guess,
    /// What makes a graph natural, such as no subclass triples but the declared ones. Graphs are sought so first.
    Preference,
    /// That what conforms to the old shape of this one's name conforms to it. It holds once it has been proved.
    Lemma(ShapeId),
    Rdf,
    /// That a target node is there.
    TargetNode,
    /// A fact of RDF that few questions need, and that would slow the others.
    Detail,
}

#[derive(Debug)]
pub(super) struct Theory {
    pub rules: RuleSet,
    pub origins: Vec<Origin>,
    pub vocabulary: Vocabulary,
    pub tests: Tests,
}

/// A theory that is being written.
pub(super) struct Draft<'s> {
    /// The shapes that are assumed, and perhaps those that are asked about.
    pub schemas: &'s [Schema<'s>],
    rules: Vec<Rule>,
    origins: Vec<Origin>,
    names: Unique,
    /// The labels that are in use, each with the position of its schema.
    labels: IndexSet<(usize, ShapeId, Polarity)>,
    tests: Tests,
    /// Whether rules have the names of their constraints. Those depend on prefixes, so evidence cannot use them.
    is_for_users: bool,
}

/// Whether the focus nodes of a shape get its label, so that its constraints are stated once, for the label.
pub(super) fn goes_by_label(schema: &Schema<'_>, shape: ShapeId) -> bool {
    schema.nesting.is_label(shape) && schema.nesting.recursion(shape) != Recursion::Negated
}

impl<'s> Draft<'s> {
    fn empty(schemas: &'s [Schema<'s>], is_for_users: bool) -> Self {
        Self {
            schemas,
            rules: Vec::new(),
            origins: Vec::new(),
            names: Unique::default(),
            labels: IndexSet::new(),
            tests: Tests::default(),
            is_for_users,
        }
    }

    /// A theory in which data conforms to the first schema.
    pub fn new(schemas: &'s [Schema<'s>]) -> Result<Self, FileError> {
        let mut draft = Self::empty(schemas, false);
        draft.add_targets(Polarity::Assumed)?;
        Ok(draft)
    }

    /// The rules of a schema alone, and whether they do without labels and edges that no data has.
    pub fn for_users(schema: &'s Schema<'s>) -> Result<(RuleSet, bool), FileError> {
        let is_exact = schema.steps.is_empty() && !schema.shapes.ids().any(|shape| schema.nesting.is_label(shape));
        let mut draft = Self::empty(std::slice::from_ref(schema), true);
        draft.add_targets(if is_exact { Polarity::Evaluated } else { Polarity::Assumed })?;
        draft.add_definitions()?;
        Ok((RuleSet::new(draft.rules).expect("each name is handed out once"), is_exact))
    }

    pub fn finish(mut self) -> Result<Theory, FileError> {
        self.add_definitions()?;
        let sets = Vec::from_iter(self.schemas.iter().map(|schema| schema.shapes));
        let shared = self.schemas.iter().flat_map(|schema| {
            let pairs = schema.shapes.subclasses.iter().map(|(pair, _)| pair);
            pairs.filter(|pair| !schema.version.triples.contains_key(*pair))
        });
        let mut vocabulary = Vocabulary::of(&sets, Hierarchy::of_pairs(shared));
        vocabulary.add_classes(self.schemas.iter().flat_map(|schema| schema.version.triples.keys()).flatten().cloned());
        self.add_axioms(&sets, &vocabulary);
        (0..sets.len()).for_each(|set| self.add_version(set, &vocabulary));
        let rules = RuleSet::new(self.rules).expect("each name is handed out once");
        Ok(Theory { rules, origins: self.origins, vocabulary, tests: self.tests })
    }

    pub fn add(&mut self, origin: Origin, name: String, source: Side, holds: Expression) -> Result<(), RuleError> {
        self.rules.push(rule(self.names.name(name), source, holds)?);
        self.origins.push(origin);
        Ok(())
    }

    pub fn define(&mut self, origin: Origin, name: String, source: Side, holds: Expression) {
        self.add(origin, name, source, holds).expect("its parts are limited");
    }

    /// Makes sure that a label will be defined.
    pub fn want(&mut self, set: usize, shape: ShapeId, polarity: Polarity) {
        self.labels.insert((set, shape, polarity));
    }

    /// Notes what some rules use.
    fn note<'r>(&mut self, set: usize, translator: Translator<'_>, rules: impl IntoIterator<Item = &'r Rule>) {
        self.labels.extend(translator.used.into_iter().map(|(shape, polarity)| (set, shape, polarity)));
        for (rule, test) in rules.into_iter().flat_map(|rule| rule.tests().map(move |test| (rule, test))) {
            let [property] = Vec::from_iter(test.properties())[..] else { continue };
            let mut edges = rule.home(property.var).into_iter().flat_map(|pattern| &pattern.edges);
            let label =
                edges.find(|edge| [edge.from, edge.to].contains(&property.var)).and_then(|edge| edge.label.clone());
            self.tests.entry(label).or_default().insert(test.map(|property| property.key.clone()));
        }
    }

    /// The goals that an occurrence of a schema holds.
    pub fn goals(&mut self, set: usize, start: Start<'_>, occurrence: OccurrenceId) -> Result<Vec<Rule>, FileError> {
        let mut translator = self.schemas[set].translator();
        let translated = translator.rules(start, occurrence, Polarity::Denied, || "goal".into())?;
        let goals = Vec::from_iter(translated.into_iter().map(|translated| translated.rule));
        self.note(set, translator, &goals);
        Ok(goals)
    }

    fn add_occurrence(
        &mut self,
        set: usize,
        origin: Origin,
        start: Start<'_>,
        occurrence: OccurrenceId,
        polarity: Polarity,
    ) -> Result<(), FileError> {
        let schema = &self.schemas[set];
        let mut translator = self.schemas[set].translator();
        let name = if self.is_for_users {
            schema.shapes[occurrence].name.to_string()
        } else if matches!(origin, Origin::OnTarget(_)) {
            format!("constraint {set}.{} on a target", occurrence.0)
        } else {
            format!("constraint {set}.{}", occurrence.0)
        };
        let translated = translator.rules(start, occurrence, polarity, || self.names.name(name.clone()))?;
        self.note(set, translator, translated.iter().map(|translated| &translated.rule));
        self.origins.extend(translated.iter().map(|_| origin));
        self.rules.extend(translated.into_iter().map(|translated| translated.rule));
        Ok(())
    }

    fn add_targets(&mut self, polarity: Polarity) -> Result<(), FileError> {
        let schema = &self.schemas[0];
        for (target, shape, _) in schema.shapes.targets() {
            if goes_by_label(schema, shape) {
                let source = schema.translator().target(target, polarity);
                let label = schema.conforms(shape);
                self.define(Origin::Target(shape), format!("a target {label}"), source, has_label(&this(), &label));
                self.want(0, shape, Polarity::Assumed);
                continue;
            }
            for occurrence in schema.shapes[shape].occurrences() {
                self.add_occurrence(0, Origin::Constraint(occurrence), Start::Target(target), occurrence, polarity)?;
            }
        }
        Ok(())
    }

    /// States each constraint of a shape that goes by its label for its targets too, so that each can be assumed alone.
    pub fn add_on_targets(&mut self, shape: ShapeId) -> Result<(), FileError> {
        let shape = &self.schemas[0].shapes[shape];
        for (target, _) in &shape.targets {
            for occurrence in shape.occurrences() {
                let origin = Origin::OnTarget(occurrence);
                self.add_occurrence(0, origin, Start::Target(target), occurrence, Polarity::Assumed)?;
            }
        }
        Ok(())
    }

    /// That no node conforms to a shape of the first schema and breaks one of the second.
    pub fn add_lemma(&mut self, [old, new]: [ShapeId; 2]) {
        let labels = [self.schemas[0].conforms(old), self.schemas[1].breaks(new)];
        let source = both(labelled(&this(), &labels[0]), labelled(&this(), &labels[1]));
        self.define(Origin::Lemma(new), format!("nothing {}", labels.join(" and ")), source, constant(false));
        self.want(0, old, Polarity::Assumed);
    }

    fn add_definitions(&mut self) -> Result<(), FileError> {
        let mut next = 0;
        while let Some(&(set, shape, polarity)) = self.labels.get_index(next) {
            next += 1;
            let schema = &self.schemas[set];
            let is_guess = !goes_by_label(&self.schemas[set], shape);
            let origin = if is_guess { Origin::Guess } else { Origin::Definition };
            if polarity == Polarity::Denied {
                self.define_breaking(set, origin, shape)?;
            } else {
                for occurrence in schema.shapes[shape].occurrences() {
                    let origin = if set == 0 && !is_guess { Origin::Constraint(occurrence) } else { origin };
                    self.add_occurrence(set, origin, Start::Label, occurrence, polarity)?;
                }
            }
            if self.labels.get_index_of(&(set, shape, !polarity)).is_some_and(|other| other < next) {
                let [conforms, breaks] = [schema.conforms(shape), schema.breaks(shape)];
                let source = both(labelled(&this(), &conforms), labelled(&this(), &breaks));
                self.define(origin, format!("nothing {conforms} and breaks it"), source, constant(false));
            }
        }
        let schema = &self.schemas[0];
        let end = Name::from("end");
        for (label, path) in &schema.steps {
            let step = edge(&this(), (&"step".into(), std::slice::from_ref(label)), &end);
            let link = schema.translator().link(&this(), path, &end);
            self.define(Origin::Definition, format!("a path gives {label}"), link.clone(), exists(step.clone()));
            self.define(Origin::Definition, format!("{label} is a path"), step, exists(link));
        }
        Ok(())
    }

    /// A node that breaks a shape breaks one of its constraints.
    fn define_breaking(&mut self, set: usize, origin: Origin, shape: ShapeId) -> Result<(), FileError> {
        let schema = &self.schemas[set];
        let focus = this();
        let mut ways = Vec::new();
        for (position, occurrence) in schema.shapes[shape].occurrences().enumerate() {
            let label = schema.named(&format!("breaks part {position} of"), shape);
            let mut translator = schema.translator();
            if schema.nesting.recursion(shape) == Recursion::Monotone {
                translator.rank = Some((schema.nesting.group(shape), schema.rank(&focus, shape)));
            }
            let fails = not(translator.holds(occurrence, Polarity::Denied));
            let rule = schema.rule(self.names.name(label.to_string()), occurrence, labelled(&focus, &label), fails)?;
            self.note(set, translator, [&rule]);
            self.rules.push(rule);
            self.origins.push(origin);
            ways.push(label);
        }
        let group = |rest: usize| schema.named(&format!("breaks group {rest} of"), shape);
        self.define_choice(origin, &schema.breaks(shape), ways, group);
        Ok(())
    }

    /// A node with a label has one of some others. `group` names a part of a long list, by how many stand before it.
    pub fn define_choice(&mut self, origin: Origin, label: &Name, mut ways: Vec<Name>, group: impl Fn(usize) -> Name) {
        let focus = this();
        let one_of = |labels: &[Name]| any(labels.iter().map(|label| has_label(&focus, label)));
        while ways.len() > WIDEST {
            let members = ways.split_off(ways.len() - WIDEST);
            let label = group(ways.len());
            self.define(origin, label.to_string(), labelled(&focus, &label), one_of(&members));
            ways.insert(0, label);
        }
        self.define(origin, label.to_string(), labelled(&focus, label), one_of(&ways));
    }
}

impl Theory {
    /// Why each rule that a proof uses holds.
    pub fn origins_of(&self, proof: &ggd_reason::Proof) -> Vec<Origin> {
        let origin = |name: &Name| self.origins[self.rules.position(name).expect("the proof has been checked")];
        proof.rules_used().iter().map(origin).collect()
    }
}
