"""Works out how far each choice would raise a node's bound: a proven amount, and a likely one."""

import math
from typing import Any

from ....vectors.compiler import called, inlined
from .lanes import decay, rough_log2, spread, vectors
from .nodes import ROW, blocks_for
from .safe_bounds import find_minima
from .state import FAR, LANES

# A child's bound follows the soft minima of its rows far better than their plain minima.
# Both figures are shares of the node's scale, fitted to the bounds that children really reach.
_SOFTNESS, _OVERSTATED = 0.45, 0.17


@inlined
def _softening(work: Any, size: int, k: int, heat: float) -> Any:
    """How far the soft mean of the table's row k lies above its minimum."""
    row, least, weight = vectors(work.table, k * size), vectors(work.by_row, 0)[k], spread(0.0)
    for h in range(size):
        weight += decay(row[h], least, spread(1 / heat))
    return spread(heat) * (rough_log2(spread(size - 1)) - rough_log2(weight))


@called
def bound_choices(node: Any, work: Any, bound: float) -> None:
    """Fill the node's `bounds` and `gains`, given that the safe duals have just proven `bound`.

    A choice adds its regret, and the row and column minima of its reduced costs with the others' regrets.
    None of these is negative beyond what `bound` allows for, so their sum is good to 1 part in 10,000.
    """
    size, blocks = node.size, blocks_for(node.size)
    by_row, by_column = vectors(work.by_row, 0), vectors(work.by_column, 0)
    heat = _SOFTNESS * node.scale
    reach = min(max(2 * (work.cutoff - bound), 4 * heat), math.sqrt(FAR))
    for i in range(size):
        # The others' duals for i take on their regrets, during its turn only.
        theirs, kept = vectors(work.safe_department_duals, i * blocks), vectors(work.kept_duals, 0)
        for k in range(size):
            for block in range(blocks):
                kept[k * blocks + block] = dual = theirs[k * size * blocks + block]
                theirs[k * size * blocks + block] = dual - vectors(work.regret, k * ROW)[block]
        for block in range(blocks):
            find_minima(node, work, i, block, size, reach)
            added, likely = vectors(work.regret, i * ROW)[block], spread(0.0)
            for k in range(size):
                if k != i:
                    added += by_row[k] - vectors(work.safe_department_duals, (i * size + k) * blocks)[block]
                    likely += _softening(work, size, k, heat) - spread(_OVERSTATED * node.scale)
            distinct = vectors(work.distinct, block * blocks * LANES)
            for h in range(size):
                added += by_column[h] * distinct[h]
            vectors(work.moved, i * ROW)[block] = added
            vectors(node.gains, i * ROW)[block] = added + likely
        for k in range(size):
            for block in range(blocks):
                theirs[k * size * blocks + block] = kept[k * blocks + block]
        for j in range(size):
            if work.is_open[i, j]:
                node.bounds[i, j] = max(node.bounds[i, j], bound + 0.9999 * work.moved[i, j])
                node.gains[i, j] = max(node.gains[i, j], work.moved[i, j])
