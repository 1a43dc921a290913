"""The module gives the command's answers."""

import datetime
import doctest
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import pyarrow
import pytest
import rdflib

import ggd

CAMPUS, GOALS, CLASH = "fixtures/campus.ggd", "fixtures/campus-goals.ggd", "fixtures/contradiction.ggd"
OLD, NEW, DRAFT = (f"fixtures/shapes/{name}.ttl" for name in ("library-1", "library-2", "draft"))


@pytest.mark.filterwarnings("ignore::ggd.GgdWarning")
@pytest.mark.parametrize(
    "question, files",
    [
        ("sat", [CLASH]),
        ("sat", [CAMPUS]),
        ("sat", [DRAFT]),
        ("check", [CAMPUS]),
        ("check", [DRAFT]),
        ("minimize", [CAMPUS]),
        ("minimize", [NEW]),
        ("implies", [CAMPUS, GOALS]),
        ("implies", [OLD, NEW]),
        ("implies", [OLD, GOALS]),
        ("equiv", [CAMPUS, GOALS]),
        ("equiv", [OLD, NEW]),
    ],
)
def test_answers_and_evidence_are_those_of_the_command(question, files, command, tmp_path):
    rules, *goals = map(ggd.read_rules, files)
    answer, expected = getattr(rules, question)(*goals), command(question, *files)
    assert answer.to_dict() == expected
    assert getattr(answer, "verdict", None) == expected.get("verdict")
    if question != "check":
        assert answer.to_dot() == command(question, *files, format="dot")
        answer.save_evidence(tmp_path / "why.ron")
        assert command("verify", tmp_path / "why.ron")["verdict"] == "verified"


def test_kept_rules_are_equivalent_and_can_be_stored(tmp_path):
    rules = ggd.read_rules(CAMPUS)
    result = rules.minimize()
    assert sorted(result.kept.names + [own["rule"] for own in result.removed]) == sorted(rules.names)
    for name in "fewer.ggd", "fewer.ron":
        result.kept.write(tmp_path / name)
        assert ggd.read_rules(tmp_path / name).equiv(rules).verdict == "equivalent"
    assert (rules[:2] + rules[2:]).names == rules.names == [name for rule in rules for name in rule.names]
    with pytest.raises(KeyError):
        rules["absent"]


@pytest.mark.parametrize(
    "text, kind",
    [
        ("fc a: ($x, $y, $z) => {$x} -> {$y}; fc b: ($x, $y, $z) => {$x, $z} -> {$y};", "constraints"),
        ("q(X, Y) :- p(X, Y).\nq(A, B) :- p(A, B), r(A, B).", "rules"),
        (
            (
                "@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
                "<urn:s> sh:targetClass <urn:C> ; sh:property [ sh:path <urn:p> ; sh:minCount 2 ], "
                "[ sh:path <urn:p> ; sh:minCount 1 ] ."
            ),
            "shapes",
        ),
    ],
)
def test_a_text_can_be_in_any_notation(text, kind):
    rules = ggd.parse(text)
    kept = rules.minimize().kept
    assert (rules.kind, kept.kind, len(kept.names)) == (kind, kind, len(rules) - 1)
    assert ggd.parse(str(kept)).equiv(rules).verdict == "equivalent"


def test_shapes_and_their_data_can_come_from_rdflib(command):
    data = "fixtures/shapes/catalogue.ttl"
    shapes, expected = ggd.read_rules(rdflib.Graph().parse(NEW)), command("validate", NEW, data)["violations"]
    for source in rdflib.Graph().parse(data), ggd.read_graph(rdflib.Graph().parse(data)), data:
        assert len(list(shapes.validate(source).violations)) == expected > 0


def test_errors_have_their_place_and_survive_pickling(tmp_path):
    (tmp_path / "bad.ggd").write_text("rule a: (x:A) => (x:B);\nrule é: (x:A => false;")
    with pytest.raises(ggd.ParseError) as caught:
        ggd.read_rules(tmp_path / "bad.ggd")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (str(tmp_path / "bad.ggd"), 2, 14)
    with pytest.raises(ggd.InputError, match="absent.csv"):
        ggd.read_graph("absent.csv")
    rules = ggd.read_rules(CAMPUS)
    for wrong in (
        lambda: rules.sat(timeout=0),
        lambda: rules.implies("fc a: ($x, $y) => {$x} -> {$y};"),
        lambda: ggd.discover("fixtures/club", kind="all"),
        lambda: ggd.read_rules(OLD).repair("fixtures/club"),
    ):
        with pytest.raises(ValueError):
            wrong()
    with pytest.raises(TypeError):
        bool(rules.sat())


