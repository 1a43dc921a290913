//! Puts derivations and chases into words.

use ggd_check::Lookup;
use ggd_model::proof::{Axiom, Embedding, Equalization, Line};
use ggd_model::{Constraint, Demand, Entry, Name};
use indexmap::IndexMap;

use crate::Explanation;

/// Where an embedding into `rows` sends each variable of a pattern.
fn images<'a>(used: &'a Constraint, embedding: &Embedding, rows: &[Vec<String>]) -> IndexMap<&'a Entry, String> {
    let cells = used.pattern().iter().zip(embedding).flat_map(|(tuple, row)| tuple.iter().zip(&rows[*row as usize]));
    cells.filter(|(entry, _)| entry.variable().is_some()).map(|(entry, found)| (entry, found.clone())).collect()
}

/// A copy of a pattern in which the variables that `is_marked` picks carry a mark.
fn copy(constraint: &Constraint, mark: &str, is_marked: impl Fn(&Name) -> bool) -> Vec<Vec<String>> {
    let cell = |entry: &Entry| format!("{entry}{}", if entry.variable().is_some_and(&is_marked) { mark } else { "" });
    constraint.pattern().iter().map(|tuple| tuple.iter().map(cell).collect()).collect()
}

/// The pattern, and for an `fc` a second copy of it in which the variables outside its left side are primed.
fn doubled(constraint: &Constraint) -> Vec<Vec<String>> {
    let mut rows = copy(constraint, "", |_| false);
    if let Demand::Functional { left, .. } = constraint.demand() {
        rows.extend(copy(constraint, "'", |name| !left.contains(name)));
    }
    rows
}

fn tuples<'a>(rows: impl IntoIterator<Item = &'a Vec<String>>) -> String {
    rows.into_iter().map(|row| format!("({})", row.join(", "))).collect::<Vec<_>>().join(", ")
}

pub(super) fn derivation(lines: &[Line]) -> Explanation {
    let mut explanation = Explanation::default();
    for line in lines {
        let embedded = |using: &usize, embeddings: &[Embedding; 2]| {
            let [first, second] = embeddings.each_ref().map(|embedding| {
                let images = images(&lines[*using].conclusion, embedding, &doubled(&line.conclusion));
                images.iter().map(|(entry, found)| format!("{entry}: {found}")).collect::<Vec<_>>().join(", ")
            });
            format!("embedding {} by {{{first}}} and {{{second}}}", using + 1)
        };
        let reason = match &line.by {
            Axiom::Premise(name) => format!("premise {name}"),
            Axiom::Augmentation(from) => format!("augmentation of {}", from + 1),
            Axiom::Transitivity(first, second) => format!("transitivity of {} and {}", first + 1, second + 1),
            Axiom::Inconsistency { using, embeddings } => format!("inconsistency, {}", embedded(using, embeddings)),
            Axiom::PatternModification { using, embeddings, from } => {
                format!("pattern-modification of {}, {}", from + 1, embedded(using, embeddings))
            }
            Axiom::LeftModification { using, embeddings, from } => {
                format!("left-modification of {}, {}", from + 1, embedded(using, embeddings))
            }
            _ => "reflexivity".to_owned(),
        };
        explanation.say(0, format!("{:#}  [{reason}]", line.conclusion));
    }
    explanation
}

pub(super) fn chase(
    lookup: Lookup<'_, Constraint>,
    goal: Option<&Constraint>,
    given: &[Name],
    steps: &[Equalization],
) -> Explanation {
    let mut explanation = Explanation::default();
    let mut rows = goal.map(doubled).unwrap_or_default();
    if let Some(goal) = goal {
        explanation.say(0, format!("Take any rows that fit {}: {}.", goal.name(), tuples(&rows)));
    }
    for (number, constraint) in given.iter().filter_map(|name| lookup(name)).enumerate() {
        let pattern = copy(constraint, &format!("#{}", number + 1), |_| given.len() > 1);
        explanation.say(0, format!("The pattern of {} must be embedded: {}.", constraint.name(), tuples(&pattern)));
        rows.extend(pattern);
    }
    for (step, constraint) in
        steps.iter().filter_map(|step| Some((step, lookup(&step.constraint)?.to_equality_generating())))
    {
        let images = images(&constraint, &step.rows, &rows);
        let shown = |entry: &Entry| images.get(entry).cloned().unwrap_or_else(|| entry.to_string());
        let Demand::Equalities(pairs) = constraint.demand() else { continue };
        let gives: Vec<String> = pairs.iter().map(|(a, b)| format!("{} = {}", shown(a), shown(b))).collect();
        let fitting = tuples(step.rows.iter().map(|row| &rows[*row as usize]));
        explanation.say(0, format!("Since {fitting} fits {}, {}.", step.constraint, gives.join(" and ")));
    }
    let end = if goal.is_some() {
        "So the goal's equalities hold, or else two constants would be one."
    } else {
        "But these equalities make two different constants one."
    };
    explanation.say(0, end.to_owned());
    explanation
}
