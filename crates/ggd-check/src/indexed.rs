//! A well-formed graph, with its elements listed by label and its edges by their ends.

use ggd_model::{EdgePattern, GraphRecords, Name, Properties, Sort, Var};
use rustc_hash::FxHashMap;

use crate::form::require_graph;
use crate::{Checked, Terms};

/// One end of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum End {
    From,
    To,
}

impl End {
    pub(crate) const BOTH: [Self; 2] = [Self::From, Self::To];

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::From => Self::To,
            Self::To => Self::From,
        }
    }

    /// The variable at this end of an edge of a pattern.
    pub(crate) fn of(self, edge: &EdgePattern) -> Var {
        match self {
            Self::From => edge.from,
            Self::To => edge.to,
        }
    }
}

/// Elements are positions in the lists of the records. Where a label is optional, `None` stands for any or none.
pub(crate) struct Graph<'g> {
    pub records: &'g GraphRecords,
    /// The start and the end of each edge.
    pub ends: Vec<[usize; 2]>,
    /// Ascending.
    members: FxHashMap<(Sort, Option<&'g Name>), Vec<usize>>,
    incident: FxHashMap<(usize, End, Option<&'g Name>), Vec<usize>>,
}

impl<'g> Graph<'g> {
    pub(crate) fn new(records: &'g GraphRecords, terms: Terms) -> Checked<Self> {
        terms.require_time()?;
        require_graph(records, terms.single_label)?;
        let mut graph =
            Self { records, ends: Vec::new(), members: FxHashMap::default(), incident: FxHashMap::default() };
        let mut node_by_id = FxHashMap::default();
        for (position, node) in records.nodes.iter().enumerate() {
            node_by_id.insert(&node.id, position);
            for label in node.labels.iter().map(Some).chain([None]) {
                graph.members.entry((Sort::Node, label)).or_default().push(position);
            }
        }
        for (position, edge) in records.edges.iter().enumerate() {
            let from = node_by_id[&edge.from];
            let to = node_by_id[&edge.to];
            graph.ends.push([from, to]);
            for label in edge.label.iter().map(Some).chain([None]) {
                graph.members.entry((Sort::Edge, label)).or_default().push(position);
                graph.incident.entry((from, End::From, label)).or_default().push(position);
                graph.incident.entry((to, End::To, label)).or_default().push(position);
            }
        }
        Ok(graph)
    }

    /// The elements of a sort with a label.
    pub(crate) fn members(&self, sort: Sort, label: Option<&'g Name>) -> &[usize] {
        self.members.get(&(sort, label)).map_or(&[], Vec::as_slice)
    }

    /// The edges with a label that have a node at this end.
    pub(crate) fn incident(&self, node: usize, end: End, label: Option<&'g Name>) -> &[usize] {
        self.incident.get(&(node, end, label)).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn node_at(&self, edge: usize, end: End) -> usize {
        let [from, to] = self.ends[edge];
        match end {
            End::From => from,
            End::To => to,
        }
    }

    pub(crate) fn properties(&self, sort: Sort, element: usize) -> &'g Properties {
        match sort {
            Sort::Node => &self.records.nodes[element].properties,
            Sort::Edge => &self.records.edges[element].properties,
        }
    }
}
