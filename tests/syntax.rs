//! The language: what prints parses back, and what is wrong is pointed at.

use ggd_model::{ConstraintSet, Distances, Rule, RuleSet, Test};

use crate::support::random::Random;
use crate::support::{Folder, reference, utf16};

#[test]
fn printing_ron_and_layout_keep_the_meaning() {
    for seed in 0..1600 {
        let mut random = if seed < 400 { Random::new } else { Random::with_formulas }(seed, true);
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
        "rule r: (not)-->(or), (count), (exists) where not.or = or.not and not != count => not not.id = exists.length;",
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
fn cypher_and_sql_spellings_mean_what_they_say() {
    for (typed, meant) in [
        (
            "MATCH (a:A) WHERE a.p >= 0 && !(a.p == 2 || a.p == 1) => a:B",
            "(a:A) where a.p >= 0 and not (a.p = 2 or a.p = 1) => (a:B)",
        ),
        ("(a) => a.p BETWEEN 1 AND 5", "(a) => 1 <= a.p <= 5"),
        ("(a) => a.p NOT IN (1, 2)", "(a) => a.p not in [1, 2]"),
        ("(a) => a.t LIKE 'a%'", "(a) => a.t starts with 'a'"),
        ("(a) => a.t LIKE '_b%'", "(a) => a.t =~ '.b.*'"),
        ("(a) => a:A|B || a.p = 1", "(a) => (a:A) or (a:B) or a.p = 1"),
        ("(a)--(b) => (a)-[:r*1..]->(b)", "(a)-[]-(b) => (a)-[:r*]->(b)"),
    ] {
        let [typed, meant] = [typed, meant].map(|text| format!("rule r: {text};").parse::<Rule>().unwrap());
        for graph in (0..200).map(|seed| Random::new(seed, true).graph(4, 6)) {
            assert_eq!(reference::count(&typed, &graph), reference::count(&meant, &graph), "{typed}");
        }
    }
}

#[test]
fn plain_spellings_read_and_format_as_their_long_forms() {
    for (typed, meant) in [
        ("a.p is true and a.q is not false", "a.p = true and not a.q = false"),
        ("a.d >= DATE '2020-01-01'", "a.d >= date('2020-01-01')"),
        ("a:A|B", "(a:A) or (a:B)"),
        ("2 > count { (a)-->() }", "count { (a)-->() } < 2"),
        ("1 <= count { (a)--() } < 3", "count { (a)--() } >= 1 and count { (a)--() } < 3"),
        ("count { (a)-->(b) } between 1 and 2", "count { (a)-->(b) } >= 1 and count { (a)-->(b) } <= 2"),
        ("count { (a)-->() } not between 1 and 2", "count { (a)-->() } < 1 or count { (a)-->() } > 2"),
        ("a.p = a.q --3", "a.p = a.q + 3"),
    ] {
        let [text, meant] = [typed, meant].map(|text| format!("rule r: (a) => {text};\n"));
        assert_eq!(text.parse::<Rule>().unwrap().to_string(), meant.parse::<Rule>().unwrap().to_string());
        assert_eq!(ggd_model::format(&text, &Distances::default()).unwrap(), text.replace("--3", "- -3"));
    }
}

#[test]
fn habits_from_other_languages_are_told_what_to_write() {
    let advice = [
        r#"=> a.t =~ "\d""#,
        "=> a.p is not integer",
        "=> a.d <= a.e + 1 month",
        "=> a.d <= a.e + interval '30 days'",
        "=> a.d <= now()",
        "where not a.wild => false",
        "where a.p => 3 => false",
        "=> exists(a.p)",
        "=> count((a)-->()) > 1",
        "=> size(a.t) > 1",
        "=> sum(a.p) <= a.cap",
        "=> count { distinct (a)-->(b) } <= 1",
        "=> sum { match (a)-->(b) } <= 1",
        "=> 'x' in a.tags",
        "=> a.t in a.tags",
        "=> a.tags = ['x']",
        "=> a:A:B|C",
        "=> a.t !~ 'x'",
        "=> a.p in [1, null]",
        "=> a.p not in [1, null]",
        "-- all of them\n=> false",
        "=> a.p = 1 -- one\n",
        "=> false; -- none\nrule s: (a) => false",
        "--[:r]->(b) => false",
    ]
    .map(|rest| {
        let error = format!("rule r: (a) {rest};").parse::<RuleSet>().unwrap_err();
        format!("{rest:?}\n  {}\n  {}", error.message, error.help.as_deref().unwrap_or("no help"))
    });
    insta::assert_snapshot!(advice.join("\n"));
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    let warnings = |rest: &str| {
        let folder = Folder::with(&[("r.ggd", format!("// A rule\nrule r: (a:A), (b:B)\n  {rest};"))]);
        let read = ggd_io::read_rules(&[folder.path("r.ggd")], &Distances::default()).unwrap();
        read.warnings.into_iter().map(|warning| warning.message).collect::<Vec<_>>()
    };
    let (reused, cased) = ("`p` is a new variable, since the earlier", "`A` is a new variable, since names keep");
    for (rest, start) in [
        ("=> (a)-[:in]->(p) and (p:Zone)", reused),
        ("=> (a)-[:in]->(p) and (p)-[:near]->(b)", reused),
        ("=> not (a)-[:in]->(p) or (p:Zone)", reused),
        ("=> exists { (a)-[:in]->(p) } and exists { (p:Zone) }", reused),
        ("=> ((a)-[:in]->(p) or a.p = 1) and (b)-[:in]->(p)", reused),
        ("where (a)-[:in]->(p) => (p:Zone)", reused),
        ("where exists { (a)-[:in]->(p) } => (b)-[:in]->(p)", reused),
        ("=> (A:Lion)", cased),
        ("=> (A:Lion) or a.p = 1", cased),
        ("=> count { (A)-->() } between 1 and 2", cased),
        (r"=> a.t =~ 'NL-\\d+'", r"single quotes have no escapes, so `\\d` matches"),
    ] {
        let found = warnings(rest);
        assert!(matches!(&found[..], [one] if one.starts_with(&format!("on line 3, {start}"))), "{rest}: {found:?}");
    }
    for rest in [
        "=> exists { (a)-[:r]->(v) where v.p = 1 } and exists { (a)-[:s]->(v) where v.p = 2 }",
        "where exists { (a)-[:r]->(v) } => count { (v:V) where v.p = a.p } <= 1",
        "=> (a)-[:r]->(v) or (a)-[:s]->(v)",
        "where not (a)-[:has]->(m:Mail) => (a)-[:has]->(m:Mail)",
        "=> 1 <= count { (a)-->(v) } <= 2",
        "=> (a)-[:in]->(p) where (p:Zone)",
        "=> (a)-[A]->(b)",
        r#"=> a.t =~ 'NL-\d+' or a.t =~ "NL-\\d+" or a.t =~ '\w:\\d' or a.t =~ '[\\/]' or a.t contains '\\d'"#,
    ] {
        assert_eq!(warnings(rest), [""; 0], "{rest}");
    }
}

#[test]
fn a_reason_says_what_it_speaks_of_and_cuts_long_texts() {
    let graph = format!(
        r#"{{"nodes": [{{"id": "a", "labels": ["A"], "properties": {{"t": "{}"}}}}, {{"id": "b"}}],
            "edges": [{{"label": "eats", "from": "a", "to": "b"}}]}}"#,
        "x".repeat(2001)
    );
    let report = |target: &str| {
        let files = [("r.ggd", &format!("rule r: (a:A) => {target};")), ("g.json", &graph)];
        Folder::with(&files).ggd("validate r.ggd g.json").transcript()
    };
    for (target, reason) in [
        ("(a)-[:eats]->(p) where id(p) = 'c'", r#"there is no (a)-[:eats]->(p) where id(p) = "c""#),
        ("(a)-[:eats {kg: 3}]->()", "there is no (a)-[_1:eats]->() where _1.kg = 3"),
        ("length(a.t) <= 2000 or a.t = 'y'", "... of 2001 characters"),
    ] {
        let report = report(target);
        assert!(report.contains(reason) && report.matches(&"x".repeat(2001)).count() <= 1, "{report}");
    }
}

#[test]
fn annotations_stay_through_every_command() {
    let text = "@confidence(0.9) @message(\"a // b\")\nrule r: (x:A) where x.p > 1 and x.p > 0 => x.t =~ 'a//b';\n";
    let folder = Folder::with(&[("r.ggd", text), ("A.csv", "id,p,t\n1,2,c\n")]);
    assert_eq!(folder.ggd("convert r.ggd -o r.ron").status, 0);
    for command in
        ["convert r.ron --to ggd", "fmt r.ggd", "minimize r.ggd", "minimize r.ron --deep", "minimize r.ggd --deep"]
    {
        let out = folder.ggd(command).out;
        assert_eq!(out.matches("//").count(), 2, "{command}: {out}");
        assert_eq!(out.parse::<Rule>().unwrap().annotations().count(), 2, "{command}");
    }
    assert!(folder.ggd("validate r.ggd A.csv").out.contains("\n  a // b\n"));
    assert_eq!(folder.ggd("validate r.ggd A.csv --format json").json()["rules"][0]["annotations"]["message"], "a // b");
}

#[test]
fn a_form_that_an_engine_lacks_is_refused_by_name() {
    let folder = Folder::with(&[("r.ggd", "rule loops: (t:T)-[:needs*]->(t) => false;")]);
    for command in ["convert r.ggd --to smtlib", "convert r.ggd --to cypher-kuzu", "sql r.ggd --dialect spark"] {
        folder.ggd(command).refused("`loops`");
    }
}

#[test]
fn an_old_program_never_sees_a_weaker_rule() {
    for source in
        ["(a)-[:r|s]->(b)", "(a)-[:r]-(b)", "(a)-[:r*]->(b)", "(a) where a.p is null", "(a) where id(a) = 'u'"]
    {
        let rule: Rule = format!("rule r: {source} => false;").parse().unwrap();
        let is_known =
            |test: &Test<_>| matches!(test, Test::Compare(..) | Test::Distance(..) | Test::In(..) | Test::Is(..));
        assert!(!rule.source().conditions.iter().filter_map(|own| own.test()).all(is_known), "{rule}");
        assert_eq!(Rule::new(rule.draft()).unwrap(), rule);
    }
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
        "rule r: (a)-[:x*3..1]->(b) => false;",
        "rule r: (a) => a.price * $amount = a.total;",
        "rule r: (a) => a.x =~ '(a';",
        "rule r: (a) => size(a.x) > 3;",
        "rule r: (a) => exists { (a)-->(b) } and b.x = 1;",
        "rule r: (a)-[e:x*]->(b) => false;",
        "rule r: (a)-[e]->(b) => id(e) = 'u';",
        "@a(1) @a(2) rule r: (a) => false;",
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
