"""What is left of an answer that has been pickled: all its reports and parts, as plain data."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from ggd import _native
from ggd._sources import TextSource
from ggd.errors import LimitError

Format = Literal["text", "json", "html", "fragment", "dot", "sarif", "shacl"]

# A key with a few large groups has billions of violations.
MOST_ROWS = 1_000_000


@dataclass
class Snapshot:
    """It stands in for the native answer."""

    status: Literal["yes", "no", "unknown"]
    reports: dict[str, str] = field(default_factory=dict)
    evidence_text: str = ""
    rules_text: TextSource | None = None
    graph_text: TextSource | LimitError | None = None
    row_count: int = 0
    columns: list[tuple[str, list[str | None]]] = field(default_factory=list)
    rules_literals: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, answer: _native.Answer, parts: tuple[str, ...]) -> Snapshot:
        """The reports of an answer, and those of "evidence", "rules", "graph" and "rows" that its kind has."""
        snapshot = cls(answer.status)
        for format in get_args(Format):
            # An answer lacks the formats of other kinds.
            with contextlib.suppress(ValueError):
                snapshot.reports[format] = answer.render(format)
        if "evidence" in parts:
            snapshot.evidence_text = answer.evidence()
        if "rules" in parts:
            rules = answer.rules()
            snapshot.rules_text = rules_as_text(rules)
            snapshot.rules_literals = tuple(rules.literals)
        if "graph" in parts:
            try:
                snapshot.graph_text = TextSource("graph.json", _native.Graph(answer.graph()).json())
            except LimitError as error:
                snapshot.graph_text = error
        if "rows" in parts:
            snapshot.row_count, snapshot.columns = answer.row_count, answer.rows(MOST_ROWS).texts()
        return snapshot

    def render(self, format: Format) -> str:
        if format not in self.reports:
            raise ValueError(f"this kind of answer has no format {format!r}")
        return self.reports[format]

    def evidence(self) -> str:
        return self.evidence_text

    def rules(self) -> _native.Rules:
        return _native.Rules([_present(self.rules_text)], [], self.rules_literals)

    def graph(self) -> _native.Data:
        if isinstance(self.graph_text, LimitError):
            raise self.graph_text
        return _native.Data([_present(self.graph_text)], False, None, False)

    def rows(self, most: int) -> _native.Batches:
        if min(most, self.row_count) > MOST_ROWS:
            raise LimitError(f"an answer that was pickled has the first {MOST_ROWS:,} rows; `head(n)` gives them")
        return _native.Batches([(name, cells[:most]) for name, cells in self.columns])


def _present(part: Any) -> TextSource:
    assert isinstance(part, TextSource), "an answer is asked only for the parts of its kind"
    return part


def rules_as_text(rules: _native.Rules) -> TextSource:
    """A text that reads as the same rules."""
    extension = ".ttl" if rules.kind == "shapes" else ".ggd"
    return TextSource(rules.name.removesuffix(extension) + extension, rules.text())
