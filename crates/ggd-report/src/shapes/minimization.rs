//! Which constraints of some shapes go, and why.

use ggd_shacl::{Dropped, Minimized, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{
    about_the_rest, citation_json, citations_json, clash_json, grounds_block, skipped_json, undecided_block,
    undecided_json,
};
use crate::block::{Block, with_summary};
use crate::questions::kept_line;
use crate::words::joined;
use crate::{Format, Report, Status};

/// The report of `ggd minimize` on shapes.
pub struct MinimizationReport<'a> {
    shapes: &'a Shapes,
    result: &'a Minimized,
}

fn blocks(result: &Minimized, shapes: &Shapes, status: Status, format: Format) -> Vec<Block> {
    let mut blocks = Vec::new();
    for Dropped { constraint, implied_by, .. } in &result.dropped {
        let why = if implied_by.is_empty() { "it always holds" } else { "implied by" };
        let line = format!("{}: dropped {} on {}: {why}", constraint.place, constraint.text, constraint.subject);
        blocks.extend([Block::Words(line), grounds_block(implied_by)]);
    }
    blocks.extend(result.undecided.iter().map(undecided_block));
    if format.draws() {
        blocks.push(Block::Folded("The shapes that stay".to_owned(), vec![Block::Code(result.turtle.clone())]));
    }
    let unasked = match result.unasked {
        0 => String::new(),
        count => format!(", {count} of them unasked, since other parts rest on them or they have no target"),
    };
    let all = shapes.constraint_count();
    let rest = unasked + &about_the_rest(&[shapes]);
    with_summary(blocks, kept_line(status, all - result.dropped.len(), all, "constraint", rest), format)
}

impl<'a> MinimizationReport<'a> {
    /// The report on a result for these shapes.
    pub fn new(shapes: &'a Shapes, result: &'a Minimized) -> Self {
        Self { shapes, result }
    }
}

impl Report for MinimizationReport<'_> {
    fn status(&self) -> Status {
        Status::of_search(false, self.result.undecided.is_empty())
    }

    fn to_json(&self) -> Json {
        let removed = |dropped: &Dropped| {
            let grounds =
                joined(json!({ "implied_by": citations_json(&dropped.implied_by) }), clash_json(&dropped.clash));
            joined(citation_json(&dropped.constraint), grounds)
        };
        json!({
            "kept": citations_json(&self.result.needed),
            "removed": self.result.dropped.iter().map(removed).collect::<Json>(),
            "undecided": self.result.undecided.iter().map(undecided_json).collect::<Json>(),
            "unasked": self.result.unasked,
            "turtle": self.result.turtle,
            "skipped": skipped_json(&[self.shapes]),
        })
    }

    fn title(&self) -> &'static str {
        "ggd minimize"
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        blocks(self.result, self.shapes, self.status(), format)
    }
}
