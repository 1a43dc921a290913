//! Every instance of every schema holds, of random values and of random matches.

use fastrand::Rng;

use super::*;
use crate::arithmetic::Computed;
use crate::proof::{Nnf, Primitive, SumCase};
use crate::{Date, Kind, Number, Rational, Term, Value};

/// The elements that can match a part, the parts, and the stored values of a world.
const ELEMENTS: u32 = 4;
const PARTS: u32 = 3;
const STORED: usize = 12;

/// Values by their positions. Each part has one node, and returns a stored value for each of its matches.
struct World {
    values: Vec<Option<Value>>,
    /// By part and element, the position of that value, if the element is a match.
    returned: Vec<Vec<Option<usize>>>,
}

fn random_value(rng: &mut Rng) -> Option<Value> {
    const TEXTS: [&str; 12] = ["", "a", "A", " a", "aB ", "ß", "İ", "ΑΣ", "1:30", "PT5S", "\u{a0}x\n", "a\nb"];
    // Means and quotients of these are decimals.
    Some(match rng.u8(..10) {
        0 => return None,
        1 | 2 => TEXTS[rng.usize(..TEXTS.len())].into(),
        3 => Value::Date(Date::from_seconds((rng.i64(-3..3) * i64::from(Date::DAY) * 183 - rng.i64(0..2)).into())?),
        _ => Value::Number(Number::scaled([-30, -15, 0, 15, 30, 60][rng.usize(..6)], 1)),
    })
}

impl World {
    fn random(rng: &mut Rng) -> Self {
        let values = (0..STORED).map(|_| random_value(rng)).collect();
        let mut part = |_| (0..ELEMENTS).map(|_| rng.bool().then(|| rng.usize(..STORED))).collect();
        Self { values, returned: (0..PARTS).map(&mut part).collect() }
    }

    fn amount(&self, form: &Linear<usize>) -> Rational {
        form.value(&|at| self.values[*at].as_ref().map(Value::view))
    }

    fn returned(&self, matches: &Matches, element: Var) -> Option<&Option<Value>> {
        Some(&self.values[self.returned[matches.first.index()][element.index()]?])
    }

    fn member(&self, members: &Members, element: Var) -> Option<Value> {
        let value = self.returned(&members.matches, element)?;
        let amount = |scale: Scale| match (value, scale) {
            (Some(Value::Number(number)), Scale::Number) => Some(number.clone()),
            (Some(Value::Date(date)), Scale::Date) => Some(date.seconds().clone()),
            _ => None,
        };
        match members.facet {
            Facet::Match => Some(1.into()),
            Facet::Valued => value.as_ref().map(|_| 1.into()),
            Facet::Stray(scale) => (value.is_some() && amount(scale).is_none()).then(|| 1.into()),
            Facet::Amount(scale) => amount(scale).map(Value::Number),
            Facet::Stored => value.clone(),
        }
    }

    fn total(&self, Summary { members, fold }: &Summary) -> Option<Number> {
        let mut seen = Vec::new();
        let mut amounts = Vec::new();
        for element in (0..ELEMENTS).map(Var) {
            let returned = self.returned(&members.matches, element);
            if let Some(Value::Number(amount)) = self.member(members, element)
                && (*fold != Fold::Distinct || !seen.contains(&returned))
            {
                seen.push(returned);
                amounts.push(amount);
            }
        }
        match fold {
            Fold::Sum | Fold::Distinct => Some(amounts.iter().fold(Number::ZERO, |sum, amount| &sum + amount)),
            Fold::Least => amounts.into_iter().min(),
            Fold::Greatest => amounts.into_iter().max(),
        }
    }

    /// What it is, unless that is no decimal.
    fn evaluate(&self, derived: &Derived<usize>) -> Option<Option<Value>> {
        let quotient =
            |[a, b]: &[Linear<usize>; 2]| self.amount(a).checked_div(&self.amount(b)).unwrap_or(Rational::ZERO);
        let number = match derived {
            Derived::Product([a, b]) => &self.amount(a) * &self.amount(b),
            Derived::Quotient(sums) => quotient(sums),
            Derived::WholeQuotient(sums) if quotient(sums) < Rational::ZERO => quotient(sums).ceil(),
            Derived::WholeQuotient(sums) => quotient(sums).floor(),
            Derived::Calendar(part, date) => {
                return Some(part.function().apply(Computed::Date(self.amount(date)))?.to_value());
            }
            Derived::OfText(function, text) => {
                return Some(self.values[*text].as_ref().and_then(|text| function.apply(text.view().as_text()?)));
            }
            Derived::Member(members, tuple) => return Some(self.member(members, tuple[0])),
            Derived::Total(summary) => return Some(self.total(summary).map(Value::Number)),
        };
        Some(Some(Value::Number(number.to_number()?)))
    }

