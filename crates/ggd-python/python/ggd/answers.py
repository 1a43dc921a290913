"""The answers to questions about rules and data. Each verdict is a word of the command's JSON."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal

from ggd._report import Answer, Proven, Reviewed
from ggd.graph import Graph
from ggd.table import Table

__all__ = ["Answer", "Equivalence", "Health", "Implication", "Repair", "Satisfiability", "Validation"]

Records = list[dict[str, Any]]


class Satisfiability(Proven):
    """Whether rules contradict each other."""

    @cached_property
    def verdict(self) -> Literal["satisfiable", "unsatisfiable", "unknown"]:
        """Whether some graph meets all the rules, and gives each a match."""
        return self._choose("satisfiable", "unsatisfiable", "unknown")

    @property
    def witness(self) -> dict[str, Any] | None:
        """Such a graph, with `nodes` and `edges`. For constraints it has `rows`, and for shapes `turtle`."""
        return self._fields.get("witness")

    @property
    def core(self) -> list[Any] | None:
        """The names of the rules that contradict each other. For shapes, each constraint with its file and line."""
        return self._fields.get("core")

    @property
    def reason(self) -> str | None:
        """Why the verdict is unknown."""
        return self._fields.get("reason")


class Implication(Proven, Reviewed):
    """Whether goals follow from rules."""

    @cached_property
    def verdict(self) -> Literal["implied", "not-implied", "unknown"]:
        """The verdict on all goals together. One that is not implied outweighs any that are unknown."""
        return self._choose("implied", "not-implied", "unknown")

    @property
    def goals(self) -> Records:
        """For each goal its `rule` and `verdict`, with `uses`, `counterexample` or `reason`.

        An implied goal whose source can never match has `vacuous`, and the rules that rule it out as `clash`.
        """
        return list(self._fields["goals"])


class Equivalence(Proven, Reviewed):
    """Whether two sets imply each other."""

    @cached_property
    def verdict(self) -> Literal["equivalent", "not-equivalent", "unknown"]:
        """The verdict on both directions together."""
        return self._choose("equivalent", "not-equivalent", "unknown")

    @property
    def forward(self) -> Records:
        """The second set's rules as goals of the first, as in `Implication.goals`."""
        return list(self._fields["forward"])

    @property
    def backward(self) -> Records:
        """The first set's rules as goals of the second."""
        return list(self._fields["backward"])


class Health(Reviewed):
    """Dead and trivial rules, or for shapes, impossible classes and unusable properties. `to_dict` lists them."""

    @cached_property
    def verdict(self) -> Literal["ok", "problems", "unknown"]:
        """Whether anything was found."""
        return self._choose("ok", "problems", "unknown")


class Validation(Reviewed):
    """Where data breaks rules."""

    _parts = ("rows",)

    @cached_property
    def verdict(self) -> Literal["valid", "violated", "unknown"]:
        """It is unknown if the time limit was hit before any violation was found."""
        return self._choose("valid", "violated", "unknown")

    @property
    def rules(self) -> Records:
        """For each rule its name as `rule`, its `matches` and `violations`, `complete`, and some `examples`."""
        return list(self._fields["rules"])

    @cached_property
    def violations(self) -> Table:
        """Every violation that was counted, with all cells as text.

        For rules it has `rule`, the id that each variable is bound to, `values` and `reason`. For constraints and
        shapes it has the columns of `ggd validate --violations`.
        """
        return Table(self._native.row_count, self._native.rows)

    def to_shacl(self) -> str:
        """For shapes, the standard validation report in Turtle."""
        return self._native.render("shacl")


class Repair(Answer):
    """What was added and merged to make rules hold. The graph that was repaired is unchanged."""

    _parts = ("graph", "rows")

    @cached_property
    def verdict(self) -> Literal["repaired", "violated", "unknown"]:
        """It is violated if some violations are left, and unknown if a limit stopped the repair."""
        return self._choose("repaired", "violated", "unknown")

    @cached_property
    def graph(self) -> Graph:
        """The repaired graph. It raises `LimitError` if the repair was stopped."""
        return Graph(self._native.graph())

    @cached_property
    def changes(self) -> Table:
        """Each change with its rule and match, and then each violation that is left, as in `ggd repair --log`."""
        return Table(self._native.row_count, self._native.rows)
