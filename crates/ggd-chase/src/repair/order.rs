//! The order in which rules take their turns.

use ggd_model::Rule;

use super::forced::Forced;
use crate::program::generates;

/// Whether the restricted chase ends can depend on the order of its rules. Where it may not end, the order is therefore
/// not the user's: the rules that make no node go first and until they all hold, and the rules' texts settle the rest.
pub(super) struct Order {
    /// The rules that each take a turn in every round.
    pub(super) eager: Vec<usize>,
    /// The rules that take one turn at a time, once the others hold.
    pub(super) generating: Vec<usize>,
}

impl Order {
    pub(super) fn new(rules: &[Rule], steps: &[Forced<'_>]) -> Self {
        let mut numbers: Vec<usize> = (0..steps.len()).collect();
        if crate::generating_cycle(rules).is_none() {
            return Self { eager: numbers, generating: Vec::new() };
        }
        // A name can come from a rule's position, so it has no say.
        numbers.sort_by_cached_key(|number| {
            steps[*number].rule.draft().to_string().replacen(steps[*number].rule.name(), "", 1)
        });
        let (generating, eager) =
            numbers.into_iter().partition(|number| generates(&steps[*number].rule) || steps[*number].fresh.is_some());
        Self { eager, generating }
    }
}
