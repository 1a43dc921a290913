//! Many short lists in one buffer.
//!
//! Clearing or undoing costs what was added, so one buffer serves thousands of small questions.

const END: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Lists<T> {
    heads: Vec<Head>,
    cells: Vec<Cell<T>>,
    used: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    first: u32,
    last: u32,
    len: u32,
}

#[derive(Clone, Copy, Debug)]
struct Cell<T> {
    item: T,
    list: u32,
    before: u32,
    after: u32,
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
        let head = &mut self.heads[list as usize];
        let cell = self.cells.len() as u32;
        if head.len == 0 {
            head.first = cell;
            self.used.push(list);
        } else {
            self.cells[head.last as usize].after = cell;
        }
        self.cells.push(Cell { item, list, before: head.last, after: END });
        head.last = cell;
        head.len += 1;
    }

    /// How many items all lists have.
    pub(crate) fn total(&self) -> usize {
        self.cells.len()
    }

    /// Takes the latest items out again, until `total` are left.
    pub(crate) fn truncate(&mut self, total: usize) {
        while self.cells.len() > total {
            let Cell { list, before, .. } = self.cells.pop().expect("there are more than some");
            let head = &mut self.heads[list as usize];
            if before == END {
                *head = EMPTY;
                self.used.pop();
            } else {
                head.last = before;
                head.len -= 1;
                self.cells[before as usize].after = END;
            }
        }
    }

    #[inline]
    pub(crate) fn len(&self, list: u32) -> usize {
        self.heads.get(list as usize).map_or(0, |head| head.len as usize)
    }

    #[inline]
    pub(crate) fn iter(&self, list: u32) -> impl Iterator<Item = T> {
        let mut next = self.heads.get(list as usize).map_or(END, |head| head.first);
        std::iter::from_fn(move || {
            let Cell { item, after, .. } = *self.cells.get(next as usize)?;
            next = after;
            Some(item)
        })
    }

    /// The lists that have an item.
    pub(crate) fn used(&self) -> &[u32] {
        &self.used
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn truncating_undoes_pushes() {
        let mut lists = Lists::default();
        [(3, 'a'), (1, 'b'), (3, 'c'), (0, 'd')].into_iter().for_each(|(list, item)| lists.push(list, item));
        lists.truncate(2);
        lists.push(3, 'e');
        assert_eq!((lists.iter(3).collect::<String>(), lists.len(0), lists.used()), ("ae".to_owned(), 0, &[3, 1][..]));
    }
}
