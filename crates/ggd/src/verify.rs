//! Checks saved evidence.

use std::sync::Arc;
use std::time::Duration;

use ggd_io::memory::Input;
use ggd_io::{FileError, read_text};
use ggd_model::{Distances, Parameters};
use ggd_reason::Evidence;
use ggd_report::{Report, VerificationReport};
use ggd_shacl::ShapeEvidence;

use crate::answer::Findings;
use crate::rules::Contents;
use crate::{Answer, Error, Options, Rules};

impl Findings for VerificationReport {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(self);
    }
}

/// Checks what [`Answer::evidence`] gave, in this release or an earlier one, without a search. With `rules`, it also
/// checks that the evidence is about exactly those.
///
/// ```
/// use ggd::{Input, Options, Rules, Status};
///
/// let rules: Rules = "rule low: (x:A) => x.k < 3; rule high: (x:A) => x.k > 5;".parse()?;
/// let evidence = Input::Text("why.ron".into(), rules.sat(&Options::new())?.evidence()?.into());
/// assert_eq!(ggd::verify(&evidence, Some(&rules), &Options::new())?.status(), Status::Yes);
/// # Ok::<(), ggd::Error>(())
/// ```
pub fn verify(evidence: &Input, rules: Option<&Rules>, options: &Options) -> Result<Answer, Error> {
    let text = match evidence {
        Input::Path(path) => read_text(path)?,
        Input::Text(_, text) => text.to_string(),
        _ => return Err(Error::usage("evidence is a file or a text")),
    };
    let name = evidence.name();
    let timeout = options.timeout.unwrap_or(Duration::MAX);
    let syntax = |error| FileError::syntax(evidence.name(), &text, error);
    options.job(|job| {
        let mut parameters = Parameters::default();
        let report = if ShapeEvidence::is_in(&text) {
            let evidence = ShapeEvidence::from_ron(&text).map_err(syntax)?;
            let is_about =
                |rules: &Rules| matches!(&rules.contents, Contents::Shapes(shapes) if evidence.is_about(shapes));
            if rules.is_none_or(is_about) {
                VerificationReport::of_shapes(evidence.verify(timeout))
            } else {
                VerificationReport::rejected("the evidence is about other shapes")
            }
        } else {
            let evidence = Evidence::from_ron(&text, &Distances::default()).map_err(syntax)?;
            parameters = evidence.parameters().map_err(|error| FileError::new(&name, error.to_string()))?;
            let is_about = match rules {
                Some(rules) => evidence.is_about(&rules.as_files(job)?.items),
                None => Ok(()),
            };
            VerificationReport::of_rules(is_about.and_then(|()| evidence.verify_within(timeout)))
        };
        let mut answer = Answer::new(Arc::new(report), job);
        answer.parameters = parameters;
        Ok(answer)
    })
}
