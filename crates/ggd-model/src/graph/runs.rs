//! Run-length coding of what neighbouring elements share, such as a label.

use std::ops::Range;

/// A value for each of a sequence of elements.
#[derive(Clone, Debug)]
pub struct Runs<T> {
    /// Each run's end and value.
    runs: Vec<(u32, T)>,
}

impl<T> Default for Runs<T> {
    fn default() -> Self {
        Self { runs: Vec::new() }
    }
}

impl<T: Copy + PartialEq> Runs<T> {
    /// How many elements there are.
    pub fn count(&self) -> u32 {
        self.runs.last().map_or(0, |(end, _)| *end)
    }

    /// Adds `count` elements with one value.
    pub fn push(&mut self, count: u32, value: T) {
        let end = self.count() + count;
        match self.runs.last_mut() {
            Some(last) if last.1 == value => last.0 = end,
            _ if count > 0 => self.runs.push((end, value)),
            _ => {}
        }
    }

    /// The value of an element.
    #[inline]
    pub fn get(&self, element: u32) -> T {
        self.runs[self.runs.partition_point(|(end, _)| *end <= element)].1
    }

    /// Each run's elements and value.
    pub fn iter(&self) -> impl Iterator<Item = (Range<u32>, T)> {
        let starts = std::iter::once(0).chain(self.runs.iter().map(|(end, _)| *end));
        starts.zip(&self.runs).map(|(start, (end, value))| (start..*end, *value))
    }
}
