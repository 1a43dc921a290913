//! The questions about rules and shapes.

use std::sync::Arc;

use ggd_io::RuleFiles;
use ggd_model::{ConstraintError, Set};
use ggd_reason::{Evidence, Reasoner};
use ggd_report::{
    EquivalenceReport, HealthReport, ImplicationReport, MinimizationReport, SatReport, Shown, notices, shapes,
};
use ggd_shacl::{ShapeEvidence, ShapeReasoner, Shapes};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::failure::{Failure, Outcome};
use crate::job::{self, Warner, duration};
use crate::rules::{Rules, Theory};

#[derive(Clone, Copy, FromPyObject)]
pub struct Settings {
    timeout: Option<f64>,
    /// In megabytes.
    memory: u32,
    single_label: bool,
    explain: bool,
}

impl Settings {
    /// A reasoner compiles its set only when it is asked a question, so a report can have one of its own.
    fn reasoner<T: Shown>(self, set: &Set<T>) -> Reasoner<'_, T> {
        let reasoner =
            Reasoner::new(set).with_single_label(self.single_label).with_memory((self.memory as usize) << 20);
        duration(self.timeout).into_iter().fold(reasoner, Reasoner::with_timeout)
    }

    fn of_shapes(self, shapes: &Shapes) -> Outcome<ShapeReasoner<'_>> {
        if self.single_label {
            return Err(Failure::usage("`single_label` is not for shapes: in RDF a node may have several classes"));
        }
        let reasoner = ShapeReasoner::new(shapes).with_memory((self.memory as usize) << 20);
        Ok(duration(self.timeout).into_iter().fold(reasoner, ShapeReasoner::with_timeout))
    }
}

fn sat_of<T: Shown>(set: Arc<Set<T>>, settings: Settings) -> Answer {
    let answer = settings.reasoner(&set).satisfiable();
    let own = Arc::new((answer, set));
    let twin = own.clone();
    Answer::new(move |write| write(&SatReport::new(&settings.reasoner(&own.1), &own.0).with_proofs(settings.explain)))
        .with_evidence(move || Evidence::of_satisfiability(&settings.reasoner(&twin.1), &twin.0).to_ron())
}

#[pyfunction]
pub fn sat(py: Python<'_>, rules: Rules, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |_| match rules.theory {
        Theory::Rules(set, _) => Ok(sat_of(set, settings)),
        Theory::Constraints(set, _) => Ok(sat_of(set, settings)),
        Theory::Shapes(shapes) => {
            let (answer, evidence) = settings.of_shapes(&shapes)?.satisfiable()?;
            let answer = Answer::new(move |write| write(&shapes::SatReport::new(&shapes, &answer)));
            Ok(answer.with_evidence(move || evidence.to_ron()))
        }
    })
}

fn check_of<T: Shown>(set: &Set<T>, settings: Settings) -> Answer {
    let (health, count) = (settings.reasoner(set).check(), set.len());
    Answer::new(move |write| write(&HealthReport::new(&health, count)))
}

#[pyfunction]
pub fn check(py: Python<'_>, rules: Rules, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |_| match rules.theory {
        Theory::Rules(set, _) => Ok(check_of(&set, settings)),
        Theory::Constraints(set, _) => Ok(check_of(&set, settings)),
        Theory::Shapes(shapes) => {
            let health = settings.of_shapes(&shapes)?.check()?;
            Ok(Answer::new(move |write| write(&shapes::HealthReport::new(&shapes, &health))))
        }
    })
}

fn implication_of<T: Shown>(
    sets: [Arc<Set<T>>; 2],
    names: [String; 2],
    both_ways: bool,
    settings: Settings,
    warner: &Warner<'_>,
) -> Answer {
    let ask = |from: usize| {
        let reasoner = settings.reasoner(&sets[from]);
        let answers = reasoner.implies_each(&sets[1 - from]);
        let vacuity = reasoner.vacuous_goals(&sets[1 - from], &answers);
        warner.warn(notices::of_vacuity(&vacuity));
        (answers, vacuity)
    };
    let own = Arc::new((ask(0), both_ways.then(|| ask(1)), sets));
    let twin = own.clone();
    let answer = Answer::new(move |write| {
        let ((forward, vacuous_in_b), backward, [a, b]) = &*own;
        let (of_a, of_b) = (settings.reasoner(a), settings.reasoner(b));
        let report = ImplicationReport::new(&of_a, b, forward).with_proofs(settings.explain).with_vacuity(vacuous_in_b);
        let Some((backward, vacuous_in_a)) = backward else { return write(&report) };
        let back = ImplicationReport::new(&of_b, a, backward).with_proofs(settings.explain).with_vacuity(vacuous_in_a);
        write(&EquivalenceReport::new([report, back], [&names[0], &names[1]]))
    });
    answer.with_evidence(move || match &*twin {
        ((forward, _), None, [a, b]) => Evidence::of_implication(&settings.reasoner(a), b, forward).to_ron(),
        ((forward, _), Some((back, _)), [a, b]) => {
            Evidence::of_equivalence(&settings.reasoner(a), b, forward, back).to_ron()
        }
    })
}

