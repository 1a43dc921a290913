//! The parser of `fc`, `egc` and `prefix` items.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::scanner::{Parsed, Role, Scanner, continues_name, numeral, word};
use crate::{Constant, Constraint, ConstraintError, Demand, Entry, Name, limits};

/// What one file's constraints share.
#[derive(Default)]
pub(super) struct Context {
    prefixes: FxHashMap<Name, String>,
    arity: Option<usize>,
    mentions: Vec<(Name, Range<usize>)>,
}

/// Whether a constant prints without quotes.
pub(crate) fn is_bare_constant(text: &str) -> bool {
    !text.is_empty() && (word(text) == text || numeral(text) == text)
}

/// Whether a text is the one spelling of an IRI, or of a literal with a language or datatype.
pub(crate) fn is_rdf_term(text: &str) -> bool {
    let entry = Context::default().entry(&mut Scanner::new(text, None));
    matches!(entry, Ok(Entry::Constant(Constant::Rdf(term))) if *term == *text)
}

fn iri<'t>(scanner: &mut Scanner<'t>) -> Parsed<&'t str> {
    let Some(rest) = scanner.rest().strip_prefix('<') else { return Err(scanner.expected("an IRI in `<` and `>`")) };
    let length = rest.find(|c: char| c == '>' || c == '<' || c <= ' ').filter(|at| rest[*at..].starts_with('>'));
    let length = length.ok_or_else(|| scanner.error("syntax", "this IRI is not closed", scanner.at..scanner.at + 1))?;
    scanner.advance(length + 2, Role::Plain);
    Ok(&rest[..length])
}

impl Context {
    /// Reads the IRI of a `prefix` item.
    pub(super) fn prefix(&mut self, scanner: &mut Scanner<'_>, name: Name) -> Parsed<()> {
        self.prefixes.insert(name, iri(scanner)?.to_owned());
        Ok(())
    }

    /// Reads a constraint from just after the colon that follows its name, up to its semicolon.
    pub(super) fn constraint(&mut self, scanner: &mut Scanner<'_>, name: Name, functional: bool) -> Parsed<Constraint> {
        let start = scanner.at;
        self.mentions.clear();
        let pattern = scanner.list(|scanner| self.tuple(scanner))?;
        scanner.need("=>")?;
        let demand = if functional {
            let left = self.variables(scanner)?;
            scanner.need("->")?;
            Demand::Functional { left, right: self.variables(scanner)? }
        } else {
            let mut equalities = Vec::new();
            while equalities.is_empty() || scanner.keyword("and") {
                let left = self.entry(scanner)?;
                scanner.need("=")?;
                equalities.push((left, self.entry(scanner)?));
            }
            Demand::Equalities(equalities)
        };
        Constraint::new(name, pattern, demand).map_err(|error| match &error {
            ConstraintError::OutsidePattern(name) => {
                let span = self.mentions.iter().find(|(other, _)| other == name).map(|(_, span)| span.clone());
                let help = "use a variable of the tuples before `=>`";
                scanner.error("unbound-variable", error.to_string(), span.unwrap_or(start..start)).help(help)
            }
            _ => scanner.error("limit", error.to_string(), start..start + 1),
        })
    }

    fn tuple(&mut self, scanner: &mut Scanner<'_>) -> Parsed<Vec<Entry>> {
        let start = scanner.at;
        scanner.need("(")?;
        let entries = scanner.list(|scanner| self.entry(scanner))?;
        scanner.need(")")?;
        let (expected, found) = (*self.arity.get_or_insert(entries.len()), entries.len());
        if expected != found {
            let message = ConstraintError::MixedArity { expected, found }.to_string();
            let help = "all constraints speak of one relation; give each tuple the same number of entries";
            return Err(scanner.error("mixed-arity", message, start..scanner.end).help(help));
        }
        Ok(entries)
    }

    fn variables(&mut self, scanner: &mut Scanner<'_>) -> Parsed<Vec<Name>> {
        scanner.need("{")?;
        let names = if scanner.sees("}") { Vec::new() } else { scanner.list(|scanner| self.variable(scanner))? };
        scanner.need("}")?;
        Ok(names)
    }

    fn variable(&mut self, scanner: &mut Scanner<'_>) -> Parsed<Name> {
        let start = scanner.at;
        if self.mentions.len() > 4 * limits::CONDITIONS {
            return Err(scanner.error("limit", ConstraintError::TooLarge.to_string(), start..start + 1));
        }
        scanner.need("$").map_err(|error| error.help("a variable is written `$name`"))?;
        let name = scanner.name("a variable's name")?;
        self.mentions.push((name.clone(), start..scanner.end));
        Ok(name)
    }

    fn entry(&mut self, scanner: &mut Scanner<'_>) -> Parsed<Entry> {
        if scanner.sees("$") {
            return self.variable(scanner).map(Entry::Variable);
        }
        let digits = numeral(scanner.rest());
        Ok(Entry::Constant(if !digits.is_empty() {
            scanner.advance(digits.len(), Role::Plain);
            Constant::Text(digits.into())
        } else if scanner.sees("\"") {
            self.literal(scanner)?
        } else {
            self.word_or_iri(scanner)?.map_or_else(Constant::Text, |iri| Constant::iri(&iri))
        }))
    }

    fn literal(&self, scanner: &mut Scanner<'_>) -> Parsed<Constant> {
        let text = scanner.string()?;
        if scanner.take("@") {
            let rest = scanner.rest();
            let tag = &rest[..rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(rest.len())];
            if tag.is_empty() {
                return Err(scanner.expected("a language tag"));
            }
            scanner.advance(tag.len(), Role::Plain);
            return Ok(Constant::literal(&text, Some(tag), ""));
        }
        if scanner.take("^^") {
            let datatype = self.word_or_iri(scanner)?.map_err(|_| scanner.expected("the IRI of a datatype"))?;
            return Ok(Constant::literal(&text, None, &datatype));
        }
        Ok(Constant::Text(text.into()))
    }

    /// An IRI, written in full or with a prefix, or else a bare word.
    fn word_or_iri(&self, scanner: &mut Scanner<'_>) -> Parsed<Result<String, Name>> {
        if scanner.sees("<") {
            return Ok(Ok(iri(scanner)?.to_owned()));
        }
        let start = scanner.at;
        let name = scanner.name("a variable or a constant")?;
        let span = start..scanner.end;
        if !scanner.take(":") {
            return Ok(Err(name));
        }
        let base = self.prefixes.get(&name).ok_or_else(|| {
            let error = scanner.error("undeclared-prefix", format!("the prefix `{name}` is not declared"), span);
            error.help(format!("declare it above: `prefix {name}: <http://example.org/>;`"))
        })?;
        let rest = scanner.rest();
        let local = match rest.find(|c| !continues_name(c) && c != '-').unwrap_or(rest.len()) {
            0 => scanner.name("a name after the prefix")?,
            length => {
                scanner.advance(length, Role::Plain);
                rest[..length].into()
            }
        };
        if local.contains(|c: char| c == '>' || c == '<' || c <= ' ') {
            return Err(scanner.error("syntax", "an IRI cannot hold spaces, `<` or `>`", start..scanner.end));
        }
        Ok(Ok(format!("{base}{local}")))
    }
}
