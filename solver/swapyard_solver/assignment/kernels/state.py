"""The arrays that kernels read and write. `swapyard_solver.assignment.model` builds them.

Spare sites are held by extra departments with no flow, so there are `size` of both. Rows of the
searched type are padded to whole vectors.
"""

from typing import NamedTuple

from ...plant.matrices import Array

# Slots of Workspace.counters.
COST, STEP, BEST_COST, BEST_STEP, TIES, PENDING, HELD, LOGGED = range(8)
COUNTER_SLOTS = 8
# Values of counters[PENDING]: what `best` holds when a kernel returns.
NOTHING, FINISHED, INTERRUPTED = range(3)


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


class Rounds(NamedTuple):
    """Phase 1's view: the matrices as given, and the pairs of sites by the round that admits them."""

    flow: Array  # the matrix, then its transpose
    distance: Array  # likewise, unless it is symmetric
    unit: int  # L
    first_reach: int  # A in round 0
    last_round: int
    level_round: Array  # the rounds that admit pairs, and where their pairs end
    level_end: Array
    pairs: Array  # [pair, 2]


class Workspace(NamedTuple):
    """One thread's layout and scratch space."""

    site: Array
    occupant: Array
    placed: Array  # [department, site]: its cost there, with the others where they are
    own: Array  # placed[i, site[i]]
    flow_change: Array  # [term, department]
    distance_change: Array
    pull: Array  # P
    far: Array  # [2, department]: scratch for updating P
    scratch: Array
    random: Array
    counters: Array
    best: Array
    origin: Array  # the layout at step 0
    log: Array  # [step, (i, j, cost)], as far as there is room
    stop: Array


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
    lowest: Array  # [block, lane]
    shift: Array  # [3, department]
    packed_flow: Array  # flow_columns[0] in pairs of int16, if it fits
    packed_change: Array


class SearchBudget(NamedTuple):
    """How hard one start or offspring is searched."""

    iterations: int
    shortest_tenure: int
    longest_tenure: int
    patience: int  # iterations without a new best before a kick back from the best
    kick: int  # random swaps in a kick
    annealing: float = 0.0  # work spent annealing a seed, in pairs examined; 0 for none
    swap_work: float = 0.0  # what a swap costs, in the same unit
    hottest: float = 0.0  # the share of swaps accepted as annealing begins, and as it ends
    coldest: float = 0.0


class Pool(NamedTuple):
    """A population. A member gives each site the kind of department on it; twins are one kind."""

    members: Array
    costs: Array
    counts: Array  # slots below
    kind: Array  # [department]
    kind_start: Array  # departments of kind k are kind_departments[kind_start[k]:kind_start[k + 1]]
    kind_departments: Array
    images: Array  # [symmetry, site]
    nearest: Array  # [site, rank]
    views: Array  # [symmetry, site]: scratch for one member's mirror images
    child: Array


# Slots of Pool.counts.
MEMBERS, CAPACITY, SEEDS_DUE, RADIUS, IDLE = range(5)
POOL_SLOTS = 5
