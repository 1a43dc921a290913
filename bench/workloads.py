"""Seeded inputs for the benchmarks."""

import gzip
import re
import shutil
from itertools import accumulate
from pathlib import Path
from random import Random

ONSETS = ["", "b", "br", "ch", "d", "f", "g", "h", "j", "k", "l", "m", "n", "p", "r", "s", "st", "t", "v", "w", "z"]
CODAS = ["", "", "", "l", "n", "r", "s", "t", "ck", "nd"]


def vocabulary(rng: Random, size: int, syllables: list[int]) -> tuple[list[str], list[float]]:
    """Words, and cumulative weights that fall off as those of real words do."""
    words: dict[str, None] = {}
    while len(words) < size:
        parts = (rng.choice(ONSETS) + rng.choice("aeiouy") + rng.choice(CODAS) for _ in range(rng.choice(syllables)))
        words["".join(parts)] = None
    return list(words), list(accumulate(1 / (rank + 20) for rank in range(size)))


def names(count: int) -> list[str]:
    """First and last names, some far more common than others. One in twenty has a typing error."""
    rng = Random(1)
    pools = [vocabulary(rng, 5_000, [1, 2, 2, 3]), vocabulary(rng, 100_000, [2, 2, 3])]
    firsts, lasts = (rng.choices(words, cum_weights=weights, k=count) for words, weights in pools)
    made = [f"{first.title()} {last.title()}" for first, last in zip(firsts, lasts, strict=True)]
    for at in range(20, count, 20):
        original, cut = made[rng.randrange(at)], rng.randrange(1, 4)
        made[at] = original[:cut] + rng.choice("aeiouxé") + original[cut + rng.randrange(2) :]
    return made


def titles(count: int) -> list[str]:
    """Titles of 4 to 14 words. One in twenty is another with one more word."""
    rng = Random(2)
    words, weights = vocabulary(rng, 50_000, [1, 2, 3, 4])
    made = [" ".join(rng.choices(words, cum_weights=weights, k=rng.randint(4, 14))) for _ in range(count)]
    for at in range(20, count, 20):
        made[at] = f"{made[rng.randrange(at)]} {rng.choice(words)}"
    return made


def self_join(folder: Path, texts: list[str], condition: str) -> list[Path]:
    """Writes a rule that joins the texts with each other, and their table."""
    rule, table = folder / "join.ggd", folder / "Item.csv"
    rule.write_text(f"rule near: (a:Item), (b:Item) where {condition} => a = b;\n", encoding="utf-8")
    table.write_text("id,text\n" + "".join(f"{at},{text}\n" for at, text in enumerate(texts)), encoding="utf-8")
    return [rule, table]


def tasks(folder: Path, edges: int) -> list[Path]:
    """Writes "no cycles", and tasks that each need four of the thousand before them. Ten pairs need each other."""
    rng, count = Random(4), edges // 4
    rule, nodes, links = folder / "cycles.ggd", folder / "Task.csv", folder / "needs.csv"
    rule.write_text("rule no_cycles: (t:Task)-[:needs*]->(t) => false;\n", encoding="utf-8")
    nodes.write_text(":ID,:LABEL\n" + "".join(f"{at},Task\n" for at in range(count + 1)), encoding="utf-8")
    with links.open("w", encoding="utf-8") as file:
        file.write(":START_ID,:END_ID,:TYPE\n")
        for at in range(1, count + 1):
            file.writelines(f"{at},{at - rng.randint(1, min(at, 1000))},needs\n" for _ in range(4))
        for at in range(1, count, count // 10):
            file.write(f"{at},{at + 1},needs\n{at + 1},{at},needs\n")
    return [rule, nodes, links]


def dependencies(count: int, columns: int, left: list[int]) -> str:
    """Random functional dependencies, whose left sides have one of the sizes `left`."""
    rng, variables = Random(3), [f"$c{column}" for column in range(columns)]
    lines = []
    for number in range(count):
        right, *others = rng.sample(variables, 1 + rng.choice(left))
        lines.append(f"fc d{number}: ({', '.join(variables)}) => {{{', '.join(others)}}} -> {{{right}}};\n")
    return "".join(lines)


def lubm(shared: Path, work: Path, copies: int) -> Path:
    """The LUBM sample unpacked, and further copies of it whose universities have other names."""
    path = work / f"lubm{copies}.nt"
    if not path.exists():
        text = gzip.decompress((shared / "data/lubm8.nt.gz").read_bytes())
        with path.with_suffix(".part").open("wb") as file:
            for copy in range(copies):
                file.write(re.sub(rb"University(?=[0-9])", b"University%d-" % copy, text) if copy else text)
        path.with_suffix(".part").rename(path)
    return path


def half_linked(source: Path, files: list[str], work: Path, seed: int) -> tuple[Path, Path]:
    """Copies two tables, with a random half of their right pairs as edges. Returns that folder and the other half."""
    folder, unseen = work / source.name, work / "unseen.csv"
    folder.mkdir(exist_ok=True)
    for table in files[:2]:
        shutil.copyfile(source / table, folder / table)
    pairs = [line for line in (source / files[2]).read_text().splitlines() if any(map(str.isdigit, line))]
    Random(seed).shuffle(pairs)
    for path, half in (folder / "sameAs.csv", pairs[::2]), (unseen, pairs[1::2]):
        path.write_text("\n".join(["from,to", *half, ""]))
    return folder, unseen
