//! The atoms of a mined rule, written as `p(?a,?b)`, as `?a p ?b` or as `p(X,Y)`.
//!
//! Miners quote nothing, so predicates and constants can hold commas, parentheses and spaces. Variables show the way.

use ggd_model::written::Side;

use crate::rdf::TYPE;
use crate::rules::atoms::{Argument, Atoms};

/// What AnyBURL writes for an atom's other argument.
const ITSELF: &str = "me_myself_i";

/// How a miner spells variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variables {
    /// `?a`.
    Marked,
    /// One capital letter.
    Letters,
}

/// A predicate with its arguments, as they are written.
type Atom<'t> = (&'t str, Vec<&'t str>);

impl Variables {
    fn name(self, word: &str) -> Option<&str> {
        match self {
            Self::Marked => word
                .strip_prefix('?')
                .filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')),
            Self::Letters => Some(word).filter(|word| matches!(word.as_bytes(), [b'A'..=b'Z'])),
        }
    }

    /// Whether a text has one where an argument can stand.
    pub fn are_in(self, text: &str) -> bool {
        let mut words = text.split(|c: char| matches!(c, '(' | ')' | ',') || self == Self::Marked && c.is_whitespace());
        (self == Self::Marked || text.contains('(')) && words.any(|word| self.name(word.trim()).is_some())
    }

    /// `p(a,b)` or `p(a)`, of which at least one argument is a variable.
    fn functional(self, text: &str) -> Option<Atom<'_>> {
        let inside = text.strip_suffix(')')?;
        let is_variable = |word: &str| self.name(word.trim()).is_some();
        let by_subject = inside.match_indices('(').find_map(|(at, _)| {
            let arguments = Vec::from_iter(inside[at + 1..].splitn(2, ',').map(str::trim));
            is_variable(arguments[0]).then(|| (&inside[..at], arguments))
        });
        let by_object = || {
            let (rest, object) = inside.rsplit_once(',').filter(|(_, object)| is_variable(object))?;
            let is_unclosed = |at: &usize| {
                !rest[at + 1..]
                    .split('(')
                    .next()
                    .is_some_and(|before| before.contains(')') && rest[at + 1..].contains('('))
            };
            let at = rest.match_indices('(').map(|(at, _)| at).find(is_unclosed)?;
            Some((&rest[..at], vec![rest[at + 1..].trim(), object.trim()]))
        };
        let (predicate, arguments) = by_subject.or_else(by_object)?;
        // A variable within a name means that two atoms ran together, or that there are more than two places.
        let has_stray = |word: &&str| {
            !is_variable(word)
                && word.contains(['(', ','])
                && word.split(['(', ',', ')']).skip(1).any(is_variable)
                && self == Self::Marked
        };
        let is_sound = !predicate.trim().is_empty() && !arguments.iter().chain([&predicate]).any(has_stray);
        is_sound.then_some((predicate.trim(), arguments))
    }

    /// `?a!=?b` at the start of a text, and what follows.
    fn inequality(self, text: &str) -> Option<(Atom<'_>, &str)> {
        let (first, rest) = text.split_once("!=").filter(|(first, _)| self.name(first.trim()).is_some())?;
        let rest = rest.trim_start();
        let (second, rest) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
        Some((("!=", vec![first.trim(), second]), rest))
    }

    fn all_functional(self, mut text: &str) -> Option<Vec<Atom<'_>>> {
        let mut atoms = Vec::new();
        loop {
            text = text.trim_start_matches(is_separator);
            if text.is_empty() {
                return Some(atoms);
            }
            let ends = text.match_indices(')').map(|(at, _)| text.split_at(at + 1));
            let mut ends = ends.filter(|(_, rest)| rest.is_empty() || rest.starts_with(is_separator));
            let is_balanced = |atom: &str| atom.matches('(').count() <= atom.matches(')').count();
            let balanced = ends
                .clone()
                .filter(|(atom, _)| is_balanced(atom))
                .find_map(|(atom, rest)| Some((self.functional(atom)?, rest)));
            let (atom, rest) = self
                .inequality(text)
                .or(balanced)
                .or_else(|| ends.find_map(|(atom, rest)| Some((self.functional(atom)?, rest))))?;
            atoms.push(atom);
            text = rest;
        }
    }

    /// AMIE puts two spaces between the parts of a triple, so a name may hold one.
    fn all_triples(self, text: &str) -> Option<Vec<Atom<'_>>> {
        fn grouped<'t>(variables: Variables, words: impl Iterator<Item = &'t str>) -> Option<Vec<Atom<'t>>> {
            let mut words = words.filter(|word| !word.chars().all(is_separator));
            let mut atoms = Vec::new();
            while let Some(first) = words.next() {
                let atom = match variables.inequality(first) {
                    Some((atom, "")) => atom,
                    _ => (words.next()?, vec![first, words.next()?]),
                };
                let is_stray = |word: &&str| word.starts_with('?') && variables.name(word).is_none();
                let has_variable = atom.1.iter().any(|argument| variables.name(argument).is_some());
                if !has_variable || atom.1.iter().any(is_stray) {
                    return None;
                }
                atoms.push(atom);
            }
            Some(atoms)
        }
        grouped(self, text.split("  ").map(str::trim)).or_else(|| grouped(self, text.split_whitespace()))
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | '&' | '^' | '∧')
}

fn bare(name: &str) -> &str {
    name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name)
}

fn add((predicate, written): &Atom<'_>, variables: Variables, atoms: &mut Atoms) -> Result<(), String> {
    let argument = |(position, word): (usize, &&str)| {
        let word = if *word == ITSELF && variables == Variables::Letters {
            written[written.len() - 1 - position]
        } else {
            word
        };
        variables
            .name(word)
            .map_or_else(|| Argument::Constant(bare(word).to_owned()), |name| Argument::Variable(name.to_owned()))
    };
    match (bare(predicate), &Vec::from_iter(written.iter().enumerate().map(argument))[..]) {
        _ if predicate.starts_with('?') => {
            return Err(format!("has the variable `{predicate}` as a predicate, which a rule cannot express"));
        }
        ("rdf:type" | TYPE, [_, Argument::Variable(_)]) => {
            return Err("has a variable as a class, which a rule cannot express".to_owned());
        }
        ("rdf:type" | TYPE, [node, Argument::Constant(class)]) => atoms.atom(class, std::slice::from_ref(node)),
        (name @ ("equals" | "differentFrom" | "!="), [a, b]) => atoms.compare([a, b], name == "equals"),
        (predicate, arguments) => atoms.atom(predicate, arguments),
    }
    Ok(())
}

/// The source and the target of a body and a head.
pub(super) fn read(sides: [&str; 2], variables: Variables, atoms: &mut Atoms) -> Result<(Side, Side), String> {
    let parse = |side| {
        variables.all_functional(side).or_else(|| variables.all_triples(side)).ok_or("is not a list of binary atoms")
    };
    let [body, head] = sides.map(parse);
    let body = body?;
    let head = Some(head?).filter(|head| !head.is_empty()).ok_or("has no head")?;
    body.iter().try_for_each(|atom| add(atom, variables, atoms))?;
    // A rule without a body speaks of every node.
    let free = head.iter().flat_map(|(_, arguments)| arguments).filter_map(|word| variables.name(word));
    if body.is_empty() {
        for name in free {
            atoms.any(&Argument::Variable(name.to_owned()));
        }
    }
    let source = atoms.take_side();
    head.iter().try_for_each(|atom| add(atom, variables, atoms))?;
    Ok((source, atoms.take_side()))
}
