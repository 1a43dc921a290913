//! `implies` and `minimize` against validation, where hierarchies, severities and qualified shapes change at random.

use std::time::Duration;

use fastrand::Rng;
use ggd_shacl::{GoalAnswer, ShapeEvidence, ShapeReasoner, ShapeValidator, Shapes};

use crate::shape_properties::{seeds, verified};
use crate::support::shapes::PREFIXES;

const CLASSES: [&str; 4] = [":A", ":B", ":C", ":D"];
const SEVERITIES: [&str; 3] = ["Info", "Warning", "Violation"];
const PATHS: [&str; 4] = [":p", ":p", ":p", ":q"];

fn pick<'i>(rng: &mut Rng, items: &[&'i str]) -> &'i str {
    items[rng.usize(..items.len())]
}

/// Shapes as statements in Turtle, any of which can be taken out.
#[derive(Clone)]
struct Version {
    statements: Vec<String>,
    subclasses: Vec<String>,
}

fn subclass(rng: &mut Rng) -> String {
    format!("{} rdfs:subClassOf {} .\n", pick(rng, &CLASSES), pick(rng, &CLASSES))
}

fn qualified(rng: &mut Rng) -> String {
    let (class, end) = (pick(rng, &CLASSES), pick(rng, &["Min", "Min", "Max"]));
    let disjoint = rng.bool();
    format!(
        "sh:qualifiedValueShape [ sh:class {class} ] ; sh:qualified{end}Count 1 ; sh:qualifiedValueShapesDisjoint {disjoint}"
    )
}

fn statement(rng: &mut Rng) -> String {
    let class = pick(rng, &CLASSES);
    let demand = match rng.usize(..10) {
        0..=2 => format!("sh:{}Count {}", pick(rng, &["min", "max", "max"]), rng.usize(1..3)),
        3 | 4 => format!("sh:class {class}"),
        5 => format!("sh:not [ sh:class {class} ]"),
        6 => "sh:node :S0".to_owned(),
        _ => qualified(rng),
    };
    let (shape, severity) = (rng.usize(..3), pick(rng, &SEVERITIES));
    match rng.usize(..12) {
        0 => format!(":S{shape} sh:property :P1 .\n"),
        1 => {
            format!(":S{shape} sh:or ( [ sh:minLength 0 ] [ sh:nodeKind sh:BlankNode ] [ sh:property :P1, :P2 ] ) .\n")
        }
        2 => {
            let path = "( rdf:type [ sh:zeroOrMorePath rdfs:subClassOf ] )";
            format!(":S{shape} sh:property [ sh:path {path} ; sh:hasValue {class} ] .\n")
        }
        // `:S0` does not refer to itself.
        _ if shape == 0 && demand.contains(":S0") => String::new(),
        _ => format!(
            ":S{shape} sh:property [ sh:path {} ; {demand} ; sh:severity sh:{severity} ] .\n",
            pick(rng, &PATHS)
        ),
    }
}

impl Version {
    fn random(rng: &mut Rng) -> Self {
        let mut statements = Vec::new();
        for shape in 0..3 {
            let has_target = shape > 0 || rng.bool();
            let target =
                if has_target { format!("; sh:targetClass {}", pick(rng, &CLASSES[..2])) } else { String::new() };
            statements.push(format!(":S{shape} a sh:NodeShape {target} .\n"));
        }
        statements.extend([":P1", ":P2"].map(|name| format!("{name} sh:path :p ; {} .\n", qualified(rng))));
        statements.extend((0..rng.usize(2..6)).map(|_| statement(rng)));
        Self { statements, subclasses: (0..rng.usize(..3)).map(|_| subclass(rng)).collect() }
    }

    fn changed(&self, rng: &mut Rng) -> Self {
        let mut next = self.clone();
        for _ in 0..rng.usize(1..3) {
            match rng.usize(..6) {
                0 | 1 => next.subclasses.push(subclass(rng)),
                2 | 3 => drop(next.subclasses.pop()),
                4 => drop(next.statements.pop()),
                _ => next.statements.push(statement(rng)),
            }
        }
        next
    }

    fn turtle(&self) -> String {
        format!("{PREFIXES}{}{}", self.statements.concat(), self.subclasses.concat())
    }

