//! Counts. A bound from above forbids a set of matches once the candidate has one. Large bounds are compared by a
//! single tuple: if the lower bounds on some parts add up to more than the upper bounds on others, then some tuple
//! matches more of the first than of the second. So fifty against forty-nine takes one witness, and not fifty.

use ggd_match::engine::GO;
use ggd_model::{Sort, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ground::{Claim, ClaimId, Clause, Grounder, Instance, Maker, Scope};
use super::ground::{FEW, Surplus};
use crate::cdcl::Literal;
use crate::ids::{Binding, Element};

/// How many bounds from below, and how many from above, are compared at most.
const MOST_BOUNDS: usize = 5;

/// A node, or an edge with its ends: each an own variable by position, or else an element.
type Place = Option<[Result<usize, u32>; 2]>;

impl Claim<'_> {
    /// What a tuple for the part's own variables is like.
    fn shape(&self) -> Vec<Place> {
        let end = |var: Var| self.part.own.binary_search(&var).map_err(|_| self.binding[var.index()]);
        let edge = |var: &Var| self.part.query.edges.iter().find(|edge| edge.var == *var);
        self.part.own.iter().map(|var| edge(var).map(|edge| [edge.from, edge.to].map(end))).collect()
    }

    /// Its binding with these elements for the part's own variables.
    pub(super) fn with(&self, tuple: impl IntoIterator<Item = u32>) -> Binding {
        let mut binding = self.binding.clone();
        self.part.own.iter().zip(tuple).for_each(|(var, element)| binding[var.index()] = element);
        binding
    }
}

fn subsets(claims: &[ClaimId]) -> impl Iterator<Item = Vec<ClaimId>> {
    let chosen = |bits: usize| claims.iter().enumerate().filter(move |(at, _)| bits >> at & 1 == 1).map(|(_, id)| *id);
    (0..1 << claims.len()).map(move |bits| chosen(bits).collect())
}

