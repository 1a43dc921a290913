//! Discovery of rules in data.

use std::sync::Arc;

use ggd_discover::{Kind, Miner};
use ggd_io::memory::read_table_from;
use ggd_io::{FileError, GraphReader};
use ggd_report::{DependencyReport, DiscoveryReport, notices};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::data::Data;
use crate::failure::{Failure, Outcome};
use crate::job::{self, Warner, duration};
use crate::rules::Rules;

/// What reports call the rules that were found.
const NAME: &str = "discovered";

#[derive(FromPyObject)]
pub struct Settings {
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

impl Settings {
    fn miner(&self) -> Outcome<Miner<'static>> {
        let kind = |name: &String| {
            let unknown = || Failure::usage(format!("{name:?} is none of the kinds paths, keys, shapes and links"));
            Kind::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(unknown)
        };
        let kinds = self.kinds.iter().map(kind).collect::<Outcome<Vec<Kind>>>()?;
        let miner = Miner::new().with_kinds(kinds).with_all(self.all).with_max_error(self.max_error);
        let miner = self.min_facts.into_iter().fold(miner, Miner::with_min_facts);
        let miner = self.min_coverage.into_iter().fold(miner, Miner::with_min_coverage);
        let miner = self.min_confidence.into_iter().fold(miner, Miner::with_min_confidence);
        Ok(duration(self.timeout).into_iter().fold(miner, Miner::with_timeout))
    }
}

/// The dependencies of the data, if it is one plain table.
fn in_table(data: &Data, settings: &Settings, warner: &Warner<'_>) -> Outcome<Option<Answer>> {
    let Some(input) = data.only_input() else { return Ok(None) };
    let Some(loaded) = read_table_from(input, data.skips_bad_rows)? else { return Ok(None) };
    warner.warn(&loaded.warnings);
    let found = settings.miner()?.dependencies(&loaded.table).map_err(|error| FileError::new(input.name(), error))?;
    let (found, examples) = (Arc::new(found), settings.examples);
    let twin = found.clone();
    let answer = Answer::new(move |write| write(&DependencyReport::new(&found, &loaded).with_examples(examples)));
    Ok(Some(answer.with_rules(move |_| Rules::of_printed(NAME, &twin.to_string()))))
}

#[pyfunction]
pub fn discover(py: Python<'_>, data: Data, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |warner| {
        if settings.kinds == ["keys"]
            && let Some(answer) = in_table(&data, &settings, warner)?
        {
            return Ok(answer);
        }
        let (miner, Settings { as_shapes, examples, .. }) = (settings.miner()?, settings);
        let loaded = data.graph(GraphReader::new().with_spellings(as_shapes), warner)?;
        let own = Arc::new((miner.rules(&loaded.graph), loaded));
        let twin = own.clone();
        let answer =
            Answer::new(move |write| write(&DiscoveryReport::new(&own.0, &own.1.graph).with_examples(examples)));
        Ok(answer.with_rules(move |warner| {
            if !as_shapes {
                return Rules::of_printed(NAME, &twin.0.to_string());
            }
            let (turtle, left_out) = ggd_shacl::to_shapes(&twin.0, &twin.1.graph);
            warner.warn(notices::of_unsaid_rules(left_out));
            Rules::of_turtle(NAME, &turtle)
        }))
    })
}
