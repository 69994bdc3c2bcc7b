"""The arrays that the kernels read and write. `swapyard_solver.rows.model` builds them.

A position is that of a machine's centre along the aisle. A *way* is 0 for eastwards and 1 for westwards.
Moves are written for one way, and positions are negated for the other.
"""

from typing import NamedTuple

from ...plant.matrices import Array
from ...vectors.references import by_reference

LANES = 16
DRAWS = 1024  # in the tables of random numbers
MOVED = 2  # the slot of Workspace.counts after those of the two rows
NOW, TRIAL = 0, 1


@by_reference
class Model(NamedTuple):
    size: int
    rows: int
    weight: Array  # float32: the flow both ways between two machines, padded to whole vectors
    half: Array  # of each machine's length
    room: Array  # [row, way, machine]: the gap that it needs to the next machine that way
    aisle_width: float
    typical_length: float
    is_limited: bool  # whether there are any spans or pairs to keep to
    span_start: Array  # [row * size + machine]: where its spans begin; empty if all may stand anywhere
    spans: Array  # [span, (least, most)]: the positions that a machine may take, in rising order
    pairs: Array  # [pair, 2]: machines with a limit on their distance, beyond that between neighbours
    pair_limits: Array  # [pair, whether they are in different rows, (least, most)]: between their centres
    exponential: Array  # DRAWS evenly spaced samples of that distribution
    gumbel: Array  # DRAWS + size samples of that one, shuffled


@by_reference
class Workspace(NamedTuple):
    """One thread's layout. Between moves, TRIAL is the same as NOW."""

    position: Array  # [NOW or TRIAL, machine]
    row: Array  # likewise
    along: Array  # `position` in float32, padded
    across: Array  # likewise, the row times the aisle's width
    share: Array  # float32: a half for each machine that the trial moves, and 1 for the others
    moved: Array  # those machines
    counts: Array
    ranked: Array  # all machines from west to east
    order: Array  # [way, row, place]
    place: Array  # [machine]: its place in its row, eastwards
    opposite: Array  # [machine]: how many of the other row are west of it
    newcomers: Array  # [row, place]: scratch for the machines that a move puts into a row
    balance: Array  # [machine]: in a single row, its flow with those before it less that with those after
    best_position: Array
    best_row: Array
    random: Array
    stop: Array


class Cooling(NamedTuple):
    """Stages of equal length. Only machines with ranks from `first` to `end` are chosen for moves."""

    stages: int
    moves: int  # in each stage
    temperature: float
    cooling: float  # the factor from one stage's temperature to the next
    penalty: float  # for each unit of length by which limits are missed
    hardening: float  # the factor from one stage's penalty to the next
    first: int
    end: int
