"""Telling apart the values that stand in for files in Python."""

from collections.abc import Mapping
from typing import Any, TypeGuard

from swapyard_solver.plant.frames import has_labels, is_frame, is_pivot

from .columns.headings import is_total


def is_mapping(value: object) -> TypeGuard[Mapping[Any, Any]]:
    """Whether a value gives something for each name, as a dict or a pandas series does."""
    return hasattr(value, "items") and not is_frame(value)


def holds_only_numbers(value: Any) -> bool:
    """Whether a value is a frame of numbers or booleans, with one level of row labels."""
    return (
        is_frame(value) and value.index.nlevels == 1 and all(dtype.kind in "biuf" for dtype in value.dtypes)
    )


def is_matrix_frame(value: Any) -> bool:
    """Whether a frame is plainly a square matrix, and is read as `Instance` reads it, not as a sheet is."""
    if not holds_only_numbers(value):
        return False
    if not has_labels(value):
        return value.shape[0] == value.shape[1]
    rows, columns = set(map(str, value.index)), set(map(str, value.columns))
    return is_pivot(value) or (rows == columns and not any(map(is_total, rows)))
