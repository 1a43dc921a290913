//! Paths. A claim that there is one is unfolded edge by edge, and so is a claim that there is none. The lemmas here let
//! the second follow a path that is only claimed.

use super::ground::{Claim, ClaimId, Grounder, Maker, Matches};
use crate::cdcl::Origin;
use crate::ids::Element;

impl Claim<'_> {
    /// The start and the end of a path.
    pub(super) fn ends(&self) -> [Element; 2] {
        [0, 1].map(|side| Element(self.binding[self.part.frontier[side].index()]))
    }
}

impl Grounder<'_> {
    /// Whether a claimed path starts where another is forbidden, and takes only edges that count for that one.
    pub(super) fn leads_on(&self, forbidden: ClaimId, claimed: ClaimId) -> bool {
        let [forbidden, claimed] = [forbidden, claimed].map(|id| &self.claims[id]);
        let (Some(wide), Some(narrow)) = (&forbidden.part.path, &claimed.part.path) else { return false };
        self.candidate.find(forbidden.ends()[0]) == self.candidate.find(claimed.ends()[0])
            && wide.steps.include(&narrow.steps)
    }

    /// Adds the lemmas that the end of the claimed path is not the forbidden end, and has no path to it.
    pub(super) fn follow_path(&mut self, forbidden: ClaimId, claimed: ClaimId) {
        let [start, end] = self.claims[forbidden].ends();
        let [from, middle] = self.claims[claimed].ends();
        let Claim { rule, part, literal, .. } = self.claims[forbidden];
        let unless = [!literal, !self.claims[claimed].literal, !self.same(start, from)];
        for conclusion in
            [!self.same(middle, end), self.claim(rule, part.quantified[0], &[middle, end], Matches::FewerThan(1))]
        {
            self.smt.add_clause(&[&unless[..], &[conclusion]].concat(), Origin::Path);
        }
    }

    /// A path that a rule itself claims has a last edge as well as a first.
    pub(super) fn unfold_at_end(&mut self, id: ClaimId) {
        let Claim { rule, part, literal, .. } = self.claims[id];
        let Some(path) = &part.path else { return };
        if path.neighbour(0) != part.quantified[0] {
            return;
        }
        let ends = self.claims[id].ends();
        // The rest of an unfolded path has the same last edge as the whole.
        let is_rest = match self.elements[ends[0]].maker {
            Some(Maker::Claim(maker)) => std::ptr::eq(self.claims[maker].part, part),
            Some(Maker::Surplus(_) | Maker::Schema(_)) | None => false,
        };
        if !is_rest {
            let from_end = self.claim(rule, path.neighbour(1), &ends, Matches::AtLeast(1));
            self.smt.add_clause(&[!literal, from_end], Origin::Path);
        }
    }
}

#[cfg(test)]
mod tests {
    use ggd_model::proof::{Basis, Step};

    use crate::search::sample;

    #[test]
    fn two_claimed_paths_join_by_a_lemma() {
        let proof = sample::proof("", "(a)-[:r*]->(b)-[:r*]->(c) => (a)-[:r*]->(c)");
        assert!(proof.steps.iter().any(|step| matches!(step, Step::Clause(_, Basis::Path))));
    }

    #[test]
    fn a_path_over_other_edges_is_not_followed() {
        let graph = sample::model("", "(a)-[:r*]->(b)-[:s*]->(c) => (a)-[:r*]->(c)", sample::up_to(3));
        assert!(graph.edges.iter().any(|edge| edge.label.as_deref() == Some("s")));
    }
}
