//! A violation with the user's own ids and the values involved.

use ggd_io::value_to_json;
use ggd_match::{Reason, Violation};
use ggd_model::{Graph, GraphRecords, Name, Property, Rule, Sort, Value, Var};
use indexmap::IndexMap;
use serde_json::{Map, Value as Json, json};

use crate::picture::Picture;
use crate::words::{joined, pairs};

pub(crate) struct Matched<'a> {
    pub graph: &'a Graph,
    pub rule: &'a Rule,
    pub violation: &'a Violation,
}

/// The variables of a rule's source that a report names: the nodes, and the edges that the user named.
pub fn shown_vars(rule: &Rule) -> impl Iterator<Item = Var> {
    rule.vars()
        .take(rule.source_len())
        .filter(|var| (rule.sort(*var) == Sort::Node && !rule.is_hidden(*var)) || !rule.is_unnamed(*var))
}

/// An edge without an id is known by its ends.
pub(crate) fn element_id(graph: &Graph, sort: Sort, element: u32) -> String {
    let by_ends = || format!("{}->{}", graph.full_id(graph.ends(element).0), graph.full_id(graph.ends(element).1));
    if sort == Sort::Node { graph.full_id(element) } else { graph.id(sort, element).unwrap_or_else(by_ends) }
}

/// A violation as a row of the list of all: `rule`, `match`, `values` and `reason`.
pub fn violation_record(graph: &Graph, rule: &Rule, violation: &Violation) -> Json {
    joined(json!({ "rule": rule.name() }), Matched { graph, rule, violation }.json())
}

impl Matched<'_> {
    fn element(&self, var: Var) -> u32 {
        self.violation.elements[var.index()]
    }

    fn ids(&self) -> impl Iterator<Item = (&Name, String)> {
        shown_vars(self.rule)
            .map(|var| (self.rule.var_name(var), element_id(self.graph, self.rule.sort(var), self.element(var))))
    }

    /// The values of the match that the rule reads, and those that the reason names.
    fn values(&self) -> IndexMap<Property<Name>, Value> {
        let value = |property: &Property| {
            let found = self.graph.property(
                self.rule.sort(property.var),
                *self.violation.elements.get(property.var.index())?,
                &property.key,
            )?;
            Some((property.map(|var| self.rule.var_name(*var).clone()), found.to_value()))
        };
        self.rule.properties().filter_map(value).chain(self.in_reason().iter().cloned()).collect()
    }

    fn in_reason(&self) -> &[(Property<Name>, Value)] {
        match &self.violation.reason {
            Reason::Condition { values, .. } | Reason::Sums { values, .. } => values,
            _ => &[],
        }
    }

    pub(crate) fn text(&self) -> String {
        let others = pairs(
            self.values().iter().filter(|(property, _)| self.in_reason().iter().all(|(named, _)| named != *property)),
        );
        format!(
            "{}{}: {}",
            pairs(self.ids()),
            if others.is_empty() { others } else { format!(" ({others})") },
            self.violation.reason
        )
    }

    pub(crate) fn json(&self) -> Json {
        let values = self
            .values()
            .into_iter()
            .map(|(property, value)| (format!("{}.{}", property.var, property.key), value_to_json(&value.view())));
        let ids: Map<String, Json> = self.ids().map(|(var, id)| (var.to_string(), id.into())).collect();
        json!({ "match": ids, "values": values.collect::<Map<_, _>>(), "reason": self.violation.reason.to_string() })
    }

    /// The match, with the labels and values that the rule asks about, and the failing part marked.
    pub(crate) fn picture(&self) -> Picture {
        let (rule, values, mut records, mut binding) =
            (self.rule, self.values(), GraphRecords::default(), IndexMap::new());
        let is_read = |sort: Sort, element: u32, key: &Name| {
            let mut vars = rule
                .vars()
                .take(rule.source_len())
                .filter(|var| (rule.sort(*var), self.element(*var)) == (sort, element));
            vars.any(|var| values.contains_key(&Property { var: rule.var_name(var).clone(), key: key.clone() }))
        };
        for var in rule.vars().take(rule.source_len()) {
            let (sort, element) = (rule.sort(var), self.element(var));
            let id = if sort == Sort::Node {
                let mut node = self.graph.node_record(element);
                node.properties.retain(|key, _| is_read(sort, element, key));
                records.nodes.push_mut(node).id.clone()
            } else {
                let mut edge = self.graph.edge_record(element);
                edge.properties.retain(|key, _| is_read(sort, element, key));
                records.edges.push_mut(edge).id.clone()
            };
            binding.insert(rule.var_name(var).clone(), (sort, id));
        }
        let mut picture = Picture::of_graph(pairs(self.ids()), &records);
        picture.mark(&binding, &self.violation.reason);
        picture.notes.push(self.violation.reason.to_string());
        picture
    }
}
