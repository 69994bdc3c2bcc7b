"""An interior-point solver for sizing rectangles, after Mehrotra's predictor and corrector.

Each rectangle has four variables: its centre's x and y, its width and its height. Each row is a function of
at most four variables, with one price for being above zero and another for being below. A distance has equal
prices. A limit is free on one side and dear on the other, so every point is feasible and any start will do.
The first rows, one for each rectangle, are its width times its height over its area, as a logarithm.
"""

import math

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined

ROW = np.dtype(
    [
        ("variables", "u4", 4),
        ("factors", "f8", 4),
        ("constant", "f8"),
        ("prices", "f8", 2),  # for being above zero, and below
        # The rest is the solver's own.
        ("value", "f8"),
        ("parts", "f8", 2),  # both positive; their difference tends to the value
        ("duals", "f8", 2),  # both positive; their sum is that of the prices
        ("aims", "f8", 2),  # for each part times its dual
        ("part_steps", "f8", 2),
        ("dual_step", "f8"),  # of the first; the second's is the opposite
        ("stiffness", "f8"),
    ]
)

_MOST_ITERATIONS = 60
_FIRST_GAP, _LAST_GAP = 0.02, 1e-11  # the mean of a part times its dual
_TO_THE_EDGE = 0.995


@inlined
def _measure(rows: Array, point: Array) -> None:
    """Each row's value, and the slopes of the rows that are not linear."""
    for index in range(len(rows)):
        row = rows[index]
        row.value = row.constant
        if 4 * index < len(point):
            width, height = point[4 * index + 2], point[4 * index + 3]
            row.factors[2], row.factors[3] = 1 / width, 1 / height
            row.value += math.log(width * height)
        else:
            for term in range(4):
                row.value += row.factors[term] * point[row.variables[term]]


@inlined
def _begin_centred(rows: Array) -> None:
    for row in rows:
        price = row.prices[0] + row.prices[1]
        spread = abs(row.value) * price
        smaller = (
            _FIRST_GAP * (1 + 2 * _FIRST_GAP / (math.sqrt(spread**2 + 4 * _FIRST_GAP**2) + spread)) / price
        )
        row.parts[0], row.parts[1] = smaller + max(row.value, 0.0), smaller + max(-row.value, 0.0)
        row.duals[0], row.duals[1] = _FIRST_GAP / row.parts[0], _FIRST_GAP / row.parts[1]


@inlined
def _subtract(target: Array, source: Array, times: float) -> None:
    for index in range(len(target)):
        target[index] -= times * source[index]


@inlined
def _factorise(rows: Array, matrix: Array) -> None:
    """Build the Newton system, and eliminate below its diagonal. Zeros, which are most of it, are skipped."""
    size = len(matrix)
    for line in range(size):
        for column in range(size):
            matrix[line, column] = 0.0
    for index in range(len(rows)):
        row = rows[index]
        row.stiffness = 1 / (row.parts[0] / row.duals[0] + row.parts[1] / row.duals[1])
        weight = row.stiffness
        for first in range(4):
            for second in range(4):
                matrix[row.variables[first], row.variables[second]] += (
                    weight * row.factors[first] * row.factors[second]
                )
            if 4 * index < size:  # the curvature of the logarithm
                matrix[row.variables[first], row.variables[first]] += row.duals[0] * row.factors[first] ** 2
    for pivot in range(size):
        if not matrix[pivot, pivot] > 1e-12:  # lost to rounding, so this variable stays where it is
            matrix[pivot, pivot] = 1e100
        for line in range(pivot + 1, size):
            if matrix[pivot, line] != 0:
                _subtract(
                    matrix[line, line:], matrix[pivot, line:], matrix[pivot, line] / matrix[pivot, pivot]
                )


@called
def _newton_step(rows: Array, matrix: Array, step: Array) -> float:
    """Find the step towards the rows' aims. Returns how much of it keeps every part and dual positive."""
    size = len(step)
    for variable in range(size):
        step[variable] = 0.0
    for row in rows:
        row.dual_step = row.stiffness * (row.aims[0] / row.duals[0] - row.aims[1] / row.duals[1] - row.value)
        for term in range(4):
            step[row.variables[term]] += row.factors[term] * (row.duals[0] - row.prices[0] + row.dual_step)
    for pivot in range(size):
        _subtract(step[pivot + 1 :], matrix[pivot, pivot + 1 :], step[pivot] / matrix[pivot, pivot])
    for pivot in range(size - 1, -1, -1):
        rest = step[pivot]
        for column in range(pivot + 1, size):
            rest -= matrix[pivot, np.uint64(column)] * step[np.uint64(column)]
        step[pivot] = rest / matrix[pivot, pivot]
    fastest_fall = 1.0
    for row in rows:
        for term in range(4):
            row.dual_step -= row.stiffness * row.factors[term] * step[row.variables[term]]
        for side in range(2):
            part, dual, dual_step = row.parts[side], row.duals[side], row.dual_step * (1 - 2 * side)
            row.part_steps[side] = (row.aims[side] - part * (dual + dual_step)) / dual
            fastest_fall = max(fastest_fall, -row.part_steps[side] / part, -dual_step / dual)
    return 1 / fastest_fall


@inlined
def _gap_after(rows: Array, length: float) -> float:
    gap = 0.0
    for row in rows:
        gap += (row.parts[0] + length * row.part_steps[0]) * (row.duals[0] + length * row.dual_step)
        gap += (row.parts[1] + length * row.part_steps[1]) * (row.duals[1] - length * row.dual_step)
    return gap / (2 * len(rows))


def minimise(rows: Array, point: Array, matrix: Array, step: Array, stop: Array) -> None:
    """Move `point` to where the rows cost least. `matrix` and `step` are scratch space."""
    _measure(rows, point)
    _begin_centred(rows)
    for _ in range(_MOST_ITERATIONS):
        gap = _gap_after(rows, 0.0)
        if stop[0] or not gap > _LAST_GAP:
            break
        _factorise(rows, matrix)
        for row in rows:
            row.aims[0] = row.aims[1] = 0.0
        shrinkage = _gap_after(rows, _newton_step(rows, matrix, step)) / gap
        aim = gap * max(shrinkage * shrinkage * shrinkage, 0.01)
        for row in rows:
            row.aims[0] = aim - row.part_steps[0] * row.dual_step
            row.aims[1] = aim + row.part_steps[1] * row.dual_step
        length = _TO_THE_EDGE * _newton_step(rows, matrix, step)
        for variable in range(len(point)):
            if variable & 2 and length * step[variable] < -0.5 * point[variable]:  # a side may at most halve
                length = -0.5 * point[variable] / step[variable]
        _subtract(point, step, -length)
        for row in rows:
            for side in range(2):
                row.parts[side] += length * row.part_steps[side]
                row.duals[side] += length * row.dual_step * (1 - 2 * side)
        _measure(rows, point)
