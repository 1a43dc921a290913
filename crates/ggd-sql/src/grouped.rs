//! Counts the pairs of two sides by grouping and sorting, as the built-in engine does, so that no pair is listed.

use ggd_model::{Condition, Distance, Number, Op, Property, Rule, Term, Test};

use crate::Dialect;
use crate::atoms::lookups;
use crate::conditions::{Scope, of_kind, reach, tagged};
use crate::dialect::DECIMAL;
use crate::joins::Joiner;
use crate::schema::Schema;
use crate::sides::Sides;

/// Each summand takes a pass of its own.
const MOST_SUMMANDS: usize = 16;

/// The pairs that meet some comparisons, which are added or taken away. Arrays have an item for each side.
#[derive(Clone, Default)]
struct Summand {
    is_taken_away: bool,
    filters: [Vec<String>; 2],
    equal: Vec<[String; 2]>,
    orders: Vec<([String; 2], Op)>,
}

fn everything() -> Vec<Summand> {
    vec![Summand::default()]
}

fn less(first: Vec<Summand>, second: Vec<Summand>) -> Vec<Summand> {
    first
        .into_iter()
        .chain(second.into_iter().map(|own| Summand { is_taken_away: !own.is_taken_away, ..own }))
        .collect()
}

fn equal(values: [String; 2]) -> Vec<Summand> {
    vec![Summand { equal: vec![values], ..Summand::default() }]
}

fn ordered(values: [String; 2], op: Op) -> Summand {
    Summand { orders: vec![(values, op)], ..Summand::default() }
}

fn product(first: &[Summand], second: &[Summand]) -> Option<Vec<Summand>> {
    let both = |(a, b): (&Summand, &Summand)| Summand {
        is_taken_away: a.is_taken_away != b.is_taken_away,
        filters: [0, 1].map(|side| [&a.filters[side][..], &b.filters[side]].concat()),
        equal: [&a.equal[..], &b.equal].concat(),
        orders: [&a.orders[..], &b.orders].concat(),
    };
    let all = Vec::from_iter(first.iter().flat_map(|a| second.iter().map(move |b| (a, b))).map(both));
    (all.len() <= MOST_SUMMANDS && all.iter().all(|own| own.orders.len() <= 2)).then_some(all)
}

struct Counter<'a> {
    dialect: Dialect,
    rule: &'a Rule,
    schema: &'a mut Schema,
    /// The table of each side, and its columns.
    sides: [(String, Scope); 2],
}

/// Adds a table with one row of `matches` and `violations`, and names it, if grouping and sorting can count them.
pub(crate) fn counts(rule: &Rule, dialect: Dialect, schema: &mut Schema) -> Result<Option<String>, String> {
    let Some(Sides { parts, shared, across, target }) = Sides::of(rule) else { return Ok(None) };
    let (before, mut sides) = (
        (schema.statements.len(), schema.edge_views.len(), schema.path_views.len()),
        <[(String, Scope); 2]>::default(),
    );
    let guards = schema.counts.len();
    for (part, side) in parts.into_iter().zip(&mut sides) {
        let mut joiner =
            Joiner { dialect, rule, schema, scope: Scope::default(), homes: &mut Vec::new(), from: String::new() };
        let clauses = joiner.join(part)?;
        let ((columns, selected), name) =
            (joiner.scope.selected(rule), schema.identifiers.fresh("ggd_side", rule.name()));
        schema.statements.push(dialect.view(&name, &format!("SELECT {}\n{clauses}", selected.join(", "))));
        *side = (name, columns);
    }
    let joined = shared.map_or_else(everything, |var| equal([0, 1].map(|side| sides[side].1.ids[&var].clone())));
    let mut counter = Counter { dialect, rule, schema, sides };
    let matches = counter.narrowed(Some(joined), &across)?;
    let met = match &target {
        Some(conditions) => counter.narrowed(matches.clone(), conditions)?,
        None => Some(Vec::new()),
    };
    let Some((matches, met)) = matches.zip(met) else {
        schema.statements.truncate(before.0);
        schema.edge_views.truncate(before.1);
        schema.path_views.truncate(before.2);
        schema.counts.truncate(guards);
        return Ok(None);
    };
    let query = format!(
        "SELECT matches, matches - met AS violations FROM (SELECT\n{} AS matches,\n{} AS met) t",
        counter.sum(&matches),
        counter.sum(&met)
    );
    let name = schema.identifiers.fresh("ggd_counts", rule.name());
    schema.statements.push(dialect.table(&name, &query));
    Ok(Some(name))
}

