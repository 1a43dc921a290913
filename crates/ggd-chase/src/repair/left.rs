//! The violations of a rule with formulas that a repair has left.

use ggd_match::engine::{GO, Matcher, Query, Sweep};
use ggd_model::Rule;
use indexmap::IndexMap;

use super::Obstacle;
use super::overlay::Overlay;

/// Validates the rule anew, since its steps have covered only what it forces. `met` has what stopped those steps.
/// Unless the repair `has_ended`, a violation that none of them has met may still have a repair, and is left out.
pub(super) fn violations(
    rule: &Rule,
    overlay: &mut Overlay<'_>,
    mut met: IndexMap<Vec<u32>, Obstacle>,
    has_ended: bool,
) -> IndexMap<Vec<u32>, Obstacle> {
    let (source, target) =
        (Query::new(rule, rule.source(), overlay), rule.target().map(|own| Query::new(rule, own, overlay)));
    let hopeless = super::forced::hopeless(rule).map(|denial| (Query::new(&denial, denial.source(), overlay), denial));
    let (overlay, mut left) = (&*overlay, IndexMap::new());
    let hopeless = hopeless.map(|(query, denial)| (Matcher::new(&query, denial.vars(), overlay), denial.width()));
    let is_hopeless = |matched: &[u32]| {
        hopeless.as_ref().is_some_and(|(matcher, width)| {
            let mut binding = matched.to_vec();
            binding.resize(*width, 0);
            matcher.extends(overlay, &mut binding)
        })
    };
    Sweep::of_queries(rule, &source, target.as_ref(), overlay).run(overlay, u64::MAX, &|_| (), |matched| {
        let obstacle = match met.swap_remove(matched) {
            None if target.is_none() => Some(Obstacle::Denied),
            None if is_hopeless(matched) => Some(Obstacle::NeedsRemoval),
            None if has_ended => Some(Obstacle::Choice),
            known => known,
        };
        left.extend(obstacle.map(|obstacle| (matched.to_vec(), obstacle)));
        GO
    });
    left
}
