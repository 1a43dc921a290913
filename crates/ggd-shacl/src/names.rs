//! Terms as the user's prefixes spell them.

use ggd_io::rdf::{Literal, XSD, is_blank};
use indexmap::IndexMap;

use crate::model::{RDF, SH};

/// Where the IRIs that are made up for examples lie.
pub(crate) const EXAMPLES: &str = "http://example.com/data/";

/// Namespaces by prefix.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes(IndexMap<String, String>);

/// Whether every parser of Turtle takes this after a prefix.
fn is_local_name(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.'))
        && !name.starts_with(['-', '.'])
        && !name.ends_with('.')
}

/// Whether Turtle has a bare form for the literal, which parsers leave as it is.
fn is_bare(literal: &Literal<'_>) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_whole = |text: &str| {
        text == "0" || is_digits(text.strip_prefix('-').unwrap_or(text)) && !text.replace('-', "").starts_with('0')
    };
    match literal.datatype.strip_prefix(XSD) {
        Some("boolean") => matches!(&*literal.lexical, "true" | "false"),
        Some("integer") => is_whole(&literal.lexical),
        Some("decimal") => literal
            .lexical
            .split_once('.')
            .is_some_and(|(whole, rest)| is_whole(whole) && is_digits(rest) && rest.len() < 6),
        _ => false,
    }
}

impl Prefixes {
    /// The first use of a prefix counts. The usual ones fill in where they are free.
    pub fn new<'p>(declared: impl IntoIterator<Item = &'p (String, String)>) -> Self {
        let mut all = IndexMap::<String, String>::new();
        for (prefix, namespace) in declared {
            let is_plain = prefix.is_empty() || prefix.starts_with(char::is_alphabetic) && is_local_name(prefix);
            if is_plain && !all.contains_key(prefix) {
                all.insert(prefix.clone(), namespace.clone());
            }
        }
        let rdfs = "http://www.w3.org/2000/01/rdf-schema#";
        for (prefix, namespace) in [("sh", SH), ("rdf", RDF), ("rdfs", rdfs), ("xsd", XSD), ("data", EXAMPLES)] {
            if !all.values().any(|own| own == namespace) {
                all.entry(prefix.to_owned()).or_insert_with(|| namespace.to_owned());
            }
        }
        Self(all)
    }

    /// The position of the prefix that leaves the shortest name of an IRI.
    fn best(&self, iri: &str) -> Option<usize> {
        let fits = |(_, namespace): &(usize, &String)| iri.strip_prefix(*namespace).is_some_and(is_local_name);
        self.0
            .values()
            .enumerate()
            .filter(fits)
            .min_by_key(|(_, namespace)| iri.len() - namespace.len())
            .map(|own| own.0)
    }

    /// The prefix at a position, with its namespace.
    pub fn at(&self, position: usize) -> (&String, &String) {
        self.0.get_index(position).expect("positions come from this list")
    }

    /// A term in Turtle.
    pub fn short(&self, spelling: &str) -> String {
        self.short_noting(spelling, &mut drop)
    }

    /// The same, and `used` hears the position of the prefix that it takes.
    pub fn short_noting(&self, spelling: &str, used: &mut dyn FnMut(usize)) -> String {
        match Literal::spelt(spelling) {
            Some(literal) if is_bare(&literal) => literal.lexical.into_owned(),
            Some(literal) => match spelling.strip_suffix(&format!("^^<{}>", literal.datatype)) {
                Some(text) => format!("{text}^^{}", self.short_noting(literal.datatype, used)),
                None => spelling.to_owned(),
            },
            None if is_blank(spelling) => spelling.to_owned(),
            None => match self.best(spelling).inspect(|position| used(*position)).map(|position| self.at(position)) {
                Some((prefix, namespace)) => format!("{prefix}:{}", &spelling[namespace.len()..]),
                None => format!("<{spelling}>"),
            },
        }
    }
}

/// Hands out names, each once.
#[derive(Debug, Default)]
pub(crate) struct Unique(rustc_hash::FxHashMap<String, usize>);

impl Unique {
    /// The name itself the first time, and later with a number.
    pub fn name(&mut self, wanted: String) -> ggd_model::Name {
        let uses = self.0.entry(wanted.clone()).and_modify(|uses| *uses += 1).or_insert(1);
        if *uses == 1 {
            return wanted.into();
        }
        let numbered = format!("{wanted} ({uses})");
        self.name(numbered)
    }
}
