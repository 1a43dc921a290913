//! Whether some graph conforms to shapes, and has an instance of every targeted class.

use ggd_shacl::{Satisfiability, Shapes};
use serde_json::{Value as Json, json};

use super::parts::{about_the_rest, core_block, core_json, example_blocks, example_json, skipped_json};
use crate::block::Block;
use crate::questions::Question;
use crate::words::joined;
use crate::{Format, Report, Status};

/// The report of `ggd sat` on shapes.
pub struct SatReport<'a> {
    shapes: &'a Shapes,
    answer: &'a Satisfiability,
}

impl<'a> SatReport<'a> {
    /// The report on an answer about these shapes.
    pub fn new(shapes: &'a Shapes, answer: &'a Satisfiability) -> Self {
        Self { shapes, answer }
    }

    fn reason(&self) -> String {
        match self.answer {
            Satisfiability::Satisfiable(_) => {
                "this graph conforms, and has an instance of every targeted class".to_owned()
            }
            Satisfiability::Unsatisfiable(classes, _) => {
                match &Vec::from_iter(classes.iter().map(|class| self.shapes.short(class)))[..] {
                    [] => "no graph conforms".to_owned(),
                    [only] => format!("{only} can have no instance"),
                    several => format!("{} cannot all have instances in one graph", several.join(", ")),
                }
            }
            Satisfiability::Unknown(open) => format!("{}: {}", open.question, open.reason),
        }
    }
}

impl Report for SatReport<'_> {
    fn status(&self) -> Status {
        match self.answer {
            Satisfiability::Satisfiable(_) => Status::Yes,
            Satisfiability::Unsatisfiable(..) => Status::No,
            Satisfiability::Unknown(_) => Status::Unknown,
        }
    }

    fn to_json(&self) -> Json {
        let mut details = match self.answer {
            Satisfiability::Satisfiable(witness) => json!({ "witness": example_json(witness) }),
            Satisfiability::Unsatisfiable(classes, core) => joined(json!({ "classes": classes }), core_json(core)),
            Satisfiability::Unknown(_) => json!({ "reason": self.reason() }),
        };
        details["skipped"] = skipped_json(&[self.shapes]);
        Question::Satisfiability.json(self.status(), details)
    }

    fn title(&self) -> &'static str {
        Question::Satisfiability.title()
    }

    fn blocks(&self, format: Format) -> Vec<Block> {
        let rest = format!(": {}{}", self.reason(), about_the_rest(&[self.shapes]));
        let mut blocks = vec![Question::Satisfiability.line(self.status(), "", rest)];
        match self.answer {
            Satisfiability::Satisfiable(witness) => blocks.extend(example_blocks("witness", witness, format)),
            Satisfiability::Unsatisfiable(_, core) => blocks.push(core_block(core)),
            Satisfiability::Unknown(_) => {}
        }
        blocks
    }
}
