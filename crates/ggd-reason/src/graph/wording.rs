//! The literals of a proof by clauses, in words.

use ggd_check::Checked;
use ggd_check::instance::UNBOUND;
use ggd_model::proof::{Ground, Literal, Primitive};
use ggd_model::written::Expression;
use ggd_model::{Date, Number, Property, Quoted, Ratio, ValueRef, Var};

use super::narrate::Teller;

impl Teller<'_, '_> {
    pub(super) fn words(&mut self, literal: Literal) -> Checked<String> {
        let (atom, truth) = self.checker.atoms.meaning(literal)?;
        let name = |element: &Var| self.narrator.name(element);
        Ok(match atom {
            // A null exists exactly when the claim that it witnesses is true.
            Ground::Exists(element) => match self.makers.get(element) {
                Some(&claim) => self.words(if truth { claim } else { !claim })?,
                None => format!("{} {}", name(element), if truth { "exists" } else { "does not exist" }),
            },
            Ground::Label(element, label) => {
                format!("{}({}:{})", if truth { "" } else { "not " }, name(element), Quoted(label))
            }
            Ground::Id(node, id) => {
                format!("id({}) {} {}", name(node), if truth { "=" } else { "!=" }, ValueRef::Text(id))
            }
            Ground::Same(a, b) => format!("{} {} {}", name(a), if truth { "=" } else { "!=" }, name(b)),
            Ground::Value(primitive) => self.primitive(primitive, truth),
            Ground::All(inputs) | Ground::Any(inputs) => {
                let inputs = self.all_words(inputs.iter().map(|input| if truth { *input } else { !*input }))?;
                match &inputs[..] {
                    [only] => only.clone(),
                    _ if matches!(atom, Ground::All(_)) == truth => format!("({})", inputs.join(" and ")),
                    _ => format!("({})", inputs.join(" or ")),
                }
            }
            _ => {
                let positive = if truth { literal } else { !literal };
                let (claim, mut instance) = self.checker.claim(positive)?;
                let is_there = claim.matches == truth;
                if let (Some(steps), [from, to]) = (instance.part(claim.first)?.path.clone(), &claim.frontier[..]) {
                    let path = Expression::Reaches(self.narrator.name(from), steps, self.narrator.name(to));
                    return Ok(format!("there is {} path {path}", if is_there { "a" } else { "no" }));
                } else if let (1, Ok((_, extended))) = (claim.least, self.checker.extended(positive, None)) {
                    instance = extended;
                }
                let bound =
                    (0..).map(Var).zip(instance.binding.iter().copied()).filter(|(_, element)| *element != UNBOUND);
                let pattern = &instance.part(claim.first)?.pattern;
                let pattern = self.narrator.open_pattern(instance.rule, pattern, &bound.collect());
                match (claim.least, is_there) {
                    (1, _) => format!("there is {}{pattern}", if is_there { "" } else { "no " }),
                    (least, true) => format!("count {{ {pattern} }} >= {least}"),
                    (least, false) => format!("count {{ {pattern} }} <= {}", least - 1),
                }
            }
        })
    }

    /// The sentence that brings in the tuple of a surplus.
    pub(super) fn surplus(&mut self, claims: &[Literal]) -> Checked<String> {
        let nulls = self.checker.surpluses[claims];
        let (claim, instance) = self.checker.extended(claims[0], Some(nulls))?;
        let mut shape = instance.part(claim.first)?.pattern.clone();
        shape.conditions.clear();
        shape.nodes.iter_mut().for_each(|node| node.labels.clear());
        shape.edges.iter_mut().for_each(|edge| edge.label = None);
        let bounds = claims.iter().map(|claim| self.words(*claim)).collect::<Checked<_>>()?;
        Ok(format!(
            "Since {}, some {} counts towards more of the lower bounds than of the upper ones.",
            super::explain::listed(bounds),
            self.narrator.pattern(&shape, &instance.binding)
        ))
    }

    fn primitive(&self, primitive: &Primitive<Property>, truth: bool) -> String {
        let is_date = primitive.properties().all(|property| self.dates.contains(property));
        let op = |is_strict: bool| match (truth, is_strict) {
            (true, true) => "<",
            (true, false) => "<=",
            (false, true) => ">=",
            (false, false) => ">",
        };
        match primitive.map(|property| self.value_words(property)) {
            Primitive::Present(a) => format!("{a} is {}null", if truth { "not " } else { "" }),
            Primitive::Is(a, kind) => format!("{a} is {}a {kind}", if truth { "" } else { "not " }),
            Primitive::Whole(a) => format!("{a} is {}an integer", if truth { "" } else { "not " }),
            Primitive::Matches(a, pattern) => format!("{}{a} {pattern}", if truth { "" } else { "not " }),
            Primitive::Near(ggd_model::Distance::Edit, a, b, bound) if b.constant() == Some(&"".into()) => {
                format!("length({a}) {} {}", op(bound.strict), bound.value)
            }
            Primitive::Equal(a, b) => format!("{a} is {}{b}", if truth { "" } else { "not " }),
            Primitive::Near(distance, a, b, bound) => {
                format!("{distance}({a}, {b}) {} {}", op(bound.strict), bound.value)
            }
            Primitive::AtMost(Some(a), None, bound) => {
                let date = if is_date { Date::from_seconds(bound.value.clone()) } else { None };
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
            Primitive::Linear(form, strict) if truth => super::adding::inequality(form, strict),
            Primitive::Linear(form, strict) => super::adding::inequality(form.negated(), !strict),
            other => format!("{other:?} is {truth}"),
        }
    }
}