fn implication_of_shapes(
    sets: [Arc<Shapes>; 2],
    names: [String; 2],
    both_ways: bool,
    settings: Settings,
) -> Outcome<Answer> {
    let ask = |from: usize| Outcome::Ok(settings.of_shapes(&sets[from])?.implies(&sets[1 - from])?);
    let own = Arc::new((ask(0)?, both_ways.then(|| ask(1)).transpose()?, sets));
    let twin = own.clone();
    let answer = Answer::new(move |write| {
        let (forward, backward, [a, b]) = &*own;
        let report = shapes::ImplicationReport::new([a, b], [&names[0], &names[1]], forward);
        write(&report.with_backward(backward.as_ref()).with_proofs(settings.explain))
    });
    Ok(answer.with_evidence(move || {
        let (forward, backward, [a, b]) = &*twin;
        ShapeEvidence::of_implication([a, b], forward, backward.as_ref()).to_ron()
    }))
}

#[pyfunction]
pub fn implies(py: Python<'_>, rules: Rules, goals: Rules, both_ways: bool, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |warner| {
        let names = [rules.name.clone(), goals.name.clone()];
        if let (Theory::Shapes(a), Theory::Shapes(b)) = (&rules.theory, &goals.theory) {
            return implication_of_shapes([a.clone(), b.clone()], names, both_ways, settings);
        }
        let sets = match [rules.beside_rules(warner)?.theory, goals.beside_rules(warner)?.theory] {
            [Theory::Rules(a, _), Theory::Rules(b, _)] => {
                return Ok(implication_of([a, b], names, both_ways, settings, warner));
            }
            [Theory::Constraints(a, _), Theory::Constraints(b, _)] => [a, b],
            [Theory::Constraints(a, _), Theory::Rules(b, _)] if b.is_empty() => [a, Arc::default()],
            [Theory::Rules(a, _), Theory::Constraints(b, _)] if a.is_empty() => [Arc::default(), b],
            _ => return Err(Failure::usage("`rule` cannot be mixed with `fc` or `egc`")),
        };
        match sets.each_ref().map(|set| set.first().map(|first| first.arity())) {
            [Some(expected), Some(found)] if expected != found => {
                Err(Failure::usage(ConstraintError::MixedArity { expected, found }.to_string()))
            }
            _ => Ok(implication_of(sets, names, both_ways, settings, warner)),
        }
    })
}

fn minimization_of<T: Shown>(
    (set, files, name): (Arc<Set<T>>, Arc<RuleFiles>, String),
    [is_deep, is_by_confidence]: [bool; 2],
    settings: Settings,
    warner: &Warner<'_>,
) -> Outcome<Answer> {
    let result = if is_deep {
        settings.reasoner(&set).minimize_deep()
    } else if is_by_confidence {
        warner.warn(notices::of_confidences(&files)?);
        settings.reasoner(&set).minimize_by_confidence()
    } else {
        settings.reasoner(&set).minimize()
    };
    let vacuity = settings.reasoner(&set).vacuous_drops(&result);
    warner.warn(notices::of_vacuous_drops(&vacuity));
    let own = Arc::new((set, result));
    let (for_evidence, for_rules) = (own.clone(), own.clone());
    let answer = Answer::new(move |write| {
        write(
            &MinimizationReport::new(&settings.reasoner(&own.0), &own.1)
                .with_proofs(settings.explain)
                .with_vacuity(&vacuity),
        )
    });
    let evidence = move || Evidence::of_minimization(&settings.reasoner(&for_evidence.0), &for_evidence.1).to_ron();
    Ok(answer.with_evidence(evidence).with_rules(move |_| {
        let (set, result) = &*for_rules;
        Rules::of_printed(&name, &MinimizationReport::new(&settings.reasoner(set), result).kept_text(&files))
    }))
}

#[pyfunction]
pub fn minimize(py: Python<'_>, rules: Rules, deep: bool, by_confidence: bool, settings: Settings) -> PyResult<Answer> {
    let Rules { theory, name } = rules;
    job::run(py, move |warner| match theory {
        _ if deep && by_confidence => Err(Failure::usage("`deep` and `by_confidence` do not go together")),
        Theory::Rules(set, files) => minimization_of((set, files, name), [deep, by_confidence], settings, warner),
        Theory::Constraints(set, files) => minimization_of((set, files, name), [deep, by_confidence], settings, warner),
        Theory::Shapes(_) if deep || by_confidence => Err(Failure::usage("`deep` and `by_confidence` are for rules")),
        Theory::Shapes(shapes) => {
            let result = Arc::new(settings.of_shapes(&shapes)?.minimize()?);
            warner.warn(notices::of_drops(&result));
            let (for_evidence, for_rules) = (result.clone(), result.clone());
            Ok(Answer::new(move |write| write(&shapes::MinimizationReport::new(&shapes, &result)))
                .with_evidence(move || for_evidence.evidence.to_ron())
                .with_rules(move |_| Rules::of_turtle(&name, &for_rules.turtle)))
        }
    })
}
