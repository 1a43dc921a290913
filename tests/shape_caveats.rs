//! No answer about shapes says yes to more than it has looked at.

use serde_json::{Value as Json, json};

use crate::shapes::{implies, on_p, with};
use crate::support::root;

const OWL: &str = "@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix dash: <http://datashapes.org/dash#> . ";

/// The constraints that `minimize` drops.
fn dropped(shapes: &str) -> Vec<String> {
    let folder = with(&[("shapes.ttl", shapes)]);
    let answer = folder.ggd("minimize shapes.ttl --format json --evidence why.ron").json();
    assert_eq!(folder.ggd("verify why.ron").status, 0, "{shapes}");
    answer["removed"].as_array().unwrap().iter().map(|drop| drop["constraint"].as_str().unwrap().to_owned()).collect()
}

fn verdict(old: &str, new: &str) -> Json {
    let folder = with(&[("old.ttl", &format!("{OWL}{old}")), ("new.ttl", &format!("{OWL}{new}"))]);
    let ran = folder.ggd("implies old.ttl new.ttl --format json --evidence why.ron");
    assert_eq!(folder.ggd("verify why.ron").status, if ran.status == 3 { 3 } else { 0 }, "{old} {new}");
    ran.json()["verdict"].clone()
}

#[test]
fn each_version_has_its_own_hierarchy() {
    let by_path =
        ":S sh:targetSubjectsOf :p ; sh:property [ sh:path ( rdf:type [ sh:zeroOrOnePath rdfs:subClassOf ] ) ;
        sh:hasValue :B ] .";
    let closed = ":S sh:targetNode :C ; sh:closed true ; sh:ignoredProperties ( rdf:type ) .";
    for (shapes, subclasses, [if_added, if_removed]) in [
        (&*on_p("sh:minCount 1"), ":C rdfs:subClassOf :A .", ["not-implied", "implied"]),
        (&on_p("sh:class :B"), ":C rdfs:subClassOf :B .", ["implied", "not-implied"]),
        (
            &on_p("sh:not [ sh:class :B ]"),
            ":C rdfs:subClassOf :D . :D rdfs:subClassOf :B .",
            ["not-implied", "implied"],
        ),
        (&on_p("sh:minCount 1"), ":C rdfs:subClassOf :A . :A rdfs:subClassOf :C .", ["not-implied", "implied"]),
        (&on_p("sh:class :B"), ":C rdfs:subClassOf :D .", ["implied", "implied"]),
        (by_path, ":C rdfs:subClassOf :B .", ["implied", "not-implied"]),
        (closed, ":C rdfs:subClassOf :B .", ["not-implied", "implied"]),
    ] {
        let changed = format!("{shapes} {subclasses}");
        assert_eq!([implies(shapes, &changed), implies(&changed, shapes)], [if_added, if_removed], "{changed}");
    }
    let shapes = on_p("sh:minCount 1 ; sh:class :B");
    let folder = with(&[("old.ttl", &shapes), ("new.ttl", &format!("{shapes}\n:C rdfs:subClassOf :A ."))]);
    let commands = ["implies old.ttl new.ttl", "implies new.ttl old.ttl --evidence why.ron", "verify why.ron"];
    insta::assert_snapshot!(commands.map(|command| folder.ggd(command).transcript()).join("\n"));
}

#[test]
fn old_evidence_that_united_two_hierarchies_shows_nothing() {
    let path = root().join("fixtures/shape-evidence/v1-united.ron");
    let ran = with(&[]).ggd(&format!("verify '{}'", path.display()));
    assert!(ran.status == 3 && ran.out.contains("ask the question again"), "{}", ran.transcript());
}

#[test]
fn old_proofs_about_bounds_and_patterns_are_made_again_if_their_claim_is_true() {
    let verify = |name: &str| {
        with(&[]).ggd(&format!("verify '{}'", root().join("fixtures/shape-evidence").join(name).display()))
    };
    let ran = verify("v1-bounds.ron");
    assert!(ran.status == 0 && ran.out.contains("new ones were found"), "{}", ran.transcript());
    assert_eq!(verify("v1-underscore.ron").status, 1);
}

