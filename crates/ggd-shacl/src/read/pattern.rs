//! The regular expressions of XPath, and language ranges, as patterns that match a whole text.

use std::iter::Peekable;
use std::str::Chars;

use ggd_model::{TextForm, TextPattern};

use super::Flaw;

/// The characters that start an XML name, and those that may follow.
const NAME_START: &str = r"\p{L}_:";
const NAME_REST: &str = r"\p{L}\p{Nd}\p{M}_:.\-\xB7";
const BLOCKS: [(&str, &str); 2] = [("IsBasicLatin", r"\x00-\x7F"), ("IsLatin-1Supplement", r"\x80-\xFF")];

fn compiled(expression: &str) -> Result<TextPattern, Flaw> {
    TextPattern::new(TextForm::Regex(expression.into())).map_err(|error| format!("is left out, since {error}"))
}

/// The texts in which `sh:pattern` finds a match.
pub(super) fn anywhere(pattern: &str, flags: &str) -> Result<TextPattern, Flaw> {
    if let Some(unknown) = flags.chars().find(|flag| !"ismxq".contains(*flag)) {
        return Err(format!("has the unknown flag `{unknown}`"));
    }
    let inner =
        if flags.contains('q') { regex_syntax::escape(pattern) } else { translated(pattern, flags.contains('x')) };
    // On its own first, since the parentheses around it would pair with stray ones.
    if regex_syntax::parse(&inner).is_err() {
        return compiled(&inner);
    }
    let flags: String = "ism".chars().filter(|flag| flags.contains(*flag)).collect();
    compiled(&format!("(?s:.*)(?{flags}:{inner})(?s:.*)"))
}

/// The tags, in lower case, that match one of some basic language ranges.
pub(super) fn languages(ranges: &[String]) -> Result<TextPattern, Flaw> {
    let range = |range: &String| match &**range {
        "*" => ".+".to_owned(),
        _ => regex_syntax::escape(&range.to_lowercase()) + "(-.*)?",
    };
    compiled(&ranges.iter().map(range).collect::<Vec<_>>().join("|"))
}

fn translated(pattern: &str, ignores_space: bool) -> String {
    let (mut out, mut rest, mut classes) = (String::new(), pattern.chars().peekable(), 0_usize);
    while let Some(c) = rest.next() {
        match c {
            '\\' => out += &escape(&mut rest),
            ' ' | '\t' | '\n' | '\r' if ignores_space && classes == 0 => {}
            '-' if classes > 0 && rest.next_if_eq(&'[').is_some() => (out, classes) = (out + "--[", classes + 1),
            // These have a meaning within a class only to the `regex` crate.
            '[' | '&' | '~' if classes > 0 => out.extend(['\\', c]),
            '-' if classes > 0 && out.ends_with('-') && !out.ends_with(r"\-") => out += r"\-",
            // Other engines take `[\w-.]` to hold a hyphen.
            '-' if classes > 0 && (ends_in_class(&out) || ends_in_class(&String::from_iter(rest.clone().take(2)))) => {
                out += r"\-"
            }
            '[' => (out, classes) = (out + "[", 1),
            ']' if classes > 0 => (out, classes) = (out + "]", classes - 1),
            _ => out.push(c),
        }
    }
    out
}

fn ends_in_class(text: &str) -> bool {
    text.strip_suffix(['w', 'W', 'd', 'D', 's', 'S']).is_some_and(|rest| rest.ends_with('\\'))
}

/// What follows a backslash.
fn escape(rest: &mut Peekable<Chars<'_>>) -> String {
    let class = |members: &str, c: char| format!("[{}{members}]", if c.is_uppercase() { "^" } else { "" });
    match rest.next() {
        Some(c @ ('i' | 'I')) => class(NAME_START, c),
        Some(c @ ('c' | 'C')) => class(NAME_REST, c),
        Some(c @ ('<' | '>')) => c.into(),
        Some(c @ ('p' | 'P')) if rest.next_if_eq(&'{').is_some() => {
            let name: String = rest.take_while(|own| *own != '}').collect();
            let block = BLOCKS.iter().find(|(own, _)| *own == name);
            block.map_or_else(|| format!(r"\{c}{{{name}}}"), |(_, members)| class(members, c))
        }
        other => std::iter::once('\\').chain(other).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_mean_in_xpath() {
        for (pattern, flags, inside, outside) in [
            ("b+", "", "a\nbc", "ac"),
            ("^a|b$", "", "xb", "xab\n"),
            ("^b$", "mi", "a\nB", "ab"),
            ("^a.b$", "s", "a\nb", "ab"),
            ("^a b[ ]$", "x", "ab ", "a b "),
            ("a.b", "q", "a.b", "axb"),
            ("^[a-z-[aeiou]]$", "", "b", "e"),
            ("^[a&&b[~~]$", "", "&", "c"),
            (r"^[\w-\.][.-\d]$", "", "--", ",-"),
            ("^[+--]$", "", ",", "."),
            (r"^\i\c*$", "", "a-1", "1a"),
            (r"^\<\p{IsBasicLatin}\P{Lu}\/$", "", "<aé/", "<éa/"),
        ] {
            let compiled = anywhere(pattern, flags).unwrap();
            assert!(compiled.matches(inside) && !compiled.matches(outside), "{pattern}");
        }
        for (pattern, flags) in [("a)(b", ""), ("(?=a)", ""), (r"(a)\1", ""), ("a", "z"), ("a\\", "")] {
            assert!(anywhere(pattern, flags).is_err(), "{pattern}");
        }
    }
}
