//! The graph store: interned names, 32-bit ids and columns.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::column::Column;
use super::origin::{Iris, Origin, Origins};
use super::runs::Runs;
use crate::{Name, Sort, ValueRef};

/// An immutable property graph. Nodes and edges are each numbered from 0 in the order in which they were added.
///
/// Such a number is an index, so a method may panic on one that is not below [`Self::count`].
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(super) nodes: Elements,
    pub(super) edges: Elements,
    pub(super) ends: Vec<(u32, u32)>,
    /// Sorted sets of label numbers.
    pub(super) label_sets: IndexSet<Vec<u32>, FxBuildHasher>,
    pub(super) spaces: Symbols,
    pub(super) node_spaces: Runs<u32>,
    pub(super) edges_left_out: u64,
    pub(super) iris: Iris,
}

/// What is stored for nodes and for edges alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Elements {
    pub(super) labels: Symbols,
    /// A node's label set, or an edge's label.
    pub(super) labelling: Runs<Option<u32>>,
    pub(super) keys: Symbols,
    pub(super) columns: Vec<Column>,
    pub(super) ids: Column,
    pub(super) origins: FxHashMap<Name, Origins>,
}

/// Names, numbered in order of appearance.
#[derive(Clone, Debug, Default)]
pub struct Symbols(IndexSet<Name, FxBuildHasher>);

impl Symbols {
    /// The number of a name, which is new if the name is.
    pub fn intern(&mut self, name: &str) -> u32 {
        self.get(name).unwrap_or_else(|| self.0.insert_full(name.into()).0 as u32)
    }

    /// The number of a known name.
    pub fn get(&self, name: &str) -> Option<u32> {
        self.0.get_index_of(name).map(|number| number as u32)
    }

    /// The name with this number.
    pub fn name(&self, number: u32) -> &Name {
        &self.0[number as usize]
    }

    /// All names, by number.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(|name| &**name)
    }

    /// How many names there are.
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }
}

/// Why records do not make a graph.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// Two nodes, or two edges, have this id.
    #[error("the id `{0}` is used twice")]
    RepeatedId(String),
    /// An edge names this node, which is not there.
    #[error("an edge names the missing node `{0}`")]
    MissingNode(String),
    /// The ids do not fit in 32 bits.
    #[error("a graph may have at most {} nodes, and as many edges", Graph::MOST_ELEMENTS)]
    TooLarge,
}

impl Graph {
    pub(super) const MOST_ELEMENTS: u32 = 4_000_000_000;

    pub(super) fn elements(&self, sort: Sort) -> &Elements {
        if sort == Sort::Node { &self.nodes } else { &self.edges }
    }

    /// How many nodes or edges are stored.
    pub fn count(&self, sort: Sort) -> u32 {
        self.elements(sort).labelling.count()
    }

    /// How many more edges the input had, which a reader checked but left out because no rule needs them.
    pub fn edges_left_out(&self) -> u64 {
        self.edges_left_out
    }

    /// The start and end of an edge.
    #[inline]
    pub fn ends(&self, edge: u32) -> (u32, u32) {
        self.ends[edge as usize]
    }

    /// The labels of a node, or the label of an edge.
    pub fn labels_of(&self, sort: Sort, element: u32) -> impl Iterator<Item = &Name> {
        let (of_node, of_edge) = match sort {
            Sort::Node => (self.node_labels(element), None),
            Sort::Edge => (&[][..], self.edge_label(element)),
        };
        of_node.iter().copied().chain(of_edge).map(move |label| self.labels(sort).name(label))
    }

    /// The value that an element has under a key.
    pub fn property(&self, sort: Sort, element: u32, key: &str) -> Option<ValueRef<'_>> {
        self.column(sort, self.keys(sort).get(key)?)?.get(element)
    }

    /// All keys and values of an element.
    pub fn properties(&self, sort: Sort, element: u32) -> impl Iterator<Item = (&Name, ValueRef<'_>)> {
        let elements = self.elements(sort);
        (0..)
            .zip(&elements.columns)
            .filter_map(move |(key, column)| Some((elements.keys.name(key), column.get(element)?)))
    }

    /// The id that the input gave an element. It is unique within the element's [id space](Self::id_space).
    pub fn id(&self, sort: Sort, element: u32) -> Option<String> {
        self.elements(sort).ids.get(element).map(|id| id.plain().into_owned())
    }

    /// The name of the group of nodes within which a node's id is unique. It is empty if the input named none.
    pub fn id_space(&self, node: u32) -> &str {
        self.spaces.name(self.node_spaces.get(node))
    }

    /// An id for a node that tells it from those of other id spaces: `Space:id` where the graph has several.
    pub fn full_id(&self, node: u32) -> String {
        let id = self.id(Sort::Node, node).unwrap_or_else(|| format!("#{node}"));
        match self.id_space(node) {
            space if self.spaces.count() > 1 && !space.is_empty() => format!("{space}:{id}"),
            _ => id,
        }
    }
}

/// Access by number, for the matcher. It may change in any release.
#[doc(hidden)]
impl Graph {
    pub fn labels(&self, sort: Sort) -> &Symbols {
        &self.elements(sort).labels
    }

    pub fn keys(&self, sort: Sort) -> &Symbols {
        &self.elements(sort).keys
    }

    #[inline]
    pub fn column(&self, sort: Sort, key: u32) -> Option<&Column> {
        self.elements(sort).columns.get(key as usize)
    }

    pub fn id_column(&self, sort: Sort) -> &Column {
        &self.elements(sort).ids
    }

    pub fn origins(&self, sort: Sort, key: &str) -> Option<&Origins> {
        self.elements(sort).origins.get(key)
    }

    pub fn origin(&self, sort: Sort, element: u32, key: &str) -> Origin<'_> {
        self.origins(sort, key).map(|origins| origins.get(element)).unwrap_or_default()
    }

    pub fn iris(&self) -> &Iris {
        &self.iris
    }

    pub fn id_spaces(&self) -> &Symbols {
        &self.spaces
    }

    pub fn node_labels(&self, node: u32) -> &[u32] {
        self.label_set(self.nodes.labelling.get(node))
    }

    #[inline]
    pub fn edge_label(&self, edge: u32) -> Option<u32> {
        self.edges.labelling.get(edge)
    }

    /// The label set of each node, or the label of each edge.
    pub fn labelling(&self, sort: Sort) -> &Runs<Option<u32>> {
        &self.elements(sort).labelling
    }

    pub fn label_set(&self, set: Option<u32>) -> &[u32] {
        set.map_or(&[], |set| &self.label_sets[set as usize])
    }
}
