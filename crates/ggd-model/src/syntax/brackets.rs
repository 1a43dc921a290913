//! Looks ahead over a pair of parentheses, to tell what stands in them.

use super::scanner::{after_space, word};
use crate::arithmetic::Function;

/// What a pair of parentheses holds, and what follows it.
struct Group<'t> {
    /// Whether a comma stands in it, outside all other brackets.
    has_comma: bool,
    after: &'t str,
}

/// The group at the start of a text, unless there is none or it is never closed.
fn group(text: &str) -> Option<Group<'_>> {
    let mut rest = text.strip_prefix('(')?;
    let mut depth = 1_usize;
    let mut has_comma = false;
    while depth > 0 {
        let mut chars = after_space(rest).chars();
        match chars.next()? {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ',' => has_comma |= depth == 1,
            ';' => return None,
            quote @ ('"' | '\'' | '`') => loop {
                match chars.next()? {
                    '\\' if quote == '"' => drop(chars.next()),
                    closing if closing == quote => break,
                    _ => {}
                }
            },
            _ => {}
        }
        rest = chars.as_str();
    }
    Some(Group { has_comma, after: after_space(rest) })
}

/// Whether a text starts with the two places of a distance.
pub(super) fn has_two_places(text: &str) -> bool {
    group(text).is_some_and(|group| group.has_comma)
}

/// Whether a text starts with a sum in parentheses. What follows tells that from a formula.
pub(super) fn is_sum(text: &str) -> bool {
    const TESTS: [&str; 9] = ["is", "in", "not", "between", "starts", "ends", "contains", "like", "ilike"];
    let Some(Group { after, .. }) = group(text) else { return false };
    let is_next = |keyword: &str| word(after).eq_ignore_ascii_case(keyword);
    (after.starts_with(['+', '-', '*', '/', '%', '=', '!', '<', '>']) && !after.starts_with("=>"))
        || TESTS.into_iter().any(is_next)
        || unit(after).is_some()
}

/// The unit at the start of a text, in the plural or the singular.
pub(super) fn unit(text: &str) -> Option<Function> {
    let spells =
        |name: &str| [name, name.trim_end_matches('s')].iter().any(|form| form.eq_ignore_ascii_case(word(text)));
    Function::UNITS.into_iter().find(|unit| spells(unit.name()))
}
