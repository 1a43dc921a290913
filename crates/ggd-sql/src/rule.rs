//! One rule as three queries: its matches, those that extend to its target, and its violations.

use ggd_model::{Pattern, Rule, Var};

use crate::Dialect;
use crate::atoms::Conjunction;
use crate::conditions::Scope;
use crate::dialect::{Identifiers, remark};
use crate::joins::Joiner;
use crate::schema::{Schema, View};

/// The views of one rule.
#[derive(Debug)]
pub(crate) struct Compiled {
    matches: String,
    pub(crate) violations: String,
    /// The table that has the numbers of both, if they are counted without being listed.
    counts: Option<String>,
    /// The columns of both, without a table's name.
    pub(crate) columns: Scope,
    homes: Vec<(Var, View)>,
}

impl Scope {
    fn renamed(&self, mut rename: impl FnMut(Var, &str, &str) -> String) -> Self {
        let mut scope = self.clone();
        scope.ids.iter_mut().for_each(|(var, own)| *own = rename(*var, "id", own));
        scope.given_ids.iter_mut().for_each(|(var, own)| *own = rename(*var, "given", own));
        for ((var, key), typed) in &mut scope.values {
            typed.iter_mut().for_each(|(_, own)| *own = rename(*var, key, own));
        }
        scope
    }

    /// The ids and values of some of the variables.
    pub(crate) fn only(&self, vars: &[Var]) -> Self {
        let mut scope = Self { ids: self.ids.clone(), values: self.values.clone(), ..Self::default() };
        scope.ids.retain(|var, _| vars.contains(var));
        scope.values.retain(|(var, _), _| vars.contains(var));
        scope
    }

    /// The columns of a query that selects all of this, and the items of its `SELECT`.
    pub(crate) fn selected(&self, rule: &Rule) -> (Self, Vec<String>) {
        let (mut names, mut selected) = (Identifiers::default(), Vec::new());
        let columns = self.renamed(|var, role, own| {
            let name = names.fresh("v", &format!("{}_{role}", rule.var_name(var)));
            selected.push(format!("{own} AS {name}"));
            name
        });
        (columns, selected)
    }

    pub(crate) fn within(&self, table: &str) -> Self {
        self.renamed(|_, _, column| format!("{table}.{column}"))
    }
}

impl Compiled {
    pub(crate) fn new(rule: &Rule, dialect: Dialect, form: Form, schema: &mut Schema) -> Result<Self, String> {
        schema.statements.push(format!("\n-- {}", remark(rule.to_string().trim_end_matches(';'))));
        let (counts, mut homes) = (crate::grouped::counts(rule, dialect, schema)?, Vec::new());
        let mut joiner =
            Joiner { dialect, rule, schema, scope: Scope::default(), homes: &mut homes, from: String::new() };
        let clauses = joiner.join(Conjunction::of_source(rule))?;
        let (columns, selected) = joiner.scope.selected(rule);
        let [matches, violations] =
            ["ggd_matches", "ggd_violations"].map(|prefix| schema.identifiers.fresh(prefix, rule.name()));
        let (query, is_counted) = (format!("SELECT {}\n{clauses}", selected.join(", ")), counts.is_some());
        schema.statements.push(if is_counted {
            dialect.view(&matches, &query)
        } else {
            dialect.table(&matches, &query)
        });
        let compiled = Self { matches, violations, counts, columns, homes };
        let query = match rule.target() {
            Some(target) if is_counted => compiled.failing(rule, target, dialect, schema)?,
            Some(target) => compiled.unmet(rule, target, dialect, form, schema)?,
            None => format!("SELECT * FROM {}", compiled.matches),
        };
        schema.statements.push(dialect.view(&compiled.violations, &query));
        Ok(compiled)
    }

    /// Queries for the numbers of matches and of violations.
    pub(crate) fn counts(&self) -> [String; 2] {
        match &self.counts {
            Some(table) => ["matches", "violations"].map(|column| format!("SELECT {column} FROM {table}")),
            None => [&self.matches, &self.violations].map(|rows| format!("SELECT count(*) FROM {rows}")),
        }
    }

    /// A query in Spark's dialect for a few violations. Of pairs that were only counted, it takes the first that it meets.
    pub(crate) fn some_violations(&self, most: usize) -> String {
        let (all, order) = (&self.violations, self.columns.ids.values().cloned().collect::<Vec<_>>().join(", "));
        match &self.counts {
            Some(counts) => {
                format!("SELECT * FROM {all} LEFT SEMI JOIN (SELECT 1 FROM {counts} WHERE violations > 0) LIMIT {most}")
            }
            None => format!("SELECT * FROM {all} ORDER BY {order} LIMIT {most}"),
        }
    }

