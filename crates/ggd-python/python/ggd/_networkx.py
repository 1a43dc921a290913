"""NetworkX graphs, to and from the JSON graphs of `ggd`."""

from __future__ import annotations

import datetime
import decimal
import json
import math
import numbers
from collections.abc import Mapping
from typing import Any

from ggd.errors import InputError, _warn

NAME = "the NetworkX graph"


def _spelt(value: Any) -> str:
    """A value as JSON. What stands for no value is null."""
    if isinstance(value, str | bool) or value is None:
        return json.dumps(value)
    if type(value).__name__ in ("NAType", "NaTType"):
        return "null"
    if isinstance(value, datetime.date):
        return json.dumps({"date": value.isoformat()})
    if isinstance(value, datetime.timedelta):
        return str(decimal.Decimal(value // datetime.timedelta(microseconds=1)).scaleb(-6))
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, float | decimal.Decimal):
        return str(value) if math.isfinite(value) else "null" if math.isnan(value) else f'"{float(value)}"'
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{json.dumps(str(key))}:{_spelt(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_spelt, value)) + "]"
    if isinstance(value, set | frozenset):
        return "[" + ",".join(sorted(map(_spelt, value))) + "]"
    if type(value).__module__ == "numpy":
        if value.dtype.kind == "M":
            return _spelt(value.astype("datetime64[us]").tolist())
        return _spelt(float(str(value)) if value.dtype.kind == "f" and value.ndim == 0 else value.tolist())
    raise InputError(f"a value of the type {type(value).__name__} is not read: {value!r:.60}", NAME)


def _split(attributes: Mapping[Any, Any], keys: tuple[str, ...]) -> tuple[Any, dict[Any, Any]]:
    """The value under the first of some keys, and all the other attributes."""
    rest = dict(attributes)
    return next((rest.pop(key) for key in keys if key in rest), None), rest


def to_json(graph: Any, label: str | None) -> str:
    """The graph with one element a line. A node without labels gets `label`."""
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two nodes have one spelling, such as 1 and '1', so their ids would be one", NAME)
    nodes, edges = [], []
    for node, attributes in graph.nodes(data=True):
        own, rest = _split(attributes, ("labels", "label"))
        labels = own if isinstance(own, list | tuple | set | frozenset) else [label if own is None else own]
        names = sorted(str(name) for name in labels if name is not None)
        nodes.append(_spelt({"id": str(node), "labels": names, "properties": rest}))
    for start, end, *key, attributes in graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})):
        own, rest = _split(attributes, ("label", "type", "relation"))
        name = str(own) if own is not None else key[0] if key and isinstance(key[0], str) else None
        edges.append(_spelt({"label": name, "from": str(start), "to": str(end), "properties": rest}))
    if edges and not graph.is_directed():
        _warn(
            f"{NAME}: undirected edges are read as one edge each; rules can say `-[]-`, and `to_directed()` adds both"
        )
    return '{"nodes": [' + ",\n".join(nodes) + '], "edges": [\n' + ",\n".join(edges) + "]}"


def _value(own: dict[str, Any]) -> Any:
    if own.keys() == {"date"} and isinstance(own["date"], str):
        try:
            return datetime.datetime.fromisoformat(own["date"].replace("Z", "+00:00"))
        except ValueError:
            pass
    return own


def from_json(text: str) -> Any:
    import networkx

    def attributes(element: dict[str, Any], key: str) -> dict[str, Any]:
        if key in element["properties"]:
            raise ValueError(f"a property is named `{key}`, and that attribute is for labels")
        values = {name: _value(own) if isinstance(own, dict) else own for name, own in element["properties"].items()}
        return values if element[key] is None else {**values, key: element[key]}

    read, graph = json.loads(text), networkx.MultiDiGraph()
    graph.add_nodes_from((node["id"], attributes(node, "labels")) for node in read["nodes"])
    graph.add_edges_from((edge["from"], edge["to"], attributes(edge, "label")) for edge in read["edges"])
    return graph
