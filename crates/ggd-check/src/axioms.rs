//! Checks a derivation of a functional constraint by each axiom's side conditions, without a chase.

use std::collections::BTreeSet;

use ggd_model::proof::{Axiom, Embedding, Line};
use ggd_model::{Constraint, Demand, Entry, Name};
use rustc_hash::FxHashMap;

use super::{Checked, Rejection, Terms, require};
use crate::Lookup;

type Variables<'a> = BTreeSet<&'a Name>;

/// A functional constraint as the paper has it: three sets.
#[derive(PartialEq, Eq)]
struct Functional<'a> {
    pattern: BTreeSet<&'a [Entry]>,
    left: Variables<'a>,
    right: Variables<'a>,
}

impl<'a> Functional<'a> {
    fn of(constraint: &'a Constraint) -> Checked<Self> {
        let Demand::Functional { left, right } = constraint.demand() else {
            return Err(Rejection::new("the axioms speak of functional constraints only"));
        };
        Ok(Self {
            pattern: constraint.pattern().iter().map(Vec::as_slice).collect(),
            left: left.iter().collect(),
            right: right.iter().collect(),
        })
    }
}

/// Checks that each line follows by its axiom, and that the last is the goal.
pub fn check_derivation(lookup: Lookup<'_, Constraint>, goal: &Constraint, lines: &[Line], terms: Terms) -> Checked {
    for (position, line) in lines.iter().enumerate() {
        terms.require_time()?;
        check_line(lookup, &lines[..position], line).map_err(|rejection| rejection.at(position))?;
    }
    let last = lines.last().map(|line| Functional::of(&line.conclusion)).transpose()?;
    require(last == Some(Functional::of(goal)?), || "the last line is not the goal")
        .map_err(|rejection| rejection.at(lines.len().saturating_sub(1)))
}

fn check_line(lookup: Lookup<'_, Constraint>, earlier: &[Line], line: &Line) -> Checked {
    let own = Functional::of(&line.conclusion)?;
    let cited = |at: &usize| {
        earlier
            .get(*at)
            .map(|line| &line.conclusion)
            .ok_or_else(|| Rejection::new("it cites a line that is not before it"))
    };
    let single = || require(own.right.len() == 1, || "the axiom derives one variable on the right");
    let (holds, axiom) = match &line.by {
        Axiom::Premise(name) => {
            (Functional::of(lookup(name).ok_or_else(|| Rejection::unknown_rule(name))?)? == own, "the premise")
        }
        Axiom::Reflexivity => (own.right.is_subset(&own.left), "reflexivity"),
        Axiom::Augmentation(from) => {
            let from = Functional::of(cited(from)?)?;
            let added: Variables<'_> = &own.left & &own.right;
            (
                from.pattern == own.pattern && own.left == &from.left | &added && own.right == &from.right | &added,
                "augmentation",
            )
        }
        Axiom::Transitivity(first, second) => {
            let (first, second) = (Functional::of(cited(first)?)?, Functional::of(cited(second)?)?);
            let same_pattern = first.pattern == own.pattern && second.pattern == own.pattern;
            (
                same_pattern && first.left == own.left && first.right == second.left && second.right == own.right,
                "transitivity",
            )
        }
        Axiom::Inconsistency { using, embeddings } => {
            single()?;
            let images = images(cited(using)?, embeddings, &line.conclusion, None)?;
            (matches!(images, [(Entry::Constant(a), _), (Entry::Constant(b), _)] if a != b), "inconsistency")
        }
        Axiom::PatternModification { using, embeddings, from } => {
            single()?;
            let ([(a, _), (b, _)], from) =
                (images(cited(using)?, embeddings, &line.conclusion, None)?, Functional::of(cited(from)?)?);
            (is_substituted(&own, a, b, &from) || is_substituted(&own, b, a, &from), "pattern-modification")
        }
        Axiom::LeftModification { using, embeddings, from } => {
            single()?;
            let ([(a, first), (b, second)], from) =
                (images(cited(using)?, embeddings, &line.conclusion, Some(&own.left))?, Functional::of(cited(from)?)?);
            let left =
                a.variable().filter(|_| a == b && first != second).map(|added| &own.left | &Variables::from([added]));
            (
                left.is_some_and(|left| from.left == left) && from.pattern == own.pattern && from.right == own.right,
                "left-modification",
            )
        }
        _ => (false, "an unknown axiom"),
    };
    require(holds, || format!("the line does not follow by {axiom}"))
}

/// Whether `result` is `own` with `term` in place of the variable `replaced`.
fn is_substituted(own: &Functional<'_>, term: &Entry, replaced: &Entry, result: &Functional<'_>) -> bool {
    let Some(variable) = replaced.variable() else { return false };
    let entry = |entry: &Entry| if entry == replaced { term.clone() } else { entry.clone() };
    let pattern: BTreeSet<Vec<Entry>> = own.pattern.iter().map(|tuple| tuple.iter().map(entry).collect()).collect();
    let side = |own: &Variables<'_>, result: &Variables<'_>| {
        own.iter()
            .filter_map(|name| if *name == variable { term.variable() } else { Some(*name) })
            .collect::<Variables<'_>>()
            == *result
    };
    pattern.iter().map(Vec::as_slice).eq(result.pattern.iter().copied())
        && side(&own.left, &result.left)
        && side(&own.right, &result.right)
}

/// An entry of a pattern, and whether it stands in the second copy without being shared with the first.
type Copied<'a> = (&'a Entry, bool);

/// Where two embeddings of `used`, which must agree on its left side, send the one variable of its right side.
///
/// They go into the pattern of `host`, or with `shared` into two copies of it that share those variables.
fn images<'a>(
    used: &'a Constraint,
    embeddings: &[Embedding; 2],
    host: &'a Constraint,
    shared: Option<&Variables<'_>>,
) -> Checked<[Copied<'a>; 2]> {
    let (sides, size) = (Functional::of(used)?, host.pattern().len());
    let embed = |rows: &Embedding| {
        let mut image: FxHashMap<&Name, Copied<'a>> = FxHashMap::default();
        require(
            rows.len() == used.pattern().len() && used.arity() == host.arity(),
            || "an embedding has the wrong shape",
        )?;
        for (tuple, row) in used.pattern().iter().zip(rows.iter().map(|row| *row as usize)) {
            require(
                row < if shared.is_some() { 2 * size } else { size },
                || "an embedding names a tuple that is not there",
            )?;
            for (entry, found) in tuple.iter().zip(&host.pattern()[row % size]) {
                let found = (
                    found,
                    row >= size && found.variable().zip(shared).is_some_and(|(name, shared)| !shared.contains(name)),
                );
                let expected = entry.variable().map_or((entry, false), |name| *image.entry(name).or_insert(found));
                require(expected == found, || format!("a mapping is no embedding: {entry} does not fit {}", found.0))?;
            }
        }
        Ok::<_, Rejection>(image)
    };
    let (first, second) = (embed(&embeddings[0])?, embed(&embeddings[1])?);
    require(sides.left.iter().all(|name| first[name] == second[name]), || "the embeddings differ on the left side")?;
    let right = sides
        .right
        .first()
        .filter(|_| sides.right.len() == 1)
        .ok_or_else(|| Rejection::new("the embedded line needs one variable on its right"))?;
    Ok([first[right], second[right]])
}
