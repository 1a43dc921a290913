//! The candidate as the matcher sees it.

use std::ops::Range;

use ggd_match::engine::{Direction, Flow, GO, KeyId, LabelId, Link, View};
use ggd_model::{Sort, Value, ValueRef};

use super::{Candidate, edge_list};
use crate::ids::{Element, Label};

/// Following a link counts one unit of work for this many edges.
const EDGES_PER_WORK: u64 = 8;
/// The matcher asks whether it is interrupted after about this much work.
const WORK_BETWEEN_ASKS: u64 = 512;

impl<C: Copy> View for Candidate<C> {
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        self.by_label.len(label.map_or(Label::any(sort), Label::from).0)
    }

    #[inline]
    fn scan(&self, sort: Sort, label: Option<LabelId>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow {
        let members = self.with_label(label.map_or(Label::any(sort), Label::from));
        members.take(window.end).skip(window.start).map(|element| element.0).try_for_each(visit)
    }

    #[inline]
    fn has_label(&self, _: Sort, element: u32, label: LabelId) -> bool {
        self.has(Element(element), label.into())
    }

    #[inline]
    fn ends(&self, edge: u32) -> (u32, u32) {
        self.records[Element(edge)].ends.map(|end| self.find(end).0).into()
    }

    #[inline]
    fn follow(&self, link: Link, mut visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        let near = usize::from(link.direction == Direction::In);
        let at_node = edge_list(Element(link.node), near as u32);
        // Either list holds all the edges that are asked for, so the shorter will do.
        let (lists, list) = match link.label {
            Some(LabelId(label)) if self.by_label.len(label) <= self.by_node.len(at_node) => (&self.by_label, label),
            _ => (&self.by_node, at_node),
        };
        self.meter.spend(lists.len(list) as u64 / EDGES_PER_WORK);
        for edge in lists.iter(list) {
            let record = &self.records[edge];
            if record.representative == edge
                && link.label.is_none_or(|label| record.sole.is_some_and(|sole| sole.label == label.into()))
                && self.find(record.ends[near]).0 == link.node
            {
                visit(edge.0, self.find(record.ends[1 - near]).0)?;
            }
        }
        GO
    }

    #[inline]
    fn value(&self, _: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        self.values.get(&(Element(element), key)).map(Value::view)
    }

    fn with_id(&self, id: u32, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.with_label(Label(id)).map(|node| node.0).try_for_each(visit)
    }

    fn has_id(&self, node: u32, id: u32) -> bool {
        self.has(Element(node), Label(id))
    }

    fn is_interrupted(&self) -> bool {
        self.meter.spend(WORK_BETWEEN_ASKS)
    }
}
