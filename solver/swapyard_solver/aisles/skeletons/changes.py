"""Small random changes to a skeleton that has departments along it."""

import numpy as np

from ...plant.matrices import Array
from .ground import NO_BOXES, Ground, axes_of, overlaps
from .patterns import row_depth, with_aisle, with_branch


def _refitted(ground: Ground, skeleton: Array, axes: Array) -> Array:
    """The parts of each aisle that stand clear."""
    parts = [
        ground.fitted(axis, box[1 - axis], *box[axis::2]) for box, axis in zip(skeleton, axes, strict=True)
    ]
    return np.vstack([NO_BOXES, *parts])


def _shift_of(
    ground: Ground, boxes: Array, carried: Array, in_the_way: Array, axis: int, random: np.random.Generator
) -> float:
    """How far to shift: at random, or just so far that the carried departments meet something."""
    way = int(random.integers(2))
    if carried.any() and random.random() < 0.5:
        mine, others = boxes[carried], np.vstack([in_the_way, ground.solid, ground.drawn])
        gaps = others[:, axis] - mine[:, None, axis + 2] if way else mine[:, None, axis] - others[:, axis + 2]
        ahead = (overlaps(mine, others)[..., 1 - axis] > ground.slack) & (gaps > -ground.slack)
        to_wall = ground.size[axis] - mine[:, axis + 2].max() if way else mine[:, axis].min()
        gap = min(gaps[ahead].min(initial=np.inf) - ground.clearance, to_wall)
        if gap > ground.slack:
            return (2 * way - 1) * float(gap)
    return (2 * way - 1) * float(ground.depths.mean() * np.exp(random.uniform(-3.0, 0.0)))


def _shifted(
    ground: Ground, skeleton: Array, boxes: Array, sides: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Shift an aisle sideways with its rows, and perhaps with all that lies beyond it."""
    axes, index = axes_of(skeleton), random.integers(len(skeleton))
    aisle, axis = skeleton[index], 1 - axes[index]  # the axis of the shift
    moving = (axes != axis) & (np.abs(skeleton[:, axis] - aisle[axis]) <= ground.slack)
    beyond = random.choice([0.0, -1.0, 1.0])
    moving |= (axes != axis) & (beyond * (skeleton[:, axis] - aisle[axis]) > 0)
    parallel = sides // 2 == axis
    carried = parallel & (overlaps(boxes, skeleton[moving]).min(axis=2) >= -ground.slack).any(axis=1)
    shift = _shift_of(ground, boxes, carried, boxes[parallel & ~carried], axis, random)
    shift = ground.clear_offset(1 - axis, aisle[axis] + shift, *aisle[1 - axis :: 2]) - aisle[axis]
    carried |= ~parallel & (beyond * (boxes[:, axis] + boxes[:, axis + 2] - 2 * aisle[axis]) > 0)
    skeleton, boxes = skeleton.copy(), boxes.copy()
    # An aisle that ended at a moving one follows it.
    ends = skeleton[:, axis::2, None]
    within = (ends >= skeleton[moving, axis] - ground.slack) & (
        ends <= skeleton[moving, axis + 2] + ground.slack
    )
    skeleton[:, axis::2] += shift * np.where((axes == axis)[:, None], within.any(axis=2), moving[:, None])
    boxes[carried, axis::2] += shift
    return _refitted(ground, skeleton, axes), boxes


def _with_end_moved(ground: Ground, skeleton: Array, random: np.random.Generator) -> Array:
    axes, index, way = axes_of(skeleton), random.integers(len(skeleton)), random.integers(2)
    change = random.choice([-random.random(), random.random(), 4.0]) * row_depth(ground, random)
    skeleton = skeleton.copy()
    skeleton[index, axes[index] + 2 * way] += (2 * way - 1) * change
    return _refitted(ground, skeleton, axes)


def _with_one_more(ground: Ground, skeleton: Array, random: np.random.Generator) -> Array:
    """Add a branch, or an aisle across several."""
    aisles = np.vstack([ground.drawn, skeleton])
    trunk = aisles[random.integers(len(aisles))]
    axis = int(axes_of(trunk[None])[0])
    offset = trunk[axis] + random.random() * (trunk[axis + 2] - trunk[axis] - ground.width)
    if random.random() < 0.6:
        return with_branch(ground, skeleton, trunk, offset, int(random.integers(2)), random)
    other = aisles[random.integers(len(aisles))]
    low, high = min(trunk[1 - axis], other[1 - axis]), max(trunk[3 - axis], other[3 - axis])
    return with_aisle(ground, skeleton, 1 - axis, offset, low, high)


def changed(
    ground: Ground, skeleton: Array, boxes: Array, sides: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """A skeleton that may need joining up again, and the departments' boxes as it has carried them."""
    choice = random.random()
    if choice < 0.2 or not len(skeleton):
        return _with_one_more(ground, skeleton, random), boxes
    if choice < 0.28:
        return np.delete(skeleton, random.integers(len(skeleton)), axis=0), boxes
    if choice < 0.48:
        return _with_end_moved(ground, skeleton, random), boxes
    return _shifted(ground, skeleton, boxes, sides, random)
