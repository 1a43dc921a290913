//! The steps that a plan is made of.

use crate::paths::Route;
use crate::query::{Check, Slot};
use crate::view::Direction;
use crate::view::LabelId;
use ggd_model::tree::{Leaves, Tree};
use ggd_model::{Sort, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// Binds a variable to each element with a label.
    Scan(Var, Sort, Option<LabelId>),
    /// Binds a variable to each candidate that the join at this position offers.
    Probe(Var, usize),
    /// Binds the first variable as the second is bound.
    Alias(Var, Var),
    /// Binds, where the flag is set, or else checks the start and the end of a bound edge.
    Ends(Var, [(Var, bool); 2]),
    /// Binds an edge and the node that it leads to.
    Expand(Way, Var),
    /// Binds an edge that leads to a bound node.
    Between(Way, Var),
    /// Binds two edges and the node at which they meet.
    Meet([Way; 2], Var),
    /// Binds an edge at a bound node, whichever way it runs. A loop comes once.
    Around(Way),
    /// Binds, where the flag is set, or else checks two nodes that a bound edge joins, either way.
    Orient(Var, [(Var, bool); 2]),
    /// Binds the second variable to each node that a path from or to the first reaches.
    Walk(Box<Route>, Var, Direction, Var),
    /// Binds a variable to the node with each of these ids.
    Pick(Var, Box<[u32]>),
    /// Binds a variable once to each node for which a formula holds. [`Self::Union`] takes its place in the end.
    Gather(Var, Box<Check>),
    /// Binds a variable once to each node that some of these steps bind it to.
    Union(Var, Vec<Vec<Step>>),
    Label(Var, Sort, LabelId),
    /// Tests a condition. Unless that is plain, [`Self::Filter`] takes its place in the end.
    Check(Box<Check>),
    Filter(Box<Filter>),
}

/// A condition as it is run.
pub(crate) type Filter = Tree<Planned>;

/// The leaves of a [`Filter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Planned {}

impl Leaves for Planned {
    type Var = Var;
    type Property = Slot;
    type Pattern = Count;
    type Id = u32;
    type Label = LabelId;
    /// The position of its route among the plan's.
    type Path = usize;
}

/// How to count the matches of a nested pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Count {
    pub(crate) steps: Vec<Step>,
    /// After so many matches, more would not change the answer.
    pub(crate) enough: i64,
    /// For a total, the variables on which its value depends.
    pub(crate) frontier: Vec<Var>,
}

/// A way from a bound node along an edge that is not bound yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Way {
    pub(crate) edge: Var,
    pub(crate) anchor: Var,
    pub(crate) direction: Direction,
    pub(crate) label: Option<LabelId>,
}
