//! Texts that have a meaning, but probably not the one that their writer had in mind.

use super::Quoted;
use super::rules::{Gone, Parser};
use super::scanner::Parsed;
use crate::Name;
use crate::rule::is_unnamed;
use crate::written::Side;

impl Gone {
    /// Whether `later`, which has the same name, is plainly meant to be another variable.
    fn is_independent_of(&self, later: &Self) -> bool {
        self.is_tied == later.is_tied
            && ((self.is_braced && later.is_braced) || self.is_indefinite || self.is_alternative)
    }
}

/// How much the parser had seen where a pattern started.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    scope: usize,
    mentions: usize,
    gone: usize,
}

impl Parser<'_, '_> {
    pub(super) fn outside(&self) -> Outside {
        Outside { scope: self.scope.len(), mentions: self.mentions.len(), gone: self.gone.len() }
    }

    /// Reads a pattern in a formula.
    pub(super) fn nested_pattern(
        &mut self,
        is_braced: bool,
        read: impl FnOnce(&mut Self) -> Parsed<Side>,
    ) -> Parsed<Side> {
        let outside = self.outside();
        self.nested(|parser| {
            let mut side = read(parser)?;
            parser.doubt_reuse(&mut side, outside, is_braced);
            Ok(side)
        })
    }

    /// Notes each new variable of the pattern just read that seems to be meant as one of an earlier pattern.
    pub(super) fn doubt_reuse(&mut self, side: &mut Side, outside: Outside, is_braced: bool) {
        let ((outer, own), mut is_tied) = (self.scope.split_at(outside.scope), false);
        side.for_each_name(&mut |name| is_tied |= outer.iter().any(|(known, _)| known == name));
        for (name, _) in own.iter().filter(|(name, _)| !is_unnamed(name)) {
            let new = Gone { name: name.clone(), is_braced, is_tied, is_indefinite: false, is_alternative: false };
            let earlier = self.gone[..outside.gone].iter().rfind(|earlier| earlier.name == *name);
            if earlier.is_some_and(|earlier| !earlier.is_independent_of(&new)) {
                let first = self.mentions[outside.mentions..].iter().find(|(own, ..)| own == name);
                let message = format!(
                    "`{name}` is a new variable, since the earlier `{name}` is not seen outside its path or braces. \
                     For one element, put both paths in one pattern, as in `(x)-->({0}), ({0}:Label)`, in the source \
                     or in one `exists {{ .. }}`; for two, rename one",
                    Quoted(name)
                );
                self.scanner.lints.push((first.expect("a new variable has been mentioned").1.start, message));
            }
            self.gone.push(new);
        }
    }

    /// Notes a new variable that differs only in case from one that can be seen.
    pub(super) fn doubt_case(&mut self, name: &str, is_edge: bool, at: usize) {
        fn folded(name: &str) -> impl Iterator<Item = char> {
            name.chars().flat_map(char::to_lowercase)
        }
        let is_like = |(other, sort): &&(Name, bool)| *sort == is_edge && folded(other).eq(folded(name));
        if let Some((other, _)) = self.scope.iter().find(is_like) {
            let message = format!(
                "`{name}` is a new variable, since names keep their case. \
                 For the same element write `{other}`; for another, rename one"
            );
            self.scanner.lints.push((at, message));
        }
    }

    /// Notes a regular expression in single quotes whose backslashes are all doubled, as Cypher needs them.
    pub(super) fn doubt_backslashes(&mut self, regex: &str, at: usize) {
        const AFTER: &str = "dDwWsSbBpPtnr.+*?()[{|^$-";
        let parts: Vec<&str> = regex.split(r"\\").collect();
        if self.scanner.text[at..].starts_with('\'')
            && parts.iter().all(|part| !part.contains('\\'))
            && let Some(next) = parts[1..].iter().filter_map(|part| part.chars().next()).find(|c| AFTER.contains(*c))
        {
            let message = format!(
                "single quotes have no escapes, so `\\\\{next}` matches a backslash and then `{next}`. \
                 Write `\\{next}`, or `\\x5C` where a backslash is meant"
            );
            self.scanner.lints.push((at, message));
        }
    }
}
