//! Leaving a part out must only let more data conform. Under a negation it would do the opposite.

use super::Reader;
use crate::model::{ConstraintId, ShapeId};
use crate::place::Scope;

impl Reader<'_> {
    /// Marks the shapes that refer to partial ones, and skips the constraints that negate any.
    pub(super) fn skip_what_rests_on_skipped(&mut self) {
        let mut users = vec![Vec::new(); self.shapes.len()];
        for (user, shape) in self.shapes.iter().enumerate() {
            let members = shape.constraints.iter().flat_map(|own| self.constraints[own.0].demand.members());
            members
                .map(|(member, _)| member)
                .chain(shape.properties.iter().copied())
                .for_each(|own| users[own.0].push(ShapeId(user)));
        }
        let mut open = Vec::from_iter((0..self.shapes.len()).map(ShapeId).filter(|own| self.shapes[own.0].is_partial));
        while let Some(shape) = open.pop() {
            open.extend(
                users[shape.0].iter().filter(|user| !std::mem::replace(&mut self.shapes[user.0].is_partial, true)),
            );
        }
        self.shapes.iter_mut().for_each(|shape| shape.constraints.clear());
        for constraint in std::mem::take(&mut self.constraints) {
            if constraint.demand.members().iter().any(|(member, helps)| !helps && self.shapes[member.0].is_partial) {
                self.skip(constraint.at, Scope::Parameter(constraint.shape), "names a shape that is partly left out");
            } else {
                self.shapes[constraint.shape.0].constraints.push(ConstraintId(self.constraints.len()));
                self.constraints.push(constraint);
            }
        }
    }
}
