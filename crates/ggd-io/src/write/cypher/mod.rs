//! Rules as Cypher queries for their violations.
//!
//! One `MATCH` cannot bind an edge twice, but a rule can, so each edge gets a `MATCH` of its own.

mod conditions;
mod kuzu;
mod neo4j;

use ggd_model::{Condition, Name, Op, Pattern, Rule, Sort, Var};

/// The engine that the queries are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CypherDialect {
    /// Neo4j 5, with APOC for edit distances. ArcadeDB runs it too.
    Neo4j,
    /// Kuzu.
    Kuzu,
}

/// A rule that Cypher cannot express.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the rule `{rule}` {cause}, which this dialect of Cypher cannot express")]
#[non_exhaustive]
pub struct CypherError {
    /// The rule.
    pub rule: Name,
    /// What it does.
    pub cause: String,
}

/// One query for each rule, which returns a row for each violation.
pub fn to_cypher(rules: &[Rule], dialect: CypherDialect) -> Result<String, CypherError> {
    let query = |rule: &Rule| {
        Writer::new(rule, dialect).query().map_err(|cause| CypherError { rule: rule.name().into(), cause })
    };
    rules.iter().map(query).collect::<Result<Vec<_>, _>>().map(|queries| queries.join("\n"))
}

struct Writer<'r> {
    rule: &'r Rule,
    dialect: CypherDialect,
    /// What each variable is called in the query.
    names: Vec<String>,
}

type Written = Result<String, String>;

fn name(name: &str) -> Written {
    // Neo4j reads `\u0060` as a backtick even inside backticks.
    if name.is_empty() || name.contains("\\u") || name.contains(char::is_control) {
        return Err(format!("has the name {name:?}"));
    }
    Ok(format!("`{}`", name.replace('`', "``")))
}

fn op(op: Op) -> String {
    if op == Op::Ne { "<>".to_owned() } else { op.to_string() }
}

