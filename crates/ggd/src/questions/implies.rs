//! Does one set imply another, and the other way round?

use std::fmt;
use std::sync::{Arc, OnceLock};

use ggd_io::FileError;
use ggd_model::{Constraint, ConstraintError, Items, Rule};
use ggd_reason::{Evidence, Reasoner, Vacuity};
use ggd_report::{EquivalenceReport, ImplicationReport, Report, notices, shapes};
use ggd_shacl::{GoalAnswer, Implications, ShapeEvidence, Shapes};

use super::subject::{Asked, Item, cited, names, shape_reasoner};
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::rules::Contents;
use crate::{Answer, Error, Example, Options, Rules, Status};

/// Whether goals follow from rules. One goal that does not outweighs any that are unknown.
#[derive(Clone)]
pub struct Implication {
    answer: Answer,
    comparison: Arc<dyn Comparison>,
    goals: OnceLock<Vec<Goal>>,
}

is_an_answer!(Implication);

/// The answer for one rule, or for one constraint of shapes. It prints as a verdict, with any counterexample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// Its name.
    pub name: String,
    /// Whether it follows.
    pub status: Status,
    /// If it does, the rules that it follows from.
    pub uses: Vec<String>,
    /// Whether it follows only because its source can never match.
    pub is_vacuous: bool,
    /// If it does not, data in which the rules hold and it does not.
    pub counterexample: Option<Example>,
    /// If that is unknown, why.
    pub reason: Option<String>,
}

impl Implication {
    fn new(comparison: Arc<dyn Comparison>, job: &Job<'_>) -> Self {
        Self { answer: Answer::new(comparison.clone(), job), comparison, goals: OnceLock::new() }
    }

    /// Each rule of the second set. For an equivalence, those of the first follow, as goals of the second.
    pub fn goals(&self) -> &[Goal] {
        self.goals.get_or_init(|| self.comparison.goals())
    }

    /// The goals that are not implied.
    pub fn breaks(&self) -> impl Iterator<Item = &Goal> {
        self.goals().iter().filter(|goal| goal.status == Status::No)
    }
}

impl Goal {
    fn new(name: &str, status: Status) -> Self {
        Self { name: name.to_owned(), status, uses: Vec::new(), is_vacuous: false, counterexample: None, reason: None }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.counterexample, &self.reason) {
            (Some(example), _) => write!(f, "{}: not implied\n{}", self.name, example.to_string().trim_end()),
            (_, Some(reason)) => write!(f, "{}: unknown: {reason}", self.name),
            _ if self.uses.is_empty() => write!(f, "{}: implied: it always holds", self.name),
            _ => write!(f, "{}: implied by {}", self.name, self.uses.join(", ")),
        }
    }
}

trait Comparison: Findings {
    fn goals(&self) -> Vec<Goal>;
}

/// The answers for the rules of one set as goals of the other.
struct Direction {
    answers: Vec<ggd_reason::Implication>,
    vacuity: Vacuity,
}

impl Direction {
    fn new<T: Item>(assumed: &Asked<T>, goals: &Asked<T>, job: &Job<'_>) -> Self {
        let reasoner = assumed.reasoner();
        let answers = reasoner.implies_each(goals.set());
        let vacuity = reasoner.vacuous_goals(goals.set(), &answers);
        job.warn(notices::of_vacuity(&vacuity));
        Self { answers, vacuity }
    }

    fn report<'a, 'r, T: Item>(
        &'a self,
        reasoner: &'a Reasoner<'r, T>,
        goals: &'a Asked<T>,
    ) -> ImplicationReport<'a, 'r, T> {
        let report = ImplicationReport::new(reasoner, goals.set(), &self.answers);
        report.with_proofs(goals.options.explain).with_vacuity(&self.vacuity)
    }

