//! Rules as Cypher queries for their violations.
//!
//! One `MATCH` cannot bind an edge twice, but a rule can, so each edge gets a `MATCH` of its own.

use ggd_model::{Condition, Distance, Kind, Name, Op, Pattern, Property, Rule, Sort, Term, Test, Value, Var};

/// The engine whose names for functions are used. The patterns are the same for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CypherDialect {
    /// Neo4j 5, with APOC for edit distances.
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
    let query =
        |rule: &Rule| Writer { rule, dialect }.query().map_err(|cause| CypherError { rule: rule.name().into(), cause });
    rules.iter().map(query).collect::<Result<Vec<_>, _>>().map(|queries| queries.join("\n"))
}

struct Writer<'r> {
    rule: &'r Rule,
    dialect: CypherDialect,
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

impl Writer<'_> {
    fn var(&self, var: Var) -> Written {
        name(self.rule.var_name(var))
    }

    fn query(&self) -> Written {
        let (rule, mut bound) = (self.rule, Vec::new());
        let (matches, mut conditions) = self.side(rule.source(), &mut bound)?;
        if let Some(target) = rule.target() {
            let (matches, tests) = self.side(target, &mut bound)?;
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
        let filter =
            if conditions.is_empty() { String::new() } else { format!("WHERE {}\n", conditions.join("\n  AND ")) };
        let returned = shown.map(|var| self.var(var)).collect::<Result<Vec<_>, _>>()?.join(", ");
        Ok(format!("// {title}\nMATCH {}\n{filter}RETURN {returned};\n", matches.join("\nMATCH ")))
    }

    /// The patterns to match one by one, and the conditions.
    fn side(&self, side: &Pattern, bound: &mut Vec<Var>) -> Result<(Vec<String>, Vec<String>), String> {
        let (mut matches, mut conditions, mut inline) = (Vec::new(), Vec::new(), Vec::new());
        // Kuzu reads a second label in a pattern as "or", so any label but a new node's first is a condition.
        for node in &side.nodes {
            let mut labels = node.labels.iter();
            inline.extend(if bound.contains(&node.var) { None } else { labels.next().map(|label| (node.var, label)) });
            for label in labels {
                conditions.push(self.has_label(node.var, label)?);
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
                let again = name(&format!("{} again {}", self.rule.var_name(edge.var), bound.len()))?;
                conditions.push(self.same(&again, &std::mem::replace(&mut var, again.clone()), Op::Eq));
            }
            bound.push(edge.var);
            let label =
                edge.label.as_deref().map(name).transpose()?.map(|label| format!(":{label}")).unwrap_or_default();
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

    fn has_label(&self, var: Var, label: &Name) -> Written {
        Ok(match self.dialect {
            CypherDialect::Neo4j => format!("{}:{}", self.var(var)?, name(label)?),
            CypherDialect::Kuzu => {
                format!("label({}) = {}", self.var(var)?, self.constant(&Value::Text(label.as_ref().into())))
            }
        })
    }

    fn same(&self, a: &str, b: &str, how: Op) -> String {
        if self.dialect == CypherDialect::Kuzu {
            format!("id({a}) {} id({b})", op(how))
        } else {
            format!("{a} {} {b}", op(how))
        }
    }

    fn constant(&self, value: &Value) -> String {
        match value {
            Value::Text(text) => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
            Value::Date(date) => {
                format!("{}('{date}')", if self.dialect == CypherDialect::Kuzu { "timestamp" } else { "datetime" })
            }
            other => other.to_string(),
        }
    }

    fn property(&self, property: &Property) -> Written {
        Ok(format!("{}.{}", self.var(property.var)?, name(&property.key)?))
    }

    fn term(&self, term: &Term<Property>) -> Written {
        match term {
            Term::Property(property) => self.property(property),
            Term::Constant(value) => Ok(self.constant(value)),
        }
    }

    fn test(&self, test: &Test<Property>) -> Written {
        Ok(match test {
            Test::Compare(a, how, b) => format!("{} {} {}", self.term(a)?, op(*how), self.term(b)?),
            Test::Distance(distance, a, b, how, threshold) => {
                format!(
                    "{} {} {}",
                    self.distance(distance, [self.term(a)?, self.term(b)?])?,
                    op(*how),
                    distance.as_magnitude(threshold)
                )
            }
            Test::In(property, values) => format!(
                "{} IN [{}]",
                self.property(property)?,
                values.iter().map(|value| self.constant(value)).collect::<Vec<_>>().join(", ")
            ),
            Test::Is(property, None) => format!("{} IS NOT NULL", self.property(property)?),
            Test::Is(property, Some(kind)) if self.dialect == CypherDialect::Neo4j => {
                let types = match kind {
                    Kind::Number => "INTEGER | FLOAT",
                    Kind::Date => "DATE | ZONED DATETIME | LOCAL DATETIME",
                    Kind::Boolean => "BOOLEAN",
                    Kind::Text | Kind::Other => "STRING",
                };
                format!("({0} IS NOT NULL AND {0} IS :: {types})", self.property(property)?)
            }
            _ => return Err("tests the kind of a value".to_owned()),
        })
    }

    fn distance(&self, distance: &Distance, terms: [String; 2]) -> Written {
        let is_nocase = matches!(distance, Distance::EditNocase | Distance::JaccardNocase);
        let [a, b] = terms.map(|term| if is_nocase { format!("toLower({term})") } else { term });
        Ok(match (distance, self.dialect) {
            (Distance::Abs, _) => format!("abs({a} - {b})"),
            (Distance::Days, CypherDialect::Neo4j) => {
                format!("abs(duration.inSeconds({a}, {b}).milliseconds) / 1000.0")
            }
            (Distance::Days, CypherDialect::Kuzu) => format!("abs(to_epoch_ms({a}) - to_epoch_ms({b})) / 1000.0"),
            (Distance::Edit | Distance::EditNocase, CypherDialect::Neo4j) => {
                format!("apoc.text.levenshteinDistance({a}, {b})")
            }
            (Distance::Edit | Distance::EditNocase, CypherDialect::Kuzu) => format!("levenshtein({a}, {b})"),
            _ => return Err(format!("uses the distance `{}`", distance.name())),
        })
    }
}
