//! Compares totals with each other and with the bounds on counts. One tuple shows a difference, so a total is the same
//! under other names, and a bound of fifty takes no fifty members.

use ggd_model::proof::derived::{Demand, Derived, Facet, Fold, Matches, Scene, Schema, Summary};
use ggd_model::proof::{Linear, Scale};
use ggd_model::{Rational, Var};

use super::refine::{Chosen, Stage};
use super::totals::{Tallies, Tally};
use crate::ids::Element;
use crate::search::ground::Grounder;
use crate::theory::TermId;

/// A total is compared with two others only in a group of at most so many.
const MOST_FOR_TRIPLES: usize = 5;
/// How many comparisons one round adds to a group at most.
const MOST_COMPARISONS: usize = 4;

type Tallied<'t> = (&'t Summary, &'t Tally);

impl Grounder<'_> {
    /// Adds the comparisons that the chosen values break, and tells whether there were any.
    pub(super) fn compare_totals(&mut self, chosen: &Chosen, tallies: &Tallies, stage: Stage<'_>) -> bool {
        let mut groups: Vec<Vec<Tallied<'_>>> = Vec::new();
        for (derived, term) in &chosen.live {
            let Derived::Total(summary) = derived else { continue };
            let is_like =
                |group: &Vec<Tallied<'_>>| self.are_alike(&group[0].0.members.matches, &summary.members.matches);
            match groups.iter().position(is_like) {
                Some(at) => groups[at].push((summary, &tallies[term])),
                None => groups.push(vec![(summary, &tallies[term])]),
            }
        }
        groups.retain(|group| group.iter().any(|(_, tally)| tally.is_wrong()));
        let mut has_added = false;
        for group in &groups {
            has_added |= self.count_claims(group, stage) || self.bound_means(group);
            let new = differences(group).into_iter().map(Schema::Met);
            let new: Vec<_> = new.filter(|schema| !self.derived.schemata.contains_key(schema)).collect();
            has_added |= self.add_schemata(new.into_iter().take(MOST_COMPARISONS));
        }
        has_added
    }

    /// Whether the same tuples can be matches of both.
    fn are_alike(&mut self, first: &Matches, second: &Matches) -> bool {
        self.candidate.meter.spend(1);
        let shapes = [first, second].map(|matches| self.shape(matches));
        let class = |element: &Var| self.candidate.find(Element(element.0));
        let shares_frontier = || {
            let is_shared = |element: &Var| second.frontier.iter().any(|other| class(element) == class(other));
            first.frontier.is_empty() || second.frontier.is_empty() || first.frontier.iter().any(is_shared)
        };
        shapes[0]
            .aligned(&shapes[1])
            .is_some_and(|pairs| pairs.iter().all(|[a, b]| class(a) == class(b)) && shares_frontier())
    }

    /// Gives a number to the matches that a claim bounds, if a count of the group may depend on it.
    fn count_claims(&mut self, group: &[Tallied<'_>], stage: Stage<'_>) -> bool {
        if !group.iter().any(|(summary, _)| matches!(summary.members.facet, Facet::Match | Facet::Valued)) {
            return false;
        }
        let mut schemata = Vec::new();
        for id in stage.claims.into_iter().flatten() {
            let claim = &self.claims[*id];
            let (rule, part, bound) = (claim.rule, claim.part, (claim.matches, claim.least));
            // A single match is made or forbidden as it is.
            if claim.least == 1 {
                continue;
            }
            let frontier = part.frontier.iter().map(|var| Var(claim.binding[var.index()])).collect();
            let matches = self.matches(rule, part.quantified[0], frontier);
            if self.are_alike(&group[0].0.members.matches, &matches) {
                schemata.push(Schema::Counted(matches, bound.0, bound.1));
            }
        }
        self.add_schemata(schemata)
    }

    /// Bounds each mean that a rule speaks of by members.
    fn bound_means(&mut self, group: &[Tallied<'_>]) -> bool {
        let mut has_added = false;
        for (summary, _) in group.iter().filter(|(summary, _)| summary.members.facet == Facet::Amount(Scale::Number)) {
            let count = summary.members.matches.summary(Facet::Valued, summary.fold);
            let term = |summary: &Summary| self.derived.terms.get(&Derived::<TermId>::Total(summary.clone())).copied();
            if let (Some(sum), Some(count)) = (term(summary), term(&count))
                && self.derived.terms.contains_key(&Derived::Quotient([sum, count].map(Linear::of)))
            {
                has_added |= self.bound_mean(summary);
            }
        }
        has_added
    }
}

/// The comparisons within a group in which the chosen totals show a difference that their members do not.
fn differences(group: &[Tallied<'_>]) -> Vec<Demand> {
    let class =
        |summary: &Summary| if summary.members.facet == Facet::Valued { Facet::Match } else { summary.members.facet };
    let mut demands = Vec::new();
    let mut triples = Vec::new();
    for (at, first) in group.iter().enumerate() {
        let peers: Vec<(usize, &Tallied<'_>)> = group
            .iter()
            .enumerate()
            .filter(|(other, (summary, _))| *other != at && class(summary) == class(first.0))
            .collect();
        for (position, &(other, second)) in peers.iter().enumerate() {
            let are_distinct = [first, second].iter().all(|(summary, _)| summary.fold == Fold::Distinct);
            if are_distinct && at < other && first.1.chosen != second.1.chosen && first.1.actual == second.1.actual {
                demands.push(Demand::Different([first.0.clone(), second.0.clone()]));
            }
            demands.extend(surplus(&[(first, 1), (second, -1)]));
            if peers.len() < MOST_FOR_TRIPLES && !matches!(class(first.0), Facet::Stray(_)) {
                for (_, third) in &peers[..position] {
                    triples.extend(
                        [1, -1]
                            .into_iter()
                            .filter_map(|sign| surplus(&[(first, sign), (second, -sign), (third, -sign)])),
                    );
                }
            }
        }
    }
    demands.extend(triples);
    demands
}

/// The demand of some weighted totals, if their chosen values add up to more than zero and their members do not.
fn surplus(weighted: &[(&Tallied<'_>, i64)]) -> Option<Demand> {
    let is_positive = |value: fn(&Tally) -> &Option<Rational>| {
        let mut parts =
            weighted.iter().map(|((_, tally), weight)| Some(value(tally).as_ref()? * &Rational::from(*weight)));
        parts.try_fold(Rational::ZERO, |sum, part| Some(&sum + &part?)).is_some_and(|sum| sum > Rational::ZERO)
    };
    let demand =
        Demand::Surplus(weighted.iter().map(|((summary, _), weight)| ((*summary).clone(), (*weight).into())).collect());
    (demand.is_well_formed() && is_positive(|tally| &tally.chosen) && !is_positive(|tally| &tally.actual))
        .then_some(demand)
}
