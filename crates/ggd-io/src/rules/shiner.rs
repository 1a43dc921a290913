//! The rules of the GGD authors' own tools, sHINER and GGDMiner.

pub(super) mod text;

use std::ops::Range;
use std::path::{Path, PathBuf};

use ggd_model::written::Written;
use ggd_model::{
    Condition, Distance, EdgePattern, Kind, Name, NodePattern, Number, Op, Pattern, Property, RuleDraft, Sum, Term,
    Test, Value,
};
use serde::{Deserialize, Deserializer};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::imported::Imported;
use crate::json::error_in;
use crate::source::{LineCounter, Source};
use crate::{FileError, Warning};

#[derive(Deserialize)]
struct Config {
    #[serde(default)]
    path: PathBuf,
    names: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(expecting = "a rule with `sourceGP` and `targetGP`")]
struct Ggd {
    #[serde(rename = "sourceGP")]
    source: Vec<Part>,
    #[serde(rename = "sourceCons", default)]
    source_conditions: Vec<Comparison>,
    #[serde(rename = "targetGP")]
    target: Vec<Part>,
    #[serde(rename = "targetCons", default)]
    target_conditions: Vec<Comparison>,
    #[serde(flatten)]
    others: serde_json::Map<String, Json>,
}

#[derive(Default, Deserialize)]
struct Part {
    vertices: Vec<Vertex>,
    #[serde(default)]
    edges: Vec<Edge>,
}

