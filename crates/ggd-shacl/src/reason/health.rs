//! Which classes can have an instance, and which of their properties a value.

use ggd_io::FileError;
use ggd_model::{Name, Op, Rule, limits};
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
    /// The shapes that target each class, and the first triple that does.
    classes: IndexMap<&'a Name, (Vec<ShapeId>, TripleId)>,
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

impl ShapeReasoner<'_> {
    fn examine<T>(&self, run: impl FnOnce(&Examiner<'_>) -> T) -> Result<T, FileError> {
        let (shapes, schemas, mut classes) = (self.shapes, [schema_of(self.shapes)], IndexMap::new());
        let (theory, checks) = rayon::join(|| Draft::new(&schemas)?.finish(), || Checks::new(&schemas[0]));
        let (theory, checks) = (theory?, checks?);
        for (target, shape, at) in shapes.targets() {
            if let Target::Class(class) = target {
                classes.entry(class).or_insert((Vec::new(), at)).0.push(shape);
            }
        }
        let (inquiry, limits) = (Inquiry::prepared(&theory, self.limits), self.limits);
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
        self.inquiry.ask((goal, &|_| true), true, &is_right, scratch)
    }

    fn instances(&self) -> Vec<Answer> {
        let ask = |scratch: &mut Scratch, at: usize| self.ask(&self.no_instance(at), scratch);
        (0..self.classes.len()).into_par_iter().map_init(Scratch::default, ask).collect()
    }

    fn class(&self, position: usize) -> (&'a Name, Place) {
        let (class, (_, at)) = self.classes.get_index(position).expect("it is the position of a class");
        (class, self.shapes.place(*at))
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
        let (answers, mut models) = (self.instances(), Vec::new());
        if let Some((at, Answer::Proof(proof))) =
            answers.iter().enumerate().find(|(_, own)| matches!(own, Answer::Proof(_)))
        {
            let (core, proof) =
                self.inquiry.core(self.shapes, (&self.no_instance(at), proof.clone()), None, &mut Scratch::default());
            return Together::Never(vec![self.class(at).0.clone()], core, proof);
        }
        for (at, answer) in answers.iter().enumerate() {
            match answer {
                Answer::Graph(model) => models.push((self.class(at).0, &**model)),
                Answer::Unknown(reason) => return Together::Unknown(self.undecided(at, reason)),
                Answer::Proof(_) => unreachable!("there is none"),
            }
        }
        self.together(&models)
    }

    /// The graphs side by side. They can clash only in the terms that the shapes name, and then one graph is sought.
    fn together(&self, models: &[(&Name, &Model)]) -> Together {
        let needs_base = models.iter().all(|(_, model)| model.needs_base);
        let (mut realizer, mut shown) = (self.inquiry.realizer(needs_base), IndexSet::<&Name>::new());
        for (class, model) in models {
            if !shown.contains(class) {
                shown.extend(model.graph.nodes.iter().flat_map(|node| &node.labels));
                realizer = realizer.with(&model.graph, model.style);
            }
        }
        let (union, mut classes) =
            (realizer.finish(), Vec::from_iter(models.iter().map(|(class, _)| (*class).clone())));
        if union.is_rdf() && self.conforms(&union.triples) && self.checks.have_instances(&union.triples, &classes) {
            return Together::Witness(union);
        }
        let unknown = |reason: String| {
            Together::Unknown(Undecided {
                question: "whether one graph can have all the classes".to_owned(),
                place: None,
                reason,
            })
        };
        let Some(goal) = no_instances(&classes) else {
            return unknown(format!("at most {} classes can be asked about at once", limits::PATTERN_PARTS));
        };
        let scratch = &mut Scratch::default();
        let is_right = |triples: &_| self.conforms(triples) && self.checks.have_instances(triples, &classes);
        let mut proof = match self.inquiry.ask((&goal, &|_| true), true, &is_right, scratch) {
            Answer::Graph(model) => return Together::Witness(model.example),
            Answer::Unknown(reason) => return unknown(reason),
            Answer::Proof(proof) => proof,
        };
        for class in classes.clone() {
            let fewer = Vec::from_iter(classes.iter().filter(|own| **own != class).cloned());
            if let Some(shorter) = no_instances(&fewer).and_then(|goal| self.inquiry.prove(&goal, &|_| true, scratch)) {
                (classes, proof) = (fewer, shorter);
            }
        }
        let (core, proof) =
            self.inquiry.core(self.shapes, (&no_instances(&classes).expect("more did fit"), proof), None, scratch);
        Together::Never(classes, core, proof)
    }

    /// The paths that are described for a class or its superclasses, but for those with `sh:maxCount 0`.
    fn described(&self, class: &Name) -> Vec<Described<'a>> {
        let (shapes, mut paths, mut seen, mut closed) =
            (self.shapes, IndexMap::new(), IndexSet::new(), IndexSet::new());
        for above in self.inquiry.theory.vocabulary.hierarchy.closure([class.clone()]) {
            let mut next = seen.len();
            seen.extend(self.classes.get(&above).into_iter().flat_map(|(shapes, _)| shapes).copied());
            while let Some(&shape) = seen.get_index(next) {
                next += 1;
                let mut demands = shapes[shape].constraints.iter().map(|own| &shapes[*own].demand);
                if let Some(path) = &shapes[shape].path {
                    paths.entry(path).or_insert(Described { path, shape, is_inherited: above != *class });
                    closed.extend(demands.any(|own| matches!(own, Demand::Count(Op::Le, ..=0))).then_some(path));
                    continue;
                }
                seen.extend(&shapes[shape].properties);
                seen.extend(demands.flat_map(|own| if let Demand::And(parts) = own { &parts[..] } else { &[] }));
            }
        }
        paths.into_values().filter(|own| !closed.contains(own.path)).collect()
    }

    /// Those of some paths that are not seen to have a value on a class, found by halving.
    fn sift<'d>(
        &self,
        class: &Name,
        paths: &'d [Described<'a>],
        scratch: &mut Scratch,
    ) -> Vec<(&'d Described<'a>, Result<Core, String>)> {
        let is_batch = paths.len() == 1 || paths.iter().map(|own| own.path.size()).sum::<usize>() <= BATCH;
        if is_batch && !paths.is_empty() {
            let goal = no_values(self.schema, class, paths.iter().map(|own| own.path));
            match (self.ask(&goal, scratch), paths) {
                (Answer::Graph(_), _) => return Vec::new(),
                (Answer::Unknown(reason), [only]) => return vec![(only, Err(reason))],
                (Answer::Proof(proof), [only]) => {
                    let file = self.shapes.place(self.shapes[only.shape].at).file;
                    return vec![(only, Ok(self.inquiry.core(self.shapes, (&goal, proof), Some(file), scratch).0))];
                }
                _ => {}
            }
        }
        paths.chunks(paths.len().div_ceil(2).max(1)).flat_map(|half| self.sift(class, half, scratch)).collect()
    }

    fn health(&self) -> Health {
        let (answers, mut undecided, mut possible) = (self.instances(), Vec::new(), Vec::new());
        let core = |scratch: &mut Scratch, (at, answer): (usize, &Answer)| {
            let (Answer::Proof(proof), (class, place)) = (answer, self.class(at)) else { return None };
            let (core, _) = self.inquiry.core(
                self.shapes,
                (&self.no_instance(at), proof.clone()),
                Some(place.file.clone()),
                scratch,
            );
            Some(Impossible { class: class.to_string(), place, core })
        };
        let impossible: Vec<_> = answers.par_iter().enumerate().map_init(Scratch::default, core).flatten().collect();
        for (at, answer) in answers.iter().enumerate() {
            match answer {
                Answer::Graph(model) => possible.push((self.class(at).0, &**model)),
                Answer::Unknown(reason) => undecided.push(self.undecided(at, reason)),
                Answer::Proof(_) => {}
            }
        }
        let (mut witness, mut conflict) = (None, None);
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
        let sifted = described
            .par_iter()
            .map_init(Scratch::default, |scratch, (class, paths)| (*class, self.sift(class, paths, scratch)));
        let (sifted, mut unusable): (IndexMap<&Name, _>, _) =
            (sifted.collect::<Vec<_>>().into_iter().collect(), Vec::new());
        let hierarchy = &self.inquiry.theory.vocabulary.hierarchy;
        for (class, (own, outcome)) in sifted.iter().flat_map(|(class, all)| all.iter().map(move |own| (*class, own))) {
            let (place, short_path) =
                (self.shapes.place(self.shapes[own.shape].at), own.path.sparql(&|iri| self.shapes.short(iri)));
            let is_listed = |above: &Name| {
                let has_it =
                    sifted.get(above).into_iter().flatten().any(|(other, core)| other.path == own.path && core.is_ok());
                has_it && !hierarchy.closure([above.clone()]).contains(class)
            };
            match outcome.clone() {
                _ if own.is_inherited && hierarchy.closure([class.clone()]).iter().any(is_listed) => {}
                Ok(core) => unusable.push(Unusable {
                    class: class.to_string(),
                    path: own.path.in_full(),
                    short_path,
                    place,
                    core,
                }),
                Err(reason) => {
                    let question = format!("whether {short_path} can have a value on {}", self.shapes.short(class));
                    undecided.push(Undecided { question, place: Some(place), reason });
                }
            }
        }
        unusable.sort_by(|a, b| a.place.cmp(&b.place));
        unusable
    }
}
