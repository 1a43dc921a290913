"""Turns paths, tables and other libraries' graphs into the sources that the native module reads.

No other library is imported here: a user who passes one of its objects has imported it.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ggd import _frames, _native, _networkx
from ggd.errors import InputError

StrPath: TypeAlias = "str | os.PathLike[str]"
End: TypeAlias = "str | tuple[str, str]"

UNNAMED_NODES, UNNAMED_EDGES = "Row", "edge"
_PREFIX = re.compile(r"([A-Za-z][A-Za-z0-9_-]*)? [a-z]+:[\w/.#:%~-]*")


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
    is_labelled: bool = False


Source: TypeAlias = "PathSource | TextSource | TableSource"


def _is(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_table(value: object) -> bool:
    return (
        _is(value, "pandas", "DataFrame") or _is(value, "polars", "LazyFrame") or hasattr(value, "__arrow_c_stream__")
    )


def _frame(table: Any, name: str) -> _native.ArrowFrame:
    if not is_table(table):
        raise TypeError(f"`{name}` must be a pandas, Polars or Arrow table, and is of the type {type(table).__name__}")
    title = f"the table `{name}`"
    if _is(table, "pandas", "DataFrame"):
        table = _frames.of_pandas(table, title)
    elif _is(table, "polars", "DataFrame") or _is(table, "polars", "LazyFrame"):
        table = _frames.of_polars(table, title)
    try:
        return _native.ArrowFrame(table)
    except ValueError as error:
        raise InputError(f"this cannot be read as a table: {error}", title) from error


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
    return TableSource(frame, name, True, None, labels("label", "type", "relation"), ends or None, label is not None)


def _rdf(graph: Any, number: int, has_prefixes: bool) -> TextSource:
    """One triple a line. rdflib's Turtle would respell numbers, which makes them other terms."""
    syntax = "nquads" if graph.context_aware else "nt"
    text = "\n".join(sorted(graph.serialize(format=syntax).split("\n")))
    if graph.context_aware or not has_prefixes:
        return TextSource(f"rdflib-{number}.{syntax}", text)
    sound = ((name, iri) for name, iri in graph.namespaces() if _PREFIX.fullmatch(f"{name} {iri}"))
    return TextSource(f"rdflib-{number}.ttl", "".join(f"@prefix {name}: <{iri}> . " for name, iri in sound) + text)


def _is_example(own: Mapping[Any, Any]) -> bool:
    """Whether it is a witness or a counterexample, as answers give them."""
    is_plain = all(isinstance(part, list | str) for part in own.values())
    return is_plain and set(own) in ({"nodes", "edges"}, {"rows"}, {"turtle"})


def of_rules(own: Any, number: int) -> Source:
    if isinstance(own, str | os.PathLike):
        return PathSource(os.fspath(own))
    if _is(own, "rdflib", "Graph"):
        return _rdf(own, number, has_prefixes=True)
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
            yield _rdf(own, number, has_prefixes=False)
        elif isinstance(own, Mapping) and _is_example(own):
            syntax, text = ("ttl", own["turtle"]) if "turtle" in own else ("json", json.dumps(own))
            yield TextSource(f"example-{number}.{syntax}", text)
        elif isinstance(own, Mapping):
            yield from (_table(table, str(name)) for name, table in own.items())
        else:
            kinds = "a path, a table, a dict of tables, or a graph of NetworkX or rdflib"
            raise TypeError(f"data is {kinds}, and not a {type(own).__name__}")
