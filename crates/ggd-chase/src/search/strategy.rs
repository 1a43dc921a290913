//! The order of work: within a run, and between runs that look for a proof and runs that look for a finite graph.

use ggd_model::Name;
use rustc_hash::FxHashMap;

use super::trail::Action;
use super::{Binding, Causes, Chase, Conflict, Outcome, Question, Search};
use crate::limits::{Limit, Meter, Stop};

/// The work and the generating firings of the first round. Later rounds get three and two times as much each.
const FIRST_WORK: u64 = 20_000;
const FIRST_FIRINGS: usize = 16;
/// How often to try harder on texts before saying that none were found.
const MOST_EFFORT: usize = 16;

#[derive(Clone, Copy)]
enum Mode {
    /// The fair chase, until this many generating rules have fired.
    Prove { firings: usize },
    /// Reuses elements, and keeps at most this many generated ones.
    Fold { most: usize, seed: u64 },
}

/// How a run ends without an answer.
enum Halt {
    /// It has used its share of work or firings.
    Spent,
    /// Every case is closed, but some only by giving up.
    Exhausted,
    Limit(Limit),
}

enum Progress {
    Made,
    Saturated,
    OutOfFirings,
}

impl Chase {
    /// Answers a question, by rounds with growing bounds.
    pub fn decide(&mut self, question: Question<'_>) -> Outcome {
        self.sketch.meter = Meter::new(question.settings.deadline, question.settings.memory);
        let mut search = Search { question, chase: self, effort: 1 };
        let (mut busiest, mut smallest, mut is_proving) = (Vec::new(), 0, true);
        let (mut work, mut firings) = (FIRST_WORK, FIRST_FIRINGS);
        let limit = 'rounds: loop {
            if is_proving {
                let halt = match search.run(Mode::Prove { firings }, work) {
                    Ok(outcome) => return outcome,
                    Err(halt) => halt,
                };
                busiest = Some(search.busiest()).filter(|now| !now.is_empty()).unwrap_or(busiest);
                match halt {
                    Halt::Spent => {}
                    Halt::Exhausted if search.effort >= MOST_EFFORT => return Outcome::Stopped(Limit::Values.into()),
                    Halt::Exhausted => {
                        search.effort *= 4;
                        continue;
                    }
                    // A small finite graph may still exist.
                    Halt::Limit(Limit::Memory) if search.chase.folding.generated > 0 => is_proving = false,
                    Halt::Limit(limit) => break limit,
                }
            }
            // A wide bound finds most graphs at once. The narrow one is searched to its end, so none is missed.
            let wide = Mode::Fold { most: firings, seed: (firings - FIRST_FIRINGS) as u64 };
            let mut modes = vec![Mode::Fold { most: smallest, seed: 0 }, wide];
            let end = search.chase.sketch.meter.spent().saturating_add(2 * work);
            while let Some(mode) = modes.pop() {
                match search.run(mode, work) {
                    Ok(outcome) => return outcome,
                    Err(Halt::Limit(Limit::Memory)) if is_proving => {}
                    Err(Halt::Limit(limit)) => break 'rounds limit,
                    Err(Halt::Exhausted) if modes.is_empty() && search.chase.sketch.meter.spent() < end => {
                        smallest += 1;
                        modes.push(Mode::Fold { most: smallest, seed: 0 });
                    }
                    Err(_) => {}
                }
            }
            (work, firings) = (work.saturating_mul(3).min(u64::MAX / 4), firings.saturating_mul(2));
        };
        // Where no rule kept making elements, the time went into the search for texts.
        let lacks_texts =
            limit == Limit::Time && busiest.is_empty() && (search.effort > 1 || search.chase.agenda.is_unsure);
        Outcome::Stopped(Stop { limit: if lacks_texts { Limit::Values } else { limit }, busiest })
    }
}

impl Search<'_, '_> {
    fn begin(&mut self, mode: Mode) {
        self.chase.trail.entries.clear();
        self.chase.trail.stored = 0;
        self.chase.sketch.clear();
        self.chase.sketch.meter.forgive_overflow();
        self.chase.hints.clear();
        self.chase.probing = Default::default();
        self.chase.folding.is_on = matches!(mode, Mode::Fold { .. });
        self.replay();
        if let Some(goal) = self.goal() {
            let binding = self.widened(Binding::new(), goal.rule.source_len());
            self.take(Action::Start(binding), Causes::new());
        }
        for number in self.question.given.iter().map(|number| *number as u32) {
            let binding = self.widened(Binding::new(), self.rule(number).rule.source_len());
            self.take(Action::Given(number, binding), Causes::new());
        }
    }

