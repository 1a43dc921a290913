//! The literals of a proof by clauses, in words.

use ggd_model::proof::{Ground, Literal, Primitive};
use ggd_model::{Date, Number, Property, Quoted, Ratio, Var};

use super::narrate::Teller;
use crate::checker::Checked;
use crate::checker::clauses::UNBOUND;

impl Teller<'_, '_> {
    pub(super) fn words(&mut self, literal: Literal) -> Checked<String> {
        let (atom, truth) = self.checker.atoms.meaning(literal)?;
        let name = |element: &Var| self.narrator.name(element);
        let signed = |text: String| if truth { text } else { format!("{text} is false") };
        Ok(match atom {
            // A null exists exactly when the claim that it witnesses is true.
            Ground::Exists(element) => match self.makers.get(element) {
                Some(&claim) => self.words(if truth { claim } else { !claim })?,
                None => signed(format!("{} exists", name(element))),
            },
            Ground::Label(element, label) => signed(format!("({}:{})", name(element), Quoted(label))),
            Ground::Same(a, b) => format!("{} {} {}", name(a), if truth { "=" } else { "!=" }, name(b)),
            Ground::Value(primitive) => self.primitive(primitive, truth),
            Ground::All(inputs) | Ground::Any(inputs) => {
                let inputs = inputs.iter().map(|input| self.words(*input)).collect::<Checked<Vec<_>>>()?;
                signed(format!("({})", inputs.join(if matches!(atom, Ground::All(_)) { " and " } else { " or " })))
            }
            _ => {
                let positive = if truth { literal } else { !literal };
                let (claim, instance) =
                    self.checker.extended(positive, None).or_else(|_| self.checker.claim(positive))?;
                let bound =
                    instance.rule.vars().zip(instance.binding.iter().copied()).filter(|(_, own)| *own != UNBOUND);
                let pattern = &instance.part(claim.first)?.pattern;
                let pattern = self.narrator.open_pattern(instance.rule, pattern, &bound.collect());
                format!("there is {}{pattern}", if claim.matches == truth { "" } else { "no " })
            }
        })
    }

    fn primitive(&self, primitive: &Primitive<Property>, truth: bool) -> String {
        let is_date = primitive.properties().all(|property| self.dates.contains(property));
        let op = |strict: bool| [[">", ">="], ["<=", "<"]][usize::from(truth)][usize::from(strict)];
        match primitive.map(|property| property.map(|element| self.narrator.name(element))) {
            Primitive::Present(a) => format!("{a} is {}null", if truth { "not " } else { "" }),
            Primitive::Is(a, kind) => format!("{a} is {}a {kind}", if truth { "" } else { "not " }),
            Primitive::Equal(a, b) => format!("{a} is {}{b}", if truth { "" } else { "not " }),
            Primitive::Near(distance, a, b, bound) => {
                format!("{distance}({a}, {b}) {} {}", op(bound.strict), bound.value)
            }
            Primitive::AtMost(Some(a), None, bound) => {
                let date = Date::from_seconds(bound.value.clone()).filter(|_| is_date);
                format!("{a} {} {}", op(bound.strict), date.map_or(bound.value.to_string(), |date| date.brief()))
            }
            Primitive::AtMost(Some(a), Some(b), bound) if bound.value == Number::ZERO => {
                format!("{a} {} {b}", op(bound.strict))
            }
            Primitive::AtMost(Some(a), Some(b), bound) if is_date => {
                let days = Ratio::new(bound.value, Date::DAY.try_into().expect("a day has seconds"));
                format!("{a} - {b} {} {days} days", op(bound.strict))
            }
            Primitive::AtMost(Some(a), Some(b), bound) => format!("{a} - {b} {} {}", op(bound.strict), bound.value),
            other => format!("{other:?} is {truth}"),
        }
    }
}
