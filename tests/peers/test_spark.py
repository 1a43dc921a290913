"""Validation on Spark gives the built-in engine's report. Spark listens on loopback only."""

import json
import os
import subprocess
from pathlib import Path
from random import Random

import duckdb
import pyspark
import pytest
from formulas import ON_IDS, ON_OUTER_VALUES, ON_PATTERNS, ON_VALUES
from random_rules import THRESHOLDS, Generator
from sums import ACROSS, ON_SUMS, ON_TOTALS
from support import (
    ROOT,
    WRITTEN,
    counts,
    ggd,
    hostile_case,
    ldbc_case,
    needs_shared,
    random_graph,
    validate,
    written_case,
)
from test_grouping import pair_rules
from typed import CASES, as_sql, rules_of

ENV = os.environ | {"SPARK_HOME": str(Path(pyspark.__file__).parent), "SPARK_SCALA_VERSION": "2.13"}
ENV |= {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_HOSTNAME": "localhost"}
SETTINGS = ["ui.enabled=false", "driver.host=127.0.0.1", "driver.bindAddress=127.0.0.1", "sql.shuffle.partitions=2"]

# The data is small, so compiling and planning would take most of the time.
SETTINGS += [f"{part}.extraJavaOptions=-XX:TieredStopAtLevel=1" for part in ("driver", "executor")]
SETTINGS += ["sql.codegen.wholeStage=false", "sql.adaptive.enabled=false"]


def spark(master="local[2]"):
    return ["--engine", "spark", "--master", master, *(f"--conf=spark.{setting}" for setting in SETTINGS)]


# Two clusters that start in the same second would share a work folder.
@pytest.mark.xdist_group("cluster")
@needs_shared
@pytest.mark.parametrize("form", ["anti", "outer"])
def test_ldbc_on_two_executors(form, tmp_path):
    inputs, expected = ldbc_case()
    flags = ["--form", form, "--examples", "0", *spark("local-cluster[2,1,1024]")]
    report = validate(*inputs, *flags, env=ENV, cwd=tmp_path)
    assert (counts(report), report["nodes"], report["edges"]) == (expected, 34735, 70842)


def test_fifty_random_rules_in_one_job(tmp_path):
    rng, rules = Random(8), tmp_path / "rules.ggd"
    distances = [name for name in THRESHOLDS if name not in ("jaro_winkler", "damerau")]
    joins = [("edit_nocase", "t", 2), ("jaccard_nocase", "t", 0.5), ("abs", "q", 1), ("days", "d", 1)]
    rules.write_text(
        Generator(rng, distances=distances).rules(50)
        + "".join(f"rule {d}: (a), (b) where {d}(a.{key}, b.{key}) <= {most} => a = b;\n" for d, key, most in joins)
    )
    graph = random_graph(rng, tmp_path / "graph", 40)
    report = validate(rules, graph, "--examples", "0", *spark(), env=ENV, cwd=tmp_path)
    assert counts(report) == counts(validate(rules, graph))


def test_pairs_that_are_grouped_and_sorted(tmp_path):
    rules = pair_rules(Random(5), 8) + "rule two: (a:A), (b:A) where a.p < b.p => a.q <= b.q;"
    graph = random_graph(Random(5), tmp_path / "graph", 40)
    report = validate("-", graph, "--examples", "1", *spark(), input=rules, env=ENV, cwd=tmp_path)
    assert counts(report) == counts(validate("-", graph, input=rules))
    assert all(len(rule["examples"]) == min(rule["violations"], 1) for rule in report["rules"])


def test_each_form_of_formula_but_paths(tmp_path):
    rules = rules_of(ON_VALUES + ON_PATTERNS + ON_OUTER_VALUES + ON_IDS)
    graph = random_graph(Random(2), tmp_path / "graph", 30)
    report = validate("-", graph, "--examples", "0", *spark(), input=rules, env=ENV, cwd=tmp_path)
    assert counts(report) == counts(validate("-", graph, input=rules))


def test_the_reason_for_an_example_heeds_edges_that_spark_does_not_send(tmp_path):
    (tmp_path / "A.csv").write_text(":ID,p:int\n1,1\n2,2\n3,3\n")
    (tmp_path / "r.csv").write_text(":START_ID,:END_ID\n1,2\n2,1\n")
    rules = rules_of(["(x:A) => count { (x)-[:r]->() } = 1 and x.p > 1", "(x:A)-[:r|s]-(y) => id(x) = '1'"])
    report = validate("-", "A.csv", "r.csv", *spark(), input=rules, env=ENV, cwd=tmp_path)
    own = validate("-", "A.csv", "r.csv", input=rules, cwd=tmp_path)
    (low, lonely), (own_low, _) = (each["rules"][0]["examples"] for each in (report, own))
    assert low == own_low and lonely["match"] == {"x": "3"} and "count {" in lonely["reason"]
    assert report["rules"][1] == own["rules"][1]


def test_the_same_report_from_csv_and_parquet_with_any_text(tmp_path):
    (rules, graph), expected = hostile_case(tmp_path / "graph")
    rules.write_text(rules.read_text() + (ROOT / "fixtures/campus.ggd").read_text())
    inputs = [rules, graph, ROOT / "fixtures/campus"]
    own = validate(*inputs)
    duckdb.execute(f"copy (from (values (1, 1.1), (2, 0.7)) t(id, size)) to '{tmp_path}/parts.parquet'")
    entry = '(path: "parts.parquet", labels: ["Part"], id: "id", types: {"size": Number})'
    (tmp_path / "manifest.ron").write_text(f"(files: [{entry}])")
    rules.write_text(rules.read_text() + "rule parts: (p:Part) => abs(p.size, 0.8) <= 0.1;")
    report = validate(*inputs, tmp_path / "manifest.ron", "--violations", "all", *spark(), env=ENV, cwd=tmp_path)

    def without_picks(rule):
        return rule | {"examples": sorted(map(json.dumps, rule["examples"]))}

    assert [without_picks(rule) for rule in report["rules"][:-1]] == [without_picks(rule) for rule in own["rules"]]
    assert counts(report).items() >= (expected | {"parts": [2, 1]}).items()
    lines = [line for path in tmp_path.glob("all/*/*.json") for line in path.read_text().splitlines()]
    assert len(lines) == sum(violations for _, violations in counts(report).values())
    assert {"rule": "parts", "match": {"p": "Part:1"}} in map(json.loads, lines)


def test_files_as_they_are_written(tmp_path):
    names = [name for name, (_, refusals) in WRITTEN.items() if "spark" not in refusals]
    rules, paths, _ = zip(*(written_case(name, tmp_path) for name in names), strict=True)
    report = validate("-", *paths, "--examples", "0", *spark(), input="".join(rules), env=ENV, cwd=tmp_path)
    assert counts(report) == {name: [3, 1] for name in names}


def test_existing_tables_have_their_own_types(tmp_path):
    expected = {body: violations for _, own in CASES.values() for body, violations in own.items()}
    script = ggd("sql", "-", "--dialect", "spark", input=rules_of(expected)).stdout
    tables = "".join(as_sql(tables).split("CREATE TEMPORARY VIEW nodes")[0] for tables, _ in CASES.values())
    (tmp_path / "all.sql").write_text(f"SET spark.sql.session.timeZone = UTC;\n{tables}{script}", encoding="utf-8")
    settings = [*SETTINGS, "sql.catalogImplementation=in-memory"]
    command = [f"{ENV['SPARK_HOME']}/bin/spark-sql", "--master", "local[2]", "-f", "all.sql"]
    command += [part for setting in settings for part in ("--conf", f"spark.{setting}")]
    ran = subprocess.run(
        command, capture_output=True, text=True, check=False, env=ENV | {"LC_ALL": "C.UTF-8"}, cwd=tmp_path
    )
    assert ran.returncode == 0, ran.stderr[-3000:]
    found = [int(line.split("\t")[2]) for line in ran.stdout.splitlines() if line.count("\t") == 2]
    assert dict(zip(expected, found, strict=True)) == expected


def test_a_failed_job_gives_its_cause_and_no_verdict(tmp_path):
    (tmp_path / "rules.ggd").write_text("rule small: (p:Part) => p.size < 5;")
    # For a path with a glob character, Spark first logs that the file does not exist.
    (tmp_path / "[1]").mkdir()
    (tmp_path / "[1]/Part.csv").write_text("id,size\n" + "".join(f"{at},1\n" for at in range(300_000)) + "x,large\n")
    ran = ggd("validate", "rules.ggd", "[1]/Part.csv", *spark(), statuses=[2], env=ENV, cwd=tmp_path)
    assert ran.stdout == "" and "column size is not a plain number" in ran.stderr
    assert "does not exist" not in ran.stderr


def test_sums_and_totals(tmp_path):
    exact = "(x:A) => (x.q + 123456789.123456789) * (x.q + 0.000000001) = 123456790.246913579123456790"
    rules = rules_of([*ON_SUMS, *ON_TOTALS, *ACROSS, exact, "(x:A) => duration(x.s) is null"])
    graph = random_graph(Random(3), tmp_path / "graph", 40)
    report = validate("-", graph, "--examples", "0", *spark(), input=rules, env=ENV, cwd=tmp_path)
    assert counts(report) == counts(validate("-", graph, input=rules))
