//! The views over tables that the engine already has: one named after each label, and `nodes` and `edges` for wildcards.
//!
//! Their types are not known here. A key gets a column for each kind that rules could tell, and the engine's `typeof`
//! picks the one that is filled. The engine works that out once, as it plans the query.

use ggd_model::arithmetic::{Expr, SumTest};
use ggd_model::formula::Numbered;
use ggd_model::tree::{Leaf, ValueTest};
use ggd_model::{Kind, Name, Op, Property, Rule, Sort};
use indexmap::{IndexMap, IndexSet};

use crate::atoms::Conjunction;
use crate::schema::{Schema, View};
use crate::{Dialect, SqlError, cells};

const KINDS: [Kind; 5] = [Kind::Number, Kind::Date, Kind::Text, Kind::Boolean, Kind::Other];

/// Both engines' types for a kind, in lower case. Any other type is a text.
fn types(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => r"^(u?(tiny|small|big|huge)?int(eger)?|bignum|float|double|decimal\(\d+, ?\d+\))$",
        Kind::Date => r"^(date|timestamp[a-z_ ]*(\(\d\))?)$",
        Kind::Boolean => "^boolean$",
        Kind::Text | Kind::Other => r"\]$|^(array|struct|map|union|variant|blob|binary)",
    }
}

fn has_kind(dialect: Dialect, column: &str, kind: Kind) -> String {
    let has = |regex: &str| dialect.matches(&format!("lower(typeof({column}))"), regex);
    if kind == Kind::Text {
        format!("NOT {}", has(&[Kind::Number, Kind::Date, Kind::Boolean, Kind::Other].map(types).join("|")))
    } else {
        has(types(kind))
    }
}

/// What rules ask of one key of one table.
#[derive(Default)]
struct Use {
    kinds: IndexSet<Kind>,
    /// Whether it is tested for equality with another property.
    is_paired: bool,
}

impl Use {
    fn add_sums(&mut self, test: &SumTest<Numbered>) {
        if let Some(simple) = test.simplified() {
            return self.add(&simple);
        }
        self.kinds.extend(KINDS);
        self.is_paired |=
            test.sums().any(|sum| sum.has(&|inner| matches!(inner, Expr::Total(total) if total.distinct)));
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn add(&mut self, test: &ValueTest<Property>) {
        let constants: Vec<Kind> = test.constants().iter().map(|value| value.kind()).collect();
        self.kinds.extend(match test {
            ValueTest::Distance(distance, ..) => vec![distance.kind()],
            ValueTest::Is(_, Some(kind)) => vec![*kind],
            ValueTest::Integer(_) => vec![Kind::Number],
            ValueTest::Text(..) | ValueTest::Length(..) => vec![Kind::Text],
            ValueTest::Offset(a, op, b) if *op != Op::Ne && a.kind().or(b.kind()).is_some() => {
                a.kind().into_iter().chain(b.kind()).collect()
            }
            ValueTest::Offset(..) => KINDS.into(),
            ValueTest::Compare(_, Op::Ne, _) => [&constants[..], &KINDS].concat(),
            _ if !constants.is_empty() => constants.clone(),
            ValueTest::Compare(_, op, _) if op.is_order() => vec![Kind::Number, Kind::Date],
            ValueTest::Compare(..) | ValueTest::In(..) | ValueTest::Is(_, None) => KINDS.into(),
        });
        self.is_paired |= matches!(test, ValueTest::Compare(_, Op::Eq | Op::Ne, _)) && constants.is_empty();
    }
}

/// A column's values of one kind. They go through their text, which every type has, and which keeps a double's digits.
fn value(dialect: Dialect, column: &str, kind: Kind, is_paired: bool, place: &str) -> String {
    let text = format!("CAST({column} AS STRING)");
    let checked = |(fits, value): (String, String), fault: &str| {
        format!("CASE WHEN {fits} THEN {value}\n      ELSE {} END", dialect.fail(&format!("{place} {fault}: "), &text))
    };
    let value = match kind {
        Kind::Number => checked(cells::number(dialect, &text, false), &format!("is not {}", cells::expected(kind))),
        Kind::Date => checked(
            (format!("NOT {}", dialect.matches(&text, r"\.\d{6}0*[1-9]|infinity")), dialect.timestamp_as_number(&text)),
            "is not a date with whole microseconds",
        ),
        Kind::Boolean => format!("{text} = 'true'"),
        // Equal lists can have different texts, and different ones the same.
        Kind::Other if is_paired => checked(("FALSE".to_owned(), text.clone()), "is compound, and cannot be compared"),
        Kind::Text | Kind::Other => text.clone(),
    };
    format!("CASE WHEN {} AND {column} IS NOT NULL\n    THEN {value} END", has_kind(dialect, column, kind))
}

/// Ids are compared as texts, as in files: `07` is not 7, though the double 7.0 is.
fn id(dialect: Dialect, column: &str) -> String {
    let text = format!("CAST({column} AS STRING)");
    let has_point = dialect.matches(&format!("lower(typeof({column}))"), r"^(float|double|decimal\(\d+, ?[1-9]\d*\))$");
    let whole =
        format!("regexp_replace(CAST(CAST({text} AS DECIMAL(38, 9)) AS STRING), {}, '')", dialect.text(r"\.?0+$"));
    format!("CASE WHEN {has_point} THEN {whole} ELSE {text} END AS {column}")
}

/// Two names that an engine, which ignores case, would take for one.
fn twins<'n>(names: impl Iterator<Item = &'n Name>) -> Option<String> {
    let mut seen = IndexMap::new();
    names
        .map(|name| (*seen.entry(name.to_lowercase()).or_insert(name), name))
        .find(|(a, b)| a != b)
        .map(|(a, b)| format!("needs `{a}` and `{b}` to differ, but the names of tables and columns ignore case"))
}

