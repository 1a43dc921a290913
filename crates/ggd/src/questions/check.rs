//! Is any rule dead or trivial, or any class impossible?

use std::sync::Arc;

use ggd_report::{HealthReport, Report, shapes};
use ggd_shacl::Shapes;

use super::subject::{Asked, Item, Subject, shape_reasoner};
use crate::answer::Findings;
use crate::{Answer, Error, Options, Rules};

struct OfItems<T> {
    asked: Asked<T>,
    health: ggd_reason::Health,
}

impl<T: Item> OfItems<T> {
    fn new(asked: Asked<T>) -> Self {
        let health = asked.reasoner().check();
        Self { asked, health }
    }

    fn report(&self) -> HealthReport<'_> {
        HealthReport::new(&self.health, self.asked.set().len())
    }
}

impl<T: Item> Findings for OfItems<T> {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report());
    }

    fn sarif(&self) -> Option<String> {
        Some(self.report().to_sarif(&self.asked.places()))
    }
}

struct OfShapes {
    shapes: Arc<Shapes>,
    health: ggd_shacl::Health,
}

impl Findings for OfShapes {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&shapes::HealthReport::new(&self.shapes, &self.health));
    }

    fn sarif(&self) -> Option<String> {
        Some(shapes::HealthReport::new(&self.shapes, &self.health).to_sarif())
    }
}

impl Rules {
    /// Is any rule dead or trivial? For shapes: can each class have an instance, and each property a value? The status
    /// is no if anything is found.
    pub fn check(&self, options: &Options) -> Result<Answer, Error> {
        options.job_on(&[self], |job| {
            let findings: Arc<dyn Findings> = match Subject::of(self, job)? {
                Subject::Rules(asked) => Arc::new(OfItems::new(asked)),
                Subject::Constraints(asked) => Arc::new(OfItems::new(asked)),
                Subject::Shapes(shapes) => {
                    let health = shape_reasoner(&shapes, options)?.check()?;
                    Arc::new(OfShapes { shapes, health })
                }
            };
            Ok(Answer::new(findings, job))
        })
    }
}
