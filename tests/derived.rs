//! Reasoning about products, functions and totals: known verdicts, random rules, damaged lemmas, and the classes.

use std::time::Duration;

use fastrand::Rng;
use ggd_model::proof::derived::{Demand, Derived, Fold, Schema};
use ggd_model::proof::{Basis, Step};
use ggd_model::{Rational, Rule, RuleSet};
use ggd_reason::{Implication, Proof, Reasoner};

use crate::support::{Folder, root, untimed};

#[test]
fn known_questions_get_their_verdicts_with_evidence_and_words() {
    for line in std::fs::read_to_string(root().join("fixtures/derived.jsonl")).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [ask, rules, goal] = ["ask", "rules", "goal"].map(|field| case[field].as_str().unwrap_or_default());
        let folder = Folder::with(&[("rules.ggd", rules), ("goal.ggd", goal)]);
        let files = if goal.is_empty() { "rules.ggd" } else { "rules.ggd goal.ggd" };
        let answer = folder.ggd(&format!("{ask} {files} --explain --format json --evidence saved.ron")).json();
        assert_eq!(answer["verdict"], case["expect"], "{}: {answer}", case["name"]);
        assert_eq!(folder.ggd("verify saved.ron").status, 0, "{}", case["name"]);
    }
}

#[test]
fn an_unknown_names_the_form() {
    let rules: RuleSet = "rule r: (x:A) => x.p is integer and x.q is integer and x.q > 0;".parse().unwrap();
    let goal: Rule = "rule g: (x:A) => x.p * x.p != 2 * x.q * x.q;".parse().unwrap();
    let Implication::Unknown(stop) = untimed(&rules).implies(&goal) else { panic!("no lemma knows of roots") };
    assert!(stop.to_string().contains("a product"), "{stop}");
}

#[test]
fn check_says_which_class_a_set_is_in() {
    for (condition, words) in [
        ("x.p + 2 * x.q <= abs(x.r) / 3 and x.p % 5 = 0 and length(x.t) < 2 + 2", None),
        ("abs(x.p) + x.q * x.r > 0", Some("a product")),
        ("x.p / x.q > 0", Some("a quotient")),
        ("x.p % x.q = 0", Some("a remainder")),
        ("lower(x.t) = x.u", Some("lower")),
        ("x.p = max { (x)-[:r]->(y) return y.p }", Some("a total, max")),
    ] {
        let folder = Folder::with(&[("rules.ggd", format!("rule r: (x:A) => {condition};"))]);
        let health = folder.ggd("check rules.ggd --format json").json();
        assert_eq!(health["always_decided"], words.is_none(), "{health}");
        assert!(words.is_none_or(|words| health["undecidable_because"].as_str().unwrap().contains(words)), "{health}");
    }
}

/// The same step, made to say something else.
fn damaged(step: &Step) -> Option<Step> {
    let schema = match step {
        Step::Clause(clause, Basis::Schema(schema)) if clause.len() > 1 => {
            let schema = match (**schema).clone() {
                Schema::Tangent(factors, [p, q]) => {
                    Schema::Tangent(factors, [&p + &Rational::ONE, &q + &Rational::ONE])
                }
                Schema::Period(part, date, instant) => Schema::Period(part, date, instant + 1_000_000_000),
                Schema::Point(function, text, _) => Schema::Point(function, text, "other".into()),
                Schema::Counted(matches, at_least, least) => Schema::Counted(matches, !at_least, least),
                Schema::Met(Demand::Rest(total, known, is_high)) => Schema::Met(Demand::Rest(total, known, !is_high)),
                _ => return None,
            };
            return Some(Step::Clause(clause.clone(), Basis::Schema(Box::new(schema))));
        }
        Step::Derived(number, derived) => match (**derived).clone() {
            Derived::Product(factors) => (*number, Derived::Quotient(factors)),
            Derived::Total(mut total) if total.fold == Fold::Greatest => {
                total.fold = Fold::Least;
                (*number, Derived::Total(total))
            }
            _ => return None,
        },
        Step::Member(demand, nulls) => return Some(Step::Member(demand.clone(), vec![ggd_model::Var(0); nulls.len()])),
        _ => return None,
    };
    Some(Step::Derived(schema.0, Box::new(schema.1)))
}

