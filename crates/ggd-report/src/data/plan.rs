//! How each rule will be run.

use ggd_match::{RulePlan, Validator};
use ggd_model::Rule;
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::{Format, Report, Status};

/// The report of `ggd validate --plan`.
pub struct PlanReport<'a>(Vec<(&'a Rule, RulePlan)>);

/// An estimate, to two digits.
pub(crate) fn about(count: u64) -> String {
    let units = [(12, " trillion"), (9, " billion"), (6, " million"), (3, " thousand")];
    match units.into_iter().find(|(power, _)| count >= 10_u64.pow(*power)) {
        None => format!("about {count}"),
        Some((power, unit)) => {
            let share = count as f64 / 10_f64.powi(power as i32);
            format!("about {share:.*}{unit}", usize::from(share < 10.0))
        }
    }
}

impl<'a> PlanReport<'a> {
    /// The report on how this validator would run the rules.
    pub fn new(validator: &Validator<'_>, rules: &'a [Rule]) -> Self {
        Self(rules.iter().map(|rule| (rule, validator.plan(rule))).collect())
    }
}

impl Report for PlanReport<'_> {
    fn status(&self) -> Status {
        Status::Yes
    }

    fn to_json(&self) -> Json {
        let json = |(rule, plan): &(&Rule, RulePlan)| json!({ "rule": rule.name(), "counted": plan.is_counted, "listed": plan.listed, "steps": plan.steps });
        json!({ "rules": self.0.iter().map(json).collect::<Json>() })
    }

    fn title(&self) -> &'static str {
        "ggd validate"
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        let blocks = |(rule, plan): &(&Rule, RulePlan)| {
            let how = if plan.is_counted { "counted, by going through" } else { "listed, which goes through" };
            [
                Block::Words(format!("{}: {how} {} rows", rule.name(), about(plan.listed))),
                Block::Indented(plan.steps.iter().cloned().map(Block::Words).collect()),
            ]
        };
        self.0.iter().flat_map(blocks).collect()
    }
}
