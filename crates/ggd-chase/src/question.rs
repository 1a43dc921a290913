//! What every search is asked, and what it can say.

use std::sync::Arc;

use ggd_model::proof::Proof;
use ggd_model::{GraphRecords, Name};

use crate::ids::{Label, RuleId};
use crate::limits::{Limit, Settings, Stop};
use crate::program::{Compiled, Goal, Program};
use ggd_match::engine::KeyId;

/// Is there a graph in which the enabled rules hold, the given rules' sources match, and the goal is violated?
#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// The rules.
    pub program: &'a Program<'a>,
    /// Which of them must hold.
    pub is_enabled: &'a dyn Fn(usize) -> bool,
    /// The rules whose sources must match. Their disjoint union is the canonical graph.
    pub given: &'a [usize],
    /// The rule that must be violated.
    pub goal: Option<&'a Goal<'a>>,
    /// The limits and the semantics.
    pub settings: Settings,
    /// Whether a graph that is found is copied out.
    pub wants_graph: bool,
}

/// The answer to a [`Question`].
#[derive(Debug)]
pub enum Outcome {
    /// There is such a graph, and the matcher has checked it.
    Model(Model),
    /// There is none. The proof is not checked yet.
    Refuted(Proof),
    /// A limit was hit.
    Stopped(Stop),
    /// The rounds that were allowed are over. These rules kept firing.
    Postponed(Vec<Name>),
}

/// A graph that answers a question.
#[derive(Debug)]
pub struct Model {
    /// The graph, if the question wants it.
    pub graph: Option<GraphRecords>,
    /// The enabled rules whose sources match in it.
    pub matched: Vec<usize>,
}

/// A question, with the lemmas that may be used for it.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) question: &'a Question<'a>,
    pub(crate) lemmas: &'a [Arc<Compiled<'static>>],
    /// With it, no new node lies further than this from the start, and no model is sought.
    pub(crate) deepest: Option<u32>,
}

/// How far one turn of a search may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) work: u64,
    /// How many triggers that make new nodes may have fired in all.
    pub(crate) firings: usize,
}

/// How a turn of a search ends.
#[derive(Debug)]
pub(crate) enum Halt {
    Model(Model),
    Refuted(Proof),
    /// Nothing is left to try, but some cases were only given up.
    Exhausted,
    /// Only triggers that lie too deep are left.
    Truncated,
    OutOfWork,
    OutOfFirings,
    Limit(Limit),
}

impl<'a> Context<'a> {
    pub(crate) fn new(question: &'a Question<'a>) -> Self {
        Self { question, lemmas: &[], deepest: None }
    }

    #[inline]
    pub(crate) fn rule(self, rule: RuleId) -> &'a Compiled<'a> {
        let rules = &self.question.program.rules;
        let position = rule.0 as usize;
        rules.get(position).unwrap_or_else(|| &self.lemmas[position - rules.len()])
    }

    pub(crate) fn lemma_ids(self) -> impl Iterator<Item = RuleId> + use<> {
        let first = self.question.program.rules.len();
        (first..first + self.lemmas.len()).map(RuleId::at)
    }

    pub(crate) fn goal(self) -> Option<&'a Compiled<'a>> {
        self.question.goal.map(Goal::compiled)
    }

    /// A rule, or without one the goal.
    pub(crate) fn owner(self, rule: Option<RuleId>) -> &'a Compiled<'a> {
        rule.map_or_else(|| self.goal().expect("only a question with a goal speaks of one"), |rule| self.rule(rule))
    }

    /// The goal, as `None`, and the given rules: those whose sources make the canonical graph.
    pub(crate) fn starts(self) -> impl Iterator<Item = Option<RuleId>> + use<'a> {
        let given = self.question.given.iter().map(|number| Some(RuleId::at(*number)));
        self.question.goal.map(|_| None).into_iter().chain(given)
    }

    pub(crate) fn rule_name(self, rule: RuleId) -> Name {
        self.rule(rule).rule.name().into()
    }

    pub(crate) fn label_name(self, label: Label) -> &'a Name {
        self.question.program.label_name(self.question.goal, label)
    }

    pub(crate) fn key_name(self, key: KeyId) -> &'a Name {
        self.question.program.key_name(self.question.goal, key)
    }
}
