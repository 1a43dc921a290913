"""Tables and graphs from other libraries mean what their files would."""

import datetime
import decimal
import random
import uuid

import networkx
import numpy
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import ggd

RULES = """
rule adult: (p:Person) where p.born < date("2000-01-01") => p.score >= 0.5;
rule zip: (a:Person), (b:Person) where a.zip = b.zip and a.zip < 40 => a.city = b.city;
rule heavy: (a:Person)-[k:knows]->(b:Person) where k.weight > 7 => a.ok = b.ok;
rule named: (p:Person) => p.city is text;
"""


def random_tables(seed, size):
    rng = random.Random(seed)

    def column(values, count=size):
        return [rng.choice(values) if rng.random() < 0.9 else None for _ in range(count)]

    people = {
        "id": rng.sample(range(3 * size), size),
        "zip": column(range(size // 3)),
        "city": column(["Delft", "Gouda", "Ærø"]),
        "score": column([0.1, 0.3, 0.5, 2.0]),
        "ok": column([True, False]),
        "born": column([datetime.date(year, 1, 1) for year in (1950, 2000, 2010)]),
    }
    ends = {end: rng.choices(people["id"], k=size) for end in ("source", "target")}
    return {"Person": pyarrow.table(people), "knows": pyarrow.table({**ends, "weight": column(range(10))})}


def in_chunks(table):
    return pyarrow.Table.from_batches(table.to_batches(max_chunksize=999))


@pytest.mark.parametrize("size", [60, 70_000])
@pytest.mark.parametrize("convert", [in_chunks, polars.from_arrow, lambda table: table.to_pandas()])
def test_tables_give_the_report_of_their_files(convert, size, command, tmp_path):
    tables, folder = random_tables(size, size), tmp_path / "data"
    folder.mkdir()
    for name, table in tables.items():
        pyarrow.parquet.write_table(table, folder / f"{name}.parquet")
    (tmp_path / "rules.ggd").write_text(RULES)
    expected, rules = command("validate", tmp_path / "rules.ggd", folder), ggd.parse(RULES)
    converted = {name: convert(table) for name, table in tables.items()}
    for data in converted, ggd.read_graph(converted):
        validation = rules.validate(data)
        assert validation.to_dict() == expected
    counts = {rule["rule"]: rule["violations"] for rule in expected["rules"]}
    assert all(counts.values()) and len(validation.violations) == sum(counts.values())
    assert dict(polars.DataFrame(validation.violations)["rule"].value_counts().rows()) == counts
    assert validation.violations.to_pandas()["rule"].value_counts().to_dict() == counts


@pytest.mark.parametrize(
    "array, condition",
    [
        (pyarrow.array([2**64 - 1], pyarrow.uint64()), "x.v = 18446744073709551615"),
        (pyarrow.array([-3], pyarrow.int8()), "x.v = -3"),
        (pyarrow.array([0.1], pyarrow.float32()), "x.v = 0.1"),
        (pyarrow.array([0.1 + 0.2]), "x.v = 0.30000000000000004"),
        (pyarrow.array([float("nan")]), "not (x.v is number or x.v is text)"),
        (pyarrow.array([decimal.Decimal("1.10")]), "x.v = 1.1"),
        (pyarrow.array([decimal.Decimal("1e40")], pyarrow.decimal256(50, 2)), "x.v = 1e40"),
        (pyarrow.array(["007"]), 'x.v = "007"'),
        (pyarrow.array(["7"], pyarrow.string_view()), 'x.v = "7"'),
        (pyarrow.array(list("abcdefgh")).dictionary_encode().slice(1, 1), 'x.v = "b"'),
        (pyarrow.array([5]).dictionary_encode(), "x.v = 5"),
        (pyarrow.array([b"\xff\x00"]), 'x.v = "ff00"'),
        (pyarrow.array([1], pyarrow.timestamp("ns", "Asia/Tokyo")), 'x.v = date("1970-01-01T00:00:00.000000001Z")'),
        (pyarrow.array([datetime.date(1900, 2, 3)]), 'x.v = date("1900-02-03")'),
        (pyarrow.array([(0, 2, 500_000_000)], pyarrow.month_day_nano_interval()), "x.v = 172800.5"),
        (pyarrow.array([datetime.time(13, 5)]), 'x.v = "13:05:00"'),
        (pyarrow.array([datetime.timedelta(minutes=1.5)]), "x.v = 90"),
    ],
)
@pytest.mark.filterwarnings("ignore::ggd.GgdWarning")
def test_each_type_keeps_its_value(array, condition):
    [rule] = ggd.parse(f"rule r: (x:T) => {condition};").validate(pyarrow.table({"v": array})).rules
    assert (rule["matches"], rule["violations"]) == (1, 0)


def test_nested_values_are_lists_and_maps():
    table = pyarrow.table({"id": [1, 2], "v": [[1.0, None], None], "w": [{"b": "x", "a": [True]}, None]})
    assert dict(ggd.read_graph(table).to_networkx().nodes(data=True)) == {
        "1": {"id": 1, "v": [1, None], "w": {"a": [True], "b": "x"}, "labels": ["Row"]},
        "2": {"id": 2, "labels": ["Row"]},
    }


def test_a_graph_comes_back_from_its_tables_and_from_networkx():
    graph = ggd.read_graph(random_tables(1, 50))
    for again in ggd.read_graph(nodes=graph.nodes(), edges=graph.edges()), ggd.read_graph(graph.to_networkx()):
        assert list(again.nodes()) == list(graph.nodes())
        assert sorted(map(repr, again.edges())) == sorted(map(repr, graph.edges()))


def test_roles_can_be_stated_and_bad_rows_are_named():
    shops, towns = pandas.DataFrame({"no": [1, 2]}), pandas.DataFrame({"size": [5, 6]}, pandas.Index([1, 2], name="id"))
    lies = pandas.DataFrame({"shop": [1, 2, 2], "town": [2, 9, 1], "since": [7, 8, 9]})
    sources = [
        ggd.Nodes(shops, "Shop", id="no"),
        ggd.Nodes(towns, "Town"),
        ggd.Edges(lies, "in", source=("shop", "Shop"), target=("town", "Town")),
    ]
    with pytest.raises(ggd.InputError, match="missing node") as caught:
        ggd.read_graph(*sources)
    assert (caught.value.file, caught.value.line) == ("the table `in`", 2)
    with pytest.warns(ggd.GgdWarning):
        edges = ggd.read_graph(*sources, skip_bad_rows=True).edges()
    assert [tuple(row.values()) for row in edges] == [("Shop:1", "Town:2", "in", 7), ("Shop:2", "Town:1", "in", 9)]


def test_a_lone_table_fits_itself_to_the_rules():
    rules, table = ggd.parse("rule r: (p:Person) => p.age > 1;"), pandas.DataFrame({"Age": [1, 2, 3]})
    for data in table, ggd.read_graph(table), ggd.read_graph(table, label="Person"):
        assert [row["values"] for row in rules.validate(data).violations] == ["p.age = 1"]
    with pytest.warns(ggd.GgdWarning, match="read as text"):
        assert [row["v"] for row in ggd.read_graph(pandas.DataFrame({"v": [1, "a", None]})).nodes()] == ["1", "a", None]


def test_networkx_keeps_labels_keys_and_values():
    graph = networkx.MultiDiGraph()
    graph.add_node((0, 1), label="A", id="other", n=numpy.int64(3), x=float("nan"), day=datetime.date(2020, 1, 2))
    graph.add_edge((0, 1), "b", key="r", weight=numpy.float64(0.5))
    rule = 'rule r: (a:A)-[e:r]->(:B) => a.id = "other" and a.n = 3 and e.weight = 0.5 and a.day = date("2020-01-02");'
    [found] = ggd.parse(rule).validate(ggd.read_graph(graph, label="B")).rules
    assert (found["matches"], found["violations"]) == (1, 0)
    with pytest.warns(ggd.GgdWarning, match="undirected"):
        assert ggd.read_graph(networkx.path_graph(3)).edge_count == 2


def test_billions_of_violations_are_counted_and_not_listed():
    rules = ggd.parse("rule key: (rule:T), (b:T) where rule.k = b.k => rule = b;")
    violations = rules.validate(pyarrow.table({"k": [0] * 50_000})).violations
    assert (len(violations), len(list(violations.head(5)))) == (50_000 * 49_999, 5)
    assert violations.columns == ["rule", "rule_", "b", "values", "reason"]
    with pytest.raises(ggd.LimitError):
        violations.to_arrow()


def test_what_is_discovered_validates_and_repairs(command, tmp_path):
    graph = ggd.read_graph("fixtures/club")
    found = ggd.discover(graph, max_error=0.02)
    assert found.complete and found.to_dict() == command("discover", "fixtures/club", "--max-error=0.02")
    repair = found.rules["r1"].repair(graph)
    assert (repair.verdict, [row["change"] for row in repair.changes]) == ("repaired", ["add-edge"] * 2)
    repair.graph.write(tmp_path / "out.graphml")
    for repaired in repair.graph, tmp_path / "out.graphml":
        assert found.rules["r1"].validate(repaired).verdict == "valid"
    assert ggd.discover(graph, shacl=True).rules.check().verdict == "ok"


def test_the_dependencies_of_a_table_are_checked_on_it():
    table = polars.DataFrame({"n": range(12), "mod": [n % 4 for n in range(12)], "odd": [n % 2 for n in range(12)]})
    found = ggd.discover(table, kind="keys")
    assert [(own["left"], own["right"]) for own in found.figures] == [(["n"], "mod"), (["mod"], "odd")]
    assert found.rules.validate(table).verdict == "valid"
    changed = table.with_columns(odd=polars.Series([1] + table["odd"].to_list()[1:]))
    assert [row["lines"] for row in found.rules.validate(changed).violations] == ["[1,5]"]


def test_a_stopped_repair_has_no_graph():
    with pytest.warns(ggd.GgdWarning):
        repair = ggd.parse("rule r: (a:T) => (a)-[:next]->(:T);").repair(pyarrow.table({"k": [1]}), max_new=10)
    assert repair.verdict == "unknown"
    with pytest.raises(ggd.LimitError):
        _ = repair.graph


def test_a_stated_label_outweighs_a_column_and_tables_can_share_it():
    edges = pandas.DataFrame({"source": [1], "target": [2], "type": ["friend"]})
    graph = ggd.read_graph(ggd.Edges(edges, "knows"), edges={"knows": edges})
    assert [(row[":TYPE"], row["type"]) for row in graph.edges()] == [("knows", "friend")] * 2
    assert [row[":TYPE"] for row in ggd.read_graph(pandas.DataFrame({"id": [1, 2]}), edges).edges()] == ["friend"]


@pytest.mark.filterwarnings("ignore::ggd.GgdWarning")
def test_columns_that_arrow_would_misread_are_read_right():
    noon, key = datetime.datetime(2020, 2, 1, 12, tzinfo=datetime.timezone.utc), uuid.UUID(int=1)
    table = pandas.DataFrame(
        {
            "period": pandas.period_range("2020-01", periods=2, freq="M"),
            "day": [datetime.date(2020, 1, 1), noon.replace(tzinfo=None)],
            "key": [key, key],
            "sparse": pandas.arrays.SparseArray([0, 7]),
            "age": ["n/a", 3],
        }
    )
    assert list(list(ggd.read_graph(table).nodes())[1].values())[2:] == [noon.replace(hour=0), noon, str(key), 7, 3]
    table = polars.DataFrame({"none": [None], "wide": polars.Series([5], dtype=polars.Int128)})
    assert [row["wide"] for row in ggd.read_graph(table).nodes()] == [5]
    with pytest.raises(ggd.InputError, match="`own`"):
        ggd.read_graph(polars.DataFrame({"own": polars.Series([object()], dtype=polars.Object)}))


def test_clean_data_has_the_same_columns():
    violations = ggd.parse("rule r: (p:T) => p.k > 0;").validate(ggd.Nodes(pyarrow.table({"k": [1]}))).violations
    assert violations.to_pandas().shape == (0, 4) and violations.columns == ["rule", "p", "values", "reason"]
