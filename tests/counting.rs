//! The plans that count matches without listing them, against nested loops.

use ggd_match::Validator;
use ggd_match::engine::Counting;
use ggd_model::{EdgeRecord, GraphRecords, NodeRecord, Number, Rule, Value};

use crate::matching::agree;
use crate::support::random::Random;

/// Pairs, trees and cycles. Each has the nodes `a` and `b`.
const PATTERNS: [&str; 12] = [
    "(a), (b)",
    "(a:A), (b:A)",
    "(a:A), (b), (c:B)",
    "(a)-[:r]->(c)<-[:r]-(b)",
    "(a)-[:r]->(c:A)-[:s]->(b)",
    "(a)-[:r]-(c)-[:r|s]->(b)",
    "(a)-[e]->(c), (b)-[f]->(d)",
    "(a)-[:r]->(a), (b)",
    "(c)<--(a)-[:r]->(b)-->(d), (b)-[:s]->()",
    "(a)-[:r]->(b)-->(c)-->(a)",
    "(a)-->(b)-->(a), (b)-->(c)",
    "(a)-[:r]->(c)<-[:r]-(b), (a)-[:s]->(d)<--(b)",
];

fn condition(random: &mut Random, depth: u8) -> String {
    let [x, y] = random.pick(&[["a", "b"], ["b", "a"]]);
    let (p, q) = (format!("{x}.{}", random.pick(&["p", "q"])), format!("{y}.{}", random.pick(&["p", "q"])));
    let (op, limit) = (random.pick(&["=", "!=", "<", "<=", ">", ">="]), random.pick(&["0", "0.5", "1", "2"]));
    match random.rng.u8(..if depth == 0 { 11 } else { 14 }) {
        0 | 1 => format!("{p} = {q}"),
        2..=4 => format!("{p} {op} {q}"),
        5 => format!("{}({p}, {q}) {op} {limit}", random.pick(&["abs", "days"])),
        6 => format!("{p} + {limit} {op} {q}"),
        7 => format!("{x} {} {y}", random.pick(&["=", "!="])),
        8 => format!("{p} {}", random.pick(&["is null", "is integer", "> 1", "not in [1, 'x']", "=~ 'x+'"])),
        9 => format!("({x})-[:r]->({y})"),
        10 => format!("count {{ ({x})-->() }} {op} 1"),
        11 => format!("not ({})", condition(random, depth - 1)),
        _ => format!("({} or {})", condition(random, depth - 1), condition(random, depth - 1)),
    }
}

fn conditions(random: &mut Random, least: usize) -> String {
    Vec::from_iter((0..random.rng.usize(least..least + 3)).map(|_| condition(random, 2))).join(" and ")
}

/// It has missing values, mixed kinds, self-loops and parallel edges.
fn graph(random: &mut Random, size: usize) -> GraphRecords {
    let value = |random: &mut Random| match random.rng.u8(..10) {
        0 => None,
        1 => Some(random.pick(&["x", "1"]).into()),
        2 | 3 => Some(Value::Date(
            format!("2020-02-2{}T{}:00", random.rng.u8(6..9), random.pick(&["00", "12"])).parse().unwrap(),
        )),
        _ => Some(Value::Number(Number::scaled(random.rng.i128(..).rem_euclid(5) * 5, 1))),
    };
    let nodes = Vec::from_iter((0..size).map(|number| NodeRecord {
        id: number.to_string(),
        labels: vec![random.pick(&["A", "A", "B"]).into()],
        properties: ["p", "q"].into_iter().filter_map(|key| Some((key.into(), value(random)?))).collect(),
    }));
    let edge = |number: usize| EdgeRecord {
        id: format!("e{number}"),
        from: random.rng.usize(..size).to_string(),
        to: random.rng.usize(..size.div_ceil(2)).to_string(),
        label: Some(random.pick(&["r", "r", "s"]).into()),
        ..EdgeRecord::default()
    };
    GraphRecords { nodes, edges: (0..size * 2).map(edge).collect() }
}