impl Grounder<'_> {
    /// Skeleton matches that an upper bound forbids together, if so many may be matches as things stand.
    pub(super) fn too_many(&mut self, id: ClaimId) -> Option<Vec<Binding>> {
        let (claim, mut found) = (&self.claims[id], Vec::new());
        let (rule, part, least) = (claim.rule, claim.part, claim.least);
        let _ = part.plan().for_each(&self.candidate, &mut self.current_binding(id), |matched| {
            found.push(claim.with(part.own.iter().map(|var| matched[var.index()])));
            GO
        });
        self.candidate.meter.spend(found.len() as u64);
        if (found.len() as u64) < least {
            return None;
        }
        found.retain(|binding| {
            let is_no_match = self.literal(&part.formula, false, Scope(rule, binding));
            !self.smt.holds(is_no_match)
        });
        found.truncate(least as usize);
        Some(found).filter(|found| found.len() as u64 == least)
    }

    /// Adds the clause that some of these tuples are no matches, or are one.
    pub(super) fn exclude_together(&mut self, id: ClaimId, tuples: Vec<Binding>) {
        let Claim { rule, part, literal, .. } = self.claims[id];
        let mut clause = vec![!literal];
        for (at, tuple) in tuples.iter().enumerate() {
            clause.push(self.literal(&part.formula, false, Scope(rule, tuple)));
            // Elements of a domain always differ.
            for earlier in &tuples[..if self.has_unique_names { 0 } else { at }] {
                let same = self.sameness(id, tuple, earlier);
                clause.push(self.joined(true, same));
            }
        }
        let origin = self.origin(Instance::Excluded(id, tuples));
        self.smt.add_clause(&clause, origin);
    }

    /// The literals that are all true if two matches of a claim's part are one.
    pub(super) fn sameness(&mut self, id: ClaimId, a: &[u32], b: &[u32]) -> Clause {
        let part = self.claims[id].part;
        part.identifying.iter().map(|var| self.same(Element(a[var.index()]), Element(b[var.index()]))).collect()
    }

    /// The comparisons of bounds that are worth a witness: no lower bound could be spared, and no upper one added.
    pub(super) fn surpluses(&self, demands: &[ClaimId], prohibitions: &[ClaimId]) -> Vec<Surplus> {
        let frontier = |id: ClaimId| {
            let claim = &self.claims[id];
            claim.part.frontier.iter().map(|var| self.candidate.find(Element(claim.binding[var.index()])))
        };
        let mut groups = IndexMap::<(Vec<Place>, Vec<Element>), Vec<ClaimId>, FxBuildHasher>::default();
        for &id in demands.iter().filter(|id| self.claims[**id].part.path.is_none()) {
            let shape = self.claims[id].shape();
            let is_anchored = shape.iter().flatten().flatten().any(Result::is_err);
            groups.entry((shape, if is_anchored { Vec::new() } else { frontier(id).collect() })).or_default().push(id);
        }
        self.candidate.meter.spend((demands.len() + groups.len() * prohibitions.len() / 16) as u64);
        let (least, mut surpluses) = (|id: &ClaimId| self.claims[*id].least, Vec::new());
        for ((shape, _), mut lower) in groups {
            let fits = |id: &ClaimId| {
                let shares = frontier(*id).any(|own| frontier(lower[0]).any(|other| own == other));
                let sorts = self.claims[*id].shape().into_iter().map(|place| place.is_some());
                (shares || frontier(*id).next().is_none()) && sorts.eq(shape.iter().map(Option::is_some))
            };
            let mut upper: Vec<ClaimId> = prohibitions.iter().copied().filter(|id| least(id) > 1 && fits(id)).collect();
            lower.sort_by_key(|id| (std::cmp::Reverse(least(id)), *id));
            upper.sort_by_key(|id| (least(id), *id));
            lower.truncate(MOST_BOUNDS);
            upper.truncate(MOST_BOUNDS);
            for (from_below, from_above) in
                subsets(&lower).flat_map(|own| subsets(&upper).map(move |other| (own.clone(), other)))
            {
                let total = from_below.iter().map(least).sum::<u64>();
                let spare = total.saturating_sub(from_above.iter().map(|id| least(id) - 1).sum());
                let is_tight = from_below.iter().all(|id| least(id) >= spare)
                    && upper.iter().all(|id| from_above.contains(id) || least(id) > spare);
                if spare > 0 && is_tight && total > FEW {
                    surpluses.push([from_below, from_above].concat());
                }
            }
        }
        surpluses
    }

    /// Makes the tuple of a surplus, and the clauses by which it matches more parts of one kind than of the other.
    pub(super) fn witness_surplus(&mut self, surplus: Surplus, depth: u32) {
        let (number, mut nulls): (_, Vec<u32>) = (self.surpluses.len(), Vec::new());
        for place in self.claims[surplus[0]].shape() {
            let ends = place.map(|ends| ends.map(|end| Element(end.map_or_else(|element| element, |own| nulls[own]))));
            let null = self.add_element(ends.map(|ends| (ends, None)), depth, false);
            debug_assert_eq!(self.candidate.get(null).sort == Sort::Edge, place.is_some());
            self.elements[null].maker = Some(Maker::Surplus(number));
            nulls.push(null.0);
        }
        let mut counted = Vec::new();
        for &id in &surplus {
            let Claim { rule, part, matches, .. } = self.claims[id];
            counted.push(self.literal(
                &part.formula,
                matches,
                Scope(rule, &self.claims[id].with(nulls.iter().copied())),
            ));
        }
        let unless: Vec<Literal> = surplus.iter().map(|id| !self.claims[*id].literal).collect();
        let from_below = surplus.iter().filter(|id| self.claims[**id].matches).count();
        let origin = self.origin(Instance::Surplus(number));
        // Fewer of these are false than there are bounds from below.
        for bits in (0..1_usize << counted.len()).filter(|bits| bits.count_ones() as usize == from_below) {
            let chosen = counted.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, literal)| *literal);
            self.smt.add_clause(&unless.iter().copied().chain(chosen).collect::<Vec<_>>(), origin);
        }
        self.surpluses.push((surplus, nulls));
    }
}
