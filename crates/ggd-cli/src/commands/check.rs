//! `ggd check`.

use ggd_model::Set;
use ggd_reason::{Dependency, Health};
use serde_json::{Value as Json, json};

use super::Outcome;
use crate::Status;
use crate::args::{Common, Format};
use crate::report::sarif::{self, Finding, Kind, Places};
use crate::report::{self, Block};
use crate::terminal::counted;

fn findings(health: &Health, places: &Places) -> Vec<Finding> {
    let cycle = health.cycle.iter().map(|cycle| {
        let message = format!("The chase may never end: new elements go round {}", cycle.join(" -> "));
        places.finding(Kind::Cycle, &cycle[0], message, &cycle[1..])
    });
    let dead = health.dead.iter().map(|(rule, by)| {
        let because = if by.is_empty() { String::new() } else { format!(", because of {by}") };
        places.finding(Kind::Dead, rule, format!("The source of {rule} can never match{because}"), by)
    });
    let trivial =
        health.trivial.iter().map(|rule| places.finding(Kind::Trivial, rule, format!("{rule} always holds"), &[]));
    let undecided = health.undecided.iter().map(|(rule, stop)| {
        places.finding(Kind::Undecided, rule, format!("It is unknown whether {rule} is dead or trivial: {stop}"), &[])
    });
    cycle.chain(dead).chain(trivial).chain(undecided).collect()
}

pub fn check<T: Dependency>(set: &Set<T>, places: &Places, common: &Common) -> Outcome {
    let health = super::reasoner(set, common).check();
    let (status, verdict) = match (
        health.cycle.is_none() && health.dead.is_empty() && health.trivial.is_empty(),
        health.undecided.is_empty(),
    ) {
        (false, _) => (Status::No, "problems"),
        (true, false) => (Status::Unknown, "unknown"),
        (true, true) => (Status::Yes, "ok"),
    };
    if common.format == Format::Sarif {
        return sarif::print(findings(&health, places), status);
    }
    let json = || {
        json!({
            "verdict": verdict,
            "rules": set.len(),
            "weakly_acyclic": health.cycle.is_none(),
            "cycle": health.cycle.clone().unwrap_or_default(),
            "always_decided": health.undecidable.is_none(),
            "undecidable_because": health.undecidable.as_ref().map(ToString::to_string),
            "dead": health.dead.iter().map(|(rule, by)| json!({ "rule": rule, "because_of": by })).collect::<Json>(),
            "trivial": health.trivial,
            "undecided": health.undecided.iter().map(|(name, _)| &**name).collect::<Json>(),
        })
    };
    let blocks = || {
        let rules = counted(set.len(), "rule");
        let mut blocks = vec![match &health.cycle {
            None => Block::verdict(Status::Yes, &rules, "weakly acyclic", ", so the chase always ends"),
            Some(cycle) => {
                let round: Vec<&str> = cycle.iter().chain(cycle.first()).map(|name| &**name).collect();
                Block::verdict(
                    Status::No,
                    &rules,
                    "not weakly acyclic",
                    format!(", so the chase may never end: new elements go round {}", round.join(" -> ")),
                )
            }
        }];
        for (rule, by) in &health.dead {
            let because = if by.is_empty() { String::new() } else { format!(", because of {by}") };
            blocks.push(Block::verdict(Status::No, rule, "dead", format!(": its source can never match{because}")));
        }
        blocks
            .extend(health.trivial.iter().map(|rule| Block::verdict(Status::No, rule, "trivial", ": it always holds")));
        blocks.extend(
            health
                .undecided
                .iter()
                .map(|(rule, stop)| Block::verdict(Status::Unknown, rule, "unknown", format!(": {stop}"))),
        );
        blocks.extend(
            (blocks.len() == 1)
                .then(|| Block::Words("Every source can match, and no rule holds on its own.".to_owned())),
        );
        blocks.push(Block::Words(match &health.undecidable {
            None => "These rules are in a class that is always decided, given enough time and memory.".to_owned(),
            Some(why) => format!("A question about these rules may end unknown: {why}."),
        }));
        blocks
    };
    report::print(common.format, "ggd check", status, json, blocks)
}
