//! Validation and reasoning with random shapes, against a plain validator.

use std::time::Duration;

use ggd_shacl::{GoalAnswer, ShapeEvidence, ShapeReasoner, ShapeValidator, Shapes};

use crate::support::shapes::{Dice, RandomShapes};

/// `GGD_SEEDS=5000 cargo test shape_properties` tries more.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("GGD_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn read(random: &RandomShapes) -> Shapes {
    let shapes = Shapes::from_turtle("shapes", &random.turtle()).unwrap();
    assert_eq!(shapes.skipped(), []);
    shapes
}

fn results(shapes: &Shapes, data: &str) -> usize {
    ShapeValidator::new(shapes).validate_turtle("data", data).unwrap().violations() as usize
}

fn reasoner(shapes: &Shapes) -> ShapeReasoner<'_> {
    ShapeReasoner::new(shapes).with_timeout(Duration::MAX).with_memory(crate::support::SEARCH_MEMORY)
}

pub fn verified(evidence: &ShapeEvidence, about: &str) {
    let saved = ShapeEvidence::from_ron(&evidence.to_ron()).unwrap();
    saved.verify(Duration::MAX).unwrap_or_else(|rejection| panic!("{rejection}\n{about}"));
}

#[test]
fn validation_has_the_results_of_the_recommendation() {
    let mut broken = 0;
    for seed in seeds(400) {
        let mut dice = Dice::new(seed, true);
        let random = dice.shapes();
        let shapes = read(&random);
        for data in (0..8).map(|_| dice.data()) {
            let expected = random.results(&data);
            assert_eq!(results(&shapes, &data), expected, "seed {seed}\n{}\n{data}", random.turtle());
            broken += usize::from(expected > 0);
        }
    }
    assert!(broken > 1000);
}

#[test]
fn shapes_as_rules_refuse_the_same_data() {
    for seed in seeds(150) {
        let mut dice = Dice::new(seed, false);
        let random = dice.shapes();
        let (rules, true) = read(&random).to_rules().unwrap() else { continue };
        let printed: ggd_model::RuleSet =
            rules.iter().map(|rule| format!("{rule}\n")).collect::<String>().parse().unwrap();
        for data in (0..5).map(|_| dice.data()) {
            let triples = ggd_io::rdf::RdfFiles::of_turtle([("data", &*data)]).read(drop).unwrap();
            let graph = ggd_io::GraphReader::new()
                .only_for_rules(&printed)
                .with_rdf_terms(true)
                .graph_of(&triples, "data")
                .unwrap();
            let holds = ggd_match::Validator::new(&graph).check_all(&printed).iter().all(|own| own.violations == 0);
            assert_eq!(holds, random.results(&data) == 0, "seed {seed}\n{}\n{data}", random.turtle());
        }
    }
}

#[test]
fn no_graph_has_an_impossible_class_and_the_witness_has_the_others() {
    let (mut impossible, mut undecided) = (0, Vec::new());
    for seed in seeds(150) {
        let mut dice = Dice::new(seed, seed % 3 == 0);
        let random = dice.shapes();
        let (shapes, about) = (read(&random), format!("seed {seed}\n{}", random.turtle()));
        let health = reasoner(&shapes).check().unwrap();
        for data in (0..60).map(|_| dice.data()).filter(|data| random.results(data) == 0) {
            assert!(health.impossible.iter().all(|own| !random.has_instance(&data, &own.class)), "{about}\n{data}");
        }
        health
            .witness
            .iter()
            .for_each(|witness| assert_eq!(random.results(&witness.to_string()), 0, "{about}\n{witness}"));
        verified(&reasoner(&shapes).satisfiable().unwrap().1, &about);
        impossible += health.impossible.len();
        undecided.extend(health.undecided.first().map(|own| format!("{own:?} {about}")));
    }
    println!("{}", undecided.join("\n"));
    assert!(impossible > 20 && undecided.len() * 20 < seeds(150).count(), "{}", undecided.join("\n"));
}

#[test]
fn implied_constraints_hold_and_counterexamples_break_the_new_shapes_alone() {
    let (mut counts, mut unknown) = ([0; 2], Vec::new());
    for seed in seeds(150) {
        let mut dice = Dice::new(seed, seed % 3 == 0);
        let before = dice.shapes();
        let after = if seed % 4 == 0 { dice.shapes() } else { dice.varied(&before) };
        let ([old, new], about) =
            ([&before, &after].map(read), format!("seed {seed}\n{}\n{}", before.turtle(), after.turtle()));
        let answers = reasoner(&old).implies(&new).unwrap();
        let graphs = Vec::from_iter((0..40).map(|_| dice.data()).filter(|data| before.results(data) == 0));
        let validations =
            Vec::from_iter(graphs.iter().map(|data| ShapeValidator::new(&new).validate_turtle("data", data).unwrap()));
        for (position, goal) in answers.goals.iter().enumerate() {
            match &goal.answer {
                GoalAnswer::Implied(_) => {
                    assert!(validations.iter().all(|own| own.constraints[position].violations == 0), "{about}")
                }
                GoalAnswer::NotImplied(example) => {
                    let data = example.to_string();
                    assert!(before.results(&data) == 0 && after.results(&data) > 0, "{about}\n{data}");
                }
                GoalAnswer::Unknown(reason) => unknown.push(format!("{}: {reason}, {about}", goal.name)),
            }
            counts[usize::from(matches!(goal.answer, GoalAnswer::NotImplied(_)))] += 1;
        }
        verified(&ShapeEvidence::of_implication([&old, &new], &answers, None), &about);
    }
    println!("{counts:?}\n{}", unknown.join("\n"));
    assert!(counts[0] > 100 && counts[1] > 50 && unknown.len() * 15 < counts[0], "{counts:?}\n{}", unknown.join("\n"));
}

#[test]
fn minimized_shapes_accept_the_same_data() {
    let mut dropped = 0;
    for seed in seeds(100) {
        let mut dice = Dice::new(seed, seed % 3 == 0);
        let random = dice.shapes();
        let (shapes, about) = (read(&random), format!("seed {seed}\n{}", random.turtle()));
        let minimized = reasoner(&shapes).minimize().unwrap();
        let fewer = Shapes::from_turtle("fewer", &minimized.turtle).unwrap();
        assert!(
            fewer.skipped().is_empty()
                && fewer.constraint_count() + minimized.dropped.len() <= shapes.constraint_count(),
            "{about}"
        );
        for data in (0..30).map(|_| dice.data()) {
            assert_eq!(
                results(&fewer, &data) == 0,
                random.results(&data) == 0,
                "{about}\n{}\n{data}",
                minimized.turtle
            );
        }
        verified(&minimized.evidence, &about);
        dropped += minimized.dropped.len();
    }
    assert!(dropped > 30);
}
