//! A pattern as a chain of joins, in an order in which each table is tied to those before it.

use ggd_model::{Condition, Name, Op, Pattern, Property, Rule, Sort, Term, Test, Var};

use crate::Dialect;
use crate::conditions::{Scope, of_kind};
use crate::schema::{Schema, View};

/// A row of one view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atom<'r> {
    pub(crate) var: Var,
    pub(crate) label: Option<&'r Name>,
    ends: Option<[Var; 2]>,
}

impl Atom<'_> {
    pub(crate) fn sort(&self) -> Sort {
        if self.ends.is_some() { Sort::Edge } else { Sort::Node }
    }

    fn columns(&self) -> impl Iterator<Item = (Var, &'static str)> + use<> {
        std::iter::once((self.var, "id")).chain(self.ends.into_iter().flatten().zip(["src", "dst"]))
    }
}

/// The rows that a side needs. A node without a label needs one only if no edge binds it, or its values are read.
pub(crate) fn atoms<'r>(rule: &Rule, side: &'r Pattern, is_target: bool) -> Vec<Atom<'r>> {
    let mut atoms: Vec<Atom<'r>> = side
        .edges
        .iter()
        .map(|edge| Atom { var: edge.var, label: edge.label.as_ref(), ends: Some([edge.from, edge.to]) })
        .collect();
    for node in &side.nodes {
        atoms.extend(node.labels.iter().map(|label| Atom { var: node.var, label: Some(label), ends: None }));
        let is_alone = side.edges.iter().all(|edge| edge.from != node.var && edge.to != node.var);
        let is_own = !is_target || node.var.index() >= rule.source_len();
        if is_own && node.labels.is_empty() && (is_alone || rule.properties().any(|property| property.var == node.var))
        {
            atoms.push(Atom { var: node.var, label: None, ends: None });
        }
    }
    atoms
}

