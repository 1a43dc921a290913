//! Reasoning about graph rules.

mod adding;
mod clashes;
mod derived;
mod explain;
mod gap;
mod narrate;
pub(crate) mod probe;
mod shrink;
mod simpler;
mod witness;
mod wording;

use ggd_chase::engine::{Chase, Outcome, Program, Question, Settings};
use ggd_check::{Lookup, Terms};
use ggd_model::formula::Formula;
use ggd_model::tree::ValueTest;
use ggd_model::{Items, Name, Number, Property, Rule, RuleDraft, Set};

use crate::logic::{Asked, Enabled, Found, Logic};
use crate::vacuity::Exposure;
use crate::{Counterexample, Example, Explanation, Names, Proof, Rejection, Undecidable};

impl Logic for Rule {
    type Compiled<'r> = Program<'r>;
    type Scratch = Chase;

    fn compile(rules: &[Self]) -> Program<'_> {
        Program::new(rules)
    }

    fn push(program: &mut Program<'_>, rule: Self) -> usize {
        program.push(rule)
    }

    fn item<'a>(program: &'a Program<'_>, number: usize) -> &'a Self {
        program.rule(number)
    }

    fn refute(
        program: &Program<'_>,
        enabled: Enabled<'_>,
        goal: &Asked<'_, Self>,
        settings: Settings,
        chase: &mut Chase,
    ) -> Found {
        decide(program, enabled, goal, settings, chase, u32::MAX)
            .expect("a limit is hit long before the rounds run out")
    }

    fn try_to_refute(
        program: &Program<'_>,
        enabled: Enabled<'_>,
        goal: &Asked<'_, Self>,
        settings: Settings,
        chase: &mut Chase,
        rounds: u32,
    ) -> Option<Found> {
        decide(program, enabled, goal, settings, chase, rounds)
    }

    fn satisfy(program: &Program<'_>, numbers: &[usize], settings: Settings) -> Found {
        match witness::find(program, numbers, settings) {
            Ok(graph) => Found::Example(Some(Example::Graph(graph))),
            // Many searches shared the time, so no one of them says what it was spent on.
            Err(Found::Nothing(mut stop)) if stop.limit == ggd_chase::Limit::Time => {
                let mut tests = numbers.iter().flat_map(|number| program.rule(*number).sum_tests());
                stop.form = tests.find_map(|test| test.derived_form());
                Found::Nothing(stop)
            }
            Err(found) => found,
        }
    }

    fn check_proof<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        terms: Terms,
    ) -> Result<(), Rejection> {
        let Proof::Graph(proof) = proof else { return Err(Rejection::new("the proof is not about graph rules")) };
        ggd_check::check_proof(lookup, goal, proof, terms)
    }

    fn check_example(rules: &[&Self], goal: Option<&Self>, example: &Example, terms: Terms) -> Result<(), Rejection> {
        let Example::Graph(graph) = example else { return Err(Rejection::new("the example is no graph")) };
        ggd_check::check_graph(rules, goal, graph, terms, None)
    }

    fn shrink(rules: &[&Self], goal: Option<&Self>, example: Example, settings: Settings) -> Example {
        let Example::Graph(graph) = example else { return example };
        Example::Graph(shrink::shrink(rules, goal, graph, settings))
    }

    fn describe(rules: &[&Self], goal: &Self, example: Example, settings: Settings) -> Counterexample {
        gap::describe(rules, goal, example, settings)
    }

    fn explain<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        terms: Terms,
    ) -> Result<Explanation, Rejection> {
        let Proof::Graph(proof) = proof else { unreachable!("the checker has accepted the proof") };
        explain::explain(&|name| lookup(name), goal, proof, terms)
    }

    fn simpler(&self) -> Vec<Self> {
        simpler::simpler(self)
    }

    fn forbidding(&self) -> Option<Self> {
        self.target().and_then(|_| Self::new(RuleDraft { target: None, ..self.draft() }).ok())
    }

    fn may_clash(rules: &[Self], single_label: bool) -> Vec<bool> {
        clashes::may_clash(rules, single_label)
    }

    fn exposure(&self, single_label: bool) -> Exposure {
        clashes::exposure(self, single_label)
    }

    fn vacuity_probes(&self) -> Vec<Self> {
        clashes::probes(self)
    }

    fn trust(&self) -> Number {
        self.confidence().unwrap_or(Number::ONE)
    }

    fn generating_cycle(rules: &[Self]) -> Option<Vec<Name>> {
        ggd_chase::generating_cycle(rules)
    }

    fn undecidable(rules: &[Self]) -> Option<Undecidable> {
        let first = |has: fn(&Self) -> bool| rules.iter().find(|rule| has(rule)).map(|rule| Name::from(rule.name()));
        let paths = || first(|rule| rule.formulas().any(may_need_induction));
        let distances = || first(|rule| rule.tests().any(|test| is_known_by_laws(&test)));
        let cycle = ggd_chase::engine::cycle_with_goals(rules).map(|cycle| Undecidable::Cycle(Names(cycle)));
        let derived = rules.iter().find_map(has_derived_value);
        derived
            .or(cycle)
            .or_else(|| paths().map(Undecidable::Path))
            .or_else(|| distances().map(Undecidable::TextDistance))
    }

    fn into_items(set: Set<Self>) -> Items {
        Items::Rules(set)
    }
}

