//! Says what a goal lacks in a counterexample, and which missing properties the counterexample rests on.

use std::time::{Duration, Instant};

use ggd_chase::engine::{Chase, Program, Settings};
use ggd_check::violation;
use ggd_match::{Reason, Validator};
use ggd_model::arithmetic::SumTest;
use ggd_model::formula::{Formula, Numbered};
use ggd_model::proof::Primitive;
use ggd_model::tree::ValueTest;
use ggd_model::{
    Condition, EdgePattern, Graph, Kind, Name, NodePattern, Pattern, Property, Rule, RuleDraft, Sort, Test, Var,
};
use indexmap::{IndexMap, IndexSet};

use crate::answer::UNDESCRIBED;
use crate::logic::{Asked, Found, Logic, terms_of};
use crate::reduce::{self, Support};
use crate::{Counterexample, Example};

/// A suggestion is a courtesy, so the questions behind it get little time.
const PATIENCE: Duration = Duration::from_millis(300);
const MOST_SUGGESTIONS: usize = 8;
/// How many matches of a rule are searched for missing properties.
const MATCHES_EXAMINED: usize = 20;

/// Elements with this label have a value of this kind under this key.
#[derive(PartialEq, Eq, Hash)]
struct Presence {
    sort: Sort,
    label: Option<Name>,
    key: Name,
    kind: Option<Kind>,
}

pub(super) fn describe(rules: &[&Rule], goal: &Rule, example: Example, settings: Settings) -> Counterexample {
    let mut described =
        Counterexample { example, binding: Vec::new(), reason: None, lacks: String::new(), suggestions: Vec::new() };
    let Example::Graph(records) = &described.example else { return described };
    let Ok(graph) = records.to_graph() else { return described };
    let terms = terms_of(settings);
    let validator =
        Validator::new(&graph).with_examples(MATCHES_EXAMINED).with_timeout(PATIENCE.min(terms.time_left()));
    let elements = match violation(goal, records, terms) {
        Err(rejection) if rejection.timed_out => return Counterexample { lacks: UNDESCRIBED.to_owned(), ..described },
        found => found.ok().flatten().expect("the counterexample has been checked"),
    };
    let elements = elements.into_iter().map(|element| element as u32).collect();
    let violation = Validator::new(&graph).with_timeout(terms.time_left()).explain(goal, elements);
    let id = |(var, element): (Var, &u32)| Some((goal.var_name(var).clone(), graph.id(goal.sort(var), *element)?));
    described.binding = goal.vars().zip(&violation.elements).filter_map(id).collect();
    let shown = goal.vars().zip(&described.binding).filter(|(var, _)| !goal.is_unnamed(*var));
    let shown: Vec<String> = shown.map(|(_, (name, id))| format!("{name} = {id}")).collect();
    let with = if shown.is_empty() { String::new() } else { format!(" with {}", shown.join(", ")) };
    let reason = if matches!(violation.reason, Reason::Denied) {
        "the goal forbids that".to_owned()
    } else {
        violation.reason.to_string()
    };
    described.lacks = format!("The goal's source matches{with}, but {reason}.");
    described.reason = Some(violation.reason);
    let sides = rules.iter().map(|rule| (*rule, false)).chain([(goal, true)]);
    let missing: IndexSet<Presence> =
        sides.flat_map(|(rule, whole)| missing(rule, whole, &graph, &validator)).collect();
    if !missing.is_empty() {
        described.suggestions =
            closing(rules, goal, missing.iter().take(MOST_SUGGESTIONS).filter_map(Presence::rule).collect(), settings);
    }
    described
}

/// The properties that a rule's source, or the `whole` rule, tests where its pattern matches and they are of no use.
fn missing(rule: &Rule, whole: bool, graph: &Graph, validator: &Validator<'_>) -> Vec<Presence> {
    let conditions = || rule.sides().take(if whole { 2 } else { 1 }).flat_map(|side| &side.conditions);
    let mut needs: Vec<(Property, Option<Kind>)> = Vec::new();
    for test in ggd_model::walk::tests(conditions()) {
        needs.extend(test.properties().map(|property| (property.clone(), kind_needed(&test))));
    }
    needs.extend(ggd_model::walk::formulas(conditions()).filter_map(Formula::computed).flat_map(kinds_needed));
    if needs.is_empty() {
        return Vec::new();
    }
    let mut draft = RuleDraft { target: None, ..rule.draft() };
    draft.source.conditions.clear();
    let mut found = Vec::new();
    // A suggestion is a courtesy, so there is none if the pattern is no rule without its conditions.
    let Ok(bare) = Rule::new(draft) else { return found };
    for matched in validator.check(&bare).examples {
        for &(ref property, kind) in &needs {
            let sort = rule.sort(property.var);
            let Some(element) = matched.elements.get(property.var.index()) else { continue };
            if graph
                .property(sort, *element, &property.key)
                .is_none_or(|value| kind.is_some_and(|kind| kind != value.kind()))
            {
                let label =
                    rule.source().labels_of(property.var).chain(graph.labels_of(sort, *element)).next().cloned();
                found.push(Presence { sort, label, key: property.key.clone(), kind });
            }
        }
    }
    found
}