    fn is_true(&self, statement: &Statement<usize>) -> bool {
        match statement {
            Statement::Value(primitive) => primitive.holds(|at| self.values[*at].as_ref().map(Value::view)),
            Statement::Same(a, b) => a == b,
            Statement::Match(matches, tuple) => self.returned(matches, tuple[0]).is_some(),
            Statement::Claim(matches, at_least, least) => {
                (self.returned[matches.first.index()].iter().flatten().count() as u64 >= *least) == *at_least
            }
        }
    }
}

/// A world, and whether a value came up that it cannot hold.
struct Trial(World, bool);

impl Scene for Trial {
    type Value = usize;

    fn derived(&mut self, derived: Derived<usize>) -> usize {
        let value = self.0.evaluate(&derived);
        self.1 |= value.is_none();
        self.0.values.push(value.flatten());
        self.0.values.len() - 1
    }

    fn returns(&mut self, matches: &Matches, tuple: &[Var]) -> Returns<usize> {
        let at = self.0.returned[matches.first.index()][tuple[0].index()].unwrap_or(0);
        let case =
            |(kind, scale)| SumCase { guard: Nnf::Leaf(Primitive::Is(at, kind), true), scale, sum: Linear::of(at) };
        let cases = [(Kind::Number, Scale::Number), (Kind::Date, Scale::Date)].map(case).into();
        Returns { is_value: true, element: None, stored: Some(Term::Property(at)), cases }
    }

    fn shape(&mut self, _: &Matches) -> Shape {
        Shape(vec![Place::Node])
    }
}

struct Draw(Rng);

impl Draw {
    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())].clone()
    }

    fn stored(&mut self) -> usize {
        self.0.usize(..STORED)
    }

    fn number(&mut self) -> Rational {
        (&Number::scaled(self.0.i128(-2..4) * 15, 1)).into()
    }

    fn form(&mut self) -> Linear<usize> {
        let first = Linear::of(self.stored());
        if self.0.bool() {
            first
        } else {
            first.minus(&Linear::of(self.stored())).plus(&Linear::constant(self.number()))
        }
    }

    fn forms(&mut self) -> [Linear<usize>; 2] {
        [self.form(), self.form()]
    }

    fn tuple(&mut self) -> Vec<Var> {
        vec![Var(self.0.u32(..ELEMENTS))]
    }

    fn matches(&mut self) -> Matches {
        Matches { rule: None, first: Var(self.0.u32(..PARTS)), frontier: Vec::new() }
    }

    fn fold(&mut self) -> Fold {
        self.one_of(&[Fold::Sum, Fold::Sum, Fold::Distinct, Fold::Least, Fold::Greatest])
    }

    fn summary(&mut self) -> Summary {
        let scale = self.one_of(&[Scale::Number, Scale::Number, Scale::Date]);
        let facets = [
            Facet::Match,
            Facet::Valued,
            Facet::Stray(scale),
            Facet::Amount(scale),
            Facet::Amount(scale),
            Facet::Stored,
        ];
        self.matches().summary(self.one_of(&facets), self.fold())
    }

    fn derived(&mut self) -> Derived<usize> {
        match self.0.u8(..7) {
            0 => Derived::Product(self.forms()),
            1 => Derived::Quotient(self.forms()),
            2 => Derived::WholeQuotient(self.forms()),
            3 => Derived::Calendar(self.one_of(&DatePart::ALL), self.form()),
            4 => Derived::OfText(self.one_of(&TextFunction::ALL), self.stored()),
            5 => Derived::Member(self.summary().members, self.tuple()),
            _ => Derived::Total(self.summary()),
        }
    }

    fn demand(&mut self) -> Demand {
        match self.0.u8(..5) {
            0 => Demand::Rest(self.summary(), (0..self.0.usize(..3)).map(|_| self.tuple()).collect(), self.0.bool()),
            1 => Demand::Surplus((0..self.0.usize(1..4)).map(|_| (self.summary(), self.number())).collect()),
            2 => Demand::Reached(self.summary()),
            3 => Demand::Mean(self.matches(), self.fold(), self.0.bool()),
            _ => Demand::Different([self.summary(), self.summary()]),
        }
    }

    fn schema(&mut self) -> Schema<usize> {
        let part = self.one_of(&DatePart::ALL);
        let function = self.one_of(&TextFunction::ALL);
        match self.0.u8(..19) {
            0..3 => Schema::Definition(self.derived()),
            3 => Schema::Tangent(self.forms(), [self.number(), self.number()]),
            4 => Schema::CommonFactor([(self.forms(), self.0.bool()), (self.forms(), self.0.bool())]),
            5 => Schema::Expansion(self.forms()),
            15 => Schema::WholeProduct([self.stored(), self.stored()]),
            6 => Schema::Period(part, self.form(), self.0.i64(-3..3) * i64::from(Date::DAY) * 183),
            7 => Schema::MeanYear(self.form()),
            8 => Schema::TwoDates(part, self.forms()),
            9 => Schema::Length(self.stored(), self.0.u32(..5)),
            10 => Schema::Point(function, self.stored(), self.one_of(&["a", "A", " a", "1:30"]).into()),
            11 => Schema::TwoTexts(function, [self.stored(), self.stored()]),
            12 => Schema::Normal(function, self.stored()),
            13 => Schema::Extreme(self.summary(), self.tuple()),
            14 => Schema::Counted(self.matches(), self.0.bool(), self.0.u64(1..5)),
            _ => Schema::Met(self.demand()),
        }
    }
}

