//! Runs a plan on a graph.
//!
//! A match is a homomorphism from the pattern, so two variables may bind one element. Where two edges lead to one new
//! node their adjacency lists are intersected, as in a worst-case optimal join (Veldhuizen, "Leapfrog Triejoin", 2014).

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use ggd_model::arithmetic::{Computed, Expr, Total, Valuation};
use ggd_model::tree::ValueTest;
use ggd_model::{Number, Sort, ValueRef, Var};
use smallvec::SmallVec;

use crate::join::Index;
use crate::paths::{self, Components};
use crate::plan::Plan;
use crate::query::{Check, Interned, Query, Slot};
use crate::step::{Count, Filter, Planned, Step, Way};
use crate::totals::Totals;
use crate::view::{Direction, Flow, GO, Link, STOP, View, is_interrupted};

const EVERYTHING: Range<usize> = 0..usize::MAX;

/// A plan for one graph, with the indexes that it probes.
#[derive(Debug)]
pub struct Matcher {
    plan: Plan,
    indexes: Indexes,
}

#[derive(Debug)]
struct Indexes {
    /// By join.
    joins: Vec<Index>,
    /// By route. They are made when they are first needed, and hold nothing once the graph has changed.
    components: Vec<OnceLock<Option<Components>>>,
    /// `None` for a graph that changes.
    totals: Option<Totals>,
}

static NO_INDEXES: Indexes = Indexes { joins: Vec::new(), components: Vec::new(), totals: None };

impl Matcher {
    /// Plans `query` on `view` for bindings in which the variables `bound` are given.
    pub fn new(query: &Query, bound: impl IntoIterator<Item = Var>, view: &impl View) -> Self {
        Self::of_plan(Plan::new(query, bound, view), view)
    }

    fn of_plan(plan: Plan, view: &impl View) -> Self {
        view.prepare(&plan.links());
        let joins = plan.joins.iter().map(|join| Index::build(join, view)).collect();
        let components = plan.routes.iter().map(|_| OnceLock::new()).collect();
        Self { indexes: Indexes { joins, components, totals: view.is_fixed().then(Totals::default) }, plan }
    }

    /// Tells the indexes of elements that are new, or have a new label or value.
    pub fn refresh(&mut self, view: &impl View, elements: impl Iterator<Item = (Sort, u32)> + Clone) {
        if elements.clone().next().is_some() {
            self.indexes.components.iter_mut().for_each(|components| *components = OnceLock::from(None));
        }
        for (index, join) in self.indexes.joins.iter_mut().zip(&self.plan.joins) {
            let belongs = |(sort, element): &(Sort, u32)| {
                join.sort == *sort && join.label.is_none_or(|label| view.has_label(*sort, *element, label))
            };
            elements.clone().filter(belongs).for_each(|(_, element)| index.insert(join, view, element));
        }
    }

    /// About how many partial matches it goes through.
    pub(crate) fn rows(&self) -> f64 {
        self.plan.rows
    }

    /// How many positions the first scan has. Windows over them split the matches.
    pub(crate) fn span(&self, view: &impl View) -> usize {
        let span = |step: &Step| match step {
            Step::Scan(_, sort, label) => Some(view.count(*sort, *label)),
            Step::Pick(..) => Some(1),
            _ => None,
        };
        self.plan.steps.iter().find_map(span).unwrap_or(1)
    }

    /// Visits each match that extends `binding`.
    pub fn for_each(&self, view: &impl View, binding: &mut [u32], visit: impl FnMut(&mut [u32]) -> Flow) -> Flow {
        self.for_each_in(view, EVERYTHING, binding, visit)
    }

    pub(crate) fn for_each_in(
        &self,
        view: &impl View,
        window: Range<usize>,
        binding: &mut [u32],
        visit: impl FnMut(&mut [u32]) -> Flow,
    ) -> Flow {
        Run { plan: &self.plan, steps: &self.plan.steps, indexes: &self.indexes, view, visit, window, tried: 0 }
            .from(0, binding)
    }

    /// Whether `binding` extends to a match, which it then holds. An interruption also gives `true`.
    #[inline]
    pub fn extends(&self, view: &impl View, binding: &mut [u32]) -> bool {
        self.for_each(view, binding, |_| STOP).is_break()
    }
}

impl Plan {
    /// Visits each match that extends `binding`. The plan must come from [`Uniform`](crate::engine::Uniform).
    #[inline]
    pub fn for_each(&self, view: &impl View, binding: &mut [u32], visit: impl FnMut(&mut [u32]) -> Flow) -> Flow {
        Run { plan: self, steps: &self.steps, indexes: &NO_INDEXES, view, visit, window: EVERYTHING, tried: 0 }
            .from(0, binding)
    }

