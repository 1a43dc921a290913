//! Cuts a script into statements, and those into tokens.

use ggd_model::SyntaxError;

use crate::error::excerpt;
use crate::rules::imported::Parsed;

/// A word, a name in backticks, a string or one other character, as it is spelt.
#[derive(Clone, Copy)]
struct Token<'t> {
    spelling: &'t str,
    start: usize,
}

impl Token<'_> {
    fn end(&self) -> usize {
        self.start + self.spelling.len()
    }
}

fn is_in_word(c: char) -> bool {
    let is_combining_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || c == '_' || is_combining_accent
}

pub(super) struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    /// The next statement that is not empty, without its semicolon.
    pub(super) fn statement(&mut self) -> Parsed<Option<Tokens<'t>>> {
        let mut statement = Tokens { text: self.text, all: Vec::new(), next: 0 };
        let mut open_braces = 0_usize;
        while let Some(token) = self.token()? {
            if let Some(last) = statement.all.last()
                && open_braces == 0
                && statement.ends_with_its_line()
                && self.text[last.end()..token.start].contains(['\n', '\r'])
            {
                self.at = token.start;
                break;
            }
            match token.spelling {
                ";" if statement.all.is_empty() => continue,
                ";" => break,
                "{" => open_braces += 1,
                "}" => open_braces = open_braces.saturating_sub(1),
                _ => {}
            }
            statement.all.push(token);
        }
        Ok((!statement.all.is_empty()).then_some(statement))
    }

    /// At most `count` tokens of a text that need not be Cypher.
    pub(super) fn opening(mut self, count: usize) -> Tokens<'t> {
        let text = self.text;
        Tokens { text, all: std::iter::from_fn(|| self.token().ok().flatten()).take(count).collect(), next: 0 }
    }

    fn token(&mut self) -> Parsed<Option<Token<'t>>> {
        self.skip_space_and_comments()?;
        let start = self.at;
        let rest = &self.text[self.at..];
        let length = match rest.chars().next() {
            None => return Ok(None),
            Some('`') => backticked_length(rest).ok_or_else(|| self.unclosed("name"))?,
            Some(quote @ ('"' | '\'')) => string_length(rest, quote).ok_or_else(|| self.unclosed("string"))?,
            Some(first) if is_in_word(first) => rest.find(|c| !is_in_word(c) && c != '$').unwrap_or(rest.len()),
            Some(symbol) => symbol.len_utf8(),
        };
        self.at += length;
        Ok(Some(Token { spelling: &rest[..length], start }))
    }

    fn skip_space_and_comments(&mut self) -> Parsed<()> {
        loop {
            // Files that were joined have byte-order marks inside.
            let rest = self.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            self.at += if rest.starts_with("//") {
                rest.find(['\n', '\r']).unwrap_or(rest.len())
            } else if let Some(inside) = rest.strip_prefix("/*") {
                inside.find("*/").ok_or_else(|| self.unclosed("comment"))? + "/**/".len()
            } else {
                return Ok(());
            };
        }
    }

    fn unclosed(&self, what: &str) -> SyntaxError {
        SyntaxError::new("syntax", format!("this {what} is never closed"), self.text, self.at..self.at + 1)
    }
}

/// Two backticks in a row stand for one.
fn backticked_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while let Some(inside) = text[length..].strip_prefix('`') {
        length += inside.find('`')? + 2;
    }
    Some(length)
}

fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\\') => _ = chars.next(),
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// Cypher reads `\uXXXX` as a UTF-16 unit even between backticks.
fn unescaped(name: &str) -> Option<String> {
    let mut parts = name.split("\\u");
    let mut units: Vec<u16> = parts.next()?.encode_utf16().collect();
    for part in parts {
        let (digits, rest) = part.split_at_checked(4)?;
        units.push(u16::from_str_radix(digits, 16).ok()?);
        units.extend(rest.encode_utf16());
    }
    String::from_utf16(&units).ok()
}

/// One statement, read from left to right. A phrase is tokens with spaces between them, and matches in any case.
pub(super) struct Tokens<'t> {
    text: &'t str,
    all: Vec<Token<'t>>,
    next: usize,
}

impl Tokens<'_> {
    /// The shells' own commands need no semicolon.
    fn ends_with_its_line(&self) -> bool {
        self.is_at_any(":,BEGIN,COMMIT,SCHEMA AWAIT") && !self.is_at(": auto")
    }

    /// Where the next token starts, or the last one ends.
    pub(super) fn offset(&self) -> usize {
        self.all.get(self.next).map_or_else(|| self.all.last().map_or(0, Token::end), |token| token.start)
    }

    pub(super) fn is_done(&self) -> bool {
        self.next == self.all.len()
    }

    pub(super) fn is_at(&self, phrase: &str) -> bool {
        self.is_ahead(0, phrase)
    }

    /// The phrases have commas between them.
    pub(super) fn is_at_any(&self, phrases: &str) -> bool {
        phrases.split(',').any(|phrase| self.is_at(phrase))
    }

    /// Whether the phrase comes after `distance` more tokens.
    pub(super) fn is_ahead(&self, distance: usize, phrase: &str) -> bool {
        let mut ahead = self.all[self.next..].iter().skip(distance);
        phrase.split(' ').all(|word| ahead.next().is_some_and(|token| token.spelling.eq_ignore_ascii_case(word)))
    }

    pub(super) fn take(&mut self, phrase: &str) -> bool {
        let found = self.is_at(phrase);
        self.next += if found { phrase.split(' ').count() } else { 0 };
        found
    }

    pub(super) fn expect(&mut self, phrase: &str) -> Parsed<()> {
        if self.take(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }

    /// Moves to the first place where one of the phrases starts, or to the end if there is none.
    pub(super) fn seek(&mut self, phrases: &[&str]) {
        while !self.is_done() && !phrases.iter().any(|phrase| self.is_at(phrase)) {
            self.next += 1;
        }
    }

    /// Passes over brackets and all that they hold, if they come next.
    pub(super) fn skip_group(&mut self, open: &str, close: &str) -> Parsed<bool> {
        let found = self.take(open);
        let mut depth = usize::from(found);
        while depth > 0 {
            self.seek(&[open, close]);
            depth = if self.take(open) { depth + 1 } else { self.expect(close).map(|()| depth - 1)? };
        }
        Ok(found)
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<String> {
        let name = match self.all.get(self.next).map(|token| token.spelling) {
            Some("``") => return Err(self.fault("syntax", "a name cannot be empty")),
            Some("$") => return Err(self.fault("inexpressible", format!("{what} cannot be a parameter here"))),
            Some(quoted) if quoted.starts_with('`') => unescaped(&quoted[1..quoted.len() - 1].replace("``", "`"))
                .ok_or_else(|| self.fault("syntax", "this name has a `\\u` that stands for no character"))?,
            Some(word) if word.starts_with(is_in_word) => word.to_owned(),
            _ => return Err(self.expected(what)),
        };
        self.next += 1;
        Ok(name)
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let found = self.all.get(self.next).map_or("the end of the statement".into(), |token| excerpt(token.spelling));
        self.fault("syntax", format!("expected {what}, found {found}"))
    }

    /// A fault in the next token.
    pub(super) fn fault(&self, code: &'static str, message: impl Into<String>) -> SyntaxError {
        let end = self.all.get(self.next).map_or(self.offset(), Token::end);
        SyntaxError::new(code, message, self.text, self.offset()..end)
    }

    /// A fault in all that has been read of the statement.
    pub(super) fn statement_fault(&self, code: &'static str, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(code, message, self.text, self.all[0].start..self.all[self.next.saturating_sub(1)].end())
    }
}
