//! `ggd validate`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use ggd_io::{GraphReader, value_to_json};
use ggd_match::{RuleReport, Validator};
use ggd_model::{Graph, Items, Rule, Sort};
use ggd_sql::{Compiler, Dialect, Spark, SqlError};
use serde_json::{Map, Value as Json, json};

use super::Outcome;
use super::evidence::Shown;
use super::matched::Matched;
use super::records::Records;
use crate::Status;
use crate::args::{Common, Engine, Format, Validate};
use crate::failure::Failure;
use crate::report::sarif::{self, Kind, Places};
use crate::report::{self, Block};
use crate::terminal::{self, Progress, counted, warn};

/// How one rule or constraint fared.
pub struct Finding {
    pub rule: String,
    pub annotations: Map<String, Json>,
    pub matches: u64,
    pub violations: u64,
    pub is_complete: bool,
    pub examples: Vec<Json>,
    pub groups: Option<Json>,
    pub details: Vec<Block>,
}

/// What was asked for, and where the rules stand.
pub struct Job<'a> {
    pub args: &'a Validate,
    pub common: &'a Common,
    places: Places,
}

pub fn run(args: &Validate, common: &Common) -> Outcome {
    let paths = args.reading.paths(&args.graph, Some(&args.rules))?;
    if args.engine == Engine::Builtin && (args.master.is_some() || !args.conf.is_empty()) {
        return Err(Failure::usage("`--master` and `--conf` go with `--engine spark`"));
    }
    let files = args.reading.rules(&args.rules, &[&args.violations])?;
    let job = &Job { args, common, places: Places::of(&files) };
    if args.plan && (args.engine == Engine::Spark || matches!(files.items, Items::Constraints(_))) {
        return Err(Failure::usage(
            "`--plan` is for graph rules on the built-in engine; `ggd sql` shows what Spark runs",
        ));
    }
    match (files.items, args.engine) {
        (Items::Rules(rules), Engine::Builtin) => built_in(&rules, &paths, job),
        (Items::Rules(rules), Engine::Spark) => on_spark(&rules, &paths, job),
        (Items::Constraints(constraints), Engine::Builtin) => super::relation::run(&constraints, &paths, job),
        (Items::Constraints(_), Engine::Spark) => {
            Err(Failure::usage("Spark runs graph rules, and these are relational constraints"))
        }
    }
}

fn finding(rule: &Rule, report: &RuleReport, graph: &Graph, format: Format) -> Finding {
    let examples = || report.examples.iter().map(|violation| Matched { graph, rule, violation });
    let mut details: Vec<Block> = if format.draws() {
        vec![
            Block::Folded("The rule".to_owned(), rule.blocks(format)),
            Block::Pictures(examples().map(|matched| matched.picture()).collect()),
        ]
    } else {
        examples().map(|matched| Block::Words(matched.text())).collect()
    };
    if let Some(groups) = &report.groups {
        details.truncate(if format.draws() { details.len() } else { 0 });
        details.splice(..0, super::groups::blocks(groups, graph));
    }
    if let Some(message) = rule.annotation("message").filter(|_| report.violations > 0) {
        details.insert(0, Block::Words(message.view().plain().into_owned()));
    }
    let RuleReport { matches, violations, is_complete, .. } = *report;
    Finding {
        rule: rule.name().to_owned(),
        annotations: rule.annotations().map(|(name, value)| (name.to_owned(), value_to_json(&value.view()))).collect(),
        matches,
        violations,
        is_complete,
        examples: examples().map(|matched| matched.json()).collect(),
        groups: report.groups.as_ref().map(|groups| super::groups::json(groups, graph)),
        details,
    }
}

