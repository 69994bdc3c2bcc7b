"""Random numbers. Changing what these return needs a new START_VERSION."""

import numpy as np

from ..plant.matrices import Array
from .compiler import inlined

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _mix(value: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood)."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def seed_start(random: Array, seed: int, start: int) -> None:
    random[0] = _mix(_mix(np.uint64(seed) + _GOLDEN) + np.uint64(start) * _GOLDEN)


@inlined
def below(random: Array, bound: int) -> np.int64:
    random[0] += _GOLDEN
    return np.int64(((_mix(random[0]) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inlined
def uniform(random: Array) -> float:
    """A number above 0 and below 1."""
    return (below(random, 1 << 31) + 0.5) / (1 << 31)
