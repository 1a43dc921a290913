//! Dead and trivial rules, and whether the chase ends.

use ggd_reason::Health;
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::questions::Question;
use crate::render::sarif::{self, Finding, Kind, Places};
use crate::words::counted;
use crate::{Format, Report, Status};

/// The report of `ggd check`.
pub struct HealthReport<'a> {
    health: &'a Health,
    rule_count: usize,
}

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

impl<'a> HealthReport<'a> {
    /// The report on a set of so many rules.
    pub fn new(health: &'a Health, rule_count: usize) -> Self {
        Self { health, rule_count }
    }

    /// The findings as SARIF.
    pub fn to_sarif(&self, places: &Places) -> String {
        sarif::log(findings(self.health, places))
    }
}

impl Report for HealthReport<'_> {
    fn status(&self) -> Status {
        let Health { cycle, dead, trivial, undecided, .. } = self.health;
        Status::of_search(cycle.is_some() || !dead.is_empty() || !trivial.is_empty(), undecided.is_empty())
    }

    fn to_json(&self) -> Json {
        let health = self.health;
        json!({
            "verdict": Question::Health.verdict(self.status()),
            "rules": self.rule_count,
            "weakly_acyclic": health.cycle.is_none(),
            "cycle": Vec::from_iter(health.cycle.iter().flat_map(|cycle| cycle.iter())),
            "always_decided": health.undecidable.is_none(),
            "undecidable_because": health.undecidable.as_ref().map(ToString::to_string),
            "dead": health.dead.iter().map(|(rule, by)| json!({ "rule": rule, "because_of": by })).collect::<Json>(),
            "trivial": health.trivial,
            "undecided": health.undecided.iter().map(|(name, _)| &**name).collect::<Json>(),
        })
    }

    fn title(&self) -> &'static str {
        Question::Health.title()
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        let health = self.health;
        let rules = counted(self.rule_count, "rule");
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
        if blocks.len() == 1 {
            blocks.push(Block::Words("Every source can match, and no rule holds on its own.".to_owned()));
        }
        blocks.push(Block::Words(match &health.undecidable {
            None => "These rules are in a class that is always decided, given enough time and memory.".to_owned(),
            Some(why) => format!("A question about these rules may end unknown: {why}."),
        }));
        blocks
    }
}
