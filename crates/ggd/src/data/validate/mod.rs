//! Where does data break the rules? Violations are counted at once, and listed on request or as they are found.

mod graph;
mod relation;
mod shapes;

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Data;
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::rules::Contents;
use crate::{Answer, Error, Kind, Options, Rules};

/// One violation or one change, as a JSON object.
pub type Record = serde_json::Value;

/// Takes records until it breaks.
pub(super) type Visitor<'v> = &'v mut (dyn FnMut(&Record) -> ControlFlow<()> + Send);

/// Where data breaks rules. Its status is yes if it breaks none.
#[derive(Clone)]
pub struct Validation {
    answer: Answer,
    violations: Arc<dyn Violations>,
}

is_an_answer!(Validation);

trait Violations: Findings {
    fn count(&self) -> u64;

    fn timed_out(&self) -> bool;

    /// Visits those that were counted.
    fn list(&self, visit: Visitor<'_>);
}

impl Validation {
    /// How many violations were counted.
    pub fn violation_count(&self) -> u64 {
        self.violations.count()
    }

    /// Whether the time limit cut the count short.
    pub fn timed_out(&self) -> bool {
        self.violations.timed_out()
    }

    /// Visits each violation that was counted, with the fields of [`Rules::violation_fields`].
    pub fn for_each_violation(&self, mut visit: impl FnMut(&Record) -> ControlFlow<()> + Send) -> Result<(), Error> {
        self.on_workers(|| self.violations.list(&mut visit))
    }
}

/// Lists the violations of each rule by searching again. A listing ends where its count did, which a limit may have
/// cut short.
fn relist(counts: impl Iterator<Item = u64>, visit: Visitor<'_>, search: impl Fn(usize, Visitor<'_>)) {
    let mut is_stopped = false;
    for (position, mut left) in counts.enumerate().filter(|(_, count)| *count > 0) {
        search(position, &mut |record| {
            is_stopped = visit(record).is_break();
            left -= 1;
            if is_stopped || left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if is_stopped {
            return;
        }
    }
}

impl Rules {
    /// Where does the data break the rules?
    ///
    /// ```
    /// use ggd::{Data, Input, Options, Rules};
    ///
    /// let rules: Rules = "rule age: (p:Person) => p.age >= 0;".parse()?;
    /// let data = Data::new([Input::Text("Person.csv".into(), "id,age\nann,34\nbo,-2\n".into())]);
    /// assert_eq!(rules.validate(&data, &Options::new())?.violation_count(), 1);
    /// # Ok::<(), ggd::Error>(())
    /// ```
    pub fn validate(&self, data: &Data, options: &Options) -> Result<Validation, Error> {
        options.job_on(&[self], |job| self.validation(data, None, job))
    }

    /// The same, and visits each violation as it is found, which saves a second search.
    pub fn validate_each(
        &self,
        data: &Data,
        options: &Options,
        mut visit: impl FnMut(&Record) -> ControlFlow<()> + Send,
    ) -> Result<Validation, Error> {
        options.job_on(&[self], |job| self.validation(data, Some(&mut visit), job))
    }

    /// How each graph rule would be run on the data.
    pub fn plan(&self, data: &Data, options: &Options) -> Result<Answer, Error> {
        let files = self.only_graph_rules("a plan")?;
        options.job_on(&[self], |job| {
            job.tolerate(self.doubts())?;
            Ok(Answer::new(Arc::new(graph::Plan::on(files, data, job)?), job))
        })
    }

    /// The fields of a violation.
    pub fn violation_fields(&self) -> &'static [&'static str] {
        match self.kind() {
            Kind::Rules => &["rule", "match", "values", "reason"],
            Kind::Constraints => &["rule", "rows", "lines", "reason"],
            Kind::Shapes => ggd_report::shapes::ValidationReport::COLUMNS,
        }
    }

    /// The variables that the field `match` of a violation can have.
    pub fn violation_variables(&self) -> Vec<String> {
        let rules = self.graph_rules().into_iter().flat_map(|rules| rules.iter());
        let names = rules.flat_map(|rule| ggd_report::parts::shown_vars(rule).map(|var| rule.var_name(var)));
        indexmap::IndexSet::<_>::from_iter(names).into_iter().map(ToString::to_string).collect()
    }

    fn validation(&self, data: &Data, visit: Option<Visitor<'_>>, job: &Job<'_>) -> Result<Validation, Error> {
        let violations: Arc<dyn Violations> = match &self.contents {
            Contents::Shapes(shapes) => Arc::new(shapes::Found::new(self, shapes, data, visit, job)?),
            Contents::Files(files) => {
                job.tolerate(self.doubts())?;
                match self.kind() {
                    Kind::Constraints => Arc::new(relation::Found::new(files, data, visit, job)?),
                    _ => Arc::new(graph::Found::new(files, data, visit, job)?),
                }
            }
        };
        Ok(Validation { answer: Answer::new(violations.clone(), job), violations })
    }
}