def test_a_warning_points_at_the_caller_and_can_be_an_error():
    rules = ggd.parse("rule a: (m:Membr) => m.age > 0;")
    with pytest.warns(ggd.GgdWarning, match="Member") as caught:
        rules.validate("fixtures/club")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(ggd.GgdWarning):
        warnings.simplefilter("error", ggd.GgdWarning)
        rules.validate("fixtures/club")


@pytest.mark.filterwarnings("ignore::ggd.GgdWarning")
def test_a_notebook_gets_pictures_and_no_markup_from_users():
    rules = ggd.parse('rule `<img>`: (a:`<img>`) => (a)-->(b) where b.k = "<img>"; rule b: (a:`<img>`) => a.k = 1;')
    validation = rules.validate({"<img>": pyarrow.table({"id": ["<img>"], "k": [2]})})
    for shown in rules, rules.sat(), rules.implies("rule c: (a:`<img>`) => false;"), rules.minimize(), validation:
        fragment = shown._repr_html_()
        assert fragment.count("<svg") > 1 and "<img" not in fragment and "<html" not in fragment
    assert "&lt;img&gt;" in validation.violations._repr_html_()


ENDLESS = """
import signal, threading, time, ggd, pyarrow
rules = ggd.parse("rule a: (a:T), (b:T), (c:T), (d:T) => abs(a.k, c.k) >= 0 or b.k < d.k or a.k < b.k or c.k < d.k;")
table, ticks = pyarrow.table({"k": range(3000)}), []
def tick():
    for _ in range(20):
        ticks.append(time.sleep(0.01))
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=tick).start()
try:
    rules.validate(table)
except KeyboardInterrupt:
    print(len(ticks))
while True:
    before = time.process_time()
    time.sleep(0.2)
    if time.process_time() - before < 0.01:
        break
print(rules.validate(table.slice(0, 3)).verdict)
"""


def test_other_threads_run_and_ctrl_c_ends_the_work():
    ran = subprocess.run([sys.executable, "-c", ENDLESS], capture_output=True, text=True, timeout=300, check=True)
    assert ran.stdout.split() == ["20", "valid"]


def test_the_examples_in_the_manual_hold():
    for page in "docs/python.md", "README.md":
        flags = doctest.NORMALIZE_WHITESPACE
        failed, tried = doctest.testfile(str(Path(page).resolve()), module_relative=False, optionflags=flags)
        assert (failed, tried > 0) == (0, True)
    assert doctest.testmod(ggd).failed == 0


def test_the_stubs_are_those_of_the_native_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "ggd._native", "--ignore-missing-stub"], check=True)


def test_rdflib_literals_keep_their_spelling():
    text = """@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix ex: <http://example.org/> .
        ex:S sh:targetClass ex:P ; sh:property [ sh:path ex:w ; sh:maxInclusive 1.23456789e0 ] ."""
    shapes = ggd.read_rules(rdflib.Graph().parse(data=text))
    assert shapes.equiv(text).verdict == "equivalent" and shapes.names[0].endswith("on ex:w of ex:P")


@pytest.mark.parametrize("path", [CAMPUS, NEW])
def test_rules_can_be_pickled_and_hold_in_their_witness(path):
    rules = ggd.read_rules(path)
    copy = pickle.loads(pickle.dumps(rules))
    assert copy.equiv(rules).verdict == "equivalent" and copy.validate(rules.sat().witness).verdict == "valid"


def test_vacuous_answers_are_marked_and_warned_of():
    rules = ggd.parse("rule low: (x:A) => x.k > 5; rule high: (x:A) => x.k < 3; rule b: (x:A) => (x:B);")
    for ask in lambda: rules.minimize().removed, lambda: rules.implies("rule g: (x:A) => (x:C);").goals:
        with pytest.warns(ggd.GgdWarning, match="`low`, `high` clash"):
            (answer,) = ask()
        assert answer["vacuous"] and answer["clash"] == ["low", "high"]


