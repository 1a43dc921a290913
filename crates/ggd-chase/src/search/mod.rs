//! The search for a proof or a finite graph.
//!
//! It keeps a candidate graph in which properties are missing and elements distinct unless forced otherwise, and
//! mends one violated match at a time: it makes a condition false that was not forced, or else makes the target true.

mod agenda;
mod apply;
mod fold;
mod model;
mod probe;
mod resolve;
mod solve;
mod strategy;
mod trail;

use ggd_model::proof::{Ending, Proof};
use ggd_model::{Test, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::agenda::Agenda;
use self::trail::Trail;
use crate::classes::Classes;
use crate::limits::{Settings, Stop};
use crate::program::{Compiled, Goal, Program};
use crate::sketch::Sketch;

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
}

/// The answer to a [`Question`].
#[derive(Debug)]
pub enum Outcome {
    /// There is such a graph, which the matcher has checked and the [`Chase`] now holds.
    Graph,
    /// There is none. The proof is not checked yet.
    Refuted(Proof),
    /// A limit was hit.
    Stopped(Stop),
}

/// The working memory of a search. One serves any number of questions in turn.
#[derive(Debug, Default)]
pub struct Chase {
    trail: Trail,
    sketch: Sketch,
    classes: Classes,
    agenda: Agenda,
    /// The facts about values, each with the step that states it.
    tests: Vec<(Test<Place>, bool, u32)>,
    /// Pairs of elements that differ, with the step that says so.
    distinct: Vec<(u32, u32, u32)>,
    pending: apply::Pending,
    folding: fold::Folding,
    probing: probe::Probing,
    /// The values from before a backjump, which are kept where they still fit.
    hints: FxHashMap<Place, Value>,
    /// The rules whose sources match in the graph that was found.
    matched: Vec<usize>,
}

/// A property of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Place {
    element: u32,
    key: u32,
}

/// A fact on which the search can split.
#[derive(Clone, Debug, PartialEq)]
enum Claim {
    Identity(u32, u32, bool),
    Test(Box<Test<Place>>, bool),
}

impl Claim {
    fn negated(&self) -> Self {
        match self {
            Self::Identity(a, b, same) => Self::Identity(*a, *b, !same),
            Self::Test(test, holds) => Self::Test(test.clone(), !holds),
        }
    }
}

/// The elements for a rule's variables.
type Binding = SmallVec<[u32; 6]>;

/// The positions of the steps that something rests on.
type Causes = SmallVec<[u32; 6]>;

/// Why the current case is closed. Without an ending it is only given up, and proves nothing.
#[derive(Debug)]
struct Conflict {
    ending: Option<Ending>,
    causes: Causes,
}

type Consistent = Result<(), Box<Conflict>>;

fn conflict(ending: Option<Ending>, causes: Causes) -> Consistent {
    Err(Box::new(Conflict { ending, causes }))
}

/// One run on one question.
struct Search<'a, 'c> {
    question: Question<'a>,
    chase: &'c mut Chase,
    /// How hard to try to build texts.
    effort: usize,
}

impl<'a> Search<'a, '_> {
    fn rule(&self, number: u32) -> &'a Compiled<'a> {
        &self.question.program.rules[number as usize]
    }

    fn goal(&self) -> Option<&'a Compiled<'a>> {
        self.question.goal.map(Goal::compiled)
    }
}
