"""The parts of a problem's description that every kind of problem checks in the same way."""

import hashlib
from typing import Any

import numpy as np

from ..errors import InputError
from .frames import aligned_matrix
from .matrices import Array, as_matrix
from .names import Names, tidy

OBJECTIVES = ("cost", "closeness")
MAX_NAME_LENGTH = 200


def checked_name(name: object) -> str:
    """An instance's name, tidied."""
    tidied = tidy(name)
    if not 0 < len(tidied) <= MAX_NAME_LENGTH:
        raise InputError(f"an instance's name must have 1 to {MAX_NAME_LENGTH} characters")
    return tidied


def checked_objective(objective: str, ratings: Array | None) -> str:
    """The objective, if it is one that the instance has the data for."""
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}; use {' or '.join(OBJECTIVES)}")
    if objective == "closeness" and ratings is None:
        raise InputError("the closeness objective needs ratings (--ratings FILE)")
    return objective


def each_pair_once(ratings: Any, departments: Names) -> Array:
    """Ratings above the diagonal, from ratings on either side of it or on both."""
    given = aligned_matrix(ratings, "ratings", departments, departments)
    upper, lower = np.triu(given, 1), np.triu(given.T, 1)
    disputed = np.argwhere((upper != 0) & (lower != 0) & (upper != lower))
    if len(disputed):
        i, j = disputed[0]
        pair = f"{departments[i]} and {departments[j]}"
        raise InputError(f"{pair} have two different ratings, {upper[i, j]} and {lower[i, j]}")
    return as_matrix(np.where(upper != 0, upper, lower), "ratings")


def digest(label: str, *matrices: Array | None) -> str:
    """The objective, if it is one that the instance has the data for."""
    """A hash that is the same on every machine. Stored fingerprints depend on it never changing."""
    hashed = hashlib.sha256(label.encode())
    for matrix in matrices:
        hashed.update(b"none" if matrix is None else f"{matrix.dtype.kind}{matrix.shape}".encode())
        if matrix is not None:
            hashed.update(np.ascontiguousarray(matrix, matrix.dtype.newbyteorder("<")).data)
    return hashed.hexdigest()
