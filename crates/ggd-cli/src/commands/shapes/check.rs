//! `ggd check` and `ggd sat` on shapes.

use ggd_shacl::{Core, Health, Place, Satisfiability, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citations_json, core_block, example_blocks, example_json, location, skipped_findings, skipped_json,
    undecided_block, undecided_json, with_summary,
};
use crate::Status;
use crate::args::{Common, Format, Proofs};
use crate::commands::Outcome;
use crate::report::sarif::{self, Finding, Kind};
use crate::report::{self, Block};
use crate::terminal::counted;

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
    let unusable = health.unusable.iter().map(|own| {
        crate::commands::records::joined(json!({ "path": own.path }), found(&own.class, &own.place, &own.core))
    });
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

pub fn check(shapes: &Shapes, common: &Common) -> Outcome {
    let (health, format) = (super::reasoner(shapes, common).check()?, common.format);
    let findings = findings(&health, shapes);
    let (status, verdict) = match (findings.is_empty(), health.undecided.is_empty()) {
        (false, _) => (Status::No, "problems"),
        (true, false) => (Status::Unknown, "unknown"),
        (true, true) => (Status::Yes, "ok"),
    };
    if format == Format::Sarif {
        let at =
            |place: Option<&Place>| place.map_or_else(|| (shapes.paths()[0].display().to_string(), None), location);
        let found = findings.iter().map(|(kind, place, words, core)| Finding {
            related: core.parts.iter().map(|own| (location(&own.place), own.text.clone())).collect(),
            ..kind.at(at(*place), format!("{words}: {core}"))
        });
        let open = health.undecided.iter().map(|own| {
            Kind::Undecided.at(at(own.place.as_ref()), format!("It is unknown {}: {}", own.question, own.reason))
        });
        return sarif::print(found.chain(open).chain(skipped_findings(&[shapes])), status);
    }
    let blocks = || {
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
        with_summary(blocks, Block::verdict(status, "", verdict, rest), format)
    };
    report::print(format, "ggd check", status, || health_json(&health, verdict, shapes), blocks)
}

pub fn sat(shapes: &Shapes, proofs: &Proofs, common: &Common) -> Outcome {
    let ((answer, evidence), format) = (super::reasoner(shapes, common).satisfiable()?, common.format);
    super::save(proofs, || evidence)?;
    let (status, verdict, mut json, rest, details) = match &answer {
        Satisfiability::Satisfiable(witness) => {
            let rest = "this graph conforms, and has an instance of every targeted class".to_owned();
            (
                Status::Yes,
                "satisfiable",
                json!({ "witness": example_json(witness) }),
                rest,
                example_blocks("witness", witness, format),
            )
        }
        Satisfiability::Unsatisfiable(classes, core) => {
            let rest = match &Vec::from_iter(classes.iter().map(|class| shapes.short(class)))[..] {
                [] => "no graph conforms".to_owned(),
                [only] => format!("{only} can have no instance"),
                several => format!("{} cannot all have instances in one graph", several.join(", ")),
            };
            let json =
                json!({ "classes": classes, "core": citations_json(&core.parts), "core_is_minimal": core.is_minimal });
            (Status::No, "unsatisfiable", json, rest, vec![core_block(core)])
        }
        Satisfiability::Unknown(open) => {
            let reason = format!("{}: {}", open.question, open.reason);
            (Status::Unknown, "unknown", json!({ "reason": reason }), reason, Vec::new())
        }
    };
    json["skipped"] = skipped_json(&[shapes]);
    let json = crate::commands::records::joined(json!({ "verdict": verdict }), json);
    let summary = Block::verdict(status, "", verdict, format!(": {rest}{}", about_the_rest(&[shapes])));
    report::print(format, "ggd sat", status, || json, || std::iter::once(summary).chain(details).collect())
}
