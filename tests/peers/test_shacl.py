"""Shapes against pySHACL, and the published shapes that have no conformance case."""

import json
from collections import Counter

import pyshacl
import pytest
from rdflib import RDF, SH, BNode, Graph
from rdflib.plugins.parsers.notation3 import BadSyntax
from support import ROOT, SHARED, ggd, needs_shared, validate

FIELDS = (SH.focusNode, SH.resultPath, SH.value, SH.resultSeverity, SH.sourceConstraintComponent, SH.sourceShape)
LIBRARY = ROOT / "fixtures/shapes"


def results(report):
    rows = (
        [report.value(result, field) for field in FIELDS] for result in report.subjects(RDF.type, SH.ValidationResult)
    )
    return Counter(tuple("_" if isinstance(term, BNode) else term for term in row) for row in rows)


def theirs(shapes, data):
    graph = Graph()
    for file in sorted(shapes.iterdir()) if shapes.is_dir() else [shapes]:
        graph.parse(file)
    return results(pyshacl.validate(data, shacl_graph=graph)[1])


def ours(shapes, file):
    return results(Graph().parse(data=ggd("validate", shapes, file, "--format", "shacl").stdout))


def test_pyshacl_agrees_on_a_report_and_a_counterexample():
    old, new, data = (LIBRARY / name for name in ("library-1.ttl", "library-2.ttl", "catalogue.ttl"))
    assert ours(old, data) == theirs(old, Graph().parse(data)) != Counter()
    goals = json.loads(ggd("implies", old, new, "--format", "json").stdout)["goals"]
    [example] = (Graph().parse(data=goal["counterexample"]["turtle"]) for goal in goals if "counterexample" in goal)
    assert (theirs(old, example).total(), theirs(new, example).total()) == (0, 1)


@needs_shared
def test_the_dcat_examples_have_the_results_of_pyshacl():
    shapes, compared = SHARED / "shacl/dcat-ap-3.0.1", 0
    for file in (SHARED / "data/dcat-ap-examples").iterdir():
        try:
            data = Graph().parse(file)
        except BadSyntax:
            assert f"{file.name}, line" in ggd("validate", shapes, file, statuses=[2]).stderr
            continue
        assert ours(shapes, file) == theirs(shapes, data), file.name
        compared += 1
    assert compared == 13


@needs_shared
def test_lubm_has_its_known_results():
    assert validate(SHARED / "shacl/lubm/tight.ttl", SHARED / "data/lubm8.nt.gz")["violations"] == 21_178


@needs_shared
@pytest.mark.parametrize("pattern", ["schemaorg-30", "cgmes-3.0/*"])
def test_large_published_shapes_are_all_decided(pattern):
    answers = [json.loads(ggd("check", path, "--format", "json").stdout) for path in SHARED.glob(f"shacl/{pattern}")]
    assert answers and not [answer["undecided"] for answer in answers if answer["undecided"]]
