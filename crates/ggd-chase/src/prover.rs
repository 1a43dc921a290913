//! The search for a proof.

use crate::ids::Label;
use crate::plain::{NeedsChoice, PlainChase};
use crate::question::{Budget, Context, Halt};
use crate::search::{Pool, Search};
use ggd_model::Name;

/// How hard to try to build texts before saying that none were found.
const MOST_EFFORT: usize = 16;

/// The search for a proof: the plain chase while that will do, and then the one that learns.
pub(crate) struct Prover<'a> {
    context: Context<'a>,
    plain: &'a mut PlainChase,
    pub(crate) learning: Option<Box<Search<'a>>>,
    pool: &'a Pool,
    effort: usize,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(context: Context<'a>, plain: &'a mut PlainChase, pool: &'a Pool) -> Self {
        let is_plain = plain.start(context).is_ok();
        let mut prover = Self { context, plain, learning: None, pool, effort: 1 };
        if !is_plain {
            prover.start_learning();
        }
        prover
    }

    fn start_learning(&mut self) {
        self.learning = None;
        self.learning = Some(Box::new(Search::new(self.context, None, self.effort, self.pool)));
    }

    pub(crate) fn run(&mut self, budget: Budget) -> Halt {
        loop {
            match self
                .learning
                .as_mut()
                .map_or_else(|| self.plain.run(self.context, budget), |search| Ok(search.run(budget)))
            {
                Ok(Halt::Exhausted) if self.effort < MOST_EFFORT => self.effort *= 4,
                Ok(halt) => return halt,
                Err(NeedsChoice) => {}
            }
            self.start_learning();
        }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.learning.as_ref().map_or_else(|| self.plain.candidate.meter.spent(), |search| search.spent())
    }

    pub(crate) fn busiest(&self) -> Vec<Name> {
        self.learning.as_ref().map_or_else(|| self.plain.generating.busiest(self.context), |search| search.busiest())
    }

    pub(crate) fn node_types(&self) -> Vec<Vec<Label>> {
        self.learning
            .as_ref()
            .map_or_else(|| self.plain.candidate.node_types(self.context), |search| search.node_types())
    }
}
