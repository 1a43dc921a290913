"""Graphs, from files and from other libraries."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from ggd import _native, _networkx, _sources
from ggd._report import Answer
from ggd._sources import Edges, Nodes, StrPath
from ggd.table import Table


class Graph:
    """A property graph in memory, which never changes. `read_graph` makes one."""

    def __init__(self, data: _native.Data, is_unlabelled: bool = False) -> None:
        self._native, self._is_unlabelled = _native.Graph(data), is_unlabelled

    @property
    def node_count(self) -> int:
        """How many nodes there are."""
        return self._native.count(False)

    @property
    def edge_count(self) -> int:
        """How many edges there are."""
        return self._native.count(True)

    def inspect(self) -> Answer:
        """How each source was read, and each label's keys and types."""
        return Answer(self._native.inspect())

    def nodes(self, label: str | None = None) -> Table:
        """The nodes with a label, or all: `:ID`, `:LABEL`, and a column for each key."""
        return Table._of(self._native.table(False, label))

    def edges(self, label: str | None = None) -> Table:
        """The edges with a label, or all: `:START_ID`, `:END_ID`, `:TYPE`, and a column for each key."""
        return Table._of(self._native.table(True, label))

    def to_networkx(self) -> Any:
        """The graph as a `networkx.MultiDiGraph`, with the attributes `labels` on nodes and `label` on edges."""
        return _networkx.from_json(self._native.json())

    def write(self, path: StrPath) -> None:
        """Writes a .json, .graphml, .nt or .ttl file, or a folder of Neo4j CSV. A file is replaced whole or not at all."""
        self._native.write(path)

    def __deepcopy__(self, memo: object) -> Graph:
        return self

    def __repr__(self) -> str:
        return f"<ggd.Graph of {self.node_count:,} nodes and {self.edge_count:,} edges>"


def _is_unlabelled(sources: list[Any]) -> bool:
    """Whether these are one plain table, which can take its label from the rules."""
    if len(sources) != 1:
        return False
    return sources[0].label is None if isinstance(sources[0], Nodes) else _sources.is_table(sources[0])


def data_for(data: Any, labels: list[str]) -> _native.Data:
    """Data for rules whose sources have these node labels. What is no `Graph` yet is read only as far as they need."""
    if isinstance(data, Graph):
        native, is_unlabelled = data._native.data, data._is_unlabelled
    else:
        sources = list(data) if isinstance(data, list | tuple) else [data]
        native, is_unlabelled = _unread(sources, None, False, None, False), _is_unlabelled(sources)
    if is_unlabelled and len(set(labels)) == 1 and labels[0] != _sources.UNNAMED_NODES:
        return native.labelled(labels[0])
    return native


def _unread(
    sources: list[Any], label: str | None, skip_bad_rows: bool, dates: str | None, literal_nodes: bool
) -> _native.Data:
    if dates not in (None, "day-first", "month-first"):
        raise ValueError(f'`dates` is "day-first" or "month-first", and not {dates!r}')
    all = list(_sources.of_data(sources, label))
    if not all:
        raise ValueError("there is no data to read")
    return _native.Data(all, skip_bad_rows, None if dates is None else dates == "day-first", literal_nodes)


def read_graph(
    *sources: Any,
    nodes: Any = None,
    edges: Any = None,
    label: str | None = None,
    skip_bad_rows: bool = False,
    dates: Literal["day-first", "month-first"] | None = None,
    literal_nodes: bool = False,
) -> Graph:
    """Reads one graph from any mix of sources.

    Args:
        sources: Each is one of these.
            A path to a file or a folder, in any format that the command reads.
            A pandas, Polars or Arrow table. Its rows are nodes, or edges if it has columns such as `source` and
            `target`; `Nodes` and `Edges` say which.
            A dict of tables, each under its label.
            A NetworkX graph. The attribute `labels` or `label` has a node's labels, and `label`, `type`, `relation`
            or else its key an edge's.
            An rdflib graph.
            The witness or counterexample of an answer.
        nodes: A table of nodes, or a dict of them by label.
        edges: A table of edges, or a dict of them by label.
        label: The label of the nodes that have none. A lone table without one takes the one label that the rules
            ask for, and otherwise has `Row`.
        skip_bad_rows: Leave out ragged rows, repeated ids and edges to missing nodes, with a warning.
        dates: The order in a file's dates such as 01/02/2026, where no cell settles it.
        literal_nodes: Read each RDF literal as a node.

    Raises:
        InputError: With the file or table, and the line or row.
    """
    all = list(sources)
    for tables, role in (nodes, Nodes), (edges, Edges):
        named = tables if isinstance(tables, Mapping) else {} if tables is None else {None: tables}
        for name, table in named.items():
            stated = table if isinstance(table, role) else role(table)
            all.append(stated if name is None else {name: stated})
    data = _unread(all, label, skip_bad_rows, dates, literal_nodes)
    return Graph(data, label is None and _is_unlabelled(all))
