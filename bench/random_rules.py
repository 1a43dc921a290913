"""Seeded random rules over few labels and keys, so that they interact, for comparisons with other tools."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

OPS = ["=", "!=", "<", "<=", "<=", "<=", ">", ">="]
TEXTS = ['"ab"', '"Ab"', '"ba"', '"kitten"', '"sitting"', '"red fox"', '"fox red den"', '"café"']
DATES = ['date("2020-02-28")', 'date("2020-03-01")', 'date("2020-03-04T12:00:00Z")']
THRESHOLDS = {
    "abs": ["0", "1", "2", "2.5", "4"],
    "days": ["0", "0.5", "1", "3"],
    "edit": ["0", "1", "2", "3", "5"],
    "edit_nocase": ["0", "1", "2", "4"],
    "damerau": ["0", "1", "2", "3"],
    "jaccard": ["0", "0.25", "0.5", "0.7", "1"],
    "jaccard_nocase": ["0", "0.3", "0.5", "1"],
    "jaro_winkler": ["0", "0.1", "0.25", "0.5"],
}
KEYS = {"number": ["p", "q"], "text": ["s", "t"], "date": ["d"], "boolean": ["b"]}
CONSTANTS = {"number": ["0", "1", "2", "3", "4.5", "6"], "text": TEXTS, "date": DATES, "boolean": ["true", "false"]}


@dataclass
class Generator:
    """Writes rules. `stray` is the chance that a key is used as another kind than its own."""

    rng: Random
    node_labels: Sequence[str] = "ABC"
    edge_labels: Sequence[str] = "rs"
    distances: Sequence[str] = tuple(THRESHOLDS)
    stray: float = 0.04
    tests_kinds: bool = True

    def node(self, var: str, labelled: float = 0.65) -> str:
        return f"({var}:{self.rng.choice(self.node_labels)})" if self.rng.random() < labelled else f"({var})"

    def edge(self, var: str) -> str:
        inside = f"{var}:{self.rng.choice(self.edge_labels)}" if self.rng.random() < 0.9 else var
        return f"-[{inside}]->" if self.rng.random() < 0.7 else f"<-[{inside}]-"

    def condition(self, variables: list[str], first: str | None = None) -> str:
        rng = self.rng
        own = first or rng.choice(variables)
        alike = [var for var in variables if var != own and (var[0] == "e") == (own[0] == "e")]
        if alike and rng.random() < 0.18:
            return f"{own} {rng.choice(['=', '!='])} {rng.choice(alike)}"
        distance = rng.choice(self.distances) if rng.random() < 0.5 else None
        kind = {"abs": "number", "days": "date"}.get(distance, "text") if distance else rng.choice([*KEYS, "number"])

        def property_of(var: str) -> str:
            return f"{var}.{rng.choice(KEYS[rng.choice(list(KEYS)) if rng.random() < self.stray else kind])}"

        a = property_of(own)
        b = property_of(rng.choice(variables)) if rng.random() < 0.5 else rng.choice(CONSTANTS[kind])
        if distance:
            return f"{distance}({a}, {b}) {rng.choice(OPS)} {rng.choice(THRESHOLDS[distance])}"
        form = rng.random()
        if form < 0.12:
            return f"{a} in [{', '.join(rng.sample(CONSTANTS[kind], 2))}]"
        if form < 0.24:
            return f"{a} is {rng.choice([kind, 'not null']) if self.tests_kinds else 'not null'}"
        return f"{a} {rng.choice(OPS if kind in ('number', 'date') else ['=', '=', '!='])} {b}"

    def conditions(self, variables: list[str], counts: list[int], first: str | None = None) -> str:
        count = self.rng.choice(counts)
        return " and ".join(self.condition(variables, first if at == 0 else None) for at in range(count))

    def source(self) -> tuple[str, list[str]]:
        """A source and its variables. Those of edges start with `e`."""
        rng, variables, paths = self.rng, ["x"], [self.node("x", 0.85)]
        for number, var in enumerate("yz"[: rng.choice([0, 1, 1, 1, 2])]):
            nodes = [known for known in variables if known[0] != "e"]
            shape = rng.random()
            if shape < 0.15:
                paths.append(self.node(var, 0.9))
                variables.append(var)
            elif shape < 0.25:
                paths.append(f"({rng.choice(nodes)}){self.edge(f'e{number}')}({rng.choice(nodes)})")
                variables.append(f"e{number}")
            else:
                paths.append(f"({rng.choice(nodes)}){self.edge(f'e{number}')}{self.node(var)}")
                variables += [f"e{number}", var]
        return where(", ".join(paths), self.conditions(variables, [0, 0, 1, 1, 2])), variables

    def target(self, variables: list[str]) -> str:
        rng, shape = self.rng, self.rng.random()
        a, b = (rng.choice([var for var in variables if var[0] != "e"]) for _ in range(2))
        if shape < 0.04:
            return "false"
        if shape < 0.42:
            return self.conditions(variables, [1, 1, 2])
        if shape < 0.6:
            return self.node(a, 1)
        if shape < 0.76:
            return where(f"({a}){self.edge('ef')}({b})", self.conditions([*variables, "ef"], [0, 0, 0, 1], "ef"))
        path = self.node("n", 1) if shape < 0.8 else f"({a}){self.edge('')}{self.node('n')}"
        path += f"{self.edge('')}({b})" if shape > 0.96 else ""
        return where(path, self.conditions([*variables, "n"], [0, 0, 1, 2], "n"))

    def parts(self) -> tuple[str, list[str], str]:
        source, variables = self.source()
        return source, variables, self.target(variables)

    def rules(self, count: int) -> str:
        return written([self.parts() for _ in range(count)])


def where(pattern: str, conditions: str) -> str:
    return f"{pattern} where {conditions}" if conditions else pattern


def written(parts: list[tuple[str, list[str], str]]) -> str:
    return "".join(f"rule r{number}: {source} => {target};\n" for number, (source, _, target) in enumerate(parts))


def question(seed: int) -> tuple[str, str | None]:
    """Up to 30 rules, and for two questions in three a goal that is made to be close to them."""
    rng = Random(seed)
    count = rng.choice([rng.randint(1, 6), rng.randint(2, 12), rng.randint(8, 30)])
    distances = rng.choice([["abs", "days"], list(THRESHOLDS), rng.sample(list(THRESHOLDS), 2)])
    generator = Generator(rng, "ABCDEFGHIJKLM"[: 3 + count // 3], "rstuvwk"[: 2 + count // 6], distances)
    parts = [generator.parts() for _ in range(count)]
    if seed % 3 == 0:
        return written(parts), None
    source, variables, _ = rng.choice([*parts, generator.parts()])
    fitting = [target for _, theirs, target in parts if set(theirs) <= set(variables)]
    target = rng.choice(fitting) if fitting and rng.random() < 0.6 else generator.target(variables)
    return written(parts), f"rule goal: {source} => {target};\n"
