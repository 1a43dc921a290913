//! Rules as text, in each notation that is written.

use std::path::Path;

use ggd_io::{AtomicFile, CypherDialect, FileError, to_cypher, try_to_smtlib};
use ggd_model::{Distances, Items};

use crate::rules::{Contents, require_graph_rules};
use crate::{Error, Options, Rules};

/// A notation in which rules are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The rule language. Shapes become the rules that they stand for.
    Ggd,
    /// RON.
    Ron,
    /// Turtle, for shapes.
    Turtle,
    /// The question whether they are satisfiable, for an SMT solver.
    Smtlib,
    /// Queries for their violations, for Neo4j.
    Cypher,
    /// The same with Kuzu's names for functions.
    CypherKuzu,
}

/// A file's extension in lower case.
pub(crate) fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_string_lossy().to_lowercase())
}

impl Notation {
    /// The notation that a file's name shows.
    pub fn of_path(path: &Path) -> Option<Self> {
        match &*extension(path)? {
            "ggd" => Some(Self::Ggd),
            "ron" => Some(Self::Ron),
            "ttl" | "turtle" | "n3" | "trig" | "shacl" | "shapes" => Some(Self::Turtle),
            "smt2" | "smt" => Some(Self::Smtlib),
            "cypher" | "cql" => Some(Self::Cypher),
            _ => None,
        }
    }
}

/// Lays a text in the rule language out neatly, and keeps its comments. Errors call it `name`.
pub fn format_rules(name: &str, text: &str) -> Result<String, Error> {
    Ok(ggd_model::format(text, &Distances::default()).map_err(|error| FileError::syntax(name, text, error))?)
}

impl Rules {
    /// The notation that loses nothing of the set: Turtle for shapes, and otherwise the rule language.
    pub fn notation(&self) -> Notation {
        match self.contents {
            Contents::Files(_) => Notation::Ggd,
            Contents::Shapes(_) => Notation::Turtle,
        }
    }

    /// The set in a notation.
    pub fn convert(&self, notation: Notation, options: &Options) -> Result<String, Error> {
        options.job(|job| {
            let cypher = |dialect: CypherDialect| {
                let files = self.as_files(job)?;
                to_cypher(require_graph_rules(&files, &self.name, "Cypher")?, dialect).map_err(Error::usage)
            };
            match notation {
                Notation::Ggd => Ok(self.as_files(job)?.rewritten(|_, text| Some(text.to_owned()))),
                Notation::Ron => match &self.as_files(job)?.items {
                    Items::Rules(rules) => Ok(rules.to_ron()),
                    Items::Constraints(constraints) => Ok(constraints.to_ron()),
                },
                Notation::Turtle => match &self.contents {
                    Contents::Shapes(shapes) => Ok(shapes.to_turtle()),
                    Contents::Files(_) => Err(Error::usage("Turtle is for shapes; rules are written as .ggd or .ron")),
                },
                Notation::Smtlib => self.to_smtlib(None, options),
                Notation::Cypher => cypher(CypherDialect::Neo4j),
                Notation::CypherKuzu => cypher(CypherDialect::Kuzu),
            }
        })
    }

    /// For an SMT solver, the question whether the set implies some goals, or without any whether it is satisfiable.
    pub fn to_smtlib(&self, goals: Option<&Self>, options: &Options) -> Result<String, Error> {
        options.job(|job| {
            let rules_of = |set: &Self| require_graph_rules(&*set.as_files(job)?, &set.name, "SMT-LIB").cloned();
            let goals = goals.map(rules_of).transpose()?;
            try_to_smtlib(&rules_of(self)?, goals.as_deref(), options.single_label).map_err(Error::usage)
        })
    }

    /// Writes the set in the notation that a file's name shows, whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        let path = path.as_ref();
        let notation = match Notation::of_path(path) {
            Some(notation) => notation,
            None if path.extension().is_none() => self.notation(),
            None => {
                return Err(Error::usage("the name shows no notation; end it in .ggd or .ron, or for shapes in .ttl"));
            }
        };
        Ok(AtomicFile::write(path, &self.convert(notation, options)?)?)
    }
}
