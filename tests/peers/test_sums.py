"""The SQL of sums and totals gives the built-in engine's counts, or fails, and never rounds."""

from random import Random

import duckdb
import pytest
from sums import ACROSS, ON_SUMS, ON_TOTALS
from support import counts, ggd, on_duckdb, random_graph, validate, write_table
from typed import as_sql, built_in, random_tables, rules_of


def test_each_form_over_files(tmp_path):
    rules = rules_of(ON_SUMS + ON_TOTALS + ACROSS)
    graph = random_graph(Random(3), tmp_path / "graph", 80)
    expected = counts(validate("-", graph, input=rules))
    assert on_duckdb("-", graph, input=rules) == expected
    assert [name for name, (matches, violations) in expected.items() if not 0 < violations < matches] == []


def test_each_form_over_tables_of_any_types(tmp_path):
    rules = rules_of([*ON_SUMS, "(x:A) => sum { (x)-[e:r]->(y:B) return e.q * y.p } > min { (y:C) return y.q }"])
    tables = random_tables(Random(1), 12, 0.2)
    assert on_duckdb("-", tables=as_sql(tables), input=rules) == built_in(rules, tables, tmp_path)


def one_column(folder, heading, *cells):
    write_table(folder / "A.csv", [[":ID", heading], *enumerate(cells)])
    return folder / "A.csv"


def test_long_numbers_lose_no_digit(tmp_path):
    table = one_column(tmp_path, "p:double", "1234567890.123456789", "1234567890.123456788", "-0.000000001")
    conditions = [
        "x.p * x.p = 1524157875323883675.019051998750190521",
        "x.p * 1 / 7 * 7 = x.p",
        "x.p % 0.000000002 < 0",
    ]
    rules = rules_of([f"(x:A) => {condition}" for condition in conditions])
    expected = {"r0": [3, 2], "r1": [3, 0], "r2": [3, 2]}
    assert on_duckdb("-", table, input=rules) == counts(validate("-", table, input=rules)) == expected


def test_texts_that_spell_durations(tmp_path):
    texts = [
        "25:30",
        "-25:30",
        "25:30:00.5",
        "1:60",
        "P1DT1H30M",
        "PT25,5H",
        "P1W",
        "PT91800S",
        "P",
        "P1DT",
        "P1M",
        "1",
    ]
    table = one_column(tmp_path, "s:string", *texts)
    rules = rules_of([f"(x:A) => duration(x.s) {test}" for test in ["= 25.5 hours", "is null", "> 1530 minutes"]])
    expected = {"r0": [12, 8], "r1": [12, 7], "r2": [12, 10]}
    assert on_duckdb("-", table, input=rules) == counts(validate("-", table, input=rules)) == expected


@pytest.mark.parametrize(
    ("heading", "cell", "condition", "cause"),
    [
        ("p:double", "0.0000000001", "x.p * x.p > 0", "more than 18 digits after the point"),
        ("p:double", "9000000000000000000", "x.p + x.p > x.p", "out of range"),
        ("p:double", "9000000000", "x.p * x.p > 0", "DECIMAL"),
        ("s:string", "ﬁn", "upper(x.s) = 'FIN'", "cannot compute `upper`"),
    ],
)
def test_what_would_be_rounded_fails_the_job(heading, cell, condition, cause, tmp_path):
    with pytest.raises(duckdb.Error, match=cause):
        on_duckdb("-", one_column(tmp_path, heading, cell), input=rules_of([f"(x:A) => {condition}"]))


@pytest.mark.parametrize(
    ("command", "condition", "cause"),
    [
        ("sql --dialect duckdb", "sum { (x)-[:r]->(y:A) return y.p / y.q } > 1", "`sum` over quotients"),
        ("sql --dialect spark", "max { (y:A) return count { (y)-[:r]->() } } > x.p", "a total within"),
        ("convert --to cypher", "x.p + x.q = 1", "a sum that floating point would round"),
        ("convert --to cypher-kuzu", "x.p * x.q = 1", "a product"),
        ("convert --to cypher", "avg { (y:A) return y.p } > 1", "`avg`"),
        ("convert --to smtlib", "lower(x.s) = x.s", "`lower`"),
    ],
)
def test_the_rest_is_refused_by_name(command, condition, cause):
    ran = ggd(*command.split(), "-", input=rules_of([f"(x:A) => {condition}"]), statuses=[2])
    assert ran.stdout == "" and "`r0`" in ran.stderr and cause in ran.stderr