    /// Whether `binding` extends to a match, which it then holds. An interruption also gives `true`.
    #[inline]
    pub fn extends(&self, view: &impl View, binding: &mut [u32]) -> bool {
        self.for_each(view, binding, |_| STOP).is_break()
    }
}

struct Run<'a, V, F> {
    plan: &'a Plan,
    /// Those of the plan, or of a pattern that is nested in it.
    steps: &'a [Step],
    indexes: &'a Indexes,
    view: &'a V,
    visit: F,
    /// The positions for the first scan.
    window: Range<usize>,
    tried: u32,
}

impl<V: View, F: FnMut(&mut [u32]) -> Flow> Run<'_, V, F> {
    /// Runs the steps from `first` on: the filters in a loop, and each step that branches by recursion.
    fn from(&mut self, first: usize, binding: &mut [u32]) -> Flow {
        let view = self.view;
        if is_interrupted(view, &mut self.tried) {
            return STOP;
        }
        for (next, step) in (first + 1..).zip(&self.steps[first..]) {
            let passes = match step {
                Step::Label(var, sort, label) => view.has_label(*sort, binding[var.index()], *label),
                Step::Check(check) => holds(check, view, binding),
                Step::Filter(filter) => Judge { plan: self.plan, indexes: self.indexes, view, tried: &mut self.tried }
                    .passes(filter, binding)?,
                Step::Alias(new, old) => {
                    binding[new.index()] = binding[old.index()];
                    true
                }
                Step::Ends(edge, ends) => bind_both(ends, view.ends(binding[edge.index()]).into(), binding),
                _ => return self.branch(step, next, binding),
            };
            if !passes {
                return GO;
            }
        }
        (self.visit)(binding)
    }

    #[inline]
    fn branch(&mut self, step: &Step, next: usize, binding: &mut [u32]) -> Flow {
        let view = self.view;
        let link = |way: &Way| Link { node: binding[way.anchor.index()], direction: way.direction, label: way.label };
        match step {
            Step::Scan(var, sort, label) => {
                let window = std::mem::replace(&mut self.window, EVERYTHING);
                view.scan(*sort, *label, window, |element| {
                    binding[var.index()] = element;
                    self.from(next, binding)
                })
            }
            Step::Probe(var, join) => {
                let candidates = self.indexes.joins[*join].candidates(&self.plan.joins[*join], view, binding);
                candidates.iter().try_for_each(|element| {
                    binding[var.index()] = *element;
                    self.from(next, binding)
                })
            }
            Step::Expand(way, var) => view.follow(link(way), |edge, node| {
                binding[way.edge.index()] = edge;
                binding[var.index()] = node;
                self.from(next, binding)
            }),
            Step::Between(way, var) => view.between(link(way), binding[var.index()], |edge| {
                binding[way.edge.index()] = edge;
                self.from(next, binding)
            }),
            Step::Meet([a, b], var) => view.meet([link(a), link(b)], |node, edges| {
                [binding[a.edge.index()], binding[b.edge.index()]] = edges;
                binding[var.index()] = node;
                self.from(next, binding)
            }),
            _ => self.branch_along_formula(step, next, binding),
        }
    }

    fn branch_along_formula(&mut self, step: &Step, next: usize, binding: &mut [u32]) -> Flow {
        let view = self.view;
        match step {
            Step::Around(way) => [Direction::Out, Direction::In].into_iter().try_for_each(|direction| {
                let node = binding[way.anchor.index()];
                view.follow(Link { node, direction, label: way.label }, |edge, other| {
                    binding[way.edge.index()] = edge;
                    if direction == Direction::In && other == node { GO } else { self.from(next, binding) }
                })
            }),
            Step::Orient(edge, nodes) => {
                let (from, to) = view.ends(binding[edge.index()]);
                let ways = [[from, to], [to, from]].into_iter().take(if from == to { 1 } else { 2 });
                ways.into_iter()
                    .try_for_each(|way| if bind_both(nodes, way, binding) { self.from(next, binding) } else { GO })
            }
            Step::Walk(route, anchor, direction, var) => route.walk(
                view,
                (binding[anchor.index()], *direction),
                |_| true,
                |node| {
                    binding[var.index()] = node;
                    self.from(next, binding)
                },
            ),
            Step::Union(var, options) => {
                let mut judge = Judge { plan: self.plan, indexes: self.indexes, view, tried: &mut self.tried };
                judge.gather(*var, options, binding)?.into_iter().try_for_each(|node| {
                    binding[var.index()] = node;
                    self.from(next, binding)
                })
            }
            Step::Pick(var, ids) => {
                // No scan after this one may be cut to a window.
                self.window = EVERYTHING;
                ids.iter().try_for_each(|id| {
                    view.with_id(*id, |node| {
                        binding[var.index()] = node;
                        self.from(next, binding)
                    })
                })
            }
            _ => unreachable!("the other steps do not branch"),
        }
    }
}

