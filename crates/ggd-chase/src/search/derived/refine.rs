//! Finds the derived values that the chosen values are wrong about, and has each refined, or given up.

use ggd_model::proof::derived::Derived;
use ggd_model::proof::{Linear, Primitive};
use ggd_model::{Rational, Value};
use rustc_hash::FxHashSet;

use super::totals::Tallies;
use crate::cdcl::{Literal, Origin};
use crate::ids::Element;
use crate::search::ground::{ClaimId, Grounder};
use crate::theory::{Intervals, TermId};

/// How often a value may be wrong before it is given up: so often, and so much more for each unit of effort.
const LEAST_ROUNDS: usize = 16;
const ROUNDS_PER_EFFORT: usize = 6;

/// Where the search stands.
#[derive(Clone, Copy)]
pub(in crate::search) struct Stage<'s> {
    pub(in crate::search) effort: usize,
    /// Whether everything that must exist does. Only then is a value given up.
    pub(in crate::search) is_complete: bool,
    /// The true claims that there are matches, and that there are few.
    pub(in crate::search) claims: [&'s [ClaimId]; 2],
}

/// One try at getting a value right.
#[derive(Clone, Copy)]
pub(super) struct Round {
    /// How often it has been wrong.
    pub(super) number: usize,
    pub(super) effort: usize,
}

/// The values that were chosen. They are copied out, since lemmas make the search forget them.
pub(super) struct Chosen {
    values: Vec<Option<Value>>,
    /// The derived values whose operands are of the kinds that they need. The others matter to no condition.
    pub(super) live: Vec<(Derived<TermId>, TermId)>,
    pub(super) intervals: Intervals,
}

impl Chosen {
    pub(super) fn value(&self, term: TermId) -> Option<&Value> {
        self.values.get(term.0 as usize)?.as_ref()
    }

    pub(super) fn of(&self, form: &Linear<TermId>) -> Rational {
        form.value(&|term| self.value(*term).map(Value::view))
    }

    pub(super) fn amount(&self, term: TermId) -> Rational {
        self.of(&Linear::of(term))
    }

    pub(super) fn text(&self, term: TermId) -> Option<&str> {
        self.value(term)?.view().as_text()
    }
}

