//! Properties of the verdicts and of their proofs, on seeded random questions.

use std::sync::LazyLock;
use std::time::Duration;

use ggd_model::proof::{Basis, Step};
use ggd_model::{Distances, EdgeRecord, GraphRecords, Name, NodeRecord, Pattern, Rule, RuleSet, Value};
use ggd_reason::{Evidence, Example, Implication, Limit, Proof, Reasoner, Satisfiability};

use crate::support::random::Random;
use crate::support::reference::{is_counterexample, is_witness};
use crate::support::untimed as reasoner;

/// Every graph of two nodes over `A`, `B`, `r` and three values, and random larger ones.
static SMALL_GRAPHS: LazyLock<Vec<GraphRecords>> = LazyLock::new(|| {
    let node = |id: &str, code: usize| NodeRecord {
        id: id.into(),
        labels: ["A", "B"]
            .into_iter()
            .enumerate()
            .filter(|(bit, _)| code >> bit & 1 == 1)
            .map(|(_, label)| label.into())
            .collect(),
        properties: (code >= 4).then(|| ("p".into(), Value::from(code as i64 / 4 - 1))).into_iter().collect(),
    };
    let edges = |code: usize| {
        let edge = |bit: usize| EdgeRecord {
            id: bit.to_string(),
            label: Some("r".into()),
            from: ["a", "b"][bit / 2].into(),
            to: ["a", "b"][bit % 2].into(),
            ..EdgeRecord::default()
        };
        (0..4).filter(|bit| code >> bit & 1 == 1).map(edge).collect()
    };
    let all = (0..4096).filter(|code| code / 256 <= code / 16 % 16).map(|code| GraphRecords {
        nodes: vec![node("a", code / 256), node("b", code / 16 % 16)],
        edges: edges(code % 16),
    });
    all.chain((0..1500).map(|seed| Random::new(seed, true).graph(3, 4))).collect()
});

/// From this seed on, questions have formulas.
const FORMULAS: u64 = 100_000;

fn random(seed: u64, has_texts: bool) -> Random {
    if seed < FORMULAS { Random::new(seed, has_texts) } else { Random::with_formulas(seed, has_texts) }
}

/// Some seeds for the first release's forms, and as many for formulas.
fn both(seeds: std::ops::Range<u64>) -> impl Iterator<Item = u64> {
    seeds.flat_map(|seed| [seed, FORMULAS + seed])
}

fn question(seed: u64) -> (RuleSet, Rule) {
    let mut random = random(seed, seed.is_multiple_of(3));
    (random.rules(5), random.rule("goal"))
}

/// For questions that must be decided, and may take more memory than the random ones get.
fn patient(rules: &RuleSet) -> Reasoner<'_> {
    Reasoner::new(rules).with_timeout(Duration::MAX)
}

fn graph(example: &Example) -> &GraphRecords {
    let Example::Graph(graph) = example else { panic!("{example}") };
    graph
}

/// The verdicts on implication and on satisfiability. `None` is unknown.
fn verdicts(rules: &RuleSet, goal: &Rule) -> [Option<bool>; 2] {
    let is_implied = match reasoner(rules).implies(goal) {
        Implication::Holds(_) => Some(true),
        Implication::Fails(_) => Some(false),
        Implication::Unknown(_) => None,
    };
    let is_satisfiable = match reasoner(rules).satisfiable() {
        Satisfiability::Satisfiable(_) => Some(true),
        Satisfiability::Unsatisfiable(_) => Some(false),
        Satisfiability::Unknown(_) => None,
    };
    [is_implied, is_satisfiable]
}

#[test]
fn no_verdict_is_contradicted_by_brute_force() {
    let (proofs, unknown) = against_brute_force(0..600);
    assert!(proofs > 300 && unknown < 24, "{proofs} proofs, {unknown} unknown");
}

#[test]
fn no_verdict_on_formulas_is_contradicted_by_brute_force() {
    let (proofs, unknown) = against_brute_force(FORMULAS..FORMULAS + 600);
    assert!(proofs > 300 && unknown < 24, "{proofs} proofs, {unknown} unknown");
}

