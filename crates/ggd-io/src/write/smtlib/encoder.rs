//! Terms and tests of values, and the symbols that they have used.

use ggd_model::tree::ValueTest;
use ggd_model::{Distance, Kind, Name, Op, Property, Sum, Term, Value, Var};
use indexmap::IndexSet;

use super::spelling::{Encoded, compared, is, real, values_compared, var};
use super::strings;

/// Users' names and texts become numbered symbols, so nothing that they hold is read as SMT-LIB.
#[derive(Default)]
pub(super) struct Encoder {
    pub node_labels: IndexSet<Name>,
    pub edge_labels: IndexSet<Name>,
    pub keys: IndexSet<Name>,
    pub texts: IndexSet<Name>,
    pub distances: IndexSet<Distance>,
    pub ids: IndexSet<Name>,
    /// The patterns that are counted, each as a function.
    pub definitions: Vec<String>,
    /// Whether texts are the solver's strings. That slows it, so they are only where a rule looks into a text.
    pub has_strings: bool,
}

impl Encoder {
    pub(super) fn has_edge_label(&mut self, edge: Var, label: &Name) -> String {
        format!("(= (edge_label {}) {})", var(edge), self.edge_labels.insert_full(label.clone()).0)
    }

    /// A sum's value, which is missing if its term has another kind than its offset.
    fn sum(&mut self, sum: &Sum<Property>) -> String {
        let term = self.term(sum.term());
        let Some(kind) = sum.kind() else { return term };
        format!("(ite {} ({kind} (+ ({kind}_of {term}) {})) missing)", is(kind, &term), real(&sum.offset()))
    }

    /// A test of what a property's value holds, if that has this kind.
    fn on_kind(&mut self, property: &Property, kind: Kind, test: impl FnOnce(&str) -> Encoded) -> Encoded {
        let held = self.term(&Term::Property(property.clone()));
        Ok(format!("(and {} {})", is(kind, &held), test(&format!("({kind}_of {held})"))?))
    }

    /// The function that stands for a distance.
    pub(super) fn distance(&mut self, distance: &Distance) -> String {
        if distance.kind() == Kind::Text {
            format!("distance{}", self.distances.insert_full(distance.clone()).0)
        } else {
            "gap".to_owned()
        }
    }

    pub(super) fn term(&mut self, term: &Term<Property>) -> String {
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
    pub(super) fn test(&mut self, test: &ValueTest<Property>) -> Encoded {
        if self.has_strings {
            for constant in test.constants() {
                constant.view().as_text().map_or(Ok(()), strings::check_alphabet)?;
            }
        }
        Ok(match test {
            ValueTest::Compare(a, op, b) => values_compared(&self.term(a), *op, &self.term(b)),
            ValueTest::Offset(a, op, b) => values_compared(&self.sum(a), *op, &self.sum(b)),
            ValueTest::Distance(distance, a, b, op, threshold) => {
                let a = self.term(a);
                let b = self.term(b);
                let kind = distance.kind();
                let function = self.distance(distance);
                let measured = format!("({function} ({kind}_of {a}) ({kind}_of {b}))");
                format!(
                    "(and {} {} {})",
                    is(kind, &a),
                    is(kind, &b),
                    compared(*op, &measured, &real(&distance.as_magnitude(threshold)))
                )
            }
            ValueTest::In(property, values) => {
                let held = self.term(&Term::Property(property.clone()));
                format!(
                    "(or false {})",
                    values
                        .iter()
                        .map(|value| compared(Op::Eq, &held, &self.term(&Term::Constant(value.clone()))))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
            ValueTest::Is(property, kind) => {
                let held = self.term(&Term::Property(property.clone()));
                kind.map_or_else(|| format!("(distinct {held} missing)"), |kind| is(kind, &held))
            }
            ValueTest::Integer(property) => {
                self.on_kind(property, Kind::Number, |held| Ok(format!("(is_int {held})")))?
            }
            ValueTest::Text(property, pattern) => {
                self.on_kind(property, Kind::Text, |held| strings::fits(held, pattern.form()))?
            }
            ValueTest::Length(property, op, bound) => self.on_kind(property, Kind::Text, |held| {
                Ok(compared(*op, &format!("(to_real (str.len {held}))"), &real(bound)))
            })?,
        })
    }
}
