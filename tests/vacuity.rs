//! Goals and dropped rules that follow only because their source can never match.

use ggd_model::{Rule, RuleDraft, RuleSet};
use ggd_reason::Implication;
use serde_json::{Value as Json, json};

use crate::support::Folder;
use crate::support::random::Random;

const CLASH: &str = "rule low: (x:A) => x.k > 5; rule high: (x:A) => x.k < 3; rule sub: (x:B) => (x:A);";

/// The rules that make a goal vacuous. The goal must be implied.
fn clash(rules: &str, goal: &str) -> Json {
    let ran = Folder::with(&[("r.ggd", rules), ("g.ggd", goal)]).ggd("implies r.ggd g.ggd --format json");
    let answer = ran.json()["goals"][0].clone();
    assert_eq!(ran.status, 0, "{}", ran.transcript());
    assert_eq!(
        [answer["vacuous"] == true, !ran.err.is_empty()],
        [answer["clash"].is_array(); 2],
        "{}",
        ran.transcript()
    );
    answer["clash"].clone()
}

#[test]
fn a_goal_is_vacuous_if_its_source_cannot_match() {
    assert_eq!(clash(CLASH, "rule g: (x:B) => x.name is not null;"), json!(["low", "high", "sub"]));
    assert_eq!(clash(CLASH, "rule g: (x:A) => x.k > 4;"), json!(["low", "high"]));
    assert_eq!(clash(CLASH, "rule g: (x:C) where x.k > 1 and x.k < 0 => (x:D);"), json!([]));
    assert_eq!(clash(CLASH, "rule g: (x:C) => (x:C);"), Json::Null);
    assert_eq!(
        clash("rule e: (x:A) => (x)-->();", "rule g: (x:A) where not exists { (x)-->() } => (x:B);"),
        json!(["e"])
    );
    let dependency = "fc f: ($x, $y) => {$x} -> {$y};";
    assert_eq!(clash(dependency, "fc g: ($x, a), ($x, b), ($z, $y) => {$y} -> {$z};"), json!(["f"]));
    assert_eq!(clash(dependency, dependency), Json::Null);
}

#[test]
fn a_denial_is_vacuous_only_if_a_label_in_it_is_impossible() {
    assert_eq!(clash(CLASH, "rule g: (x:A)-[:r]->(x) => false;"), json!(["low", "high"]));
    assert_eq!(clash(CLASH, "rule g: (x:A) => false;"), Json::Null);
    assert_eq!(clash("rule d: ()-[:r]->() => false;", "rule g: (x)-[:r]->(x) => false;"), json!(["d"]));
    assert_eq!(clash("rule low: (x:A) => x.k > 5;", "rule g: (x:A) where x.k < 3 => false;"), Json::Null);
}

#[test]
fn minimize_and_equiv_name_the_clash_and_strict_writes_nothing() {
    let folder = Folder::with(&[
        ("r.ggd", format!("{CLASH} rule named: (x:A) => x.name is not null;")),
        ("c.ggd", CLASH.into()),
    ]);
    let ran = folder.ggd("minimize r.ggd --format json");
    assert_eq!((ran.status, &ran.json()["removed"][0]["vacuous"]), (0, &json!(true)));
    assert!(ran.err.contains("`named` is vacuous") && ran.err.contains("`low`, `high` clash"), "{}", ran.err);
    assert!(folder.ggd("equiv c.ggd r.ggd").out.contains("named: implied by"));
    folder.ggd("minimize r.ggd --strict -o out.ggd --evidence why.ron").refused("nothing was written");
    assert_eq!(folder.names(), ["c.ggd", "r.ggd"]);
    assert_eq!(folder.ggd("minimize c.ggd --strict").status, 0);
}

/// The short cuts by the form of rules must agree with the plain question.
#[test]
fn vacuity_agrees_with_asking_for_the_denial_of_the_source() {
    let mut outcomes = [0; 2];
    for seed in 0..1500_u64 {
        let mut random = if seed % 3 == 0 { Random::with_formulas(seed, false) } else { Random::new(seed, false) };
        let rules = random.rules(5);
        let reasoner = crate::support::untimed(&rules).with_single_label(seed % 5 == 0);
        let source = random.rule("goal").draft().source;
        let with = |target| Rule::new(RuleDraft { name: "goal".into(), source: source.clone(), target });
        let goals = RuleSet::new([with(Some(Default::default())).unwrap()]).unwrap();
        let answers = reasoner.implies_each(&goals);
        let vacuity = reasoner.vacuous_goals(&goals, &answers);
        let is_dead = match (&answers[0], reasoner.implies(&with(None).unwrap())) {
            (Implication::Unknown(_), _) | (_, Implication::Unknown(_)) => continue,
            (_, answer) => matches!(answer, Implication::Holds(_)),
        };
        assert_eq!(vacuity.clashes.contains_key("goal"), is_dead, "{rules}{goals}");
        outcomes[usize::from(is_dead)] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 100), "{outcomes:?}");
}
