//! The classes that can have no instance, and the properties that can have no value.

use ggd_shacl::{Core, Health, Place, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citations_json, core_block, example_blocks, example_json, location, skipped_findings, skipped_json,
    undecided_block, undecided_json,
};
use crate::block::{Block, with_summary};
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
    let impossible = health.impossible.iter().map(|own| {
        (Kind::Impossible, Some(&own.place), format!("{} can have no instance", shapes.short(&own.class)), &own.core)
    });
    let unusable = health.unusable.iter().map(|own| {
        let words = format!("{} can have no value on {}", own.short_path, shapes.short(&own.class));
        (Kind::Unusable, Some(&own.place), words, &own.core)
    });
    let is_empty = health.impossible.len() == health.classes;
    let words =
        if is_empty { "no graph conforms" } else { "no graph conforms and has an instance of every possible class" };
    let conflict = health
        .conflict
        .iter()
        .map(|core| (Kind::Contradiction, core.parts.first().map(|own| &own.place), words.to_owned(), core));
    conflict.chain(impossible).chain(unusable).collect()
}

fn health_json(health: &Health, verdict: &str, shapes: &Shapes) -> Json {
    let found = |class: &str, place: &Place, core: &Core| json!({ "class": class, "file": place.file, "line": place.line, "core": citations_json(&core.parts), "core_is_minimal": core.is_minimal });
    let unusable =
        health.unusable.iter().map(|own| joined(json!({ "path": own.path }), found(&own.class, &own.place, &own.core)));
    json!({
        "verdict": verdict,
        "classes": health.classes,
        "impossible": health.impossible.iter().map(|own| found(&own.class, &own.place, &own.core)).collect::<Json>(),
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
        let (Self { shapes, health }, findings) = (*self, findings(self.health, self.shapes));
        let at =
            |place: Option<&Place>| place.map_or_else(|| (shapes.paths()[0].display().to_string(), None), location);
        let found = findings.iter().map(|(kind, place, words, core)| Finding {
            related: core.parts.iter().map(|own| (location(&own.place), own.text.clone())).collect(),
            ..kind.at(at(*place), format!("{words}: {core}"))
        });
        let open = health.undecided.iter().map(|own| {
            Kind::Undecided.at(at(own.place.as_ref()), format!("It is unknown {}: {}", own.question, own.reason))
        });
        sarif::log(found.chain(open).chain(skipped_findings(&[shapes])))
    }

    fn verdict(&self) -> &'static str {
        self.status().choose("ok", "unknown", "problems")
    }
}

impl Report for HealthReport<'_> {
    fn status(&self) -> Status {
        let Health { impossible, unusable, conflict, undecided, .. } = self.health;
        Status::of_search(conflict.is_some() || !impossible.is_empty() || !unusable.is_empty(), undecided.is_empty())
    }

    fn to_json(&self) -> Json {
        health_json(self.health, self.verdict(), self.shapes)
    }

    fn title(&self) -> &'static str {
        "ggd check"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let (Self { shapes, health }, findings) = (*self, findings(self.health, self.shapes));
        let found = findings.iter().flat_map(|(_, place, words, core)| {
            [Block::verdict(Status::No, &place.map_or_else(String::new, Place::to_string), words, ""), core_block(core)]
        });
        let witness = health.witness.as_ref().filter(|_| format.draws()).map(|own| {
            Block::Folded("A graph with every possible class".to_owned(), example_blocks("witness", own, format))
        });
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
        with_summary(blocks, Block::verdict(self.status(), "", self.verdict(), rest), format)
    }
}
