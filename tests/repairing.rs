//! Repair: it makes the rules hold, adds no more than it must, and loses nothing.

use ggd_chase::{Edit, Element, Repairer};
use ggd_model::Sort;

use crate::support::random::Random;
use crate::support::{Folder, reference};

#[test]
fn a_repaired_graph_validates_is_stable_and_has_lost_nothing() {
    let (mut repaired_graphs, mut merges) = (0, 0);
    for seed in 0..5000 {
        let mut random = if seed < 3000 { Random::new } else { Random::with_formulas }(seed, seed % 4 == 0);
        let (mut rules, input) = (random.rules(3), random.graph(4, 5));
        let key = random.pick(&[
            "(a)<-[:r]-()-[:r]->(b)",
            "(a:A), (b:B) where a.p = b.p",
            "()-[a]->(:A)<-[b]-()",
            "(a:C), (b:C)",
        ]);
        rules.push(format!("rule key: {key} => a = b;").parse().unwrap()).unwrap();
        let graph = input.to_graph().unwrap();
        let repairer = |graph| {
            Repairer::new(graph, &rules)
                .with_most_new(25)
                .with_first_value_winning(seed % 2 == 0)
                .with_edges_folded(seed % 3 == 0)
        };
        let repair = repairer(&graph).run();
        if repair.stop().is_some() {
            continue;
        }
        let (repaired, case) = (repair.to_graph().unwrap(), format!("seed {seed}\n{rules}{input}"));
        let output = repaired.to_records();
        assert_eq!(
            rules.iter().map(|rule| reference::count(rule, &output).1).sum::<u64>(),
            repair.unresolved().len() as u64,
            "{case}"
        );
        assert_eq!(repairer(&repaired).run().changes().len(), 0, "{case}");
        for (sort, number) in [Sort::Node, Sort::Edge]
            .into_iter()
            .flat_map(|sort| (0..graph.count(sort)).map(move |number| (sort, number)))
        {
            let (own, is_logged) = (Element { sort, number }, |wanted: &dyn Fn(&Edit) -> bool| {
                repair.changes().any(|change| wanted(change.edit))
            });
            let survivor = repair.survivor(own);
            assert!(
                survivor == own
                    || is_logged(&|edit| matches!(edit, Edit::Merge(_, other) | Edit::Fold(_, other) if *other == own)),
                "{case}"
            );
            let now = (0..repaired.count(sort))
                .find(|element| repaired.id(sort, *element) == Some(repair.id(survivor)))
                .unwrap();
            assert!(
                graph.labels_of(sort, number).all(|label| repaired.labels_of(sort, now).any(|kept| kept == label)),
                "{case}"
            );
            for (key, value) in graph.properties(sort, number) {
                let is_dropped = is_logged(
                    &|edit| matches!(edit, Edit::DropValue(from, own, lost) if repair.survivor(*from) == survivor && own == key && lost.view() == value),
                );
                assert!(
                    repaired.property(sort, now, key) == Some(value)
                        || (seed % 2 == 0 && survivor != own && is_dropped),
                    "{case}"
                );
            }
            if sort == Sort::Edge {
                let ends = <[u32; 2]>::from(graph.ends(number))
                    .map(|number| repair.id(repair.survivor(Element { sort: Sort::Node, number })));
                assert_eq!(ends, <[u32; 2]>::from(repaired.ends(now)).map(|node| repaired.full_id(node)), "{case}");
            }
            merges += usize::from(survivor != own);
        }
        repaired_graphs += usize::from(repair.unresolved().len() == 0 && repair.changes().len() > 0);
    }
    assert!(repaired_graphs > 400 && merges > 100, "{repaired_graphs} repaired, {merges} merges");
}

const PEOPLE: &str = r#"{"nodes": [
  {"id": "a", "labels": ["P"], "properties": {"name": "Ada", "city": "Delft", "age": 36}},
  {"id": "b", "labels": ["P", "Q"], "properties": {"name": "Ada", "city": "Delft", "age": 37, "mail": "=1+1"}},
  {"id": "c", "labels": ["P"], "properties": {"name": "Bo", "city": "Gent"}},
  {"id": "new1", "labels": ["City"], "properties": {"name": "Gent"}},
  {"id": "s", "labels": ["School"]}],
  "edges": [{"id": "e1", "label": "works", "from": "a", "to": "s"}, {"id": "e2", "label": "works", "from": "b", "to": "s"}]}"#;

fn dry_run(rules: &str, flags: &str) -> String {
    Folder::with(&[("rules.ggd", rules), ("people.json", PEOPLE)])
        .ggd(&format!("repair rules.ggd people.json --dry-run {flags}"))
        .transcript()
}

#[test]
fn only_what_is_lacking_is_added() {
    insta::assert_snapshot!(
        [
            dry_run("rule lives: (p:P) => (p)-[:in]->(c:City) where c.name = p.city;", ""),
            dry_run("rule works: (p:P) => (p)-[e:works]->(:School) where e.hours > 0 and e.hours <= 40;", ""),
            dry_run("rule adult: (p:P) => p.age >= 37; rule never: (p:Q) => false;", ""),
            dry_run("rule key: (a:P), (b:P) where a.name = b.name => a = b;", ""),
            dry_run("rule key: (a:P), (b:P) where a.name = b.name => a = b;", "--first-value-wins --fold-edges"),
            dry_run("rule parent: (p:P) => (p)-[:parent]->(:P);", "--max-new 1000"),
        ]
        .join("\n\n")
    );
}