/// Binds the variables that are flagged as new to these nodes, and tells whether the others have them.
#[inline]
fn bind_both(vars: &[(Var, bool); 2], nodes: [u32; 2], binding: &mut [u32]) -> bool {
    vars.iter().zip(nodes).all(|((var, is_new), node)| {
        if *is_new {
            binding[var.index()] = node;
        }
        binding[var.index()] == node
    })
}

/// Whether a plain check holds of a binding.
#[inline]
fn holds(check: &Check, view: &impl View, binding: &[u32]) -> bool {
    match check {
        Check::Test(test) => meets(test, view, binding),
        Check::Same(a, b) => binding[a.index()] == binding[b.index()],
        Check::Distinct(a, b) => binding[a.index()] != binding[b.index()],
        _ => check.truth().expect("the planner makes a filter of a check that is not plain"),
    }
}

#[inline]
fn meets(test: &ValueTest<Slot>, view: &impl View, binding: &[u32]) -> bool {
    test.holds(|slot| view.value(slot.sort, binding[slot.var.index()], slot.key))
}

/// Evaluates formulas. An interruption gives no truth, since a negation would turn a miss into a match.
struct Judge<'a, V> {
    plan: &'a Plan,
    indexes: &'a Indexes,
    view: &'a V,
    tried: &'a mut u32,
}

impl<'a, V: View> Judge<'a, V> {
    #[deny(clippy::wildcard_enum_match_arm)]
    fn passes(&mut self, filter: &'a Filter, binding: &mut [u32]) -> ControlFlow<(), bool> {
        let view = self.view;
        let at = |var: &Var| binding[var.index()];
        ControlFlow::Continue(match filter {
            Filter::Test(test) => meets(test, view, binding),
            Filter::Same(a, b) => at(a) == at(b),
            Filter::Distinct(a, b) => at(a) != at(b),
            Filter::Not(inner) => !self.passes(inner, binding)?,
            Filter::All(parts) => !self.has_one(parts, false, binding)?,
            Filter::Any(parts) => self.has_one(parts, true, binding)?,
            Filter::Count(count, op, bound) => op.accepts(Number::from(self.count(count, binding)?).cmp(bound)),
            Filter::Exists(count) => self.count(count, binding)? > 0,
            Filter::Id(var, ids) => ids.iter().any(|id| view.has_id(at(var), *id)),
            Filter::Labelled(var, labels) => labels.iter().any(|label| view.has_label(Sort::Edge, at(var), *label)),
            Filter::Joins(edge, a, b) => [(at(a), at(b)), (at(b), at(a))].contains(&view.ends(at(edge))),
            Filter::Reaches(from, position, to) => {
                let route = &self.plan.routes[*position];
                let components = self.indexes.components.get(*position).filter(|_| route.is_unbounded());
                let components = components.and_then(|cell| cell.get_or_init(|| Components::new(route, view)).as_ref());
                paths::reaches(route, view, components, [at(from), at(to)], self.tried)?
            }
            Filter::Computed(test) => self.evaluate(binding, |extension| test.holds(extension))?,
        })
    }

    /// What `compute` makes of a binding, unless a total in it is interrupted.
    fn evaluate<T>(
        &mut self,
        binding: &mut [u32],
        compute: impl FnOnce(&mut Extension<'a, '_, V>) -> T,
    ) -> ControlFlow<(), T> {
        let Self { plan, indexes, view, .. } = *self;
        let mut extension = Extension { plan, indexes, view, binding, tried: *self.tried, flow: GO };
        let value = compute(&mut extension);
        *self.tried = extension.tried;
        extension.flow.map_continue(|()| value)
    }

    fn has_one(&mut self, filters: &'a [Filter], truth: bool, binding: &mut [u32]) -> ControlFlow<(), bool> {
        for filter in filters {
            if self.passes(filter, binding)? == truth {
                return ControlFlow::Continue(true);
            }
        }
        ControlFlow::Continue(false)
    }

