//! `ggd inspect`.

use std::path::Path;

use ggd_io::{AtomicFile, FileError, GraphReader, to_manifest};
use ggd_report::{InspectionReport, Status};

use super::inputs::is_standard;
use crate::args::{Common, Inspect};
use crate::failure::Outcome;
use crate::terminal;

pub fn run(args: &Inspect, common: &Common) -> Outcome {
    let (paths, output) = (args.reading.paths(&args.graph, None)?, args.manifest_out.as_deref());
    if let Some(path) = output.filter(|path| !is_standard(path) && path.extension().is_none_or(|own| own != "ron")) {
        return Err(FileError::new(path.display(), "a manifest's name must end in `.ron`").into());
    }
    // Bad rows are among the things to report.
    let loaded = args.reading.read(
        GraphReader::new().with_bad_rows_skipped(true).with_spellings(false),
        &paths,
        &[&args.manifest_out],
    )?;
    match output {
        Some(path) if is_standard(path) => {
            return terminal::print(&to_manifest(&loaded.files, Path::new(".")), Status::Yes);
        }
        Some(path) => AtomicFile::write(path, &to_manifest(&loaded.files, path.parent().unwrap_or(path)))?,
        None => {}
    }
    terminal::report(&InspectionReport::new(&loaded), common.format)
}
