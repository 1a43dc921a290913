//! Runs a plan on a graph.

use std::ops::Range;

use ggd_model::{Sort, Var};

use crate::join::Index;
use crate::plan::{Plan, Step, Way};
use crate::query::Query;
use crate::view::{Flow, GO, Link, STOP, View};

/// How many elements are tried between two looks at [`View::is_interrupted`].
const PATIENCE: u32 = 2048;
const EVERYTHING: Range<usize> = 0..usize::MAX;

/// A plan for one graph, with the indexes that it probes.
#[derive(Debug)]
pub struct Matcher {
    plan: Plan,
    indexes: Vec<Index>,
}

impl Matcher {
    /// Plans `query` on `view` for bindings in which the variables `bound` are given.
    pub fn new(query: &Query, bound: impl IntoIterator<Item = Var>, view: &impl View) -> Self {
        let plan = Plan::new(query, bound, view);
        view.prepare(&plan.links().collect::<Vec<_>>());
        let indexes = plan.joins.iter().map(|join| Index::build(join, view)).collect();
        Self { plan, indexes }
    }

    /// Tells the indexes of elements that are new, or have a new label or value.
    pub fn refresh(&mut self, view: &impl View, elements: impl Iterator<Item = (Sort, u32)> + Clone) {
        for (index, join) in self.indexes.iter_mut().zip(&self.plan.joins) {
            let belongs = |(sort, element): &(Sort, u32)| {
                join.sort == *sort && join.label.is_none_or(|label| view.has_label(*sort, *element, label))
            };
            elements.clone().filter(belongs).for_each(|(_, element)| index.insert(join, view, element));
        }
    }

    /// How many positions the first scan has. Windows over them split the matches.
    pub(crate) fn span(&self, view: &impl View) -> usize {
        self.plan
            .steps
            .iter()
            .find_map(|step| if let Step::Scan(_, sort, label) = step { Some(view.count(*sort, *label)) } else { None })
            .unwrap_or(1)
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
        Run { plan: &self.plan, indexes: &self.indexes, view, visit, window, tried: 0 }.from(0, binding)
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
        Run { plan: self, indexes: &[], view, visit, window: EVERYTHING, tried: 0 }.from(0, binding)
    }

    /// Whether `binding` extends to a match, which it then holds. An interruption also gives `true`.
    #[inline]
    pub fn extends(&self, view: &impl View, binding: &mut [u32]) -> bool {
        self.for_each(view, binding, |_| STOP).is_break()
    }
}

struct Run<'a, V, F> {
    plan: &'a Plan,
    indexes: &'a [Index],
    view: &'a V,
    visit: F,
    /// The positions for the first scan.
    window: Range<usize>,
    tried: u32,
}

impl<V: View, F: FnMut(&mut [u32]) -> Flow> Run<'_, V, F> {
    /// Runs the steps from `first` on: the filters in a loop, and each step that branches by recursion.
    fn from(&mut self, first: usize, binding: &mut [u32]) -> Flow {
        let (view, plan) = (self.view, self.plan);
        self.tried = self.tried.wrapping_add(1);
        if self.tried.is_multiple_of(PATIENCE) && view.is_interrupted() {
            return STOP;
        }
        for (next, step) in (first + 1..).zip(&plan.steps[first..]) {
            let passes = match step {
                Step::Label(var, sort, label) => view.has_label(*sort, binding[var.index()], *label),
                Step::Check(check) => check.holds(view, binding),
                Step::Alias(new, old) => {
                    binding[new.index()] = binding[old.index()];
                    true
                }
                Step::Ends(edge, ends) => {
                    let (from, to) = view.ends(binding[edge.index()]);
                    ends.iter().zip([from, to]).all(|((var, is_new), node)| {
                        if *is_new {
                            binding[var.index()] = node;
                        }
                        binding[var.index()] == node
                    })
                }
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
                let candidates = self.indexes[*join].candidates(&self.plan.joins[*join], view, binding);
                candidates.iter().try_for_each(|element| {
                    binding[var.index()] = *element;
                    self.from(next, binding)
                })
            }
            Step::Expand(way, var) => view.follow(link(way), |edge, node| {
                (binding[way.edge.index()], binding[var.index()]) = (edge, node);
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
            Step::Label(..) | Step::Check(_) | Step::Alias(..) | Step::Ends(..) => self.from(next - 1, binding),
        }
    }
}
