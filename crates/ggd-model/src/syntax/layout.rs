//! The formatter. It changes only the space between tokens and the case of keywords, so comments stay in place.

use std::ops::Range;

use super::scanner::{Role, Scanner};
use crate::{Distances, SyntaxError};

const WIDTH: usize = 100;

/// Lays a rule file out neatly, keeping its comments and the blank lines between its items.
pub fn format(text: &str, distances: &Distances) -> Result<String, SyntaxError> {
    let mut scanner = Scanner::new(text, None);
    super::document::read(&mut scanner, distances)?;
    let tokens = scanner.tokens.expect("the scanner was told to keep tokens");
    let (mut out, mut rest, mut end) = (String::new(), tokens.as_slice(), 0);
    while let Some((role, span)) = rest.first() {
        let newlines = newlines(&text[end..span.start]);
        out.push_str(match (role, newlines) {
            _ if out.is_empty() => "",
            (Role::Comment, 0) => " ",
            (_, 0 | 1) => "\n",
            _ => "\n\n",
        });
        let is_last = |(_, span): &(Role, Range<usize>)| *role == Role::Comment || &text[span.clone()] == ";";
        let (item, after) = rest.split_at(rest.iter().position(is_last).map_or(rest.len(), |last| last + 1));
        let words = words(text, item);
        out.push_str(&words.chunk_by(|_, next| !next.starts_line).map(lay_out).collect::<Vec<_>>().join("\n"));
        end = item.last().map_or(end, |(_, span)| span.end);
        rest = after;
    }
    Ok(if out.is_empty() { out } else { out + "\n" })
}

fn newlines(gap: &str) -> usize {
    gap.matches('\n').count().max(gap.matches('\r').count())
}

/// Tokens that stay together, and how readily a line breaks before them: 1 most, 0 never.
struct Word {
    text: String,
    breaks: u8,
    is_comment: bool,
    on_own_line: bool,
    /// Whether it follows an annotation, which has its line to itself.
    starts_line: bool,
}

fn words(text: &str, item: &[(Role, Range<usize>)]) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let (mut previous, mut previous_end, mut depth) = (("", Role::Plain), 0, 0_i32);
    // The tokens of the item itself, which start at its keyword.
    let mut code_tokens = 0;
    for (role, span) in item {
        let token = text[span.clone()].trim_end();
        let shown = if *role == Role::Keyword { token.to_ascii_lowercase() } else { token.to_owned() };
        let is_word = |(token, role): (&str, Role)| {
            let is_literal = ["date", "true", "false"].iter().any(|literal| token.eq_ignore_ascii_case(literal));
            role == Role::Operator || role == Role::Comment || (role == Role::Keyword && !is_literal)
        };
        let starts_item = code_tokens == 0 && depth == 0 && *role == Role::Keyword;
        let starts_line = (starts_item || *role == Role::Annotation) && !words.is_empty();
        let after_header = code_tokens == 3;
        let follows_opener =
            (matches!(previous.0, "(" | "!") || previous == ("-", Role::Plain)) && *role != Role::Comment;
        let spaced = is_word(previous) || is_word((token, *role)) || after_header || starts_line;
        let spaced =
            (spaced || previous.0 == "," || previous.1 == Role::Separator || *role == Role::Opening) && !follows_opener;
        let closes = matches!(token, ";" | "," | ")" | "]") && previous.1 != Role::Comment;
        let deeper = 2 * u8::try_from(depth).unwrap_or(u8::MAX).min(100);
        let breaks = match (shown.as_str(), role) {
            ("where", Role::Keyword) | ("=>", Role::Operator) => 1 + deeper,
            _ if after_header => 1,
            ("and" | "or", Role::Keyword) | ("&&" | "||", Role::Operator) => 2 + deeper,
            ("return", Role::Keyword) => 1 + deeper,
            ("+" | "-", Role::Operator) => 3 + deeper,
            _ if previous.0 == "," => 2 + deeper,
            _ => 0,
        };
        match words.last_mut() {
            Some(last) if !spaced || closes => last.text.push_str(&shown),
            _ => words.push(Word {
                text: shown,
                breaks,
                is_comment: *role == Role::Comment,
                on_own_line: *role == Role::Comment
                    && !words.is_empty()
                    && newlines(&text[previous_end..span.start]) > 0,
                starts_line,
            }),
        }
        depth += i32::from(matches!(token, "(" | "[" | "{")) - i32::from(matches!(token, ")" | "]" | "}"));
        code_tokens += usize::from(*role != Role::Comment && (code_tokens > 0 || starts_item));
        (previous, previous_end) = ((token, *role), span.end);
    }
    words
}

fn width(words: &[Word]) -> usize {
    words.iter().filter(|word| !word.is_comment).map(|word| word.text.chars().count() + 1).sum()
}

fn lay_out(words: &[Word]) -> String {
    let fits = width(words) <= WIDTH + 1 && words.iter().all(|word| !word.is_comment);
    let (mut out, mut column) = (String::new(), 0);
    for (position, word) in words.iter().enumerate() {
        let rest = &words[position + 1..];
        let run = rest.iter().take_while(|next| next.breaks == 0 || next.breaks > word.breaks).count();
        let overflows = word.breaks > 0 && column + width(&words[position..=position + run]) > WIDTH;
        let forced = word.on_own_line || (position > 0 && words[position - 1].is_comment);
        if position > 0 && (forced || (!fits && !word.is_comment && (word.breaks == 1 || overflows))) {
            column = if word.breaks == 1 || word.is_comment { 2 } else { 4 };
            out.push('\n');
            out.push_str(&" ".repeat(column));
        } else if position > 0 {
            out.push(' ');
            column += 1;
        }
        out.push_str(&word.text);
        column += word.text.chars().count();
    }
    out
}
