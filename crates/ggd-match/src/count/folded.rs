//! A graph in which the first of some parallel edges stands for all of them.

use std::ops::Range;

use ggd_model::{Sort, ValueRef};

use crate::adjacency::seek;
use crate::stored::Stored;
use crate::view::{Direction, Flow, GO, Link, View};
use crate::view::{KeyId, LabelId};

pub(super) struct Folded<'a>(pub &'a Stored<'a>);

/// The first entry for each node.
fn firsts(mut entries: &[(u32, u32)]) -> impl Iterator<Item = (u32, u32)> {
    std::iter::from_fn(move || {
        let (&first, rest) = entries.split_first()?;
        entries = if rest.first().is_some_and(|next| next.0 == first.0) { seek(rest, first.0 + 1) } else { rest };
        Some(first)
    })
}

impl Folded<'_> {
    /// The edges with a label from one node to another.
    pub fn parallel(&self, label: Option<LabelId>, (node, to): (u32, u32)) -> &[(u32, u32)] {
        let entries = seek(self.0.entries(Link { node, direction: Direction::Out, label }), to);
        &entries[..entries.partition_point(|(end, _)| *end == to)]
    }
}

impl View for Folded<'_> {
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        self.0.count(sort, label)
    }

    fn scan(
        &self,
        sort: Sort,
        label: Option<LabelId>,
        window: Range<usize>,
        mut visit: impl FnMut(u32) -> Flow,
    ) -> Flow {
        let is_first = |edge: u32| self.parallel(label, self.ends(edge))[0].1 == edge;
        self.0.scan(
            sort,
            label,
            window,
            |element| if sort == Sort::Node || is_first(element) { visit(element) } else { GO },
        )
    }

    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool {
        self.0.has_label(sort, element, label)
    }

    fn ends(&self, edge: u32) -> (u32, u32) {
        self.0.ends(edge)
    }

    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        firsts(self.0.entries(link)).try_for_each(|(node, edge)| visit(edge, node))
    }

    fn between(&self, link: Link, other: u32, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        seek(self.0.entries(link), other)
            .first()
            .filter(|(node, _)| *node == other)
            .map_or(GO, |(_, edge)| visit(*edge))
    }

    fn meet(&self, links: [Link; 2], mut visit: impl FnMut(u32, [u32; 2]) -> Flow) -> Flow {
        let [first, second] = links.map(|link| self.0.entries(link));
        let is_swapped = first.len() > second.len();
        let (short, mut long) = if is_swapped { (second, first) } else { (first, second) };
        firsts(short).try_for_each(|(node, edge)| {
            long = seek(long, node);
            match long.first() {
                Some(&(end, other)) if end == node => {
                    visit(node, if is_swapped { [other, edge] } else { [edge, other] })
                }
                _ => GO,
            }
        })
    }

    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        self.0.value(sort, element, key)
    }

    fn fan_out(&self, direction: Direction, label: Option<LabelId>) -> f64 {
        self.0.fan_out(direction, label)
    }

    fn prepare(&self, links: &[(Direction, Option<LabelId>)]) {
        self.0.prepare(links);
    }

    fn is_interrupted(&self) -> bool {
        self.0.is_interrupted()
    }
}
