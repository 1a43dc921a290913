"""realistic_rules.py COUNT [SEED]: a satisfiable set of rules such as a company's graph would have.

It has a class hierarchy, typed edges, ranges, keys, existential targets, similarity links and case splits. About a
quarter are planted: others imply them, and their names start with `planted`. Labels grow with the rules.
"""

import sys
from collections.abc import Callable
from random import Random


class Schema:
    """Writes the rules of one class at a time. A class refers only to earlier ones, so the set is weakly acyclic."""

    def __init__(self, seed: int) -> None:
        self.rng = Random(seed)
        self.rules: list[str] = []
        self.parents: dict[int, int] = {}

    def add(self, text: str) -> None:
        self.rules.append(f"rule r{len(self.rules)}: {text};")

    def plant(self, text: str) -> None:
        if self.rng.random() < 0.6:
            self.rules.append(f"rule planted{len(self.rules)}: {text};")

    def hierarchy(self, own: int, other: int) -> None:
        self.parents[own] = other
        self.add(f"(x:C{own}) => (x:C{other})")
        if other in self.parents:
            self.plant(f"(x:C{own}) => (x:C{self.parents[other]})")

    def ranges(self, own: int, _: int) -> None:
        middle, reach = self.rng.randint(20, 900), self.rng.randint(2, 19)
        self.add(f"(x:C{own}) => abs(x.size{own}, {middle}) <= {reach}")
        self.add(f"(x:C{own}) where x.size{own} > {middle} => (x:Large{own})")
        self.add(f"(x:C{own}) where x.size{own} <= {middle} => (x:Small{own})")
        self.plant(f"(x:C{own}) => x.size{own} <= {middle + reach + 5}")

    def key(self, own: int, _: int) -> None:
        self.add(f"(x:C{own}) => x.code is text")
        self.add(f"(a:C{own}), (b:C{own}) where a.code = b.code => a = b")
        self.plant(f"(a:C{own}), (b:C{own}) where edit(a.code, b.code) < 1 and a != b => false")

    def owner(self, own: int, other: int) -> None:
        days = self.rng.choice([7, 30, 365])
        self.add(f"(x:C{own}) => (x)-[e:ownedBy{own}]->(:C{other}) where days(e.since, x.created) <= {days}")
        self.add(f"()-[:ownedBy{own}]->(y) => (y:C{other})")
        self.add(f"(a)<-[:ownedBy{own}]-(:C{own})-[:ownedBy{own}]->(b) => a = b")
        self.plant(f"(x:C{own})-[e:ownedBy{own}]->(y) => (y:C{other}) where x.created is date")

    def similarity(self, own: int, other: int) -> None:
        distance, loose, tight = self.rng.choice([("edit", "3", "1"), ("jaccard", "0.5", "0.2"), ("damerau", "2", "1")])
        rule = "(a:C{0}), (b:C{1}) where {2}(a.name, b.name) <= {3} => (a)-[:sameAs{0}]->(b)"
        self.add(rule.format(own, other, distance, loose))
        self.add(f"(a)-[:sameAs{own}]->(b) => (b)-[:sameAs{own}]->(a)")
        self.plant(rule.format(own, other, distance, tight))

    def sequence(self, own: int, _: int) -> None:
        step = self.rng.randint(1, 50)
        self.add(f"(a:C{own})-[:next{own}]->(b) => (b:C{own}) where b.rank > a.rank and abs(a.rank, b.rank) <= {step}")
        self.plant(f"(a:C{own})-[:next{own}]->()-[:next{own}]->(c) => abs(a.rank, c.rank) <= {2 * step}")
        self.plant(f"(a:C{own})-[:next{own}]->()-[:next{own}]->(a) => false")

    def status(self, own: int, _: int) -> None:
        self.add(f'(x:C{own}) => x.state{own} in ["open", "closed"]')
        self.add(f'(x:C{own}) where x.state{own} = "open" => (x)-[:task{own}]->(t:Task{own}) where t.hours > 0')
        self.add(f'(x:C{own}) where x.state{own} = "closed" => (x)-[:task{own}]->(t:Task{own}) where t.hours = 0')
        self.plant(f"(x:C{own}) => (x)-[:task{own}]->(t) where t.hours >= 0")


def generate(count: int, seed: int = 1) -> str:
    schema, own = Schema(seed), 0
    rng = schema.rng
    kinds: list[Callable[[int, int], None]] = [schema.ranges, schema.key, schema.similarity, schema.sequence]
    kinds += [schema.status]
    while len(schema.rules) < count:
        # Classes come in departments of 30. Only similarity links reach into the department before.
        first = own - own % 30
        writers = rng.sample(kinds, 2)
        if own > first:
            schema.hierarchy(own, rng.randrange(first, own))
            if own > first + 8 and rng.random() < 0.5:
                schema.owner(own, rng.randrange(first, first + 8))
        for write in writers:
            write(own, rng.randrange(max(0, first - 30), own + 1))
        own += 1
    rules = schema.rules[:count]
    rng.shuffle(rules)
    return "\n".join(rules) + "\n"


if __name__ == "__main__":
    sys.stdout.write(generate(*map(int, sys.argv[1:])))
