//! The language: what prints parses back, and what is wrong is pointed at.

use ggd_model::{ConstraintSet, Distances, Rule, RuleSet};

use crate::support::random::Random;
use crate::support::{Folder, reference, utf16};

#[test]
fn printing_ron_and_layout_keep_the_meaning() {
    for seed in 0..400 {
        let mut random = Random::new(seed, true);
        let (rules, graph) = (random.rules(3), random.graph(4, 6));
        let neat = ggd_model::format(&rules.to_string(), &Distances::default()).unwrap();
        assert_eq!(ggd_model::format(&neat, &Distances::default()).unwrap(), neat);
        for read in
            [rules.to_string().parse().unwrap(), RuleSet::from_ron(&rules.to_ron()).unwrap(), neat.parse().unwrap()]
        {
            assert_eq!(read, rules);
            assert!(
                read.iter().zip(rules.iter()).all(|(a, b)| reference::count(a, &graph) == reference::count(b, &graph)),
                "{rules}"
            );
        }
    }
}

#[test]
fn odd_names_and_keywords_as_names_round_trip() {
    for text in [
        "rule rule: (where:date)-[and:in]->(date:text) where date.date = where.in and where != date => where.is is text;",
        "rule `a b`: (`true`:`x``y`)-->(größe:日本) where `true`.`1` = \"\\\"\\n\\u0000é\" => false;",
        "rule r: (_1)-->(_1), (), (x) where x.p in [-1.5, true, date(\"2020-01-01T01:02:03.5Z\")] => false = x.q;",
    ] {
        let rule: Rule = text.parse().unwrap();
        assert_eq!(rule.to_string(), text);
        assert_eq!(rule.to_string().parse::<Rule>().unwrap().vars().len(), rule.vars().len());
    }
    let text = "prefix ex: <http://x/>; fc a: ($x, ex:p, \"s\"@EN), (1.50, \"a b\", \"2\"^^ex:t) => {} -> {$x}; egc b: ($x, k, \"k\") => $x = <u:v>;";
    let constraints: ConstraintSet = text.parse().unwrap();
    insta::assert_snapshot!(constraints, @r#"
    fc a: ($x, <http://x/p>, "s"@en), (1.50, "a b", "2"^^<http://x/t>) => {} -> {$x};
    egc b: ($x, k, k) => $x = <u:v>;
    "#);
    assert_eq!(constraints.to_string().parse::<ConstraintSet>().unwrap(), constraints);
    assert_eq!(ConstraintSet::from_ron(&constraints.to_ron()).unwrap(), constraints);
}

#[test]
fn errors_point_at_their_cause() {
    let faults = [
        "rule r: (person) => persn.age > 1;",
        "rule r: (a) where b.x = 1 => (b);",
        "rule r: (a)-[a]->(b) => false;",
        "rule r: (a) => jacard(a.x, a.y) <= 1;",
        "rule r: (a) => edit(a.x, 3) <= 1;",
        "rule r: (a) => a.x < \"m\";",
        "rule r: (a) => false;\n\nrule r: (b) => false;",
        "rule r: (a)-[:x]-(b) => false;",
        "rule r: (a) => a.x = 'm';",
        "rule r: (a) => a.x = date(\"2021-02-29\");",
        "rule r: (a) => a.x = open;",
        "rule r: (a) => (a:B)",
        "fc a: ($x, $y) => {$x} -> {$y};\nfc b: ($x, $y, $z) => {$x} -> {$y};",
        "fc a: ($x, $y) => {$x} -> {$z};",
        "fc a: ($x, ex:p) => {} -> {$x};",
        "fc a: ($x) => {} -> {$x};\nrule r: (a) => false;",
    ];
    let transcripts: Vec<String> =
        faults.iter().map(|text| Folder::with(&[("bad.ggd", text)]).ggd("check bad.ggd").transcript()).collect();
    assert!(transcripts.iter().all(|transcript| transcript.ends_with("status 2")));
    insta::assert_snapshot!(transcripts.join("\n\n"));
}

#[test]
fn a_mark_utf16_and_crlf_read_as_a_clean_file_does() {
    let text = "// für alle\nrule größe: (a:Maß) // so\n  => a.x = \"é\";\n";
    let read = |bytes: Vec<u8>| Folder::with(&[("rules.ggd", bytes)]).ggd("convert rules.ggd --to ron").out;
    let big_endian: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [
        format!("\u{feff}{text}").into(),
        utf16(text),
        big_endian,
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
    ] {
        assert_eq!(read(bytes), text.parse::<RuleSet>().unwrap().to_ron());
    }
}

#[test]
fn a_ron_rule_without_a_target_is_no_denial() {
    let error = RuleSet::from_ron("[(name: \"r\", source: (nodes: [(var: \"x\")]))]").unwrap_err();
    assert!(error.message.contains("target"), "{error}");
}
