//! Terms in brief, as citations show them.

use crate::Shapes;
use crate::model::{SH, TripleId};
use ggd_io::rdf::{TermId, is_blank};

/// A term in a message takes about this many characters.
const BRIEF: usize = 70;

/// The properties of a shape that a message leaves out.
const PROSE: [&str; 3] = ["message", "name", "description"];

impl Shapes {
    /// A term on part of a line, with the start of what a list or a blank node holds.
    pub(crate) fn brief(&self, term: TermId) -> String {
        self.within(term, BRIEF)
    }

    fn within(&self, term: TermId, room: usize) -> String {
        let triples = &self.statements.triples;
        let (parts, [open, separator, close]): (Vec<_>, _) = match self.outline.list(triples, term) {
            Some(items) => (items.into_iter().map(|item| (None, item)).collect(), ["(", " ", ")"]),
            None if is_blank(triples.spelling(term)) => {
                let says_what =
                    |at: &&TripleId| !self.triple(**at)[1].strip_prefix(SH).is_some_and(|own| PROSE.contains(&own));
                let pair = |at: &TripleId| (Some(triples.all[at.0][1]), triples.all[at.0][2]);
                (self.outline.about(term).iter().filter(says_what).map(pair).collect(), ["[", "; ", "]"])
            }
            None => return self.short(triples.spelling(term)),
        };
        let mut text = open.to_owned();
        for (position, (predicate, object)) in parts.into_iter().enumerate() {
            text += if position == 0 { "" } else { separator };
            if text.len() >= room {
                text += "...";
                break;
            }
            text.extend(predicate.map(|predicate| self.short(triples.spelling(predicate)) + " "));
            text += &self.within(object, room.saturating_sub(text.len()));
        }
        text + close
    }
}
