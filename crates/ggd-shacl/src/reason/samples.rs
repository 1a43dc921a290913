//! Literals and IRIs for the nodes of the reasoner's graph, which knows a text and a value but not how they go together.

use std::collections::BTreeSet;

use ggd_io::rdf::keys::{DATATYPE, LANGUAGE, LEXICAL, MALFORMED, MEASURES, MONTHS, ORDER, SCALE, VALUE};
use ggd_io::rdf::{Datatype, Family, INFINITY, Literal, Precision, Scale, XSD};
use ggd_model::{Date, GraphRecords, Name, NodeRecord, Number, Value, ValueRef};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::axioms::{datatypes_on, numeric_datatypes};
use super::theory::Theory;
use crate::names::EXAMPLES;

/// How many variants of a text are tried beyond one for each node of the graph.
const SPARE: usize = 40;
/// The seconds in an average month.
const MONTH: i64 = 2_629_746;
const LANGUAGES: [&str; 8] = ["en", "de", "fr", "es", "nl", "it", "pt", "ja"];
const REGIONS: [&str; 6] = ["us", "gb", "ca", "au", "ch", "be"];

pub(super) struct Sampler<'t> {
    theory: &'t Theory,
    style: Style,
    variants: i64,
    /// The places of the graph's strings, ascending.
    strings: Vec<Number>,
    /// The same of its durations, each once.
    durations: Vec<Number>,
    /// The labels of the edges at each node, by its id.
    labels: FxHashMap<String, IndexSet<Option<Name>>>,
    /// The tag that each of the graph's languages has been given.
    tags: IndexMap<String, String>,
}

fn text<'n>(node: &'n NodeRecord, key: &str) -> Option<&'n str> {
    node.properties.get(key)?.view().as_text()
}

fn number<'n>(node: &'n NodeRecord, key: &str) -> Option<&'n Number> {
    if let Value::Number(number) = node.properties.get(key)? { Some(number) } else { None }
}

fn scale(node: &NodeRecord) -> Option<Scale> {
    Scale::all().find(|scale| text(node, SCALE) == Some(scale.name()))
}

