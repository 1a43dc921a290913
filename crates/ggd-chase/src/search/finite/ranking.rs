//! The order in which the elements of a domain are tried. It decides how soon a graph is found, and never whether.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use ggd_match::engine::{Check, Direction, GO, Link, STOP, View};
use ggd_model::Var;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Domain, Progress, Reuse, Role};
use crate::ids::{Element, Label};
use crate::part::Pick;
use crate::search::ground::Grounder;

/// Past so many neighbours, counting more is not worth its time.
const MOST_NEIGHBOURS: usize = 1000;

/// How good an element is for a variable, worst first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Avoided,
    /// It is in the graph, but the kind of [`Reuse`] prefers a new one.
    Discouraged,
    /// It is not in the graph yet.
    Unused,
    /// It is in the graph, and would need more labels.
    Reusable,
    /// It has the labels that are asked for.
    Fitting,
    /// It is an edge between the right nodes, or a fitting node that has an edge which is asked for.
    Connected,
    /// It completes the path.
    PathEnd,
}

/// Ranks are ordered by their fields, from the top. The greatest is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    was_chosen_last: bool,
    tier: Tier,
    edges: usize,
    is_of_goal: Reverse<bool>,
    tiebreak: u64,
}

/// Orders the elements that a variable could have, so that the best brings about the least that is new.
pub(super) struct Ranking<'r> {
    domain: &'r Domain,
    grounder: &'r Grounder<'r>,
    phase: Option<Element>,
    labels: SmallVec<[Label; 2]>,
    /// The nodes that already have edges which the pattern asks for, with their number.
    neighbours: FxHashMap<u32, usize>,
    /// The variable, and the elements of the claim's earlier matches, if it had better have none of them.
    avoided: Option<(Var, &'r FxHashSet<(Var, Element)>)>,
    /// If the node is the next of a path: its start and its end.
    path: Option<[Element; 2]>,
    role: Role,
    is_of_goal: bool,
    is_edge: bool,
    salt: u64,
}

impl<'r> Ranking<'r> {
    pub(super) fn new(
        domain: &'r Domain,
        grounder: &'r Grounder<'r>,
        progress: &'r Progress<'_>,
        pick: &Pick,
        phase: Option<Element>,
    ) -> Self {
        let query = &progress.part.query;
        let mut neighbours = FxHashMap::default();
        for edge in &query.edges {
            for (near, far, direction) in [(edge.from, edge.to, Direction::Out), (edge.to, edge.from, Direction::In)] {
                if far == pick.var && progress.unless[near.index()].is_some() {
                    let link = Link { node: progress.binding[near.index()], direction, label: edge.label };
                    let _ = grounder.candidate.follow(link, |_, node| {
                        *neighbours.entry(node).or_default() += 1;
                        if neighbours.len() > MOST_NEIGHBOURS { STOP } else { GO }
                    });
                }
            }
        }
        let ids = query.checks.iter().filter_map(|check| match check {
            Check::Id(var, ids) => Some((*var, Label(ids[0]).into())),
            _ => None,
        });
        let labels = query.labels.iter().copied().chain(ids);
        let avoids = progress.part.identifying.contains(&pick.var)
            || (matches!(domain.bounds.reuse, Reuse::Fitting | Reuse::Alike) && pick.among.is_none());
        let is_next = progress.part.path.is_some() && pick.var == progress.part.quantified[0];
        Self {
            avoided: if avoids { Some((pick.var, &progress.used)) } else { None },
            path: if is_next { Some(grounder.claims[progress.id].ends()) } else { None },
            domain,
            grounder,
            phase,
            labels: labels.filter(|(var, _)| *var == pick.var).map(|(_, label)| Label::from(label)).collect(),
            neighbours,
            role: (grounder.claims[progress.id].rule, pick.var),
            is_of_goal: domain.met == 0 && grounder.claims[progress.id].rule.is_none(),
            is_edge: pick.edge.is_some(),
            salt: FxBuildHasher.hash_one((domain.bounds.seed, progress.id, pick.var)),
        }
    }

    /// `None` is an element that is not in the domain yet.
    pub(super) fn of(&self, option: Option<Element>) -> Rank {
        let Some(element) = option else {
            return Rank {
                was_chosen_last: false,
                tier: Tier::Unused,
                edges: 0,
                is_of_goal: Reverse(false),
                tiebreak: 0,
            };
        };
        let exists = self.grounder.candidate.exists(element);
        let is_of_goal = exists && self.domain.of_goal.contains(&element);
        let edges = if exists { self.neighbours.get(&element.0).copied().unwrap_or(0) } else { 0 };
        let tier = if self.avoided.is_some_and(|(var, used)| used.contains(&(var, element))) {
            Tier::Avoided
        } else if exists {
            self.tier_of_existing(element, is_of_goal, edges)
        } else {
            Tier::Unused
        };
        // It is never zero, so an element of the domain goes before one that would have to be added.
        let tiebreak = if exists && self.domain.bounds.seed == 0 {
            u64::from(element.0) + 1
        } else {
            FxBuildHasher.hash_one((self.salt, element)) | 1
        };
        Rank { was_chosen_last: option == self.phase, tier, edges, is_of_goal: Reverse(is_of_goal), tiebreak }
    }

    fn tier_of_existing(&self, element: Element, is_of_goal: bool, edges: usize) -> Tier {
        match self.path {
            Some([_, end]) if element == end => return Tier::PathEnd,
            Some([start, _]) if element == start => return Tier::Avoided,
            _ => {}
        }
        // The goal's source is kept apart, since folding it meets more targets.
        if self.is_of_goal {
            return Tier::Avoided;
        }
        let fits = self.fits(element);
        if self.is_edge || (fits && edges > 0) {
            return Tier::Connected;
        }
        match self.domain.bounds.reuse {
            Reuse::Generated if is_of_goal => Tier::Discouraged,
            _ if fits => Tier::Fitting,
            Reuse::Fitting | Reuse::Alike => Tier::Discouraged,
            Reuse::Generated | Reuse::Any => Tier::Reusable,
        }
    }

    fn fits(&self, element: Element) -> bool {
        if self.domain.bounds.reuse == Reuse::Alike && self.labels.is_empty() {
            self.domain.roles.get(&element) == Some(&self.role)
        } else {
            self.labels.iter().all(|label| self.grounder.candidate.has(element, *label))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Bounds, sample};

    /// The size of the graph that a greedy search finds, where a node `A` needs a neighbour with a label.
    fn nodes(label: &str, reuse: Reuse) -> usize {
        let bounds = Bounds { size: usize::MAX, is_exhaustive: false, reuse, seed: 0 };
        sample::model(&format!("rule r: (x:A) => (x)-[:r]->(:{label});"), "(x:A) => false", Some(bounds)).nodes.len()
    }

    #[test]
    fn the_kind_of_reuse_says_which_old_node_goes_before_a_new_one() {
        let kinds = [Reuse::Any, Reuse::Fitting, Reuse::Generated];
        assert_eq!(kinds.map(|reuse| nodes("A", reuse)), [1, 1, 2]);
        assert_eq!(kinds.map(|reuse| nodes("B", reuse)), [1, 2, 2]);
    }
}
