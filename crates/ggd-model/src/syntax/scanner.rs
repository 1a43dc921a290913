//! Tokens. Keywords are not reserved and `<` may open an IRI, so the parser asks for what it expects.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::{Date, Name, Number, NumberError, Parameters, SyntaxError, Value, limits};

pub(super) type Parsed<T> = Result<T, SyntaxError>;

/// What the formatter needs to know about a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Keyword,
    /// It has space on both sides.
    Operator,
    /// It has space before it.
    Opening,
    /// It has space after it.
    Separator,
    /// It starts an annotation.
    Annotation,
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
    /// What is probably not meant as it is read, each with where it starts.
    pub(super) lints: Vec<(usize, String)>,
    /// The values of `$name`, unless the text is only being formatted.
    pub(super) parameters: Option<&'t Parameters>,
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

/// What follows the space and the comments at the start of `text`.
pub(super) fn after_space(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
    }
    rest
}

/// The next token after the name at the start of `text`, which may be empty.
pub(super) fn after_name(text: &str) -> &str {
    let mut rest = &text[word(text).len()..];
    while let Some((_, after)) = rest.strip_prefix('`').and_then(|quoted| quoted.split_once('`')) {
        rest = after;
    }
    after_space(rest)
}

/// The value of a text that is one literal and nothing else.
pub(crate) fn literal(text: &str) -> Parsed<Option<Value>> {
    let mut scanner = Scanner::new(text, None);
    Ok(scanner.literal()?.filter(|_| scanner.end == text.len() && !text.starts_with(char::is_whitespace)))
}

/// A place in the text to go back to.
#[derive(Clone, Copy)]
pub(super) struct Place {
    at: usize,
    end: usize,
    tokens: usize,
    lints: usize,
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
    /// Without values for parameters it only keeps the tokens, for the formatter.
    pub(super) fn new(text: &'t str, parameters: Option<&'t Parameters>) -> Self {
        let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let mut scanner = Self {
            text,
            at,
            end: at,
            tokens: parameters.is_none().then(Vec::new),
            parameters,
            lints: Vec::new(),
            names: FxHashSet::default(),
        };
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
        after_space(&self.rest()[length..])
    }

    pub(super) fn place(&self) -> Place {
        Place { at: self.at, end: self.end, tokens: self.tokens.as_ref().map_or(0, Vec::len), lints: self.lints.len() }
    }

    pub(super) fn go_back(&mut self, place: Place) {
        (self.at, self.end) = (place.at, place.end);
        self.tokens.iter_mut().for_each(|tokens| tokens.truncate(place.tokens));
        self.lints.truncate(place.lints);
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
        match (next, found.to_ascii_lowercase().as_str()) {
            ('\'' | '“' | '”' | '‘' | '’', _) => error.help("texts go in straight double quotes"),
            ('$', _) => error.help("`$name` stands in a sum; for a list write `x.a = $one or x.a = $other`"),
            ('#', _) => error.help("comments start with `//`"),
            _ if self.sees("/*") => error.help("comments start with `//`"),
            (_, "xor") => error.help("write `(a or b) and not (a and b)`"),
            (_, "return" | "with" | "set" | "create" | "merge" | "then" | "implies") => {
                error.help("a rule is `rule name: pattern where conditions => what must hold;`")
            }
            (_, "match" | "optional") => {
                error.help("a rule is `rule name: pattern => what must hold;`, with `,` between the paths of a pattern")
            }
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
                .help(r#"the escapes are JSON's: \" \\ \/ \b \f \n \r \t and \uXXXX. Single quotes have none, which suits a regular expression: '\d+'"#)
        })?;
        self.advance(last + 1, Role::Plain);
        Ok(text)
    }

    /// A text in double quotes, or without escapes in single ones.
    pub(super) fn text(&mut self) -> Parsed<String> {
        let Some(rest) = self.rest().strip_prefix('\'') else { return self.string() };
        let Some(length) = rest.find(['\'', '\n', '\r']).filter(|end| rest[*end..].starts_with('\'')) else {
            return Err(self.error("syntax", "this text is not closed on its line", self.at..self.at + 1));
        };
        self.check_length(length)?;
        if rest[length + 1..].starts_with(|c| c == '\'' || (rest[..length].ends_with('\\') && continues_name(c))) {
            let error = self.error("syntax", "a text in single quotes has no escapes", self.at..self.at + length + 2);
            return Err(error.help("put a text that holds `'` in double quotes"));
        }
        self.advance(length + 2, Role::Plain);
        Ok(rest[..length].to_owned())
    }

    pub(super) fn constant(&mut self) -> Parsed<Value> {
        self.literal()?.ok_or_else(|| self.expected("a constant"))
    }

    pub(super) fn literal(&mut self) -> Parsed<Option<Value>> {
        if self.sees("\"") || self.sees("'") {
            return Ok(Some(Value::Text(self.text()?.into())));
        } else if !numeral(self.rest()).is_empty() {
            return Ok(Some(Value::Number(self.number()?)));
        }
        let follows = self.after(word(self.rest()).len());
        if follows.starts_with(['\'', '"']) && (self.sees_keyword("date") || self.sees_keyword("timestamp")) {
            // SQL's literal.
            self.advance(word(self.rest()).len(), Role::Separator);
            return self.date().map(Some);
        } else if follows.starts_with('(') && self.keyword("date") {
            self.need("(")?;
            if self.sees(")") {
                let help = "write `$now` for the start of the run, or name a day: `date(\"2026-01-31\")`";
                return Err(self.expected("a date").help(help));
            }
            let date = self.date()?;
            return self.need(")").map(|()| Some(date));
        }
        let is_truth = |truth: &bool| !follows.starts_with('.') && self.keyword(if *truth { "true" } else { "false" });
        Ok([true, false].into_iter().find(is_truth).map(Value::Boolean))
    }

    fn date(&mut self) -> Parsed<Value> {
        let start = self.at;
        let date: Result<Date, _> = self.text()?.parse();
        date.map(Value::Date).map_err(|error| self.error("bad-date", error.to_string(), start..self.end))
    }

    /// Blames a fault on a comment of SQL, if it is at one. `--` is also an edge, so it cannot be read as a comment.
    pub(super) fn blame_dashes(&self, error: SyntaxError) -> SyntaxError {
        let (text, at) = (self.text, error.span.start);
        let is_comment = |start: &usize| {
            let Some(after) = text.get(*start..).and_then(|rest| rest.strip_prefix("--")) else { return false };
            let stands_apart = text[..*start].chars().next_back().is_none_or(|c| c.is_whitespace() || c == ';');
            stands_apart && !after.trim_start().starts_with(['(', '[', '>'])
        };
        // One dash may have been read as a minus, or both as an edge.
        let starts = [at, at.saturating_sub(1), text[..at].trim_end().len().saturating_sub(2)];
        match starts.into_iter().find(is_comment).filter(|_| error.code == "syntax") {
            Some(start) => {
                self.error("syntax", "`--` starts no comment", start..start + 2).help("comments start with `//`")
            }
            None => error,
        }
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
