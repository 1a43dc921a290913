//! What a total says of its members. A total that the known members do not account for has another one.

use serde::{Deserialize, Serialize};

use super::schema::{compare, equal, implies, magnitude, of_values, sign, stated, whole};
use super::{Derived, Facet, Fold, Matches, Members, Said, Scene, Statement, Summary};
use crate::proof::{Linear, Nnf, Primitive, Scale, SumCase};
use crate::{Op, Rational, Term, Var};

/// A reason why some tuple must be a member. With `true` it is about a total that is high, and else one that is low.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Demand {
    /// A sum is above what these different members add up to, so another one is positive.
    Rest(Summary, Vec<Vec<Var>>, bool),
    /// Sums, each times a number, add up to more than zero. So do the members that some tuple gives them.
    Surplus(Vec<(Summary, Rational)>),
    /// The least or the greatest is a member.
    Reached(Summary),
    /// Some number is at least the mean of the numbers. The fold is that of their sum and their count.
    Mean(Matches, Fold, bool),
    /// Two totals of one fold differ, so some tuple gives them different members.
    Different([Summary; 2]),
}

/// What a part returns for one tuple. Without a value or an element, that is the match itself.
#[derive(Clone, Debug)]
pub struct Returns<P> {
    /// Whether it is a value.
    pub is_value: bool,
    /// The element, if it is one.
    pub element: Option<Var>,
    /// The value, if it is a property, a constant or a function that gives a text.
    pub stored: Option<Term<P>>,
    /// The cases in which it is a number, a date or a duration.
    pub cases: Vec<SumCase<P>>,
}

/// What stands at each place of a match, which has one for each of its part's own variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape(pub Vec<Place>);

/// One place of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A node.
    Node,
    /// An edge, with its start and its end.
    Edge([End; 2]),
}

/// An end of an edge of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The node at this place.
    Own(usize),
    /// This element of the frontier.
    Frontier(Var),
}

impl<P: Clone + Eq> Returns<P> {
    /// The match itself, or an element.
    pub fn plain(element: Option<Var>) -> Self {
        Self { is_value: false, element, stored: None, cases: Vec::new() }
    }

    pub(super) fn of_scale(&self, scale: Scale) -> impl Iterator<Item = &SumCase<P>> {
        self.cases.iter().filter(move |case| case.scale == scale)
    }

    pub(super) fn has_value(&self) -> Said<P> {
        match &self.stored {
            Some(Term::Property(stored)) => stated(Primitive::Present(stored.clone())),
            None if self.is_value => Nnf::any(self.cases.iter().map(|case| of_values(&case.guard))),
            Some(Term::Constant(_)) | None => Nnf::constant(true),
        }
    }

    /// The facets in which two of its values are equal exactly when they are one value.
    pub fn telling_facets(&self) -> Vec<Facet> {
        if self.stored.is_some() {
            return vec![Facet::Stored];
        }
        SCALES.into_iter().filter(|scale| self.of_scale(*scale).next().is_some()).map(Facet::Amount).collect()
    }
}

const SCALES: [Scale; 3] = [Scale::Number, Scale::Date, Scale::Duration];

impl Shape {
    /// The pairs of frontier elements that must be one for both shapes to be the same, unless no pairs would do.
    pub fn aligned(&self, other: &Self) -> Option<Vec<[Var; 2]>> {
        if self.0.len() != other.0.len() {
            return None;
        }
        let mut pairs = Vec::new();
        for places in self.0.iter().zip(&other.0) {
            match places {
                (Place::Node, Place::Node) => {}
                (Place::Edge(first), Place::Edge(second)) => {
                    for ends in first.iter().zip(second) {
                        match ends {
                            (End::Frontier(a), End::Frontier(b)) => pairs.push([*a, *b]),
                            (a, b) if a == b => {}
                            _ => return None,
                        }
                    }
                }
                _ => return None,
            }
        }
        Some(pairs)
    }

    /// That two matches are one. An edge settles its ends.
    fn same<P>(&self, first: &[Var], second: &[Var]) -> Said<P> {
        let is_end =
            |at: usize| self.0.iter().any(|place| matches!(place, Place::Edge(ends) if ends.contains(&End::Own(at))));
        Nnf::all((0..self.0.len()).filter(|at| !is_end(*at)).map(|at| same([first[at], second[at]])))
    }
}

fn same<P>([first, second]: [Var; 2]) -> Said<P> {
    Nnf::Leaf(Statement::Same(first, second), true)
}

