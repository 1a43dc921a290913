//! Unary and binary atoms as a pattern, for the notations that have only those.

use ggd_model::{Condition, EdgePattern, Name, NodePattern, Pattern};

/// Builds the sides of one rule.
#[derive(Default)]
pub(super) struct Atoms {
    side: Pattern<Name>,
    edges: usize,
}

impl Atoms {
    pub(super) fn label(&mut self, var: &str, label: &str) {
        self.side.nodes.push(NodePattern { var: variable(var), labels: vec![label.into()] });
    }

    pub(super) fn edge(&mut self, from: &str, label: &str, to: &str) {
        self.edges += 1;
        self.side.edges.push(EdgePattern {
            var: format!("_{}", self.edges).into(),
            from: variable(from),
            label: Some(label.into()),
            to: variable(to),
        });
    }

    /// A node that need only exist.
    pub(super) fn node(&mut self, var: &str) {
        self.side.nodes.push(NodePattern { var: variable(var), labels: Vec::new() });
    }

    pub(super) fn same(&mut self, a: &str, b: &str) {
        self.side.conditions.push(Condition::Same(variable(a), variable(b)));
    }

    pub(super) fn distinct(&mut self, a: &str, b: &str) {
        self.side.conditions.push(Condition::Distinct(variable(a), variable(b)));
    }

    /// Ends one side and starts the next.
    pub(super) fn take_side(&mut self) -> Pattern<Name> {
        std::mem::take(&mut self.side)
    }
}

/// Keeps the user's names apart from those of the unnamed edges.
fn variable(name: &str) -> Name {
    if name.starts_with('_') { format!("_v{name}").into() } else { name.into() }
}
