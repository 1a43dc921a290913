"""Verdicts on sums agree with Z3, and the SMT-LIB of a sum means what validation finds."""

import json
import operator
from collections import Counter
from fractions import Fraction
from random import Random

import pytest
import z3
from against_z3 import HAS_MODEL
from support import ggd, validate
from typed import rules_of

KEYS = "abcd"
OPS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">=": operator.ge, ">": operator.gt}
FACTORS = ["1", "1", "2", "-1", "-2", "3", "0.5", "-0.25"]


class Linear:
    """Rules on one node, each as its text and as a formula. A property is a real, and a flag for having a number."""

    def __init__(self, rng):
        self.rng = rng

    def comparison(self):
        keys = self.rng.sample(KEYS, self.rng.randint(1, 3))
        present = [z3.Bool(f"has_{key}") for key in keys]
        if self.rng.random() < 0.15:
            return f"x.{keys[0]} is integer", z3.And(present[0], z3.IsInt(z3.Real(keys[0])))
        terms = [(self.rng.choice(FACTORS), key) for key in keys]
        how, bound = self.rng.choice(list(OPS)), self.rng.randint(-3, 3)
        total = z3.Sum([z3.RealVal(Fraction(factor)) * z3.Real(key) for factor, key in terms])
        text = " + ".join(f"{factor} * x.{key}" for factor, key in terms)
        return f"{text} {how} {bound}", z3.And(*present, OPS[how](total, bound))

    def condition(self, depth=1):
        chance = self.rng.random()
        if depth == 0 or chance < 0.5:
            return self.comparison()
        (a, first), (b, second) = self.condition(depth - 1), self.condition(depth - 1)
        if chance < 0.6:
            return f"not ({a})", z3.Not(first)
        return (f"({a} or {b})", z3.Or(first, second)) if chance < 0.75 else (f"({a} and {b})", z3.And(first, second))

    def rule(self, name):
        """The text, the source and the whole rule."""
        where, source = self.condition() if self.rng.random() < 0.3 else ("", z3.BoolVal(True))
        text, target = self.condition()
        return f"rule {name}: (x:A){where and ' where '}{where} => {text};\n", source, z3.Implies(source, target)


def has_model(*formulas):
    solver = z3.Solver()
    solver.add(*formulas)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_random_linear_questions(first, tmp_path):
    found = Counter()
    for seed in range(first, first + 50):
        linear = Linear(Random(seed))
        texts, sources, rules = zip(*(linear.rule(f"r{at}") for at in range(linear.rng.randint(3, 8))), strict=True)
        goal, _, wanted = linear.rule("goal")
        (tmp_path / "goal.ggd").write_text(goal)
        # Each source may have a node of its own.
        questions = {
            ("sat", "-"): all(has_model(*rules, source) for source in sources),
            ("implies", "-", tmp_path / "goal.ggd"): has_model(*rules, z3.Not(wanted)),
        }
        for command, expected in questions.items():
            answer = json.loads(ggd(*command, "--format", "json", input="".join(texts), statuses=[0, 1, 3]).stdout)
            verdict = answer["verdict"]
            # Only a model can need a number that is no decimal.
            assert HAS_MODEL.get(verdict, True) == expected, (command, texts, goal, answer)
            found[verdict] += 1
    assert all(found[verdict] >= 5 for verdict in HAS_MODEL) and found["unknown"] <= 5, found


ON_SUMS = [
    "x.a + x.b * 2 >= 1",
    "x.a * x.b != -14",
    "x.a / x.b < 0",
    "x.a / x.b is null",
    "x.a % x.b = -1",
    "x.a % x.b in [1, 'x']",
    "x.a / 3 * 3 = x.a",
    "x.a / 2 is integer",
    "abs(-x.a) > abs(x.b)",
    "x.a - x.b > 36 hours",
    "x.a - x.b != 1",
    "x.a + x.b days is date",
    "abs(x.a * 2, x.b) <= 12",
    "length(x.a) + 1 > x.b",
]
ROWS = [("-7", "2"), ("7", "-2"), ("4", "0"), ("4", None), ('"abc"', "2")]
ROWS += [('date("2020-03-01")', 'date("2020-02-28")'), ('date("2020-03-01")', "1.5")]


@pytest.mark.parametrize("row", ROWS)
def test_the_smtlib_of_a_sum_is_true_where_validation_finds_it_so(row, tmp_path):
    given = " and ".join(
        f"x.{key} = {value}" if value else f"x.{key} is null" for key, value in zip("ab", row, strict=True)
    )
    (tmp_path / "row.ggd").write_text(f"rule row: (x:A) => {given};")
    goals = tmp_path / "goals.ggd"
    goals.write_text(rules_of([f"(x:A) => {condition}" for condition in ON_SUMS]))
    (tmp_path / "A.csv").write_text(":ID\n1\n")
    ggd("repair", tmp_path / "row.ggd", tmp_path / "A.csv", "-o", tmp_path / "row.json", statuses=[0])
    holds = [rule["violations"] == 0 for rule in validate(goals, tmp_path / "row.json")["rules"]]
    script = ggd("convert", tmp_path / "row.ggd", "--goals", goals, "--to", "smtlib").stdout
    context = z3.Context()
    answers = z3.Z3_eval_smtlib2_string(context.ref(), script).split()
    assert answers == ["unsat" if truth else "sat" for truth in holds]
