"""Repeats the benchmarks of docs/performance.md, and redraws its plot.

Each time is that of a whole process on two threads, or on one in the parts `hard` and `arithmetic`. The public rule
sets, the LDBC sample and the peers' scripts are read from the folder given by --shared. Without it, the parts on
generated input run.
"""

import argparse
import gzip
import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import hard
import realistic_rules
import surveys
import workloads
from plot import Curves, draw

ROOT = Path(__file__).resolve().parent.parent
FINDINGS = ["impossible", "unusable", "undecided", "skipped"]
CDIST = """import sys; from rapidfuzz import process, distance
names = [line.rstrip("\\n").split(",")[1] for line in open(sys.argv[1], encoding="utf-8")][1:]
near = lambda rows: process.cdist(rows, names, scorer=distance.Levenshtein.distance, score_cutoff=2, workers=2, dtype="uint8")
print(sum(int((near(names[at : at + 5000]) <= 2).sum()) for at in range(0, len(names), 5000)))"""

HYFD = """import sys, desbordante
miner = desbordante.fd.algorithms.HyFD()
miner.load_data(table=(sys.argv[1], sys.argv[2], True))
miner.execute(threads=2)
print(len(miner.get_fds()))"""
# The two tables, and the right pairs of their ids.
LINKED = {
    "dblp-acm": ["DBLP2.csv", "ACM.csv", "DBLP-ACM_perfectMapping.csv"],
    "fodors-zagats": ["fodors.csv", "zagats.csv", "matches_fodors_zagats.csv"],
    "abt-buy": ["abt.csv", "buy.csv", "abt_buy_perfect_mapping.csv"],
}
SELF_CONTAINED = ["generated", "joins", "cycles", "tables"]
RATES = ["precision", "recall", "f1"]
PICKS: list[Callable[..., float]] = [min, median, max]


