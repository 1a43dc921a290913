//! Existential rules, denials and equalities, in DLGP and in the notation of ChaseBench.

use ggd_model::written::{Side, Written};
use ggd_model::{Name, SyntaxError};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{Argument, Atoms};
use super::imported::{Imported, Parsed};

/// The two notations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `q(X) :- p(X).`
    Dlgp,
    /// `p(?x) -> q(?x) .`
    ChaseBench,
}

/// The rules of a file, and where each fact and each query starts.
#[derive(Default)]
pub(super) struct Statements {
    pub rules: Vec<Imported>,
    pub facts: Vec<usize>,
    pub queries: Vec<usize>,
}

enum Statement {
    /// With no head it is a denial.
    Rule(Vec<Atom>, Option<Vec<Atom>>),
    Fact,
    Query,
}

/// A predicate with its arguments, or without one an equality.
type Atom = (Option<String>, Vec<Argument>);

struct Parser<'t> {
    text: &'t str,
    at: usize,
    prefixes: FxHashMap<&'t str, &'t str>,
    base: &'t str,
    /// The predicate that is true of everything.
    top: Option<String>,
    dialect: Dialect,
}

/// Whether a text has a rule or a query of ChaseBench.
pub(super) fn is_chasebench(text: &str) -> bool {
    let is_before_arrow = |(at, _): (usize, &str)| text[..at].trim_end().ends_with(')');
    let has_variable = text.match_indices('?').any(|(at, _)| text[..at].trim_end().ends_with(['(', ',']));
    has_variable && text.match_indices("->").chain(text.match_indices("<-")).any(is_before_arrow)
}

/// Rules without a label are numbered after `stem`.
pub(super) fn read(text: &str, dialect: Dialect, stem: &str) -> Parsed<Statements> {
    let mut parser = Parser { text, at: 0, prefixes: FxHashMap::default(), base: "", top: None, dialect };
    let mut all = Statements::default();
    let mut names = FxHashSet::default();
    while !parser.rest().is_empty() {
        if parser.take("@") {
            parser.directive()?;
            continue;
        }
        let start = parser.at;
        let label = parser.enclosed('[', ']')?.map(str::trim).filter(|label| !label.is_empty());
        match if dialect == Dialect::Dlgp { parser.head_first()? } else { parser.body_first()? } {
            Statement::Fact => all.facts.push(start),
            Statement::Query => all.queries.push(start),
            Statement::Rule(body, head) => {
                // Labels are only comments in DLGP, so they may repeat.
                let numbered = (all.rules.len() + 1..).map(|number| format!("{}_{number}", label.unwrap_or(stem)));
                let name = label.map(str::to_owned).into_iter().chain(numbered).find(|name| names.insert(name.clone()));
                let name = Name::from(name.expect("numbers never run out"));
                let mut atoms = Atoms::default();
                let source = parser.side(&body, &mut atoms);
                let target = head.map(|head| parser.side(&head, &mut atoms));
                all.rules.push(Imported {
                    span: start..parser.at,
                    rule: Written { name, annotations: Vec::new(), source, target },
                });
            }
        }
    }
    Ok(all)
}

