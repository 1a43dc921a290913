//! Lemmas for a total that is not what its members make: they are bounded by it, or there is another one.

use ggd_match::engine::GO;
use ggd_model::proof::derived::{
    Demand, Derived, End, Facet, Fold, Matches, Members, Place, Scene, Schema, Statement, Summary,
};
use ggd_model::proof::{Linear, Nnf, Primitive};
use ggd_model::{Rational, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::refine::{Chosen, Round};
use super::wishes::are_equal;
use crate::cdcl::Origin;
use crate::ids::{Element, Label};
use crate::search::ground::{Grounder, Maker};
use crate::theory::TermId;

/// From this round on, a sum is also bounded by its count times its mean.
const FIRST_ROUND_OF_MEAN: usize = 4;

/// A domain is asked for so many matches at once, or for twice those that it has, where a count needs them.
const FEW_MATCHES: u64 = 16;
/// A domain gives a total one match, and so many more for each unit of effort.
const MATCHES_PER_EFFORT: u64 = 2;

type Tuple = Vec<Var>;

/// By the term of each live total.
pub(super) type Tallies = FxHashMap<TermId, Tally>;

/// A total, as the candidate has it.
pub(super) struct Tally {
    /// The tuples that may be matches.
    tuples: Vec<Tuple>,
    /// In a domain, those that are.
    matches: Vec<Tuple>,
    /// The members that count, each with its term and its amount.
    members: Vec<(Tuple, TermId, Rational)>,
    /// What they make.
    pub(super) actual: Option<Rational>,
    pub(super) chosen: Option<Rational>,
    /// The bound from below that the atoms give it.
    least: Option<Rational>,
}

impl Tally {
    pub(super) fn is_wrong(&self) -> bool {
        self.actual != self.chosen
    }
}

/// What tells the members of a total with `distinct` apart.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Element(Element),
    Value(Vec<Option<Value>>),
}

