//! Tokens. Keywords are not reserved and `<` may open an IRI, so the parser asks for what it expects.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::{Name, Number, NumberError, SyntaxError, limits};

pub(super) type Parsed<T> = Result<T, SyntaxError>;

/// What the formatter needs to know about a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Keyword,
    Operator,
    Comment,
    Plain,
}

pub(super) struct Scanner<'t> {
    pub(super) text: &'t str,
    /// The start of the next token.
    pub(super) at: usize,
    /// The end of the last token.
    pub(super) end: usize,
    /// Every token read, when the text is being formatted.
    pub(super) tokens: Option<Vec<(Role, Range<usize>)>>,
    names: FxHashSet<Name>,
}

fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

pub(super) fn continues_name(c: char) -> bool {
    c == '_' || c.is_alphanumeric() || (!c.is_ascii() && unicode_ident::is_xid_continue(c))
}

/// The unquoted name at the start of `text`, which may be empty.
pub(super) fn word(text: &str) -> &str {
    if text.starts_with(starts_name) { &text[..text.find(|c| !continues_name(c)).unwrap_or(text.len())] } else { "" }
}

/// The number at the start of `text`, which may be empty.
pub(super) fn numeral(text: &str) -> &str {
    let bytes = text.as_bytes();
    let digits_from = |start: usize| {
        let count = bytes.iter().skip(start).take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let Some(mut end) = digits_from(usize::from(text.starts_with('-'))) else { return "" };
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1).unwrap_or(end);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        end = digits_from(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'-' | b'+')))).unwrap_or(end);
    }
    &text[..end]
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str, keep_tokens: bool) -> Self {
        let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let mut scanner = Self { text, at, end: at, tokens: keep_tokens.then(Vec::new), names: FxHashSet::default() };
        scanner.skip_space();
        scanner
    }

    pub(super) fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn skip_space(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if !self.rest().starts_with("//") {
                return;
            }
            let end = self.rest().find(['\n', '\r']).map_or(self.text.len(), |length| self.at + length);
            if let Some(tokens) = &mut self.tokens {
                tokens.push((Role::Comment, self.at..end));
            }
            self.at = end;
        }
    }

    pub(super) fn advance(&mut self, length: usize, role: Role) {
        self.end = self.at + length;
        if let Some(tokens) = &mut self.tokens {
            tokens.push((role, self.at..self.end));
        }
        self.at = self.end;
        self.skip_space();
    }

    /// What follows the next `length` bytes and the space and comments after them.
    pub(super) fn after(&self, length: usize) -> &'t str {
        let mut rest = self.rest()[length..].trim_start();
        while rest.starts_with("//") {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        rest
    }

    pub(super) fn sees(&self, symbol: &str) -> bool {
        self.rest().starts_with(symbol)
    }

    pub(super) fn sees_name(&self) -> bool {
        self.rest().starts_with(|c| c == '`' || starts_name(c))
    }

    pub(super) fn sees_keyword(&self, keyword: &str) -> bool {
        word(self.rest()).eq_ignore_ascii_case(keyword)
    }

    pub(super) fn take_as(&mut self, symbol: &str, role: Role) -> bool {
        let found = if role == Role::Keyword { self.sees_keyword(symbol) } else { self.sees(symbol) };
        if found {
            self.advance(symbol.len(), role);
        }
        found
    }

    pub(super) fn take(&mut self, symbol: &str) -> bool {
        self.take_as(symbol, Role::Plain)
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        self.take_as(keyword, Role::Keyword)
    }

    pub(super) fn need(&mut self, symbol: &str) -> Parsed<()> {
        let role = if matches!(symbol, "=>" | "->" | "=") { Role::Operator } else { Role::Plain };
        if self.take_as(symbol, role) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// One or more items, separated by commas.
    pub(super) fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn error(&self, code: &'static str, message: impl Into<String>, span: Range<usize>) -> SyntaxError {
        SyntaxError::new(code, message, self.text, span)
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let Some(next) = self.rest().chars().next() else {
            return self.error("syntax", format!("expected {what}, but the text ends"), self.end..self.end);
        };
        let found: String = if starts_name(next) { word(self.rest()).chars().take(40).collect() } else { next.into() };
        let shown: String = found.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
        let error = self.error("syntax", format!("expected {what}, found `{shown}`"), self.at..self.at + found.len());
        match next {
            '\'' | '“' | '”' | '‘' | '’' => error.help("texts go in straight double quotes"),
            '#' => error.help("comments start with `//`"),
            _ if found.eq_ignore_ascii_case("or") => error.help("write one rule for each case, or use `in [..]`"),
            _ => error,
        }
    }

    pub(super) fn intern(&mut self, name: &str) -> Name {
        if let Some(known) = self.names.get(name) {
            return known.clone();
        }
        let name = Name::from(name);
        self.names.insert(name.clone());
        name
    }

    fn check_length(&self, length: usize) -> Parsed<()> {
        if length > limits::FIELD_BYTES {
            let message = format!("a name or text may have at most {} bytes", limits::FIELD_BYTES);
            return Err(self.error("limit", message, self.at..self.at + 1));
        }
        Ok(())
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Name> {
        let rest = self.rest();
        let (name, length) = if rest.starts_with('`') {
            // A doubled backtick stands for one.
            let mut end = 0;
            while rest[end..].starts_with('`') {
                let unclosed = || self.error("syntax", "this backtick is never closed", self.at..self.at + 1);
                end += rest[end + 1..].find('`').ok_or_else(unclosed)? + 2;
            }
            (self.intern(&rest[1..end - 1].replace("``", "`")), end)
        } else {
            match word(rest) {
                "" => return Err(self.expected(what)),
                name => (self.intern(name), name.len()),
            }
        };
        self.check_length(length)?;
        self.advance(length, Role::Plain);
        Ok(name)
    }

    pub(super) fn string(&mut self) -> Parsed<String> {
        if !self.sees("\"") {
            return Err(self.expected("a text in double quotes"));
        }
        let (rest, mut escaped) = (self.rest(), false);
        let closes = |(_, byte): &(usize, u8)| {
            let closes = matches!((byte, escaped), (b'"', false) | (b'\n', _));
            escaped = *byte == b'\\' && !escaped;
            closes
        };
        let Some((last, b'"')) = rest.bytes().enumerate().skip(1).find(closes) else {
            return Err(self.error("syntax", "this text is not closed on its line", self.at..self.at + 1));
        };
        self.check_length(last)?;
        let text = serde_json::from_str(&rest[..=last].replace('\t', "\\t")).map_err(|_| {
            self.error("syntax", "this text has a bad escape or a control character", self.at..self.at + last + 1)
                .help(r#"the escapes are JSON's: \" \\ \/ \b \f \n \r \t and \uXXXX"#)
        })?;
        self.advance(last + 1, Role::Plain);
        Ok(text)
    }

    pub(super) fn number(&mut self) -> Parsed<Number> {
        let digits = numeral(self.rest());
        let number = digits.parse().map_err(|error| match error {
            NumberError::TooLong => self.error("limit", error.to_string(), self.at..self.at + 1),
            NumberError::Malformed => self.expected("a number"),
        })?;
        self.advance(digits.len(), Role::Plain);
        Ok(number)
    }
}
