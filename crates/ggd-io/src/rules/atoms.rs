//! Atoms as a pattern, for the notations of logic.

use ggd_model::written::{Expression, Side};
use ggd_model::{EdgePattern, Name, NodePattern};
use indexmap::IndexSet;

/// An argument of an atom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Variable(String),
    /// The node with this id.
    Constant(String),
}

/// Builds the sides of one rule, the source first.
#[derive(Default)]
pub(super) struct Atoms {
    side: Side,
    edges: usize,
    tuples: usize,
    constants: IndexSet<String>,
}

impl Atoms {
    /// The node of an argument. Names that start with `_` are ours, so a user's get another start.
    pub(super) fn node(&mut self, argument: &Argument) -> Name {
        let id = match argument {
            Argument::Variable(name) if name.starts_with('_') => return format!("_v{name}").into(),
            Argument::Variable(name) => return name.as_str().into(),
            Argument::Constant(id) => id,
        };
        let (position, is_new) = self.constants.insert_full(id.clone());
        let var = Name::from(format!("_c{}", position + 1));
        if is_new {
            self.side.conditions.push(Expression::Id(var.clone(), vec![id.as_str().into()]));
        }
        var
    }

    /// A node that need only exist.
    pub(super) fn any(&mut self, argument: &Argument) -> Name {
        let var = self.node(argument);
        self.side.nodes.push(NodePattern { var: var.clone(), labels: Vec::new() });
        var
    }

    fn edge(&mut self, from: Name, label: &str, to: Name) {
        self.edges += 1;
        self.side.edges.push(EdgePattern {
            var: format!("_{}", self.edges).into(),
            from,
            label: Some(label.into()),
            to,
        });
    }

    /// A label for one place, an edge for two, and otherwise a node with an edge to each place.
    pub(super) fn atom(&mut self, predicate: &str, arguments: &[Argument]) {
        let nodes = Vec::from_iter(arguments.iter().map(|argument| self.node(argument)));
        let var = match &nodes[..] {
            [only] => only.clone(),
            [from, to] => return self.edge(from.clone(), predicate, to.clone()),
            _ => {
                self.tuples += 1;
                let tuple = Name::from(format!("_t{}", self.tuples));
                (0..).zip(nodes).for_each(|(place, node): (usize, _)| {
                    self.edge(tuple.clone(), &format!("{predicate}_{place}"), node)
                });
                tuple
            }
        };
        self.side.nodes.push(NodePattern { var, labels: vec![predicate.into()] });
    }

    /// Two arguments are one node, or they are two.
    pub(super) fn compare(&mut self, both: [&Argument; 2], are_same: bool) {
        let [a, b] =
            both.map(
                |argument| {
                    if matches!(argument, Argument::Constant(_)) { self.any(argument) } else { self.node(argument) }
                },
            );
        self.side.conditions.push(if are_same { Expression::Same(a, b) } else { Expression::Distinct(a, b) });
    }

    /// Ends one side and starts the next.
    pub(super) fn take_side(&mut self) -> Side {
        std::mem::take(&mut self.side)
    }
}