#[test]
fn every_instance_holds_and_each_demand_is_met_by_some_tuple() {
    let mut draw = Draw(Rng::with_seed(26));
    let mut needed_a_member = 0;
    for _ in 0..30_000 {
        let mut trial = Trial(World::random(&mut draw.0), false);
        let schema = draw.schema();
        let tried = if matches!(schema, Schema::Met(_)) { ELEMENTS } else { 1 };
        let mut holds = |element: &u32| {
            let said = schema.says(&mut trial, Some(&[Var(*element)]));
            trial.1 || said.holds(&|statement| trial.0.is_true(statement))
        };
        let meeting = (0..tried).filter(&mut holds).count();
        assert!(meeting > 0, "{schema:?} {:?} {:?}", trial.0.values, trial.0.returned);
        needed_a_member += usize::from(meeting < tried as usize);
    }
    assert!(needed_a_member > 500, "{needed_a_member}");
}

#[test]
fn years_stay_near_their_mean_length_through_a_whole_cycle_of_the_calendar() {
    for year in 1800..2250 {
        let start = DatePart::start_of_year(year).unwrap();
        for instant in [start - 1, start] {
            let mut trial = Trial(World { values: Vec::new(), returned: Vec::new() }, false);
            let date = Linear::constant(instant.into());
            let periods = DatePart::ALL.map(|part| Schema::Period(part, date.clone(), start));
            for schema in periods.into_iter().chain([Schema::MeanYear(date.clone())]) {
                assert!(schema.says(&mut trial, None).holds(&|statement| trial.0.is_true(statement)), "{schema:?}");
            }
        }
    }
}

#[test]
fn no_day_of_a_leap_year_is_past_the_end_of_its_month() {
    for day in 0..366 {
        let mut trial = Trial(World { values: Vec::new(), returned: Vec::new() }, false);
        let instant = DatePart::start_of_year(2024).unwrap() + day * i64::from(Date::DAY);
        let said = Schema::MonthLength(Linear::constant(instant.into())).says(&mut trial, None);
        assert!(said.holds(&|statement| trial.0.is_true(statement)), "{day}");
    }
}

#[test]
fn changing_the_case_of_any_character_twice_is_changing_it_once() {
    let has_case = |letter: &char| !letter.to_lowercase().eq([*letter]) || !letter.to_uppercase().eq([*letter]);
    for letter in (char::MIN..=char::MAX).filter(has_case) {
        let mut trial = Trial(World { values: vec![Some((*letter.to_string()).into())], returned: Vec::new() }, false);
        for schema in [TextFunction::Lower, TextFunction::Upper].map(|function| Schema::Normal(function, 0)) {
            assert!(schema.says(&mut trial, None).holds(&|statement| trial.0.is_true(statement)), "{letter}");
        }
    }
}
