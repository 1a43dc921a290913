"""The Cypher queries return as many rows as there are violations, on Kuzu."""

import json
from random import Random

import kuzu
import pytest
from random_rules import Generator
from support import counts, ggd, validate

COLUMNS = "p DOUBLE, q DOUBLE, s STRING, t STRING, d TIMESTAMP, b BOOLEAN"


def properties(rng):
    texts = ["ab", "Ab", "ba", "kitten", "sitting", "red fox"]
    own = {"p": rng.randrange(5), "q": rng.randrange(5), "s": rng.choice(texts), "t": rng.choice(texts)}
    own |= {"d": {"date": f"2020-03-0{rng.randint(1, 5)}T00:00:00Z"}, "b": rng.random() < 0.5}
    return {key: value for key, value in own.items() if rng.random() < 0.8}


def literal(own):
    def value(of):
        return f"timestamp('{of['date']}')" if isinstance(of, dict) else json.dumps(of)

    return "{" + ", ".join(f"{key}: {value(of)}" for key, of in own.items()) + "}"


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """One random graph, as a file and in Kuzu, where a node has one label."""
    rng, path = Random(5), tmp_path_factory.mktemp("cypher") / "graph.json"
    nodes = [{"id": str(at), "labels": ["ABC"[at % 3]], "properties": properties(rng)} for at in range(12)]
    ends = [(str(rng.randrange(12)), str(rng.randrange(12))) for _ in range(40)]
    edges = [{"from": a, "to": b, "label": rng.choice("rs"), "properties": properties(rng)} for a, b in ends]
    path.write_text(json.dumps({"nodes": nodes, "edges": edges}))
    database = kuzu.Connection(kuzu.Database(buffer_pool_size=1 << 28, max_num_threads=1, max_db_size=1 << 30))
    for label in "ABC":
        database.execute(f"CREATE NODE TABLE {label}(id STRING PRIMARY KEY, {COLUMNS})")
    for label in "rs":
        database.execute(
            f"CREATE REL TABLE {label}({', '.join(f'FROM {a} TO {b}' for a in 'ABC' for b in 'ABC')}, {COLUMNS})"
        )
    for node in nodes:
        database.execute(f"CREATE (:{node['labels'][0]} {literal(node['properties'] | {'id': node['id']})})")
    for edge in edges:
        a, b = (f"{'ABC'[int(edge[end]) % 3]} {{id: '{edge[end]}'}}" for end in ("from", "to"))
        database.execute(f"MATCH (a:{a}), (b:{b}) CREATE (a)-[:{edge['label']} {literal(edge['properties'])}]->(b)")
    return path, database


def compare(rules, loaded):
    path, database = loaded
    queries = ggd("convert", "-", "--to", "cypher-kuzu", input=rules).stdout.split(";\n")[:-1]
    expected = [violations for _, violations in counts(validate("-", path, input=rules)).values()]
    for rule, query, violations in zip(rules.splitlines(), queries, expected, strict=True):
        assert database.execute(query).get_num_tuples() == violations, f"{rule}\n{query}"
    return expected


def test_an_edge_may_be_bound_twice(loaded):
    assert compare("rule twice: (a)-[e:r]->(b), (a)-[f:r]->(b) => e != f;", loaded)[0] > 0


def test_random_rules(loaded):
    generator = Generator(Random(6), distances=["abs", "days", "edit", "edit_nocase"], stray=0, tests_kinds=False)
    assert sum(map(bool, compare(generator.rules(150), loaded))) > 75
