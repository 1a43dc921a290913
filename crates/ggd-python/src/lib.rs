//! `ggd._native`, which the typed classes in `python/ggd` wrap. It has no logic of its own.

mod answer;
mod arrow;
// The wheel holds the command too. A wheel has room for one compiled target, so that is built from the same files.
#[path = "../../ggd-cli/src/command/mod.rs"]
mod command;
mod data;
mod failure;
mod graph;
mod job;
mod questions;
mod rules;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The command's allocator, for the same reason: many small allocations on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `ggd` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| command::main(arguments))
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
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::main;
    #[pymodule_export]
    use crate::questions::{check, implies, minimize, sat, verify, write_text};
    #[pymodule_export]
    use crate::rules::Rules;
    #[pymodule_export]
    use crate::work::{discover, repair, validate};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
