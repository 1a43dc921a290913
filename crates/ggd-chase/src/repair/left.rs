//! The violations of a rule with formulas that a repair has left.

use ggd_match::engine::{GO, Query, Sweep};
use ggd_model::Rule;
use indexmap::IndexMap;

use super::Obstacle;
use super::cause::Cause;
use super::overlay::Overlay;
use super::probe::Probe;

/// Validates the rule anew, since its steps have covered only what it forces. `met` has what stopped those steps.
/// Unless the repair `has_ended`, a violation that none of them has met may still have a repair, and is left out.
pub(super) fn violations(
    rule: &Rule,
    overlay: &mut Overlay<'_>,
    mut met: IndexMap<Vec<u32>, Obstacle>,
    has_ended: bool,
) -> IndexMap<Vec<u32>, Obstacle> {
    let source = Query::new(rule, rule.source(), overlay);
    let target = rule.target().map(|target| Query::new(rule, target, overlay));
    let hopeless = super::forced::hopeless(rule).map(|denial| Probe::new(&denial, overlay));
    let view = &*overlay;
    let mut left = IndexMap::new();
    let is_hopeless = |matched: &[u32]| hopeless.as_ref().is_some_and(|probe| probe.holds(view, matched));
    Sweep::of_queries(rule, &source, target.as_ref(), view).run(view, u64::MAX, &|_| (), |matched| {
        let obstacle = match met.swap_remove(matched) {
            None if target.is_none() => Some(Obstacle::Denied),
            None if is_hopeless(matched) => Some(Obstacle::NeedsRemoval),
            None if has_ended => Some(Obstacle::Choice),
            known => known,
        };
        left.extend(obstacle.map(|obstacle| (matched.to_vec(), obstacle)));
        GO
    });
    let mut cause = None;
    for (matched, obstacle) in left.iter_mut().filter(|(_, obstacle)| **obstacle == Obstacle::Choice) {
        if let Some(found) = cause.get_or_insert_with(|| Cause::of(rule, overlay)).obstacle(overlay, matched) {
            *obstacle = found;
        }
    }
    left
}
