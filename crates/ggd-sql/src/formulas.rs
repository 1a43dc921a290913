//! Formulas as SQL, in which null counts as false.
//!
//! Spark takes few correlated subqueries, so a nested pattern is counted in a view of its own, for the elements that it
//! is asked about, and that view is joined back.

use ggd_model::formula::Formula;
use ggd_model::{Condition, Name, Number, Op, Var};

use crate::atoms::{Conjunction, lookups};
use crate::conditions::{Scope, any, op};
use crate::joins::Joiner;
use crate::schema::NodeIds;

/// The distinct bindings for which some conditions must be decided.
pub(crate) struct Asked {
    table: String,
    columns: Scope,
}

impl Joiner<'_> {
    /// The conditions that need more rows, as filters on the rows of `clauses`. What they need is joined to those.
    pub(crate) fn looked_up(&mut self, conditions: &[&Condition], clauses: &str) -> Result<Vec<String>, String> {
        let nested = conditions.iter().copied().flat_map(lookups);
        let vars: Vec<Var> = nested.flat_map(Formula::variables).collect();
        let (columns, mut selected) = self.scope.only(&vars).selected(self.rule);
        selected.insert(0, "1 AS met".to_owned());
        let asked = Asked { table: self.schema.identifiers.fresh("ggd_asked", self.rule.name()), columns };
        let query = format!("SELECT DISTINCT {}\n{clauses}", selected.join(", "));
        self.schema.statements.push(self.dialect.table(&asked.table, &query));
        conditions.iter().map(|condition| self.condition(condition, Some(&asked))).collect()
    }

    /// A condition with [`lookups`] needs `asked`.
    pub(crate) fn condition(&mut self, condition: &Condition, asked: Option<&Asked>) -> Result<String, String> {
        self.formula(&condition.tree(), asked)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn formula(&mut self, formula: &Formula, asked: Option<&Asked>) -> Result<String, String> {
        let mut each =
            |parts: &[Formula]| parts.iter().map(|part| self.formula(part, asked)).collect::<Result<Vec<_>, _>>();
        Ok(match formula {
            Formula::Test(test) => self.scope.test(self.dialect, test)?,
            Formula::Same(a, b) => self.scope.identity(self.rule, [a, b], true),
            Formula::Distinct(a, b) => self.scope.identity(self.rule, [a, b], false),
            Formula::Not(inner) => format!("NOT coalesce({}, FALSE)", self.formula(inner, asked)?),
            Formula::All(parts) => format!("({})", each(parts)?.join(" AND ")),
            Formula::Any(options) => any(each(options)?),
            Formula::Computed(test) => self.sum_test(test, asked)?,
            Formula::Id(var, ids) => self.has_id(*var, ids)?,
            Formula::Count(..)
            | Formula::Exists(_)
            | Formula::Labelled(..)
            | Formula::Joins(..)
            | Formula::Reaches(..) => {
                let (how, bound) = formula.counted().map_or((Op::Ge, Number::ONE), |(_, how, bound)| (how, bound));
                let vars: Vec<Var> = formula.variables().collect();
                let count = self.count(formula, &vars, asked.expect("a condition with lookups waits for all rows"))?;
                format!("{count} {} {}", op(how), self.dialect.number(&bound)?)
            }
        })
    }

    /// The number of ways in which the binding of `vars` extends to a nested pattern or a step.
    fn count(&mut self, formula: &Formula, vars: &[Var], asked: &Asked) -> Result<String, String> {
        let pattern = Conjunction::of_formula(self.rule, formula).expect("it is a lookup");
        let table = self.grouped("ggd_count", pattern, vars, asked, |_| Ok("count(*) AS n".to_owned()))?;
        Ok(format!("coalesce({table}.n, 0)"))
    }

    /// Joins and names a table with a row of `aggregates` for each binding of `vars` that extends to a pattern.
    pub(crate) fn grouped(
        &mut self,
        prefix: &str,
        pattern: Conjunction<'_>,
        vars: &[Var],
        asked: &Asked,
        aggregates: impl FnOnce(&mut Joiner<'_>) -> Result<String, String>,
    ) -> Result<String, String> {
        let columns = asked.columns.only(vars);
        let values = columns.values.values().flatten().map(|(_, column)| column);
        let given: String = columns.ids.values().chain(values).map(|column| format!(", {column}")).collect();
        let mut inner = Joiner {
            dialect: self.dialect,
            rule: self.rule,
            schema: self.schema,
            scope: columns.within("m"),
            homes: &mut self.homes.clone(),
            from: format!("(SELECT DISTINCT met{given} FROM {}) m", asked.table),
        };
        let clauses = inner.join(pattern)?;
        let aggregates = aggregates(&mut inner)?;
        let keys: String = columns.ids.values().map(|column| format!(", m.{column}")).collect();
        let name = self.schema.identifiers.fresh(prefix, self.rule.name());
        let query = format!("SELECT m.met{keys}, {aggregates}\n{clauses}\nGROUP BY m.met{keys}");
        self.schema.statements.push(self.dialect.table(&name, &query));
        let ties = columns.ids.iter().map(|(var, column)| format!("{name}.{column} = {}", self.scope.ids[var]));
        let on = if vars.is_empty() { format!("{name}.met = 1") } else { ties.collect::<Vec<_>>().join(" AND ") };
        self.from += &format!("\nLEFT JOIN {name} ON {on}");
        Ok(name)
    }

    fn has_id(&self, var: Var, ids: &[Name]) -> Result<String, String> {
        let stored: Vec<String> = match self.schema.node_ids {
            NodeIds::AsGiven => ids.iter().map(Name::to_string).collect(),
            NodeIds::InSpaces(count) => {
                // A rule writes `Space:id` where the graph has several spaces.
                let stored = |(at, space): (usize, &String), id: &str| {
                    let is_named = count > 1 && !space.is_empty();
                    let own = if is_named { id.strip_prefix(space.as_str())?.strip_prefix(':')? } else { id };
                    Some(format!("{at}:{own}"))
                };
                let spaces = self.schema.spaces[..count].iter().enumerate();
                spaces.flat_map(|space| ids.iter().filter_map(move |id| stored(space, id))).collect()
            }
            NodeIds::Numbered => return Err("uses `id`, but a table of nodes has no column of ids".to_owned()),
        };
        let listed: Vec<String> = stored.iter().map(|id| self.dialect.text(id)).collect();
        Ok(if listed.is_empty() {
            "FALSE".to_owned()
        } else {
            format!("{} IN ({})", self.scope.ids[&var], listed.join(", "))
        })
    }
}
