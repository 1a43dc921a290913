//! `ggd minimize` on shapes.

use ggd_io::{AtomicFile, FileError};
use ggd_shacl::{Minimized, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citation_json, citations_json, grounds_block, skipped_json, undecided_block, undecided_json,
    with_summary,
};
use crate::Status;
use crate::args::{Common, Format, Minimize, Notation};
use crate::commands::Outcome;
use crate::commands::inputs::is_standard;
use crate::commands::records::joined;
use crate::failure::Failure;
use crate::report::{self, Block};
use crate::terminal::{self, counted};

fn blocks(result: &Minimized, shapes: &Shapes, status: Status, format: Format) -> Vec<Block> {
    let dropped = result.dropped.iter().flat_map(|own| {
        let (constraint, why) =
            (&own.constraint, if own.implied_by.is_empty() { "it always holds" } else { "implied by" });
        let line = format!("{}: dropped {} on {}: {why}", constraint.place, constraint.text, constraint.subject);
        [Block::Words(line), grounds_block(&own.implied_by)]
    });
    let kept = format
        .draws()
        .then(|| Block::Folded("The shapes that stay".to_owned(), vec![Block::Code(result.turtle.clone())]));
    let unasked = match result.unasked {
        0 => String::new(),
        count => format!(", {count} of them unasked, as parts of other constraints or without a target"),
    };
    let (all, rest) = (shapes.constraint_count(), unasked + &about_the_rest(&[shapes]));
    let summary = Block::verdict(
        status,
        "",
        &format!("kept {} of {}", all - result.dropped.len(), counted(all, "constraint")),
        rest,
    );
    with_summary(dropped.chain(result.undecided.iter().map(undecided_block)).chain(kept).collect(), summary, format)
}

pub fn run(shapes: &Shapes, args: &Minimize, common: &Common) -> Outcome {
    let (output, format) = (args.output.as_ref().filter(|path| !is_standard(path)), common.format);
    let is_turtle = |extension: &std::ffi::OsStr| {
        ["ttl", "turtle", "n3", "trig", "shacl", "shapes"].iter().any(|own| extension.eq_ignore_ascii_case(own))
    };
    if args.deep || args.by_confidence || args.to.is_some_and(|own| own != Notation::Same) {
        return Err(Failure::usage(
            "`--deep`, `--by-confidence` and `--to` are for rules; shapes are written in Turtle",
        ));
    } else if let Some(path) = output.filter(|path| !path.extension().is_none_or(is_turtle)) {
        return Err(FileError::new(path.display(), "shapes are written in Turtle")
            .with_help("end the name in .ttl")
            .into());
    }
    let result = super::reasoner(shapes, common).minimize()?;
    super::save(&args.proofs, || result.evidence.clone())?;
    output.map(|path| AtomicFile::write(path, &result.turtle)).transpose()?;
    let needs_subclasses = result.dropped.iter().flat_map(|own| &own.implied_by).any(|own| own.component.is_none());
    terminal::warn(needs_subclasses.then_some(
        "some drops rest on `rdfs:subClassOf` triples, which validators follow only where they stand in the data",
    ));
    let status = if result.undecided.is_empty() { Status::Yes } else { Status::Unknown };
    if format == Format::Text {
        let printed = if output.is_none() { terminal::print(&result.turtle, status) } else { Ok(status) };
        return printed.inspect(|_| {
            terminal::note(&report::text(&blocks(&result, shapes, status, format), terminal::colours_errors()))
        });
    }
    let removed = result
        .dropped
        .iter()
        .map(|own| joined(citation_json(&own.constraint), json!({ "implied_by": citations_json(&own.implied_by) })));
    let json = || {
        json!({
            "kept": citations_json(&result.needed),
            "removed": removed.collect::<Json>(),
            "undecided": result.undecided.iter().map(undecided_json).collect::<Json>(),
            "unasked": result.unasked,
            "turtle": result.turtle,
            "skipped": skipped_json(&[shapes]),
        })
    };
    report::print(format, "ggd minimize", status, json, || blocks(&result, shapes, status, format))
}