#[test]
fn nothing_goes_for_the_sake_of_a_milder_constraint() {
    let pair = |loose: &str, tight: &str| {
        format!(
            "sh:property [ sh:path :p ; sh:maxCount 5 ; sh:severity {loose} ], [ sh:path :p ; sh:maxCount 1 ; sh:severity {tight} ]"
        )
    };
    let on_a = |loose: &str, tight: &str| format!(":S sh:targetClass :A ; {} .", pair(loose, tight));
    assert_eq!(dropped(&on_a("sh:Warning", "sh:Violation")), ["sh:maxCount 5"]);
    assert_eq!(dropped(&on_a(":Fatal", ":Fatal")), ["sh:maxCount 5"]);
    assert_eq!(dropped(&on_a("sh:Violation", "sh:Warning")), [""; 0]);
    assert_eq!(dropped(&on_a(":Fatal", "sh:Violation")), [""; 0]);
    // Within `sh:node`, a result of any severity breaks the shape.
    let nested = format!("{} :N {} .", on_p("sh:node :N"), pair("sh:Violation", "sh:Info"));
    assert_eq!(dropped(&nested), ["sh:maxCount 5"]);
    assert_eq!(dropped(&format!("{nested} :N sh:targetClass :B .")), [""; 0]);
    // A note in a nested shape causes a violation, so a note on all nodes does not replace it.
    let everywhere = ":T sh:targetObjectsOf :p ; sh:nodeKind sh:IRI ; sh:severity sh:Info .";
    let shapes =
        format!("{} :N sh:targetClass :B ; sh:class :C ; sh:severity sh:Info . {everywhere}", on_p("sh:node :N"));
    assert_eq!(dropped(&shapes), [""; 0]);
}

#[test]
fn a_shape_that_a_skipped_part_sees_stays_as_it_is() {
    let shapes = ":Two sh:targetClass :B ; sh:property [ sh:path :q ; sh:minCount 2 ] .
        :One sh:targetClass :B ; sh:property [ sh:path :q ; sh:minCount 1 ] .";
    assert_eq!(dropped(&format!("{shapes} :S sh:targetClass :A ; sh:sparql [ sh:select \"?\" ] .")), ["sh:minCount 1"]);
    for part in [
        "sh:rule [ sh:condition :One ]",
        "sh:target [ sh:filterShape [ sh:node :One ] ]",
        "sh:not [ sh:node :One ; sh:js [] ]",
        "sh:sparql [ sh:select \"GRAPH $shapesGraph { ?s ?p ?o }\" ]",
    ] {
        assert_eq!(dropped(&format!("{shapes} :S sh:targetClass :A ; {part} .")), [""; 0], "{part}");
    }
}

#[test]
fn a_named_shape_that_loses_its_last_constraint_is_still_described() {
    let shapes = format!("{} :N sh:and () . :T sh:targetObjectsOf :p ; sh:node :N .", on_p("sh:nodeKind sh:IRI"));
    let folder = with(&[("shapes.ttl", &shapes)]);
    assert_eq!(folder.ggd("minimize shapes.ttl -o fewer.ttl").status, 0);
    assert_eq!(folder.ggd("check fewer.ttl --strict").status, 0, "{}", folder.read("fewer.ttl"));
}

#[test]
fn a_skipped_part_is_unknown_unless_the_old_shapes_have_it_on_the_same_nodes() {
    let js = "sh:js [ sh:jsFunctionName \"isSound\" ]";
    let on = |class: &str, path: &str| format!(":S sh:targetClass {class} ; sh:property [ sh:path {path} ; {js} ] .");
    let nested = |more: &str| format!("{} :N {js} {more} .", on_p("sh:node :N"));
    let either =
        |first: &str, second: &str| on_p(&format!("sh:or ( [ sh:class :B {first} ] [ sh:class :C {second} ] )"));
    let by_query =
        |count: u8| format!(":S sh:target [ sh:select \"q\" ] ; sh:property [ sh:path :p ; sh:minCount {count} ] .");
    let custom = |query: &str| {
        format!("{} :Even sh:parameter [ sh:path :even ] ; sh:validator [ sh:ask \"{query}\" ] .", on_p(":even true"))
    };
    let with_js = format!("; {js}");
    for (old, new, expected) in [
        (on(":A", ":p"), on(":A", ":p").replace(":S ", ":Renamed "), "implied"),
        (on(":A", ":p"), on(":A", ":p").replace("isSound\"", "isSound\" ; sh:message \"new\""), "implied"),
        (on(":A", ":p"), on(":A", ":p").replace("isSound", "isPerfect"), "unknown"),
        (on(":A", ":p"), on(":A", ":q"), "unknown"),
        (on(":A", ":p"), on(":A, :B", ":p"), "unknown"),
        (on(":A, :B", ":p"), on(":A", ":p"), "implied"),
        (on(":A", ":p"), on(":A", ":p") + " :C rdfs:subClassOf :A .", "unknown"),
        (nested("; sh:class :B"), nested(""), "implied"),
        (either(&with_js, ""), either(&with_js, ""), "implied"),
        (either(&with_js, ""), either("", &with_js), "unknown"),
        (by_query(1), by_query(1), "implied"),
        (by_query(1), by_query(2), "unknown"),
        (custom("a"), custom("a"), "implied"),
        (custom("a"), custom("b"), "unknown"),
        (on_p("dash:stem \"a\""), on_p("dash:stem \"ab\""), "unknown"),
        (on_p("sh:minCount 1"), on_p("sh:minCount 1") + " :O owl:imports :Other .", "unknown"),
        (on_p("sh:minCount 1"), ":B a dash:ShapeClass ; sh:nodeKind sh:IRI .".to_owned(), "unknown"),
    ] {
        assert_eq!(verdict(&old, &new), expected, "{old}\n{new}");
    }
}

