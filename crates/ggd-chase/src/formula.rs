//! The formulas that the search grounds, and their leaves.

use std::sync::Arc;

use crate::ids::Label;
use ggd_match::engine::{Interned, Slot};
use ggd_model::Var;
use ggd_model::arithmetic::SumTest;
use ggd_model::proof::{Nnf, Primitive};
use smallvec::SmallVec;

pub(crate) type Formula = Nnf<Leaf>;

#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    Exists(Var),
    Label(Var, Label),
    Same(Var, Var),
    /// The start (0) or the end (1) of this edge is this node.
    End(Var, usize, Var),
    Value(Primitive<Slot>),
    /// A test of sums that are not linear, with the variables that it reads.
    Derived(Arc<SumTest<Interned>>, Vec<Var>),
    /// The part whose first quantified variable is `first` has at least so many matches for this frontier.
    Part {
        first: Var,
        least: u64,
        frontier: SmallVec<[Var; 4]>,
    },
}

/// The variables that a formula reads, ascending.
pub(crate) fn variables(formula: &Formula) -> Vec<Var> {
    let mut vars = Vec::new();
    formula.for_each_leaf(&mut |leaf, _| match leaf {
        Leaf::Exists(var) | Leaf::Label(var, _) => vars.push(*var),
        Leaf::Same(a, b) | Leaf::End(a, _, b) => vars.extend([a, b]),
        Leaf::Value(primitive) => vars.extend(primitive.properties().map(|slot| slot.var)),
        Leaf::Derived(_, read) => vars.extend(read),
        Leaf::Part { frontier, .. } => vars.extend(frontier),
    });
    vars.sort_unstable();
    vars.dedup();
    vars
}
