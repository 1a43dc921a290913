//! The functional dependencies that were found in a table.

use std::fmt;

use ggd_model::{Constraint, ConstraintSet, Demand, Entry, Name, Number, Table};
use indexmap::IndexMap;

use crate::keys::{Question, WIDEST, minimal_sides};
use crate::settings::Run;

/// A table has more columns than are searched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this table has {0} columns, and dependencies are searched among {WIDEST} at most")]
pub struct TooWide(pub usize);

/// The dependencies of a table. They print as a file of `fc` constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dependencies {
    /// The names of the table's columns.
    pub columns: Vec<Name>,
    /// The number of its rows.
    pub rows: usize,
    /// The dependencies: the most exact first, and among those the shortest.
    pub all: Vec<Dependency>,
    /// How many more were found, and proved to follow from these.
    pub dropped: usize,
    /// How many stay only because the reasoner had no time for them.
    pub undecided: usize,
    /// Whether the time sufficed. Each dependency holds and is minimal even if it did not.
    pub is_complete: bool,
}

/// Some columns that determine another, by their positions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// The columns that determine, ascending.
    pub left: Vec<usize>,
    /// The column that is determined.
    pub right: usize,
    /// The fewest rows without which it holds.
    pub errors: usize,
    number: usize,
}

pub(crate) fn mine(table: &Table, run: &Run<'_>) -> Result<Dependencies, TooWide> {
    let (width, rows) = (table.columns().len(), table.row_count());
    if width > WIDEST {
        return Err(TooWide(width));
    }
    let question = |right: usize| Question {
        right,
        left: (0..width).filter(|own| *own != right).collect(),
        most_left: width,
        errors: run.thresholds.errors_among(rows),
    };
    let codes: Vec<&[u32]> = (0..width).map(|column| table.codes(column)).collect();
    let sides = minimal_sides(&codes, &Vec::from_iter((0..width).map(question)), run).into_iter().zip(1..);
    let all = sides.map(|(own, number)| Dependency { left: own.left, right: own.right, errors: own.errors, number });
    let (columns, all) = (table.columns().to_vec(), all.collect());
    Ok(Dependencies { columns, rows, all, dropped: 0, undecided: 0, is_complete: true })
}

impl Dependency {
    /// Its name as a constraint.
    pub fn name(&self) -> String {
        format!("d{}", self.number)
    }

    /// Each row that breaks it, with a row that has the same left side and the value that most such rows have.
    pub fn exceptions(&self, table: &Table) -> Vec<[usize; 2]> {
        let mut groups = IndexMap::<Vec<u32>, IndexMap<u32, Vec<usize>>>::new();
        for row in 0..if self.errors == 0 { 0 } else { table.row_count() } {
            let group = groups.entry(self.left.iter().map(|column| table.codes(*column)[row]).collect()).or_default();
            group.entry(table.codes(self.right)[row]).or_default().push(row);
        }
        let mut exceptions = Vec::new();
        for mut group in groups.into_values() {
            group.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
            exceptions.extend(group.values().skip(1).flatten().map(|row| [*row, group[0][0]]));
        }
        exceptions
    }
}

impl Dependencies {
    /// The share of rows that keep a dependency, rounded down to four places.
    pub fn confidence(&self, dependency: &Dependency) -> Number {
        if dependency.errors == 0 {
            return Number::ONE;
        }
        crate::found::confidence((self.rows - dependency.errors) as u64, self.rows as u64)
    }

    fn demand(&self, dependency: &Dependency) -> Demand {
        let names = |columns: &[usize]| columns.iter().map(|column| self.columns[*column].clone()).collect();
        Demand::Functional { left: names(&dependency.left), right: names(&[dependency.right]) }
    }

    /// One of the dependencies as a constraint.
    pub fn to_constraint(&self, dependency: &Dependency) -> Constraint {
        let tuple = self.columns.iter().cloned().map(Entry::Variable).collect();
        Constraint::new(dependency.name().into(), vec![tuple], self.demand(dependency))
            .expect("its columns are in the tuple, and not too many")
    }

    /// All of them, for validation or reasoning.
    pub fn to_constraints(&self) -> ConstraintSet {
        ConstraintSet::new(self.all.iter().map(|own| self.to_constraint(own))).expect("each has its own number")
    }
}

impl fmt::Display for Dependencies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tuple =
            Vec::from_iter(self.columns.iter().map(|name| Entry::Variable(name.clone()).to_string())).join(", ");
        for own in &self.all {
            // A constraint has no annotations.
            if own.errors > 0 {
                writeln!(f, "// @support({}) @confidence({})", self.rows - own.errors, self.confidence(own))?;
            }
            writeln!(f, "fc {}: ({tuple}) => {};", own.name(), self.demand(own))?;
        }
        Ok(())
    }
}
