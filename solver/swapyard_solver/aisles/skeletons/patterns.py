"""Random skeletons in the usual patterns: a spine, a comb, a ring and a grid."""

import numpy as np

from ...plant.matrices import Array
from .ground import NO_BOXES, Ground, axes_of, free_spans, overlaps


def row_depth(ground: Ground, random: np.random.Generator) -> float:
    """A depth to leave for a row. The deeper are favoured, since a row is as deep as its deepest."""
    return float(ground.depths[random.integers(len(ground.depths), size=2)].max())


def crowds(ground: Ground, aisle: Array, others: Array) -> bool:
    """Whether an aisle runs beside another, with no room between them for any department."""
    axis, common = axes_of(aisle[None])[0], overlaps(aisle[None], others)[0]
    beside = (axes_of(others) == axis) & (common[:, axis] > ground.width + ground.slack)
    return bool((beside & (-common[:, 1 - axis] < ground.depths.min() - ground.slack)).any())


def with_aisle(ground: Ground, skeleton: Array, axis: int, offset: float, start: float, end: float) -> Array:
    """A skeleton with another aisle, as near to `offset` as columns allow, where it crowds no other."""
    others = np.vstack([ground.drawn, skeleton])
    parts = ground.fitted(axis, ground.clear_offset(axis, offset, start, end), start, end)
    longest = (parts[:, axis + 2] - parts[:, axis]).max(initial=0.0)
    kept = [
        part
        for part in parts
        if part[axis + 2] - part[axis] >= longest / 2 and not crowds(ground, part, others)
    ]
    return np.vstack([skeleton, *kept])


def _teeth(ground: Ground, low: float, high: float, most: int, random: np.random.Generator) -> Array:
    """The offsets of parallel aisles between two walls, with a row on each side of each."""
    depth, width = row_depth(ground, random), ground.width
    count = min(most, int((high - low) / (2 * depth + width) + 0.8 * random.random()))
    if count == 0:
        return np.zeros(0)
    pitch = (high - low) / count
    if random.random() < 0.7:
        pitch = min(pitch, 2 * depth + width)
    spare = high - low - count * pitch
    first = low + spare * random.choice([0.0, 0.5, 1.0, random.random()]) + (pitch - width) / 2
    return first + pitch * np.arange(count)


def _designed(ground: Ground, storey: Array, random: np.random.Generator) -> Array:
    """Parallel aisles, with up to three across them."""
    axis, width, skeleton = int(random.integers(2)), ground.width, NO_BOXES
    (start, end), (low, high) = storey[axis::2], storey[1 - axis :: 2]
    most = int(np.ceil(np.sqrt(ground.frontage / ground.depths.mean()) * random.uniform(0.1, 0.8)))
    most = max(most, int(np.ceil(ground.frontage / (end - start) / 2)))
    teeth = _teeth(ground, low, high, most, random)
    if not len(teeth):  # there is room for only one row
        teeth = np.array([random.choice([low, high - width, (low + high - width) / 2])])
    depth = row_depth(ground, random)
    places = {"middle": (start + end - width) / 2, "first": start + depth, "last": end - depth - width}
    places |= {
        "wall": random.choice([start, end - width]),
        "any": random.uniform(start, max(start, end - width)),
    }
    choices = [["middle"]] * 3 + [
        ["any"],
        ["wall"],
        ["first"],
        ["first", "last"],
        ["first", "middle", "last"],
    ]
    crossing = [places[name] for name in choices[random.integers(len(choices))]]
    if len(teeth) == 1 and random.random() < 0.5:
        crossing = []
    if len(crossing) > 1 and random.random() < 0.5:  # a ring, with departments all round it
        start, end = crossing[0], crossing[-1] + width
    for offset in teeth:
        skeleton = with_aisle(ground, skeleton, axis, offset, start, end)
    if len(skeleton) > 1 and random.random() < 0.6:
        low, high = skeleton[:, 1 - axis].min(), skeleton[:, 3 - axis].max()
    for offset in crossing:
        skeleton = with_aisle(ground, skeleton, 1 - axis, offset, low, high)
    return skeleton


def _ring(ground: Ground, storey: Array, random: np.random.Generator) -> Array:
    """A ring in the middle of a storey, about as long as the departments need, with two rows within it."""
    axis, width, depth, skeleton = int(random.integers(2)), ground.width, row_depth(ground, random), NO_BOXES
    middle, room = (storey[:2] + storey[2:]) / 2, storey[2:] - storey[:2] - 2 * depth
    sides = np.full(2, 2 * (depth + width) * random.uniform(0.9, 1.2))
    sides[axis] = ground.frontage / 4 * random.uniform(1.0, 1.5) - sides[axis] + 4 * width
    sides = np.minimum(sides, room).clip(width)
    low, high = middle - sides / 2, middle + sides / 2
    for along in (0, 1):
        for offset in (low[1 - along], high[1 - along] - width):
            skeleton = with_aisle(ground, skeleton, along, offset, low[along], high[along])
    return skeleton


def _branched(ground: Ground, skeleton: Array, trunk: Array, random: np.random.Generator) -> Array:
    """A skeleton with teeth added on each side of a drawn aisle."""
    axis = int(axes_of(trunk[None])[0])
    across = ground.drawn[axes_of(ground.drawn) != axis, axis::2]
    for low, high in free_spans(trunk[axis], trunk[axis + 2], across, ground.slack):
        for side in (0, 1):
            if not side or random.random() < 0.5:
                teeth = _teeth(ground, low, high, int(random.integers(6)), random)
            for offset in teeth:
                skeleton = with_branch(ground, skeleton, trunk, offset, side, random)
    return skeleton


def with_branch(
    ground: Ground, skeleton: Array, trunk: Array, offset: float, side: int, random: np.random.Generator
) -> Array:
    """A skeleton with an aisle that leaves one side of the trunk, to the wall or to a row's depth from it."""
    axis = 1 - int(axes_of(trunk[None])[0])
    root = trunk[axis + 2 * (1 - side)]
    start, end = (root, ground.size[axis]) if side else (0.0, root)
    offset = ground.clear_offset(axis, offset, start, end)
    for low, high in ground.runs(axis, offset):
        if low - ground.slack <= trunk[axis + 2 * side] <= high + ground.slack:
            short = row_depth(ground, random) * (random.random() < 0.4)
            start, end = (max(low, root), high - short) if side else (low + short, min(high, root))
            aisle = ground.aisle(axis, offset, start, end)
            reach = end - start - (trunk[axis + 2] - trunk[axis])
            if reach >= ground.width and not crowds(ground, aisle, np.vstack([ground.drawn, skeleton])):
                return np.vstack([skeleton, aisle])
    return skeleton


def random_skeleton(ground: Ground, random: np.random.Generator) -> Array:
    """A skeleton that may yet need joining up."""
    lengths = (ground.drawn[:, 2:] - ground.drawn[:, :2]).max(axis=1)
    trunks = ground.drawn[lengths > 2 * ground.depths.mean()]
    if len(trunks) and random.random() < 0.75:
        skeleton = NO_BOXES
        for trunk in random.permutation(trunks)[: random.integers(min(len(trunks), 8) + 1)]:
            skeleton = _branched(ground, skeleton, trunk, random)
        return skeleton
    pattern = _ring if random.random() < 0.2 else _designed
    return np.vstack([pattern(ground, storey, random) for storey in ground.storeys])
