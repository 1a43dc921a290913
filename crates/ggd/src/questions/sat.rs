//! Do the rules contradict each other?

use std::sync::Arc;

use ggd_reason::Evidence;
use ggd_report::{Report, SatReport, shapes};
use ggd_shacl::{ShapeEvidence, Shapes};

use super::subject::{Asked, Item, Subject, cited, names, shape_reasoner};
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::{Answer, Error, Example, Options, Rules};

/// Whether rules can all hold. Its status is yes if they can.
#[derive(Clone)]
pub struct Satisfiability {
    answer: Answer,
    witness: Option<Example>,
    core: Vec<String>,
}

is_an_answer!(Satisfiability);

impl Satisfiability {
    /// Data in which the rules hold and each has a match, or for shapes, each targeted class an instance.
    pub fn witness(&self) -> Option<&Example> {
        self.witness.as_ref()
    }

    /// The names of the rules that contradict each other, if any do. For shapes, each constraint in words.
    pub fn core(&self) -> &[String] {
        &self.core
    }
}

struct OfItems<T> {
    asked: Asked<T>,
    found: ggd_reason::Satisfiability,
}

impl<T: Item> Findings for OfItems<T> {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&SatReport::new(&self.asked.reasoner(), &self.found).with_proofs(self.asked.options.explain));
    }

    fn evidence(&self) -> Option<String> {
        Some(Evidence::of_satisfiability(&self.asked.reasoner(), &self.found).to_ron())
    }
}

fn of_items<T: Item>(asked: Asked<T>, job: &Job<'_>) -> Satisfiability {
    let found = asked.reasoner().satisfiable();
    let (witness, core) = match &found {
        ggd_reason::Satisfiability::Satisfiable(witness) => (Some(Example::of_rules(witness)), Vec::new()),
        ggd_reason::Satisfiability::Unsatisfiable(core) => (None, names(&core.rules)),
        ggd_reason::Satisfiability::Unknown(_) => (None, Vec::new()),
    };
    Satisfiability { answer: Answer::new(Arc::new(OfItems { asked, found }), job), witness, core }
}

struct OfShapes {
    shapes: Arc<Shapes>,
    found: ggd_shacl::Satisfiability,
    evidence: ShapeEvidence,
}

impl Findings for OfShapes {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&shapes::SatReport::new(&self.shapes, &self.found));
    }

    fn evidence(&self) -> Option<String> {
        Some(self.evidence.to_ron())
    }
}

fn of_shapes(shapes: Arc<Shapes>, job: &Job<'_>) -> Result<Satisfiability, Error> {
    let (found, evidence) = shape_reasoner(&shapes, job.options)?.satisfiable()?;
    let (witness, core) = match &found {
        ggd_shacl::Satisfiability::Satisfiable(witness) => (Some(Example::Turtle(witness.to_string())), Vec::new()),
        ggd_shacl::Satisfiability::Unsatisfiable(_, core) => (None, cited(&core.parts)),
        ggd_shacl::Satisfiability::Unknown(_) => (None, Vec::new()),
    };
    Ok(Satisfiability { answer: Answer::new(Arc::new(OfShapes { shapes, found, evidence }), job), witness, core })
}

impl Rules {
    /// Do the rules contradict each other?
    pub fn sat(&self, options: &Options) -> Result<Satisfiability, Error> {
        options.job_on(&[self], |job| match Subject::of(self, job)? {
            Subject::Rules(asked) => Ok(of_items(asked, job)),
            Subject::Constraints(asked) => Ok(of_items(asked, job)),
            Subject::Shapes(shapes) => of_shapes(shapes, job),
        })
    }
}
