//! Example violations from Spark. It sends the few elements around each, and the built-in engine explains them.

use ggd_match::engine::prefixes;
use ggd_match::{Validator, Violation};
use ggd_model::store::GraphBuilder;
use ggd_model::{Date, Graph, Kind, Name, Number, Pattern, Rule, Sort, Value, Var};
use indexmap::{IndexMap, IndexSet};

use crate::Dialect;
use crate::conditions::Scope;
use crate::reasons::explained;
use crate::rule::Compiled;
use crate::schema::Schema;

/// How many matches of each part of the target come back for one example.
const CANDIDATES: usize = 50;

/// One row of an answer.
pub(crate) type Row = Vec<Option<String>>;

/// A query whose rows reach `ggd` whole, whatever the terminal's encoding: a mark, then a JSON list in hexadecimal.
pub(crate) fn reported(cells: &[String], clauses: &str) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| format!("CAST({cell} AS STRING)")).collect();
    format!("SELECT concat('ggd:', hex(to_json(array({})))) AS line {clauses}", cells.join(", "))
}

/// The rows among the lines that Spark printed.
pub(crate) fn rows(output: &str) -> Vec<Row> {
    let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
    let row = |line: &str| {
        serde_json::from_slice(
            &line.trim().strip_prefix("ggd:")?.as_bytes().chunks(2).map(byte).collect::<Option<Vec<u8>>>()?,
        )
        .ok()
    };
    output.lines().filter_map(row).collect()
}

fn cells(scope: &Scope) -> impl Iterator<Item = String> {
    scope
        .ids
        .values()
        .chain(scope.given_ids.values())
        .chain(scope.values.values().flatten().map(|(_, own)| own))
        .cloned()
}

/// What is asked about one rule's examples: for each prefix of its target, the columns that come back.
pub(crate) struct Request<'r> {
    rule: &'r Rule,
    parts: Vec<(Pattern, Scope)>,
}

#[derive(Default)]
struct Seen {
    labels: IndexSet<Name>,
    given_id: Option<String>,
    ends: Vec<String>,
    values: IndexMap<Name, Value>,
}

impl<'r> Request<'r> {
    /// Adds the statements. Each row starts with `tag` and the number of its prefix.
    pub(crate) fn new(
        rule: &'r Rule,
        compiled: &Compiled,
        tag: &str,
        most: usize,
        schema: &mut Schema,
    ) -> Result<Self, String> {
        let (dialect, table) = (Dialect::Spark, schema.identifiers.fresh("ggd_examples", rule.name()));
        let listed = |scope: &Scope| scope.ids.values().cloned().collect::<Vec<_>>().join(", ");
        schema.statements.push(dialect.table(&table, &compiled.some_violations(most)));
        let mut patterns = rule.target().map_or_else(|| vec![Pattern::default()], |target| prefixes(rule, target));
        // The whole target is known to have no match.
        patterns.truncate((patterns.len() - 1).max(1));
        let (mut parts, mut queries) = (Vec::new(), Vec::new());
        for (number, pattern) in patterns.into_iter().enumerate() {
            let (scope, clauses) = compiled.extend(rule, &pattern, &table, false, dialect, schema)?;
            let rank = format!(
                "row_number() OVER (PARTITION BY {} ORDER BY {}) AS nth",
                listed(&compiled.columns.within("m")),
                listed(&scope)
            );
            let all: Vec<String> = [format!("'{tag}'"), number.to_string()].into_iter().chain(cells(&scope)).collect();
            queries.push(format!(
                "SELECT line FROM ({}) WHERE nth <= {CANDIDATES}",
                reported(&all, &format!(", {rank}\n{clauses}"))
            ));
            parts.push((pattern, scope));
        }
        schema.statements.push(queries.join("\nUNION ALL ") + ";");
        Ok(Self { rule, parts })
    }

