//! Functional and equality-generating constraints on one relation.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::{Name, Quoted, Value, limits};

/// A functional or equality-generating constraint whose variables all stand in its pattern.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Constraint {
    name: Name,
    pattern: Vec<Vec<Entry>>,
    demand: Demand,
}

#[derive(Deserialize)]
#[serde(rename = "Constraint", deny_unknown_fields)]
struct Unchecked {
    name: Name,
    pattern: Vec<Vec<Entry>>,
    demand: Demand,
}

/// What a [`Constraint`] asks of the embeddings of its pattern.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Demand {
    /// Two embeddings that agree on `left` agree on `right`.
    Functional {
        /// The variables that determine.
        left: Vec<Name>,
        /// The variables that are determined.
        right: Vec<Name>,
    },
    /// Each embedding makes these pairs equal.
    Equalities(Vec<(Entry, Entry)>),
}

/// One place in a tuple of a pattern.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Entry {
    /// `$name`.
    Variable(Name),
    /// A constant.
    Constant(Constant),
}

/// A value in a relation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Constant {
    /// A word, string or number, by its spelling.
    Text(Name),
    /// An IRI, a blank node, or a literal with a language or datatype, as N-Triples spells it.
    Rdf(Name),
}

/// A finite set of rows of one arity.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relation {
    /// The rows.
    pub rows: Vec<Vec<Constant>>,
}

/// Why a constraint or a set of them is ill-formed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConstraintError {
    /// Tuples differ in length.
    #[error("a tuple of {found} entries stands among tuples of {expected}")]
    MixedArity {
        /// The first tuple's length.
        expected: usize,
        /// The other length.
        found: usize,
    },
    /// A variable is used but not matched.
    #[error("the variable `${0}` is not in the pattern")]
    OutsidePattern(Name),
    /// There is no tuple, entry or equality.
    #[error("a constraint needs a tuple with an entry, and an `egc` needs an equality")]
    Empty,
    /// An RDF constant is not spelt as in N-Triples.
    #[error("`{0}` is no IRI or RDF literal")]
    BadTerm(Name),
    /// The constraint passes [`limits::PATTERN_PARTS`] or [`limits::CONDITIONS`].
    #[error("a constraint may have at most {} tuples and {} entries", limits::PATTERN_PARTS, limits::CONDITIONS)]
    TooLarge,
}

impl Constraint {
    /// Checks the parts of a constraint.
    pub fn new(name: Name, pattern: Vec<Vec<Entry>>, demand: Demand) -> Result<Self, ConstraintError> {
        let expected = pattern.first().map_or(0, Vec::len);
        if let Some(tuple) = pattern.iter().find(|tuple| tuple.len() != expected) {
            return Err(ConstraintError::MixedArity { expected, found: tuple.len() });
        }
        if expected == 0 || demand == Demand::Equalities(Vec::new()) {
            return Err(ConstraintError::Empty);
        }
        if pattern.len() > limits::PATTERN_PARTS || pattern.len() * expected > limits::CONDITIONS {
            return Err(ConstraintError::TooLarge);
        }
        let constraint = Self { name, pattern, demand };
        let bound: FxHashSet<&Name> = constraint.pattern.iter().flatten().filter_map(Entry::variable).collect();
        let outside = match &constraint.demand {
            Demand::Functional { left, right } => left.iter().chain(right).find(|name| !bound.contains(name)),
            Demand::Equalities(_) => {
                constraint.entries().filter_map(Entry::variable).find(|name| !bound.contains(name))
            }
        };
        if let Some(name) = outside {
            return Err(ConstraintError::OutsidePattern(name.clone()));
        }
        constraint.constants().try_for_each(Constant::check_spelling)?;
        Ok(constraint)
    }

    /// The functional dependency `left -> right` over `columns`, as a functional constraint (Proposition 2).
    pub fn dependency(name: &str, columns: &[&str], left: &[&str], right: &[&str]) -> Result<Self, ConstraintError> {
        let names = |names: &[&str]| names.iter().map(|&name| Name::from(name)).collect::<Vec<_>>();
        let tuple = names(columns).into_iter().map(Entry::Variable).collect();
        Self::new(name.into(), vec![tuple], Demand::Functional { left: names(left), right: names(right) })
    }

