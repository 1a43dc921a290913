//! From triples to shapes. What is not Core, or is ill-formed, is listed and left out.

mod components;
mod imports;
mod libraries;
mod occurrences;
mod outline;
mod partial;
mod paths;
mod pattern;

use ggd_io::FileError;
use ggd_io::rdf::{RdfFiles, SUBCLASS_OF, Statements, TYPE, TermId, Triples, is_blank, is_iri};
use ggd_model::Name;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::imports::{Declared, IMPORTS};
pub(crate) use self::outline::Outline;
use crate::model::{Constraint, RDF, SH, Shape, ShapeId, Target, TripleId};
use crate::names::Prefixes;
use crate::place::Scope;
use crate::{Place, Shapes, Skipped};

const CLASSES: [&str; 2] = ["http://www.w3.org/2000/01/rdf-schema#Class", "http://www.w3.org/2002/07/owl#Class"];
const TARGETS: [&str; 5] = ["targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf", "target"];

/// Why a part is left out. It goes after the name of its predicate.
type Flaw = String;

struct Reader<'s> {
    statements: &'s Statements,
    triples: &'s Triples,
    outline: &'s Outline,
    prefixes: &'s Prefixes,
    /// The term of each shape, with a triple that mentions it. Those that `sh:or` and `sh:and` are split into have none.
    found: Vec<Option<(TermId, TripleId)>>,
    ids: FxHashMap<TermId, ShapeId>,
    shapes: Vec<Shape>,
    constraints: Vec<Constraint>,
    /// For each value of `sh:property`, the subjects that have it.
    parents: FxHashMap<TermId, Vec<TermId>>,
    /// See [`Shapes::components`].
    components: FxHashMap<TermId, Vec<TermId>>,
    /// Whether an import is missing, which may describe the shapes that no file does.
    lacks_import: bool,
    /// The triple behind each entry of [`Shape::properties`].
    links: FxHashMap<[ShapeId; 2], TripleId>,
    skipped: Vec<Skipped>,
}

pub(crate) fn read(mut files: RdfFiles) -> Result<Shapes, FileError> {
    let statements = imports::read_with_imports(&mut files)?;
    let is_misspelt = |[_, predicate, _]: [&str; 3]| predicate.starts_with("https://www.w3.org/ns/shacl#");
    if let Some(at) = statements.triples.iter().position(is_misspelt) {
        let Place { file, line } = Place::of(&statements, TripleId(at));
        return Err(FileError::new(file, "SHACL's namespace has no `https`")
            .at(line)
            .with_help(format!("write <{SH}>")));
    }
    let (outline, prefixes) = (Outline::new(&statements.triples), Prefixes::new(&statements.prefixes));
    let unread = imports::unread(&statements.triples);
    let mut reader = Reader {
        statements: &statements,
        triples: &statements.triples,
        outline: &outline,
        prefixes: &prefixes,
        found: Vec::new(),
        ids: FxHashMap::default(),
        shapes: Vec::new(),
        constraints: Vec::new(),
        parents: FxHashMap::default(),
        components: FxHashMap::default(),
        lacks_import: !unread.is_empty(),
        links: FxHashMap::default(),
        skipped: Vec::new(),
    };
    for at in unread {
        let iri = crate::turtle::in_full(statements.triples.spelling(statements.triples.all[at.0][2]));
        reader.skip(at, Scope::Files, &format!("names {iri}, which no file of the shapes declares"));
    }
    reader.survey();
    let mut next = 0;
    while let Some(found) = reader.found.get(next).copied() {
        found.into_iter().for_each(|(term, _)| reader.describe(ShapeId(next), term));
        next += 1;
    }
    reader.skip_what_rests_on_skipped();
    let Reader { shapes, constraints, components, links, mut skipped, .. } = reader;
    skipped.sort();
    skipped.dedup();
    let is_subclass =
        |[class, predicate, parent]: [&str; 3]| predicate == SUBCLASS_OF && is_iri(class) && is_iri(parent);
    let mut seen = FxHashSet::default();
    let subclasses = statements.triples.iter().enumerate().filter(|(_, own)| is_subclass(*own) && seen.insert(*own));
    let subclasses = subclasses.map(|(at, [class, _, parent])| ([class.into(), parent.into()], TripleId(at))).collect();
    let mut shapes = Shapes {
        statements,
        outline,
        prefixes: prefixes.into(),
        shapes,
        constraints,
        occurrences: Vec::new(),
        subclasses,
        components,
        skipped,
        paths: files.paths(),
        warnings: files.warnings,
    };
    occurrences::add(&mut shapes, &links);
    Ok(shapes)
}

