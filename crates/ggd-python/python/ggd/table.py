"""The tables that answers give."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator
from typing import Any

from ggd import _native
from ggd.errors import LimitError

# A key with a few large groups has billions of violations, which would fill any memory.
_MOST_ROWS = 20_000_000
_SHOWN = 10


def _instant(microseconds: int) -> datetime.datetime:
    return datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc) + datetime.timedelta(microseconds=microseconds)


class Table:
    """Rows that pandas, Polars, DuckDB and PyArrow take through Arrow's C interface.

    Its length is known at once, and its rows are made when they are first needed. Iterating gives a dict for each.
    """

    def __init__(self, row_count: int, rows: Callable[[int], _native.Batches]) -> None:
        self._row_count, self._rows = row_count, rows
        self._built: _native.Batches | None = None

    @classmethod
    def _of(cls, batches: _native.Batches) -> Table:
        table = cls(batches.row_count, batches.head)
        table._built = batches
        return table

    def _all(self) -> _native.Batches:
        if self._built is None:
            if self._row_count > _MOST_ROWS:
                raise LimitError(f"this table has {self._row_count:,} rows; `head(n)` gives the first n, for any n")
            self._built = self._rows(self._row_count)
        return self._built

    def head(self, rows: int = _SHOWN) -> Table:
        """The first rows. The others are not made."""
        if rows < 0:
            raise ValueError(f"`rows` cannot be negative, and is {rows}")
        return Table._of(self._rows(rows) if self._built is None else self._built.head(rows))

    @property
    def columns(self) -> list[str]:
        """The headings."""
        return self.head(0)._all().columns

    def to_arrow(self) -> Any:
        """The rows as a `pyarrow.Table`."""
        import pyarrow

        return pyarrow.table(self)

    def to_pandas(self) -> Any:
        """The rows as a `pandas.DataFrame`."""
        import pandas

        try:
            return self.to_arrow().to_pandas()
        except ImportError:
            return pandas.DataFrame(list(self), columns=self.columns)

    def to_polars(self) -> Any:
        """The rows as a `polars.DataFrame`."""
        import polars

        return polars.DataFrame(self)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._all().stream()

    def __len__(self) -> int:
        return self._row_count

    def __iter__(self) -> Iterator[dict[str, Any]]:
        batches = self._all()
        columns = batches.columns
        return (dict(zip(columns, batches.row(row), strict=True)) for row in range(batches.row_count))

    def __repr__(self) -> str:
        return f"<ggd.Table of {self._row_count:,} rows: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        import html

        def row(tag: str, cells: Any) -> str:
            texts = (html.escape("" if cell is None else str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        head = self.head()
        rows = row("th", head.columns) + "".join(row("td", own.values()) for own in head)
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table><p>{self._row_count:,} rows</p>'
