"""A first layout from the relaxed problem, in which a department may be spread over several sites.

This is the Frank-Wolfe method, as Vogelstein and others use it for matching graphs (FAQ). It sees a
likeness between the two matrices as wholes, which swaps from a random layout seldom find.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from ..plant.matrices import Array


class Limits(NamedTuple):
    """When the relaxation ends."""

    steps: int
    tolerance: float  # the root of the mean squared move of a department's shares in a step
    deadline: float = math.inf  # by time.perf_counter


def relaxed_layout(flow: Array, distance: Array, linear: Array, shares: Array, limits: Limits) -> Array:
    """Each department's site, for square float matrices.

    `shares[i, s]` is how much of department i begins on site s. Its rows and columns each sum to 1.
    """
    from scipy.optimize import linear_sum_assignment

    # The gradient of the quadratic part. It is linear in the shares, so it can move along with them.
    gradient = flow @ shares @ distance.T + flow.T @ shares @ distance
    for _ in range(limits.steps):
        if time.perf_counter() >= limits.deadline:
            break
        prices = gradient + linear
        departments, sites = linear_sum_assignment(prices)
        direction = -shares
        direction[departments, sites] += 1
        gradient_change = flow @ distance.T[sites] + flow.T @ distance[sites] - gradient
        step = _best_step(np.vdot(prices, direction), np.vdot(gradient_change, direction) / 2)
        shares = shares + step * direction
        gradient += step * gradient_change
        if step * math.sqrt(np.vdot(direction, direction) / len(flow)) < limits.tolerance:
            break
    return linear_sum_assignment(shares, maximize=True)[1]


def _best_step(slope: float, curvature: float) -> float:
    """The t from 0 to 1 for which slope * t + curvature * t ** 2 is least."""
    if curvature > 0:
        return min(1.0, max(0.0, -slope / (2 * curvature)))
    return 1.0 if slope + curvature < 0 else 0.0
