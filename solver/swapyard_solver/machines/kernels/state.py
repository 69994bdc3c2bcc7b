"""The arrays that the annealing kernel works on.

A body is a rectangle: a machine, an area department, or a piece of a fixed department. Bodies may overlap
while they are annealed, and pay for it. Lengths are in units of a typical body's side.
"""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.references import by_reference

LANES = 8  # bodies that are compared with one at a time

# Rows of `Yard.bodies`. ROOM is followed by the rooms to the west, north, east and south.
X, Y, HALF_X, HALF_Y, WEIGHT, NUMBER, PINNED, ROOM = range(8)
BODY_ROWS = ROOM + 4
# Rows of `Yard.obstacles` are X, Y, HALF_X, HALF_Y and this, which is 1 if rooms must also keep off it.
SOLID = 4
# As a clearance, it means that two bodies never meet. As a half side, it pads a row with nothing.
ABSENT = -1e6

TRAITS = np.dtype(
    [
        ("low", "f8", 2),  # the box that its footprint must stay in
        ("high", "f8", 2),
        ("half", "f8", 2),  # of its sides, unturned
        ("rooms", "f8", (4, 4)),  # for each facing, to the west, north, east and south
        ("facings", "i8"),  # a bit for each that it may have; odd facings are turned a quarter
        ("narrowest", "f8"),  # the least half side of an area department, and 0 for a machine
        ("size", "f8"),  # the side of a square of its area
        ("least_weight", "f8"),
        ("links", "i8", 2),  # its range in `Yard.links`, and likewise below
        ("limits", "i8", 2),
        ("obstacles", "i8", 2),
    ]
)
LINK = np.dtype([("other", "i8"), ("flow", "f8")])
LIMIT = np.dtype([("other", "i8"), ("least", "f8"), ("most", "f8")])


class Pose(NamedTuple):
    """Where a body's centre is, its half sides as it stands, and its number of quarter turns."""

    x: float
    y: float
    half_x: float
    half_y: float
    facing: int


@by_reference
class Yard(NamedTuple):
    """A problem, and one layout of it that is being annealed."""

    traits: Array
    free: Array  # the bodies that may move
    similar: Array  # for each free body, the free bodies from the most like it in size to the least
    flow: Array  # between each two bodies, both ways together
    links: Array  # the same, as lists
    clearance: Array  # between each two bodies
    ratings: Array
    limits: Array  # from apart and near rules
    obstacles: Array
    extent: Array  # the floor's width and depth
    least_wall: float
    width: int  # of the rows of `bodies`, in whole vectors
    is_sparse: bool  # so that lists of links are quicker than rows of flows
    is_euclidean: bool
    has_rooms: bool
    has_ratings: bool

    bodies: Array
    facing: Array
    step: Array  # how far each body is shifted at a time
    strain: Array  # what each body paid for its faults when it was last visited
    reach: Array  # one number: the gap at which two bodies cease to count as nearly neighbours
    random: Array
    luck: Array  # samples of an exponential distribution, for accepting moves that cost more
