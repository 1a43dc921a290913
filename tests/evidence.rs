//! The checker refuses forged examples and damaged proofs of version 1, and stops at its deadline.

use std::time::Duration;

use ggd_model::{Distances, Items, Rule, RuleSet};
use ggd_reason::{Evidence, Implication, Reasoner, Rejection};

use crate::support::{Folder, root};

fn verify(text: &str) -> Result<(), Rejection> {
    Evidence::from_ron(text, &Distances::default()).unwrap_or_else(|error| panic!("{error}\n{text}")).verify().map(drop)
}

fn ron(rules: &str) -> String {
    ron::to_string(&Items::Rules(rules.parse::<RuleSet>().unwrap())).unwrap()
}

fn witness(version: u32, single_label: bool, rules: &str, example: &str) -> String {
    format!(
        "(version: {version}, single_label: {single_label}, rules: {rules}, question: Satisfiable(witness: {example}))"
    )
}

#[track_caller]
fn assert_rejected(text: &str, cause: &str) {
    let rejection = verify(text).expect_err(text);
    assert!(rejection.cause.contains(cause) && !rejection.timed_out, "{rejection}\n{text}");
}

#[test]
fn what_is_no_graph_is_no_witness() {
    let rules = ron("rule r: (x:A) => (x)-[:r]->();");
    let graph = r#"Graph((nodes: [(id: "a", labels: ["A"], properties: {"k": Number("1")}), (id: "b")],
        edges: [(id: "e", label: Some("r"), from: "a", to: "b"), (id: "f", from: "b", to: "a", properties: {"j": Number("1")})]))"#;
    for version in 1..=3 {
        let forged = |old: &str, new: &str| witness(version, true, &rules, &graph.replacen(old, new, 1));
        verify(&forged("", "")).unwrap();
        assert_rejected(&forged(r#"["A"]"#, r#"["A", "A"]"#), "label `A` twice");
        assert_rejected(&forged(r#"["A"]"#, r#"["A", "B", "A"]"#).replace("true", "false"), "label `A` twice");
        assert_rejected(&forged(r#"["A"]"#, r#"["A", "B"]"#), "two labels");
        assert_rejected(&forged(r#"(id: "b")"#, r#"(id: "b"), (id: "b")"#), "two nodes");
        assert_rejected(&forged(r#"id: "f""#, r#"id: "e""#), "two edges");
        assert_rejected(&forged(r#"to: "b""#, r#"to: "c""#), "no node has");
        assert_rejected(&forged(r#"from: "b""#, r#"from: "e""#), "no node has");
        for key in ["k", "j"] {
            let repeated = forged(&format!("{{\"{key}\""), &format!("{{\"{key}\": Number(\"2\"), \"{key}\""));
            Folder::with(&[("e.ron", repeated)]).ggd("verify e.ron").refused(&format!("the key `{key}` twice"));
        }
    }
}

#[test]
fn what_is_no_relation_is_no_witness() {
    let rules = ron::to_string(&Items::Constraints("fc f: ($x, $y) => {$x} -> {$y};".parse().unwrap())).unwrap();
    let rows =
        |more: &str| witness(1, false, &rules, &format!(r#"Relation((rows: [[Text("a"), Text("b")], {more}]))"#));
    verify(&rows(r#"[Rdf("<a>"), Text("c")]"#)).unwrap();
    assert_rejected(&rows(r#"[Text("a"), Text("b")]"#), "twice");
    assert_rejected(&rows(r#"[Text("a")]"#), "differ in length");
    assert_rejected(&rows(r#"[Rdf("a"), Text("c")]"#), "no IRI");
    assert_rejected(&rows(r#"[Text("a"), Text("c")]"#), "violated");
}

/// Evidence of version 1 that some steps prove a goal.
fn proof(rules: &str, goal: &str, steps: &str) -> String {
    let (rules, goal) = (ron(rules), ron(goal));
    format!(
        "(version: 1, single_label: true, rules: {rules}, question: Implies(goals: {goal}, answers: [Implied(Graph([{steps}]))]))"
    )
}

/// Asserts that evidence is right, and that each change alone makes it wrong for the given cause.
#[track_caller]
fn assert_fragile(text: &str, damages: &[(&str, &str, &str)]) {
    verify(text).unwrap();
    for (old, new, cause) in damages {
        assert!(text.contains(old), "{old} is not in {text}");
        assert_rejected(&text.replacen(old, new, 1), cause);
    }
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(root().join("fixtures/evidence").join(name)).unwrap()
}

#[test]
fn damaged_suppositions_and_claims_are_rejected() {
    let supposed = r#"Lt, Constant(Number("0")))), holds: false)),"#;
    assert_fragile(
        &stored("v1-claims.ron"),
        &[
            (supposed, &supposed.replace("false", "true"), "used but not known"),
            (supposed, &supposed.replace('0', "1"), "used but not known"),
            (
                "Suppose((condition: Test(Compare(Property((var: 0",
                "Suppose((condition: Test(Compare(Property((var: 9",
                "element 9",
            ),
            (r#"Fire("high0", [0])"#, r#"Fire("low0", [0])"#, "is not known"),
            (r#"Fire("known0", [0]),"#, "", "used but not known"),
            (r#"["B0"])]))), [0])"#, r#"["B1"])]))), [0])"#, "the label B1"),
            (r#"["B0"])]))), [0])"#, r#"["B0"])]))), [0, 0])"#, "another number of elements"),
            (r#"["B0"])]))), [0])"#, r#"["B0"])]))), [7])"#, "element 7"),
            (r#"Fire("low0", [0]),"#, "", "the label B0"),
            ("Close(Claimed([0]))", "Close(Claimed([1]))", "not the elements"),
            ("Close(Goal([0]))", "Close(Claimed([0]))", "no target to reach"),
            ("Use([0]),", "", "the label B0"),
            ("Use([0]),", "Use([1]),", "shows no claim"),
            ("Use([0]),", "Use([0]), Use([0]),", "shows no claim"),
            ("Use([0]),", "Use([0, 0]),", "has 1 variables"),
            (r#"Fire("high0", [0])"#, "Use([0])", "shows no claim"),
            ("Close(Goal([0])),", "", "still open"),
        ],
    );
}

#[test]
fn what_a_case_has_made_is_gone_once_it_is_closed() {
    let steps = r#"Start([0]),
        Claim((name: "c", source: (nodes: [(var: "x")]), target: Some((nodes: [(var: "y", labels: ["B"])]))), [0]),
        Fire("r", [0, 1]), Close(Claimed([0, 1])), Use([0, 2]), Close(Goal([0, 2]))"#;
    assert_fragile(
        &proof("rule r: (x:A) => (y:B);", "rule g: (x:A) => (y:B);", steps),
        &[("Goal([0, 2])", "Goal([0, 1])", "element 1"), ("Use([0, 2])", "Use([0, 0])", "is not new")],
    );
}

#[test]
fn damaged_endings_about_elements_are_rejected() {
    let steps = r#"Start([0, 1]), Suppose((condition: Same(0, 1), holds: true)), Close(Labels(0, "A", "B")),
        Fire("one", [0, 1]), Close(Identity(0, 1))"#;
    assert_fragile(
        &proof("rule one: (x:A), (y:B) => x = y;", "rule g: (x:A), (y:B) => false;", steps),
        &[
            ("single_label: true", "single_label: false", "do not conflict"),
            ("Same(0, 1), holds: true", "Same(0, 1), holds: false", "do not conflict"),
            ("Same(0, 1), holds", "Distinct(0, 1), holds", "do not conflict"),
            (r#"Labels(0, "A", "B")"#, r#"Labels(0, "A", "A")"#, "do not conflict"),
            (r#"Labels(0, "A", "B")"#, r#"Labels(0, "A", "C")"#, "do not conflict"),
            (r#"Labels(0, "A", "B")"#, "Identity(0, 1)", "both one and two"),
            (r#"Fire("one", [0, 1]),"#, "", "both one and two"),
        ],
    );
}

#[test]
fn damaged_refutations_of_values_are_rejected() {
    let no_conflict = "do not conflict as claimed";
    assert_fragile(
        &stored("v1-claims.ron"),
        &[
            ("[Cases(1), Cases(2),", "[Cases(1), Cases(1),", no_conflict),
            ("[Cases(1), Cases(2),", "[Cases(1), Cases(3),", "names no fact"),
            ("[Cases(1), Cases(2),", "[Plain, Cases(2),", no_conflict),
            ("Plain, Plain]", "Plain]", "is not refuted"),
            ("Plain, Plain]", "Plain, Plain, Plain]", "goes on after"),
            (r#"(value: "0", strict: true)"#, r#"(value: "-1", strict: true)"#, no_conflict),
            (
                r#"Cycle([Difference(Constant(Number("0")), Property((var: 0, key: "k0")), (value: "0", strict: false)), "#,
                "Cycle([",
                no_conflict,
            ),
        ],
    );
    let last_hop = r#", (from: Property((var: 0, key: "text")), to: Constant(Text("sitting")), by: Some(Near("edit", Property((var: 0, key: "text")), Constant(Text("sitting")), (value: "1", strict: false))))"#;
    let detour = stored("v1-text-laws.ron");
    assert_fragile(
        &detour,
        &[
            (last_hop, "", no_conflict),
            (r#"Detour(distance: "edit""#, r#"Detour(distance: "jaccard""#, no_conflict),
            (r#"apart: (from: Constant(Text("kitten"))"#, r#"apart: (from: Constant(Text("other"))"#, no_conflict),
            (r#"(value: "1", strict: false)"#, r#"(value: "0", strict: false)"#, no_conflict),
        ],
    );
    assert_rejected(&detour.replace("sitting", "sittin"), no_conflict);
}

#[test]
fn a_damaged_fork_is_rejected() {
    let property = r#"Property((var: 0, key: "p"))"#;
    let differs =
        |truth| format!("(condition: Test(Compare({property}, Eq, Constant(Boolean({truth})))), holds: false)");
    let (first, second) = (differs(true), differs(false));
    let is_boolean = r#"(condition: Test(Is((var: 0, key: "p"), Some(Boolean))), holds: true)"#;
    // Each branch of the fork clashes, in whichever case of the two facts.
    let cases = "Cases(1), Cases(2), Plain, Plain, Cases(2), Plain, Plain";
    let steps = format!(
        r#"Start([0]), Suppose({first}), Suppose({second}),
        Close(Values([{is_boolean}, {first}, {second}], [Fork(Truth({property})), {cases}, {cases}, Plain])),
        Close(Denied("no", [0])), Close(Denied("yes", [0]))"#
    );
    let rules = "rule yes: (x) where x.p = true => false; rule no: (x) where x.p = false => false;";
    assert_fragile(
        &proof(rules, "rule g: (x) where x.p is boolean => false;", &steps),
        &[
            (r#"Truth(Property((var: 0, key: "p")"#, r#"Truth(Property((var: 0, key: "q")"#, "do not conflict"),
            ("Fork(Truth(", "Fork(Presence(", "do not conflict"),
            (", Plain])", "])", "is not refuted"),
            (r#"Denied("no""#, r#"Denied("yes""#, "is not known"),
        ],
    );
}

#[test]
fn a_check_without_time_gives_no_verdict() {
    for entry in root().join("fixtures/evidence").read_dir().unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let evidence = Evidence::from_ron(&text, &Distances::default()).unwrap();
        assert!(evidence.verify_within(Duration::ZERO).unwrap_err().timed_out, "{text}");
    }
    let rules: RuleSet = "rule r: (x:A) => (x:B);".parse().unwrap();
    let reasoner = Reasoner::new(&rules).with_timeout(Duration::ZERO);
    for goal in ["rule g: (x:A) => (x:B);", "rule g: (x:A) => (x:C);"] {
        assert!(matches!(reasoner.implies(&goal.parse::<Rule>().unwrap()), Implication::Unknown(_)), "{goal}");
    }
}

#[test]
fn a_reason_that_was_cut_short_states_nothing_false() {
    let nodes = Vec::from_iter((0..100).map(|id| ggd_model::NodeRecord { id: id.to_string(), ..Default::default() }));
    let graph = ggd_model::GraphRecords { nodes, edges: Vec::new() }.to_graph().unwrap();
    let validator = ggd_match::Validator::new(&graph).with_timeout(Duration::ZERO);
    let reason = |target: &str| {
        let rule: Rule = format!("rule r: (x) => {target};").parse().unwrap();
        validator.explain(&rule, vec![0]).reason.to_string()
    };
    let too_many = reason("count { (a), (b) } <= 5");
    assert!(too_many.ends_with(" or more, not <= 5"), "{too_many}");
    let (all, slow) = ("count { (a), (b) } ", "count { (a), (b) } > 20000");
    for target in [format!("{all} = 9000"), format!("{slow} and x.p = 1"), format!("not ({slow} or {all} > 1)")] {
        assert_eq!(reason(&target), "the time limit was hit before the reason was found", "{target}");
    }
    assert_eq!(reason("x.p = 1"), "x.p is missing");
}
