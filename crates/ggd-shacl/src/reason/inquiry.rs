//! One question to the reasoner, asked again with more of RDF in view until its graph is an RDF graph.

use std::collections::BTreeSet;

use ggd_io::rdf::Triples;
use ggd_model::{GraphRecords, Rule};
use ggd_reason::{Probed, Proof, Reasoner, Rejection, Scratch};

use super::Limits;
use super::realize::Realizer;
use super::samples::Style;
use super::theory::{Origin, Theory};
use crate::model::OccurrenceId;
use crate::{Citation, Core, Example, Shapes};

/// Which of the constraints and lemmas are assumed. It is asked of no other rule.
pub(super) type Assumed<'a> = &'a (dyn Fn(Origin) -> bool + Sync);

const NO_RDF: &str = "there seems to be a graph, but no RDF terms were found that fit it";
const NEGATED: &str = "neither a proof nor a graph was found, and a shape refers to itself through a negation";

pub(super) struct Inquiry<'t> {
    pub theory: &'t Theory,
    reasoner: Reasoner<'t>,
    /// Where there are target nodes, a graph with those alone. Most questions can then do without them.
    base: Option<GraphRecords>,
    /// Whether there are any, and they leave room for the target nodes.
    has_preferences: bool,
}

pub(super) enum Answer<P = Proof> {
    Proof(P),
    Graph(Box<Model>),
    Unknown(String),
}

/// A graph of the reasoner, and the RDF that it became.
pub(super) struct Model {
    pub graph: GraphRecords,
    pub style: Style,
    /// Whether the graph lacks the target nodes, so that the example also has the inquiry's base.
    pub needs_base: bool,
    pub example: Example,
}

/// The rules beside those that always take part.
#[derive(Clone, Copy)]
struct Scope<'a> {
    assumed: Assumed<'a>,
    has_details: bool,
    has_guesses: bool,
    has_targets: bool,
    has_preferences: bool,
}

pub(super) fn is_constraint(origin: Origin) -> bool {
    !matches!(origin, Origin::Lemma(_))
}

impl<'a> Scope<'a> {
    /// The rules that a proof may use, but for the details.
    fn sound(assumed: Assumed<'a>) -> Self {
        Self { assumed, has_details: false, has_guesses: false, has_targets: true, has_preferences: false }
    }

    fn has(self, origin: Origin) -> bool {
        match origin {
            Origin::Constraint(_) | Origin::OnTarget(_) | Origin::Target(_) | Origin::Lemma(_) => {
                (self.assumed)(origin)
            }
            Origin::Detail => self.has_details,
            Origin::TargetNode => self.has_targets,
            Origin::Preference => self.has_preferences,
            Origin::Guess => self.has_guesses,
            Origin::Subclass(..) | Origin::Definition | Origin::Rdf => true,
        }
    }
}

impl<'t> Inquiry<'t> {
    pub fn new(theory: &'t Theory, limits: Limits) -> Self {
        tracing::info!(rules = theory.rules.len(), "translated the shapes");
        let reasoner = Reasoner::new(&theory.rules).with_timeout(limits.timeout).with_memory(limits.memory);
        Self { theory, reasoner, base: None, has_preferences: theory.origins.contains(&Origin::Preference) }
    }

    /// The same, with the work done that threads would otherwise each do.
    pub fn prepared(theory: &'t Theory, limits: Limits) -> Self {
        let mut inquiry = Self::new(theory, limits);
        inquiry.reasoner.prepare();
        if !theory.vocabulary.target_nodes.is_empty() {
            let goal = super::goals::no_instances([]).expect("one node fits a rule");
            let scope = Scope { has_guesses: true, has_preferences: true, ..Scope::sound(&is_constraint) };
            match inquiry.probe(&goal, scope, true, &mut Scratch::default()) {
                Probed::Graph(graph) => inquiry.base = Some(graph),
                _ => inquiry.has_preferences = false,
            }
        }
        inquiry
    }

