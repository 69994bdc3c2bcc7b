"""The records that the kernels work on. Each is passed as one pointer, which keeps calls cheap.

Throughout, i and k are departments that a node has yet to place, and j and h are its free sites.
A *choice* (i, j) puts i on j. Two choices have a pair cost, which the duals move onto single choices:

    reduced(i, j, k, h) = pair cost - department_duals(i, j; k) - site_duals(i, j; h)
                                    - department_duals(k, h; i) - site_duals(k, h; j)

The duals lie packed for the node's own size, with j in the lanes: department duals by [i, k, block],
and site duals by [i, block, h]. Turned site duals are the same numbers with j and h exchanged.
"""

import mmap

import numpy as np

from ....plant.matrices import Array
from ..limits import MOST_SITES, MOST_SYMMETRIES

LANES = 8
FAR = 1e18  # a cost that no minimum picks, yet finite, so that zero times it is zero

# A node's stages
COLD, WARM, BOUNDED, BRANCHED = range(4)  # a cold node has no duals worth starting from

_LINE, _SQUARE, _CUBE = (MOST_SITES,), (MOST_SITES, MOST_SITES), (MOST_SITES**3 + 80,)
_CACHE_LINE = 64


def _record(*fields: tuple) -> np.dtype:
    """Vectors must be aligned, so their fields come first and the record fills whole cache lines."""
    padding = -np.dtype(list(fields), align=True).itemsize % _CACHE_LINE or _CACHE_LINE
    return np.dtype([*fields, ("padding", "u1", (padding,))], align=True)


def new_records(kind: np.dtype, count: int) -> Array:
    """Zeroed and aligned. A page takes up memory only once it is used, and small nodes use few."""
    return np.frombuffer(mmap.mmap(-1, count * kind.itemsize), kind)


NODE = _record(
    ("department_duals", "f4", _CUBE),
    ("site_duals", "f4", _CUBE),
    ("gains", "f4", _SQUARE),  # a guess at how much each choice would raise the bound
    ("weights", "f4", _SQUARE),  # a guess at the work below each choice, in no unit
    ("linear", "f8", _SQUARE),  # of each choice, with its flows to the departments already placed
    ("bounds", "f8", _SQUARE),  # on the layouts that make each choice; it is open if within the cutoff
    ("constant", "f8"),  # what the placed departments cost
    ("bound", "f8"),
    ("spread", "f8"),  # the standard deviation of the pair costs
    ("scale", "f8"),  # that temperatures are measured against
    ("share", "f8"),  # a guess at its part of the work below its parent
    ("line_weight", "f8"),  # the weights of all its children
    ("size", "i8"),
    ("stage", "i8"),
    ("line", "i8"),  # what it branches on: department `line`, or site `line - size`
    ("departments", "i8", _LINE),
    ("sites", "i8", _LINE),
    ("site_of", "i8", _LINE),  # for every department of the problem; -1 until it is placed
    ("department_orbits", "i8", _LINE),  # equal labels mark those that a symmetry exchanges
    ("site_orbits", "i8", _LINE),
)

SYMMETRY = _record(
    ("count", "i8"),
    ("twins", "i8", _LINE),
    ("images", "i1", (MOST_SYMMETRIES, MOST_SITES)),
)

WORK = _record(
    # For the node that is being bounded
    ("turned_duals", "f4", _CUBE),
    ("earlier_department_duals", "f4", _CUBE),  # a sweep ago, for momentum
    ("earlier_site_duals", "f4", _CUBE),
    ("safe_department_duals", "f4", _CUBE),  # leave no reduced cost below zero
    ("safe_site_duals", "f4", _CUBE),
    ("safe_turned_duals", "f4", _CUBE),
    ("node_flows", "f4", (2, *_SQUARE)),  # [term, i, k]
    ("node_distances", "f4", (2, MOST_SITES**2)),  # [term], then [block, h]
    ("distinct", "f4", (MOST_SITES**2,)),  # [block, h]: 0 in the lane where j is h, else 1
    ("is_open", "f4", _SQUARE),  # 1 or 0
    ("node_linear", "f4", _SQUARE),  # FAR where the choice is closed
    ("moved", "f4", _SQUARE),  # what the safe duals move onto each choice, or what a choice adds
    ("regret", "f4", _SQUARE),  # the reduced costs of the assignment problem
    ("kept_duals", "f4", _SQUARE),
    ("table", "f4", ((MOST_SITES**2 + 4) * LANES,)),  # [k, h]: the pairs of one block of choices
    ("joined", "f4", (MOST_SITES**2 * LANES,)),  # [k, h]
    ("by_row", "f4", (MOST_SITES * LANES,)),
    ("by_column", "f4", (MOST_SITES * LANES,)),
    ("own_parts", "f4", (MOST_SITES * LANES,)),
    ("shares", "f4", _LINE),
    ("typical_cost", "f8"),  # the root mean square of the pair costs
    ("choice_costs", "f8", _SQUARE),
    ("prices", "f8", _LINE),  # of the sites, in the assignment problem
    ("path_costs", "f8", _LINE),
    ("reached_from", "i8", _LINE),
    ("unreached", "i8", _LINE),
    ("occupant", "i8", _LINE),
    ("matched_site", "i8", _LINE),
    # The problem
    ("flows", "f8", (2, *_SQUARE)),
    ("distances", "f8", (2, *_SQUARE)),
    ("two_terms", "i8"),
    ("cancellation", "f8"),  # the most that one term of a pair cost can take from the other
    # The search
    ("cutoff", "f8"),  # only layouts that cost no more than this are of interest
    ("depth", "i8"),
    ("effort", "f8"),  # about how many vectors of pair costs have been visited
    ("has_layout", "i8"),
    ("layout", "i8", _LINE),
    # Limits on gaps, by the problem's own numbering
    ("has_gaps", "i8"),
    ("gap_partners", "i8", _LINE),  # a bit for each department that one has a limit with
    ("barred", "i8", (MOST_SITES, *_SQUARE)),  # [i, k, j]: a bit for each site h that k may not then take
)
