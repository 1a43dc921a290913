"""Rules with formulas, over the labels and keys of the random graphs and tables."""

from dataclasses import dataclass

from random_rules import OPS, Generator

REGEXES = ["a.*", "(?i)café|AB", r"\\w+", r"\\S+\\s\\S+", ".b", "[^a-k]{2,4}", "^(ab|ba)c?$", "", r"\\d*", "(.*t){2}.+"]
PARTS = ["a", "b", "fox", "é", "", ".", "😀"]

# One rule for each form, and for each way in which forms meet.
ON_VALUES = [
    "(x:A) => not x.p = 1",
    "(x:A) where x.s is null or not (x.p < 3 and x.b = true) => x.q not in [1, 2]",
    "(x:A) => x.p is integer",
    "(x:A), (y:B) => x.p + 1 <= y.q - 0.5",
    "(x:A), (y:B) where x.q + 1 = y.q => x.p + 1 != y.s",
    '(x:A), (y:B) => x.d + 1.5 days > y.d or x.d - 2 days = date("2020-02-28")',
    "(x:A) => 1 <= x.p + 1 < 4",
    "(x:A {b: true}) => length(x.s) = 2 or length(x.t) > 6",
    r"(x:A) => x.s =~ '(?i)\w+É|.B' or x.t =~ '\S+\s\S+'",
    "(x:A) => x.s starts with 'a' or x.s ends with 'x' or x.t contains 'é'",
]
ON_PATTERNS = [
    "(x:A)-[e:r|s]->(y:B) => e.b = true",
    "(x:A)-[e:r]-(y:A) => x != y",
    "(x:A)-[:r|s]-(x) => false",
    "(x:A) => (x)-[:r]-(:B)",
    "(x:A) where not (x)-[:r]->(:B) => (x:C) or (x)<-[:s]-()",
    "(x:A) => count { (x)-[:r|s]-() } >= 6",
    "(x:A) => count { (x)-[:r]->(y), (x)-[:r]->(z) } != 1",
    "(x:A) => count { (y:B) where y.b = true } > 1 and x.b = true",
    "(x:A) => exists { (x)-[:r]->(y) where count { (y)-[:s]->(z) where z != x } = 1 }",
]
ON_OUTER_VALUES = [
    "(x:A) => not exists { (x)-[:r]->(y:B) where y.q > x.q or x.q is null }",
    "(x:A) => (x)-[:s]->(y:B) where not y.s = x.s",
    "(x:A)-[:s]->(y) => (n:C) where (n)-[:s]->(y) and abs(x.q, 2) <= 1",
]
ON_PATHS = [
    "(x:A)-[:r*]->(y:B) => x.b = y.b",
    "(x:A)-[:r*]->(x) => false",
    "(x:A)-[:s*]-(x) => false",
    "(x:A), (y:B) => (x)-[:s*0..]->(y)",
    "(x:A) where not (x)-[:r*]->(x) => count { (x)<-[:s*0..]-(y) } > 2",
]
ON_IDS = ['(x:A) where id(x) != "A0" => id(x) in ["1", "2", "A1", "it\'s"]']


@dataclass
class FormulaGenerator(Generator):
    """Writes rules with formulas. Without `reads_outside`, a nested pattern reads only its own variables' values."""

    has_paths: bool = True
    has_ids: bool = True
    reads_outside: bool = True
    depth: int = 0

    def edge(self, var):
        rng = self.rng
        if rng.random() < 0.6:
            return super().edge(var)
        labels, head = rng.choice([":r", ":s", ":r|s", ""]), rng.choice(["-", "->"])
        if self.has_paths and not var and rng.random() < 0.6:
            return f"-[{labels}{rng.choice(['*', '*0..'])}]{head}"
        return f"-[{var}{labels}]{head}"

    def on_values(self, variables):
        rng = self.rng
        a, b = (f"{rng.choice(variables)}.{rng.choice(keys)}" for keys in ("ppqs", "pqqsd"))
        text, op = f"{rng.choice(variables)}.{rng.choice('sstp')}", rng.choice(OPS)
        return rng.choice(
            [
                f"{a} is {rng.choice(['null', 'integer'])}",
                f'{a} not in [1, 2, "ab"]',
                f"{a} + {rng.choice([1, 1.5])} {op} {rng.choice([b, f'{b} - 1', 3])}",
                f"{rng.choice(variables)}.d - {rng.choice([0.5, 2])} days {op} {rng.choice(variables)}.{rng.choice('ddp')}",
                f'{text} =~ "{rng.choice(REGEXES)}"',
                f'{text} {rng.choice(["starts with", "ends with", "contains"])} "{rng.choice(PARTS)}"',
                f"length({text}) {op} {rng.choice([2, 2.5, 4])}",
            ]
        )

    def nested(self, variables):
        rng, own = self.rng, f"k{self.depth}"
        a, b = (rng.choice([var for var in variables if var[0] != "e"]) for _ in range(2))
        if rng.random() < 0.3:
            return rng.choice([self.node(a, 1), f"({a}){self.edge('')}({b})"])
        side = f"({a}){self.edge('')}{self.node(own)}" if rng.random() < 0.85 else self.node(own, 1)
        if rng.random() < 0.6:
            side += f" where {self.condition([*variables, own] if self.reads_outside else [own], own)}"
        return rng.choice(
            [f"exists {{ {side} }}", f"count {{ {side} }} {rng.choice(OPS)} {rng.choice([0, 1, 2, 1.5])}"]
        )

    def condition(self, variables, first=None):
        rng, nodes = self.rng, [var for var in variables if var[0] != "e"]
        form = rng.random() * (1 if self.depth < 3 else 0.4)
        self.depth += 1
        if form < 0.15:
            written = super().condition(variables, first)
        elif form < 0.4:
            written = self.on_values(variables)
        elif form < 0.45 and self.has_ids:
            written = f'id({rng.choice(nodes)}) in ["1", "2", "A0", "B1"]'
        elif form < 0.58:
            written = f"not {self.condition(variables)}"
        elif form < 0.75:
            written = f"({self.condition(variables)} {rng.choice(['or', 'or', 'and'])} {self.condition(variables)})"
        else:
            written = self.nested(variables)
        self.depth -= 1
        return written
