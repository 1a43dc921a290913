//! Two sides and their predicates, made ready for one graph: each predicate gives each row a code.

use std::ops::{Bound, Range};
use std::sync::Arc;

use ggd_model::{Kind, Number, Var};

use super::codes::{Codes, MISSING, Order};
use super::one_edge::OneEdge;
use super::pairs::{Bands, Pairs, Rows};
use super::predicates::{Operand, Predicate, Predicates, home};
use super::weights::{Pending, Weights};
use crate::matcher::Matcher;
use crate::query::{Query, Slot};
use crate::stored::Stored;
use crate::view::GO;

/// Where a predicate's code for a row comes from.
enum Coder {
    /// The predicate is about the other side.
    None,
    Holds(Matcher),
    Element(Var),
    /// A value's code, or what this list makes of that.
    Value(Var, Arc<Codes>, Option<Vec<u32>>),
}

struct Side<'a> {
    matcher: Matcher,
    /// A faster way to the same rows.
    one_edge: Option<OneEdge>,
    coders: Vec<Coder>,
    /// The variables whose weights its rows carry.
    weighted: Vec<(Var, &'a Weights)>,
}

pub(super) struct Sides<'a> {
    view: &'a Stored<'a>,
    sides: [Side<'a>; 2],
    predicates: &'a Predicates,
    dimensions: Vec<Vec<Vec<usize>>>,
    bands: Bands,
}

/// Working memory that one thread reuses.
#[derive(Default)]
pub(super) struct Scratch {
    rows: [Rows; 2],
    pairs: Pairs,
    pub pending: Pending,
}

/// For each code of `first`, the ranks in `second` of the values that lie within some bounds of its value.
fn allowed_ranks(first: &Order, second: &Order, kind: Option<Kind>, bounds: &[Bound<Number>; 2]) -> Vec<Range<u32>> {
    // Both lists ascend, so each end of the band only moves forward.
    let mut ends = [0, 0];
    let mut band = |(first_kind, from): &(Kind, Number)| {
        for (is_upper, (end, bound)) in [false, true].into_iter().zip(ends.iter_mut().zip(bounds)) {
            let limit = bound.as_ref().map(|gap| from + gap);
            let is_before = |value: &Number| match &limit {
                Bound::Unbounded => is_upper,
                Bound::Included(limit) if is_upper => value <= limit,
                Bound::Excluded(limit) if !is_upper => value <= limit,
                Bound::Included(limit) | Bound::Excluded(limit) => value < limit,
            };
            let passed = |(kind, value): &&(Kind, Number)| kind < first_kind || kind == first_kind && is_before(value);
            *end += second.values[*end..].iter().take_while(passed).count();
        }
        if kind.is_none_or(|kind| kind == *first_kind) { ends[0] as u32..ends[1] as u32 } else { 0..0 }
    };
    let by_rank = Vec::from_iter(first.values.iter().map(&mut band));
    first.ranks.iter().map(|rank| if *rank == MISSING { 0..0 } else { by_rank[*rank as usize].clone() }).collect()
}