fn built_in(rules: &[Rule], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    let loaded = args.reading.read(GraphReader::new().only_for_rules(rules), paths, &[&args.violations])?;
    let (graph, current, progress) = (&loaded.graph, AtomicUsize::new(0), Progress::new());
    let is_in_turn = args.fail_fast || args.violations.is_some();
    let overall = |share: f64| {
        if is_in_turn { (current.load(Ordering::Relaxed) as f64 + share) / rules.len() as f64 } else { share }
    };
    let show = |share: f64| progress.show("validating", overall(share));
    let validator =
        Validator::new(graph).with_examples(args.examples).with_fail_fast(args.fail_fast).with_progress(show);
    args.reading.warn(super::inputs::advice(&validator, rules, |_| true))?;
    if args.plan {
        return super::plan::print(&validator, rules, common.format);
    }
    warn(super::plan::notices(&validator, rules));
    let validator = common.timeout.into_iter().fold(validator, Validator::with_timeout);
    let mut stream = args
        .violations
        .as_ref()
        .map(|path| Records::create(path, &["rule", "match", "values", "reason"]))
        .transpose()?;
    let mut reports = if is_in_turn { Vec::new() } else { validator.check_all(rules) };
    while let Some(rule) =
        rules.get(reports.len()).filter(|_| !args.fail_fast || reports.last().is_none_or(|last| last.violations == 0))
    {
        current.store(reports.len(), Ordering::Relaxed);
        reports.push(match &mut stream {
            Some(stream) => validator.check_each(rule, |violation| {
                stream_one(stream, rule.name(), Matched { graph, rule, violation }.json())
            }),
            None => validator.check(rule),
        });
    }
    let findings =
        rules.iter().zip(&reports).map(|(rule, report)| finding(rule, report, graph, common.format)).collect();
    drop(validator);
    drop(progress);
    let size = [
        ("node", u64::from(graph.count(Sort::Node))),
        ("edge", u64::from(graph.count(Sort::Edge)) + graph.edges_left_out()),
    ];
    conclude(&size, loaded.skipped_rows, findings, stream, job)
}

