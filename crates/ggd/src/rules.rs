//! A set of rules of any kind, and how it is read.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use ggd_io::memory::{Input, read_rules_from, read_rules_with};
use ggd_io::rdf::{RdfFiles, RdfProbe};
use ggd_io::{FileError, RuleFiles};
use ggd_model::{ConstraintSet, Distances, Items, Parameters, RuleSet};
use ggd_report::notices;
use ggd_shacl::Shapes;

use crate::job::Job;
use crate::{Error, Options};

/// What a set holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Graph rules. An empty set is of this kind.
    Rules,
    /// Functional and equality-generating constraints on a relation.
    Constraints,
    /// SHACL shapes.
    Shapes,
}

#[derive(Clone, Debug)]
pub(crate) enum Contents {
    Files(Arc<RuleFiles>),
    Shapes(Arc<Shapes>),
}

/// A set of graph rules, of relational constraints or of SHACL shapes. It never changes, and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Rules {
    pub(crate) contents: Contents,
    /// What reports call the set.
    pub(crate) name: String,
    notices: Vec<String>,
}

/// Reads a file or a folder of rules or shapes, in any notation.
pub fn read_rules(path: impl AsRef<Path>) -> Result<Rules, Error> {
    Rules::read(&[Input::Path(path.as_ref().to_owned())], &Options::new())
}

/// Reads a text in any notation.
impl FromStr for Rules {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(&[Input::Text("text".to_owned(), text.into())], &Options::new())
    }
}

/// The paths among some inputs.
pub(crate) fn paths_of(inputs: &[Input]) -> Vec<PathBuf> {
    let path = |input: &Input| match input {
        Input::Path(path) => Some(path.clone()),
        _ => None,
    };
    inputs.iter().filter_map(path).collect()
}

/// Adds the rules that shapes stand for.
fn with_shapes(files: RuleFiles, shapes: &Shapes, name: &str, job: &Job<'_>) -> Result<RuleFiles, Error> {
    let (rules, is_exact) = shapes.to_rules()?;
    if !is_exact {
        job.warn([notices::of_inexact_rules(name)]);
    }
    let text: String = rules.iter().map(|rule| format!("{rule}\n")).collect();
    Ok(files.with_translated(name, &text)?)
}

impl Rules {
    /// Reads files, folders and texts as one set. Beside rules, shapes become rules.
    pub fn read(inputs: &[Input], options: &Options) -> Result<Self, Error> {
        let name = inputs.first().ok_or_else(|| Error::usage("there are no rules to read"))?.name();
        options.job(|job| {
            let contents = read_contents(inputs, job)?;
            if matches!(&contents, Contents::Files(files) if files.items.is_empty()) {
                job.warn([format!("{name}: there are no rules in it")]);
            }
            Ok(Self { contents, name, notices: job.notices() })
        })
    }

    /// Rules that `ggd` has printed itself, about which the user has been warned before.
    pub(crate) fn of_printed(name: &str, text: &str, parameters: &Parameters) -> Result<Self, Error> {
        let files =
            read_rules_with(&[Input::Text(format!("{name}.ggd"), text.into())], &Distances::default(), parameters)?;
        Ok(Self { contents: Contents::Files(Arc::new(files)), name: name.to_owned(), notices: Vec::new() })
    }

    /// The same for shapes.
    pub(crate) fn of_turtle(name: &str, text: &str) -> Result<Self, Error> {
        let shapes = Shapes::from_turtle(name, text)?;
        Ok(Self { contents: Contents::Shapes(Arc::new(shapes)), name: name.to_owned(), notices: Vec::new() })
    }

    /// What the set holds.
    pub fn kind(&self) -> Kind {
        match &self.contents {
            Contents::Files(files) => match files.items {
                Items::Rules(_) => Kind::Rules,
                Items::Constraints(_) => Kind::Constraints,
            },
            Contents::Shapes(_) => Kind::Shapes,
        }
    }

    /// What reports call the set: the name of its first input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The warnings that arose while it was read.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The rules' names in order. For shapes, each constraint in words.
    pub fn names(&self) -> Vec<String> {
        match &self.contents {
            Contents::Files(files) => files.items.names().into_iter().map(str::to_owned).collect(),
            Contents::Shapes(shapes) => shapes.constraint_names(),
        }
    }

