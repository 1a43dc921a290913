//! Runs the commands and rules that the manual shows.

use ggd_model::{Distances, Document, Parameters, Rule, RuleSet};
use ggd_reason::{Implication, Reasoner, Satisfiability};

use crate::support::{Folder, root};

fn run_page(page: &str) -> usize {
    let folder = Folder::with::<&str>(&[]);
    assert_eq!(folder.shell(&format!("cp -R '{}' .", root().join("fixtures").display())).status, 0);
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let sessions: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for session in &sessions {
        let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
        let ran = folder.shell(&format!("exec 2>&1; {}", command.replace("cargo run -q --release --", "ggd")));
        assert_eq!(ran.out.trim_end(), shown.trim_end(), "{page}: {command}");
    }
    sessions.len()
}

#[test]
fn the_readme_and_the_tutorial_show_what_happens() {
    assert!(run_page("README.md") >= 3 && run_page("docs/tutorial.md") >= 8);
    assert_eq!(run_page("docs/shapes-in-ci.md"), 3);
}

/// For each of the twenty everyday rules, a case that it allows and one that it forbids.
const EVERYDAY: [[&str; 2]; 20] = [
    ["(:Professor:Teacher)", "(p:Professor) where not (p:Teacher)"],
    ["(:Order)-[:placedBy]->(:Customer)", "(o:Order) where not (o)-->()"],
    ["(c:Customer) where c.email is null", "(c:Customer) where c.email is null and not (c)--()"],
    ["(:City {code: 1}), (:City {code: 2})", "(:City {code: 1, n: 1}), (:City {code: 1, n: 2})"],
    ["(p:Person) where count { (p)-[:parent]->() } = 2", "(p:Person) where count { (p)-[:parent]->(:A) } = 3"],
    ["(:Person)-[:owns]->(:Car)", "(:Person {n: 1})-[:owns]->(:Car)<-[:owns]-(:Person {n: 2})"],
    ["(:Address {postcode: '2611 AB'})", "(:Address {postcode: '2611 ABC'})"],
    ["(:Site {url: 'https://a'})", "(:Site {url: 'http://a'})"],
    ["(b:Book) where length(b.title) = 80", "(b:Book) where length(b.title) = 81"],
    ["(:Person {age: 129})", "(p:Person) where p.age > 129"],
    ["(:Order {status: 'paid'})", "(:Order {status: 'lost'})"],
    ["(:Person {name: 'Ada'})", "(:Person {name: '?'})"],
    ["(:Ticket {open: false, closed: 1})", "(:Ticket {open: true, closed: 1})"],
    [
        "(:Bill {sent: date('2026-01-01'), paid: date('2026-01-31')})",
        "(:Bill {sent: date('2026-01-01'), paid: date('2026-02-01')})",
    ],
    ["(:Person), (:Firm)", "(:Person:Firm)"],
    ["(:Shipped)-[:has]->({stock: 1})", "(:Shipped)-[:has]->({stock: 0})"],
    ["(:Person)-[:married]->()", "(q)-[:engaged]->(:Person) where not (q:Person)"],
    ["(:Task)-[:needs]->(:Task)", "(t:Task)-[:needs]->()-[:needs]->()-[:needs]->(t)"],
    ["(:Folder)-[:in]->(:Folder)", "(f:Folder) where id(f) != 'root' and not (f)-->()"],
    [
        "(a:Firm {name: 'ab'}), (b:Firm {name: 'cd'}) where not (a)--(b)",
        "(a:Firm {name: 'ab'}), (b:Firm {name: 'ac'}) where not (a)--(b)",
    ],
];

