//! Checks that no text meets some demands, by running the automata of their patterns side by side.

use std::collections::VecDeque;

use ggd_model::proof::{Atom, Literal, Primitive};
use ggd_model::{Automaton, Kind, Number, Property, State, Term};
use rustc_hash::FxHashSet;

use crate::atoms::Atoms;
use crate::rejection::reject;
use crate::{Checked, Terms, lemmas, require, values};

const MOST_STATES: usize = 10_000_000;
const STATES_BETWEEN_LOOKS: usize = 1024;

/// What is asked of one text.
#[derive(Default)]
struct Demands<'a> {
    /// Each with whether it must accept the text.
    automata: Vec<(&'a Automaton, bool)>,
    /// In characters.
    shortest: usize,
    longest: Option<usize>,
    excluded: Vec<&'a str>,
}

/// All that the demands can tell of the start of a text.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Prefix {
    /// One for each automaton.
    states: Vec<State>,
    /// In characters.
    length: usize,
    /// Its bytes, as long as they start an excluded text.
    spelling: Option<Vec<u8>>,
}

/// Whether a clause can be false only if there is a text that cannot be: the first that it denies to be one.
pub(crate) fn is_valid(atoms: &Atoms<'_>, clause: &[Literal], terms: Terms) -> Checked<bool> {
    let assumed = lemmas::on_values(atoms, clause)?;
    let equalities = assumed.iter().filter_map(|assumption| match assumption {
        (Primitive::Equal(a, b), true) => Some(Atom::Equal(Term::Property(a.clone()), b.clone())),
        _ => None,
    });
    let Ok(equal) = values::classes(&Vec::from_iter(equalities)) else { return Ok(true) };
    let root = |property: &Property| equal.root(&Term::Property(property.clone()));
    let text = assumed.iter().find_map(|assumption| match assumption {
        (Primitive::Is(property, Kind::Text), true) => Some(root(property)),
        _ => None,
    });
    let Some(text) = text else { return Ok(false) };
    let mut about_text =
        assumed.iter().filter(|(primitive, _)| primitive.properties().all(|property| root(property) == text));
    if let Term::Constant(value) = &text {
        return Ok(about_text.any(|(primitive, truth)| primitive.holds(|_| Some(value.view())) != *truth));
    }
    let mut demands = Demands { automata: vec![(Automaton::of_all_texts(), true)], ..Demands::default() };
    for (primitive, truth) in about_text {
        demands.add(primitive, *truth)?;
    }
    Ok(!demands.can_be_met(terms)?)
}

/// In UTF-8, these bytes carry on a character and start none.
fn is_continuation(byte: u8) -> bool {
    (0x80..0xC0).contains(&byte)
}

impl<'a> Demands<'a> {
    /// An assumption of another form is passed over, which only lets more texts meet the demands.
    fn add(&mut self, primitive: &'a Primitive<Property>, truth: bool) -> Checked {
        match primitive {
            Primitive::Matches(_, pattern) => {
                let Some(automaton) = pattern.automaton() else { return reject("an automaton is too large") };
                self.automata.push((automaton, truth));
            }
            Primitive::Equal(_, Term::Constant(value)) if !truth => self.excluded.extend(value.view().as_text()),
            _ => {
                let atom = primitive.on_texts(truth);
                let Some((_, is_upper, bound)) = atom.as_ref().and_then(Atom::on_length) else { return Ok(()) };
                let length = bound.max(&Number::ZERO).to_i64().map_or(usize::MAX, |length| length as usize);
                if is_upper {
                    self.longest = Some(self.longest.map_or(length, |longest| longest.min(length)));
                } else {
                    self.shortest = self.shortest.max(length);
                }
            }
        }
        Ok(())
    }

    /// Goes through the texts, shortest first. Two that no demand can tell apart from there on count as one.
    fn can_be_met(&self, terms: Terms) -> Checked<bool> {
        let alphabet = self.alphabet();
        let states = self.automata.iter().map(|(automaton, _)| automaton.start()).collect();
        let mut open = VecDeque::from([Prefix { states, length: 0, spelling: Some(Vec::new()) }]);
        let mut seen = FxHashSet::default();
        while let Some(prefix) = open.pop_front() {
            if self.longest.is_some_and(|longest| prefix.length > longest) {
                continue;
            }
            // Once a prefix is long enough, a longer one that is otherwise alike can do nothing that it cannot.
            if !seen.insert(Prefix { length: prefix.length.min(self.shortest), ..prefix.clone() }) {
                continue;
            }
            if seen.len().is_multiple_of(STATES_BETWEEN_LOOKS) {
                terms.require_time()?;
                require(seen.len() < MOST_STATES, || "the automata have too many states")?;
            }
            if self.are_met_by(&prefix) {
                return Ok(true);
            }
            for &byte in &alphabet {
                match self.extended(&prefix, byte) {
                    // It is no longer in characters, so it keeps its place in the order.
                    Some(next) if is_continuation(byte) => open.push_front(next),
                    Some(next) => open.push_back(next),
                    None => {}
                }
            }
        }
        Ok(false)
    }

    /// The bytes of the excluded texts, and of the others one for each way in which the automata treat them.
    fn alphabet(&self) -> Vec<u8> {
        let named: FxHashSet<u8> = self.excluded.iter().flat_map(|text| text.bytes()).collect();
        let classes = |byte: u8| Vec::from_iter(self.automata.iter().map(|(automaton, _)| automaton.class(byte)));
        let mut seen = FxHashSet::default();
        (0..=u8::MAX).filter(|byte| named.contains(byte) || seen.insert(classes(*byte))).collect()
    }

    fn are_met_by(&self, text: &Prefix) -> bool {
        let is_excluded = self.excluded.iter().any(|excluded| text.spelling.as_deref() == Some(excluded.as_bytes()));
        let mut runs = self.automata.iter().zip(&text.states);
        text.length >= self.shortest
            && !is_excluded
            && runs.all(|((automaton, must_accept), state)| automaton.accepts(*state) == *must_accept)
    }

    /// The prefix with one more byte, unless an automaton that must accept can then no longer do so.
    fn extended(&self, prefix: &Prefix, byte: u8) -> Option<Prefix> {
        let runs = || self.automata.iter().zip(&prefix.states);
        if runs()
            .any(|((automaton, must_accept), state)| *must_accept && automaton.is_dead(automaton.next(*state, byte)))
        {
            return None;
        }
        let spelling = prefix.spelling.as_ref().map(|bytes| [bytes, &[byte][..]].concat());
        Some(Prefix {
            states: runs().map(|((automaton, _), state)| automaton.next(*state, byte)).collect(),
            length: prefix.length + usize::from(!is_continuation(byte)),
            spelling: spelling.filter(|bytes| self.excluded.iter().any(|text| text.as_bytes().starts_with(bytes))),
        })
    }
}
