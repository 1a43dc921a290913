"""Rules from data."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

from ggd import _native, _settings
from ggd._report import Answer
from ggd.graph import data_for
from ggd.rules import Rules

Kind: TypeAlias = Literal["paths", "keys", "shapes", "links"]


class Discovery(Answer):
    """The rules that were found. A notebook shows each with the rows that break it, which are the likely errors."""

    _parts = ("rules",)

    @cached_property
    def rules(self) -> Rules:
        """The rules, most confident first, ready for `validate` and `repair`."""
        return Rules(self._native.rules())

    @property
    def figures(self) -> list[dict[str, Any]]:
        """For each rule its name as `rule`, its `support` and its `confidence`."""
        return list(self._fields["rules" if "rules" in self._fields else "constraints"])

    @property
    def complete(self) -> bool:
        """Whether the search ended within its time."""
        return self._choose(True, False, False)


def discover(
    data: Any,
    *,
    kind: Kind | Iterable[Kind] | None = None,
    all: bool = False,
    shacl: bool = False,
    max_error: float = 0,
    min_facts: int | None = None,
    min_coverage: float | None = None,
    min_confidence: float | None = None,
    timeout: float | None = None,
    examples: int = 3,
) -> Discovery:
    """Finds the rules that hold in data, less those that follow from others.

    Args:
        data: A `Graph`, a source of `read_graph`, or a list of those sources.
        kind: What to look for: all kinds by default. "keys" alone on one table gives all its minimal functional
            dependencies, as constraints.
        all: Also keep the rules that follow from others.
        shacl: Look for the kind "shapes", and give the rules as SHACL shapes.
        max_error: The share of rows that may break a key, a dependency or a shape.
        min_facts: Pass over labels with fewer edges or nodes: 100 for paths and otherwise 20 by default.
        min_coverage: The share of a label's edges that a path or link rule must account for: 0.01 by default.
        min_confidence: The least confidence: 0.1 for a path rule and 0.5 for a link rule by default.
        timeout: The seconds after which it gives what it has. There is no limit by default.
        examples: How many exceptions a page shows for each rule.
    """
    _settings.require_shares(max_error=max_error, min_coverage=min_coverage, min_confidence=min_confidence)
    _settings.require_positive(timeout=timeout)
    _settings.require_counts(min_facts=min_facts, examples=examples)
    usual = ["shapes"] if shacl else list(get_args(Kind))
    kinds: list[str] = usual if kind is None else [kind] if isinstance(kind, str) else list(kind)
    settings = _settings.Discovering(
        kinds, all, shacl, max_error, min_facts, min_coverage, min_confidence, timeout, examples
    )
    return Discovery(_native.discover(data_for(data, []), settings))
