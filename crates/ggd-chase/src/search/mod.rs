//! The search that learns: an SMT solver, with the chase as its way to instantiate rules.
//!
//! The true atoms make a candidate graph. Its triggers become clauses, and the solver settles what they leave open.
//! What must exist is supplied by nulls, which can end in a proof, or from a small domain, which can only end in a
//! model.

mod congruence;
mod counting;
mod derived;
mod finite;
mod ground;
mod instantiate;
mod nulls;
mod paths;
mod proof;
#[cfg(test)]
mod sample;

use std::cell::RefCell;

use ggd_model::Name;

use self::derived::Stage;
pub(crate) use self::finite::Bounds;
use self::finite::Domain;
pub use self::finite::Reuse;
use self::ground::{ClaimId, Grounder};
use self::instantiate::Instantiator;
use self::nulls::Nulls;
use crate::agenda::Agenda;
use crate::candidate::Candidate;
use crate::cdcl::Literal;
use crate::ids::Label;
use crate::limits::Limit;
use crate::question::{Budget, Context, Halt};
use crate::theory::Style;

/// The claim that the goal is violated is the first, if there is a goal.
const GOAL_CLAIM: ClaimId = ClaimId(0);
/// This many of the solver's steps count as one unit of work.
const SOLVER_STEPS_PER_WORK: u64 = 8;

/// The indexes by label. Making them takes time in the size of the program, so searches hand them on.
#[derive(Debug, Default)]
pub(crate) struct Pool(RefCell<Vec<(Candidate<Literal>, Agenda)>>);

/// Where the elements come from that must exist.
enum Witnesses {
    Nulls(Nulls),
    Domain(Domain),
}

/// What a source of witnesses did.
enum Supply {
    /// It added clauses or made a decision.
    Progress,
    /// Everything that must exist does.
    Complete,
    /// More must exist than the budget allows.
    Withheld,
}

pub(crate) struct Search<'a> {
    grounder: Grounder<'a>,
    instantiator: Instantiator,
    witnesses: Witnesses,
    style: Style,
    pool: &'a Pool,
}

impl Drop for Search<'_> {
    fn drop(&mut self) {
        let indexes = (std::mem::take(&mut self.grounder.candidate), std::mem::take(&mut self.instantiator.agenda));
        self.pool.0.borrow_mut().push(indexes);
    }
}

impl<'a> Search<'a> {
    /// The fair chase, or with `bounds` the search for a small model. `effort` says how hard to try to build texts.
    pub(crate) fn new(context: Context<'a>, bounds: Option<Bounds>, effort: usize, pool: &'a Pool) -> Self {
        let (mut candidate, mut agenda) = pool.0.borrow_mut().pop().unwrap_or_default();
        candidate.reset(&context.question.settings);
        agenda.reset(context);
        let mut grounder = Grounder::new(context, candidate, bounds.is_some());
        let witnesses = match bounds {
            Some(bounds) => Witnesses::Domain(Domain::new(bounds, &mut grounder)),
            None => Witnesses::Nulls(Nulls::new(&mut grounder)),
        };
        let style = Style { readable: context.question.settings.readable, effort };
        Self { grounder, instantiator: Instantiator::new(agenda), witnesses, style, pool }
    }

    /// Searches on from where the last turn ended.
    pub(crate) fn run(&mut self, budget: Budget) -> Halt {
        let end = self.spent().saturating_add(budget.work);
        loop {
            let is_rationed = self.is_rationed();
            let Grounder { smt, candidate, context, .. } = &mut self.grounder;
            smt.propagate(&candidate.meter);
            // An interrupted match may have been missed or mistaken, so nothing is concluded after one.
            if candidate.meter.spend(1 + std::mem::take(&mut smt.solver.work) / SOLVER_STEPS_PER_WORK) {
                return Halt::Limit(Limit::Time);
            } else if smt.bytes() + candidate.bytes() + self.instantiator.bytes() > context.question.settings.memory {
                return Halt::Limit(Limit::Memory);
            } else if let Some(limit) = smt.sums.limit() {
                return Halt::Limit(limit);
            } else if is_rationed && candidate.meter.spent() > end {
                return Halt::OutOfWork;
            }
            let halt = if smt.solver.has_conflict() { self.learn() } else { self.advance(budget) };
            if let Some(halt) = halt {
                return halt;
            }
        }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.grounder.candidate.meter.spent()
    }

    /// Until a null has been made or a derived value was wrong, the chase is sure to end, and no other search would do better.
    fn is_rationed(&self) -> bool {
        match &self.witnesses {
            Witnesses::Nulls(nulls) => {
                nulls.queue.firings > 0 || self.grounder.context.deepest.is_some() || self.unsettled().is_some()
            }
            Witnesses::Domain(_) => true,
        }
    }

    /// Resolves the conflict. Only a refutation over nulls is a proof: one over a domain rules out that domain.
    fn learn(&mut self) -> Option<Halt> {
        let may_restart = match &self.witnesses {
            Witnesses::Nulls(_) => true,
            Witnesses::Domain(domain) => domain.bounds.is_exhaustive,
        };
        match self.grounder.smt.resolve_conflict(may_restart) {
            Ok(kept) => {
                self.undo(kept);
                self.grounder.add_shortcuts();
                None
            }
            Err(refuted) if matches!(self.witnesses, Witnesses::Nulls(_)) => {
                Some(proof::extract(&self.grounder, refuted).map_or(Halt::Exhausted, Halt::Refuted))
            }
            Err(_) => Some(Halt::Exhausted),
        }
    }

