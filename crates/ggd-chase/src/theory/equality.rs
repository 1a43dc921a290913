//! The theory of equality: classes that can be undone, and a proof forest that explains them (Nieuwenhuis and
//! Oliveras, "Proof-Producing Congruence Closure", 2005).

use smallvec::SmallVec;

use super::TermId;
use crate::cdcl::{Literal, Solver};

/// How many conflicts through a long chain pass before such chains are noted, and how many terms make one long.
const PATIENCE: usize = 20;
const LONG: usize = 5;

#[derive(Debug)]
struct Node {
    /// The term that stands for the class. If the class has a constant, it is that.
    root: TermId,
    /// The members of a class form a ring.
    next: TermId,
    size: u32,
    is_constant: bool,
    /// The link towards the root of its proof tree.
    parent: Option<(TermId, Literal)>,
    /// The atoms that equate it with another term.
    atoms: SmallVec<[(TermId, Literal); 2]>,
}

#[derive(Debug)]
struct Merge {
    /// Where on the trail its literal stands.
    position: usize,
    absorbed: TermId,
    link: [TermId; 2],
}

#[derive(Debug, Default)]
pub(super) struct Equality {
    nodes: Vec<Node>,
    merges: Vec<Merge>,
    long_conflicts: usize,
    /// Chains without constants that contradicted an atom, from the older end on.
    pub(super) chains: Vec<Vec<TermId>>,
}

impl Equality {
    pub(super) fn add_term(&mut self, is_constant: bool) {
        let term = TermId::at(self.nodes.len());
        self.nodes.push(Node { root: term, next: term, size: 1, is_constant, parent: None, atoms: SmallVec::new() });
    }

    pub(super) fn add_atom(&mut self, [a, b]: [TermId; 2], atom: Literal, solver: &mut Solver) {
        self.nodes[a].atoms.push((b, atom));
        self.nodes[b].atoms.push((a, atom));
        if self.root(a) == self.root(b) {
            self.lemma(atom, &[[a, b]], solver);
        }
    }

    #[inline]
    pub(super) fn root(&self, term: TermId) -> TermId {
        self.nodes[term].root
    }

    pub(super) fn atoms(&self, term: TermId) -> &[(TermId, Literal)] {
        &self.nodes[term].atoms
    }

    pub(super) fn members(&self, term: TermId) -> impl Iterator<Item = TermId> {
        std::iter::successors(Some(term), move |member| {
            let next = self.nodes[*member].next;
            if next == term { None } else { Some(next) }
        })
    }

    /// Takes in that an atom has a value. Conflicts and consequences go to the solver as lemmas.
    pub(super) fn assert(&mut self, [a, b]: [TermId; 2], literal: Literal, position: usize, solver: &mut Solver) {
        let [first, second] = [a, b].map(|term| &self.nodes[self.root(term)]);
        if first.root == second.root {
            if !literal.is_positive() {
                self.note_chain(a, b);
                self.lemma(!literal, &[[a, b]], solver);
            }
        } else if literal.is_positive() && first.is_constant && second.is_constant {
            self.lemma(!literal, &[[a, first.root], [b, second.root]], solver);
        } else if literal.is_positive() {
            let keeps_first = (first.is_constant, first.size) > (second.is_constant, second.size);
            self.merge(if keeps_first { [b, a] } else { [a, b] }, literal, position, solver);
        }
    }

    /// Adds the lemma that `conclusion` holds while these pairs are equal.
    fn lemma(&self, conclusion: Literal, pairs: &[[TermId; 2]], solver: &mut Solver) {
        let mut clause = vec![conclusion];
        pairs.iter().for_each(|[a, b]| self.explain(*a, *b, &mut clause));
        solver.add_lemma(&clause);
    }

