//! Linear arithmetic: what a sum means, the verdicts on sums, and the lemmas in their proofs.

use fastrand::Rng;
use ggd_model::proof::{Basis, Step};
use ggd_model::{Distances, Number, Rational, Rule, RuleSet, Value};
use ggd_reason::{Evidence, Example, Implication, Limit, Proof, Reasoner, Satisfiability};

const KEYS: [&str; 3] = ["p", "q", "r"];

fn constant(rng: &mut Rng) -> &'static str {
    rng.choice(["0", "1", "2", "3", "0.5", "(0 - 2)", "(1 / 3)"]).unwrap()
}

/// A linear sum, which may mix kinds that do not fit.
fn sum(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.u8(..4) == 0 {
        return match rng.u8(..12) {
            0..9 => format!("x.{}", rng.choice(KEYS).unwrap()),
            9 => r#"date("1970-01-02")"#.to_owned(),
            _ => constant(rng).to_owned(),
        };
    }
    let inner = sum(rng, depth - 1);
    match rng.u8(..12) {
        0..3 => format!("({inner} + {})", sum(rng, depth - 1)),
        3..6 => format!("({inner} - {})", sum(rng, depth - 1)),
        6 => format!("({} * {inner})", constant(rng)),
        7 => format!("({inner} {} {})", rng.choice(["*", "/", "%"]).unwrap(), constant(rng)),
        8 => format!("({inner} % {})", constant(rng)),
        9 => format!("{}({inner})", rng.choice(["abs", "-"]).unwrap()),
        _ => format!("({inner} {})", rng.choice(["days", "hours"]).unwrap()),
    }
}

fn test(rng: &mut Rng) -> String {
    let left = sum(rng, 2);
    let op = rng.choice(["=", "!=", "<", "<=", ">", ">="]).unwrap();
    match rng.u8(..10) {
        0 => format!("{left} is {}", rng.choice(["null", "number", "date", "text"]).unwrap()),
        1 => format!("{left} is integer"),
        2 => format!(r#"{left} in [1, "a", date("1970-01-02")]"#),
        3 => format!("{}({left}, {}) {op} 1", rng.choice(["abs", "days"]).unwrap(), sum(rng, 1)),
        _ => format!("{left} {op} {}", sum(rng, 2)),
    }
}

/// A rule with random tests. Those whose kinds can never fit are refused, and drawn again.
fn rule(rng: &mut Rng, name: &str, text: impl Fn(&mut Rng) -> String) -> Rule {
    std::iter::repeat_with(|| format!("rule {name}: {};", text(rng)).parse()).find_map(Result::ok).unwrap()
}

fn values(rng: &mut Rng) -> [Option<Value>; 3] {
    let has_dates = rng.u8(..3) == 0;
    KEYS.map(|_| match rng.u8(..14) {
        0 => None,
        1 => Some("a".into()),
        2..10 if has_dates => Some(Value::Date(format!("1970-01-0{}", rng.u8(1..4)).parse().unwrap())),
        _ => Some(Value::Number(Number::scaled(rng.i128(-6..7) * 5, 1))),
    })
}

#[test]
fn primitives_mean_what_their_sum_means() {
    let mut rng = Rng::with_seed(1);
    let mut truths = [0; 2];
    for _ in 0..2500 {
        let rule = rule(&mut rng, "r", |rng| format!("(x) => {}", test(rng)));
        for test in rule.sum_tests() {
            let position = |key: &str| KEYS.iter().position(|known| *known == key).unwrap();
            let meaning = test.linear_meaning().unwrap();
            for _ in 0..12 {
                let values = values(&mut rng);
                let lookup = |at: usize| values[at].as_ref().map(Value::view);
                let truth = test.truth(|property| lookup(position(&property.key))).unwrap();
                assert_eq!(
                    meaning.holds(&|primitive| primitive.holds(|property| lookup(position(&property.key)))),
                    truth,
                    "{rule} on {values:?}"
                );
                truths[usize::from(truth)] += 1;
            }
        }
    }
    assert!(truths.iter().all(|count| *count > 2000), "{truths:?}");
}

#[test]
fn implications_between_sums_are_decided_and_agree_with_small_values() {
    let mut verdicts = [0; 3];
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut demand = |name: &str| rule(rng, name, |rng| format!("(x) => {}", test(rng)));
        let goal = demand("goal");
        let rules = RuleSet::new(["a", "b"].map(demand)).unwrap();
        let reasoner = Reasoner::new(&rules).with_timeout(std::time::Duration::MAX);
        match reasoner.implies(&goal) {
            Implication::Fails(_) => verdicts[0] += 1,
            Implication::Holds(proof) => {
                verdicts[1] += 1;
                reasoner.explain(Some(&goal), &proof).unwrap();
                for _ in 0..100 {
                    let values =
                        KEYS.into_iter().zip(values(rng)).filter_map(|(key, value)| Some((key.into(), value?)));
                    let node =
                        ggd_model::NodeRecord { id: "n".into(), labels: Vec::new(), properties: values.collect() };
                    let graph = ggd_model::GraphRecords { nodes: vec![node], edges: Vec::new() }.to_graph().unwrap();
                    let holds = |rule: &Rule| ggd_match::Validator::new(&graph).check(rule).examples.is_empty();
                    assert!(holds(&goal) || !rules.iter().all(holds), "{rules}{goal}");
                }
            }
            Implication::Unknown(stop) => {
                verdicts[2] += 1;
                assert_eq!(stop.limit, Limit::Fractions, "{rules}{goal}");
            }
        }
    }
    assert!(verdicts[0] > 50 && verdicts[1] > 80 && verdicts[2] < 30, "{verdicts:?}");
}

