//! Which classes can have an instance, and which of their properties a value.

use ggd_io::FileError;
use ggd_model::{Name, Op, Rule, limits};
use ggd_reason::reduce::{self, Support};
use ggd_reason::{Proof, Scratch};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::evidence::Question;
use super::findings::{Health, Impossible, Satisfiability, Unusable};
use super::goals::{no_instances, no_values};
use super::inquiry::{Answer, Inquiry, Model};
use super::theory::Draft;
use super::{Limits, ShapeReasoner, Undecided, schema_of};
use crate::model::{Demand, ShapeId, Target, TripleId};
use crate::path::Path;
use crate::translate::Schema;
use crate::validate::Checks;
use crate::{Core, Example, Place, ShapeEvidence, Shapes};

/// How many parts of paths are asked about at once. Most properties can have a value, and can all have one together.
const BATCH: usize = 32;

struct Examiner<'a> {
    shapes: &'a Shapes,
    schema: &'a Schema<'a>,
    checks: &'a Checks<'a>,
    inquiry: Inquiry<'a>,
    limits: Limits,
    classes: IndexMap<&'a Name, Targeting>,
}

/// The shapes that target a class.
struct Targeting {
    shapes: Vec<ShapeId>,
    first_triple: TripleId,
}

/// Whether some classes can have instances together.
enum Together {
    Witness(Example),
    Never(Vec<Name>, Core, Proof),
    Unknown(Undecided),
}

/// A path that is described for a class.
struct Described<'a> {
    path: &'a Path,
    shape: ShapeId,
    is_inherited: bool,
}

/// A path that is not seen to have a value on a class.
struct Suspect<'d, 'a> {
    described: &'d Described<'a>,
    outcome: Outcome,
}

enum Outcome {
    Unusable(Core),
    Unknown(String),
}

impl ShapeReasoner<'_> {
    fn examine<T>(&self, run: impl FnOnce(&Examiner<'_>) -> T) -> Result<T, FileError> {
        let Self { shapes, limits } = *self;
        let schemas = [schema_of(shapes)];
        let (theory, checks) = rayon::join(|| Draft::new(&schemas)?.finish(), || Checks::new(&schemas[0]));
        let theory = theory?;
        let checks = checks?;
        let mut classes = IndexMap::new();
        for (target, shape, at) in shapes.targets() {
            if let Target::Class(class) = target {
                classes.entry(class).or_insert(Targeting { shapes: Vec::new(), first_triple: at }).shapes.push(shape);
            }
        }
        let inquiry = Inquiry::prepared(&theory, limits);
        Ok(run(&Examiner { shapes, schema: &schemas[0], checks: &checks, inquiry, limits, classes }))
    }

    /// Finds the classes that can have no instance, and the properties that can have no value.
    pub fn check(&self) -> Result<Health, FileError> {
        self.examine(|examiner| examiner.health())
    }

    /// Whether some graph conforms and has an instance of every targeted class, with the evidence.
    pub fn satisfiable(&self) -> Result<(Satisfiability, ShapeEvidence), FileError> {
        let (answer, question) = match self.examine(|examiner| examiner.all_classes())? {
            Together::Witness(witness) => {
                let question = Question::Satisfiable { witness: witness.to_string() };
                (Satisfiability::Satisfiable(witness), question)
            }
            Together::Never(classes, core, proof) => {
                let answer = Satisfiability::Unsatisfiable(classes.iter().map(ToString::to_string).collect(), core);
                (answer, Question::Unsatisfiable { classes, proof })
            }
            Together::Unknown(undecided) => (Satisfiability::Unknown(undecided), Question::Unknown),
        };
        Ok((answer, ShapeEvidence::new(&[self.shapes], question)))
    }
}

impl<'a> Examiner<'a> {
    fn conforms(&self, triples: &ggd_io::rdf::Triples) -> bool {
        self.checks.accept(triples, self.limits.timeout)
    }

    /// Whether a denial follows. A graph counts if it conforms and has a match of it.
    fn ask(&self, goal: &Rule, scratch: &mut Scratch) -> Answer {
        let is_right = |triples: &_| self.checks.accept_with_match(triples, goal, self.limits.timeout);
        self.inquiry.ask(goal, &|_| true, true, &is_right, scratch)
    }

    fn instances(&self) -> Vec<Answer> {
        let ask = |scratch: &mut Scratch, at: usize| self.ask(&self.no_instance(at), scratch);
        (0..self.classes.len()).into_par_iter().map_init(Scratch::default, ask).collect()
    }

    fn class(&self, position: usize) -> (&'a Name, Place) {
        let (class, targeting) = self.classes.get_index(position).expect("it is the position of a class");
        (class, self.shapes.place(targeting.first_triple))
    }

    fn no_instance(&self, position: usize) -> Rule {
        no_instances([self.class(position).0]).expect("one class fits a rule")
    }

