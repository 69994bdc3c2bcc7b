"""Packing rectangles onto a plain floor, with no thought of flows, by annealing a sequence pair.

After Murata and others. Each rectangle has a rank in two sequences. One that comes earlier than another in
both is left of it, and one that is earlier only in the first is above it. Unlike a slicing tree, that can
express any arrangement.
"""

import math

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import called
from ...vectors.random import below, uniform
from .state import signed

# An array of these is in the order of the first sequence.
BOX = np.dtype(
    [
        ("department", "i8"),
        ("rank", "i8"),  # in the second sequence
        ("area", "f8"),
        ("least", "f8"),  # that either side may be
        ("x", "f8"),
        ("y", "f8"),
        ("width", "f8"),
        ("height", "f8"),
    ]
)

_HOT, _COLD = 0.3, 0.003  # as shares of the floor's side


@called
def _overhang(boxes: Array, width: float, depth: float) -> float:
    """Push every box to the top left, and add up how far they reach beyond the floor."""
    overhang = 0.0
    for index in range(len(boxes)):
        box = boxes[index]
        box.x = box.y = 0.0
        for earlier in boxes[:index]:
            if earlier.rank < box.rank:
                box.x = max(box.x, earlier.x + earlier.width)
            else:
                box.y = max(box.y, earlier.y + earlier.height)
        overhang += max(0.0, (box.x + box.width) / width - 1) + max(0.0, (box.y + box.height) / depth - 1)
    return overhang


@called
def _change(boxes: Array, before: Array, random: Array) -> None:
    """Exchange two boxes in either sequence or in both, or reshape one."""
    first, second = signed(below(random, len(boxes))), signed(below(random, len(boxes)))
    draw = below(random, 6)
    if draw < 2:
        boxes[first], boxes[second] = before[second], before[first]
    box, other = boxes[first], boxes[second]
    if 0 < draw < 3:
        box.rank, other.rank = other.rank, box.rank
    if draw == 3 or below(random, 4) == 0:
        box.width, box.height = box.height, box.width
    if draw > 3:
        step = 2 * uniform(random) - 1
        box.width = min(max(box.width * (1 + 0.6 * step * step * step), box.least), box.area / box.least)
        box.height = box.area / box.width


def pack(boxes: Array, before: Array, width: float, depth: float, moves: int, random: Array) -> None:
    """Leave `boxes` fitting the floor, or as nearly as was found. `before` is scratch space."""
    overhang = _overhang(boxes, width, depth)
    temperature, cooling = _HOT, math.exp(math.log(_COLD / _HOT) / moves)
    for _ in range(moves):
        if overhang < 1e-9:
            break
        for index in range(len(boxes)):
            before[index] = boxes[index]
        _change(boxes, before, random)
        changed = _overhang(boxes, width, depth)
        if changed < overhang - temperature * math.log(uniform(random)):
            overhang = changed
        else:
            for index in range(len(boxes)):
                boxes[index] = before[index]
        temperature *= cooling
