//! Conditions between two sides, as a sum of terms that grouping and sorting can count: by inclusion and exclusion,
//! `a != b` is "both are there" less `a = b`.

use std::ops::Bound;

use ggd_model::tree::ValueTest;
use ggd_model::{Distance, Kind, Number, Op, Sort, Sum, Term, Var};

use crate::query::{Check, Slot};
use crate::view::LabelId;

/// More terms than this would each take a pass of their own.
const MOST_TERMS: usize = 32;

/// What one side is compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Value(Slot),
    Element(Var),
}

/// A join predicate: a condition on a pair of rows, one from each side, that grouping or sorting can count.
#[derive(Clone, Debug)]
pub(crate) enum Predicate {
    /// A check on the side at this position alone.
    Holds(usize, Check),
    Equal([Operand; 2]),
    /// Both values are of one kind that has an order, and the second less the first lies within these bounds.
    Band {
        slots: [Slot; 2],
        kind: Option<Kind>,
        bounds: [Bound<Number>; 2],
    },
}

/// The pairs that meet some predicates, which are added or taken away.
#[derive(Clone, Debug)]
pub(crate) struct Summand {
    pub is_added: bool,
    /// Positions in [`Predicates::all`].
    pub predicates: Vec<usize>,
}

/// Conditions between two sides, as a sum over sets of predicates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Predicates {
    pub all: Vec<Predicate>,
    pub summands: Vec<Summand>,
}

/// Whether a check could be one of [`Predicates`], by its form.
pub(super) fn can_be_predicate(check: &Check) -> bool {
    match check {
        Check::Not(inner) => can_be_predicate(inner),
        Check::All(_) | Check::Any(_) => true,
        Check::Test(ValueTest::Distance(distance, ..)) => distance.on_texts().is_none(),
        _ => check.is_plain(),
    }
}

fn everything() -> Vec<Summand> {
    vec![Summand { is_added: true, predicates: Vec::new() }]
}

fn less(mut first: Vec<Summand>, second: Vec<Summand>) -> Vec<Summand> {
    first.extend(second.into_iter().map(|summand| Summand { is_added: !summand.is_added, ..summand }));
    first
}

fn product(first: &[Summand], second: &[Summand]) -> Option<Vec<Summand>> {
    let both = |(a, b): (&Summand, &Summand)| Summand {
        is_added: a.is_added == b.is_added,
        predicates: [&a.predicates[..], &b.predicates].concat(),
    };
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
    (first.len() * second.len() <= MOST_TERMS).then(|| pairs.map(both).collect())
}

/// The bounds of `difference op limit`, where that is one stretch.
fn stretch(op: Op, limit: Number) -> [Bound<Number>; 2] {
    match op {
        Op::Lt => [Bound::Unbounded, Bound::Excluded(limit)],
        Op::Le => [Bound::Unbounded, Bound::Included(limit)],
        Op::Gt => [Bound::Excluded(limit), Bound::Unbounded],
        Op::Ge => [Bound::Included(limit), Bound::Unbounded],
        Op::Eq => [Bound::Included(limit.clone()), Bound::Included(limit)],
        Op::Ne => unreachable!("that is two stretches"),
    }
}

struct Expander<'a> {
    /// The variables of each side. Shared ones are in both.
    sides: [&'a [Var]; 2],
    predicates: Vec<Predicate>,
}

impl Predicates {
    /// The predicates that some checks amount to, if sorting can count them.
    pub(super) fn new<'c>(checks: impl IntoIterator<Item = &'c Check>, sides: [&[Var]; 2]) -> Option<Self> {
        let mut expander = Expander { sides, predicates: Vec::new() };
        let summands =
            checks.into_iter().try_fold(everything(), |all, check| product(&all, &expander.expand(check)?))?;
        let predicates = Self { all: expander.predicates, summands };
        predicates.summands.iter().all(|summand| predicates.dimensions(summand).len() <= 2).then_some(predicates)
    }

    /// Whether they say no more than that two things are equal.
    pub(super) fn are_one_equality(&self) -> bool {
        matches!(self.all[..], [Predicate::Equal(_)])
            && matches!(&self.summands[..], [only] if only.is_added && only.predicates == [0])
    }

    /// The bands of a summand, by the value of the second side that they bound.
    pub fn dimensions(&self, summand: &Summand) -> Vec<Vec<usize>> {
        let mut all = Vec::<(Slot, Vec<usize>)>::new();
        for &position in &summand.predicates {
            let Predicate::Band { slots: [_, slot], .. } = self.all[position] else { continue };
            match all.iter_mut().find(|(bounded, _)| *bounded == slot) {
                Some((_, bands)) => bands.push(position),
                None => all.push((slot, vec![position])),
            }
        }
        all.into_iter().map(|(_, bands)| bands).collect()
    }
}

