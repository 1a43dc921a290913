"""On any table, DuckDB counts what the built-in engine counts, or the table is refused with its cause."""

import csv
import gzip
import io
import os
from random import Random

import duckdb
import pytest
from formulas import ON_IDS, ON_OUTER_VALUES, ON_PATHS, ON_PATTERNS, ON_VALUES, FormulaGenerator
from random_rules import THRESHOLDS, Generator
from support import ISO_TIMES, TEXTS, WRITTEN, counts, ggd, on_duckdb, validate, written_case
from typed import CASES, as_sql, built_in, one_table, random_tables, rules_of

DISTANCES = [name for name in THRESHOLDS if name != "jaro_winkler"]
SEEDS = range(int(os.environ.get("SEEDS", "40")))


def on_tables(rules, tables):
    return on_duckdb("-", tables=tables, input=rules)


@pytest.mark.parametrize("case", CASES)
def test_existing_tables_have_their_own_types(case, tmp_path):
    tables, expected = CASES[case]
    found = on_tables(rules_of(expected), as_sql(tables))
    assert found == built_in(rules_of(expected), tables, tmp_path)
    assert [violations for _, violations in found.values()] == list(expected.values())


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1e-20::double", "column k is not a plain number.*1e-20"),
        ("1e30::double", "column k is not a plain number"),
        ("'nan'::double", "column k is not a plain number"),
        ("0.00000000000000000001::decimal(38, 20)", "column k is not a plain number"),
        ("'2020-01-01 00:00:00.000000001'::timestamp_ns", "column k is not a date with whole microseconds"),
        ("'infinity'::date", "column k is not a date"),
        ("[1, 2]", "column k is compound"),
    ],
)
def test_a_value_that_would_be_rounded_fails_the_script(value, cause):
    with pytest.raises(duckdb.Error, match=cause):
        on_tables("rule r: (a:A), (b:A) => a.k = b.k;", f"create table A as select 1 as id, {value} as k;")


def test_ids_of_existing_tables_are_compared_as_in_files():
    tables = """create table A as from (values (7), (80)) t(id); create table B as from (values ('07'), ('x')) t(id);
                create table r as from (values (1, 7::double, '07'), (2, 80, 'x')) t(id, src, dst);"""
    rules = rules_of(["(a:A) => (a)-[:r]->(:B)", "(a:A) => (a)-[:r]->(a)"])
    assert on_tables(rules, tables) == {"r0": [2, 0], "r1": [2, 2]}


@pytest.mark.parametrize("body", ["(a:A) => (a:a)", "(a:A) => a.k = a.K"])
def test_names_that_differ_only_in_case_are_refused(body):
    assert "ignore case" in ggd("sql", "-", "--dialect", "duckdb", input=rules_of([body]), statuses=[2]).stderr


def test_a_code_in_a_file_has_the_type_of_its_column(tmp_path):
    (tmp_path / "A.csv").write_text(":ID,n:int,k\n1,07,07\n")
    rules = rules_of(["(a:A) => a.n = 7", "(a:A) => a.k = 7"])
    expected = {"r0": [1, 0], "r1": [1, 1]}
    assert on_duckdb("-", tmp_path, input=rules) == counts(validate("-", tmp_path, input=rules)) == expected
    assert on_tables(rules, as_sql([one_table("A", {"n": "INT8", "k": "STRING"}, ["07", "07"])])) == expected


@pytest.mark.parametrize("case", WRITTEN)
def test_files_as_they_are_written(case, tmp_path):
    rules, path, refusals = written_case(case, tmp_path)
    for dialect, cause in refusals.items():
        assert cause in ggd("sql", "-", path, "--dialect", dialect, input=rules, statuses=[2]).stderr
    if "duckdb" not in refusals:
        assert on_duckdb("-", path, input=rules) == counts(validate("-", path, input=rules)) == {case: [3, 1]}


def test_a_fault_is_found_anywhere_in_a_gzipped_file(tmp_path):
    path, rows = tmp_path / "A.csv.gz", "id,k\r\n" + "".join(f'{at},"é😀"\r\n' for at in range(50_000))
    rules = 'rule r: (a:A) => a.k = "é😀";'
    path.write_bytes(gzip.compress(rows.encode()))
    assert on_duckdb("-", path, input=rules) == {"r": [50_000, 0]}
    path.write_bytes(gzip.compress(f'{rows}x, "y"\r\n'.encode()))
    assert "line 50002" in ggd("sql", "-", path, "--dialect", "duckdb", input=rules, statuses=[2]).stderr


@pytest.mark.parametrize("time", ["24:00:01", "12:00:60", "12:00:00.0000001", "12:00+24:00"])
def test_a_time_that_does_not_fit_fails_the_script(time, tmp_path):
    rows = "".join(f"{at},2020-01-01\n" for at in range(50_000))
    (tmp_path / "A.csv").write_text(f"id,d\n{rows}x,2020-01-01T{time}\n")
    with pytest.raises(duckdb.Error, match="column d is not an ISO date"):
        on_duckdb("-", tmp_path, input="rule r: (a:A) => a.d is date;")


