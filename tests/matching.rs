//! The planned matcher and the similarity joins, against nested loops.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use ggd_match::Validator;
use ggd_match::engine::Counting;
use ggd_model::{GraphRecords, NodeRecord, Rule, Value};

use crate::support::random::Random;
use crate::support::reference;

/// Compares listing and counting with brute force, and gives the number of matches.
pub(crate) fn agree(rule: &Rule, records: &GraphRecords) -> u64 {
    let graph = records.to_graph().unwrap();
    let (report, first) = (Validator::new(&graph).check(rule), Validator::new(&graph).with_fail_fast(true).check(rule));
    assert_eq!((report.matches, report.violations), reference::count(rule, records), "{rule}\n{records}");
    let is_explained = |own: &ggd_match::Violation| !matches!(own.reason, ggd_match::Reason::Denied);
    assert!(rule.target().is_none() || report.examples.iter().all(is_explained), "{rule}\n{records}");
    assert_eq!(first.violations, report.violations.min(1));
    let (counter, mut streamed) = (Validator::new(&graph).with_counting(Counting::Always), BTreeSet::new());
    let counted = counter.check(rule);
    assert_eq!((counted.matches, counted.violations), (report.matches, report.violations), "{rule}\n{records}");
    assert_eq!(counted.examples.len(), report.examples.len(), "{rule}\n{records}");
    counter.check_each(rule, |violation| {
        assert!(streamed.insert(violation.elements.clone()), "{rule}\n{records}");
        ControlFlow::Continue(())
    });
    assert_eq!(streamed.len() as u64, report.violations, "{rule}\n{records}");
    report.matches
}

#[test]
fn counts_agree_with_nested_loops() {
    let matches = (0..6000).map(|seed| {
        let mut random = Random::new(seed, seed % 2 == 0);
        agree(&random.rule("r"), &random.graph(7, 12))
    });
    assert!(matches.filter(|matches| *matches > 0).count() > 1500);
}

#[test]
fn counts_of_formulas_agree_with_nested_loops() {
    let matches = (0..12_000).map(|seed| {
        let mut random = Random::with_formulas(seed, seed % 2 == 0);
        agree(&random.rule("r"), &random.graph(5, 8))
    });
    assert!(matches.filter(|matches| *matches > 0).count() > 3000);
}

#[test]
fn nodes_that_a_formula_offers_come_once_each() {
    let formulas = [
        "(a)-[:r]->(b) or (a)<-[:s]-(b) or a = b",
        "(a)-[:r]->()-[:r|s]->(b)",
        "exists { (m) where ((a)-->(m) or a = m) and ((m)-[:r*]->(b) or (m:A)-[:s]-(b)) }",
        "((a)-[:r]->(b) and b.p = 1) or exists { (b)<--(m) where m.p = a.p }",
    ];
    for (seed, formula) in (0..2000).zip(formulas.iter().cycle()) {
        for text in
            [format!("(a:A), (b) where {formula} => (b:B)"), format!("(a) => count {{ (b) where {formula} }} = 2")]
        {
            agree(&format!("rule r: {text};").parse().unwrap(), &Random::new(seed, false).graph(5, 9));
        }
    }
}

fn values(random: &mut Random, make: impl Fn(&mut Random) -> Value) -> GraphRecords {
    let mut node = |number: usize| {
        let value = if random.rng.u8(..20) == 0 { Value::Boolean(true) } else { make(random) };
        let properties = [("v".into(), value), ("g".into(), random.rng.i64(..2).rem_euclid(2).into())]
            .into_iter()
            .filter(|_| random.rng.u8(..20) > 0)
            .collect();
        NodeRecord { id: number.to_string(), labels: vec![["A", "B"][number % 2].into()], properties }
    };
    GraphRecords { nodes: (0..70).map(&mut node).collect(), edges: Vec::new() }
}