impl Expander<'_> {
    fn one(&mut self, predicate: Predicate) -> Vec<Summand> {
        self.predicates.push(predicate);
        vec![Summand { is_added: true, predicates: vec![self.predicates.len() - 1] }]
    }

    fn expand(&mut self, check: &Check) -> Option<Vec<Summand>> {
        if let Some(side) = self.sides.iter().position(|side| check.variables().all(|var| side.contains(&var))) {
            return Some(self.one(Predicate::Holds(side, check.clone())));
        }
        match check {
            Check::Not(inner) => Some(less(everything(), self.expand(inner)?)),
            Check::All(parts) => parts.iter().try_fold(everything(), |all, part| product(&all, &self.expand(part)?)),
            Check::Any(parts) => parts.iter().try_fold(Vec::new(), |all, part| {
                let option = self.expand(part)?;
                let both = product(&all, &option)?;
                Some(less([all, option].concat(), both))
            }),
            Check::Same(a, b) | Check::Distinct(a, b) => {
                let vars = if self.sides[0].contains(a) { [*a, *b] } else { [*b, *a] };
                let same = self.one(Predicate::Equal(vars.map(Operand::Element)));
                Some(if matches!(check, Check::Same(..)) { same } else { less(everything(), same) })
            }
            Check::Test(ValueTest::Compare(a, op, b)) => {
                self.compare([&Sum::Plain(a.clone()), &Sum::Plain(b.clone())], *op)
            }
            Check::Test(ValueTest::Offset(a, op, b)) => self.compare([a, b], *op),
            Check::Test(ValueTest::Distance(distance @ (Distance::Abs | Distance::Days), a, b, op, limit)) => {
                Some(self.near(self.slots([a, b])?.0, distance.kind(), *op, distance.as_magnitude(limit)))
            }
            _ => None,
        }
    }

    /// The properties of two terms in the order of the sides, and whether that swapped them.
    fn slots(&self, terms: [&Term<Slot>; 2]) -> Option<([Slot; 2], bool)> {
        let a = *terms[0].property()?;
        let b = *terms[1].property()?;
        Some(if self.sides[0].contains(&a.var) { ([a, b], false) } else { ([b, a], true) })
    }

    fn compare(&mut self, mut sums: [&Sum<Slot>; 2], mut op: Op) -> Option<Vec<Summand>> {
        let (slots, is_swapped) = self.slots(sums.map(Sum::term))?;
        if is_swapped {
            sums = [sums[1], sums[0]];
            op = op.flipped();
        }
        let kinds = sums.map(Sum::kind);
        let lead = &sums[0].offset() - &sums[1].offset();
        let mut meets = |op: Op| match kinds {
            [None, None] if op == Op::Eq => self.one(Predicate::Equal(slots.map(Operand::Value))),
            [Some(first), Some(second)] if first != second => Vec::new(),
            _ => self.one(Predicate::Band {
                slots,
                kind: kinds[0].or(kinds[1]),
                bounds: stretch(op.flipped(), lead.clone()),
            }),
        };
        if op != Op::Ne {
            return Some(meets(op));
        }
        let equal = meets(Op::Eq);
        let [first, second] =
            [0, 1].map(|side| self.one(Predicate::Holds(side, Check::Test(ValueTest::Is(slots[side], kinds[side])))));
        Some(less(product(&first, &second)?, equal))
    }

    /// That the absolute difference compares so with a limit.
    fn near(&mut self, slots: [Slot; 2], kind: Kind, op: Op, limit: Number) -> Vec<Summand> {
        let mut band = |bound: Bound<Number>| {
            self.one(Predicate::Band { slots, kind: Some(kind), bounds: [bound.as_ref().map(|limit| -limit), bound] })
        };
        let closed = Bound::Included(limit.clone());
        let open = Bound::Excluded(limit);
        match op {
            Op::Le => band(closed),
            Op::Lt => band(open),
            Op::Eq => less(band(closed), band(open)),
            Op::Gt => less(band(Bound::Unbounded), band(closed)),
            Op::Ge => less(band(Bound::Unbounded), band(open)),
            Op::Ne => less(band(Bound::Unbounded), less(band(closed), band(open))),
        }
    }
}

/// The label by which the elements of a variable can be found.
pub(super) fn home(query: &crate::query::Query, var: Var, sort: Sort) -> Option<LabelId> {
    match sort {
        Sort::Node => query.labels.iter().find(|(labelled, _)| *labelled == var).map(|(_, label)| *label),
        Sort::Edge => query.edges.iter().find(|edge| edge.var == var).and_then(|edge| edge.label),
    }
}
