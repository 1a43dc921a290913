//! All clauses of a search, with where each came from. A forgotten clause stays here, since a proof may need it.

use super::{Literal, Variable};

crate::ids::id! {
    /// A clause, numbered in order of arrival.
    ClauseId
}

/// What a clause takes besides its literals, and what a literal or a premise takes.
const CLAUSE_BYTES: usize = 70;
const ITEM_BYTES: usize = 8;

/// Why a clause holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It is part of the ground instance with this number.
    Instance(u32),
    /// It defines this conjunction or disjunction.
    Gate(Variable),
    /// What a true atom speaks of exists.
    Existence,
    /// A theory lemma that needs no certificate.
    Theory,
    /// A lemma about paths.
    Path,
    /// A lemma about regular sets of texts.
    Language,
    /// A theory lemma about distances, with the number of its certificate.
    Distance(u32),
    /// A theory lemma about sums, with the number of its Farkas coefficients.
    Sum(u32),
    /// It is part of the law of arithmetic with this number.
    LinearLaw(u32),
    /// It only narrows the search, so nothing that rests on it is proved.
    Guess,
    /// It follows by unit propagation from its premises, which stand in this range.
    Learnt(u32, u32),
}

#[derive(Clone, Copy, Debug)]
struct Header {
    start: u32,
    end: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Clauses {
    headers: Vec<Header>,
    origins: Vec<Origin>,
    literals: Vec<Literal>,
    premises: Vec<ClauseId>,
}

impl Clauses {
    pub(super) fn push(&mut self, literals: &[Literal], origin: Origin) -> ClauseId {
        let start = self.literals.len() as u32;
        self.literals.extend_from_slice(literals);
        self.headers.push(Header { start, end: self.literals.len() as u32 });
        self.origins.push(origin);
        ClauseId::at(self.headers.len() - 1)
    }

    pub(super) fn push_learnt(&mut self, literals: &[Literal], premises: &[ClauseId]) -> ClauseId {
        let start = self.premises.len() as u32;
        self.premises.extend_from_slice(premises);
        self.push(literals, Origin::Learnt(start, self.premises.len() as u32))
    }

    #[inline]
    pub(crate) fn literals(&self, clause: ClauseId) -> &[Literal] {
        let header = self.headers[clause];
        &self.literals[header.start as usize..header.end as usize]
    }

    #[inline]
    pub(super) fn literals_mut(&mut self, clause: ClauseId) -> &mut [Literal] {
        let header = self.headers[clause];
        &mut self.literals[header.start as usize..header.end as usize]
    }

    pub(crate) fn origin(&self, clause: ClauseId) -> Origin {
        self.origins[clause]
    }

    /// The clauses that a learnt one follows from, in the order in which they propagate.
    pub(crate) fn premises(&self, clause: ClauseId) -> &[ClauseId] {
        match self.origins[clause] {
            Origin::Learnt(start, end) => &self.premises[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The clauses that this one rests on, itself included, oldest first.
    pub(crate) fn ancestors(&self, clause: ClauseId) -> Vec<ClauseId> {
        let mut is_needed = vec![false; clause.0 as usize + 1];
        is_needed[clause] = true;
        for earlier in (0..=clause.0).rev().map(ClauseId) {
            if is_needed[earlier] {
                self.premises(earlier).iter().for_each(|premise| is_needed[*premise] = true);
            }
        }
        (0..=clause.0).map(ClauseId).filter(|earlier| is_needed[*earlier]).collect()
    }

    /// About how much memory they take, with their watches and room to grow.
    pub(crate) fn bytes(&self) -> usize {
        CLAUSE_BYTES * self.headers.len() + ITEM_BYTES * (self.literals.len() + self.premises.len())
    }
}
