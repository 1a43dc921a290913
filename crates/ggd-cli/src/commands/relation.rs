//! `ggd validate` for relational constraints.

use std::ops::ControlFlow;
use std::path::PathBuf;

use ggd_io::{LoadedRelation, read_relation};
use ggd_match::{Disagreement, RelationValidator};
use ggd_model::{Constant, Constraint};
use serde_json::{Value as Json, json};

use super::Outcome;
use super::records::Records;
use super::validate::{Finding, Job, conclude, stream_one};
use crate::failure::Failure;
use crate::report::Block;

fn json(loaded: &LoadedRelation, found: &Disagreement) -> Json {
    let rows: Json = found
        .rows
        .iter()
        .map(|row| loaded.relation.rows[*row].iter().map(Constant::as_str).collect::<Json>())
        .collect();
    json!({ "rows": rows, "lines": found.rows.iter().filter_map(|row| loaded.lines[*row]).collect::<Json>(), "reason": found.to_string() })
}

fn blocks(loaded: &LoadedRelation, found: &Disagreement) -> [Block; 2] {
    let row = |row: &usize| {
        let cells: Vec<String> = loaded.relation.rows[*row].iter().map(Constant::to_string).collect();
        format!(
            "{}({})\n",
            loaded.lines[*row].map(|line| format!("line {line}: ")).unwrap_or_default(),
            cells.join(", ")
        )
    };
    [Block::Words(found.to_string()), Block::Code(found.rows.iter().map(row).collect())]
}

pub fn run(constraints: &[Constraint], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    if args.reading.manifest.is_some() {
        return Err(Failure::usage("a manifest describes a graph, and these constraints speak of a relation"));
    }
    let loaded = read_relation(paths, constraints[0].arity(), args.reading.skip_bad_rows)?;
    super::inputs::guard(&loaded.paths, &[&args.violations])?;
    args.reading.warn(&loaded.warnings)?;
    let validator = common
        .timeout
        .into_iter()
        .fold(RelationValidator::new(&loaded.relation).with_examples(args.examples), RelationValidator::with_timeout);
    let mut stream =
        args.violations.as_ref().map(|path| Records::create(path, &["rule", "rows", "lines", "reason"])).transpose()?;
    let mut findings = Vec::new();
    for constraint in constraints {
        let (rule, meant) = (constraint.name(), |nearest: Option<&Constant>| {
            nearest.map(|nearest| format!("; did you mean {nearest}?")).unwrap_or_default()
        });
        args.reading.warn(
            validator
                .unknown_constants(constraint)
                .into_iter()
                .map(|(unknown, nearest)| format!("constraint `{rule}`: no row has {unknown}{}", meant(nearest))),
        )?;
        let report = validator.check_each(constraint, |found| {
            stream.iter_mut().try_for_each(|stream| stream_one(stream, rule, json(&loaded, found)))?;
            if args.fail_fast { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let shown = common.format.draws().then(|| Block::Code(constraint.to_string()));
        let details =
            shown.into_iter().chain(report.examples.iter().flat_map(|found| blocks(&loaded, found))).collect();
        let examples = report.examples.iter().map(|found| json(&loaded, found)).collect();
        findings.push(Finding {
            groups: None,
            annotations: serde_json::Map::new(),
            rule: rule.to_owned(),
            matches: report.matches,
            violations: report.violations,
            is_complete: report.is_complete,
            examples,
            details,
        });
        if args.fail_fast && report.violations > 0 {
            break;
        }
    }
    conclude(&[("row", loaded.relation.rows.len() as u64)], loaded.skipped_rows, findings, stream, job)
}
