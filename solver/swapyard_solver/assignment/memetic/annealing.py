"""Simulated annealing, which settles the coarse shape of a large layout better than tabu search."""

import math
from typing import NamedTuple

from ...vectors.compiler import called
from ...vectors.intrinsics import at, is_set
from ...vectors.random import below
from ..kernels.layout import change_of, may_swap, swap
from ..kernels.state import KernelModel, Workspace


class Annealing(NamedTuple):
    """How one seed is annealed. The default is not at all."""

    effort: float = 0.0  # in pairs examined
    swap_effort: float = 0.0  # what making a swap costs, in the same unit
    hottest: float = 0.0  # the share of swaps accepted at the beginning
    coldest: float = 0.0  # and at the end


@called
def anneal(model: KernelModel, work: Workspace, annealing: Annealing) -> None:
    """Sweep the pairs of a priced layout until the effort is spent.

    The temperature is steered so that the share of swaps accepted falls geometrically, which needs
    no calibration. One random threshold serves until a swap is taken, so a refusal is one comparison.
    """
    temperature = spent = 1.0
    for j in range(1, model.size):
        temperature += abs(change_of(model, work, 0, at(work.site, 0), at(work.own, 0), j)) / model.size
    i, j = 0, 1
    while spent < annealing.effort and not is_set(work.stop):
        threshold = -temperature * math.log((below(work.random, 1 << 30) + 0.5) / (1 << 30))
        limit = int(min(threshold, 2.0**62))
        here, own, first, accepted = at(work.site, i), at(work.own, i), j, 0
        while j < model.size:
            change = change_of(model, work, i, here, own, j)
            j += 1
            if change <= limit and change != 0 and may_swap(model, work, i, j - 1):
                swap(model, work, i, j - 1, change)
                accepted = 1
                break
        wanted = annealing.hottest * (annealing.coldest / annealing.hottest) ** (spent / annealing.effort)
        temperature = min(1e18, temperature * math.exp((wanted * (j - first) - accepted) / model.size))
        spent += 20 + j - first + accepted * annealing.swap_effort
        if j == model.size:
            i = i + 1 if i + 1 < model.real else 0
            j = i + 1
