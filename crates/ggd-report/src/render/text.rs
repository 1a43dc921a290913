//! A report as lines for a terminal.

use crate::block::Block;
use crate::words::printable;

pub(crate) fn lines(blocks: &[Block], has_colour: bool) -> String {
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
                let colour = status.choose(32, 33, 31);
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
