//! Patterns in text, and their automata.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind, meta};
use regex_syntax::hir::{Dot, Hir, Look, Repetition};
use serde::{Deserialize, Serialize};

use crate::{Name, ValueRef, limits};

/// A set of texts: those that a regular expression matches whole, or those with a given start, end or part.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "TextForm", into = "TextForm")]
pub struct TextPattern(Arc<Compiled>);

/// A [`TextPattern`] as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TextForm {
    /// `=~`, in the syntax of the `regex` crate.
    Regex(Name),
    /// `starts with`.
    StartsWith(Name),
    /// `ends with`.
    EndsWith(Name),
    /// `contains`.
    Contains(Name),
}

/// Why a regular expression is refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("this is no regular expression that can be used: {0}")]
pub struct RegexError(String);

struct Compiled {
    form: TextForm,
    regex: Option<meta::Regex>,
    automaton: OnceLock<Option<Automaton>>,
}

impl TextForm {
    /// The expression, anchored at both ends. Anchoring its text instead would let `a)(b` through.
    fn expression(&self) -> Result<Hir, RegexError> {
        let anything =
            || Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub: Box::new(Hir::dot(Dot::AnyChar)) });
        let literal = |text: &Name| Hir::literal(text.as_bytes());
        let parts = match self {
            Self::Regex(text) => vec![regex_syntax::parse(text).map_err(|error| {
                RegexError(match &error {
                    regex_syntax::Error::Parse(error) => error.kind().to_string(),
                    regex_syntax::Error::Translate(error) => error.kind().to_string(),
                    _ => error.to_string(),
                })
            })?],
            Self::StartsWith(text) => vec![literal(text), anything()],
            Self::EndsWith(text) => vec![anything(), literal(text)],
            Self::Contains(text) => vec![anything(), literal(text), anything()],
        };
        Ok(Hir::concat([vec![Hir::look(Look::Start)], parts, vec![Hir::look(Look::End)]].concat()))
    }
}

impl TextPattern {
    /// Compiles a pattern.
    pub fn new(form: TextForm) -> Result<Self, RegexError> {
        let mut regex = None;
        if let TextForm::Regex(_) = form {
            let config = meta::Config::new()
                .nfa_size_limit(Some(limits::AUTOMATON_BYTES))
                .which_captures(WhichCaptures::Implicit);
            let built = meta::Builder::new().configure(config).build_from_hir(&form.expression()?);
            let too_large = |_| RegexError(format!("it takes more than {} MiB", limits::AUTOMATON_BYTES >> 20));
            regex = Some(built.map_err(too_large)?);
        }
        Ok(Self(Arc::new(Compiled { form, regex, automaton: OnceLock::new() })))
    }

    /// The pattern as it is written.
    pub fn form(&self) -> &TextForm {
        &self.0.form
    }

    /// Whether a text is in the set.
    pub fn matches(&self, text: &str) -> bool {
        match self.form() {
            TextForm::Regex(_) => self.0.regex.as_ref().expect("an expression is compiled at once").is_match(text),
            TextForm::StartsWith(start) => text.starts_with(&**start),
            TextForm::EndsWith(end) => text.ends_with(&**end),
            TextForm::Contains(part) => text.contains(&**part),
        }
    }

    /// Its automaton, unless that passes [`limits::AUTOMATON_BYTES`] or needs Unicode's word boundaries.
    #[doc(hidden)]
    pub fn automaton(&self) -> Option<&Automaton> {
        let build = || Automaton::new(&self.form().expression().expect("the pattern was compiled"));
        self.0.automaton.get_or_init(build).as_ref()
    }
}

/// A deterministic automaton over the bytes of UTF-8.
#[derive(Debug)]
pub struct Automaton {
    table: dense::DFA<Vec<u32>>,
    start: State,
}

/// A state of an [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(StateID);

impl Automaton {
    fn new(expression: &Hir) -> Option<Self> {
        let most = Some(limits::AUTOMATON_BYTES);
        let config = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(most);
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(expression).ok()?;
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .accelerate(false)
            .dfa_size_limit(most)
            .determinize_size_limit(most);
        let table = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;
        let start = State(table.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?);
        Some(Self { table, start })
    }

    /// The automaton of all texts. It refuses bytes that are not UTF-8.
    pub fn of_all_texts() -> &'static Self {
        static ALL: OnceLock<Automaton> = OnceLock::new();
        let build = || Self::new(&TextForm::StartsWith("".into()).expression().ok()?);
        ALL.get_or_init(|| build().expect("this automaton is small"))
    }

    /// The state before the first byte.
    pub fn start(&self) -> State {
        self.start
    }

    /// The state after one more byte.
    #[inline]
    pub fn next(&self, state: State, byte: u8) -> State {
        State(self.table.next_state(state.0, byte))
    }

    /// Whether a text that ends here is in the set.
    pub fn accepts(&self, state: State) -> bool {
        self.table.is_match_state(self.table.next_eoi_state(state.0))
    }

    /// Whether it is plain that no text which comes this way is in the set.
    #[inline]
    pub fn is_dead(&self, state: State) -> bool {
        self.table.is_dead_state(state.0)
    }

    /// Bytes of one class lead everywhere to the same state.
    pub fn class(&self, byte: u8) -> u8 {
        self.table.byte_classes().get(byte)
    }
}

impl TryFrom<TextForm> for TextPattern {
    type Error = RegexError;

    fn try_from(form: TextForm) -> Result<Self, RegexError> {
        Self::new(form)
    }
}

impl From<TextPattern> for TextForm {
    fn from(pattern: TextPattern) -> Self {
        pattern.form().clone()
    }
}

impl PartialEq for TextPattern {
    fn eq(&self, other: &Self) -> bool {
        self.form() == other.form()
    }
}

impl Eq for TextPattern {}

impl Hash for TextPattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.form().hash(state);
    }
}

impl fmt::Debug for TextPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form().fmt(f)
    }
}

/// The operator and its text.
impl fmt::Display for TextPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (operator, text) = match self.form() {
            TextForm::Regex(text) if !text.contains(|c: char| c == '\'' || c.is_control()) => {
                return write!(f, "=~ '{text}'");
            }
            TextForm::Regex(text) => ("=~", text),
            TextForm::StartsWith(text) => ("starts with", text),
            TextForm::EndsWith(text) => ("ends with", text),
            TextForm::Contains(text) => ("contains", text),
        };
        write!(f, "{operator} {}", ValueRef::Text(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_automaton_accepts_what_its_pattern_matches() {
        let expressions = ["a|ab", "(?i)é+", "a*?", "^a$|b", "(?m)a$\\n^b", "(?x) a # b", ".", "[^a]{2}", "(?-u:\\b)a"];
        let others = [TextForm::StartsWith, TextForm::EndsWith, TextForm::Contains].map(|form| form("a\n".into()));
        for form in expressions.map(|text| TextForm::Regex(text.into())).into_iter().chain(others) {
            let pattern = TextPattern::new(form).unwrap();
            let (automaton, mut accepted) = (pattern.automaton().unwrap(), 0);
            for text in ["", "a", "ab", "aa", "b", "Éé", "é", "a\n", "a\nb", "\na\n", "😀"] {
                let end = text.bytes().fold(automaton.start(), |state, byte| automaton.next(state, byte));
                assert_eq!(automaton.accepts(end), pattern.matches(text), "{pattern} on {text:?}");
                accepted += usize::from(automaton.accepts(end));
            }
            assert!((1..6).contains(&accepted), "{pattern}");
        }
        assert!(TextPattern::new(TextForm::Regex("a)(b".into())).is_err());
    }
}
