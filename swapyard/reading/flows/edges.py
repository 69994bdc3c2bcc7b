"""Flows in JSON as a list of edges, which are read as the rows of a table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from swapyard_solver.plant.matrices import require_size
from swapyard_solver.plant.names import Names, listing

from ..documents.sites import load_json
from ..tables.frames import mapping_table, value_text
from ..tables.places import FileError, Place, warn
from ..tables.rows import Row, bounded
from ..tables.sheet import Sheet
from ..tables.source import Source
from .moves import Flows

_EDGE_KEYS = ("edges", "links", "arcs", "flows", "flow", "moves", "routings", "operations", "records", "data")
_ABOUT_THE_GRAPH = ("nodes", "directed", "multigraph", "graph", "schema")  # as NetworkX, D3 and pandas write
_HEADINGS = ("from", "to", "amount", "unit cost")
_HEADINGS_OF_MAPPING = {
    "volumes": ("part", "volume"),
    "areas": ("department", "area"),
    "move costs": ("department", "cost"),
}


class _Records(Sheet):
    """A table whose first row is the keys, so that its second is record 1."""

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        return self.origin._replace(row=row - 1 if row and row > 1 else None)


def split_edges(document: Any) -> tuple[list[Any], dict[str, Any]] | None:
    """The edges in a JSON document, and its other keys. None if it is not a list of edges."""
    if isinstance(document, list):
        return (document, {}) if document else None
    if not isinstance(document, dict) or not document:
        return None
    for key in _EDGE_KEYS:
        edges = document.get(key)
        if isinstance(edges, list) and edges and (key in _EDGE_KEYS[:3] or not _is_row_of_numbers(edges[0])):
            others = {other: document[other] for other in document if other not in (key, *_ABOUT_THE_GRAPH)}
            return [_as_record(edge) for edge in edges], others
    if all(isinstance(targets, dict) for targets in document.values()) and "layout" not in document:
        edges = [[name, *target] for name, targets in document.items() for target in targets.items()]
        return ([_as_record(edge) for edge in edges], {}) if edges else None
    return None


def _is_row_of_numbers(row: Any) -> bool:
    return not isinstance(row, dict) and not (isinstance(row, list) and row and isinstance(row[0], str))


def _as_record(edge: Any) -> Any:
    """Name the parts of ["Saw", "Pack", 5] or of ["Saw", "Pack", {"weight": 5}]."""
    if not isinstance(edge, list) or not 2 <= len(edge) <= len(_HEADINGS):
        return edge
    if len(edge) == 3 and isinstance(edge[2], dict):
        return {**edge[2], "from": edge[0], "to": edge[1]}
    return dict(zip(_HEADINGS, edge, strict=False))


def edge_table(source: Source, edges: list[Any]) -> Sheet:
    """Objects as rows under their keys, or lists as rows with no headings."""
    origin = Place(source.name, unit="record")
    kind = dict if isinstance(edges[0], dict) else list
    for number, edge in enumerate(edges, 1):
        if not isinstance(edge, kind):
            example = '{"from": "Saw", "to": "Pack", "amount": 5}'
            raise FileError(origin._replace(row=number), f"each record must be like {example}")
    if kind is list:
        rows = [bounded(origin, k, list(map(value_text, edge))) for k, edge in enumerate(edges, 1)]
        return Sheet(origin, lambda: iter(rows), ",", source.hints.decimal)
    keys = bounded(origin, 1, list({key: None for edge in edges for key in edge}))

    def records() -> Iterator[Row]:
        yield keys
        for number, edge in enumerate(edges, 2):
            yield Row(number, [value_text(edge.get(key)) for key in keys.cells])

    return _Records(origin, records, None, source.hints.decimal)


def json_table(source: Source, role: str) -> Sheet:
    """The table in a JSON file that goes with the flows, such as their unit costs or volumes."""
    document = load_json(source)
    is_flat = isinstance(document, dict) and not any(isinstance(v, dict | list) for v in document.values())
    if is_flat and role in _HEADINGS_OF_MAPPING:
        return mapping_table(document, source.name, _HEADINGS_OF_MAPPING[role])
    if isinstance(document, list) and document and role in _HEADINGS_OF_MAPPING:
        return edge_table(source, document)
    split = split_edges(document)
    if split is None:
        raise source.error(f"{role} in JSON must be a list of records, one for each row of a table")
    if split[1]:
        warn(Place(source.name), f"ignored the keys {listing(map(repr, split[1]))}")
    # A bare number for a pair is its cost or its rating here, and not an amount.
    value = {"unit costs": "unit cost", "ratings": "rating"}.get(role, "amount")
    edges = [
        {"from": edge["from"], "to": edge["to"], value: edge["amount"]}
        if isinstance(edge, dict) and tuple(edge) == _HEADINGS[:3]
        else edge
        for edge in split[0]
    ]
    return edge_table(source, edges)


def with_nodes(flows: Flows, document: Any) -> Flows:
    """The flows among the document's own list of departments, which may hold some that have none.

    Edges give each end by its id or its name or, as D3 does, by its position in the list.
    """
    nodes = document.get("nodes", document.get("departments")) if isinstance(document, dict) else None
    if not isinstance(nodes, list) or flows.names is None:
        return flows
    require_size(len(nodes), "department")
    for keys in (("id", "name", "label"), ("name", "label", "id")):
        names = Names((_node_name(node, keys) for node in nodes), "department")
        if all(map(names.has, flows.names)):
            break
    positions = {str(position): position for position in range(len(names))}
    if not any(map(names.has, flows.names)) and set(flows.names) <= positions.keys():
        order = [positions[name] for name in flows.names]
    else:
        order = [names.find(name) for name in flows.names]
    matrix = np.zeros((len(names), len(names)), flows.matrix.dtype)
    matrix[np.ix_(order, order)] = flows.matrix
    return flows._replace(matrix=matrix, names=list(names))


def _node_name(node: Any, keys: tuple[str, ...]) -> str:
    if not isinstance(node, dict):
        return value_text(node)
    return next((value_text(node[key]) for key in keys if key in node), "")
