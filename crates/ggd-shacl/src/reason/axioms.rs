//! Rules that hold in every RDF graph. A missing one can cost an answer, but only a false one could make it wrong.

use ggd_io::rdf::keys::{DATATYPE, LANGUAGE, LEXICAL, MALFORMED, ORDER, SCALE, VALUE};
use ggd_io::rdf::{Clock, DATATYPES, Datatype, Family, Literal, SUBCLASS_OF, Scale, TYPE};
use ggd_model::tree::ValueTest;
use ggd_model::written::{Expression, Side};
use ggd_model::{Date, Kind, Name, Number, Op, Value};
use rustc_hash::FxHashMap;

use super::theory::{Draft, Origin};
use super::vocabulary::Vocabulary;
use crate::Shapes;
use crate::translate::formula::{
    all, any, both, compare, compare_keys, constant, edge, exists, has, has_id, has_kind, has_label, is_text, key,
    labelled, lacks, nodes, not, such_that,
};
use crate::translate::order::{fits_a_rule, measures};
use crate::translate::terms::{has_datatype, is_blank, is_iri, is_known_as, is_on, matches, matches_own};

/// Every IRI, and every language tag in lower case, matches these.
const IRI: &str = r#"[A-Za-z][A-Za-z0-9+.\-]*:[^\x00-\x20<>"{}|^`\\]*"#;
const TAG: &str = "[a-z]+(-[a-z0-9]+)*";

/// The furthest that a time zone lies from UTC, in seconds.
const WIDEST_ZONE: i64 = 14 * 3600;

/// The label of the classes that lie at or below one.
pub(super) fn below(class: &str) -> Name {
    format!("{BELOW}{class}").into()
}

pub(super) const BELOW: &str = "below ";

fn vars<const N: usize>(names: [&str; N]) -> [Name; N] {
    names.map(Name::from)
}

pub(super) fn is_whole(var: &Name, name: &str) -> Expression {
    Expression::Test(ValueTest::Integer(key(var, name)))
}

fn bounded(var: &Name, name: &str, [least, most]: [Option<i128>; 2]) -> Expression {
    let bound =
        |(op, bound): (Op, Option<i128>)| Some(compare(key(var, name), op, Value::Number(Number::scaled(bound?, 0))));
    all([(Op::Ge, least), (Op::Le, most)].into_iter().filter_map(bound))
}

/// Its place lies within a day, give or take some seconds.
fn is_in_day(var: &Name, margin: i64) -> Expression {
    let end = i64::from(Date::DAY) + margin;
    all([measures(var, ORDER, Op::Ge, &(-margin).into()), measures(var, ORDER, Op::Lt, &end.into())])
}

pub(super) fn datatypes(is_wanted: impl Fn(Family) -> bool) -> Vec<&'static str> {
    DATATYPES.iter().filter(|datatype| is_wanted(datatype.family)).map(|datatype| &*datatype.iri).collect()
}

/// The datatypes whose literals can lie on a scale.
pub(super) fn datatypes_on(scale: Scale) -> Vec<&'static str> {
    match scale {
        Scale::String => vec![Literal::STRING],
        _ => datatypes(|family| matches!(family, Family::Ordered(scales) if scales.contains(&scale))),
    }
}

pub(super) fn numeric_datatypes() -> Vec<&'static str> {
    datatypes(|family| matches!(family, Family::Integer(_) | Family::Decimal | Family::Float))
}

