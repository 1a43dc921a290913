//! Rule files that have been read.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_model::{Document, Items, RuleSet};

use super::originals::Original;
use crate::Warning;

/// Rules or constraints from one or more files.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuleFiles {
    /// All of them, in the order of the files, but with those of Cypher scripts last.
    pub items: Items,
    /// What was noticed on the way, such as where our meaning differs from that of an imported rule.
    pub warnings: Vec<Warning>,
    /// The files that hold no rules, such as the others in a folder.
    pub passed_over: Vec<Warning>,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
    /// The files in the rule language; others are translated to it.
    pub(super) documents: Vec<Document>,
    /// The file and the line of each item.
    pub(super) places: Vec<(Arc<str>, Option<usize>)>,
    pub(super) originals: Vec<Original>,
}

impl RuleFiles {
    pub(super) fn empty() -> Self {
        Self {
            items: Items::Rules(RuleSet::default()),
            warnings: Vec::new(),
            passed_over: Vec::new(),
            paths: Vec::new(),
            documents: Vec::new(),
            places: Vec::new(),
            originals: Vec::new(),
        }
    }

    /// The name of the file that has the item at `position` of [`Self::items`], and the line there, from 1, on which
    /// the item starts. RON gives no line.
    ///
    /// # Panics
    ///
    /// If no item was read at that position.
    pub fn place(&self, position: usize) -> (&str, Option<usize>) {
        let (file, line) = &self.places[position];
        (file, *line)
    }

    /// The files as one rule file, with their comments. See [`Document::rewritten`] for what `edit` does.
    pub fn rewritten(&self, mut edit: impl FnMut(usize, &str) -> Option<String>) -> String {
        let mut text = String::new();
        let mut before = 0;
        for document in &self.documents {
            text += &document.rewritten(|position, item| edit(before + position, item));
            before += document.item_count();
            if !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
        }
        text
    }
}
