//! Sums together with the other theories, against a search through all small values.

use fastrand::Rng;
use ggd_model::{Kind, Number, Op, Term, Value};

use super::*;
use crate::theory::Style;

type Formula = Nnf<Primitive<usize>>;

const UNKNOWNS: usize = 3;

#[derive(Debug, PartialEq)]
enum Outcome {
    Found(Vec<Number>),
    Refuted,
    Unknown(Option<Limit>),
}

/// Numbers that make a formula true.
fn solve(unknowns: usize, formula: &Formula) -> Outcome {
    let meter = Meter::default();
    let mut smt = Smt::new(true);
    let terms: Vec<TermId> = (0..unknowns).map(|at| smt.add_property(Literal::TRUE, at as u64, None)).collect();
    let numbers = (0..unknowns).map(|at| Nnf::Leaf(Primitive::Is(at, Kind::Number), true));
    let whole = Nnf::all(numbers.chain([formula.clone()]));
    let ground = whole.substitute(&mut |primitive, truth| Nnf::Leaf(primitive.map(|at| terms[*at]), truth));
    smt.require(Literal::TRUE, &ground, Origin::Instance(0));
    while smt.sums.limit().is_none() {
        smt.propagate(&meter);
        if smt.solver.has_conflict() {
            if smt.resolve_conflict(true).is_err() {
                return if smt.sums.lacked_decimals { Outcome::Unknown(None) } else { Outcome::Refuted };
            }
        } else if !smt.decide()
            && !smt.check_assignment(&meter)
            && smt.choose_values(Style { readable: true, effort: 1 }, &meter)
        {
            let number = |term: &TermId| smt.value(*term).unwrap().view().magnitude().unwrap().clone();
            let found: Vec<Number> = terms.iter().map(number).collect();
            assert!(holds(formula, &found), "{formula:?} on {found:?}");
            return Outcome::Found(found);
        }
    }
    Outcome::Unknown(smt.sums.limit())
}

fn holds(formula: &Formula, numbers: &[Number]) -> bool {
    formula.holds(&|primitive| primitive.holds(|at| Some(ggd_model::ValueRef::Number(numbers[*at].clone()))))
}

/// `coefficients * unknowns op constant`.
fn bound(coefficients: &[i64], op: Op, constant: &str) -> Formula {
    let terms = coefficients.iter().enumerate().map(|(at, factor)| (Quantity::Magnitude(at), (*factor).into()));
    Linear { terms: terms.collect(), constant: -&Rational::from(&constant.parse::<Number>().unwrap()) }.compared(op)
}

fn whole(at: usize) -> Formula {
    Nnf::Leaf(Primitive::Whole(at), true)
}

fn random_form(rng: &mut Rng, may_nest: bool) -> Linear<usize> {
    let mut form = Linear::constant(rng.i64(-6..7).into());
    for _ in 0..rng.usize(1..4) {
        let quantity = match rng.u8(..12) {
            0 if may_nest => Quantity::Abs(random_form(rng, false)),
            1 if may_nest => Quantity::Fraction(random_form(rng, false).times(&Rational::from(rng.i64(1..5)).recip())),
            _ => Quantity::Magnitude(rng.usize(..UNKNOWNS)),
        };
        form.terms.push((quantity, [-4, -3, -2, -1, -1, 1, 1, 2, 3, 6][rng.usize(..10)].into()));
    }
    form
}

fn random_atom(rng: &mut Rng) -> Formula {
    let at = rng.usize(..UNKNOWNS);
    match rng.u8(..10) {
        0 => whole(at).signed(rng.bool()),
        1 => Nnf::Leaf(Primitive::Equal(at, Term::Property(rng.usize(..UNKNOWNS))), rng.bool()),
        2 => Nnf::Leaf(Primitive::Equal(at, Term::Constant(Value::from(rng.i64(-1..2)))), rng.bool()),
        _ => random_form(rng, true).compared(rng.choice(Op::SPELLINGS).unwrap().1),
    }
}

#[test]
fn verdicts_agree_with_all_small_values() {
    const HALVES: i128 = 13;
    let (mut refuted, mut unknown) = (0, 0);
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let wholes: Vec<Formula> = (0..rng.usize(..=UNKNOWNS)).map(whole).collect();
        let clauses =
            (0..rng.usize(2..8)).map(|_| Nnf::any((0..rng.usize(1..5) / 4 + 1).map(|_| random_atom(&mut rng))));
        let formula = Nnf::all(clauses.chain(wholes));
        match solve(UNKNOWNS, &formula) {
            Outcome::Found(_) => continue,
            Outcome::Refuted => refuted += 1,
            Outcome::Unknown(limit) => {
                assert_eq!(limit, None, "seed {seed}");
                unknown += 1;
            }
        }
        for code in 0..HALVES.pow(UNKNOWNS as u32) {
            let point = [1, HALVES, HALVES * HALVES].map(|unit| Number::scaled((code / unit % HALVES - 6) * 5, 1));
            assert!(!holds(&formula, &point), "seed {seed}: {point:?}");
        }
    }
    assert!(refuted > 80 && unknown < 30, "{refuted} refuted, {unknown} unknown");
}

#[test]
fn unbounded_whole_numbers_are_decided() {
    let wholes = || (0..3).map(whole);
    let odd = bound(&[2, 4, 6], Op::Eq, "7");
    assert_eq!(solve(3, &Nnf::all(wholes().chain([odd]))), Outcome::Refuted);
    let thin = [bound(&[3, -3, 6], Op::Ge, "1"), bound(&[3, -3, 6], Op::Le, "2")];
    assert_eq!(solve(3, &Nnf::all(wholes().chain(thin))), Outcome::Refuted);
    let far = [bound(&[1_000_003, -999_983], Op::Eq, "1"), bound(&[1], Op::Gt, "0")];
    assert!(matches!(solve(3, &Nnf::all(wholes().chain(far))), Outcome::Found(_)));
}

#[test]
fn decimals_are_short_and_a_third_is_none() {
    let places = |formula: Formula| match solve(2, &formula) {
        Outcome::Found(numbers) => numbers.iter().map(Number::places).max(),
        _ => None,
    };
    let thrice_between =
        |low, high| Nnf::all([bound(&[3, -1], Op::Eq, "0"), bound(&[0, 1], Op::Gt, low), bound(&[0, 1], Op::Lt, high)]);
    assert_eq!(places(thrice_between("1", "4")), Some(0));
    assert_eq!(places(thrice_between("1", "1.1")), Some(2));
    assert_eq!(places(thrice_between("1", "1.000000000001")), Some(13));
    assert_eq!(solve(1, &bound(&[3], Op::Eq, "1")), Outcome::Unknown(None));
}

#[test]
fn numbers_that_keep_growing_end_at_the_limit() {
    const LINKS: usize = 100;
    let grows = (1..LINKS).map(|at| {
        Linear::of(at - 1).times(&Rational::from(i64::MAX - at as i64)).minus(&Linear::of(at)).compared(Op::Le)
    });
    let formula = Nnf::all(grows.chain([bound(&[1], Op::Ge, "1")]));
    assert_eq!(solve(LINKS, &formula), Outcome::Unknown(Some(Limit::Digits)));
}