    /// The matches that fail a target of conditions alone. Unlike a join, this never has to hold all of them.
    fn failing(&self, rule: &Rule, target: &Pattern, dialect: Dialect, schema: &mut Schema) -> Result<String, String> {
        let (scope, homes) = (self.columns.clone(), &mut Vec::new());
        let mut joiner = Joiner { dialect, rule, schema, scope, homes, from: String::new() };
        let mut met = "TRUE".to_owned();
        for condition in Conjunction::of_target(rule, target).conditions {
            met += &format!(" AND {}", joiner.condition(condition, None)?);
        }
        Ok(format!("SELECT * FROM {} WHERE NOT coalesce({met}, FALSE)", self.matches))
    }

    /// Joins a target, or a part of it, to rows `m` of the matches. Returns what is then bound, and the clauses.
    ///
    /// With `apart`, the parts that have no tie to the match are only tested for existence.
    pub(crate) fn extend(
        &self,
        rule: &Rule,
        target: &Pattern,
        rows: &str,
        apart: bool,
        dialect: Dialect,
        schema: &mut Schema,
    ) -> Result<(Scope, String), String> {
        let (mut rest, mut homes) = (Conjunction::of_target(rule, target), self.homes.clone());
        let tied = rest.take_connected(rule.vars().take(if apart { rule.source_len() } else { usize::MAX }).collect());
        let mut joiner = Joiner {
            dialect,
            rule,
            schema,
            scope: self.columns.within("m"),
            homes: &mut homes,
            from: format!("{rows} m"),
        };
        let mut clauses = joiner.join(tied)?;
        let scope = std::mem::take(&mut joiner.scope);
        while let Some(first) = rest.atoms.first() {
            let part = rest.take_connected(vec![first.columns[0].0]);
            joiner.from.clear();
            clauses += &format!(
                "\n{} EXISTS (SELECT 1 {})",
                if clauses.contains("\nWHERE ") { "AND" } else { "WHERE" },
                joiner.join(part)?
            );
        }
        Ok((scope, clauses))
    }

    /// The target is joined to the matches first, so it never has to be computed on its own, which can be quadratic.
    fn unmet(
        &self,
        rule: &Rule,
        target: &Pattern,
        dialect: Dialect,
        form: Form,
        schema: &mut Schema,
    ) -> Result<String, String> {
        let is_used = |var: &Var| target.variables().any(|used| used == var);
        let keys: Vec<&String> =
            self.columns.ids.iter().filter(|(var, _)| is_used(var)).map(|(_, column)| column).collect();
        let values = self
            .columns
            .values
            .iter()
            .filter(|((var, _), _)| is_used(var))
            .flat_map(|(_, typed)| typed)
            .map(|(_, column)| column);
        let listed = |columns: &mut dyn Iterator<Item = &String>, table: &str| {
            columns.map(|column| format!(", {table}{column}")).collect::<String>()
        };
        let rows = format!(
            "(SELECT DISTINCT 1 AS met{} FROM {})",
            listed(&mut keys.iter().copied().chain(values), ""),
            self.matches
        );
        let (_, clauses) = self.extend(rule, target, &rows, true, dialect, schema)?;
        let met = schema.identifiers.fresh("ggd_met", rule.name());
        schema.statements.push(
            dialect.view(&met, &format!("SELECT DISTINCT m.met{}\n{clauses}", listed(&mut keys.iter().copied(), "m."))),
        );
        let on = if keys.is_empty() {
            "t.met = 1".to_owned()
        } else {
            keys.iter().map(|key| format!("t.{key} = s.{key}")).collect::<Vec<_>>().join(" AND ")
        };
        Ok(match form {
            Form::AntiJoin => format!(
                "SELECT s.* FROM {} s\n{} {met} t ON {on}",
                self.matches,
                dialect.pick("LEFT ANTI JOIN", "ANTI JOIN")
            ),
            Form::OuterJoin => {
                format!("SELECT s.* FROM {} s\nLEFT OUTER JOIN {met} t ON {on}\nWHERE t.met IS NULL", self.matches)
            }
        })
    }
}

/// How violations are told from the other matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// By a left anti join (Algorithm 3 of the reasoning paper).
    #[default]
    AntiJoin,
    /// By a left outer join (Algorithm 4).
    OuterJoin,
}
