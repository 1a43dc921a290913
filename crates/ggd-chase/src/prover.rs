//! The search for a proof.

use ggd_model::Name;

use crate::ids::Label;
use crate::limits::Limit;
use crate::plain::{NeedsChoice, PlainChase};
use crate::question::{Budget, Context, Halt};
use crate::search::{Pool, Search};

/// How hard to try to build texts before saying that none were found.
const MOST_EFFORT: usize = 16;
/// How much harder each new attempt tries.
const EFFORT_GROWTH: usize = 4;

/// The search for a proof: the plain chase while that will do, and then the one that learns.
pub(crate) struct Prover<'a> {
    context: Context<'a>,
    plain: &'a mut PlainChase,
    learning: Option<Box<Search<'a>>>,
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
        // The old search must hand its indexes back to the pool first.
        self.learning = None;
        self.learning = Some(Box::new(Search::new(self.context, None, self.effort, self.pool)));
    }

    pub(crate) fn run(&mut self, budget: Budget) -> Halt {
        loop {
            let turn = match &mut self.learning {
                Some(search) => Ok(search.run(budget)),
                None => self.plain.run(self.context, budget),
            };
            match turn {
                Ok(Halt::Exhausted) if self.effort < MOST_EFFORT => self.effort *= EFFORT_GROWTH,
                Ok(halt) => return halt,
                Err(NeedsChoice) => {}
            }
            self.start_learning();
        }
    }

    /// Whether the plain chase has given way to the search that learns.
    pub(crate) fn is_learning(&self) -> bool {
        self.learning.is_some()
    }

    /// After [`Halt::Exhausted`], why some cases were only given up.
    pub(crate) fn obstacle(&self) -> Limit {
        self.learning.as_ref().expect("the plain chase gives nothing up").obstacle()
    }

    pub(crate) fn unsettled(&self) -> Option<&'static str> {
        self.learning.as_ref()?.unsettled()
    }

    pub(crate) fn spent(&self) -> u64 {
        match &self.learning {
            Some(search) => search.spent(),
            None => self.plain.candidate.meter.spent(),
        }
    }

    pub(crate) fn busiest(&self) -> Vec<Name> {
        match &self.learning {
            Some(search) => search.busiest(),
            None => self.plain.generating.busiest(self.context),
        }
    }

    pub(crate) fn node_types(&self) -> Vec<Vec<Label>> {
        match &self.learning {
            Some(search) => search.node_types(),
            None => self.plain.candidate.node_types(self.context),
        }
    }
}
