//! Whether all data that conforms to one set of shapes conforms to another.

use ggd_io::FileError;
use ggd_model::{Name, Rule};
use ggd_reason::{Proof, Scratch};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::evidence::{Direction, Question, Reply};
use super::inquiry::{Answer, Inquiry, is_constraint};
use super::theory::{Draft, Origin, Theory};
use super::vacuity::Vacuity;
use super::versions::Judge;
use super::{ShapeReasoner, schema_of, schemas_of};
use crate::model::{OccurrenceId, ShapeId};
use crate::names::Unique;
use crate::nesting::Recursion;
use crate::translate::formula::labelled;
use crate::translate::{Polarity, Schema, Start, this};
use crate::validate::Checks;
use crate::{Citation, Example, ShapeEvidence, Shapes};

/// The answers for the constraints of a second set of shapes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Implications {
    /// Each constraint that a target leads to, once for each way in which it does. Then each part that is left out, and
    /// that the first set does not have for the same targets.
    pub goals: Vec<Goal>,
    /// Whether the sets differ in their subclass triples. A constraint is then implied for data that uses the classes
    /// of those triples, and the classes above them, as types alone.
    pub hierarchy_differs: bool,
    direction: Direction,
}

/// A constraint that is asked about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// A name that no other has.
    pub name: String,
    /// The constraint.
    pub constraint: Citation,
    /// Whether it follows.
    pub answer: GoalAnswer,
    /// If it follows because it has nothing to apply to, the constraints that clash. Otherwise it is empty.
    pub clash: Vec<Citation>,
    /// The subclass triples of only one set that lie above the classes of its counterexample.
    pub changed_subclasses: Vec<Citation>,
}

/// Whether a constraint holds in all data that conforms.
#[derive(Clone, Debug)]
pub enum GoalAnswer {
    /// It follows from these.
    Implied(Vec<Citation>),
    /// This conforms, and breaks it.
    NotImplied(Example),
    /// It is not known, for this reason.
    Unknown(String),
}

/// The rules and the goals of the question.
pub(super) struct Comparison<'s> {
    schemas: &'s [Schema<'s>; 2],
    pub theory: Theory,
    pub goals: Vec<(OccurrenceId, Vec<Rule>)>,
    /// The recursive shapes of the second set that the first has by name or by their targets, each with that one.
    pub namesakes: IndexMap<ShapeId, ShapeId>,
}

impl<'s> Comparison<'s> {
    pub fn new(schemas: &'s [Schema<'s>; 2]) -> Result<Self, FileError> {
        let [old, new] = schemas;
        let mut draft = Draft::new(schemas)?;
        let mut goals = Vec::new();
        for shape in new.shapes.targeted() {
            for occurrence in new.shapes[shape].occurrences() {
                let starts = new.shapes[shape].targets.iter().map(|(target, _)| Start::Target(target));
                let rules: Result<Vec<_>, _> = starts.map(|start| draft.goals(1, start, occurrence)).collect();
                goals.push((occurrence, rules?.concat()));
            }
        }
        let recursive = |schema: &'s Schema<'s>| {
            let is_recursive = |shape: &ShapeId| {
                schema.nesting.is_label(*shape) && schema.nesting.recursion(*shape) == Recursion::Monotone
            };
            Vec::from_iter(schema.shapes.ids().filter(is_recursive).filter(|shape| schema.shapes[*shape].is_named()))
        };
        let by_name = FxHashMap::from_iter(recursive(old).into_iter().map(|shape| (&old.shapes[shape].term, shape)));
        let targets =
            |shapes: &'s Shapes, shape: ShapeId| Vec::from_iter(shapes[shape].targets.iter().map(|(target, _)| target));
        let by_targets = recursive(old).into_iter().map(|shape| (targets(old.shapes, shape), shape));
        let by_targets = FxHashMap::from_iter(by_targets.filter(|(targets, _)| !targets.is_empty()));
        let namesake = |shape: ShapeId| {
            by_name.get(&new.shapes[shape].term).or_else(|| by_targets.get(&targets(new.shapes, shape)))
        };
        let namesakes = recursive(new).into_iter().filter_map(|shape| Some((shape, *namesake(shape)?)));
        let namesakes = IndexMap::from_iter(namesakes);
        for (new, old) in &namesakes {
            draft.add_lemma([*old, *new]);
            draft.want(1, *new, Polarity::Denied);
        }
        Ok(Self { schemas, theory: draft.finish()?, goals, namesakes })
    }

    /// The old labels of some namesakes.
    pub fn stand_ins(&self, shapes: impl IntoIterator<Item = ShapeId>) -> FxHashMap<ShapeId, Name> {
        shapes.into_iter().map(|shape| (shape, self.schemas[0].conforms(self.namesakes[&shape]))).collect()
    }

    /// The steps of a proof by coinduction: a node that conforms to the old shape meets each constraint of the new one,
    /// where the old labels stand in for the new shapes. If that holds of all of them, each implies its namesake.
    pub fn steps(&self, shape: ShapeId, stand_ins: &FxHashMap<ShapeId, Name>) -> Vec<Rule> {
        let new = &self.schemas[1];
        let rules = new.shapes[shape].occurrences().flat_map(|occurrence| {
            let mut translator = new.translator();
            let first = labelled(&this(), &stand_ins[&shape]);
            translator.stand_ins = Some(stand_ins);
            translator
                .rules_from(first, occurrence, Polarity::Denied, || "goal".into())
                .expect("its definition did fit")
        });
        rules.map(|translated| translated.rule).collect()
    }

    /// The most namesakes for which those steps can be proved, with the proofs.
    fn lemmas(&self, inquiry: &Inquiry<'_>) -> IndexMap<ShapeId, Vec<Proof>> {
        let unproved = |shape: &ShapeId| Lemma { shape: *shape, steps: Vec::new(), proofs: Vec::new() };
        let mut lemmas = Vec::from_iter(self.namesakes.keys().map(unproved));
        // A lemma that fails may have been assumed for others, so those are tried again until none fails.
        loop {
            let stand_ins = self.stand_ins(lemmas.iter().map(|lemma| lemma.shape));
            let prove = |scratch: &mut Scratch, earlier: Lemma| {
                let steps = self.steps(earlier.shape, &stand_ins);
                let prove_step = |(at, step): (usize, &Rule)| match earlier.steps.get(at) {
                    Some(same) if same == step => Some(earlier.proofs[at].clone()),
                    _ => inquiry.prove(step, &is_constraint, scratch).proof(),
                };
                let proofs = steps.iter().enumerate().map(prove_step).collect::<Option<_>>()?;
                Some(Lemma { shape: earlier.shape, steps, proofs })
            };
            let assumed = lemmas.len();
            lemmas = lemmas.into_par_iter().map_init(Scratch::default, prove).flatten().collect();
            if lemmas.len() == assumed {
                return lemmas.into_iter().map(|lemma| (lemma.shape, lemma.proofs)).collect();
            }
        }
    }
}

