//! The text files in which GGDMiner prints its rules.

use ggd_model::Name;
use serde_json::Value as Json;

use super::{Comparison, Edge, Ggd, Part, Vertex};
use crate::rules::imported::Imported;
use crate::source::Source;
use crate::{FileError, Warning};

const FIRST: &str = "Source Graph Pattern";
/// The headings of a rule's four parts, in order.
const HEADINGS: [&str; 4] = [FIRST, "Source Constraints", "Target Graph Pattern", "Target Cons"];

fn heading(line: &str) -> Option<usize> {
    HEADINGS.iter().position(|title| line.starts_with("--") && line.trim_matches(['-', ':', ' ']) == *title)
}

pub(in crate::rules) fn is_in(text: &str) -> bool {
    text.contains(FIRST) && text.lines().any(|line| heading(line.trim()) == Some(0))
}

fn element(line: &str, part: &mut Part) -> Option<()> {
    let name = |text: &str| Name::from(text.trim());
    let (start, rest) = line.split_once(" Label:")?;
    if let Some(variable) = start.strip_prefix("Node:") {
        part.vertices.push(Vertex { label: Some(name(rest)), variable: name(variable) });
        return Some(());
    }
    let variable = name(start.strip_prefix("Edge:")?);
    let (rest, to) = rest.rsplit_once(" Target:")?;
    let (label, from) = rest.rsplit_once(" Source:")?;
    part.edges.push(Edge { label: Some(name(label)), variable, from_variable: name(from), to_variable: name(to) });
    Some(())
}

/// `distance(0.key, 1.key) <=2.0`. A constant stands as the key of the variable `null`.
fn comparison(line: &str) -> Option<Comparison> {
    let (distance, _) = line.split_once('(')?;
    let (rest, threshold) = line.rsplit_once(") <=")?;
    let (first, second) = rest.get(distance.len() + 1..)?.split_once(", ")?;
    let (var1, attr1) = first.split_once('.')?;
    let (var2, attr2) = second.split_once('.')?;
    Some(Comparison {
        distance: distance.to_owned(),
        var1: var1.into(),
        var2: (var2 != "null").then(|| var2.into()),
        attr1: Some(attr1.into()),
        attr2: attr2.into(),
        threshold: threshold.into(),
        operator: None,
    })
}

/// The rules, named after `stem`. What stands between them, as in a log, is passed over.
pub(in crate::rules) fn read(
    source: &Source,
    text: &str,
    stem: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Imported>, FileError> {
    let mut all = Vec::new();
    let mut section = None;
    let mut end = 0;
    let cut_short = |line: usize| source.error("a rule ends before its four parts are there").at(line);
    for (number, whole) in (1..).zip(text.split_inclusive('\n')) {
        let line = whole.trim();
        let start = end;
        end += whole.len();
        if heading(line) == Some(0) && section.is_none_or(|at| at == 3) {
            all.push((
                start..end,
                Ggd { source: vec![Part::default()], target: vec![Part::default()], ..Ggd::default() },
            ));
            section = Some(0);
            continue;
        }
        let (Some(now), Some((span, ggd))) = (section, all.last_mut()) else {
            if heading(line).is_some() {
                return Err(source.error(format!("a rule must start with `----{FIRST}:----`")).at(number));
            }
            continue;
        };
        span.end = end;
        let fault = |what: &str| source.error(format!("expected {what}")).at(number);
        match (heading(line), now) {
            _ if line.is_empty() => {}
            (Some(next), _) if next == now + 1 => section = Some(next),
            (None, 3) if line.starts_with('#') => {
                let value = line.split_once("CONFIDENCE VALUE:").and_then(|(_, rest)| rest.split_whitespace().next());
                ggd.others.extend(value.map(|value| ("confidence".to_owned(), Json::from(value))));
                section = None;
            }
            (Some(_), _) => return Err(cut_short(number)),
            (None, 0 | 2) => {
                let part = if now == 0 { &mut ggd.source[0] } else { &mut ggd.target[0] };
                element(line, part).ok_or_else(|| fault("`Node:0 Label:A` or `Edge: A Label:r Source:0 Target:1`"))?;
            }
            (None, _) => {
                let conditions = if now == 1 { &mut ggd.source_conditions } else { &mut ggd.target_conditions };
                conditions
                    .push(comparison(line).ok_or_else(|| fault("a constraint such as `difference(0.a, 1.b) <=2.0`"))?);
            }
        }
    }
    if section.is_some_and(|at| at < 3) {
        return Err(cut_short(text.lines().count()));
    }
    super::translate(all, (source, text), stem, warnings)
}
