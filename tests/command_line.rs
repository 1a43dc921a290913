//! The program's manners: reports, exit status, evidence, pipes and signals.

use std::os::unix::fs::PermissionsExt;

use crate::support::Folder;

const GRAPH: &str = r#"{"nodes": [
  {"id": "=a", "labels": ["Person"], "properties": {"name": "Ada\u001b[2J", "age": "old"}},
  {"id": "b", "labels": ["Person"], "properties": {"name": "Bob"}}],
  "edges": [{"id": "k", "label": "knows", "from": "=a", "to": "b", "properties": {"since": 1999}}]}"#;
const RULES: &str = "
rule mutual: (a)-[e:knows]->(b) => (b)-[:knows]->(a);
rule alike: (a)-[:knows]->(b) => edit(a.name, b.name) <= 2;
rule aged: (p:Person) => abs(p.age, 40) <= 40;
rule staff: (p:Person) where p.name = \"Bob\" => (p:Staff);
rule named: (p:Person) => p.name is text;
rule typos: (p:Persn)-[:knows]->(q:Person) => q.nmae is text;";

#[test]
fn a_report_says_why_and_warns_of_likely_mistakes() {
    let folder = Folder::with(&[("rules.ggd", RULES), ("graph.json", GRAPH)]);
    let flags =
        ["--violations all.csv", "--fail-fast --format json", "--fail-fast --format dot", "--fail-fast --violations -"];
    let transcripts = flags.map(|flags| folder.ggd(&format!("validate rules.ggd graph.json {flags}")).transcript());
    insta::assert_snapshot!(format!(
        "{}\n\n{}",
        transcripts.join("\n\n"),
        folder.read("all.csv").replace('\u{1b}', "ESC")
    ));
}

#[test]
fn a_witness_can_be_given_straight_to_validate() {
    let ran = Folder::with(&[("rules.ggd", RULES)])
        .shell("ggd sat rules.ggd --format json | ggd validate rules.ggd - --format json");
    assert!(
        ran.status == 0 && ran.json()["rules"].as_array().unwrap().iter().all(|rule| rule["status"] == "holds"),
        "{}",
        ran.transcript()
    );
}

