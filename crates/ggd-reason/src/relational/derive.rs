//! Turns a symmetry-preserving chase into a derivation in the six axioms (Lemmas 3 to 6).

use ggd_chase::engine::SymmetricStep;
use ggd_model::proof::{Axiom, Embedding, Line};
use ggd_model::{Constraint, Demand, Entry, Name};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// One step of a chase on two copies of the goal's pattern.
pub(super) struct Step {
    /// The constraint's number.
    pub constraint: usize,
    /// Both embeddings of its pattern.
    pub rows: Embedding,
    /// Which variable of its right side is made equal.
    pub equality: usize,
}

impl Step {
    pub fn of(step: &SymmetricStep) -> Self {
        Self { constraint: step.constraint, rows: step.rows.clone(), equality: step.equality }
    }
}

/// The functional constraint that a tableau state stands for.
#[derive(Clone)]
struct State {
    pattern: Vec<Vec<Entry>>,
    left: Vec<Name>,
    right: Vec<Name>,
}

struct Deriver<'a> {
    goal: &'a Constraint,
    constraint: &'a dyn Fn(usize) -> &'a Constraint,
    lines: Vec<Line>,
    /// The line for each constraint as it is, and for each variable of its right side.
    premises: FxHashMap<(usize, Option<usize>), usize>,
}

impl State {
    fn of(constraint: &Constraint) -> Option<Self> {
        let Demand::Functional { left, right } = constraint.demand() else { return None };
        Some(Self { pattern: constraint.pattern().to_vec(), left: left.clone(), right: right.clone() })
    }

    fn with(&self, left: &[Name], right: &[Name]) -> Self {
        Self { pattern: self.pattern.clone(), left: left.to_vec(), right: right.to_vec() }
    }

    fn is_reflexive(&self) -> bool {
        self.right.iter().all(|name| self.left.contains(name))
    }

    fn substituted(&self, term: &Entry, replaced: &Entry) -> Self {
        let entry = |entry: &Entry| if entry == replaced { term.clone() } else { entry.clone() };
        let side = |names: &[Name]| {
            united(names.iter().filter_map(|name| entry(&Entry::Variable(name.clone())).variable().cloned()))
        };
        Self {
            pattern: self.pattern.iter().map(|tuple| tuple.iter().map(entry).collect()).collect(),
            left: side(&self.left),
            right: side(&self.right),
        }
    }
}

fn united(names: impl IntoIterator<Item = Name>) -> Vec<Name> {
    names.into_iter().collect::<IndexSet<Name>>().into_iter().collect()
}

/// Derives each variable of the right side on its own, and unites them by augmentation and transitivity (Lemma 1).
/// `steps` has those that each variable needs.
pub(super) fn derive<'a>(
    goal: &'a Constraint,
    steps: &[Vec<Step>],
    constraint: &'a dyn Fn(usize) -> &'a Constraint,
) -> Option<Vec<Line>> {
    let whole = State::of(goal)?;
    let mut deriver = Deriver { goal, constraint, lines: Vec::new(), premises: FxHashMap::default() };
    if whole.is_reflexive() {
        deriver.line(&whole, Axiom::Reflexivity)?;
        return Some(deriver.lines);
    }
    let left = &whole.left;
    let mut so_far = None;
    for (at, name) in whole.right.iter().enumerate() {
        let single = deriver.single(whole.with(left, std::slice::from_ref(name)), &steps[at])?;
        let Some(before) = so_far.replace(single) else { continue };
        let known = united([left, &whole.right[..at]].concat());
        let all = united(whole.right[..=at].iter().cloned());
        let first = deriver.line(&whole.with(left, &known), Axiom::Augmentation(before))?;
        let second = deriver.line(&whole.with(&known, &all), Axiom::Augmentation(single))?;
        so_far = deriver.line(&whole.with(left, &all), Axiom::Transitivity(first, second));
    }
    Some(deriver.lines)
}

impl Deriver<'_> {
    fn line(&mut self, state: &State, by: Axiom) -> Option<usize> {
        let State { pattern, left, right } = state.clone();
        let conclusion = Constraint::new(self.goal.name().into(), pattern, Demand::Functional { left, right }).ok()?;
        self.lines.push(Line { conclusion, by });
        Some(self.lines.len() - 1)
    }

    /// The line that has a constraint with only one variable of its right side, or with `None` all of them.
    fn premise(&mut self, number: usize, only: Option<usize>) -> Option<usize> {
        if let Some(known) = self.premises.get(&(number, only)) {
            return Some(*known);
        }
        let constraint = (self.constraint)(number);
        let whole = State::of(constraint)?;
        let line = match only {
            None => self.line(&whole, Axiom::Premise(constraint.name().into()))?,
            Some(_) if whole.right.len() == 1 => self.premise(number, None)?,
            Some(at) => {
                let premise = self.premise(number, None)?;
                let one = &whole.right[at..=at];
                let part = self.line(&whole.with(&whole.right, one), Axiom::Reflexivity)?;
                self.line(&whole.with(&whole.left, one), Axiom::Transitivity(premise, part))?
            }
        };
        self.premises.insert((number, only), line);
        Some(line)
    }

    /// Follows the steps from the goal's state to one that is plain, and then derives each state from the next.
    fn single(&mut self, mut state: State, steps: &[Step]) -> Option<usize> {
        let size = state.pattern.len() as u32;
        let mut passed = Vec::new();
        let mut last = Axiom::Reflexivity;
        for step in steps {
            if state.is_reflexive() {
                break;
            }
            let used = (self.constraint)(step.constraint);
            let moved = Entry::Variable(State::of(used)?.right.swap_remove(step.equality));
            let (tuple, column) = used
                .pattern()
                .iter()
                .enumerate()
                .find_map(|(at, tuple)| Some((at, tuple.iter().position(|entry| *entry == moved)?)))?;
            let (first, second) = step.rows.split_at(used.pattern().len());
            let [a, b] = [first, second].map(|rows| &state.pattern[(rows[tuple] % size) as usize][column]);
            let folded: [Embedding; 2] = [first, second].map(|rows| rows.iter().map(|row| row % size).collect());
            let using = self.premise(step.constraint, Some(step.equality))?;
            let is_free = |entry: &Entry| entry.variable().is_some_and(|name| !state.left.contains(name));
            let (next, by) = match (a.variable(), b.variable()) {
                (None, None) => {
                    last = Axiom::Inconsistency { using, embeddings: folded };
                    break;
                }
                (Some(name), _) if a == b => {
                    let left = united(state.left.iter().chain([name]).cloned());
                    (
                        state.with(&left, &state.right),
                        Axiom::LeftModification { using, embeddings: [first.to_vec(), second.to_vec()], from: 0 },
                    )
                }
                (_, replaceable) => {
                    let (term, replaced) =
                        if replaceable.is_some() && (is_free(b) || !is_free(a)) { (a, b) } else { (b, a) };
                    (
                        state.substituted(term, replaced),
                        Axiom::PatternModification { using, embeddings: folded, from: 0 },
                    )
                }
            };
            passed.push((std::mem::replace(&mut state, next), by));
        }
        let mut line = self.line(&state, last)?;
        for (state, mut by) in passed.into_iter().rev() {
            if let Axiom::LeftModification { from, .. } | Axiom::PatternModification { from, .. } = &mut by {
                *from = line;
            }
            line = self.line(&state, by)?;
        }
        Some(line)
    }
}
