//! The values of one key, in nine bytes each plus their text.

use crate::{Date, Kind, Number, Value, ValueRef};

/// The values that elements have under one key. Elements are set in ascending order.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// For each stretch of neighbouring elements: its first element and its first cell.
    stretches: Vec<(u32, u32)>,
    tags: Vec<u8>,
    payloads: Vec<u64>,
    text: String,
    /// The values that fit no payload.
    boxed: Vec<Value>,
}

const MISSING: u8 = 0;
const TEXT: u8 = 1;
const BOOLEAN: u8 = 2;
const BOXED: u8 = 3;
/// Numbers and dates add their scale to these.
const NUMBER: u8 = 32;
const DATE: u8 = 64;

/// A text's payload is its offset above its length.
const LENGTH_BITS: u32 = 24;
/// A shorter gap is filled with missing cells, which keeps the stretches few.
const LONGEST_GAP: u32 = 8;

impl Column {
    /// The element after the last one that was set.
    pub fn end(&self) -> u32 {
        self.stretches.last().map_or(0, |(element, cell)| element + (self.tags.len() as u32 - cell))
    }

    /// Whether no element has a value.
    pub fn is_empty(&self) -> bool {
        self.tags.is_empty()
    }

    /// Makes the next cell that of `element`, which is the last one set or a later one.
    #[inline]
    fn seek(&mut self, element: u32) {
        let end = self.end();
        if element == end && !self.stretches.is_empty() {
            return;
        }
        assert!(element + 1 >= end, "a column is filled in order");
        if self.stretches.is_empty() || element > end.saturating_add(LONGEST_GAP) {
            self.stretches.push((element, self.tags.len() as u32));
        } else {
            let cells = self.tags.len() + element as usize - end as usize;
            self.tags.resize(cells, MISSING);
            self.payloads.resize(cells, 0);
        }
    }

    /// Sets the value of `element`, which is the last one set or a later one.
    #[inline]
    pub fn set(&mut self, element: u32, value: &ValueRef<'_>) {
        self.seek(element);
        let small = |tag: u8, number: &Number| number.parts().map(|(digits, scale)| (tag + scale, digits as u64));
        let cell = match value {
            ValueRef::Number(number) => small(NUMBER, number),
            ValueRef::Date(date) => small(DATE, date.seconds()),
            ValueRef::Boolean(truth) => Some((BOOLEAN, u64::from(*truth))),
            ValueRef::Text(text) if text.len() < 1 << LENGTH_BITS => {
                let payload = (self.text.len() as u64) << LENGTH_BITS | text.len() as u64;
                self.text.push_str(text);
                Some((TEXT, payload))
            }
            _ => None,
        };
        let (tag, payload) = cell.unwrap_or_else(|| {
            self.boxed.push(value.to_value());
            (BOXED, self.boxed.len() as u64 - 1)
        });
        self.tags.push(tag);
        self.payloads.push(payload);
    }

    /// Adds the values of `other`, whose element 0 is this column's element `first`.
    pub fn append(&mut self, first: u32, other: &Self) {
        let (text, boxed) = ((self.text.len() as u64) << LENGTH_BITS, self.boxed.len() as u64);
        for (element, cells) in other.stretches() {
            self.seek(first + element);
            self.tags.extend_from_slice(&other.tags[cells.clone()]);
            let moved = other.tags[cells.clone()].iter().zip(&other.payloads[cells]);
            self.payloads.extend(moved.map(|(tag, payload)| match *tag {
                TEXT => payload + text,
                BOXED => payload + boxed,
                _ => *payload,
            }));
        }
        self.text.push_str(&other.text);
        self.boxed.extend_from_slice(&other.boxed);
    }

    /// The same, without a copy where this column is empty.
    pub fn absorb(&mut self, first: u32, mut other: Self) {
        if self.is_empty() {
            other.stretches.iter_mut().for_each(|(element, _)| *element += first);
            *self = other;
        } else {
            self.append(first, &other);
        }
    }

