//! Counts. A bound from above forbids a set of matches once the candidate has one. Large bounds are compared by a
//! single tuple: if the lower bounds on some parts add up to more than the upper bounds on others, then some tuple
//! matches more of the first than of the second. So fifty against forty-nine takes one witness, and not fifty.

use ggd_match::engine::GO;
use ggd_model::Var;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ground::{Claim, ClaimId, Clause, FEW, Grounder, Instance, Maker, Scope, Surplus};
use crate::cdcl::Literal;
use crate::ids::{Binding, Element};

/// How many bounds from below, and how many from above, are compared at most.
const MOST_BOUNDS: usize = 5;
/// Trying this many prohibitions against a group of demands counts as one unit of work.
const TRIES_PER_WORK: usize = 16;

/// What stands at one place of a tuple.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Node,
    Edge([End; 2]),
}

/// An end of an edge of a tuple.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    /// The node at this position of the same tuple.
    InTuple(usize),
    Frontier(Element),
}

impl Place {
    fn is_edge(&self) -> bool {
        matches!(self, Self::Edge(_))
    }

    fn touches_frontier(&self) -> bool {
        matches!(self, Self::Edge([End::Frontier(_), _] | [_, End::Frontier(_)]))
    }
}

/// What the demands share whose counts may be added up.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    shape: Vec<Place>,
    /// It is empty if the shape itself names an element.
    frontier: Vec<Element>,
}

/// The bound of a claim: a demand has at least `least` matches, and a prohibition fewer.
#[derive(Clone, Copy)]
struct Count {
    claim: ClaimId,
    least: u64,
}

impl Claim<'_> {
    /// What a tuple for the part's quantified variables is like.
    fn shape(&self) -> Vec<Place> {
        let end = |var: Var| match self.part.quantified.binary_search(&var) {
            Ok(position) => End::InTuple(position),
            Err(_) => End::Frontier(Element(self.binding[var.index()])),
        };
        let place = |var: &Var| match self.part.query.edges.iter().find(|edge| edge.var == *var) {
            Some(edge) => Place::Edge([edge.from, edge.to].map(end)),
            None => Place::Node,
        };
        self.part.quantified.iter().map(place).collect()
    }

    /// Its binding with these elements for the part's quantified variables.
    pub(super) fn with(&self, tuple: impl IntoIterator<Item = u32>) -> Binding {
        let mut binding = self.binding.clone();
        self.part.quantified.iter().zip(tuple).for_each(|(var, element)| binding[var.index()] = element);
        binding
    }
}

fn subsets<T: Copy>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let chosen =
        |bits: usize| items.iter().enumerate().filter(move |(at, _)| bits >> at & 1 == 1).map(|(_, item)| *item);
    (0..1 << items.len()).map(move |bits| chosen(bits).collect())
}

/// The comparisons of bounds that are worth a witness: no lower bound could be spared, and no upper one added.
fn tight_surpluses(mut lower: Vec<Count>, mut upper: Vec<Count>) -> Vec<Surplus> {
    lower.sort_by_key(|count| (std::cmp::Reverse(count.least), count.claim));
    upper.sort_by_key(|count| (count.least, count.claim));
    lower.truncate(MOST_BOUNDS);
    upper.truncate(MOST_BOUNDS);
    let mut surpluses = Vec::new();
    for from_below in subsets(&lower) {
        let demanded: u64 = from_below.iter().map(|count| count.least).sum();
        for from_above in subsets(&upper) {
            let allowed: u64 = from_above.iter().map(|count| count.least - 1).sum();
            let excess = demanded.saturating_sub(allowed);
            let is_compared = |count: &Count| from_above.iter().any(|other| other.claim == count.claim);
            let is_tight = from_below.iter().all(|count| count.least >= excess)
                && upper.iter().all(|count| is_compared(count) || count.least > excess);
            if excess > 0 && is_tight && demanded > FEW {
                surpluses.push(from_below.iter().chain(&from_above).map(|count| count.claim).collect());
            }
        }
    }
    surpluses
}