    fn undecided(&self, position: usize, reason: &str) -> Undecided {
        let (class, place) = self.class(position);
        let question = format!("whether {} can have an instance", self.shapes.short(class));
        Undecided { question, place: Some(place), reason: reason.to_owned() }
    }

    fn all_classes(&self) -> Together {
        let answers = self.instances();
        let mut models = Vec::new();
        let mut undecided = None;
        for (position, answer) in answers.iter().enumerate() {
            let (class, _) = self.class(position);
            match answer {
                Answer::Proof(proof) => return self.never(vec![class.clone()], proof.clone(), &mut Scratch::default()),
                Answer::Example(model) => models.push((class, &**model)),
                Answer::Nothing(reason) => undecided = undecided.or_else(|| Some(self.undecided(position, reason))),
            }
        }
        undecided.map_or_else(|| self.together(&models), Together::Unknown)
    }

    /// The answer for classes that a proof shows not to have instances together.
    fn never(&self, classes: Vec<Name>, proof: Proof, scratch: &mut Scratch) -> Together {
        let goal = no_instances(&classes).expect("the proof is about this goal");
        let (core, proof) = self.inquiry.core(self.shapes, &goal, proof, None, scratch);
        Together::Never(classes, core, proof)
    }

    /// The graphs side by side, without those for a class that an earlier one has an instance of.
    fn union(&self, models: &[(&Name, &Model)]) -> Example {
        let needs_base = models.iter().all(|(_, model)| model.needs_base);
        let mut realizer = self.inquiry.realizer(needs_base);
        let mut shown = IndexSet::<&Name>::new();
        for (class, model) in models {
            if !shown.contains(class) {
                shown.extend(model.graph.nodes.iter().flat_map(|node| &node.labels));
                realizer = realizer.with(&model.graph, model.style);
            }
        }
        realizer.finish()
    }

    /// The graphs for single classes can clash only in the terms that the shapes name. Then one graph is sought.
    fn together(&self, models: &[(&Name, &Model)]) -> Together {
        let classes = Vec::from_iter(models.iter().map(|(class, _)| (*class).clone()));
        let is_right = |triples: &_| self.conforms(triples) && self.checks.have_instances(triples, &classes);
        let union = self.union(models);
        if union.is_rdf() && is_right(&union.triples) {
            return Together::Witness(union);
        }
        let unknown = |reason: String| {
            let question = "whether one graph can have all the classes".to_owned();
            Together::Unknown(Undecided { question, place: None, reason })
        };
        let Some(goal) = no_instances(&classes) else {
            return unknown(format!("at most {} classes can be asked about at once", limits::PATTERN_PARTS));
        };
        let scratch = &mut Scratch::default();
        match self.inquiry.ask(&goal, &|_| true, true, &is_right, scratch) {
            Answer::Example(model) => Together::Witness(model.example),
            Answer::Nothing(reason) => unknown(reason),
            Answer::Proof(proof) => {
                let fewest = self.fewest_classes(classes, proof, scratch);
                self.never(fewest.members, fewest.proof, scratch)
            }
        }
    }

    /// Leaves out the classes that a conflict does not need, from first to last.
    fn fewest_classes(&self, mut classes: Vec<Name>, proof: Proof, scratch: &mut Scratch) -> Support<Name, Proof> {
        classes.reverse();
        let core = reduce::core(Support { members: classes, proof }, |rest| {
            let goal = no_instances(rest.iter().rev()).expect("more did fit");
            self.inquiry.prove(&goal, &|_| true, scratch).map_proof(|proof| Support { members: rest.to_vec(), proof })
        });
        let mut fewest = core.support;
        fewest.members.reverse();
        fewest
    }

