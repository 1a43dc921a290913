//! Work on data: validation, repair and discovery.

use ggd::{DiscoverySettings, Error, MinedNotation, RepairSettings, RuleKind};
use pyo3::prelude::*;

use crate::answer::{Answer, Held};
use crate::data::Data;
use crate::job::{self, duration};
use crate::rules::{Mapped, Rules, file_map};

#[derive(FromPyObject)]
pub struct Validating {
    timeout: Option<f64>,
    examples: usize,
    mapped: Mapped,
}

#[pyfunction]
pub fn validate(py: Python<'_>, rules: Rules, data: Data, settings: Validating) -> PyResult<Answer> {
    job::run(py, move |options| {
        let options = options.timeout(duration(settings.timeout)).examples(settings.examples);
        let validation = rules.0.validate(&data.0, &options.map(file_map(settings.mapped)))?;
        Ok(Held::Validation(validation, rules.0).into())
    })
}

#[derive(FromPyObject)]
pub struct Repairing {
    timeout: Option<f64>,
    first_value_wins: bool,
    fold_edges: bool,
    single_label: bool,
    max_new: Option<u64>,
}

#[pyfunction]
pub fn repair(py: Python<'_>, rules: Rules, data: Data, given: Repairing) -> PyResult<Answer> {
    let mut settings = RepairSettings::default();
    settings.first_value_wins = given.first_value_wins;
    settings.fold_edges = given.fold_edges;
    settings.max_new = given.max_new;
    job::run(py, move |options| {
        let options = options.timeout(duration(given.timeout)).single_label(given.single_label);
        Ok(Held::Repair(rules.0.repair(&data.0, &settings, &options)?).into())
    })
}

#[derive(FromPyObject)]
pub struct Discovering {
    kinds: Vec<String>,
    all: bool,
    as_shapes: bool,
    max_error: f64,
    min_facts: Option<u64>,
    min_coverage: Option<f64>,
    min_confidence: Option<f64>,
    timeout: Option<f64>,
    examples: usize,
}

fn kind_named(name: &str) -> Result<RuleKind, Error> {
    let kind = RuleKind::ALL.iter().copied().find(|kind| kind.name() == name);
    kind.ok_or_else(|| Error::Usage(format!("{name:?} is none of the kinds paths, keys, shapes and links")))
}

#[pyfunction]
pub fn discover(py: Python<'_>, data: Data, given: Discovering) -> PyResult<Answer> {
    job::run(py, move |options| {
        let mut settings = DiscoverySettings::default();
        settings.kinds = given.kinds.iter().map(|name| kind_named(name)).collect::<Result<_, _>>()?;
        settings.notation = if given.as_shapes { MinedNotation::Shacl } else { MinedNotation::Ggd };
        settings.keeps_implied = given.all;
        settings.max_error = given.max_error;
        settings.min_facts = given.min_facts;
        settings.min_coverage = given.min_coverage;
        settings.min_confidence = given.min_confidence;
        let options = options.timeout(duration(given.timeout)).examples(given.examples);
        Ok(Held::Discovery(data.0.discover(&settings, &options)?).into())
    })
}
