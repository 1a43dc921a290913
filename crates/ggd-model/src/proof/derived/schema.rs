//! The axiom schemata for derived values. Saved proofs rest on what they say, so that is part of their format.

use serde::{Deserialize, Serialize};

use super::{DatePart, Demand, Derived, Facet, Fold, Matches, Returns, Shape, Summary, TextFunction, calendar, texts};
use crate::proof::{Linear, Nnf, Primitive};
use crate::{Name, Op, Rational, Term, Var};

/// Something that holds in every graph, whatever its arguments are.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Schema<P> {
    /// The kind, the sign and the range of a value, and for a quotient or a member all that it is.
    Definition(Derived<P>),
    /// `(a - p) * (b - q)` has the sign that its factors give it, for the factors `a` and `b` and the point `(p, q)`.
    /// At the corners of a box these are McCormick's bounds.
    Tangent([Linear<P>; 2], [Rational; 2]),
    /// Two products are equal in the factors at these positions, so their other factors and that sign order them.
    CommonFactor([([Linear<P>; 2], bool); 2]),
    /// A product of sums is the sum of the products of their terms.
    Expansion([Linear<P>; 2]),
    /// A product of whole numbers is whole.
    WholeProduct([P; 2]),
    /// Within the period around this instant, a date's part is that period's number. Years also keep their order.
    Period(DatePart, Linear<P>, i64),
    /// A date lies about as many years of the mean length after 1970 as its year says.
    MeanYear(Linear<P>),
    /// No day is past the end of its month, with 29 days for February.
    MonthLength(Linear<P>),
    /// Equal dates have equal parts, and a later date has no earlier year.
    TwoDates(DatePart, [Linear<P>; 2]),
    /// A text has at most this length exactly when it is so near to the empty text.
    Length(P, u32),
    /// A function's value for one text.
    Point(TextFunction, P, Name),
    /// Equal texts give equal values.
    TwoTexts(TextFunction, [P; 2]),
    /// Changing case or trimming leaves nothing to change, and changes nothing where there is nothing to change.
    Normal(TextFunction, P),
    /// A member is no less than the least, or no more than the greatest.
    Extreme(Summary, Vec<Var>),
    /// If the claim is true that there are at least so many matches, or with `false` fewer, their number is that.
    Counted(Matches, bool, u64),
    /// The elements of the [`Step::Member`](crate::proof::Step::Member) for this demand meet it.
    Met(Demand),
}

/// A leaf of what a schema says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement<P> {
    /// A statement about values.
    Value(Primitive<P>),
    /// The two are one element.
    Same(Var, Var),
    /// The frontier exists, and these elements for the part's own variables are a match.
    Match(Matches, Vec<Var>),
    /// The atom that claims at least so many matches, or with `false` fewer.
    Claim(Matches, bool, u64),
}

/// What a schema says.
pub type Said<P> = Nnf<Statement<P>>;

/// The rules and the derived values, as the search or the checker has them.
pub trait Scene {
    /// Names a property or a derived value.
    type Value: Clone + Eq;

    /// The name of a derived value.
    fn derived(&mut self, derived: Derived<Self::Value>) -> Self::Value;
    /// What a part returns, with these elements for its own variables.
    fn returns(&mut self, matches: &Matches, tuple: &[Var]) -> Returns<Self::Value>;
    /// What a match of a part is like.
    fn shape(&mut self, matches: &Matches) -> Shape;
}

pub(super) fn stated<P>(primitive: Primitive<P>) -> Said<P> {
    Nnf::Leaf(Statement::Value(primitive), true)
}

pub(super) fn of_values<P: Clone>(formula: &Nnf<Primitive<P>>) -> Said<P> {
    formula.substitute(&mut |primitive, truth| stated(primitive.clone()).signed(truth))
}

/// `sum op 0`.
pub(super) fn sign<P: Clone + Eq>(sum: &Linear<P>, op: Op) -> Said<P> {
    of_values(&sum.compared(op))
}

pub(super) fn compare<P: Clone + Eq>(left: &Linear<P>, op: Op, right: &Linear<P>) -> Said<P> {
    sign(&left.clone().minus(right), op)
}

