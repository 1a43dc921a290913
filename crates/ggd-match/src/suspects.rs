//! Lists the violations of a rule that has been counted, at only the nodes that are known to have some.

use std::cell::Cell;
use std::ops::Range;

use ggd_model::{Rule, Sort, ValueRef, Var};

use crate::matcher::Matcher;
use crate::plan::Plan;
use crate::query::Query;
use crate::statistics::Uniform;
use crate::stored::Stored;
use crate::view::{Direction, Flow, GO, Link, STOP, View};
use crate::view::{KeyId, LabelId};

/// For so few violations, no index is built.
const FEW: u64 = 20;
/// After so many passes over the edges, an adjacency would have been cheaper.
const PASSES: u32 = 16;

/// A graph that at first follows a link by a pass over all edges.
struct Unindexed<'a> {
    stored: &'a Stored<'a>,
    passes: Cell<u32>,
}

/// Visits the bindings of the first `wanted` violations.
pub(crate) fn list(
    (rule, source, target): (&Rule, &Query, Option<&Query>),
    (anchor, suspects): (Var, &[u32]),
    view: &Stored<'_>,
    mut wanted: u64,
    mut visit: impl FnMut(&[u32]) -> Flow,
) -> Flow {
    if wanted == 0 || suspects.is_empty() {
        return GO;
    }
    // As a check of the source, a target is tested before the variables that it does not speak of are bound.
    let is_early = source.nodes.len() > 2 && rule.vars().count() == rule.source_len();
    let mut source = source.clone();
    if is_early {
        source.checks.extend(target.map(crate::count::fails));
    }
    let source = &source;
    let target = if is_early { None } else { target };
    let target = target.map(|target| Matcher::new(target, rule.vars().take(rule.source_len()), view));
    let is_few = wanted <= FEW;
    let mut binding = vec![0; rule.width()];
    let mut flow = GO;
    let mut offer = |binding: &mut [u32]| {
        if target.as_ref().is_some_and(|target| target.extends(view, binding)) {
            return GO;
        }
        flow = visit(&binding[..rule.source_len()]);
        wanted -= 1;
        if wanted == 0 { STOP } else { flow }
    };
    let plan = Plan::new(source, [anchor], &Uniform);
    let unindexed = Unindexed { stored: view, passes: Cell::new(0) };
    let matcher = (!is_few).then(|| Matcher::new(source, [anchor], view));
    let _ = suspects.iter().try_for_each(|node| {
        binding[anchor.index()] = *node;
        match &matcher {
            _ if view.is_interrupted() => STOP,
            Some(matcher) => matcher.for_each(view, &mut binding, &mut offer),
            None => plan.for_each(&unindexed, &mut binding, &mut offer),
        }
    });
    flow
}

impl View for Unindexed<'_> {
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        self.stored.count(sort, label)
    }

    fn scan(&self, sort: Sort, label: Option<LabelId>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.stored.scan(sort, label, window, visit)
    }

    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool {
        self.stored.has_label(sort, element, label)
    }

    fn ends(&self, edge: u32) -> (u32, u32) {
        self.stored.ends(edge)
    }

    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        if self.stored.has_adjacency(link.direction, link.label) || self.passes.replace(self.passes.get() + 1) >= PASSES
        {
            return self.stored.follow(link, visit);
        }
        let mut entries = Vec::new();
        let _ = self.scan(Sort::Edge, link.label, 0..usize::MAX, |edge| {
            let (from, to) = self.ends(edge);
            let (near, other) = if link.direction == Direction::Out { (from, to) } else { (to, from) };
            if near == link.node {
                entries.push((other, edge));
            }
            GO
        });
        // In the order of an adjacency, so that it does not matter whether another rule has built one.
        entries.sort_unstable();
        entries.into_iter().try_for_each(|(node, edge)| visit(edge, node))
    }

    fn between(&self, link: Link, other: u32, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.stored.between(link, other, visit)
    }

    fn meet(&self, links: [Link; 2], visit: impl FnMut(u32, [u32; 2]) -> Flow) -> Flow {
        self.stored.meet(links, visit)
    }

    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        self.stored.value(sort, element, key)
    }

    fn is_interrupted(&self) -> bool {
        self.stored.is_interrupted()
    }
}