    fn run(&mut self, mode: Mode, work: u64) -> Result<Outcome, Halt> {
        self.begin(mode);
        // Until a generating rule fires the run is sure to end, so its work is not rationed.
        let mut end = None;
        loop {
            let progress = self.advance(mode);
            let meter = &self.chase.sketch.meter;
            // An interrupted match may have been missed or mistaken, so nothing is concluded from this step.
            if meter.spend(1) || self.bytes() > self.question.settings.memory {
                return Err(Halt::Limit(if meter.is_past_deadline() { Limit::Time } else { Limit::Memory }));
            }
            end = end.or((self.chase.folding.generated > 0).then(|| meter.spent().saturating_add(work)));
            match progress {
                Ok(Progress::Saturated | Progress::OutOfFirings) if self.chase.probing.doubted.is_some() => {
                    self.restart()
                }
                Ok(Progress::Saturated) => return self.check_graph().map(|()| Outcome::Graph).map_err(Halt::Limit),
                Ok(Progress::OutOfFirings) => return Err(Halt::Spent),
                Ok(Progress::Made) if end.is_some_and(|end| meter.spent() > end) => return Err(Halt::Spent),
                Ok(Progress::Made) => {}
                Err(conflict) if matches!(mode, Mode::Prove { .. }) && self.probes_after(&conflict) => self.restart(),
                Err(conflict) => match self.chase.trail.backjump(*conflict, self.chase.sketch.elements.len() as u32) {
                    Ok(()) => self.replay(),
                    Err(Some(lines)) => return Ok(Outcome::Refuted(self.proof(&lines))),
                    Err(None) => return Err(Halt::Exhausted),
                },
            }
        }
    }

    /// Takes back every choice.
    fn restart(&mut self) {
        self.chase.trail.retract(0, |_, _, _| ());
        self.replay();
    }

    /// Does the most urgent piece of work. Generating rules come last, oldest first, which makes the chase fair.
    fn advance(&mut self, mode: Mode) -> Result<Progress, Box<Conflict>> {
        self.settle()?;
        if self.doubt_next() {
            return Ok(Progress::Made);
        }
        if self.chase.agenda.goal_is_due {
            self.chase.agenda.goal_is_due = self.resist_goal()?;
            return Ok(Progress::Made);
        }
        let mut violation = self.chase.agenda.queues.plain.pop_front();
        if violation.is_none() && self.follow_event() {
            return Ok(Progress::Made);
        }
        violation = violation.or_else(|| self.chase.agenda.queues.conditional.pop_front());
        if violation.is_none() {
            if self.follow_values() {
                return Ok(Progress::Made);
            }
            if let Mode::Fold { most, seed } = mode
                && self.fold(most, seed)?
            {
                return Ok(Progress::Made);
            }
            violation = self.chase.agenda.queues.next_generating();
        }
        let Some(violation) = violation else { return self.require_values().map(|()| Progress::Saturated) };
        let Some(violation) = self.still_violated(violation) else { return Ok(Progress::Made) };
        if matches!(mode, Mode::Prove { firings } if self.rule(violation.0).generates && self.chase.folding.generated >= firings)
        {
            return Ok(Progress::OutOfFirings);
        }
        self.mend(violation).map(|()| Progress::Made)
    }

    /// An estimate of the memory held, with room for the growth of buffers.
    fn bytes(&self) -> usize {
        let chase = &*self.chase;
        let steps = chase.trail.entries.len() + chase.trail.stored;
        500 * chase.sketch.elements.len()
            + 300 * steps
            + 600 * chase.tests.len()
            + Meter::QUEUED_BYTES * chase.agenda.queues.len()
    }

    fn busiest(&self) -> Vec<Name> {
        let mut firings: FxHashMap<u32, usize> = FxHashMap::default();
        for entry in &self.chase.trail.entries {
            if let Action::Fire(rule, _) = entry.action {
                *firings.entry(rule).or_default() += 1;
            }
        }
        let mut firings: Vec<(u32, usize)> = firings.into_iter().filter(|(_, count)| *count > 1).collect();
        if self.chase.folding.generated == 0 && self.chase.agenda.is_unsure {
            return Vec::new();
        }
        firings.sort_by_key(|(rule, count)| (!self.rule(*rule).generates, std::cmp::Reverse(*count), *rule));
        firings.iter().take(5).map(|(rule, _)| self.rule(*rule).rule.name().into()).collect()
    }
}
