"""Writes questions about linear rules on one row as ground formulas, which is how Z3 is quickest at them.

A property is a real and a flag that says whether it is there. No part of ggd is used.
"""

import ast
import re
from collections.abc import Iterable

RULE = re.compile(r"^rule (\w+): \(x:\w+\)(?: where (.*?))? => (.*);$", re.MULTILINE)
SYMBOLS: dict[type[ast.AST], str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.And: "and", ast.Or: "or"}
SYMBOLS |= {ast.Eq: "=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


def keys(node: ast.AST) -> list[str]:
    return sorted({inner.attr for inner in ast.walk(node) if isinstance(inner, ast.Attribute)})


def term(node: ast.AST) -> str:
    match node:
        case ast.Attribute(attr=key):
            return key
        case ast.Constant(value=int() | float() as number):
            return f"{number:f}"
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"(- {term(operand)})"
        case ast.BinOp(left=left, op=op, right=right):
            return f"({SYMBOLS[type(op)]} {term(left)} {term(right)})"
        case ast.BoolOp(op=connective, values=parts):
            return f"({SYMBOLS[type(connective)]} {' '.join(map(term, parts))})"
        case ast.Compare(left=left, ops=[how], comparators=[right]):
            is_integer = isinstance(how, ast.Is)
            test = f"(is_int {term(left)})" if is_integer else f"({SYMBOLS[type(how)]} {term(left)} {term(right)})"
            return f"(and {' '.join(f'has_{key}' for key in keys(node))} {test})"
    raise ValueError(f"`{ast.unparse(node)}` is not linear")


def formula(condition: str) -> str:
    """Such conditions are Python, but for `=`."""
    return term(ast.parse(condition.replace(" = ", " == "), mode="eval").body) if condition else "true"


def formulas(rules: str) -> dict[str, str]:
    found = {name: f"(=> {formula(source)} {formula(target)})" for name, source, target in RULE.findall(rules)}
    if len(found) != len(re.findall(r"^rule ", rules, re.MULTILINE)):
        raise ValueError("a rule is not about one row")
    return found


def script(rules: str, commands: Iterable[str]) -> str:
    read = sorted(set(re.findall(r"\bx\.(\w+)", rules)))
    return "\n".join([*(f"(declare-const {key} Real) (declare-const has_{key} Bool)" for key in read), *commands])


def implication(rules: str, goal: str) -> str:
    """Its answer is `unsat` if the rules imply the goal."""
    [wanted] = formulas(goal).values()
    asserted = [*formulas(rules).values(), f"(not {wanted})"]
    return script(f"{rules}\n{goal}", [*(f"(assert {each})" for each in asserted), "(check-sat)"])


def minimization(rules: str, removed: list[str]) -> tuple[str, list[str]]:
    """Asks of each rule whether the others that are kept imply it, in one solver. With it come the right answers."""
    named = formulas(rules)
    commands = [f"(declare-const on_{name} Bool) (assert (= on_{name} {each}))" for name, each in named.items()]
    for name in named:
        others = " ".join(f"on_{other}" for other in named if other != name and other not in removed)
        commands.append(f"(check-sat-assuming ({others} (not on_{name})))")
    return script(rules, commands), ["unsat" if name in removed else "sat" for name in named]
