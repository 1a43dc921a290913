//! Derived values and their schemata, in words.

use ggd_check::Checked;
use ggd_check::instance::UNBOUND;
use ggd_model::arithmetic::Returned;
use ggd_model::proof::derived::{
    DERIVED, Demand, Derived, Facet, Fold, Matches, Members, Schema, Summary, TextFunction,
};
use ggd_model::proof::{Linear, Scale};
use ggd_model::{Property, Var};

use super::adding::spelt;
use super::narrate::Teller;

impl Teller<'_, '_> {
    /// A property or a derived value.
    pub(super) fn value_words(&self, property: &Property) -> String {
        if property.var == DERIVED {
            return self.derived.get(&property.key).cloned().unwrap_or_else(|| "another value".to_owned());
        }
        property.map(|element| self.narrator.name(element)).to_string()
    }

    /// Totals that are written alike are two values until the proof shows them equal, so their rules tell them apart.
    pub(super) fn unlike_others(&self, mut words: String, derived: &Derived<Property>) -> String {
        let is_taken = |words: &String| self.derived.values().any(|other| other == words);
        if let [(matches, _)] = derived.mentions()[..]
            && is_taken(&words)
        {
            words = format!("{words} in {}", matches.rule.as_deref().unwrap_or("the goal"));
        }
        while is_taken(&words) {
            words.push('\'');
        }
        words
    }

    pub(super) fn derived_words(&mut self, derived: &Derived<Property>) -> Checked<String> {
        let form = |form: &Linear<Property>| spelt(&form.map(&mut |property| self.value_words(property)));
        let operand = |sum: &Linear<Property>| {
            let is_single = sum.terms.len() + usize::from(!sum.constant.is_zero()) <= 1;
            if is_single { form(sum) } else { format!("({})", form(sum)) }
        };
        Ok(match derived {
            Derived::Product([a, b]) => format!("({} * {})", operand(a), operand(b)),
            Derived::Quotient([a, b]) => format!("({} / {})", operand(a), operand(b)),
            Derived::WholeQuotient([a, b]) => format!("whole_part({} / {})", operand(a), operand(b)),
            Derived::Calendar(part, date) => format!("{}({})", part.function().name(), form(date)),
            Derived::OfText(TextFunction::Duration, text) => {
                format!("the seconds of duration({})", self.value_words(text))
            }
            Derived::OfText(function, text) => format!("{}({})", function.function().name(), self.value_words(text)),
            Derived::Member(members, tuple) => self.member_words(members, tuple)?,
            Derived::Total(summary) => self.total_words(summary)?,
            _ => unreachable!("every derived value has words"),
        })
    }

    /// The pattern of some matches, and what it returns, if anything.
    fn part_words(&mut self, matches: &Matches, tuple: Option<&[Var]>) -> Checked<(String, Option<String>)> {
        let instance = self.checker.member(matches, tuple)?;
        let part = instance.part(matches.first)?;
        let bound = (0..).map(Var).zip(instance.binding.iter().copied()).filter(|(_, element)| *element != UNBOUND);
        let bound = bound.collect();
        let name = |var: &Var| self.narrator.open_name(instance.rule, var, &bound);
        let returned = match &part.returns {
            Some(Returned::Value(sum)) => Some(sum.written(name).to_string()),
            Some(Returned::Element(var)) => Some(name(var).to_string()),
            Some(Returned::Match) | None => None,
        };
        Ok((self.narrator.open_pattern(instance.rule, &part.pattern, &bound), returned))
    }

    fn member_words(&mut self, members: &Members, tuple: &[Var]) -> Checked<String> {
        let (pattern, returned) = self.part_words(&members.matches, Some(tuple))?;
        let returned = returned.unwrap_or_default();
        Ok(match members.facet {
            Facet::Match => format!("[1 if {pattern}]"),
            Facet::Valued => format!("[1 if {pattern} has {returned}]"),
            Facet::Stray(scale) => format!("[1 if {pattern} has {returned} as no {}]", noun(scale)),
            Facet::Amount(_) | Facet::Stored => format!("[{returned} if {pattern}]"),
        })
    }