impl<'t> Parser<'t> {
    /// What follows the space and the comments.
    fn rest(&mut self) -> &'t str {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('%') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    fn expected(&self, what: &str) -> SyntaxError {
        SyntaxError::new("syntax", format!("expected {what}"), self.text, self.at..self.at + 1)
    }

    fn enclosed(&mut self, open: char, close: char) -> Parsed<Option<&'t str>> {
        let Some(inside) = self.rest().strip_prefix(open) else { return Ok(None) };
        let length = inside.find(close).ok_or_else(|| self.expected(&format!("a `{close}` to close this")))?;
        self.at += length + 2;
        Ok(Some(&inside[..length]))
    }

    /// A name. One that is no variable may have dots within it, and after a prefix, escapes.
    fn word(&mut self) -> &'t str {
        let rest = self.rest();
        let is_plain = |c: char| c.is_alphanumeric() || c == '_';
        let is_local = self.text[..self.at].ends_with(':');
        let has_dots = is_local
            || !self.text[..self.at].ends_with('?') && (self.dialect == Dialect::ChaseBench || !is_capital(rest));
        let is_part = |&(at, c): &(usize, char)| {
            let after = &rest[at + c.len_utf8()..];
            match c {
                '-' => !after.starts_with('>'),
                '.' => has_dots && after.starts_with(is_plain),
                '%' => is_local && after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2,
                '+' => at == 0 || rest[..at].ends_with(['e', 'E']),
                _ => is_plain(c) || is_local && (c == '\\' || rest[..at].ends_with('\\')),
            }
        };
        let word = &rest[..rest.char_indices().find(|next| !is_part(next)).map_or(rest.len(), |(at, _)| at)];
        self.at += word.len();
        word
    }

    /// A text in quotes. With a language or a datatype it is spelt as in N-Triples.
    fn literal(&mut self) -> Parsed<Option<String>> {
        let rest = self.rest();
        let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else { return Ok(None) };
        let mut is_escaped = false;
        let is_end = |&(_, c): &(usize, char)| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == quote
            }
        };
        let (end, _) =
            rest.char_indices().skip(1).find(is_end).ok_or_else(|| self.expected("a quote to close this"))?;
        self.at += end + 1;
        let inside = &rest[1..end];
        Ok(Some(match &rest[end + 1..] {
            after if after.starts_with('@') && self.take("@") => format!("\"{inside}\"@{}", self.word().to_lowercase()),
            _ if self.take("^^") => format!("\"{inside}\"^^<{}>", self.name()?),
            _ => serde_json::from_str(&format!("\"{inside}\"")).unwrap_or_else(|_| inside.to_owned()),
        }))
    }

    fn directive(&mut self) -> Parsed<()> {
        let iri = |this: &mut Self| this.enclosed('<', '>')?.ok_or_else(|| this.expected("an IRI in `<` and `>`"));
        match self.word() {
            "prefix" => {
                let name = self.word();
                self.take(":");
                let iri = iri(self)?;
                self.prefixes.insert(name, iri);
            }
            "base" => self.base = iri(self)?,
            "top" => self.top = Some(self.name()?),
            "rules" | "constraints" | "facts" | "queries" | "una" => {}
            _ => return Err(self.expected("a directive such as `@prefix` or `@rules`")),
        }
        self.take(".");
        Ok(())
    }

    /// A name in full.
    fn name(&mut self) -> Parsed<String> {
        if let Some(iri) = self.enclosed('<', '>')? {
            return Ok(if iri.contains(':') { iri.to_owned() } else { format!("{}{iri}", self.base) });
        }
        let start = self.at;
        let word = self.word();
        if self.text[self.at..].starts_with(':') && !self.text[self.at..].starts_with(":-") {
            let undeclared = || {
                SyntaxError::new(
                    "undeclared-prefix",
                    format!("the prefix `{word}` is not declared"),
                    self.text,
                    start..self.at,
                )
            };
            let base = *self.prefixes.get(word).ok_or_else(undeclared)?;
            self.at += 1;
            return Ok(format!("{base}{}", self.word().replace('\\', "")));
        }
        match word {
            "" => Err(self.expected("a predicate, a variable or a constant")),
            _ if is_capital(word) || !word.starts_with(char::is_alphabetic) => Ok(word.to_owned()),
            _ => Ok(format!("{}{word}", self.base)),
        }
    }

    fn argument(&mut self) -> Parsed<Argument> {
        if let Some(text) = self.literal()? {
            return Ok(Argument::Constant(text));
        }
        let is_marked = self.dialect == Dialect::ChaseBench && self.take("?");
        let written = self.rest();
        let name = self.name()?;
        let is_variable =
            is_marked || self.dialect == Dialect::Dlgp && is_capital(written) && written.starts_with(&name);
        Ok(if is_variable { Argument::Variable(name) } else { Argument::Constant(name) })
    }

    /// What stands in parentheses, after the opening one.
    fn arguments(&mut self) -> Parsed<Vec<Argument>> {
        let mut arguments = Vec::new();
        while (arguments.is_empty() && !self.rest().starts_with(')')) || self.take(",") {
            arguments.push(self.argument()?);
        }
        if self.take(")") { Ok(arguments) } else { Err(self.expected("`,` or `)`")) }
    }

    fn conjunction(&mut self) -> Parsed<Vec<Atom>> {
        let mut atoms = Vec::new();
        while atoms.is_empty() || self.take(",") {
            atoms.push(match self.argument()? {
                Argument::Variable(name) | Argument::Constant(name) if self.take("(") => {
                    (Some(name), self.arguments()?)
                }
                first if self.take("=") => (None, vec![first, self.argument()?]),
                _ => return Err(self.expected("`(` or `=`")),
            });
        }
        Ok(atoms)
    }

    /// The last conjunction of a statement, which may be empty.
    fn last(&mut self) -> Parsed<Vec<Atom>> {
        let atoms = if self.rest().starts_with('.') { Vec::new() } else { self.conjunction()? };
        if self.take(".") { Ok(atoms) } else { Err(self.expected("`,` or `.`")) }
    }

    fn head_first(&mut self) -> Parsed<Statement> {
        let is_query = self.take("?");
        if is_query && self.take("(") {
            self.arguments()?;
        }
        let head = if is_query || self.take("!") { None } else { Some(self.conjunction()?) };
        let body = match self.take(":-") {
            true => self.last()?,
            false if head.is_some() && self.take(".") => Vec::new(),
            false => return Err(self.expected("`:-`")),
        };
        Ok(match head {
            _ if is_query => Statement::Query,
            Some(_) if body.is_empty() => Statement::Fact,
            _ => Statement::Rule(body, head),
        })
    }

    fn body_first(&mut self) -> Parsed<Statement> {
        let first = self.conjunction()?;
        if self.take("->") {
            let head = self.last()?;
            Ok(Statement::Rule(first, (!head.is_empty()).then_some(head)))
        } else if self.take("<-") {
            self.last().map(|_| Statement::Query)
        } else if self.take(".") {
            Ok(Statement::Fact)
        } else {
            Err(self.expected("`,` or `->`"))
        }
    }

    fn side(&self, written: &[Atom], atoms: &mut Atoms) -> Side {
        for (predicate, arguments) in written {
            match (predicate, &arguments[..]) {
                (Some(name), [only]) if self.top.as_ref() == Some(name) => _ = atoms.any(only),
                (Some(name), _) => atoms.atom(name, arguments),
                (None, both) => {
                    both.iter().for_each(|argument| _ = atoms.any(argument));
                    atoms.compare([&both[0], &both[1]], true);
                }
            }
        }
        atoms.take_side()
    }
}

/// Whether a name starts as the variables of DLGP do.
fn is_capital(name: &str) -> bool {
    name.starts_with(|c: char| c.is_uppercase() || c == '_')
}
