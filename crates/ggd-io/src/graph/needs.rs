//! What rules can see of a graph.

use ggd_model::{Condition, Name, Rule, Sort};
use rustc_hash::FxHashSet;

#[derive(Debug, Default)]
pub(crate) struct Needs {
    keys: FxHashSet<Name>,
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
        let tests = sides().flat_map(|side| &side.conditions).filter_map(Condition::test);
        Self {
            keys: tests.flat_map(|test| test.properties()).map(|property| property.key.clone()).collect(),
            node_labels: sides().flat_map(|side| side.labels()).filter(|(sort, _)| *sort == Sort::Node).map(|(_, label)| label.clone()).collect(),
            edge_labels: sides().flat_map(|side| &side.edges).map(|edge| edge.label.clone()).collect(),
            is_all,
        }
    }

    pub(crate) fn reads(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    pub(crate) fn mentions(&self, name: &str) -> bool {
        self.reads(name) || self.node_labels.contains(name) || self.edge_labels.contains(&Some(name.into()))
    }

    pub(crate) fn wants_key(&self, key: &str) -> bool {
        !self.is_all || self.reads(key)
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
