"""An instance's objective in whole numbers, in which the swap kernels sum their costs.

Integer arithmetic cannot drift or cycle, and gives the same swaps on every processor.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..plant.matrices import Array, as_decimals
from .arithmetic import QuadraticSum

_BITS = 60  # of a whole layout's cost, leaving room for differences


@dataclass(frozen=True)
class FixedPoint:
    """Square matrices with a row for every site. The objective is their sum over `scale`."""

    flow: Array
    distance: Array
    linear: Array
    scale: int | float
    slack: Array  # per department, a bound on what rounding can add to a swap's saving

    @classmethod
    def of(cls, objective: QuadraticSum) -> "FixedPoint":
        size, real = len(objective.length), len(objective.weight)
        flow = np.pad(objective.weight, (0, size - real)) if real < size else objective.weight
        linear = np.zeros((size, size), np.int64)
        if objective.linear is not None:
            linear = np.pad(objective.linear, ((0, size - real), (0, 0)))
        if objective.exact:
            return cls(flow, objective.length, linear, objective.scale, np.zeros(size, np.int64))
        return cls._rounded(flow, objective.length, linear)

    @classmethod
    def _rounded(cls, flow: Array, distance: Array, linear: Array) -> "FixedPoint":
        """Share the bits between the two matrices; one of short decimals takes just what it needs."""
        size = len(flow)
        flow_top, distance_top = (float(np.abs(m).max()) or 1.0 for m in (flow, distance))
        worst = np.abs(flow).sum(dtype=float) * distance_top + np.abs(linear).max(axis=1).sum(dtype=float)
        scale = 2.0**_BITS / max(worst, flow_top * distance_top)
        product_top = scale * flow_top * distance_top
        flow_scale = math.sqrt(product_top) / flow_top
        flow_error = distance_error = 0.5
        if (whole := as_decimals(flow)) and flow_top * whole[1] <= product_top**0.6:
            flow_scale, flow_error = whole[1], 0.0
        elif (whole := as_decimals(distance)) and distance_top * whole[1] <= product_top**0.6:
            flow_scale, distance_error = scale / whole[1], 0.0
        flow, distance, linear = (
            np.rint(matrix * factor).astype(np.int64)
            for matrix, factor in ((flow, flow_scale), (distance, scale / flow_scale), (linear, scale))
        )
        # Each flow of a moved department meets two distances, the old and the new.
        flows = np.abs(flow).sum(axis=0) + np.abs(flow).sum(axis=1)
        slack = 2 * (distance_error * flows + flow_error * 2 * size * (np.abs(distance).max() + 1)) + 1024
        return cls(flow, distance, linear, scale, np.ceil(slack).astype(np.int64))

    def transposed(self) -> "FixedPoint":
        """The same problem with sites assigned to departments; its layouts are the inverses."""
        return FixedPoint(self.distance, self.flow, self.linear.T, self.scale, self.slack)
