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

    /// Adds a row.
    ///
    /// # Panics
    ///
    /// If it does not have one cell for each column.
    pub fn push(&mut self, row: &[&str]) {
        assert_eq!(row.len(), self.columns.len(), "a row has one cell for each column");
        for ((texts, codes), cell) in self.texts.iter_mut().zip(&mut self.codes).zip(row) {
            codes.push(texts.intern(cell));
        }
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
}
