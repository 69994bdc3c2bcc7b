"""The parts of a problem's description that every kind of problem checks in the same way."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from .matrices import Array, as_matrix
from .names import Names, tidy

OBJECTIVES = ("cost", "closeness")
MAX_NAME_LENGTH = 200


def checked_name(name: object) -> str:
    tidied = tidy(name)
    if not 0 < len(tidied) <= MAX_NAME_LENGTH:
        raise InputError(f"an instance's name must have 1 to {MAX_NAME_LENGTH} characters")
    return tidied


def checked_objective(objective: str, ratings: Array | None) -> str:
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}; use {' or '.join(OBJECTIVES)}")
    if objective == "closeness" and ratings is None:
        raise InputError("the closeness objective needs ratings (--ratings FILE)")
    return objective


def each_pair_once(ratings: Any, departments: Names) -> Array:
    """Ratings above the diagonal, from ratings on either side of it or on both."""
    given = as_matrix(ratings, "ratings", (len(departments), len(departments)))
    upper, lower = np.triu(given, 1), np.triu(given.T, 1)
    disputed = np.argwhere((upper != 0) & (lower != 0) & (upper != lower))
    if len(disputed):
        i, j = disputed[0]
        pair = f"{departments[i]} and {departments[j]}"
        raise InputError(f"{pair} have two different ratings, {upper[i, j]} and {lower[i, j]}")
    return as_matrix(np.where(upper != 0, upper, lower), "ratings")


def unlabelled(matrix: Any, names: Iterable[object] | None, kind: str) -> tuple[Any, Iterable[object] | None]:
    """A pandas frame's values with its columns in the order of its rows, and its names if it has any."""
    if not hasattr(matrix, "itertuples"):
        return matrix, names
    unnamed = list(range(len(matrix)))
    rows, columns = list(matrix.index), list(matrix.columns)
    if unnamed in (rows, columns) and set(rows) != set(columns):
        rows = columns = columns if rows == unnamed else rows
    if rows == columns == unnamed:
        return matrix.to_numpy(), names
    across = Names.of(columns, len(rows), kind)
    return matrix.to_numpy()[:, [across.find(name) for name in rows]], rows if names is None else names


def digest(label: str, *matrices: Array | None) -> str:
    """A hash that is the same on every machine. Stored fingerprints depend on it never changing."""
    hashed = hashlib.sha256(label.encode())
    for matrix in matrices:
        hashed.update(b"none" if matrix is None else f"{matrix.dtype.kind}{matrix.shape}".encode())
        if matrix is not None:
            hashed.update(np.ascontiguousarray(matrix, matrix.dtype.newbyteorder("<")).data)
    return hashed.hexdigest()
