//! The crate `ggd`, as a program uses it.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use ggd::{Cancellation, Data, Error, Example, Format, Input, Options, RepairSettings, Rules, Setting, Status};

use crate::support::root;

fn rules(text: &str) -> Rules {
    text.parse().unwrap()
}

fn people() -> Data {
    Data::new([Input::Text("Person.csv".into(), "id,age\nann,34\nbo,-2\ncy,-7\n".into())])
}

#[test]
fn an_answer_outlives_its_rules_and_crosses_threads() {
    let answer = {
        let [old, new] =
            [1, 2].map(|n| ggd::read_rules(root().join(format!("fixtures/shapes/library-{n}.ttl"))).unwrap());
        old.implies(&new, &Options::new()).unwrap()
    };
    let evidence = std::thread::spawn(move || {
        let breaks = Vec::from_iter(answer.breaks());
        assert!(matches!(breaks[..], [goal] if matches!(goal.counterexample, Some(Example::Turtle(_)))));
        assert!(answer.render(Format::Sarif).unwrap().contains("not-implied"));
        assert!(matches!(answer.render(Format::Shacl), Err(Error::Usage(_))));
        answer.evidence().unwrap()
    });
    let evidence = Input::Text("why.ron".into(), evidence.join().unwrap().into());
    assert_eq!(ggd::verify(&evidence, None, &Options::new()).unwrap().status(), Status::Yes);
}

#[test]
fn notices_are_both_passed_on_and_kept() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let options = Options::new().on_notice(move |notice| listener.lock().unwrap().push(notice.to_owned()));
    let clashing = rules("rule a: (x:A) => x.k > 5; rule b: (x:A) => x.k < 3; rule c: (x:A) => x.n = 1;");
    let answer = clashing.minimize(&options).unwrap();
    assert!(answer.removed()[0].is_vacuous && answer.notices()[0].contains("`a`, `b` clash"));
    assert_eq!(answer.notices(), *heard.lock().unwrap());
    assert!(matches!(clashing.minimize(&options.strict(true)), Err(Error::Setting { setting: Setting::Strict, .. })));
    assert_eq!(rules("// none").notices(), ["text: there are no rules in it"]);
}

#[test]
fn violations_are_the_same_whether_listed_at_once_or_later() {
    let age = rules("rule age: (p:Person) => p.age >= 0;");
    let (mut at_once, mut later) = (Vec::new(), Vec::new());
    let collect = |list: &mut Vec<_>, record: &ggd::Record| {
        list.push(record.clone());
        ControlFlow::Continue(())
    };
    let validation = age.validate_each(&people(), &Options::new(), |record| collect(&mut at_once, record)).unwrap();
    validation.for_each_violation(|record| collect(&mut later, record)).unwrap();
    assert_eq!((validation.violation_count(), at_once.len()), (2, 2));
    assert_eq!(at_once, later);
}

#[test]
fn a_repaired_graph_is_data_again() {
    let named = rules("rule home: (p:Person) => (p)-[:livesAt]->(:Address);");
    let options = Options::new();
    let graph = named.repair(&people(), &RepairSettings::default(), &options).unwrap().graph().unwrap();
    assert_eq!(named.validate(&people(), &options).unwrap().status(), Status::No);
    assert_eq!(named.validate(graph.data(), &options).unwrap().status(), Status::Yes);
}

#[test]
fn a_cancelled_question_is_unknown() {
    let cancellation = Cancellation::new();
    cancellation.cancel();
    let goal = rules("rule g: (x:A) => x.k > 1;");
    let answer =
        rules("rule r: (x:A) => x.k > 2;").implies(&goal, &Options::new().cancellation(&cancellation)).unwrap();
    assert_eq!(answer.goals()[0].status, Status::Unknown);
}

#[test]
fn each_crate_has_the_licence_and_the_three_have_their_one_dependency() {
    let licence = std::fs::read_to_string(root().join("LICENSE")).unwrap();
    for folder in root().join("crates").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        assert_eq!(std::fs::read_to_string(folder.join("LICENSE")).unwrap(), licence, "{}", folder.display());
        assert!(!std::fs::read_to_string(folder.join("README.md")).unwrap().contains("]("), "{}", folder.display());
    }
    for (name, only) in [("ggd-check", "ggd-model"), ("ggd-cli", "ggd"), ("ggd-python", "ggd")] {
        let manifest = std::fs::read_to_string(root().join(format!("crates/{name}/Cargo.toml"))).unwrap();
        let table = manifest.split("\n[").find(|table| table.starts_with("dependencies]")).unwrap();
        let names = table.lines().filter_map(|line| line.split(['.', ' ']).next());
        assert_eq!(Vec::from_iter(names.filter(|name| name.starts_with("ggd"))), [only]);
    }
}

#[test]
fn the_readme_has_the_example_that_the_crate_tests() {
    let example = |page: &str| {
        let text = std::fs::read_to_string(root().join(page)).unwrap();
        text.split("```").find(|block| block.starts_with("rust")).unwrap().to_owned()
    };
    assert_eq!(example("README.md"), example("crates/ggd/README.md"));
}
