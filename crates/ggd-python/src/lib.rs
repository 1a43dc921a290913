//! `ggd._native`, which the typed classes in `python/ggd` wrap. It has no logic of its own.

mod answer;
mod arrow;
mod data;
mod discovery;
mod failure;
mod graph;
mod job;
mod questions;
mod repair;
mod rules;
mod validation;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The command's allocator, for the same reason: many small allocations on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `ggd` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ggd_cli::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::arrow::{ArrowFrame, Batches};
    #[pymodule_export]
    use crate::data::Data;
    #[pymodule_export]
    use crate::discovery::discover;
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::main;
    #[pymodule_export]
    use crate::questions::{check, implies, minimize, sat};
    #[pymodule_export]
    use crate::repair::repair;
    #[pymodule_export]
    use crate::rules::Rules;
    #[pymodule_export]
    use crate::validation::validate;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