    fn total_words(&mut self, summary: &Summary) -> Checked<String> {
        if let Some(known) = self.totals.get(summary) {
            return Ok(known.clone());
        }
        let Summary { members, fold } = summary;
        let (pattern, returned) = self.part_words(&members.matches, None)?;
        let distinct = if *fold == Fold::Distinct { "distinct " } else { "" };
        let name = match (fold, members.facet) {
            (_, Facet::Stray(scale)) => {
                let returned = returned.unwrap_or_default();
                return Ok(format!("count {{ {pattern} whose {returned} is no {} }}", noun(scale)));
            }
            (_, Facet::Match) if *fold == Fold::Sum => return Ok(format!("count {{ {pattern} }}")),
            (Fold::Least, _) => "min",
            (Fold::Greatest, _) => "max",
            (Fold::Sum | Fold::Distinct, facet) if facet.counts() => "count",
            (Fold::Sum | Fold::Distinct, _) => "sum",
        };
        let returns = returned.map(|returned| format!(" return {distinct}{returned}")).unwrap_or_default();
        let among = if members.facet == Facet::Amount(Scale::Date) { " among dates" } else { "" };
        Ok(format!("{name} {{ {pattern}{returns}{among} }}"))
    }

    /// The sentence that brings in the member for a demand.
    pub(super) fn demand_words(&mut self, demand: &Demand) -> Checked<String> {
        let nulls = self.checker.members[demand];
        let (member, _) = self.part_words(demand.matches()[0], Some(nulls))?;
        let side = |is_high: bool| if is_high { "above" } else { "below" };
        Ok(match demand {
            Demand::Rest(total, known, is_high) => {
                let (total, side) = (self.total_words(total)?, side(*is_high));
                let known = known.iter().map(|tuple| Ok(self.part_words(demand.matches()[0], Some(tuple))?.0));
                match known.collect::<Checked<Vec<String>>>()? {
                    known if known.is_empty() => format!("If {total} is {side} 0, some member {member} is {side} 0."),
                    known => format!(
                        "If {total} is {side} what {} gives it, another member {member} is {side} 0.",
                        super::explain::listed(known)
                    ),
                }
            }
            Demand::Surplus(weighted) => {
                let mut form = Linear::constant(0.into());
                for (total, weight) in weighted {
                    form = form.plus(&Linear::of(self.total_words(total)?).times(weight));
                }
                format!("If {} is above 0, so is what some {member} adds to it.", spelt(&form))
            }
            Demand::Reached(total) => format!("If {} has a value, some {member} has it.", self.total_words(total)?),
            Demand::Mean(matches, fold, is_high) => {
                let sum = self.total_words(&matches.summary(Facet::Amount(Scale::Number), *fold))?;
                format!("If {sum} has members, some {member} is not {} their mean.", side(!is_high))
            }
            Demand::Different([first, second]) => {
                let (first, second) = (self.total_words(first)?, self.total_words(second)?);
                format!("If {first} and {second} differ, some {member} is not the same member of both.")
            }
            _ => unreachable!("every demand has words"),
        })
    }
}

fn noun(scale: Scale) -> &'static str {
    match scale {
        Scale::Number => "number",
        Scale::Date => "date",
        Scale::Duration => "duration",
    }
}

/// Why an instance of a schema holds.
pub(super) fn reason(schema: &Schema<Property>) -> &'static str {
    match schema {
        Schema::Definition(Derived::Product(_)) => "the signs of the factors",
        Schema::Definition(Derived::Quotient(_) | Derived::WholeQuotient(_)) => "the meaning of division",
        Schema::Definition(Derived::Member(..) | Derived::Total(_)) => "the meaning of a total",
        Schema::Tangent(..) => "multiplying the bounds of the factors",
        Schema::CommonFactor(_) => "comparing products with an equal factor",
        Schema::WholeProduct(_) => "multiplying whole numbers",
        Schema::Expansion(_) => "multiplying out",
        Schema::Definition(Derived::Calendar(..))
        | Schema::Period(..)
        | Schema::MeanYear(_)
        | Schema::MonthLength(_)
        | Schema::TwoDates(..) => "the calendar",
        Schema::TwoTexts(..) => "a function's having one value for one text",
        Schema::Extreme(..) => "the meaning of a least or greatest member",
        Schema::Counted(..) => "counting the matches",
        Schema::Met(_) => "the choice of that member",
        _ => "the meaning of the function",
    }
}