    /// Moves the class of `from` into that of `to`, and settles the atoms that this decides.
    fn merge(&mut self, [from, to]: [TermId; 2], literal: Literal, position: usize, solver: &mut Solver) {
        let absorbed = self.root(from);
        let root = self.root(to);
        // The links from `from` up are turned round, so that it can hang under `to`.
        let mut term = from;
        let mut link = (to, literal);
        while let Some((parent, reason)) = self.nodes[term].parent.replace(link) {
            link = (term, reason);
            term = parent;
        }
        let moved: SmallVec<[TermId; 8]> = self.members(absorbed).collect();
        moved.iter().for_each(|member| self.nodes[*member].root = root);
        self.splice(absorbed, root);
        self.nodes[root].size += self.nodes[absorbed].size;
        self.merges.push(Merge { position, absorbed, link: [from, to] });
        for member in moved {
            solver.work += self.atoms(member).len() as u64;
            for at in 0..self.atoms(member).len() {
                let (other, atom) = self.atoms(member)[at];
                let other_root = self.root(other);
                if solver.has_conflict() {
                    return;
                } else if other_root == root {
                    if solver.trail.is_false(atom) {
                        self.note_chain(member, other);
                    }
                    if !solver.trail.is_true(atom) {
                        self.lemma(atom, &[[member, other]], solver);
                    }
                } else if self.nodes[root].is_constant
                    && self.nodes[other_root].is_constant
                    && !solver.trail.is_false(atom)
                {
                    self.lemma(!atom, &[[member, root], [other, other_root]], solver);
                }
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn splice(&mut self, a: TermId, b: TermId) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }

    /// Undoes the merges of all but the first `kept` literals of the trail.
    pub(super) fn undo(&mut self, kept: usize) {
        while let Some(Merge { absorbed, link: [a, b], .. }) = self.merges.pop_if(|merge| merge.position >= kept) {
            let root = self.root(absorbed);
            self.splice(absorbed, root);
            self.nodes[root].size -= self.nodes[absorbed].size;
            let moved: SmallVec<[TermId; 8]> = self.members(absorbed).collect();
            moved.iter().for_each(|member| self.nodes[*member].root = absorbed);
            // Later merges may have turned the link round.
            let child = if self.nodes[a].parent.is_some_and(|(parent, _)| parent == b) { a } else { b };
            self.nodes[child].parent = None;
        }
    }

    /// The links from each of two terms of one class up to where their paths meet.
    fn paths(&self, a: TermId, b: TermId) -> [SmallVec<[(TermId, Literal); 8]>; 2] {
        debug_assert_eq!(self.root(a), self.root(b));
        let [mut first, mut second] = [a, b].map(|term| -> SmallVec<_> {
            std::iter::successors(self.nodes[term].parent, |(parent, _)| self.nodes[*parent].parent).collect()
        });
        while !first.is_empty() && first.last() == second.last() {
            first.pop();
            second.pop();
        }
        [first, second]
    }

    /// Adds to a clause the negations of the atoms that make two terms of one class equal.
    pub(super) fn explain(&self, a: TermId, b: TermId, clause: &mut Vec<Literal>) {
        clause.extend(self.paths(a, b).into_iter().flatten().map(|(_, literal)| !literal));
    }

    fn note_chain(&mut self, a: TermId, b: TermId) {
        let first = a.min(b);
        let last = a.max(b);
        let [up, down] = self.paths(first, last).map(|path| path.into_iter().map(|(term, _)| term));
        let down = std::iter::once(last).chain(down).rev().skip(1);
        let chain: Vec<TermId> = std::iter::once(first).chain(up).chain(down).collect();
        if chain.len() >= LONG && chain.iter().all(|term| !self.nodes[*term].is_constant) {
            self.long_conflicts += 1;
            if self.long_conflicts > PATIENCE {
                self.chains.push(chain);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merges_are_explained_and_undone() {
        let mut equality = Equality::default();
        let mut solver = Solver::new(false);
        (0..5).for_each(|_| equality.add_term(false));
        let pairs = [[0, 1], [2, 3], [1, 2], [3, 4]].map(|pair| pair.map(TermId));
        let atoms = pairs.map(|_| solver.add_variable(false));
        (0..4).for_each(|at| equality.assert(pairs[at], atoms[at], at, &mut solver));
        let mut clause = Vec::new();
        equality.explain(TermId(1), TermId(3), &mut clause);
        clause.sort();
        assert_eq!(clause, [!atoms[1], !atoms[2]]);
        equality.undo(2);
        let sizes: Vec<usize> = (0..5).map(|term| equality.members(TermId(term)).count()).collect();
        assert_eq!(sizes, [2, 2, 2, 2, 1]);
        assert_ne!(equality.root(TermId(1)), equality.root(TermId(2)));
    }
}
