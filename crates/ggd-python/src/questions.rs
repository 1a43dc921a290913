//! The questions about rules and shapes.

use std::path::PathBuf;

use ggd::parts::AtomicFile;
use ggd::{Input, Options};
use pyo3::prelude::*;

use crate::answer::{Answer, Held};
use crate::job::{self, duration};
use crate::rules::Rules;

#[derive(Clone, Copy, FromPyObject)]
pub struct Settings {
    timeout: Option<f64>,
    /// In megabytes.
    memory: u32,
    single_label: bool,
    explain: bool,
}

impl Settings {
    fn apply(self, options: Options) -> Options {
        let limited = options.timeout(duration(self.timeout)).memory((self.memory as usize) << 20);
        limited.single_label(self.single_label).explain(self.explain)
    }
}

#[pyfunction]
pub fn sat(py: Python<'_>, rules: Rules, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |options| Ok(Answer::from(&*rules.0.sat(&settings.apply(options))?)))
}

#[pyfunction]
pub fn check(py: Python<'_>, rules: Rules, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |options| Ok(Answer::from(&rules.0.check(&settings.apply(options))?)))
}

#[pyfunction]
pub fn implies(py: Python<'_>, rules: Rules, goals: Rules, both_ways: bool, settings: Settings) -> PyResult<Answer> {
    let question = if both_ways { ggd::Rules::equiv } else { ggd::Rules::implies };
    job::run(py, move |options| Ok(Answer::from(&*question(&rules.0, &goals.0, &settings.apply(options))?)))
}

#[pyfunction]
pub fn minimize(py: Python<'_>, rules: Rules, deep: bool, by_confidence: bool, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |options| {
        let options = settings.apply(options).deep(deep).by_confidence(by_confidence);
        Ok(Held::Minimization(rules.0.minimize(&options)?).into())
    })
}

#[pyfunction]
pub fn verify(py: Python<'_>, path: PathBuf, rules: Option<Rules>, timeout: Option<f64>) -> PyResult<Answer> {
    job::run(py, move |options| {
        let rules = rules.as_ref().map(|Rules(rules)| rules);
        Ok(Answer::from(&ggd::verify(&Input::Path(path), rules, &options.timeout(duration(timeout)))?))
    })
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn write_text(py: Python<'_>, path: PathBuf, text: String) -> PyResult<()> {
    job::run(py, move |_| Ok(AtomicFile::write(path, &text)?))
}