    /// The nodes that some steps bind a variable to, ascending.
    fn gather(&mut self, var: Var, options: &[Vec<Step>], binding: &mut [u32]) -> ControlFlow<(), Vec<u32>> {
        let plan = self.plan;
        let indexes = self.indexes;
        let view = self.view;
        let mut nodes = Vec::new();
        for steps in options {
            let visit = |binding: &mut [u32]| {
                nodes.push(binding[var.index()]);
                GO
            };
            let mut run = Run { plan, steps, indexes, view, visit, window: EVERYTHING, tried: *self.tried };
            let flow = run.from(0, binding);
            *self.tried = run.tried;
            flow?;
        }
        nodes.sort_unstable();
        nodes.dedup();
        ControlFlow::Continue(nodes)
    }

    fn count(&mut self, count: &Count, binding: &mut [u32]) -> ControlFlow<(), i64> {
        let plan = self.plan;
        let indexes = self.indexes;
        let view = self.view;
        let mut found = 0;
        let visit = |_: &mut [u32]| {
            found += 1;
            if found < count.enough { GO } else { STOP }
        };
        let mut run = Run { plan, steps: &count.steps, indexes, view, visit, window: EVERYTHING, tried: *self.tried };
        let flow = run.from(0, binding);
        *self.tried = run.tried;
        if flow.is_break() && found < count.enough { ControlFlow::Break(()) } else { ControlFlow::Continue(found) }
    }
}

/// A binding as sums see it, which a total extends by each match of its pattern.
struct Extension<'a, 'b, V> {
    plan: &'a Plan,
    indexes: &'a Indexes,
    view: &'a V,
    binding: &'b mut [u32],
    tried: u32,
    /// Once this is a stop, some total lacks members, and no value may be used.
    flow: Flow,
}

impl<'a, V: View> Valuation<'a, Planned> for Extension<'a, '_, V> {
    #[inline]
    fn property(&mut self, slot: &Slot) -> Option<ValueRef<'a>> {
        self.view.value(slot.sort, self.binding[slot.var.index()], slot.key)
    }

    fn element(&mut self, var: &Var) -> u32 {
        self.binding[var.index()]
    }

    fn for_each_match(&mut self, count: &'a Count, visit: &mut dyn FnMut(&mut Self)) {
        let Self { plan, indexes, view, tried, .. } = *self;
        let mut scratch = SmallVec::<[u32; 32]>::from_slice(self.binding);
        let mut nested_tries = 0_u32;
        let visit = |found: &mut [u32]| {
            self.binding.copy_from_slice(found);
            let before = self.tried;
            visit(self);
            nested_tries = nested_tries.wrapping_add(self.tried.wrapping_sub(before));
            self.flow
        };
        let mut run = Run { plan, steps: &count.steps, indexes, view, visit, window: EVERYTHING, tried };
        let flow = run.from(0, &mut scratch);
        self.tried = run.tried.wrapping_add(nested_tries);
        if flow.is_break() {
            self.flow = STOP;
        }
    }

    fn total(&mut self, total: &'a Total<Planned>) -> Option<Computed<'a>> {
        let Some(totals) = &self.indexes.totals else { return total.value(self) };
        let key = Totals::key(total, self.binding);
        if let Some(known) = totals.get(&key) {
            return known;
        }
        let before = self.tried;
        let value = total.value(self);
        if self.flow.is_continue() {
            totals.keep(key, value.as_ref(), self.tried.wrapping_sub(before));
        }
        value
    }
}

/// Finds the value of one sum for many bindings.
pub struct Evaluator {
    /// It has no steps of its own, and holds the indexes of the sum's totals.
    matcher: Matcher,
    sum: Expr<Planned>,
}

impl Evaluator {
    /// Plans the totals of a sum.
    pub fn new(sum: &Expr<Interned>, view: &impl View) -> Self {
        let mut plan = Plan::default();
        let sum = plan.sum(sum, view);
        Self { matcher: Matcher::of_plan(plan, view), sum }
    }

    /// As [`Matcher::refresh`].
    pub fn refresh(&mut self, view: &impl View, elements: impl Iterator<Item = (Sort, u32)> + Clone) {
        self.matcher.refresh(view, elements);
    }

    /// The sum's value, if it has one, unless the view is interrupted.
    pub fn value<'a>(&'a self, view: &'a impl View, binding: &mut [u32]) -> ControlFlow<(), Option<Computed<'a>>> {
        let Matcher { plan, indexes } = &self.matcher;
        let mut extension = Extension { plan, indexes, view, binding, tried: 0, flow: GO };
        let value = self.sum.value(&mut extension);
        extension.flow.map_continue(|()| value)
    }
}