fn rule(text: &str) -> Rule {
    format!("rule r: {text};").parse().unwrap()
}

#[test]
fn pairs_trees_and_cycles_are_counted_as_by_nested_loops() {
    let matches = (0..6000).map(|seed| {
        let (mut random, shape) = (Random::new(seed, true), seed as usize % PATTERNS.len());
        let source = conditions(&mut random, 0);
        let target = if seed % 7 == 0 { "false".to_owned() } else { conditions(&mut random, 1) };
        let rule =
            rule(&format!("{} {} {source} => {target}", PATTERNS[shape], if source.is_empty() { "" } else { "where" }));
        agree(&rule, &graph(&mut random, if shape < 2 { 24 } else { 5 }))
    });
    assert!(matches.filter(|matches| *matches > 0).count() > 3000);
}

#[test]
fn the_groups_of_a_dependency_hold_all_its_violations() {
    let texts = [
        "(a:A), (b:A) where a.p = b.p => a.q = b.q",
        "(a), (b) where a.p = b.p and a != b => a.q = b.q",
        "(a), (b) where a.p = b.p and b.q = a.q => a = b",
        "(a), (b) where a.p = b.p and a.q > 0 and b.q > 0 and a != b => false",
    ];
    for (seed, text) in (0..200).zip(texts.iter().cycle()) {
        let graph = graph(&mut Random::new(seed, true), 40).to_graph().unwrap();
        let report = Validator::new(&graph).with_examples(40).check(&rule(text));
        let worst = report.groups.map_or_else(Vec::new, |groups| groups.worst);
        assert_eq!(worst.iter().map(|group| group.violations).sum::<u64>(), report.violations, "{text}, seed {seed}");
        assert!(worst.is_sorted_by(|a, b| a.violations >= b.violations));
    }
}

#[test]
fn a_count_that_does_not_fit_is_reported_and_never_wraps() {
    let nodes = (0..1024).map(|number| NodeRecord { id: number.to_string(), ..NodeRecord::default() });
    let graph = GraphRecords { nodes: nodes.collect(), edges: Vec::new() }.to_graph().unwrap();
    let fitting = Validator::new(&graph).check(&rule("(a), (b), (c), (d), (e), (f) => a = b"));
    assert_eq!((fitting.matches, fitting.violations, fitting.is_too_large), (1 << 60, (1 << 60) - (1 << 50), false));
    let large = Validator::new(&graph).check(&rule("(a), (b), (c), (d), (e), (f), (g) => a = b"));
    assert_eq!((large.matches, large.violations, large.is_too_large), (u64::MAX, u64::MAX, true));
}

#[test]
fn weights_and_codes_beyond_a_byte_are_exact() {
    let node = |number: i64| NodeRecord {
        id: number.to_string(),
        properties: [("p".into(), (number % 256).into())].into_iter().collect(),
        ..NodeRecord::default()
    };
    let edge = |(number, to): (usize, usize)| EdgeRecord {
        id: format!("e{number}"),
        from: (number % 300).to_string(),
        to: to.to_string(),
        ..EdgeRecord::default()
    };
    let hubs = [0; 254].into_iter().chain([1; 255]).chain([2; 256]);
    let graph = GraphRecords { nodes: (0..300).map(node).collect(), edges: hubs.enumerate().map(edge).collect() };
    let graph = graph.to_graph().unwrap();
    for text in ["(a)-->(b)-->(c)-->(d) => d.p = 1", "(a)-->(b)<--(c)-->(d) => a.p > 9", "(a), (b) => a.p != b.p"] {
        let mut listed = 0;
        let counted = Validator::new(&graph).with_counting(Counting::Always).check_each(&rule(text), |_| {
            listed += 1;
            std::ops::ControlFlow::Continue(())
        });
        let usual = Validator::new(&graph).check(&rule(text));
        assert_eq!((counted.matches, counted.violations, listed), (usual.matches, usual.violations, usual.violations));
    }
}
