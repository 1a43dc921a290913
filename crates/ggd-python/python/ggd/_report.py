"""What every answer can do."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from ggd import _native
from ggd._snapshot import Snapshot
from ggd._sources import StrPath

Word = TypeVar("Word")


class Answer:
    """An answer, with the same reports as the command gives.

    `print` shows its text, and a notebook its page with pictures. It has no truth value, since "unknown" is neither
    yes nor no: compare its `verdict`. It can be pickled, and then has at most a million rows of a table.
    """

    # What a pickle holds beside the reports.
    _parts: ClassVar[tuple[str, ...]] = ()

    def __init__(self, native: _native.Answer | Snapshot) -> None:
        self._native = native

    def __reduce__(self) -> tuple[Any, ...]:
        native = self._native
        return type(self), (native if isinstance(native, Snapshot) else Snapshot.of(native, self._parts),)

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def _choose(self, yes: Word, no: Word, unknown: Word) -> Word:
        """The verdict without the JSON, which can be large."""
        return {"yes": yes, "no": no, "unknown": unknown}[self._native.status]

    def to_dict(self) -> dict[str, Any]:
        """The fields of `--format json`."""
        fields: dict[str, Any] = json.loads(self.to_json())
        return fields

    def to_json(self) -> str:
        """The text of `--format json`, in which numbers keep every digit."""
        return self._native.render("json")

    def to_html(self) -> str:
        """One page with pictures, which needs no network and runs no script."""
        return self._native.render("html")

    def to_dot(self) -> str:
        """The pictures, for Graphviz."""
        return self._native.render("dot")

    def __bool__(self) -> bool:
        raise TypeError("an answer is not true or false; compare its `verdict`")

    def __repr__(self) -> str:
        return self._native.render("text").removesuffix("\n")

    def _repr_html_(self) -> str:
        return self._native.render("fragment")


class Reviewed(Answer):
    """An answer whose findings stand at lines of the rules."""

    def to_sarif(self) -> str:
        """The findings in SARIF, for code review tools."""
        return self._native.render("sarif")


class Proven(Answer):
    """An answer whose evidence has been checked."""

    _parts: ClassVar[tuple[str, ...]] = ("evidence",)

    def save_evidence(self, path: StrPath) -> None:
        """Saves the question, the rules and the evidence, for `ggd.verify`."""
        _native.write_text(path, self._native.evidence())