/// How many questions were proved, and how many ended unknown.
fn against_brute_force(seeds: std::ops::Range<u64>) -> (usize, usize) {
    let (mut proofs, mut unknown) = (0, 0);
    let mut give_up = |limit: Limit, question: String| {
        assert!(!matches!(limit, Limit::Unchecked(_)), "{limit:?}\n{question}");
        unknown += 1;
    };
    for (rules, goal) in seeds.map(question) {
        match reasoner(&rules).implies(&goal) {
            Implication::Holds(_) => {
                assert!(!SMALL_GRAPHS.iter().any(|graph| is_counterexample(&rules, &goal, graph)), "{rules}{goal}");
                proofs += 1;
            }
            Implication::Fails(found) => {
                assert!(is_counterexample(&rules, &goal, graph(&found.example)), "{rules}{goal}")
            }
            Implication::Unknown(stop) => give_up(stop.limit, format!("{rules}{goal}")),
        }
        match reasoner(&rules).satisfiable() {
            Satisfiability::Satisfiable(witness) => assert!(is_witness(&rules, graph(&witness)), "{rules}"),
            Satisfiability::Unknown(stop) => give_up(stop.limit, rules.to_string()),
            Satisfiability::Unsatisfiable(core) => {
                let without = |left_out: &str| {
                    RuleSet::new(
                        core.rules
                            .iter()
                            .filter(|name| ***name != *left_out)
                            .map(|name| rules.named(name).unwrap().clone()),
                    )
                    .unwrap()
                };
                let whole = without("");
                assert!(!SMALL_GRAPHS.iter().any(|graph| is_witness(&whole, graph)), "{rules}");
                assert!(
                    !core.is_minimal
                        || core.rules.iter().all(|name| !matches!(
                            reasoner(&without(name)).satisfiable(),
                            Satisfiability::Unsatisfiable(_)
                        ))
                );
                proofs += 1;
            }
        }
    }
    (proofs, unknown)
}

fn scrambled(rule: &Rule, random: &mut Random) -> Rule {
    let mut scramble = |side: &Pattern<Name>| {
        let mut side = side.map(|var| Name::from(format!("{}v", var.chars().rev().collect::<String>())));
        random.rng.shuffle(&mut side.nodes);
        random.rng.shuffle(&mut side.edges);
        random.rng.shuffle(&mut side.conditions);
        side
    };
    let mut draft = rule.draft();
    (draft.source, draft.target) = (scramble(&draft.source), draft.target.as_ref().map(scramble));
    Rule::new(draft).unwrap()
}

#[test]
fn order_and_names_do_not_change_a_verdict() {
    let mut agreed = Vec::new();
    let mut unknown = 0;
    for seed in both(1000..1300) {
        let (rules, goal) = question(seed);
        let mut random = Random::new(seed, false);
        let mut others: Vec<Rule> = rules.iter().map(|rule| scrambled(rule, &mut random)).collect();
        random.rng.shuffle(&mut others);
        let before = verdicts(&rules, &goal);
        let after = verdicts(&RuleSet::new(others).unwrap(), &scrambled(&goal, &mut random));
        for pair in before.into_iter().zip(after) {
            if let (Some(before), Some(after)) = pair {
                assert_eq!(before, after, "{rules}{goal}");
                agreed.push(before);
            } else {
                unknown += 1;
            }
        }
    }
    let yes = agreed.iter().filter(|verdict| **verdict).count();
    let no = agreed.len() - yes;
    assert!(yes > 200 && no > 200 && unknown < 24, "{yes} yes, {no} no, {unknown} unknown");
}

#[test]
fn a_weakly_acyclic_set_has_a_chase_that_ends_and_is_decided() {
    let (mut acyclic, mut endless) = (0, 0);
    for seed in 2000..3200 {
        let mut random = Random::new(seed, false);
        let (rules, goal, graph) = (random.rules(4), random.rule("goal"), random.graph(3, 3).to_graph().unwrap());
        let is_acyclic = ggd_chase::generating_cycle(&rules).is_none();
        // Repair is the plain chase: it never reuses an element just to make an end.
        let ends = ggd_chase::Repairer::new(&graph, &rules)
            .with_most_new(if is_acyclic { 100_000 } else { 60 })
            .run()
            .stop()
            .is_none();
        if is_acyclic {
            let reasoner = patient(&rules);
            assert!(ends && !matches!(reasoner.implies(&goal), Implication::Unknown(_)), "{rules}{goal}");
            assert!(!matches!(reasoner.satisfiable(), Satisfiability::Unknown(_)), "{rules}");
        }
        (acyclic, endless) = (acyclic + usize::from(is_acyclic), endless + usize::from(!ends));
    }
    assert!(acyclic > 300 && endless > 30, "{acyclic} acyclic, {endless} endless");
}

