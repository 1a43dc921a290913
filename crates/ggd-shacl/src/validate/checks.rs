//! The rules that validate with a set of shapes, and the graph that they run on.

use std::borrow::Cow;
use std::ops::Range;

use ggd_io::rdf::{TYPE, Triples};
use ggd_io::{FileError, GraphReader};
use ggd_match::engine::{GO, Stored, Sweep};
use ggd_model::{Graph, Name, Rule, Sort, Var};
use rustc_hash::FxHashMap;

use crate::model::{ConstraintId, OccurrenceId, ShapeId, Target};
use crate::translate::formula::{constant, rule};
use crate::translate::{Blame, Polarity, Schema, Start, Translated, this};

/// Which constraints count.
pub(crate) type Enabled<'e> = &'e (dyn Fn(ConstraintId) -> bool + Sync);

/// What is known of a rule beside its text.
#[derive(Debug)]
pub(crate) struct Check<'s> {
    pub start: Start<'s>,
    pub occurrence: OccurrenceId,
    pub focuses: Vec<Var>,
    pub blame: Blame<Var>,
    /// Whether it speaks of a shape's label.
    pub is_nested: bool,
}

pub(crate) struct Checks<'s> {
    pub schema: &'s Schema<'s>,
    /// One for each check, and then one for each of the schema's steps, whose source is that path.
    pub rules: Vec<Rule>,
    pub checks: Vec<Check<'s>>,
    /// The shapes that stand as labels, by those.
    pub labels: FxHashMap<Name, ShapeId>,
    /// By occurrence.
    ranges: Vec<Range<usize>>,
    reader: GraphReader<'static>,
}

fn var(rule: &Rule, name: &Name) -> Var {
    rule.vars().find(|var| rule.var_name(*var) == name).expect("the source has it")
}

impl<'s> Checks<'s> {
    pub fn new(schema: &'s Schema<'s>) -> Result<Self, FileError> {
        let (shapes, mut rules, mut checks, mut ranges) = (schema.shapes, Vec::new(), Vec::new(), Vec::new());
        for (position, own) in shapes.occurrences.iter().enumerate() {
            let (occurrence, first) = (OccurrenceId(position), rules.len());
            let targets = shapes[own.root()].targets.iter().map(|(target, _)| Start::Target(target));
            for start in targets.chain(schema.nesting.is_label(own.root()).then_some(Start::Label)) {
                let mut translator = schema.translator();
                let translated = translator.rules(start, occurrence, Polarity::Evaluated, || own.name.clone())?;
                for Translated { rule, focuses, blame } in translated {
                    let focuses = focuses.iter().map(|name| var(&rule, name)).collect();
                    let is_nested = start == Start::Label || !translator.used.is_empty();
                    checks.push(Check {
                        start,
                        occurrence,
                        focuses,
                        blame: blame.map(|name| var(&rule, name)),
                        is_nested,
                    });
                    rules.push(rule);
                }
            }
            ranges.push(first..rules.len());
        }
        for (label, path) in &schema.steps {
            let source = schema.translator().link(&this(), path, &"end".into());
            rules.push(rule(label.clone(), source, constant(false)).expect("the size of a path is limited"));
        }
        // A target or a path may have no constraint, and must still be in the graph.
        let targets = shapes.targets().map(|(target, ..)| schema.translator().target(target, Polarity::Evaluated));
        let paths = shapes.shapes.iter().flat_map(|shape| &shape.path).filter(|path| path.has(TYPE));
        let sources = targets.chain(paths.map(|path| schema.translator().link(&this(), path, &"end".into())));
        let needed = rules.len();
        rules.extend(sources.map(|source| rule("seen".into(), source, constant(false)).expect("it is small")));
        let reader = GraphReader::new().only_for_rules(&rules).with_rdf_terms(true);
        rules.truncate(needed);
        let labels =
            shapes.ids().filter(|own| schema.nesting.is_label(*own)).map(|own| (schema.conforms(own), own)).collect();
        Ok(Self { schema, rules, checks, labels, ranges, reader })
    }

    /// The positions of an occurrence's checks.
    pub fn of(&self, occurrence: OccurrenceId) -> Range<usize> {
        self.ranges[occurrence.0].clone()
    }

    /// The graph of some triples, with an edge for each pair of nodes that a step links.
    pub fn graph(&self, triples: &Triples, file: &str) -> Result<Graph, FileError> {
        let (mut triples, mut graph) = (Cow::Borrowed(triples), self.reader.graph_of(triples, file)?);
        for step in &self.rules[self.checks.len()..] {
            let (stored, ends) = (Stored::new(&graph), [this(), "end".into()].map(|name| var(step, &name)));
            Sweep::new(step, &mut &stored, &stored).run(&stored, u64::MAX, &drop, |binding| {
                let [from, to] = ends.map(|end| graph.full_id(binding[end.index()]));
                triples.to_mut().add([&from, step.name(), &to]);
                GO
            });
            graph = self.reader.graph_of(&triples, file)?;
        }
        Ok(graph)
    }

    /// Whether a check can have a match, by a first look.
    pub fn can_match(start: Start<'_>, graph: &Graph) -> bool {
        !matches!(start, Start::Target(Target::Class(class)) if graph.labels(Sort::Node).get(class).is_none())
    }
}
