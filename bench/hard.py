"""Asks ggd and Z3 each question of a file of conformance cases, and compares what they decide and how fast.

Both run on one thread, and each time is that of a whole process. Z3 gets the question from `ggd convert --to smtlib`,
which is not timed. Its `sat` counts only where no rule uses a text distance.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from against_z3 import HAS_MODEL, ask_z3

SHARED_CASES = Path(__file__).resolve().parents[2] / "shared/conformance/hard.jsonl"
TEXT_DISTANCE = re.compile(r"\b(edit|jaccard|damerau|jaro)\w*\s*\(", re.IGNORECASE)


@dataclass
class Answer:
    has_model: bool | None
    seconds: float

    def __str__(self) -> str:
        found = {True: "model", False: "proof", None: "unknown"}[self.has_model]
        return f"{found:7} {self.seconds:6.3f} s"


def timed(ask: Callable[[], bool | None]) -> Answer:
    start = time.perf_counter()
    return Answer(ask(), time.perf_counter() - start)


def ask_ggd(command: list[str], seconds: float) -> bool | None:
    """Whether ggd finds a model. Like Z3, it is stopped at twice its time limit."""
    command = [*command, "--format", "json", "--threads", "1", "--timeout", str(seconds)]
    try:
        ran = subprocess.run(command, capture_output=True, text=True, timeout=2 * seconds, check=False)
    except subprocess.TimeoutExpired:
        return None
    if ran.returncode not in (0, 1, 3):
        raise RuntimeError(f"{command}: exit status {ran.returncode}: {ran.stderr}")
    return HAS_MODEL.get(json.loads(ran.stdout)["verdict"])


def ask_both(ggd: Path, case: dict[str, Any], seconds: float, folder: Path) -> dict[str, Answer]:
    rules, goal, script = (folder / name for name in ("rules.ggd", "goal.ggd", "question.smt2"))
    rules.write_text(case["rules"], encoding="utf-8")
    goal.write_text(case.get("goal", ""), encoding="utf-8")
    common = [str(rules), *["--single-label"] * case.get("single_label", False)]
    goals = [str(goal)] * ("goal" in case)
    ours = timed(lambda: ask_ggd([str(ggd), case["ask"], *common, *goals], seconds))
    subprocess.run([ggd, "convert", *common, *(f"--goals={g}" for g in goals), "--to=smtlib", "-o", script], check=True)
    theirs = timed(lambda: ask_z3(script, seconds))
    if theirs.has_model and TEXT_DISTANCE.search(case["rules"] + case.get("goal", "")):
        theirs.has_model = None
    return {"ggd": ours, "Z3": theirs}


def compare(ggd: Path, file: Path, seconds: float = 5, only: str = "", verbose: bool = False) -> bool:
    """Prints the comparison on the cases whose names match `only`. Returns whether no answer was wrong."""
    cases = [json.loads(line) for line in file.read_text(encoding="utf-8").splitlines()]
    rows: list[dict[str, Answer]] = []
    wrong = {"ggd": 0, "Z3": 0}
    with tempfile.TemporaryDirectory() as folder:
        for case in (case for case in cases if re.search(only, case["name"])):
            rows.append(row := ask_both(ggd, case, seconds, Path(folder)))
            if verbose:
                print(f"{case['name']:32} ggd {row['ggd']}   Z3 {row['Z3']}", flush=True)
            for tool, answer in row.items():
                if answer.has_model not in (None, HAS_MODEL[case["expect"]]):
                    print(f"{case['name']}: {tool} is WRONG, the answer is {case['expect']}", flush=True)
                    wrong[tool] += 1
    both = [row for row in rows if all(answer.has_model is not None for answer in row.values())]
    for tool, count in wrong.items():
        decided = sum(row[tool].has_model is not None for row in rows)
        line = f"{tool}: decides {decided} of {len(rows)}, {count} wrong"
        if times := [row[tool].seconds for row in both]:
            line += f"; on the {len(both)} that both decide, total {sum(times):.2f} s, median {median(times):.3f} s"
        print(line)
    return not any(wrong.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ggd", type=Path)
    parser.add_argument("cases", type=Path, nargs="?", default=SHARED_CASES)
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of each tool")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the cases whose names match")
    parser.add_argument("--verbose", action="store_true", help="print each case's answers and times")
    args = parser.parse_args()
    return int(not compare(args.ggd, args.cases, args.seconds, args.only, args.verbose))


if __name__ == "__main__":
    sys.exit(main())