#[test]
fn damaged_lemmas_are_rejected() {
    const SUM: &str = "sum { (x)-[:r]->(y) return y.p }";
    for (premise, conclusion) in [
        ("0 <= x.p <= 3 and 0 <= x.q <= 5".to_owned(), "x.p * x.q <= 15".to_owned()),
        ("year(x.d) = 2021".into(), "x.d >= date(\"2021-01-01\")".into()),
        ("x.t = \"Ab\"".into(), "lower(x.t) = \"ab\"".into()),
        (format!("{SUM} > 0"), "exists { (x)-[:r]->(y) where y.p > 0 }".into()),
        ("max { (x)-[:r]->(y) return y.p } = 4".into(), "not exists { (x)-[:r]->(y) where y.p > 4 }".into()),
        ("x.n = count { (x)-[:r]->() } and x.n > 30".into(), "count { (x)-[:r]->() } > 30".into()),
    ] {
        let rules: RuleSet = format!("rule r: (x:A) => {premise};").parse().unwrap();
        let goal: Rule = format!("rule g: (x:A) => {conclusion};").parse().unwrap();
        let reasoner = Reasoner::new(&rules).with_timeout(Duration::MAX);
        let Implication::Holds(Proof::Graph(proof)) = reasoner.implies(&goal) else { panic!("{goal} follows") };
        let mut damages = 0;
        for (at, step) in proof.steps.iter().enumerate() {
            let mut changes = Vec::from_iter(damaged(step));
            // No clause of a schema holds with the opposite of a literal that it needs.
            if let Step::Clause(clause, basis @ Basis::Schema(_)) = step {
                changes.push(Step::Clause(clause.iter().map(|literal| !*literal).take(1).collect(), basis.clone()));
            }
            for change in changes {
                let mut forged = proof.clone();
                forged.steps[at] = change;
                assert!(reasoner.replay(&|_| true, &goal, &Proof::Graph(forged)).is_err(), "{goal}: {step:?}");
                damages += 1;
            }
        }
        assert!(damages > 1, "{goal}");
    }
}

fn one_of<'o>(rng: &mut Rng, options: &[&'o str]) -> &'o str {
    options[rng.usize(..options.len())]
}

fn random_condition(rng: &mut Rng) -> String {
    let sum = |rng: &mut Rng| match rng.u8(..7) {
        0 => one_of(rng, &["x.p * x.q", "x.q * x.p", "x.p * x.p", "x.p / x.q", "x.p % x.q"]).to_owned(),
        1 => one_of(rng, &["x.p", "x.q", "count { (x)-[:r]->() }"]).to_owned(),
        2 => rng.i8(-1..4).to_string(),
        _ => {
            let name = one_of(rng, &["sum", "sum", "min", "max", "avg", "count"]);
            let pattern = one_of(rng, &["(x)-[:r]->(y)", "(x)-[:r]->(y)", "(x)-[:r]->(y) where y.q > 0"]);
            format!("{name} {{ {pattern} return {} }}", one_of(rng, &["y.p", "y.p", "y.q", "distinct y.p"]))
        }
    };
    format!("{} {} {}", sum(rng), one_of(rng, &["=", "<", "<=", ">", ">=", "!="]), sum(rng))
}

/// A node with a few neighbours, all with small numbers.
fn random_graph(rng: &mut Rng) -> ggd_model::GraphRecords {
    let mut graph = ggd_model::GraphRecords::default();
    for number in 0..rng.usize(1..4) {
        let mut node =
            ggd_model::NodeRecord { id: number.to_string(), labels: Vec::new(), properties: Default::default() };
        for key in ["p", "q"] {
            match rng.u8(..12) {
                0 => {}
                1 => _ = node.properties.insert(key.into(), "text".into()),
                _ => _ = node.properties.insert(key.into(), rng.i64(-1..4).into()),
            }
        }
        graph.nodes.push(node);
    }
    graph.nodes[0].labels.push("A".into());
    for number in 0..rng.usize(..4) {
        let to = rng.usize(..graph.nodes.len()).to_string();
        let id = format!("e{number}");
        graph.edges.push(ggd_model::EdgeRecord {
            id,
            label: Some("r".into()),
            from: "0".into(),
            to,
            properties: Default::default(),
        });
    }
    graph
}

#[test]
fn what_is_proved_holds_in_random_graphs_and_no_evidence_fails_its_check() {
    let mut rng = Rng::with_seed(26);
    let terms = ggd_check::Terms { single_label: false, deadline: None };
    let mut verdicts = [0; 2];
    for _ in 0..100 {
        let rules: RuleSet = format!("rule r: (x:A) => {};", random_condition(&mut rng)).parse().unwrap();
        let goal: Rule = format!("rule g: (x:A) => not {};", random_condition(&mut rng)).parse().unwrap();
        let premise = rules.iter().next().unwrap();
        match untimed(&rules).implies(&goal) {
            Implication::Holds(_) => {
                verdicts[0] += 1;
                for graph in std::iter::repeat_with(|| random_graph(&mut rng)).take(100) {
                    let holds = |rule: &Rule| ggd_check::violation(rule, &graph, terms).unwrap().is_none();
                    assert!(!holds(premise) || holds(&goal), "{premise} {goal} {graph}");
                }
            }
            Implication::Unknown(stop) => {
                assert!(!stop.to_string().contains("a fault of ggd"), "{premise} {goal} {stop}")
            }
            _ => verdicts[1] += 1,
        }
    }
    assert!(verdicts[0] >= 5 && verdicts[1] >= 40, "{verdicts:?}");
}
