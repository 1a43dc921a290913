//! Lemmas for a function of a text that is wrong: its value for the text, and for texts that would make it right.

use ggd_model::proof::derived::{Derived, Schema, TextFunction};
use ggd_model::proof::{Linear, Nnf, Primitive};
use ggd_model::{Number, Rational, Term, Value};

use super::refine::Chosen;
use super::wishes::are_equal;
use crate::search::ground::Grounder;
use crate::theory::TermId;

/// From this round on, single texts are not enough.
const FIRST_ROUND_OF_FORMS: usize = 3;
/// How many letters are each tried as the one in another case.
const MOST_FLIPS: usize = 4;
const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;

impl Grounder<'_> {
    pub(super) fn refine_text(
        &mut self,
        function: TextFunction,
        text: TermId,
        term: TermId,
        round: usize,
        chosen: &Chosen,
    ) -> bool {
        let known = chosen.text(text).expect("the definition leaves only the function of a text to be wrong");
        let mut schemata = Vec::new();
        for (other, other_term) in &chosen.live {
            if let Derived::OfText(other_function, other_text) = *other
                && other_function == function
                && chosen.text(other_text) == Some(known)
                && chosen.value(*other_term) != chosen.value(term)
            {
                schemata.push(Schema::TwoTexts(function, [text.min(other_text), text.max(other_text)]));
            }
        }
        if function == TextFunction::Length {
            let lengths = [Rational::from(known.chars().count() as i64), chosen.amount(term)];
            let bounds = chosen.intervals.of(&Linear::of(term));
            for length in lengths.iter().chain(bounds.iter().flatten()).filter_map(|length| length.floor().to_i64()) {
                let limits = [length, length.saturating_sub(1)].into_iter().filter_map(|most| most.try_into().ok());
                schemata.extend(limits.map(|most| Schema::Length(text, most)));
            }
            let ways = lengths.map(|length| are_equal(&Linear::of(term), &Linear::constant(length)));
            self.wish(term, &[text], ways.into());
            return self.add_schemata(schemata);
        }
        let is_repeated =
            matches!(self.derived.definition(text), Some(Derived::OfText(inner, _)) if *inner == function);
        if round >= FIRST_ROUND_OF_FORMS && function.gives_text() && !is_repeated {
            schemata.push(Schema::Normal(function, text));
        }
        let mut tried = chosen.value(term).map(|value| sources(function, value)).unwrap_or_default();
        tried.push(known.to_owned());
        schemata.extend(tried.iter().map(|tried| Schema::Point(function, text, tried.as_str().into())));
        let has_added = self.add_schemata(schemata);
        let is = |tried: &String| Nnf::Leaf(Primitive::Equal(text, Term::Constant(tried.as_str().into())), true);
        self.wish(term, &[text], tried.iter().map(is).collect());
        has_added
    }
}

/// Some texts for which a function has a value.
fn sources(function: TextFunction, value: &Value) -> Vec<String> {
    let mut texts = match (function, value) {
        (TextFunction::Trim, Value::Text(text)) => {
            vec![text.to_string(), format!("{text} "), format!(" {text}"), format!(" {text} ")]
        }
        (TextFunction::Lower | TextFunction::Upper, Value::Text(text)) => spellings(text),
        (TextFunction::Duration, Value::Number(seconds)) => times(seconds),
        _ => Vec::new(),
    };
    texts.retain(|text| function.apply(text).as_ref() == Some(value));
    texts
}

/// The text as it is, and in other cases.
fn spellings(text: &str) -> Vec<String> {
    let mut spellings = vec![text.to_owned(), text.to_uppercase(), text.to_lowercase()];
    for (at, letter) in text.char_indices().filter(|(_, letter)| letter.is_ascii_alphabetic()).take(MOST_FLIPS) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        spellings.push(format!("{}{}{}", before.to_lowercase(), letter.to_ascii_uppercase(), after.to_lowercase()));
    }
    spellings
}

/// Ways to write a duration.
fn times(seconds: &Number) -> Vec<String> {
    let sign = if *seconds < Number::ZERO { "-" } else { "" };
    let size = seconds.clone().abs();
    let mut texts = Vec::new();
    if let Some(whole) = size.to_i64() {
        let (hours, minutes, rest) = (whole / HOUR, whole % HOUR / MINUTE, whole % MINUTE);
        for hours in [format!("{hours}"), format!("{hours:02}")] {
            texts.extend([format!("{sign}{hours}:{minutes:02}"), format!("{sign}{hours}:{minutes:02}:{rest:02}")]);
        }
    }
    texts.push(format!("{sign}PT{size}S"));
    texts
}
