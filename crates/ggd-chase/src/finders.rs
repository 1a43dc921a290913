//! The searches for a model. Two greedy ones start afresh in each round, and find most graphs at once. An exhaustive
//! one goes through all graphs, smallest first, so that none is missed.

use ggd_model::Sort;

use crate::limits::Limit;
use crate::question::{Budget, Context, Halt, Model};
use crate::search::{Bounds, Pool, Reuse, Search};

/// What the greedy search without a bound on size reuses, round by round.
const UNBOUNDED_REUSE: [Reuse; 3] = [Reuse::Generated, Reuse::Fitting, Reuse::Any];
/// The same for the one with a bound.
const BOUNDED_REUSE: [Reuse; 2] = [Reuse::Generated, Reuse::Any];
/// The exhaustive search gets this many times the work of a greedy one.
const EXHAUSTIVE_FACTOR: u64 = 3;
/// The effort on texts and the room for new nodes double after this many rounds, but only so often.
const ROUNDS_PER_DOUBLING: u32 = 2;
const MOST_EFFORT_DOUBLINGS: u32 = 4;
const MOST_ROOM_DOUBLINGS: u32 = 30;

pub(crate) struct Finders<'a> {
    context: Context<'a>,
    pool: &'a Pool,
    /// The exhaustive search of the graphs of `size`, which goes on from round to round.
    exhaustive: Option<Box<Search<'a>>>,
    size: usize,
    is_out_of_memory: bool,
}

impl<'a> Finders<'a> {
    pub(crate) fn new(context: Context<'a>, pool: &'a Pool) -> Self {
        Self { context, pool, exhaustive: None, size: 1, is_out_of_memory: false }
    }

    /// Whether the exhaustive search has ended for lack of memory.
    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }

    /// Gives each search its turn. `work` is the budget of a greedy one.
    pub(crate) fn run(&mut self, round: u32, work: u64) -> Result<Option<Model>, Limit> {
        let effort = 1 << (round / ROUNDS_PER_DOUBLING).min(MOST_EFFORT_DOUBLINGS);
        for bounds in self.greedy_bounds(round) {
            let halt = Search::new(self.context, Some(bounds), effort, self.pool).run(Budget { work, firings: 0 });
            match halt {
                Halt::Model(model) => return Ok(Some(model)),
                Halt::Limit(limit) if limit != Limit::Memory => return Err(limit),
                _ => {}
            }
        }
        self.run_exhaustive(EXHAUSTIVE_FACTOR * work, effort)
    }

    fn greedy_bounds(&self, round: u32) -> [Bounds; 2] {
        // Each kind of reuse is tried before the seed changes.
        let seed = u64::from(round) / UNBOUNDED_REUSE.len() as u64;
        let greedy = |size: usize, kinds: &[Reuse]| Bounds {
            size,
            is_exhaustive: false,
            reuse: kinds[round as usize % kinds.len()],
            seed,
        };
        let room = 1 << (round / ROUNDS_PER_DOUBLING).min(MOST_ROOM_DOUBLINGS);
        [greedy(usize::MAX, &UNBOUNDED_REUSE), greedy(self.canonical_size() + room, &BOUNDED_REUSE)]
    }

    /// The number of nodes in the canonical graph.
    fn canonical_size(&self) -> usize {
        let rules = self.context.starts().map(|rule| &self.context.owner(rule).rule);
        rules.map(|rule| rule.vars().take(rule.source_len()).filter(|var| rule.sort(*var) == Sort::Node).count()).sum()
    }

    fn run_exhaustive(&mut self, mut work: u64, effort: usize) -> Result<Option<Model>, Limit> {
        while work > 0 && !self.is_out_of_memory {
            let bounds = Bounds { size: self.size, is_exhaustive: true, reuse: Reuse::Any, seed: 0 };
            let search = self
                .exhaustive
                .get_or_insert_with(|| Box::new(Search::new(self.context, Some(bounds), effort, self.pool)));
            let before = search.spent();
            let halt = search.run(Budget { work, firings: 0 });
            work = work.saturating_sub(search.spent() - before);
            match halt {
                Halt::Model(model) => return Ok(Some(model)),
                Halt::Exhausted => {
                    self.exhaustive = None;
                    self.size += 1;
                }
                Halt::Limit(Limit::Memory) => {
                    self.exhaustive = None;
                    self.is_out_of_memory = true;
                }
                Halt::Limit(limit) => return Err(limit),
                Halt::OutOfWork | Halt::OutOfFirings | Halt::Truncated | Halt::Refuted(_) => break,
            }
        }
        Ok(None)
    }
}
