//! Why some facts about values cannot all be true.

use super::{Atom, Fork};
use crate::Term;
use serde::{Deserialize, Serialize};

/// A node of the tree that refutes facts about values, listed in preorder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Refutation<P> {
    /// One subtree follows for each case of the fact at this position. Facts with one case need no such node.
    Cases(usize),
    /// One subtree follows for each case of the fork.
    Fork(Fork<P>),
    /// The kinds or the equalities of the atoms clash.
    Plain,
    /// These differences lead round in a circle, and add up to less than nothing.
    Cycle(Vec<Atom<P>>),
    /// Two texts are at least so far apart, yet a chain of shorter hops joins them.
    Detour {
        /// The distance.
        distance: crate::Distance,
        /// The two texts, and the atom that keeps them apart. Without an atom they are constants, or any two texts,
        /// whose distance is at least zero.
        apart: Hop<P>,
        /// The hops. Without an atom a hop joins two constants, or is as long as the distance can be.
        chain: Vec<Hop<P>>,
    },
}

/// Two texts, and what is known of their distance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hop<P> {
    /// The first text.
    pub from: Term<P>,
    /// The second text.
    pub to: Term<P>,
    /// The atom that bounds their distance.
    pub by: Option<Atom<P>>,
}

impl<P: Clone> Refutation<P> {
    /// The same node over other names for properties.
    pub fn map<Q>(&self, rename: impl Fn(&P) -> Q) -> Refutation<Q> {
        let hop = |hop: &Hop<P>| Hop {
            from: hop.from.map(&rename),
            to: hop.to.map(&rename),
            by: hop.by.as_ref().map(|atom| atom.map(&rename)),
        };
        match self {
            Self::Cases(fact) => Refutation::Cases(*fact),
            Self::Fork(fork) => Refutation::Fork(fork.map(&rename)),
            Self::Plain => Refutation::Plain,
            Self::Cycle(atoms) => Refutation::Cycle(atoms.iter().map(|atom| atom.map(&rename)).collect()),
            Self::Detour { distance, apart, chain } => Refutation::Detour {
                distance: distance.clone(),
                apart: hop(apart),
                chain: chain.iter().map(hop).collect(),
            },
        }
    }
}
