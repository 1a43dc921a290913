//! Random shapes and data, and a validator that follows the Recommendation word for word.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use ggd_io::rdf::{Literal, RdfFiles, SUBCLASS_OF, TYPE, XSD, is_blank, is_iri};

pub const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";
const NODES: [&str; 3] = [":a", ":b", ":c"];
const LITERALS: [&str; 6] = ["1", "2", "2.5", "\"x\"", "\"y\"@en", "\"xyz\"@en"];
const CLASSES: [&str; 2] = [":A", ":B"];
const PREDICATES: [&str; 2] = [":p", ":q"];

#[derive(Clone, Debug)]
pub enum Path {
    Predicate(&'static str),
    Inverse(Box<Path>),
    Sequence(Box<[Path; 2]>),
    Alternative(Box<[Path; 2]>),
    /// `zeroOrMore`, `oneOrMore` or `zeroOrOne`.
    Repeated(&'static str, Box<Path>),
}

#[derive(Clone, Debug)]
pub enum Demand {
    /// A parameter with its value in Turtle.
    Plain(&'static str, &'static str),
    Count(&'static str, usize),
    In(Vec<&'static str>),
    /// `not`, `node`, `and`, `or` or `xone`.
    Shapes(&'static str, Vec<Member>),
    Qualified(&'static str, usize, Member),
    Property(Shape),
}

#[derive(Clone, Debug)]
pub enum Member {
    Named(usize),
    Blank(Shape),
}

#[derive(Clone, Debug)]
pub struct Shape {
    path: Option<Path>,
    demands: Vec<Demand>,
}

/// The shapes `:S0`, `:S1` and so on, each with its targets.
#[derive(Clone, Debug)]
pub struct RandomShapes(pub Vec<(Vec<[&'static str; 2]>, Shape)>);

pub struct Dice {
    rng: fastrand::Rng,
    /// Whether shapes may refer to themselves, and paths repeat.
    pub is_recursive: bool,
}

impl Dice {
    pub fn new(seed: u64, is_recursive: bool) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), is_recursive }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn term(&mut self) -> &'static str {
        if self.rng.bool() { self.pick(&NODES) } else { self.pick(&LITERALS) }
    }

    fn path(&mut self, depth: usize) -> Path {
        match self.rng.usize(..14) {
            0 | 1 if depth > 0 => Path::Inverse(self.path(depth - 1).into()),
            2 if depth > 0 => Path::Sequence([self.path(depth - 1), self.path(depth - 1)].into()),
            3 if depth > 0 => Path::Alternative([self.path(depth - 1), self.path(depth - 1)].into()),
            4 if depth > 0 => {
                let form =
                    if self.is_recursive { self.pick(&["zeroOrMore", "oneOrMore", "zeroOrOne"]) } else { "zeroOrOne" };
                Path::Repeated(form, self.path(depth - 1).into())
            }
            5 if self.rng.usize(..3) == 0 => Path::Predicate("rdf:type"),
            _ => Path::Predicate(self.pick(&PREDICATES)),
        }
    }

    /// `named` is how many of the named shapes it may refer to.
    fn member(&mut self, depth: usize, named: usize) -> Member {
        let has_path = self.rng.usize(..3) == 0;
        if named > 0 && self.rng.bool() {
            Member::Named(self.rng.usize(..named))
        } else {
            Member::Blank(self.shape(depth, named, has_path))
        }
    }

    fn demand(&mut self, depth: usize, named: usize, has_path: bool) -> Demand {
        let plain = [
            ("datatype", self.pick(&["xsd:integer", "xsd:string", "xsd:decimal"])),
            ("nodeKind", self.pick(&["sh:IRI", "sh:Literal", "sh:BlankNodeOrIRI", "sh:BlankNode"])),
            (self.pick(&["minInclusive", "maxExclusive"]), self.pick(&["1", "2"])),
            (self.pick(&["minLength", "maxLength"]), self.pick(&["1", "2"])),
            self.pick(&[("pattern", "\"x\""), ("languageIn", "(\"en\")"), ("closed", "true")]),
            (self.pick(&["equals", "disjoint"]), self.pick(&PREDICATES)),
            ("hasValue", self.term()),
        ];
        match self.rng.usize(..14) {
            0..=3 if has_path => Demand::Count(self.pick(&["minCount", "maxCount"]), self.rng.usize(..3)),
            0..=4 if depth > 0 && (!has_path || self.rng.usize(..3) == 0) => {
                Demand::Property(self.shape(depth - 1, named, true))
            }
            5 if has_path && depth > 0 => {
                Demand::Qualified(self.pick(&["Min", "Max"]), self.rng.usize(1..3), self.member(depth - 1, named))
            }
            6 | 7 if depth > 0 => {
                let form = self.pick(&["not", "node", "node", "and", "or", "or", "xone"]);
                let count = if matches!(form, "not" | "node") { 1 } else { self.rng.usize(1..4) };
                Demand::Shapes(form, (0..count).map(|_| self.member(depth - 1, named)).collect())
            }
            8 => Demand::In((0..self.rng.usize(1..4)).map(|_| self.term()).collect()),
            9 if has_path => {
                let (name, value) =
                    self.pick(&[("uniqueLang", "true"), ("lessThan", ":q"), ("lessThanOrEquals", ":p")]);
                Demand::Plain(name, value)
            }
            10 | 11 => Demand::Plain("class", self.pick(&CLASSES)),
            _ => {
                let (name, value) = self.pick(&plain);
                Demand::Plain(name, value)
            }
        }
    }

    fn shape(&mut self, depth: usize, named: usize, has_path: bool) -> Shape {
        let (path, mut names) = (has_path.then(|| self.path(2)), BTreeSet::new());
        let mut demands: Vec<_> = (0..self.rng.usize(1..3)).map(|_| self.demand(depth, named, has_path)).collect();
        demands.retain(|demand| match demand {
            Demand::Plain(name, _) | Demand::Count(name, _) | Demand::Shapes(name, _) => names.insert(*name),
            Demand::In(_) => names.insert("in"),
            Demand::Qualified(..) => names.insert("qualified"),
            Demand::Property(_) => true,
        });
        Shape { path, demands }
    }

    pub fn shapes(&mut self) -> RandomShapes {
        let count = self.rng.usize(1..4);
        let named = |position: usize| {
            let target = |dice: &mut Self| match dice.rng.usize(..9) {
                0 => ["targetNode", dice.term()],
                1 => [dice.pick(&["targetSubjectsOf", "targetObjectsOf"]), dice.pick(&PREDICATES)],
                _ => ["targetClass", dice.pick(&CLASSES)],
            };
            let targets = (0..self.pick(&[0, 1, 1, 1, 2]).max(usize::from(position + 1 == count)))
                .map(|_| target(self))
                .collect();
            (targets, self.shape(2, if self.is_recursive { count } else { position }, false))
        };
        RandomShapes((0..count).map(named).collect())
    }

    /// The same shapes with one of them changed a little, or not at all.
    pub fn varied(&mut self, shapes: &RandomShapes) -> RandomShapes {
        let (mut varied, position) = (shapes.clone(), self.rng.usize(..shapes.0.len()));
        let (demands, named) =
            (&mut varied.0[position].1.demands, if self.is_recursive { shapes.0.len() } else { position });
        match self.rng.usize(..4) {
            0 => _ = demands.pop(),
            1 | 2 => demands.push(Demand::Property(self.shape(1, named, true))),
            _ => {}
        }
        varied
    }

    /// A small graph in Turtle.
    pub fn data(&mut self) -> String {
        let mut text = PREFIXES.to_owned();
        for _ in 0..self.rng.usize(1..8) {
            let subject = self.pick(&[":a", ":a", ":b", ":c", "_:d"]);
            text += &match self.rng.usize(..16) {
                0 => ":A rdfs:subClassOf :B .\n".to_owned(),
                1..=5 => format!("{subject} a {} .\n", self.pick(&CLASSES)),
                6 => format!("{subject} {} _:d .\n", self.pick(&PREDICATES)),
                _ => format!("{subject} {} {} .\n", self.pick(&PREDICATES), self.term()),
            };
        }
        text
    }
}

impl Path {
    fn turtle(&self) -> String {
        match self {
            Self::Predicate(name) => (*name).to_owned(),
            Self::Inverse(inner) => format!("[ sh:inversePath {} ]", inner.turtle()),
            Self::Sequence(both) => format!("( {} {} )", both[0].turtle(), both[1].turtle()),
            Self::Alternative(both) => format!("[ sh:alternativePath ( {} {} ) ]", both[0].turtle(), both[1].turtle()),
            Self::Repeated(form, inner) => format!("[ sh:{form}Path {} ]", inner.turtle()),
        }
    }
}

impl Shape {
    fn turtle(&self) -> String {
        let member = |member: &Member| match member {
            Member::Named(position) => format!(":S{position}"),
            Member::Blank(shape) => format!("[ {} ]", shape.turtle()),
        };
        let demands = self.demands.iter().map(|demand| match demand {
            Demand::Plain(name, value) => format!("sh:{name} {value}"),
            Demand::Count(name, count) => format!("sh:{name} {count}"),
            Demand::In(terms) => format!("sh:in ( {} )", terms.join(" ")),
            Demand::Shapes(form @ ("not" | "node"), only) => format!("sh:{form} {}", member(&only[0])),
            Demand::Shapes(form, all) => format!("sh:{form} ( {} )", Vec::from_iter(all.iter().map(member)).join(" ")),
            Demand::Qualified(end, count, own) => {
                format!("sh:qualified{end}Count {count} ; sh:qualifiedValueShape {}", member(own))
            }
            Demand::Property(shape) => format!("sh:property [ {} ]", shape.turtle()),
        });
        Vec::from_iter(self.path.iter().map(|path| format!("sh:path {}", path.turtle())).chain(demands)).join(" ; ")
    }
}

/// The spelling of one of our terms.
fn spelt(term: &str) -> String {
    match term.split_once(':') {
        Some(("", name)) => format!("http://example.org/{name}"),
        Some(("xsd", name)) => format!("{XSD}{name}"),
        Some(_) => TYPE.to_owned(),
        None if term.starts_with('"') => term.to_owned(),
        None => format!("\"{term}\"^^<{XSD}{}>", if term.contains('.') { "decimal" } else { "integer" }),
    }
}

fn order(a: &str, b: &str) -> Option<Ordering> {
    let (a, b) = (Literal::spelt(a)?, Literal::spelt(b)?);
    let on_scale = a.order().zip(b.order()).filter(|(a, b)| a.0 == b.0).map(|(a, b)| a.1.cmp(&b.1));
    let as_texts = (a.datatype == Literal::STRING && b.datatype == Literal::STRING).then(|| a.lexical.cmp(&b.lexical));
    a.number().zip(b.number()).map(|(a, b)| a.cmp(&b)).or(on_scale).or(as_texts)
}

struct Reference<'s> {
    shapes: &'s RandomShapes,
    triples: BTreeSet<[String; 3]>,
    /// The named shapes that nodes are being checked against.
    open: Vec<(usize, String)>,
}

impl Reference<'_> {
    fn follow(&self, node: &str, path: &Path, is_inverse: bool) -> BTreeSet<String> {
        let (near, far) = if is_inverse { (2, 0) } else { (0, 2) };
        match path {
            Path::Predicate(name) => self
                .triples
                .iter()
                .filter(|own| own[near] == node && own[1] == spelt(name))
                .map(|own| own[far].clone())
                .collect(),
            Path::Inverse(inner) => self.follow(node, inner, !is_inverse),
            Path::Sequence(both) => {
                let between = self.follow(node, &both[near / 2], is_inverse);
                between.iter().flat_map(|own| self.follow(own, &both[far / 2], is_inverse)).collect()
            }
            Path::Alternative(both) => both.iter().flat_map(|own| self.follow(node, own, is_inverse)).collect(),
            Path::Repeated(form, inner) => {
                let mut all = self.follow(node, inner, is_inverse);
                for _ in 0..if *form == "zeroOrOne" { 0 } else { self.triples.len() } {
                    all.extend(Vec::from_iter(all.iter().flat_map(|own| self.follow(own, inner, is_inverse))));
                }
                all.into_iter().chain((*form != "oneOrMore").then(|| node.to_owned())).collect()
            }
        }
    }

    fn is_instance(&self, node: &str, class: &str) -> bool {
        let mut all = self.follow(node, &Path::Predicate("rdf:type"), false);
        for _ in &self.triples {
            all.extend(Vec::from_iter(
                self.triples
                    .iter()
                    .filter(|own| own[1] == SUBCLASS_OF && all.contains(&own[0]))
                    .map(|own| own[2].clone()),
            ));
        }
        all.contains(&spelt(class))
    }

    fn conforms(&mut self, node: &str, member: &Member) -> bool {
        match member {
            Member::Blank(shape) => self.results(node, shape) == 0,
            Member::Named(position) => {
                self.open.contains(&(*position, node.to_owned())) || self.named(node, *position) == 0
            }
        }
    }

    fn named(&mut self, node: &str, position: usize) -> usize {
        self.open.push((position, node.to_owned()));
        let count = self.results(node, &self.shapes.0[position].1);
        self.open.pop();
        count
    }

    fn allows(&self, name: &str, parameter: &str, value: &str) -> bool {
        let literal = Literal::spelt(value);
        let text = literal.as_ref().map(|own| &*own.lexical).or(is_iri(value).then_some(value));
        let length = text.map(|text| text.chars().count());
        match name {
            "class" => self.is_instance(value, parameter),
            "datatype" => literal.is_some_and(|own| own.datatype == spelt(parameter) && own.is_well_formed()),
            "nodeKind" => parameter.contains(if is_iri(value) {
                "IRI"
            } else if is_blank(value) {
                "BlankNode"
            } else {
                "Literal"
            }),
            "minInclusive" => order(value, &spelt(parameter)).is_some_and(Ordering::is_ge),
            "maxExclusive" => order(value, &spelt(parameter)).is_some_and(Ordering::is_lt),
            "minLength" => length.is_some_and(|own| own >= parameter.parse().unwrap()),
            "maxLength" => length.is_some_and(|own| own <= parameter.parse().unwrap()),
            "pattern" => text.is_some_and(|text| text.contains('x')),
            _ => literal.and_then(|own| own.language).is_some_and(|tag| tag == "en" || tag.starts_with("en-")),
        }
    }

    fn results(&mut self, focus: &str, shape: &Shape) -> usize {
        let values =
            shape.path.as_ref().map_or_else(|| [focus.to_owned()].into(), |path| self.follow(focus, path, false));
        let mut count = 0;
        for demand in &shape.demands {
            let others = |name: &'static str| self.follow(focus, &Path::Predicate(name), false);
            count += match demand {
                Demand::Count(name, bound) => {
                    usize::from(if *name == "minCount" { values.len() < *bound } else { values.len() > *bound })
                }
                Demand::In(terms) => {
                    values.iter().filter(|value| !terms.iter().any(|term| spelt(term) == **value)).count()
                }
                Demand::Property(inner) => values.iter().map(|value| self.results(value, inner)).sum(),
                Demand::Qualified(end, bound, member) => {
                    let found = values.iter().filter(|value| self.conforms(value, member)).count();
                    usize::from(if *end == "Min" { found < *bound } else { found > *bound })
                }
                Demand::Shapes(form, members) => {
                    let fails =
                        |value: &&String| match (*form, members.iter().filter(|own| self.conforms(value, own)).count())
                        {
                            ("not", found) => found > 0,
                            ("or", found) => found == 0,
                            ("xone", found) => found != 1,
                            (_, found) => found < members.len(),
                        };
                    values.iter().filter(fails).count()
                }
                Demand::Plain("hasValue", term) => usize::from(!values.contains(&spelt(term))),
                Demand::Plain("equals", other) => values.symmetric_difference(&others(other)).count(),
                Demand::Plain("disjoint", other) => values.intersection(&others(other)).count(),
                Demand::Plain(name @ ("lessThan" | "lessThanOrEquals"), other) => {
                    let is_less = |a: &String, b: &String| {
                        order(a, b).is_some_and(|own| own.is_lt() || own.is_eq() && *name != "lessThan")
                    };
                    others(other).iter().map(|b| values.iter().filter(|a| !is_less(a, b)).count()).sum()
                }
                Demand::Plain("uniqueLang", _) => {
                    let tags = Vec::from_iter(values.iter().filter_map(|value| Literal::spelt(value)?.language));
                    BTreeSet::from_iter(tags.iter().filter(|tag| tags.iter().filter(|own| own == tag).count() > 1))
                        .len()
                }
                Demand::Plain("closed", _) => {
                    let is_allowed = |predicate: &str| {
                        let has_it =
                            |own: &Shape| matches!(own.path, Some(Path::Predicate(name)) if spelt(name) == predicate);
                        shape.demands.iter().any(|own| matches!(own, Demand::Property(own) if has_it(own)))
                    };
                    self.triples.iter().filter(|own| values.contains(&own[0]) && !is_allowed(&own[1])).count()
                }
                Demand::Plain(name, parameter) => {
                    values.iter().filter(|value| !self.allows(name, parameter, value)).count()
                }
            };
        }
        count
    }
}

impl RandomShapes {
    pub fn turtle(&self) -> String {
        let named = self.0.iter().enumerate().map(|(position, (targets, shape))| {
            let targets: String = targets.iter().map(|[form, value]| format!("sh:{form} {value} ; ")).collect();
            format!(":S{position} a sh:NodeShape ; {targets}{} .\n", shape.turtle())
        });
        std::iter::once(PREFIXES.to_owned()).chain(named).collect()
    }

    fn reference(&self, data: &str) -> Reference<'_> {
        let triples = RdfFiles::of_turtle([("data", data)]).read(drop).unwrap();
        Reference {
            shapes: self,
            triples: triples.iter().map(|own| own.map(str::to_owned)).collect(),
            open: Vec::new(),
        }
    }

    /// Whether a graph in Turtle has an instance of a class, given by its IRI.
    pub fn has_instance(&self, data: &str, class: &str) -> bool {
        let (reference, class) = (self.reference(data), class.replace("http://example.org/", ":"));
        reference.triples.iter().any(|own| reference.is_instance(&own[0], &class))
    }

    /// How many validation results a graph in Turtle has.
    pub fn results(&self, data: &str) -> usize {
        let (mut reference, mut count) = (self.reference(data), 0);
        for (position, (targets, _)) in self.0.iter().enumerate() {
            let mut focuses =
                BTreeSet::from_iter(targets.iter().filter(|own| own[0] == "targetNode").map(|own| spelt(own[1])));
            for ([form, value], [subject, predicate, object]) in
                targets.iter().flat_map(|own| reference.triples.iter().map(move |triple| (own, triple)))
            {
                focuses.extend(match *form {
                    "targetClass" if reference.is_instance(subject, value) => Some(subject.clone()),
                    "targetSubjectsOf" if *predicate == spelt(value) => Some(subject.clone()),
                    "targetObjectsOf" if *predicate == spelt(value) => Some(object.clone()),
                    _ => None,
                });
            }
            count += focuses.iter().map(|focus| reference.named(focus, position)).sum::<usize>();
        }
        count
    }
}
