"""Prints structured, hard reasoning questions as JSON lines, in the format of the conformance cases.

Each family comes at a few sizes, in a provable form (implied or unsatisfiable) and a refutable one (not implied or
satisfiable) that differs from it as little as it can. The answer follows from the construction, or from a ground
encoding in Z3. It never comes from ggd.
"""

import argparse
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import combinations, pairwise, product
from math import isqrt
from random import Random
from typing import Any, TypeVar

import z3

T = TypeVar("T")
# A constraint in the rule language, and the same for Z3.
Constraint = tuple[str, Any]


@dataclass
class Question:
    """Rules without their names. With no goal, it asks whether they are satisfiable."""

    rules: list[str]
    goal: str | None = None


def listed(values: Iterable[object]) -> str:
    return json.dumps(list(values))


def shuffled(rng: Random, items: Iterable[T]) -> list[T]:
    result = list(items)
    rng.shuffle(result)
    return result


def walk(start: str, labels: Sequence[str], end: str) -> str:
    """A path along edges with these labels, through unnamed nodes."""
    return f"({start})" + "()".join(f"-[:{label}]->" for label in labels) + f"({end})"


def functional(label: str) -> str:
    return f"(x)-[e:{label}]->(), (x)-[f:{label}]->() => e = f"


def solver_of(formulas: Iterable[Any]) -> Any:
    solver = z3.SolverFor("QF_FD")
    solver.add(*formulas)
    return solver


