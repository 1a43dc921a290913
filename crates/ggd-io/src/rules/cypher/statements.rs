//! The grammar of the statements about constraints, from Neo4j 3 on and in Memgraph.

use ggd_model::Sort;
use rustc_hash::FxHashSet;

use super::constraint::{Constraint, Demand};
use super::passed_over;
use super::tokens::{Scanner, Tokens};
use super::types::Types;
use crate::rules::imported::Parsed;

pub(super) enum Statement {
    Create(Creation),
    DropNamed(String),
    DropDescribed(Constraint),
    DropAll,
    /// What exports put around their statements.
    Wrapper,
    /// One that constrains nothing, such as an index or a query.
    Unrelated,
}

pub(super) struct Creation {
    pub(super) name: Option<String>,
    pub(super) if_not_exists: bool,
    pub(super) constraint: Constraint,
}

/// Whether a text starts as a schema or an export does, and as no other notation can.
pub(in crate::rules) fn starts_script(text: &str) -> bool {
    let mut tokens = Scanner::new(text).opening(5);
    if tokens.take("CREATE") || tokens.take("DROP") {
        return tokens.is_at("CONSTRAINT") || (0..2).any(|distance| tokens.is_ahead(distance, "INDEX"));
    }
    tokens.is_at_any(": begin,: use,: param,BEGIN ;,BEGIN CREATE,CALL db .,CYPHER 5,CYPHER 25")
}

pub(super) fn read(tokens: &mut Tokens<'_>) -> Parsed<Statement> {
    if tokens.take("CYPHER") {
        tokens.name("a version")?;
    }
    if tokens.take("USE") {
        tokens.name("a database")?;
        while tokens.take(".") {
            tokens.name("a database")?;
        }
    }
    let statement = if tokens.take("CREATE CONSTRAINT") {
        let name = if tokens.is_at_any("FOR (,ON (,IF NOT") { None } else { Some(tokens.name("a name")?) };
        let if_not_exists = tokens.take("IF NOT EXISTS");
        let constraint = constraint(tokens)?;
        if tokens.take("OPTIONS") && !tokens.skip_group("{", "}")? {
            tokens.expect("$").map_err(|_| tokens.expected("`{`"))?;
            tokens.name("a parameter")?;
        }
        Statement::Create(Creation { name, if_not_exists, constraint })
    } else if tokens.take("DROP ALL CONSTRAINTS") {
        Statement::DropAll
    } else if !tokens.take("DROP CONSTRAINT") {
        let is_wrapper = passed_over::is_wrapper(tokens);
        passed_over::check(tokens)?;
        return Ok(if is_wrapper { Statement::Wrapper } else { Statement::Unrelated });
    } else if tokens.is_at("ON (") {
        Statement::DropDescribed(constraint(tokens)?)
    } else {
        let name = tokens.name("a name")?;
        tokens.take("IF EXISTS");
        Statement::DropNamed(name)
    };
    if tokens.is_done() { Ok(statement) } else { Err(tokens.expected("`;`")) }
}

fn constraint(tokens: &mut Tokens<'_>) -> Parsed<Constraint> {
    if !tokens.take("FOR") && !tokens.take("ON") {
        return Err(tokens.expected("`FOR` or `ON`"));
    }
    let (sort, var, label) = element(tokens)?;
    if !tokens.take("REQUIRE") && !tokens.take("ASSERT") {
        return Err(tokens.expected("`REQUIRE` or `ASSERT`"));
    }
    let is_exists = !tokens.is_ahead(1, ".") && tokens.take("EXISTS");
    let keys = keys(tokens, &var)?;
    let demand = if is_exists { Demand::Present } else { demand(tokens, sort)? };
    if keys.len() > 1 && !matches!(demand, Demand::Unique | Demand::Key) {
        return Err(tokens
            .statement_fault("syntax", "only a uniqueness or key constraint can have several properties")
            .help("write one constraint for each"));
    }
    Ok(Constraint { sort, label, keys, demand })
}

/// `(n:Label)` or `()-[r:TYPE]-()`, whose arrowheads mean nothing.
fn element(tokens: &mut Tokens<'_>) -> Parsed<(Sort, String, String)> {
    let expect_all = |tokens: &mut Tokens<'_>, symbols: &str| {
        let expected = symbols.split(' ').try_for_each(|symbol| tokens.expect(symbol));
        expected.map_err(|error| error.help("a constraint is for `(n:Label)` or `()-[r:TYPE]-()`, with one label"))
    };
    expect_all(tokens, "(")?;
    let sort = if tokens.take(")") { Sort::Edge } else { Sort::Node };
    if sort == Sort::Edge {
        tokens.take("<");
        expect_all(tokens, "- [")?;
    }
    let var = tokens.name("a variable")?;
    expect_all(tokens, ":")?;
    let label = tokens.name("a label")?;
    if sort == Sort::Edge {
        expect_all(tokens, "] -")?;
        tokens.take(">");
        expect_all(tokens, "(")?;
    }
    expect_all(tokens, ")")?;
    Ok((sort, var, label))
}

/// Memgraph lists several without parentheses.
fn keys(tokens: &mut Tokens<'_>, var: &str) -> Parsed<Vec<String>> {
    let is_enclosed = tokens.take("(");
    let mut keys = Vec::new();
    let mut seen = FxHashSet::default();
    while keys.is_empty() || tokens.take(",") {
        let owner = tokens.name(&format!("a property of `{var}`"))?;
        if owner != var {
            let message = format!("the variable `{owner}` is not bound: the pattern has `{var}`");
            return Err(tokens.statement_fault("unbound-variable", message));
        }
        tokens.expect(".")?;
        let key = tokens.name("a property's name")?;
        if !seen.insert(key.clone()) {
            return Err(tokens.statement_fault("syntax", format!("the property `{key}` is listed twice")));
        }
        keys.push(key);
    }
    if is_enclosed {
        tokens.expect(")")?;
    }
    Ok(keys)
}

fn demand(tokens: &mut Tokens<'_>, sort: Sort) -> Parsed<Demand> {
    if tokens.take("IS : :") || tokens.take(": :") || tokens.take("IS TYPED") {
        return Types::read(tokens).map(Demand::Typed);
    } else if tokens.take("IS NOT NULL") {
        return Ok(Demand::Present);
    } else if !tokens.take("IS") {
        return Err(tokens.expected("`IS` or `::`"));
    }
    let sort_word = if sort == Sort::Node { "NODE" } else { "RELATIONSHIP" };
    let is_sort_stated = tokens.take(sort_word) || (sort == Sort::Edge && tokens.take("REL"));
    if tokens.take("UNIQUE") {
        Ok(Demand::Unique)
    } else if tokens.take("KEY") {
        Ok(Demand::Key)
    } else if is_sort_stated {
        Err(tokens.expected("`UNIQUE` or `KEY`"))
    } else {
        Err(tokens.expected(&format!("`UNIQUE`, `{sort_word} KEY`, `NOT NULL` or `::`")))
    }
}
