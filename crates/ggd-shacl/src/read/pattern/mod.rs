//! The regular expressions of XPath 3.1, and language ranges, as patterns that match a whole text.

mod classes;
mod parse;
#[cfg(test)]
mod tests;
mod tree;

use ggd_model::{TextForm, TextPattern};

use self::parse::Flags;
use super::Flaw;

fn compiled(expression: &str) -> Result<TextPattern, Flaw> {
    TextPattern::new(TextForm::Regex(expression.into())).map_err(|error| format!("is left out, since {error}"))
}

/// The texts in which `fn:matches` finds a match.
pub(super) fn anywhere(pattern: &str, flags: &str) -> Result<TextPattern, Flaw> {
    let flags = Flags::read(flags)?;
    compiled(&parse::parse(pattern, flags)?.anywhere(flags.has_lines))
}

/// The tags, in lower case, that match one of some basic language ranges.
pub(super) fn languages(ranges: &[String]) -> Result<TextPattern, Flaw> {
    let range = |range: &String| match &**range {
        "*" => ".+".to_owned(),
        _ => regex_syntax::escape(&range.to_lowercase()) + "(-.*)?",
    };
    compiled(&ranges.iter().map(range).collect::<Vec<_>>().join("|"))
}
