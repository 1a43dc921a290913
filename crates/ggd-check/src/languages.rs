//! Checks that no text meets some demands, by running the automata of their patterns side by side.

use std::collections::VecDeque;

use ggd_model::proof::{Atom, Literal, Primitive};
use ggd_model::{Automaton, Kind, Number, Property, State, Term};
use rustc_hash::FxHashSet;

use super::atoms::Atoms;
use super::{Checked, Rejection, Terms, lemmas, require, values};

const MOST_STATES: usize = 10_000_000;

/// What is asked of one text.
#[derive(Default)]
struct Demands<'a> {
    automata: Vec<(&'a Automaton, bool)>,
    shortest: usize,
    longest: Option<usize>,
    excluded: Vec<&'a str>,
}

pub(super) fn is_valid(atoms: &Atoms<'_>, clause: &[Literal], terms: Terms) -> Checked<bool> {
    let assumed = lemmas::on_values(atoms, clause)?;
    let equalities = assumed.iter().filter_map(|assumption| match assumption {
        (Primitive::Equal(a, b), true) => Some(Atom::Equal(Term::Property(a.clone()), b.clone())),
        _ => None,
    });
    let Some(equal) = values::classes(&equalities.collect::<Vec<_>>()) else { return Ok(true) };
    let root = |property: &Property| equal.root(&Term::Property(property.clone()));
    let text = assumed
        .iter()
        .find_map(|own| if let (Primitive::Is(text, Kind::Text), true) = own { Some(root(text)) } else { None });
    let Some(text) = text else { return Ok(false) };
    let mut about = assumed.iter().filter(|(primitive, _)| primitive.properties().all(|own| root(own) == text));
    if let Term::Constant(value) = &text {
        return Ok(about.any(|(primitive, truth)| primitive.holds(|_| Some(value.view())) != *truth));
    }
    let mut demands = Demands { automata: vec![(Automaton::of_all_texts(), true)], ..Demands::default() };
    for (primitive, truth) in about {
        let length = |bound: &Number| bound.max(&Number::ZERO).to_i64().map_or(usize::MAX, |length| length as usize);
        match (primitive, primitive.on_texts(*truth).as_ref().and_then(Atom::on_length)) {
            (Primitive::Matches(_, pattern), _) => {
                demands
                    .automata
                    .push((pattern.automaton().ok_or_else(|| Rejection::new("an automaton is too large"))?, *truth));
            }
            (Primitive::Equal(_, Term::Constant(value)), _) if !truth => {
                demands.excluded.extend(value.view().as_text())
            }
            (_, Some((_, true, bound))) => {
                demands.longest = Some(length(bound).min(demands.longest.unwrap_or(usize::MAX)))
            }
            (_, Some((_, false, bound))) => demands.shortest = demands.shortest.max(length(bound)),
            _ => {}
        }
    }
    demands.can_be_met(terms).map(|can| !can)
}

impl Demands<'_> {
    /// Goes through the texts, shortest first. Two that no demand can tell apart from there on count as one.
    fn can_be_met(&self, terms: Terms) -> Checked<bool> {
        let (mut kinds, named): (FxHashSet<Vec<u8>>, FxHashSet<u8>) =
            (FxHashSet::default(), self.excluded.iter().flat_map(|text| text.bytes()).collect());
        let is_needed = |byte: &u8| {
            named.contains(byte) || kinds.insert(self.automata.iter().map(|(own, _)| own.class(*byte)).collect())
        };
        let bytes: Vec<u8> = (0..=u8::MAX).filter(is_needed).collect();
        let start: Vec<State> = self.automata.iter().map(|(own, _)| own.start()).collect();
        // Each with its length, and with its bytes while they start an excluded text.
        let (mut open, mut seen) = (VecDeque::from([(start, 0, Some(Vec::<u8>::new()))]), FxHashSet::default());
        while let Some((states, length, prefix)) = open.pop_front() {
            let each = || self.automata.iter().zip(&states);
            if self.longest.is_some_and(|longest| length > longest)
                || !seen.insert((states.clone(), length.min(self.shortest), prefix.clone()))
            {
                continue;
            } else if seen.len() % 1024 == 0 {
                terms.require_time()?;
                require(seen.len() < MOST_STATES, || "the automata have too many states")?;
            }
            let is_excluded =
                prefix.as_ref().is_some_and(|own| self.excluded.iter().any(|text| text.as_bytes() == own));
            if length >= self.shortest
                && !is_excluded
                && each().all(|((own, truth), state)| own.accepts(*state) == *truth)
            {
                return Ok(true);
            }
            for &byte in &bytes {
                if each().any(|((own, truth), state)| *truth && own.is_dead(own.next(*state, byte))) {
                    continue;
                }
                let next = each().map(|((own, _), state)| own.next(*state, byte)).collect();
                let longer = prefix.as_ref().map(|own| [own, &[byte][..]].concat());
                let longer = longer.filter(|own| self.excluded.iter().any(|text| text.as_bytes().starts_with(own)));
                if byte & 0xC0 == 0x80 {
                    open.push_front((next, length, longer))
                } else {
                    open.push_back((next, length + 1, longer))
                }
            }
        }
        Ok(false)
    }
}
