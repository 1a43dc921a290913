"""Validates one table of people from pandas and from CSV, in turns, and prints the median times."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy
import pandas

import ggd

RULES = """
rule age: (p:Person) => 0 <= p.age <= 110;
rule salary: (p:Person) where p.joined < date("2010-01-01") => p.salary >= 1000.5;
rule zip_gives_city: (a:Person), (b:Person) where a.zip = b.zip => a.city = b.city;
rule email_is_a_key: (a:Person), (b:Person) where a.email = b.email => a = b;
"""


def people(rows: int) -> pandas.DataFrame:
    rng = numpy.random.default_rng(1)
    zips = rng.integers(1000, 9999, rows)
    return pandas.DataFrame(
        {
            "id": range(rows),
            "name": [f"Person {number}" for number in rng.integers(0, rows, rows)],
            "email": [f"p{number}@example.org" for number in rng.integers(0, 1000 * rows, rows)],
            "age": rng.integers(0, 112, rows),
            "salary": rng.uniform(900, 9000, rows).round(2),
            "joined": pandas.Timestamp("2000-01-01") + pandas.to_timedelta(rng.integers(0, 9000, rows), "D"),
            "zip": zips,
            "city": [f"City {number}" for number in zips // 10 + (rng.random(rows) < 0.001)],
        }
    )


def main(program: str, work: Path, rows: int) -> None:
    table, file, rules = people(rows), work / "Person.csv", ggd.parse(RULES)
    table.to_csv(file, index=False)
    rules.write(work / "people.ggd")
    command = [program, "validate", str(work / "people.ggd"), str(file), "--format=json"]
    ways: dict[str, Callable[[], str]] = {
        "the command on CSV": lambda: subprocess.run(command, capture_output=True, text=True, check=False).stdout,
        "validate(path)": lambda: rules.validate(file).to_json(),
        "validate(table)": lambda: rules.validate(table).to_json(),
        "validate(read_graph(path))": lambda: rules.validate(ggd.read_graph(file)).to_json(),
        "validate(read_graph(table, label=..))": lambda: rules.validate(
            ggd.read_graph(table, label="Person")
        ).to_json(),
        "validate(read_graph(table))": lambda: rules.validate(ggd.read_graph(table)).to_json(),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    reports = set()
    for _ in range(7):
        for name, way in ways.items():
            start = time.perf_counter()
            report = way()
            times[name].append(time.perf_counter() - start)
            reports.add(json.dumps(json.loads(report)))
    for name, own in times.items():
        print(f"{rows} rows, {name}: {median(own):.3f} s")
    print(f"same reports: {len(reports) == 1}")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))
