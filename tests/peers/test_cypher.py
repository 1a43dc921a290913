"""The Cypher queries return as many rows as there are violations, on Kuzu and on ArcadeDB."""

import json
import os
import subprocess
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from random import Random

import arcadedb_embedded
import kuzu
import pytest
from formulas import ON_OUTER_VALUES, ON_PATHS, ON_PATTERNS, ON_VALUES, FormulaGenerator
from random_rules import Generator
from support import ROOT, TEXTS, ggd
from typed import CASES, VALUES, built_in, one_table, random_tables, rules_of

DISTANCES = ["abs", "days", "edit", "edit_nocase"]

# One process pays for the start of Java.
pytestmark = pytest.mark.xdist_group("cypher")


def queries(rules, target):
    return ggd("convert", "-", "--to", target, input=rules).stdout.split(";\n")[:-1]


class Engine:
    def load(self, tables):
        for table in tables:
            self.declare(table)
            for row in table.rows:
                own = ", ".join(
                    f"{key}: {self.literal(row[key])}" for key in ["id", *table.types] if row[key] is not None
                )
                if table.has_edges:
                    a, b = (f"{row[end][0]} {{id: '{row[end]}'}}" for end in ("src", "dst"))
                    self.change(f"MATCH (a:{a}), (b:{b}) CREATE (a)-[:{table.label} {{{own}}}]->(b)")
                else:
                    self.change(f"CREATE (:{table.label} {{{own}}})")
        return self

    def literal(self, value):
        if isinstance(value, datetime):
            return self.timestamp(value)
        if isinstance(value, date):
            return f"date('{value}')"
        return str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)

    def violations(self, rules):
        return [self.count(query) for query in queries(rules, self.target)]

    def compare(self, rules, tables, folder):
        expected = [violations for _, violations in built_in(rules, tables, folder).values()]
        found = self.load(tables).violations(rules)
        assert dict(zip(rules.splitlines(), found, strict=True)) == dict(zip(rules.splitlines(), expected, strict=True))
        return expected


class Kuzu(Engine):
    target = "cypher-kuzu"

    def __init__(self, _):
        self.database = kuzu.Connection(kuzu.Database(buffer_pool_size=1 << 28, max_num_threads=1, max_db_size=1 << 30))
        self.change, self.close = self.database.execute, self.database.close

    def declare(self, table):
        columns = ", ".join(f"{key} {of.replace('INT8', 'INT64')}" for key, of in table.types.items())
        ends = ", ".join(f"FROM {a} TO {b}" for a in "ABC" for b in "ABC")
        sort, first = ("REL", f"{ends}, id STRING") if table.has_edges else ("NODE", "id STRING PRIMARY KEY")
        self.change(f"CREATE {sort} TABLE {table.label}({first}, {columns})")

    def timestamp(self, value):
        return f"timestamp('{value}')"

    def count(self, query):
        return self.database.execute(query).get_num_tuples()


class Arcade(Engine):
    """It runs within this process, and listens nowhere."""

    target = "cypher"

    def __init__(self, folder):
        self.database = arcadedb_embedded.create_database(str(folder / "arcade"))
        self.close, self.is_zoned = self.database.close, False

    def declare(self, table):
        """Types come with the values."""

    def timestamp(self, value):
        self.is_zoned = not self.is_zoned
        zoned = value.replace(tzinfo=timezone(timedelta())).astimezone(timezone(timedelta(hours=2)))
        return f"datetime('{zoned.isoformat()}')" if self.is_zoned else f"localdatetime('{value.isoformat()}')"

    def change(self, statement):
        with self.database.transaction():
            self.database.command("opencypher", statement)

    def count(self, query):
        return sum(1 for _ in self.database.query("opencypher", query))


@pytest.fixture(params=[Kuzu, Arcade])
def engine(request, tmp_path, monkeypatch):
    # ArcadeDB writes a log where it starts.
    monkeypatch.chdir(tmp_path)
    engine = request.param(tmp_path)
    yield engine
    engine.close()


