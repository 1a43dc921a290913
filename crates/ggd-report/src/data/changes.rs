//! The change log of a repair, as text and as records.

use ggd_chase::{Change, Edit, Element, Repair, Unresolved};
use ggd_io::value_to_json;
use ggd_model::{Name, Rule};
use serde_json::{Map, Value as Json, json};

use super::matched::shown_vars;
use crate::words::{counted, joined, pairs};

#[derive(Clone, Copy)]
pub(crate) struct Log<'a>(pub &'a Repair<'a>);

impl<'a> Log<'a> {
    pub(crate) fn kind(edit: &Edit) -> &'static str {
        match edit {
            Edit::AddNode(..) => "add-node",
            Edit::AddEdge(..) => "add-edge",
            Edit::AddLabel(..) => "add-label",
            Edit::CopyValue(..) => "copy-value",
            Edit::ChooseValue(..) => "choose-value",
            Edit::Merge(..) => "merge",
            Edit::Fold(..) => "fold",
            Edit::DropValue(..) => "drop-value",
            _ => "other",
        }
    }

    /// Such as "added 3 edges".
    pub(crate) fn summary(kind: &str, count: u64) -> String {
        let (verb, noun) = match kind.split_once('-').unwrap_or((kind, "")) {
            ("add", noun) => ("added", noun),
            ("copy", noun) => ("copied", noun),
            ("choose", noun) => ("chose", noun),
            ("drop", noun) => ("dropped", noun),
            ("fold", _) => ("folded", "edge"),
            _ => ("merged", "pair"),
        };
        format!("{verb} {}", counted(count, noun))
    }

    fn ids(self, rule: &'a Rule, matched: &'a [u32]) -> impl Iterator<Item = (&'a Name, String)> {
        shown_vars(rule).map(move |var| {
            (rule.var_name(var), self.0.id(Element { sort: rule.sort(var), number: matched[var.index()] }))
        })
    }

    fn record(self, rule: &'a Rule, matched: &'a [u32], change: &str, fields: Json) -> Json {
        let ids: Map<String, Json> = self.ids(rule, matched).map(|(var, id)| (var.to_string(), id.into())).collect();
        joined(json!({ "rule": rule.name(), "match": ids, "change": change }), fields)
    }

    pub(crate) fn change_record(self, change: &Change<'a>) -> Json {
        let id = |element: &Element| self.0.id(*element);
        let fields = match change.edit {
            Edit::AddNode(node, labels) => json!({ "element": id(node), "label": labels.join(":") }),
            Edit::AddEdge(edge, label, from, to) => {
                json!({ "element": id(edge), "label": label, "from": id(from), "to": id(to) })
            }
            Edit::AddLabel(element, label) => json!({ "element": id(element), "label": label }),
            Edit::CopyValue(element, key, value)
            | Edit::ChooseValue(element, key, value)
            | Edit::DropValue(element, key, value) => {
                json!({ "element": id(element), "key": key, "value": value_to_json(&value.view()) })
            }
            Edit::Merge(survivor, other) | Edit::Fold(survivor, other) => {
                json!({ "element": id(other), "into": id(survivor) })
            }
            _ => Json::Null,
        };
        self.record(change.rule, change.matched, Self::kind(change.edit), fields)
    }

    pub(crate) fn unresolved_record(self, left: &Unresolved<'a>) -> Json {
        self.record(left.rule, left.matched, "unresolved", json!({ "reason": left.obstacle.to_string() }))
    }

    /// Every change, and then every violation that is left.
    pub(crate) fn records(self) -> impl Iterator<Item = Json> {
        self.0
            .changes()
            .map(move |change| self.change_record(&change))
            .chain(self.0.unresolved().map(move |left| self.unresolved_record(&left)))
    }

    pub(crate) fn change_text(self, change: &Change<'a>) -> String {
        let id = |element: &Element| self.0.id(*element);
        let labelled = |labels: &[Name]| labels.iter().map(|label| format!(":{label}")).collect::<String>();
        let what = match change.edit {
            Edit::AddNode(node, labels) => format!("add ({}{})", id(node), labelled(labels)),
            Edit::AddEdge(_, label, from, to) => {
                format!("add ({})-[{}]->({})", id(from), labelled(label.as_slice()), id(to))
            }
            Edit::AddLabel(element, label) => format!("label {} as {label}", id(element)),
            Edit::CopyValue(element, key, value) => format!("set {}.{key} = {value}", id(element)),
            Edit::ChooseValue(element, key, value) => format!("set {}.{key} = {value} (chosen)", id(element)),
            Edit::DropValue(element, key, value) => format!("drop {}.{key} = {value}", id(element)),
            Edit::Merge(survivor, other) => format!("merge {} into {}", id(other), id(survivor)),
            Edit::Fold(survivor, other) => format!("fold the edge {} into {}", id(other), id(survivor)),
            _ => String::new(),
        };
        format!("{} at {}: {what}", change.rule.name(), pairs(self.ids(change.rule, change.matched)))
    }

    pub(crate) fn unresolved_text(self, left: &Unresolved<'a>) -> String {
        format!("{} at {} is left: {}", left.rule.name(), pairs(self.ids(left.rule, left.matched)), left.obstacle)
    }
}
