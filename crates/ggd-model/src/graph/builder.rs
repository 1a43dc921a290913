//! Fills the graph store, an element or a block at a time.

use std::collections::BTreeMap;

use super::column::Column;
use super::origin::{Iris, Origins};
use super::stored::Elements;
use crate::{Graph, GraphError, Name, Sort, ValueRef};

/// Builds a [`Graph`]. Values under one key are set in the order of their elements.
#[derive(Debug, Default)]
pub struct GraphBuilder {
    graph: Graph,
}

impl GraphBuilder {
    /// The graph so far.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    fn elements(&mut self, sort: Sort) -> &mut Elements {
        if sort == Sort::Node { &mut self.graph.nodes } else { &mut self.graph.edges }
    }

    /// The number of a label.
    pub fn label(&mut self, sort: Sort, name: &str) -> u32 {
        self.elements(sort).labels.intern(name)
    }

    /// The number of a set of node labels.
    pub fn label_set<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> Option<u32> {
        let mut labels: Vec<u32> = names.into_iter().map(|name| self.label(Sort::Node, name)).collect();
        labels.sort_unstable();
        labels.dedup();
        (!labels.is_empty()).then(|| self.graph.label_sets.insert_full(labels).0 as u32)
    }

    /// The number of an id space.
    pub fn id_space(&mut self, name: &str) -> u32 {
        self.graph.spaces.intern(name)
    }

    /// The column of a key, which is empty if the key is new.
    pub fn column(&mut self, sort: Sort, key: &str) -> &mut Column {
        let elements = self.elements(sort);
        let key = elements.keys.intern(key) as usize;
        if key == elements.columns.len() {
            elements.columns.push(Column::default());
        }
        &mut elements.columns[key]
    }

    /// How the values under a key were written.
    pub fn origins(&mut self, sort: Sort, key: &str) -> &mut Origins {
        self.elements(sort).origins.entry(key.into()).or_default()
    }

    /// The IRIs behind the labels and keys.
    pub fn iris(&mut self) -> &mut Iris {
        &mut self.graph.iris
    }

    /// Gives more labels to nodes that were added. It takes time in the number of nodes.
    pub fn add_labels(&mut self, gained: &BTreeMap<u32, Vec<Name>>) {
        for (nodes, set) in std::mem::take(&mut self.graph.nodes.labelling).iter() {
            for (&node, more) in gained.range(nodes.clone()) {
                let old = self.graph.label_set(set).iter().map(|label| self.graph.nodes.labels.name(*label));
                let all: Vec<Name> = old.chain(more).cloned().collect();
                let own = self.label_set(all.iter().map(|label| &**label));
                let labelling = &mut self.graph.nodes.labelling;
                labelling.push(node - labelling.count(), set);
                labelling.push(1, own);
            }
            let labelling = &mut self.graph.nodes.labelling;
            labelling.push(nodes.end - labelling.count(), set);
        }
    }

    /// The column of the ids that the input gave.
    pub fn ids(&mut self, sort: Sort) -> &mut Column {
        &mut self.elements(sort).ids
    }

    /// Gives an element the id that it had in the input.
    pub fn set_id(&mut self, sort: Sort, element: u32, id: &str) {
        self.ids(sort).set(element, &ValueRef::Text(id));
    }

    fn grow(&mut self, sort: Sort, count: usize, labelling: Option<u32>) -> Result<u32, GraphError> {
        let first = self.graph.count(sort);
        if first as usize + count > Graph::MOST_ELEMENTS as usize {
            return Err(GraphError::TooLarge);
        }
        self.elements(sort).labelling.push(count as u32, labelling);
        Ok(first)
    }

    /// Adds nodes with one label set and id space, and returns the number of the first.
    pub fn add_nodes(&mut self, count: usize, label_set: Option<u32>, space: u32) -> Result<u32, GraphError> {
        let first = self.grow(Sort::Node, count, label_set)?;
        self.graph.node_spaces.push(count as u32, space);
        Ok(first)
    }

    /// Adds edges with one label between nodes that were added, and returns the number of the first.
    pub fn add_edges(&mut self, ends: &[(u32, u32)], label: Option<u32>) -> Result<u32, GraphError> {
        let first = self.grow(Sort::Edge, ends.len(), label)?;
        self.graph.ends.extend_from_slice(ends);
        Ok(first)
    }

    /// Adds edges with a label for each run of them. The first edges of a graph are not copied.
    pub fn absorb_edges(
        &mut self,
        mut ends: Vec<(u32, u32)>,
        runs: impl IntoIterator<Item = (usize, Option<u32>)>,
    ) -> Result<(), GraphError> {
        runs.into_iter().try_for_each(|(count, label)| self.grow(Sort::Edge, count, label).map(drop))?;
        if self.graph.ends.is_empty() {
            self.graph.ends = ends;
        } else {
            self.graph.ends.append(&mut ends);
        }
        debug_assert_eq!(self.graph.ends.len(), self.graph.count(Sort::Edge) as usize, "each edge is in one run");
        Ok(())
    }

    /// Counts edges of the input that are not stored.
    pub fn leave_out_edges(&mut self, count: u64) {
        self.graph.edges_left_out += count;
    }

    /// The finished graph.
    pub fn finish(self) -> Graph {
        self.graph
    }
}
