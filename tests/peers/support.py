"""Runs ggd, and writes random graphs for it and its peers."""

import csv
import json
import os
import subprocess
from pathlib import Path

import duckdb
import pytest

ROOT = Path(__file__).resolve().parents[2]
GGD = os.environ.get("GGD", str(ROOT / "target/debug/ggd"))
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the public data")

TEXTS = [
    "ab",
    "Ab",
    "ba",
    "abc",
    "kitten",
    "sitting",
    "red fox",
    "fox  red den",
    "Red\u00a0fox",
    "café",
    "cafe",
    "CAFÉ",
]
TEXTS += ["ΟΔΟΣ", "οδος", "İx", "😀b", " "]
CELLS = {
    "p:double": ["0", "1", "2", "3", "4.5", "6", "-1", "0.5"],
    "q:double": ["0", "1", "2.0", "3", "4.5", "5.5"],
    "s:string": TEXTS,
    "t:string": TEXTS,
    "d:datetime": ["2020-02-28T00:00:00Z", "2020-03-01T01:00:00+01:00", "2020-03-04T12:00:00Z", "2020-02-29T12:00:00Z"],
    "b:boolean": ["true", "false"],
}
ISO_TIMES = ["2020-02-28", "2020-02-29T24:00:00", "2020-03-04T12:00Z", "2020-03-04T12:00:00+0000", "2020-03-01 1:00+01"]
ISO_TIMES += ["2020-02-29t23:29:59,500000000-00:30", "2020-03-04T13:00:00+01:00[Europe/Berlin]", "2020-03-01 00:00 UTC"]

# Files with three rows, two of which have k = "x", and for each engine that cannot read one, the cause.
BOTH = ("duckdb", "spark")
WRITTEN = {
    "tall_header": ('id,"a\nnote",k\n1,,x\n2,,x\n3,,y\n', {}),
    "tall_header_from_excel": ('\ufeffid,"a\nnote",k\r\n1,,x\r\n2,,x\r\n3,,"y\nz"\r\n', {}),
    "tall_header_below_a_title": ('Parts\n\nid,"a\nnote",k\n1,,x\n2,,x\n3,,y\n', {"spark": "lines above its header"}),
    "marked_heading": ('\ufeff"a\nnote",id,k\n,1,x\n,2,x\n,3,y\n', {"duckdb": "byte-order mark"}),
    "space_before": ('id,k\n1,x\n2,x\n3, "x"\n', dict.fromkeys(BOTH, "space before an opening quote on line 4")),
    "space_after": ('id,k\n1,x\n2,x\n3,"x" \n', dict.fromkeys(BOTH, "after a closing quote on line 4")),
    "inner_quotes": ('id,k\n1,x\n2,"x"\n3,a "x"\n', {}),
    "mixed_ends": ('id,k\n1,x\r\n2,"x"\n3,y\r\n', {"duckdb": "mixes line ends"}),
    "mixed_ends_and_tall_cell": ('id,k\n1,x\r\n2,x\n3,"y\nz"\n', dict.fromkeys(BOTH, "mixes line ends")),
    "return_in_cell": ('id,k\r\n1,x\r\n2,x\r\n3,"y\r\nz"\r\n', {"spark": "carriage return in a cell"}),
    "bare_returns": ("id,k\r1,x\r2,x\r3,y\r", {}),
    "spare_separator": ("id,k\n1,x\n2,x,\n3,y\n", {"spark": "more separators than its header"}),
    "_underscore": ("id,k\n1,x\n2,x\n3,y\n", {"spark": "name starts with `_`"}),
    "at 12:00": ("id,k\n1,x\n2,x\n3,y\n", {"spark": "`:` in its name"}),
    "glob[1]{a,b}*?": ("id,k\n1,x\n2,x\n3,y\n", {}),
    "iso_times": ("id,k\n1,2020-01-01T12:50Z\n2,2020-01-01T12:50:00+0000\n3,2020-01-01T24:00:00\n", {}),
    "iso_offsets": ("id,k\n1,2019-12-31T24:00-12:50\n2,2020-01-01 13:50:00.0+01\n3,2020-01-01T12:50:00.1+0000\n", {}),
}


def written_case(name, folder):
    """A rule with 3 matches and 1 violation, its file, and the refusals."""
    (text, refusals), path = WRITTEN[name], folder / f"{name}.csv"
    path.write_bytes(text.encode())
    return f'rule `{name}`: (a:`{name}`) => a.k in ["x", date("2020-01-01T12:50:00Z")];\n', path, refusals


def ggd(*arguments, statuses=(0, 1), **options):
    ran = subprocess.run([GGD, *map(str, arguments)], capture_output=True, text=True, check=False, **options)
    assert ran.returncode in statuses, ran.stderr
    return ran


def counts(report):
    return {rule["rule"]: [rule["matches"], rule["violations"]] for rule in report["rules"]}


def validate(*arguments, **options):
    return json.loads(ggd("validate", *arguments, "--format", "json", **options).stdout)


def on_duckdb(*arguments, tables="", **options):
    with duckdb.connect(config={"threads": 1}) as database:
        rows = database.execute(tables + ggd("sql", *arguments, "--dialect", "duckdb", **options).stdout).fetchall()
    return {rule: [matches, violations] for rule, matches, violations in rows}


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def random_graph(rng, folder, size):
    """Neo4j import files. The second node file has a key of the first with another type."""

    def cells():
        return [rng.choice(values) if rng.random() < 0.75 else "" for values in CELLS.values()]

    def labels():
        return ";".join(label for label in "ABC" if rng.random() < 0.5)

    folder.mkdir()
    write_table(folder / "nodes.csv", [[":ID", ":LABEL", *CELLS], *([at, labels(), *cells()] for at in range(size))])
    others = ([size + at, labels(), rng.choice(TEXTS), rng.randrange(3)] for at in range(2))
    write_table(folder / "others.csv", [[":ID", ":LABEL", "p:string", "s:int"], *others])
    edges = ([rng.randrange(size + 2), rng.randrange(size + 2), rng.choice("rs"), *cells()] for _ in range(3 * size))
    write_table(folder / "edges.csv", [[":START_ID", ":END_ID", ":TYPE", *CELLS], *edges])
    return folder


def hostile_case(folder):
    """Labels, keys and constants that would end a statement or be expanded. Each rule has 2 matches and 1 violation."""
    texts = ["it's", 'a"b', "x`y", "a;DROP TABLE t --", "${env:HOME}", "back\\slash", "/* é😀"]
    folder.mkdir()
    rules = ""
    for at, text in enumerate(texts):
        label, name = text.replace(";", ","), text.replace("`", "``")
        key = text.replace(":", "")
        rows = [[":ID", ":LABEL", f"{key}:string"], [f"a{at}", label, text], [f"b{at}", label, text + "!"]]
        write_table(folder / f"n{at} $x;'[y].csv", rows)
        rules += f"rule `{name}`: (n:`{name.replace(';', ',')}`) => n.`{name.replace(':', '')}` = {json.dumps(text)};\n"
    (folder.parent / "hostile.ggd").write_text(rules, encoding="utf-8")
    return [folder.parent / "hostile.ggd", folder], {text: [2, 1] for text in texts}


def ldbc_case():
    case = json.loads((SHARED / "conformance/validation.jsonl").read_text().splitlines()[0])
    return [SHARED / case["rules"], *(SHARED / path for path in case["graph"])], case["counts"]