def has_model(solver: Any, *assumptions: Any) -> bool:
    answer = solver.check(*assumptions)
    if answer == z3.unknown:
        raise RuntimeError(f"Z3 gave no answer: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


def up_to_conflict(base: list[Any], draw: Callable[[], Iterable[Constraint]], provable: bool) -> list[str]:
    """Drawn constraints up to the first that leaves no solution, and that one too if `provable`."""
    while True:
        solver = solver_of(base)
        texts: list[str] = []
        for text, formula in draw():
            solver.add(formula)
            if not has_model(solver):
                return texts + [text] * provable
            texts.append(text)


def choices(name: object, count: int) -> list[Any]:
    return [z3.Bool(f"{name}_{value}") for value in range(count)]


def options(rng: Random, size: int, provable: bool) -> Question:
    """Random 3-SAT at its threshold."""

    def clauses() -> Iterator[Constraint]:
        while True:
            banned = [(option, rng.random() < 0.5) for option in rng.sample(range(size), 3)]
            where = " and ".join(f"p.o{option} = {json.dumps(value)}" for option, value in banned)
            yield f"(p:Product) where {where} => false", z3.Or([z3.Bool(f"o{o}") != value for o, value in banned])

    rules = [f"(p:Product) => p.o{option} is boolean" for option in range(size)]
    return Question(rules + up_to_conflict([], clauses, provable), "(p:Product) => false")


def colouring(rng: Random, size: int, provable: bool) -> Question:
    """A random graph, in the goal, at the threshold of three colours."""
    masts = [choices(mast, 3) for mast in range(size)]

    def edges() -> Iterator[Constraint]:
        for a, b in shuffled(rng, combinations(range(size), 2)):
            apart = z3.And([z3.Not(z3.And(pair)) for pair in zip(masts[a], masts[b], strict=True)])
            yield f"(m{a}:Mast)-[:near]->(m{b}:Mast)", apart

    rules = ["(m:Mast) => m.channel in [1, 2, 3]", "(a:Mast)-[:near]->(b:Mast) => a.channel != b.channel"]
    return Question(rules, ", ".join(up_to_conflict([z3.Or(mast) for mast in masts], edges, provable)) + " => false")


def timetable(rng: Random, size: int, provable: bool) -> Question:
    """Times that keep apart. All bounds are whole, so there is a solution only if there is one in whole numbers."""
    last = 6
    times = [choices(event, last + 1) for event in range(size)]

    def gaps() -> Iterator[Constraint]:
        for a, b in shuffled(rng, combinations(range(size), 2)):
            gap = rng.randint(1, 3)
            near = [z3.And(at, z3.Or(times[b][max(0, t - gap + 1) : t + gap])) for t, at in enumerate(times[a])]
            yield f"(d:Day) => abs(d.t{a}, d.t{b}) >= {gap}", z3.Not(z3.Or(near))

    rules = [f"(d:Day) => d.t{event} >= 0 and d.t{event} <= {last}" for event in range(size)]
    return Question(rules + up_to_conflict([z3.Or(time) for time in times], gaps, provable), "(d:Day) => false")


def decision_table(rng: Random, size: int, provable: bool) -> Question:
    """Boxes that partition a cube, or all of them but one."""
    fields, top = 8, 1000
    boxes = [[(0, top)] * fields]
    while len(boxes) < size:
        box, field = rng.choice(boxes), rng.randrange(fields)
        low, high = box[field]
        if high - low > 1:
            cut = rng.randrange(low + 1, high)
            boxes.append([*box[:field], (cut, high), *box[field + 1 :]])
            box[field] = low, cut
    rules = [f"(a:Applicant) => a.f{field} >= 0 and a.f{field} < {top}" for field in range(fields)]
    for box in shuffled(rng, boxes)[not provable :]:
        bounds = [f"a.f{field} >= {low}" for field, (low, _) in enumerate(box) if low > 0]
        bounds += [f"a.f{field} < {high}" for field, (_, high) in enumerate(box) if high < top]
        rules.append(f"(a:Applicant) where {' and '.join(bounds)} => (a:Decided)")
    return Question(rules, "(a:Applicant) => (a:Decided)")


def tariff(rng: Random, size: int, provable: bool) -> Question:
    """Bands that cover a range, or all of it but one point."""
    cuts = sorted(rng.sample(range(10 * size), size + 1))
    hole = rng.choice(cuts[:-1])
    rules = [f"(x:Parcel) => x.kg >= {cuts[0]} and x.kg < {cuts[-1]}"]
    for low, high in pairwise(cuts):
        above = ">=" if provable or low != hole else ">"
        rules.append(f"(x:Parcel) where x.kg {above} {low} and x.kg < {high} => (x:Priced)")
    return Question(rules, "(x:Parcel) => (x:Priced)")


def chain(distance: str, rng: Random, size: int, provable: bool) -> Question:
    """The triangle inequality along a path with steps of three lengths. Their sum can be reached."""
    steps = [rng.randint(1, 3) for _ in range(size)]
    rules = [f"(a)-[:by{step}]->(b) => {distance}(a.v, b.v) <= {step}" for step in (1, 2, 3)]
    path = walk("x", [f"by{step}" for step in steps], "y")
    return Question(rules, f"{path} => {distance}(x.v, y.v) <= {sum(steps) - (not provable)}")


def tree(size: int, without: tuple[int, str] | None = None) -> list[str]:
    """A binary tree of parts, less one level's edge. Its models need only a node or two a level."""
    edges = (edge for edge in product(range(size), ("left", "right")) if edge != without)
    return [f"(x:L{level}) => (x)-[:{side}]->(:L{level + 1})" for level, side in edges]


BOTH_DONE = "(:Done)<-[:left]-(x)-[:right]->(:Done) => (x:Done)"
ROOT_DONE = "(x:L0) => (x:Done)"


def parts(rng: Random, size: int, provable: bool) -> Question:
    """Done climbs the left edges, unless a level lacks one."""
    rules = tree(size, None if provable else (rng.randrange(size), "left"))
    return Question([*rules, f"(x:L{size}) => (x:Done)", "(x)-[:left]->(:Done) => (x:Done)"], ROOT_DONE)


def parts_both(rng: Random, size: int, provable: bool) -> Question:
    """Done needs both children, so a proof that shares nothing visits the whole tree."""
    rules = tree(size, None if provable else (rng.randrange(size), rng.choice(["left", "right"])))
    return Question([*rules, f"(x:L{size}) => (x:Done)", BOTH_DONE], ROOT_DONE)


def parts_split(rng: Random, size: int, provable: bool) -> Question:
    """Each leaf is Done by cases on a value. The refutable form misses the value between the cases."""
    cut, leaf = rng.randrange(1, 100), f"(x:L{size})"
    rules = [f"{leaf} => x.v is number", BOTH_DONE]
    rules += [f"{leaf} where x.v {op} {cut} => (x:Done)" for op in ("<", ">=" if provable else ">")]
    return Question(tree(size) + rules, ROOT_DONE)


def parts_disjoint(rng: Random, size: int, provable: bool) -> Question:
    """As `parts_both`, but no two levels and no two siblings can share a node."""
    question = parts_both(rng, size, provable)
    question.rules += [f"(x:L{a}:L{b}) => false" for a, b in combinations(range(size + 1), 2)]
    question.rules.append("(y)<-[:left]-(x)-[:right]->(y) => false")
    return question


def seats(rng: Random, size: int, provable: bool) -> Question:
    """The pigeonhole principle on nodes."""
    guests = [f"g{guest}" for guest in range(size + provable)]
    rules = [f"(g:Guest) => g.seat in {listed(rng.sample(range(100), size))}"]
    rules.append("(a:Guest), (b:Guest) where a.seat = b.seat => a = b")
    distinct = " and ".join(f"{a} != {b}" for a, b in combinations(guests, 2))
    return Question(rules, ", ".join(f"({guest}:Guest)" for guest in guests) + f" where {distinct} => false")


def distinct_values(rng: Random, size: int, provable: bool) -> Question:
    """The pigeonhole principle on the properties of one node."""
    keys, values = range(size + provable), rng.sample(range(100), size)
    rules = [f"(x:A) => x.p{key} in {listed(shuffled(rng, values))}" for key in keys]
    return Question(rules + [f"(x:A) => x.p{a} != x.p{b}" for a, b in combinations(keys, 2)])


def no_cycle_below(size: int) -> list[str]:
    denials = [f"{walk('x', ['next'] * length, 'x')} => false" for length in range(1, size)]
    return ["(x:Day) => (x)-[:next]->(:Day)", *denials]


def cycle(rng: Random, size: int, provable: bool) -> Question:
    """Every model holds a long cycle. The provable form also demands a short one."""
    period = rng.randrange(size // 2, size)
    return Question(no_cycle_below(size) + [f"{walk('x', ['next'] * period, 'y')} => x = y"] * provable)


def ring(rng: Random, size: int, provable: bool) -> Question:
    """A functional edge with no short cycle, and a key that allows just enough nodes, or one too few."""
    rules = [f"(x:Day) => x.name in {listed(f'day {n}' for n in rng.sample(range(100), size - provable))}"]
    rules += ["(a:Day), (b:Day) where a.name = b.name => a = b", functional("next")]
    return Question(no_cycle_below(size) + rules)


def periods(rng: Random, size: int, provable: bool) -> Question:
    """Two cycles of a functional edge through one node fold into one, whose length is the gcd of theirs."""
    divisor = rng.choice([2, 3, 5])
    first = divisor * (size // divisor + 1)
    cycles = (walk("x", ["next"] * length, "x") for length in (first, first + (1 if provable else divisor)))
    rules = [functional("next"), "(x:State) => (x)-[:next]->(:State)"]
    return Question(rules, f"(x:State), {', '.join(cycles)} => (x)-[:next]->(x)")


def job_shop(rng: Random, size: int, provable: bool) -> Question:
    """As many jobs as machines, due on the first day possible or the day before."""
    length = {step: rng.randint(1, 9) for step in product(range(size), range(size))}
    routes = [[(job, machine) for machine in shuffled(rng, range(size))] for job in range(size)]
    key = {(job, machine): f"p.j{job}m{machine}" for job, machine in length}
    start, end = {step: z3.Int(key[step]) for step in length}, z3.Int("end")
    solver, rules = z3.Solver(), []
    for a, b in (pair for route in routes for pair in pairwise(route)):
        rules.append(f"(p:Plan) => {key[a]} < {key[b]} and days({key[a]}, {key[b]}) >= {length[a]}")
        solver.add(start[a] + length[a] <= start[b])
    for a, b in product(length, length):
        if a != b and a[1] == b[1]:
            rules.append(f"(p:Plan) where {key[a]} <= {key[b]} => days({key[a]}, {key[b]}) >= {length[a]}")
            solver.add(z3.Implies(start[a] <= start[b], start[a] + length[a] <= start[b]))
    solver.add(*(z3.And(start[step] >= 0, start[step] + length[step] <= end) for step in length))
    due = max(sum(length[step] for step in route) for route in routes)
    while not has_model(solver, end <= due):
        due += 1
    first = date(2026, 1, 1) + timedelta(rng.randrange(365))
    for step, days in length.items():
        latest = first + timedelta(due - provable - days)
        rules.append(f'(p:Plan) => {key[step]} >= date("{first}") and {key[step]} <= date("{latest}")')
    return Question(rules, "(p:Plan) => false")


def puzzle(
    rng: Random, keys: list[str], values: Sequence[object], clash: Callable[[int, int, int, int], bool], provable: bool
) -> str:
    """A goal that denies given values, of which no two clash. `clash` takes a key and a value, twice, by position."""
    chosen = [choices(key, len(values)) for key in keys]
    base = [z3.Or(own) for own in chosen]
    for a, x in product(range(len(keys)), range(len(values))):
        others = [chosen[b][y] for b, y in product(range(a), range(len(values))) if clash(a, x, b, y)]
        base += [z3.Implies(chosen[a][x], z3.Not(z3.Or(others)))] if others else []

    def givens() -> Iterator[Constraint]:
        given: list[tuple[int, int]] = []
        for a in shuffled(rng, range(len(keys))):
            if free := [x for x in range(len(values)) if not any(clash(a, x, b, y) for b, y in given)]:
                x = rng.choice(free)
                given.append((a, x))
                yield f"{keys[a]} = {json.dumps(values[x])}", chosen[a][x]

    where = " and ".join(up_to_conflict(base, givens, provable))
    return f"(b:Board){' where ' * bool(where)}{where} => false"


def square(with_boxes: bool, rng: Random, size: int, provable: bool) -> Question:
    """A Latin square or a sudoku of letters, with givens."""
    cells, box = list(product(range(size), range(size))), isqrt(size) if with_boxes else 1
    keys, letters = [f"b.r{row}c{column}" for row, column in cells], [chr(ord("A") + at) for at in range(size)]

    def see(a: int, b: int) -> bool:
        (r, c), (s, d) = cells[a], cells[b]
        return r == s or c == d or (r // box, c // box) == (s // box, d // box)

    rules = [f"(b:Board) => {key} in {listed(letters)}" for key in keys]
    rules += [f"(b:Board) => {keys[a]} != {keys[b]}" for a, b in combinations(range(len(keys)), 2) if see(a, b)]
    return Question(rules, puzzle(rng, keys, letters, lambda a, x, b, y: x == y and see(a, b), provable))


def queens(rng: Random, size: int, provable: bool) -> Question:
    """Completing a board on which some queens stand."""
    keys = [f"b.q{row}" for row in range(size)]
    rules = [f"(b:Board) => {key} in {listed(range(size))}" for key in keys]
    for a, b in combinations(range(size), 2):
        rules.append(f"(b:Board) => {keys[a]} != {keys[b]} and abs({keys[a]}, {keys[b]}) != {b - a}")
    return Question(rules, puzzle(rng, keys, range(size), lambda a, x, b, y: abs(x - y) in (0, abs(a - b)), provable))


def parity(rng: Random, size: int, provable: bool) -> Question:
    """Two sums modulo 2 of the same bits in different orders. In the refutable form, one skips a bit."""
    rules, sums = [f"(w:Word) => w.b{bit} is boolean" for bit in range(size)], []
    for name, bits in ("s", list(range(size))), ("t", shuffled(rng, range(size))[not provable :]):
        total = f"w.b{bits[0]}"
        for bit in bits[1:]:
            rules.append(f"(w:Word) where {total} = w.b{bit} => w.{name}{bit} = false")
            rules.append(f"(w:Word) where {total} != w.b{bit} => w.{name}{bit} = true")
            total = f"w.{name}{bit}"
        sums.append(total)
    return Question(rules, f"(w:Word) => {sums[0]} = {sums[1]}")


def diamonds(rng: Random, size: int, provable: bool) -> Question:
    """Each value equals the next by one of two routes. In the refutable form, one route stops halfway."""
    rules, broken = [], (rng.randrange(size), rng.choice(["true", "false"]))
    for at in range(size):
        rules.append(f"(d:D) => d.s{at} is boolean")
        for switch, middle in ("true", f"d.y{at}"), ("false", f"d.z{at}"):
            onward = f" and {middle} = d.x{at + 1}" * (provable or (at, switch) != broken)
            rules.append(f"(d:D) where d.s{at} = {switch} => d.x{at} = {middle}{onward}")
    return Question(rules, f"(d:D) => d.x0 = d.x{size}")


def keys_cascade(rng: Random, size: int, provable: bool) -> Question:
    """A name is a key within a folder, so two equal paths merge from the root down."""
    hole = rng.randrange(size)
    paths = ("(root)" + "".join(f"<-[:within]-({side}{at})" for at in range(size)) for side in "ab")
    names = " and ".join(f"a{at}.name = b{at}.name" for at in range(size) if provable or at != hole)
    rules = ["(a)-[:within]->()<-[:within]-(b) where a.name = b.name => a = b", "(a)-[:within]->() => a.name is text"]
    return Question(rules, f"{', '.join(paths)} where {names} => a{size - 1} = b{size - 1}")


def closure(rng: Random, size: int, provable: bool) -> Question:
    """The transitive closure of a path. In the refutable form, one edge points back."""
    hole = rng.randrange(size)
    edges = [(at, at + 1) if provable or at != hole else (at + 1, at) for at in range(size)]
    rules = ["(a)-[:next]->(b) => (a)-[:before]->(b)", "(a)-[:before]->()-[:before]->(c) => (a)-[:before]->(c)"]
    path = ", ".join(f"(x{a})-[:next]->(x{b})" for a, b in edges)
    return Question([*rules, "(a)-[:before]->(a) => false"], f"{path} => (x0)-[:before]->(x{size})")


def ontology(rng: Random, size: int, provable: bool) -> Question:
    """A mark goes down an endless chain of parts, and another returns by the inverse edge to clash with it.

    In the refutable form one step back needs an edge that nothing demands, and a cycle of the classes is a model.
    """
    hole = rng.randrange(size)
    rules = ["(x)-[:has]->(y) => (y)-[:partOf]->(x)", "(y)-[:partOf]->(x) => (x)-[:has]->(y)"]
    rules += [f"(x:C{size}) => (x)-[:has]->(:C0)", f"(x:C{size}:Down{size}) => (x:Up{size})", "(x:Up0:Down0) => false"]
    for at in range(size):
        back = "partOf" if provable or at != hole else "ownedBy"
        rules += [
            f"(x:C{at}) => (x)-[:has]->(:C{at + 1})",
            f"(x:C{at}) => (x)<-[:cites]-(:C{rng.randrange(size)})",
            f"(x:C{at}:C{at + 1}) => false",
            f"(y)-[:partOf]->(:Down{at}) => (y:Down{at + 1})",
            f"(:Up{at + 1})-[:{back}]->(x) => (x:Up{at})",
        ]
    return Question(rules, "(x:C0:Down0) => false")


def grid(rng: Random, size: int, provable: bool) -> Question:
    """Two walks on an endless grid end in one cell if they take the same steps in any order.

    In the refutable form one takes a step more. Three cells are a model, in which right adds 1 and up adds 2.
    """
    rules = ["(x)-[:right]->()-[:up]->(a), (x)-[:up]->()-[:right]->(b) => a = b"]
    for label in "right", "up":
        rules += [f"(x:Cell) => (x)-[:{label}]->(:Cell)", functional(label), f"(x)-[:{label}]->(x) => false"]
    steps = ["right"] * size + ["up"] * size
    other = shuffled(rng, steps[size:] + steps[:size])
    other = (steps[::-1] if other == steps else other) + ["up"] * (not provable)
    return Question(rules, f"(x:Cell), {walk('x', steps, 'a')}, {walk('x', other, 'b')} => a = b")


def dominoes(rng: Random, size: int, provable: bool) -> Question:
    """An even chessboard less two squares can be tiled just if their colours differ (Gomory's theorem)."""
    cells = [(row, column) for row in range(size) for column in range(size)]
    cells.remove((0, 0))
    cells.remove(rng.choice([cell for cell in cells if (sum(cell) % 2 == 0) == provable]))
    ways, rules = {"N": (-1, 0, "S"), "S": (1, 0, "N"), "W": (0, -1, "E"), "E": (0, 1, "W")}, []
    for row, column in cells:
        key = f"b.r{row}c{column}"
        rules.append(f"(b:Board) => {key} in {listed(ways)}")
        for way, (down, right, back) in ways.items():
            r, c = row + down, column + right
            target = f'b.r{r}c{c} = "{back}"' if (r, c) in cells else "false"
            rules.append(f'(b:Board) where {key} = "{way}" => {target}')
    return Question(rules, "(b:Board) => false")


@dataclass
class Family:
    build: Callable[[Random, int, bool], Question]
    sizes: tuple[int, ...]
    # Above this size only the verdict is checked, since the conformance checker lists every match of a pattern.
    checked_up_to: int | None = None


FAMILIES = {
    "options": Family(options, (30, 80, 150)),
    "colouring": Family(colouring, (10, 50, 100), 10),
    "timetable": Family(timetable, (12, 25, 50)),
    "decision_table": Family(decision_table, (50, 300, 2000)),
    "tariff": Family(tariff, (200, 2000)),
    "chain_abs": Family(partial(chain, "abs"), (8, 25, 60)),
    "chain_days": Family(partial(chain, "days"), (8, 60)),
    "chain_edit": Family(partial(chain, "edit"), (8, 25, 60)),
    "parts": Family(parts, (6, 16, 40), 16),
    "parts_both": Family(parts_both, (6, 16, 40), 16),
    "parts_split": Family(parts_split, (3, 12, 30), 12),
    "parts_disjoint": Family(parts_disjoint, (6, 14, 30), 14),
    "seats": Family(seats, (4, 6, 8), 6),
    "distinct_values": Family(distinct_values, (4, 6, 8)),
    "cycle": Family(cycle, (5, 9, 17)),
    "ring": Family(ring, (3, 5, 7)),
    "periods": Family(periods, (6, 20, 60)),
    "job_shop": Family(job_shop, (3, 5, 7)),
    "latin": Family(partial(square, False), (5, 7, 10)),
    "sudoku": Family(partial(square, True), (4, 9)),
    "queens": Family(queens, (6, 10, 16)),
    "parity": Family(parity, (8, 16, 28)),
    "diamonds": Family(diamonds, (8, 25, 80)),
    "keys_cascade": Family(keys_cascade, (8, 40, 200), 40),
    "closure": Family(closure, (10, 40, 150), 40),
    "ontology": Family(ontology, (4, 12, 40), 12),
    "grid": Family(grid, (2, 4, 8)),
    "dominoes": Family(dominoes, (4, 6, 8)),
}


def case(name: str, size: int, provable: bool, seed: int) -> dict[str, object]:
    """One question. Its two forms start from the same random numbers, and no other case affects them."""
    family, rng = FAMILIES[name], Random(f"{seed} {name} {size}")
    question = family.build(rng, size, provable)
    result: dict[str, object] = {
        "name": f"{name}_{size}_{'provable' if provable else 'refutable'}",
        "verdict_only": size > (family.checked_up_to or size),
        "rules": "\n".join(f"rule r{at}: {rule};" for at, rule in enumerate(shuffled(rng, question.rules))),
    }
    if question.goal is None:
        return result | {"ask": "sat", "expect": "unsatisfiable" if provable else "satisfiable"}
    expect = "implied" if provable else "not-implied"
    return result | {"ask": "implies", "goal": f"rule goal: {question.goal};", "expect": expect}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="FAMILY")
    parser.add_argument("--smallest", action="store_true", help="only the smallest size of each family")
    args = parser.parse_args()
    for name in args.only:
        for size, provable in product(FAMILIES[name].sizes[: 1 if args.smallest else None], (True, False)):
            print(json.dumps(case(name, size, provable, args.seed)))


if __name__ == "__main__":
    main()
