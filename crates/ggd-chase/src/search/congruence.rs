//! Elements that are one have the same labels, values and ends, and an id is that of one node. The lemmas that say so
//! are added when they are needed.

use ggd_model::proof::Primitive;
use ggd_model::{Sort, Term};
use rustc_hash::FxHashMap;

use super::ground::Grounder;
use crate::cdcl::{Literal, Origin};
use crate::ids::Element;

/// Closing a class counts one unit of work for this many labels of a member.
const LABELS_PER_WORK: u64 = 4;

impl Grounder<'_> {
    /// Adds the lemmas that the candidate breaks among the classes that have changed, and tells whether there were any.
    /// The candidate must have seen the whole trail.
    pub(super) fn close(&mut self) -> bool {
        if let Some([first, second]) = self.candidate.clash {
            self.congruence(&[!first.cause, !second.cause], first.holder, second.holder);
            return true;
        }
        let mut classes: Vec<Element> = self.unsettled.drain(..).map(|element| self.candidate.find(element)).collect();
        classes.sort_unstable();
        classes.dedup();
        classes.into_iter().for_each(|class| self.close_class(class));
        !self.smt.solver.is_settled()
    }

    /// The same for all classes.
    pub(super) fn close_all(&mut self) -> bool {
        (0..self.candidate.len()).for_each(|element| self.unsettle(Element::at(element)));
        self.close()
    }

    /// Gives the solver atoms for the stretches of the chains of equalities that keep coming up.
    pub(super) fn add_shortcuts(&mut self) {
        for chain in self.smt.take_chains() {
            for pair in chain[1..].windows(2) {
                let [near, step, far] = [[chain[0], pair[0]], [pair[0], pair[1]], [chain[0], pair[1]]].map(|terms| {
                    match terms.map(|term| self.named.get(&term).copied()) {
                        [Some(a), Some(b)] => self.same(a, b),
                        _ => self.smt.equal(terms[0], terms[1]),
                    }
                });
                self.smt.add_transitivity([near, step, far]);
            }
        }
    }

    /// Adds the lemma that one of some literals is true while two elements are one, unless the first is true already.
    fn congruence(&mut self, literals: &[Literal], a: Element, b: Element) {
        if self.smt.is_true(literals[0]) {
            return;
        }
        let mut clause = literals.to_vec();
        if a != b {
            let [a, b] = [a, b].map(|element| self.elements[element].term.expect("an atom has merged it"));
            self.smt.explain(a, b, &mut clause);
        }
        self.smt.solver.add_clause(&clause, Origin::Theory);
    }

    /// A node has one id, and an id one node.
    fn close_ids(&mut self, class: Element) {
        let ids: Vec<_> = self.candidate.labels(class).filter(|id| id.label.is_id()).take(2).collect();
        if let [first, second] = ids[..] {
            self.congruence(&[!first.cause, !second.cause], first.holder, second.holder);
        }
        for id in ids {
            let other = self.candidate.with_label(id.label).find(|other| *other != class);
            if let Some(other) = other.and_then(|other| self.candidate.label(other, id.label)) {
                let same = self.same(id.holder, other.holder);
                self.smt.solver.add_clause(&[!id.cause, !other.cause, same], Origin::Theory);
            }
        }
    }

    fn close_class(&mut self, class: Element) {
        self.close_ids(class);
        let mut first_with_key = FxHashMap::default();
        for member in self.candidate.members(class).collect::<Vec<_>>() {
            self.candidate.meter.spend(1 + self.elements[member].labels.len() as u64 / LABELS_PER_WORK);
            for (label, atom) in self.elements[member].labels.clone() {
                if !self.smt.is_true(atom)
                    && let Some(held) = self.candidate.label(class, label)
                {
                    self.congruence(&[atom, !held.cause], held.holder, member);
                }
            }
            for (key, term) in self.elements[member].properties.clone() {
                let (first, first_term) = *first_with_key.entry(key).or_insert((member, term));
                let equal = self.smt.literal(Primitive::Equal(first_term, Term::Property(term)));
                self.congruence(&[equal], first, member);
            }
            if self.candidate.get(member).sort == Sort::Edge {
                for side in 0..2 {
                    let same = self.same(self.candidate.get(class).ends[side], self.candidate.get(member).ends[side]);
                    self.congruence(&[same], class, member);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::search::sample;

    #[test]
    fn merged_nodes_share_their_labels_and_values() {
        let rules = "rule one: (x:A), (y:B) => x = y;";
        let source = "(x:A), (y:B) where x.p = 1";
        for target in ["(x:B)", "y.p = 1"] {
            assert_eq!(sample::rules_used(&sample::proof(rules, &format!("{source} => {target}"))), ["one"]);
        }
        assert_eq!(sample::model(rules, &format!("{source} => y.p = 2"), None).nodes.len(), 1);
    }

    #[test]
    fn merged_edges_share_their_ends() {
        let proof =
            sample::proof("rule one: ()-[e:r]->(), ()-[f:r]->() => e = f;", "(a)-[:r]->(b), (c)-[:r]->(d) => b = d");
        assert_eq!(sample::rules_used(&proof), ["one"]);
    }
}
