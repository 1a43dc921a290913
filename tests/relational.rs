//! Functional constraints: the two chases, the axioms, and validation.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use ggd_chase::engine::{Dependencies, Tableau, TableauEnd};
use ggd_match::RelationValidator;
use ggd_model::proof::{Axiom, RelationalProof};
use ggd_model::{Constant, Constraint, ConstraintSet, Demand, Entry, Name, Relation};
use ggd_reason::{Implication, Proof, Reasoner, Satisfiability};

use crate::support::Folder;

fn constraint(rng: &mut Rng, name: &str, arity: usize) -> Constraint {
    let entry = |rng: &mut Rng| rng.choice(["$a", "$b", "$c", "$d", "$a", "$b", "$e", "k", "m"]).unwrap();
    let tuples: Vec<Vec<&str>> = (0..rng.usize(1..=3)).map(|_| (0..arity).map(|_| entry(rng)).collect()).collect();
    let variables: BTreeSet<&str> = tuples.iter().flatten().copied().filter(|entry| entry.starts_with('$')).collect();
    let [left, right] =
        [3, 2].map(|odds| variables.iter().copied().filter(|_| rng.u8(..odds) == 0).collect::<Vec<_>>().join(", "));
    let pattern: Vec<String> = tuples.iter().map(|tuple| format!("({})", tuple.join(", "))).collect();
    format!("fc {name}: {} => {{{left}}} -> {{{right}}};", pattern.join(", ")).parse().unwrap()
}

fn question(seed: u64) -> (ConstraintSet, Constraint) {
    let (mut rng, arity) = (Rng::with_seed(seed), 2 + seed as usize % 2);
    (
        ConstraintSet::new((0..1 + seed % 4).map(|number| constraint(&mut rng, &format!("c{number}"), arity))).unwrap(),
        constraint(&mut rng, "goal", arity),
    )
}

#[test]
fn the_two_chases_agree_and_the_second_stays_symmetric() {
    let mut kinds = BTreeSet::new();
    for (set, goal) in (0..4000).map(question) {
        let (dependencies, all) = (Dependencies::new(&set), (0..set.len()).collect::<Vec<_>>());
        let [plain, symmetric] = [false, true].map(|symmetric| {
            let mut tableau = Tableau::new(&dependencies, goal.arity(), None);
            tableau.add_goal(&goal);
            let end = tableau
                .chase(&all, true, symmetric, |tableau| assert!(!symmetric || tableau.is_symmetric(), "{set}{goal}"));
            kinds.extend(tableau.needed_steps(None).iter().map(|step| step.kind));
            end != TableauEnd::Saturated
        });
        assert_eq!(plain, symmetric, "{set}{goal}");
        // Proposition 1: the equality-generating forms give the same answer, with a chase as its proof.
        let translated = ConstraintSet::new(set.iter().map(Constraint::to_equality_generating)).unwrap();
        match (Reasoner::new(&set).implies(&goal), Reasoner::new(&translated).implies(&goal.to_equality_generating())) {
            (Implication::Holds(Proof::Relational(RelationalProof::Derivation(_))), Implication::Holds(_)) if plain => {
            }
            (Implication::Fails(_), Implication::Fails(_)) if !plain => {}
            answers => panic!("{set}{goal}\n{answers:?}"),
        }
        assert!(!matches!(Reasoner::new(&set).satisfiable(), Satisfiability::Unknown(_)), "{set}");
    }
    assert_eq!(kinds, (0..=5).collect());
}

#[test]
fn plain_dependencies_agree_with_attribute_closure() {
    let columns = ["a", "b", "c", "d", "e", "f"];
    for mut rng in (0..1500).map(Rng::with_seed) {
        let mut side = |odds: u8| columns.into_iter().filter(|_| rng.u8(..odds) == 0).collect::<Vec<_>>();
        let sides: Vec<[Vec<&str>; 2]> = (0..6).map(|_| [side(3), side(4)]).collect();
        let mut all = sides
            .iter()
            .enumerate()
            .map(|(at, [left, right])| Constraint::dependency(&format!("d{at}"), &columns, left, right).unwrap());
        let (goal, set) = (all.next().unwrap(), ConstraintSet::new(all).unwrap());
        let mut closure: BTreeSet<&str> = sides[0][0].iter().copied().collect();
        for [left, right] in sides[1..].iter().cycle().take(30) {
            if left.iter().all(|column| closure.contains(column)) {
                closure.extend(right);
            }
        }
        let answer = Reasoner::new(&set).implies(&goal);
        assert!(if sides[0][1].iter().all(|column| closure.contains(column)) {
            matches!(answer, Implication::Holds(_))
        } else {
            matches!(answer, Implication::Fails(_))
        });
    }
}

