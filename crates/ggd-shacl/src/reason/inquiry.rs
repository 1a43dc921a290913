//! One question to the reasoner, asked again with more of RDF in view until its graph is an RDF graph.

use std::collections::BTreeSet;

use ggd_io::rdf::Triples;
use ggd_model::{GraphRecords, Rule};
use ggd_reason::reduce::{self, Found, Support};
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

pub(super) type Answer<P = Proof> = Found<P, Box<Model>, String>;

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

/// How far [`Inquiry::ask`] has come. Each stage has its own rules in view, and none is entered twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// A proof is expected, so the preferences wait until there turns out to be a graph.
    ProofFirst,
    /// With the preferences, and without the target nodes, which the base supplies.
    PreferredBesideBase,
    /// Without either.
    BesideBase,
    /// With both.
    Preferred,
    /// With the target nodes.
    Plain,
    /// With the target nodes and the details of RDF, which make a search slow.
    Detailed,
}

impl Stage {
    fn has_preferences(self) -> bool {
        matches!(self, Self::PreferredBesideBase | Self::Preferred)
    }

    /// The stage for when the preferences are in the way.
    fn without_preferences(self) -> Self {
        match self {
            Self::PreferredBesideBase => Self::BesideBase,
            Self::Preferred => Self::Plain,
            _ => unreachable!("{self:?} has no preferences"),
        }
    }

