//! The chase for relational constraints: plain (Algorithm 1), and preserving the symmetry of a tableau (Algorithm 2).
//!
//! Rows keep their positions, so an embedding is a list of rows and stays valid as terms merge.

use std::borrow::Cow;
use std::time::Instant;

use ggd_match::engine::{Cell, Check, GO, Plan, Query, STOP, Table, Uniform};
use ggd_model::proof::Embedding;
use ggd_model::tree::ValueTest;
use ggd_model::{Constant, Constraint, Demand, Entry, Name, Op, Relation, Term, Var};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::classes::{Classes, Mark};

/// One thread compiles at least so many constraints.
const LEAST_BATCH: usize = 64;
/// How many turns without a step pass between two looks at the clock.
const TURNS_BETWEEN_LOOKS: usize = 64;
/// The type in Theorem 2 of a step that makes two twins equal.
const JOINS_TWINS: u8 = 5;

/// Constraints compiled to their equality-generating form (Proposition 1).
#[derive(Debug)]
pub struct Dependencies {
    compiled: Vec<Dependency>,
    constants: IndexSet<Constant, FxBuildHasher>,
}

#[derive(Debug)]
struct Dependency {
    plan: Plan,
    tuples: usize,
    /// What an embedding needs to be equal, and what it then makes equal.
    needs: Vec<[Side; 2]>,
    makes: Vec<[Side; 2]>,
}

#[derive(Clone, Copy, Debug)]
enum Side {
    Cell(Cell),
    Constant(u32),
}

impl Side {
    fn on(self, table: &Table, rows: &[u32]) -> u32 {
        match self {
            Self::Cell(cell) => table.at(rows, cell),
            Self::Constant(term) => term,
        }
    }
}

impl Dependency {
    fn new(constraint: &Constraint, constants: &IndexSet<Constant, FxBuildHasher>) -> Self {
        let number = |constant: &Constant| constants.get_index_of(constant).expect("every constant is numbered") as u32;
        let (mut query, cells) = Query::of_tuples(constraint.pattern(), number);
        let size = constraint.pattern().len() as u32;
        let both = |name: &Name| [cells[name], Cell { tuple: cells[name].tuple + size, ..cells[name] }];
        let side = |entry: &Entry| match entry {
            Entry::Variable(name) => Side::Cell(cells[name]),
            Entry::Constant(constant) => Side::Constant(number(constant)),
        };
        let makes = match constraint.demand() {
            Demand::Equalities(pairs) => pairs.iter().map(|(a, b)| [side(a), side(b)]).collect(),
            Demand::Functional { left, right } => {
                let tests = query
                    .checks
                    .iter()
                    .filter_map(|check| if let Check::Test(test) = check { Some(test) } else { None });
                let copies =
                    tests.map(|test| test.map(|slot| ggd_match::engine::Slot { var: Var(slot.var.0 + size), ..*slot }));
                let joins = left.iter().map(both).map(|[a, b]| ValueTest::Compare(a.term(), Op::Eq, b.term()));
                query.checks.extend(copies.chain(joins).map(Check::Test).collect::<Vec<_>>());
                query.nodes.extend((size..2 * size).map(Var));
                right.iter().map(|name| both(name).map(Side::Cell)).collect()
            }
        };
        let side = |term: &Term<ggd_match::engine::Slot>| match term {
            Term::Property(slot) => Side::Cell(Cell { tuple: slot.var.0, column: slot.key.0 }),
            Term::Constant(value) => Side::Constant(
                value.view().magnitude().and_then(|term| term.to_i64()).expect("a term is a number") as u32,
            ),
        };
        let needs = query.checks.iter().filter_map(|check| {
            if let Check::Test(ValueTest::Compare(a, _, b)) = check { Some([side(a), side(b)]) } else { None }
        });
        Self { needs: needs.collect(), plan: Plan::new(&query, [], &Uniform), tuples: query.nodes.len(), makes }
    }

