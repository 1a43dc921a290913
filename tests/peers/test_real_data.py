"""Known results on the public rule sets and graphs in ../shared."""

import json
from collections import defaultdict
from itertools import product

import pytest
from support import ROOT, SHARED, counts, ggd, needs_shared, validate

pytestmark = needs_shared
DATA, RULES = SHARED / "data", SHARED / "rules"


def answer(*arguments, **options):
    return json.loads(ggd(*arguments, "--format", "json", **options).stdout)


@pytest.mark.parametrize(("name", "kept"), [("yago3", 72), ("lubm", 93), ("claros", 1509), ("dbpedia", 6352)])
def test_minimize(name, kept, tmp_path):
    rules, fewer = RULES / f"{name}.ggd", tmp_path / "fewer.ggd"
    found = answer("minimize", rules, "-o", fewer)
    expected = json.loads((RULES / f"{name}.minimized.json").read_text())["removed"]
    assert (len(found["kept"]), {dropped["rule"] for dropped in found["removed"]}) == (kept, set(expected))
    ggd("equiv", rules, fewer, statuses=[0])
    ggd("sat", rules, statuses=[0])


def test_other_peoples_rule_files():
    assert answer("minimize", RULES / "yago3.amie.txt")["kept"] == answer("minimize", RULES / "yago3.ggd")["kept"]
    assert all(ggd("convert", path, "--to", "ggd").stdout for path in (RULES / "shiner").rglob("*.json"))
    found = answer("minimize", *sorted((RULES / "shiner/abtBuyThreshold").glob("ggd*.json")))
    assert {dropped["rule"] for dropped in found["removed"]} == {f"ggd{number}" for number in range(5, 10)}


def test_every_derivation_verifies(tmp_path):
    lines = [line for name in ("examples", "random") for line in (SHARED / f"conformance/{name}.jsonl").open()]
    cases = [case for case in map(json.loads, lines) if case["expect"] == "implied" and case["goal"].startswith("fc ")]
    for case in cases:
        (tmp_path / "goal.ggd").write_text(case["goal"])
        ggd("implies", "-", "goal.ggd", "--evidence", "why.ron", input=case["rules"], cwd=tmp_path, statuses=[0])
        assert "Derivation" in (tmp_path / "why.ron").read_text() or "egc " in case["rules"]
        ggd("verify", tmp_path / "why.ron", statuses=[0])
    assert len(cases) > 50


def test_constraints_on_rdf_agree_with_plain_loops():
    path, subjects = DATA / "rdf/dbpedia-fragment.ttl", defaultdict(lambda: defaultdict(set))
    for subject, predicate, value in (line.removesuffix(" .").split(" ", 2) for line in path.read_text().splitlines()):
        subjects[subject][predicate.removeprefix("<http://dbpedia.org/property/")[:-1]].add(value)

    def rows(*keys):
        return [(subject, *row) for subject, own in subjects.items() for row in product(*(own[key] for key in keys))]

    def functional(pairs):
        groups = defaultdict(set)
        for left, right in pairs:
            groups[left].add(right)
        return [len(pairs), sum(len(group) > 1 for group in groups.values())]

    credits = rows("writer", "producer")
    assert counts(validate(ROOT / "fixtures/dbpedia.ggd", path)) == {
        "one_name": functional(rows("name")),
        "one_magnitude": functional(rows("absMagnitude")),
        "one_inclination": functional(rows("inclination")),
        "one_epoch": functional(rows("epoch")),
        "discovery_date_tells_discoverer": functional([row[1:] for row in rows("discovered", "discoverer")]),
        "orbit_is_a_key": functional([(row[1:], row[0]) for row in rows("inclination", "ascNode")]),
        "one_genre_for_singles": functional([(s, g) for s, kind, g in rows("type", "genre") if kind == '"single"@en']),
        "writers_produce": [len(credits), sum(writer != producer for _, writer, producer in credits)],
    }


def test_dangling_edges_are_counted():
    rule = "rule any: (a) => (a);"
    assert "58564 edges to a missing node" in ggd("validate", "-", DATA / "pole", input=rule, statuses=[2]).stderr
    assert validate("-", DATA / "pole", "--skip-bad-rows", input=rule)["skipped_rows"] == 58564


