"""Round numbers, and hiding what only floating point has made."""

import math
from typing import Any

import numpy as np


def without_noise(value: Any) -> float:
    """To twelve digits, so that equal sums that were added in another order, as in a mirror image, agree."""
    return float(f"{value:.12g}")


def distinct(values: Any, blur: float) -> Any:
    """The values in rising order, without those that are within `blur` of the one before."""
    values = np.unique(values)
    return values[np.diff(values, prepend=-np.inf) > blur]


def round_up(length: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(length))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= length * (1 - 1e-9))


def round_down(length: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(step * power for step in (1, 2, 5) if step * power <= length * (1 + 1e-9))
