//! A table whose cells are compared as they are spelt.

use indexmap::IndexSet;

use crate::Name;
use crate::store::Symbols;

/// Rows of texts under named columns. Each column holds each of its different texts once.
#[derive(Clone, Debug)]
pub struct Table {
    columns: Vec<Name>,
    texts: Vec<Symbols>,
    codes: Vec<Vec<u32>>,
}

impl Table {
    /// A table without rows. An empty heading becomes `c` and its position from 0, and a repeated one gets a `_`.
    pub fn new(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut columns = IndexSet::<Name>::new();
        for heading in headings {
            let mut name =
                if heading.as_ref().is_empty() { format!("c{}", columns.len()) } else { heading.as_ref().into() };
            while !columns.insert(name.as_str().into()) {
                name.push('_');
            }
        }
        let (texts, codes) = (vec![Symbols::default(); columns.len()], vec![Vec::new(); columns.len()]);
        Self { columns: columns.into_iter().collect(), texts, codes }
    }

    /// Adds a row. A short one is filled with empty cells. A long one brings unnamed columns, empty in earlier rows.
    pub fn push(&mut self, row: &[&str]) {
        if row.len() > self.columns.len() {
            self.widen(row.len());
        }
        let cells = row.iter().chain(std::iter::repeat(&""));
        for ((texts, codes), cell) in self.texts.iter_mut().zip(&mut self.codes).zip(cells) {
            codes.push(texts.intern(cell));
        }
    }

    fn widen(&mut self, width: usize) {
        let mut texts = Symbols::default();
        let codes = Vec::from_iter((0..self.row_count()).map(|_| texts.intern("")));
        let headings = self.columns.iter().map(|name| &**name).chain(std::iter::repeat(""));
        self.columns = Self::new(headings.take(width)).columns;
        self.texts.resize(width, texts);
        self.codes.resize(width, codes);
    }

    /// Adds the rows of a table with as many columns.
    #[doc(hidden)]
    pub fn append(&mut self, other: &Self) {
        assert_eq!(other.columns.len(), self.columns.len(), "the tables are as wide");
        for (column, (texts, codes)) in self.texts.iter_mut().zip(&mut self.codes).enumerate() {
            let own: Vec<u32> = other.texts[column].iter().map(|text| texts.intern(text)).collect();
            codes.extend(other.codes[column].iter().map(|code| own[*code as usize]));
        }
    }

    /// The names of the columns, which differ from each other.
    pub fn columns(&self) -> &[Name] {
        &self.columns
    }

    /// How many rows there are.
    pub fn row_count(&self) -> usize {
        self.codes.first().map_or(0, Vec::len)
    }

    /// One cell.
    ///
    /// # Panics
    ///
    /// If the table has no such row or column, as a slice does.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.texts[column].name(self.codes[column][row])
    }

    /// For each row, the number of its text among those of the column.
    #[doc(hidden)]
    pub fn codes(&self, column: usize) -> &[u32] {
        &self.codes[column]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_get_different_names_and_equal_texts_equal_codes() {
        let (mut table, mut more) = (Table::new(["a", "", "a"]), Table::new(["x", "y", "z"]));
        table.push(&["1", "", "1.0"]);
        more.push(&["2", "", "1"]);
        more.push(&["1", "", "1"]);
        table.append(&more);
        assert_eq!(table.columns().join(" "), "a c1 a_");
        assert_eq!([0, 1, 2].map(|column| table.codes(column)), [[0, 1, 0], [0, 0, 0], [0, 1, 1]]);
        assert_eq!(table.cell(2, 2), "1");
    }

    #[test]
    fn rows_of_other_widths_lose_no_cell() {
        let mut table = Table::new(["a", "c2"]);
        table.push(&["1"]);
        table.push(&["2", "3", "4"]);
        assert_eq!(table.columns().join(" "), "a c2 c2_");
        let row = |row: usize| [0, 1, 2].map(|column| table.cell(row, column));
        assert_eq!([row(0), row(1)], [["1", "", ""], ["2", "3", "4"]]);
    }
}
