"""How the temperature falls and the penalties for faults rise, in one annealing."""

import numpy as np

from ...plant.matrices import Array
from ..kernels.state import STEP
from .needs import Needs

HOT, COLD = 2.0, 0.04  # temperatures, as multiples of the problem's unit
_LEAST_STEPS, _MOST_MOVES_PER_STEP = 150, 2_000
_QUENCH = 0.08  # the share of the steps, at the end, in which the temperature falls to nothing
_PENALTIES = (0.15, 1.0)  # the least, when hot and when cold: units for a fault as long as a typical side
_RISE, _EASING = 0.25, 0.08


def schedule(needs: Needs, heat: float, moves: int) -> Array:
    """The steps from `heat` down. Penalties ease less and less, so that the last faults are driven out."""
    count = max(_LEAST_STEPS, moves // _MOST_MOVES_PER_STEP)
    steps, quenching, cold = np.zeros(count, STEP), round(count * _QUENCH), min(COLD, heat / 2)
    heats = np.append(np.geomspace(heat, cold, count - quenching), np.geomspace(cold, 1e-4 * cold, quenching))
    cooled = (np.log(heats / HOT) / np.log(COLD / HOT)).clip(0, 1)
    steps["temperature"] = heats * needs.unit
    steps["least_penalty"] = (
        _PENALTIES[0] * (_PENALTIES[1] / _PENALTIES[0]) ** cooled * needs.unit / needs.length
    )
    steps["rise"] = 1 + _RISE * (0.15 + cooled**2)
    steps["easing"] = 1 - _EASING * (1 - cooled) ** 2
    return steps
