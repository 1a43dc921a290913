//! Which rules can be dropped?

use std::path::Path;
use std::sync::Arc;

use ggd_io::{AtomicFile, FileError};
use ggd_reason::{Evidence, Reasoner, Vacuity};
use ggd_report::parts::counted;
use ggd_report::{MinimizationReport, Report, notices, shapes};
use ggd_shacl::{Minimized, Shapes};

use super::subject::{Asked, Item, Subject, cited, names, shape_reasoner};
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::notation::extension;
use crate::rules::Contents;
use crate::{Answer, Error, Notation, Options, Rules, Setting};

/// The rules that stay, which are equivalent to all, and why each other one goes. Its status is unknown if a rule
/// stays only because a limit was hit.
#[derive(Clone)]
pub struct Minimization {
    answer: Answer,
    rest: Arc<dyn Rest>,
}

is_an_answer!(Minimization);

/// A rule that follows from those that stay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Removal {
    /// Its name. For shapes, the constraint in words.
    pub name: String,
    /// Rules that together imply it. There are none if it always holds.
    pub implied_by: Vec<String>,
    /// Whether it follows only because its source can never match, which is often a mistake in other rules.
    pub is_vacuous: bool,
}

/// How the rules that stay are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeptNotation {
    /// The one that they came in, with lines and scores untouched. For shapes that is Turtle.
    Same,
    /// The rule language, with comments.
    Ggd,
    /// RON.
    Ron,
}

impl Minimization {
    /// The rules that stay, with their comments.
    pub fn kept(&self) -> Result<Rules, Error> {
        self.on_workers(|| self.rest.kept())?
    }

    /// The rules that go, in their order.
    pub fn removed(&self) -> Vec<Removal> {
        self.rest.removed()
    }

    /// The text of the rules that stay.
    pub fn kept_text(&self, notation: KeptNotation) -> Result<String, Error> {
        self.on_workers(|| self.rest.text(notation))?
    }

    /// Writes that to a file, or for several files in their own notation, to a folder.
    pub fn write_kept(&self, path: &Path, notation: KeptNotation) -> Result<(), Error> {
        self.on_workers(|| self.rest.write(path, notation))?
    }
}

trait Rest: Findings {
    fn kept(&self) -> Result<Rules, Error>;

    fn removed(&self) -> Vec<Removal>;

    fn text(&self, notation: KeptNotation) -> Result<String, Error>;

    fn write(&self, path: &Path, notation: KeptNotation) -> Result<(), Error> {
        Ok(AtomicFile::write(path, &self.text(notation)?)?)
    }
}

/// A good rule must not be lost to a mistake in others.
fn refuse_vacuous_drops(count: usize, noun: &str, options: &Options) -> Result<(), Error> {
    if options.strict && count > 0 {
        let before = format!("{} would go with a source that can never match, which ", counted(count, noun));
        return Err(Setting::Strict.error(before, " does not allow; nothing was written"));
    }
    Ok(())
}

fn refuse_deep_in_same_notation(notation: KeptNotation, options: &Options) -> Result<(), Error> {
    if notation == KeptNotation::Same && options.deep {
        return Err(Setting::Deep.misfit(" changes rules, so they cannot be written as they came; write them as ggd"));
    }
    Ok(())
}

struct OfItems<T> {
    asked: Asked<T>,
    result: ggd_reason::Minimization<T>,
    vacuity: Vacuity,
}

impl<T: Item> OfItems<T> {
    fn new(asked: Asked<T>, job: &Job<'_>) -> Result<Self, Error> {
        let reasoner = asked.reasoner();
        let result = if job.options.deep {
            reasoner.minimize_deep()
        } else if job.options.by_confidence {
            job.warn(notices::of_confidences(&asked.files)?);
            reasoner.minimize_by_confidence()
        } else {
            reasoner.minimize()
        };
        let vacuity = reasoner.vacuous_drops(&result);
        drop(reasoner);
        job.warn(notices::of_vacuous_drops(&vacuity));
        refuse_vacuous_drops(vacuity.clashes.len(), "rule", job.options)?;
        Ok(Self { asked, result, vacuity })
    }

    fn report<'a, 'r>(&'a self, reasoner: &'a Reasoner<'r, T>) -> MinimizationReport<'a, 'r, T> {
        let report = MinimizationReport::new(reasoner, &self.result);
        report.with_proofs(self.asked.options.explain).with_vacuity(&self.vacuity)
    }

    fn stays(&self, position: usize) -> bool {
        self.result.kept.named(self.asked.set()[position].name()).is_some()
    }
}

impl<T: Item> Findings for OfItems<T> {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report(&self.asked.reasoner()));
    }

    fn evidence(&self) -> Option<String> {
        Some(Evidence::of_minimization(&self.asked.reasoner(), &self.result).to_ron())
    }
}

impl<T: Item> Rest for OfItems<T> {
    fn kept(&self) -> Result<Rules, Error> {
        let parameters = self.asked.files.items.rules().as_ref().map(crate::rules::parameters_of).unwrap_or_default();
        Rules::of_printed(&self.asked.name, &self.text(KeptNotation::Ggd)?, &parameters)
    }

    fn removed(&self) -> Vec<Removal> {
        let removal = |removal: &ggd_reason::Removal| Removal {
            name: removal.rule.to_string(),
            implied_by: names(&removal.implied_by),
            is_vacuous: self.vacuity.clashes.contains_key(&removal.rule),
        };
        self.result.removed.iter().map(removal).collect()
    }