pub fn stream_one(stream: &mut Records, rule: &str, example: Json) -> ControlFlow<()> {
    let record = super::records::joined(json!({ "rule": rule }), example);
    if stream.write(&record) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

fn on_spark(rules: &[Rule], paths: &[PathBuf], job: &Job<'_>) -> Outcome {
    let Job { args, common, .. } = *job;
    if args.fail_fast {
        return Err(Failure::usage("`--fail-fast` is for the built-in engine; Spark runs all rules in one job"));
    }
    let script = Compiler::new(rules, Dialect::Spark)
        .with_form(args.form.into())
        .with_bad_rows_skipped(args.reading.skip_bad_rows)
        .for_files(paths)?;
    args.reading.warn(script.warnings())?;
    let spark =
        args.master.iter().fold(Spark::find()?.with_examples(args.examples), |spark, master| spark.with_master(master));
    let spark = args.conf.iter().fold(spark, |spark, setting| spark.with_conf(setting));
    let spark = args
        .violations
        .iter()
        .fold(common.timeout.into_iter().fold(spark, Spark::with_timeout), Spark::with_violations_in);
    let found = match spark.validate(script) {
        Err(stop @ SqlError::Timeout) if common.format == Format::Sarif => {
            let open = rules.iter().map(|rule| job.places.finding(Kind::Undecided, rule.name(), stop.to_string(), &[]));
            return sarif::print(open, Status::Unknown);
        }
        Err(stop @ SqlError::Timeout) => {
            let (json, block) = (
                json!({ "verdict": "unknown", "reason": stop.to_string() }),
                Block::verdict(Status::Unknown, "", "unknown", format!(": {stop}")),
            );
            return report::print(common.format, "ggd validate", Status::Unknown, || json, || vec![block]);
        }
        found => found?,
    };
    args.reading.warn(
        (found.skipped_rows > 0)
            .then(|| format!("skipped {} with a repeated or missing id", counted(found.skipped_rows, "row"))),
    )?;
    let findings = rules
        .iter()
        .zip(&found.rules)
        .map(|(rule, (report, graph))| finding(rule, report, graph, common.format))
        .collect();
    conclude(&[("node", found.nodes), ("edge", found.edges)], found.skipped_rows, findings, None, job)
}

impl Finding {
    fn for_review(&self, places: &Places) -> Option<sarif::Finding> {
        let (status, _, words, rest) = self.standing();
        let message = format!("{}: {words}{rest}\n{}", self.rule, report::text(&self.details, false));
        let kind = if status == Status::No { Kind::Violated } else { Kind::Undecided };
        (status != Status::Yes).then(|| places.finding(kind, &self.rule, message, &[]))
    }

    /// The status, its name in JSON, and the words for it.
    fn standing(&self) -> (Status, &'static str, &'static str, String) {
        let is_too_large = self.matches == u64::MAX;
        let matches = if is_too_large {
            "too many matches to count in 64 bits".to_owned()
        } else {
            counted(self.matches, "match")
        };
        let so_far = if self.is_complete || is_too_large { "" } else { " so far" };
        let at_least =
            if is_too_large && (!self.is_complete || self.violations == u64::MAX) { "at least " } else { "" };
        match (self.violations, self.is_complete) {
            (0, false) if is_too_large => (Status::Unknown, "unknown", "unknown", format!(": there are {matches}")),
            (0, false) => (Status::Unknown, "unknown", "unknown", format!(": the time limit was hit after {matches}")),
            (0, true) if self.matches == 0 => (Status::Yes, "no-matches", "matched nothing", String::new()),
            (0, true) => (Status::Yes, "holds", "holds", format!(" in {matches}")),
            _ => (
                Status::No,
                "violated",
                "violated",
                format!(": {at_least}{} in {matches}{so_far}", counted(self.violations, "violation")),
            ),
        }
    }
}

/// Reports. `size` has each thing that was read, with its count.
pub fn conclude(
    size: &[(&str, u64)],
    skipped: u64,
    findings: Vec<Finding>,
    stream: Option<Records>,
    job: &Job<'_>,
) -> Outcome {
    let Job { args, common, .. } = *job;
    let status = findings.iter().map(|finding| finding.standing().0).max().unwrap_or(Status::Yes);
    let verdict = ["valid", "unknown", "violated"][status as usize];
    let is_idle = findings.iter().all(|finding| finding.matches == 0 && finding.is_complete);
    let notice = if is_idle { args.reading.nothing_matched()? } else { "" };
    // A list that the time limit cut short would pass for the whole one.
    let is_whole = args.fail_fast || findings.iter().all(|finding| finding.is_complete);
    match stream.map(|stream| stream.flushed(status)).transpose()? {
        Some(stream) if is_whole => stream.finish(status)?,
        Some(_) => warn(["the time limit was hit, so the list of violations is not kept"]),
        None => {}
    }
    let is_listing = args.violations.as_deref().is_some_and(super::inputs::is_standard);
    if common.format == Format::Sarif && !is_listing {
        return sarif::print(findings.iter().filter_map(|finding| finding.for_review(&job.places)), status);
    }
    let mut json = json!({ "verdict": verdict });
    size.iter().for_each(|(noun, count)| json[format!("{noun}s")] = (*count).into());
    json["skipped_rows"] = skipped.into();
    json["nothing_matched"] = is_idle.into();
    let (mut blocks, mut rules) = (Vec::new(), Vec::new());
    let violated = findings.iter().filter(|finding| finding.violations > 0).count();
    let rest = format!(
        ": {violated} of {} broken, on {}{notice}",
        counted(findings.len(), "rule"),
        size.iter().map(|(noun, count)| counted(*count, noun)).collect::<Vec<_>>().join(" and ")
    );
    for finding in findings {
        let (
            (own, name, words, rest),
            Finding { rule, annotations, matches, violations, is_complete, examples, groups, details },
        ) = (finding.standing(), finding);
        blocks.extend([Block::verdict(own, &rule, words, rest), Block::Indented(details)]);
        let entry = rules.push_mut(json!({ "rule": rule, "matches": matches, "violations": violations, "status": name, "complete": is_complete, "examples": examples }));
        groups.into_iter().for_each(|groups| entry["groups"] = groups);
        if matches == u64::MAX {
            entry["too_large"] = true.into();
        }
        if !annotations.is_empty() {
            entry["annotations"] = annotations.into();
        }
    }
    json["rules"] = rules.into();
    blocks.insert(if common.format.draws() { 0 } else { blocks.len() }, Block::verdict(status, "", verdict, rest));
    if is_listing {
        terminal::note(&report::text(&blocks, terminal::colours_errors()));
        return Ok(status);
    }
    report::print(common.format, "ggd validate", status, || json, || blocks)
}
