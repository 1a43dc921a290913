//! Walks the conditions of a pattern to any depth, each before those within it.

use std::borrow::Cow;

use crate::formula::{Formula, Numbered};
use crate::tree::{Leaf, Role, ValueTest};
use crate::{Condition, Property};

/// A condition at some depth. One of a pattern is only a tree if it has no released form.
#[derive(Clone, Copy)]
enum Found<'c> {
    Released(&'c Condition),
    Tree(&'c Formula),
}

impl<'c> Found<'c> {
    fn of(condition: &'c Condition) -> Self {
        condition.formula().map_or(Self::Released(condition), Self::Tree)
    }

    fn tree(self) -> Option<&'c Formula> {
        match self {
            Self::Released(_) => None,
            Self::Tree(formula) => Some(formula),
        }
    }
}

fn walk<'c>(conditions: impl IntoIterator<Item = &'c Condition>) -> impl Iterator<Item = Found<'c>> {
    let mut outermost = conditions.into_iter();
    let mut open: Vec<Found<'c>> = Vec::new();
    std::iter::from_fn(move || {
        let next = open.pop().or_else(|| outermost.next().map(Found::of))?;
        if let Found::Tree(formula) = next {
            if formula.role() == Role::Connective {
                open.extend(formula.parts().iter().rev().map(Found::Tree));
            } else if let Some(expansion) = formula.expansion() {
                open.push(Found::Tree(expansion));
            } else {
                let nested = formula.patterns().into_iter().flat_map(|block| &block.pattern.conditions);
                open.extend(nested.rev().map(Found::of));
            }
        }
        Some(next)
    })
}

/// Every condition that is not [plain](Formula::is_plain).
pub fn formulas<'c>(conditions: impl IntoIterator<Item = &'c Condition>) -> impl Iterator<Item = &'c Formula> {
    walk(conditions).filter_map(Found::tree).filter(|formula| !formula.is_plain())
}

/// Every test of values.
pub fn tests<'c>(
    conditions: impl IntoIterator<Item = &'c Condition>,
) -> impl Iterator<Item = Cow<'c, ValueTest<Property>>> {
    walk(conditions).filter_map(|found| match found {
        Found::Released(condition) => condition.test()?.value_test().map(Cow::Owned),
        Found::Tree(formula) => formula.test().map(Cow::Borrowed),
    })
}

/// Every leaf, but for the variables of a condition that has a released form.
pub(crate) fn leaves<'c>(
    conditions: impl IntoIterator<Item = &'c Condition>,
) -> impl Iterator<Item = Leaf<'c, Numbered>> {
    walk(conditions).flat_map(|found| {
        let mut leaves = Vec::new();
        let mut test = None;
        match found {
            Found::Released(condition) => test = condition.test(),
            // Its parts come next.
            Found::Tree(formula) if formula.role() == Role::Connective => {}
            Found::Tree(formula) => formula.for_each_leaf(&mut |leaf| leaves.push(leaf)),
        }
        test.into_iter().flat_map(|test| test.properties()).map(Leaf::Property).chain(leaves)
    })
}
