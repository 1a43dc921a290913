//! Two sides and their ties, made ready for one graph: each tie gives each row a code.

use std::ops::{Bound, Range};
use std::sync::Arc;

use ggd_model::{Kind, Number, Sort, Var};

use super::pairs::{Bands, Pairs, Rows};
use super::ties::{Operand, Tie, Ties, home};
use super::weights::{Pending, Weights};
use super::{Codes, MISSING};
use crate::matcher::Matcher;
use crate::query::{Query, Slot};
use crate::stored::Stored;
use crate::view::{Direction, GO, Link, View};

/// Where a tie's code for a row comes from.
enum Coder {
    /// The tie is about the other side.
    None,
    Holds(Matcher),
    Element(Var),
    /// A value's code, or what this list makes of that.
    Value(Var, Arc<Codes>, Option<Vec<u32>>),
}

struct Side<'a> {
    matcher: Matcher,
    /// A faster way to the same rows.
    spoke: Option<Spoke>,
    coders: Vec<Coder>,
    /// The variables whose weights its rows carry.
    weighted: Vec<(Var, &'a Weights)>,
}

/// A side that is one edge from the shared node, of whose other end only values are asked. Its rows are an adjacency's.
struct Spoke {
    shared: Var,
    direction: Direction,
    label: Option<u32>,
    /// Those labels of the other end that some node lacks.
    wanted: Vec<u32>,
}

impl Spoke {
    fn of(query: &Query, shared: Var, coders: &[Coder], view: &Stored<'_>) -> Option<Self> {
        let [edge] = &query.edges[..] else { return None };
        let (direction, end) = if edge.from == shared { (Direction::Out, edge.to) } else { (Direction::In, edge.from) };
        let is_plain = |coder: &Coder| matches!(coder, Coder::Element(var) | Coder::Value(var, ..) if *var == end);
        let is_spoke = end != shared && [edge.from, edge.to].contains(&shared) && query.nodes.len() == 2;
        let labels = query.labels.iter().filter(|(var, _)| *var == end).map(|(_, label)| *label);
        let wanted =
            labels.filter(|label| view.count(Sort::Node, Some(*label)) < view.count(Sort::Node, None)).collect();
        (is_spoke && query.checks.is_empty() && coders.iter().all(is_plain)).then_some(Self {
            shared,
            direction,
            label: edge.label,
            wanted,
        })
    }

    /// Each row has the weight 1, and counts for the shared node.
    fn fill(&self, view: &Stored<'_>, binding: &[u32], rows: &mut Rows) {
        let link = Link { node: binding[self.shared.index()], direction: self.direction, label: self.label };
        rows.owners.extend(view.entries(link).iter().map(|(node, _)| *node));
        self.wanted.iter().for_each(|label| rows.owners.retain(|node| view.has_label(Sort::Node, *node, *label)));
        rows.codes.iter_mut().for_each(|codes| codes.extend_from_slice(&rows.owners));
        rows.weights.resize(rows.owners.len(), 1);
        rows.owners.fill(link.node);
    }
}