impl<'a> Sides<'a> {
    /// The sides are matched with `shared` given.
    pub fn new(
        view: &'a Stored<'a>,
        queries: [&Query; 2],
        shared: Option<Var>,
        predicates: &'a Predicates,
        weighted: [Vec<(Var, &'a Weights)>; 2],
    ) -> Self {
        let codes =
            |side: usize, slot: Slot| view.codes((slot.sort, home(queries[side], slot.var, slot.sort), slot.key));
        let mut coders = [Vec::new(), Vec::new()];
        let mut bands = Bands::new();
        for predicate in &predicates.all {
            let band = bands.push_mut(None);
            let [first, second] = match predicate {
                Predicate::Holds(side, check) => [0, 1].map(|position| {
                    let alone = Query { checks: vec![check.clone()], ..Query::default() };
                    if position == *side {
                        Coder::Holds(Matcher::new(&alone, check.variables(), view))
                    } else {
                        Coder::None
                    }
                }),
                Predicate::Equal([Operand::Value(a), Operand::Value(b)]) => {
                    let first = codes(0, *a);
                    let second = codes(1, *b);
                    let among = (!Arc::ptr_eq(&first, &second)).then(|| first.among(&second, view));
                    [Coder::Value(a.var, first, among), Coder::Value(b.var, second, None)]
                }
                Predicate::Equal(elements) => elements.map(|operand| match operand {
                    Operand::Element(var) => Coder::Element(var),
                    Operand::Value(_) => unreachable!("an element is only compared with another"),
                }),
                Predicate::Band { slots: [a, b], kind, bounds } => {
                    let first = codes(0, *a);
                    let second = codes(1, *b);
                    let order = second.order(view);
                    *band = Some((allowed_ranks(first.order(view), order, *kind, bounds), order.values.len()));
                    let ranks = order.ranks.clone();
                    [Coder::Value(a.var, first, None), Coder::Value(b.var, second, Some(ranks))]
                }
            };
            coders[0].push(first);
            coders[1].push(second);
        }
        let mut parts = queries.into_iter().zip(coders).zip(weighted);
        let sides = [(); 2].map(|()| {
            let ((query, coders), weighted) = parts.next().expect("there are two");
            let asks_only = |end: Var| {
                coders.iter().all(|coder| matches!(coder, Coder::Element(var) | Coder::Value(var, ..) if *var == end))
            };
            let one_edge = match shared.and_then(|shared| OneEdge::of(query, shared, view)) {
                Some((one_edge, end)) if weighted.is_empty() && asks_only(end) => Some(one_edge),
                _ => None,
            };
            Side { matcher: Matcher::new(query, shared, view), one_edge, coders, weighted }
        });
        Self {
            view,
            sides,
            predicates,
            dimensions: predicates.summands.iter().map(|summand| predicates.dimensions(summand)).collect(),
            bands,
        }
    }

    /// The pairs that meet one equality, if each side is one edge and they count for their shared node.
    fn count_one_edge_sides(
        &self,
        binding: &[u32],
        owner: Var,
        rows: &mut [Rows; 2],
        pairs: &mut Pairs,
    ) -> Option<u64> {
        let [Side { one_edge: Some(first), .. }, Side { one_edge: Some(second), .. }] = &self.sides else {
            return None;
        };
        if first.shared != owner || !self.predicates.are_one_equality() {
            return None;
        }
        let [ours, theirs] = rows;
        let coders = self.sides.each_ref().map(|side| &side.coders[0]);
        first.ends(self.view, binding, &mut ours.owners);
        coders[0].look_up(&mut ours.owners);
        if first == second && coders[0].is_like(coders[1]) {
            return Some(pairs.count_equal(&ours.owners, &ours.owners));
        }
        second.ends(self.view, binding, &mut theirs.owners);
        coders[1].look_up(&mut theirs.owners);
        Some(pairs.count_equal(&ours.owners, &theirs.owners))
    }

    /// Adds, for each match of the first side, the weight of its pairs to the node of its variable `owner`.
    pub fn count(
        &self,
        binding: &mut [u32],
        owner: Var,
        Scratch { rows, pairs, .. }: &mut Scratch,
        counts: &mut Weights,
    ) {
        let view = self.view;
        if let Some(total) = self.count_one_edge_sides(binding, owner, rows, pairs) {
            return counts.add(binding[owner.index()], total);
        }
        for (position, (side, rows)) in self.sides.iter().zip(rows.iter_mut()).enumerate() {
            rows.clear(side.coders.len());
            let add = |binding: &mut [u32]| {
                let weight = side
                    .weighted
                    .iter()
                    .fold(1_u64, |all, (var, weights)| all.saturating_mul(weights.get(binding[var.index()])));
                if weight == 0 {
                    return GO;
                }
                rows.weights.push(weight);
                if position == 0 {
                    rows.owners.push(binding[owner.index()]);
                }
                for (coder, codes) in side.coders.iter().zip(&mut rows.codes) {
                    codes.extend(coder.code(view, binding));
                }
                GO
            };
            match side.one_edge.as_ref().filter(|one_edge| position == 1 || one_edge.shared == owner) {
                Some(one_edge) => {
                    one_edge.ends(view, binding, &mut rows.owners);
                    rows.codes.iter_mut().for_each(|codes| codes.extend_from_slice(&rows.owners));
                    rows.weights.resize(rows.owners.len(), 1);
                    rows.owners.fill(binding[one_edge.shared.index()]);
                }
                None => _ = side.matcher.for_each(view, binding, add),
            }
            if rows.weights.is_empty() || view.was_interrupted() {
                return;
            }
            side.coders.iter().zip(&mut rows.codes).for_each(|(coder, codes)| coder.look_up(codes));
        }
        pairs.count(rows, (self.predicates, &self.dimensions), &self.bands);
        for ((node, weight), sum) in rows[0].owners.iter().zip(&rows[0].weights).zip(&pairs.sums) {
            counts.add(*node, weight.saturating_mul(u64::try_from(*sum).unwrap_or(u64::MAX)));
        }
    }
}

impl Coder {
    /// For a value, this is only its element: a loop that does nothing but [look up](Self::look_up) is much faster.
    #[inline]
    fn code(&self, view: &Stored<'_>, binding: &mut [u32]) -> Option<u32> {
        Some(match self {
            Self::None => return None,
            Self::Holds(matcher) if matcher.extends(view, binding) => 0,
            Self::Holds(_) => MISSING,
            Self::Element(var) | Self::Value(var, ..) => binding[var.index()],
        })
    }

    /// Whether both give one node the same code.
    fn is_like(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Value(_, a, None), Self::Value(_, b, None)) if Arc::ptr_eq(a, b))
    }

    fn look_up(&self, elements: &mut [u32]) {
        let Self::Value(_, codes, changed) = self else { return };
        elements.iter_mut().for_each(|element| *element = codes.get(*element));
        if let Some(changed) = changed {
            elements.iter_mut().filter(|code| **code != MISSING).for_each(|code| *code = changed[*code as usize]);
        }
    }
}
