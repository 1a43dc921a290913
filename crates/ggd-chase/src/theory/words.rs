//! The texts that are in some regular sets and outside others, by length, from the product of their automata.

use std::ops::RangeInclusive;

use fastrand::Rng;
use ggd_model::{Automaton, State, TextPattern};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::limits::Meter;

/// The most states of a product, and the most of them times the lengths that are looked at.
const MOST_STATES: usize = 100_000;
const MOST_CELLS: usize = 4_000_000;

/// One unit of work is so many steps of the automata, or so many states of a layer.
const STEPS_PER_WORK: usize = 16;
const STATES_PER_WORK: u64 = 8;
/// What a state takes besides its transitions.
const STATE_BYTES: usize = 150;
/// How many bytes may follow the first of a character.
const MOST_CONTINUATIONS: usize = 3;

const DEAD: u32 = u32::MAX;
/// The lower-case letters, with which a text should start, lead the readable bytes.
const LOWER_CASE_LETTERS: usize = 26;
/// The bytes that are tried first, so that texts can be read.
const READABLE: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

/// A limit on automata was hit.
#[derive(Clone, Copy, Debug)]
pub(super) struct TooLarge;

/// An automaton over the bytes of UTF-8. State 0 is the start, and every state can be reached from it.
#[derive(Debug)]
pub(super) struct Product {
    classes: [u8; 256],
    /// By state and class.
    next: Vec<Vec<u32>>,
    accepts: Vec<bool>,
    /// By state: the states after a byte that starts a character, and after one that goes on with it.
    successors: Vec<[Vec<u32>; 2]>,
}

/// A state on the way to a text.
struct Frame {
    state: usize,
    /// How many characters are still to come.
    left: usize,
    /// How far the readable bytes are rotated, so that texts vary.
    rotation: usize,
    /// How many bytes have been tried.
    tried: usize,
}

