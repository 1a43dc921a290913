//! Tests on a few properties with no graph around them, as a repair has to meet.

use ggd_model::Value;
use ggd_model::proof::{Nnf, Primitive};
use ggd_model::tree::ValueTest;

use super::{Smt, Style, TermId};
use crate::cdcl::{Literal, Origin, Refuted};
use crate::limits::Meter;

/// A repair's values are read by people, and it has no second, harder attempt.
const STYLE: Style = Style { readable: true, effort: 4 };

/// Tests that must all hold, over properties that are numbered from 0.
#[derive(Debug, Default)]
pub(crate) struct Problem {
    pub(crate) tests: Vec<ValueTest<usize>>,
    /// The positions of those that must fail instead.
    pub(crate) denied: Vec<u32>,
    pub(crate) unknowns: Vec<Unknown>,
}

#[derive(Debug)]
pub(crate) struct Unknown {
    pub(crate) seed: u64,
    /// The value to keep if it can be kept.
    pub(crate) hint: Option<Value>,
}

#[derive(Debug)]
pub(crate) enum Solution {
    Found(Vec<Option<Value>>),
    /// The positions of tests that cannot be met together.
    Refuted(Vec<usize>),
    /// Neither values nor a refutation were found.
    GaveUp,
}

impl Problem {
    pub(crate) fn solve(&self, meter: &Meter) -> Solution {
        let mut smt = Smt::new(true);
        let terms: Vec<TermId> = self
            .unknowns
            .iter()
            .map(|unknown| smt.add_property(Literal::TRUE, unknown.seed, unknown.hint.clone()))
            .collect();
        for (number, test) in (0..).zip(&self.tests) {
            let meaning = test.map(|unknown| terms[*unknown]).meaning().signed(!self.denied.contains(&number));
            smt.require(Literal::TRUE, &meaning, Origin::Instance(number));
        }
        while !meter.spend(1) && smt.sums.limit().is_none() {
            smt.propagate(meter);
            if smt.solver.has_conflict() {
                if let Err(refuted) = smt.resolve_conflict(true) {
                    return smt.blame(refuted);
                }
            } else if !smt.decide() && !smt.check_assignment(meter) && smt.choose_values(STYLE, meter) {
                return Solution::Found(terms.iter().map(|term| smt.value(*term).cloned()).collect());
            }
        }
        Solution::GaveUp
    }
}

impl Smt {
    /// Makes a formula true where `guard` is.
    pub(super) fn require(&mut self, guard: Literal, formula: &Nnf<Primitive<TermId>>, origin: Origin) {
        let options = match formula {
            Nnf::All(parts) => return parts.iter().for_each(|part| self.require(guard, part, origin)),
            Nnf::Any(parts) => parts,
            leaf => std::slice::from_ref(leaf),
        };
        let mut clause = vec![!guard];
        for option in options {
            clause.push(if let Nnf::Leaf(primitive, truth) = option {
                self.literal(primitive.clone()).signed(*truth)
            } else {
                let gate = self.add_fact();
                self.require(gate, option, origin);
                gate
            });
        }
        self.add_clause(&clause, origin);
    }

    fn blame(&self, Refuted(empty): Refuted) -> Solution {
        let mut tests = Vec::new();
        for clause in self.solver.clauses.ancestors(empty) {
            match self.solver.clauses.origin(clause) {
                Origin::Instance(test) => tests.push(test as usize),
                Origin::Guess => return Solution::GaveUp,
                _ => {}
            }
        }
        tests.dedup();
        Solution::Refuted(tests)
    }
}

#[cfg(test)]
mod tests {
    use ggd_model::{Distance, Kind, Number, Op, Term};

    use super::*;

    #[test]
    fn the_theories_agree_with_brute_force() {
        let date = |text: &str| Value::Date(text.parse().unwrap());
        let mut constants: Vec<Value> = vec![0.into(), 1.into(), 2.into(), "".into(), "ab".into(), date("2020-01-01")];
        constants.extend([Value::Boolean(true), Value::Boolean(false)]);
        let mut domain: Vec<Option<Value>> = constants.iter().cloned().map(Some).collect();
        domain.extend([None, Some("a".into()), Some("xyz".into()), Some(date("2020-01-03"))]);
        domain.extend([-5, 5, 15, 35].map(|tenths| Some(Value::Number(Number::scaled(tenths, 1)))));
        let mut refuted = 0;
        let mut given_up = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let test = |_| {
                let a = rng.usize(..3);
                let op = rng.choice(Op::SPELLINGS).unwrap().1;
                let constant = rng.choice(&constants).unwrap().clone();
                let b = if rng.bool() { Term::Property(rng.usize(..3)) } else { Term::Constant(constant.clone()) };
                match rng.u8(..8) {
                    0 => ValueTest::Is(a, rng.choice([None, Some(Kind::Boolean), Some(Kind::Number)]).unwrap()),
                    1 => ValueTest::In(a, vec![constant, 1.into()]),
                    2 => ValueTest::Distance(Distance::Abs, Term::Property(a), b, op, rng.i64(0..3).into()),
                    3 => ValueTest::Distance(Distance::Edit, Term::Property(a), b, op, rng.i64(0..3).into()),
                    4 | 5 => ValueTest::Compare(Term::Property(a), Op::Ne, b),
                    _ => ValueTest::Compare(Term::Property(a), op, b),
                }
            };
            let tests = (0..2 + seed % 4).map(test).collect();
            let problem = Problem {
                tests,
                denied: Vec::new(),
                unknowns: (0..3).map(|number| Unknown { seed: seed + number, hint: None }).collect(),
            };
            let holds = |test: usize, values: [&Option<Value>; 3]| {
                problem.tests[test].holds(|unknown| values[*unknown].as_ref().map(Value::view))
            };
            match problem.solve(&Meter::default()) {
                Solution::Found(found) => {
                    assert!(
                        (0..problem.tests.len()).all(|test| holds(test, [0, 1, 2].map(|at| &found[at]))),
                        "{problem:?}"
                    );
                }
                Solution::Refuted(used) => {
                    let mut all =
                        (0..domain.len().pow(3)).map(|code| [1, 16, 256].map(|unit| &domain[code / unit % 16]));
                    assert!(!all.any(|values| used.iter().all(|test| holds(*test, values))), "{problem:?}");
                    refuted += 1;
                }
                Solution::GaveUp => given_up += 1,
            }
        }
        assert!((500..2500).contains(&refuted) && given_up < 10, "{refuted} refuted, {given_up} given up");
    }
}
