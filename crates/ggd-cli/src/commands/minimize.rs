//! `ggd minimize`.

use ggd_io::{AtomicFile, FileError, RuleFiles};
use ggd_model::Set;
use ggd_reason::Evidence;
use ggd_report::parts::counted;
use ggd_report::{MinimizationReport, Report, Shown, notices};

use super::questions::reasoner;
use crate::args::{Common, Format, Minimize, Notation};
use crate::failure::{Failure, Outcome};
use crate::terminal;

/// The notation that is asked for, if the files can be written in it.
fn notation(files: &RuleFiles, args: &Minimize) -> Result<Notation, Failure> {
    let output = args.output.as_ref().filter(|path| !super::inputs::is_standard(path));
    let extension = output.and_then(|path| path.extension()).map(|own| own.to_string_lossy().to_lowercase());
    let notation = match (args.to, output, extension.as_deref()) {
        (None, Some(path), _) if files.is_named_alike(path) && (!args.deep || path.is_dir()) => Notation::Same,
        (None, Some(path), Some("json" | "dlgp" | "dlp")) | (_, Some(path), Some("gz")) => {
            let error = FileError::new(path.display(), "rules are not written in this format");
            return Err(error.with_help("end the name in .ggd or .ron, or as the inputs do").into());
        }
        (None, _, Some("ron")) => Notation::Ron,
        (to, ..) => to.unwrap_or(Notation::Ggd),
    };
    if notation == Notation::Same && args.deep {
        return Err(Failure::usage("`--deep` changes rules, so they cannot be written as they came; pass `--to ggd`"));
    }
    Ok(notation)
}

pub fn run<T: Shown>(set: &Set<T>, files: &RuleFiles, args: &Minimize, common: &Common) -> Outcome {
    let (notation, reasoner) = (notation(files, args)?, reasoner(set, common));
    let result = if args.deep {
        reasoner.minimize_deep()
    } else if args.by_confidence {
        terminal::warn(notices::of_confidences(files)?);
        reasoner.minimize_by_confidence()
    } else {
        reasoner.minimize()
    };
    let vacuity = reasoner.vacuous_drops(&result);
    terminal::warn(notices::of_vacuous_drops(&vacuity));
    if args.proofs.strict && !vacuity.clashes.is_empty() {
        let rules = counted(vacuity.clashes.len(), "rule");
        return Err(Failure::usage(format!(
            "{rules} would go with a source that can never match, which `--strict` does not allow; nothing was written"
        )));
    }
    args.proofs.save(|| Evidence::of_minimization(&reasoner, &result).to_ron())?;
    let report = MinimizationReport::new(&reasoner, &result).with_proofs(args.proofs.explain).with_vacuity(&vacuity);
    let stays = |position: usize| result.kept.named(set[position].name()).is_some();
    let written = || match notation {
        Notation::Same => files.to_same_notation(stays),
        Notation::Ggd => Ok(report.kept_text(files)),
        Notation::Ron => Ok(result.kept.to_ron()),
    };
    match args.output.as_ref().filter(|path| !super::inputs::is_standard(path)) {
        Some(path) if notation == Notation::Same => files.write_same_notation(stays, path)?,
        Some(path) => AtomicFile::write(path, &written()?)?,
        None if common.format == Format::Text => _ = terminal::print(&written()?, report.status())?,
        None => {}
    }
    let outcome = match common.format {
        Format::Text => Ok(terminal::summary(&report)),
        format => terminal::report(&report, format),
    };
    // The process is about to end, and freeing these would take a tenth of its time.
    std::mem::forget((reasoner, result));
    outcome
}
