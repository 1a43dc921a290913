"""Runs ggd, and writes random graphs for it and its peers."""

import csv
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
GGD = os.environ.get("GGD", str(ROOT / "target/debug/ggd"))
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the LDBC sample")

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


def ggd(*arguments, statuses=(0, 1), **options):
    ran = subprocess.run([GGD, *map(str, arguments)], capture_output=True, text=True, check=False, **options)
    assert ran.returncode in statuses, ran.stderr
    return ran


def counts(report):
    return {rule["rule"]: [rule["matches"], rule["violations"]] for rule in report["rules"]}


def validate(*arguments, **options):
    return json.loads(ggd("validate", *arguments, "--format", "json", **options).stdout)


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
