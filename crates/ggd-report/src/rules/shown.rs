//! Rules, examples and proofs as parts of a report.

use ggd_io::graph_to_json;
use ggd_model::{Constraint, Rule, Sort};
use ggd_reason::{Counterexample, Dependency, Example, Explanation, Proof, Reasoner};
use serde_json::{Value as Json, json};

use crate::block::{Block, Format};
use crate::picture::Picture;
use crate::questions::{graph_blocks, shortened};
use crate::render::html;
use crate::words::counted;

/// A rule or a constraint, as a report shows it.
pub trait Shown: Dependency + serde::Serialize {
    #[doc(hidden)]
    fn pictures(&self) -> Vec<Picture> {
        Vec::new()
    }

    /// The sort of each variable of the source.
    #[doc(hidden)]
    fn sorts(&self) -> Vec<Sort> {
        Vec::new()
    }

    /// The text, and where pictures are drawn, the source and the target.
    #[doc(hidden)]
    fn blocks(&self, format: Format) -> Vec<Block> {
        let mut blocks = vec![Block::Code(self.to_string())];
        if format.draws() {
            blocks.push(Block::Pictures(self.pictures()));
        }
        blocks
    }
}

impl Shown for Rule {
    fn pictures(&self) -> Vec<Picture> {
        Picture::of_rule(self)
    }

    fn sorts(&self) -> Vec<Sort> {
        self.vars().map(|var| self.sort(var)).collect()
    }
}

impl Shown for Constraint {}

/// On a page, a list of rules that fold open.
pub(crate) fn gallery<'a, T: Shown>(
    title: &str,
    items: impl IntoIterator<Item = &'a T>,
    format: Format,
) -> Option<Block> {
    if !format.draws() {
        return None;
    }
    Some(Block::Folded(title.to_owned(), items.into_iter().flat_map(|item| item.blocks(format)).collect()))
}

/// The first `most` rules with their pictures, as one element for a page.
pub fn gallery_fragment(rules: &[Rule], most: usize) -> String {
    let mut blocks = Vec::from_iter(rules.iter().take(most).flat_map(|rule| rule.blocks(Format::Html)));
    if rules.len() > most {
        blocks.push(Block::Words(format!("and {}", counted(rules.len() - most, "more rule"))));
    }
    html::fragment(&blocks)
}

pub(crate) fn example_json(example: &Example) -> Json {
    match example {
        Example::Graph(graph) => graph_to_json(graph),
        Example::Relation(relation) => {
            json!({ "rows": relation.rows.iter().map(|row| row.iter().map(|cell| cell.as_str()).collect::<Json>()).collect::<Json>() })
        }
    }
}

/// An example as text, and where pictures are drawn, as a picture that `mark` may change.
pub(crate) fn example_blocks(
    title: &str,
    example: &Example,
    format: Format,
    mark: impl FnOnce(&mut Picture),
) -> Vec<Block> {
    let text = example.to_string();
    let Example::Graph(graph) = example else { return vec![shortened(&text)] };
    graph_blocks(&text, "As text", format, || {
        let mut picture = Picture::of_graph(title, graph);
        mark(&mut picture);
        picture
    })
}

pub(crate) fn counterexample_blocks(goal: &impl Shown, found: &Counterexample, format: Format) -> Vec<Block> {
    let binding =
        found.binding.iter().zip(goal.sorts()).map(|((var, id), sort)| (var.clone(), (sort, id.clone()))).collect();
    let mut blocks = vec![Block::Words("The rules hold here, but the goal does not:".to_owned())];
    blocks.extend(example_blocks("counterexample", &found.example, format, |picture| {
        found.reason.iter().for_each(|reason| picture.mark(&binding, reason))
    }));
    blocks.push(Block::Words(found.lacks.clone()));
    if !found.suggestions.is_empty() {
        blocks.push(Block::Words(
            "This rests on a property that is missing or of another kind. The goal would follow with:".to_owned(),
        ));
        blocks.extend(found.suggestions.iter().map(|rule| Block::Code(rule.to_string())));
    }
    blocks
}

/// Whether proofs are put into words: if they are asked for, or a page has room for them.
pub(crate) fn explains(shows_proofs: bool, format: Format) -> bool {
    shows_proofs || format == Format::Html
}

/// A proof in words. There are none if checking it once more runs out of time.
pub(crate) fn explanation<T: Shown>(
    reasoner: &Reasoner<'_, T>,
    goal: Option<&T>,
    proof: &Proof,
    is_wanted: bool,
) -> Option<Explanation> {
    if is_wanted { reasoner.explain(goal, proof).ok() } else { None }
}

pub(crate) fn proof_block(explanation: Explanation) -> Block {
    Block::Folded("Proof".to_owned(), vec![Block::Steps(explanation)])
}

/// Adds a proof's sentences to an answer.
pub(crate) fn with_proof(mut answer: Json, explanation: Option<Explanation>) -> Json {
    if let Some(explanation) = explanation {
        answer["proof"] = explanation.sentences.into_iter().map(|sentence| sentence.text).collect();
    }
    answer
}
