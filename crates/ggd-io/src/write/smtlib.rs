//! A question as first-order formulas in SMT-LIB 2.

use std::fmt::Write;

use ggd_model::{
    Condition, Distance, Kind, Name, Number, Op, Pattern, Property, Ratio, Rule, Sort, Term, Test, Value, Var,
};
use indexmap::IndexSet;

const PRELUDE: &str = "(set-logic ALL)
(declare-sort Element 0)
(declare-sort Text 0)
(declare-datatypes ((Value 0)) (((missing) (number (number_of Real)) (date (date_of Real))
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
}

/// The script that asks whether `rules` are satisfiable, or with `goals`, for each, whether it can be violated.
///
/// So `unsat` means "unsatisfiable", or "implied". Text distances are unknown functions that obey their laws, so where
/// rules use one, only `unsat` is exact.
pub fn to_smtlib(rules: &[Rule], goals: Option<&[Rule]>, single_label: bool) -> String {
    let (mut encoder, mut body) = (Encoder::default(), String::new());
    for rule in rules {
        let _ = writeln!(body, "; rule {:?}\n(assert {})", rule.name(), encoder.rule(rule));
        if goals.is_none() && rule.target().is_some() {
            let _ = writeln!(body, "(assert {})", encoder.exists(rule, rule.source(), 0..rule.source_len(), "true"));
        }
    }
    for goal in goals.unwrap_or_default() {
        let [push, pop] =
            if goals.is_some_and(|goals| goals.len() > 1) { ["(push 1)\n", "(pop 1)\n"] } else { ["", ""] };
        let _ = write!(
            body,
            "; goal {:?}: unsat means implied\n{push}(assert (not {}))\n(check-sat)\n{pop}",
            goal.name(),
            encoder.rule(goal)
        );
    }
    format!(
        "{PRELUDE}{}{body}{}",
        encoder.declarations(single_label),
        if goals.is_none() { "(check-sat)\n" } else { "" }
    )
}

fn real(number: &Number) -> String {
    let size = number.clone().abs().to_string();
    let size = if size.contains('.') { size } else { size + ".0" };
    if *number < Number::ZERO { format!("(- {size})") } else { size }
}

fn fraction(ratio: &Ratio) -> String {
    format!("(/ {} {})", real(ratio.parts().0), real(ratio.parts().1))
}

fn compared(op: Op, a: &str, b: &str) -> String {
    if op == Op::Ne { format!("(distinct {a} {b})") } else { format!("({op} {a} {b})") }
}

fn is(kind: Kind, value: &str) -> String {
    format!("((_ is {kind}) {value})")
}

fn var(var: Var) -> String {
    format!("x{}", var.0)
}

impl Encoder {
    fn rule(&mut self, rule: &Rule) -> String {
        let met = rule.target().map_or("false".to_owned(), |target| {
            self.exists(rule, target, rule.source_len()..rule.vars().len(), "true")
        });
        format!("(not {})", self.exists(rule, rule.source(), 0..rule.source_len(), &format!("(not {met})")))
    }

    fn exists(&mut self, rule: &Rule, pattern: &Pattern, new: std::ops::Range<usize>, also: &str) -> String {
        let new: Vec<Var> = rule.vars().take(new.end).skip(new.start).collect();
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
            parts.extend(edge.label.iter().map(|label| {
                format!("(= (edge_label {}) {})", var(edge.var), self.edge_labels.insert_full(label.clone()).0)
            }));
        }
        parts.extend(pattern.conditions.iter().map(|condition| match condition {
            Condition::Same(a, b) => compared(Op::Eq, &var(*a), &var(*b)),
            Condition::Distinct(a, b) => compared(Op::Ne, &var(*a), &var(*b)),
            Condition::Test(test) => self.test(test),
        }));
        let (all, bound) = (
            format!("(and true {} {also})", parts.join(" ")),
            new.iter().map(|own| format!("({} Element)", var(*own))).collect::<String>(),
        );
        if new.is_empty() { all } else { format!("(exists ({bound}) {all})") }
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

    fn test(&mut self, test: &Test<Property>) -> String {
        match test {
            Test::Compare(a, op, b) => {
                let (a, b) = (self.term(a), self.term(b));
                if !op.is_order() {
                    return format!("(and (distinct {a} missing) (distinct {b} missing) {})", compared(*op, &a, &b));
                }
                let both = |kind: Kind| format!("(and {} {})", is(kind, &a), is(kind, &b));
                format!("(and (or {} {}) ({op} (magnitude {a}) (magnitude {b})))", both(Kind::Number), both(Kind::Date))
            }
            Test::Distance(distance, a, b, op, threshold) => {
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
            Test::In(property, values) => {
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
            Test::Is(property, kind) => {
                let own = self.term(&Term::Property(property.clone()));
                kind.map_or_else(|| format!("(distinct {own} missing)"), |kind| is(kind, &own))
            }
            _ => "false".to_owned(),
        }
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
        lines.extend(
            self.texts.iter().enumerate().map(|(at, text)| format!("(declare-const text{at} Text) ; {text:?}")),
        );
        lines.extend((self.texts.len() > 1).then(|| {
            format!("(assert (distinct{}))", (0..self.texts.len()).map(|at| format!(" text{at}")).collect::<String>())
        }));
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
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}