    fn goals<T: Item>(&self, goals: &Asked<T>) -> Vec<Goal> {
        let goal = |(item, answer): (&T, &ggd_reason::Implication)| match answer {
            ggd_reason::Implication::Holds(proof) => Goal {
                uses: names(&proof.rules_used()),
                is_vacuous: self.vacuity.clashes.contains_key(item.name()),
                ..Goal::new(item.name(), Status::Yes)
            },
            ggd_reason::Implication::Fails(found) => {
                Goal { counterexample: Some(Example::of_rules(&found.example)), ..Goal::new(item.name(), Status::No) }
            }
            ggd_reason::Implication::Unknown(stop) => {
                Goal { reason: Some(stop.to_string()), ..Goal::new(item.name(), Status::Unknown) }
            }
        };
        goals.set().iter().zip(&self.answers).map(goal).collect()
    }
}

struct OfItems<T> {
    first: Asked<T>,
    second: Asked<T>,
    forward: Direction,
    backward: Option<Direction>,
}

impl<T: Item> OfItems<T> {
    fn new([first, second]: [Asked<T>; 2], both_ways: bool, job: &Job<'_>) -> Self {
        let forward = Direction::new(&first, &second, job);
        let backward = both_ways.then(|| Direction::new(&second, &first, job));
        Self { first, second, forward, backward }
    }

    fn equivalence<'a, 'r>(
        &'a self,
        backward: &'a Direction,
        [of_first, of_second]: &'a [Reasoner<'r, T>; 2],
    ) -> EquivalenceReport<'a, 'r, T> {
        let directions = [self.forward.report(of_first, &self.second), backward.report(of_second, &self.first)];
        EquivalenceReport::new(directions, [&self.first.name, &self.second.name])
    }

    fn reasoners(&self) -> [Reasoner<'_, T>; 2] {
        [self.first.reasoner(), self.second.reasoner()]
    }
}

impl<T: Item> Findings for OfItems<T> {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        let reasoners = self.reasoners();
        match &self.backward {
            None => visit(&self.forward.report(&reasoners[0], &self.second)),
            Some(backward) => visit(&self.equivalence(backward, &reasoners)),
        }
    }

    fn sarif(&self) -> Option<String> {
        let reasoners = self.reasoners();
        let places = [self.first.places(), self.second.places()];
        Some(match &self.backward {
            None => self.forward.report(&reasoners[0], &self.second).to_sarif(&places[1]),
            Some(backward) => self.equivalence(backward, &reasoners).to_sarif(places.each_ref()),
        })
    }

    fn evidence(&self) -> Option<String> {
        let reasoner = self.first.reasoner();
        let forward = &self.forward.answers;
        let evidence = match &self.backward {
            None => Evidence::of_implication(&reasoner, self.second.set(), forward),
            Some(backward) => Evidence::of_equivalence(&reasoner, self.second.set(), forward, &backward.answers),
        };
        Some(evidence.to_ron())
    }
}

impl<T: Item> Comparison for OfItems<T> {
    fn goals(&self) -> Vec<Goal> {
        let mut goals = self.forward.goals(&self.second);
        goals.extend(self.backward.iter().flat_map(|backward| backward.goals(&self.first)));
        goals
    }
}

struct OfShapes {
    sets: [Arc<Shapes>; 2],
    names: [String; 2],
    forward: Implications,
    backward: Option<Implications>,
    explain: bool,
}

impl OfShapes {
    fn new(sets: [&Arc<Shapes>; 2], rules: [&Rules; 2], both_ways: bool, job: &Job<'_>) -> Result<Self, Error> {
        let [old, new] = sets;
        let mut doubts: usize = rules.iter().map(|set| set.doubts()).sum();
        // Parts that both versions leave out alike can hide no break.
        if job.options.strict && old.leaves_out_the_same_as(new) {
            doubts -= sets.iter().map(|shapes| notices::of_skipped(shapes, "").len()).sum::<usize>();
        }
        job.tolerate(doubts)?;
        let forward = shape_reasoner(old, job.options)?.implies(new)?;
        let backward = if both_ways { Some(shape_reasoner(new, job.options)?.implies(old)?) } else { None };
        let names = rules.map(|set| set.name.clone());
        let found = Self { sets: sets.map(Arc::clone), names, forward, backward, explain: job.options.explain };
        job.warn(notices::of_clashes(found.all_goals().map(|goal| &goal.clash)));
        Ok(found)
    }

