//! Validation of a relation against functional and equality-generating constraints.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use ggd_model::{Constant, Constraint, Demand, Entry, Name, Relation};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::matcher::Matcher;
use crate::query::Query;
use crate::table::Table;
use crate::view::{GO, STOP};

/// Checks constraints on one relation.
#[derive(Debug)]
pub struct RelationValidator<'r> {
    table: Table,
    numbers: FxHashMap<&'r Constant, u32>,
    constants: Vec<&'r Constant>,
    /// For each distinct row, where it first stands in the relation.
    positions: Vec<usize>,
    examples: usize,
}

/// How a constraint fares on a relation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConstraintReport {
    /// The embeddings of the pattern.
    pub matches: u64,
    /// For an `fc`, the values of its left side that have two right sides. For an `egc`, the embeddings that break it.
    pub violations: u64,
    /// The first violations.
    pub examples: Vec<Disagreement>,
    /// Whether the counts are whole: neither the time limit nor a request to stop cut them short.
    pub is_complete: bool,
}

/// Rows that force two different constants to be equal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disagreement {
    /// The positions of the rows in the relation.
    pub rows: Vec<usize>,
    /// The left side on which they agree.
    pub agreed: Vec<(Name, Constant)>,
    /// What should be equal: one variable twice, or the two sides of an equality.
    pub entries: [Entry; 2],
    /// What was found for each.
    pub found: [Constant; 2],
}

impl<'r> RelationValidator<'r> {
    /// Indexes `relation`. A repeated row counts once. All rows must be as long as the first; others are passed over.
    pub fn new(relation: &'r Relation) -> Self {
        let table = Table { arity: relation.rows.first().map_or(0, Vec::len), ..Table::default() };
        let mut this =
            Self { table, numbers: FxHashMap::default(), constants: Vec::new(), positions: Vec::new(), examples: 3 };
        let mut seen = FxHashSet::default();
        for (position, row) in relation.rows.iter().enumerate() {
            if row.len() == this.table.arity && seen.insert(row) {
                this.positions.push(position);
                for constant in row {
                    this.table.terms.push(*this.numbers.entry(constant).or_insert_with(|| {
                        this.constants.push(constant);
                        this.constants.len() as u32 - 1
                    }));
                }
            }
        }
        this
    }

    /// Keeps this many examples a constraint.
    #[must_use]
    pub fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    /// Stops all work this long from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.table.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// The constants of a constraint that the relation lacks, each with the one that was probably meant.
    pub fn unknown_constants<'c>(&self, constraint: &'c Constraint) -> Vec<(&'c Constant, Option<&'r Constant>)> {
        fn core(constant: &Constant) -> &str {
            match constant {
                Constant::Rdf(iri) if iri.starts_with('<') => {
                    iri.trim_end_matches('>').rsplit(['/', '#']).next().unwrap_or(iri)
                }
                Constant::Rdf(literal) => literal.rsplit_once('"').map_or(literal, |(text, _)| &text[1..]),
                other => other.as_str(),
            }
        }
        let suggest = |unknown: &'c Constant| {
            let meant = ggd_model::nearest(core(unknown), self.constants.iter().map(|known| core(known)));
            (unknown, self.constants.iter().copied().find(|known| Some(core(known)) == meant))
        };
        constraint.constants().filter(|constant| !self.numbers.contains_key(constant)).map(suggest).collect()
    }

    /// Counts a constraint's embeddings and violations, in time linear in the embeddings.
    pub fn check(&self, constraint: &Constraint) -> ConstraintReport {
        self.check_each(constraint, |_| GO)
    }

    /// Whether the constraint holds. It is also false if the time limit is hit.
    pub fn holds(&self, constraint: &Constraint) -> bool {
        self.check_each(constraint, |_| STOP).is_complete
    }

    /// Like [`Self::check`], and also hands every violation to `visit` until that breaks.
    pub fn check_each(
        &self,
        constraint: &Constraint,
        mut visit: impl FnMut(&Disagreement) -> ControlFlow<()>,
    ) -> ConstraintReport {
        let mut report = ConstraintReport { is_complete: true, ..ConstraintReport::default() };
        if constraint.arity() != self.table.arity {
            return report;
        }
        let (query, cells) =
            Query::of_tuples(constraint.pattern(), |constant| self.numbers.get(constant).copied().unwrap_or(u32::MAX));
        let constant = |embedding: &[u32], name: &Name| self.constants[self.table.at(embedding, cells[name]) as usize];
        let mut groups: FxHashMap<SmallVec<[u32; 4]>, Option<SmallVec<[u32; 4]>>> = FxHashMap::default();
        let mut disagreement = |embedding: &[u32]| match constraint.demand() {
            Demand::Functional { left, right } => {
                let key = left.iter().map(|name| self.table.at(embedding, cells[name])).collect();
                let group = groups.entry(key).or_insert_with(|| Some(SmallVec::from_slice(embedding)));
                let name = right.iter().find(|name| {
                    group.as_ref().is_some_and(|first| constant(first, name) != constant(embedding, name))
                })?;
                let first = group.take()?;
                Some(Disagreement {
                    rows: self.rows(first.iter().chain(embedding)),
                    agreed: left.iter().map(|name| (name.clone(), constant(embedding, name).clone())).collect(),
                    entries: [(); 2].map(|()| Entry::Variable(name.clone())),
                    found: [constant(&first, name).clone(), constant(embedding, name).clone()],
                })
            }
            Demand::Equalities(pairs) => pairs.iter().find_map(|(a, b)| {
                let found = [a, b].map(|entry| match entry {
                    Entry::Variable(name) => constant(embedding, name),
                    Entry::Constant(constant) => constant,
                });
                let entries = || [a.clone(), b.clone()];
                (found[0] != found[1]).then(|| Disagreement {
                    rows: self.rows(embedding),
                    agreed: Vec::new(),
                    entries: entries(),
                    found: found.map(Constant::clone),
                })
            }),
        };
        let flow =
            Matcher::new(&query, [], &self.table).for_each(&self.table, &mut vec![0; query.nodes.len()], |embedding| {
                report.matches += 1;
                let Some(found) = disagreement(embedding) else { return GO };
                report.violations += 1;
                let flow = visit(&found);
                if report.examples.len() < self.examples {
                    report.examples.push(found);
                }
                flow
            });
        report.is_complete = flow.is_continue();
        report
    }

    fn rows<'e>(&self, embedding: impl IntoIterator<Item = &'e u32>) -> Vec<usize> {
        let mut rows: Vec<usize> = embedding.into_iter().map(|row| self.positions[*row as usize]).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

impl std::fmt::Display for Disagreement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [a, b] = &self.entries;
        let [first, second] = &self.found;
        if a != b {
            return write!(f, "{a} = {b} is false: {first} is not {second}");
        }
        let agreed: Vec<String> = self.agreed.iter().map(|(name, value)| format!("${name} = {value}")).collect();
        let context = if agreed.is_empty() { String::new() } else { format!("for {}, ", agreed.join(", ")) };
        write!(f, "{context}{a} is both {first} and {second}")
    }
}
