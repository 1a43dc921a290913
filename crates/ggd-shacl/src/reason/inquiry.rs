//! One question to the reasoner, asked again with more of RDF in view until its graph is an RDF graph.

use std::collections::BTreeSet;

use ggd_io::rdf::Triples;
use ggd_model::{GraphRecords, Rule};
use ggd_reason::{Probed, Proof, Reasoner, Rejection, Scratch};

use super::Limits;
use super::realize::{Realizer, Style};
use super::theory::{Origin, Theory};
use crate::model::OccurrenceId;
use crate::{Citation, Core, Example, Shapes};

/// Which of the constraints and lemmas are assumed. It is asked of no other rule.
pub(super) type Assumed<'a> = &'a (dyn Fn(Origin) -> bool + Sync);

const NO_RDF: &str = "no proof was found, and no literals or IRIs that fit the graph that was";
const NEGATED: &str = "a shape refers to itself through a negation, and no graph was found";

pub(super) struct Inquiry<'t> {
    pub theory: &'t Theory,
    reasoner: Reasoner<'t>,
}

pub(super) enum Answer {
    Proof(Proof),
    Graph(Box<Model>),
    Unknown(String),
}

/// A graph of the reasoner, and the RDF that it became.
pub(super) struct Model {
    pub graph: GraphRecords,
    pub style: Style,
    pub example: Example,
}

/// The rules beside those that always take part.
#[derive(Clone, Copy)]
struct Scope<'a> {
    assumed: Assumed<'a>,
    has_details: bool,
    has_guesses: bool,
}

impl Scope<'_> {
    fn has(self, origin: Origin) -> bool {
        match origin {
            Origin::Constraint(_) | Origin::Lemma(_) => (self.assumed)(origin),
            Origin::Detail => self.has_details,
            Origin::Guess => self.has_guesses,
            Origin::Subclass(..) | Origin::Definition | Origin::Rdf => true,
        }
    }
}

impl<'t> Inquiry<'t> {
    pub fn new(theory: &'t Theory, limits: Limits) -> Self {
        let reasoner = Reasoner::new(&theory.rules).with_timeout(limits.timeout).with_memory(limits.memory);
        Self { theory, reasoner }
    }

    /// The same, with the rules compiled before threads would each do it.
    pub fn prepared(theory: &'t Theory, limits: Limits) -> Self {
        let inquiry = Self::new(theory, limits);
        inquiry.reasoner.prepare();
        inquiry
    }

    fn probe(&self, goal: &Rule, scope: Scope<'_>, expects_graph: bool, scratch: &mut Scratch) -> Probed {
        self.reasoner.probe(&|position| scope.has(self.theory.origins[position]), goal, expects_graph, scratch)
    }

    /// A proof of a goal, or a graph that breaks it and that `is_right`. If it `expects_graph`, it looks for one first.
    pub fn ask(
        &self,
        (goal, assumed): (&Rule, Assumed<'_>),
        expects_graph: bool,
        is_right: &dyn Fn(&Triples) -> bool,
        scratch: &mut Scratch,
    ) -> Answer {
        let mut scope = Scope { assumed, has_details: false, has_guesses: true };
        loop {
            match self.probe(goal, scope, expects_graph, scratch) {
                Probed::Proof(proof) if self.theory.origins_of(&proof).contains(&Origin::Guess) => {
                    scope.has_guesses = false
                }
                Probed::Proof(proof) => return Answer::Proof(proof),
                Probed::Stopped(stop) => return Answer::Unknown(ggd_reason::Stop::from(stop.limit).to_string()),
                Probed::Graph(graph) => {
                    for style in [Style::Plain, Style::Faithful] {
                        let example = Realizer::new(self.theory).with(&graph, style).finish();
                        if is_right(&example.triples) {
                            return Answer::Graph(Box::new(Model { graph, style, example }));
                        }
                    }
                    if scope.has_details {
                        return Answer::Unknown(if scope.has_guesses { NO_RDF } else { NEGATED }.to_owned());
                    }
                    scope.has_details = true;
                }
            }
        }
    }

    /// A proof of a goal, if one is found without the details of RDF.
    pub fn prove(&self, goal: &Rule, assumed: Assumed<'_>, scratch: &mut Scratch) -> Option<Proof> {
        let scope = Scope { assumed, has_details: false, has_guesses: false };
        if let Probed::Proof(proof) = self.probe(goal, scope, false, scratch) { Some(proof) } else { None }
    }

    /// Checks a saved proof.
    pub fn replay(&self, goal: &Rule, assumed: Assumed<'_>, proof: &Proof) -> Result<(), Rejection> {
        let scope = Scope { assumed, has_details: true, has_guesses: false };
        self.reasoner.replay(&|position| scope.has(self.theory.origins[position]), goal, proof)
    }

    /// The constraints that some proofs use.
    pub fn constraints<'p>(&self, proofs: impl IntoIterator<Item = &'p Proof>) -> BTreeSet<OccurrenceId> {
        let origins = proofs.into_iter().flat_map(|proof| self.theory.origins_of(proof));
        origins.filter_map(|origin| if let Origin::Constraint(own) = origin { Some(own) } else { None }).collect()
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
        let has_details = self.theory.origins_of(&proof).contains(&Origin::Detail);
        let (mut core, mut is_minimal) = (self.constraints([&proof]), true);
        for candidate in core.clone().into_iter().rev() {
            let assumed =
                |origin: Origin| matches!(origin, Origin::Constraint(own) if own != candidate && core.contains(&own));
            let scope = Scope { assumed: &assumed, has_details, has_guesses: false };
            match core.contains(&candidate).then(|| self.probe(goal, scope, true, scratch)) {
                Some(Probed::Proof(smaller)) => (core, proof) = (self.constraints([&smaller]), smaller),
                Some(Probed::Stopped(_)) => is_minimal = false,
                _ => {}
            }
        }
        (Core { parts: self.citations(&[shapes], [&proof]), is_minimal, file }, proof)
    }
}
