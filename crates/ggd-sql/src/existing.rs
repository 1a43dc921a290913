//! The views over tables that the engine already has: one named after each label, and `nodes` and `edges` for wildcards.

use ggd_model::{Kind, Name, Rule, Sort, Test};
use indexmap::{IndexMap, IndexSet};

use crate::dialect::DECIMAL;
use crate::joins::atoms;
use crate::schema::{Schema, View};
use crate::{Dialect, SqlError};

/// The kind that rules take each key to have. A key that they only compare for equality is left as it is.
fn kinds(rules: &[Rule]) -> IndexMap<&Name, Kind> {
    let tests: Vec<_> = rules
        .iter()
        .flat_map(Rule::sides)
        .flat_map(|side| &side.conditions)
        .filter_map(|condition| condition.test())
        .collect();
    let mut kinds: IndexMap<&Name, Kind> = IndexMap::new();
    for assumes_numbers in [false, true] {
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, kinds.len()) != kinds.len() {
            for test in &tests {
                let shown = match test {
                    Test::Distance(distance, ..) => Some(distance.kind()),
                    Test::Is(_, kind) => *kind,
                    _ => test
                        .constants()
                        .first()
                        .map(|value| value.kind())
                        .or_else(|| test.properties().find_map(|property| kinds.get(&property.key).copied())),
                };
                let kind = shown.or((assumes_numbers && matches!(test, Test::Compare(_, op, _) if op.is_order()))
                    .then_some(Kind::Number));
                test.properties().for_each(|property| {
                    kind.into_iter().for_each(|kind| _ = kinds.entry(&property.key).or_insert(kind))
                });
            }
        }
    }
    kinds
}

pub(crate) fn schema(rules: &[Rule], dialect: Dialect) -> Result<Schema, SqlError> {
    let (kinds, mut schema) = (kinds(rules), Schema::default());
    let mut read: IndexMap<_, (&Rule, IndexSet<&Name>)> = IndexMap::new();
    for rule in rules {
        let mut seen = Vec::new();
        for atom in rule.sides().enumerate().flat_map(|(at, side)| atoms(rule, side, at > 0)) {
            let keys = rule.properties().filter(|property| property.var == atom.var && !seen.contains(&atom.var));
            read.entry((atom.sort(), atom.label))
                .or_insert((rule, IndexSet::new()))
                .1
                .extend(keys.map(|property| &property.key));
            seen.push(atom.var);
        }
    }
    for ((sort, label), (rule, keys)) in read {
        let quoted = |name: &str| {
            dialect.name(name).ok_or_else(|| SqlError::Unsupported {
                rule: rule.name().into(),
                cause: format!(
                    "has the name {name:?}, which no table or column of {} can safely have",
                    dialect.title()
                ),
            })
        };
        let (mut columns, mut selected) =
            (Vec::new(), (if sort == Sort::Node { "id" } else { "id, id AS given_id, src, dst" }).to_owned());
        for key in keys {
            let (column, own) = (schema.column(key, kinds.get(key).copied().unwrap_or(Kind::Other)), quoted(key)?);
            let value = match column.kind {
                // Through its text, a double keeps the digits that it shows.
                Kind::Number => format!("CAST(CAST({own} AS STRING) AS {DECIMAL})"),
                Kind::Date => dialect.timestamp_as_number(&own),
                _ => own,
            };
            selected += &format!(", {value} AS {}", column.name);
            columns.push(column);
        }
        let (name, table) =
            (schema.view_name(sort, label), label.map_or(Ok(format!("{sort}s")), |label| quoted(label))?);
        schema.statements.push(dialect.view(&name, &format!("SELECT {selected} FROM {table}")));
        schema.views.insert((sort, label.cloned()), View { name, columns });
    }
    Ok(schema)
}