fn joins_agree(tests: &[&str], thresholds: &[&str], make: impl Fn(&mut Random) -> Value) {
    let mut matches = 0;
    for (seed, (test, threshold)) in
        (0..).zip(tests.iter().flat_map(|test| thresholds.iter().map(move |threshold| (test, threshold))))
    {
        let mut random = Random::new(seed, true);
        let (graph, test) = (values(&mut random, &make), format!("{test} {threshold}"));
        for text in [
            format!("(a), (b) where {test} => a = b"),
            format!("(a:A), (b:B) where a.g = b.g and {test} => false"),
            format!("(a:A) => (b:B) where {test}"),
        ] {
            matches += agree(&format!("rule r: {text};").parse().unwrap(), &graph);
        }
    }
    assert!(matches > 1000);
}

#[test]
fn edit_joins_agree_with_nested_loops() {
    for longest in [3, 7, 14] {
        let tests = ["edit(a.v, b.v) <=", "edit(b.v, a.v) =", "edit_nocase(a.v, b.v) <", "damerau(a.v, b.v) <="];
        joins_agree(&tests, &["0", "1", "2", "3.5", "5", "13"], |random| {
            let mut text: Vec<char> =
                "aéb😀aİbbaΣéaab".chars().take(random.rng.usize(longest / 2 - 1..=longest)).collect();
            for _ in 0..random.rng.usize(..4) {
                let at = random.rng.usize(..=text.len());
                text.splice(
                    at..(at + random.rng.usize(..2)).min(text.len()),
                    random.pick(&["", "a", "É", "ba"]).chars(),
                );
            }
            text.into_iter().collect::<String>().as_str().into()
        });
    }
}

#[test]
fn jaccard_joins_agree_with_nested_loops() {
    joins_agree(
        &["jaccard(a.v, b.v) <=", "jaccard(a.v, b.v) <", "jaccard_nocase(b.v, a.v) <="],
        &["0", "0.2", "0.25", "0.5", "0.6", "0.99", "1"],
        |random| {
            let words = ["red", "Red", "füchs", "den", "😀", "of", "the"]
                .into_iter()
                .filter(|_| random.rng.u8(..5) > 1)
                .collect::<Vec<_>>();
            words[..words.len().min(random.rng.usize(..9))].join(random.pick(&[" ", "\t ", "\u{a0}"])).as_str().into()
        },
    );
}

#[test]
fn joins_on_numbers_and_dates_agree_with_nested_loops() {
    let tests = [
        "abs(a.v, b.v) <=",
        "abs(a.v, b.v) =",
        "days(a.v, b.v) <",
        "a.v < b.v and abs(a.g, b.g) >=",
        "a.v >= b.v and a.g !=",
        "a.v = b.v and b.g <=",
    ];
    joins_agree(&tests, &["-1", "0", "0.3", "1", "2"], |random| match random.rng.bool() {
        true => Value::Number(ggd_model::Number::scaled(random.rng.i128(-20..20), 1)),
        false => {
            Value::Date(format!("2020-02-2{}T{}:00", random.rng.u8(6..10), random.pick(&["00", "12"])).parse().unwrap())
        }
    });
}

#[test]
fn all_violations_come_in_one_order_on_any_number_of_threads() {
    let nodes = (0..700).map(|number| NodeRecord { id: number.to_string(), ..NodeRecord::default() });
    let graph = GraphRecords { nodes: nodes.collect(), edges: Vec::new() }.to_graph().unwrap();
    // Each window has more violations than it can hold back.
    let rule: Rule = "rule r: (a), (b) => a = b;".parse().unwrap();
    let listed = |threads: usize| {
        let mut all = Vec::new();
        let report = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            Validator::new(&graph).check_each(&rule, |violation| {
                all.push(violation.elements.clone());
                ControlFlow::Continue(())
            })
        });
        assert_eq!((report.matches, report.violations, all.len()), (490_000, 489_300, 489_300));
        all
    };
    assert!(listed(1) == listed(4));
}