#[test]
fn formulas_that_check_calls_always_decided_are_decided() {
    let mut promised = 0;
    for (rules, _) in (FORMULAS + 2000..FORMULAS + 2500).map(question) {
        // The promise rests on the rules' form alone, so the searches of `check` need no time.
        if reasoner(&rules).with_timeout(Duration::ZERO).check().undecidable.is_none() {
            let answer = patient(&rules).satisfiable();
            assert!(!matches!(answer, Satisfiability::Unknown(_)), "{rules}{answer:?}");
            promised += 1;
        }
    }
    assert!(promised > 50, "{promised}");
}

#[test]
fn a_damaged_proof_is_rejected() {
    let (mut removals, mut weakenings, mut spare) = (0, 0, 0);
    for (rules, goal) in both(3000..4200).map(question) {
        let Implication::Holds(proof @ Proof::Graph(_)) = reasoner(&rules).implies(&goal) else { continue };
        let Proof::Graph(whole) = &proof else { continue };
        for position in 0..whole.steps.len() {
            let mut shorter = whole.clone();
            let removed = shorter.steps.remove(position);
            let is_accepted = reasoner(&rules).explain(Some(&goal), &Proof::Graph(shorter)).is_ok();
            // Another step may happen to give what a firing gave, and where the empty clause is an instance it is
            // enough. No other step can be spared.
            let may_be_spare = matches!(removed, Step::Fire(..) | Step::Start(_))
                || matches!(whole.steps[..], [.., Step::Clause(ref literals, _), _] if literals.is_empty());
            assert!(!is_accepted || may_be_spare, "{rules}{goal}");
            (removals, spare) = (removals + 1, spare + usize::from(is_accepted && matches!(removed, Step::Fire(..))));
        }
        for name in proof.rules_used().iter() {
            let mut draft = rules.named(name).unwrap().draft();
            if draft.target.as_mut().and_then(|target| target.conditions.pop()).is_none() {
                draft.source.nodes[0].labels.push("Rare".into());
            }
            let weaker = RuleSet::new(
                rules
                    .iter()
                    .map(|rule| if rule.name() == &**name { Rule::new(draft.clone()).unwrap() } else { rule.clone() }),
            )
            .unwrap();
            if matches!(reasoner(&weaker).implies(&goal), Implication::Fails(_)) {
                assert!(reasoner(&weaker).explain(Some(&goal), &proof).is_err(), "{weaker}{goal}");
                weakenings += 1;
            }
        }
    }
    assert!(
        removals > 1000 && weakenings > 100 && spare * 50 < removals,
        "{removals} removals, {spare} spare, {weakenings} weakenings"
    );
}

/// A proof that passes for a goal that does not follow would be a forgery, whatever was changed to get it.
#[test]
fn a_proof_bent_to_fit_a_false_goal_is_rejected() {
    let mut tries = 0;
    for seed in both(6000..7000) {
        let (rules, goal) = question(seed);
        let Implication::Holds(Proof::Graph(whole)) = reasoner(&rules).implies(&goal) else { continue };
        let mut random = Random::new(seed, false);
        let text = goal.to_string();
        for (old, new) in [
            ("<=", "<"),
            (">=", ">"),
            (" = ", " != "),
            ("!=", "="),
            ("1", "2"),
            (":A", ":B"),
            (":r", ":s"),
            ("not ", ""),
            (" or ", " and "),
            ("*", ""),
            ("n0", "n2"),
            ("a", "b"),
        ] {
            let Ok(other) = text.replacen(old, new, 1).parse::<Rule>() else { continue };
            if !matches!(reasoner(&rules).implies(&other), Implication::Fails(_)) {
                continue;
            }
            for change in 0..12 {
                let mut bent = whole.clone();
                let at = random.rng.usize(..bent.steps.len());
                if let (Step::Clause(literals, basis), 1..) = (&mut bent.steps[at], change) {
                    match change % 3 {
                        0 => drop(literals.pop()),
                        1 => literals.iter_mut().take(1).for_each(|literal| *literal = !*literal),
                        _ => {
                            *basis = random.pick(&[
                                Basis::Theory,
                                Basis::Existence,
                                Basis::Start,
                                Basis::Surplus(literals.clone()),
                                Basis::Path,
                                Basis::Language,
                            ])
                        }
                    }
                }
                assert!(reasoner(&rules).explain(Some(&other), &Proof::Graph(bent)).is_err(), "{rules}{other}");
                tries += 1;
            }
        }
    }
    assert!(tries > 1000, "{tries}");
}

