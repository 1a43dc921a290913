//! A relation as a [`View`]: each row is a node, and each column a key whose values are the numbers of terms.

use std::ops::Range;
use std::time::Instant;

use ggd_model::tree::ValueTest;
use ggd_model::{Constant, Entry, Name, Op, Sort, Term, Value, ValueRef, Var};
use rustc_hash::FxHashMap;

use crate::query::{Check, Query, Slot};
use crate::view::{Flow, GO, Link, View};
use crate::view::{KeyId, LabelId};

/// Rows of numbered terms.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The length of a row.
    pub arity: usize,
    /// The rows, one after the other.
    pub terms: Vec<u32>,
    /// When searches are interrupted.
    pub deadline: Option<Instant>,
}

/// A place in a pattern of tuples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// The tuple.
    pub tuple: u32,
    /// The column.
    pub column: u32,
}

impl Cell {
    /// The cell as a term of a condition.
    pub fn term(self) -> Term<Slot> {
        Term::Property(Slot { var: Var(self.tuple), sort: Sort::Node, key: KeyId(self.column) })
    }
}

impl Table {
    /// The term on which an embedding puts a cell.
    #[inline]
    pub fn at(&self, embedding: &[u32], cell: Cell) -> u32 {
        self.terms[embedding[cell.tuple as usize] as usize * self.arity + cell.column as usize]
    }
}

impl Query {
    /// The query whose matches are the embeddings of `pattern`, and the first cell of each variable.
    ///
    /// A variable that occurs once costs nothing, so wide tables are as quick as narrow ones.
    pub fn of_tuples(
        pattern: &[Vec<Entry>],
        mut number: impl FnMut(&Constant) -> u32,
    ) -> (Self, FxHashMap<&Name, Cell>) {
        let mut query = Self { nodes: (0..pattern.len() as u32).map(Var).collect(), ..Self::default() };
        let mut cells = FxHashMap::default();
        for (tuple, entries) in (0..).zip(pattern) {
            for (column, entry) in (0..).zip(entries) {
                let cell = Cell { tuple, column };
                let other = match entry {
                    Entry::Constant(constant) => Term::Constant(Value::from(i64::from(number(constant)))),
                    Entry::Variable(name) => cells.entry(name).or_insert(cell).term(),
                };
                if other != cell.term() {
                    query.checks.push(Check::Test(ValueTest::Compare(cell.term(), Op::Eq, other)));
                }
            }
        }
        (query, cells)
    }
}

impl View for Table {
    fn count(&self, _: Sort, _: Option<LabelId>) -> usize {
        self.terms.len().checked_div(self.arity).unwrap_or(0)
    }

    fn scan(&self, sort: Sort, label: Option<LabelId>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow {
        (window.start as u32..window.end.min(self.count(sort, label)) as u32).try_for_each(visit)
    }

    fn has_label(&self, _: Sort, _: u32, _: LabelId) -> bool {
        false
    }

    fn ends(&self, edge: u32) -> (u32, u32) {
        (edge, edge)
    }

    fn follow(&self, _: Link, _: impl FnMut(u32, u32) -> Flow) -> Flow {
        GO
    }

    #[inline]
    fn value(&self, _: Sort, row: u32, KeyId(column): KeyId) -> Option<ValueRef<'_>> {
        Some(ValueRef::Number(i64::from(self.terms[row as usize * self.arity + column as usize]).into()))
    }

    fn is_interrupted(&self) -> bool {
        ggd_model::clock::has_passed(self.deadline)
    }
}