pub(crate) fn schema(rules: &[Rule], dialect: Dialect) -> Result<Schema, SqlError> {
    let mut schema = Schema::default();
    let mut read: IndexMap<_, (&Rule, IndexMap<Name, Use>)> = IndexMap::new();
    for rule in rules {
        let mut seen = Vec::new();
        for atom in Conjunction::all_atoms(rule) {
            let holder = atom.element.filter(|var| !seen.contains(var));
            seen.extend(holder);
            for view in atom.rows.views() {
                let (_, keys) = read.entry(view).or_insert((rule, IndexMap::new()));
                for test in rule.tests() {
                    let own = test.properties().filter(|property| Some(property.var) == holder);
                    own.for_each(|property| keys.entry(property.key.clone()).or_default().add(&test));
                }
                for (test, sum) in rule.sum_tests().flat_map(|test| test.sums().map(move |sum| (test, sum))) {
                    sum.for_each_leaf(&mut |leaf| match leaf {
                        Leaf::Property(property) if Some(property.var) == holder => {
                            keys.entry(property.key.clone()).or_default().add_sums(test)
                        }
                        _ => {}
                    });
                }
                if let Some(cause) = twins(keys.keys()) {
                    return Err(SqlError::Unsupported { rule: rule.name().into(), cause });
                }
            }
        }
        if let Some(cause) = twins(read.keys().filter_map(|(_, label)| *label)) {
            return Err(SqlError::Unsupported { rule: rule.name().into(), cause });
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
        let (name, table) =
            (schema.view_name(sort, label), label.map_or(Ok(format!("{sort}s")), |label| quoted(label))?);
        let (mut columns, mut selected) = (Vec::new(), vec![id(dialect, "id")]);
        if sort == Sort::Edge {
            selected.extend(["t.id AS given_id".to_owned(), id(dialect, "src"), id(dialect, "dst")]);
        }
        for (key, usage) in &keys {
            let (own, place) = (format!("t.{}", quoted(key)?), format!("{table}: a value of the column {key}"));
            for &kind in &usage.kinds {
                let column = schema.column(key, kind);
                selected.push(format!("{} AS {}", value(dialect, &own, kind, usage.is_paired, &place), column.name));
                columns.push(column);
            }
        }
        schema.statements.push(dialect.view(&name, &format!("SELECT {}\nFROM {table} t", selected.join(",\n  "))));
        schema.views.insert((sort, label.cloned()), View { name, columns });
    }
    Ok(schema)
}
