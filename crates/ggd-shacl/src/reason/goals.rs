//! The denials that `check` and `sat` ask about.

use ggd_model::{Name, Rule};

use crate::path::Path;
use crate::translate::formula::{both, constant, labelled, nodes, rule};
use crate::translate::{Schema, this};

/// The goal that some classes cannot all have an instance, or with none, that there is no node.
pub(super) fn no_instances<'c>(classes: impl IntoIterator<Item = &'c Name>) -> Option<Rule> {
    let instances = classes.into_iter().enumerate().map(|(at, class)| labelled(&format!("x{at}").into(), class));
    rule("goal".into(), instances.reduce(both).unwrap_or_else(|| nodes([&this()])), constant(false)).ok()
}

/// The goal that no instance of a class has a value of each of a few paths.
pub(super) fn no_values<'p>(schema: &Schema<'_>, class: &Name, paths: impl Iterator<Item = &'p Path>) -> Rule {
    let focus = this();
    let mut translator = schema.translator();
    let link = |path: &Path| {
        let value = translator.variable();
        translator.link(&focus, path, &value)
    };
    rule("goal".into(), paths.map(link).fold(labelled(&focus, class), both), constant(false)).expect("they are few")
}
