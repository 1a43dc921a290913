//! What rules can see of a graph.

use ggd_model::formula::Formula;
use ggd_model::{Condition, Name, Pattern, Property, Rule, Sort};
use rustc_hash::FxHashSet;

#[derive(Debug, Default)]
pub(crate) struct Needs {
    keys: FxHashSet<Name>,
    /// Each key that is read, with the sort and the labels of a variable that it is read from.
    readers: FxHashSet<(Name, Sort, Vec<Name>)>,
    node_labels: FxHashSet<Name>,
    /// `None` stands for a wildcard.
    edge_labels: FxHashSet<Option<Name>>,
    /// The ids that a source asks for outright.
    source_ids: indexmap::IndexSet<Name>,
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

/// Whether a rule can match an edge whose label it does not name.
fn has_wildcard(rule: &Rule) -> bool {
    let in_pattern = |pattern: &Pattern| {
        let formulas = || pattern.conditions.iter().filter_map(|condition| condition.formula());
        let is_listed = |edge| formulas().any(|formula| matches!(formula, Formula::Labelled(var, _) if *var == edge));
        pattern.edges.iter().any(|edge| edge.label.is_none() && !is_listed(edge.var))
    };
    rule.patterns().any(in_pattern) || rule.paths().any(|reach| reach.steps.labels.is_empty())
}

fn ids(condition: &Condition) -> &[Name] {
    if let Some(Formula::Id(_, ids)) = condition.formula() { ids } else { &[] }
}

impl Needs {
    pub(crate) fn of(rules: &[Rule], is_all: bool) -> Self {
        let reader = |(rule, property): (&Rule, &Property)| {
            let labels = rule.home(property.var).into_iter().flat_map(|side| side.labels_of(property.var));
            (property.key.clone(), rule.sort(property.var), labels.cloned().collect())
        };
        let of_sort = |sort: Sort| {
            rules.iter().flat_map(Rule::labels).filter(move |(held, _)| *held == sort).map(|(_, label)| label.clone())
        };
        let wildcard = rules.iter().any(has_wildcard).then_some(None);
        let readers: FxHashSet<_> =
            rules.iter().flat_map(|rule| rule.properties().map(move |property| (rule, property))).map(reader).collect();
        Self {
            keys: readers.iter().map(|(key, ..)| key.clone()).collect(),
            readers,
            node_labels: of_sort(Sort::Node).collect(),
            edge_labels: of_sort(Sort::Edge).map(Some).chain(wildcard).collect(),
            source_ids: rules.iter().flat_map(|rule| &rule.source().conditions).flat_map(ids).cloned().collect(),
            is_all,
        }
    }

    pub(crate) fn source_ids(&self) -> impl Iterator<Item = &str> {
        self.source_ids.iter().map(|id| &**id)
    }

    pub(crate) fn is_whole_graph(&self) -> bool {
        !self.is_all
    }

    pub(crate) fn reads(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    /// Whether the rules have a name as a label of nodes, or else of edges.
    pub(crate) fn has_label(&self, name: &str, of_nodes: bool) -> bool {
        if of_nodes { self.node_labels.contains(name) } else { self.edge_labels.contains(&Some(name.into())) }
    }

    /// Whether a column is needed of rows that have exactly these labels, or with `None` any.
    pub(crate) fn wants_key(&self, key: &str, sort: Sort, labels: Option<&[Name]>) -> bool {
        !self.is_all || self.keys_read_from(sort, labels).any(|read| **read == *key)
    }

    /// Another spelling, in which rules read a key from rows with these labels.
    pub(crate) fn other_spelling(&self, key: &str, sort: Sort, labels: Option<&[Name]>) -> Option<&Name> {
        self.keys_read_from(sort, labels)
            .filter(|read| ***read != *key && read.to_lowercase() == key.to_lowercase())
            .min()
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
