//! Sets of columns.

/// A set of the columns below `64 * WORDS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Columns<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Columns<WORDS> {
    pub const NONE: Self = Self([0; WORDS]);

    /// The columns whose flags are set.
    #[inline]
    pub fn from_flags(flags: impl Iterator<Item = bool>) -> Self {
        let mut words = [0; WORDS];
        flags.enumerate().for_each(|(column, flag)| words[column / 64] |= u64::from(flag) << (column % 64));
        Self(words)
    }

    #[inline]
    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }

    #[inline]
    pub fn has(&self, column: usize) -> bool {
        self.0[column / 64] >> (column % 64) & 1 == 1
    }

    #[inline]
    pub fn with(mut self, column: usize) -> Self {
        self.0[column / 64] |= 1 << (column % 64);
        self
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }

    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.without(other) == Self::NONE
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..WORDS).flat_map(move |word| {
            let rests = std::iter::successors(Some(self.0[word]), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|rest| *rest != 0).map(move |rest| word * 64 + rest.trailing_zeros() as usize)
        })
    }

    /// Keeps those of some sets that have no other within them, the smallest first.
    pub fn keep_minimal(sets: &mut Vec<Self>) {
        sets.sort_by_cached_key(Self::len);
        let mut kept = 0;
        for position in 0..sets.len() {
            let set = sets[position];
            if !sets[..kept].iter().any(|smaller| smaller.is_within(set)) {
                sets[kept] = set;
                kept += 1;
            }
        }
        sets.truncate(kept);
    }
}

impl<const WORDS: usize> FromIterator<usize> for Columns<WORDS> {
    fn from_iter<I: IntoIterator<Item = usize>>(columns: I) -> Self {
        columns.into_iter().fold(Self::NONE, Self::with)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_minimal_sets_are_kept_across_words() {
        let mut sets = [&[1, 70, 3][..], &[70, 3], &[64], &[3, 70], &[64, 127]]
            .map(|own| Columns::<2>::from_iter(own.iter().copied()))
            .to_vec();
        Columns::keep_minimal(&mut sets);
        assert_eq!(Vec::from_iter(sets.iter().map(|set| Vec::from_iter(set.iter()))), [vec![64], vec![3, 70]]);
    }
}
