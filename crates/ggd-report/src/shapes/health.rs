//! The classes that can have no instance, and the properties that can have no value.

use ggd_shacl::{Core, Health, Place, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citations_json, core_block, core_json, example_blocks, example_json, location, skipped_findings,
    skipped_json, undecided_block, undecided_json,
};
use crate::block::{Block, with_summary};
use crate::questions::Question;
use crate::render::sarif::{self, Finding, Kind};
use crate::words::{counted, joined};
use crate::{Format, Report, Status};

/// The report of `ggd check` on shapes.
#[derive(Clone, Copy)]
pub struct HealthReport<'a> {
    shapes: &'a Shapes,
    health: &'a Health,
}

/// Each finding, with its place if it has one of its own.
fn findings<'h>(health: &'h Health, shapes: &Shapes) -> Vec<(Kind, Option<&'h Place>, String, &'h Core)> {
    let impossible = health.impossible.iter().map(|finding| {
        (
            Kind::Impossible,
            Some(&finding.place),
            format!("{} can have no instance", shapes.short(&finding.class)),
            &finding.core,
        )
    });
    let unusable = health.unusable.iter().map(|finding| {
        let words = format!("{} can have no value on {}", finding.short_path, shapes.short(&finding.class));
        (Kind::Unusable, Some(&finding.place), words, &finding.core)
    });
    let is_empty = health.impossible.len() == health.classes;
    let words =
        if is_empty { "no graph conforms" } else { "no graph conforms and has an instance of every possible class" };
    let conflict = health
        .conflict
        .iter()
        .map(|core| (Kind::Contradiction, core.parts.first().map(|part| &part.place), words.to_owned(), core));
    conflict.chain(impossible).chain(unusable).collect()
}

fn health_json(health: &Health, verdict: &str, shapes: &Shapes) -> Json {
    let found = |class: &str, place: &Place, core: &Core| {
        joined(json!({ "class": class, "file": place.file, "line": place.line }), core_json(core))
    };
    let unusable = health
        .unusable
        .iter()
        .map(|finding| joined(json!({ "path": finding.path }), found(&finding.class, &finding.place, &finding.core)));
    json!({
        "verdict": verdict,
        "classes": health.classes,
        "impossible": health.impossible.iter().map(|finding| found(&finding.class, &finding.place, &finding.core)).collect::<Json>(),
        "unusable": unusable.collect::<Json>(),
        "conflict": health.conflict.as_ref().map(|core| citations_json(&core.parts)),
        "undecided": health.undecided.iter().map(undecided_json).collect::<Json>(),
        "witness": health.witness.as_ref().map(example_json),
        "skipped": skipped_json(&[shapes]),
    })
}

impl<'a> HealthReport<'a> {
    /// The report on these shapes.
    pub fn new(shapes: &'a Shapes, health: &'a Health) -> Self {
        Self { shapes, health }
    }

    /// The findings as SARIF.
    pub fn to_sarif(&self) -> String {
        let Self { shapes, health } = *self;
        let findings = findings(health, shapes);
        let at =
            |place: Option<&Place>| place.map_or_else(|| (shapes.paths()[0].display().to_string(), None), location);
        let found = findings.iter().map(|(kind, place, words, core)| Finding {
            related: core.parts.iter().map(|part| (location(&part.place), part.text.clone())).collect(),
            ..kind.at(at(*place), format!("{words}: {core}"))
        });
        let open = health.undecided.iter().map(|open| {
            Kind::Undecided.at(at(open.place.as_ref()), format!("It is unknown {}: {}", open.question, open.reason))
        });
        sarif::log(found.chain(open).chain(skipped_findings(&[shapes])))
    }
}

impl Report for HealthReport<'_> {
    fn status(&self) -> Status {
        let Health { impossible, unusable, conflict, undecided, .. } = self.health;
        Status::of_search(conflict.is_some() || !impossible.is_empty() || !unusable.is_empty(), undecided.is_empty())
    }

    fn to_json(&self) -> Json {
        health_json(self.health, &Question::Health.verdict(self.status()), self.shapes)
    }

    fn title(&self) -> &'static str {
        Question::Health.title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let Self { shapes, health } = *self;
        let findings = findings(health, shapes);
        let found = findings.iter().flat_map(|(_, place, words, core)| {
            [Block::verdict(Status::No, &place.map_or_else(String::new, Place::to_string), words, ""), core_block(core)]
        });
        let witness = match &health.witness {
            Some(witness) if format.draws() => {
                let title = "A graph with every possible class".to_owned();
                Some(Block::Folded(title, example_blocks("witness", witness, format)))
            }
            _ => None,
        };
        let open =
            if health.undecided.is_empty() { String::new() } else { format!(", {} undecided", health.undecided.len()) };
        let rest = format!(
            ": {} of {} impossible, {} of {} unusable{open}{}",
            health.impossible.len(),
            counted(health.classes, "class"),
            health.unusable.len(),
            counted(health.properties, "property"),
            about_the_rest(&[shapes])
        );
        let blocks = found.chain(health.undecided.iter().map(undecided_block)).chain(witness).collect();
        with_summary(blocks, Question::Health.line(self.status(), "", rest), format)
    }
}