/// The first total of a rule, or else its first product or function. Of those only some laws are known.
fn has_derived_value(rule: &Rule) -> Option<Undecidable> {
    if let Some(total) = rule.sum_tests().find_map(|test| test.totals().into_iter().next()) {
        return Some(Undecidable::Total(rule.name().into(), total.aggregate.name()));
    }
    let form = rule.sum_tests().find_map(|test| test.derived_form())?;
    Some(Undecidable::NotLinear(rule.name().into(), form))
}

/// Whether a form takes a set out of the decidable class, as a path does.
#[deny(clippy::wildcard_enum_match_arm)]
fn may_need_induction(formula: &Formula) -> bool {
    match formula {
        Formula::Reaches(_, reach, _) => reach.expansion.is_none(),
        Formula::Computed(_)
        | Formula::Test(_)
        | Formula::Same(..)
        | Formula::Distinct(..)
        | Formula::Not(_)
        | Formula::All(_)
        | Formula::Any(_)
        | Formula::Count(..)
        | Formula::Exists(_)
        | Formula::Id(..)
        | Formula::Labelled(..)
        | Formula::Joins(..) => false,
    }
}

/// Whether a test takes a set out of the decidable class, as a distance does of which only some laws are known.
#[deny(clippy::wildcard_enum_match_arm)]
fn is_known_by_laws(test: &ValueTest<Property>) -> bool {
    match test {
        ValueTest::Distance(distance, ..) => distance.on_texts().is_some(),
        ValueTest::Compare(..)
        | ValueTest::In(..)
        | ValueTest::Is(..)
        | ValueTest::Integer(_)
        | ValueTest::Offset(..)
        | ValueTest::Text(..)
        | ValueTest::Length(..) => false,
    }
}

/// What so many rounds of the search find, unless they are too few.
fn decide(
    program: &Program<'_>,
    enabled: Enabled<'_>,
    goal: &Asked<'_, Rule>,
    settings: Settings,
    chase: &mut Chase,
    rounds: u32,
) -> Option<Found> {
    let goal = match goal {
        Asked::Member(number) => program.own_goal(*number),
        Asked::Other(rule) => program.goal(rule),
    };
    let question = Question {
        program,
        is_enabled: enabled,
        given: &[],
        goal: Some(&goal),
        settings,
        wants_graph: settings.readable,
    };
    Some(match chase.decide(&question, rounds) {
        Outcome::Model(model) => {
            Found::Example(model.graph.map(|graph| Example::Graph(witness::folded(&question, graph, chase))))
        }
        Outcome::Postponed(_) => return None,
        Outcome::Refuted(proof) => Found::Proof(Proof::Graph(proof)),
        Outcome::Stopped(stop) => Found::Nothing(stop),
    })
}
