//! The variables of one rule in one dialect, on which the other parts of a query build.

use ggd_model::{Name, Op, Rule, Var};

use super::spelling::{Written, name, op, text};

/// The engine that the queries are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CypherDialect {
    /// Neo4j 5, with APOC for edit distances. ArcadeDB runs it too.
    Neo4j,
    /// Kuzu.
    Kuzu,
}

pub(super) struct Writer<'r> {
    pub(super) rule: &'r Rule,
    pub(super) dialect: CypherDialect,
    /// What each variable is called in the query.
    pub(super) names: Vec<String>,
}

impl<'r> Writer<'r> {
    pub(super) fn new(rule: &'r Rule, dialect: CypherDialect) -> Self {
        let mut names: Vec<String> = Vec::new();
        for var in (0..rule.width() as u32).map(Var) {
            let mut name = rule.var_name(var).to_string();
            // Two nested patterns may each have a variable of one name.
            let is_nested = var.index() >= rule.vars().len();
            if is_nested {
                name += &format!(" {}", var.0);
            }
            // To Kuzu, `a` and `A` are one variable.
            while (is_nested || dialect == CypherDialect::Kuzu)
                && names.iter().any(|taken| taken.eq_ignore_ascii_case(&name))
            {
                name.push('_');
            }
            names.push(name);
        }
        Self { rule, dialect, names }
    }

    pub(super) fn var(&self, var: Var) -> Written {
        name(&self.names[var.index()])
    }

    /// Whether a new variable's label stands in its pattern.
    ///
    /// There Kuzu fails on a label that has no table. But only there does it give properties that table's types.
    pub(super) fn is_inline(&self, var: Var) -> bool {
        self.dialect == CypherDialect::Neo4j || self.rule.properties().any(|property| property.var == var)
    }

    pub(super) fn has_label(&self, var: &str, label: &Name) -> Written {
        Ok(match self.dialect {
            CypherDialect::Neo4j => format!("{var}:{}", name(label)?),
            CypherDialect::Kuzu => format!("label({var}) = {}", text(label)),
        })
    }

    pub(super) fn same(&self, a: &str, b: &str, how: Op) -> String {
        if self.dialect == CypherDialect::Kuzu {
            // Within `EXISTS`, Kuzu's planner fails on a bare equality of ids.
            format!("{}(id({a}) <> id({b}))", if how == Op::Eq { "NOT " } else { "" })
        } else {
            format!("{a} {} {b}", op(how))
        }
    }
}
