//! Validation of RDF with shapes.

use std::sync::Arc;

use ggd_io::FileError;
use ggd_io::rdf::RdfFiles;
use ggd_report::shapes::ValidationReport;
use ggd_report::{Report, notices};
use ggd_shacl::{ShapeValidator, Shapes, Validation};

use super::{Violations, Visitor};
use crate::answer::Findings;
use crate::job::Job;
use crate::questions::refuse_single_label_on_shapes;
use crate::{Data, Error, Rules};

self_cell::self_cell! {
    struct Results {
        owner: Arc<Shapes>,
        #[covariant]
        dependent: Validation,
    }
}

pub(super) struct Found {
    results: Results,
    examples: usize,
    fail_fast: bool,
}

impl Found {
    pub fn new(
        rules: &Rules,
        shapes: &Arc<Shapes>,
        data: &Data,
        visit: Option<Visitor<'_>>,
        job: &Job<'_>,
    ) -> Result<Self, Error> {
        let options = job.options;
        refuse_single_label_on_shapes(options)?;
        if shapes.shape_count() == 0 {
            let error = FileError::new(&rules.name, "this is RDF, but there are no shapes in it");
            return Err(error.with_help("name the shapes first, and then the data").into());
        }
        job.tolerate(rules.doubts())?;
        let files = RdfFiles::among(data.inputs()?)?;
        let progress = job.progress();
        let results = Results::try_new(shapes.clone(), |shapes| {
            let validator = ShapeValidator::new(shapes).with_fail_fast(options.fail_fast).with_map(&options.map);
            let validator = validator.with_progress(move |share| progress("reading", share));
            options.timeout.into_iter().fold(validator, ShapeValidator::with_timeout).validate_files(files)
        })?;
        let validation = results.borrow_dependent();
        job.tolerate(job.warn_of_files(&validation.warnings))?;
        job.guard(&validation.paths)?;
        job.warn(notices::of_imports_in_data(validation));
        job.warn(notices::of_subclasses(validation));
        let found = Self { results, examples: options.examples, fail_fast: options.fail_fast };
        job.require_matches(found.report().nothing_matched())?;
        if let Some(visit) = visit
            && !found.timed_out()
        {
            found.list(visit);
        }
        Ok(found)
    }

    fn report(&self) -> ValidationReport<'_> {
        let report = ValidationReport::new(self.results.borrow_owner(), self.results.borrow_dependent());
        report.with_examples(self.examples).with_fail_fast(self.fail_fast)
    }
}

impl Findings for Found {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report());
    }

    fn sarif(&self) -> Option<String> {
        Some(self.report().to_sarif())
    }

    fn shacl(&self) -> Option<String> {
        Some(self.results.borrow_dependent().to_turtle())
    }
}

impl Violations for Found {
    fn count(&self) -> u64 {
        self.results.borrow_dependent().violations()
    }

    fn timed_out(&self) -> bool {
        self.report().timed_out()
    }

    fn list(&self, visit: Visitor<'_>) {
        _ = self.report().records().try_for_each(|record| visit(&record));
    }
}