fn satisfiable(condition: &str) -> Satisfiability {
    Reasoner::new(&format!("rule r: (x:A) => {condition};").parse::<RuleSet>().unwrap()).satisfiable()
}

#[test]
fn a_witness_has_the_shortest_decimals_and_never_a_third() {
    let places = |condition: &str| {
        let Satisfiability::Satisfiable(Example::Graph(graph)) = satisfiable(condition) else { panic!("{condition}") };
        graph.nodes[0].properties.values().map(|value| value.view().magnitude().unwrap().places()).max().unwrap()
    };
    assert_eq!(places("x.gross = 1.19 * x.net and x.net > 0"), 0);
    assert_eq!(places("x.gross = 1.25 * x.net and 0 < x.net < 1"), 1);
    assert_eq!(places("3 * x.p = x.q and 1 < x.q < 1.1"), 2);
    assert_eq!(places("7 * x.p = x.n and x.n is integer and x.n > 0"), 0);
    assert_eq!(places("x.p + x.q = 0.125 and x.p > 0 and x.q > 0"), 3);
    assert!(matches!(satisfiable("3 * x.p = 1"), Satisfiability::Unknown(stop) if stop.limit == Limit::Fractions));
    let long = satisfiable("x.p > 1e600 and x.q > 1e600 * x.p");
    assert!(matches!(long, Satisfiability::Unknown(stop) if stop.limit == Limit::Digits));
}

#[test]
fn a_deep_tree_of_shares_has_a_witness_of_whole_numbers() {
    let split = |at: usize| {
        let [first, second] = [2 * at, 2 * at + 1];
        format!("x.v{at} = x.v{first} + x.v{second} and 0 < x.v{first} and x.v{first} <= 0.3 * x.v{at}")
    };
    let tree = Vec::from_iter((1..64).map(split)).join(" and ");
    let Satisfiability::Satisfiable(Example::Graph(graph)) = satisfiable(&tree) else { panic!("shares can be small") };
    assert!(graph.nodes[0].properties.values().all(|value| value.view().magnitude().unwrap().places() == 0));
}

const SHARES: &str = "rule whole: (f:Firm) => f.a + f.b + f.c = f.all and f.all > 0;
    rule half: (f:Firm) => f.a >= 0.5 * f.all; rule third: (f:Firm) => 3 * f.b >= f.all;";
const REST: &str = "rule rest: (f:Firm) => f.c < f.all / 5;";

#[test]
fn damaged_farkas_coefficients_are_rejected() {
    let rules: RuleSet = SHARES.parse().unwrap();
    let goal: Rule = REST.parse().unwrap();
    let reasoner = Reasoner::new(&rules);
    let Implication::Holds(Proof::Graph(proof)) = reasoner.implies(&goal) else { panic!("the goal follows") };
    let mut damages = 0;
    for (at, step) in proof.steps.iter().enumerate() {
        let Step::Clause(clause, Basis::Sum(multiples)) = step else { continue };
        let is_accepted = |clause: &[_], multiples| {
            let mut damaged = proof.clone();
            damaged.steps[at] = Step::Clause(clause.to_vec(), Basis::Sum(multiples));
            reasoner.replay(&|_| true, &goal, &Proof::Graph(damaged)).is_ok()
        };
        let scaled = |by: i64| multiples.iter().map(|(literal, factor)| (*literal, factor * &by.into())).collect();
        assert!(is_accepted(clause, scaled(7)));
        assert!(
            !is_accepted(clause, scaled(0)) && !is_accepted(clause, scaled(-1)) && !is_accepted(clause, Vec::new())
        );
        assert!(!is_accepted(&clause[1..], multiples.clone()));
        for (position, (literal, factor)) in multiples.iter().enumerate() {
            let nudged = factor + &Rational::from(1_000_000).recip();
            for replaced in [(*literal, nudged), (*literal, -factor), (!*literal, factor.clone())] {
                let mut damaged = multiples.clone();
                damaged[position] = replaced;
                assert!(!is_accepted(clause, damaged));
                damages += 1;
            }
        }
    }
    assert!(damages >= 15, "{damages}");
}

#[test]
fn evidence_has_version_4_only_with_sums() {
    let saved = |rules: &str, goal: &str| {
        let folder = crate::support::Folder::with(&[("rules.ggd", rules), ("goal.ggd", goal)]);
        folder.ggd("implies rules.ggd goal.ggd --evidence saved.ron");
        let text = folder.read("saved.ron");
        Evidence::from_ron(&text, &Distances::default()).unwrap().verify().unwrap();
        text.split_once("version:").unwrap().1.trim_start()[..1].to_owned()
    };
    assert_eq!(saved(SHARES, REST), "4");
    let huge = "rule r: (x:A) => x.a >= 1e600 * x.b and x.b >= 1e600 * x.c and x.c >= 1;";
    assert_eq!(saved(huge, "rule g: (x:A) => x.a > x.c;"), "4");
    assert_eq!(saved("rule r: (x:A) => x.p + 1 < x.q;", "rule g: (x:A) => x.p < x.q;"), "2");
}
