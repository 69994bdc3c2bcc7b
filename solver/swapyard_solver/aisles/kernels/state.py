"""The arrays that the kernels work on.

A *frontage* is a straight line with aisle on one side and floor on the other. The departments on it are its
*row*. Axis 0 is x and axis 1 is y. The sides of a box are numbered west, east, north and south, so
`side // 2` is the axis across a side. A *way* along a row is 0 for backwards and 1 for forwards.
"""

from typing import Any, NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.references import by_reference

NOBODY = -1
Records = Any  # an array whose elements kernels read as plain numbers, or by their fields as attributes

# What departments and obstacles have in common: a box, and the space that it needs round it.
_BODY = [
    ("low", "f8", 2),
    ("high", "f8", 2),
    ("room", "f8", 4),  # on each side
    ("clearance", "f8"),
    ("bars_rooms", "f8"),  # 1, or 0 for an aisle, on which another's room may lie
    ("bars_clearance", "f8"),  # 1 for a department, and 0 for the building
]

OBSTACLE = np.dtype(
    [
        *_BODY,
        ("size", "f8"),  # of a column, which may be cut out of a department; infinite for anything else
        ("run", "f8"),  # its size together with any wall that it joins
    ]
)

# Where a department stands.
PLACE = np.dtype(
    [
        *_BODY,
        ("frontage", "i8"),  # NOBODY for a fixed department
        ("next", "i8", 2),  # its neighbour in the row, each way
        ("depth", "f8"),
        ("door_share", "f8"),  # how far along its front the door should be, from 0 to 1
        ("opening", "i8"),  # that the door is on
        ("door", "f8", 2),
        ("to_ends", "f8", 2),  # from the door to each end of its opening
        ("door_fault", "f8"),  # how far the door is from where one can be
        ("fault", "f8"),  # that, and every other fault that involves no movable department but itself
        ("waste", "f8"),  # for floor behind it, or beside its columns, that is too narrow to use
    ]
)

NEEDS = np.dtype(
    [
        ("is_machine", "?"),
        ("needs_door", "?"),
        ("may_face", "u1", 4),
        ("width", "f8"),  # of a machine's front
        ("rooms", "f8", (4, 4)),  # on each side, for each way that it may face
        ("area", "f8"),
        ("least_depth", "f8"),
        ("most_depth", "f8"),
        ("max_aspect", "f8"),
        ("min_width", "f8"),
        ("largest_column", "f8"),  # that may be cut out of it
        ("door_wall", "f8"),
        # Each of these is a range of rows in the model's array of the same name.
        ("partners", "i8", 2),
        ("barred", "i8", 2),
        ("pieces", "i8", 2),
    ],
    align=True,
)

FRONTAGE = np.dtype(
    [
        ("facing", "i8"),  # the side of its departments that is their front
        ("along", "i8"),  # its axis
        ("line", "f8"),  # where it lies on the other axis
        ("ends", "f8", 2),  # of the open floor beside the line
        ("walled", "f8", 2),  # 1, or 0 at an end that is an aisle, on which a room may lie
        ("doors", "f8", 2),  # the first and last points that are on an aisle's edge
        ("is_wall", "i8"),  # it is no aisle's edge, and so only for departments that need no door
        ("openings", "i8", 2),
        ("obstacles", "i8", 2),
    ]
)

# A piece of an aisle's edge between two nodes of the table of distances.
OPENING = np.dtype(
    [
        ("along", "i8"),
        ("line", "f8"),
        ("ends", "f8", 2),
        ("wall", "f8", 2),  # the ends of the unbroken wall that it is on
        ("nodes", "i8", 2),
        ("crossing", "i8"),  # openings that face each other across an aisle share this number
    ]
)

# Two departments that have a flow, a rating or a rule between them.
PAIR = np.dtype(
    [("flow", "f8"), ("by_edges", "i8"), ("rating", "f8"), ("least_gap", "f8"), ("most_gap", "f8")]
)
PARTNER = np.dtype([("other", "i8"), ("pair", "i8")])
PAIR_SCORE = np.dtype([("pair", "i8"), ("cost", "f8"), ("fault", "f8"), ("first", "i8"), ("second", "i8")])
# Two departments of different rows that overlap by `depth`, or that leave a sliver between them if it is 0.
CLASH = np.dtype([("first", "i8"), ("second", "i8"), ("depth", "f8")])

# One step of an annealing. After it, a department's penalty is multiplied by `rise` if it has a fault.
STEP = np.dtype([("temperature", "f8"), ("least_penalty", "f8"), ("rise", "f8"), ("easing", "f8")])

TOTALS = np.dtype(
    [
        ("energy", "f8"),  # the score, with a little for untidiness and nothing for faults
        ("faults", "i8"),  # how many there are
        ("best_energy", "f8"),  # of the valid layouts so far
        # The move in hand: its number, the lengths of its lists, and what it would add to the totals.
        ("move", "i8"),
        ("touched", "i8"),
        ("moved", "i8"),
        ("rescored", "i8"),
        ("clashes", "i8"),
        ("more_energy", "f8"),
        ("allowance", "f8"),  # the most that it may add, with its penalties
    ]
)


@by_reference
class Model(NamedTuple):
    """The departments, and one set of aisles."""

    needs: Records
    movable: Records
    pairs: Array
    partners: Records
    barred: Array  # obstacles that only one department must keep off
    pieces: Array  # the rectangles of fixed departments, as obstacles
    slack: float  # a length that is only rounding
    length: float  # of a typical department's side
    widest_halo: float  # the furthest that any clearance or room reaches
    least_wall: float  # that neighbours share
    untidiness: float  # what one step in a wall counts as
    frontages: Records
    openings: Records
    fixed_openings: Array  # for each fixed department, the range of those that its door may be on
    obstacles: Array
    distances: Array  # between nodes


@by_reference
class Workspace(NamedTuple):
    """One thread's layout and its scratch space."""

    places: Records
    kept: Records  # the places as they were before the move in hand
    best: Array
    penalties: Array  # what a unit of each department's faults counts as
    pair_scores: Array
    clash_depths: Array  # between each two movable departments
    slivers: Array  # whether there is one between each two
    fault_counts: Array  # of each department
    sliver_counts: Array
    totals: Array  # of one record
    touched: Array  # the departments whose records the move in hand has changed
    moved: Array  # those of them whose boxes or doors it has changed
    touched_in: Array  # the number of the last move that touched each
    moved_in: Array
    rescored: Array
    clashes: Array
    random: Array
    stop: Array
