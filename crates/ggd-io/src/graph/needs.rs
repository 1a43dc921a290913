//! What rules can see of a graph.

use ggd_model::{Name, Property, Rule, Sort};
use rustc_hash::FxHashSet;

#[derive(Debug, Default)]
pub(crate) struct Needs {
    keys: FxHashSet<Name>,
    /// Each key that is read, with the sort and the labels of a variable that it is read from.
    readers: FxHashSet<(Name, Sort, Vec<Name>)>,
    node_labels: FxHashSet<Name>,
    /// `None` stands for a wildcard.
    edge_labels: FxHashSet<Option<Name>>,
    /// Whether the rest may be left out.
    is_all: bool,
}

/// The one name that differs from `written` only in case, unless `written` is itself a name.
fn like(names: &FxHashSet<Name>, written: &str) -> Name {
    let lowered = written.to_lowercase();
    let mut alike = names.iter().filter(|name| name.to_lowercase() == lowered);
    match (alike.next(), alike.next()) {
        (Some(name), None) => name.clone(),
        _ => written.into(),
    }
}

impl Needs {
    pub(crate) fn of(rules: &[Rule], is_all: bool) -> Self {
        let sides = || rules.iter().flat_map(Rule::sides);
        let reader = |(rule, property): (&Rule, &Property)| {
            let own = if property.var.index() < rule.source_len() { Some(rule.source()) } else { rule.target() };
            (
                property.key.clone(),
                rule.sort(property.var),
                own.into_iter().flat_map(|side| side.labels_of(property.var)).cloned().collect(),
            )
        };
        let readers: FxHashSet<_> =
            rules.iter().flat_map(|rule| rule.properties().map(move |property| (rule, property))).map(reader).collect();
        Self {
            keys: readers.iter().map(|(key, ..)| key.clone()).collect(),
            readers,
            node_labels: sides()
                .flat_map(|side| side.labels())
                .filter(|(sort, _)| *sort == Sort::Node)
                .map(|(_, label)| label.clone())
                .collect(),
            edge_labels: sides().flat_map(|side| &side.edges).map(|edge| edge.label.clone()).collect(),
            is_all,
        }
    }

    pub(crate) fn is_whole_graph(&self) -> bool {
        !self.is_all
    }

    pub(crate) fn reads(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    /// Whether the rules have a name as a label of nodes, or else as a key or a label of edges.
    pub(crate) fn mentions(&self, name: &str, as_node_label: bool) -> bool {
        if as_node_label {
            self.node_labels.contains(name)
        } else {
            self.reads(name) || self.edge_labels.contains(&Some(name.into()))
        }
    }

    /// Whether a column is needed of rows that have exactly these labels, or with `None` any.
    pub(crate) fn wants_key(&self, key: &str, sort: Sort, labels: Option<&[Name]>) -> bool {
        !self.is_all || self.keys_read_from(sort, labels).any(|own| **own == *key)
    }

    /// Another spelling, in which rules read a key from rows with these labels.
    pub(crate) fn other_spelling(&self, key: &str, sort: Sort, labels: Option<&[Name]>) -> Option<&Name> {
        self.keys_read_from(sort, labels).filter(|own| ***own != *key && own.to_lowercase() == key.to_lowercase()).min()
    }

    fn keys_read_from(&self, sort: Sort, labels: Option<&[Name]>) -> impl Iterator<Item = &Name> {
        let can_bind =
            move |needed: &[Name]| labels.is_none_or(|labels| needed.iter().all(|label| labels.contains(label)));
        self.readers.iter().filter(move |(_, of, needed)| *of == sort && can_bind(needed)).map(|(key, ..)| key)
    }

    pub(crate) fn wants_edges(&self, label: Option<&str>) -> bool {
        !self.is_all || self.edge_labels.contains(&None) || self.edge_labels.contains(&label.map(Name::from))
    }

    pub(crate) fn key_like(&self, written: &str) -> Name {
        like(&self.keys, written)
    }

    pub(crate) fn label_like(&self, written: &str) -> Name {
        like(&self.node_labels, written)
    }
}
