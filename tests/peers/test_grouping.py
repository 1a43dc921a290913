"""The SQL that counts pairs by grouping and sorting gives the built-in engine's counts."""

from random import Random

import pytest
from support import counts, ggd, on_duckdb, random_graph, validate
from typed import rules_of

PATTERNS = ["(a:A), (b:A)", "(a), (b:B)", "(a)-[:r]->(c)<-[:r]-(b)", "(a)-->(c:A)-[:r]-(b)", "(a)-->(c), (b)-[:r]->(d)"]


def pair_rules(rng, count):
    def condition():
        (x, y), key = rng.sample("ab", 2), rng.choice("pqqd")
        op, near = rng.choice(["=", "=", "!=", "<", "<=", ">", ">="]), rng.choice(["<", "<="])
        compared = f"{x}.{key} {op} {y}.{rng.choice([key, key, 'p'])}"
        others = [f"{x} = {y}", f"{x} != {y}", f"({x}.p > 0 or {x}.q is null)"]
        return rng.choice([compared] * 6 + others + [f"abs(a.q, b.p) {near} 1", f"days(b.d, a.d) {near} 1"])

    def conditions():
        return " and ".join(condition() for _ in range(rng.randint(1, 2)))

    return rules_of([f"{rng.choice(PATTERNS)} where {conditions()} => {conditions()}" for _ in range(count)])


@pytest.mark.parametrize("seed", range(4))
def test_random_pairs_on_duckdb(seed, tmp_path):
    rules, graph = pair_rules(Random(seed), 60), random_graph(Random(seed), tmp_path / "graph", 40)
    expected = counts(validate("-", graph, input=rules))
    assert on_duckdb("-", graph, input=rules) == expected
    assert sum(0 < violations < matches for matches, violations in expected.values()) >= 10
    assert ggd("sql", "-", graph, "--dialect", "duckdb", input=rules).stdout.count("matches - met") >= 45


def test_billions_of_pairs_are_not_listed():
    rules = rules_of(["(a:T), (b:T) where a.k = b.k and a.v < b.v => a.w <= b.w"])
    tables = "create table T as select range id, 1 k, range v, (range + 1) % 100000 w from range(100000);"
    assert on_duckdb("-", input=rules, tables=tables) == {"r0": [4_999_950_000, 99_999]}
