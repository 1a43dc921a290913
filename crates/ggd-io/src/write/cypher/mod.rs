//! Rules as Cypher queries for their violations.
//!
//! One `MATCH` cannot bind an edge twice, but a rule can, so each edge gets a `MATCH` of its own.

mod conditions;
mod engine;
mod formulas;
mod kuzu;
mod neo4j;
mod patterns;
mod spelling;
mod sums;
mod writer;

use ggd_model::{Name, Rule};

use self::spelling::Written;
pub use self::writer::CypherDialect;
use self::writer::Writer;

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

impl Writer<'_> {
    fn query(&self) -> Written {
        let rule = self.rule;
        let mut bound = Vec::new();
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
}
