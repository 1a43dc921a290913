//! The answers to questions, and the evidence that they carry.

use std::fmt;

use ggd_chase::Stop;
use ggd_match::Reason;
use ggd_model::proof::{self, RelationalProof};
use ggd_model::{GraphRecords, Name, Relation, Rule};
use serde::{Deserialize, Serialize};

/// What a counterexample lacks, if there was no time left to say.
pub(crate) const UNDESCRIBED: &str = "The time limit was hit before it was found what the goal lacks.";

/// Sentences under more suppositions than this are indented no further.
const DEEPEST_INDENT: usize = 20;

/// Whether a set implies a goal.
#[derive(Clone, Debug)]
pub enum Implication {
    /// The goal holds wherever the set does.
    Holds(Proof),
    /// The set holds here, and the goal does not.
    Fails(Box<Counterexample>),
    /// A limit was hit.
    Unknown(Stop),
}

/// Whether a set can hold with each of its sources matched.
#[derive(Clone, Debug)]
pub enum Satisfiability {
    /// It does here.
    Satisfiable(Example),
    /// It cannot.
    Unsatisfiable(Core),
    /// A limit was hit.
    Unknown(Stop),
}

/// Rules that contradict each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Core {
    /// The rules, in the set's order.
    pub rules: Names,
    /// Why they do.
    pub proof: Proof,
    /// Whether each was shown to be needed. It is false only if a limit was hit on the way.
    pub is_minimal: bool,
}

/// A proof that the checker has accepted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Proof {
    /// About graph rules.
    Graph(proof::Proof),
    /// About relational constraints.
    Relational(RelationalProof),
}

/// A graph or relation that the validator has checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Example {
    /// For graph rules.
    Graph(GraphRecords),
    /// For relational constraints.
    Relation(Relation),
}

/// An example in which a set holds and a goal does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The graph or relation.
    pub example: Example,
    /// In a graph, the violated match: each variable of the goal's source with the id of its element.
    pub binding: Vec<(Name, String)>,
    /// In a graph, what that match lacks.
    pub reason: Option<Reason>,
    /// What the goal lacks, in words.
    pub lacks: String,
    /// Where the example rests on missing properties: rules which demand them, and with which the goal would follow.
    pub suggestions: Vec<Rule>,
}

/// Names of rules. They print with commas between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Names(pub Vec<Name>);

/// A proof as numbered sentences.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The sentences, numbered from 1.
    pub sentences: Vec<Sentence>,
}

/// One step of an [`Explanation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sentence {
    /// How many suppositions are open.
    pub depth: usize,
    /// The words.
    pub text: String,
}

impl Proof {
    /// The rules that the proof uses, in order of first use. They alone give the same verdict.
    pub fn rules_used(&self) -> Names {
        Names(match self {
            Self::Graph(proof) => proof.rules_used(),
            Self::Relational(proof) => proof.rules_used(),
        })
    }
}

impl Explanation {
    pub(crate) fn say(&mut self, depth: usize, text: String) {
        self.sentences.push(Sentence { depth, text });
    }
}

impl std::ops::Deref for Names {
    type Target = [Name];

    fn deref(&self) -> &[Name] {
        &self.0
    }
}

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.join(", "))
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Graph(graph) if graph.nodes.is_empty() => writeln!(f, "the empty graph"),
            Self::Graph(graph) => graph.fmt(f),
            Self::Relation(relation) => relation.fmt(f),
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}{}", self.example, self.lacks)?;
        if !self.suggestions.is_empty() {
            writeln!(f, "This rests on a property that is missing or of another kind. The goal would follow with:")?;
        }
        self.suggestions.iter().try_for_each(|rule| writeln!(f, "  {rule}"))
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.sentences.len().to_string().len();
        let indent = |sentence: &Sentence| "  ".repeat(sentence.depth.min(DEEPEST_INDENT));
        (1..).zip(&self.sentences).try_for_each(|(number, sentence): (usize, _)| {
            writeln!(f, "{number:>width$}. {}{}", indent(sentence), sentence.text)
        })
    }
}
