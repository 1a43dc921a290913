"""Tables whose columns have types, for engines that hold the data themselves, and the same graph for ggd."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from support import TEXTS, counts, validate

VALUES = {
    "INT8": [0, 1, 2, 3, 6, 7],
    "DOUBLE": [0.0, 0.8, 1.0, 1.1, 2.0, 3.3, 4.5, 7.0, -1.0],
    "DECIMAL(9, 2)": [Decimal(text) for text in ("1.00", "1.10", "4.50", "7.00")],
    "STRING": [*TEXTS, "", "07", "true"],
    "DATE": [date(2020, 2, 28), date(2020, 3, 1), date(2020, 3, 2), date(1969, 12, 31)],
    "TIMESTAMP": [datetime(2020, 3, 1), datetime(2020, 3, 4, 12), datetime(2020, 2, 29, 0, 0, 0, 1)],
    "BOOLEAN": [True, False],
}
NUMBERS, DATES = ["INT8", "DOUBLE", "DECIMAL(9, 2)"], ["DATE", "TIMESTAMP"]
USUAL = {"p": NUMBERS, "q": NUMBERS, "s": ["STRING"], "t": ["STRING"], "d": DATES, "b": ["BOOLEAN"]}


@dataclass
class Table:
    """A label's rows. Each has `id`, and an edge's has `src` and `dst`."""

    label: str
    types: dict
    rows: list
    has_edges: bool = False


def one_table(label, types, *rows):
    return Table(
        label, types, [{"id": f"{label}{at}", **dict(zip(types, row, strict=True))} for at, row in enumerate(rows)]
    )


def random_tables(rng, size, stray, shared=False, texts=VALUES["STRING"]):
    """Nodes `A`, `B` and `C`, and edges `r` and `s`. `stray` is the chance that a column has any type at all."""

    def types():
        return {key: rng.choice(list(VALUES) if rng.random() < stray else usual) for key, usual in USUAL.items()}

    common, tables, values = types(), [], VALUES | {"STRING": texts}
    for label in "ABCrs":
        own, has_edges = common if shared else types(), label.islower()
        rows = [
            [rng.choice(values[of]) if rng.random() < 0.8 else None for of in own.values()]
            for _ in range(size * (1 + 4 * has_edges))
        ]
        tables.append(one_table(label, own, *rows))
        tables[-1].has_edges = has_edges
        for row in tables[-1].rows if has_edges else []:
            row |= {end: f"{rng.choice('ABC')}{rng.randrange(size)}" for end in ("src", "dst")}
    return tables


def built_in(rules, tables, folder):
    """The built-in engine's counts."""

    def value(of):
        return {"date": of.isoformat()} if isinstance(of, date) else float(of) if isinstance(of, Decimal) else of

    graph = {"nodes": [], "edges": []}
    for table in tables:
        for row in table.rows:
            own = {"id": row["id"], "properties": {key: value(row[key]) for key in table.types if row[key] is not None}}
            if table.has_edges:
                graph["edges"].append(own | {"label": table.label, "from": row["src"], "to": row["dst"]})
            else:
                graph["nodes"].append(own | {"labels": [table.label]})
    (folder / "graph.json").write_text(json.dumps(graph))
    return counts(validate("-", folder / "graph.json", input=rules))


def as_sql(tables, prefix="CREATE TEMPORARY VIEW"):
    """Statements for DuckDB and Spark that make the tables, and `nodes` and `edges` if their types agree."""

    def cell(value, of):
        return f"CAST({'NULL' if value is None else repr(str(value)).replace(chr(92) + 'xa0', chr(160))} AS {of.replace('INT8', 'BIGINT')})"

    text = ""
    for table in tables:
        types = dict.fromkeys(["id", "src", "dst"] if table.has_edges else ["id"], "STRING") | table.types
        rows = ", ".join(f"({', '.join(cell(row[key], of) for key, of in types.items())})" for row in table.rows)
        text += f"{prefix} {table.label} AS SELECT * FROM (VALUES {rows}) v({', '.join(types)});\n"
    for name, has_edges in ("nodes", False), ("edges", True):
        own = [table for table in tables if table.has_edges == has_edges]
        if own and all(table.types == own[0].types for table in own):
            text += f"{prefix} {name} AS {' UNION ALL '.join(f'SELECT * FROM {table.label}' for table in own)};\n"
    return text


# Each case has tables, and rules with their violations, which follow from the definition of the language.
CASES = {
    "a key has a kind in each table": (
        [one_table("Aa", {"k": "INT8"}, [7], [1]), one_table("Ab", {"k": "STRING"}, ["x"], ["y"], [None])],
        {"(a:Aa) => a.k < 5": 1, '(b:Ab) => b.k = "x"': 2, "(b:Ab) => b.k != 7": 1, "(a:Aa) => a.k is text": 2},
    ),
    "a text is no number": (
        [one_table("Ba", {"k": "INT8"}, [7]), one_table("Bb", {"k": "STRING"}, ["07"], ["7"], ["x"])],
        {
            "(a:Ba), (b:Bb) => a.k = b.k": 3,
            "(a:Ba), (b:Bb) => a.k != b.k": 0,
            "(b:Bb) => b.k in [7, 8]": 3,
            "(b:Bb) => b.k <= b.k": 3,
            "(b:Bb) => abs(b.k, 7) <= 1": 3,
            '(a:Ba) => edit(a.k, "7") <= 1': 1,
            '(a:Ba) => a.k = "7"': 1,
        },
    ),
    "dates of any type are instants": (
        [
            one_table(
                "Ca",
                {"d": "DATE", "e": "DATE", "t": "TIMESTAMP"},
                [date(2020, 1, 1), date(2020, 1, 2), datetime(2020, 1, 1)],
                [date(2020, 1, 3), date(2020, 1, 2), datetime(2020, 1, 4, 0, 0, 0, 1)],
            )
        ],
        {
            "(a:Ca) => a.d < a.e": 1,
            "(a:Ca) => a.d = a.t": 1,
            '(a:Ca) => a.d <= date("2020-01-01")': 1,
            '(a:Ca) => a.d in [date("2020-01-03T01:00+01:00")]': 1,
            "(a:Ca) => days(a.d, a.t) <= 1": 1,
            "(a:Ca) => a.d > 5": 2,
        },
    ),
    "edits are of characters": (
        [one_table("Da", {"s": "STRING"}, ["a😀"], ["aé"], ["😀😁"], [""], [None])],
        {'(a:Da) => edit(a.s, "ab") <= 1': 3, '(a:Da) => edit(a.s, "😁😀") = 2': 2},
    ),
    "numbers keep their digits": (
        [one_table("Ea", {"n": "INT8", "x": "DOUBLE"}, [2**53 + 1, 1.1], [2**53, 1e-12])],
        {
            f"(a:Ea) => a.n = {2**53}": 1,
            f"(a:Ea) => abs(a.n, {2**53}) < 1": 1,
            "(a:Ea) => abs(a.x, 0.8) <= 0.3": 1,
            "(a:Ea) => a.x > 0.0000000000001 and a.x > 0.00000000001": 1,
        },
    ),
    "variables keep their case": (
        [one_table("Fa", {"k": "INT8"}, [1], [2])],
        {"(a:Fa), (A:Fa) => a.k = A.k": 2},
    ),
}


def rules_of(bodies):
    return "".join(f"rule r{at}: {body};\n" for at, body in enumerate(bodies))
