//! `ggd sat`, `implies`, `equiv`, `minimize`, `check` and `verify`.

use std::path::{Path, PathBuf};

use ggd::{Answer, Error, Implication, Input, KeptNotation, Kind, Options, Rules};

use super::args::{Format, Minimize, Notation, Proofs};
use super::failure::{Failure, NO_PICTURES, Outcome};
use super::{inputs, terminal};

impl Proofs {
    /// The options for a command that may also write an `output`.
    fn options(&self, options: Options, output: Option<&PathBuf>) -> Result<Options, Failure> {
        if self.evidence.as_deref().is_some_and(inputs::is_standard) {
            return Err(Failure::usage("`--evidence` needs a file"));
        }
        Ok(options.explain(self.explain).strict(self.strict).outputs(output.into_iter().chain(&self.evidence)))
    }

    fn save(&self, answer: &Answer) -> Result<(), Error> {
        self.evidence.iter().try_for_each(|path| answer.save_evidence(path))
    }
}

pub fn sat(paths: &[PathBuf], proofs: &Proofs, format: Format, options: Options) -> Outcome {
    let options = proofs.options(options, None)?;
    let answer = inputs::rules(paths, &options)?.sat(&options)?;
    proofs.save(&answer)?;
    terminal::report(&answer, format)
}

pub fn compare(
    paths: [&PathBuf; 2],
    question: fn(&Rules, &Rules, &Options) -> Result<Implication, Error>,
    proofs: &Proofs,
    format: Format,
    options: Options,
) -> Outcome {
    inputs::one_standard_input(paths)?;
    let options = proofs.options(options, None)?;
    let first = inputs::rules([paths[0]], &options)?;
    let second = inputs::rules([paths[1]], &options)?;
    let answer = question(&first, &second, &options)?;
    proofs.save(&answer)?;
    terminal::report(&answer, format)
}

pub fn minimize(args: &Minimize, format: Format, options: Options) -> Outcome {
    let options = args.proofs.options(options, args.output.as_ref())?.deep(args.deep).by_confidence(args.by_confidence);
    let rules = inputs::rules(&args.rules, &options)?;
    let output = inputs::file(args.output.as_ref());
    let stated = args.to.map(|notation| match notation {
        Notation::Same => KeptNotation::Same,
        Notation::Ggd => KeptNotation::Ggd,
        Notation::Ron => KeptNotation::Ron,
    });
    let notation = rules.kept_notation(stated, output, &options)?;
    let answer = rules.minimize(&options)?;
    args.proofs.save(&answer)?;
    match output {
        Some(path) => answer.write_kept(path, notation)?,
        None if format == Format::Text => _ = terminal::print(&answer.kept_text(notation)?, answer.status())?,
        None => {}
    }
    let outcome = terminal::report_beside_result(&answer, format);
    // The process is about to end, and freeing thousands of rules would take a tenth of its time.
    std::mem::forget((rules, answer));
    outcome
}

pub fn check(paths: &[PathBuf], format: Format, options: &Options) -> Outcome {
    let rules = inputs::rules(paths, options)?;
    if matches!(format, Format::Html | Format::Dot) && rules.kind() != Kind::Shapes {
        return Err(Failure::usage(NO_PICTURES));
    }
    terminal::report(&rules.check(options)?, format)
}

pub fn verify(evidence: &Path, paths: &[PathBuf], format: Format, options: &Options) -> Outcome {
    let rules = if paths.is_empty() { None } else { Some(inputs::rules(paths, options)?) };
    terminal::report(&ggd::verify(&Input::Path(evidence.to_owned()), rules.as_ref(), options)?, format)
}
