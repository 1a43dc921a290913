//! `ggd sat`, `implies`, `equiv` and `check` on rules and constraints.

use std::path::PathBuf;

use ggd_io::AtomicFile;
use ggd_model::Set;
use ggd_reason::{Dependency, Evidence, Reasoner};
use ggd_report::{EquivalenceReport, HealthReport, ImplicationReport, Places, SatReport, Shown, notices};

use super::inputs::is_standard;
use crate::args::{Common, Proofs};
use crate::failure::{Failure, Outcome};
use crate::terminal;

pub fn reasoner<'r, T: Dependency>(set: &'r Set<T>, common: &Common) -> Reasoner<'r, T> {
    let reasoner =
        Reasoner::new(set).with_single_label(common.single_label).with_memory((common.memory as usize) << 20);
    common.timeout.into_iter().fold(reasoner, Reasoner::with_timeout)
}

impl Proofs {
    /// Saves the evidence, if that is asked for.
    pub fn save(&self, evidence: impl FnOnce() -> String) -> Result<(), Failure> {
        match &self.evidence {
            Some(path) if is_standard(path) => Err(Failure::usage("`--evidence` needs a file")),
            Some(path) => Ok(AtomicFile::write(path, &evidence())?),
            None => Ok(()),
        }
    }
}

pub fn sat<T: Shown>(set: &Set<T>, proofs: &Proofs, common: &Common) -> Outcome {
    let reasoner = reasoner(set, common);
    let answer = reasoner.satisfiable();
    proofs.save(|| Evidence::of_satisfiability(&reasoner, &answer).to_ron())?;
    terminal::report(&SatReport::new(&reasoner, &answer).with_proofs(proofs.explain), common.format)
}

pub fn implies<T: Shown>(
    [a, b]: &[Set<T>; 2],
    (paths, places): ([&PathBuf; 2], &[Places; 2]),
    both_ways: bool,
    proofs: &Proofs,
    common: &Common,
) -> Outcome {
    let (of_a, of_b) = (reasoner(a, common), reasoner(b, common));
    let forward = of_a.implies_each(b);
    let vacuous_in_b = of_a.vacuous_goals(b, &forward);
    terminal::warn(notices::of_vacuity(&vacuous_in_b));
    let report = ImplicationReport::new(&of_a, b, &forward).with_proofs(proofs.explain).with_vacuity(&vacuous_in_b);
    if !both_ways {
        proofs.save(|| Evidence::of_implication(&of_a, b, &forward).to_ron())?;
        return terminal::findings(&report, common.format, |own| own.to_sarif(&places[1]));
    }
    let (backward, names) = (of_b.implies_each(a), paths.map(|path| path.to_string_lossy()));
    proofs.save(|| Evidence::of_equivalence(&of_a, b, &forward, &backward).to_ron())?;
    let vacuous_in_a = of_b.vacuous_goals(a, &backward);
    terminal::warn(notices::of_vacuity(&vacuous_in_a));
    let back = ImplicationReport::new(&of_b, a, &backward).with_proofs(proofs.explain).with_vacuity(&vacuous_in_a);
    let report = EquivalenceReport::new([report, back], [&names[0], &names[1]]);
    terminal::findings(&report, common.format, |own| own.to_sarif(places.each_ref()))
}

pub fn check<T: Dependency>(set: &Set<T>, places: &Places, common: &Common) -> Outcome {
    let health = reasoner(set, common).check();
    terminal::findings(&HealthReport::new(&health, set.len()), common.format, |own| own.to_sarif(places))
}
