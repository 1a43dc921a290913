//! What holds of the functions of a text.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::schema::{compare, equal, exactly_when, implies, magnitude, sign, stated, whole};
use super::{Derived, Said, Scene};
use crate::arithmetic::{Computed, Function};
use crate::proof::{Bound, Linear, Nnf, Primitive};
use crate::{Distance, Kind, Op, Term, TextForm, TextPattern, Value};

/// For `lower`, `upper` and `trim`: texts that it leaves as they are, and a set that holds all the texts that it gives.
static NORMAL_FORMS: LazyLock<[[TextPattern; 2]; 3]> = LazyLock::new(|| {
    const TRIMMED: &str = r"(?s)(\S(.*\S)?)?";
    let expressions = [[r"[\x00-\x7F--A-Z]*", "[^A-Z]*"], [r"[\x00-\x7F--a-z]*", "[^a-z]*"], [TRIMMED, TRIMMED]];
    let compile = |text: &str| TextPattern::new(TextForm::Regex(text.into())).expect("the expression is well formed");
    expressions.map(|pair| pair.map(compile))
});

/// A function that takes a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the language has them by these names")]
pub enum TextFunction {
    Length,
    Lower,
    Upper,
    Trim,
    /// The seconds of `duration`, as a number.
    Duration,
}

impl TextFunction {
    /// Every function.
    pub const ALL: [Self; 5] = [Self::Length, Self::Lower, Self::Upper, Self::Trim, Self::Duration];

    /// The language's function.
    pub fn function(self) -> Function {
        match self {
            Self::Length => Function::Length,
            Self::Lower => Function::Lower,
            Self::Upper => Function::Upper,
            Self::Trim => Function::Trim,
            Self::Duration => Function::Duration,
        }
    }

    /// Whether its values are texts.
    pub fn gives_text(self) -> bool {
        matches!(self, Self::Lower | Self::Upper | Self::Trim)
    }

    /// Its value for a text.
    pub fn apply(self, text: &str) -> Option<Value> {
        let value = match self.function().apply(Computed::Text(text.into()))? {
            Computed::Duration(seconds) => Computed::Number(seconds),
            other => other,
        };
        Some(value.to_value().expect("a text spells only decimals"))
    }

    pub(super) fn definition<P: Clone + Eq>(self, text: &P, value: P) -> Said<P> {
        let takes_text = stated(Primitive::Is(text.clone(), Kind::Text));
        let is_present = stated(Primitive::Present(value.clone()));
        let gives = match self {
            Self::Length => {
                let is_natural = [stated(Primitive::Whole(value.clone())), sign(&Linear::of(value), Op::Ge)];
                implies([takes_text.clone()], Nnf::all(is_natural))
            }
            Self::Lower | Self::Upper | Self::Trim => {
                implies([takes_text.clone()], stated(Primitive::Is(value, Kind::Text)))
            }
            Self::Duration => implies([is_present.clone()], stated(Primitive::Is(value, Kind::Number))),
        };
        Nnf::all([gives, implies([is_present], takes_text)])
    }

    pub(super) fn at<S: Scene>(self, scene: &mut S, text: &S::Value, known: &str) -> Said<S::Value> {
        let result = scene.derived(Derived::OfText(self, text.clone()));
        let has_value = match self.apply(known) {
            Some(value) => stated(Primitive::Equal(result, Term::Constant(value))),
            None => stated(Primitive::Present(result)).negated(),
        };
        implies([stated(Primitive::Equal(text.clone(), Term::Constant(known.into())))], has_value)
    }

    pub(super) fn normalizes<S: Scene>(self, scene: &mut S, text: &S::Value) -> Said<S::Value> {
        let [unchanged, given] = match self {
            Self::Lower => &NORMAL_FORMS[0],
            Self::Upper => &NORMAL_FORMS[1],
            Self::Trim => &NORMAL_FORMS[2],
            Self::Length | Self::Duration => return Nnf::constant(true),
        };
        let once = scene.derived(Derived::OfText(self, text.clone()));
        let twice = scene.derived(Derived::OfText(self, once.clone()));
        let is_in = |text: &S::Value, set: &TextPattern| stated(Primitive::Matches(text.clone(), set.clone()));
        let mut facts = vec![
            is_in(&once, given),
            implies([is_in(text, unchanged)], equal([once.clone(), text.clone()])),
            equal([twice, once.clone()]),
        ];
        if self == Self::Trim {
            let [trimmed, entire] =
                [&once, text].map(|text| magnitude(scene, Derived::OfText(Self::Length, text.clone())));
            facts.push(compare(&trimmed, Op::Le, &entire));
        }
        implies([stated(Primitive::Is(text.clone(), Kind::Text))], Nnf::all(facts))
    }
}

pub(super) fn length<S: Scene>(scene: &mut S, text: &S::Value, most: u32) -> Said<S::Value> {
    let length = magnitude(scene, Derived::OfText(TextFunction::Length, text.clone()));
    let bound = Bound { value: i64::from(most).into(), strict: false };
    let is_near = Primitive::Near(Distance::Edit, Term::Property(text.clone()), Term::Constant("".into()), bound);
    let agree = exactly_when(stated(is_near), compare(&length, Op::Le, &whole(most.into())));
    implies([stated(Primitive::Is(text.clone(), Kind::Text))], agree)
}
