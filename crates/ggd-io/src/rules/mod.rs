//! Rule files in any notation, read into one set.

mod atoms;
mod cypher;
mod files;
mod imported;
mod logic;
mod mined;
mod notation;
mod originals;
mod shiner;
mod write_back;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ggd_model::written::Written;
use ggd_model::{ConstraintSet, Distances, Document, Items, Parameters, Rule, RuleSet, SyntaxError};

pub use self::files::RuleFiles;
use self::imported::Imported;
use self::logic::Dialect;
use self::notation::{Notation, Prospect};
use self::originals::{Content, Original};
use crate::input::Input;
use crate::source::{LineCounter, Source, files_below};
use crate::{FileError, Warning};

/// How much of a file that seldom holds rules is looked at.
const HEAD_BYTES: usize = 1 << 16;

/// Where the text of a document is from.
#[derive(Clone, Copy)]
enum Origin<'l> {
    /// It is the file's own.
    Written,
    /// It was made from the file, which has its items on these lines. There are none where the reader gives none.
    Translated(&'l [usize]),
}

/// Reads rule files or folders of them, or standard input for `-`.
///
/// It takes the rule language, RON, the files of sHINER, GGDMiner, AMIE, AnyBURL and ChaseBench, DLGP, and
/// Cypher's constraints.
pub fn read_rules(paths: &[impl AsRef<Path>], distances: &Distances) -> Result<RuleFiles, FileError> {
    read_rules_from(&Input::of_paths(paths), distances)
}

/// The same for any inputs.
pub fn read_rules_from(inputs: &[Input], distances: &Distances) -> Result<RuleFiles, FileError> {
    read_rules_with(inputs, distances, &Parameters::default())
}

/// The same with a value for each `$name`. In RON these take the place of those that are stored.
pub fn read_rules_with(
    inputs: &[Input],
    distances: &Distances,
    parameters: &Parameters,
) -> Result<RuleFiles, FileError> {
    let files = RuleFiles::empty();
    let mut reader = Reader { files, distances, parameters, schema: cypher::Schema::default() };
    for input in inputs {
        if let Input::Path(path) = input
            && path.is_dir()
        {
            reader.folder(path, inputs.len() > 1)?;
            continue;
        }
        let source = input.source()?;
        let name = PathBuf::from(source.path.file_name().unwrap_or(source.path.as_os_str()));
        if !reader.file(source, &name, Reach::Named)? {
            reader.files.passed_over.push(Warning::new(input.name(), "not read: it holds the matches of a rule"));
        }
    }
    let schema = std::mem::take(&mut reader.schema);
    let names = reader.files.items.names();
    for script in schema.translate(&names, &mut reader.files.warnings)? {
        reader.add_translated(&script.source, &script.rules, &script.lines)?;
    }
    tracing::info!(files = reader.files.paths.len(), rules = reader.files.places.len(), "read the rules");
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
    parameters: &'d Parameters,
    schema: cypher::Schema,
}