impl<'s> Reader<'s> {
    fn spelling(&self, term: TermId) -> &'s str {
        self.triples.spelling(term)
    }

    /// The values of a property of SHACL.
    fn values(&self, subject: TermId, name: &str) -> Vec<(TripleId, TermId)> {
        self.outline.values(self.triples, subject, [SH, name])
    }

    fn iri(&self, term: TermId) -> Result<Name, Flaw> {
        let spelling = self.spelling(term);
        if is_iri(spelling) { Ok(spelling.into()) } else { Err("needs an IRI".to_owned()) }
    }

    fn list(&self, term: TermId) -> Result<Vec<TermId>, Flaw> {
        self.outline.list(self.triples, term).ok_or_else(|| "needs a list".to_owned())
    }

    fn skip(&mut self, at: TripleId, scope: Scope, flaw: &str) {
        let predicate = self.spelling(self.triples.all[at.0][1]);
        let reason = format!("{} {flaw}", self.prefixes.short(predicate));
        let place = Place::of(self.statements, at);
        self.skipped.push(Skipped { place, predicate: predicate.to_owned(), reason, at, scope });
    }

    /// Finds the shapes that say what they are, or have a target or a property shape. The others are found from them.
    fn survey(&mut self) {
        for (at, &[subject, predicate, object]) in self.triples.all.iter().enumerate() {
            let (name, kind) = (self.spelling(predicate).strip_prefix(SH), self.spelling(object).strip_prefix(SH));
            match name {
                Some("property") => self.parents.entry(object).or_default().push(subject),
                Some("parameter") if !self.spelling(subject).starts_with(SH) => {
                    for (_, path) in self.values(object, "path") {
                        if !self.spelling(path).starts_with(SH) {
                            self.components.entry(path).or_default().push(subject);
                        }
                    }
                }
                Some("entailment") => self.skip(TripleId(at), Scope::Files, "is not followed"),
                _ => {}
            }
            let is_declared = self.spelling(predicate) == TYPE && matches!(kind, Some("NodeShape" | "PropertyShape"));
            let has_other_target = self.is_library_target(TripleId(at));
            if is_declared || has_other_target || name.is_some_and(|name| name == "property" || TARGETS.contains(&name))
            {
                self.shape(subject, TripleId(at)).expect("a subject is no literal");
            }
        }
    }

    /// Whether a triple gives its subject a target by the terms of a library.
    fn is_library_target(&self, at: TripleId) -> bool {
        let [_, predicate, object] = self.triples.all[at.0].map(|term| self.spelling(term));
        libraries::is_target(predicate) || predicate == TYPE && libraries::is_shape_class(object)
    }

    fn push_shape(&mut self, term: Name, at: TripleId) -> ShapeId {
        let (targets, constraints, properties, messages) = Default::default();
        let severity = format!("{SH}Violation").into();
        let (path, has_other_target, is_partial, occurrences) = (None, false, false, 0..0);
        self.shapes.push(Shape {
            term,
            at,
            path,
            targets,
            has_other_target,
            is_partial,
            constraints,
            properties,
            severity,
            messages,
            occurrences,
        });
        ShapeId(self.shapes.len() - 1)
    }

    /// The shape with a term, which is described later if it is new.
    fn shape(&mut self, term: TermId, mention: TripleId) -> Result<ShapeId, Flaw> {
        if self.spelling(term).starts_with('"') {
            return Err("needs a shape, and has a literal".to_owned());
        } else if let Some(known) = self.ids.get(&term) {
            return Ok(*known);
        }
        let at = self.outline.about(term).iter().min_by_key(|at| self.statements.places[at.0]).unwrap_or(&mention);
        let id = self.push_shape(self.spelling(term).into(), *at);
        self.found.push(Some((term, *at)));
        self.ids.insert(term, id);
        Ok(id)
    }

    /// Whether a node is an instance of one of some classes, by the triples of the shape files.
    fn is_instance(&self, term: TermId, is_wanted: impl Fn(&str) -> bool) -> bool {
        let objects = |subject: TermId, predicate: [&str; 2]| self.outline.values(self.triples, subject, predicate);
        let (mut open, mut seen) = (objects(term, [RDF, "type"]), FxHashSet::default());
        while let Some((_, class)) = open.pop() {
            if is_wanted(self.spelling(class)) {
                return true;
            } else if seen.insert(class) {
                open.extend(objects(class, [SUBCLASS_OF, ""]));
            }
        }
        false
    }

    fn describe(&mut self, id: ShapeId, term: TermId) {
        if self.values(term, "deactivated").iter().any(|(_, value)| self.is_true(*value) == Ok(true)) {
            return;
        }
        let paths = self.values(term, "path");
        self.shapes[id.0].is_partial = true;
        match paths.iter().map(|(_, path)| self.path(*path)).collect::<Result<indexmap::IndexSet<_>, _>>() {
            Ok(mut read) if read.len() < 2 => self.shapes[id.0].path = read.pop(),
            Ok(_) => return self.skip(paths[1].0, Scope::Shape(id), "may be given once, so its shape is left out"),
            Err(flaw) => return self.skip(paths[0].0, Scope::Shape(id), &format!("{flaw}, so its shape is left out")),
        }
        self.shapes[id.0].is_partial = false;
        if self.lacks_import && self.shapes[id.0].is_named() && self.outline.about(term).is_empty() {
            self.shapes[id.0].is_partial = true;
        }
        let is_shape = |class: &str| matches!(class.strip_prefix(SH), Some("NodeShape" | "PropertyShape"));
        let shape = &self.shapes[id.0];
        let is_class = self.is_instance(term, |class| CLASSES.contains(&class));
        let targets_itself = shape.is_named() && is_class && self.is_instance(term, is_shape);
        if targets_itself {
            let target = (Target::Class(shape.term.clone()), shape.at);
            self.shapes[id.0].targets.push(target);
        }
        for &at in self.outline.about(term) {
            let [_, predicate, value] = self.triples.all[at.0];
            let name = self.spelling(predicate).strip_prefix(SH);
            if let Some(name) = name.filter(|name| TARGETS.contains(name)) {
                self.target(id, name, (at, value)).unwrap_or_else(|flaw| self.skip(at, Scope::Target(id), &flaw));
            } else if self.is_library_target(at) {
                if !targets_itself || self.spelling(predicate) != TYPE {
                    self.shapes[id.0].has_other_target = true;
                    let flaw =
                        format!("{} gives a target that is not SHACL Core", self.prefixes.short(self.spelling(value)));
                    self.skip(at, Scope::Target(id), &flaw);
                }
            } else if let Err(flaw) = match name {
                Some(name) => self.parameter((id, term), name, (at, value)),
                None => self.foreign_property(predicate, value),
            } {
                self.shapes[id.0].is_partial = true;
                self.skip(at, Scope::Parameter(id), &flaw);
            }
        }
    }

    /// A property outside SHACL's namespace asks nothing, unless it is the parameter of a component.
    fn foreign_property(&self, predicate: TermId, value: TermId) -> Result<(), Flaw> {
        if self.components.contains_key(&predicate) {
            return Err("belongs to a custom constraint component".to_owned());
        }
        match libraries::of_parameter(self.spelling(predicate)) {
            Some(library) if self.is_true(value) != Ok(false) => Err(format!("belongs to a component of {library}")),
            _ => Ok(()),
        }
    }

    fn target(&mut self, id: ShapeId, name: &str, (at, value): (TripleId, TermId)) -> Result<(), Flaw> {
        let target = match name {
            "targetClass" => self.iri(value).map(Target::Class),
            "targetSubjectsOf" => self.iri(value).map(Target::SubjectsOf),
            "targetObjectsOf" => self.iri(value).map(Target::ObjectsOf),
            "targetNode" if is_blank(self.spelling(value)) => Err("needs an IRI or a literal".to_owned()),
            "targetNode" => Ok(Target::Node(self.spelling(value).into())),
            _ => Err("is not SHACL Core".to_owned()),
        };
        let shape = &mut self.shapes[id.0];
        shape.has_other_target |= target.is_err();
        let target = target?;
        // Triples do not repeat, so only the implicit target, which comes first, can.
        if shape.targets.first().is_none_or(|(first, _)| *first != target) {
            shape.targets.push((target, at));
        }
        Ok(())
    }
}