    fn all_goals(&self) -> impl Iterator<Item = &ggd_shacl::Goal> {
        std::iter::once(&self.forward).chain(&self.backward).flat_map(|answers| &answers.goals)
    }

    fn sets(&self) -> [&Shapes; 2] {
        self.sets.each_ref().map(|shapes| &**shapes)
    }

    fn report(&self) -> shapes::ImplicationReport<'_> {
        let report = shapes::ImplicationReport::new(self.sets(), [&self.names[0], &self.names[1]], &self.forward);
        report.with_backward(self.backward.as_ref()).with_proofs(self.explain)
    }
}

impl Findings for OfShapes {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report());
    }

    fn sarif(&self) -> Option<String> {
        Some(self.report().to_sarif())
    }

    fn evidence(&self) -> Option<String> {
        Some(ShapeEvidence::of_implication(self.sets(), &self.forward, self.backward.as_ref()).to_ron())
    }
}

impl Comparison for OfShapes {
    fn goals(&self) -> Vec<Goal> {
        let goal = |goal: &ggd_shacl::Goal| match &goal.answer {
            GoalAnswer::Implied(grounds) => {
                Goal { uses: cited(grounds), is_vacuous: !goal.clash.is_empty(), ..Goal::new(&goal.name, Status::Yes) }
            }
            GoalAnswer::NotImplied(example) => {
                Goal { counterexample: Some(Example::Turtle(example.to_string())), ..Goal::new(&goal.name, Status::No) }
            }
            GoalAnswer::Unknown(reason) => {
                Goal { reason: Some(reason.clone()), ..Goal::new(&goal.name, Status::Unknown) }
            }
        };
        self.all_goals().map(goal).collect()
    }
}

fn compare(rules @ [first, second]: [&Rules; 2], both_ways: bool, job: &Job<'_>) -> Result<Arc<dyn Comparison>, Error> {
    match [&first.contents, &second.contents] {
        [Contents::Shapes(old), Contents::Shapes(new)] => {
            return Ok(Arc::new(OfShapes::new([old, new], rules, both_ways, job)?));
        }
        [Contents::Files(_), Contents::Files(_)] => {}
        _ => _ = job.warn([notices::SHAPES_BESIDE_RULES]),
    }
    let files = [first.as_files(job)?, second.as_files(job)?];
    if files.iter().all(|files| matches!(files.items, Items::Rules(_))) {
        let sets = [0, 1].map(|side| Asked::<Rule>::new(&files[side], &rules[side].name, job.options));
        return Ok(Arc::new(OfItems::new(sets, both_ways, job)));
    }
    let mismatch = |cause: String| {
        let help = format!("both sets must be of the kind in {}", first.name);
        Err(FileError::new(&second.name, cause).with_help(help).into())
    };
    if files.iter().any(|files| matches!(&files.items, Items::Rules(rules) if !rules.is_empty())) {
        return mismatch("`rule` cannot be mixed with `fc` or `egc`".to_owned());
    }
    let sets = [0, 1].map(|side| Asked::<Constraint>::new(&files[side], &rules[side].name, job.options));
    match sets.each_ref().map(|asked| asked.set().first().map(Constraint::arity)) {
        [Some(expected), Some(found)] if expected != found => {
            mismatch(ConstraintError::MixedArity { expected, found }.to_string())
        }
        _ => Ok(Arc::new(OfItems::new(sets, both_ways, job))),
    }
}

impl Rules {
    /// Does each goal follow from these rules? For shapes: do the goals accept all data that these do?
    pub fn implies(&self, goals: &Self, options: &Options) -> Result<Implication, Error> {
        options.job_on(&[self, goals], |job| Ok(Implication::new(compare([self, goals], false, job)?, job)))
    }

    /// Does each set imply the other?
    pub fn equiv(&self, other: &Self, options: &Options) -> Result<Implication, Error> {
        options.job_on(&[self, other], |job| Ok(Implication::new(compare([self, other], true, job)?, job)))
    }
}
