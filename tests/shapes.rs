//! The commands on SHACL shapes.

use serde_json::{Value as Json, json};

use crate::support::shapes::PREFIXES;
use crate::support::{Folder, root};

/// Files in Turtle. The prefixes take their first three lines.
pub fn with(files: &[(&str, &str)]) -> Folder {
    Folder::with(&Vec::from_iter(files.iter().map(|(name, text)| (*name, format!("{PREFIXES}{text}")))))
}

fn library() -> Folder {
    let folder = Folder::with::<&str>(&[]);
    assert_eq!(folder.shell(&format!("cp '{}'/* .", root().join("fixtures/shapes").display())).status, 0);
    folder
}

pub fn on_p(constraints: &str) -> String {
    format!(":S sh:targetClass :A ; sh:property [ sh:path :p ; {constraints} ] .")
}

pub fn implies(old: &str, new: &str) -> Json {
    let folder = with(&[("old.ttl", old), ("new.ttl", new)]);
    let answer = folder.ggd("implies old.ttl new.ttl --format json --evidence why.ron").json();
    assert_eq!(folder.ggd("verify why.ron --rules old.ttl").status, 0, "{old} {new} {answer}");
    answer["verdict"].clone()
}

fn violations(shapes: &str, data: &str) -> Json {
    with(&[("shapes.ttl", shapes), ("data.ttl", data)]).ggd("validate shapes.ttl data.ttl --format json").json()["violations"].clone()
}

#[test]
fn reports_speak_of_shapes() {
    let commands = [
        "sat library-1.ttl",
        "sat draft.ttl",
        "equiv library-1.ttl library-2.ttl --explain",
        "minimize library-1.ttl",
        "validate library-1.ttl catalogue.ttl --format shacl",
        "validate library-1.ttl catalogue.ttl --violations - --examples 0",
        "convert library-2.ttl --to ggd",
    ];
    insta::assert_snapshot!(
        commands.map(|own| format!("$ ggd {own}\n{}", library().ggd(own).transcript())).join("\n\n")
    );
}