impl Draft<'_> {
    pub fn add_axioms(&mut self, sets: &[&Shapes], vocabulary: &Vocabulary) {
        self.of_triples(vocabulary);
        self.of_classes(sets, vocabulary);
        self.of_constants(vocabulary);
        self.of_texts(vocabulary);
        if vocabulary.datatypes.iter().any(|iri| Datatype::named(iri).is_some()) {
            self.of_each(Origin::Preference, "literals are well-formed", |x| [has(x, MALFORMED), constant(false)]);
        }
        if vocabulary.reads_languages {
            self.of_languages();
        }
        if vocabulary.compares {
            self.of_numbers(vocabulary);
            self.of_scales();
            self.of_promotions(vocabulary);
            self.of_durations();
            let plain = numeric_datatypes().into_iter().take(2).chain([Literal::STRING]);
            let usual = Vec::from_iter(plain.chain(vocabulary.datatypes.iter().map(|iri| &**iri)));
            let is_usual =
                |x: &Name| [any([has(x, VALUE), has(x, SCALE)]), is_text(x, DATATYPE, usual.iter().copied())];
            self.of_each(Origin::Preference, "the usual datatypes", is_usual);
        }
    }

    /// A rule about each node `x`.
    pub(super) fn of_each(&mut self, origin: Origin, name: &str, condition: impl Fn(&Name) -> [Expression; 2]) {
        let [x] = vars(["x"]);
        let [is_meant, holds] = condition(&x);
        self.axiom(origin, name, such_that(nodes([&x]), is_meant), holds);
    }

    fn of_triples(&mut self, vocabulary: &Vocabulary) {
        let [x, y, e, f] = vars(["x", "y", "e", "f"]);
        let steps = Vec::from_iter(self.schemas[0].steps.keys().cloned());
        let is_step = if steps.is_empty() { constant(false) } else { exists(edge(&x, (&e, &steps), &y)) };
        self.axiom(
            Origin::Rdf,
            "no literal is a subject",
            edge(&x, (&e, &[]), &y),
            any([lacks(&x, DATATYPE), is_step]),
        );
        for predicate in &vocabulary.counted {
            let [first, second] = [&e, &f].map(|var| edge(&x, (var, std::slice::from_ref(predicate)), &y));
            let name = format!("triples of {predicate} are a set");
            self.axiom(Origin::Rdf, &name, both(first, second), Expression::Same(e.clone(), f.clone()));
        }
        for term in &vocabulary.target_nodes {
            let only = std::slice::from_ref(term);
            self.of_each(Origin::Rdf, &format!("the kind of {term}"), |x| [has_id(x, only), is_known_as(x, only)]);
            let is_there = exists(such_that(nodes([&y]), has_id(&y, only)));
            self.axiom(Origin::TargetNode, &format!("{term} is a node"), nodes([&x]), is_there);
        }
    }

    fn of_classes(&mut self, sets: &[&Shapes], vocabulary: &Vocabulary) {
        let [x, y, z, e] = vars(["x", "y", "z", "e"]);
        let link = |predicate: &str, from: &Name, to: &Name| edge(from, (&e, &[predicate.into()]), to);
        let is = |var: &Name, term: &Name| such_that(nodes([var]), has_id(var, std::slice::from_ref(term)));
        for (set, ([class, parent], at)) in
            (0..).zip(sets).flat_map(|(set, shapes)| shapes.subclasses.iter().map(move |triple| (set, triple)))
        {
            if self.schemas[set].version.triples.contains_key(&[class.clone(), parent.clone()]) {
                continue;
            }
            let origin = Origin::Subclass(set, *at);
            let name = format!("{class} is a subclass of {parent}");
            self.axiom(origin, &name, labelled(&x, class), has_label(&x, parent));
            if vocabulary.sees_types {
                self.axiom(
                    origin,
                    &format!("below {name}"),
                    labelled(&x, &below(class)),
                    has_label(&x, &below(parent)),
                );
            }
            if vocabulary.sees_subclasses {
                let ends =
                    all([(&y, class), (&z, parent)].map(|(var, term)| is_known_as(var, std::slice::from_ref(term))));
                self.axiom(
                    Origin::Detail,
                    &format!("that {name}"),
                    nodes([&x]),
                    exists(such_that(link(SUBCLASS_OF, &y, &z), ends)),
                );
            }
        }
        let mut subclasses =
            FxHashMap::from_iter(vocabulary.classes.iter().map(|class| (class.clone(), vec![class.clone()])));
        if vocabulary.sees_types {
            for class in &vocabulary.classes {
                for above in vocabulary.hierarchy.closure([class.clone()]).into_iter().skip(1) {
                    subclasses.entry(above).or_default().push(class.clone());
                }
            }
        }
        for class in &vocabulary.classes {
            self.axiom(Origin::Rdf, &format!("no literal is a {class}"), labelled(&x, class), lacks(&x, DATATYPE));
            if !vocabulary.sees_types {
                continue;
            }
            let typed = || both(link(TYPE, &x, &y), labelled(&y, &below(class)));
            self.axiom(Origin::Rdf, &format!("a {class} has a type"), labelled(&x, class), exists(typed()));
            self.axiom(Origin::Rdf, &format!("a type gives {class}"), typed(), has_label(&x, class));
            self.axiom(
                Origin::Rdf,
                &format!("no literal is below {class}"),
                labelled(&x, &below(class)),
                lacks(&x, DATATYPE),
            );
            self.axiom(Origin::Rdf, &format!("{class} is below itself"), is(&x, class), has_label(&x, &below(class)));
            let is_declared = has_id(&x, &subclasses[class]);
            self.axiom(
                Origin::Preference,
                &format!("the classes below {class}"),
                labelled(&x, &below(class)),
                is_declared,
            );
            if vocabulary.sees_subclasses {
                let source = both(link(SUBCLASS_OF, &x, &y), labelled(&y, &below(class)));
                self.axiom(
                    Origin::Detail,
                    &format!("subclasses are below {class}"),
                    source,
                    has_label(&x, &below(class)),
                );
            }
        }
    }

    fn of_constants(&mut self, vocabulary: &Vocabulary) {
        for term in &vocabulary.constants {
            let only = std::slice::from_ref(term);
            let literal = Literal::spelt(term);
            if let Some(literal) = literal.as_ref().filter(|literal| vocabulary.compares && fits_a_rule(literal)) {
                let has_value = |x: &Name| match (literal.number(), literal.order()) {
                    (Some(number), _) => compare(key(x, VALUE), Op::Eq, Value::Number(number)),
                    (_, Some((scale, order))) => {
                        all([is_on(x, scale), compare(key(x, ORDER), Op::Eq, Value::Number(order))])
                    }
                    _ => lacks(x, VALUE),
                };
                self.of_each(Origin::Rdf, &format!("the value of {term}"), |x| [has_id(x, only), has_value(x)]);
                let others = literal.measures();
                if !others.is_empty() && (vocabulary.promotes || literal.number().is_none()) {
                    let has_others =
                        |x: &Name| all(others.iter().map(|(name, number)| measures(x, name, Op::Eq, number)));
                    self.of_each(Origin::Rdf, &format!("the measures of {term}"), |x| [has_id(x, only), has_others(x)]);
                }
            }
            if literal.is_none() && !vocabulary.reads_texts {
                continue;
            }
            let is_spelt = |x: &Name| match &literal {
                None => all([is_text(x, LEXICAL, [&**term]), is_iri(x)]),
                Some(literal) => {
                    let tag = literal.language.map(|tag| is_text(x, LANGUAGE, [tag]));
                    all([is_text(x, LEXICAL, [&*literal.lexical]), is_text(x, DATATYPE, [literal.datatype])]
                        .into_iter()
                        .chain(tag))
                }
            };
            self.of_each(Origin::Detail, &format!("the text of {term}"), |x| [has_id(x, only), is_spelt(x)]);
            self.of_each(Origin::Detail, &format!("{term} by its text"), |x| [is_spelt(x), has_id(x, only)]);
        }
    }

    fn of_texts(&mut self, vocabulary: &Vocabulary) {
        if vocabulary.reads_texts {
            self.of_each(Origin::Rdf, "a blank node has no text", |x| [is_blank(x), lacks(x, LEXICAL)]);
            self.of_each(Origin::Detail, "the text of an IRI", |x| [is_iri(x), matches_own(x, LEXICAL, IRI)]);
        }
        self.of_each(Origin::Detail, "a literal has a text", |x| [has(x, DATATYPE), has_kind(x, LEXICAL, Kind::Text)]);
        for datatype in vocabulary.datatypes.iter().filter_map(|iri| Datatype::named(iri)) {
            let iri = &*datatype.iri;
            let fits = |x: &Name| matches(x, LEXICAL, datatype.pattern());
            self.of_each(Origin::Detail, &format!("the texts of {iri}"), |x| [has_datatype(x, &[iri]), fits(x)]);
            if !matches!(datatype.family, Family::Integer(bounds) if bounds != [None; 2]) {
                let is_well_formed = |x: &Name| [all([is_text(x, DATATYPE, [iri]), fits(x)]), lacks(x, MALFORMED)];
                self.of_each(Origin::Detail, &format!("{iri} by its text"), is_well_formed);
            }
        }
        let [x, y] = vars(["x", "y"]);
        let agree = |name: &str| compare_keys(key(&x, name), Op::Eq, key(&y, name));
        let is_untagged = not(is_text(&x, DATATYPE, [Literal::TAGGED]));
        let mut keys = vec![
            ("a literal is its spelling", all([agree(LEXICAL), agree(DATATYPE), any([is_untagged, agree(LANGUAGE)])])),
            ("an IRI is its spelling", all([agree(LEXICAL), is_iri(&x), is_iri(&y)])),
        ];
        if vocabulary.compares {
            keys.push((
                "a string is its rank",
                all([agree(ORDER), is_on(&x, Scale::String), is_on(&y, Scale::String)]),
            ));
        }
        for (name, is_alike) in keys {
            self.axiom(
                Origin::Detail,
                name,
                such_that(nodes([&x, &y]), is_alike),
                Expression::Same(x.clone(), y.clone()),
            );
        }
    }

    fn of_languages(&mut self) {
        let is_tagged = |x: &Name| is_text(x, DATATYPE, [Literal::TAGGED]);
        self.of_each(Origin::Rdf, "only a tagged string has a language", |x| [has(x, LANGUAGE), is_tagged(x)]);
        self.of_each(Origin::Rdf, "a tagged string has a language", |x| [is_tagged(x), matches_own(x, LANGUAGE, TAG)]);
    }

    fn of_numbers(&mut self, vocabulary: &Vocabulary) {
        let whole = datatypes(|family| matches!(family, Family::Integer(_)));
        let numeric = numeric_datatypes();
        let is_number = |x: &Name| has_kind(x, VALUE, Kind::Number);
        self.of_each(Origin::Rdf, "only a number has a value", |x| {
            [has(x, VALUE), all([is_number(x), has_datatype(x, &numeric)])]
        });
        self.of_each(Origin::Rdf, "an integer is whole", |x| [has_datatype(x, &whole), is_whole(x, VALUE)]);
        let decimal = datatypes(|family| family == Family::Decimal);
        let floats = datatypes(|family| family == Family::Float);
        self.of_each(Origin::Rdf, "a decimal is a number", |x| [has_datatype(x, &decimal), is_number(x)]);
        let is_other = |x: &Name| all([has_datatype(x, &floats), not(is_text(x, LEXICAL, ["NaN"]))]);
        self.of_each(Origin::Detail, "a float is a number or NaN", |x| [is_other(x), is_number(x)]);
        for datatype in vocabulary.datatypes.iter().filter_map(|iri| Datatype::named(iri)) {
            if let Family::Integer(bounds) = datatype.family {
                let is_within = |x: &Name| [has_datatype(x, &[&datatype.iri]), bounded(x, VALUE, bounds)];
                self.of_each(Origin::Rdf, &format!("the bounds of {}", datatype.iri), is_within);
            }
        }
    }

    fn of_scales(&mut self) {
        let scales = || Scale::all().map(Scale::name);
        self.of_each(Origin::Rdf, "the scales", |x| [has(x, SCALE), is_text(x, SCALE, scales())]);
        let unusual = Scale::all().filter(|scale| matches!(scale, Scale::Zoned(clock) if *clock != Clock::Moment));
        let unusual = Vec::from_iter(unusual.map(Scale::name));
        self.of_each(Origin::Preference, "dates have no zones", |x| {
            [is_text(x, SCALE, unusual.iter().copied()), constant(false)]
        });
        for scale in Scale::all() {
            let place = |x: &Name| match scale {
                Scale::Boolean => all([is_whole(x, ORDER), bounded(x, ORDER, [Some(0), Some(1)])]),
                Scale::Local(Clock::Time) => is_in_day(x, 0),
                Scale::Zoned(Clock::Time) => is_in_day(x, WIDEST_ZONE),
                Scale::Local(clock) if clock.is_discrete() => is_whole(x, ORDER),
                _ => has_kind(x, ORDER, Kind::Number),
            };
            let name = format!("the scale of {}", scale.name());
            self.of_each(Origin::Rdf, &name, |x| {
                [is_on(x, scale), all([has_datatype(x, &datatypes_on(scale)), place(x)])]
            });
        }
        let ordered = DATATYPES.iter().filter_map(|datatype| {
            if let Family::Ordered(scales) = datatype.family { Some((&*datatype.iri, scales)) } else { None }
        });
        for (datatype, scales) in ordered.chain([(Literal::STRING, &[Scale::String][..])]) {
            let has_place =
                |x: &Name| [has_datatype(x, &[datatype]), is_text(x, SCALE, scales.iter().map(|scale| scale.name()))];
            self.of_each(Origin::Rdf, &format!("the scales of {datatype}"), has_place);
        }
        for (order, texts) in [(0, ["false", "0"]), (1, ["true", "1"])] {
            let is_spelt = |x: &Name| all([is_on(x, Scale::Boolean), is_text(x, LEXICAL, texts)]);
            self.of_each(Origin::Detail, texts[0], |x| [is_spelt(x), bounded(x, ORDER, [Some(order); 2])]);
        }
    }

    fn axiom(&mut self, origin: Origin, name: &str, source: Side, holds: Expression) {
        self.add(origin, name.to_owned(), source, holds).expect("an axiom is small");
    }
}
