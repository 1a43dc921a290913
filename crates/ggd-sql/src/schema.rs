//! One view a label. A node's view has `id`; an edge's has `id`, `given_id`, `src` and `dst`; both have properties.

use ggd_model::formula::Steps;
use ggd_model::{Kind, Name, Sort};
use indexmap::IndexMap;

use crate::Dialect;
use crate::dialect::Identifiers;

#[derive(Debug, Default)]
pub(crate) struct Schema {
    /// The statements that make the views.
    pub(crate) statements: Vec<String>,
    /// By sort and label. No label stands for all elements.
    pub(crate) views: IndexMap<(Sort, Option<Name>), View>,
    pub(crate) identifiers: Identifiers,
    /// The names of the id spaces. A node's `id` starts with the position of its own and a colon.
    pub(crate) spaces: Vec<String>,
    pub(crate) node_ids: NodeIds,
    /// The views of edges with several labels or no direction, by their labels and whether they go either way.
    pub(crate) edge_views: IndexMap<(Vec<Name>, bool), View>,
    pub(crate) path_views: IndexMap<Steps, View>,
    /// Queries that count rows, each with what it counts.
    pub(crate) counts: Vec<(Count, String)>,
    columns: IndexMap<(Name, Kind), String>,
}

/// What the column `id` of a node holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum NodeIds {
    /// The id in an existing table.
    #[default]
    AsGiven,
    /// The id in a file, within one of the first so many id spaces.
    InSpaces(usize),
    /// In some files, only the number of a row.
    Numbered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    /// The rows before any is skipped.
    Read,
    Nodes,
    Edges,
    WithoutId,
    Repeated,
    Dangling,
    /// The repeated ids among existing tables of edges that `a|b` reads as one.
    SharedByEdges,
}

impl Count {
    /// The counts that must be zero, with what they count.
    pub(crate) const FLAWS: [(Self, &'static str); 3] = [
        (Self::WithoutId, "nodes without an id"),
        (Self::Repeated, "rows with a repeated id"),
        (Self::Dangling, "edges to a missing node"),
    ];
}

#[derive(Clone, Debug)]
pub(crate) struct View {
    pub(crate) name: String,
    /// A key has one column for each kind of value that it has, and at most one of them is not null.
    pub(crate) columns: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) key: Name,
    pub(crate) kind: Kind,
    pub(crate) name: String,
}

impl Column {
    /// A comma, and this column as a member of a union selects it, which has only the columns `present`.
    pub(crate) fn among(&self, present: &[Self], dialect: Dialect) -> String {
        if present.contains(self) {
            format!(", {}", self.name)
        } else {
            format!(", CAST(NULL AS {}) AS {}", dialect.type_of(self.kind), self.name)
        }
    }
}

impl Schema {
    pub(crate) fn column(&mut self, key: &Name, kind: Kind) -> Column {
        let prefix = if kind == Kind::Other { "any".to_owned() } else { kind.to_string() };
        let name = self.columns.entry((key.clone(), kind)).or_insert_with(|| self.identifiers.fresh(&prefix, key));
        Column { key: key.clone(), kind, name: name.clone() }
    }

    pub(crate) fn view_name(&mut self, sort: Sort, label: Option<&Name>) -> String {
        match label {
            Some(label) => self.identifiers.fresh(&format!("ggd_{sort}"), label),
            None => self.identifiers.fresh("ggd_all", &format!("{sort}s")),
        }
    }

    pub(crate) fn view(&self, sort: Sort, label: Option<&Name>) -> &View {
        &self.views[&(sort, label.cloned())]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_has_one_column_for_each_kind() {
        let mut schema = Schema::default();
        let asked = [("age", Kind::Number), ("age", Kind::Text), ("Age", Kind::Number), ("age", Kind::Number)];
        let names = asked.map(|(key, kind)| schema.column(&key.into(), kind).name);
        assert_eq!(names, ["number_age", "text_age", "number_Age_2", "number_age"]);
    }

    #[test]
    fn a_member_of_a_union_selects_a_typed_null_for_a_column_that_it_lacks() {
        let column = Schema::default().column(&"ok".into(), Kind::Boolean);
        assert_eq!(column.among(std::slice::from_ref(&column), Dialect::Spark), ", boolean_ok");
        assert_eq!(column.among(&[], Dialect::Spark), ", CAST(NULL AS BOOLEAN) AS boolean_ok");
    }
}