fn above(is_high: bool) -> Op {
    if is_high { Op::Gt } else { Op::Lt }
}

impl Members {
    fn at<S: Scene>(&self, scene: &mut S, tuple: &[Var]) -> S::Value {
        scene.derived(Derived::Member(self.clone(), tuple.to_vec()))
    }

    fn has<S: Scene>(&self, scene: &mut S, tuple: &[Var]) -> Said<S::Value> {
        stated(Primitive::Present(self.at(scene, tuple)))
    }
}

/// That two members, each of some matches, return one value or element. It is false where that cannot be said.
fn return_the_same<S: Scene>(scene: &mut S, both: [(&Matches, &[Var]); 2]) -> Option<Said<S::Value>> {
    let [first, second] = both.map(|(matches, tuple)| scene.returns(matches, tuple));
    if let (Some(a), Some(b)) = (first.element, second.element) {
        return Some(same([a, b]));
    } else if !first.is_value || !second.is_value || first.telling_facets() != second.telling_facets() {
        return None;
    }
    let agree = |facet: Facet| equal(both.map(|(matches, tuple)| matches.members(facet).at(scene, tuple)));
    Some(Nnf::all(first.telling_facets().into_iter().map(agree)))
}

impl Summary {
    /// That the total takes two members as one.
    fn takes_as_one<S: Scene>(&self, scene: &mut S, tuples: [&[Var]; 2]) -> Said<S::Value> {
        let matches = &self.members.matches;
        if self.fold == Fold::Distinct
            && let Some(is_same) = return_the_same(scene, tuples.map(|tuple| (matches, tuple)))
        {
            return is_same;
        }
        scene.shape(matches).same(tuples[0], tuples[1])
    }

    pub(super) fn bounds<S: Scene>(&self, scene: &mut S, tuple: &[Var]) -> Said<S::Value> {
        if self.fold.adds() || self.members.facet == Facet::Stored {
            return Nnf::constant(true);
        }
        let total = scene.derived(Derived::Total(self.clone()));
        let member = Linear::of(self.members.at(scene, tuple));
        let is_beyond = compare(&member, above(self.fold == Fold::Greatest), &Linear::of(total.clone()));
        implies([self.members.has(scene, tuple)], Nnf::all([stated(Primitive::Present(total)), is_beyond.negated()]))
    }
}

impl Demand {
    /// The matches that it speaks of. The tuple that meets it has the shape of the first.
    pub fn matches(&self) -> Vec<&Matches> {
        match self {
            Self::Mean(matches, ..) => vec![matches],
            _ => self.summaries().into_iter().map(|summary| &summary.members.matches).collect(),
        }
    }

    /// The parts that it speaks of, each with a tuple if it names one.
    pub fn mentions(&self) -> Vec<(&Matches, Option<&[Var]>)> {
        let mut mentions: Vec<_> = self.matches().into_iter().map(|matches| (matches, None)).collect();
        if let Self::Rest(summary, known, _) = self {
            mentions.extend(known.iter().map(|tuple| (&summary.members.matches, Some(&tuple[..]))));
        }
        mentions
    }

    fn summaries(&self) -> Vec<&Summary> {
        match self {
            Self::Rest(summary, ..) | Self::Reached(summary) => vec![summary],
            Self::Surplus(weighted) => weighted.iter().map(|(summary, _)| summary).collect(),
            Self::Different(summaries) => summaries.iter().collect(),
            Self::Mean(..) => Vec::new(),
        }
    }

    /// Whether its totals are of the folds that the reason holds for.
    pub fn is_well_formed(&self) -> bool {
        let has_numbers = self.summaries().iter().all(|summary| summary.members.facet != Facet::Stored);
        // Counting each value once gives no more than counting all.
        let is_summed = |(summary, weight): &(Summary, Rational)| {
            summary.fold == Fold::Sum
                || (summary.fold == Fold::Distinct && summary.members.facet.counts() && *weight > Rational::ZERO)
        };
        has_numbers
            && match self {
                Self::Rest(summary, ..) => summary.fold.adds(),
                Self::Surplus(weighted) => !weighted.is_empty() && weighted.iter().all(is_summed),
                Self::Reached(summary) => !summary.fold.adds(),
                Self::Mean(_, fold, _) => fold.adds(),
                Self::Different([first, second]) => first.fold == second.fold,
            }
    }