/// The properties in a linear test, each with the first kind that gives its sum a value.
fn kinds_needed(test: &SumTest<Numbered>) -> Vec<(Property, Option<Kind>)> {
    let mut kinds = IndexMap::new();
    if let Some(meaning) = test.direct_meaning() {
        meaning.for_each_leaf(&mut |primitive, _| {
            if let Primitive::Is(property, kind) = primitive {
                kinds.entry(property.clone()).or_insert(Some(*kind));
            }
        });
    }
    kinds.into_iter().collect()
}

#[deny(clippy::wildcard_enum_match_arm)]
fn kind_needed(test: &ValueTest<Property>) -> Option<Kind> {
    match test {
        ValueTest::Distance(distance, ..) => Some(distance.kind()),
        ValueTest::Is(_, kind) => *kind,
        ValueTest::Integer(_) => Some(Kind::Number),
        ValueTest::Text(..) | ValueTest::Length(..) => Some(Kind::Text),
        ValueTest::Offset(a, _, b) => a.kind().or(b.kind()),
        ValueTest::Compare(_, op, _) if op.is_order() => {
            Some(test.constants().first().map_or(Kind::Number, |value| value.kind()))
        }
        ValueTest::Compare(..) | ValueTest::In(..) => {
            test.constants().first().map(|value| value.kind()).filter(|kind| *kind == Kind::Boolean)
        }
    }
}

impl Presence {
    fn rule(&self) -> Option<Rule> {
        let initial = self.label.iter().flat_map(|label| label.chars().next()).find(char::is_ascii_alphabetic);
        let var = Name::from(initial.unwrap_or('x').to_ascii_lowercase().to_string());
        let mut source = Pattern::default();
        match self.sort {
            Sort::Node => {
                source.nodes.push(NodePattern { var: var.clone(), labels: self.label.iter().cloned().collect() })
            }
            Sort::Edge => source.edges.push(EdgePattern {
                var: var.clone(),
                from: "_1".into(),
                label: self.label.clone(),
                to: "_2".into(),
            }),
        }
        let conditions = vec![Condition::Test(Test::Is(Property { var, key: self.key.clone() }, self.kind))];
        let name = format!("{}_has_{}", self.label.as_deref().unwrap_or("each").to_lowercase(), self.key).into();
        Rule::new(RuleDraft { name, source, target: Some(Pattern { conditions, ..Pattern::default() }) }).ok()
    }
}

/// The fewest of `candidates` with which the goal follows, and not just because its source could no longer match.
fn closing(rules: &[&Rule], goal: &Rule, candidates: Vec<Rule>, settings: Settings) -> Vec<Rule> {
    let all: Vec<Rule> = rules.iter().copied().chain(&candidates).cloned().collect();
    let program = Program::new(&all);
    let mut chase = Chase::default();
    let mut ask = |goal: &Rule, chosen: &[usize]| {
        let deadline = Instant::now().checked_add(PATIENCE).into_iter().chain(settings.deadline).min();
        let settings = Settings { deadline, readable: false, ..settings };
        let enabled =
            |number: usize| number.checked_sub(rules.len()).is_none_or(|candidate| chosen.contains(&candidate));
        Rule::refute(&program, &enabled, &Asked::Other(goal), settings, &mut chase)
    };
    let forbidding = goal.forbidding();
    let mut chosen: Vec<usize> = Vec::new();
    for candidate in 0..candidates.len() {
        chosen.push(candidate);
        if forbidding.as_ref().is_some_and(|forbidding| ask(forbidding, &chosen).proof().is_some()) {
            chosen.pop();
        }
    }
    let Found::Proof(proof) = ask(goal, &chosen) else { return Vec::new() };
    let core = reduce::core(Support { members: chosen, proof }, |rest| {
        ask(goal, rest).map_proof(|proof| Support { members: rest.to_vec(), proof })
    });
    core.support.members.into_iter().map(|candidate| candidates[candidate].clone()).collect()
}