@pytest.mark.parametrize("case", CASES)
def test_values_mean_what_they_do_in_rules(engine, case, tmp_path):
    tables, expected = CASES[case]
    if isinstance(engine, Kuzu) and case == "edits are of characters":
        with pytest.raises(RuntimeError, match="`edit` on a text that is not ASCII"):
            engine.compare(rules_of(list(expected)[:1]), tables, tmp_path)
    else:
        assert engine.compare(rules_of(expected), tables, tmp_path) == list(expected.values())


def test_an_edge_may_be_bound_twice(engine, tmp_path):
    rules = "rule twice: (a)-[e:r]->(b), (a)-[f:r]->(b) => e != f;"
    assert engine.compare(rules, random_tables(Random(5), 4, 0), tmp_path)[0] > 0


def test_a_match_that_lacks_what_its_target_reads_is_a_violation(engine, tmp_path):
    tables = random_tables(Random(5), 4, 0)
    for row in tables[0].rows:
        row["s"] = None
    rules = "rule r: (x:A), (y:B) => (y)-[]->(n) where n.s = x.s;"
    assert engine.compare(rules, tables, tmp_path) == [16]


def test_an_absent_label_matches_nothing(engine, tmp_path):
    bodies = [
        "(x:Z) => false",
        "(x:a) => x.p = 99",
        "(x:A) => (x)-[:z]->()",
        "(x:A) => (x)-[:r]->(:Z)",
        "(x:A) => (x:Z)",
    ]
    assert engine.compare(rules_of(bodies), random_tables(Random(5), 4, 0), tmp_path) == [0, 0, 4, 4, 4]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "2"))))
def test_random_rules(engine, seed, tmp_path):
    rng, is_kuzu = Random(seed), isinstance(engine, Kuzu)
    # Kuzu gives a variable without a label one type for all tables, and counts edits only in ASCII.
    texts = [text for text in VALUES["STRING"] if text.isascii() or not is_kuzu]
    tables = random_tables(rng, 4, 0.15, shared=is_kuzu, texts=texts)
    rules = Generator(rng, distances=DISTANCES, stray=0.1).rules(100).replace("é", "e" if is_kuzu else "é")
    assert sum(map(bool, engine.compare(rules, tables, tmp_path))) > 25


def test_each_form_of_formula(engine, tmp_path):
    bodies = ON_VALUES + ON_PATTERNS + ([] if isinstance(engine, Kuzu) else ON_OUTER_VALUES)
    tables = random_tables(Random(1), 6, 0, shared=True)
    tables[0].rows[0] |= {"s": "e\u0301", "b": True}
    tables[0].rows[1] |= {"s": "😀b", "b": True}
    tables[3].rows[0] |= {"src": "A0", "dst": "A0"}
    engine.compare(rules_of(bodies), tables, tmp_path)


@pytest.mark.parametrize("engine", [Arcade], indirect=True)
@pytest.mark.parametrize("seed", range(3))
def test_paths(engine, seed, tmp_path):
    tables = random_tables(Random(seed), 3, 0)
    # The engine tries every path.
    for table in tables[3:]:
        del table.rows[9:]
    engine.compare(rules_of(ON_PATHS), tables, tmp_path)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "2"))))
def test_random_formulas(engine, seed, tmp_path):
    rng, is_kuzu = Random(seed), isinstance(engine, Kuzu)
    generator = FormulaGenerator(rng, distances=["abs", "days"], has_paths=False, has_ids=False)
    generator.reads_outside, rules = not is_kuzu, []
    while len(rules) < 60:
        rule = generator.rules(1).replace("r0", f"r{len(rules)}")
        ran = ggd("convert", "-", "--to", engine.target, input=rule, statuses=[0, 2])
        refusal = ran.stderr if ran.returncode else ""
        assert not refusal or (is_kuzu and "from outside it" in refusal)
        rules += [] if refusal else [rule]
    tables = random_tables(rng, 3, 0, shared=is_kuzu, texts=TEXTS)
    assert sum(map(bool, engine.compare("".join(rules), tables, tmp_path))) > 15