impl Counter<'_> {
    fn narrowed(&mut self, mut all: Option<Vec<Summand>>, by: &[&Condition]) -> Result<Option<Vec<Summand>>, String> {
        for condition in by {
            all = all.zip(self.expand(condition)?).and_then(|(all, own)| product(&all, &own));
        }
        Ok(all)
    }

    fn expand(&mut self, condition: &Condition) -> Result<Option<Vec<Summand>>, String> {
        let decides = |(_, scope): &(String, Scope)| condition.variables().all(|var| scope.ids.contains_key(var));
        let is_first = |var| self.sides[0].1.ids.contains_key(var);
        // The values of a shared node are on the first side alone.
        let side = if decides(&self.sides[0]) { Some(0) } else { (!condition.variables().any(is_first)).then_some(1) };
        if let Some(side) = side.filter(|_| lookups(condition).is_empty()) {
            let (scope, homes, mut own) = (self.sides[side].1.clone(), &mut Vec::new(), Summand::default());
            let mut joiner = Joiner {
                dialect: self.dialect,
                rule: self.rule,
                schema: self.schema,
                scope,
                homes,
                from: String::new(),
            };
            own.filters[side].push(joiner.condition(condition, None)?);
            return Ok(Some(vec![own]));
        }
        Ok(match condition {
            Condition::Same(a, b) | Condition::Distinct(a, b) if self.rule.sort(*a) == self.rule.sort(*b) => {
                let vars = if is_first(a) { [a, b] } else { [b, a] };
                let same = equal([0, 1].map(|side| self.sides[side].1.ids[vars[side]].clone()));
                Some(if matches!(condition, Condition::Same(..)) { same } else { less(everything(), same) })
            }
            Condition::Test(Test::Compare(Term::Property(a), op, Term::Property(b))) => {
                Some(if is_first(&a.var) { self.compare([a, b], *op) } else { self.compare([b, a], op.flipped()) })
            }
            Condition::Test(Test::Distance(
                distance @ (Distance::Abs | Distance::Days),
                Term::Property(a),
                Term::Property(b),
                op @ (Op::Lt | Op::Le),
                limit,
            )) if *limit > Number::ZERO => {
                Some(self.near(if is_first(&a.var) { [a, b] } else { [b, a] }, distance, *op, limit)?)
            }
            _ => None,
        })
    }

    fn compare(&self, properties: [&Property; 2], op: Op) -> Vec<Summand> {
        let typed = [0, 1].map(|side| self.sides[side].1.property(properties[side]));
        let fitting = typed[0].iter().filter(|(kind, _)| kind.is_ordered() || !op.is_order());
        let alike = Vec::from_iter(
            fitting.filter_map(|(kind, own)| Some([own.clone(), of_kind(&typed[1], *kind)?.to_owned()])),
        );
        if op.is_order() || typed.iter().any(Vec::is_empty) {
            return alike.into_iter().map(|values| ordered(values, op)).collect();
        }
        let same = match &alike[..] {
            [] => Vec::new(),
            [values] => equal(values.clone()),
            _ => equal([0, 1].map(|side| tagged(self.dialect, &typed[side]))),
        };
        let filters = typed.map(|own| {
            vec![crate::conditions::any(own.iter().map(|(_, value)| format!("{value} IS NOT NULL")).collect())]
        });
        if op == Op::Eq { same } else { less(vec![Summand { filters, ..Summand::default() }], same) }
    }

    /// The second values that are not too far below the first, less those that are too far above it.
    fn near(
        &self,
        properties: [&Property; 2],
        distance: &Distance,
        op: Op,
        limit: &Number,
    ) -> Result<Vec<Summand>, String> {
        let values = [0, 1]
            .map(|side| of_kind(&self.sides[side].1.property(properties[side]), distance.kind()).map(str::to_owned));
        let ([Some(first), Some(second)], limit) = (values, self.dialect.number(&reach(distance, limit))?) else {
            return Ok(Vec::new());
        };
        let beyond = |sign: char, op: Op| {
            vec![ordered([format!("{first} {sign} CAST({limit} AS {DECIMAL})"), second.clone()], op)]
        };
        Ok(less(beyond('-', op), beyond('+', if op == Op::Le { Op::Lt } else { Op::Le })))
    }

    fn sum(&self, summands: &[Summand]) -> String {
        let signed = |own: &Summand| format!("\n  {} ({})", if own.is_taken_away { '-' } else { '+' }, self.pairs(own));
        format!("CAST(0{} AS BIGINT)", summands.iter().map(signed).collect::<String>())
    }

    /// The groups of both sides, with keys `k0` and so on, values `v0` and `v1` to sort by, and their size as `l` or `r`.
    fn groups(&self, summand: &Summand) -> String {
        let side = |side: usize| {
            let keys = summand.equal.iter().enumerate().map(|(at, own)| (&own[side], format!("k{at}")));
            let values = summand.orders.iter().enumerate().map(|(at, (own, _))| (&own[side], format!("v{at}")));
            let columns = Vec::from_iter(keys.chain(values));
            let selected: String = columns.iter().map(|(own, name)| format!(", {own} AS {name}")).collect();
            let present = columns.iter().map(|(own, _)| format!("{own} IS NOT NULL"));
            let filters: String =
                present.chain(summand.filters[side].clone()).map(|own| format!(" AND {own}")).collect();
            let sizes = ["count(*) AS l, 0 AS r", "0 AS l, count(*) AS r"][side];
            format!(
                "SELECT {side} AS side{selected}, {sizes} FROM {} WHERE TRUE{filters} GROUP BY ALL",
                self.sides[side].0
            )
        };
        format!("({}\n    UNION ALL {}) g", side(0), side(1))
    }

    /// A query for the number of a summand's pairs.
    fn pairs(&self, summand: &Summand) -> String {
        let mut keys = Vec::from_iter((0..summand.equal.len()).map(|at| format!("k{at}")));
        let within = |keys: &[String]| {
            if keys.is_empty() { String::new() } else { format!("PARTITION BY {} ", keys.join(", ")) }
        };
        // In this order, a group of the first side comes before one of the second just if the comparison holds.
        let order = |at: usize| {
            let down = |is_down: bool| if is_down { " DESC" } else { "" };
            let op = summand.orders[at].1;
            format!(
                "ORDER BY v{at}{}, side{}",
                down(matches!(op, Op::Gt | Op::Ge)),
                down(matches!(op, Op::Lt | Op::Gt))
            )
        };
        let mut rows = self.groups(summand);
        if summand.orders.is_empty() {
            let selected: String = keys.iter().map(|key| format!("{key}, ")).collect();
            return format!(
                "SELECT coalesce(sum(n), 0) FROM (SELECT {selected}sum(l) * sum(r) AS n FROM {rows} GROUP BY ALL) t"
            );
        }
        if summand.orders.len() == 2 {
            // One rank is below another if, at the first bit in which they differ, it has 0. That makes the order a key.
            let (partition, levels) = (within(&keys), self.dialect.pick("range(40) levels", "range(40) levels(id)"));
            let ranked = format!(
                "SELECT *, CAST(dense_rank() OVER ({partition}{}) AS BIGINT) AS place, count(*) OVER ({partition}) AS places FROM {rows}",
                order(1)
            );
            let shifted = |value: &str, by: &str| {
                if self.dialect == Dialect::Spark {
                    format!("shiftright({value}, CAST({by} AS INT))")
                } else {
                    format!("({value} >> ({by}))")
                }
            };
            rows = format!(
                "(SELECT t.*, levels.id AS bit_at, {} AS prefix FROM ({ranked}) t\n    JOIN {levels} ON {} > 0 AND {} % 2 = side) g",
                shifted("place", "levels.id + 1"),
                shifted("places", "levels.id"),
                shifted("place", "levels.id")
            );
            keys.extend(["bit_at", "prefix"].map(str::to_owned));
        }
        let earlier = format!("sum(l) OVER ({}{} ROWS UNBOUNDED PRECEDING)", within(&keys), order(0));
        format!("SELECT coalesce(sum(n), 0) FROM (SELECT r * {earlier} AS n FROM {rows}) t")
    }
}