    /// The elements in the rows, which lack their tag, as a graph, and the violations in it.
    pub(crate) fn explain(
        &self,
        mut rows: Vec<&[Option<String>]>,
        spaces: &[String],
    ) -> Option<(Graph, Vec<Violation>)> {
        let (rule, mut seen, mut examples) =
            (self.rule, [IndexMap::<String, Seen>::new(), IndexMap::new()], Vec::new());
        // For each match, the longest prefix that it extends to.
        let mut longest = IndexMap::<Vec<u32>, usize>::new();
        rows.sort();
        for row in rows {
            let (number, mut cells) = (row.first()?.as_ref()?.parse::<usize>().ok()?, row[1..].iter().cloned());
            let (pattern, scope) = self.parts.get(number)?;
            let ids: IndexMap<Var, String> =
                scope.ids.keys().map(|var| Some((*var, cells.next()??))).collect::<Option<_>>()?;
            let mut update = |var: &Var, change: &mut dyn FnMut(&mut Seen)| {
                change(seen[rule.sort(*var) as usize].entry(ids[var].clone()).or_default())
            };
            for var in scope.given_ids.keys() {
                let given = cells.next()?;
                update(var, &mut |own| own.given_id.clone_from(&given));
            }
            for ((var, key), kind) in
                scope.values.iter().flat_map(|(property, typed)| typed.iter().map(move |(kind, _)| (property, *kind)))
            {
                let value = cells.next()?.and_then(|cell| value(kind, &cell));
                update(var, &mut |own| own.values.extend(value.clone().map(|value| (key.clone(), value))));
            }
            for side in [rule.source(), pattern] {
                side.nodes
                    .iter()
                    .for_each(|node| update(&node.var, &mut |own| own.labels.extend(node.labels.iter().cloned())));
                for edge in &side.edges {
                    update(&edge.var, &mut |own| own.labels.extend(edge.label.clone()));
                    update(&edge.var, &mut |own| own.ends = vec![ids[&edge.from].clone(), ids[&edge.to].clone()]);
                }
            }
            let position = |var: Var| seen[rule.sort(var) as usize].get_index_of(&ids[&var]).map(|at| at as u32);
            let elements = rule.vars().take(rule.source_len()).map(position).collect::<Option<Vec<u32>>>()?;
            examples.extend((number == 0).then(|| elements.clone()));
            let met = longest.entry(elements).or_default();
            *met = number.max(*met);
        }
        let graph = graph(&seen, spaces)?;
        let validator = Validator::new(&graph);
        let violations = examples
            .into_iter()
            .map(|elements| explained(&validator, &graph, rule, longest[&elements], elements))
            .collect();
        drop(validator);
        Some((graph, violations))
    }
}

fn value(kind: Kind, cell: &str) -> Option<Value> {
    Some(match kind {
        Kind::Number => Value::Number(cell.parse().ok()?),
        Kind::Date => Value::Date(Date::from_seconds(&cell.parse::<Number>().ok()? * &Number::scaled(1, 6))?),
        Kind::Boolean => Value::Boolean(cell == "true"),
        Kind::Text | Kind::Other => cell.into(),
    })
}

fn graph(seen: &[IndexMap<String, Seen>; 2], spaces: &[String]) -> Option<Graph> {
    let mut builder = GraphBuilder::default();
    spaces.iter().for_each(|space| _ = builder.id_space(space));
    for (sort, (id, own)) in
        [Sort::Node, Sort::Edge].into_iter().flat_map(|sort| seen[sort as usize].iter().map(move |entry| (sort, entry)))
    {
        let (element, id) = if sort == Sort::Node {
            let ((space, id), labels) =
                (id.split_once(':')?, builder.label_set(own.labels.iter().map(|label| &**label)));
            (builder.add_nodes(1, labels, space.parse().ok()?).ok()?, Some(id))
        } else {
            let (end, label) = (
                |at: usize| Some(seen[0].get_index_of(own.ends.get(at)?)? as u32),
                own.labels.first().map(|label| builder.label(sort, label)),
            );
            (builder.add_edges(&[(end(0)?, end(1)?)], label).ok()?, own.given_id.as_deref())
        };
        id.into_iter().for_each(|id| builder.set_id(sort, element, id));
        own.values.iter().for_each(|(key, value)| builder.column(sort, key).set(element, &value.view()));
    }
    Some(builder.finish())
}