fn text(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

impl<'r> Writer<'r> {
    fn new(rule: &'r Rule, dialect: CypherDialect) -> Self {
        let mut names: Vec<String> = Vec::new();
        for var in rule.vars() {
            let mut own = rule.var_name(var).to_string();
            // To Kuzu, `a` and `A` are one variable.
            while dialect == CypherDialect::Kuzu && names.iter().any(|taken| taken.eq_ignore_ascii_case(&own)) {
                own.push('_');
            }
            names.push(own);
        }
        Self { rule, dialect, names }
    }

    fn var(&self, var: Var) -> Written {
        name(&self.names[var.index()])
    }

    /// Whether a new variable's label stands in its pattern.
    ///
    /// There Kuzu fails on a label that has no table. But only there does it give properties that table's types.
    fn is_inline(&self, var: Var) -> bool {
        self.dialect == CypherDialect::Neo4j || self.rule.properties().any(|property| property.var == var)
    }

    fn query(&self) -> Written {
        let (rule, mut bound) = (self.rule, Vec::new());
        if self.dialect == CypherDialect::Kuzu {
            kuzu::check_keys(rule)?;
        }
        let (matches, mut conditions) = self.side(rule.source(), &mut bound)?;
        let mut lacking = None;
        if let Some(target) = rule.target() {
            let (matches, tests) = self.side(target, &mut bound)?;
            // Kuzu drops a match that hands a null to `EXISTS`. Each is a violation, so another branch returns those.
            if self.dialect == CypherDialect::Kuzu
                && !matches.is_empty()
                && let Some(present) = self.presence(target)?
            {
                lacking = Some([&conditions[..], &[format!("NOT ({present})")]].concat());
                conditions.push(present);
            }
            let tests = (!tests.is_empty()).then(|| tests.join(" AND "));
            // A condition on a missing property is null, and `NOT null` would drop the violation.
            let flat = format!("coalesce({}, false)", tests.as_deref().unwrap_or("true"));
            let nest = |inner: Option<String>, pattern: &String| {
                Some(format!(
                    "EXISTS {{ MATCH {pattern}{} }}",
                    inner.map(|inner| format!(" WHERE {inner}")).unwrap_or_default()
                ))
            };
            conditions.push(format!(
                "NOT {}",
                matches.iter().rev().fold(tests, nest).filter(|_| !matches.is_empty()).unwrap_or(flat)
            ));
        }
        let source = || rule.vars().take(rule.source_len());
        let shown = source().filter(|var| !rule.is_unnamed(*var) || source().all(|var| rule.is_unnamed(var)));
        let title: String = rule.name().chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        let returned = shown.map(|var| self.var(var)).collect::<Result<Vec<_>, _>>()?.join(", ");
        let branch = |conditions: Vec<String>| {
            let filter =
                if conditions.is_empty() { String::new() } else { format!("WHERE {}\n", conditions.join("\n  AND ")) };
            format!("MATCH {}\n{filter}RETURN {returned}", matches.join("\nMATCH "))
        };
        let branches: Vec<String> = std::iter::once(conditions).chain(lacking).map(branch).collect();
        Ok(format!("// {title}\n{};\n", branches.join("\nUNION ALL\n")))
    }

    /// The condition that a match has the properties that the target reads from it, if it reads any.
    fn presence(&self, target: &Pattern) -> Result<Option<String>, String> {
        let read = target.conditions.iter().filter_map(Condition::test).flat_map(|test| test.properties());
        let tests = read
            .filter(|property| property.var.index() < self.rule.source_len())
            .map(|property| Ok(format!("{} IS NOT NULL", self.property(property)?)))
            .collect::<Result<std::collections::BTreeSet<_>, String>>()?;
        Ok((!tests.is_empty()).then(|| Vec::from_iter(tests).join(" AND ")))
    }

    /// The patterns to match one by one, and the conditions.
    fn side(&self, side: &Pattern, bound: &mut Vec<Var>) -> Result<(Vec<String>, Vec<String>), String> {
        let (mut matches, mut conditions, mut inline) = (Vec::new(), Vec::new(), Vec::new());
        // Kuzu reads a second label in a pattern as "or", so any label but a new node's first is a condition.
        for node in &side.nodes {
            let first = node.labels.first().filter(|_| !bound.contains(&node.var) && self.is_inline(node.var));
            inline.extend(first.map(|label| (node.var, label)));
            // In a pattern, Kuzu also ignores a label's case.
            for label in node.labels.iter().skip(usize::from(first.is_some() && self.dialect == CypherDialect::Neo4j)) {
                conditions.push(self.has_label(&self.var(node.var)?, label)?);
            }
        }
        let is_known =
            |var: &Var| side.edges.iter().any(|edge| [edge.from, edge.to].contains(var)) || bound.contains(var);
        let lone: Vec<Var> = side.nodes.iter().map(|node| node.var).filter(|var| !is_known(var)).collect();
        bound.extend(side.nodes.iter().map(|node| node.var));
        let mut node = |var: Var| -> Written {
            let label =
                inline.extract_if(.., |(own, _)| *own == var).next().map(|(_, label)| name(label)).transpose()?;
            Ok(format!("({}{})", self.var(var)?, label.map(|label| format!(":{label}")).unwrap_or_default()))
        };
        for edge in &side.edges {
            let mut var = self.var(edge.var)?;
            if bound.contains(&edge.var) {
                let again = name(&format!("{} again {}", self.names[edge.var.index()], bound.len()))?;
                conditions.push(self.same(&again, &std::mem::replace(&mut var, again.clone()), Op::Eq));
            }
            bound.push(edge.var);
            if let (Some(label), CypherDialect::Kuzu) = (&edge.label, self.dialect) {
                conditions.push(self.has_label(&var, label)?);
            }
            let label = edge.label.as_deref().filter(|_| self.is_inline(edge.var));
            let label = label.map(name).transpose()?.map(|label| format!(":{label}")).unwrap_or_default();
            matches.push(format!("{}-[{var}{label}]->{}", node(edge.from)?, node(edge.to)?));
        }
        for var in lone {
            matches.push(node(var)?);
        }
        for condition in &side.conditions {
            conditions.push(match condition {
                Condition::Test(test) => self.test(test)?,
                Condition::Same(a, b) | Condition::Distinct(a, b) => {
                    let (is_same, sorts): (bool, [Sort; 2]) =
                        (matches!(condition, Condition::Same(..)), [a, b].map(|var| self.rule.sort(*var)));
                    if sorts[0] == sorts[1] {
                        self.same(&self.var(*a)?, &self.var(*b)?, if is_same { Op::Eq } else { Op::Ne })
                    } else {
                        (!is_same).to_string()
                    }
                }
            });
        }
        Ok((matches, conditions))
    }

    fn has_label(&self, var: &str, label: &Name) -> Written {
        Ok(match self.dialect {
            CypherDialect::Neo4j => format!("{var}:{}", name(label)?),
            CypherDialect::Kuzu => format!("label({var}) = {}", text(label)),
        })
    }

    fn same(&self, a: &str, b: &str, how: Op) -> String {
        if self.dialect == CypherDialect::Kuzu {
            // Within `EXISTS`, Kuzu's planner fails on a bare equality of ids.
            format!("{}(id({a}) <> id({b}))", if how == Op::Eq { "NOT " } else { "" })
        } else {
            format!("{a} {} {b}", op(how))
        }
    }
}
