//! Evidence files: a question, its rules and its answer, as versioned RON.

use ggd_model::{Distances, Items, Name, Set, SyntaxError};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::logic::{Asked, Found};
use crate::minimize::Edit;
use crate::{Dependency, Example, Implication, Minimization, Names, Proof, Reasoner, Satisfiability};

/// The latest format. Every earlier one must stay readable. Evidence is written in the first that can hold it.
const VERSION: u32 = WITH_SUMS;
/// Classic rules, and proofs by cases.
const FIRST_VERSION: u32 = 1;
/// Adds formulas, clauses and lemmas.
const WITH_CLAUSES: u32 = 2;
/// Adds minimization by confidence.
const WITH_CONFIDENCE: u32 = 3;
/// Adds sums and paths with bounds, and the steps that speak of them.
const WITH_SUMS: u32 = 4;

/// A question with all that is needed to check its answer. See [`Evidence::verify`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    version: u32,
    pub(crate) single_label: bool,
    pub(crate) rules: Items,
    pub(crate) question: Question,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Question {
    Satisfiable {
        witness: Example,
    },
    Unsatisfiable {
        core: Names,
        proof: Proof,
    },
    /// Satisfiability is not known.
    Unknown,
    Implies {
        goals: Items,
        answers: Vec<Answer>,
    },
    Equivalent {
        other: Items,
        forward: Vec<Answer>,
        backward: Vec<Answer>,
    },
    /// The changes in the order in which they were made, and why each rule that is left is needed.
    Minimized {
        changes: Vec<Change>,
        kept: Vec<(Name, Answer)>,
        /// Whether each proof and example is about only the rules that are at least as confident. From version 3.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        by_confidence: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Answer {
    Implied(Proof),
    NotImplied(Example),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Change {
    Drop {
        rule: Name,
        proof: Proof,
    },
    /// `with` holds one item, which takes the place of that of its name.
    Replace {
        with: Items,
        follows: Proof,
        suffices: Proof,
    },
}

fn answers(implications: &[Implication]) -> Vec<Answer> {
    let answer = |implication: &Implication| match implication {
        Implication::Holds(proof) => Answer::Implied(proof.clone()),
        Implication::Fails(counterexample) => Answer::NotImplied(counterexample.example.clone()),
        Implication::Unknown(_) => Answer::Unknown,
    };
    implications.iter().map(answer).collect()
}

/// Only rules with sums have proofs with steps about sums.
fn needs_version_4(items: &Items) -> bool {
    let Items::Rules(rules) = items else { return false };
    let mut formulas = rules.iter().flat_map(ggd_model::Rule::formulas);
    formulas.any(|formula| formula.computed().is_some() || formula.expansion().is_some())
}

fn needs_version_2(proof: &Proof) -> bool {
    matches!(proof, Proof::Graph(proof) if proof.has_clauses_or_lemmas())
}

impl Question {
    fn proofs(&self) -> Vec<&Proof> {
        match self {
            Self::Unsatisfiable { proof, .. } => vec![proof],
            Self::Implies { answers, .. } => answers.iter().filter_map(Answer::proof).collect(),
            Self::Equivalent { forward, backward, .. } => {
                forward.iter().chain(backward).filter_map(Answer::proof).collect()
            }
            Self::Minimized { changes, .. } => changes.iter().flat_map(Change::proofs).collect(),
            Self::Satisfiable { .. } | Self::Unknown => Vec::new(),
        }
    }
}

impl Answer {
    fn proof(&self) -> Option<&Proof> {
        if let Self::Implied(proof) = self { Some(proof) } else { None }
    }
}

impl Change {
    fn proofs(&self) -> Vec<&Proof> {
        match self {
            Self::Drop { proof, .. } => vec![proof],
            Self::Replace { follows, suffices, .. } => vec![follows, suffices],
        }
    }
}

impl Evidence {
    fn new<T: Dependency>(reasoner: &Reasoner<'_, T>, question: Question) -> Self {
        let rules = T::into_items(reasoner.set.clone());
        let other = match &question {
            Question::Implies { goals: other, .. } | Question::Equivalent { other, .. } => Some(other),
            _ => None,
        };
        let has_new_forms =
            |items: &Items| matches!(items, Items::Rules(rules) if !rules.iter().all(ggd_model::Rule::is_classic));
        let is_new = question.proofs().into_iter().any(needs_version_2)
            || std::iter::once(&rules).chain(other).any(has_new_forms);
        let has_sums = std::iter::once(&rules).chain(other).any(needs_version_4);
        let version = match question {
            _ if has_sums => WITH_SUMS,
            Question::Minimized { by_confidence: true, .. } => WITH_CONFIDENCE,
            _ if is_new => WITH_CLAUSES,
            _ => FIRST_VERSION,
        };
        Self { version, single_label: reasoner.single_label, rules, question }
    }

    /// The evidence for what [`Reasoner::satisfiable`] said.
    pub fn of_satisfiability<T: Dependency>(reasoner: &Reasoner<'_, T>, answer: &Satisfiability) -> Self {
        Self::new(
            reasoner,
            match answer {
                Satisfiability::Satisfiable(witness) => Question::Satisfiable { witness: witness.clone() },
                Satisfiability::Unsatisfiable(core) => {
                    Question::Unsatisfiable { core: core.rules.clone(), proof: core.proof.clone() }
                }
                Satisfiability::Unknown(_) => Question::Unknown,
            },
        )
    }

    /// The evidence for what [`Reasoner::implies_each`] said of `goals`.
    pub fn of_implication<T: Dependency>(
        reasoner: &Reasoner<'_, T>,
        goals: &Set<T>,
        implications: &[Implication],
    ) -> Self {
        Self::new(reasoner, Question::Implies { goals: T::into_items(goals.clone()), answers: answers(implications) })
    }

    /// The evidence for whether the reasoner's set implies `other` (`forward`), and `other` that set (`backward`).
    pub fn of_equivalence<T: Dependency>(
        reasoner: &Reasoner<'_, T>,
        other: &Set<T>,
        forward: &[Implication],
        backward: &[Implication],
    ) -> Self {
        Self::new(
            reasoner,
            Question::Equivalent {
                other: T::into_items(other.clone()),
                forward: answers(forward),
                backward: answers(backward),
            },
        )
    }

    /// The evidence for a minimization. It finds again, for each kept rule, an example in which only that one fails.
    pub fn of_minimization<T: Dependency>(reasoner: &Reasoner<'_, T>, minimization: &Minimization<T>) -> Self {
        let change = |edit: &Edit<T>| match edit.clone() {
            Edit::Drop { position, proof } => Change::Drop { rule: reasoner.set[position].name().into(), proof },
            Edit::Replace { item, follows, suffices, .. } => Change::Replace {
                with: T::into_items(Set::new([item]).expect("one name cannot repeat")),
                follows,
                suffices,
            },
        };
        let kept = reasoner.on(&minimization.kept);
        kept.compiled();
        let by_confidence = minimization.is_by_confidence;
        let ranks = crate::minimize::ranks(&minimization.kept);
        let need = |scratch: &mut T::Scratch, (asked, item): (usize, &T)| {
            let name = Name::from(item.name());
            if minimization.undecided.iter().any(|(undecided, _)| *undecided == name) {
                return (name, Answer::Unknown);
            }
            let may_support = |number: usize| number != asked && (!by_confidence || ranks[number] >= ranks[asked]);
            match kept.ask(&kept.scope(&may_support), &Asked::Member(asked), kept.settings(true), scratch) {
                Found::Example(Some(example)) => (name, Answer::NotImplied(example)),
                _ => (name, Answer::Unknown),
            }
        };
        let needed = minimization.kept.par_iter().enumerate().map_init(T::Scratch::default, need).collect();
        Self::new(
            reasoner,
            Question::Minimized {
                changes: minimization.edits.iter().map(change).collect(),
                kept: needed,
                by_confidence,
            },
        )
    }

    /// The value that each `$name` has in its rules and goals.
    pub fn parameters(&self) -> Result<ggd_model::Parameters, ggd_model::TwoValues> {
        let mut sets = vec![&self.rules];
        match &self.question {
            Question::Implies { goals: other, .. } | Question::Equivalent { other, .. } => sets.push(other),
            Question::Satisfiable { .. }
            | Question::Unsatisfiable { .. }
            | Question::Unknown
            | Question::Minimized { .. } => {}
        }
        ggd_model::Parameters::of(sets.into_iter().flat_map(|items| match items {
            Items::Rules(rules) => &rules[..],
            Items::Constraints(_) => &[],
        }))
    }

    /// The evidence as RON, with each rule and each step of a proof on a line of its own.
    pub fn to_ron(&self) -> String {
        let depth = match self.question {
            Question::Minimized { .. } => 5,
            Question::Implies { .. } | Question::Equivalent { .. } => 4,
            _ => 3,
        };
        ron::Options::default()
            .without_recursion_limit()
            .to_string_pretty(self, ron::ser::PrettyConfig::new().depth_limit(depth).indentor("  "))
            .expect("evidence can be written")
            + "\n"
    }

    /// Reads what [`Self::to_ron`] wrote, in this release or an earlier one. Its rules may call any of `distances`.
    pub fn from_ron(text: &str, distances: &Distances) -> Result<Self, SyntaxError> {
        // The version is read apart, since a later format need not parse as this one.
        let stated =
            text.split_once("version:").and_then(|(_, rest)| rest.split([',', ')']).next()?.trim().parse::<u32>().ok());
        let read = distances.in_scope(|| SyntaxError::reading_ron::<Self>(text));
        match read.as_ref().map_or(stated, |evidence| Some(evidence.version)) {
            Some(version) if !(FIRST_VERSION..=VERSION).contains(&version) => {
                let at = text.find("version").unwrap_or_default();
                let error = SyntaxError::new(
                    "evidence-version",
                    format!("this evidence has format version {version}"),
                    text,
                    at..at + "version".len(),
                );
                Err(error.help(format!("this release of ggd reads versions 1 to {VERSION}; use a later one")))
            }
            _ => read,
        }
    }
}