pub(super) fn whole<P: Clone + Eq>(number: i64) -> Linear<P> {
    Linear::constant(number.into())
}

pub(super) fn implies<P>(premises: impl IntoIterator<Item = Said<P>>, conclusion: Said<P>) -> Said<P> {
    Nnf::any(premises.into_iter().map(Nnf::negated).chain([conclusion]))
}

pub(super) fn exactly_when<P: Clone>(first: Said<P>, second: Said<P>) -> Said<P> {
    Nnf::all([implies([first.clone()], second.clone()), implies([second], first)])
}

pub(super) fn magnitude<S: Scene>(scene: &mut S, derived: Derived<S::Value>) -> Linear<S::Value> {
    Linear::of(scene.derived(derived))
}

/// The signs that a product has, by those of its factors.
pub(super) fn signs<P: Clone + Eq>([a, b]: [&Linear<P>; 2], product: &Linear<P>) -> Said<P> {
    let quadrants = |[above, below]: [Op; 2]| {
        [[above, above, above], [below, below, above], [above, below, below], [below, above, below]]
    };
    let cases = [[Op::Ge, Op::Le], [Op::Gt, Op::Lt]].into_iter().flat_map(quadrants);
    Nnf::all(cases.map(|[of_a, of_b, of_product]| implies([sign(a, of_a), sign(b, of_b)], sign(product, of_product))))
}

impl<P: Clone + Eq> Schema<P> {
    /// What it says. [`Self::Met`] needs the elements that meet its demand, and says nothing without them.
    pub fn says<S: Scene<Value = P>>(&self, scene: &mut S, witness: Option<&[Var]>) -> Said<P> {
        match self {
            Self::Definition(derived) => derived.definition(scene),
            Self::Tangent(factors @ [a, b], [p, q]) => {
                let product = magnitude(scene, Derived::Product(factors.clone()));
                let plane = a.clone().times(q).plus(&b.clone().times(p)).minus(&Linear::constant(p * q));
                let shifted = [(a, p), (b, q)].map(|(factor, by)| factor.clone().minus(&Linear::constant(by.clone())));
                signs(shifted.each_ref(), &product.minus(&plane))
            }
            Self::CommonFactor(products) => {
                let [first, second] = products.clone().map(|(factors, _)| magnitude(scene, Derived::Product(factors)));
                let common = products.each_ref().map(|(factors, side)| &factors[usize::from(*side)]);
                let others = products.each_ref().map(|(factors, side)| &factors[usize::from(!*side)]);
                let ordered = signs([&others[0].clone().minus(others[1]), common[0]], &first.minus(&second));
                implies([compare(common[0], Op::Eq, common[1])], ordered)
            }
            Self::Expansion(factors) => {
                let product = magnitude(scene, Derived::Product(factors.clone()));
                compare(&product, Op::Eq, &expanded(scene, factors))
            }
            Self::WholeProduct(factors) => {
                let product = scene.derived(Derived::Product(factors.clone().map(Linear::of)));
                let is_whole = |value: P| stated(Primitive::Whole(value));
                implies(factors.clone().map(is_whole), is_whole(product))
            }
            Self::Period(part, date, instant) => calendar::period(scene, *part, date, *instant),
            Self::MonthLength(date) => calendar::month_length(scene, date),
            Self::MeanYear(date) => calendar::mean_year(scene, date),
            Self::TwoDates(part, dates @ [first, second]) => {
                let [of_first, of_second] = dates.clone().map(|date| magnitude(scene, Derived::Calendar(*part, date)));
                let ops: &[Op] = if *part == DatePart::Year { &[Op::Le, Op::Ge] } else { &[Op::Eq] };
                let kept = |op: &Op| implies([compare(first, *op, second)], compare(&of_first, *op, &of_second));
                Nnf::all(ops.iter().map(kept))
            }
            Self::Length(text, most) => texts::length(scene, text, *most),
            Self::Point(function, text, known) => function.at(scene, text, known),
            Self::TwoTexts(function, texts) => {
                let results = texts.clone().map(|text| scene.derived(Derived::OfText(*function, text)));
                implies([equal(texts.clone())], equal(results))
            }
            Self::Normal(function, text) => function.normalizes(scene, text),
            Self::Extreme(summary, tuple) => summary.bounds(scene, tuple),
            Self::Counted(matches, at_least, least) => {
                let count = magnitude(scene, Derived::Total(matches.summary(Facet::Match, Fold::Sum)));
                let Ok(bound) = i64::try_from(*least) else { return Nnf::constant(true) };
                let claim = Nnf::Leaf(Statement::Claim(matches.clone(), *at_least, *least), true);
                implies([claim], compare(&count, Op::Ge, &whole(bound)).signed(*at_least))
            }
            Self::Met(demand) => match witness {
                Some(tuple) => implies([demand.premise(scene)], demand.promise(scene, tuple)),
                None => Nnf::constant(true),
            },
        }
    }