/// Whether a byte of UTF-8 goes on with a character.
fn continues(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

impl Product {
    /// Each pattern comes with whether the texts match it.
    pub(super) fn new(patterns: &[(TextPattern, bool)], meter: &Meter) -> Result<Self, TooLarge> {
        let mut automata = vec![(Automaton::of_all_texts(), true)];
        for (pattern, truth) in patterns {
            automata.push((pattern.automaton().ok_or(TooLarge)?, *truth));
        }
        let mut known = IndexSet::<Vec<u8>>::new();
        // One byte of each class.
        let mut samples = Vec::new();
        let classes = std::array::from_fn(|byte| {
            let (class, is_new) =
                known.insert_full(automata.iter().map(|(automaton, _)| automaton.class(byte as u8)).collect());
            if is_new {
                samples.push(byte as u8);
            }
            class as u8
        });
        let mut states = IndexSet::<Vec<State>, FxBuildHasher>::default();
        states.insert(automata.iter().map(|(automaton, _)| automaton.start()).collect());
        let mut product = Self { classes, next: Vec::new(), accepts: Vec::new(), successors: Vec::new() };
        while let Some(current) = states.get_index(product.next.len()).cloned() {
            if states.len() > MOST_STATES || meter.spend((samples.len() * automata.len() / STEPS_PER_WORK) as u64) {
                return Err(TooLarge);
            }
            let each = || automata.iter().zip(&current);
            let mut row = Vec::new();
            let mut successors = [Vec::new(), Vec::new()];
            for &byte in &samples {
                if each().any(|((automaton, truth), state)| *truth && automaton.is_dead(automaton.next(*state, byte))) {
                    row.push(DEAD);
                    continue;
                }
                let next = states
                    .insert_full(each().map(|((automaton, _), state)| automaton.next(*state, byte)).collect())
                    .0 as u32;
                let list = &mut successors[usize::from(continues(byte))];
                if !list.contains(&next) {
                    list.push(next);
                }
                row.push(next);
            }
            product.accepts.push(each().all(|((automaton, truth), state)| automaton.accepts(*state) == *truth));
            product.next.push(row);
            product.successors.push(successors);
        }
        Ok(product)
    }

    pub(super) fn bytes(&self) -> usize {
        self.next.len() * (STATE_BYTES + size_of::<u32>() * self.next[0].len())
    }

    /// Adds the next layer: by state, whether exactly so many more characters can end a text. It is false if none can.
    fn add_layer(&self, layers: &mut Vec<Vec<bool>>, meter: &Meter) -> Result<bool, TooLarge> {
        if (layers.len() + 1) * self.next.len() > MOST_CELLS || meter.spend(self.next.len() as u64 / STATES_PER_WORK) {
            return Err(TooLarge);
        }
        let mut layer = layers.last().map_or_else(
            || self.accepts.clone(),
            |shorter| {
                self.successors.iter().map(|[next, _]| next.iter().any(|state| shorter[*state as usize])).collect()
            },
        );
        for _ in 0..MOST_CONTINUATIONS {
            for (state, [_, next]) in self.successors.iter().enumerate() {
                layer[state] |= next.iter().any(|after| layer[*after as usize]);
            }
        }
        Ok(layers.push_mut(layer).contains(&true))
    }

    /// So many texts of these lengths, shortest first, or if there are fewer, all.
    pub(super) fn words(
        &self,
        lengths: RangeInclusive<usize>,
        most: usize,
        rng: &mut Rng,
        meter: &Meter,
    ) -> Result<Vec<String>, TooLarge> {
        let mut words = Vec::new();
        let mut layers = Vec::new();
        while words.len() < most && layers.len() <= *lengths.end() && self.add_layer(&mut layers, meter)? {
            if lengths.contains(&(layers.len() - 1)) && layers[layers.len() - 1][0] {
                self.spell(&layers, most, rng, &mut words);
            }
        }
        Ok(words)
    }

    /// Adds texts of the length of the last layer, depth first. Every byte that is taken leads to one.
    fn spell(&self, layers: &[Vec<bool>], most: usize, rng: &mut Rng, words: &mut Vec<String>) {
        let others = (b' '..=u8::MAX).chain(0..b' ').filter(|byte| !READABLE.contains(byte));
        let order: Vec<u8> = READABLE.iter().copied().chain(others).collect();
        let mut open =
            vec![Frame { state: 0, left: layers.len() - 1, rotation: rng.usize(..LOWER_CASE_LETTERS), tried: 0 }];
        let mut text = Vec::new();
        while words.len() < most
            && let Some(Frame { state, left, rotation, tried }) = open.last_mut()
        {
            if *tried == 0 && *left == 0 && self.accepts[*state] {
                words.push(String::from_utf8(text.clone()).expect("the product accepts only UTF-8"));
            }
            let step = |position: usize| {
                let byte =
                    order[if position < READABLE.len() { (position + *rotation) % READABLE.len() } else { position }];
                let next = self.next[*state][usize::from(self.classes[usize::from(byte)])];
                let left = left.checked_sub(usize::from(!continues(byte)))?;
                if next != DEAD && layers[left][next as usize] {
                    Some((position, byte, next as usize, left))
                } else {
                    None
                }
            };
            match (*tried..order.len()).find_map(step) {
                Some((position, byte, next, left)) => {
                    *tried = position + 1;
                    text.push(byte);
                    open.push(Frame { state: next, left, rotation: rng.usize(..READABLE.len()), tried: 0 });
                }
                None => {
                    open.pop();
                    text.pop();
                }
            }
        }
    }

    /// The least length of a text, and the greatest if there is one.
    pub(super) fn lengths(&self, meter: &Meter) -> (Option<usize>, Option<usize>) {
        let mut layers = Vec::new();
        // A longer way repeats a state, and so can be made longer still.
        while layers.len() <= self.next.len() && self.add_layer(&mut layers, meter).is_ok_and(|is_left| is_left) {}
        let is_finite = layers.last().is_some_and(|last| !last.contains(&true));
        let greatest = if is_finite { layers.iter().rposition(|layer| layer[0]) } else { None };
        (layers.iter().position(|layer| layer[0]), greatest)
    }
}

#[cfg(test)]
mod tests {
    use ggd_model::TextForm;

    use super::*;

    fn product(patterns: &[(&str, bool)]) -> Product {
        let compiled =
            |(text, truth): &(&str, bool)| (TextPattern::new(TextForm::Regex((*text).into())).unwrap(), *truth);
        Product::new(&patterns.iter().map(compiled).collect::<Vec<_>>(), &Meter::default()).unwrap()
    }

    #[test]
    fn words_are_counted_in_characters_and_listed_in_full() {
        let short = product(&[("[aé😀]{1,3}", true), (".*a.*", false)]);
        let meter = Meter::default();
        let mut words = short.words(2..=2, 100, &mut Rng::with_seed(1), &meter).unwrap();
        words.sort();
        assert_eq!(words, ["éé", "é😀", "😀é", "😀😀"]);
        assert_eq!(short.words(0..=usize::MAX, 100, &mut Rng::with_seed(2), &meter).unwrap().len(), 14);
        assert_eq!(short.lengths(&meter), (Some(1), Some(3)));
        assert_eq!(product(&[("(aa)+", true), ("(aaa)+", true)]).lengths(&meter), (Some(6), None));
    }
}
