//! Many short lists in one buffer. Clearing costs what was added, so one buffer serves thousands of small questions.

const END: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Lists<T> {
    heads: Vec<Head>,
    cells: Vec<(T, u32)>,
    used: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    first: u32,
    last: u32,
    len: u32,
}

const EMPTY: Head = Head { first: END, last: END, len: 0 };

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { heads: Vec::new(), cells: Vec::new(), used: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub(crate) fn clear(&mut self) {
        self.used.drain(..).for_each(|list| self.heads[list as usize] = EMPTY);
        self.cells.clear();
    }

    #[inline]
    pub(crate) fn push(&mut self, list: u32, item: T) {
        if self.heads.len() <= list as usize {
            self.heads.resize(list as usize + 1, EMPTY);
        }
        let (head, cell) = (&mut self.heads[list as usize], self.cells.len() as u32);
        if head.len == 0 {
            head.first = cell;
            self.used.push(list);
        } else {
            self.cells[head.last as usize].1 = cell;
        }
        (head.last, head.len) = (cell, head.len + 1);
        self.cells.push((item, END));
    }

    #[inline]
    pub(crate) fn len(&self, list: u32) -> usize {
        self.heads.get(list as usize).map_or(0, |head| head.len as usize)
    }

    #[inline]
    pub(crate) fn iter(&self, list: u32) -> impl Iterator<Item = T> {
        let mut next = self.heads.get(list as usize).map_or(END, |head| head.first);
        std::iter::from_fn(move || {
            let (item, after) = *self.cells.get(next as usize)?;
            next = after;
            Some(item)
        })
    }

    /// The lists that have an item.
    pub(crate) fn used(&self) -> &[u32] {
        &self.used
    }
}
