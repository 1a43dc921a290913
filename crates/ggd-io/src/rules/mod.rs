//! Rule files in any notation, read into one set.

mod amie;
mod atoms;
mod cypher;
mod dlgp;
mod shiner;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ggd_model::{ConstraintSet, Distances, Document, Items, Rule, RuleDraft, RuleSet, SyntaxError};

use crate::source::{LineCounter, Source, files_below};
use crate::{FileError, Warning};

/// Rules or constraints from one or more files.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuleFiles {
    /// All of them, in the order of the files, but with those of Cypher scripts last.
    pub items: Items,
    /// What was noticed on the way, such as where our meaning differs from that of an imported rule.
    pub warnings: Vec<Warning>,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
    /// The files in the rule language; others are translated to it.
    documents: Vec<Document>,
    /// The file and the line of each item.
    places: Vec<(Arc<str>, Option<usize>)>,
}

/// Where the text of a document is from.
#[derive(Clone, Copy)]
enum Origin<'l> {
    /// It is the file's own.
    Written,
    /// It was made from the file, which has its items on these lines. There are none where the reader gives none.
    Translated(&'l [usize]),
}

#[derive(PartialEq, Eq)]
enum Notation {
    Native,
    Ron,
    Shiner,
    Amie,
    Dlgp,
    Cypher,
}

fn notation(extension: &str, text: &str) -> Option<Notation> {
    let code = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or_default();
    let keyword = code.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default().to_lowercase();
    let inside = text.trim_start().strip_prefix('[').map(str::trim_start);
    Some(match extension {
        "ggd" => Notation::Native,
        "ron" => Notation::Ron,
        "json" => Notation::Shiner,
        "dlgp" | "dlp" => Notation::Dlgp,
        "cypher" | "cql" | "cyp" => Notation::Cypher,
        _ if cypher::starts_script(text) => Notation::Cypher,
        _ if matches!(&*keyword, "rule" | "fc" | "egc" | "prefix") && !code.contains("\tHead Coverage") => {
            Notation::Native
        }
        _ if code.starts_with('{') || inside.is_some_and(|inside| inside.starts_with('{')) => Notation::Shiner,
        _ if inside.is_some_and(|inside| inside.starts_with(['(', ']'])) => Notation::Ron,
        _ if text.lines().any(amie::is_rule) => Notation::Amie,
        _ if text.contains(":-") => Notation::Dlgp,
        _ => return None,
    })
}

/// Reads rule files or folders of them, or standard input for `-`.
///
/// It takes the rule language, RON, the GGD authors' JSON, AMIE's output, DLGP and Cypher's constraints.
pub fn read_rules(paths: &[impl AsRef<Path>], distances: &Distances) -> Result<RuleFiles, FileError> {
    let files = RuleFiles {
        items: Items::Rules(RuleSet::default()),
        warnings: Vec::new(),
        paths: Vec::new(),
        documents: Vec::new(),
        places: Vec::new(),
    };
    let mut reader = Reader { files, distances, schema: cypher::Schema::default() };
    for path in paths.iter().map(AsRef::as_ref) {
        if !path.is_dir() {
            reader.file(path, Reach::Named)?;
            continue;
        }
        let before = reader.files.documents.len() + reader.schema.script_count();
        let has_rules = |path: &PathBuf| {
            matches!(
                &*Source::unopened(path).stem_and_extension().1,
                "ggd" | "ron" | "json" | "dlgp" | "dlp" | "cypher" | "cql" | "cyp" | "txt" | "tsv"
            )
        };
        files_below(path)?.into_iter().filter(has_rules).try_for_each(|path| reader.file(&path, Reach::InFolder))?;
        if reader.files.documents.len() + reader.schema.script_count() == before {
            return Err(FileError::new(path.display(), "this folder has no rule files"));
        }
    }
    let schema = std::mem::take(&mut reader.schema);
    let names = reader.files.items.names();
    for script in schema.translate(&names, &mut reader.files.warnings)? {
        reader.add_translated(&script.source, &script.rules, &script.lines)?;
    }
    Ok(reader.files)
}

/// How a file came to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Named,
    InFolder,
    InConfig,
}

struct Reader<'d> {
    files: RuleFiles,
    distances: &'d Distances,
    schema: cypher::Schema,
}