pub(super) struct Sides<'a> {
    view: &'a Stored<'a>,
    sides: [Side<'a>; 2],
    ties: &'a Ties,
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

/// The positions among sorted values of those that lie within some bounds of `from`.
fn within(sorted: &[(Kind, Number)], (kind, from): (Kind, &Number), [low, high]: &[Bound<Number>; 2]) -> Range<u32> {
    let first_not = |is_before: &dyn Fn(&Number) -> bool| {
        sorted.partition_point(|(own, value)| *own < kind || *own == kind && is_before(value)) as u32
    };
    let end_of = |bound: &Bound<Number>, is_upper: bool| match bound.as_ref().map(|own| from + own) {
        Bound::Unbounded => first_not(&|_| is_upper),
        Bound::Included(limit) => first_not(&|own| if is_upper { *own <= limit } else { *own < limit }),
        Bound::Excluded(limit) => first_not(&|own| if is_upper { *own < limit } else { *own <= limit }),
    };
    end_of(low, false)..end_of(high, true)
}

impl<'a> Sides<'a> {
    /// The sides are matched with `shared` given.
    pub fn new(
        view: &'a Stored<'a>,
        queries: [&Query; 2],
        shared: Option<Var>,
        ties: &'a Ties,
        weighted: [Vec<(Var, &'a Weights)>; 2],
    ) -> Self {
        let codes =
            |side: usize, slot: Slot| view.codes((slot.sort, home(queries[side], slot.var, slot.sort), slot.key));
        let (mut coders, mut bands) = ([Vec::new(), Vec::new()], Bands::new());
        for tie in &ties.ties {
            let band = bands.push_mut(None);
            let [first, second] = match tie {
                Tie::Holds(side, check) => [0, 1].map(|own| {
                    let alone = Query { checks: vec![check.clone()], ..Query::default() };
                    if own == *side { Coder::Holds(Matcher::new(&alone, check.variables(), view)) } else { Coder::None }
                }),
                Tie::Equal([Operand::Value(a), Operand::Value(b)]) => {
                    let (first, second) = (codes(0, *a), codes(1, *b));
                    let among = (!Arc::ptr_eq(&first, &second)).then(|| first.among(&second, view));
                    [Coder::Value(a.var, first, among), Coder::Value(b.var, second, None)]
                }
                Tie::Equal(elements) => elements.map(|own| match own {
                    Operand::Element(var) => Coder::Element(var),
                    Operand::Value(_) => unreachable!("an element is only compared with another"),
                }),
                Tie::Band { slots: [a, b], kind, bounds } => {
                    let (first, second) = (codes(0, *a), codes(1, *b));
                    let order = second.order(view);
                    let allowed = first.values(view).map(|value| match value.magnitude() {
                        Some(from) if kind.is_none_or(|kind| kind == value.kind()) => {
                            within(&order.values, (value.kind(), from), bounds)
                        }
                        _ => 0..0,
                    });
                    *band = Some((allowed.collect(), order.values.len()));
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
            let spoke =
                shared.filter(|_| weighted.is_empty()).and_then(|shared| Spoke::of(query, shared, &coders, view));
            Side { matcher: Matcher::new(query, shared, view), spoke, coders, weighted }
        });
        Self { view, sides, ties, dimensions: ties.summands.iter().map(|own| ties.dimensions(own)).collect(), bands }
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
        for (position, (side, rows)) in self.sides.iter().zip(rows.iter_mut()).enumerate() {
            rows.clear(side.coders.len());
            let add = |binding: &mut [u32]| {
                let weight = side
                    .weighted
                    .iter()
                    .fold(1_u64, |all, (var, own)| all.saturating_mul(own.get(binding[var.index()])));
                if weight == 0 {
                    return GO;
                }
                rows.weights.push(weight);
                rows.owners.extend((position == 0).then(|| binding[owner.index()]));
                for (coder, codes) in side.coders.iter().zip(&mut rows.codes) {
                    codes.extend(coder.code(view, binding));
                }
                GO
            };
            match side.spoke.as_ref().filter(|spoke| position == 1 || spoke.shared == owner) {
                Some(spoke) => spoke.fill(view, binding, rows),
                None => _ = side.matcher.for_each(view, binding, add),
            }
            if rows.weights.is_empty() || view.was_interrupted() {
                return;
            }
            side.coders.iter().zip(&mut rows.codes).for_each(|(coder, codes)| coder.look_up(codes));
        }
        pairs.count(rows, (self.ties, &self.dimensions), &self.bands);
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

    fn look_up(&self, elements: &mut [u32]) {
        let Self::Value(_, codes, changed) = self else { return };
        elements.iter_mut().for_each(|own| *own = codes.get(*own));
        if let Some(changed) = changed {
            elements.iter_mut().filter(|code| **code != MISSING).for_each(|code| *code = changed[*code as usize]);
        }
    }
}