#[test]
fn what_is_not_core_or_ill_formed_is_listed_and_the_rest_counts() {
    let shapes = ":S sh:targetClass :A ; sh:sparql [ sh:select \"\" ] ; sh:target [] ; sh:minCount 1 ; :even true ;
        sh:property :absent, [ sh:path \"p\" ], [ sh:path :p ; sh:pattern \"(?=a)\" ; sh:maxCount \"one\" ; sh:minCount 1 ] ;
        sh:nodeKind :IRI ; sh:in :noList ; sh:targetNode [] .
        :Even a sh:ConstraintComponent ; sh:parameter [ sh:path :even ] .";
    let folder = with(&[("shapes.ttl", shapes), ("data.ttl", ":a a :A .")]);
    let ran = folder.ggd("validate shapes.ttl data.ttl --format json");
    let skipped = ran.json()["skipped"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| format!("{} {}\n", own["line"], own["reason"]))
        .collect::<String>();
    insta::assert_snapshot!(skipped + &folder.ggd("validate shapes.ttl data.ttl").transcript());
    folder.ggd("validate shapes.ttl data.ttl --strict").refused("`--strict` allows none");
}

#[test]
fn leaving_a_part_out_never_refuses_more_or_drops_more() {
    let partial = "[ sh:datatype xsd:string ; sh:pattern \"^(?!x)\" ]";
    assert_eq!(violations(&on_p(&format!("sh:not {partial}")), ":a a :A ; :p \"xa\" ."), 0);
    let folder = with(&[("shapes.ttl", &on_p(&format!("sh:datatype xsd:string ; sh:node {partial}")))]);
    assert!(folder.ggd("minimize shapes.ttl").out.contains("(?!x)"));
    assert_eq!(folder.ggd("implies shapes.ttl shapes.ttl --strict").status, 0);
    folder.write("whole.ttl", format!("{PREFIXES}{}", on_p("sh:datatype xsd:string")));
    folder.ggd("implies whole.ttl shapes.ttl --strict").refused("`--strict` allows none");
    folder.write("typo.ttl", "<urn:s> <https://www.w3.org/ns/shacl#targetClass> <urn:c> .");
    folder.ggd("check typo.ttl").refused("has no `https`");
}

#[test]
fn terms_compare_as_in_rdf() {
    for (old, new, is_implied) in [
        ("sh:datatype xsd:byte", "sh:maxInclusive 127", true),
        ("sh:datatype xsd:byte", "sh:maxInclusive 126", false),
        ("sh:datatype xsd:double", "sh:or ( [ sh:minInclusive 0 ] [ sh:maxInclusive 0 ] )", false),
        ("sh:datatype xsd:decimal", "sh:or ( [ sh:minInclusive 0 ] [ sh:maxInclusive 0 ] )", true),
        ("sh:datatype xsd:boolean", "sh:maxCount 4", true),
        ("sh:datatype xsd:boolean", "sh:in ( true false )", false),
        ("sh:datatype xsd:integer ; sh:minInclusive 1 ; sh:maxInclusive 1", "sh:maxCount 1", false),
        ("sh:in ( \"ab\" \"cd\" )", "sh:maxLength 2", true),
        ("sh:in ( 1 2 )", "sh:maxExclusive 3", true),
        ("sh:minInclusive 1", "sh:nodeKind sh:Literal", true),
        ("sh:class :B", "sh:nodeKind sh:BlankNodeOrIRI", true),
        ("sh:minLength 0", "sh:nodeKind sh:IRIOrLiteral", true),
        ("sh:nodeKind sh:IRI", "sh:pattern \":\"", true),
        ("sh:datatype xsd:date", "sh:minLength 10", true),
        ("sh:datatype xsd:date", "sh:maxLength 10", false),
        ("sh:minExclusive \"2020-01-01\"^^xsd:date", "sh:minInclusive \"2020-01-02\"^^xsd:date", false),
        (
            "sh:minInclusive \"2020-01-02T00:00:00\"^^xsd:dateTime",
            "sh:minInclusive \"2020-01-01T23:00:00Z\"^^xsd:dateTime",
            false,
        ),
        ("sh:minInclusive \"b\"", "sh:minExclusive \"az\"", true),
        ("sh:languageIn ( \"en-GB\" )", "sh:languageIn ( \"en\" )", true),
        ("sh:languageIn ( \"en\" )", "sh:datatype rdf:langString", true),
        ("sh:maxCount 1", "sh:uniqueLang true", true),
        ("sh:maxInclusive \"13:00:00+02:00\"^^xsd:time", "sh:maxInclusive \"12:00:00Z\"^^xsd:time", true),
        ("sh:datatype xsd:decimal ; sh:pattern \"^[0-9]+[.][0-9]{2}$\" ; sh:minExclusive 0", "sh:maxCount 0", false),
        ("sh:datatype xsd:integer ; sh:pattern \"^[0-9]{4}$\" ; sh:minInclusive 7", "sh:minInclusive 1000", false),
    ] {
        assert_eq!(
            implies(&on_p(old), &on_p(new)),
            if is_implied { "implied" } else { "not-implied" },
            "{old} => {new}"
        );
    }
}

#[test]
fn recursive_shapes_are_compared_by_coinduction() {
    let person = |more: &str| format!(":P sh:targetClass :A ; sh:property [ sh:path :knows ; sh:node :P ] {more} .");
    let (named, renamed) = (
        person("; sh:property [ sh:path :name ; sh:minCount 2 ]"),
        person("; sh:property [ sh:path :name ; sh:minCount 1 ]"),
    );
    assert_eq!(implies(&named, &renamed), "implied");
    assert_eq!(implies(&named, &renamed.replace(":P ", ":Q ")), "implied");
    let answer =
        with(&[("old.ttl", &renamed), ("new.ttl", &named)]).ggd("implies old.ttl new.ttl --format json").json();
    assert_eq!([&answer["goals"][0]["verdict"], &answer["goals"][1]["verdict"]], ["not-implied"; 2]);
    // A node that meets itself again is not blamed twice.
    assert_eq!(violations(&renamed, ":a a :A ; :knows :a ."), 1);
    let chain: String = (0..20_000).map(|at| format!(":n{at} a :A ; :name 1 ; :knows :n{} .\n", at + 1)).collect();
    assert_eq!(violations(&renamed, &chain), 20_000);
}

#[test]
fn large_and_deep_shapes_stay_within_the_limits_of_rules() {
    let classes = |count: usize| (0..count).map(|at| format!("[ sh:class :C{at} ] ")).collect::<String>();
    let doubling: String = (0..60).map(|at| format!(":D{at} sh:and ( :D{0} [ sh:node :D{0} ] ) .\n", at + 1)).collect();
    let nested = format!("{} sh:class :C7 {}", "sh:not [ ".repeat(200), "] ".repeat(200));
    for shapes in [
        on_p(&format!("sh:or ( {} )", classes(3000))),
        on_p(&format!("sh:xone ( {} )", classes(60))),
        format!("{} {doubling} :D60 sh:class :C7 .", on_p("sh:node :D0")),
        on_p(&nested),
    ] {
        assert_eq!(violations(&shapes, ":a a :A ; :p :b, :c . :b a :C7 ."), 1);
        assert_eq!(with(&[("shapes.ttl", &shapes)]).ggd("check shapes.ttl").status, 0);
    }
    let folder = with(&[("shapes.ttl", &on_p(&format!("sh:xone ( {} )", classes(500))))]);
    folder.ggd("check shapes.ttl").refused("shapes.ttl, line 4: this constraint is too large");
}

#[test]
fn iris_with_one_local_name_stay_apart() {
    let data =
        ":a a :A ; <http://other.example/p> 1 ; <http://other.example/datatype> 1 . :b a <http://other.example/A> .";
    assert_eq!(violations(&on_p("sh:minCount 1 ; sh:datatype xsd:string"), data), 1);
    let folder = with(&[("shapes.ttl", &on_p("sh:minCount 1 ; sh:datatype xsd:string")), ("data.ttl", data)]);
    for flag in ["--rdf-terms", "--literal-nodes"] {
        let ran =
            folder.shell(&format!("ggd convert shapes.ttl --to ggd | ggd validate - data.ttl {flag} --format json"));
        assert_eq!(ran.json()["rules"][0]["violations"], 1);
    }
}

#[test]
fn subclass_triples_count_in_validation_only_in_the_data() {
    let folder = with(&[
        ("shapes.ttl", &format!("{} :B rdfs:subClassOf :A .", on_p("sh:minCount 1"))),
        ("data.ttl", ":b a :B ."),
    ]);
    let ran = folder.ggd("validate shapes.ttl data.ttl");
    assert!(ran.status == 0 && ran.err.contains("there would be 1 result"), "{}", ran.transcript());
    assert_eq!(folder.ggd("validate shapes.ttl data.ttl shapes.ttl").status, 1);
}

#[test]
fn classes_that_are_possible_alone_can_clash_in_a_named_node() {
    let shapes = ":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:hasValue :x ; sh:class :C ] .
        :T sh:targetClass :B ; sh:property [ sh:path :p ; sh:hasValue :x ; sh:not [ sh:class :C ] ] .
        :U sh:targetClass :D .";
    let folder = with(&[("shapes.ttl", shapes), ("never.ttl", ":S sh:targetNode 1 ; sh:nodeKind sh:IRI .")]);
    let answer = folder.ggd("sat shapes.ttl --format json --evidence why.ron").json();
    assert_eq!(answer["classes"], json!(["http://example.org/A", "http://example.org/B"]));
    assert_eq!(folder.ggd("verify why.ron").status, 0);
    insta::assert_snapshot!(
        ["shapes", "never"].map(|name| folder.ggd(&format!("check {name}.ttl")).transcript()).join("\n")
    );
}

#[test]
fn evidence_about_shapes_keeps_opening_and_wrong_evidence_is_rejected() {
    let folder = library();
    for name in ["sat", "unsat", "equiv", "minimize"] {
        let ran = folder
            .ggd(&format!("verify '{}'", root().join(format!("fixtures/shape-evidence/v1-{name}.ron")).display()));
        assert_eq!(ran.status, 0, "{}", ran.transcript());
    }
    for (command, old, new) in [
        ("sat library-1.ttl", "lib:name", "lib:nick"),
        ("sat draft.ttl", "shacl#IRI", "shacl#Literal"),
        ("implies library-1.ttl library-2.ttl", "lib:pages 1, 2", "lib:pages 1"),
        ("implies library-1.ttl library-2.ttl", "shacl#minExclusive", "shacl#maxExclusive"),
        ("minimize library-1.ttl", "rdf-schema#subClassOf", "rdf-schema#seeAlso"),
    ] {
        folder.ggd(&format!("{command} --evidence why.ron"));
        assert_eq!(folder.ggd("verify why.ron --rules library-2.ttl").status, 1);
        folder.write("why.ron", folder.read("why.ron").replace(old, new));
        assert_eq!(folder.ggd("verify why.ron").status, 1, "{command}: {old}");
    }
    folder.write("why.ron", folder.read("why.ron").replacen("version: 2", "version: 9", 1));
    folder.ggd("verify why.ron").refused("format version 9");
}

#[test]
fn sarif_has_each_finding_at_its_line() {
    let folder = library();
    folder.write("my rules.ggd", "rule a: (x:A) => false;\n\nrule b: (x:A) => (x:B);\nrule c: (x:C) => x.n > 1;");
    folder.write("goals.ggd", "\nrule g: (x:C) => x.n > 2;");
    folder.write("C.csv", "id,n\nc1,0\n");
    let commands = [
        "check draft.ttl",
        "implies library-1.ttl library-2.ttl",
        "validate library-1.ttl catalogue.ttl",
        "check 'my rules.ggd'",
        "implies 'my rules.ggd' goals.ggd",
        "validate 'my rules.ggd' C.csv",
    ];
    let results = commands.map(|command| {
        let ran = folder.ggd(&format!("{command} --format sarif"));
        let (log, mut lines) = (ran.json(), format!("{command}: status {}\n", ran.status));
        for result in log["runs"][0]["results"].as_array().unwrap() {
            let (place, rule) =
                (&result["locations"][0]["physicalLocation"], result["ruleIndex"].as_u64().unwrap() as usize);
            assert_eq!(log["runs"][0]["tool"]["driver"]["rules"][rule]["id"], result["ruleId"]);
            let (file, line) = (&place["artifactLocation"]["uri"], &place["region"]["startLine"]);
            lines +=
                &format!("  {} {} {file} {line} {}\n", result["ruleId"], result["level"], result["message"]["text"]);
        }
        lines
    });
    insta::assert_snapshot!(results.concat());
}

#[test]
fn shapes_are_refused_where_they_have_no_meaning() {
    let folder = library();
    folder.write("C.csv", "id,n\nc1,0\n");
    folder.write("broken.ttl", "@prefix : <http://example.org/> .\n:a :b .");
    folder.ggd("validate catalogue.ttl library-1.ttl").refused("name the shapes first");
    folder.ggd("validate library-1.ttl C.csv").refused("must be RDF");
    folder.ggd("check broken.ttl").refused("broken.ttl, line 2");
    folder.ggd("repair library-1.ttl catalogue.ttl --dry-run").refused("these are shapes");
    folder.ggd("minimize library-1.ttl -o library-1.ttl").refused("never writes over");
    folder.ggd("minimize library-1.ttl -o fewer.ggd").refused("written in Turtle");
    folder.ggd("sat library-1.ttl --format sarif").refused("is for check");
    folder.ggd("sat library-1.ttl --single-label").refused("not for shapes");
    assert_eq!(folder.shell("ggd check - < draft.ttl").status, 1);
}
