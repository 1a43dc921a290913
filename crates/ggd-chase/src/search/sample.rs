//! Runs one search on a question in the rule language, for the unit tests. Only work bounds it, never the clock.

use ggd_model::proof::Proof;
use ggd_model::{GraphRecords, Rule, RuleSet};

use super::{Bounds, Pool, Reuse, Search};
use crate::limits::Settings;
use crate::program::Program;
use crate::question::{Budget, Context, Halt, Question};

/// Far more than any of the tests needs.
pub(super) const AMPLE: Budget = Budget { work: 1_000_000, firings: 100 };

/// The bounds of an exhaustive search.
pub(super) fn up_to(size: usize) -> Option<Bounds> {
    Some(Bounds { size, is_exhaustive: true, reuse: Reuse::Any, seed: 0 })
}

/// Hands over a new search for a graph in which the rules hold and the goal does not.
pub(super) fn with_search<T>(
    rules: &str,
    goal: &str,
    bounds: Option<Bounds>,
    test: impl FnOnce(&mut Search<'_>) -> T,
) -> T {
    let rules: RuleSet = rules.parse().unwrap();
    let goal: Rule = format!("rule goal: {goal};").parse().unwrap();
    let program = Program::new(&rules);
    let question = Question {
        program: &program,
        is_enabled: &|_| true,
        given: &[],
        goal: Some(&program.goal(&goal)),
        settings: Settings { deadline: None, memory: usize::MAX, single_label: false, readable: true, seed: 0 },
        wants_graph: true,
    };
    let pool = Pool::default();
    test(&mut Search::new(Context::new(&question), bounds, 1, &pool))
}

pub(super) fn proof(rules: &str, goal: &str) -> Proof {
    match with_search(rules, goal, None, |search| search.run(AMPLE)) {
        Halt::Refuted(proof) => proof,
        other => panic!("no proof of {goal}: {other:?}"),
    }
}

pub(super) fn model(rules: &str, goal: &str, bounds: Option<Bounds>) -> GraphRecords {
    match with_search(rules, goal, bounds, |search| search.run(AMPLE)) {
        Halt::Model(model) => model.graph.expect("the question wants it"),
        other => panic!("no model against {goal}: {other:?}"),
    }
}

/// In alphabetical order.
pub(super) fn rules_used(proof: &Proof) -> Vec<String> {
    let mut names: Vec<String> = proof.rules_used().iter().map(ToString::to_string).collect();
    names.sort();
    names
}