#[test]
fn every_report_keeps_the_caveat() {
    let shapes = format!("{OWL}{}\n:O owl:imports :Other .", on_p("dash:singleLine true ; dash:editor :E"));
    let folder = with(&[("shapes.ttl", &shapes), ("data.ttl", ":a a :A ; :p 1 .")]);
    let commands =
        ["validate shapes.ttl data.ttl --format shacl", "sat shapes.ttl --evidence why.ron", "verify why.ron"];
    insta::assert_snapshot!(commands.map(|command| folder.ggd(command).transcript()).join("\n"));
    let skipped = folder.ggd("verify why.ron --format json").json()["skipped"].clone();
    assert_eq!([&skipped[1]["file"], &skipped[1]["line"]], [&json!("shapes.ttl"), &json!(5)]);
    // Which parts are left out follows from the shapes, whatever the evidence says of their places.
    folder.write("why.ron", folder.read("why.ron").replace("set: 0", "set: 1"));
    assert_eq!(folder.ggd("verify why.ron --format json").json()["skipped"].as_array().unwrap().len(), 2);
}

#[test]
fn imports_and_contexts_come_from_the_files_that_are_named() {
    let folder = with(&[
        ("main.ttl", &format!("{OWL}:Main owl:imports :Middle . :M sh:targetClass :A ; sh:nodeKind sh:IRI .")),
        ("middle.ttl", &format!("{OWL}:Middle a owl:Ontology ; owl:imports :Base, :Middle .")),
        ("base.ttl", &on_p("sh:minCount 1")),
        ("data.ttl", ":a a :A ."),
    ]);
    let base = "--map http://example.org/Base=base.ttl";
    for flags in [format!("--shapes middle.ttl {base}"), format!("--map http://example.org/Middle=middle.ttl {base}")] {
        assert_eq!(folder.ggd(&format!("validate main.ttl data.ttl --strict {flags}")).status, 1, "{flags}");
    }
    assert!(folder.ggd("validate main.ttl middle.ttl data.ttl").err.contains("name its file with `--shapes`"));
    assert_eq!(folder.ggd(&format!("sat main.ttl middle.ttl {base} --evidence why.ron --strict")).status, 0);
    assert_eq!(folder.ggd("verify why.ron --format json").json()["skipped"], json!([]));
    folder.ggd(&format!("minimize main.ttl {base} -o base.ttl")).refused("never writes over");
    folder.ggd("check main.ttl --map http://example.org/Base=absent.ttl").refused("cannot read absent.ttl");

    folder.write("context.json", r#"{"@context": {"@vocab": "http://example.org/"}}"#);
    folder.write("data.jsonld", r#"{"@context": "https://example.org/context", "@id": "urn:a", "@type": "A"}"#);
    folder.ggd("validate base.ttl data.jsonld").refused("--map https://example.org/context=FILE");
    assert_eq!(folder.ggd("validate base.ttl data.jsonld --map https://example.org/context=context.json").status, 1);
}

#[test]
fn a_drop_that_rests_on_a_clash_is_vacuous() {
    let shapes = format!("{} :S sh:property [ sh:path :q ; sh:minCount 1 ] .", on_p("sh:minCount 3 ; sh:maxCount 2"));
    let folder = with(&[("shapes.ttl", &shapes), ("meant.ttl", &on_p("sh:maxCount 0 ; sh:nodeKind sh:IRI"))]);
    let ran = folder.ggd("minimize shapes.ttl --format json");
    assert!(ran.json()["removed"][0]["vacuous"] == true && ran.err.contains("sh:maxCount 2"), "{}", ran.transcript());
    folder.ggd("minimize shapes.ttl --strict -o fewer.ttl").refused("these clash");
    assert!(!folder.path("fewer.ttl").exists());
    assert_eq!(folder.ggd("implies shapes.ttl meant.ttl --format json").json()["goals"][0]["vacuous"], true);
    assert_eq!(folder.ggd("minimize meant.ttl --strict").status, 0);
}
