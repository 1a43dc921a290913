//! Formulas as Cypher, in which null counts as false.

use std::collections::BTreeSet;

use ggd_model::formula::{Block, Formula, Steps};
use ggd_model::{Condition, Number, Op, Pattern, Var};

use super::conditions::any;
use super::patterns::Clauses;
use super::spelling::{Written, name, op, text};
use super::writer::{CypherDialect, Writer};

/// Whether the patterns have a match that meets the tests. It is never null, since `NOT null` would drop a row.
pub(super) fn exists(matches: &[String], tests: &[String]) -> String {
    let Some((innermost, outer)) = matches.split_last() else {
        let all = if tests.is_empty() { "true".to_owned() } else { tests.join(" AND ") };
        return format!("coalesce({all}, false)");
    };
    let filter = if tests.is_empty() { String::new() } else { format!(" WHERE {}", tests.join(" AND ")) };
    let innermost = format!("EXISTS {{ MATCH {innermost}{filter} }}");
    outer.iter().rev().fold(innermost, |inner, pattern| format!("EXISTS {{ MATCH {pattern} WHERE {inner} }}"))
}

impl Writer<'_> {
    /// The patterns to match one by one, and the conditions. It adds its variables to `bound`.
    pub(super) fn side(&self, side: &Pattern, bound: &mut Vec<Var>) -> Result<(Vec<String>, Vec<String>), String> {
        let Clauses { matches, mut conditions, rest } = self.clauses(side, bound)?;
        for condition in rest {
            conditions.push(self.condition(condition, bound)?);
        }
        Ok((matches, conditions))
    }

    /// A condition on the variables `bound`.
    fn condition(&self, condition: &Condition, bound: &[Var]) -> Written {
        self.formula(&condition.tree(), bound)
    }

    /// `a = b` or `a != b`. A node is never an edge.
    fn identity(&self, a: Var, how: Op, b: Var) -> Written {
        if self.rule.sort(a) != self.rule.sort(b) {
            return Ok((how == Op::Ne).to_string());
        }
        Ok(self.same(&self.var(a)?, &self.var(b)?, how))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn formula(&self, formula: &Formula, bound: &[Var]) -> Written {
        let each = || formula.parts().iter().map(|part| self.formula(part, bound)).collect::<Result<Vec<_>, _>>();
        Ok(match formula {
            Formula::Test(test) => self.test(test)?,
            Formula::Same(a, b) => self.identity(*a, Op::Eq, *b)?,
            Formula::Distinct(a, b) => self.identity(*a, Op::Ne, *b)?,
            Formula::Not(_) => format!("NOT coalesce({}, false)", each()?.concat()),
            Formula::All(_) => format!("({})", each()?.join(" AND ")),
            Formula::Any(_) => any(each()?),
            Formula::Exists(block) => {
                let (matches, tests) = self.block(block, bound)?;
                exists(&matches, &tests)
            }
            Formula::Count(block, how, limit) => self.count(block, *how, limit, bound)?,
            Formula::Labelled(edge, labels) => {
                let label = if self.dialect == CypherDialect::Kuzu { "label" } else { "type" };
                let edge = self.var(*edge)?;
                any(labels.iter().map(|wanted| format!("{label}({edge}) = {}", text(wanted))).collect())
            }
            Formula::Reaches(from, reach, to) => match &reach.expansion {
                // Cypher's own bounds are on paths that take no edge twice.
                Some(expansion) => self.formula(expansion, bound)?,
                None => self.reaches([*from, *to], &reach.steps)?,
            },
            Formula::Computed(test) => self.sum_test(test)?,
            // The engines' ids are their own, and no key is known to hold those of the input.
            Formula::Id(..) => return Err("uses `id`".to_owned()),
            Formula::Joins(..) => return Err("tests the ends of an edge apart from its pattern".to_owned()),
        })
    }

    fn block(&self, block: &Block, bound: &[Var]) -> Result<(Vec<String>, Vec<String>), String> {
        let (matches, tests) = self.side(&block.pattern, &mut bound.to_vec())?;
        // Kuzu drops a row that hands a null to a subquery.
        if self.dialect == CypherDialect::Kuzu && !matches.is_empty() && self.presence(&block.pattern, bound)?.is_some()
        {
            return Err("has a nested pattern that reads a property from outside it".to_owned());
        }
        Ok((matches, tests))
    }

    fn count(&self, block: &Block, how: Op, limit: &Number, bound: &[Var]) -> Written {
        let (matches, tests) = self.block(block, bound)?;
        let count = if matches.is_empty() {
            format!("CASE WHEN {} THEN 1 ELSE 0 END", exists(&matches, &tests))
        } else {
            // Kuzu's subqueries have one `MATCH`, but there it may bind an edge twice.
            let patterns = matches.join(if self.dialect == CypherDialect::Kuzu { ", " } else { " MATCH " });
            let filter = if tests.is_empty() { String::new() } else { format!(" WHERE {}", tests.join(" AND ")) };
            format!("COUNT {{ MATCH {patterns}{filter} }}")
        };
        // Without the parentheses, ArcadeDB drops what follows the comparison.
        Ok(format!("({count}) {} {limit}", op(how)))
    }

    fn reaches(&self, ends: [Var; 2], steps: &Steps) -> Written {
        if self.dialect == CypherDialect::Kuzu {
            // Its paths have a greatest length.
            return Err("has a path with `*`".to_owned());
        }
        let labels = steps.labels.iter().map(|label| name(label)).collect::<Result<Vec<_>, _>>()?;
        let labels = if labels.is_empty() { String::new() } else { format!(":{}", labels.join("|")) };
        let from = self.var(ends[0])?;
        let to = self.var(ends[1])?;
        let head = if steps.either_way { "-" } else { "->" };
        let mut cases = Vec::new();
        if steps.or_none {
            cases.push(format!("{from} = {to}"));
        } else if steps.either_way {
            // Cypher's paths take no edge twice, so none goes there and back.
            cases.push(format!("({from} = {to} AND EXISTS {{ MATCH ({from})-[{labels}]-() }})"));
        }
        cases.push(format!("EXISTS {{ MATCH ({from})-[{labels}*1..]{head}({to}) }}"));
        Ok(any(cases))
    }

    /// The condition that the variables `outer` have the properties that a pattern reads from them, if it reads any.
    ///
    /// Without them the pattern has no match, which a formula over them would not ensure.
    pub(super) fn presence(&self, pattern: &Pattern, outer: &[Var]) -> Result<Option<String>, String> {
        let mut tests = BTreeSet::new();
        for condition in &pattern.conditions {
            let read = condition.test().into_iter().flat_map(|test| test.properties());
            for property in read.filter(|property| outer.contains(&property.var)) {
                if condition.formula().is_some() {
                    return Err("has a pattern with a formula that reads a property from outside it".to_owned());
                }
                tests.insert(format!("{} IS NOT NULL", self.property(property)?));
            }
        }
        // With a subquery beside them, Kuzu gets the tests of such properties wrong.
        let mut nested = ggd_model::walk::formulas(&pattern.conditions);
        if !tests.is_empty() && nested.any(|formula| !formula.patterns().is_empty()) {
            return Err("has a pattern that holds another, and reads a property from outside it".to_owned());
        }
        Ok((!tests.is_empty()).then(|| Vec::from_iter(tests).join(" AND ")))
    }
}