    fn stretches(&self) -> impl Iterator<Item = (u32, std::ops::Range<usize>)> {
        let ends = self.stretches.iter().skip(1).map(|(_, cell)| *cell as usize).chain([self.tags.len()]);
        self.stretches.iter().zip(ends).map(|((element, cell), end)| (*element, *cell as usize..end))
    }

    /// The value of an element.
    #[inline]
    pub fn get(&self, element: u32) -> Option<ValueRef<'_>> {
        let next = self.stretches.partition_point(|(first, _)| *first <= element);
        let (first, cell) = self.stretches.get(next.wrapping_sub(1))?;
        let cell = *cell as usize + (element - first) as usize;
        let end = self.stretches.get(next).map_or(self.tags.len(), |(_, end)| *end as usize);
        if cell < end { self.cell(cell) } else { None }
    }

    #[inline]
    fn cell(&self, cell: usize) -> Option<ValueRef<'_>> {
        let payload = self.payloads[cell];
        Some(match self.tags[cell] {
            MISSING => return None,
            TEXT => {
                let start = (payload >> LENGTH_BITS) as usize;
                ValueRef::Text(&self.text[start..start + (payload as usize & ((1 << LENGTH_BITS) - 1))])
            }
            BOOLEAN => ValueRef::Boolean(payload == 1),
            BOXED => self.boxed[payload as usize].view(),
            tag @ NUMBER..DATE => ValueRef::Number(Number::from_parts(payload as i64, tag - NUMBER)),
            tag => ValueRef::Date(Date(Number::from_parts(payload as i64, tag - DATE))),
        })
    }

    /// Each element that has a value, with the value.
    pub fn iter(&self) -> impl Iterator<Item = (u32, ValueRef<'_>)> {
        let cells = self.stretches().flat_map(|(first, cells)| (first..).zip(cells));
        cells.filter_map(|(element, cell)| Some((element, self.cell(cell)?)))
    }

    /// Whether every value is a whole number of 64 bits.
    pub fn is_whole(&self) -> bool {
        self.tags.iter().fold(true, |whole, tag| whole & matches!(*tag, MISSING | NUMBER))
    }

    /// The kinds of the values.
    pub fn kinds(&self) -> Vec<Kind> {
        let has = |tags: std::ops::Range<u8>| self.tags.iter().any(|tag| tags.contains(tag));
        let is_present = |kind: &Kind| {
            self.boxed.iter().any(|value| value.kind() == *kind)
                || match kind {
                    Kind::Number => has(NUMBER..DATE),
                    Kind::Text => has(TEXT..BOOLEAN),
                    Kind::Date => has(DATE..u8::MAX),
                    Kind::Boolean => has(BOOLEAN..BOXED),
                    Kind::Other => false,
                }
        };
        Kind::ALL.into_iter().filter(is_present).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_column_agrees_with_a_map() {
        let mut rng = fastrand::Rng::with_seed(4);
        let values = [
            Value::from(-7),
            Value::from("é"),
            Value::from(""),
            Value::Boolean(true),
            Value::Number("1e30".parse().unwrap()),
            Value::Date("2020-01-01T00:00:00.5Z".parse().unwrap()),
            Value::Other("[1]".into()),
        ];
        let (mut whole, mut map) = (Column::default(), BTreeMap::new());
        for _ in 0..40 {
            let (mut part, mut element, first) = (Column::default(), 0, whole.end() + rng.u32(..20));
            for _ in 0..rng.usize(..30) {
                element += rng.choice([0, 1, 1, 1, 3, 30]).unwrap();
                let value = rng.choice(&values).unwrap();
                part.set(element, &value.view());
                map.insert(first + element, value.view());
            }
            whole.append(first, &part);
        }
        assert!((0..whole.end() + 5).all(|element| whole.get(element) == map.get(&element).cloned()));
        assert_eq!(whole.iter().collect::<BTreeMap<_, _>>(), map);
        assert_eq!(whole.kinds(), Kind::ALL);
    }
}