/// The first of the candidates with the fewest faults.
fn best<T>(candidates: impl Iterator<Item = T>, faults: impl Fn(&T) -> usize) -> Option<T> {
    let mut best = None;
    for candidate in candidates {
        match faults(&candidate) {
            0 => return Some(candidate),
            count if best.as_ref().is_none_or(|(fewest, _)| count < *fewest) => best = Some((count, candidate)),
            _ => {}
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// The same number with zeros before it.
fn padded(number: &Number, zeros: i64) -> String {
    let sign = if *number < Number::ZERO { "-" } else { "" };
    format!("{sign}{}{}", "0".repeat(zeros as usize), number.clone().abs())
}

/// Numerals for a node's value that the value itself is not: an infinity, the floats around it, and decimals that are
/// promoted as the node is.
fn numerals_near(node: &NodeRecord, value: &Number) -> Vec<String> {
    let sign = if *value < Number::ZERO { "-" } else { "" };
    let mut texts = Vec::new();
    if value.clone().abs() >= *INFINITY {
        texts.push(format!("{sign}INF"));
    }
    for precision in Precision::ALL {
        let promoted = number(node, precision.key()).cloned().unwrap_or_else(|| precision.round(value));
        for neighbour in precision.neighbours(&promoted).into_iter().flatten() {
            let close = &promoted + &(&(&neighbour - &promoted) * &Number::scaled(1, 1));
            texts.extend([neighbour.to_string(), close.to_string()]);
        }
    }
    texts
}

fn in_months(months: &Number) -> String {
    format!("{}P{}M", if *months < Number::ZERO { "-" } else { "" }, months.clone().abs())
}

/// A positive duration at a place that has so many months, and seconds for the rest.
fn with_months(order: &Number, months: &Number) -> Option<String> {
    let text = in_months(months);
    let datatype = format!("{XSD}duration");
    let (_, length) = Literal { lexical: text.as_str().into(), datatype: &datatype, language: None }.order()?;
    if *months > Number::ZERO && length < *order { Some(format!("{text}T{}S", order - &length)) } else { None }
}

/// A text, and others of its form that have other digits: those of a value, or all the same.
fn alike(text: &str, value: Option<&Number>) -> Vec<String> {
    let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let mut texts = vec![text.to_owned()];
    if let Some(value) = value
        && places > 0
    {
        for rounded in [value.floor(places as u32), value.ceil(places as u32)] {
            let point = if rounded.places() == 0 { "." } else { "" };
            texts.push(format!("{rounded}{point}{}", "0".repeat(places - rounded.places() as usize)));
        }
    }
    let repeated =
        ('0'..='9').map(|digit| text.chars().map(|c| if c.is_ascii_digit() { digit } else { c }).collect::<String>());
    texts.extend(repeated);
    texts
}

impl<'t> Sampler<'t> {
    pub fn new(theory: &'t Theory, graph: &GraphRecords, style: Style) -> Self {
        let places = |wanted: Scale| {
            let nodes = graph.nodes.iter().filter(move |node| scale(node) == Some(wanted));
            nodes.filter_map(|node| number(node, ORDER)).cloned()
        };
        let mut strings = Vec::from_iter(places(Scale::String));
        strings.sort();
        let durations = Vec::from_iter(BTreeSet::from_iter(places(Scale::Duration)));
        let mut labels = FxHashMap::from_iter(graph.nodes.iter().map(|node| (node.id.clone(), IndexSet::from([None]))));
        for (end, label) in graph.edges.iter().flat_map(|edge| [(&edge.from, &edge.label), (&edge.to, &edge.label)]) {
            labels.get_mut(end).expect("an edge has nodes").insert(label.clone());
        }
        Self {
            theory,
            style,
            variants: (graph.nodes.len() + SPARE) as i64,
            strings,
            durations,
            labels,
            tags: IndexMap::new(),
        }
    }

    /// On how many of the shapes' tests a value differs from what the node has under a key, if it has anything.
    fn faults(&self, node: &NodeRecord, key: &str, found: Option<ValueRef<'_>>) -> usize {
        let Some(wanted) = node.properties.get(key).map(Value::view).filter(|wanted| Some(wanted) != found.as_ref())
        else {
            return 0;
        };
        let tests = self.labels[&node.id].iter().filter_map(|label| self.theory.tests.get(label)).flatten();
        let tests = tests.filter(|test| test.properties().all(|tested| **tested == *key));
        tests.filter(|test| test.holds(|_| Some(wanted.clone())) != test.holds(|_| found.clone())).count()
    }

    /// An IRI for a node, which is `plain` unless its text matters.
    pub fn iri(&self, node: &NodeRecord, plain: &Name, is_free: &dyn Fn(&str) -> bool) -> Name {
        let Some(lexical) = text(node, LEXICAL) else { return plain.clone() };
        let name = &plain[EXAMPLES.len()..];
        let first = [plain.to_string(), format!("{lexical}{name}"), format!("{plain}/{lexical}"), lexical.to_owned()];
        let candidates = first.into_iter().filter(|iri| is_free(iri) && oxrdf::NamedNodeRef::new(iri).is_ok());
        best(candidates, |iri| self.faults(node, LEXICAL, Some(ValueRef::Text(iri))))
            .expect("the plain one is free")
            .into()
    }

    /// The datatypes that a literal may get.
    fn datatypes<'n>(&self, node: &'n NodeRecord) -> Vec<&'n str> {
        let named = &self.theory.vocabulary.datatypes;
        let all = match (text(node, DATATYPE), scale(node)) {
            (Some(stated), _) if named.contains(stated) || stated == Literal::TAGGED => return vec![stated],
            (Some(stated), _) if self.style == Style::Faithful && Precision::named(stated).is_some() => {
                return vec![stated];
            }
            _ if node.properties.contains_key(VALUE) => numeric_datatypes(),
            (_, Some(scale)) => datatypes_on(scale),
            _ if self.style == Style::Plain => vec![Literal::STRING],
            _ => vec!["http://example.com/data/Datatype"],
        };
        let free = Vec::from_iter(all.iter().copied().filter(|datatype| !named.contains(*datatype)));
        if self.style == Style::Plain || free.is_empty() { all } else { free }
    }

    /// Durations for a place. Those in months lie as many months apart as their ranks, which keeps their order.
    fn durations_near(&self, node: &NodeRecord, order: &Number) -> Vec<String> {
        let (nearest, _) = (order + &(MONTH / 2).into()).div_rem_euclid(MONTH);
        let rank = self.durations.partition_point(|other| other < order) as i64;
        let count = self.durations.len() as i64;
        let steps = [rank, rank + 1, rank + 1 - count, rank - count, 0];
        let months = steps.map(|step| &nearest + &step.into()).into_iter().chain(number(node, MONTHS).cloned());
        let days = (-3..=3).map(|days| order + &(days * i64::from(Date::DAY)).into());
        let days = days.filter_map(|place| Scale::Duration.text_at(&place));
        let mixed = [0, 1].into_iter().flat_map(|fewer| with_months(order, &(&nearest - &fewer.into())));
        Scale::Duration
            .text_at(order)
            .into_iter()
            .chain(months.map(|months| in_months(&months)))
            .chain(days)
            .chain(mixed)
            .collect()
    }

    /// Texts that have the node's value or place exactly, and then ones that come as close as a datatype can.
    fn exact(&self, node: &NodeRecord) -> Vec<String> {
        match (number(node, VALUE), scale(node).zip(number(node, ORDER))) {
            (Some(value), _) => {
                (0..self.variants).map(|zeros| padded(value, zeros)).chain(numerals_near(node, value)).collect()
            }
            (_, Some((Scale::Duration, order))) => self.durations_near(node, order),
            (_, Some((Scale::String, order))) => {
                vec![format!("text {:04}", self.strings.partition_point(|place| place < order) + 1)]
            }
            (_, Some((Scale::Boolean, order))) => {
                Scale::Boolean.text_at(order).into_iter().chain([order.to_string()]).collect()
            }
            (_, Some((scale, order))) => {
                let forms = |text: String| {
                    [text.clone(), text.replace('Z', "") + "+00:00", text.replace('Z', "") + "-00:00", text + "Z"]
                };
                scale.text_at(order).into_iter().flat_map(forms).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Texts of a datatype that people would write, and then ones that lie near the node's value or place.
    fn usual<'a>(&self, node: &'a NodeRecord, datatype: &'a str) -> impl Iterator<Item = String> + use<'a> {
        let known = Datatype::named(datatype);
        let variants = self.variants;
        let example = known
            .map_or(if datatype.ends_with("#anyURI") { "http://example.com/#" } else { "text #" }, |datatype| {
                datatype.example
            });
        let is_boolean = known.is_some_and(|known| known.family == Family::Ordered(&[Scale::Boolean]));
        let examples = (1..variants).map(move |number| match (is_boolean, number) {
            (true, ..5) => ["true", "false", "1", "0"][number as usize - 1].to_owned(),
            _ => example.replace('#', &number.to_string()),
        });
        let sample = Literal { lexical: example.replace('#', "1").into(), datatype, language: None };
        let place = scale(node).zip(number(node, ORDER).cloned()).or_else(|| sample.order());
        let near =
            (0..variants).flat_map(|step| [step, -step]).filter_map(move |step| match (number(node, VALUE), &place) {
                (Some(value), _) => Some((value + &step.into()).to_string()),
                (_, place) => place.as_ref().and_then(|(scale, order)| scale.text_at(&(order + &step.into()))),
            });
        examples.chain(near)
    }

    fn tag(&mut self, node: &NodeRecord) -> String {
        let Some(wanted) = text(node, LANGUAGE) else { return LANGUAGES[0].to_owned() };
        if let Some(known) = self.tags.get(wanted) {
            return known.clone();
        }
        let primary = wanted.split('-').next().expect("a split has a first part");
        let regional = REGIONS.iter().map(|region| format!("{primary}-{region}"));
        let private = (1..self.variants)
            .flat_map(|number| [wanted, primary, LANGUAGES[0]].map(|start| format!("{start}-x-{number}")));
        let candidates =
            LANGUAGES.map(str::to_owned).into_iter().chain([wanted.to_owned()]).chain(regional).chain(private);
        let is_valid = |tag: &String| oxrdf::Literal::new_language_tagged_literal("", tag).is_ok();
        let free = candidates.filter(|tag| is_valid(tag) && !self.tags.values().any(|taken| taken == tag));
        let tag = best(free, |tag| self.faults(node, LANGUAGE, Some(ValueRef::Text(tag))))
            .expect("there are more tags than nodes");
        self.tags.entry(wanted.to_owned()).or_insert(tag).clone()
    }

    /// The spelling of a literal for a node.
    pub fn literal(&mut self, node: &NodeRecord, is_free: &dyn Fn(&str) -> bool) -> Name {
        let datatypes = self.datatypes(node);
        let language = if datatypes == [Literal::TAGGED] { Some(self.tag(node)) } else { None };
        let this = &*self;
        let language = language.as_deref();
        let candidates = datatypes.into_iter().flat_map(|datatype| {
            let is_malformed = node.properties.contains_key(MALFORMED) && Datatype::named(datatype).is_some();
            let is_float = Datatype::named(datatype).is_some_and(|known| known.family == Family::Float);
            let is_nan = is_float && this.theory.vocabulary.compares && !node.properties.contains_key(VALUE);
            let mut exact = this.exact(node);
            if is_nan {
                exact.push("NaN".to_owned());
            }
            let (first, last) = if this.style == Style::Faithful { (exact, Vec::new()) } else { (Vec::new(), exact) };
            let similar = text(node, LEXICAL).into_iter().flat_map(|lexical| alike(lexical, number(node, VALUE)));
            let malformed = (1..this.variants).take_while(move |_| is_malformed).map(|number| format!("? {number}"));
            let malformed = malformed.flat_map(|text| [text.replace(' ', "\t"), text].into_iter().rev());
            let texts = first.into_iter().chain(this.usual(node, datatype)).chain(similar).chain(last).chain(malformed);
            let literals = texts.map(move |text| Literal { lexical: text.into(), datatype, language });
            literals.filter(move |literal| literal.is_well_formed() != is_malformed)
        });
        let faults = |literal: &Literal<'_>| {
            let (found_scale, order) = literal.order().unzip();
            let place = match scale(node) {
                None | Some(Scale::String) => 0,
                wanted => self.faults(node, ORDER, order.map(ValueRef::Number)) + usize::from(wanted != found_scale),
            };
            let value = self.faults(node, VALUE, literal.number().map(ValueRef::Number));
            let lexical = self.faults(node, LEXICAL, Some(ValueRef::Text(&literal.lexical)));
            let is_measured = MEASURES.iter().any(|key| node.properties.contains_key(*key));
            let measures = if is_measured { literal.measures() } else { Vec::new() }.into_iter();
            let measures: usize =
                measures.map(|(key, number)| self.faults(node, key, Some(ValueRef::Number(number)))).sum();
            // A wrong value counts for more than a spelling that is taken.
            2 * (place + value + lexical + measures) + usize::from(!is_free(&literal.spelling()))
        };
        best(candidates, faults).expect("each datatype has a sample, well-formed or not").spelling().into()
    }
}

/// How closely terms follow the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// With terms that people would write, even where that loses something which the graph may not have meant.
    Plain,
    /// With the graph's own values, all different from each other and from the terms that the shapes name.
    Faithful,
}