def manifest(folder, *entries):
    listed = ", ".join(f'(path: "{DATA / path}", {says})' for path, says in entries)
    (folder / "manifest.ron").write_text(f"(files: [{listed}])")
    return folder / "manifest.ron"


def test_lsqb(tmp_path):
    """Queries 8 and 9 add a negated edge to queries 5 and 6, so they count those rules' violations."""
    home = ", ".join(f"({person})-[:isLocatedIn]->(:City)-[:isPartOf]->(k:Country)" for person in "abc")
    rules = f"""
    rule q1: (:Country)<-[:isPartOf]-(:City)<-[:isLocatedIn]-(:Person)<-[:hasMember]-(:Forum)-[:containerOf]->(:Post)
      <-[:replyOf]-(:Comment)-[:hasTag]->(:Tag)-[:hasType]->(:TagClass) => false;
    rule q2: (a)-[:knows]->(b), (a)<-[:hasCreator]-(:Comment)-[:replyOf]->(:Post)-[:hasCreator]->(b) => false;
    rule q3: {home}, (a)-[:knows]->(b)-[:knows]->(c)-[:knows]->(a) => false;
    rule q4: (:Tag)<-[:hasTag]-(m:Message)-[:hasCreator]->(), ()-[:likes]->(m)<-[:replyOf]-(:Comment) => false;
    rule q5: (s)<-[:hasTag]-(:Message)<-[:replyOf]-(c:Comment)-[:hasTag]->(t) where s != t => (c)-[:hasTag]->(s);
    rule q6: (a)-[:knows]->()-[:knows]->(c)-[:hasInterest]->(:Tag) where a != c => (a)-[:knows]->(c);"""
    messages = [(f"lsqb/example/{label}.csv", f'labels: ["{label}", "Message"]') for label in ("Post", "Comment")]
    overrides = manifest(tmp_path, *messages, ("lsqb/example/Person_knows_Person.csv", "both_ways: true"))
    found = counts(validate("-", DATA / "lsqb/example", "--manifest", overrides, input=rules))
    rows = [line.split("\t") for line in (DATA / "lsqb/expected-output.csv").read_text().splitlines()]
    published = {f"q{row[3]}": int(row[5]) for row in rows if row[2] == "example" and row[3] != "7"}
    assert {name: own[0] for name, own in found.items()} | {"q8": found["q5"][1], "q9": found["q6"][1]} == published


def repair(rules, *arguments):
    return answer("repair", "-", *arguments, "--dry-run", input=rules)


def test_repairs(tmp_path):
    routes = "rule route_returns: (a:airport)-[:route]->(b:airport) => (b)-[:route]->(a);"
    assert repair(routes, *DATA.glob("air-routes/*.csv"))["added_edges"] == 339
    products = manifest(tmp_path, *((f"abt-buy/{s.lower()}.csv", f'labels: ["Product{s}"]') for s in ("Abt", "Buy")))
    for name, links in ("ggd1", 23), ("ggd2", 101):
        assert repair((RULES / f"shiner/abtBuyThreshold/{name}.json").read_text(), products)["added_edges"] == links


def test_linking_scores():
    def score(rules, folder, *files):
        found = repair(rules, *(DATA / folder / file for file in files[:2]), "--gold", DATA / folder / files[2])
        return found["score"]["links"], round(found["score"]["f1"], 3)

    restaurants = ["fodors-zagats", "fodors.csv", "zagats.csv", "matches_fodors_zagats.csv"]
    assert score((RULES / "checks/fodors-zagats.ggd").read_text(), *restaurants) == (100, 0.943)
    papers = ["dblp-acm", "DBLP2.csv", "ACM.csv", "DBLP-ACM_perfectMapping.csv"]
    tutorial = (ROOT / "docs/linking.md").read_text()
    steps = [block.split("```")[0] for block in tutorial.split("```ggd\n")[1:]]
    assert [score(rules, *papers) for rules in steps] == [(2155, 0.960), (2205, 0.973)]
