//! Checks a relation that is given as a witness or a counterexample, by plain backtracking over its rows.

use std::cell::Cell;

use ggd_model::{Constant, Constraint, Demand, Entry, Name, Relation};
use rustc_hash::FxHashMap;

use crate::form::require_relation;
use crate::{Checked, Terms, require};

/// How many rows are tried between two looks at the clock.
const ROWS_BETWEEN_LOOKS: u64 = 1024;

/// The constant that each variable of a pattern is sent to.
type Embedding<'a> = FxHashMap<&'a Name, &'a Constant>;

/// How a constraint fares on a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    NotEmbedded,
    Holds,
    Violated,
}

struct Table<'a> {
    arity: usize,
    rows: Vec<&'a [Constant]>,
    /// The rows that have a constant in a column. This only narrows what is tried: each row is still compared in full.
    rows_with: FxHashMap<(usize, &'a Constant), Vec<&'a [Constant]>>,
    terms: Terms,
    tried: Cell<u64>,
}

/// Checks that the constraints hold in a relation and the goal does not, or without a goal that each is embedded.
pub fn check_relation(
    constraints: &[&Constraint],
    goal: Option<&Constraint>,
    relation: &Relation,
    terms: Terms,
) -> Checked {
    require_relation(relation)?;
    let table = Table::new(relation, terms);
    if let Some(goal) = goal {
        require(table.examine(goal)? == Outcome::Violated, || "the goal holds in the relation")?;
    }
    for constraint in constraints {
        let name = constraint.name();
        let outcome = table.examine(constraint)?;
        require(outcome != Outcome::Violated, || format!("`{name}` is violated in the relation"))?;
        require(outcome == Outcome::Holds || goal.is_some(), || format!("`{name}` has no embedding in the relation"))?;
    }
    Ok(())
}

impl<'a> Table<'a> {
    fn new(relation: &'a Relation, terms: Terms) -> Self {
        let rows: Vec<&[Constant]> = relation.rows.iter().map(Vec::as_slice).collect();
        let mut rows_with: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for row in &rows {
            for cell in row.iter().enumerate() {
                rows_with.entry(cell).or_default().push(*row);
            }
        }
        let arity = rows.first().map_or(0, |row| row.len());
        Self { arity, rows, rows_with, terms, tried: Cell::new(0) }
    }

