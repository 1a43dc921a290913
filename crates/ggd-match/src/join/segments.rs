//! The filter for edit distance. Cut a text into `k + 1` segments: `k` edits leave one whole, and barely moved.
//!
//! This is the partition scheme of Pass-Join (Li, Deng, Wang and Feng, 2011).

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::postings::{Postings, mix};

/// Past this many edits, probing for segments costs more than reading every text of a fitting length.
const MOST_EDITS: usize = 12;

#[derive(Debug)]
pub(super) struct Segments {
    most: usize,
    lengths: BTreeSet<usize>,
    postings: Postings,
}

type Characters = SmallVec<[char; 64]>;

/// One bit for each character's first occurrence, one for its second, and so on. An edit clears one and sets one.
fn bitmap(text: &[char]) -> u64 {
    let mut seen = [0_u8; 32];
    text.iter().fold(0, |bitmap, c| {
        let class = (*c as usize + (*c as usize >> 5) * 7) % 32;
        let bit = if seen[class] == 0 { class } else { 32 + (class + usize::from(seen[class]) * 11) % 32 };
        seen[class] = seen[class].saturating_add(1);
        bitmap | 1 << bit
    })
}

fn signature(group: u64, length: usize, segment: usize, text: &[char]) -> u64 {
    let start = mix(group, (length as u64) << 8 | segment as u64);
    text.iter().fold(start, |hash, c| (hash.rotate_left(23) ^ *c as u64).wrapping_mul(0x2545_f491_4f6c_dd1d))
}

impl Segments {
    pub(super) fn new(most: usize) -> Self {
        Self { most, lengths: BTreeSet::new(), postings: Postings::default() }
    }

    /// The bounds of the segments of a text of this length, or `None` if they would be too short to filter.
    fn cuts(&self, length: usize) -> Option<impl Iterator<Item = (usize, usize)> + use<>> {
        let count = self.most + 1;
        let is_useful = self.most <= MOST_EDITS && length >= if self.most <= 3 { count } else { 2 * count };
        is_useful.then(|| (0..count).map(move |at| (length * at / count, length * (at + 1) / count)))
    }

    pub(super) fn insert(&mut self, group: u64, text: &str, element: u32) {
        let text: Characters = text.chars().collect();
        let length = text.len();
        let bitmap = bitmap(&text);
        self.lengths.insert(length);
        let Some(cuts) = self.cuts(length) else {
            return self.postings.insert(signature(group, length, 0, &[]), bitmap, element);
        };
        for (segment, (start, end)) in cuts.enumerate() {
            self.postings.insert(signature(group, length, segment, &text[start..end]), bitmap, element);
        }
    }

    pub(super) fn probe(&self, group: u64, text: &str, found: &mut Vec<u32>) {
        let text: Characters = text.chars().collect();
        let most = self.most as isize;
        let bitmap = bitmap(&text);
        for &length in self.lengths.range(text.len().saturating_sub(self.most)..=text.len() + self.most) {
            let longer = text.len() as isize - length as isize;
            // Edits that only add characters to one side take none from it.
            let slack = [(most + longer.min(0)) as u32, (most - longer.max(0)) as u32];
            let Some(cuts) = self.cuts(length) else {
                self.postings.collect(signature(group, length, 0, &[]), bitmap, slack, found);
                continue;
            };
            for (segment, (start, end)) in cuts.enumerate() {
                // Some whole segment has at most one edit for each segment before it, and likewise after it.
                let before = segment as isize;
                let after = most - segment as isize;
                for shift in (-before).max(longer - after)..=before.min(longer + after) {
                    let moved = start.checked_add_signed(shift).and_then(|from| text.get(from..from + end - start));
                    if let Some(moved) = moved {
                        self.postings.collect(signature(group, length, segment, moved), bitmap, slack, found);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_near_text_is_filtered_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        let texts = Vec::from_iter(
            (0..150).map(|_| String::from_iter((0..rng.usize(..12)).map(|_| ['a', 'b', 'é'][rng.usize(..3)]))),
        );
        for most in 0..6 {
            let mut index = Segments::new(most);
            let mut offered = 0;
            (0..).zip(&texts).for_each(|(element, text)| index.insert(7, text, element));
            for text in &texts {
                let mut found = Vec::new();
                index.probe(7, text, &mut found);
                let edits = |other: &str| ggd_model::Distance::Edit.on_texts().unwrap().between(text, other).to_f64();
                assert!(
                    (0..).zip(&texts).all(|(at, other)| edits(other) > most as f64 || found.contains(&at)),
                    "{text}"
                );
                offered += found.len();
            }
            assert!(most > 1 || offered < texts.len().pow(2) / 4);
        }
    }
}
