"""Bounding one node: cool the ascent for as long as it promises to reach the cutoff."""

import math
from typing import Any

from ....vectors.compiler import called, inlined
from .ascent import push_on, sweep
from .lanes import spread, vectors
from .matching import assignment_bound
from .nodes import blocks_for, lay_out
from .safe_bounds import make_duals_safe
from .state import COLD, LANES

_SWEEPS = 3  # to a round, which ends with a safe bound
_MOST_ROUNDS = 14
_PATIENCE = 2.2  # go on while this many rounds like the last would close the gap
_MOMENTUM = 0.7
_WARMEST, _COOLEST = 0.027, 0.0045  # temperatures, as shares of the node's scale
_COOLING, _SLOW_COOLING = 0.82, 0.93  # by each sweep; it is slow for duals that start from nothing
_LEAST_SCALE = 1e-13  # keeps the reciprocal of a temperature within float32


@inlined
def _forget_duals(node: Any) -> None:
    blocks = blocks_for(node.size)
    for index in range(node.size * blocks * blocks * LANES):
        vectors(node.department_duals, 0)[index] = vectors(node.site_duals, 0)[index] = spread(0.0)


@inlined
def _scale(node: Any, work: Any) -> float:
    """The size of the differences in pair costs that matter: their spread, unless the gap is far smaller."""
    by_gap = 110 * (work.cutoff - node.bound) / node.size**2
    return max(min(node.spread, by_gap), 1e-6 * node.spread, _LEAST_SCALE)


@called
def raise_bound(node: Any, work: Any) -> float:
    """Returns the bound that the last safe duals prove; `node.bound` keeps the best."""
    inherited_spread, node.spread = node.spread, lay_out(node, work)
    node.scale = _scale(node, work)
    temperature = _WARMEST * node.scale
    # Duals that were fitted to much larger costs would take too long to unlearn.
    cold = node.stage == COLD or node.spread < inherited_spread / 4
    if cold:
        _forget_duals(node)
        temperature = max(node.spread, _LEAST_SCALE)
    sweeps = _SWEEPS if node.size > 2 and node.spread > 0 else 0
    momentum, bound, rounds = 0.0, -math.inf, 0
    push_on(node, work, momentum)
    while True:
        for _ in range(sweeps):
            if momentum:
                push_on(node, work, momentum)
            sweep(node, work, temperature)
            momentum = _MOMENTUM
            temperature = max(temperature * (_SLOW_COOLING if cold else _COOLING), _COOLEST * node.scale)
        make_duals_safe(node, work, 100 * temperature + 4 * work.typical_cost)
        work.effort += (sweeps + 1) * blocks_for(node.size) * node.size**2 * (node.size + 8)
        earlier, bound = bound, assignment_bound(node, work)
        node.bound = max(node.bound, bound)
        if node.bound > work.cutoff or sweeps == 0:
            return bound
        if cold:
            node.scale = _scale(node, work)
            cold = temperature > _WARMEST * node.scale
        else:
            rounds += 1
            if rounds == _MOST_ROUNDS or work.cutoff - bound > _PATIENCE * (bound - earlier):
                return bound
