"""Warnings about matrices that are valid, but seldom what was meant."""

import logging

import numpy as np

from .matrices import Array, is_triangular

log = logging.getLogger("swapyard.solver")

_BIG = 1e6  # a number this many times the next smaller one is there to rule something out


def warn_if_triangular(distance: Array) -> None:
    """Half a distance matrix makes every move in the other direction free."""
    if is_triangular(distance):
        log.warning(
            "the distances are triangular, so moves in one direction cost nothing; "
            "if they hold both ways, give distance + distance.T"
        )


def warn_of_big_m(matrix: Array, what: str) -> None:
    """The search rounds floats to a fixed number of bits, which one huge entry takes for itself."""
    sizes = np.abs(matrix)
    largest = sizes.max()
    if largest < _BIG:
        return
    sizes = np.unique(sizes[sizes > 0]).astype(float)
    jumps = np.flatnonzero((sizes[1:] >= _BIG * sizes[:-1]) & (sizes[1:] >= _BIG))
    if len(jumps):
        log.warning(
            "the %s matrix holds %g beside numbers of %g or less, which the search then cannot tell apart, "
            "so it may miss the best layout; rule sites out with --forbid, not with a huge number",
            what,
            largest,
            sizes[jumps[-1]],
        )