impl Reader<'_> {
    fn file(&mut self, path: &Path, reach: Reach) -> Result<(), FileError> {
        let source = Source::new(path)?;
        let (text, (stem, extension)) = (source.text(&mut self.files.warnings)?, source.stem_and_extension());
        let syntax = |error: SyntaxError| FileError::syntax(source.name(), &text, error);
        let stem = stem.split('.').next().unwrap_or_default();
        self.files.paths.push(path.to_owned());
        let drafts = match notation(&extension, &text) {
            None if reach == Reach::InFolder => return Ok(()),
            None | Some(Notation::Native) => {
                let (document, mut lines) =
                    (Document::parse(&text, self.distances).map_err(syntax)?, LineCounter::new(&text));
                for (at, doubt) in document.doubts() {
                    self.files.warnings.push(source.warning(format!("on line {}, {doubt}", lines.line_at(*at))));
                }
                return self.add(&source, document, Origin::Written);
            }
            Some(Notation::Ron) => {
                let is_relational = text.contains("demand:") && !text.contains("source:");
                let read = || {
                    if is_relational {
                        ConstraintSet::from_ron(&text).map(Items::Constraints)
                    } else {
                        RuleSet::from_ron(&text).map(Items::Rules)
                    }
                };
                return self.add_translated(&source, &self.distances.in_scope(read).map_err(syntax)?.to_string(), &[]);
            }
            Some(Notation::Cypher) => {
                return self.schema.run(source, &text, reach == Reach::InFolder, &mut self.files.warnings);
            }
            Some(Notation::Amie) => amie::read(&text, stem).map_err(syntax)?,
            Some(Notation::Dlgp) => dlgp::read(&text, stem).map_err(syntax)?,
            Some(Notation::Shiner) => match (shiner::named_files(&source, &text), reach) {
                (None, _) => shiner::read(&source, &text, stem, &mut self.files.warnings)?,
                (Some(paths), Reach::Named) => {
                    return paths.iter().try_for_each(|path| self.file(path, Reach::InConfig));
                }
                (Some(_), Reach::InFolder) => return Ok(()),
                (Some(_), Reach::InConfig) => return Err(source.error("a configuration cannot name another")),
            },
        };
        let (mut printed, lines): (_, Vec<usize>) = (String::new(), drafts.iter().map(|(line, _)| *line).collect());
        for (line, mut draft) in drafts {
            self.make_unique(&mut draft, path);
            let name = draft.name.clone();
            printed += &format!(
                "{}\n",
                Rule::new(draft).map_err(|error| source.error(format!("in rule `{name}`, {error}")).at(line))?
            );
        }
        self.add_translated(&source, &printed, &lines)
    }

    /// Imported rules are named after their files, and two folders may have files of one name.
    fn make_unique(&self, draft: &mut RuleDraft, path: &Path) {
        let is_taken = matches!(&self.files.items, Items::Rules(rules) if rules.named(&draft.name).is_some());
        if let Some(folder) = path.parent().and_then(Path::file_name).filter(|_| is_taken) {
            draft.name = format!("{}_{}", folder.to_string_lossy(), draft.name).into();
        }
    }

    fn add_translated(&mut self, source: &Source, text: &str, lines: &[usize]) -> Result<(), FileError> {
        let document = Document::parse(text, self.distances).map_err(|error| source.error(error.message))?;
        self.add(source, document, Origin::Translated(lines))
    }

    fn add(&mut self, source: &Source, mut document: Document, origin: Origin<'_>) -> Result<(), FileError> {
        let items = document.take_items();
        let fault = |code: &'static str, position: usize, message: String, help: &str| {
            if let Origin::Translated(lines) = origin {
                let error = source.error(message).with_help(help);
                return if let Some(line) = lines.get(position) { error.at(*line) } else { error };
            }
            let start = document.span(position).start;
            FileError::syntax(
                source.name(),
                document.text(),
                SyntaxError::new(code, message, document.text(), start..start + 2).help(help),
            )
        };
        let repeated = |(position, error): (usize, ggd_model::RepeatedName)| {
            fault("repeated-name", position, error.to_string(), "an earlier file has it too; rename one of them")
        };
        match (&mut self.files.items, items) {
            (all, items) if all.is_empty() => *all = items,
            (_, items) if items.is_empty() => {}
            (Items::Rules(all), Items::Rules(rules)) => {
                rules
                    .into_iter()
                    .enumerate()
                    .try_for_each(|(at, rule)| all.push(rule).map_err(|error| (at, error)))
                    .map_err(repeated)?;
            }
            (Items::Constraints(all), Items::Constraints(constraints)) if all[0].arity() != constraints[0].arity() => {
                let message =
                    ggd_model::ConstraintError::MixedArity { expected: all[0].arity(), found: constraints[0].arity() };
                return Err(fault("mixed-arity", 0, message.to_string(), "all files must speak of one relation"));
            }
            (Items::Constraints(all), Items::Constraints(constraints)) => {
                constraints
                    .into_iter()
                    .enumerate()
                    .try_for_each(|(at, constraint)| all.push(constraint).map_err(|error| (at, error)))
                    .map_err(repeated)?;
            }
            _ => {
                return Err(fault(
                    "mixed-kinds",
                    0,
                    "`rule` cannot be mixed with `fc` or `egc`".into(),
                    "one question takes rules or relational constraints, not both",
                ));
            }
        }
        let (file, mut counter) = (Arc::<str>::from(source.name()), LineCounter::new(document.text()));
        let line = |position: usize| match origin {
            Origin::Written => Some(counter.line_at(document.span(position).start)),
            Origin::Translated(lines) => lines.get(position).copied(),
        };
        self.files.places.extend((0..document.item_count()).map(line).map(|line| (file.clone(), line)));
        self.files.documents.push(document);
        Ok(())
    }
}

impl RuleFiles {
    /// Adds rules in the rule language that were made from a file in a notation which this crate does not read.
    #[doc(hidden)]
    pub fn with_translated(self, file: &str, rules: &str) -> Result<Self, FileError> {
        let mut reader = Reader { files: self, distances: &Distances::default(), schema: cypher::Schema::default() };
        reader.add_translated(&Source::of_text(file, ""), rules, &[]).map(|()| reader.files)
    }

    /// The name of the file that has the item at `position` of [`Self::items`], and the line there, from 1, on which
    /// the item starts. RON gives no line.
    ///
    /// # Panics
    ///
    /// If no item was read at that position.
    pub fn place(&self, position: usize) -> (&str, Option<usize>) {
        let (file, line) = &self.places[position];
        (file, *line)
    }

    /// The files as one rule file, with their comments. See [`Document::rewritten`] for what `edit` does.
    pub fn rewritten(&self, mut edit: impl FnMut(usize, &str) -> Option<String>) -> String {
        let (mut text, mut before) = (String::new(), 0);
        for document in &self.documents {
            text += &document.rewritten(|position, item| edit(before + position, item));
            before += document.item_count();
            if !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
        }
        text
    }
}
