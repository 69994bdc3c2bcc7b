"""Gives each bidder one of a few candidate sites at nearly the least total cost, by Bertsekas's auction."""

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from ...vectors.intrinsics import at, put, value_at

_MOST_BIDS = 150  # for each bidder


def auction(candidates: Array, costs: Array, site_count: int, precision: float) -> Array | None:
    """The site of each bidder, who has a row in both matrices. None if the bidding does not settle soon."""
    holder, waiting = np.full(site_count, -1), np.arange(len(candidates))
    bid = entry_point(_bid, "auction")
    if bid(candidates.ravel(), costs.ravel(), waiting, holder, np.zeros(site_count), precision):
        return None
    return np.argsort(holder)[site_count - len(candidates) :]


def _bid(
    candidates: Array, costs: Array, waiting: Array, holder: Array, price: Array, precision: float
) -> int:
    """Each bidder takes its cheapest site, and bids it up to match the next. Returns how many still wait."""
    count, width = len(waiting), len(candidates) // len(waiting)
    for _ in range(_MOST_BIDS * len(waiting)):
        if count == 0:
            break
        bidder, chosen, cheapest, second = at(waiting, count - 1), 0, np.inf, np.inf
        for index in range(bidder * width, (bidder + 1) * width):
            site = at(candidates, index)
            cost = value_at(costs, index) + value_at(price, site)
            if cost < cheapest:
                chosen, cheapest, second = site, cost, cheapest
            elif cost < second:
                second = cost
        put(price, chosen, value_at(price, chosen) + second - cheapest + precision)
        put(waiting, count - 1, at(holder, chosen))
        count -= at(holder, chosen) < 0
        put(holder, chosen, bidder)
    return count
