//! One rule as three queries: its matches, those that extend to its target, and its violations.

use ggd_model::{Pattern, Rule, Var};

use crate::atoms::Conjunction;
use crate::conditions::Scope;
use crate::dialect::{Identifiers, remark};
use crate::joins::Joiner;
use crate::schema::{Schema, View};
use crate::{Dialect, Form};

/// The views of one rule.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub(crate) matches: String,
    pub(crate) violations: String,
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
        let mut homes = Vec::new();
        let mut joiner =
            Joiner { dialect, rule, schema, scope: Scope::default(), homes: &mut homes, from: String::new() };
        let clauses = joiner.join(Conjunction::of_source(rule))?;
        let (columns, selected) = joiner.scope.selected(rule);
        let [matches, violations] =
            ["ggd_matches", "ggd_violations"].map(|prefix| schema.identifiers.fresh(prefix, rule.name()));
        schema.statements.push(dialect.table(&matches, &format!("SELECT {}\n{clauses}", selected.join(", "))));
        let compiled = Self { matches, violations, columns, homes };
        let query = match rule.target() {
            Some(target) => compiled.unmet(rule, target, dialect, form, schema)?,
            None => format!("SELECT * FROM {}", compiled.matches),
        };
        schema.statements.push(dialect.view(&compiled.violations, &query));
        Ok(compiled)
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
