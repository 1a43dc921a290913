//! The order of work: the chase looks for a proof and the model finders for a graph, by turns with growing budgets.

use ggd_model::Sort;

use crate::limits::{Limit, Stop};
use crate::plain::PlainChase;
use crate::prover::Prover;
use crate::question::{Budget, Context, Halt, Model, Outcome, Question};
use crate::search::{Bounds, Pool, Reuse, Search};
use crate::types::Types;

/// The budget of the first round. Each later one has twice the work, and four times the firings.
const FIRST: Budget = Budget { work: 10_000, firings: 64 };

/// From about this round on, one takes long enough to be worth a line in the log.
const SLOW_ROUND: u32 = 7;

/// The working memory of the searches. One serves any number of questions in turn.
#[derive(Debug, Default)]
pub struct Chase {
    plain: PlainChase,
    pool: Pool,
}

/// The searches for a model. One goes through all graphs, smallest first, so that none is missed. The others start
/// afresh in each round, and find most graphs at once.
struct Finders<'a> {
    context: Context<'a>,
    pool: &'a Pool,
    smallest: Option<Box<Search<'a>>>,
    size: usize,
    is_out_of_memory: bool,
}

impl Finders<'_> {
    fn run(&mut self, round: u32, work: u64) -> Result<Option<Model>, Limit> {
        let (budget, effort) = (Budget { work, firings: 0 }, 1 << (round / 2).min(4));
        let reuse = [Reuse::Generated, Reuse::Fitting, Reuse::Any];
        let rules = self.context.starts().map(|rule| &self.context.owner(rule).rule);
        let start: usize = rules
            .map(|rule| rule.vars().take(rule.source_len()).filter(|var| rule.sort(*var) == Sort::Node).count())
            .sum();
        let greedy = [
            (usize::MAX, reuse[round as usize % 3]),
            (start + (1 << (round / 2).min(30)), reuse[2 * (round as usize % 2)]),
        ];
        for (size, reuse) in greedy {
            let bounds = Bounds { size, is_exhaustive: false, reuse, seed: u64::from(round / 3) };
            let halt = Search::new(self.context, Some(bounds), effort, self.pool).run(budget);
            match halt {
                Halt::Model(model) => return Ok(Some(model)),
                Halt::Limit(limit) if limit != Limit::Memory => return Err(limit),
                _ => {}
            }
        }
        let mut left = 3 * work;
        while left > 0 && !self.is_out_of_memory {
            let bounds = Bounds { size: self.size, is_exhaustive: true, reuse: Reuse::Any, seed: 0 };
            let search = self
                .smallest
                .get_or_insert_with(|| Box::new(Search::new(self.context, Some(bounds), effort, self.pool)));
            let before = search.spent();
            let halt = search.run(Budget { work: left, ..budget });
            left = left.saturating_sub(search.spent() - before);
            match halt {
                Halt::Model(model) => return Ok(Some(model)),
                Halt::Exhausted => (self.smallest, self.size) = (None, self.size + 1),
                Halt::Limit(Limit::Memory) => (self.smallest, self.is_out_of_memory) = (None, true),
                Halt::Limit(limit) => return Err(limit),
                _ => break,
            }
        }
        Ok(None)
    }
}

impl Chase {
    /// Answers a question, in at most so many rounds. Each takes about twice as long as the one before. With none,
    /// only the chase has its first turn.
    pub fn decide(&mut self, question: &Question<'_>, rounds: u32) -> Outcome {
        let context = Context::new(question);
        let mut finders = Finders { context, pool: &self.pool, smallest: None, size: 1, is_out_of_memory: false };
        let (mut types, mut busiest, mut round) = (Types::default(), Vec::new(), 0);
        // The chase starts again whenever the types have taught it something.
        let limit = 'lemmas: loop {
            let lemmas = types.lemmas();
            let mut prover = Some(Prover::new(Context { lemmas: &lemmas, ..context }, &mut self.plain, &self.pool));
            loop {
                if round == rounds && rounds > 0 {
                    return Outcome::Postponed(busiest);
                }
                let budget =
                    Budget { work: FIRST.work << round.min(40), firings: FIRST.firings << (2 * round).min(40) };
                let (mut work, mut node_types) = (budget.work / 2, Vec::new());
                if let Some(own) = &mut prover {
                    let halt = own.run(budget);
                    if !matches!(halt, Halt::Model(_) | Halt::Refuted(_)) {
                        busiest = Some(own.busiest()).filter(|now| !now.is_empty()).unwrap_or(busiest);
                    }
                    if round >= SLOW_ROUND {
                        tracing::info!(round, work = own.spent(), firing = %busiest.join(", "), "still searching");
                    } else {
                        tracing::trace!(round, work = own.spent(), "the chase had its turn");
                    }
                    match halt {
                        Halt::Model(model) => return Outcome::Model(model),
                        Halt::Refuted(proof) => return Outcome::Refuted(types.completed(proof)),
                        Halt::Exhausted => {
                            let search = own.learning.as_ref().expect("the plain chase gives nothing up");
                            return Outcome::Stopped(search.obstacle().into());
                        }
                        // A small graph may still exist.
                        Halt::Limit(Limit::Memory) if !busiest.is_empty() => prover = None,
                        Halt::Limit(limit) => break 'lemmas limit,
                        // The chase is busy with the nulls that it has, and may well end.
                        Halt::OutOfWork if own.learning.is_some() && round > 2 => work /= 4,
                        _ => node_types = own.node_types(),
                    }
                }
                if rounds == 0 {
                    return Outcome::Postponed(busiest);
                }
                match finders.run(round, work) {
                    Ok(Some(model)) => return Outcome::Model(model),
                    Ok(None) if prover.is_none() && finders.is_out_of_memory => break 'lemmas Limit::Memory,
                    Ok(None) => round += 1,
                    Err(Limit::Time) if prover.is_none() => break 'lemmas Limit::Memory,
                    Err(limit) => break 'lemmas limit,
                }
                if round > 1 && types.learn(question, node_types, work, &self.pool) {
                    break;
                }
            }
        };
        Outcome::Stopped(Stop { limit, busiest })
    }

    /// Looks for a small model by reusing elements, within so much work.
    pub fn fold(&mut self, question: &Question<'_>, reuse: Reuse, work: u64) -> Option<Model> {
        let bounds = Bounds { size: usize::MAX, is_exhaustive: false, reuse, seed: 0 };
        let halt = Search::new(Context::new(question), Some(bounds), 1, &self.pool).run(Budget { work, firings: 0 });
        if let Halt::Model(model) = halt { Some(model) } else { None }
    }
}