    fn shapes(&self) -> Shapes {
        let shapes = Shapes::from_turtle("shapes", &self.turtle()).unwrap();
        assert_eq!(shapes.skipped(), []);
        shapes
    }

    /// The number of results of each constraint and its severity, on data with this version's subclass triples.
    fn results(&self, shapes: &Shapes, data: &str) -> Vec<(u64, String)> {
        let data = format!("{PREFIXES}{data}{}", self.subclasses.concat());
        let validation = ShapeValidator::new(shapes).validate_turtle("data", &data).unwrap();
        validation.constraints.into_iter().map(|report| (report.violations, report.severity)).collect()
    }

    /// The position of the gravest severity among the results.
    fn gravest(&self, shapes: &Shapes, data: &str) -> Option<usize> {
        let broken = self.results(shapes, data).into_iter().filter(|(count, _)| *count > 0);
        broken.map(|(_, severity)| SEVERITIES.iter().position(|name| severity.ends_with(name)).unwrap()).max()
    }
}

fn data(rng: &mut Rng) -> String {
    let nodes = [":a", ":a", ":b", ":c"];
    let triple = |_| match rng.usize(..9) {
        0 => format!(":Mine rdfs:subClassOf {} . {} a :Mine .\n", pick(rng, &CLASSES), pick(rng, &nodes)),
        1..=4 => format!("{} a {} .\n", pick(rng, &nodes), pick(rng, &CLASSES)),
        _ => format!("{} {} {} .\n", pick(rng, &nodes), pick(rng, &PATHS), pick(rng, &nodes[1..])),
    };
    (0..7).map(triple).collect::<Vec<_>>()[..rng.usize(1..8)].concat()
}

fn reasoner(shapes: &Shapes) -> ShapeReasoner<'_> {
    ShapeReasoner::new(shapes).with_timeout(Duration::MAX).with_memory(crate::support::SEARCH_MEMORY)
}

#[test]
fn implies_agrees_with_validation_under_each_hierarchy() {
    let (mut implied, mut broken_by_subclasses) = (0, 0);
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let before = Version::random(rng);
        let after = before.changed(rng);
        let (old, new) = (before.shapes(), after.shapes());
        let about = format!("seed {seed}\n{}\n{}", before.turtle(), after.turtle());
        let answers = reasoner(&old).implies(&new).unwrap();
        for graph in (0..40).map(|_| data(rng)).filter(|graph| before.gravest(&old, graph).is_none()) {
            for (goal, (count, _)) in answers.goals.iter().zip(after.results(&new, &graph)) {
                assert!(
                    count == 0 || !matches!(goal.answer, GoalAnswer::Implied(_)),
                    "{}, {about}\n{graph}",
                    goal.name
                );
            }
        }
        for (position, goal) in answers.goals.iter().enumerate() {
            implied += usize::from(matches!(goal.answer, GoalAnswer::Implied(_)));
            if let GoalAnswer::NotImplied(example) = &goal.answer {
                let graph = example.to_string();
                assert_eq!(before.gravest(&old, &graph), None, "{about}\n{graph}");
                assert!(after.results(&new, &graph)[position].0 > 0, "{about}\n{graph}");
                broken_by_subclasses += usize::from(before.statements == after.statements);
            }
        }
        verified(&ShapeEvidence::of_implication([&old, &new], &answers, None), &about);
    }
    assert!(implied > 100 && broken_by_subclasses > 20, "{implied} {broken_by_subclasses}");
}

#[test]
fn minimized_shapes_give_all_data_the_same_gravest_result() {
    let mut dropped = 0;
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let version = Version::random(rng);
        let shapes = version.shapes();
        let about = format!("seed {seed}\n{}", version.turtle());
        let minimized = reasoner(&shapes).minimize().unwrap_or_else(|error| panic!("{error}, {about}"));
        let fewer = Shapes::from_turtle("fewer", &minimized.turtle).unwrap();
        for graph in (0..40).map(|_| data(rng)).filter(|_| !minimized.dropped.is_empty()) {
            let expected = version.gravest(&shapes, &graph);
            assert_eq!(version.gravest(&fewer, &graph), expected, "{about}\n{}\n{graph}", minimized.turtle);
        }
        verified(&minimized.evidence, &about);
        dropped += minimized.dropped.len();
    }
    assert!(dropped > 20, "{dropped}");
}
