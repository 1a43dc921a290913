//! A constraint, and the rules that say the same.

use std::collections::BTreeSet;

use ggd_model::{Quoted, Sort};

use super::types::Types;

#[derive(PartialEq, Eq)]
pub(super) struct Constraint {
    pub(super) sort: Sort,
    pub(super) label: String,
    pub(super) keys: Vec<String>,
    pub(super) demand: Demand,
}

#[derive(PartialEq, Eq)]
pub(super) enum Demand {
    Unique,
    Key,
    Present,
    Typed(Types),
}

impl Constraint {
    /// Whether the two differ at most in the order of their keys.
    pub(super) fn means_the_same_as(&self, other: &Self) -> bool {
        (self.sort, &self.label, &self.demand) == (other.sort, &other.label, &other.demand)
            && BTreeSet::from_iter(&self.keys) == BTreeSet::from_iter(&other.keys)
    }

    /// Such as `Person_email_unique`.
    pub(super) fn readable_name(&self) -> String {
        let demand = match self.demand {
            Demand::Unique => "unique",
            Demand::Key => "key",
            Demand::Present => "exists",
            Demand::Typed(_) => "type",
        };
        format!("{}_{}_{demand}", self.label, self.keys.join("_")).replace(|c: char| !c.is_alphanumeric(), "_")
    }

    /// What the rules let through that the constraint does not.
    pub(super) fn losses(&self) -> BTreeSet<&'static str> {
        if let Demand::Typed(types) = &self.demand { types.losses() } else { BTreeSet::new() }
    }

    /// A key makes two rules, and `fresh` makes the name of the second unique.
    pub(super) fn rules(&self, name: &str, fresh: impl FnOnce(String) -> String) -> String {
        let rule = |name: &str, body: String| format!("rule {}: {body};\n", Quoted(name));
        let var = if self.sort == Sort::Node { "n" } else { "r" };
        let one = self.element(var);
        let present = self.for_all_keys(|key| format!("{var}.{key} is not null"));
        let existence = || format!("{one} => {present}");
        match &self.demand {
            Demand::Unique => rule(name, self.uniqueness()),
            Demand::Key => rule(name, self.uniqueness()) + &rule(&fresh(format!("{name}_exists")), existence()),
            Demand::Present => rule(name, existence()),
            Demand::Typed(types) => {
                let typed = self.for_all_keys(|key| types.formula(&format!("{var}.{key}")));
                rule(name, format!("{one} where {present} => {typed}"))
            }
        }
    }

    /// An equality is false where a property is missing, which exempts just the elements that Neo4j does.
    fn uniqueness(&self) -> String {
        let agree = self.for_all_keys(|key| format!("a.{key} = b.{key}"));
        format!("{}, {} where {agree} => a = b", self.element("a"), self.element("b"))
    }

    /// With both ends free, one direction matches every edge, and each only once.
    fn element(&self, var: &str) -> String {
        let label = Quoted(&self.label);
        if self.sort == Sort::Node { format!("({var}:{label})") } else { format!("()-[{var}:{label}]->()") }
    }

    fn for_all_keys(&self, condition: impl Fn(Quoted<'_>) -> String) -> String {
        self.keys.iter().map(|key| condition(Quoted(key))).collect::<Vec<_>>().join(" and ")
    }
}
