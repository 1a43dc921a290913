"""The arguments of each kind of work, checked once, as the native module takes them."""

from __future__ import annotations

import json
import numbers
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from ggd._sources import StrPath

Mapped: TypeAlias = "list[tuple[str, StrPath]]"
Parameter: TypeAlias = "bool | int | float | Decimal | str | date"


class Reasoning(NamedTuple):
    timeout: float | None
    memory: int
    single_label: bool
    explain: bool


class Validating(NamedTuple):
    timeout: float | None
    examples: int
    mapped: Mapped


class Repairing(NamedTuple):
    timeout: float | None
    first_value_wins: bool
    fold_edges: bool
    single_label: bool
    max_new: int | None


class Discovering(NamedTuple):
    kinds: list[str]
    all: bool
    as_shapes: bool
    max_error: float
    min_facts: int | None
    min_coverage: float | None
    min_confidence: float | None
    timeout: float | None
    examples: int


def mapped(files: Mapping[str, StrPath] | None) -> Mapped:
    return [] if files is None else [(str(iri), file) for iri, file in files.items()]


def require_positive(**arguments: float | None) -> None:
    for name, number in arguments.items():
        if number is not None and not number > 0:
            raise ValueError(f"`{name}` must be positive, and is {number}")


def require_counts(**arguments: int | None) -> None:
    for name, number in arguments.items():
        if number is not None and number < 0:
            raise ValueError(f"`{name}` cannot be negative, and is {number}")


def require_shares(**arguments: float | None) -> None:
    for name, number in arguments.items():
        if number is not None and not 0 <= number <= 1:
            raise ValueError(f"`{name}` must be from 0 to 1, and is {number}")


def reasoning(timeout: float | None, memory: int, single_label: bool, explain: bool) -> Reasoning:
    require_positive(timeout=timeout, memory=memory)
    return Reasoning(timeout, memory, single_label, explain)


def _literal(name: str, value: object) -> str:
    if isinstance(value, bool | str):
        return json.dumps(value)
    if isinstance(value, date):
        return f"date({json.dumps(value.isoformat())})"
    if not isinstance(value, numbers.Integral | float | Decimal):
        raise TypeError(f"`${name}` takes a number, a text, a date or a boolean, and not a {type(value).__name__}")
    number = Decimal(str(value))
    if not number.is_finite():
        raise ValueError(f"`${name}` cannot be {value}")
    return str(number)


def literals(parameters: Mapping[str, Parameter] | None) -> list[tuple[str, str]]:
    """Each `$name` with its value as the rule language spells it."""
    return [(name, _literal(name, value)) for name, value in (parameters or {}).items()]
