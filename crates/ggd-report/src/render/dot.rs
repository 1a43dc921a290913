//! A report's pictures as DOT.

use crate::block::Block;
use crate::picture::{Look, Picture, Shape};

/// Lines as one quoted label. Graphviz reads backslashes and HTML entities in it.
fn label(lines: &[String]) -> String {
    let line = |line: &String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.iter().map(line).collect::<Vec<_>>().join("\\n"))
}

fn attributes(shape: &Shape) -> String {
    let look = match shape.look {
        Look::Plain => "",
        Look::Implied => ", color=blue, style=dashed",
        Look::Failing => ", color=red, penwidth=2",
        Look::Missing => ", color=red, style=dashed",
    };
    format!("[label={}{look}{}]", label(&shape.lines), if shape.is_undirected { ", dir=none" } else { "" })
}

fn pictures<'b>(blocks: &'b [Block], all: &mut Vec<&'b Picture>) {
    for block in blocks {
        match block {
            Block::Pictures(own) => all.extend(own),
            Block::Indented(inner) | Block::Folded(_, inner) => pictures(inner, all),
            _ => {}
        }
    }
}

/// One graph, with a cluster for each picture.
pub(crate) fn graphs(blocks: &[Block]) -> String {
    let (mut all, mut out) = (Vec::new(), String::from("digraph ggd {\n  rankdir=LR;\n  node [shape=box];\n"));
    pictures(blocks, &mut all);
    for (number, picture) in all.into_iter().enumerate() {
        out += &format!(
            "  subgraph cluster_{number} {{\n    label={};\n",
            label(&[std::slice::from_ref(&picture.title), &picture.notes].concat())
        );
        // Graphviz leaves out a cluster without a node.
        out.extend(picture.nodes.is_empty().then(|| format!("    p{number} [style=invis];\n")));
        out.extend(
            picture
                .nodes
                .values()
                .enumerate()
                .map(|(at, shape)| format!("    p{number}n{at} {};\n", attributes(shape))),
        );
        out.extend(
            picture
                .edges
                .values()
                .map(|(shape, [from, to])| format!("    p{number}n{from} -> p{number}n{to} {};\n", attributes(shape))),
        );
        out += "  }\n";
    }
    out + "}\n"
}