def test_evidence_is_verified_against_its_rules(tmp_path):
    rules, why = ggd.parse("rule low: (x:A) => x.k < 3; rule high: (x:A) => x.k > 5;"), tmp_path / "why.ron"
    rules.sat().save_evidence(why)
    assert ggd.verify(why, rules=rules).verdict == "verified"
    assert ggd.verify(why, rules=rules["low"]).verdict == "rejected"
    why.write_text(why.read_text().replace('"5"', '"1"'))
    assert ggd.verify(why).verdict == "rejected"


def test_rules_are_converted_as_the_command_converts_them():
    rules = ggd.read_rules(CAMPUS)

    def command(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "ggd", *arguments], capture_output=True, text=True, check=False
        ).stdout

    for notation in "ggd", "ron", "smtlib", "cypher":
        assert rules.convert(notation) == command("convert", CAMPUS, "--to", notation) != ""
    assert rules.to_sql(dialect="duckdb") == command("sql", CAMPUS, "--dialect", "duckdb") != ""
    sarif = ggd.read_rules(OLD).implies(ggd.read_rules(NEW)).to_sarif()
    assert sarif == command("implies", OLD, NEW, "--format", "sarif") != ""


def test_files_are_read_and_written_as_by_the_command(tmp_path):
    ggd.read_rules(OLD).write(tmp_path / "copy.shacl")
    assert ggd.read_rules(tmp_path / "copy.shacl").kind == "shapes"
    (tmp_path / "empty.ggd").write_text("// nothing yet")
    with pytest.warns(ggd.GgdWarning, match="no rules in it"):
        ggd.read_rules(tmp_path / "empty.ggd")
    (tmp_path / "main.ttl").write_text("<urn:main> <http://www.w3.org/2002/07/owl#imports> <urn:library> .")
    assert ggd.read_rules(tmp_path / "main.ttl", map={"urn:library": OLD}).names == ggd.read_rules(OLD).names


@pytest.mark.filterwarnings("ignore::ggd.GgdWarning")
def test_answers_survive_pickling(tmp_path):
    def again(answer):
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(answer))))
        assert (type(copy), repr(copy), copy.to_dict()) == (type(answer), repr(answer), answer.to_dict())
        return copy

    rules = ggd.read_rules(CAMPUS)
    assert again(rules.minimize()).kept.names == rules.minimize().kept.names
    again(rules.sat()).save_evidence(tmp_path / "why.ron")
    assert again(ggd.verify(tmp_path / "why.ron")).verdict == "verified"
    assert again(rules.check()).to_sarif() == rules.check().to_sarif()
    assert len(again(ggd.discover("fixtures/club", kind="keys")).rules) == 1
    mutual = ggd.parse("rule mutual: (a)-[:knows]->(b) => (b)-[:knows]->(a);")
    knows = {"Person": pyarrow.table({"id": ["a", "b"]}), "knows": pyarrow.table({"source": ["a"], "target": ["b"]})}
    assert list(again(mutual.validate(knows)).violations) == list(mutual.validate(knows).violations) != []
    repair = again(mutual.repair(knows))
    assert (repair.verdict, repair.graph.edge_count, len(repair.changes.head())) == ("repaired", 2, 1)


def test_a_name_keeps_its_value():
    text = "rule cap: (x:A) => x.k <= $most and x.code = $code and x.day < $day;"
    with pytest.raises(ggd.ParseError, match="most"):
        ggd.parse(text)
    given = {"most": 0.1, "code": "007", "day": datetime.date(2026, 1, 31)}
    rules = ggd.parse(text, parameters=given)
    goal = 'rule g: (x:A) => x.k <= 0.1 and x.code = "007" and x.day < $day and x.day < date("2026-01-31");'
    for same in (rules, rules["cap"], pickle.loads(pickle.dumps(rules)), rules.minimize().kept):
        assert "$most" in str(same)
        assert same.implies(goal).verdict == "implied"
    with pytest.raises(ValueError, match="two values"):
        rules.implies(ggd.parse(text, parameters={**given, "most": 2}))
