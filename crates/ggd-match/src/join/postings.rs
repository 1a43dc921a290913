//! Lists of elements by signature, each element with a 64-bit bitmap that rules most of them out unread.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Mixes two numbers into one whose bits all depend on both.
#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd1b5_4a32_d192_ed03);
    (product >> 64) as u64 ^ product as u64
}

#[derive(Debug, Default)]
pub(super) struct Postings(FxHashMap<u64, List>);

/// Bitmaps lie apart from elements so that the compiler can compare several at once.
#[derive(Debug, Default)]
struct List {
    bitmaps: SmallVec<[u64; 2]>,
    elements: SmallVec<[u32; 4]>,
}

const BLOCK: usize = 32;

impl Postings {
    pub(super) fn insert(&mut self, signature: u64, bitmap: u64, element: u32) {
        let list = self.0.entry(signature).or_default();
        list.bitmaps.push(bitmap);
        list.elements.push(element);
    }

    /// Adds the elements under a signature whose bitmaps lack at most `lacking` bits of `bitmap`, and have at most
    /// `extra` others.
    #[inline]
    pub(super) fn collect(&self, signature: u64, bitmap: u64, [lacking, extra]: [u32; 2], found: &mut Vec<u32>) {
        let Some(list) = self.0.get(&signature) else { return };
        let is_near = |other: u64| (bitmap & !other).count_ones() <= lacking && (other & !bitmap).count_ones() <= extra;
        // Clearing the lowest bit twice tells "at most two bits" faster than a portable count does.
        let lacks_at_most_two = |other: u64| {
            let once = (bitmap & !other) & (bitmap & !other).wrapping_sub(1);
            let twice = once & once.wrapping_sub(1);
            let is_zero = twice.wrapping_sub(1) & !twice;
            is_zero >> 63
        };
        for (bitmaps, elements) in list.bitmaps.chunks(BLOCK).zip(list.elements.chunks(BLOCK)) {
            if lacking > 2 || bitmaps.iter().fold(0, |any, other| any | lacks_at_most_two(*other)) != 0 {
                found.extend(
                    bitmaps.iter().zip(elements).filter(|(other, _)| is_near(**other)).map(|(_, element)| element),
                );
            }
        }
    }
}
