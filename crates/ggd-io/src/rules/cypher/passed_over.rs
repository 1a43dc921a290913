//! Makes sure that passing over a statement loses no constraint.

use super::tokens::Tokens;
use crate::rules::imported::Parsed;

/// How the statements start that are passed over. Listing them makes a misspelt one an error.
const OPENINGS: &str = "ALTER,ANALYZE,CALL,CREATE,DENY,DROP,EXPLAIN,FOREACH,FREE,GRANT,INSERT,LOAD,MATCH,MERGE,\
    OPTIONAL,PROFILE,RENAME,RETURN,REVOKE,SET,SHOW,START,STOP,STORAGE,UNWIND,USING,WITH,\
    : auto,: clear,: config,: connect,: disconnect,: exit,: param,: params,: schema,: use";

const DROPPED: &str =
    "ALIAS,ALL,COMPOSITE,DATABASE,EDGE,GLOBAL,INDEX,POINT,ROLE,SERVER,STREAM,TEXT,TRIGGER,USER,VECTOR";

/// These change the constraints in ways that are not followed.
const UNFOLLOWED_OPENINGS: &str = ": source,: rollback,ROLLBACK,ALTER CURRENT GRAPH TYPE";
const UNFOLLOWED_CALLS: [&str; 6] = [
    "schema . assert (",
    "cypher . runSchema (",
    "cypher . runSchemaFile (",
    "cypher . runSchemaFiles (",
    "db . createUniquePropertyConstraint (",
    "db . createNodeKey (",
];

pub(super) fn is_wrapper(tokens: &Tokens<'_>) -> bool {
    tokens.is_at_any(": begin,: commit,BEGIN,COMMIT,SCHEMA AWAIT,CALL db . awaitIndexes,CALL db . awaitIndex")
}

pub(super) fn check(tokens: &mut Tokens<'_>) -> Parsed<()> {
    let unfollowed = |tokens: &Tokens<'_>| {
        tokens
            .fault("inexpressible", "this statement may change the constraints, in a way that is not read")
            .help("`SHOW CONSTRAINTS YIELD createStatement` lists the statements for those in force")
    };
    if tokens.is_at_any(UNFOLLOWED_OPENINGS) {
        return Err(unfollowed(tokens));
    } else if !is_wrapper(tokens) && !tokens.is_at_any(OPENINGS) {
        return Err(tokens.expected("a statement such as `CREATE CONSTRAINT`"));
    } else if tokens.take("DROP") && !tokens.is_at_any(DROPPED) {
        return Err(tokens.expected("what to drop, such as `CONSTRAINT` or `INDEX`"));
    }
    let mut signs = [&UNFOLLOWED_CALLS[..], &[") REQUIRE", ") ASSERT"]].concat();
    // Privileges have these names too.
    if !tokens.is_at_any("GRANT,DENY,REVOKE") {
        signs.extend(["CREATE CONSTRAINT", "DROP CONSTRAINT"]);
    }
    tokens.seek(&signs);
    if tokens.is_done() {
        Ok(())
    } else if tokens.is_at_any("CREATE,DROP") {
        Err(tokens.expected("`;`"))
    } else if tokens.is_at(")") {
        Err(tokens.statement_fault("syntax", "this constraint does not start with `CREATE CONSTRAINT`"))
    } else {
        Err(unfollowed(tokens))
    }
}