#[test]
fn what_a_formula_forces_is_done_and_a_choice_is_listed() {
    insta::assert_snapshot!(
        [
            dry_run("rule reach: (p:P) => p.mail is not null or (p)-[:lives]->(:City);", ""),
            dry_run("rule forced: (p:P) => p.city = 'Gent' or (p:Dutch);", ""),
            dry_run("rule two: (s:School) => count { (s)<-[:works]-() } >= 3;", ""),
            dry_run("rule idle: (p:Q) => not (p)-[:works]->();", ""),
        ]
        .join("\n\n")
    );
}

#[test]
fn what_is_not_forced_is_left_with_its_own_reason() {
    let reasons = [
        "p.name = 'Nobody' or (p:Dutch) or (p:Belgian)",
        "p.name = 'Nobody' or (p)-[:knows*]->(:School)",
        "((p:Q) or (p:Dutch)) and (p)-[:knows|likes]->(p)",
        "(p)-[:in]->(c:City) where c.big = true or c.old = true",
        "not exists { (p)-[:works]->(s) where s.open is null and s.shut is null }",
        "(p)-[:in]->(c) where id(c) = 'nowhere'",
        "(p)-[:in]->(c) where id(c) in ['a', 's']",
        "(p)-[:in*]->(c) where id(c) = 's'",
        "(p)-[:in*]->(c) where id(c) = 'nowhere'",
        "count { (x) } <= 2",
        "count { (x) } = 2",
        "count { (p)-[:works]->() } != 1",
        "count { (p)-[:knows|likes]->() } = 2",
        "(p)-[:knows]-(:School)",
    ]
    .map(|target| {
        let transcript = dry_run(&format!("rule r: (p:Q) => {target};"), "");
        let reason = transcript.lines().find_map(|line| line.strip_prefix("r at p = b is left: "));
        format!("{target}\n  {}", reason.unwrap_or(&transcript))
    });
    insta::assert_snapshot!(reasons.join("\n"));
}

#[test]
fn outputs_are_whole_and_never_over_an_input() {
    let folder = Folder::with(&[
        ("rules.ggd", "rule copy: (p:Q) => (p)-[:has]->(m:Mail) where m.text = p.mail;"),
        ("people.json", PEOPLE),
    ]);
    folder.ggd("repair rules.ggd people.json -o ./people.json").refused("never writes over");
    folder.ggd("repair rules.ggd people.json -o out.json --log rules.ggd").refused("never writes over");
    // A limit on the size of files stands in for a full disk.
    for output in ["out.json", "out"] {
        folder
            .shell(&format!("trap '' XFSZ; ulimit -f 0; ggd repair rules.ggd people.json -o {output} --log log.csv"))
            .refused("cannot write");
    }
    assert_eq!(folder.names(), ["people.json", "rules.ggd"]);
    for output in ["out.json", "out.graphml.gz", "out"] {
        assert_eq!(folder.ggd(&format!("repair rules.ggd people.json -o {output} --log log.csv")).status, 0);
        assert_eq!(folder.ggd(&format!("validate rules.ggd {output}")).status, 0);
    }
    assert!(
        folder.read("log.csv").contains("copy,p = b,copy-value,new_1,,,,text,'=1+1,,"),
        "{}",
        folder.read("log.csv")
    );
}

#[test]
fn a_value_is_chosen_last_and_is_of_its_columns_kind() {
    let folder = Folder::with(&[
        ("rules.ggd", "rule low: (p:P) => p.z >= 0; rule five: (p:P) => p.z = 5; rule some: (p:P) => p.v is not null;"),
        ("P.csv", "id,v\n1,5\n2,\n"),
    ]);
    assert_eq!(folder.ggd("repair rules.ggd P.csv -o out.json").status, 0);
    let graph: serde_json::Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    assert!(graph["nodes"][1]["properties"]["z"] == 5 && graph["nodes"][1]["properties"]["v"].is_number());
}

#[test]
fn links_are_exported_and_scored() {
    let folder = Folder::with(&[
        ("rules.ggd", "rule same: (a:left), (b:right) where edit(a.name, b.name) <= 1 => (a)-[:sameAs]->(b);"),
        ("left.csv", "id,name\n1,Delft\n2,Gent\n3,Köln\n"),
        ("right.csv", "id,name\n1,Genf\n2,Delf\n3,Cologne\n"),
        ("gold.csv", "left,right\n1,2\n3,3\n"),
        ("bare.csv", "2,1\n3,3\n"),
        ("wide.csv", "_id,left,right,label\n0,1,2,1\n1,3,3,1\n2,2,1,0\n"),
    ]);
    for gold in ["gold.csv", "bare.csv", "wide.csv"] {
        let ran = folder.ggd(&format!("repair rules.ggd left.csv right.csv --dry-run --links links.csv --gold {gold}"));
        assert!(
            ran.out.contains("1 of 2 links are among the 2 in the gold file: precision 0.500, recall 0.500, F1 0.500"),
            "{}",
            ran.transcript()
        );
    }
    assert_eq!(folder.read("links.csv"), "from,to,label\n1,2,sameAs\n2,1,sameAs\n");
}
