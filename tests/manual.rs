//! Runs the commands and rules that the manual shows.

use ggd_model::{Rule, RuleSet};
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
