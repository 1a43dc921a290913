//! A question as first-order formulas in SMT-LIB 2.

mod formulas;
mod spelling;
mod strings;

use std::fmt::Write;

use ggd_model::tree::ValueTest;
use ggd_model::{Distance, Kind, Name, Op, Pattern, Property, Rule, Sort, Sum, Term, Value, Var};
use indexmap::IndexSet;

use self::spelling::{Encoded, compared, elements, fraction, is, real, values_compared, var};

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

/// Users' names and texts become numbered symbols, so nothing that they hold is read as SMT-LIB.
#[derive(Default)]
struct Encoder {
    node_labels: IndexSet<Name>,
    edge_labels: IndexSet<Name>,
    keys: IndexSet<Name>,
    texts: IndexSet<Name>,
    distances: IndexSet<Distance>,
    ids: IndexSet<Name>,
    /// The patterns that are counted, each as a function.
    definitions: Vec<String>,
    /// Whether texts are the solver's strings. That slows it, so they are only where a rule looks into a text.
    has_strings: bool,
}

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
/// rules use one, only `unsat` is exact.
pub fn try_to_smtlib(rules: &[Rule], goals: Option<&[Rule]>, single_label: bool) -> Result<String, SmtlibError> {
    let mut tests = rules.iter().chain(goals.unwrap_or_default()).flat_map(Rule::tests);
    let has_strings = tests.any(|test| looks_into_texts(&test));
    let (mut encoder, mut body) = (Encoder { has_strings, ..Encoder::default() }, String::new());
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

impl Encoder {
    fn rule(&mut self, rule: &Rule) -> Encoded {
        let new: Vec<Var> = rule.vars().skip(rule.source_len()).collect();
        let met = rule.target().map_or(Ok("false".to_owned()), |target| self.exists(rule, target, &new, "true"))?;
        Ok(format!("(not {})", self.source(rule, &format!("(not {met})"))?))
    }

    fn source(&mut self, rule: &Rule, also: &str) -> Encoded {
        self.exists(rule, rule.source(), &Vec::from_iter(rule.vars().take(rule.source_len())), also)
    }

    fn exists(&mut self, rule: &Rule, pattern: &Pattern, new: &[Var], also: &str) -> Encoded {
        let all = self.matched(rule, pattern, new, also)?;
        Ok(if new.is_empty() { all } else { format!("(exists ({}) {all})", elements(new.iter().copied().map(var))) })
    }

    fn has_edge_label(&mut self, edge: Var, label: &Name) -> String {
        format!("(= (edge_label {}) {})", var(edge), self.edge_labels.insert_full(label.clone()).0)
    }

    /// That the variables are a match of a pattern, which brings those that are `new`.
    fn matched(&mut self, rule: &Rule, pattern: &Pattern, new: &[Var], also: &str) -> Encoded {
        let mut parts: Vec<String> = new
            .iter()
            .map(|own| format!("(is_{} {})", if rule.sort(*own) == Sort::Node { "node" } else { "edge" }, var(*own)))
            .collect();
        for node in &pattern.nodes {
            parts.extend(
                node.labels
                    .iter()
                    .map(|label| format!("(label{} {})", self.node_labels.insert_full(label.clone()).0, var(node.var))),
            );
        }
        for edge in &pattern.edges {
            parts.push(format!(
                "(= (source {0}) {1}) (= (target {0}) {2})",
                var(edge.var),
                var(edge.from),
                var(edge.to)
            ));
            parts.extend(edge.label.iter().map(|label| self.has_edge_label(edge.var, label)));
        }
        for condition in &pattern.conditions {
            parts.push(self.formula(rule, &condition.tree())?);
        }
        Ok(format!("(and true {} {also})", parts.join(" ")))
    }

    /// A sum's value, which is missing if its term has another kind than its offset.
    fn sum(&mut self, sum: &Sum<Property>) -> String {
        let term = self.term(sum.term());
        let Some(kind) = sum.kind() else { return term };
        format!("(ite {} ({kind} (+ ({kind}_of {term}) {})) missing)", is(kind, &term), real(&sum.offset()))
    }

    /// A test of what a property's value holds, if that has this kind.
    fn on_kind(&mut self, property: &Property, kind: Kind, test: impl FnOnce(&str) -> Encoded) -> Encoded {
        let own = self.term(&Term::Property(property.clone()));
        Ok(format!("(and {} {})", is(kind, &own), test(&format!("({kind}_of {own})"))?))
    }

    fn term(&mut self, term: &Term<Property>) -> String {
        match term {
            Term::Property(property) => {
                format!("(key{} {})", self.keys.insert_full(property.key.clone()).0, var(property.var))
            }
            Term::Constant(Value::Number(number)) => format!("(number {})", real(number)),
            Term::Constant(Value::Date(date)) => format!("(date {})", real(date.seconds())),
            Term::Constant(Value::Boolean(truth)) => format!("(boolean {truth})"),
            Term::Constant(Value::Text(text) | Value::Other(text)) => {
                format!("(text text{})", self.texts.insert_full(text.clone()).0)
            }
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn test(&mut self, test: &ValueTest<Property>) -> Encoded {
        for constant in test.constants().into_iter().filter(|_| self.has_strings) {
            constant.view().as_text().map_or(Ok(()), strings::check_alphabet)?;
        }
        Ok(match test {
            ValueTest::Compare(a, op, b) => values_compared(&self.term(a), *op, &self.term(b)),
            ValueTest::Offset(a, op, b) => values_compared(&self.sum(a), *op, &self.sum(b)),
            ValueTest::Distance(distance, a, b, op, threshold) => {
                let (a, b, kind) = (self.term(a), self.term(b), distance.kind());
                let function = if kind == Kind::Text {
                    format!("distance{}", self.distances.insert_full(distance.clone()).0)
                } else {
                    "gap".to_owned()
                };
                let measured = format!("({function} ({kind}_of {a}) ({kind}_of {b}))");
                format!(
                    "(and {} {} {})",
                    is(kind, &a),
                    is(kind, &b),
                    compared(*op, &measured, &real(&distance.as_magnitude(threshold)))
                )
            }
            ValueTest::In(property, values) => {
                let own = self.term(&Term::Property(property.clone()));
                format!(
                    "(or false {})",
                    values
                        .iter()
                        .map(|value| compared(Op::Eq, &own, &self.term(&Term::Constant(value.clone()))))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
            ValueTest::Is(property, kind) => {
                let own = self.term(&Term::Property(property.clone()));
                kind.map_or_else(|| format!("(distinct {own} missing)"), |kind| is(kind, &own))
            }
            ValueTest::Integer(property) => {
                self.on_kind(property, Kind::Number, |own| Ok(format!("(is_int {own})")))?
            }
            ValueTest::Text(property, pattern) => {
                self.on_kind(property, Kind::Text, |own| strings::fits(own, pattern.form()))?
            }
            ValueTest::Length(property, op, bound) => self.on_kind(property, Kind::Text, |own| {
                Ok(compared(*op, &format!("(to_real (str.len {own}))"), &real(bound)))
            })?,
        })
    }

    fn declarations(&self, single_label: bool) -> String {
        let mut lines: Vec<String> = Vec::new();
        lines.extend(
            self.node_labels
                .iter()
                .enumerate()
                .map(|(at, name)| format!("(declare-fun label{at} (Element) Bool) ; {name:?}")),
        );
        lines.extend(self.edge_labels.iter().enumerate().map(|(at, name)| format!("; edge label {at} is {name:?}")));
        lines.extend(
            self.keys.iter().enumerate().map(|(at, name)| format!("(declare-fun key{at} (Element) Value) ; {name:?}")),
        );
        lines.extend(self.texts.iter().enumerate().map(|(at, text)| {
            if self.has_strings {
                format!("(define-fun text{at} () Text {})", strings::literal(text))
            } else {
                format!("(declare-const text{at} Text) ; {text:?}")
            }
        }));
        // A graph need not have the node with an id, so its element may be no node.
        lines.extend(self.ids.iter().enumerate().map(|(at, id)| format!("(declare-const id{at} Element) ; {id:?}")));
        for (symbol, count) in [("text", self.texts.len()), ("id", self.ids.len())] {
            lines.extend((count > 1).then(|| {
                format!("(assert (distinct{}))", (0..count).map(|at| format!(" {symbol}{at}")).collect::<String>())
            }));
        }
        if single_label {
            lines.push("(declare-fun node_label (Element) Int)".to_owned());
            lines.extend(
                (0..self.node_labels.len())
                    .map(|at| format!("(assert (forall ((x Element)) (=> (label{at} x) (= (node_label x) {at}))))")),
            );
        }
        for (at, measure) in
            self.distances.iter().enumerate().filter_map(|(at, distance)| Some((at, distance.on_texts()?)))
        {
            let (d, laws) = (format!("distance{at}"), measure.laws());
            lines.push(format!("(declare-fun {d} (Text Text) Real) ; {:?}", measure.name()));
            let of_pairs = [
                Some(format!("(>= ({d} a b) 0.0)")),
                laws.symmetric.then(|| format!("(= ({d} a b) ({d} b a))")),
                laws.zero_on_equal.then(|| format!("(=> (= a b) (= ({d} a b) 0.0))")),
                laws.zero_means_equal.then(|| format!("(=> (= ({d} a b) 0.0) (= a b))")),
                laws.whole.then(|| format!("(is_int ({d} a b))")),
                laws.greatest.map(|most| format!("(<= ({d} a b) {})", real(&most))),
            ];
            lines.extend(
                of_pairs.into_iter().flatten().map(|law| format!("(assert (forall ((a Text) (b Text)) {law}))")),
            );
            lines.extend(laws.triangle.then(|| {
                format!("(assert (forall ((a Text) (b Text) (c Text)) (<= ({d} a c) (+ ({d} a b) ({d} b c)))))")
            }));
            for ((i, a), (j, b)) in
                self.texts.iter().enumerate().flat_map(|a| self.texts.iter().enumerate().map(move |b| (a, b)))
            {
                lines.extend(
                    (i < j || !laws.symmetric)
                        .then(|| format!("(assert (= ({d} text{i} text{j}) {}))", fraction(&measure.between(a, b)))),
                );
            }
        }
        lines.extend(self.definitions.iter().cloned());
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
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