    /// An embedding, and one of its equalities that is false.
    fn violation(
        &self,
        table: &Table,
        rows: &mut Embedding,
        mut accept: impl FnMut([u32; 2]) -> bool,
    ) -> Option<usize> {
        let mut found = None;
        rows.resize(self.tuples, 0);
        let _ = self.plan.for_each(table, rows, |rows| {
            found = self
                .makes
                .iter()
                .map(|sides| sides.map(|side| side.on(table, rows)))
                .position(|[a, b]| a != b && accept([a, b]));
            if found.is_some() { STOP } else { GO }
        });
        found
    }
}

impl Dependencies {
    /// Compiles constraints, which are numbered in order.
    pub fn new(constraints: &[Constraint]) -> Self {
        let constants = constraints.iter().flat_map(Constraint::constants).cloned().collect();
        Self {
            compiled: constraints
                .par_iter()
                .with_min_len(LEAST_BATCH)
                .map(|constraint| Dependency::new(constraint, &constants))
                .collect(),
            constants,
        }
    }

    /// Adds a constraint.
    pub fn push(&mut self, constraint: &Constraint) {
        self.constants.extend(constraint.constants().cloned());
        self.compiled.push(Dependency::new(constraint, &self.constants));
    }
}

/// One step of a chase.
#[derive(Clone, Debug)]
pub struct SymmetricStep {
    /// The constraint's number.
    pub constraint: usize,
    /// The embedding of its equality-generating form: for an `fc`, both embeddings of its pattern.
    pub rows: Embedding,
    /// Which variable of its right side, or which of its equalities, was made true.
    pub equality: usize,
    /// The step's type in Theorem 2, from 1 to 5, or 0 for a plain step or an inconsistency.
    pub kind: u8,
    causes: Vec<u32>,
}

/// How a chase ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableauEnd {
    /// The goal's equalities hold.
    Goal,
    /// Two constants are forced to be equal.
    Inconsistent,
    /// All constraints hold in the tableau, and the goal does not.
    Saturated,
    /// The time is up.
    Late,
}

/// Rows of terms: first the constants, then the tableau's variables.
#[derive(Debug)]
pub struct Tableau<'d> {
    dependencies: &'d Dependencies,
    /// Those of the constraints, and then those that only the goal has.
    constants: Cow<'d, IndexSet<Constant, FxBuildHasher>>,
    /// The terms with which the rows were made, and the least of each one's class.
    start: Table,
    table: Table,
    classes: Classes,
    /// Each term's twin in the other copy of the goal's pattern. Constants and the left side have no other.
    twins: Vec<u32>,
    wanted: Vec<[u32; 2]>,
    steps: Vec<SymmetricStep>,
}

impl<'d> Tableau<'d> {
    /// An empty tableau.
    pub fn new(dependencies: &'d Dependencies, arity: usize, deadline: Option<Instant>) -> Self {
        let table = Table { arity, terms: Vec::new(), deadline };
        let twins = (0..dependencies.constants.len() as u32).collect();
        Self {
            dependencies,
            constants: Cow::Borrowed(&dependencies.constants),
            start: table.clone(),
            table,
            classes: Classes::default(),
            twins,
            wanted: Vec::new(),
            steps: Vec::new(),
        }
    }

    fn is_constant(&self, term: u32) -> bool {
        (term as usize) < self.constants.len()
    }

