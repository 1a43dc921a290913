"""The SQL for DuckDB gives the built-in engine's counts."""

from random import Random

import duckdb
import pytest
from formulas import ON_IDS, ON_OUTER_VALUES, ON_PATHS, ON_PATTERNS, ON_VALUES, FormulaGenerator
from random_rules import THRESHOLDS, Generator
from support import counts, ggd, hostile_case, ldbc_case, needs_shared, on_duckdb, random_graph, validate
from typed import rules_of

FORMS = ["anti", "outer"]


@needs_shared
@pytest.mark.parametrize("form", FORMS)
def test_ldbc(form):
    inputs, expected = ldbc_case()
    assert on_duckdb(*inputs, "--form", form) == expected


@pytest.mark.parametrize("first", range(0, 500, 50))
def test_random_rules_and_graphs(first, tmp_path):
    telling = 0
    for seed in range(first, first + 50):
        rng, rules = Random(seed), tmp_path / f"{seed}.ggd"
        rules.write_text(Generator(rng, distances=[name for name in THRESHOLDS if name != "jaro_winkler"]).rules(2))
        graph = random_graph(rng, tmp_path / str(seed), 7)
        expected = counts(validate(rules, graph))
        assert on_duckdb(rules, graph, "--form", FORMS[seed % 2]) == expected, rules.read_text()
        telling += any(0 < violations < matches for matches, violations in expected.values())
    assert telling >= 10


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_formula(form, tmp_path):
    rules = rules_of(ON_VALUES + ON_PATTERNS + ON_OUTER_VALUES + ON_PATHS + ON_IDS)
    graph = random_graph(Random(2), tmp_path / "graph", 30)
    assert on_duckdb("-", graph, "--form", form, input=rules) == counts(validate("-", graph, input=rules))


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_random_formulas(first, tmp_path):
    telling = 0
    for seed in range(first, first + 20):
        rng = Random(seed)
        rules = FormulaGenerator(rng, distances=["abs", "days", "edit", "jaccard"]).rules(6)
        graph = random_graph(rng, tmp_path / str(seed), 7)
        expected = counts(validate("-", graph, input=rules))
        assert on_duckdb("-", graph, "--form", FORMS[seed % 2], input=rules) == expected, rules
        telling += sum(0 < violations < matches for matches, violations in expected.values())
    assert telling >= 20


def test_an_id_names_its_space_where_there_are_several(tmp_path):
    (tmp_path / "A.csv").write_text(":ID(P)\n1\n2\n")
    rules = rules_of(['(x) => id(x) = "1"', '(x) => id(x) = "P:1"'])
    for expected in {"r0": [2, 1], "r1": [2, 2]}, {"r0": [3, 3], "r1": [3, 2]}:
        assert on_duckdb("-", tmp_path, input=rules) == counts(validate("-", tmp_path, input=rules)) == expected
        (tmp_path / "B.csv").write_text(":ID(Q)\n1\n")


@pytest.mark.parametrize(
    ("dialect", "body", "cause"),
    [
        ("spark", "(x:A) where not (x)-[:r*]->(x) => false", "a path with `*`"),
        ("spark", r"(x:A) => x.s =~ '\bx'", "a word boundary"),
        ("duckdb", "(x:A) => x.s =~ '(?m)x$'", "a line anchor"),
        ("duckdb", "(x:A) => x.s =~ '(x{40}y){40}'", "so many repetitions"),
        ("duckdb", "(x:A) => x.p + 0.0000000000000000001 < x.q", "needs the number"),
        ("duckdb", "(x:A) => not exists { (y:A) where jaro_winkler(x.s, y.s) < 0.1 }", "`jaro_winkler`"),
    ],
)
def test_a_form_that_the_engine_lacks_is_refused_by_name(dialect, body, cause):
    ran = ggd("sql", "-", "--dialect", dialect, input=rules_of([body]), statuses=[2])
    assert ran.stdout == "" and "`r0`" in ran.stderr and cause in ran.stderr


def test_nested_patterns_do_not_multiply_the_script():
    def size(depth):
        formula = "x0.p = 1"
        for at in reversed(range(depth)):
            formula = f"(x{at}:B) or count {{ (x{at})-[:r]-(x{at + 1}) where {formula} }} = 1"
        return len(ggd("sql", "-", "--dialect", "duckdb", input=rules_of([f"(x0:A) => {formula}"])).stdout)

    assert size(12) < 3 * size(6)


def test_similarity_joins_are_exact_and_no_cross_joins(tmp_path):
    bounds = [(name, bound) for name, own in THRESHOLDS.items() if name != "jaro_winkler" for bound in own[:-1]]
    key = {"abs": "q", "days": "d"}
    rules = tmp_path / "joins.ggd"
    rules.write_text(
        "".join(
            f"rule r{at}: (a:A), (b) where {name}(a.{key.get(name, 't')}, b.{key.get(name, 't')}) <= {bound} => a = b;\n"
            for at, (name, bound) in enumerate(bounds)
        )
    )
    graph = random_graph(Random(1), tmp_path / "graph", 120)
    assert on_duckdb(rules, graph) == counts(validate(rules, graph))
    assert "CROSS JOIN" not in ggd("sql", rules, graph, "--dialect", "duckdb").stdout


def test_users_text_stays_text(tmp_path):
    inputs, expected = hostile_case(tmp_path / "graph")
    assert on_duckdb(*inputs) == expected


def test_existing_tables(tmp_path):
    rules = tmp_path / "rules.ggd"
    rules.write_text("rule near: (a:Part)-[:fits]->(b:Part) => abs(a.size, b.size) <= 0.3;")
    tables = """create table Part as from (values (1, 1.1::double), (2, 0.8), (3, null)) t(id, size);
                create table fits as from (values (1, 1, 2), (2, 1, 3)) t(id, src, dst);"""
    assert on_duckdb(rules, tables=tables) == {"near": [2, 1]}


def test_a_cell_past_the_sample_is_never_misread(tmp_path):
    (tmp_path / "rules.ggd").write_text("rule small: (p:Part) => p.size < 5;")
    (tmp_path / "Part.csv").write_text("id,size\n" + "".join(f"{at},1\n" for at in range(300_000)) + "x,large\n")
    with pytest.raises(duckdb.Error, match="column size is not a plain number"):
        on_duckdb(tmp_path / "rules.ggd", tmp_path / "Part.csv")


@pytest.mark.parametrize(
    ("nodes", "flaw"), [("1\n2\n2\n", "1 rows with a repeated id"), ("1\n", "1 edges to a missing")]
)
def test_bad_rows_fail_the_script(nodes, flaw, tmp_path):
    (tmp_path / "rules.ggd").write_text("rule back: (a)-[:k]->(b) => (b)-[:k]->(a);")
    (tmp_path / "P.csv").write_text(":ID\n" + nodes)
    (tmp_path / "k.csv").write_text(":START_ID,:END_ID\n1,2\n")
    with pytest.raises(duckdb.Error, match=flaw):
        on_duckdb(tmp_path / "rules.ggd", tmp_path)
