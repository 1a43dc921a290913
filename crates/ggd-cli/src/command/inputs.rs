//! The paths among the arguments, as inputs.

use std::path::{Path, PathBuf};

use ggd::{Data, DateOrder, FileError, Input, Options, Rules};

use super::args::{Dates, Reading};
use super::failure::Failure;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// An output, unless it is standard output.
pub fn file(output: Option<&PathBuf>) -> Option<&Path> {
    output.map(PathBuf::as_path).filter(|path| !is_standard(path))
}

pub fn one_standard_input<'p>(paths: impl IntoIterator<Item = &'p PathBuf>) -> Result<(), Failure> {
    if paths.into_iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Failure::usage("only one input can be `-`"));
    }
    Ok(())
}

pub fn rules<'p>(paths: impl IntoIterator<Item = &'p PathBuf> + Clone, options: &Options) -> Result<Rules, Failure> {
    one_standard_input(paths.clone())?;
    Ok(Rules::read(&Vec::from_iter(paths.into_iter().cloned().map(Input::Path)), options)?)
}

pub fn require_manifest_name(path: &Path) -> Result<(), FileError> {
    if path.extension().is_none_or(|extension| extension != "ron") {
        return Err(FileError::new(path.display(), "a manifest's name must end in `.ron`"));
    }
    Ok(())
}

impl Reading {
    /// The data in some files and the manifest. `others` are the command's other inputs.
    pub fn data<'p>(
        &self,
        graph: &'p [PathBuf],
        others: impl IntoIterator<Item = &'p PathBuf>,
    ) -> Result<Data, Failure> {
        self.manifest.as_deref().map(require_manifest_name).transpose()?;
        one_standard_input(graph.iter().chain(others))?;
        let order = self.dates.map(|dates| match dates {
            Dates::DayFirst => DateOrder::DayFirst,
            Dates::MonthFirst => DateOrder::MonthFirst,
        });
        Ok(Data::of_paths(graph.iter().chain(&self.manifest))
            .skip_bad_rows(self.skip_bad_rows)
            .dates(order)
            .literal_nodes(self.literal_nodes)
            .rdf_terms(self.rdf_terms))
    }
}
