//! Finds the graph files among the paths, and the format of each.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use crate::formats::manifest::Overrides;
use crate::formats::{File, Format, format_of, manifest, may_be_table};
use crate::input::Input;
use crate::source::{Source, files_below};
use crate::{FileError, Warning};

/// The manifest that a folder's files are read with.
const MANIFEST: &str = "manifest.ron";
/// A longer file is not taken for empty, whatever it holds.
const BLANK_BYTES: usize = 1 << 10;

#[derive(Default)]
pub(super) struct Found {
    pub(super) files: Vec<File>,
    /// Those files, and the manifests.
    pub(super) paths: Vec<PathBuf>,
    /// The files that are not read, each with the reason.
    pub(super) passed_over: Vec<(PathBuf, String)>,
    pub(super) warnings: Vec<Warning>,
}

/// A file that has been met, and not looked into yet.
struct Entry {
    /// As it was given.
    path: PathBuf,
    /// Whether the user or a manifest named it, and not only its folder.
    named: bool,
    overrides: Overrides,
}

#[derive(Default)]
struct Search {
    /// By canonical path, so that no file is read twice.
    files: IndexMap<PathBuf, Entry>,
    manifests: Vec<PathBuf>,
    /// Whether another engine will read the files. It takes a folder of Parquet as one file.
    is_for_sql: bool,
}

impl Search {
    fn add(&mut self, path: &Path, named: bool, overrides: Option<&Overrides>) -> Result<(), FileError> {
        let key = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let extension = Source::unopened(path).stem_and_extension().1;
        if extension == "ron" && (named || path.ends_with(MANIFEST)) {
            if !self.manifests.contains(&key) {
                self.manifests.push(key);
                manifest::read(path)?.iter().try_for_each(|entry| self.add(&entry.path, true, Some(entry)))?;
            }
        } else if path.is_dir() && !(self.is_for_sql && extension == "parquet") {
            // What is said of a folder does not undo what was said of one of its files.
            for file in files_below(path)? {
                let known = file.canonicalize().ok().and_then(|key| self.files.get(&key));
                let has_entry = known.is_some_and(|entry| entry.overrides != Overrides::default());
                self.add(&file, false, if has_entry { None } else { overrides })?;
            }
        } else {
            let entry = self.files.entry(key).or_insert_with(|| Entry {
                path: path.to_owned(),
                named: false,
                overrides: Overrides::default(),
            });
            entry.named |= named;
            if let Some(overrides) = overrides {
                entry.overrides = overrides.clone();
            }
        }
        Ok(())
    }
}

impl Found {
    fn pass_over(&mut self, source: &Source, reason: &str, warns: bool) {
        if warns {
            self.warnings.push(source.warning(format!("skipped: {reason}")));
        }
        self.passed_over.push((source.path.clone(), reason.to_owned()));
    }

    fn add(&mut self, mut source: Source, named: bool, overrides: Overrides) -> Result<(), FileError> {
        let encoding = |label: &String| {
            encoding_rs::Encoding::for_label(label.as_bytes())
                .ok_or_else(|| source.error(format!("the manifest names the unknown encoding `{label}`")))
        };
        source.encoding =
            overrides.encoding.as_ref().map(encoding).transpose()?.filter(|encoding| encoding.is_ascii_compatible());
        let (stem, extension) = source.stem_and_extension();
        let is_empty =
            || source.head(BLANK_BYTES).is_ok_and(|(head, is_whole)| is_whole && head.trim_ascii().is_empty());
        let describes_table = overrides.columns.is_some() || overrides.separator.is_some();
        let format = if describes_table && extension != "parquet" && named {
            Some(Format::Table)
        } else {
            format_of(&source, named)?
        };
        match format {
            Some(Format::Table | Format::Json | Format::Graphml) if !named && is_empty() => {
                self.pass_over(&source, "this file is empty", !crate::formats::table::is_part(&source));
            }
            Some(Format::Rdf(_))
                if (Overrides { path: PathBuf::new(), ..overrides.clone() }) != Overrides::default() =>
            {
                return Err(source.error("a manifest cannot change how RDF is read"));
            }
            Some(format @ Format::Foreign(_)) if named => return Err(format.refusal(&source)),
            Some(Format::Foreign(name)) => {
                self.pass_over(&source, &format!("this is {name}, which ggd does not read"), name != "YAML")
            }
            Some(format) => self.files.push(File { source, format, overrides }),
            None if matches!(&*extension, "txt" | "dat" | "") && may_be_table(&source) => {
                self.pass_over(&source, "this may be a table; name it to have it read", true);
            }
            None => {
                let may_hold_data = [
                    "json", "jsonl", "ndjson", "xml", "rdf", "owl", "xlsx", "xls", "ods", "zip", "bz2", "xz", "zst",
                    "tar", "tgz", "7z",
                ];
                let warns = may_hold_data.contains(&&*extension) && !stem.starts_with('_');
                self.pass_over(&source, "this is no graph in a known format", warns);
            }
        }
        Ok(())
    }
}

pub(super) fn discover(inputs: &[Input], is_for_sql: bool) -> Result<Found, FileError> {
    let mut search = Search { is_for_sql, ..Search::default() };
    let mut found = Found::default();
    for (number, input) in (1..).zip(inputs) {
        match input {
            Input::Path(path) => search.add(path, true, None)?,
            Input::Text(..) => found.add(input.source()?, true, Overrides::default())?,
            Input::Frame(frame) => {
                // Reports find a file by its path, and two tables may have one name.
                let mut source = input.source()?;
                if found.files.iter().any(|file| file.source.path == source.path) {
                    source.path = format!("{} (input {number})", source.name()).into();
                }
                found.add(source, true, Overrides::of_frame(frame))?;
            }
        }
    }
    for Entry { path, named, overrides } in search.files.into_values() {
        let source = Source::unopened(&path);
        let is_opened = named && !(is_for_sql && source.stem_and_extension().1 == "parquet");
        if overrides.skip {
            found.pass_over(&source, "the manifest says so", false);
        } else {
            found.add(if is_opened { Source::new(&path)? } else { source }, named, overrides)?;
        }
    }
    if found.files.is_empty()
        && let Some(first) = inputs.first()
    {
        let skipped = found.warnings.first().map(|warning| format!(" ({warning})")).unwrap_or_default();
        return Err(FileError::new(first.name(), format!("no graph files were found{skipped}"))
            .with_help("ggd reads CSV, Parquet, JSON, GraphML and RDF"));
    }
    found.paths = found.files.iter().map(|file| file.source.path.clone()).chain(search.manifests).collect();
    Ok(found)
}
