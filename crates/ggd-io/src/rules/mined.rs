//! The output of AMIE and AnyBURL as it is: a log or a table, in which each rule is a line with its scores.

mod atoms;
mod columns;

use ggd_model::written::Written;
use ggd_model::{Name, SyntaxError, Value};

use self::atoms::Variables;
use self::columns::{Columns, Row};
use super::atoms::Atoms;
use super::imported::Imported;

/// A rule's body, its head and how it spells variables, if the text is meant as a rule.
fn sides(rule: &str) -> Option<(&str, &str, Variables)> {
    let rule = rule.trim().trim_end_matches(" .");
    let rule = rule.strip_suffix('.').filter(|rest| rest.ends_with(')')).unwrap_or(rule);
    let head_first =
        || rule.split_once(" <= ").or_else(|| Some((rule.strip_suffix(" <=")?, ""))).or_else(|| rule.split_once(":-"));
    let (body, head) = rule.split_once("=>").or_else(|| head_first().map(|(head, body)| (body, head)))?;
    match (Variables::Marked.are_in(head) || Variables::Marked.are_in(body), Variables::Letters.are_in(head)) {
        _ if rule.starts_with(['%', '#']) || rule.starts_with("//") => None,
        (true, _) => Some((body, head, Variables::Marked)),
        (_, true) if rule.contains(" <=") => Some((body, head, Variables::Letters)),
        _ => None,
    }
}

pub(super) fn is_header(line: &str) -> bool {
    Columns::of_header(line).is_some()
}

/// Whether a text has a rule, or the head of a table of them.
pub(super) fn is_in(text: &str) -> bool {
    text.lines().any(|line| is_header(line) || sides(&Row::without_header(line).rule).is_some())
}

/// The rules, numbered after `stem`.
pub(super) fn read(text: &str, stem: &str) -> Result<Vec<Imported>, SyntaxError> {
    let mut rules = Vec::new();
    let mut start = 0;
    let mut columns = None;
    for line in text.split_inclusive('\n') {
        let span = start..start + line.len();
        let line = line.trim_end_matches(['\n', '\r']);
        start = span.end;
        if let Some(header) = Columns::of_header(line) {
            columns = Some(header);
            continue;
        }
        let row = columns.as_ref().map_or_else(|| Row::without_header(line), |columns| columns.row(line));
        let name = Name::from(format!("{stem}_{}", rules.len() + 1));
        let fault = |cause: String| {
            SyntaxError::new(
                "inexpressible",
                format!("rule `{name}` {cause}"),
                text,
                span.start..span.start + line.len(),
            )
        };
        let Some((body, head, variables)) = sides(&row.rule) else {
            if row.is_whole || sides(line).is_some() {
                return Err(fault("cannot be told apart from its scores, or has no `=>`".to_owned()));
            }
            continue;
        };
        let (source, target) = atoms::read([body, head], variables, &mut Atoms::default()).map_err(fault)?;
        let annotations = Vec::from_iter(row.confidence.map(|share| ("confidence".into(), Value::Number(share))));
        rules.push(Imported { span, rule: Written { name, annotations, source, target: Some(target) } });
    }
    Ok(rules)
}
