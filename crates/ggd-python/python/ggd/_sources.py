"""Turns paths, tables and other libraries' graphs into the sources that the native module reads.

No other library is imported here: a user who passes one of its objects has imported it.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ggd import _native, _networkx
from ggd.errors import InputError, _warn

StrPath: TypeAlias = "str | os.PathLike[str]"
End: TypeAlias = "str | tuple[str, str]"

UNNAMED_NODES, UNNAMED_EDGES = "Row", "edge"


class Nodes:
    """A table whose rows are nodes.

    Args:
        table: A pandas or Polars frame, or anything with Arrow's `__arrow_c_stream__`.
        label: The label of every row.
        id: The column of ids. By default it is the one named `id`, and without one a row is known by its number.
        label_column: The column that has each row's labels, with `;` between them.
    """

    def __init__(
        self, table: Any, label: str | None = None, *, id: str | None = None, label_column: str | None = None
    ) -> None:
        self.table, self.label, self.id, self.label_column = table, label, id, label_column


class Edges:
    """A table whose rows are edges.

    Args:
        table: A pandas or Polars frame, or anything with Arrow's `__arrow_c_stream__`.
        label: The label of every row.
        source: The column with the ids of the starts. Where two tables of nodes share ids, a pair of it and the
            label of those nodes. By default it is a column such as `source`, `src` or `from`.
        target: The same for the ends.
        label_column: The column that has each row's label. By default one such as `type` or `label` does.
    """

    def __init__(
        self,
        table: Any,
        label: str | None = None,
        *,
        source: End | None = None,
        target: End | None = None,
        label_column: str | None = None,
    ) -> None:
        if (source is None) != (target is None):
            raise ValueError("give both `source` and `target`, or neither")
        self.table, self.label, self.source, self.target, self.label_column = table, label, source, target, label_column


class PathSource(NamedTuple):
    path: str


class TextSource(NamedTuple):
    name: str
    text: str


class TableSource(NamedTuple):
    table: _native.ArrowFrame
    name: str
    is_of_edges: bool | None = None
    id: str | None = None
    label_column: str | None = None
    ends: list[tuple[str, str | None]] | None = None


Source: TypeAlias = "PathSource | TextSource | TableSource"


def _is(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_table(value: object) -> bool:
    return (
        _is(value, "pandas", "DataFrame") or _is(value, "polars", "LazyFrame") or hasattr(value, "__arrow_c_stream__")
    )


def _from_pandas(frame: Any, name: str) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("pandas hands its tables over through pyarrow; run `pip install pyarrow`") from error
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    arrays = []
    for heading, column in frame.items():
        try:
            arrays.append(pyarrow.array(column, from_pandas=True))
        except (pyarrow.ArrowException, OverflowError):
            _warn(f"the table `{name}`: no one type holds the column `{heading}`, so it is read as text")
            arrays.append(pyarrow.array(column.astype("string"), from_pandas=True))
    return pyarrow.Table.from_arrays(arrays, names=[str(heading) for heading in frame.columns])


def _frame(table: Any, name: str) -> _native.ArrowFrame:
    if not is_table(table):
        raise TypeError(f"`{name}` must be a pandas, Polars or Arrow table, and is of the type {type(table).__name__}")
    if _is(table, "pandas", "DataFrame"):
        table = _from_pandas(table, name)
    elif _is(table, "polars", "LazyFrame"):
        table = table.collect()
    return _native.ArrowFrame(table)


def _table(own: Any, name: str | None) -> TableSource:
    if not isinstance(own, Nodes | Edges):
        return TableSource(_frame(own, name or UNNAMED_NODES), name or UNNAMED_NODES)
    label = own.label or name
    name = label or (UNNAMED_NODES if isinstance(own, Nodes) else UNNAMED_EDGES)
    frame = _frame(own.table, name)

    def column(heading: str | None) -> str | None:
        if heading is not None and heading not in frame.headings:
            help = f"its columns are {', '.join(frame.headings)}"
            raise InputError(f"there is no column `{heading}`", f"the table `{name}`", help=help)
        return heading

    def labels(*usual: str) -> str | None:
        guesses = (heading for heading in usual if heading in frame.headings and label is None)
        return column(own.label_column) or next(guesses, None)

    if isinstance(own, Nodes):
        return TableSource(frame, name, False, column(own.id), labels("labels", "label"))
    ends: list[tuple[str, str | None]]
    ends = [end if isinstance(end, tuple) else (end, None) for end in (own.source, own.target) if end is not None]
    for heading, _ in ends:
        column(heading)
    return TableSource(frame, name, True, None, labels("label", "type", "relation"), ends or None)


def _rdf(graph: Any, number: int, syntax: str) -> TextSource:
    if graph.context_aware:
        syntax = "trig"
    return TextSource(f"rdflib-{number}.{syntax}", graph.serialize(format=syntax))


def of_rules(own: Any, number: int) -> Source:
    if isinstance(own, str | os.PathLike):
        return PathSource(os.fspath(own))
    if _is(own, "rdflib", "Graph"):
        return _rdf(own, number, "ttl")
    raise TypeError(f"rules are read from a path or an rdflib graph, and not from a {type(own).__name__}")


def of_data(sources: tuple[Any, ...] | list[Any], label: str | None) -> Iterator[Source]:
    for number, own in enumerate(sources, 1):
        if isinstance(own, str | os.PathLike):
            yield PathSource(os.fspath(own))
        elif isinstance(own, Nodes | Edges) or is_table(own):
            yield _table(own, None if isinstance(own, Edges) else label)
        elif _is(own, "networkx", "Graph"):
            yield TextSource(f"networkx-{number}.json", _networkx.to_json(own, label))
        elif _is(own, "rdflib", "Graph"):
            yield _rdf(own, number, "nt")
        elif isinstance(own, Mapping):
            yield from (_table(table, str(name)) for name, table in own.items())
        else:
            kinds = "a path, a table, a dict of tables, or a graph of NetworkX or rdflib"
            raise TypeError(f"data is {kinds}, and not a {type(own).__name__}")