/// That a recursive shape follows from its namesake, with a proof for each step.
struct Lemma {
    shape: ShapeId,
    steps: Vec<Rule>,
    proofs: Vec<Proof>,
}

/// A goal for each part that only the new set leaves out.
fn goals_left_out(sets @ [_, new]: [&Shapes; 2]) -> impl Iterator<Item = Goal> {
    let mut names = Unique::default();
    crate::left_out::without_twin(sets).into_iter().map(move |part| {
        let constraint = new.cite_skipped(part);
        let name = names.name(format!("{} {}", constraint.subject, new.short(&part.predicate))).to_string();
        let reason = format!("{}, and the other shapes do not have the same for the same targets", part.reason);
        Goal::new(name, constraint, GoalAnswer::Unknown(reason))
    })
}

impl Goal {
    fn new(name: String, constraint: Citation, answer: GoalAnswer) -> Self {
        Self { name, constraint, answer, clash: Vec::new(), changed_subclasses: Vec::new() }
    }
}

impl ShapeReasoner<'_> {
    /// Whether each constraint of `new` holds in all data that conforms to these shapes. Each set judges data together
    /// with its own subclass triples.
    pub fn implies(&self, new: &Shapes) -> Result<Implications, FileError> {
        let sets = [self.shapes, new];
        let timeout = self.limits.timeout;
        let schemas = schemas_of(sets);
        let for_examples = sets.map(schema_of);
        let (comparison, [before, after]) =
            rayon::join(|| Comparison::new(&schemas), || for_examples.each_ref().map(Checks::new));
        let comparison = comparison?;
        let before = before?;
        let after = after?;
        let inquiry = Inquiry::prepared(&comparison.theory, self.limits);
        let vacuity = Vacuity::new(&inquiry, &sets);
        let judges = schemas.each_ref().map(|schema| Judge::new(schema, &comparison.theory.vocabulary));
        let lemmas = comparison.lemmas(&inquiry);
        let assumed = |origin: Origin| !matches!(origin, Origin::Lemma(shape) if !lemmas.contains_key(&shape));
        let decide = |scratch: &mut Scratch, (occurrence, rules): &(OccurrenceId, Vec<Rule>)| {
            let is_right = |triples: &_| {
                !judges.iter().any(|judge| judge.finds_its_triple_in(triples))
                    && after.refuse(&judges[1].completed(triples), (*occurrence, false), &|_| true, timeout)
                    && before.accept(&judges[0].completed(triples), timeout)
            };
            let goal = |answer: GoalAnswer| Goal::new(new[*occurrence].name.to_string(), new.cite(*occurrence), answer);
            match inquiry.ask_each(rules, &assumed, false, &is_right, scratch) {
                Answer::Proof(proofs) => {
                    let clash = vacuity.clash(rules.iter(), &proofs, &assumed, scratch);
                    let goal = Goal { clash, ..goal(GoalAnswer::Implied(inquiry.citations(&sets, &proofs))) };
                    (Reply::Implied(proofs), goal)
                }
                Answer::Example(model) => {
                    let reply = Reply::NotImplied(model.example.to_string());
                    let changed_subclasses =
                        judges.iter().flat_map(|judge| judge.citations(&model.example.triples)).collect();
                    (reply, Goal { changed_subclasses, ..goal(GoalAnswer::NotImplied(model.example)) })
                }
                Answer::Nothing(reason) => (Reply::Unknown, goal(GoalAnswer::Unknown(reason))),
            }
        };
        let (replies, mut goals): (Vec<_>, Vec<_>) =
            comparison.goals.par_iter().map_init(Scratch::default, decide).unzip();
        goals.extend(goals_left_out(sets));
        let lemmas = lemmas.into_iter().map(|(shape, proofs)| (new[shape].term.clone(), proofs)).collect();
        let hierarchy_differs = schemas.iter().any(|schema| !schema.version.triples.is_empty());
        Ok(Implications { goals, hierarchy_differs, direction: Direction { lemmas, replies } })
    }
}

impl ShapeEvidence {
    /// The evidence for what [`ShapeReasoner::implies`] said of two sets, and for an equivalence, of the way back.
    pub fn of_implication([old, new]: [&Shapes; 2], forward: &Implications, backward: Option<&Implications>) -> Self {
        let forward = forward.direction.clone();
        let backward = backward.map(|answers| answers.direction.clone());
        Self::new(&[old, new], Question::Implies { other: super::evidence::text_of(new), forward, backward })
    }
}
