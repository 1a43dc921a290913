//! `ggd validate --plan`, and the notice that a rule will take long.

use ggd_match::{RulePlan, Validator};
use ggd_model::Rule;
use rayon::prelude::*;
use serde_json::{Value as Json, json};

use super::Outcome;
use crate::Status;
use crate::args::Format;
use crate::failure::Failure;
use crate::report::{self, Block};

/// Listing more matches than this takes minutes.
const HUGE: u64 = 2_000_000_000;

/// An estimate, to two digits.
fn about(count: u64) -> String {
    let units = [(12, " trillion"), (9, " billion"), (6, " million"), (3, " thousand")];
    match units.into_iter().find(|(power, _)| count >= 10_u64.pow(*power)) {
        None => format!("about {count}"),
        Some((power, unit)) => {
            let share = count as f64 / 10_f64.powi(power as i32);
            format!("about {share:.*}{unit}", usize::from(share < 10.0))
        }
    }
}

/// A notice for each rule that must list a huge number of matches.
pub fn notices(validator: &Validator<'_>, rules: &[Rule]) -> Vec<String> {
    let notice = |rule: &Rule| {
        let listed = Some(validator.plan(rule).listed).filter(|listed| *listed > HUGE)?;
        Some(format!("rule `{}` must go through {} matches one by one; `--plan` shows how", rule.name(), about(listed)))
    };
    let can_multiply = |rule: &&Rule| {
        rule.source().nodes.len() > 1 + rule.source().edges.len().min(1) || rule.source().edges.len() > 1
    };
    rules.par_iter().filter(can_multiply).filter_map(notice).collect()
}

pub fn print(validator: &Validator<'_>, rules: &[Rule], format: Format) -> Outcome {
    if format == Format::Sarif {
        return Err(Failure::usage("a plan has no findings for `--format sarif`"));
    }
    let plans: Vec<(&Rule, RulePlan)> = rules.iter().map(|rule| (rule, validator.plan(rule))).collect();
    let json = |(rule, plan): &(&Rule, RulePlan)| json!({ "rule": rule.name(), "counted": plan.is_counted, "listed": plan.listed, "steps": plan.steps });
    let blocks = |(rule, plan): &(&Rule, RulePlan)| {
        let how = if plan.is_counted { "counted, by going through" } else { "listed, which goes through" };
        [
            Block::Words(format!("{}: {how} {} rows", rule.name(), about(plan.listed))),
            Block::Indented(plan.steps.iter().cloned().map(Block::Words).collect()),
        ]
    };
    let all = || json!({ "rules": plans.iter().map(json).collect::<Json>() });
    report::print(format, "ggd validate", Status::Yes, all, || plans.iter().flat_map(blocks).collect())
}
