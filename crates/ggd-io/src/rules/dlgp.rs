//! DLGP over unary and binary predicates: rules, denials and equalities.

use ggd_model::{Name, Pattern, RuleDraft, SyntaxError};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::Atoms;
use crate::source::LineCounter;

type Parsed<T> = Result<T, SyntaxError>;

struct Parser<'t> {
    text: &'t str,
    at: usize,
    prefixes: FxHashMap<&'t str, &'t str>,
    base: &'t str,
    /// The predicate that is true of everything.
    top: Option<String>,
    /// The statement that is being read.
    name: Name,
}

/// The rules with their lines. Those without a label are numbered after `stem`.
pub(super) fn read(text: &str, stem: &str) -> Parsed<Vec<(usize, RuleDraft)>> {
    let mut parser = Parser { text, at: 0, prefixes: FxHashMap::default(), base: "", top: None, name: stem.into() };
    let (mut rules, mut lines, mut names) = (Vec::new(), LineCounter::new(text), FxHashSet::default());
    while !parser.rest().is_empty() {
        if parser.take("@") {
            parser.directive()?;
            continue;
        }
        let line = lines.line_at(parser.at);
        let label = parser.enclosed('[', ']')?.map(str::trim).filter(|label| !label.is_empty());
        // Labels are only comments in DLGP, so they may repeat.
        let numbered = (rules.len() + 1..).map(|number| format!("{}_{number}", label.unwrap_or(stem)));
        parser.name = label
            .map(str::to_owned)
            .into_iter()
            .chain(numbered)
            .find(|name| names.insert(name.clone()))
            .unwrap_or_default()
            .into();
        rules.push((line, parser.statement()?));
    }
    Ok(rules)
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

    fn refusal(&self, start: usize, what: &str) -> SyntaxError {
        SyntaxError::new(
            "inexpressible",
            format!("`{}` {what}, which a rule cannot express", self.name),
            self.text,
            start..self.at,
        )
    }

    fn enclosed(&mut self, open: char, close: char) -> Parsed<Option<&'t str>> {
        let Some(inside) = self.rest().strip_prefix(open) else { return Ok(None) };
        let length = inside.find(close).ok_or_else(|| self.expected(&format!("a `{close}` to close this")))?;
        self.at += length + 2;
        Ok(Some(&inside[..length]))
    }

    fn word(&mut self) -> &'t str {
        let rest = self.rest();
        let word = &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-').unwrap_or(rest.len())];
        self.at += word.len();
        word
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
            "top" => self.top = Some(self.symbol()?.0),
            "rules" | "constraints" | "facts" | "queries" | "una" => {}
            _ => return Err(self.expected("a directive such as `@prefix` or `@rules`")),
        }
        self.take(".");
        Ok(())
    }

    /// A name in full, and whether it is a variable.
    fn symbol(&mut self) -> Parsed<(String, bool)> {
        if let Some(iri) = self.enclosed('<', '>')? {
            return Ok((if iri.contains(':') { iri.to_owned() } else { format!("{}{iri}", self.base) }, false));
        } else if let Some(text) = self.enclosed('"', '"')? {
            return Ok((format!("\"{text}\""), false));
        }
        let (start, word) = (self.at, self.word());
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
            return Ok((format!("{base}{}", self.word()), false));
        }
        match word.starts_with(|c: char| c.is_uppercase() || c == '_') {
            _ if word.is_empty() => Err(self.expected("a predicate or a variable")),
            true => Ok((word.to_owned(), true)),
            false => Ok((format!("{}{word}", self.base), false)),
        }
    }

    fn variable(&mut self) -> Parsed<String> {
        self.rest();
        let (start, (name, is_variable)) = (self.at, self.symbol()?);
        if is_variable { Ok(name) } else { Err(self.refusal(start, &format!("names the individual `{name}`"))) }
    }

    fn conjunction(&mut self, atoms: &mut Atoms) -> Parsed<Pattern<Name>> {
        loop {
            self.rest();
            let (start, (name, is_variable)) = (self.at, self.symbol()?);
            if self.take("(") {
                let mut arguments = Vec::new();
                while (arguments.is_empty() && !self.rest().starts_with(')')) || self.take(",") {
                    arguments.push(self.variable()?);
                }
                if !self.take(")") {
                    return Err(self.expected("`,` or `)`"));
                }
                match &arguments[..] {
                    [var] if self.top.as_ref() == Some(&name) => atoms.node(var),
                    [var] => atoms.label(var, &name),
                    [from, to] => atoms.edge(from, &name, to),
                    _ => return Err(self.refusal(start, &format!("gives `{name}` {} arguments", arguments.len()))),
                }
            } else if !self.take("=") {
                return Err(self.expected("`(` or `=`"));
            } else if is_variable {
                let other = self.variable()?;
                [&name, &other].into_iter().for_each(|var| atoms.node(var));
                atoms.same(&name, &other);
            } else {
                return Err(self.refusal(start, &format!("names the individual `{name}`")));
            }
            if !self.take(",") {
                return Ok(atoms.take_side());
            }
        }
    }

    fn statement(&mut self) -> Parsed<RuleDraft> {
        self.rest();
        let (start, mut atoms) = (self.at, Atoms::default());
        if self.take("?") {
            return Err(self.refusal(start, "is a query"));
        }
        let target = if self.take("!") { None } else { Some(self.conjunction(&mut atoms)?) };
        let has_body = self.take(":-");
        if self.take(".") {
            return Err(self.refusal(start, "is a fact"));
        } else if !has_body {
            return Err(self.expected("`:-`"));
        }
        let source = self.conjunction(&mut atoms)?;
        if self.take(".") {
            Ok(RuleDraft { name: self.name.clone(), source, target })
        } else {
            Err(self.expected("`,` or `.`"))
        }
    }
}
