//! What the matcher needs of a graph. Stored graphs, chase states, repairs and tables all offer it.

use std::ops::{ControlFlow, Range};

use ggd_model::{Sort, ValueRef};

/// Whether an enumeration goes on.
pub type Flow = ControlFlow<()>;
/// Go on.
pub const GO: Flow = ControlFlow::Continue(());
/// Stop.
pub const STOP: Flow = ControlFlow::Break(());

/// A label of one sort, as a [`Vocabulary`](crate::engine::Vocabulary) has numbered it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LabelId(pub u32);

/// A key of one sort, numbered in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyId(pub u32);

impl LabelId {
    /// A label that no element has.
    pub const UNKNOWN: Self = Self(u32::MAX);
}

impl KeyId {
    /// A key that no element has.
    pub const UNKNOWN: Self = Self(u32::MAX);
}

/// The way in which an edge is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From its start to its end.
    Out,
    /// From its end to its start.
    In,
}

/// The edges of one direction and label at one node. No label means any.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The node.
    pub node: u32,
    /// The direction.
    pub direction: Direction,
    /// The label.
    pub label: Option<LabelId>,
}

/// A graph with numbered elements, labels and keys.
pub trait View {
    /// How many positions [`Self::scan`] has for this label.
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize;

    /// Visits the elements with a label that stand at the positions in `window`.
    fn scan(&self, sort: Sort, label: Option<LabelId>, window: Range<usize>, visit: impl FnMut(u32) -> Flow) -> Flow;

    /// Whether an element has a label.
    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool;

    /// The start and end of an edge.
    fn ends(&self, edge: u32) -> (u32, u32);

    /// Visits each edge of a link, with the node at its other end.
    fn follow(&self, link: Link, visit: impl FnMut(u32, u32) -> Flow) -> Flow;

    /// The value that an element has under a key.
    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>>;

    /// Visits the edges of a link that lead to `other`.
    fn between(&self, link: Link, other: u32, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        self.follow(link, |edge, node| if node == other { visit(edge) } else { GO })
    }

    /// Visits each node that both links lead to, with an edge of each.
    fn meet(&self, [first, second]: [Link; 2], mut visit: impl FnMut(u32, [u32; 2]) -> Flow) -> Flow {
        self.follow(first, |edge, node| self.between(second, node, |other| visit(node, [edge, other])))
    }

    /// Visits the node with an id, which [`Vocabulary::id`](crate::engine::Vocabulary::id) has numbered.
    fn with_id(&self, id: u32, mut visit: impl FnMut(u32) -> Flow) -> Flow {
        if self.has_id(id, id) { visit(id) } else { GO }
    }

    /// Whether a node has an id. Unless a view says otherwise, the number of an id is that of its node.
    fn has_id(&self, node: u32, id: u32) -> bool {
        node == id && id != u32::MAX && self.is_live(Sort::Node, node)
    }

    /// Whether an element that was once indexed still stands for itself.
    fn is_live(&self, _sort: Sort, _element: u32) -> bool {
        true
    }

    /// Whether the graph never changes, so that what was computed of it may be kept.
    fn is_fixed(&self) -> bool {
        false
    }

    /// How many edges a link has, on average, where it has any.
    fn fan_out(&self, _direction: Direction, _label: Option<LabelId>) -> f64 {
        3.0
    }

    /// Gets ready for links of these directions and labels to be followed.
    fn prepare(&self, _links: &[(Direction, Option<LabelId>)]) {}

    /// Asked now and then during a long search, which stops if the answer is yes.
    fn is_interrupted(&self) -> bool {
        false
    }
}

/// How many elements are tried between two looks at [`View::is_interrupted`].
const PATIENCE: u32 = 2048;

/// Counts a try, and now and then asks the view.
#[inline]
pub(crate) fn is_interrupted(view: &impl View, tried: &mut u32) -> bool {
    *tried = tried.wrapping_add(1);
    tried.is_multiple_of(PATIENCE) && view.is_interrupted()
}