impl Grounder<'_> {
    /// What the members of each total make, unless some first needed terms, which have no values yet.
    pub(super) fn tallies(&mut self, chosen: &Chosen) -> Option<Tallies> {
        let terms = self.derived.terms.len();
        let mut tallies = Tallies::default();
        for (derived, term) in &chosen.live {
            if let Derived::Total(summary) = derived {
                tallies.insert(*term, self.tally(summary, *term, chosen));
            }
        }
        (self.derived.terms.len() == terms && !self.candidate.meter.is_late()).then_some(tallies)
    }

    fn tuples(&self, matches: &Matches) -> Vec<Tuple> {
        let (_, part) = self.part_of(matches);
        let mut binding = self.binding_of(matches, &[]);
        for var in &part.frontier {
            binding[var.index()] = self.candidate.find(Element(binding[var.index()])).0;
        }
        let mut tuples: Vec<Tuple> = Vec::new();
        let _ = part.plan().for_each(&self.candidate, &mut binding, |matched| {
            tuples.push(part.quantified.iter().map(|var| Var(matched[var.index()])).collect());
            GO
        });
        tuples.sort_unstable();
        tuples
    }

    fn member(&mut self, members: &Members, tuple: &[Var]) -> TermId {
        self.derived(Derived::Member(members.clone(), tuple.to_vec()))
    }

    fn tally(&mut self, summary: &Summary, term: TermId, chosen: &Chosen) -> Tally {
        let matches = &summary.members.matches;
        let mut tally = Tally {
            tuples: self.tuples(matches),
            matches: Vec::new(),
            members: Vec::new(),
            actual: None,
            chosen: chosen.value(term).map(|_| chosen.amount(term)),
            least: chosen.intervals.of(&Linear::of(term))[0].clone(),
        };
        let mut seen = FxHashSet::default();
        for tuple in &tally.tuples {
            if self.candidate.meter.spend(1) {
                break;
            }
            if self.has_unique_names && chosen.value(self.member(&matches.members(Facet::Match), tuple)).is_some() {
                tally.matches.push(tuple.clone());
            }
            let member = self.member(&summary.members, tuple);
            let identity = if summary.fold == Fold::Distinct { self.identity(matches, tuple, chosen) } else { None };
            if chosen.value(member).is_some() && identity.is_none_or(|identity| seen.insert(identity)) {
                tally.members.push((tuple.clone(), member, chosen.amount(member)));
            }
        }
        let amounts = tally.members.iter().map(|(.., amount)| amount);
        tally.actual = match summary.fold {
            Fold::Sum | Fold::Distinct => Some(amounts.fold(Rational::ZERO, |sum, amount| &sum + amount)),
            Fold::Least => amounts.min().cloned(),
            Fold::Greatest => amounts.max().cloned(),
        };
        tally
    }

    fn identity(&mut self, matches: &Matches, tuple: &[Var], chosen: &Chosen) -> Option<Identity> {
        let returns = self.returns(matches, tuple);
        if !returns.is_value {
            return returns.element.map(|element| Identity::Element(self.candidate.find(Element(element.0))));
        }
        let value = |facet: Facet| chosen.value(self.member(&matches.members(facet), tuple)).cloned();
        Some(Identity::Value(returns.telling_facets().into_iter().map(value).collect()))
    }

    pub(super) fn refine_total(&mut self, summary: &Summary, term: TermId, round: Round, tally: &Tally) -> bool {
        let total = Linear::of(term);
        if !summary.fold.adds() {
            let extremes = tally.members.iter().filter(|(.., amount)| Some(amount) == tally.actual.as_ref());
            let ways = extremes.map(|(_, member, _)| are_equal(&total, &Linear::of(*member))).collect();
            self.wish(term, &[term], ways);
            let bounds = tally.members.iter().map(|(tuple, ..)| Schema::Extreme(summary.clone(), tuple.clone()));
            return self.add_schemata(bounds) || self.demand(Demand::Reached(summary.clone()), tally, round, 0);
        }
        let counts = summary.members.facet.counts();
        if !counts && round.number >= FIRST_ROUND_OF_MEAN && self.may_bound_counts() && self.bound_mean(summary) {
            return true;
        }
        let known = tally.members.iter().map(|(tuple, ..)| tuple.clone()).collect();
        let demand = Demand::Rest(summary.clone(), known, tally.chosen > tally.actual);
        let least = tally.least.as_ref().filter(|_| counts);
        let least = least.and_then(|least| least.ceil().to_i64()?.try_into().ok()).unwrap_or(0);
        let has_added = self.demand(demand.clone(), tally, round, least);
        // The known members should make the total, or at least there should be no other.
        let amounts = tally.members.iter().map(|(_, member, _)| Linear::of(*member));
        let sum = amounts.fold(Linear::constant(Rational::ZERO), |sum, amount| sum.plus(&amount));
        let mut ways = vec![are_equal(&total, &sum)];
        if let Some(nulls) = self.derived.schemata.get(&Schema::Met(demand)).cloned() {
            ways.push(Nnf::Leaf(Primitive::Present(self.member(&summary.members, &nulls)), false));
        }
        self.wish(term, &[], ways);
        has_added
    }

    /// Whether a proof may rest on how many members there are.
    fn may_bound_counts(&self) -> bool {
        let is_count = |derived: &Derived<TermId>| matches!(derived, Derived::Total(summary) if matches!(summary.members.facet, Facet::Match | Facet::Valued));
        !self.has_unique_names && (self.counts_many || self.derived.terms.keys().any(is_count))
    }

    /// Adds the lemmas that some member is at least the mean, and some at most. It tells whether they are new.
    pub(super) fn bound_mean(&mut self, sum: &Summary) -> bool {
        let mean = |is_high: bool| Schema::Met(Demand::Mean(sum.members.matches.clone(), sum.fold, is_high));
        self.add_schemata([true, false].map(mean))
    }

    /// Has a demand met: by nulls, or in a domain by one of its tuples or by more matches. There are `least` at least.
    fn demand(&mut self, demand: Demand, tally: &Tally, round: Round, least: u64) -> bool {
        if !self.has_unique_names {
            return self.add_schema(Schema::Met(demand));
        }
        let matches = demand.matches()[0].clone();
        let more = least.clamp(tally.matches.len() as u64 + 1, (2 * tally.matches.len() as u64 + 1).max(FEW_MATCHES));
        let mut options = vec![demand.premise(self).negated()];
        options.extend(tally.tuples.iter().map(|tuple| demand.promise(self, tuple)));
        for tuple in &tally.matches {
            let is_match = Primitive::Present(self.member(&matches.members(Facet::Match), tuple));
            options.push(Nnf::Leaf(Statement::Value(is_match), false));
        }
        // Without a bound, asking for more would always be easier than choosing the matches anew.
        if more <= least.max(1 + MATCHES_PER_EFFORT * round.effort as u64) {
            options.push(Nnf::Leaf(Statement::Claim(matches, true, more), true));
        }
        let formula = self.grounded(&Nnf::any(options));
        let clause = match &formula {
            Nnf::Any(options) => options.iter().map(|option| self.gated(option)).collect(),
            other => vec![self.gated(other)],
        };
        self.smt.add_clause(&clause, Origin::Guess);
        true
    }

    /// Makes the nulls that meet the demand of the instance with this number.
    pub(super) fn make_member(&mut self, demand: &Demand, number: usize) -> Vec<Var> {
        let all = demand.matches();
        let (_, part) = self.part_of(all[0]);
        let depths = all[0].frontier.iter().map(|element| self.candidate.get(Element(element.0)).depth);
        let depth = depths.fold(0, u32::max) + 1;
        let mut nulls: Vec<Var> = Vec::new();
        for (place, var) in self.shape(all[0]).0.into_iter().zip(&part.quantified) {
            let element = |end: End| match end {
                End::Own(position) => Element(nulls[position].0),
                End::Frontier(element) => Element(element.0),
            };
            // A member of one of several totals may have the label of any.
            let edge = part.query.edges.iter().find(|edge| edge.var == *var && all.len() == 1);
            let label = edge.and_then(|edge| edge.label).map(Label::from);
            let edge = if let Place::Edge(ends) = place { Some((ends.map(element), label)) } else { None };
            let null = self.add_element(edge, depth, false);
            self.elements[null].maker = Some(Maker::Schema(number));
            nulls.push(Var(null.0));
        }
        nulls
    }
}
