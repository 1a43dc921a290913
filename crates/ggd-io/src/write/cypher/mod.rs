//! Rules as Cypher queries for their violations.
//!
//! One `MATCH` cannot bind an edge twice, but a rule can, so each edge gets a `MATCH` of its own.

mod conditions;
mod engine;
mod formulas;
mod kuzu;
mod neo4j;
mod patterns;

use ggd_model::{Name, Op, Rule, Var};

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
        for var in (0..rule.width() as u32).map(Var) {
            let mut own = rule.var_name(var).to_string();
            // Two nested patterns may each have a variable of one name.
            let is_nested = var.index() >= rule.vars().len();
            if is_nested {
                own += &format!(" {}", var.0);
            }
            // To Kuzu, `a` and `A` are one variable.
            while (is_nested || dialect == CypherDialect::Kuzu)
                && names.iter().any(|taken| taken.eq_ignore_ascii_case(&own))
            {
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
            let outer = bound.clone();
            let (matches, tests) = self.side(target, &mut bound)?;
            // Kuzu drops a match that hands a null to `EXISTS`. Each is a violation, so another branch returns those.
            if self.dialect == CypherDialect::Kuzu
                && !matches.is_empty()
                && let Some(present) = self.presence(target, &outer)?
            {
                lacking = Some([&conditions[..], &[format!("NOT ({present})")]].concat());
                conditions.push(present);
            }
            conditions.push(format!("NOT {}", formulas::exists(&matches, &tests)));
        }
        let source = || rule.vars().take(rule.source_len()).filter(|var| !self.is_spare_end(*var));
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
