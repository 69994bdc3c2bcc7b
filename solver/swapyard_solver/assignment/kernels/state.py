"""The arrays that kernels read and write. `swapyard_solver.assignment.model` builds them.

Spare sites are held by extra departments with no flow, so there are `size` of both. Rows of the
searched type are padded to whole vectors.
"""

from typing import NamedTuple

from ...plant.matrices import INT64_MAX, Array
from ...vectors.references import by_reference

# Slots of Workspace.counters.
COST, STEP, BEST_COST, BEST_STEP, TIES, PENDING, HELD, LOGGED = range(8)
COUNTER_SLOTS = 8
# Values of counters[PENDING]: what `best` holds when a kernel returns.
NOTHING, FINISHED, INTERRUPTED = range(3)
NO_LAYOUT = INT64_MAX  # counters[BEST_COST] of a start that could not keep the rules


@by_reference
class KernelModel(NamedTuple):
    """The cost as one symmetric term, or as two terms if flow and distance are both asymmetric."""

    size: int
    real: int  # departments that are not stand-ins for spare sites
    flow_columns: Array  # [term, department, department]
    distance_columns: Array  # [term, site, site]
    link_start: Array  # [term, department]: its non-zero flows begin here in the next two
    link_department: Array
    link_flow: Array
    pair_flow: Array  # pair_flow[i, j] * pair_distance[s, t] corrects a swap for the pair's own flow
    pair_distance: Array
    has_linear: bool
    linear: Array  # [department, site]: placement costs and the diagonals' products
    linear_columns: Array
    slack: Array  # [department]: savings up to slack[i] + slack[j] may be rounding of float input
    allowed: Array  # [department, site]
    zoned: bool  # whether some rule does more than fix a department
    free: Array  # departments that are not fixed, and the sites open to them
    free_sites: Array
    home: Array  # a layout with the fixed departments in place
    # A limit on the gap between two departments is a link from each of them. Most plants have none.
    gap_start: Array  # [department]: its links begin here in the next three
    gap_owner: Array
    gap_partner: Array
    gap_range: Array  # [link, (least, most)]
    gap_distance: Array  # [site, site]: the plant's own, whatever the objective


@by_reference
class Workspace(NamedTuple):
    """One thread's layout and scratch space."""

    site: Array  # [department]
    occupant: Array  # [site]
    placed: Array  # [department, site]: its cost there, with the others where they are
    own: Array  # placed[i, site[i]]
    flow_change: Array  # [term, department]: its flow with one of a swapped pair, less that with the other
    distance_change: Array  # likewise for the distances to their sites
    pull: Array  # [department]: flow times distance over its long links, for CostMinimization
    far: Array  # [2, department]: scratch for updating `pull`
    scratch: Array
    random: Array
    counters: Array
    best: Array
    origin: Array  # the layout at step 0
    log: Array  # [step, (i, j, cost)], as far as there is room
    stop: Array


@by_reference
class SwapTable(NamedTuple):
    """The change in cost of every swap, and which swaps are open.

    Pair (row, column), row > column, is in vector `base[column // lanes] + row`. A block of columns
    keeps only the rows `first` to `last` that hold a swap which can matter.
    """

    change: Array
    base: Array
    first: Array
    last: Array
    useful: Array  # one bit per lane: neither fixed nor a pair of twins
    legal: Array  # useful, and within the rules from the current layout
    held: Array  # tabu
    open: Array  # legal and not held
    holds: Array  # [entry, (position, expiry, i, j)]
    lowest: Array  # [block, lane]: each column's least open change
    shift: Array  # [3, department]: scratch for correcting the pairs that hold a moved department
    packed_flow: Array  # flow_columns[0] in pairs of int16, if it fits
    packed_change: Array  # distance_change[0] as int16, up to the last department with any flow
    # A table may leave out the swaps between sites that are near each other, in `pair_distance`.
    least_distance: int
    near_sites: Array  # [site, rank]: at least those that are nearer to it than that; empty if none is


class SearchBudget(NamedTuple):
    """How long one tabu search lasts, and how it moves."""

    iterations: int
    shortest_tenure: int  # iterations for which a swapped pair is held
    longest_tenure: int
    patience: int  # iterations without a new best before a kick back from the best
    kick: int  # random swaps in a kick