impl Grounder<'_> {
    /// Matches of the relaxation that an upper bound forbids together, if so many may be matches as things stand.
    pub(super) fn too_many(&mut self, id: ClaimId) -> Option<Vec<Binding>> {
        let claim = &self.claims[id];
        let Claim { rule, part, least, .. } = *claim;
        let mut found = Vec::new();
        let _ = part.plan().for_each(&self.candidate, &mut self.current_binding(id), |matched| {
            found.push(claim.with(part.quantified.iter().map(|var| matched[var.index()])));
            GO
        });
        self.candidate.meter.spend(found.len() as u64);
        if (found.len() as u64) < least {
            return None;
        }
        found.retain(|binding| {
            let is_no_match = self.literal(&part.formula, false, Scope { rule, binding });
            !self.smt.holds(is_no_match)
        });
        found.truncate(least as usize);
        if found.len() as u64 == least { Some(found) } else { None }
    }

    /// Adds the clause that some of these tuples are no matches, or are one.
    pub(super) fn exclude_together(&mut self, id: ClaimId, tuples: Vec<Binding>) {
        let Claim { rule, part, literal, .. } = self.claims[id];
        let mut clause = vec![!literal];
        for (at, tuple) in tuples.iter().enumerate() {
            clause.push(self.literal(&part.formula, false, Scope { rule, binding: tuple }));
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

    /// The surpluses that are worth a witness, among the claims that count tuples of one kind.
    pub(super) fn surpluses(&self, demands: &[ClaimId], prohibitions: &[ClaimId]) -> Vec<Surplus> {
        let frontier = |id: ClaimId| {
            let claim = &self.claims[id];
            claim.part.frontier.iter().map(|var| self.candidate.find(Element(claim.binding[var.index()])))
        };
        let count = |claim: &ClaimId| Count { claim: *claim, least: self.claims[*claim].least };
        let mut groups = IndexMap::<Group, Vec<Count>, FxBuildHasher>::default();
        for id in demands.iter().filter(|id| self.claims[**id].part.path.is_none()) {
            let shape = self.claims[*id].shape();
            let is_anchored = shape.iter().any(Place::touches_frontier);
            let group = Group { shape, frontier: if is_anchored { Vec::new() } else { frontier(*id).collect() } };
            groups.entry(group).or_default().push(count(id));
        }
        self.candidate.meter.spend((demands.len() + groups.len() * prohibitions.len() / TRIES_PER_WORK) as u64);
        let mut surpluses = Vec::new();
        for (group, lower) in groups {
            let fits = |id: ClaimId| {
                let shares = frontier(id).any(|element| frontier(lower[0].claim).any(|other| other == element));
                (shares || frontier(id).next().is_none())
                    && self.claims[id].shape().iter().map(Place::is_edge).eq(group.shape.iter().map(Place::is_edge))
            };
            let upper = prohibitions.iter().map(count).filter(|count| count.least > 1 && fits(count.claim)).collect();
            surpluses.extend(tight_surpluses(lower, upper));
        }
        surpluses
    }

    /// Makes the tuple of a surplus, and the clauses by which it matches more parts of one kind than of the other.
    pub(super) fn witness_surplus(&mut self, surplus: Surplus, depth: u32) {
        let number = self.surpluses.len();
        let mut nulls: Vec<u32> = Vec::new();
        for place in self.claims[surplus[0]].shape() {
            let element = |end: End| match end {
                End::InTuple(position) => Element(nulls[position]),
                End::Frontier(element) => element,
            };
            let edge = match place {
                Place::Node => None,
                Place::Edge(ends) => Some((ends.map(element), None)),
            };
            let null = self.add_element(edge, depth, false);
            self.elements[null].maker = Some(Maker::Surplus(number));
            nulls.push(null.0);
        }
        let mut counted = Vec::new();
        for &id in &surplus {
            let Claim { rule, part, matches, .. } = self.claims[id];
            let binding = self.claims[id].with(nulls.iter().copied());
            counted.push(self.literal(&part.formula, matches, Scope { rule, binding: &binding }));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::question::Halt;
    use crate::search::sample;

    /// The surpluses among some `least`s. Demands are numbered from 0, and prohibitions from 10.
    fn surpluses(lower: &[u64], upper: &[u64]) -> Vec<Vec<u32>> {
        let counts = |first: u32, bounds: &[u64]| {
            (first..).zip(bounds).map(|(number, least)| Count { claim: ClaimId(number), least: *least }).collect()
        };
        let found = tight_surpluses(counts(0, lower), counts(10, upper));
        found.into_iter().map(|surplus| surplus.into_iter().map(|id| id.0).collect()).collect()
    }

    #[test]
    fn bounds_are_compared_only_where_the_lower_ones_exceed_the_upper() {
        assert_eq!(surpluses(&[50], &[50]), [vec![0, 10]]);
        assert_eq!(surpluses(&[50], &[51]), [vec![0]]);
        assert!(surpluses(&[30, 20], &[50]).contains(&vec![0, 1, 10]));
        assert!(!surpluses(&[30, 20], &[51]).contains(&vec![0, 1, 10]));
    }

    #[test]
    fn a_needless_lower_bound_and_a_small_count_give_no_surplus() {
        assert!(!surpluses(&[50, 6], &[50]).contains(&vec![0, 1, 10]));
        assert!(surpluses(&[FEW], &[FEW]).is_empty());
    }

    #[test]
    fn fifty_against_forty_nine_takes_a_handful_of_elements() {
        let rules = "rule many: (x:A) => count { (x)-[:r]->(:B) } >= 50;";
        sample::with_search(rules, "(x:A) => count { (x)-[:r]->() } > 49", None, |search| {
            assert!(matches!(search.run(sample::AMPLE), Halt::Refuted(_)));
            assert!(search.grounder.candidate.len() < 10);
        });
    }
}