    /// The parts that it speaks of, each with a tuple if it names one.
    pub fn mentions(&self) -> Vec<(&Matches, Option<&[Var]>)> {
        match self {
            Self::Definition(derived) => derived.mentions(),
            Self::Extreme(summary, tuple) => vec![(&summary.members.matches, Some(tuple))],
            Self::Counted(matches, ..) => vec![(matches, None)],
            Self::Met(demand) => demand.mentions(),
            Self::Tangent(..)
            | Self::CommonFactor(_)
            | Self::Expansion(_)
            | Self::WholeProduct(_)
            | Self::Period(..)
            | Self::MonthLength(_)
            | Self::MeanYear(_)
            | Self::TwoDates(..)
            | Self::Length(..)
            | Self::Point(..)
            | Self::TwoTexts(..)
            | Self::Normal(..) => Vec::new(),
        }
    }

    /// The same over other names for properties.
    pub fn map<Q: Clone + Eq>(&self, mut rename: impl FnMut(&P) -> Q) -> Schema<Q> {
        let mut both = |sums: &[Linear<P>; 2]| sums.each_ref().map(|sum| sum.map(&mut rename));
        match self {
            Self::Definition(derived) => Schema::Definition(derived.map(rename)),
            Self::Tangent(factors, point) => Schema::Tangent(both(factors), point.clone()),
            Self::CommonFactor(products) => {
                Schema::CommonFactor(products.each_ref().map(|(factors, side)| (both(factors), *side)))
            }
            Self::Expansion(factors) => Schema::Expansion(both(factors)),
            Self::WholeProduct(factors) => Schema::WholeProduct(factors.each_ref().map(rename)),
            Self::Period(part, date, instant) => Schema::Period(*part, date.map(&mut rename), *instant),
            Self::MonthLength(date) => Schema::MonthLength(date.map(&mut rename)),
            Self::MeanYear(date) => Schema::MeanYear(date.map(&mut rename)),
            Self::TwoDates(part, dates) => Schema::TwoDates(*part, both(dates)),
            Self::Length(text, most) => Schema::Length(rename(text), *most),
            Self::Point(function, text, known) => Schema::Point(*function, rename(text), known.clone()),
            Self::TwoTexts(function, texts) => Schema::TwoTexts(*function, texts.each_ref().map(rename)),
            Self::Normal(function, text) => Schema::Normal(*function, rename(text)),
            Self::Extreme(summary, tuple) => Schema::Extreme(summary.clone(), tuple.clone()),
            Self::Counted(matches, at_least, least) => Schema::Counted(matches.clone(), *at_least, *least),
            Self::Met(demand) => Schema::Met(demand.clone()),
        }
    }
}

pub(super) fn equal<P>([first, second]: [P; 2]) -> Said<P> {
    stated(Primitive::Equal(first, Term::Property(second)))
}

fn expanded<S: Scene>(scene: &mut S, [a, b]: &[Linear<S::Value>; 2]) -> Linear<S::Value> {
    let constants = Linear::constant(&a.constant * &b.constant);
    let mut sum = a.clone().times(&b.constant).plus(&b.clone().times(&a.constant)).minus(&constants);
    for (first, of_first) in &a.terms {
        for (second, of_second) in &b.terms {
            let alone = [first, second].map(|quantity| Linear::from(quantity.clone()));
            sum = sum.plus(&magnitude(scene, Derived::Product(alone)).times(&(of_first * of_second)));
        }
    }
    sum
}
