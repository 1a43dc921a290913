//! Finds, for each part that a new version leaves out, the same part in the old one on the same nodes.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::content::{self, Content};
use crate::Shapes;
use crate::hierarchy::Hierarchy;
use crate::model::{Demand, ShapeId, Target};
use crate::place::{Scope, Skipped};
use crate::refinement::Colour;
use crate::translate::Version;

/// The old shapes that a node is known to conform to.
type Site = BTreeSet<ShapeId>;

/// One version.
struct Side<'s> {
    shapes: &'s Shapes,
    content: Content,
    /// The positions of the parts that stand on each shape, apart from its targets.
    parts: FxHashMap<ShapeId, Vec<usize>>,
}

struct Search<'s> {
    old: Side<'s>,
    new: Side<'s>,
    /// The positions of the new parts that have no twin.
    alone: BTreeSet<usize>,
}

/// The parts that `new` leaves out, and that `old` does not have for the same targets.
pub(crate) fn without_twin([old, new]: [&Shapes; 2]) -> Vec<&Skipped> {
    if new.skipped.is_empty() {
        return Vec::new();
    }
    let [old_content, new_content] = content::of_both([old, new]);
    let anywhere = FxHashSet::from_iter(&old_content.parts);
    let alone = (0..new.skipped.len()).filter(|part| !anywhere.contains(&new_content.parts[*part])).collect();
    let mut search = Search { old: Side::new(old, old_content), new: Side::new(new, new_content), alone };
    search.follow_targets();
    search.follow_skipped_targets();
    search.alone.into_iter().map(|part| &new.skipped[part]).collect()
}

impl<'s> Side<'s> {
    fn new(shapes: &'s Shapes, content: Content) -> Self {
        let mut parts = FxHashMap::<ShapeId, Vec<usize>>::default();
        for (position, part) in shapes.skipped.iter().enumerate() {
            if let Scope::Parameter(shape) | Scope::Shape(shape) = part.scope {
                parts.entry(shape).or_default().push(position);
            }
        }
        Self { shapes, content, parts }
    }

    fn parts_on(&self, shape: ShapeId) -> impl Iterator<Item = usize> {
        self.parts.get(&shape).into_iter().flatten().copied()
    }

    /// The shapes that each value node of a shape must conform to.
    fn children(&self, shape: ShapeId) -> impl Iterator<Item = ShapeId> {
        let shapes = self.shapes;
        let members = shapes[shape].constraints.iter().flat_map(|constraint| match &shapes[*constraint].demand {
            Demand::And(members) => &members[..],
            _ => &[],
        });
        shapes[shape].properties.iter().chain(members).copied()
    }

    /// Some shapes, and those that these demand of the same node.
    fn site(&self, shapes: impl IntoIterator<Item = ShapeId>) -> Site {
        let mut site = Site::new();
        let mut open = Vec::from_iter(shapes);
        while let Some(shape) = open.pop() {
            if site.insert(shape) && self.shapes[shape].path.is_none() {
                open.extend(self.children(shape));
            }
        }
        site
    }

    /// The colours of the parts and the constraints of some shapes.
    fn colours(&self, shapes: &[ShapeId]) -> FxHashSet<Colour> {
        let parts = shapes.iter().flat_map(|shape| self.parts_on(*shape)).map(|part| self.content.parts[part]);
        let constraints = shapes.iter().flat_map(|shape| &self.shapes[*shape].constraints);
        parts.chain(constraints.map(|constraint| self.content.constraints[constraint.0])).collect()
    }
}

impl Search<'_> {
    fn follow_targets(&mut self) {
        let (old, new) = (self.old.shapes, self.new.shapes);
        let mut targeting = FxHashMap::<&Target, Vec<ShapeId>>::default();
        old.targets().for_each(|(target, shape, _)| targeting.entry(target).or_default().push(shape));
        let hierarchy = Hierarchy::of(old);
        let version = Version::new("new", new, old);
        let site = |targets: Vec<Target>| {
            self.old.site(targets.iter().filter_map(|target| targeting.get(target)).flatten().copied())
        };
        let mut starts = Vec::new();
        for (target, shape, _) in new.targets().filter(|(_, shape, _)| new[*shape].is_partial) {
            let Target::Class(class) = target else {
                starts.push((site(vec![target.clone()]), shape));
                continue;
            };
            for class in std::iter::once(class).chain(version.gains.get(class).into_iter().flatten()) {
                let above = hierarchy.closure([class.clone()]);
                starts.push((site(above.into_iter().map(Target::Class).collect()), shape));
            }
        }
        self.compare(starts, false);
    }

    /// Nothing was asked about the nodes of a target that is left out, so all that applies to them needs a twin.
    fn follow_skipped_targets(&mut self) {
        for (position, part) in self.new.shapes.skipped.iter().enumerate() {
            let Scope::Target(shape) = part.scope else { continue };
            let old_parts = self.old.shapes.skipped.iter().zip(&self.old.content.parts);
            let targeting = old_parts.filter_map(|(twin, colour)| match twin.scope {
                Scope::Target(shape) if *colour == self.new.content.parts[position] => Some(shape),
                _ => None,
            });
            if !self.compare(vec![(self.old.site(targeting), shape)], true) {
                self.alone.insert(position);
            }
        }
    }

    /// Goes down from new shapes, each on nodes of an old site, and notes the parts that have no twin there. It returns
    /// whether all that it looked at has one. It looks at what is partly left out, or at `everything`.
    fn compare(&mut self, mut open: Vec<(Site, ShapeId)>, everything: bool) -> bool {
        let (old, new) = (self.old.shapes, self.new.shapes);
        let mut seen = FxHashSet::default();
        let mut all_have_twins = true;
        while let Some((site, shape)) = open.pop() {
            if !seen.insert((site.clone(), shape)) {
                continue;
            }
            let peers = Vec::from_iter(site.iter().copied().filter(|peer| old[*peer].path == new[shape].path));
            let there = self.old.colours(&peers);
            for part in self.new.parts_on(shape).filter(|part| !there.contains(&self.new.content.parts[*part])) {
                self.alone.insert(part);
                all_have_twins = false;
            }
            for constraint in &new[shape].constraints {
                let demand = &new[*constraint].demand;
                if matches!(demand, Demand::And(_)) || there.contains(&self.new.content.constraints[constraint.0]) {
                    continue;
                }
                // Under `sh:or`, what a part asks depends on all that stands beside it.
                let members = demand.members().into_iter().map(|(member, _)| member);
                let within = new.reached(members.filter(|member| new[*member].is_partial));
                self.alone.extend(within.iter().flat_map(|member| self.new.parts_on(*member)));
                all_have_twins &= within.is_empty() && !everything;
            }
            let below = match new[shape].path {
                Some(_) => self.old.site(peers.iter().flat_map(|peer| self.old.children(*peer))),
                None => site,
            };
            let children = self.new.children(shape).filter(|child| everything || new[*child].is_partial);
            open.extend(children.map(|child| (below.clone(), child)));
        }
        all_have_twins
    }
}