#[test]
fn the_everyday_rules_allow_and_forbid_what_they_say() {
    let page = std::fs::read_to_string(root().join("docs/language.md")).unwrap();
    let table = page.split("## ").find(|section| section.starts_with("Twenty")).unwrap();
    let rules: Vec<String> = table.lines().filter_map(|row| Some(row.split('`').nth(1)?.replace("\\|", "|"))).collect();
    assert_eq!(rules.len(), EVERYDAY.len());
    for (rule, cases) in rules.iter().zip(EVERYDAY) {
        let rules: RuleSet = format!("rule r: {rule};").parse().unwrap();
        let [allowed, forbidden] = cases.map(|case| format!("rule never: {case} => false;").parse::<Rule>().unwrap());
        let reasoner = Reasoner::new(&rules);
        assert!(matches!(reasoner.satisfiable(), Satisfiability::Satisfiable(_)), "{rule}");
        assert!(matches!(reasoner.implies(&forbidden), Implication::Holds(_)), "{rule} allows {forbidden}");
        let Implication::Fails(found) = reasoner.implies(&allowed) else { panic!("{rule} forbids {allowed}") };
        let ggd_reason::Example::Graph(graph) = &found.example else { panic!("{rule}") };
        assert_eq!(ggd_match::Validator::new(&graph.to_graph().unwrap()).check(&rules[0]).violations, 0, "{rule}");
    }
}

/// For each of the ten rules with arithmetic, a graph in which it holds, and what breaks it there.
const WITH_ARITHMETIC: [[&str; 3]; 10] = [
    ["Firm profit=0.1 costs=0.2 turnover=0.3", "0.3", "0.31"],
    ["Firm profit=6 turnover=10", "6", "6.01"],
    ["Bill net=9.99 rate=21 tax=2.10", "2.10", "2.09"],
    ["Box eggs=24", "24", "18"],
    ["Order total=7.5 has>1 has>2; Line price=1.5 amount=3; Line price=3 amount=1", "has>2", "has>1"],
    ["Course seats=1; Student takes>0 takes>0; Student x=1", "x=1", "takes>0"],
    ["Stop arrives=23:55:00 leaves=24:05:00", "24:05:00", "24:05:01"],
    ["User email=ada@x.org; User email=BOB@x.org", "BOB", "ADA"],
    ["Ticket open=true opened=2026-01-02", "01-02", "01-01"],
    ["Staff reportsTo>1; A reportsTo>2; B reportsTo>4; C reportsTo>4; Chief", "B reportsTo>4", "B reportsTo>3"],
];

/// Nodes between semicolons, each with its label, its `key=value`s and its `label>position`s.
fn sketched(sketch: &str) -> ggd_model::Graph {
    let mut graph = ggd_model::GraphRecords::default();
    for (position, words) in sketch.split("; ").enumerate() {
        let mut node = ggd_model::NodeRecord { id: position.to_string(), ..Default::default() };
        for word in words.split(' ') {
            if let Some((key, value)) = word.split_once('=') {
                node.properties.insert(key.into(), Parameters::value_of(value).unwrap());
            } else if let Some((label, to)) = word.split_once('>') {
                let id = format!("e{}", graph.edges.len());
                let edge = ggd_model::EdgeRecord { id, label: Some(label.into()), ..Default::default() };
                graph.edges.push(ggd_model::EdgeRecord { from: node.id.clone(), to: to.into(), ..edge });
            } else {
                node.labels.push(word.into());
            }
        }
        graph.nodes.push(node);
    }
    graph.to_graph().unwrap()
}

#[test]
fn the_rules_with_arithmetic_allow_and_forbid_what_they_say() {
    let page = std::fs::read_to_string(root().join("docs/language.md")).unwrap();
    let table = page.split("## ").find(|section| section.starts_with("Ten")).unwrap();
    let rules: Vec<&str> = table.lines().filter_map(|row| row.split('`').nth(1)).collect();
    assert_eq!(rules.len(), WITH_ARITHMETIC.len());
    let parameters = Parameters::default().with("now", Parameters::value_of("2026-02-01").unwrap());
    for (rule, [sketch, old, new]) in rules.iter().zip(WITH_ARITHMETIC) {
        let document = Document::parse_with(&format!("rule r: {rule};"), &Distances::default(), &parameters).unwrap();
        assert_eq!(document.lints(), [], "{rule}");
        let rules = document.items().rules().unwrap();
        let violations = |sketch: &str| ggd_match::Validator::new(&sketched(sketch)).check(&rules[0]).violations;
        assert_eq!(violations(sketch), 0, "{rule}");
        assert_ne!(violations(&sketch.replace(old, new)), 0, "{rule}");
    }
}
