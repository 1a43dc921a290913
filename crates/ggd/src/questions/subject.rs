//! What a question is about: a set of one kind, with the options that its reasoner gets.

use std::marker::PhantomData;
use std::sync::{Arc, LazyLock};

use ggd_io::RuleFiles;
use ggd_model::{Constraint, ConstraintSet, Items, Name, Rule, Set};
use ggd_reason::Reasoner;
use ggd_report::{Places, Shown};
use ggd_shacl::{Citation, ShapeReasoner, Shapes};

use crate::job::Job;
use crate::rules::Contents;
use crate::{Error, Options, Rules, Setting};

/// A graph rule or a relational constraint.
pub(crate) trait Item: Shown {
    /// The set in files that are known to hold this kind, or nothing.
    fn set(files: &RuleFiles) -> &Set<Self>;
}

impl Item for Rule {
    fn set(files: &RuleFiles) -> &Set<Self> {
        match &files.items {
            Items::Rules(rules) => rules,
            Items::Constraints(_) => unreachable!("the files hold graph rules"),
        }
    }
}

impl Item for Constraint {
    fn set(files: &RuleFiles) -> &Set<Self> {
        static NONE: LazyLock<ConstraintSet> = LazyLock::new(ConstraintSet::default);
        match &files.items {
            Items::Constraints(constraints) => constraints,
            Items::Rules(rules) if rules.is_empty() => &NONE,
            Items::Rules(_) => unreachable!("the files hold constraints"),
        }
    }
}

/// A set of graph rules or of constraints, under some options.
pub(super) struct Asked<T> {
    pub files: Arc<RuleFiles>,
    pub name: String,
    pub options: Options,
    item: PhantomData<T>,
}

impl<T: Item> Asked<T> {
    pub fn new(files: &Arc<RuleFiles>, name: &str, options: &Options) -> Self {
        Self { files: files.clone(), name: name.to_owned(), options: options.clone(), item: PhantomData }
    }

    pub fn set(&self) -> &Set<T> {
        T::set(&self.files)
    }

    pub fn places(&self) -> Places {
        Places::of(&self.files)
    }

    /// A reasoner compiles its set only when it is asked a question, so each report can have one of its own.
    pub fn reasoner(&self) -> Reasoner<'_, T> {
        let reasoner = Reasoner::new(self.set()).with_single_label(self.options.single_label);
        self.options.timeout.into_iter().fold(reasoner.with_memory(self.options.memory), Reasoner::with_timeout)
    }
}

/// A set by its kind.
pub(super) enum Subject {
    Rules(Asked<Rule>),
    Constraints(Asked<Constraint>),
    Shapes(Arc<Shapes>),
}

impl Subject {
    /// In reasoning, a strict call refuses warnings about shapes alone, since those tell of what was not read.
    pub fn of(rules: &Rules, job: &Job<'_>) -> Result<Self, Error> {
        Ok(match &rules.contents {
            Contents::Files(files) => match files.items {
                Items::Rules(_) => Self::Rules(Asked::new(files, &rules.name, job.options)),
                Items::Constraints(_) => Self::Constraints(Asked::new(files, &rules.name, job.options)),
            },
            Contents::Shapes(shapes) => {
                job.tolerate(rules.doubts())?;
                Self::Shapes(shapes.clone())
            }
        })
    }
}

pub(crate) fn refuse_single_label_on_shapes(options: &Options) -> Result<(), Error> {
    if options.single_label {
        return Err(Setting::SingleLabel.misfit(" is not for shapes: in RDF a node may have several classes"));
    }
    Ok(())
}

pub(super) fn shape_reasoner<'s>(shapes: &'s Shapes, options: &Options) -> Result<ShapeReasoner<'s>, Error> {
    refuse_single_label_on_shapes(options)?;
    let reasoner = ShapeReasoner::new(shapes).with_memory(options.memory);
    Ok(options.timeout.into_iter().fold(reasoner, ShapeReasoner::with_timeout))
}

pub(super) fn names(names: &[Name]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

/// Constraints of shapes in words, each with its place.
pub(super) fn cited(citations: &[Citation]) -> Vec<String> {
    citations.iter().map(ToString::to_string).collect()
}
