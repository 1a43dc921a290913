//! `ggd verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ggd_io::{FileError, read_text};
use ggd_model::Distances;
use ggd_reason::Evidence;
use ggd_report::VerificationReport;
use ggd_shacl::ShapeEvidence;

use super::inputs::{rule_files, shapes};
use crate::args::Common;
use crate::failure::Outcome;
use crate::terminal;

pub fn run(path: &Path, rules: &[PathBuf], common: &Common) -> Outcome {
    let (text, timeout) = (read_text(path)?, common.timeout.unwrap_or(Duration::MAX));
    let syntax = |error| FileError::syntax(path.display(), &text, error);
    let report = if ShapeEvidence::is_in(&text) {
        let evidence = ShapeEvidence::from_ron(&text).map_err(syntax)?;
        if rules.is_empty() || evidence.is_about(&shapes(rules, &common.file_map(), &[], false)?) {
            VerificationReport::of_shapes(evidence.verify(timeout))
        } else {
            VerificationReport::rejected("the evidence is about other shapes")
        }
    } else {
        let evidence = Evidence::from_ron(&text, &Distances::default()).map_err(syntax)?;
        let is_about = if rules.is_empty() { Ok(()) } else { evidence.is_about(&rule_files(rules, &[])?.items) };
        VerificationReport::of_rules(is_about.and_then(|()| evidence.verify_within(timeout)))
    };
    terminal::report(&report, common.format)
}
