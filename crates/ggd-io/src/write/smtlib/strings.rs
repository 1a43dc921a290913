//! Texts in SMT-LIB's theory of strings.
//!
//! Its characters end at U+2FFFF, and include the surrogates. So the last one stands for all that follow it, and the
//! surrogates go with the character before them.

use ggd_model::TextForm;
use regex_syntax::hir::{Hir, HirKind, Look};

use super::spelling::Encoded;
use crate::write::regex::{literal_text, parsed, ranges};

const LAST: u32 = 0x2FFFF;

fn beyond_alphabet() -> String {
    "tells apart characters from U+2FFFF on".to_owned()
}

pub(super) fn check_alphabet(text: &str) -> Result<(), String> {
    if text.chars().all(|c| u32::from(c) < LAST) { Ok(()) } else { Err(beyond_alphabet()) }
}

/// A text that has passed [`check_alphabet`].
pub(super) fn literal(text: &str) -> String {
    let character = |c: char| if c.is_ascii_alphanumeric() { c.to_string() } else { c.escape_unicode().to_string() };
    format!("\"{}\"", text.chars().map(character).collect::<String>())
}

fn checked(text: &str) -> Encoded {
    check_alphabet(text).map(|()| literal(text))
}

/// Whether a string has a form.
pub(super) fn fits(text: &str, form: &TextForm) -> Encoded {
    Ok(match form {
        TextForm::StartsWith(start) => format!("(str.prefixof {} {text})", checked(start)?),
        TextForm::EndsWith(end) => format!("(str.suffixof {} {text})", checked(end)?),
        TextForm::Contains(part) => format!("(str.contains {text} {})", checked(part)?),
        TextForm::Regex(expression) => format!("(str.in_re {text} {})", language(&parsed(expression), [true; 2])?),
        _ => return Err("has a pattern of text that is not known to this writer".to_owned()),
    })
}

fn range([first, last]: [char; 2]) -> Encoded {
    let last = match last {
        '\u{D7FF}' => 0xDFFF,
        char::MAX => LAST,
        _ => u32::from(last),
    };
    if u32::from(first).max(last) > LAST {
        return Err(beyond_alphabet());
    }
    Ok(format!("(re.range \"{}\" \"\\u{{{last:x}}}\")", first.escape_unicode()))
}

fn union(options: impl Iterator<Item = Encoded>) -> Encoded {
    let options = options.collect::<Result<Vec<_>, _>>()?;
    Ok(if options.is_empty() { "re.none".to_owned() } else { format!("(re.union re.none {})", options.join(" ")) })
}

/// `at_ends` says whether the expression starts where the text does, and ends there. An anchor there says nothing.
fn language(expression: &Hir, at_ends: [bool; 2]) -> Encoded {
    Ok(match (expression.kind(), at_ends) {
        (HirKind::Empty, _) | (HirKind::Look(Look::Start), [true, _]) | (HirKind::Look(Look::End), [_, true]) => {
            "(str.to_re \"\")".to_owned()
        }
        (HirKind::Look(_), _) => return Err("has a boundary or an anchor within a regular expression".to_owned()),
        (HirKind::Literal(text), _) => format!("(str.to_re {})", checked(literal_text(&text.0))?),
        (HirKind::Class(class), _) => union(ranges(class).into_iter().map(range))?,
        (HirKind::Repetition(repetition), _) => {
            let inner = language(&repetition.sub, [false; 2])?;
            let least = repetition.min;
            match (least, repetition.max) {
                (_, Some(most)) => format!("((_ re.loop {least} {most}) {inner})"),
                (0, None) => format!("(re.* {inner})"),
                (_, None) => format!("((_ re.loop {least} {least}) (re.+ {inner}))"),
            }
        }
        (HirKind::Capture(group), _) => language(&group.sub, at_ends)?,
        (HirKind::Concat(parts), [starts, ends]) => {
            let part = |(at, part)| language(part, [starts && at == 0, ends && at + 1 == parts.len()]);
            format!("(re.++ {})", parts.iter().enumerate().map(part).collect::<Result<Vec<_>, _>>()?.join(" "))
        }
        (HirKind::Alternation(options), _) => union(options.iter().map(|option| language(option, at_ends)))?,
    })
}
