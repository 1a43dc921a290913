//! A report as one page that needs no network and runs no script.

use rayon::prelude::*;

use super::svg;
use crate::block::Block;
use crate::picture::Picture;
use crate::words::escaped;

/// A connected part with more nodes or edges than this would be no help as a picture.
const LARGEST: usize = 60;
const MOST_PARTS: usize = 200;

const STYLE: &str = include_str!("report.css");

fn arrowheads() -> String {
    let marker = |id: &str| {
        format!(
            r#"<marker id="ggd-{id}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto-start-reverse"><polygon points="0,1 10,5 0,9"/></marker>"#
        )
    };
    format!("<svg class=\"definitions\">{}</svg>", ["plain", "implied", "failing"].map(marker).concat())
}

pub(crate) fn page(title: &str, blocks: &[Block]) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<body class=\"ggd\">\n{}\n<main>\n<h1>{title}</h1>\n{}</main>\n</html>\n",
        arrowheads(),
        all(blocks),
        title = escaped(title),
    )
}

/// Notebooks would typeset what stands between dollar signs, unless these classes tell MathJax not to.
pub(crate) fn fragment(blocks: &[Block]) -> String {
    format!(
        "<div class=\"ggd tex2jax_ignore mathjax_ignore\">\n<style>\n{STYLE}</style>\n{}\n{}</div>\n",
        arrowheads(),
        all(blocks)
    )
}

fn all(blocks: &[Block]) -> String {
    blocks.par_iter().map(one).collect()
}

fn one(block: &Block) -> String {
    match block {
        Block::Verdict { status, subject, answer, rest } => {
            let subject =
                if subject.is_empty() { String::new() } else { format!("<code>{}</code> ", escaped(subject)) };
            let class = format!("{status:?}").to_lowercase();
            format!(
                "<h2>{subject}<strong class=\"{class}\">{}</strong><span>{}</span></h2>\n",
                escaped(answer),
                escaped(rest)
            )
        }
        Block::Indented(inner) => format!("<section>\n{}</section>\n", all(inner)),
        Block::Words(words) => format!("<p>{}</p>\n", escaped(words)),
        Block::Code(code) => format!("<pre>{}</pre>\n", escaped(code.trim_end())),
        Block::Steps(steps) => {
            let item = |sentence: &ggd_reason::Sentence| {
                format!("<li style=\"padding-left:{}em\">{}</li>\n", sentence.depth.min(12), escaped(&sentence.text))
            };
            format!("<ol>\n{}</ol>\n", steps.sentences.iter().map(item).collect::<String>())
        }
        Block::Pictures(pictures) => {
            format!("<div class=\"pictures\">{}</div>\n", pictures.iter().map(figure).collect::<String>())
        }
        Block::Folded(title, inner) => {
            format!("<details><summary>{}</summary>\n{}</details>\n", escaped(title), all(inner))
        }
    }
}

fn figure(picture: &Picture) -> String {
    let parts = picture.components();
    let drawn: Vec<String> = parts
        .iter()
        .filter(|part| part.nodes.len().max(part.edges.len() / 2) <= LARGEST)
        .take(MOST_PARTS)
        .map(svg::draw)
        .collect();
    let left_out = (drawn.len() < parts.len()).then(|| {
        format!(
            "{} of {} parts are too many or too large to draw; --format dot has them all.",
            parts.len() - drawn.len(),
            parts.len()
        )
    });
    let notes: String = picture.notes.iter().chain(&left_out).map(|note| format!("<p>{}</p>", escaped(note))).collect();
    format!(
        "<figure><figcaption>{}</figcaption><div>{}</div>{notes}</figure>\n",
        escaped(&picture.title),
        drawn.concat()
    )
}
