//! A report as a list of blocks, from which the text, the page and the DOT are all written.

mod dot;
mod drawing;
mod html;
mod picture;
pub mod sarif;
mod svg;

use ggd_reason::Explanation;
use serde_json::Value as Json;

pub use self::picture::{Look, Picture};
use crate::Status;
use crate::args::Format;
use crate::failure::Failure;
use crate::terminal::{self, printable};

pub enum Block {
    /// An answer, such as "satisfiable", about a subject, such as a rule's name, with what more there is to say.
    Verdict {
        status: Status,
        subject: String,
        answer: String,
        rest: String,
    },
    /// What belongs to the block before.
    Indented(Vec<Block>),
    Words(String),
    /// Lines in which space matters.
    Code(String),
    Steps(Explanation),
    /// Pictures side by side. Text leaves them out.
    Pictures(Vec<Picture>),
    /// Blocks that a page shows on request, under this title.
    Folded(String, Vec<Block>),
}

impl Block {
    pub fn verdict(status: Status, subject: &str, answer: &str, rest: impl Into<String>) -> Self {
        Self::Verdict { status, subject: subject.to_owned(), answer: answer.to_owned(), rest: rest.into() }
    }
}

impl Format {
    /// Whether pictures, and all proofs, are worth making.
    pub fn draws(self) -> bool {
        matches!(self, Self::Html | Self::Dot)
    }
}

/// Prints a command's result in one format, and builds only that one.
pub fn print(
    format: Format,
    title: &str,
    status: Status,
    json: impl FnOnce() -> Json,
    blocks: impl FnOnce() -> Vec<Block>,
) -> Result<Status, Failure> {
    let written = match format {
        Format::Json => json().to_string() + "\n",
        Format::Text => text(&blocks(), terminal::colours_output()),
        Format::Html => html::page(title, &blocks()),
        Format::Dot => dot::graphs(&blocks()),
        Format::Sarif | Format::Shacl => unreachable!("the commands that have these print them"),
    };
    terminal::print(&written, status)
}

pub fn text(blocks: &[Block], has_colour: bool) -> String {
    let mut out = String::new();
    write_text(&mut out, blocks, 0, has_colour);
    out
}

fn write_text(out: &mut String, blocks: &[Block], depth: usize, has_colour: bool) {
    for block in blocks {
        let mut lines =
            |text: &str, depth: usize| text.lines().for_each(|line| *out += &format!("{}{line}\n", "  ".repeat(depth)));
        match block {
            Block::Verdict { status, subject, answer, rest } => {
                let colour = [32, 33, 31][*status as usize];
                let answer = if has_colour { format!("\x1b[1;{colour}m{answer}\x1b[0m") } else { answer.clone() };
                lines(
                    &format!(
                        "{}{}{answer}{}",
                        printable(subject),
                        if subject.is_empty() { "" } else { ": " },
                        printable(rest)
                    ),
                    depth,
                );
            }
            Block::Words(words) => lines(&printable(words), depth),
            Block::Code(code) => lines(&printable(code), depth + 1),
            Block::Steps(steps) => lines(&printable(&steps.to_string()), depth.max(1)),
            Block::Pictures(_) => {}
            Block::Indented(inner) => write_text(out, inner, depth + 1, has_colour),
            Block::Folded(_, inner) => write_text(out, inner, depth, has_colour),
        }
    }
}