@pytest.mark.parametrize(
    ("target", "body", "cause"),
    [
        ("cypher", '(x:A) => id(x) = "1"', "uses `id`"),
        ("cypher", r"(x:A) => x.s =~ '\bx'", "a word boundary"),
        ("cypher-kuzu", '(x:A) where not id(x) = "1" => false', "uses `id`"),
        ("cypher-kuzu", "(x:A) => x.s =~ 'x{1001}'", "so many repetitions"),
        ("cypher-kuzu", ON_PATHS[0], "a path with `*`"),
        *(("cypher-kuzu", body, "a property from outside it") for body in ON_OUTER_VALUES),
    ],
)
def test_a_form_that_the_engine_lacks_is_refused_by_name(target, body, cause):
    ran = ggd("convert", "-", "--to", target, input=rules_of([body]), statuses=[2])
    assert ran.stdout == "" and "`r0`" in ran.stderr and cause in ran.stderr


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(x) => x.k < 9", "turned the values of x.k into texts"),
        ("(x:Z) => x.k < 9", "Table Z does not exist"),
    ],
)
def test_kuzu_names_what_it_cannot_count(body, cause, tmp_path):
    engine = Kuzu(tmp_path).load([one_table("A", {"k": "INT8"}, [7]), one_table("B", {"k": "STRING"}, ["x"])])
    with pytest.raises(RuntimeError, match=cause):
        engine.violations(rules_of([body]))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(x:A) => x.k = x.K", "the keys `k` and `K`"),
        ('(x:A) => x.d < date("2020-01-01T00:00:00.0000001")', "so fine"),
        ('(x:A) => edit(x.s, "é") < 2', "not ASCII"),
    ],
)
def test_what_kuzu_cannot_tell_apart_is_refused(body, cause):
    assert cause in ggd("convert", "-", "--to", "cypher-kuzu", input=rules_of([body]), statuses=[2]).stderr


def test_neo4j_accepts_the_syntax_and_the_types():
    bodies = [body for _, expected in CASES.values() for body in expected]
    bodies += ["(x:A) => x.p < 99999999999999999999", *ON_VALUES, *ON_PATTERNS, *ON_OUTER_VALUES, *ON_PATHS]
    own = queries(rules_of(bodies), "cypher") + queries(Generator(Random(3), distances=DISTANCES).rules(15), "cypher")
    lint = """const { lintCypherQuery } = require('@neo4j-cypher/language-support');
        const errors = query => lintCypherQuery(query, {}).diagnostics.filter(own => own.severity === 1);
        const queries = JSON.parse(require('fs').readFileSync(0, 'utf8'));
        console.log(JSON.stringify(queries.map(query => errors(query).map(own => own.message))));"""
    asked = json.dumps(["RETURN abs('x' - 1)", *own])
    ran = subprocess.run(
        ["node", "-e", lint], input=asked, capture_output=True, text=True, check=True, cwd=ROOT / ".ci"
    )
    control, *errors = json.loads(ran.stdout)
    assert "Type mismatch" in control[0]
    assert {query: found for query, found in zip(own, errors, strict=True) if found} == {}


def test_sums_that_need_no_floating_point(engine, tmp_path):
    conditions = ["x.d - y.d > 36 hours", "x.d <= y.d + 1 hours", "x.d - date('2020-02-28') <= 2 days", "x.p < 2 * 1.5"]
    rules = rules_of([f"(x:A), (y:B) => {condition}" for condition in conditions])
    assert all(engine.compare(rules, random_tables(Random(1), 8, 0), tmp_path))