def test_random_rules_on_random_existing_tables(tmp_path):
    telling = 0
    for seed in SEEDS:
        rng = Random(seed)
        tables = random_tables(rng, 3, 0.2, shared=seed % 2 == 0)
        generator, rules = Generator(rng, distances=DISTANCES, stray=0.1), []
        while len(rules) < 3:
            rule = generator.rules(1).replace("r0", f"r{len(rules)}")
            # Wildcards need tables of all nodes and edges, whose columns have one type.
            script = "" if seed % 2 == 0 else ggd("sql", "-", "--dialect", "duckdb", input=rule).stdout
            rules += [] if "ggd_all_" in script else [rule]
        expected = built_in("".join(rules), tables, tmp_path)
        assert on_tables("".join(rules), as_sql(tables, "CREATE TABLE")) == expected, (seed, rules)
        telling += any(0 < violations < matches for matches, violations in expected.values())
    assert telling >= len(SEEDS) // 4


def test_each_form_of_formula_on_existing_tables(tmp_path):
    rules = rules_of(ON_VALUES + ON_PATTERNS + ON_OUTER_VALUES + ON_PATHS + ON_IDS)
    tables = random_tables(Random(1), 8, 0, shared=True)
    assert on_tables(rules, as_sql(tables, "CREATE TABLE")) == built_in(rules, tables, tmp_path)


def test_random_formulas_on_random_existing_tables(tmp_path):
    for seed in SEEDS[::2]:
        rng = Random(seed)
        tables, rules = random_tables(rng, 3, 0.2, shared=True), FormulaGenerator(rng, distances=DISTANCES).rules(5)
        assert on_tables(rules, as_sql(tables, "CREATE TABLE")) == built_in(rules, tables, tmp_path), (seed, rules)


def test_tables_that_are_read_as_one_may_differ_in_types_but_not_share_ids():
    tables = "create table r as select 1 id, 1 src, 2 dst, 7 k; create table s as select {} id, 1 src, 2 dst, '7' k;"
    rules = rules_of(["()-[e:r|s]->() => e.k = 7"])
    assert on_tables(rules, tables.format("'x'")) == {"r0": [2, 1]}
    with pytest.raises(duckdb.Error, match="1 edges with a repeated id"):
        on_tables(rules, tables.format(1))


def test_the_id_of_a_row_that_has_none_is_refused(tmp_path):
    (tmp_path / "A.csv").write_text(":LABEL,k\nA,x\n")
    ran = ggd("sql", "-", tmp_path, "--dialect", "duckdb", input=rules_of(['(x:A) => id(x) = "1"']), statuses=[2])
    assert "`r0` uses `id`" in ran.stderr


def random_file(rng, path, header, rows):
    """Writes a table with a random separator, line end, quoting and packing. Its types must be inferred."""
    numbers = ["0", "1", "2.0", " 3", "4.50", "-1", "6e0", "5E-1"]
    texts = [*TEXTS, "a,b", "a;b", 'say "ab"', "a\nb", "\t", "07"]
    usual = {"p": numbers, "q": numbers, "s": texts, "t": texts, "d": ISO_TIMES, "b": ["true", "FALSE"]}
    columns = [rng.choice([own] * 9 + [texts]) for own in usual.values()]
    text, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=rng.choice(",;|\t"), lineterminator=rng.choice(["\n", "\r\n"]), quoting=quoting)
    writer.writerow([*header, *usual, rng.choice(["note", "a\nnote"])])
    writer.writerows([*row, *(rng.choice(own) if rng.random() < 0.8 else "" for own in columns), "x"] for row in rows)
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig"]))
    suffix, data = (".csv.gz", gzip.compress(data)) if rng.random() < 0.2 else (".csv", data)
    path.with_suffix(suffix).write_bytes(data)


def test_random_rules_on_random_files(tmp_path):
    telling = 0
    for seed in SEEDS:
        rng, folder = Random(seed), tmp_path / str(seed)
        folder.mkdir()
        ids = [f"{label}{at}" for label in "ABC" for at in range(4)]
        for label in "ABC":
            random_file(rng, folder / label, [":ID"], [[own] for own in ids if own[0] == label])
        for label in "rs":
            random_file(rng, folder / label, [":START_ID", ":END_ID"], [rng.choices(ids, k=2) for _ in range(15)])
        rules = Generator(rng, distances=DISTANCES).rules(3)
        expected = counts(validate("-", folder, input=rules))
        assert on_duckdb("-", folder, input=rules) == expected, (seed, rules)
        telling += any(0 < violations < matches for matches, violations in expected.values())
    assert telling >= len(SEEDS) // 4
