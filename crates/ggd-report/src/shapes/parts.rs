//! The parts that the reports on shapes share.

use ggd_shacl::{Citation, Core, Example, Place, Shapes, Skipped, Undecided};
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::picture::Picture;
use crate::questions::{self, core_caveat, graph_blocks, vacuous_json};
use crate::render::sarif::{Finding, Kind, Location};
use crate::words::counted;
use crate::{Format, Status};

pub(super) fn citation_json(citation: &Citation) -> Json {
    let Citation { place, text, shape, path, component, .. } = citation;
    json!({ "constraint": text, "shape": shape, "path": path, "component": component, "file": place.file, "line": place.line })
}

pub(super) fn citations_json(all: &[Citation]) -> Json {
    all.iter().map(citation_json).collect()
}

pub(super) fn example_json(example: &Example) -> Json {
    json!({ "turtle": example.to_string() })
}

pub(super) fn undecided_json(open: &Undecided) -> Json {
    let (file, line) = open.place.as_ref().map(|place| (&place.file, place.line)).unzip();
    json!({ "question": open.question, "reason": open.reason, "file": file, "line": line })
}

pub(super) fn skipped_json(sets: &[&Shapes]) -> Json {
    sets.iter().flat_map(|shapes| shapes.skipped()).map(part_json).collect()
}

pub(crate) fn part_json(part: &Skipped) -> Json {
    json!({ "file": part.place.file, "line": part.place.line, "predicate": part.predicate, "reason": part.reason })
}

/// The end of a summary, where it is not about all of the shapes.
pub(super) fn about_the_rest(sets: &[&Shapes]) -> String {
    without_parts(sets.iter().map(|shapes| shapes.skipped().len()).sum())
}

/// The same for a number of parts.
pub(crate) fn without_parts(count: usize) -> String {
    match count {
        0 => String::new(),
        _ => format!("; this is about what remains after {} left out", counted(count, "part")),
    }
}

/// The fields of a constraint that follows, where that is only because these others clash.
pub(super) fn clash_json(clash: &[Citation]) -> Json {
    if clash.is_empty() { json!({}) } else { vacuous_json(citations_json(clash)) }
}

pub(super) fn example_blocks(title: &str, example: &Example, format: Format) -> Vec<Block> {
    graph_blocks(&example.to_string(), "As Turtle", format, || Picture::of_graph(title, &example.to_records()))
}

pub(super) fn core_json(core: &Core) -> Json {
    questions::core_json(citations_json(&core.parts), core.is_minimal)
}

pub(super) fn core_block(core: &Core) -> Block {
    let text = core.to_string();
    let mut blocks = match text.split_once('\n') {
        Some((head, rest)) => vec![
            Block::Words(head.to_owned()),
            Block::Code(rest.lines().map(str::trim_start).collect::<Vec<_>>().join("\n")),
        ],
        None => vec![Block::Words(text)],
    };
    blocks.extend(core_caveat(core.is_minimal));
    Block::Indented(blocks)
}

/// What something follows from, a line for each.
pub(super) fn grounds_block(grounds: &[Citation]) -> Block {
    Block::Indented(grounds.iter().map(|ground| Block::Words(ground.to_string())).collect())
}

pub(super) fn undecided_block(open: &Undecided) -> Block {
    let place = open.place.as_ref().map_or_else(String::new, Place::to_string);
    Block::verdict(Status::Unknown, &place, "unknown", format!(" {}: {}", open.question, open.reason))
}

pub(super) fn location(place: &Place) -> Location {
    (place.file.clone(), Some(place.line))
}

pub(super) fn skipped_findings<'s>(sets: &'s [&Shapes]) -> impl Iterator<Item = Finding> + 's {
    sets.iter()
        .flat_map(|shapes| shapes.skipped())
        .map(|part| Kind::Skipped.at(location(&part.place), part.reason.clone()))
}