    /// How many rules or constraints there are.
    pub fn len(&self) -> usize {
        match &self.contents {
            Contents::Files(files) => files.items.names().len(),
            Contents::Shapes(shapes) => shapes.constraint_count(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The graph rules, if these are any.
    pub fn graph_rules(&self) -> Option<&RuleSet> {
        match self.items()? {
            Items::Rules(rules) => Some(rules),
            Items::Constraints(_) => None,
        }
    }

    /// The value that each `$name` in the rules was given when they were read.
    pub fn parameters(&self) -> Parameters {
        self.graph_rules().map_or_else(Parameters::default, parameters_of)
    }

    /// The relational constraints, if these are any.
    pub fn constraints(&self) -> Option<&ConstraintSet> {
        match self.items()? {
            Items::Rules(_) => None,
            Items::Constraints(constraints) => Some(constraints),
        }
    }

    fn items(&self) -> Option<&Items> {
        match &self.contents {
            Contents::Files(files) => Some(&files.items),
            Contents::Shapes(_) => None,
        }
    }

    /// The rules at the positions that stay, with their comments. Shapes cannot be taken apart.
    pub fn select(&self, stays: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let Contents::Files(files) = &self.contents else {
            return Err(Error::usage("this is for rules, and these are shapes"));
        };
        Self::of_printed(
            &self.name,
            &files.rewritten(|position, text| stays(position).then(|| text.to_owned())),
            &self.parameters(),
        )
    }

    /// The first so many graph rules with their pictures, as one element of HTML.
    #[doc(hidden)]
    pub fn gallery(&self, most: usize) -> Option<String> {
        Some(ggd_report::parts::gallery_fragment(self.graph_rules()?, most))
    }

    /// These rules, or those that these shapes stand for.
    pub(crate) fn as_files(&self, job: &Job<'_>) -> Result<Arc<RuleFiles>, Error> {
        match &self.contents {
            Contents::Files(files) => Ok(files.clone()),
            Contents::Shapes(shapes) => {
                let empty = read_rules_from(&[], &Distances::default())?;
                with_shapes(empty, shapes, &self.name, job).map(Arc::new)
            }
        }
    }

    /// The files of graph rules, for a `task` that has no use for anything else.
    pub(crate) fn only_graph_rules(&self, task: &str) -> Result<&Arc<RuleFiles>, Error> {
        match &self.contents {
            Contents::Files(files) => require_graph_rules(files, &self.name, task).map(|_| files),
            Contents::Shapes(_) => {
                let cause =
                    format!("{task} takes rules, and these are shapes, which speak of RDF terms and not of properties");
                Err(FileError::new(&self.name, cause).with_help("`ggd validate` checks RDF with them").into())
            }
        }
    }

    /// How many of the warnings about the set a strict call on data refuses.
    pub(crate) fn doubts(&self) -> usize {
        match &self.contents {
            Contents::Files(files) => files.warnings.len(),
            Contents::Shapes(shapes) => notices::of_shapes(shapes, &self.name).len(),
        }
    }
}

/// The values in rules that were read together.
pub(crate) fn parameters_of(rules: &RuleSet) -> Parameters {
    Parameters::of(rules.iter()).expect("reading has refused two values for one name")
}

pub(crate) fn require_graph_rules<'f>(files: &'f RuleFiles, name: &str, task: &str) -> Result<&'f RuleSet, Error> {
    match &files.items {
        Items::Rules(rules) => Ok(rules),
        Items::Constraints(_) => {
            Err(FileError::new(name, format!("{task} takes graph rules, and these are relational constraints")).into())
        }
    }
}

fn read_contents(inputs: &[Input], job: &Job<'_>) -> Result<Contents, Error> {
    // While these are held, a pipe can still be read.
    let probes = Vec::from_iter(inputs.iter().map(RdfProbe::at_input));
    let mut of_shapes = Vec::new();
    let mut of_rules = Vec::new();
    for (input, probe) in inputs.iter().zip(&probes) {
        if probe.is_rdf { &mut of_shapes } else { &mut of_rules }.push(input.clone());
    }
    let mut files = read_rules_with(&of_rules, &Distances::default(), &job.options.parameters)?;
    if let Items::Rules(rules) = &files.items {
        Parameters::of(rules.iter())
            .map_err(|error| Error::usage(format!("{error}, which are stored in two files")))?;
    }
    if let Some(name) = of_shapes.first().map(Input::name) {
        let shapes = Shapes::from_files(RdfFiles::among(&of_shapes)?.with_map(&job.options.map))?;
        job.warn(notices::of_shapes(&shapes, &name));
        job.guard(shapes.paths())?;
        if of_rules.is_empty() {
            return Ok(Contents::Shapes(Arc::new(shapes)));
        }
        job.warn([notices::SHAPES_BESIDE_RULES]);
        files = with_shapes(files, &shapes, &name, job)?;
    }
    job.warn_of_files(files.warnings.iter().chain(&files.passed_over));
    job.guard(&files.paths)?;
    Ok(Contents::Files(Arc::new(files)))
}