/// Takes out the atoms and conditions that are tied, directly or through others, to the variables `reached`.
pub(crate) fn take_connected<'r>(
    mut reached: Vec<Var>,
    atoms: &mut Vec<Atom<'r>>,
    conditions: &mut Vec<&'r Condition>,
) -> (Vec<Atom<'r>>, Vec<&'r Condition>) {
    let (mut own_atoms, mut own_conditions, mut known) = (Vec::new(), Vec::new(), usize::MAX);
    while std::mem::replace(&mut known, own_atoms.len() + own_conditions.len())
        != own_atoms.len() + own_conditions.len()
    {
        own_atoms.extend(atoms.extract_if(.., |atom| atom.columns().any(|(var, _)| reached.contains(&var))));
        own_conditions.extend(conditions.extract_if(.., |condition| {
            condition.variables().all(|_| false) || condition.variables().any(|var| reached.contains(var))
        }));
        reached.extend(
            own_atoms
                .iter()
                .flat_map(Atom::columns)
                .map(|(var, _)| var)
                .chain(own_conditions.iter().flat_map(|condition| condition.variables()).copied()),
        );
    }
    (own_atoms, own_conditions)
}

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
    pub(crate) fn join(&mut self, mut atoms: Vec<Atom<'_>>, mut conditions: Vec<&Condition>) -> Result<String, String> {
        // Values are read from a variable's first atom, whichever is joined first.
        let firsts: Vec<(Var, Option<Name>)> = atoms.iter().map(|atom| (atom.var, atom.label.cloned())).collect();
        let holds_values = |atom: &Atom<'_>| {
            firsts.iter().find(|(var, _)| *var == atom.var).is_some_and(|(_, label)| label.as_ref() == atom.label)
        };
        while !atoms.is_empty() {
            let bound = |atom: &Atom<'_>| atom.columns().filter(|(var, _)| self.scope.ids.contains_key(var)).count();
            let rank = |atom: &Atom<'_>| {
                (
                    bound(atom) == atom.columns().count(),
                    bound(atom),
                    holds_values(atom) && self.link(atom, &conditions, true).is_some(),
                    holds_values(atom) && self.link(atom, &conditions, false).is_some(),
                )
            };
            let best = (0..atoms.len()).rev().max_by_key(|at| rank(&atoms[*at])).unwrap_or_default();
            let (needs_pairs, atom) = (rank(&atoms[best]) == (false, 0, false, true), atoms.remove(best));
            let similarity = self.link(&atom, &conditions, false).filter(|_| needs_pairs);
            self.add(&atom, holds_values(&atom), similarity, &mut conditions)?;
        }
        let filters = self.ready(&mut conditions)?;
        Ok(format!(
            "FROM {}{}",
            self.from,
            if filters.is_empty() { String::new() } else { format!("\nWHERE {}", filters.join("\n  AND ")) }
        ))
    }

    fn has_values(&self, var: Var) -> bool {
        self.scope.ids.contains_key(&var) && self.homes.iter().any(|(own, _)| *own == var)
    }

    /// An equality, or else a bound on a distance, that ties an atom to what is joined.
    fn link<'c>(&self, atom: &Atom<'_>, conditions: &[&'c Condition], is_equality: bool) -> Option<&'c Condition> {
        conditions.iter().copied().find(|condition| {
            let vars: Vec<Var> = condition.variables().copied().collect();
            let ties = |is_known: &dyn Fn(Var) -> bool| matches!(vars[..], [a, b] if (a == atom.var && is_known(b)) || (b == atom.var && is_known(a)));
            match condition {
                Condition::Same(..) => is_equality && ties(&|var| self.scope.ids.contains_key(&var)),
                Condition::Test(Test::Compare(_, Op::Eq, _)) => is_equality && ties(&|var| self.has_values(var)),
                Condition::Test(Test::Distance(.., Op::Lt | Op::Le | Op::Eq, _)) => !is_equality && ties(&|var| self.has_values(var)),
                _ => false,
            }
        })
    }

    /// Takes out the conditions whose variables are all there, as SQL.
    fn ready(&self, conditions: &mut Vec<&Condition>) -> Result<Vec<String>, String> {
        let is_ready = |condition: &mut &Condition| {
            condition.variables().all(|var| {
                if condition.test().is_some() { self.has_values(*var) } else { self.scope.ids.contains_key(var) }
            })
        };
        conditions
            .extract_if(.., is_ready)
            .map(|condition| self.scope.condition(self.dialect, self.rule, condition))
            .collect()
    }

    fn add(
        &mut self,
        atom: &Atom<'_>,
        holds_values: bool,
        similarity: Option<&Condition>,
        conditions: &mut Vec<&Condition>,
    ) -> Result<(), String> {
        let view = self.schema.view(atom.sort(), atom.label).clone();
        let alias = self.schema.identifiers.fresh(&atom.sort().to_string()[..1], self.rule.var_name(atom.var));
        let mut on = Vec::new();
        for (var, column) in atom.columns().map(|(var, column)| (var, format!("{alias}.{column}"))) {
            let known = self.scope.ids.entry(var).or_insert_with(|| column.clone());
            on.extend((*known != column).then(|| format!("{column} = {known}")));
        }
        if holds_values && !self.has_values(atom.var) {
            self.scope.given_ids.extend(atom.ends.map(|_| (atom.var, format!("{alias}.given_id"))));
            for column in view.columns.iter().filter(|column| {
                self.rule.properties().any(|property| (property.var, &property.key) == (atom.var, &column.key))
            }) {
                self.scope
                    .values
                    .entry((atom.var, column.key.clone()))
                    .or_default()
                    .push((column.kind, format!("{alias}.{}", column.name)));
            }
            self.homes.push((atom.var, view.clone()));
        }
        on.extend(
            similarity.and_then(Condition::test).map(|test| self.through_pairs(atom.var, test)).transpose()?.flatten(),
        );
        if self.from.is_empty() {
            // The first table has no `ON`, so a loop is picked out beforehand.
            self.from = format!(
                "{} {alias}",
                if on.is_empty() { view.name } else { format!("(SELECT * FROM {} WHERE src = dst)", view.name) }
            );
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