impl Reader<'_> {
    /// If it is `one_of_several` inputs, its own name stays in the names of its files.
    fn folder(&mut self, folder: &Path, one_of_several: bool) -> Result<(), FileError> {
        let before = self.files.documents.len() + self.schema.script_count();
        let mut others = Vec::new();
        let top = match folder.file_name() {
            Some(name) if one_of_several => Path::new(name),
            _ => Path::new(""),
        };
        for path in files_below(folder)? {
            let source = Source::unopened(&path);
            let name = path.strip_prefix(folder).expect("it lies below the folder");
            let is_output = || {
                let head = Source::new(&path).and_then(|source| source.head(HEAD_BYTES));
                head.is_ok_and(|(head, _)| Notation::of_output(&String::from_utf8_lossy(&head)).is_some())
            };
            let prospect = Prospect::of(&source.stem_and_extension().1);
            let is_tried = prospect == Prospect::Rules || prospect == Prospect::Unlikely && is_output();
            if !is_tried || !self.file(Source::new(&path)?, &top.join(name), Reach::InFolder)? {
                others.push(name.display().to_string());
            }
        }
        let not_read = (!others.is_empty()).then(|| format!("no rules were found in {}", others.join(", ")));
        if self.files.documents.len() + self.schema.script_count() == before {
            let error = FileError::new(folder.display(), "this folder has no rule files");
            return Err(match not_read {
                Some(help) => error.with_help(help),
                None => error,
            });
        }
        self.files.passed_over.extend(not_read.map(|message| Warning::new(folder.display(), message)));
        Ok(())
    }

    /// Reads a file, and tells whether it was one of rules. `name` is what it is called in a folder of output.
    fn file(&mut self, source: Source, name: &Path, reach: Reach) -> Result<bool, FileError> {
        let path = &source.path.clone();
        if shiner::holds_matches(&source) {
            return Ok(false);
        }
        let text = source.text(&mut self.files.warnings)?;
        let extension = source.stem_and_extension().1;
        let syntax = |error: SyntaxError| FileError::syntax(source.name(), &text, error);
        self.files.paths.push(path.to_owned());
        let first = self.files.places.len();
        let notation = Notation::of(&extension, &text);
        let content = match notation {
            None if reach == Reach::InFolder => return Ok(false),
            None | Some(Notation::Native) => {
                let document = Document::parse_with(&text, self.distances, self.parameters).map_err(syntax)?;
                let mut lines = LineCounter::new(&text);
                for (at, lint) in document.lints() {
                    self.files.warnings.push(source.warning(format!("on line {}, {lint}", lines.line_at(*at))));
                }
                self.add(&source, document, Origin::Written)?;
                Content::Native(self.files.documents.len() - 1)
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
                self.add_stored(&source, &self.distances.in_scope(read).map_err(syntax)?)?;
                Content::Ron
            }
            Some(Notation::Cypher) => {
                self.schema.run(source, &text, reach == Reach::InFolder, &mut self.files.warnings)?;
                Content::Cypher
            }
            Some(notation) => {
                let named = if notation == Notation::Shiner { shiner::named_files(&source, &text) } else { None };
                match (named, reach) {
                    (None, _) => self.foreign(&source, text, notation)?,
                    (Some(paths), Reach::Named) => {
                        for path in &paths {
                            self.file(
                                Source::new(path)?,
                                Path::new(path.file_name().unwrap_or(path.as_os_str())),
                                Reach::InConfig,
                            )?;
                        }
                        Content::Configuration(text, paths)
                    }
                    (Some(_), Reach::InFolder) => return Ok(false),
                    (Some(_), Reach::InConfig) => return Err(source.error("a configuration cannot name another")),
                }
            }
        };
        let items = first..self.files.places.len();
        self.files.originals.push(Original { path: path.to_owned(), name: name.to_owned(), content, items });
        Ok(true)
    }

    fn import(&mut self, source: &Source, text: &str, notation: Notation) -> Result<Vec<Imported>, FileError> {
        let whole_stem = source.stem_and_extension().0;
        let warnings = &mut self.files.warnings;
        let stem = whole_stem.split('.').next().unwrap_or(&whole_stem);
        let syntax = |error| FileError::syntax(source.name(), text, error);
        let dialect = match notation {
            Notation::Shiner => return shiner::read(source, text, stem, warnings),
            Notation::Printed => return shiner::text::read(source, text, stem, warnings),
            Notation::Logic(dialect) => dialect,
            _ => return mined::read(text, stem).map_err(syntax),
        };
        // The files of one scenario differ only after the first dot.
        let stem = if dialect == Dialect::ChaseBench { &whole_stem.replace(['.', '-'], "_") } else { stem };
        let statements = logic::read(text, dialect, stem).map_err(syntax)?;
        for (starts, [one, several]) in
            [(&statements.facts, ["fact", "facts"]), (&statements.queries, ["query", "queries"])]
        {
            warnings.extend(starts.first().map(|first| {
                let line = LineCounter::new(text).line_at(*first);
                source.warning(match starts.len() {
                    1 => format!("passed over 1 {one}, on line {line}"),
                    count => format!("passed over {count} {several}, the first on line {line}"),
                })
            }));
        }
        Ok(statements.rules)
    }

    fn foreign(&mut self, source: &Source, text: String, notation: Notation) -> Result<Content, FileError> {
        let mut printed = String::new();
        let mut lines = Vec::new();
        let mut spans = Vec::new();
        let mut counter = LineCounter::new(&text);
        for Imported { span, mut rule } in self.import(source, &text, notation)? {
            self.make_unique(&mut rule, &source.path);
            let name = rule.name.clone();
            let line = counter.line_at(span.start);
            let rule =
                Rule::try_from(rule).map_err(|error| source.error(format!("in rule `{name}`, {error}")).at(line))?;
            printed += &format!("{rule}\n");
            lines.push(line);
            spans.push(span);
        }
        self.add_translated(source, &printed, &lines).map(|()| Content::Foreign(notation, text, spans))
    }

    /// Imported rules are named after their files, and two folders may have files of one name.
    fn make_unique(&self, rule: &mut Written, path: &Path) {
        let is_taken = |name: &str| matches!(&self.files.items, Items::Rules(rules) if rules.named(name).is_some());
        if !is_taken(&rule.name) {
            return;
        }
        let folder =
            path.parent().and_then(Path::file_name).map(|parent| format!("{}_{}", parent.to_string_lossy(), rule.name));
        let whole = format!("{} {}", path.display(), rule.name);
        rule.name = folder.filter(|name| !is_taken(name)).unwrap_or(whole).into();
    }

    fn add_stored(&mut self, source: &Source, items: &Items) -> Result<(), FileError> {
        let rules: &[Rule] = if let Items::Rules(rules) = items { rules } else { &[] };
        let stored = Parameters::of(rules).map_err(|error| source.error(error.to_string()))?;
        let parameters = self.parameters.iter().fold(stored, |all, (name, value)| all.with(name, value.clone()));
        let document = Document::parse_with(&items.to_string(), self.distances, &parameters);
        self.add(source, document.map_err(|error| source.error(error.message))?, Origin::Translated(&[]))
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
        let file = Arc::<str>::from(source.name());
        let mut counter = LineCounter::new(document.text());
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
        let mut reader = Reader {
            files: self,
            distances: &Distances::default(),
            parameters: &Parameters::default(),
            schema: cypher::Schema::default(),
        };
        reader.add_translated(&Source::of_text(file, ""), rules, &[]).map(|()| reader.files)
    }
}
