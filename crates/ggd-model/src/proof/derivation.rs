//! Proofs about relational constraints.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::{Constraint, Name};

/// Why relational constraints imply a goal, or have no model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum RelationalProof {
    /// A derivation of a functional constraint from functional constraints. Its last line is the goal.
    Derivation(Vec<Line>),
    /// A chase, for questions with an `egc` in them and for unsatisfiability, where the axioms do not reach.
    Chase {
        /// For unsatisfiability, the constraints whose patterns make the tableau. Otherwise the goal's does.
        given: Vec<Name>,
        /// The steps.
        steps: Vec<Equalization>,
    },
}

/// For each tuple of a pattern, the position of the tuple that it is mapped to.
pub type Embedding = Vec<u32>;

/// A step of a chase: a constraint's equality-generating form is embedded, so its equalities hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Equalization {
    /// The constraint.
    pub constraint: Name,
    /// The embedding into the tableau.
    pub rows: Embedding,
}

/// One line of a derivation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// The functional constraint that is derived. Its name does not matter.
    pub conclusion: Constraint,
    /// How.
    pub by: Axiom,
}

/// The reason for a [`Line`]. Numbers are positions of earlier lines, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Axiom {
    /// It is the constraint of this name.
    Premise(Name),
    /// The right side lies within the left.
    Reflexivity,
    /// The same variables are added to both sides of a line.
    Augmentation(usize),
    /// The first line's right side is the second's left.
    Transitivity(usize, usize),
    /// Two embeddings of the line `using` agree on its left side and send its right to two constants.
    Inconsistency {
        /// The line that is embedded.
        using: usize,
        /// Its embeddings into the conclusion's pattern.
        embeddings: [Embedding; 2],
    },
    /// Two embeddings of the line `using` send its right side to a term and a variable, and the line `from` is the
    /// conclusion with that term in place of that variable.
    PatternModification {
        /// The line that is embedded.
        using: usize,
        /// Its embeddings into the conclusion's pattern.
        embeddings: [Embedding; 2],
        /// The line with the narrower pattern.
        from: usize,
    },
    /// Two embeddings of the line `using` send its right side to the two copies of a variable, and the line `from` is
    /// the conclusion with that variable on its left.
    LeftModification {
        /// The line that is embedded.
        using: usize,
        /// Its embeddings into two copies of the conclusion's pattern, one after the other, joined on its left side.
        embeddings: [Embedding; 2],
        /// The line with the larger left side.
        from: usize,
    },
}

impl RelationalProof {
    /// The names of the constraints that the proof uses, in order of first use.
    pub fn rules_used(&self) -> Vec<Name> {
        let names: IndexSet<&Name> = match self {
            Self::Derivation(lines) => lines
                .iter()
                .filter_map(|line| if let Axiom::Premise(name) = &line.by { Some(name) } else { None })
                .collect(),
            Self::Chase { given, steps } => given.iter().chain(steps.iter().map(|step| &step.constraint)).collect(),
        };
        names.into_iter().cloned().collect()
    }
}
