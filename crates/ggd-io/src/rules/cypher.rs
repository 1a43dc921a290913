//! Cypher scripts, run for the constraints that they leave in force.

mod constraint;
mod passed_over;
mod statements;
mod tokens;
mod types;

use std::collections::BTreeMap;

use ggd_model::RuleSet;
use rustc_hash::FxHashSet;

use self::constraint::Constraint;
pub(super) use self::statements::starts_script;
use self::statements::{Creation, Statement};
use self::tokens::Scanner;
use crate::source::{LineCounter, Source};
use crate::{FileError, Warning};

/// What the scripts so far have made. They share it, since one migration may drop what another created.
#[derive(Default)]
pub(super) struct Schema {
    /// The scripts that create or drop a constraint.
    scripts: Vec<Source>,
    in_force: Vec<Created>,
}

struct Created {
    name: Option<String>,
    constraint: Constraint,
    script: usize,
    line: usize,
}

/// What is left in force of one script.
pub(super) struct Translated {
    pub(super) source: Source,
    /// In the rule language.
    pub(super) rules: String,
    /// For each rule, the line of its constraint.
    pub(super) lines: Vec<usize>,
}

impl Schema {
    pub(super) fn script_count(&self) -> usize {
        self.scripts.len()
    }

    /// Runs a script. One that `may_lack_constraints` was found in a folder, where it may well hold data or queries.
    pub(super) fn run(
        &mut self,
        source: Source,
        text: &str,
        may_lack_constraints: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), FileError> {
        let syntax = |error| FileError::syntax(source.name(), text, error);
        let mut scanner = Scanner::new(text);
        let mut lines = LineCounter::new(text);
        let mut passed_over = Vec::new();
        let mut has_constraints = false;
        while let Some(mut tokens) = scanner.statement().map_err(syntax)? {
            let line = lines.line_at(tokens.offset());
            let remark = match statements::read(&mut tokens).map_err(syntax)? {
                Statement::Wrapper => continue,
                Statement::Unrelated => {
                    passed_over.push(line);
                    continue;
                }
                Statement::Create(creation) => {
                    self.create(creation, line).map_err(|cause| source.error(cause).at(line))?
                }
                Statement::DropNamed(name) => {
                    self.remove(&format!("constraint named `{name}`"), |created| created.name.as_ref() == Some(&name))
                }
                Statement::DropDescribed(described) => {
                    self.remove("such constraint", |created| created.constraint.means_the_same_as(&described))
                }
                Statement::DropAll => self.remove("constraint", |_| true),
            };
            has_constraints = true;
            warnings.extend(remark.map(|remark| source.warning(format!("on line {line}, {remark}"))));
        }
        if !has_constraints && may_lack_constraints {
            return Ok(());
        } else if !has_constraints {
            return Err(source
                .error("this Cypher script has no constraint")
                .with_help("only `CREATE CONSTRAINT` statements are read as rules"));
        }
        warnings.extend(match passed_over[..] {
            [] => None,
            [line] => Some(source.warning(format!("passed over 1 statement that constrains nothing, on line {line}"))),
            [line, ..] => Some(source.warning(format!(
                "passed over {} statements that constrain nothing, the first on line {line}",
                passed_over.len()
            ))),
        });
        self.scripts.push(source);
        Ok(())
    }

    /// Gives a remark if the statement does not do what it seems to.
    fn create(&mut self, creation: Creation, line: usize) -> Result<Option<String>, NameTaken> {
        let Creation { name, if_not_exists, constraint } = creation;
        if let Some(name) = &name
            && let Some(namesake) = self.in_force.iter().find(|created| created.name.as_ref() == Some(name))
        {
            let file = self.scripts.get(namesake.script).map(|earlier| format!(" of {}", earlier.name()));
            let taken = NameTaken { name: name.clone(), line: namesake.line, file };
            return match (namesake.constraint == constraint, if_not_exists) {
                (true, _) => Ok(None),
                (false, true) => Ok(Some(format!("nothing is created, because {taken}"))),
                (false, false) => Err(taken),
            };
        }
        let is_repeat =
            (if_not_exists || name.is_none()) && self.in_force.iter().any(|created| created.constraint == constraint);
        if !is_repeat {
            self.in_force.push(Created { name, constraint, script: self.scripts.len(), line });
        }
        Ok(None)
    }

    /// Gives a remark if there was nothing to remove.
    fn remove(&mut self, what: &str, is_meant: impl Fn(&Created) -> bool) -> Option<String> {
        let before = self.in_force.len();
        self.in_force.retain(|created| !is_meant(created));
        (self.in_force.len() == before).then(|| format!("nothing is dropped, because no {what} is in force there"))
    }

    /// Each script with what is left of it, in the rule language. No name is made up that `others` has.
    pub(super) fn translate(self, others: &[&str], warnings: &mut Vec<Warning>) -> Result<Vec<Translated>, FileError> {
        if let (Some(last), []) = (self.scripts.last(), &self.in_force[..]) {
            return Err(last.error("no constraint is left in force at the end of this Cypher script"));
        }
        let mut taken: FxHashSet<String> = self.in_force.iter().filter_map(|created| created.name.clone()).collect();
        taken.extend(others.iter().map(|name| (*name).to_owned()));
        let mut fresh = |wanted: String| {
            let numbered = (2..).map(|number: usize| format!("{wanted}_{number}"));
            let mut names = std::iter::once(wanted.clone()).chain(numbered);
            names.find(|name| taken.insert(name.clone())).expect("names never run out")
        };
        let mut translated = Vec::new();
        for (script, source) in self.scripts.into_iter().enumerate() {
            let mut text = String::new();
            let mut lines = Vec::new();
            let mut losses = BTreeMap::<_, Vec<String>>::new();
            for Created { name, constraint, line, .. } in
                self.in_force.iter().filter(|created| created.script == script)
            {
                let name = name.clone().unwrap_or_else(|| fresh(constraint.readable_name()));
                // Parsed one by one, so that a constraint beyond the limits of a rule is refused at its own line.
                let rules = constraint.rules(&name, &mut fresh).parse::<RuleSet>();
                let rules = rules.map_err(|error| source.error(error.message).at(*line))?;
                text += &rules.to_string();
                lines.extend(rules.iter().map(|_| *line));
                for loss in constraint.losses() {
                    losses.entry(loss).or_default().push(line.to_string());
                }
            }
            for (loss, mut lines) in losses {
                lines.dedup();
                let noun = if lines.len() == 1 { "line" } else { "lines" };
                let place = format!("on {noun} {}", lines.join(", "));
                warnings.push(source.warning(format!("{place}, the rule is weaker than the constraint: {loss}")));
            }
            translated.push(Translated { source, rules: text, lines });
        }
        Ok(translated)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("a different constraint is already named `{name}`, on line {line}{}", file.as_deref().unwrap_or(""))]
struct NameTaken {
    name: String,
    line: usize,
    /// `None` within one script.
    file: Option<String>,
}
