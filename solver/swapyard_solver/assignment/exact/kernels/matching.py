"""The linear assignment problem over a node's open choices, by shortest augmenting paths."""

import math
from typing import Any

from ....vectors.compiler import called, inlined
from .lanes import scalars
from .state import FAR, MOST_SITES

_ROUNDING = 2.0**-44  # float64's, times more than the operations in any sum here


@inlined
def _seat(work: Any, size: int, newcomer: int) -> bool:
    """Give `newcomer` a site by the cheapest chain of moves, if there is any."""
    prices, path_costs = scalars(work.prices, 0), scalars(work.path_costs, 0)
    unreached, reached_from = scalars(work.unreached, 0), scalars(work.reached_from, 0)
    occupant, matched_site = scalars(work.occupant, 0), scalars(work.matched_site, 0)
    for j in range(size):
        unreached[j], path_costs[j] = j, math.inf
    i, left, offset, site, shortest = newcomer, size, 0.0, 0, 0.0
    while i >= 0:
        costs = scalars(work.choice_costs, i * MOST_SITES)
        nearest, shortest = 0, math.inf
        for position in range(left):
            j = unreached[position]
            through = offset + costs[j] - prices[j]
            reached_from[j] = i if through < path_costs[j] else reached_from[j]
            path_costs[j] = through = min(through, path_costs[j])
            nearest = position if through < shortest else nearest
            shortest = min(through, shortest)
        if shortest == math.inf:
            return False
        left -= 1
        site = unreached[nearest]
        unreached[nearest], unreached[left] = unreached[left], site
        i = occupant[site]
        if i >= 0:
            offset = shortest - (scalars(work.choice_costs, i * MOST_SITES)[site] - prices[site])
    for position in range(left, size):
        prices[unreached[position]] -= shortest - path_costs[unreached[position]]
    while i != newcomer:
        i = occupant[site] = reached_from[site]
        matched_site[i], site = site, matched_site[i]
    return True


@called
def assignment_bound(node: Any, work: Any) -> float:
    """The bound that the safe duals prove, or infinity if the open choices hold no layout.

    It is summed from the sites' prices, so it holds even if rounding has spoilt the matching.
    """
    size = node.size
    for i in range(size):
        work.prices[i], work.occupant[i] = 0.0, -1
        for j in range(size):
            cost = node.linear[i, j] + work.moved[i, j]
            work.choice_costs[i, j] = cost if work.is_open[i, j] else math.inf
    for i in range(size):
        if not _seat(work, size, i):
            return math.inf

    bound, magnitudes = node.constant, abs(node.constant)
    for i in range(size):
        least = math.inf
        for j in range(size):
            least = min(least, work.choice_costs[i, j] - work.prices[j])
        for j in range(size):
            work.regret[i, j] = min(work.choice_costs[i, j] - work.prices[j] - least, math.sqrt(FAR))
        bound += least + work.prices[i]
        magnitudes += abs(least) + abs(work.prices[i])
    return bound - _ROUNDING * magnitudes
