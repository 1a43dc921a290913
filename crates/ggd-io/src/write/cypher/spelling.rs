//! Names, operators and texts as Cypher spells them.

use ggd_model::Op;

/// Some Cypher, or what keeps it from being written.
pub(super) type Written = Result<String, String>;

pub(super) fn name(name: &str) -> Written {
    // Neo4j reads `\u0060` as a backtick even inside backticks.
    if name.is_empty() || name.contains("\\u") || name.contains(char::is_control) {
        return Err(format!("has the name {name:?}"));
    }
    Ok(format!("`{}`", name.replace('`', "``")))
}

pub(super) fn op(op: Op) -> String {
    if op == Op::Ne { "<>".to_owned() } else { op.to_string() }
}

pub(super) fn text(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}
