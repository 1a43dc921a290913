"""Asks ggd and Z3 the same random questions, and counts disagreements and unknowns.

Z3 gets each question from `ggd convert --to smtlib`. Its `unsat` is always exact, and its `sat` where no rule uses a
text distance.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from random_rules import question

HAS_MODEL = {"satisfiable": True, "not-implied": True, "unsatisfiable": False, "implied": False}


def ask_z3(script: Path, seconds: float) -> bool | None:
    """Whether Z3 finds a model. It runs as a process, since it does not always heed its own time limit."""
    command = [str(Path(sys.executable).with_name("z3")), f"-t:{int(seconds * 1000)}", str(script)]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=2 * seconds, check=False).stdout
    except subprocess.TimeoutExpired:
        return None
    if "error" in answer:
        raise RuntimeError(answer)
    return {"sat": True, "unsat": False}.get(answer.strip())


def compare(ggd: str, seed: int, seconds: float, folder: Path, with_z3: bool) -> list[str]:
    """What there is to count about one question."""
    rules, goal = question(seed)
    rules_file, goal_file, script = (folder / name for name in ("rules.ggd", "goal.ggd", "question.smt2"))
    rules_file.write_text(rules, encoding="utf-8")
    goal_file.write_text(goal or "", encoding="utf-8")
    common = [str(rules_file), *["--single-label"] * (seed % 10 == 1)]
    command = ["implies", *common, str(goal_file)] if goal else ["sat", *common]
    command += ["--format", "json", "--threads", "1", "--timeout", str(seconds)]
    answer = json.loads(subprocess.run([ggd, *command], capture_output=True, check=False).stdout)
    answer = answer["goals"][0] if goal else answer
    ours, found = HAS_MODEL.get(answer["verdict"]), [f"ggd {answer['verdict']}"]
    if ours is None:
        print(f"seed {seed}: {answer['reason']}", file=sys.stderr)
        found += ["faults"] * ("fault of ggd" in answer["reason"])
    if not with_z3:
        return found
    goals = ["--goals", str(goal_file)] if goal else []
    subprocess.run([ggd, "convert", *common, *goals, "-o", str(script)], check=True)
    theirs = ask_z3(script, seconds)
    if theirs is None:
        return [*found, "z3 unknown"]
    if theirs and re.search("edit|jaccard|damerau|jaro", rules + (goal or "")):
        return [*found, "z3 inexact"]
    if ours not in (None, theirs):
        print(f"seed {seed}: DISAGREEMENT", file=sys.stderr)
        return [*found, "disagreements"]
    return [*found, "z3 exact"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ggd")
    parser.add_argument("--first", type=int, default=1_000_000, help="the first seed")
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seconds", type=float, default=0.5, help="the time limit of each tool")
    parser.add_argument("--without-z3", action="store_true")
    args = parser.parse_args()
    tally: Counter[str] = Counter(disagreements=0, faults=0)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.first, args.first + args.count):
            tally.update(compare(args.ggd, seed, args.seconds, Path(folder), not args.without_z3))
    print(json.dumps(dict(sorted(tally.items()))))
    return int(tally["disagreements"] + tally["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
