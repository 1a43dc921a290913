//! A question as first-order formulas in SMT-LIB 2.

mod declarations;
mod encoder;
mod formulas;
mod spelling;
mod strings;
mod sums;

use std::fmt::Write;

use ggd_model::tree::ValueTest;
use ggd_model::{Name, Property, Rule};

use self::encoder::Encoder;
use self::spelling::Encoded;

const PRELUDE: &str = "(declare-datatypes ((Value 0)) (((missing) (number (number_of Real)) (date (date_of Real))
  (text (text_of Text)) (boolean (boolean_of Bool)) (other (other_of Int)))))
(declare-fun is_node (Element) Bool)
(declare-fun is_edge (Element) Bool)
(declare-fun source (Element) Element)
(declare-fun target (Element) Element)
(declare-fun edge_label (Element) Int)
(define-fun magnitude ((v Value)) Real (ite ((_ is number) v) (number_of v) (date_of v)))
(define-fun gap ((a Real) (b Real)) Real (ite (< a b) (- b a) (- a b)))
(assert (forall ((x Element)) (not (and (is_node x) (is_edge x)))))
";

/// A rule that SMT-LIB cannot express.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the rule `{rule}` {cause}, which SMT-LIB cannot express")]
#[non_exhaustive]
pub struct SmtlibError {
    /// The rule.
    pub rule: Name,
    /// What it does.
    pub cause: String,
}

/// As [`try_to_smtlib`], but where that fails, the script asks nothing and has the error as its comment.
pub fn to_smtlib(rules: &[Rule], goals: Option<&[Rule]>, single_label: bool) -> String {
    try_to_smtlib(rules, goals, single_label).unwrap_or_else(|error| format!("; error: {:?}\n", error.to_string()))
}

/// Whether a test needs the theory of strings.
#[deny(clippy::wildcard_enum_match_arm)]
fn looks_into_texts(test: &ValueTest<Property>) -> bool {
    match test {
        ValueTest::Text(..) | ValueTest::Length(..) => true,
        ValueTest::Compare(..)
        | ValueTest::Distance(..)
        | ValueTest::In(..)
        | ValueTest::Is(..)
        | ValueTest::Integer(_)
        | ValueTest::Offset(..) => false,
    }
}

/// The script that asks whether `rules` are satisfiable, or with `goals`, for each, whether it can be violated.
///
/// So `unsat` means "unsatisfiable", or "implied". Text distances are unknown functions that obey their laws, so where
/// rules use one, only `unsat` is exact. Numbers are reals, so a model of sums may need a third, which no graph has.
pub fn try_to_smtlib(rules: &[Rule], goals: Option<&[Rule]>, single_label: bool) -> Result<String, SmtlibError> {
    let needs_strings =
        |rule: &Rule| rule.tests().any(|test| looks_into_texts(&test)) || rule.sum_tests().any(sums::looks_into_texts);
    let has_strings = rules.iter().chain(goals.unwrap_or_default()).any(needs_strings);
    let mut encoder = Encoder { has_strings, ..Encoder::default() };
    let mut body = String::new();
    let of = |rule: &Rule, encoded: Encoded| encoded.map_err(|cause| SmtlibError { rule: rule.name().into(), cause });
    for rule in rules {
        let _ = writeln!(body, "; rule {:?}\n(assert {})", rule.name(), of(rule, encoder.rule(rule))?);
        if goals.is_none() && rule.target().is_some() {
            let _ = writeln!(body, "(assert {})", of(rule, encoder.source(rule, "true"))?);
        }
    }
    for goal in goals.unwrap_or_default() {
        let [push, pop] =
            if goals.is_some_and(|goals| goals.len() > 1) { ["(push 1)\n", "(pop 1)\n"] } else { ["", ""] };
        let _ = write!(
            body,
            "; goal {:?}: unsat means implied\n{push}(assert (not {}))\n(check-sat)\n{pop}",
            goal.name(),
            of(goal, encoder.rule(goal))?
        );
    }
    Ok(format!(
        "(set-logic ALL)\n(declare-sort Element 0)\n{}\n{PRELUDE}{}{body}{}",
        if has_strings { "(define-sort Text () String)" } else { "(declare-sort Text 0)" },
        encoder.declarations(single_label),
        if goals.is_none() { "(check-sat)\n" } else { "" }
    ))
}

#[cfg(test)]
mod tests {
    use ggd_model::RuleSet;

    use super::*;

    #[test]
    fn what_cannot_be_expressed_is_refused_by_name_and_asks_nothing() {
        for (body, cause) in [
            ("(x)-[:a*]->(x) => false", "a path with `*`"),
            ("(x) => count { (x)-->() } < 1000", "counts 1000 matches"),
            ("(x) => year(x.a) = 2000", "`year`"),
            ("(x) => x.a = sum { (x)-->(y) return y.a }", "`sum`"),
            (r"(x) => x.a =~ '\bx'", "a boundary or an anchor"),
            (r"(x) => x.a =~ '\w'", "U+2FFFF"),
        ] {
            let rules: RuleSet = format!("rule odd: {body};").parse().unwrap();
            let error = try_to_smtlib(&rules, None, false).unwrap_err().to_string();
            assert!(error.contains("`odd`") && error.contains(cause), "{error}");
            assert!(!to_smtlib(&rules, None, false).contains("check-sat"));
        }
    }
}