#[derive(Deserialize)]
struct Vertex {
    #[serde(default, deserialize_with = "optional_word")]
    label: Option<Name>,
    #[serde(deserialize_with = "word")]
    variable: Name,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Edge {
    #[serde(default, deserialize_with = "optional_word")]
    label: Option<Name>,
    #[serde(deserialize_with = "word")]
    variable: Name,
    #[serde(deserialize_with = "word")]
    from_variable: Name,
    #[serde(deserialize_with = "word")]
    to_variable: Name,
}

#[derive(Deserialize)]
struct Comparison {
    distance: String,
    #[serde(deserialize_with = "word")]
    var1: Name,
    #[serde(default, deserialize_with = "optional_word")]
    var2: Option<Name>,
    attr1: Option<Name>,
    #[serde(default)]
    attr2: Json,
    #[serde(default)]
    threshold: Json,
    operator: Option<String>,
}

/// The miner writes some names as numbers.
fn optional_word<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Name>, D::Error> {
    match Json::deserialize(from)? {
        Json::Null => Ok(None),
        word @ (Json::String(_) | Json::Number(_)) => Ok(Some(spelling(&word).into())),
        _ => Err(serde::de::Error::custom("expected a name")),
    }
}

fn word<'de, D: Deserializer<'de>>(from: D) -> Result<Name, D::Error> {
    optional_word(from)?.ok_or_else(|| serde::de::Error::custom("expected a name, found null"))
}

/// Whether a file holds the matches that the miner saves beside a rule.
pub(super) fn holds_matches(source: &Source) -> bool {
    let (stem, extension) = source.stem_and_extension();
    extension == "json" && (stem.ends_with("_sourceMatches") || stem.ends_with("_targetMatches"))
}

/// The files that a `config.json` names, if this is one.
pub(super) fn named_files(source: &Source, text: &str) -> Option<Vec<PathBuf>> {
    if !text.trim_start().starts_with('{') {
        return None;
    }
    let config: Config = serde_json::from_str(text).ok()?;
    let folder = source.path.parent().unwrap_or(Path::new("."));
    let file = |name: &String| {
        let name = if name.ends_with(".json") { name.clone() } else { format!("{name}.json") };
        // Their paths are often those of the machine that the configuration was written on.
        Some(folder.join(&config.path).join(&name)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(name))
    };
    Some(config.names.iter().map(file).collect())
}

/// The rules, named after `stem`.
pub(super) fn read(
    source: &Source,
    text: &str,
    stem: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Imported>, FileError> {
    let parts: Vec<&str> = if text.trim_start().starts_with('[') {
        let parts: Vec<&RawValue> = serde_json::from_str(text).map_err(|error| error_in(source, text, text, &error))?;
        parts.into_iter().map(RawValue::get).collect()
    } else {
        vec![text]
    };
    let parse = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        let ggd = serde_json::from_str(part).map_err(|error| error_in(source, text, part, &error))?;
        Ok((start..start + part.len(), ggd))
    };
    translate(parts.into_iter().map(parse).collect::<Result<_, FileError>>()?, (source, text), stem, warnings)
}

/// Names and translates rules, each of which has its span in the text.
fn translate(
    all: Vec<(Range<usize>, Ggd)>,
    (source, text): (&Source, &str),
    stem: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Imported>, FileError> {
    let mut rules = Vec::new();
    let count = all.len();
    for (number, (span, mut ggd)) in (1_usize..).zip(all) {
        let name = if count == 1 { stem.to_owned() } else { format!("{stem}_{number}") };
        let mut notes = Vec::new();
        ggd.rename_new_edges();
        let fault = |cause: String| {
            source.error(format!("rule `{name}` {cause}")).at(LineCounter::new(text).line_at(span.start))
        };
        let draft = ggd.translate(&name, &mut notes).map_err(fault)?;
        warnings.extend(notes.into_iter().map(|note| source.warning(format!("in rule `{name}`, {note}"))));
        let confidence = ggd.others.get("confidence").and_then(|json| spelling(json).parse().ok());
        let annotations = Vec::from_iter(confidence.map(|share| ("confidence".into(), Value::Number(share))));
        rules.push(Imported { span, rule: Written { annotations, ..draft.into() } });
    }
    Ok(rules)
}

fn side(parts: &[Part], conditions: &[Comparison], notes: &mut Vec<String>) -> Result<Pattern<Name>, String> {
    let label = |label: &Option<Name>| label.clone().filter(|label| !matches!(&**label, "" | "*"));
    let node = |vertex: &Vertex| NodePattern {
        var: vertex.variable.clone(),
        labels: label(&vertex.label).into_iter().collect(),
    };
    let edge = |edge: &Edge| EdgePattern {
        var: edge.variable.clone(),
        from: edge.from_variable.clone(),
        label: label(&edge.label),
        to: edge.to_variable.clone(),
    };
    Ok(Pattern {
        nodes: parts.iter().flat_map(|part| &part.vertices).map(node).collect(),
        edges: parts.iter().flat_map(|part| &part.edges).map(edge).collect(),
        conditions: conditions.iter().map(|comparison| comparison.translate(notes)).collect::<Result<_, _>>()?,
    })
}

impl Ggd {
    /// The miner names the edges of each side on their own, so a name that comes back with another label is a new edge.
    fn rename_new_edges(&mut self) {
        let has_label = |edge: &Edge| edge.label.as_deref().is_some_and(|label| !matches!(label, "" | "*"));
        let mut taken = Vec::from_iter(
            self.source.iter().chain(&self.target).flat_map(|part| &part.edges).map(|edge| edge.variable.clone()),
        );
        for edge in self.target.iter_mut().flat_map(|part| &mut part.edges).filter(|edge| has_label(edge)) {
            let is_other = |old: &Edge| old.variable == edge.variable && has_label(old) && old.label != edge.label;
            if !self.source.iter().flat_map(|part| &part.edges).any(is_other) {
                continue;
            }
            let numbered = (2_usize..).map(|number| Name::from(format!("{}_{number}", edge.variable)));
            let new = numbered.into_iter().find(|name| !taken.contains(name)).expect("numbers never run out");
            let mentions = self
                .target_conditions
                .iter_mut()
                .flat_map(|comparison| std::iter::once(&mut comparison.var1).chain(&mut comparison.var2));
            mentions.filter(|var| **var == edge.variable).for_each(|var| *var = new.clone());
            taken.push(new.clone());
            edge.variable = new;
        }
    }

    fn translate(&self, name: &str, notes: &mut Vec<String>) -> Result<RuleDraft, String> {
        if let Some(key) = self
            .others
            .keys()
            .find(|key| ggd_model::nearest(key, ["sourceCons", "targetCons"]).is_some() && key.len() > 7)
        {
            return Err(format!("has the field `{key}`; conditions go in `sourceCons` and `targetCons`"));
        }
        let source = side(&self.source, &self.source_conditions, notes)?;
        let target = side(&self.target, &self.target_conditions, notes)?;
        for (old, new) in source.nodes.iter().flat_map(|old| target.nodes.iter().map(move |new| (old, new))) {
            if let ([a], [b], true) = (&old.labels[..], &new.labels[..], old.var == new.var && old.labels != new.labels)
            {
                notes.push(format!(
                    "`{}` is a {a} in the source and a {b} in the target; here it must then have both labels",
                    old.var
                ));
            }
        }
        let is_declared = |var: &Name| source.nodes.iter().chain(&target.nodes).any(|node| node.var == *var);
        if let Some(var) = source
            .edges
            .iter()
            .chain(&target.edges)
            .flat_map(|edge| [&edge.from, &edge.to])
            .find(|var| !is_declared(var))
        {
            return Err(format!("has an edge at `{var}`, which is not among its vertices"));
        }
        Ok(RuleDraft { name: name.into(), source, target: Some(target) })
    }
}

fn spelling(json: &Json) -> String {
    json.as_str().map_or_else(|| if json.is_null() { String::new() } else { json.to_string() }, str::to_owned)
}

impl Comparison {
    fn translate(&self, notes: &mut Vec<String>) -> Result<Condition<Name>, String> {
        let name = self.distance.to_lowercase();
        let second = spelling(&self.attr2);
        let var2 = self.var2.clone().filter(|var| !var.is_empty());
        let name = if name == "neq" { "different".to_owned() } else { name };
        let key = self.attr1.clone().filter(|key| !key.is_empty());
        let left = key
            .clone()
            .map(|key| Term::Property(Property { var: self.var1.clone(), key }))
            .ok_or_else(|| format!("gives `{name}` no `attr1`"));
        let written = self.operator.as_deref().map_or("<=", str::trim);
        let distance = match (&*name, var2.clone()) {
            ("equal" | "different", _)
                if !matches!(written, "<=" | "=" | "==" | "") && (&*name, written) != ("different", "!=") =>
            {
                return Err(format!("gives `{name}` the operator `{written}`, whose meaning there is unclear"));
            }
            ("equal" | "different", Some(other)) => {
                notes.extend(
                    key.filter(|key| &**key != "id")
                        .map(|key| format!("`{name}` compares the elements themselves, not their `{key}`")),
                );
                return Ok(if name == "equal" { Condition::Same } else { Condition::Distinct }(
                    self.var1.clone(),
                    other,
                ));
            }
            ("equal" | "different", None) => {
                let constant = crate::json::to_value(self.attr2.clone())
                    .ok()
                    .flatten()
                    .ok_or_else(|| format!("gives `{name}` no `attr2`"))?;
                let is_quoted_number = self.attr2.is_string() && second.parse::<Number>().is_ok();
                if is_quoted_number {
                    notes.push(format!("the constant {constant} is a text, which equals no number"));
                }
                return Ok(Condition::Test(Test::Compare(
                    left?,
                    if name == "equal" { Op::Eq } else { Op::Ne },
                    Term::Constant(constant),
                )));
            }
            ("edit", _) => Distance::EditNocase,
            ("editdistance", _) => Distance::Edit,
            ("jaccard", _) => Distance::JaccardNocase,
            ("abs" | "difference" | "diff", _) => Distance::Abs,
            _ => return Err(format!("uses the distance `{}`, which ggd does not have", self.distance)),
        };
        let number = |text: &str, role: &str| {
            text.trim().parse::<Number>().map_err(|_| format!("has the {role} {text:?}, which is no number"))
        };
        let right = match var2 {
            Some(var) => Term::Property(Property { var, key: second.into() }),
            None if distance.kind() == Kind::Number => Term::Constant(Value::Number(number(&second, "constant")?)),
            None => Term::Constant(Value::Text(second.into())),
        };
        let op = Op::SPELLINGS.iter().find(|(text, _)| *text == if written == "==" { "=" } else { written });
        let mut op = op.ok_or_else(|| format!("uses the operator `{written}`, which ggd does not have"))?.1;
        let mut threshold = number(&spelling(&self.threshold), "threshold")?;
        if name == "diff" {
            // The second value less the first.
            return Ok(Condition::Test(Test::Offset(Sum::Plain(right), op, Sum::Plus(left?, threshold))));
        } else if distance == Distance::JaccardNocase {
            let similarity = threshold;
            if similarity < Number::ZERO || similarity > Number::ONE {
                return Err(format!("has the `jaccard` threshold {similarity}, which is not between 0 and 1"));
            }
            op = if matches!(op, Op::Gt | Op::Ge) { op.flipped() } else { op };
            threshold = &Number::ONE - &similarity;
            notes.push(format!("the `jaccard` threshold {similarity} is a least similarity, so it is read as jaccard_nocase(..) {op} {threshold}"));
        }
        Ok(Condition::Test(Test::Distance(distance, left?, right, op, threshold)))
    }
}
