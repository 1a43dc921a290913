//! Checks a derivation of a functional constraint by each axiom's side conditions, without a chase.

use std::collections::BTreeSet;

use ggd_model::proof::{Axiom, Embedding, Line};
use ggd_model::{Constraint, Demand, Entry, Name};
use rustc_hash::FxHashMap;

use crate::rejection::reject;
use crate::{Checked, Lookup, Rejection, Terms, require};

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
            return reject("the axioms speak of functional constraints only");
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
    let conclusion = Functional::of(&line.conclusion)?;
    let cited = |position: &usize| match earlier.get(*position) {
        Some(line) => Ok(&line.conclusion),
        None => reject("it cites a line that is not before it"),
    };
    let follows = |holds: bool, axiom: &str| require(holds, || format!("the line does not follow by {axiom}"));
    let require_one_on_right =
        || require(conclusion.right.len() == 1, || "the axiom derives one variable on the right");
    match &line.by {
        Axiom::Premise(name) => {
            let premise = lookup(name).ok_or_else(|| Rejection::unknown_rule(name))?;
            follows(Functional::of(premise)? == conclusion, "the premise")
        }
        Axiom::Reflexivity => follows(conclusion.right.is_subset(&conclusion.left), "reflexivity"),
        Axiom::Augmentation(from) => {
            let from = Functional::of(cited(from)?)?;
            let added: Variables<'_> = &conclusion.left & &conclusion.right;
            let augmented =
                Functional { pattern: from.pattern, left: &from.left | &added, right: &from.right | &added };
            follows(augmented == conclusion, "augmentation")
        }
        Axiom::Transitivity(first, second) => {
            let first = Functional::of(cited(first)?)?;
            let second = Functional::of(cited(second)?)?;
            let are_linked = first.pattern == second.pattern && first.right == second.left;
            follows(are_linked && Functional { right: second.right, ..first } == conclusion, "transitivity")
        }
        // The cited line would make two constants equal, so the pattern has no embedding.
        Axiom::Inconsistency { using, embeddings } => {
            require_one_on_right()?;
            let [a, b] = images(cited(using)?, embeddings, &Host::single(&line.conclusion))?;
            let are_constants = a.entry.variable().is_none() && b.entry.variable().is_none();
            follows(are_constants && a.entry != b.entry, "inconsistency")
        }
        // The cited line makes two entries equal in every embedding, so one may stand for the other.
        Axiom::PatternModification { using, embeddings, from } => {
            require_one_on_right()?;
            let [a, b] = images(cited(using)?, embeddings, &Host::single(&line.conclusion))?;
            let from = Functional::of(cited(from)?)?;
            let holds = is_substituted(&conclusion, a.entry, b.entry, &from)
                || is_substituted(&conclusion, b.entry, a.entry, &from);
            follows(holds, "pattern-modification")
        }
        // Two embeddings that agree on the left side agree on one more variable, so that may join the left side.
        Axiom::LeftModification { using, embeddings, from } => {
            require_one_on_right()?;
            let host = Host { constraint: &line.conclusion, shared: Some(&conclusion.left) };
            let [a, b] = images(cited(using)?, embeddings, &host)?;
            let from = Functional::of(cited(from)?)?;
            let are_copies = a.entry == b.entry && a.is_second_copy != b.is_second_copy;
            let adds_it =
                a.entry.variable().is_some_and(|added| from.left == &conclusion.left | &Variables::from([added]));
            let keeps_the_rest = from.pattern == conclusion.pattern && from.right == conclusion.right;
            follows(are_copies && adds_it && keeps_the_rest, "left-modification")
        }
        _ => follows(false, "an unknown axiom"),
    }
}

/// Whether `result` is `original` with `term` in place of the variable `replaced`.
fn is_substituted(original: &Functional<'_>, term: &Entry, replaced: &Entry, result: &Functional<'_>) -> bool {
    let Some(variable) = replaced.variable() else { return false };
    let substitute = |entry: &Entry| if entry == replaced { term.clone() } else { entry.clone() };
    let pattern: BTreeSet<Vec<Entry>> =
        original.pattern.iter().map(|tuple| tuple.iter().map(substitute).collect()).collect();
    // A variable that becomes a constant leaves its side.
    let becomes = |before: &Variables<'_>, after: &Variables<'_>| {
        let names = before.iter().filter_map(|name| if *name == variable { term.variable() } else { Some(*name) });
        Variables::from_iter(names) == *after
    };
    pattern.iter().map(Vec::as_slice).eq(result.pattern.iter().copied())
        && becomes(&original.left, &result.left)
        && becomes(&original.right, &result.right)
}

/// What a line is embedded into: the pattern of a constraint, or two copies of it, one after the other.
struct Host<'a, 's> {
    constraint: &'a Constraint,
    /// If there are two copies, the variables that they share.
    shared: Option<&'s Variables<'a>>,
}

/// What stands in a cell of a [`Host`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct Image<'a> {
    entry: &'a Entry,
    /// Whether it is a variable that only the second copy has.
    is_second_copy: bool,
}

impl<'a> Host<'a, '_> {
    fn single(constraint: &'a Constraint) -> Self {
        Self { constraint, shared: None }
    }

    fn row(&self, position: usize) -> Checked<Vec<Image<'a>>> {
        let pattern = self.constraint.pattern();
        if let Some(tuple) = pattern.get(position) {
            return Ok(tuple.iter().map(|entry| Image { entry, is_second_copy: false }).collect());
        }
        let (Some(tuple), Some(shared)) = (pattern.get(position - pattern.len()), self.shared) else {
            return reject("an embedding names a tuple that is not there");
        };
        let is_unshared = |entry: &Entry| entry.variable().is_some_and(|name| !shared.contains(name));
        Ok(tuple.iter().map(|entry| Image { entry, is_second_copy: is_unshared(entry) }).collect())
    }

    /// Where each variable of `used` is sent, if `rows` are an embedding of its pattern.
    fn embed(&self, used: &'a Constraint, rows: &Embedding) -> Checked<FxHashMap<&'a Name, Image<'a>>> {
        let has_shape = rows.len() == used.pattern().len() && used.arity() == self.constraint.arity();
        require(has_shape, || "an embedding has the wrong shape")?;
        let mut images = FxHashMap::default();
        for (tuple, row) in used.pattern().iter().zip(rows) {
            for (entry, found) in tuple.iter().zip(self.row(*row as usize)?) {
                let expected = match entry {
                    Entry::Variable(name) => *images.entry(name).or_insert(found),
                    Entry::Constant(_) => Image { entry, is_second_copy: false },
                };
                require(expected == found, || {
                    format!("a mapping is no embedding: {entry} does not fit {}", found.entry)
                })?;
            }
        }
        Ok(images)
    }
}

/// Where two embeddings of `used`, which must agree on its left side, send the one variable of its right side.
fn images<'a>(used: &'a Constraint, embeddings: &[Embedding; 2], host: &Host<'a, '_>) -> Checked<[Image<'a>; 2]> {
    let sides = Functional::of(used)?;
    let first = host.embed(used, &embeddings[0])?;
    let second = host.embed(used, &embeddings[1])?;
    require(sides.left.iter().all(|name| first[name] == second[name]), || "the embeddings differ on the left side")?;
    let [right] = Vec::from_iter(sides.right)[..] else {
        return reject("the embedded line needs one variable on its right");
    };
    Ok([first[right], second[right]])
}
