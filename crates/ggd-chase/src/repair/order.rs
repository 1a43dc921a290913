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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::forced::forced;
    use crate::repair::sample;

    /// The names of the eager rules, and of the generating ones.
    fn turns(text: &str) -> [String; 2] {
        let rules = sample::rules(text);
        let steps: Vec<Forced<'_>> = rules.iter().enumerate().flat_map(|(number, rule)| forced(number, rule)).collect();
        let order = Order::new(&rules, &steps);
        [order.eager, order.generating].map(|numbers| numbers.iter().map(|number| steps[*number].rule.name()).collect())
    }

    #[test]
    fn a_weakly_acyclic_set_keeps_the_users_order() {
        assert_eq!(turns("rule b: (x:B) => (x)-[:r]->(:C); rule a: (x:A) => (x:B);"), ["ba", ""]);
    }

    #[test]
    fn any_other_set_is_ordered_by_its_texts_with_the_makers_of_nodes_apart() {
        let rules = ["rule z: (x:A) => (x)-[:r]->(:A);", "rule y: (x:B) => (x)-[:r]->(:B);", "rule c: (x:A) => (x:C);"];
        assert_eq!(turns(&rules.concat()), ["c", "zy"]);
        assert_eq!(turns(&rules.into_iter().rev().collect::<String>()), ["c", "zy"]);
    }
}
