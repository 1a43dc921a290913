//! The filter for Jaccard distance. Order all words, rarest first: two near sets share one of their first few.
//!
//! This is the prefix filter of Chaudhuri, Ganti and Kaushik (2006).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::postings::{Postings, mix};

/// Keeps the bounds on the safe side of the rounding of the threshold.
const ROUNDING: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct Words {
    most: f64,
    /// Counted before any insertion, so that the order of words never changes.
    frequencies: FxHashMap<u64, u32>,
    postings: Postings,
}

/// One hash for each distinct word. Words whose hashes collide still count as two.
fn hashes(text: &str) -> SmallVec<[u64; 16]> {
    let mut words: SmallVec<[(u64, &str); 16]> =
        text.split_whitespace().map(|word| (mix(FxBuildHasher.hash_one(word), 1), word)).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().map(|(hash, _)| hash).collect()
}

impl Words {
    pub(super) fn new(most: f64) -> Self {
        Self { most, frequencies: FxHashMap::default(), postings: Postings::default() }
    }

    pub(super) fn count(&mut self, text: &str) {
        for word in hashes(text) {
            *self.frequencies.entry(word).or_default() += 1;
        }
    }

    /// The most of a set's words that a near set can lack.
    fn lacking(&self, size: usize) -> usize {
        (self.most * size as f64 + ROUNDING) as usize
    }

    /// A text's first words, its bitmap, and how many words it has. The empty set has a word of its own.
    fn prefix(&self, text: &str) -> (SmallVec<[u64; 16]>, u64, usize) {
        let mut words = hashes(text);
        let size = words.len();
        let bitmap = words.iter().fold(0, |bitmap, word| bitmap | 1 << (word >> 58));
        words.sort_by_cached_key(|word| (self.frequencies.get(word).copied(), *word));
        words.truncate(self.lacking(size) + 1);
        if size == 0 {
            words.push(0);
        }
        (words, bitmap, size)
    }

    pub(super) fn insert(&mut self, group: u64, text: &str, element: u32) {
        let (words, bitmap, _) = self.prefix(text);
        for word in words {
            self.postings.insert(mix(group, word), bitmap, element);
        }
    }

    pub(super) fn probe(&self, group: u64, text: &str, found: &mut Vec<u32>) {
        let (words, bitmap, size) = self.prefix(text);
        let extra = self.most * size as f64 / (1.0 - self.most).max(ROUNDING * ROUNDING) + ROUNDING;
        let slack = [self.lacking(size) as u32, extra.ceil().min(64.0) as u32];
        for word in words {
            self.postings.collect(mix(group, word), bitmap, slack, found);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_near_set_of_words_is_filtered_out() {
        let mut rng = fastrand::Rng::with_seed(2);
        let texts = Vec::from_iter(
            (0..150).map(|_| String::from_iter((0..rng.usize(..7)).map(|_| format!("w{} ", rng.u8(..9))))),
        );
        for most in [0.0, 0.2, 1.0 / 3.0, 0.5, 0.9] {
            let mut index = Words::new(most);
            texts.iter().for_each(|text| index.count(text));
            (0..).zip(&texts).for_each(|(element, text)| index.insert(7, text, element));
            for text in &texts {
                let mut found = Vec::new();
                index.probe(7, text, &mut found);
                let apart =
                    |other: &str| ggd_model::Distance::Jaccard.on_texts().unwrap().between(text, other).to_f64();
                assert!((0..).zip(&texts).all(|(at, other)| apart(other) > most || found.contains(&at)), "{text}");
            }
        }
    }
}