    /// When it needs a tuple.
    pub fn premise<S: Scene>(&self, scene: &mut S) -> Said<S::Value> {
        if !self.is_well_formed() {
            return Nnf::constant(false);
        }
        let shapes: Vec<Shape> = self.matches().into_iter().map(|matches| scene.shape(matches)).collect();
        let pairs: Option<Vec<_>> = shapes.iter().map(|shape| shapes[0].aligned(shape)).collect();
        let Some(pairs) = pairs else { return Nnf::constant(false) };
        let mut premises: Vec<Said<S::Value>> = pairs.into_iter().flatten().filter(|[a, b]| a != b).map(same).collect();
        let total = |scene: &mut S, summary: &Summary| scene.derived(Derived::Total(summary.clone()));
        match self {
            Self::Rest(summary, known, is_high) => {
                let mut rest = Linear::of(total(scene, summary));
                for (at, tuple) in known.iter().enumerate() {
                    rest = rest.minus(&Linear::of(summary.members.at(scene, tuple)));
                    premises.push(summary.members.has(scene, tuple));
                    let differs = |earlier: &Vec<Var>| summary.takes_as_one(scene, [earlier, tuple]).negated();
                    premises.extend(known[..at].iter().map(differs));
                }
                premises.push(sign(&rest, above(*is_high)));
            }
            Self::Surplus(weighted) => premises.push(is_positive(weighted, |summary| total(scene, summary))),
            Self::Reached(summary) => premises.push(stated(Primitive::Present(total(scene, summary)))),
            Self::Mean(matches, fold, _) => {
                let strays = total(scene, &matches.summary(Facet::Stray(Scale::Number), Fold::Sum));
                let count = total(scene, &matches.summary(Facet::Valued, *fold));
                premises.extend([sign(&Linear::of(strays), Op::Le), sign(&Linear::of(count), Op::Gt)]);
            }
            Self::Different(summaries) => {
                premises.push(equal(summaries.each_ref().map(|summary| total(scene, summary))).negated());
            }
        }
        Nnf::all(premises)
    }

    /// That a tuple meets it.
    pub fn promise<S: Scene>(&self, scene: &mut S, tuple: &[Var]) -> Said<S::Value> {
        match self {
            Self::Rest(summary, known, is_high) => {
                let member = Linear::of(summary.members.at(scene, tuple));
                let mut facts = vec![summary.members.has(scene, tuple), sign(&member, above(*is_high))];
                facts.extend(known.iter().map(|other| summary.takes_as_one(scene, [other, tuple]).negated()));
                Nnf::all(facts)
            }
            Self::Surplus(weighted) => is_positive(weighted, |summary| summary.members.at(scene, tuple)),
            Self::Reached(summary) => {
                let total = magnitude(scene, Derived::Total(summary.clone()));
                let member = Linear::of(summary.members.at(scene, tuple));
                Nnf::all([summary.members.has(scene, tuple), compare(&member, Op::Eq, &total)])
            }
            Self::Mean(matches, fold, is_high) => {
                let numbers = matches.members(Facet::Amount(Scale::Number));
                let mean = matches.mean(*fold, &mut |derived| scene.derived(derived));
                let falls_short = compare(&Linear::of(numbers.at(scene, tuple)), above(!*is_high), &mean);
                Nnf::all([numbers.has(scene, tuple), falls_short.negated()])
            }
            Self::Different(summaries) => {
                let members = summaries.each_ref().map(|summary| summary.members.at(scene, tuple));
                let is_member = stated(Primitive::Present(members[0].clone()));
                let both = summaries.each_ref().map(|summary| (&summary.members.matches, tuple));
                let is_same = return_the_same(scene, both).unwrap_or(Nnf::constant(false));
                Nnf::any([equal(members).negated(), Nnf::all([is_member, is_same.negated()])])
            }
        }
    }
}

fn is_positive<P: Clone + Eq>(weighted: &[(Summary, Rational)], mut value: impl FnMut(&Summary) -> P) -> Said<P> {
    let add =
        |sum: Linear<P>, (summary, weight): &(Summary, Rational)| sum.plus(&Linear::of(value(summary)).times(weight));
    sign(&weighted.iter().fold(whole(0), add), Op::Gt)
}

impl Matches {
    /// The sum of the numbers that they return, divided by the count of the values.
    pub fn mean<P: Clone + Eq>(&self, fold: Fold, derived: &mut impl FnMut(Derived<P>) -> P) -> Linear<P> {
        let facets = [Facet::Amount(Scale::Number), Facet::Valued];
        let sums = facets.map(|facet| Linear::of(derived(Derived::Total(self.summary(facet, fold)))));
        Linear::of(derived(Derived::Quotient(sums)))
    }
}