#[test]
fn minimization_follows_its_definition_and_its_evidence_verifies() {
    let mut dropped = 0;
    for seed in both(5000..5120) {
        let rules = random(seed, false).rules(7);
        let (plain, deep) = (reasoner(&rules).minimize(), reasoner(&rules).minimize_deep());
        let mut expected: Vec<Rule> = rules.to_vec();
        for rule in rules.iter().rev() {
            let others = RuleSet::new(expected.iter().filter(|other| *other != rule).cloned()).unwrap();
            if matches!(reasoner(&others).implies(rule), Implication::Holds(_)) {
                expected = others.to_vec();
            }
        }
        assert!(*plain.kept == expected || !plain.undecided.is_empty(), "{rules}");
        for result in [plain, deep] {
            for removal in &result.removed {
                let premises =
                    RuleSet::new(removal.implied_by.iter().map(|name| result.kept.named(name).unwrap().clone()))
                        .unwrap();
                assert!(
                    !matches!(reasoner(&premises).implies(rules.named(&removal.rule).unwrap()), Implication::Fails(_)),
                    "{rules}"
                );
            }
            let both =
                [reasoner(&rules).implies_each(&result.kept), reasoner(&result.kept).implies_each(&rules)].concat();
            assert!(both.iter().all(|answer| !matches!(answer, Implication::Fails(_))), "{rules}");
            let saved = Evidence::of_minimization(&reasoner(&rules), &result).to_ron();
            Evidence::from_ron(&saved, &Distances::default()).unwrap().verify().unwrap();
            dropped += result.removed.len();
        }
    }
    assert!(dropped > 300);
}

#[test]
fn unrelated_splits_add_up_and_do_not_multiply() {
    let each = |text: &str, separator: &str| {
        let one = |key: usize| text.replace('#', &key.to_string()).replace('@', &(key + 1).to_string());
        (0..30).map(one).collect::<Vec<_>>().join(separator)
    };
    let split = |also: &str, low: &str, high: &str| {
        let known = "rule known#: (x:A) => x.k# is number;";
        each(
            &format!(
                "{known} rule low#: (x:A{also}) where x.k# < 0 => {low}; rule high#: (x:A{also}) where x.k# >= 0 => {high};"
            ),
            "",
        )
    };
    let (labels, all) = (split("", "(x:B#)", "(x:B#)"), format!("(x{})", each(":B#", "")));
    let indirect = split("", "(x:C#)", "(x:D#)") + &each("rule c#: (x:C#) => (x:B#); rule d#: (x:D#) => (x:B#);", "");
    let questions = [
        (labels.clone(), "(x:B29)".to_owned()),
        (labels.clone(), all.clone()),
        (format!("{labels} rule all: {all} => false;"), "false".to_owned()),
        (format!("{indirect} rule all: {all} => (x:Z);"), "(x:Z)".to_owned()),
        (split(":B#", "(x:B@)", "(x:B@)") + "rule first: (x:A) => (x:B0);", "(x:B30)".to_owned()),
        (split("", "x.v# > 1", "x.v# > 2"), each("x.v# > 0", " and ")),
        (
            split("", "(x)-[:r#]->(y) where y.v > 1", "(x)-[:r#]->(y) where y.v > 2"),
            format!("{} where {}", each("(x)-[:r#]->(y#)", ", "), each("y#.v > 0", " and ")),
        ),
    ];
    let is_learnt = |step: &&Step| matches!(step, Step::Clause(_, Basis::Learnt(_)));
    for (rules, target) in questions {
        let goal = format!("rule goal: (x:A) => {target};").parse().unwrap();
        let answer = patient(&rules.parse().unwrap()).implies(&goal);
        assert!(
            matches!(&answer, Implication::Holds(Proof::Graph(proof)) if proof.steps.iter().filter(is_learnt).count() < 1000),
            "{goal}: {answer:?}"
        );
    }
}

