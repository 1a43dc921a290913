//! Writes rule files in the notation that they came in, without some of their rules.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ggd_model::{ConstraintSet, Items, RuleSet};
use serde_json::Value as Json;

use super::files::RuleFiles;
use super::notation::Notation;
use super::originals::{Content, Original};
use crate::FileError;
use crate::output::{Staged, cannot_write};
use crate::remedy::Remedy;

/// A text without some spans, and without the lines that they leave empty.
fn without<'s>(text: &str, spans: impl Iterator<Item = &'s Range<usize>>) -> String {
    let mut out = String::new();
    let mut copied = 0;
    for span in spans {
        out += &text[copied.min(span.start)..span.start];
        let rest = text[span.end..].split_inclusive('\n').next().unwrap_or("");
        let is_alone =
            (out.is_empty() || out.ends_with('\n')) && !text[..span.end].ends_with('\n') && rest.trim().is_empty();
        copied = span.end + if is_alone { rest.len() } else { 0 };
    }
    out + &text[copied..]
}

fn json_list<'t>(items: impl Iterator<Item = &'t str>) -> String {
    format!("[\n{}\n]\n", Vec::from_iter(items.map(str::trim)).join(",\n"))
}

impl RuleFiles {
    /// Whether a name for output asks for the notation of the files: it is a folder's, or ends as theirs all do.
    pub fn is_named_alike(&self, output: &Path) -> bool {
        let extension = |path: &Path| crate::source::Source::unopened(path).stem_and_extension().1;
        let is_alike = |file: &Original| {
            !matches!(file.content, Content::Native(_) | Content::Ron) && extension(&file.path) == extension(output)
        };
        is_folder(output)
            || output.extension().is_some_and(|end| end != "gz")
                && !self.originals.is_empty()
                && self.originals.iter().all(is_alike)
    }

    fn ron(&self, positions: impl Iterator<Item = usize>) -> String {
        match &self.items {
            Items::Rules(all) => RuleSet::new(positions.map(|at| all[at].clone())).map(|set| set.to_ron()),
            Items::Constraints(all) => ConstraintSet::new(positions.map(|at| all[at].clone())).map(|set| set.to_ron()),
        }
        .expect("the names of a set differ")
    }

    /// What is left of a file, unless it was one rule, which goes.
    fn rest_of(&self, original: &Original, keeps: &dyn Fn(usize) -> bool) -> Result<Option<String>, FileError> {
        Ok(Some(match &original.content {
            Content::Native(document) => self.documents[*document]
                .rewritten(|at, text| keeps(original.items.start + at).then(|| text.to_owned())),
            Content::Ron => self.ron(original.items.clone().filter(|at| keeps(*at))),
            Content::Foreign(_, text, _) if original.items.clone().all(keeps) => text.clone(),
            Content::Foreign(Notation::Shiner | Notation::Printed, ..) if !original.items.clone().any(keeps) => {
                return Ok(None);
            }
            Content::Foreign(_, text, _) => {
                original.json_rules(keeps).map_or_else(|| without(text, original.spans(keeps, false)), json_list)
            }
            Content::Configuration(text, paths) => {
                let mut json: Json = serde_json::from_str(text).expect("it has been read");
                let has_rule = |path: &PathBuf| {
                    self.originals.iter().any(|file| file.path == *path && file.items.clone().any(keeps))
                };
                let mut stays = paths.iter().map(has_rule);
                json["names"].as_array_mut().expect("it has been read").retain(|_| stays.next() == Some(true));
                json["path"] = ".".into();
                format!("{json:#}\n")
            }
            Content::Cypher => {
                let error = FileError::new(
                    original.path.display(),
                    "rules are not written back as Cypher, in which one statement can be two rules",
                );
                return Err(error.with_advice(Remedy::WriteAsGgd.between("pass ", "")));
            }
        }))
    }

    /// The files as one text in their own notation, with only the items at the positions that it `keeps`.
    pub fn to_same_notation(&self, keeps: impl Fn(usize) -> bool) -> Result<String, FileError> {
        let files =
            Vec::from_iter(self.originals.iter().filter(|file| !matches!(file.content, Content::Configuration(..))));
        let notation = |file: &Original| match file.content {
            Content::Native(_) => Notation::Native,
            Content::Foreign(notation, ..) => notation,
            Content::Ron => Notation::Ron,
            Content::Configuration(..) | Content::Cypher => Notation::Cypher,
        };
        if let Some(other) = files.iter().find(|file| notation(file) != notation(files[0])) {
            let cause =
                format!("this is in another notation than {}, so the two cannot share a file", files[0].path.display());
            return Err(FileError::new(other.path.display(), cause).with_help("name a folder as the output"));
        }
        let mut text = String::new();
        let is_several = files.len() > 1;
        match files.first().map(|file| notation(file)) {
            Some(Notation::Ron) => return Ok(self.ron((0..self.places.len()).filter(|at| keeps(*at)))),
            Some(Notation::Shiner) if is_several || !files[0].items.clone().any(&keeps) => {
                return Ok(json_list(files.iter().filter_map(|file| file.json_rules(&keeps)).flatten()));
            }
            _ => {}
        }
        for original in files {
            text.extend(self.rest_of(original, &keeps)?);
            if is_several && !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
        }
        Ok(text)
    }

    /// Writes the same to a file, or each file into a new folder. The output is a folder if it is there as one, if its
    /// name ends in a slash, or if it has no extension and there are several files.
    pub fn write_same_notation(&self, keeps: impl Fn(usize) -> bool, output: &Path) -> Result<(), FileError> {
        if !is_folder(output) && (output.extension().is_some() || self.originals.len() < 2) {
            return crate::AtomicFile::write(output, &self.to_same_notation(keeps)?);
        }
        let fault = |error: std::io::Error| cannot_write(output.display(), &error);
        let folder = Staged::folder(output).map_err(fault)?;
        for original in &self.originals {
            let name = if original.name.extension().is_some_and(|end| end == "gz") {
                original.name.with_extension("")
            } else {
                original.name.clone()
            };
            let path = folder.path.join(&name);
            if path.exists() {
                return Err(FileError::new(
                    output.display(),
                    format!("two of the files would be named {}", name.display()),
                ));
            } else if let Some(text) = self.rest_of(original, &keeps)? {
                path.parent()
                    .map(std::fs::create_dir_all)
                    .transpose()
                    .and_then(|_| std::fs::write(&path, text))
                    .map_err(fault)?;
            }
        }
        folder.commit().map_err(fault)
    }
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}
