//! How reports mark a rule that follows only because its source can never match.

use ggd_reason::Vacuity;
use serde_json::{Value as Json, json};

use crate::questions::vacuous_json;
use crate::words::joined;

/// Adds `vacuous` and `clash` to the answer about a vacuous rule. If a limit left that open, `vacuous` is null.
pub(super) fn with_vacuity(mut answer: Json, rule: &str, vacuity: Option<&Vacuity>) -> Json {
    let Some(vacuity) = vacuity else { return answer };
    if let Some(clash) = vacuity.clashes.get(rule) {
        return joined(answer, vacuous_json(json!(clash)));
    }
    if vacuity.undecided.iter().any(|name| **name == *rule) {
        answer["vacuous"] = Json::Null;
    }
    answer
}

/// The end of the line about a rule.
pub(super) fn remark(rule: &str, vacuity: Option<&Vacuity>) -> &'static str {
    let is_vacuous = vacuity.is_some_and(|vacuity| vacuity.clashes.contains_key(rule));
    if is_vacuous { " (vacuous: its source can never match)" } else { "" }
}
