//! The order of work. In each round the prover, the model finders and the types have a turn, with growing budgets.

use std::ops::ControlFlow::{self, Break, Continue};

use ggd_model::Name;

use crate::finders::Finders;
use crate::ids::Label;
use crate::limits::{Limit, Stop};
use crate::plain::PlainChase;
use crate::prover::Prover;
use crate::question::{Budget, Context, Halt, Model, Outcome, Question};
use crate::search::{Bounds, Pool, Reuse, Search};
use crate::types::Types;

/// The prover's budget in the first round. Each later one has twice the work, and four times the firings.
const FIRST_BUDGET: Budget = Budget { work: 10_000, firings: 64 };
/// Budgets stop growing here, so that they do not overflow.
const MOST_DOUBLINGS: u32 = 40;
/// The finders and the types each get the prover's work divided by this.
const USUAL_DIVISOR: u64 = 2;
/// The same while the prover is busy with the nulls that it has, and so may well end.
const BUSY_PROVER_DIVISOR: u64 = 8;
/// Before this round, running out of work says little about the prover.
const FIRST_BUSY_ROUND: u32 = 3;
/// Most questions end in the first round, so the types have no turn in it.
const FIRST_TYPES_ROUND: u32 = 1;
/// From about this round on, one takes long enough to be worth a line in the log.
const FIRST_SLOW_ROUND: u32 = 7;

/// The working memory of the searches. One serves any number of questions in turn.
#[derive(Debug, Default)]
pub struct Chase {
    plain: PlainChase,
    pool: Pool,
}

impl Chase {
    /// Answers a question, in at most so many rounds. Each takes about twice as long as the one before. With none,
    /// only the prover has its first turn.
    pub fn decide(&mut self, question: &Question<'_>, rounds: u32) -> Outcome {
        let mut scheduler = Scheduler {
            question,
            pool: &self.pool,
            finders: Finders::new(Context::new(question), &self.pool),
            types: Types::default(),
            busiest: Vec::new(),
            form: None,
            round: 0,
            rounds,
        };
        // The prover starts again whenever the types have taught it something.
        loop {
            let lemmas = scheduler.types.lemmas();
            let context = Context { lemmas: &lemmas, ..Context::new(question) };
            let prover = Prover::new(context, &mut self.plain, &self.pool);
            if let Break(outcome) = scheduler.run_until_lemma(prover) {
                return outcome;
            }
        }
    }

    /// Looks for a small model by reusing elements, within so much work.
    pub fn fold(&mut self, question: &Question<'_>, reuse: Reuse, work: u64) -> Option<Model> {
        let bounds = Bounds { size: usize::MAX, is_exhaustive: false, reuse, seed: 0 };
        let halt = Search::new(Context::new(question), Some(bounds), 1, &self.pool).run(Budget { work, firings: 0 });
        if let Halt::Model(model) = halt { Some(model) } else { None }
    }
}

/// Hands out the turns for one question. A turn breaks with the outcome, if it settles that.
struct Scheduler<'a> {
    question: &'a Question<'a>,
    pool: &'a Pool,
    finders: Finders<'a>,
    types: Types,
    /// The rules that kept firing, when the prover last knew of any.
    busiest: Vec<Name>,
    /// The derived value that the prover was last wrong about.
    form: Option<&'static str>,
    /// The current round, counted from zero.
    round: u32,
    /// How many rounds are allowed.
    rounds: u32,
}

/// What the prover's turn leaves for the other turns of its round.
struct Handover {
    /// The budget of each.
    work: u64,
    /// The types that are worth a look.
    node_types: Vec<Vec<Label>>,
}

impl Scheduler<'_> {
    /// Runs rounds until the question has an outcome, or the types have a new lemma.
    fn run_until_lemma(&mut self, prover: Prover<'_>) -> ControlFlow<Outcome> {
        // It is dropped if it outgrows its memory.
        let mut prover = Some(prover);
        loop {
            if self.round == self.rounds && self.rounds > 0 {
                return self.postpone();
            }
            let handover = self.prover_turn(&mut prover)?;
            if self.rounds == 0 {
                return self.postpone();
            }
            self.finders_turn(handover.work, prover.is_some())?;
            let has_lemma = self.types_turn(handover);
            self.round += 1;
            if has_lemma {
                return Continue(());
            }
        }
    }

    fn prover_turn(&mut self, slot: &mut Option<Prover<'_>>) -> ControlFlow<Outcome, Handover> {
        let budget = prover_budget(self.round);
        let mut handover = Handover { work: budget.work / USUAL_DIVISOR, node_types: Vec::new() };
        let Some(prover) = slot else { return Continue(handover) };
        let halt = prover.run(budget);
        if !matches!(halt, Halt::Model(_) | Halt::Refuted(_)) {
            let busiest = prover.busiest();
            if !busiest.is_empty() {
                self.busiest = busiest;
            }
        }
        self.form = prover.unsettled().or(self.form);
        self.log_turn(prover);
        match halt {
            Halt::Model(model) => return Break(Outcome::Model(model)),
            Halt::Refuted(proof) => return Break(Outcome::Refuted(self.types.completed(proof))),
            Halt::Exhausted => return Break(Outcome::Stopped(Stop { form: self.form, ..prover.obstacle().into() })),
            // A small graph may still exist.
            Halt::Limit(Limit::Memory) if !self.busiest.is_empty() => *slot = None,
            Halt::Limit(limit) => return self.stop(limit),
            Halt::OutOfWork if prover.is_learning() && self.round >= FIRST_BUSY_ROUND => {
                handover.work = budget.work / BUSY_PROVER_DIVISOR;
            }
            Halt::OutOfWork | Halt::OutOfFirings | Halt::Truncated => handover.node_types = prover.node_types(),
        }
        Continue(handover)
    }

    fn finders_turn(&mut self, work: u64, has_prover: bool) -> ControlFlow<Outcome> {
        match self.finders.run(self.round, work) {
            Ok(Some(model)) => Break(Outcome::Model(model)),
            Ok(None) if !has_prover && self.finders.is_out_of_memory() => self.stop(Limit::Memory),
            Ok(None) => Continue(()),
            // More time would not bring the prover back.
            Err(Limit::Time) if !has_prover => self.stop(Limit::Memory),
            Err(limit) => self.stop(limit),
        }
    }

    /// Tells whether the types found a lemma.
    fn types_turn(&mut self, handover: Handover) -> bool {
        self.round >= FIRST_TYPES_ROUND
            && self.types.learn(self.question, handover.node_types, handover.work, self.pool)
    }

    fn log_turn(&self, prover: &Prover<'_>) {
        let round = self.round;
        if round >= FIRST_SLOW_ROUND {
            tracing::info!(round, work = prover.spent(), firing = %self.busiest.join(", "), "still searching");
        } else {
            tracing::trace!(round, work = prover.spent(), "the chase had its turn");
        }
    }

    fn postpone(&mut self) -> ControlFlow<Outcome> {
        Break(Outcome::Postponed(std::mem::take(&mut self.busiest)))
    }

    fn stop<T>(&mut self, limit: Limit) -> ControlFlow<Outcome, T> {
        Break(Outcome::Stopped(Stop { limit, form: self.form, busiest: std::mem::take(&mut self.busiest) }))
    }
}

fn prover_budget(round: u32) -> Budget {
    Budget {
        work: FIRST_BUDGET.work << round.min(MOST_DOUBLINGS),
        firings: FIRST_BUDGET.firings << (2 * round).min(MOST_DOUBLINGS),
    }
}