/// The checker of graphs is trusted, so it is tried on graphs that are no examples too.
#[test]
fn the_check_of_a_witness_agrees_with_brute_force() {
    let mut accepted = 0;
    for seed in both(8000..11_000) {
        let mut random = random(seed, true);
        let (rules, records) = (random.rules(1), random.graph(4, 6));
        let claimed = Satisfiability::Satisfiable(Example::Graph(records.clone()));
        let is_accepted = Evidence::of_satisfiability(&reasoner(&rules), &claimed).verify().is_ok();
        assert_eq!(is_accepted, is_witness(&rules, &records), "{rules}{records}");
        accepted += usize::from(is_accepted);
    }
    assert!((400..5000).contains(&accepted), "{accepted}");
}

#[test]
fn a_memory_bound_gives_unknown() {
    let rules: RuleSet = "rule grow: (a:N) => (a)-[:r]->(b:N), (a)-[:s]->(c:N) where b.p > a.p;".parse().unwrap();
    let answer = patient(&rules).with_memory(50_000).satisfiable();
    assert!(
        matches!(answer, Satisfiability::Unknown(stop) if stop.limit == Limit::Memory && stop.busiest == ["grow".into()])
    );
}

#[test]
fn evidence_of_every_released_format_verifies() {
    for path in crate::support::root().join("fixtures/evidence").read_dir().unwrap().map(|entry| entry.unwrap().path())
    {
        let verified =
            Evidence::from_ron(&std::fs::read_to_string(&path).unwrap(), &Distances::default()).unwrap().verify();
        assert!(
            verified.as_ref().is_ok_and(|verified| verified.proofs + verified.examples > 0),
            "{}: {verified:?}",
            path.display()
        );
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

fn is_implied(rules: &str, goal: &str) -> bool {
    let (rules, goal): (RuleSet, Rule) = (rules.parse().unwrap(), format!("rule goal: {goal};").parse().unwrap());
    let reasoner = patient(&rules);
    match reasoner.implies(&goal) {
        Implication::Holds(proof) => !reasoner.explain(Some(&goal), &proof).unwrap().sentences.is_empty(),
        Implication::Fails(_) => false,
        Implication::Unknown(stop) => panic!("{goal}: {stop}"),
    }
}

#[test]
fn a_deep_tree_is_answered_by_types() {
    let levels =
        lines(30, |at| format!("rule l{at}: (x:L{at}) => (x)-[:left]->(:L{0}), (x)-[:right]->(:L{0});", at + 1));
    let both = "rule both: (:Done)<-[:left]-(x)-[:right]->(:Done) => (x:Done);";
    let split = "rule n: (x:L30) => x.w is number; rule a: (x:L30) where x.w < 1 => (x:Done);";
    let tree = |leaves: &str| format!("{levels}{both}{leaves}");
    assert!(is_implied(&tree("rule leaf: (x:L30) => (x:Done);"), "(x:L0) => (x:Done)"));
    assert!(is_implied(&tree(&format!("{split} rule b: (x:L30) where x.w >= 1 => (x:Done);")), "(x:L0) => (x:Done)"));
    assert!(!is_implied(&tree(&format!("{split} rule b: (x:L30) where x.w > 1 => (x:Done);")), "(x:L0) => (x:Done)"));
}

#[test]
fn chains_of_equalities_and_of_distances_are_decided() {
    let diamond = |at: usize| {
        let (way, next) = (|key: &str, truth: bool| (format!("d.{key}{at}"), truth), at + 1);
        let ways = [way("y", true), way("z", false)].map(|(via, truth)| {
            format!("rule {truth}{at}: (d:D) where d.s{at} = {truth} => d.x{at} = {via} and {via} = d.x{next};")
        });
        format!("rule s{at}: (d:D) => d.s{at} is boolean; {}", ways.concat())
    };
    assert!(is_implied(&lines(40, diamond), "(d:D) => d.x0 = d.x40"));
    let (step, path) = ("rule step: (a)-->(b) => edit(a.v, b.v) <= 2;", "-->()".repeat(11));
    assert!(is_implied(step, &format!("(a){path}-->(b) => edit(a.v, b.v) <= 24")));
    assert!(!is_implied(step, &format!("(a){path}-->(b) => edit(a.v, b.v) <= 23")));
}

#[test]
fn a_node_compared_with_an_edge_in_a_formula_keeps_its_part_together() {
    let rules = "rule r: (x:A)-[e:r]->() => (x)-[:s]->(z) where z.p = 1 or z = e;";
    assert!(is_implied(rules, "(x:A)-[:r]->() => (x)-[:s]->(z) where z.p > 0"));
    let rules = "rule r: (x:A) => (x)-[e:r]->(), (x)-[:s]->(z) where z.p = 1 or z = e;";
    assert!(is_implied(rules, "(x:A) => (x)-[:s]->(z) where z.p > 0"));
}

#[test]
fn forty_ors_stay_forty_clauses() {
    let ors = |count: usize| lines(count, |at| format!("(x.a{at} = 1 or x.b{at} = 1)")).replace('\n', " and ");
    assert!(is_implied(&format!("rule r: (x:A) => {};", ors(40)), &format!("(x:A) => {}", ors(39))));
    assert!(!is_implied(&format!("rule r: (x:A) => {};", ors(39)), &format!("(x:A) => {}", ors(40))));
    assert!(is_implied(
        &format!("rule r: (x) where {} => (x:B);", ors(39)),
        &format!("(x) where {} => (x:B)", ors(40))
    ));
}

#[test]
fn texts_are_exact_across_patterns_lengths_lists_and_equality() {
    let rules = "rule a: (x:A) => x.s =~ '(ab)+' and length(x.s) <= 5 and x.s = x.t;";
    assert!(is_implied(rules, r#"(x:A) => x.t in ["ab", "abab"]"#));
    assert!(!is_implied(rules, r#"(x:A) => x.t in ["ab", "aba"]"#));
    assert!(is_implied(rules, "(x:A), (y:A), (z:A) => x.t = y.t or y.t = z.t or x.t = z.t"));
    assert!(!is_implied(rules, "(x:A), (y:A) => x.t = y.t"));
}

#[test]
fn whole_numbers_are_exact_in_differences() {
    let whole = "rule w: (x:A) => x.a is integer and x.b is integer;";
    assert!(is_implied(whole, "(x:A) where x.a < x.b => x.a + 1 <= x.b"));
    assert!(!is_implied(whole, "(x:A) where x.a < x.c => x.a + 1 <= x.c"));
    assert!(is_implied(whole, "(x:A) where x.a + 0.2 < x.c and x.c + 0.9 < x.b => x.a + 2 <= x.b"));
}

#[test]
fn large_counts_are_compared_without_being_built() {
    let rules = "rule a: (x:A) => count { (x)-[:r]->(:B) } >= 1000000;";
    assert!(is_implied(rules, "(x:A) => count { (x)-[:r]->() } > 999999"));
    assert!(!is_implied("rule a: (x:A) => count { (x)-[:r]->() } <= 12;", "(x:A) => count { (x)-[:r]->() } <= 11"));
}

#[test]
fn dates_reach_to_the_ends_of_the_calendar_and_no_further() {
    let apart = |days: u32| is_implied(&format!("rule far: (x:A) => days(x.a, x.b) > {days};"), "(x:A) => false");
    assert_eq!([100_000_000, 191_491_528, 191_491_529].map(apart), [false, false, true]);
}

#[test]
fn a_witness_reuses_nodes_where_the_chase_would_make_many() {
    let rules: RuleSet =
        lines(40, |at| format!("rule r{at}: (x:P{at}) => (x)-[:a]->(:P{0}), (x)-[:b]->(:P{0});", at + 1))
            .parse()
            .unwrap();
    let Satisfiability::Satisfiable(witness) = patient(&rules).satisfiable() else { panic!() };
    assert_eq!(graph(&witness).nodes.len(), 1);
}
