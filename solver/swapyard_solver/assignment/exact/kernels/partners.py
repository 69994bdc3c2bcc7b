"""The part of a reduced cost that comes from another department, k, for one block of department i's sites.

The loops over h take two departments at a time, which shares their loads and keeps the processor busy.
"""

from typing import Any

from ....vectors.compiler import inlined
from .lanes import scalars, spread, vectors
from .nodes import ROW, blocks_for
from .state import FAR, LANES, MOST_SITES


@inlined
def two_others(i: int, size: int, position: int) -> tuple[int, int]:
    """The departments at `position` and the next, not counting i. The last is repeated if it is left over."""
    following = min(position + 1, size - 2)
    return position + (position >= i), following + (following >= i)


@inlined
def partner(work: Any, size: int, i: int, block: int, k: int, department_duals: Any, turned: Any) -> Any:
    """What `reduced_cost` needs of department k, given the duals to use for it."""
    blocks = blocks_for(size)
    width = blocks * LANES
    by_site = vectors(turned, (k * blocks + block) * width)
    if work.two_terms:  # the second term joins the site duals, which spares other instances a multiplication
        flow = spread(scalars(work.node_flows, (MOST_SITES + i) * MOST_SITES)[k])
        distances = vectors(work.node_distances, MOST_SITES * ROW + block * width)
        joined = vectors(work.joined, k * size)
        for h in range(size):
            joined[h] = by_site[h] - flow * distances[h]
        by_site = joined
    flow = spread(scalars(work.node_flows, i * MOST_SITES)[k])
    return flow, by_site, scalars(department_duals, (k * size + i) * width)


@inlined
def own_parts(work: Any, size: int, block: int, site_duals: Any) -> Any:
    """What department i's site duals add to a reduced cost, with FAR where j is h."""
    distinct = vectors(work.distinct, block * blocks_for(size) * LANES)
    parts = vectors(work.own_parts, 0)
    for h in range(size):
        parts[h] = (spread(1.0) - distinct[h]) * spread(FAR) - site_duals[h]
    return parts


@inlined
def reduced_cost(other: Any, h: int, distance: Any, own_part: Any) -> Any:
    """With the partner `other` on site h, but without i's dual for that partner."""
    flow, by_site, by_department = other
    return (flow * distance + own_part) - (by_site[h] + spread(by_department[h]))