@dataclass
class Run:
    seconds: float
    megabytes: float
    out: str
    errors: str

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"

    def json(self) -> Any:
        return json.loads(self.out)

    def counts(self) -> dict[str, list[int]]:
        return {rule["rule"]: [rule["matches"], rule["violations"]] for rule in self.json()["rules"]}

    def outcome(self) -> str:
        """What `minimize` or `sat` found."""
        answer = self.json()
        if "kept" in answer:
            return f"{len(answer['kept'])} kept, {len(answer['undecided'])} undecided"
        if witness := answer.get("witness"):
            return f"a witness of {len(witness['nodes'])} nodes and {len(witness['edges'])} edges"
        return str(answer["verdict"])


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda own: own.seconds)[len(runs) // 2]


def run(*command: object, times: int = 1, unknown_ok: bool = False) -> Run:
    """The run with the median time. Exit status 3, for "unknown", is a failure unless `unknown_ok`."""
    runs = []
    for _ in range(times):
        with tempfile.TemporaryDirectory() as folder:
            peak, out = Path(folder, "peak"), Path(folder, "out")
            # A child of this large process would inherit its peak memory, so GNU time stands between.
            timed = ["/usr/bin/time", "-qf", "%M", "-o", str(peak), *map(str, command)]
            with out.open("w") as file:
                start = time.perf_counter()
                ran = subprocess.run(timed, stdout=file, stderr=subprocess.PIPE, text=True, check=False)
                seconds = time.perf_counter() - start
            if ran.returncode not in ((0, 1, 3) if unknown_ok else (0, 1)) or "Traceback" in ran.stderr:
                raise RuntimeError(f"{command}: {ran.stderr}")
            runs.append(Run(seconds, int(peak.read_text()) / 1024, out.read_text(), ran.stderr))
    return middle(runs)


@dataclass
class Bench:
    program: Path
    shared: Path
    work: Path
    baseline: Path | None = None
    by_size: Curves = field(default_factory=dict)
    by_threshold: Curves = field(default_factory=dict)

    def ggd(self, *arguments: object, times: int = 3) -> Run:
        return run(self.program, *arguments, "--threads", 2, "--format", "json", times=times)

    def side_by_side(
        self, title: str, *arguments: object, times: int = 3, unknown_ok: bool = False, with_baseline: bool = True
    ) -> Run:
        """Prints ggd's median run and the baseline's. They take turns, so that a change of load affects both."""
        arguments = (*arguments, "--threads", 2, "--format", "json")
        ours, theirs = [], []
        for _ in range(times):
            ours.append(run(self.program, *arguments, unknown_ok=unknown_ok))
            if self.baseline and with_baseline:
                theirs.append(run(self.baseline, *arguments, unknown_ok=True))
        own = middle(ours)
        print(f"{title}: {arguments[0]} {own}; {own.outcome()}")
        if theirs:
            old = middle(theirs)
            print(f"  baseline {old} ({old.seconds / own.seconds:.2f}x); {old.outcome()}")
        return own

    def peer(self, script: str, *arguments: object) -> Run:
        return run(sys.executable, self.shared / "bench" / script, *arguments)

    def written(self, name: str, text: str) -> Path:
        (self.work / name).write_text(text, encoding="utf-8")
        return self.work / name

    def ldbc(self, copies: int) -> Path:
        folder = self.work / f"ldbc{copies}"
        if not folder.exists():
            self.peer("scale_ldbc.py", copies, folder.with_suffix(".part"))
            folder.with_suffix(".part").rename(folder)
        return folder

    def ldbc_rules(self, *positions: int) -> Path:
        rules = re.findall(r"^rule .*?;", (self.shared / "bench/ldbc.ggd").read_text(), re.DOTALL | re.MULTILINE)
        return self.written("ldbc.ggd", "\n".join(rules[at] for at in positions))

    def real(self) -> None:
        for name in "yago3", "lubm", "claros", "dbpedia":
            rules = self.shared / f"rules/{name}.ggd"
            self.side_by_side(name, "sat", rules)
            own = self.side_by_side(name, "minimize", rules, times=9)
            if name in ("claros", "dbpedia"):
                peers = [self.peer("reasoning_peers.py", rules, 0) for _ in range(3)]
                whole, inner = median(p.seconds for p in peers), median(p.json()["clingo_s"] for p in peers)
                print(f"  clingo {whole:.2f} s ({whole / own.seconds:.1f}x); without start and parsing {inner} s")

    def mined(self) -> None:
        ldbc, deep = self.shared / "rules/ldbc-mined.ggd", self.shared / "rules/deep200.ggd"
        self.side_by_side(ldbc.stem, "minimize", ldbc, "--timeout", 1, times=1, unknown_ok=True)
        # The baseline may spend the whole limit on each of 1,200 rules.
        self.side_by_side(deep.stem, "minimize", deep, "--timeout", 1, times=1, unknown_ok=True, with_baseline=False)
        self.side_by_side(deep.stem, "sat", deep, unknown_ok=True)

    def miners(self) -> None:
        self.side_by_side("hepatitis", "minimize", self.shared / "rules/hepatitis.ggd.gz")
        for flags in [], ["--by-confidence"]:
            umls = self.shared / "rules/umls.amie.txt.gz"
            self.side_by_side(f"umls {flags}", "minimize", umls, *flags, with_baseline=False)

    def hard(self) -> None:
        if not hard.compare(self.program, self.shared / "conformance/hard.jsonl"):
            raise RuntimeError("a hard question got a wrong answer")

    def beside_z3(self, title: str, arguments: list[object], script: str, answers: list[str]) -> tuple[Run, Run]:
        """Prints the median runs of ggd and of Z3, which take turns. Z3 must give these answers."""
        ours = [self.program, *arguments, "--threads", 1, "--format", "json"]
        theirs = [Path(sys.executable).with_name("z3"), self.written("ground.smt2", script)]
        turns = [(run(*ours), run(*theirs)) for _ in range(5)]
        own, peer = (middle([turn[at] for turn in turns]) for at in (0, 1))
        if peer.out.split() != answers:
            raise RuntimeError(f"{title}: Z3 answers {peer.out.split()}")
        print(f"{title}: {own}; {own.outcome()}; Z3 {peer} ({peer.seconds / own.seconds:.1f}x)")
        return own, peer

    def arithmetic(self) -> None:
        real = self.shared / "rules/business-survey.ggd"
        kept = self.ggd("minimize", real, times=1).json()["kept"]
        removed = [name for name in surveys.formulas(real.read_text()) if name not in kept]
        self.beside_z3(real.stem, ["minimize", real], *surveys.minimization(real.read_text(), removed))
        pairs = []
        for case in map(json.loads, (self.shared / "conformance/arithmetic.jsonl").read_text().splitlines()):
            if case["name"].startswith("survey_"):
                files = [self.written(f"{part}.ggd", case[part]) for part in ("rules", "goal")]
                script = surveys.implication(case["rules"], case["goal"])
                answer = "unsat" if case["expect"] == "implied" else "sat"
                pairs.append(self.beside_z3(case["name"], ["implies", *files], script, [answer]))
                if pairs[-1][0].json()["verdict"] != case["expect"]:
                    raise RuntimeError(f"{case['name']} got a wrong answer")
        ours, theirs = (sum(pair[at].seconds for pair in pairs) for at in (0, 1))
        print(f"{len(pairs)} surveys: {ours:.3f} s; Z3 {theirs:.3f} s ({theirs / ours:.1f}x)")

    def provers(self) -> None:
        for name in "claros", "dbpedia":
            print(name, self.peer("reasoning_peers.py", self.shared / f"rules/{name}.ggd", 8).out, end="")

    def generated(self) -> None:
        for count in 1_000, 10_000, 100_000:
            rules = self.written("generated.ggd", realistic_rules.generate(count))
            for command in "sat", "minimize":
                own = self.ggd(command, rules, "--timeout", 100)
                self.by_size.setdefault(f"{command} (rules)", []).append((count, own.seconds))
                print(f"{count} rules: {command} {own}", len(own.json().get("removed", [])) or "")
        for left in [1], [2, 3], [1, 2, 3, 4]:
            rules = self.written("fds.ggd", workloads.dependencies(1000, 50, left))
            print(f"1,000 dependencies with {left} columns on the left: minimize {self.ggd('minimize', rules)}")

    def validation(self) -> None:
        for copies in 15, 146, 1460:
            seven = self.ggd("validate", self.ldbc_rules(*range(7)), self.ldbc(copies), times=5)
            self.by_size.setdefault("seven LDBC rules (edges)", []).append((seven.json()["edges"], seven.seconds))
            eight = self.ggd("validate", self.ldbc_rules(*range(8)), self.ldbc(copies))
            print(f"{copies} copies: seven rules {seven}; eight {eight}")
        peer = self.peer("ldbc_duckdb.py", self.ldbc(1460))
        first = peer.seconds - float(peer.errors.split()[-2])
        print(f"  DuckDB: seven {first:.1f} s ({first / seven.seconds:.1f}x)", end="; ")
        print(f"eight {peer} ({peer.seconds / eight.seconds:.1f}x); same counts: {peer.json() == eight.counts()}")

    def against_baseline(self) -> None:
        if not self.baseline:
            return
        arguments = ["validate", self.ldbc_rules(*range(8)), self.ldbc(146), "--threads", 2, "--format", "json"]
        turns = [(run(self.program, *arguments), run(self.baseline, *arguments)) for _ in range(61)]
        own, old = (middle([turn[at] for turn in turns]) for at in (0, 1))
        print(f"LDBC, 146 copies: {own}; baseline {old}; same counts: {own.counts() == old.counts()}")

    def skewed(self) -> None:
        for people, seed in (1_000_000, 1), (1_000_000, 2), (200_000, 1), (2_000_000, 1):
            folder, rules = self.work / f"skewed{people}-{seed}", self.shared / "bench/skewed.ggd"
            if not folder.exists():
                self.peer("skewed.py", people, folder.with_suffix(".part"), seed)
                folder.with_suffix(".part").rename(folder)
            ours, theirs = [], []
            for _ in range(11):
                ours.append(self.ggd("validate", rules, folder, times=1))
                theirs += [self.peer("skewed.py", people, folder)] if people == 1_000_000 else []
            own = middle(ours)
            print(f"{people} people, seed {seed}: {own}")
            if theirs:
                peer = middle(theirs)
                print(
                    f"  DuckDB {peer} ({peer.seconds / own.seconds:.1f}x); same counts: {peer.json() == own.counts()}"
                )

    def discovery(self) -> None:
        data, flags = self.shared / "discovery", ["--all", "--threads", 2, "--format", "json"]
        graph = data / "graphs/fb15k237.tsv.gz"
        own, peer = (
            run(self.program, "discover", graph, "--kind=paths", *flags, times=5),
            self.peer("paths_scipy.py", graph),
        )
        figures = [f"{rule['support']} {rule['body_size']} {rule['pca_body_size']}" for rule in own.json()["rules"]]
        print(f"paths of fb15k237: {own}, {len(figures)} rules")
        print(
            f"  SciPy {peer} ({peer.seconds / own.seconds:.0f}x); same: {sorted(figures) == sorted(peer.out.splitlines())}"
        )
        for name, separator in ("adult", ";"), ("letter", ","), ("plista", ";"):
            table = self.work / f"{name}.csv"
            table.write_bytes(gzip.decompress((data / f"tables/{name}.csv.gz").read_bytes()))
            own = run(self.program, "discover", table, "--kind=keys", *flags, times=5)
            peer = run(sys.executable, "-c", HYFD, table, separator, times=3)
            print(f"keys of {name}: {own}, {len(own.json()['constraints'])} dependencies")
            print(f"  HyFD {peer} ({peer.seconds / own.seconds:.0f}x), {peer.out.strip()} dependencies")
        inputs: list[tuple[Path, list[str]]]
        inputs = [(self.shared / "data" / name, []) for name in ("air-routes", "ldbc-snb")]
        inputs += [(data / f"graphs/{name}.tsv.gz", []) for name in ("umls", "fb15k237")]
        inputs += [(data / f"tables/{name}.csv.gz", ["--kind=keys"]) for name in ("hepatitis", "plista")]
        for path, kind in inputs:
            own = self.ggd("discover", path, *kind, times=1)
            found = own.json()
            kept = len(found.get("rules", found.get("constraints")))
            print(f"{path.name}: {own}, {kept} kept, {found['dropped']} dropped, {found['undecided']} undecided")

    def links(self) -> None:
        for name, files in LINKED.items():
            scores = []
            for seed in range(5):
                folder, unseen = workloads.half_linked(self.shared / "data" / name, files, self.work, seed)
                rules = self.work / "links.ggd"
                own = self.ggd("discover", folder, "--kind=links", "-o", rules, times=1)
                scores.append(self.ggd("repair", rules, folder, "--dry-run", "--gold", unseen, times=1).json()["score"])
            spreads = {key: [round(pick(score[key] for score in scores), 3) for pick in PICKS] for key in RATES}
            print(f"{name}: {own}; least, median and greatest of five splits: {spreads}")

    def joins(self) -> None:
        cases: list[tuple[str, Callable[[int], list[str]], float, list[float]]]
        cases = [("edit", workloads.names, 2, [0, 1, 2, 3]), ("jaccard", workloads.titles, 0.2, [0, 0.2, 0.4, 0.5])]
        for distance, texts, usual, thresholds in cases:
            for count, most in [(50_000, usual), (1_000_000, usual), *((200_000, most) for most in thresholds)]:
                inputs = workloads.self_join(self.work, texts(count), f"{distance}(a.text, b.text) <= {most}")
                own = self.ggd("validate", *inputs, times=5 if count == 50_000 else 1)
                print(f"{count} texts at {distance} <= {most}: {own}, {own.counts()['near'][0]} pairs")
                if most == usual:
                    self.by_size.setdefault(f"{distance} <= {most} (texts)", []).append((count, own.seconds))
                if count == 200_000:
                    self.by_threshold.setdefault(distance, []).append((most, own.seconds))
                if (distance, count) == ("edit", 50_000):
                    peer = run(sys.executable, "-c", CDIST, inputs[1])
                    print(f"  cdist {peer} ({peer.seconds / own.seconds:.1f}x), {peer.out.strip()} pairs")

    def cycles(self) -> None:
        for edges in 1_000_000, 10_000_000:
            own = self.ggd("validate", *workloads.tasks(self.work, edges), times=5)
            print(f"no cycles on {edges} edges: {own}, {own.counts()['no_cycles'][1]} tasks on a cycle")

    def tables(self) -> None:
        print(run(sys.executable, ROOT / "bench/tables.py", self.program, self.work, 1_000_000).out, end="")

    def shapes(self) -> None:
        for folder in sorted((self.shared / "shacl").iterdir()):
            if folder.name not in ("w3c", "lubm", "cgmes-3.0"):
                own = self.ggd("check", folder, times=3)
                print(f"{folder.name}: check {own};", {key: len(own.json()[key]) for key in FINDINGS})
        profiles = [self.ggd("check", file, times=1) for file in (self.shared / "shacl/cgmes-3.0").iterdir()]
        found = {key: sum(len(own.json()[key]) for own in profiles) for key in FINDINGS}
        print(f"{len(profiles)} files of CGMES: check at most {max(profiles, key=lambda own: own.seconds)};", found)
        peer = self.work / "peers/bin/shacl-validator"
        if not peer.exists():
            subprocess.run(["cargo", "install", "-q", "shacl-cli@0.2.12", "--root", self.work / "peers"], check=True)
        for copies in 1, 10:
            inputs = [self.shared / "shacl/lubm/tight.ttl", workloads.lubm(self.shared, self.work, copies)]
            own = self.ggd("validate", *inputs, times=5)
            print(f"LUBM, {own.json()['triples']} triples: {own}, {own.json()['violations']} results")
            for flags in ([], ["--experimental-index"]) if copies == 1 else ():
                other = run(peer, "validate", *inputs, "--quiet", "--skip-lint", "--diagnostics=none", *flags, times=5)
                print(f"  shacl-rust {flags}: {other} ({other.seconds / own.seconds:.1f}x)")

    def repair(self) -> None:
        inputs = [self.ldbc_rules(1, 7), self.ldbc(146)]
        checked = self.ggd("validate", *inputs, times=5)
        repaired = run(self.program, "repair", *inputs, "--dry-run", "--threads", 2, times=5)
        print(f"validate {checked}; repair {repaired} ({repaired.seconds / checked.seconds:.1f}x)")

    def spark(self) -> None:
        os.environ.update(SPARK_HOME=sysconfig.get_path("purelib") + "/pyspark", SPARK_SCALA_VERSION="2.13")
        os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
        inputs: list[object] = [self.ldbc_rules(*range(8)), self.ldbc(146), "--examples", 0]
        own = self.ggd("validate", *inputs)
        settings = ["ui.enabled=false", "driver.host=127.0.0.1", "driver.bindAddress=127.0.0.1", "driver.memory=8g"]
        flags = [f"--conf=spark.{setting}" for setting in [*settings, "sql.shuffle.partitions=4"]]
        print(f"built-in engine: {own}")
        for form in "anti", "outer":
            peer = self.ggd("validate", *inputs, "--engine=spark", "--master=local[2]", *flags, "--form", form, times=1)
            print(f"  {form}: {peer} ({peer.seconds / own.seconds:.0f}x); same counts: {peer.counts() == own.counts()}")


def main() -> None:
    parts = ["real", "mined", "miners", "hard", "provers", "generated", "validation", "joins", "cycles", "tables"]
    parts += ["against_baseline", "arithmetic", "skewed", "discovery", "links", "shapes", "repair", "spark"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ggd", type=Path, default=ROOT / "target/dist/ggd")
    parser.add_argument("--baseline", type=Path, help="an older ggd, to run side by side where it can")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--work", type=Path, default=ROOT / "target/bench", help="takes 4 GB, and is reused")
    parser.add_argument("--only", nargs="+", choices=parts)
    args = parser.parse_args()
    possible = parts if args.shared.is_dir() else SELF_CONTAINED
    chosen = args.only or possible
    if lacking := ", ".join(part for part in args.only or parts if part not in possible):
        if args.only:
            parser.error(f"there is no folder {args.shared}, which these parts read: {lacking}")
        print(f"There is no folder {args.shared}, so these parts are left out: {lacking}")
    os.environ["RAYON_NUM_THREADS"] = "2"
    args.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.ggd, args.shared, args.work, args.baseline)
    for part in chosen:
        print(f"# {part}", flush=True)
        getattr(bench, part)()
    if {"generated", "validation", "joins"} <= set(chosen):
        draw(bench.by_size, bench.by_threshold, ROOT / "docs/performance.svg")


if __name__ == "__main__":
    main()
