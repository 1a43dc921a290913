//! A pattern as a chain of joins, in an order in which each table is tied to those before it.

use ggd_model::{Condition, Op, Property, Rule, Term, Test, Var};

use crate::Dialect;
use crate::atoms::{Atom, Conjunction, Rows, lookups};
use crate::conditions::{Scope, of_kind};
use crate::schema::{Schema, View};

/// Builds the `FROM` and `WHERE` of one query.
pub(crate) struct Joiner<'a> {
    pub(crate) dialect: Dialect,
    pub(crate) rule: &'a Rule,
    pub(crate) schema: &'a mut Schema,
    pub(crate) scope: Scope,
    /// The view that each variable's values come from.
    pub(crate) homes: &'a mut Vec<(Var, View)>,
    /// The `FROM` clause so far.
    pub(crate) from: String,
}

impl Joiner<'_> {
    /// Joins the atoms, and returns the clauses.
    pub(crate) fn join(&mut self, Conjunction { mut atoms, conditions }: Conjunction<'_>) -> Result<String, String> {
        let (mut conditions, late): (Vec<_>, Vec<_>) = conditions.into_iter().partition(|own| lookups(own).is_empty());
        // Values are read from a variable's first atom, whichever is joined first.
        let firsts: Vec<(Var, Rows<'_>)> = atoms.iter().filter_map(|atom| Some((atom.element?, atom.rows))).collect();
        let holds_values = |atom: &Atom<'_>| {
            firsts.iter().find(|(var, _)| Some(*var) == atom.element).is_some_and(|(_, rows)| *rows == atom.rows)
        };
        while !atoms.is_empty() {
            let bound = |atom: &Atom<'_>| atom.vars().filter(|var| self.scope.ids.contains_key(var)).count();
            let rank = |atom: &Atom<'_>| {
                (
                    bound(atom) == atom.columns.len(),
                    bound(atom),
                    holds_values(atom) && self.link(atom, &conditions, true).is_some(),
                    holds_values(atom) && self.link(atom, &conditions, false).is_some(),
                )
            };
            let best = (0..atoms.len()).rev().max_by_key(|at| rank(&atoms[*at])).expect("an atom is left");
            let (needs_pairs, atom) = (rank(&atoms[best]) == (false, 0, false, true), atoms.remove(best));
            let similarity = self.link(&atom, &conditions, false).filter(|_| needs_pairs);
            self.add(&atom, holds_values(&atom), similarity, &mut conditions)?;
        }
        let mut filters = self.ready(&mut conditions)?;
        assert!(conditions.is_empty(), "the atoms bind all that the conditions read");
        if !late.is_empty() {
            filters.extend(self.looked_up(&late, &self.clauses(&filters))?);
        }
        Ok(self.clauses(&filters))
    }

    fn clauses(&self, filters: &[String]) -> String {
        let filter = if filters.is_empty() { String::new() } else { format!("\nWHERE {}", filters.join("\n  AND ")) };
        format!("FROM {}{filter}", self.from)
    }

    fn has_values(&self, var: Var) -> bool {
        self.scope.ids.contains_key(&var) && self.homes.iter().any(|(own, _)| *own == var)
    }

    /// An equality, or else a bound on a distance, that ties an atom to what is joined.
    fn link<'c>(&self, atom: &Atom<'_>, conditions: &[&'c Condition], is_equality: bool) -> Option<&'c Condition> {
        conditions.iter().copied().find(|condition| {
            let vars: Vec<Var> = condition.variables().copied().collect();
            let ties = |is_known: &dyn Fn(Var) -> bool| matches!(vars[..], [a, b] if (Some(a) == atom.element && is_known(b)) || (Some(b) == atom.element && is_known(a)));
            match condition {
                Condition::Same(..) => is_equality && ties(&|var| self.scope.ids.contains_key(&var)),
                Condition::Test(Test::Compare(_, Op::Eq, _) | Test::Offset(_, Op::Eq, _)) => is_equality && ties(&|var| self.has_values(var)),
                Condition::Test(Test::Distance(.., Op::Lt | Op::Le | Op::Eq, _)) => !is_equality && ties(&|var| self.has_values(var)),
                _ => false,
            }
        })
    }

    /// Takes out the conditions whose variables are all there, as SQL.
    fn ready(&mut self, conditions: &mut Vec<&Condition>) -> Result<Vec<String>, String> {
        let is_ready = |condition: &mut &Condition| {
            condition.variables().all(|var| self.scope.ids.contains_key(var))
                && condition.test().into_iter().flat_map(Test::properties).all(|own| self.has_values(own.var))
        };
        let ready: Vec<&Condition> = conditions.extract_if(.., is_ready).collect();
        ready.into_iter().map(|condition| self.condition(condition, None)).collect()
    }

    fn add(
        &mut self,
        atom: &Atom<'_>,
        holds_values: bool,
        similarity: Option<&Condition>,
        conditions: &mut Vec<&Condition>,
    ) -> Result<(), String> {
        let view = self.schema.view_of(self.dialect, atom.rows)?;
        let prefix = match atom.rows {
            Rows::Nodes(_) => "n",
            Rows::Edges { .. } => "e",
            Rows::Paths(_) => "p",
        };
        let alias = self.schema.identifiers.fresh(prefix, self.rule.var_name(atom.columns[0].0));
        let mut on = Vec::new();
        for (var, column) in atom.columns.iter().map(|(var, column)| (*var, format!("{alias}.{column}"))) {
            let known = self.scope.ids.entry(var).or_insert_with(|| column.clone());
            on.extend((*known != column).then(|| format!("{column} = {known}")));
        }
        if let Some(var) = atom.element.filter(|var| holds_values && !self.has_values(*var)) {
            let is_edge = matches!(atom.rows, Rows::Edges { .. });
            self.scope.given_ids.extend(is_edge.then(|| (var, format!("{alias}.given_id"))));
            for column in view.columns.iter().filter(|column| {
                self.rule.properties().any(|property| (property.var, &property.key) == (var, &column.key))
            }) {
                let typed = self.scope.values.entry((var, column.key.clone())).or_default();
                typed.push((column.kind, format!("{alias}.{}", column.name)));
            }
            self.homes.push((var, view.clone()));
        }
        if let Some((var, test)) = atom.element.zip(similarity.and_then(Condition::test)) {
            on.extend(self.through_pairs(var, test)?);
        }
        if self.from.is_empty() {
            // The first table has no `ON`, so a loop is picked out beforehand.
            let rows = match atom.loop_filter() {
                Some(filter) => format!("(SELECT * FROM {} WHERE {filter})", view.name),
                None => view.name,
            };
            self.from = format!("{rows} {alias}");
            return Ok(());
        }
        on.extend(self.ready(conditions)?);
        self.from += &if on.is_empty() {
            format!("\nCROSS JOIN {} {alias}", view.name)
        } else {
            format!("\nJOIN {} {alias} ON {}", view.name, on.join("\n  AND "))
        };
        Ok(())
    }

    /// Joins the table of near pairs to the side of a test that is there, and returns the tie to the side of `new`.
    fn through_pairs(&mut self, new: Var, test: &Test<Property>) -> Result<Option<String>, String> {
        let Test::Distance(distance, Term::Property(a), Term::Property(b), op, threshold) = test else {
            return Ok(None);
        };
        let side = |property: &Property| {
            let (_, home) = self.homes.iter().find(|(var, _)| *var == property.var)?;
            let column =
                home.columns.iter().find(|column| column.key == property.key && column.kind == distance.kind())?;
            let own = of_kind(&self.scope.property(property), distance.kind())?.to_owned();
            Some((own, format!("SELECT DISTINCT {0} AS v FROM {1} WHERE {0} IS NOT NULL", column.name, home.name)))
        };
        let [old, own] = if b.var == new { [a, b] } else { [b, a] };
        let Some(((old, left), (own, right))) = side(old).zip(side(own)) else { return Ok(None) };
        let Some(query) = crate::signatures::pairs(self.dialect, distance, *op, threshold, [left, right])? else {
            return Ok(None);
        };
        let name = self.schema.identifiers.fresh("ggd_near", self.rule.name());
        self.schema.statements.push(self.dialect.table(&name, &query));
        self.from += &format!("\nJOIN {name} ON {name}.a = {old}");
        Ok(Some(format!("{own} = {name}.b")))
    }
}