    fn examine(&self, constraint: &'a Constraint) -> Checked<Outcome> {
        self.terms.require_time()?;
        if constraint.arity() != self.arity {
            return Ok(Outcome::NotEmbedded);
        }
        // For an `fc`: the right side that was first seen with each left side.
        let mut determined: FxHashMap<Vec<&Constant>, Vec<&Constant>> = FxHashMap::default();
        let mut outcome = Outcome::NotEmbedded;
        let mut is_violation = |embedding: &Embedding<'a>| {
            let holds = match constraint.demand() {
                Demand::Equalities(pairs) => pairs.iter().all(|(a, b)| image(a, embedding) == image(b, embedding)),
                Demand::Functional { left, right } => {
                    let images = |side: &[Name]| Vec::from_iter(side.iter().map(|name| embedding[name]));
                    let found = images(right);
                    *determined.entry(images(left)).or_insert_with(|| found.clone()) == found
                }
            };
            outcome = if holds { Outcome::Holds } else { Outcome::Violated };
            !holds
        };
        let mut tuples: Vec<&[Entry]> = constraint.pattern().iter().map(Vec::as_slice).collect();
        self.any_embedding(&mut tuples, &mut Embedding::default(), &mut is_violation)?;
        Ok(outcome)
    }

    /// Whether `accept` takes any extension of `embedding` to the tuples, which are left in another order.
    fn any_embedding(
        &self,
        tuples: &mut [&'a [Entry]],
        embedding: &mut Embedding<'a>,
        accept: &mut dyn FnMut(&Embedding<'a>) -> bool,
    ) -> Checked<bool> {
        let offers = tuples.iter().map(|tuple| self.candidates(tuple, embedding)).enumerate();
        let Some((narrowest, rows)) = offers.min_by_key(|(_, rows)| rows.len()) else {
            return Ok(accept(embedding));
        };
        tuples.swap(0, narrowest);
        let tuple = tuples[0];
        let unbound = Vec::from_iter(tuple.iter().filter_map(Entry::variable).filter(|v| !embedding.contains_key(v)));
        for row in rows {
            self.count_row()?;
            let fits = tuple.iter().zip(*row).all(|(entry, cell)| match entry {
                Entry::Constant(constant) => constant == cell,
                Entry::Variable(name) => *embedding.entry(name).or_insert(cell) == cell,
            });
            if fits && self.any_embedding(&mut tuples[1..], embedding, accept)? {
                return Ok(true);
            }
            for name in &unbound {
                embedding.remove(name);
            }
        }
        Ok(false)
    }

    /// Rows among which are all that a tuple can be sent to.
    fn candidates(&self, tuple: &'a [Entry], embedding: &Embedding<'a>) -> &[&'a [Constant]] {
        let mut fewest = self.rows.as_slice();
        for (column, entry) in tuple.iter().enumerate() {
            let Some(constant) = image(entry, embedding) else { continue };
            let Some(rows) = self.rows_with.get(&(column, constant)) else { return &[] };
            if rows.len() < fewest.len() {
                fewest = rows;
            }
        }
        fewest
    }

    fn count_row(&self) -> Checked {
        self.tried.set(self.tried.get() + 1);
        if self.tried.get().is_multiple_of(ROWS_BETWEEN_LOOKS) { self.terms.require_time() } else { Ok(()) }
    }
}

/// Where an entry is sent, unless it is a variable that is not bound yet.
fn image<'a>(entry: &'a Entry, embedding: &Embedding<'a>) -> Option<&'a Constant> {
    match entry {
        Entry::Constant(constant) => Some(constant),
        Entry::Variable(name) => embedding.get(name).copied(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ARITY: usize = 2;
    const VARIABLES: [&str; 3] = ["x", "y", "z"];
    const CONSTANTS: [&str; 3] = ["a", "b", "c"];

    fn random_constraint(rng: &mut fastrand::Rng) -> Option<Constraint> {
        let variable = |rng: &mut fastrand::Rng| Name::from(rng.choice(VARIABLES).unwrap());
        let entry = |rng: &mut fastrand::Rng| match rng.u8(..5) {
            0 => Entry::Constant(Constant::spelt(rng.choice(CONSTANTS).unwrap())),
            _ => Entry::Variable(variable(rng)),
        };
        let pattern = (0..rng.usize(1..4)).map(|_| (0..ARITY).map(|_| entry(rng)).collect()).collect();
        let demand = if rng.bool() {
            let [left, right] = [(); 2].map(|()| (0..rng.usize(..3)).map(|_| variable(rng)).collect());
            Demand::Functional { left, right }
        } else {
            Demand::Equalities(vec![(entry(rng), entry(rng))])
        };
        Constraint::new("c".into(), pattern, demand).ok()
    }

    /// Goes through every way to send the variables to constants.
    fn by_definition(constraint: &Constraint, relation: &Relation) -> Outcome {
        let names = VARIABLES.map(Name::from);
        let constants = CONSTANTS.map(Constant::spelt);
        let mut embeddings = vec![Embedding::default()];
        for name in &names {
            embeddings = Vec::from_iter(embeddings.iter().flat_map(|old| {
                constants.iter().map(move |constant| old.clone().into_iter().chain([(name, constant)]).collect())
            }));
        }
        embeddings.retain(|embedding| {
            let row = |tuple: &Vec<Entry>| tuple.iter().map(|entry| image(entry, embedding).unwrap().clone()).collect();
            constraint.pattern().iter().all(|tuple| relation.rows.contains(&row(tuple)))
        });
        let holds = embeddings.iter().all(|first| match constraint.demand() {
            Demand::Equalities(pairs) => pairs.iter().all(|(a, b)| image(a, first) == image(b, first)),
            Demand::Functional { left, right } => embeddings.iter().all(|second| {
                let agree = |side: &[Name]| side.iter().all(|name| first[name] == second[name]);
                !agree(left) || agree(right)
            }),
        });
        match (embeddings.is_empty(), holds) {
            (true, _) => Outcome::NotEmbedded,
            (false, true) => Outcome::Holds,
            (false, false) => Outcome::Violated,
        }
    }

    #[test]
    fn agrees_with_the_definition_on_random_relations() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut seen = [0; 3];
        for _ in 0..3000 {
            let Some(constraint) = random_constraint(&mut rng) else { continue };
            let all_rows = CONSTANTS.into_iter().flat_map(|a| CONSTANTS.map(|b| [a, b].map(Constant::spelt).to_vec()));
            let relation = Relation { rows: all_rows.filter(|_| rng.u8(..3) == 0).collect() };
            let table = Table::new(&relation, Terms { single_label: false, deadline: None });
            let outcome = table.examine(&constraint).unwrap();
            assert_eq!(outcome, by_definition(&constraint, &relation), "{constraint} on {relation}");
            seen[outcome as usize] += 1;
        }
        assert!(seen.iter().all(|count| *count > 100), "{seen:?}");
    }
}