    /// The stage for when a graph did not become RDF that shows what it should.
    fn after_unfit_graph(self) -> Option<Self> {
        match self {
            Self::ProofFirst => unreachable!("its graph is not tried"),
            Self::PreferredBesideBase => Some(Self::Preferred),
            Self::BesideBase | Self::Preferred => Some(Self::Plain),
            Self::Plain => Some(Self::Detailed),
            Self::Detailed => None,
        }
    }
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
                Probed::Example(graph) => inquiry.base = Some(graph),
                _ => inquiry.has_preferences = false,
            }
        }
        inquiry
    }

    /// A new RDF graph, which starts with the base if it `needs_base`.
    pub fn realizer(&self, needs_base: bool) -> Realizer<'t> {
        let realizer = Realizer::new(self.theory);
        match &self.base {
            Some(base) if needs_base => realizer.with(base, Style::Plain),
            _ => realizer,
        }
    }

    fn probe(&self, goal: &Rule, scope: Scope<'_>, expects_graph: bool, scratch: &mut Scratch) -> Probed {
        self.reasoner.probe(&|position| scope.has(self.theory.origins[position]), goal, expects_graph, scratch)
    }

    /// A proof of a goal, or a graph that breaks it and that `is_right`. If it `expects_graph`, it looks for one first.
    pub fn ask(
        &self,
        goal: &Rule,
        assumed: Assumed<'_>,
        expects_graph: bool,
        is_right: &dyn Fn(&Triples) -> bool,
        scratch: &mut Scratch,
    ) -> Answer {
        let mut stage = if self.has_preferences && !expects_graph { Stage::ProofFirst } else { self.first_for_graph() };
        // Guesses help to find a graph at any stage, until a proof shows that they allow none.
        let mut has_guesses = true;
        loop {
            let scope = Scope { has_guesses, ..self.scope_at(stage, assumed) };
            let looks_for_graph = expects_graph || (self.has_preferences && stage != Stage::ProofFirst);
            let rests_on = |proof: &Proof, origin: Origin| self.theory.origins_of(proof).contains(&origin);
            match self.probe(goal, scope, looks_for_graph, scratch) {
                // Neither a preference nor a guess is true of all data, so a proof from one shows nothing.
                Probed::Proof(proof) if rests_on(&proof, Origin::Preference) => stage = stage.without_preferences(),
                Probed::Proof(proof) if rests_on(&proof, Origin::Guess) => has_guesses = false,
                Probed::Proof(proof) => return Answer::Proof(proof),
                Probed::Nothing(_) if stage.has_preferences() => stage = stage.without_preferences(),
                Probed::Nothing(stop) => return Answer::Nothing(ggd_reason::Stop::from(stop.limit).to_string()),
                Probed::Example(_) if stage == Stage::ProofFirst => stage = self.first_for_graph(),
                Probed::Example(graph) => {
                    if let Some(model) = self.realize(graph, !scope.has_targets, is_right) {
                        return Answer::Example(Box::new(model));
                    }
                    let Some(next) = stage.after_unfit_graph() else {
                        let is_negated = self.theory.origins.contains(&Origin::Guess);
                        return Answer::Nothing(if is_negated { NEGATED } else { NO_RDF }.to_owned());
                    };
                    stage = next;
                }
            }
        }
    }

    /// The first stage whose graph is worth making RDF of.
    fn first_for_graph(&self) -> Stage {
        match (&self.base, self.has_preferences) {
            (Some(_), true) => Stage::PreferredBesideBase,
            (Some(_), false) => Stage::BesideBase,
            (None, true) => Stage::Preferred,
            (None, false) => Stage::Plain,
        }
    }

    fn scope_at<'a>(&self, stage: Stage, assumed: Assumed<'a>) -> Scope<'a> {
        let has_targets = match stage {
            Stage::ProofFirst => self.base.is_none(),
            Stage::PreferredBesideBase | Stage::BesideBase => false,
            Stage::Preferred | Stage::Plain | Stage::Detailed => true,
        };
        let has_details = stage == Stage::Detailed;
        Scope { has_targets, has_details, has_preferences: stage.has_preferences(), ..Scope::sound(assumed) }
    }

    /// The graph as RDF that `is_right`, in the plainest style that gives such.
    fn realize(&self, graph: GraphRecords, needs_base: bool, is_right: &dyn Fn(&Triples) -> bool) -> Option<Model> {
        for style in [Style::Plain, Style::Faithful] {
            let example = self.realizer(needs_base).with(&graph, style).finish();
            if example.is_rdf() && is_right(&example.triples) {
                return Some(Model { graph, style, needs_base, example });
            }
        }
        None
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
            match self.ask(goal, assumed, expects_graph, is_right, scratch) {
                Answer::Proof(proof) => proofs.push(proof),
                Answer::Example(model) => return Answer::Example(model),
                Answer::Nothing(reason) => unknown = Some(reason),
            }
        }
        unknown.map_or(Answer::Proof(proofs), Answer::Nothing)
    }

    /// Looks for a proof of a goal, with the details of RDF if there is none without. A graph is not made RDF.
    pub fn prove(&self, goal: &Rule, assumed: Assumed<'_>, scratch: &mut Scratch) -> Probed {
        match self.probe(goal, Scope::sound(assumed), false, scratch) {
            Probed::Example(_) => {
                self.probe(goal, Scope { has_details: true, ..Scope::sound(assumed) }, false, scratch)
            }
            settled => settled,
        }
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
        let constraints = self.constraints(proofs).into_iter().map(|occurrence| sets[0].cite(occurrence));
        let mut all = Vec::from_iter(constraints.chain(origins.filter_map(subclass)));
        all.sort_by_cached_key(|citation| (citation.component.is_none(), citation.place.clone()));
        all.dedup();
        all
    }

    /// Tries to leave out each constraint that a proof uses. The core will be shown under a finding in `file`.
    pub fn core(
        &self,
        shapes: &Shapes,
        goal: &Rule,
        proof: Proof,
        file: Option<String>,
        scratch: &mut Scratch,
    ) -> (Core, Proof) {
        let origins = self.theory.origins_of(&proof);
        let has_details = origins.contains(&Origin::Detail);
        let has_targets = origins.contains(&Origin::TargetNode);
        let support_of = |proof: Proof| Support { members: Vec::from_iter(self.constraints([&proof])), proof };
        let core = reduce::core(support_of(proof), |rest| {
            let assumed = |origin: Origin| match origin {
                Origin::Constraint(occurrence) => rest.binary_search(&occurrence).is_ok(),
                _ => is_constraint(origin),
            };
            let scope = Scope { has_details, has_targets, ..Scope::sound(&assumed) };
            self.probe(goal, scope, true, scratch).map_proof(support_of)
        });
        let proof = core.support.proof;
        (Core { parts: self.citations(&[shapes], [&proof]), is_minimal: core.is_minimal, file }, proof)
    }
}