#[test]
fn one_no_outweighs_an_unknown() {
    let endless = "rule up: (p:P) => (p)-[:r]->(q:P) where q.n > p.n;";
    let folder = Folder::with(&[
        ("rules.ggd", endless),
        ("open.ggd", "rule a: (p:P:Q) => false;"),
        ("both.ggd", "rule a: (p:P) => false; rule b: (q:Q) => false;"),
    ]);
    assert_eq!(
        ["open.ggd", "both.ggd"]
            .map(|goals| folder.ggd(&format!("implies rules.ggd {goals} --memory 1 --timeout 1000")).status),
        [3, 1]
    );
    let ran = folder.ggd("minimize rules.ggd open.ggd --memory 1 --timeout 1000 --format json");
    assert_eq!((ran.status, ran.json()["undecided"].to_string()), (3, r#"["a"]"#.to_owned()));
}

#[test]
fn an_undecided_rule_is_asked_again_once_the_set_is_smaller() {
    let rules = "rule up: (p:P) => (p)-[:r]->(q:P) where q.n > p.n; rule none: (p:P) => false;";
    let ran = Folder::with(&[("rules.ggd", rules)]).ggd("minimize rules.ggd --memory 1 --timeout 1000 --format json");
    assert_eq!((ran.status, ran.json()["kept"].to_string()), (0, r#"["none"]"#.to_owned()));
}

#[test]
fn verify_says_what_the_evidence_is_about() {
    let (cat, dog) = ("rule cat: (x:Cat) => (x:Dog);", "rule dog: (x:Dog) => x.legs = 4;");
    let folder = Folder::with(&[
        ("rules.ggd", format!("{cat}\n{dog}")),
        ("reordered.ggd", format!("{dog} // the same rules\n{cat}")),
        ("fewer.ggd", cat.to_owned()),
        ("more.ggd", format!("{cat}\n{dog}\nrule ant: (x:Ant) => false;")),
        ("changed.ggd", format!("{cat}\n{}", dog.replace('4', "3"))),
        ("endless.ggd", "rule up: (p:P) => (p)-[:r]->(q:P) where q.n > p.n;".to_owned()),
    ]);
    assert_eq!(folder.ggd("sat rules.ggd --single-label --evidence core.ron").status, 1);
    assert_eq!(folder.ggd("sat endless.ggd --timeout 0.1 --evidence open.ron").status, 3);
    folder.write("padded.ron", folder.read("core.ron").replace("core: [", "core: [\"ghost\","));
    let commands = ["reordered", "fewer", "more", "changed"].map(|name| format!("core.ron --rules {name}.ggd"));
    let others = ["open.ron", "padded.ron", "core.ron --timeout 0.000000001"].map(str::to_owned);
    let shown = commands
        .iter()
        .chain(&others)
        .map(|own| format!("{own}: {}", folder.ggd(&format!("verify {own}")).transcript()));
    insta::assert_snapshot!(shown.collect::<Vec<_>>().join("\n"));
}

#[test]
fn verify_names_the_step_that_fails() {
    let folder = Folder::with(&[
        ("a.ggd", "rule low: (x:A) => x.p < 3; rule sub: (x:B) => (x:A);"),
        ("b.ggd", "rule goal: (x:B) => x.p < 5;"),
    ]);
    assert_eq!(folder.ggd("equiv a.ggd b.ggd --evidence saved.ron").status, 1);
    let saved = folder.read("saved.ron");
    let verified = |old: &str, new: &str| {
        assert!(saved.contains(old), "{saved}");
        folder.write("changed.ron", saved.replacen(old, new, 1));
        folder.ggd("verify changed.ron").transcript()
    };
    insta::assert_snapshot!(
        [
            verified("", ""),
            verified("\"3\"", "\"7\""),
            verified("Rule(\"sub\"", "Rule(\"goal\""),
            verified("version: 2", "version: 99")
        ]
        .join("\n\n")
    );
}

#[test]
fn markup_stays_text_in_a_page() {
    let folder =
        Folder::with(&[("rules.ggd", "rule `<script>`: (x:`</text><img src=x>`) => x.`\"&` = \"</pre><b>\";")]);
    for command in ["sat", "minimize", "implies /dev/null"] {
        let page = folder.ggd(&format!("{command} rules.ggd --format html")).out;
        assert!(
            page.contains("&lt;img src=x&gt;")
                && ["<script", "<img", "<b>", "://"].iter().all(|markup| !page.contains(markup)),
            "{page}"
        );
    }
}

#[test]
fn every_help_has_an_example_and_completions_name_every_command() {
    let folder = Folder::with::<&str>(&[]);
    let completions = folder.ggd("completions bash").out;
    for command in [
        "",
        "sat",
        "implies",
        "equiv",
        "minimize",
        "check",
        "verify",
        "validate",
        "repair",
        "sql",
        "convert",
        "fmt",
        "completions",
    ] {
        assert!(
            folder.ggd(&format!("{command} --help")).out.contains(&format!("\n  ggd {command}"))
                && completions.contains(command),
            "{command}"
        );
    }
}

#[test]
fn fmt_checks_and_rewrites() {
    let folder = Folder::with(&[("rules.ggd", "rule  r:(x)=>false; // why")]);
    assert_eq!(
        ["--check", "--write", "--check"].map(|flag| folder.ggd(&format!("fmt {flag} rules.ggd")).status),
        [1, 0, 0]
    );
    assert_eq!(folder.read("rules.ggd"), "rule r: (x) => false; // why\n");
}

fn crowd() -> Folder {
    let rows: String = (0..20_000).map(|row| format!("{row}\n")).collect();
    Folder::with(&[("rules.ggd", "rule r: (a), (b) => a = b;".to_owned()), ("t.csv", format!("id\n{rows}"))])
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for command in ["validate rules.ggd t.csv --violations -", "convert t.csv --to json"] {
        let ran = crowd().shell(&format!("ggd {command} | head -n 1"));
        assert_eq!((ran.out.lines().count(), ran.err.as_str()), (1, ""));
    }
}

#[test]
fn an_interrupt_or_a_time_limit_leaves_no_partial_file() {
    let folder = crowd();
    let mut child = std::process::Command::new(crate::support::GGD)
        .args(["validate", "rules.ggd", "t.csv", "--violations", "all.csv"])
        .current_dir(folder.path(""))
        .spawn()
        .unwrap();
    while folder.names().len() == 2 {
        std::thread::yield_now();
    }
    folder.shell(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.ggd("validate rules.ggd t.csv --violations all.csv --timeout 0.3").status, 1);
    assert_eq!(folder.names(), ["rules.ggd", "t.csv"]);
}

#[test]
fn a_missing_or_failing_spark_is_no_verdict() {
    let folder = crowd();
    let validate = |home: &str| {
        folder.shell(&format!(
            "SPARK_HOME={home} PATH=$PWD/tools {} validate rules.ggd t.csv --engine spark --conf a=b",
            crate::support::GGD
        ))
    };
    validate("nowhere").refused("pip install pyspark");
    for (script, words) in
        [("echo \"Caused by: no room for $*\" >&2; exit 1", "--conf a=b"), ("exit 0", "without a whole answer")]
    {
        folder.write("spark/bin/spark-sql", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(folder.path("spark/bin/spark-sql"), PermissionsExt::from_mode(0o755)).unwrap();
        validate("spark").refused(words);
    }
    folder.write("rules.ggd", "rule r: (a) => damerau(a.id, \"x\") <= 1;");
    folder.ggd("sql rules.ggd t.csv --dialect spark").refused("`damerau`");
}

#[test]
fn verbose_logs_the_work_and_leaves_the_result_alone() {
    let folder = Folder::with(&[("r.ggd", "rule `a\u{1b}[2J`: (x:T) => x.k > 0;"), ("T.csv", "k\n1\n")]);
    for (command, line) in [("validate r.ggd T.csv", "matches=1"), ("implies r.ggd r.ggd", "question{goal=")] {
        let (quiet, loud) = (folder.ggd(command), folder.ggd(&format!("{command} -vv")));
        assert_eq!((quiet.out, quiet.status), (loud.out, loud.status));
        assert!(quiet.err.is_empty() && loud.err.contains(line) && !loud.err.contains('\u{1b}'), "{}", loud.err);
    }
}