    fn text(&self, notation: KeptNotation) -> Result<String, Error> {
        refuse_deep_in_same_notation(notation, &self.asked.options)?;
        Ok(match notation {
            KeptNotation::Same => self.asked.files.to_same_notation(|position| self.stays(position))?,
            KeptNotation::Ggd => self.report(&self.asked.reasoner()).kept_text(&self.asked.files),
            KeptNotation::Ron => self.result.kept.to_ron(),
        })
    }

    fn write(&self, path: &Path, notation: KeptNotation) -> Result<(), Error> {
        refuse_deep_in_same_notation(notation, &self.asked.options)?;
        match notation {
            KeptNotation::Same => Ok(self.asked.files.write_same_notation(|position| self.stays(position), path)?),
            KeptNotation::Ggd | KeptNotation::Ron => Ok(AtomicFile::write(path, &self.text(notation)?)?),
        }
    }
}

struct OfShapes {
    shapes: Arc<Shapes>,
    name: String,
    result: Minimized,
}

const SHAPES_IN_TURTLE: &str = "shapes are written in Turtle";

impl OfShapes {
    fn new(shapes: Arc<Shapes>, name: &str, job: &Job<'_>) -> Result<Self, Error> {
        for (setting, is_on) in [(Setting::Deep, job.options.deep), (Setting::ByConfidence, job.options.by_confidence)]
        {
            if is_on {
                return Err(setting.misfit(" is for rules, and these are shapes"));
            }
        }
        let result = shape_reasoner(&shapes, job.options)?.minimize()?;
        let clashes = || result.dropped.iter().map(|dropped| &dropped.clash);
        job.warn(notices::of_clashes(clashes()));
        refuse_vacuous_drops(clashes().filter(|clash| !clash.is_empty()).count(), "constraint", job.options)?;
        job.warn(notices::of_drops(&result));
        Ok(Self { shapes, name: name.to_owned(), result })
    }
}

impl Findings for OfShapes {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&shapes::MinimizationReport::new(&self.shapes, &self.result));
    }

    fn evidence(&self) -> Option<String> {
        Some(self.result.evidence.to_ron())
    }
}

impl Rest for OfShapes {
    fn kept(&self) -> Result<Rules, Error> {
        Rules::of_turtle(&self.name, &self.result.turtle)
    }

    fn removed(&self) -> Vec<Removal> {
        let removal = |dropped: &ggd_shacl::Dropped| Removal {
            name: dropped.constraint.to_string(),
            implied_by: cited(&dropped.implied_by),
            is_vacuous: !dropped.clash.is_empty(),
        };
        self.result.dropped.iter().map(removal).collect()
    }

    fn text(&self, notation: KeptNotation) -> Result<String, Error> {
        match notation {
            KeptNotation::Same => Ok(self.result.turtle.clone()),
            KeptNotation::Ggd | KeptNotation::Ron => Err(Error::usage(SHAPES_IN_TURTLE)),
        }
    }
}

impl Rules {
    /// Which rules follow from the others? See [`Options::deep`] and [`Options::by_confidence`].
    pub fn minimize(&self, options: &Options) -> Result<Minimization, Error> {
        if options.deep && options.by_confidence {
            return Err(Setting::Deep.misfit(" does not go with a minimization by confidence"));
        }
        options.job_on(&[self], |job| {
            let rest: Arc<dyn Rest> = match Subject::of(self, job)? {
                Subject::Rules(asked) => Arc::new(OfItems::new(asked, job)?),
                Subject::Constraints(asked) => Arc::new(OfItems::new(asked, job)?),
                Subject::Shapes(shapes) => Arc::new(OfShapes::new(shapes, &self.name, job)?),
            };
            Ok(Minimization { answer: Answer::new(rest.clone(), job), rest })
        })
    }

    /// How a minimization with some options can be written: as `stated`, or else as the name of its `output` shows.
    /// Ask before a long run.
    pub fn kept_notation(
        &self,
        stated: Option<KeptNotation>,
        output: Option<&Path>,
        options: &Options,
    ) -> Result<KeptNotation, Error> {
        let files = match (&self.contents, output) {
            (Contents::Files(files), _) => files,
            _ if stated.is_some_and(|notation| notation != KeptNotation::Same) => {
                return Err(Error::usage(SHAPES_IN_TURTLE));
            }
            (_, Some(path)) if path.extension().is_some() && Notation::of_path(path) != Some(Notation::Turtle) => {
                return Err(FileError::new(path.display(), SHAPES_IN_TURTLE).with_help("end the name in .ttl").into());
            }
            (Contents::Shapes(_), _) => return Ok(KeptNotation::Same),
        };
        let notation = match (stated, output, output.and_then(extension).as_deref()) {
            (None, Some(path), _) if files.is_named_alike(path) && (!options.deep || path.is_dir()) => {
                KeptNotation::Same
            }
            (None, Some(path), Some("json" | "dlgp" | "dlp")) | (_, Some(path), Some("gz")) => {
                let error = FileError::new(path.display(), "rules are not written in this format");
                return Err(error.with_help("end the name in .ggd or .ron, or as the inputs do").into());
            }
            (None, _, Some("ron")) => KeptNotation::Ron,
            (stated, ..) => stated.unwrap_or(KeptNotation::Ggd),
        };
        refuse_deep_in_same_notation(notation, options).map(|()| notation)
    }
}
