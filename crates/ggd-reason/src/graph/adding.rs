//! Tells a lemma about sums as the inequalities that it adds up, each with the rules that gave it.

use std::fmt::Display;

use ggd_model::Rational;
use ggd_model::proof::{Linear, Quantity};

pub(super) fn spelt<P: Display>(form: &Linear<P>) -> String {
    let terms = form.terms.iter().map(|(quantity, factor)| {
        let name = match quantity {
            Quantity::Magnitude(property) => property.to_string(),
            Quantity::Abs(inner) => format!("abs({})", spelt(inner)),
            Quantity::Truncated(inner) => format!("whole_part({})", spelt(inner)),
            Quantity::Fraction(inner) => format!("fraction({})", spelt(inner)),
            _ => unreachable!("every quantity has a spelling"),
        };
        let multiple = if factor.abs() == Rational::ONE { name } else { format!("{} * {name}", factor.abs()) };
        (factor.signum().is_lt(), multiple)
    });
    let has_constant = !form.constant.is_zero() || form.terms.is_empty();
    let constant = has_constant.then(|| (form.constant.signum().is_lt(), form.constant.abs().to_string()));
    let mut text = String::new();
    for (is_negative, size) in terms.chain(constant) {
        text += match (text.is_empty(), is_negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &size;
    }
    text
}

/// The least whole factor that makes decimals of all the numbers in a form, or 1 if they are decimals.
pub(super) fn readable_factor<P>(form: &Linear<P>) -> Rational {
    let numbers = || form.terms.iter().map(|(_, factor)| factor).chain([&form.constant]);
    let fractions = numbers().filter(|number| number.to_number().is_none());
    fractions.fold(Rational::ONE, |factor, number| &factor * &(number * &factor).denominator())
}

/// That a form is at most zero, or below it, with no negative coefficient on either side.
pub(super) fn inequality<P: Display>(form: Linear<P>, strict: bool) -> String {
    let factor = readable_factor(&form);
    let form = form.times(&factor);
    let (low, high) = form.terms.into_iter().partition(|(_, factor)| factor.signum().is_gt());
    let low = Linear { terms: low, constant: Rational::ZERO };
    let high = Linear { terms: high, constant: form.constant }.negated();
    let or_equal = if strict { "" } else { "=" };
    if low.terms.is_empty() && !high.terms.is_empty() {
        let least = -&high.constant;
        format!("{} >{or_equal} {least}", spelt(&Linear { constant: Rational::ZERO, ..high }))
    } else {
        format!("{} <{or_equal} {}", spelt(&low), spelt(&high))
    }
}

/// One inequality of a sum.
pub(super) struct Summand {
    pub(super) words: String,
    pub(super) times: Rational,
    /// The rules that gave it, or whatever else did, if that is known.
    pub(super) sources: Vec<String>,
}

/// The sentence that some inequalities add up to a conclusion, or without one to something false.
pub(super) fn sentence(summands: Vec<Summand>, conclusion: Option<(String, Rational)>) -> String {
    let all_times = summands.iter().map(|summand| &summand.times);
    let unit = match &conclusion {
        Some((_, times)) => times.clone(),
        None => all_times.fold(Rational::ZERO, |common, times| common.gcd(times)),
    };
    let told = summands.into_iter().map(|Summand { words, times, sources: mut remarks }| {
        let times = &times / &unit;
        if times != Rational::ONE {
            remarks.push(format!("times {times}"));
        }
        if remarks.is_empty() { words } else { format!("{words} ({})", remarks.join(", ")) }
    });
    let result = conclusion.map_or("a contradiction, since all unknowns cancel".to_owned(), |(words, _)| words);
    format!("Adding up {} gives {result}.", super::explain::listed(told.collect()))
}
