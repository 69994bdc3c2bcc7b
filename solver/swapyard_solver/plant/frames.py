"""Matrices from pandas frames, whose labels say which row and column is which.

pandas is never imported: a frame is known by its methods.
"""

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from .matrices import Array, as_matrix, ends_in_totals, is_triangular, mirrored, require_size
from .names import Names, name_key, suggestion

log = logging.getLogger("swapyard.solver")

_MARGINS = ("all", "total", "totals", "sum", "grand total")


def is_frame(value: object) -> bool:
    """Whether a value is a pandas frame."""
    return hasattr(value, "itertuples")


def has_labels(value: Any) -> bool:
    """Whether a value is a frame whose rows or columns do more than count from 0."""
    return is_frame(value) and (_labels(value.index) is not None or _labels(value.columns) is not None)


def is_pivot(frame: Any) -> bool:
    """Whether a frame's rows and columns may each lack names that the other has, as after `pivot`."""
    if any(name is not None for name in frame.columns.names):
        return True
    shares_names = not set(frame.index).isdisjoint(frame.columns) and _labels(frame.index) is not None
    return shares_names and bool(frame.isna().to_numpy().any())


def square_matrix(value: Any, what: str, names: Iterable[object] | None, kind: str) -> tuple[Array, Names]:
    """A matrix of flows or distances from any value, and the names of its rows.

    A frame's labels give the names. If `names` are the same ones they give the order, and otherwise they
    replace the labels. In a frame, NaN is no flow, and a distance that is given one way holds both ways.
    """
    if not is_frame(value):
        matrix = as_matrix(value, what)
        return matrix, Names.of(names, len(matrix), kind)
    frame = _without_margins(value)
    labels = _square_labels(frame, kind)
    wanted = labels if names is None else Names.of(names, len(labels), kind)
    order = wanted if all(map(labels.has, wanted)) and has_labels(frame) else labels
    matrix = aligned_matrix(frame, what, order, order)
    if what == "distance":
        matrix = _both_ways(matrix, aligned_matrix(frame.notna(), what, order, order) > 0, order)
    elif has_labels(frame) and ends_in_totals(matrix) and names is None:
        log.warning("%r adds up the other rows and columns, and was taken as their totals", wanted[-1])
        return as_matrix(matrix[:-1, :-1], what), Names(wanted[:-1], kind)
    return matrix, wanted


def aligned_matrix(value: Any, what: str, rows: Names, columns: Names) -> Array:
    """A matrix with these rows and columns, from any value.

    A frame's labels place its rows and columns, and what it leaves out or holds as NaN is 0.
    An axis with no labels is taken in order.
    """
    shape = (len(rows), len(columns))
    if not is_frame(value):
        return as_matrix(value, what, shape)
    given = as_matrix(np.where(value.isna().to_numpy(), 0, value.to_numpy()), what, value.shape)
    matrix = np.zeros(shape, given.dtype)
    matrix[np.ix_(_positions(value.index, rows, what), _positions(value.columns, columns, what))] = given
    return as_matrix(matrix, what, shape)


def rows_in_order(value: Any, names: Names) -> Any:
    """A frame or series with its rows in the order of `names`, if those are its labels."""
    labels = _labels(value.index) if hasattr(value, "iloc") else None
    if labels is None or sorted(map(name_key, labels)) != sorted(map(name_key, names)):
        return value
    return value.iloc[np.argsort([names.find(label) for label in labels])]


def _labels(axis: Any) -> list[Any] | None:
    """The labels of a frame's index or columns, or None if they only count from 0."""
    while axis.nlevels > 1 and len(axis.unique(0)) == 1:  # pivot_table puts the values' name above them
        axis = axis.droplevel(0)
    labels = [int(label) if isinstance(label, float) and label.is_integer() else label for label in axis]
    return None if axis.name is None and _counts_from_zero(labels) else labels


def _counts_from_zero(labels: list[Any]) -> bool:
    return all(isinstance(label, int) and label == position for position, label in enumerate(labels))


def _positions(axis: Any, names: Names, what: str) -> list[int]:
    labels = _labels(axis)
    if labels is not None and not all(map(names.has, labels)) and len(labels) == len(names):
        if set(labels) == set(range(len(names))):  # a frame with no labels of its own, which was sorted
            return labels
        if names == Names.of(None, len(names), names.kind) and not any(map(names.has, labels)):
            log.warning("the %ss have no names, so the frame of %s was taken in order", names.kind, what)
            labels = None
    if labels is None:
        counted = range(len(axis))
        if all(map(names.has, counted)):  # they are named 0, 1, 2, perhaps in another order
            return [names.find(label) for label in counted]
        if len(axis) != len(names):
            raise InputError(f"the frame of {what} has no labels, so it needs all {len(names)} {names.kind}s")
        return list(counted)
    try:
        return [names.find(label) for label in Names(labels, names.kind)]
    except InputError as error:
        raise InputError(f"the frame of {what}: {error}") from None


def _without_margins(frame: Any) -> Any:
    """Drop a last row or column that is labelled as a total."""
    rows, columns = _labels(frame.index), _labels(frame.columns)
    row_count, column_count = (
        count - bool(labels and count > 1 and name_key(labels[-1]) in _MARGINS)
        for labels, count in zip((rows, columns), frame.shape, strict=True)
    )
    return frame.iloc[:row_count, :column_count]


def _square_labels(frame: Any, kind: str) -> Names:
    """Every name on a frame's two axes, those of its rows first."""
    rows, columns = _labels(frame.index), _labels(frame.columns)
    if not frame.size:
        raise InputError(f"the frame holds no {kind}s")
    if rows is None or columns is None:
        if frame.shape[0] != frame.shape[1]:
            raise InputError(f"the frame must be square or have labels, but its shape is {frame.shape}")
        return Names.of(columns if rows is None else rows, len(frame), kind)
    down, across = Names(rows, kind), Names(columns, kind)
    lone_rows = [name for name in down if not across.has(name)]
    lone_columns = [name for name in across if not down.has(name)]
    if not is_pivot(frame) and (lone_rows or lone_columns):
        name, others, lacking = (
            (lone_rows[0], lone_columns, "column") if lone_rows else (lone_columns[0], [], "row")
        )
        raise InputError(f"unknown {kind} {name!r}, which has no {lacking}{suggestion(name, others)}")
    names = [*down, *lone_columns]
    if lone_rows and lone_columns and down[:-1] == across[1:]:  # a lower triangle
        names = [*lone_columns, *down]
    elif lone_columns and all(isinstance(label, int) for label in (*rows, *columns)):
        names.sort(key=int)
    require_size(len(names), kind)
    return Names(names, kind)


def _both_ways(distance: Array, given: Array, names: Names) -> Array:
    missing = np.argwhere(~(given | given.T | np.eye(len(names), dtype=bool)))
    if len(missing):
        first, second = missing[0]
        raise InputError(f"the frame has no distance between {names[first]} and {names[second]}")
    if is_triangular(distance):
        log.warning("the frame of distances is triangular, and was taken as the same both ways")
        return as_matrix(mirrored(distance), "distance")
    return as_matrix(np.where(given, distance, distance.T), "distance")