impl Grounder<'_> {
    /// Adds lemmas against what the chosen values get wrong, and tells whether that gave the solver anything to do.
    pub(in crate::search) fn refine(&mut self, stage: Stage<'_>) -> bool {
        let chosen = self.chosen();
        let Some(tallies) = self.tallies(&chosen) else { return true };
        let most_rounds = LEAST_ROUNDS + ROUNDS_PER_EFFORT * stage.effort;
        let has_compared = !self.has_unique_names && self.compare_totals(&chosen, &tallies, stage);
        let mut has_added = has_compared;
        let mut stuck = None;
        for (derived, term) in &chosen.live {
            let is_waiting = has_compared && matches!(derived, Derived::Total(_));
            if is_waiting || !self.is_wrong(derived, *term, &chosen, &tallies) || self.candidate.meter.is_late() {
                continue;
            }
            let rounds = self.derived.rounds.entry(*term).or_default();
            *rounds += 1;
            let round = *rounds;
            if !self.derived.has_given_up {
                self.derived.unsettled = Some(self.form(derived));
            }
            if round <= most_rounds
                && self.refine_one(derived, *term, Round { number: round, effort: stage.effort }, &chosen, &tallies)
            {
                has_added = true;
            } else {
                stuck = Some(derived);
            }
        }
        self.derived.has_new_wishes &= stage.is_complete;
        if has_added || self.candidate.meter.is_late() {
            return true;
        } else if !stage.is_complete {
            return false;
        }
        let (form, inputs) = match stuck {
            Some(derived) => (self.form(derived), self.inputs(derived)),
            None if self.derived.unnamed.is_empty() => return false,
            None => ("a total whose pattern has no variable of its own", Vec::new()),
        };
        self.derived.unsettled = Some(form);
        self.derived.has_given_up = true;
        self.smt.solver.add_clause(&inputs.into_iter().map(|input| !input).collect::<Vec<_>>(), Origin::Guess);
        true
    }

    fn chosen(&self) -> Chosen {
        let values = self.smt.values();
        let mut dead = FxHashSet::default();
        let mut live = Vec::new();
        for (derived, term) in &self.derived.terms {
            let is_ordered = |operand: &TermId| {
                values[*operand].as_ref().is_some_and(|value| value.kind().is_ordered()) && !dead.contains(operand)
            };
            let is_live = match derived {
                Derived::OfText(..) => true,
                Derived::Member(..) => continue,
                Derived::Total(_) => self.inputs_exist(derived),
                _ => derived.operands().iter().all(is_ordered),
            };
            if is_live {
                live.push((derived.clone(), *term));
            } else {
                dead.insert(*term);
            }
        }
        self.candidate.meter.spend(values.len() as u64);
        Chosen { values, live, intervals: self.smt.intervals(&self.candidate.meter) }
    }

    fn is_wrong(&self, derived: &Derived<TermId>, term: TermId, chosen: &Chosen, tallies: &Tallies) -> bool {
        match derived {
            Derived::Product([a, b]) => &chosen.of(a) * &chosen.of(b) != chosen.amount(term),
            Derived::Calendar(part, date) => {
                part.period(&chosen.of(date)).is_none_or(|period| chosen.amount(term) != period.number.into())
            }
            Derived::OfText(function, text) => {
                chosen.text(*text).and_then(|text| function.apply(text)).as_ref() != chosen.value(term)
            }
            Derived::Total(summary) => {
                // A count that is only compared with others need not be right.
                self.part_of(&summary.members.matches).1.returns.is_some() && tallies[&term].is_wrong()
            }
            // A product stands behind each quotient.
            _ => false,
        }
    }

    fn refine_one(
        &mut self,
        derived: &Derived<TermId>,
        term: TermId,
        round: Round,
        chosen: &Chosen,
        tallies: &Tallies,
    ) -> bool {
        match derived {
            Derived::Product(factors) => self.refine_product(factors, term, round.number, chosen),
            Derived::Calendar(part, date) => self.refine_date(*part, date, term, round.number, chosen),
            Derived::OfText(function, text) => self.refine_text(*function, *text, term, round.number, chosen),
            Derived::Total(summary) => self.refine_total(summary, term, round, &tallies[&term]),
            _ => unreachable!("no other value is ever wrong"),
        }
    }

    /// What the language calls it, or the division that it stands behind.
    fn form(&self, derived: &Derived<TermId>) -> &'static str {
        let Derived::Product([first, _]) = derived else { return derived.form() };
        match first.properties().into_iter().find_map(|term| self.derived.definition(*term)) {
            Some(Derived::Quotient(sums)) if sums.iter().all(|sum| self.is_total(sum)) => {
                "a quotient of totals, as in avg"
            }
            Some(division @ (Derived::Quotient(_) | Derived::WholeQuotient(_))) => division.form(),
            _ => derived.form(),
        }
    }

    fn is_total(&self, form: &Linear<TermId>) -> bool {
        matches!(form.properties()[..], [only] if matches!(self.derived.definition(*only), Some(Derived::Total(_))))
    }

    fn inputs_exist(&self, derived: &Derived<TermId>) -> bool {
        let Derived::Total(summary) = derived else { return true };
        summary.members.matches.frontier.iter().all(|element| self.candidate.exists(Element(element.0)))
    }

    /// The literals that are true while a value matters.
    fn inputs(&mut self, derived: &Derived<TermId>) -> Vec<Literal> {
        if let Derived::Total(summary) = derived {
            let frontier = summary.members.matches.frontier.iter();
            return frontier.map(|element| self.elements[Element(element.0)].exists).collect();
        }
        let mut inputs = Vec::new();
        for operand in derived.operands() {
            match self.derived.definition(operand).cloned() {
                Some(inner) => inputs.extend(self.inputs(&inner)),
                None => inputs.push(self.smt.literal(Primitive::Present(operand))),
            }
        }
        inputs.retain(|input| self.smt.is_true(*input));
        inputs
    }
}