    /// An equivalent equality-generating constraint: two copies of the pattern, joined on the left (Proposition 1).
    #[must_use]
    pub fn to_equality_generating(&self) -> Self {
        let Demand::Functional { left, right } = &self.demand else { return self.clone() };
        let copy = |name: &Name, number: u8| {
            Entry::Variable(format!("{name}_{}", if left.contains(name) { 0 } else { number }).into())
        };
        let tuples = |number: u8| {
            let entry = move |entry: &Entry| entry.variable().map_or_else(|| entry.clone(), |name| copy(name, number));
            self.pattern.iter().map(move |tuple| tuple.iter().map(entry).collect::<Vec<_>>())
        };
        let pattern: Vec<Vec<Entry>> = tuples(1).chain(tuples(2)).collect();
        let mut equalities: Vec<(Entry, Entry)> = right.iter().map(|name| (copy(name, 1), copy(name, 2))).collect();
        if equalities.is_empty() {
            equalities.push((pattern[0][0].clone(), pattern[0][0].clone()));
        }
        Self { name: self.name.clone(), pattern, demand: Demand::Equalities(equalities) }
    }

    /// The constraint's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tuples of the pattern.
    pub fn pattern(&self) -> &[Vec<Entry>] {
        &self.pattern
    }

    /// What it asks of the pattern's embeddings.
    pub fn demand(&self) -> &Demand {
        &self.demand
    }

    /// The length of its tuples.
    pub fn arity(&self) -> usize {
        self.pattern[0].len()
    }

    /// The pattern's variables, in order of appearance.
    pub fn variables(&self) -> Vec<&Name> {
        let names: IndexSet<&Name> = self.pattern.iter().flatten().filter_map(Entry::variable).collect();
        names.into_iter().collect()
    }

    /// Every mention of a constant, in the pattern or the equalities.
    pub fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.entries().filter_map(|entry| if let Entry::Constant(constant) = entry { Some(constant) } else { None })
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        let equalities = match &self.demand {
            Demand::Equalities(pairs) => pairs.as_slice(),
            Demand::Functional { .. } => &[],
        };
        self.pattern.iter().flatten().chain(equalities.iter().flat_map(|(a, b)| [a, b]))
    }
}

impl TryFrom<Unchecked> for Constraint {
    type Error = ConstraintError;

    fn try_from(parts: Unchecked) -> Result<Self, ConstraintError> {
        Self::new(parts.name, parts.pattern, parts.demand)
    }
}

impl Entry {
    /// The variable's name, unless the entry is a constant.
    pub fn variable(&self) -> Option<&Name> {
        match self {
            Self::Variable(name) => Some(name),
            Self::Constant(_) => None,
        }
    }
}

impl Constant {
    /// Refuses an RDF term that is not spelt as in N-Triples.
    #[doc(hidden)]
    pub fn check_spelling(&self) -> Result<(), ConstraintError> {
        match self {
            Self::Rdf(term) if !crate::syntax::is_rdf_term(term) => Err(ConstraintError::BadTerm(term.clone())),
            _ => Ok(()),
        }
    }

    /// The constant for an RDF literal. Strings, integers, decimals and booleans are known by their spelling alone.
    pub fn literal(text: &str, language: Option<&str>, datatype: &str) -> Self {
        let plain = datatype.strip_prefix("http://www.w3.org/2001/XMLSchema#");
        match language {
            Some(language) => Self::Rdf(format!("{}@{}", Value::from(text), language.to_ascii_lowercase()).into()),
            None if matches!(plain, Some("string" | "integer" | "decimal" | "boolean")) => Self::Text(text.into()),
            None => Self::Rdf(format!("{}^^<{datatype}>", Value::from(text)).into()),
        }
    }

    /// The constant for an IRI.
    pub fn iri(iri: &str) -> Self {
        Self::Rdf(format!("<{iri}>").into())
    }

    /// The inverse of [`Self::as_str`]: an RDF term if the text spells one, and otherwise a text.
    pub fn spelt(text: &str) -> Self {
        if crate::syntax::is_rdf_term(text) { Self::Rdf(text.into()) } else { Self::Text(text.into()) }
    }

    /// The constant as a table's cell would hold it.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Text(text) | Self::Rdf(text) => text,
        }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) if !crate::syntax::is_bare_constant(text) => Value::Text(text.clone()).fmt(f),
            _ => f.write_str(self.as_str()),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(name) => write!(f, "${}", Quoted(name)),
            Self::Constant(constant) => constant.fmt(f),
        }
    }
}

/// Prints one row a line.
impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "({})", crate::syntax::joined(row, ", ")))
    }
}