    /// A new RDF graph, which starts with the base if it `needs_base`.
    pub fn realizer(&self, needs_base: bool) -> Realizer<'t> {
        let base = self.base.iter().filter(|_| needs_base);
        base.fold(Realizer::new(self.theory), |realizer, base| realizer.with(base, Style::Plain))
    }

    fn probe(&self, goal: &Rule, scope: Scope<'_>, expects_graph: bool, scratch: &mut Scratch) -> Probed {
        self.reasoner.probe(&|position| scope.has(self.theory.origins[position]), goal, expects_graph, scratch)
    }

    /// A proof of a goal, or a graph that breaks it and that `is_right`. If it `expects_graph`, it looks for one first.
    pub fn ask(
        &self,
        (goal, assumed): (&Rule, Assumed<'_>),
        mut expects_graph: bool,
        is_right: &dyn Fn(&Triples) -> bool,
        scratch: &mut Scratch,
    ) -> Answer {
        let (has_targets, has_preferences) = (self.base.is_none(), expects_graph && self.has_preferences);
        let mut scope = Scope { has_guesses: true, has_targets, has_preferences, ..Scope::sound(assumed) };
        loop {
            match self.probe(goal, scope, expects_graph, scratch) {
                Probed::Proof(proof) if self.theory.origins_of(&proof).contains(&Origin::Preference) => {
                    scope.has_preferences = false
                }
                Probed::Stopped(_) if scope.has_preferences => scope.has_preferences = false,
                Probed::Proof(proof) if self.theory.origins_of(&proof).contains(&Origin::Guess) => {
                    scope.has_guesses = false
                }
                Probed::Proof(proof) => return Answer::Proof(proof),
                Probed::Stopped(stop) => return Answer::Unknown(ggd_reason::Stop::from(stop.limit).to_string()),
                Probed::Graph(_) if self.has_preferences && !expects_graph => {
                    (scope.has_preferences, expects_graph) = (true, true)
                }
                Probed::Graph(graph) => {
                    let needs_base = !scope.has_targets;
                    for style in [Style::Plain, Style::Faithful] {
                        let example = self.realizer(needs_base).with(&graph, style).finish();
                        if example.is_rdf() && is_right(&example.triples) {
                            return Answer::Graph(Box::new(Model { graph, style, needs_base, example }));
                        }
                    }
                    if scope.has_details {
                        let is_negated = self.theory.origins.contains(&Origin::Guess);
                        return Answer::Unknown(if is_negated { NEGATED } else { NO_RDF }.to_owned());
                    }
                    scope.has_details = scope.has_targets && !scope.has_preferences;
                    (scope.has_preferences, scope.has_targets) = (scope.has_preferences && !scope.has_targets, true);
                }
            }
        }
    }

    /// A proof of each of some goals, or a graph that breaks one. See [`Self::ask`].
    pub fn ask_each<'g>(
        &self,
        goals: impl IntoIterator<Item = &'g Rule>,
        assumed: Assumed<'_>,
        expects_graph: bool,
        is_right: &dyn Fn(&Triples) -> bool,
        scratch: &mut Scratch,
    ) -> Answer<Vec<Proof>> {
        let mut proofs = Vec::new();
        let mut unknown = None;
        for goal in goals {
            match self.ask((goal, assumed), expects_graph, is_right, scratch) {
                Answer::Proof(proof) => proofs.push(proof),
                Answer::Graph(model) => return Answer::Graph(model),
                Answer::Unknown(reason) => unknown = Some(reason),
            }
        }
        unknown.map_or(Answer::Proof(proofs), Answer::Unknown)
    }

    /// A proof of a goal, if one is found.
    pub fn prove(&self, goal: &Rule, assumed: Assumed<'_>, scratch: &mut Scratch) -> Option<Proof> {
        for has_details in [false, true] {
            match self.probe(goal, Scope { has_details, ..Scope::sound(assumed) }, false, scratch) {
                Probed::Proof(proof) => return Some(proof),
                Probed::Stopped(_) => break,
                Probed::Graph(_) => {}
            }
        }
        None
    }

    /// Checks a saved proof.
    pub fn replay(&self, goal: &Rule, assumed: Assumed<'_>, proof: &Proof) -> Result<(), Rejection> {
        let scope = Scope { has_details: true, ..Scope::sound(assumed) };
        self.reasoner.replay(&|position| scope.has(self.theory.origins[position]), goal, proof)
    }

    /// The constraints that some proofs use.
    pub fn constraints<'p>(&self, proofs: impl IntoIterator<Item = &'p Proof>) -> BTreeSet<OccurrenceId> {
        let origins = proofs.into_iter().flat_map(|proof| self.theory.origins_of(proof));
        origins
            .filter_map(|origin| match origin {
                Origin::Constraint(occurrence) | Origin::OnTarget(occurrence) => Some(occurrence),
                _ => None,
            })
            .collect()
    }

    /// Those, and then their subclass triples, each in the order of the files.
    pub fn citations<'p>(
        &self,
        sets: &[&Shapes],
        proofs: impl IntoIterator<Item = &'p Proof> + Clone,
    ) -> Vec<Citation> {
        let origins = proofs.clone().into_iter().flat_map(|proof| self.theory.origins_of(proof));
        let subclass = |origin: Origin| {
            if let Origin::Subclass(set, at) = origin { Some(sets[set].cite_subclass(at)) } else { None }
        };
        let constraints = self.constraints(proofs).into_iter().map(|own| sets[0].cite(own));
        let mut all = Vec::from_iter(constraints.chain(origins.filter_map(subclass)));
        all.sort_by_cached_key(|own| (own.component.is_none(), own.place.clone()));
        all.dedup();
        all
    }

    /// Tries to leave out each constraint that a proof uses. The core will be shown under a finding in `file`.
    pub fn core(
        &self,
        shapes: &Shapes,
        (goal, mut proof): (&Rule, Proof),
        file: Option<String>,
        scratch: &mut Scratch,
    ) -> (Core, Proof) {
        let [has_details, has_targets] =
            [Origin::Detail, Origin::TargetNode].map(|own| self.theory.origins_of(&proof).contains(&own));
        let (mut core, mut is_minimal) = (self.constraints([&proof]), true);
        for candidate in core.clone().into_iter().rev() {
            let assumed = |origin: Origin| match origin {
                Origin::Constraint(occurrence) => occurrence != candidate && core.contains(&occurrence),
                _ => is_constraint(origin),
            };
            let scope = Scope { has_details, has_targets, ..Scope::sound(&assumed) };
            match core.contains(&candidate).then(|| self.probe(goal, scope, true, scratch)) {
                Some(Probed::Proof(smaller)) => (core, proof) = (self.constraints([&smaller]), smaller),
                Some(Probed::Stopped(_)) => is_minimal = false,
                _ => {}
            }
        }
        (Core { parts: self.citations(&[shapes], [&proof]), is_minimal, file }, proof)
    }
}