    /// Follows the solver back to the first `kept` literals of the trail.
    fn undo(&mut self, kept: usize) {
        if let Some(met) = self.instantiator.undo(kept, &mut self.grounder) {
            match &mut self.witnesses {
                Witnesses::Nulls(nulls) => nulls.forget_queue(),
                Witnesses::Domain(domain) => domain.met = met,
            }
        }
    }

    /// Does the most urgent piece of work. There is no conflict, and nothing to propagate.
    fn advance(&mut self, budget: Budget) -> Option<Halt> {
        // Decisions that were made for no reason must not stand in the way of a wish.
        if std::mem::take(&mut self.grounder.derived.has_new_wishes) && matches!(self.witnesses, Witnesses::Nulls(_)) {
            let kept = self.grounder.smt.restart();
            self.undo(kept);
            return None;
        }
        let Self { grounder, instantiator, .. } = self;
        // Between decisions the chase leaves the candidate alone, so that hard clauses are solved at full speed. Merges
        // cannot wait: each is best refuted before the next blurs it.
        let is_lazy = matches!(self.witnesses, Witnesses::Nulls(_))
            && grounder.smt.solver.trail.level() > 0
            && !grounder.may_merge();
        if (is_lazy && grounder.decide()) || instantiator.catch_up(grounder) {
            return None;
        }
        let supply = match &mut self.witnesses {
            Witnesses::Nulls(nulls) => {
                instantiator.checkpoint(grounder, 0);
                nulls.supply(grounder, &instantiator.demands, &instantiator.prohibitions)
            }
            Witnesses::Domain(domain) => {
                domain.skip_met(grounder, &instantiator.demands);
                instantiator.checkpoint(grounder, domain.met);
                domain.supply(grounder, &instantiator.demands)
            }
        };
        if matches!(supply, Supply::Progress)
            || grounder.decide()
            || instantiator.enforce_counts(grounder)
            || grounder.smt.check_assignment(&grounder.candidate.meter)
        {
            return None;
        } else if let (Supply::Withheld, Witnesses::Nulls(nulls)) = (supply, &mut self.witnesses) {
            // Values that run out can end a chase that would never get to choose them.
            let has_lemma = grounder.smt.may_run_out()
                && !grounder.smt.choose_values(Style { effort: 0, ..self.style }, &grounder.candidate.meter);
            let goes_on = has_lemma || nulls.allow_more(budget.firings) || self.refine_unfinished();
            return if goes_on { None } else { Some(Halt::OutOfFirings) };
        } else if grounder.context.deepest.is_some() {
            return Some(Halt::Truncated);
        }
        self.conclude()
    }

    /// Every atom has a value. Chooses values, and checks the graph that they give.
    fn conclude(&mut self) -> Option<Halt> {
        let grounder = &mut self.grounder;
        if grounder.close_all() || !grounder.smt.choose_values(self.style, &grounder.candidate.meter) {
            return None;
        }
        grounder.fill_in_values();
        let start = match grounder.context.goal() {
            Some(goal) => &grounder.claims[GOAL_CLAIM].binding[..goal.rule.source_len()],
            None => &[],
        };
        let halt = match grounder.candidate.conclude(grounder.context, start) {
            Ok(halt) => halt,
            Err(violated) => {
                let name = grounder.context.rule_name(violated[0].0);
                if self.instantiator.add_all(grounder, violated) {
                    return None;
                }
                Halt::Limit(Limit::Unchecked(format!("the graph that was found does not fit the rule `{name}`")))
            }
        };
        // The matcher computes derived values itself, so a graph may do although the search is wrong about them.
        let given = grounder.context.question.given;
        let is_final = grounder.derived.is_empty()
            || matches!(halt, Halt::Limit(Limit::Time))
            || matches!(&halt, Halt::Model(model) if given.iter().all(|rule| model.matched.contains(rule)));
        if !is_final && self.refine(true) { None } else { Some(halt) }
    }

    /// Adds lemmas about the derived values that are wrong, and tells whether there were any.
    fn refine(&mut self, is_complete: bool) -> bool {
        let claims = [&self.instantiator.demands[..], &self.instantiator.prohibitions];
        self.grounder.refine(Stage { effort: self.style.effort, is_complete, claims })
    }

    /// The same for a chase that is out of firings, and so might never get to choose values.
    fn refine_unfinished(&mut self) -> bool {
        let Grounder { smt, candidate, context, derived, .. } = &mut self.grounder;
        !derived.is_empty()
            && context.deepest.is_none()
            && (!smt.choose_values(self.style, &candidate.meter) || self.refine(false))
    }

    /// The form of a derived value that the chosen values kept being wrong about.
    pub(crate) fn unsettled(&self) -> Option<&'static str> {
        self.grounder.derived.unsettled
    }

    /// Why some cases were only given up.
    pub(crate) fn obstacle(&self) -> Limit {
        let smt = &self.grounder.smt;
        if let Some(form) = self.unsettled()
            && self.grounder.derived.has_given_up
        {
            Limit::Form(form)
        } else if smt.has_outgrown_automata.get() {
            Limit::Automaton
        } else if smt.sums.lacked_decimals {
            Limit::Fractions
        } else {
            Limit::Values
        }
    }

    /// The rules that kept making nulls.
    pub(crate) fn busiest(&self) -> Vec<Name> {
        match &self.witnesses {
            Witnesses::Nulls(nulls) => nulls.queue.busiest(self.grounder.context),
            Witnesses::Domain(_) => Vec::new(),
        }
    }

    pub(crate) fn node_types(&self) -> Vec<Vec<Label>> {
        self.grounder.candidate.node_types(self.grounder.context)
    }
}
