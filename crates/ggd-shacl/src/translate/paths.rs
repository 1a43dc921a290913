//! Paths as patterns.

use ggd_model::Name;
use ggd_model::formula::Steps;
use ggd_model::written::{Expression, Side};
use indexmap::IndexMap;

use super::formula::{any, both, edge, exists, nodes, such_that};
use super::{Translator, Version};
use crate::Shapes;
use crate::path::Path;

/// The label of the edges that stand for a path which is repeated, and is more than one step. No IRI has a space.
fn step_label(path: &Path) -> Name {
    format!("step {}", path.in_full()).into()
}

/// Those paths in some sets, by their labels.
pub(super) fn steps_of<'s>(sets: impl IntoIterator<Item = (&'s Shapes, &'s Version)>) -> IndexMap<Name, Path> {
    let mut steps = IndexMap::new();
    for (shapes, version) in sets {
        for path in shapes.shapes.iter().flat_map(|shape| &shape.path) {
            add_steps(&version.path(path), &mut steps);
        }
    }
    steps
}

/// Adds those paths within one, each after the ones that it needs.
fn add_steps(path: &Path, steps: &mut IndexMap<Name, Path>) {
    path.parts().iter().for_each(|part| add_steps(part, steps));
    if let Path::ZeroOrMore(inner) | Path::OneOrMore(inner) = path
        && inner.as_step().is_none()
    {
        steps.insert(step_label(inner), (**inner).clone());
    }
}

impl Translator<'_> {
    /// A pattern that has a match for each way in which a path leads from one node to the other.
    pub fn link(&mut self, from: &Name, path: &Path, to: &Name) -> Side {
        let path = &self.schema.version.path(path);
        let ends = |is_inverse: bool| if is_inverse { [to, from] } else { [from, to] };
        if let Some((predicates, is_inverse)) = path.as_step() {
            let [from, to] = ends(is_inverse);
            return edge(from, (&self.unnamed(), &predicates), to);
        }
        let condition = match path {
            Path::Predicate(_) => unreachable!("a predicate is a step"),
            Path::Inverse(inner) => return self.link(to, inner, from),
            Path::Sequence(parts) => {
                let (mut side, mut at) = (Side::default(), from.clone());
                for (position, part) in parts.iter().enumerate() {
                    let next = if position + 1 == parts.len() { to.clone() } else { self.variable() };
                    side = both(side, self.link(&at, part, &next));
                    at = next;
                }
                return side;
            }
            Path::Alternative(parts) => any(Vec::from_iter(parts.iter().map(|part| exists(self.link(from, part, to))))),
            Path::ZeroOrOne(inner) => {
                any([Expression::Same(from.clone(), to.clone()), exists(self.link(from, inner, to))])
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let (labels, is_inverse) = inner.as_step().unwrap_or_else(|| (vec![step_label(inner)], false));
                let steps =
                    Steps { labels, either_way: false, or_none: matches!(path, Path::ZeroOrMore(_)), lengths: None };
                let [from, to] = ends(is_inverse);
                Expression::Reaches(from.clone(), steps, to.clone())
            }
        };
        such_that(nodes([from, to]), condition)
    }

    /// A pattern for the value nodes of a focus node, and their variable. If they `are_counted`, each matches once.
    pub(super) fn values(&mut self, focus: &Name, path: Option<&Path>, are_counted: bool) -> (Side, Name) {
        let Some(path) = path else { return (Side::default(), focus.clone()) };
        let value = self.variable();
        let side = self.link(focus, path, &value);
        let is_one_edge = path.as_step().is_some_and(|(predicates, _)| predicates.len() == 1);
        let is_distinct = is_one_edge || side.declared().all(|var| var == focus || *var == value);
        (if is_distinct || !are_counted { side } else { such_that(nodes([&value]), exists(side)) }, value)
    }
}