    fn add<'c>(&mut self, constraint: &'c Constraint, terms: &mut FxHashMap<&'c Name, u32>) {
        for entry in constraint.pattern().iter().flatten() {
            let term = match entry {
                Entry::Constant(constant) => {
                    self.constants.get_index_of(constant).expect("every constant is numbered") as u32
                }
                Entry::Variable(name) => *terms.entry(name).or_insert_with(|| {
                    self.twins.push(self.twins.len() as u32);
                    self.twins.len() as u32 - 1
                }),
            };
            self.start.terms.push(term);
            self.table.terms.push(term);
        }
    }

    /// Adds a copy of a pattern with new variables.
    pub fn add_pattern(&mut self, constraint: &Constraint) {
        self.add(constraint, &mut FxHashMap::default());
    }

    /// Whether the pattern of the constraint with this number has an embedding.
    pub fn embeds(&self, number: usize) -> bool {
        let dependency = &self.dependencies.compiled[number];
        dependency.plan.extends(&self.table, &mut vec![0; dependency.tuples])
    }

    /// Fills an empty tableau for a goal: for an `fc`, two copies that share its left side.
    pub fn add_goal(&mut self, goal: &Constraint) {
        for constant in goal.constants().filter(|constant| !self.dependencies.constants.contains(*constant)) {
            self.constants.to_mut().insert(constant.clone());
        }
        self.twins = (0..self.constants.len() as u32).collect();
        let mut first = FxHashMap::default();
        self.add(goal, &mut first);
        if let Demand::Functional { left, .. } = goal.demand() {
            let mut second = left.iter().map(|name| (name, first[name])).collect();
            self.add(goal, &mut second);
            for (name, term) in &first {
                self.twins[*term as usize] = second[name];
                self.twins[second[name] as usize] = *term;
            }
        }
        let dependency = Dependency::new(goal, &self.constants);
        let rows: Embedding = (0..dependency.tuples as u32).collect();
        self.wanted = dependency.makes.iter().map(|sides| sides.map(|side| side.on(&self.start, &rows))).collect();
    }

    /// Runs until the goal holds or nothing applies. With `symmetric`, which needs an `fc` as the goal and as every
    /// constraint, it takes symmetry-preserving steps and puts an inconsistency off until no other step is left.
    ///
    /// `watch` sees the tableau after each step.
    pub fn chase(
        &mut self,
        enabled: &[usize],
        has_goal: bool,
        symmetric: bool,
        mut watch: impl FnMut(&Self),
    ) -> TableauEnd {
        let mut rows = Embedding::new();
        // How many constraints in a row have found nothing to do.
        let mut idle = 0;
        let mut inconsistency = None;
        let is_reached =
            |this: &Self| has_goal && this.wanted.iter().all(|[a, b]| this.classes.least(*a) == this.classes.least(*b));
        if is_reached(self) {
            return TableauEnd::Goal;
        }
        for (turn, &constraint) in enabled.iter().cycle().enumerate() {
            let dependency = &self.dependencies.compiled[constraint];
            let is_possible = |terms: [u32; 2]| !terms.iter().all(|term| self.is_constant(*term));
            let mut is_inconsistent = false;
            let found = dependency.violation(&self.table, &mut rows, |terms| {
                is_inconsistent |= !is_possible(terms);
                is_possible(terms) || !symmetric
            });
            if (found.is_some() || turn % TURNS_BETWEEN_LOOKS == 0) && self.is_late() {
                return TableauEnd::Late;
            }
            if is_inconsistent {
                inconsistency.get_or_insert(constraint);
            }
            idle = if found.is_some() { 0 } else { idle + 1 };
            if let Some(equality) = found {
                self.equalize(constraint, rows.clone(), equality, symmetric);
                watch(self);
            }
            if is_inconsistent && !symmetric {
                return TableauEnd::Inconsistent;
            } else if found.is_some() && is_reached(self) {
                return TableauEnd::Goal;
            } else if idle == enabled.len() {
                break;
            }
        }
        let clash = inconsistency
            .and_then(|at| Some((at, self.dependencies.compiled[at].violation(&self.table, &mut rows, |_| true)?)));
        match clash {
            _ if self.is_late() => TableauEnd::Late,
            Some((constraint, equality)) => {
                self.equalize(constraint, rows, equality, false);
                TableauEnd::Inconsistent
            }
            None => TableauEnd::Saturated,
        }
    }

    fn is_late(&self) -> bool {
        ggd_match::engine::View::is_interrupted(&self.table)
    }

    fn equalize(&mut self, constraint: usize, rows: Embedding, equality: usize, symmetric: bool) {
        let dependency = &self.dependencies.compiled[constraint];
        let number = self.steps.len() as u32;
        let terms = |sides: &[Side; 2]| sides.map(|side| side.on(&self.start, &rows));
        let mut causes = Vec::new();
        dependency.needs.iter().map(terms).for_each(|[a, b]| self.classes.explain(a, b, &mut causes));
        let [a, b] = terms(&dependency.makes[equality]);
        let twin = |term: u32| self.twins[term as usize];
        let first_copy = |term: u32| term.min(twin(term));
        let least = |term: u32| self.classes.least(term);
        let kind = self.kind_of_step([a, b]);
        let merges = if !symmetric {
            vec![[a, b]]
        } else if kind == JOINS_TWINS {
            // The two cells hold twins only because of earlier steps.
            self.classes.explain(first_copy(a), first_copy(b), &mut causes);
            vec![[a, b], [twin(a), twin(b)]]
        } else {
            // Terms from different copies are first folded onto one (case 6).
            vec![[first_copy(a), first_copy(b)], [twin(first_copy(a)), twin(first_copy(b))]]
        };
        for constant in [a, b].map(least).into_iter().filter(|term| self.is_constant(*term)).collect::<Vec<_>>() {
            self.classes.mark(Mark { tag: constant, element: constant, cause: number });
        }
        merges.into_iter().for_each(|[a, b]| self.classes.merge(a, b, number));
        self.steps.push(SymmetricStep { constraint, rows, equality, kind: if symmetric { kind } else { 0 }, causes });
        let absorbed: FxHashMap<u32, u32> =
            self.classes.take_absorbed().into_iter().map(|(lost, _)| (lost, self.classes.least(lost))).collect();
        self.table.terms.iter_mut().for_each(|term| *term = absorbed.get(term).copied().unwrap_or(*term));
    }

    /// The type in Theorem 2 of the step that equalizes two terms.
    fn kind_of_step(&self, terms: [u32; 2]) -> u8 {
        let [a, b] = terms.map(|term| self.classes.least(term));
        let twin = |term: u32| self.classes.least(self.twins[term as usize]);
        match (self.is_constant(a) || self.is_constant(b), twin(a) == a && twin(b) == b) {
            (true, true) => 1,
            (true, false) => 2,
            (false, true) => 3,
            (false, false) if twin(a) == b => JOINS_TWINS,
            (false, false) => 4,
        }
    }

    /// Whether swapping the two copies maps the tableau onto itself, and they share only what the swap leaves alone.
    pub fn is_symmetric(&self) -> bool {
        let (first, second) = self.table.terms.split_at(self.table.terms.len() / 2);
        let twin = |term: u32| self.classes.least(self.twins[term as usize]);
        first.iter().zip(second).all(|(a, b)| twin(*a) == *b && twin(*b) == *a && (a == b || !second.contains(a)))
    }

    /// The steps that the end of the chase rests on, in order. For [`TableauEnd::Goal`], `only` picks one equality.
    pub fn needed_steps(&self, only: Option<usize>) -> Vec<&SymmetricStep> {
        let mut causes = Vec::new();
        let wanted = self.wanted.iter().enumerate().filter(|(at, _)| only.is_none_or(|only| only == *at));
        match self.classes.clash() {
            Some([a, b]) => self.classes.explain(a.element, b.element, &mut causes),
            None => wanted.for_each(|(_, [a, b])| self.classes.explain(*a, *b, &mut causes)),
        }
        let mut is_needed = vec![false; self.steps.len()];
        while let Some(step) = causes.pop().map(|step| step as usize) {
            if !std::mem::replace(&mut is_needed[step], true) {
                causes.extend(&self.steps[step].causes);
            }
        }
        self.steps.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed).map(|(step, _)| step).collect()
    }

    /// The tableau as a relation, with a new constant for each variable.
    pub fn relation(&self) -> Relation {
        let constants = &self.constants;
        let mut fresh = (1..)
            .map(|number| Constant::Text(format!("v{number}").into()))
            .filter(|constant| !constants.contains(constant));
        let mut named: FxHashMap<u32, Option<Constant>> = FxHashMap::default();
        let mut constant = |term: &u32| {
            constants
                .get_index(*term as usize)
                .cloned()
                .or_else(|| named.entry(*term).or_insert_with(|| fresh.next()).clone())
        };
        let rows: IndexSet<&[u32], FxBuildHasher> = self.table.terms.chunks(self.table.arity.max(1)).collect();
        Relation { rows: rows.into_iter().map(|row| row.iter().filter_map(&mut constant).collect()).collect() }
    }
}