/// Whatever is done to a derivation, the checker accepts it only for a goal that does follow.
#[test]
fn a_broken_side_condition_is_rejected() {
    let mut rejected: BTreeMap<String, usize> = BTreeMap::new();
    for (set, goal) in (0..3000).map(question) {
        let reasoner = Reasoner::new(&set);
        let Implication::Holds(Proof::Relational(RelationalProof::Derivation(lines))) = reasoner.implies(&goal) else {
            continue;
        };
        for position in 0..lines.len() {
            // The derivation up to this line, with a stronger conclusion.
            let (mut broken, own) = (lines[..=position].to_vec(), &lines[position].conclusion);
            let Demand::Functional { left, right } = own.demand().clone() else { panic!("{own}") };
            let others = own
                .variables()
                .into_iter()
                .map(|name| Demand::Functional { left: left.clone(), right: vec![name.clone()] });
            for demand in others.chain([Demand::Functional { left: left.iter().skip(1).cloned().collect(), right }]) {
                let stronger = Constraint::new("goal".into(), own.pattern().to_vec(), demand).unwrap();
                broken[position].conclusion = stronger.clone();
                if matches!(reasoner.implies(&stronger), Implication::Fails(_)) {
                    let rejection = reasoner
                        .explain(Some(&stronger), &Proof::Relational(RelationalProof::Derivation(broken.clone())))
                        .unwrap_err();
                    assert_eq!(rejection.step, Some(position + 1));
                    *rejected
                        .entry(format!("{:?}", lines[position].by).chars().take_while(|c| c.is_alphabetic()).collect())
                        .or_default() += 1;
                }
            }
            // Two equal embeddings cannot send a variable to two constants.
            if let Axiom::Inconsistency { embeddings, .. } = &mut broken[position].by {
                embeddings[1] = embeddings[0].clone();
                broken[position].conclusion = own.clone();
                assert!(reasoner.explain(Some(own), &Proof::Relational(RelationalProof::Derivation(broken))).is_err());
                *rejected.entry("Inconsistency".into()).or_default() += 1;
            }
        }
    }
    assert_eq!(rejected.len(), 7, "{rejected:?}");
}

fn embeddings(
    pattern: &[Vec<Entry>],
    relation: &BTreeSet<Vec<Constant>>,
    known: &BTreeMap<Name, Constant>,
) -> Vec<BTreeMap<Name, Constant>> {
    let Some((tuple, rest)) = pattern.split_first() else { return vec![known.clone()] };
    let extend = |row: &Vec<Constant>| {
        let mut wider = known.clone();
        let fits = tuple.iter().zip(row).all(|(entry, cell)| match entry {
            Entry::Constant(constant) => constant == cell,
            Entry::Variable(name) => wider.entry(name.clone()).or_insert_with(|| cell.clone()) == cell,
        });
        if fits { embeddings(rest, relation, &wider) } else { Vec::new() }
    };
    relation.iter().flat_map(extend).collect()
}

#[test]
fn validation_agrees_with_comparing_all_pairs() {
    for seed in 0..1000 {
        let ((_, constraint), mut rng) = (question(seed), Rng::with_seed(seed));
        let row =
            |_| (0..constraint.arity()).map(|_| Constant::Text(rng.choice(["k", "m", "n"]).unwrap().into())).collect();
        let relation = Relation { rows: (0..8).map(row).collect() };
        let all = embeddings(constraint.pattern(), &relation.rows.iter().cloned().collect(), &BTreeMap::new());
        let Demand::Functional { left, right } = constraint.demand() else { panic!("{constraint}") };
        let on = |names: &[Name], embedding: &BTreeMap<Name, Constant>| {
            names.iter().map(|name| embedding[name].clone()).collect::<Vec<_>>()
        };
        let split: BTreeSet<_> = all
            .iter()
            .filter(|a| all.iter().any(|b| on(left, a) == on(left, b) && on(right, a) != on(right, b)))
            .map(|a| on(left, a))
            .collect();
        let report = RelationValidator::new(&relation).check(&constraint);
        assert_eq!(
            (report.matches as usize, report.violations as usize),
            (all.len(), split.len()),
            "{constraint}\n{relation}"
        );
    }
}

#[test]
fn the_rows_that_disagree_are_shown() {
    let folder = Folder::with(&[
        (
            "codes.ggd",
            "fc city: ($code, $city, NL) => {$code} -> {$city}; egc irish: ($code, $city, IE) => $code = \"\";",
        ),
        (
            "codes.csv",
            "code;city;country\n2611;Delft;NL\n2611;Delft;NL\n1000;Brussel;BE\n1000;Bruxelles;BE\n2611;Den Haag;NL\n;Cork;IE\n",
        ),
        (
            "fathers.ggd",
            "prefix ex: <http://example.org/>; fc father: ($p, ex:fatherOf, $c) => {$c} -> {$p}; fc typo: ($p, fatherOf, $c) => {$c} -> {$p};",
        ),
        ("family.ttl", "@prefix ex: <http://example.org/> .\nex:a ex:fatherOf ex:c, ex:d .\n[] ex:fatherOf ex:c .\n"),
    ]);
    let transcripts = ["codes.ggd codes.csv", "fathers.ggd family.ttl", "codes.ggd codes.csv --format json"]
        .map(|files| folder.ggd(&format!("validate {files}")).transcript());
    insta::assert_snapshot!(transcripts.join("\n\n"));
    folder.write("wide.csv", "a,b,c,d\n1,2,3,4\n");
    folder.ggd("validate codes.ggd wide.csv").refused("4 entries");
}