    /// The paths that are described for a class or its superclasses, but for those with `sh:maxCount 0`.
    fn described(&self, class: &Name) -> Vec<Described<'a>> {
        let shapes = self.shapes;
        let mut paths = IndexMap::new();
        let mut forbidden = IndexSet::new();
        let mut seen = IndexSet::new();
        for above in self.inquiry.theory.vocabulary.hierarchy.closure([class.clone()]) {
            let mut next = seen.len();
            seen.extend(self.classes.get(&above).into_iter().flat_map(|targeting| &targeting.shapes).copied());
            while let Some(&shape) = seen.get_index(next) {
                next += 1;
                let mut demands = shapes[shape].constraints.iter().map(|constraint| &shapes[*constraint].demand);
                if let Some(path) = &shapes[shape].path {
                    paths.entry(path).or_insert(Described { path, shape, is_inherited: above != *class });
                    if demands.any(|demand| matches!(demand, Demand::Count(Op::Le, ..=0))) {
                        forbidden.insert(path);
                    }
                    continue;
                }
                seen.extend(&shapes[shape].properties);
                for demand in demands {
                    if let Demand::And(parts) = demand {
                        seen.extend(parts);
                    }
                }
            }
        }
        paths.into_values().filter(|described| !forbidden.contains(described.path)).collect()
    }

    /// Those of some paths that are not seen to have a value on a class, found by halving.
    fn suspects<'d>(&self, class: &Name, paths: &'d [Described<'a>], scratch: &mut Scratch) -> Vec<Suspect<'d, 'a>> {
        if paths.is_empty() {
            return Vec::new();
        }
        let size: usize = paths.iter().map(|described| described.path.size()).sum();
        if paths.len() == 1 || size <= BATCH {
            let goal = no_values(self.schema, class, paths.iter().map(|described| described.path));
            match (self.ask(&goal, scratch), paths) {
                (Answer::Example(_), _) => return Vec::new(),
                (Answer::Nothing(reason), [described]) => {
                    return vec![Suspect { described, outcome: Outcome::Unknown(reason) }];
                }
                (Answer::Proof(proof), [described]) => {
                    let file = self.place_of(described).file;
                    let (core, _) = self.inquiry.core(self.shapes, &goal, proof, Some(file), scratch);
                    return vec![Suspect { described, outcome: Outcome::Unusable(core) }];
                }
                _ => {}
            }
        }
        paths.chunks(paths.len().div_ceil(2)).flat_map(|half| self.suspects(class, half, scratch)).collect()
    }

    fn place_of(&self, described: &Described<'_>) -> Place {
        self.shapes.place(self.shapes[described.shape].at)
    }

    fn impossible(&self, position: usize, proof: &Proof, scratch: &mut Scratch) -> Impossible {
        let (class, place) = self.class(position);
        let goal = self.no_instance(position);
        let (core, _) = self.inquiry.core(self.shapes, &goal, proof.clone(), Some(place.file.clone()), scratch);
        Impossible { class: class.to_string(), place, core }
    }

    fn health(&self) -> Health {
        let answers = self.instances();
        let mut refuted = Vec::new();
        let mut possible = Vec::new();
        let mut undecided = Vec::new();
        for (position, answer) in answers.iter().enumerate() {
            match answer {
                Answer::Proof(proof) => refuted.push((position, proof)),
                Answer::Example(model) => possible.push((self.class(position).0, &**model)),
                Answer::Nothing(reason) => undecided.push(self.undecided(position, reason)),
            }
        }
        let explain = |scratch: &mut Scratch, (position, proof)| self.impossible(position, proof, scratch);
        let impossible = refuted.into_par_iter().map_init(Scratch::default, explain).collect();
        let mut witness = None;
        let mut conflict = None;
        match self.together(&possible) {
            Together::Witness(example) => witness = Some(example),
            Together::Never(_, core, _) => conflict = Some(core),
            Together::Unknown(open) => undecided.push(open),
        }
        let described = Vec::from_iter(possible.iter().map(|(class, _)| (*class, self.described(class))));
        let unusable = self.unusable(&described, &mut undecided);
        let properties = described.iter().map(|(_, paths)| paths.len()).sum();
        Health { classes: self.classes.len(), properties, impossible, unusable, conflict, undecided, witness }
    }

    fn unusable(&self, described: &[(&Name, Vec<Described<'a>>)], undecided: &mut Vec<Undecided>) -> Vec<Unusable> {
        let by_class: Vec<_> = described
            .par_iter()
            .map_init(Scratch::default, |scratch, (class, paths)| (*class, self.suspects(class, paths, scratch)))
            .collect();
        let by_class: IndexMap<&Name, Vec<Suspect<'_, '_>>> = by_class.into_iter().collect();
        let mut unusable = Vec::new();
        for (class, suspects) in &by_class {
            for Suspect { described, outcome } in suspects {
                if described.is_inherited && self.is_unusable_above(class, described.path, &by_class) {
                    continue;
                }
                let place = self.place_of(described);
                let short_path = described.path.sparql(&|iri| self.shapes.short(iri));
                match outcome {
                    Outcome::Unusable(core) => {
                        let path = described.path.in_full();
                        unusable.push(Unusable {
                            class: class.to_string(),
                            path,
                            short_path,
                            place,
                            core: core.clone(),
                        });
                    }
                    Outcome::Unknown(reason) => {
                        let question = format!("whether {short_path} can have a value on {}", self.shapes.short(class));
                        undecided.push(Undecided { question, place: Some(place), reason: reason.clone() });
                    }
                }
            }
        }
        unusable.sort_by(|a, b| a.place.cmp(&b.place));
        unusable
    }

    /// Whether a path can have no value on a class that is strictly above this one.
    fn is_unusable_above(&self, class: &Name, path: &Path, by_class: &IndexMap<&Name, Vec<Suspect<'_, '_>>>) -> bool {
        let hierarchy = &self.inquiry.theory.vocabulary.hierarchy;
        let is_about_path = |suspect: &Suspect<'_, '_>| {
            suspect.described.path == path && matches!(suspect.outcome, Outcome::Unusable(_))
        };
        hierarchy.closure([class.clone()]).iter().any(|above| {
            by_class.get(above).is_some_and(|suspects| suspects.iter().any(is_about_path))
                && !hierarchy.closure([above.clone()]).contains(class)
        })
    }
}
