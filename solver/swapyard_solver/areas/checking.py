"""Measuring and checking a layout. It shares no code with the search's kernels."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import (
    NOWHERE,
    TOLERANCE,
    area_of,
    as_region,
    bounding_box,
    centroid,
    common_area,
    connected_parts,
    corners,
    overlapping,
    shared_walls,
)
from ..plant.matrices import Array, Number
from ..plant.names import Names, listing
from ..rounding import without_noise
from .gaps import RegionArrangement
from .requirements import AreaRequirements
from .widths import is_wide_throughout, pillars

MAX_RECTANGLES = 5_000  # in one layout
_ROWS_AT_ONCE = 256  # which bounds the memory taken by comparing every pair of rectangles


def regions_of(names: Names, layout: Any) -> list[Array]:
    """Each department's region, from a list in the departments' order or from a mapping of names."""
    if isinstance(layout, Mapping):
        by_position = {names.find(name): region for name, region in layout.items()}
        missing = [name for index, name in enumerate(names) if index not in by_position]
        if missing:
            raise InputError(f"the layout has no place for {listing(missing)}")
        layout = [by_position[index] for index in range(len(names))]
    if not isinstance(layout, list | tuple | np.ndarray) or len(layout) != len(names):
        raise InputError(f"a layout needs a list of rectangles for each of {len(names)} departments")
    regions = [as_region(region, f"the place of {name}") for name, region in zip(names, layout, strict=True)]
    if sum(map(len, regions)) > MAX_RECTANGLES:
        raise InputError(f"a layout may have at most {MAX_RECTANGLES:,} rectangles")
    return regions


def distances_of(instance: AreaRequirements, regions: list[Array]) -> Array:
    centres = np.array([centroid(region) for region in regions])
    across, down = (np.abs(axis[:, None] - axis) for axis in centres.T)
    return across + down if instance.metric == "rectilinear" else np.sqrt(across**2 + down**2)


def cost_of(instance: AreaRequirements, regions: list[Array]) -> float:
    return without_noise((instance.flow * distances_of(instance, regions)).sum())


def neighbours(instance: AreaRequirements, regions: list[Array]) -> Array:
    """Whether each pair of departments shares at least the least length of wall."""
    walls = np.zeros((len(regions), len(regions)))
    for lengths, mine, theirs in _every_pair(instance, dict(enumerate(regions)), shared_walls):
        np.add.at(walls, (mine, theirs), lengths)
    np.fill_diagonal(walls, 0)
    return walls >= instance.least_wall * (1 - TOLERANCE)


def closeness_of(instance: AreaRequirements, regions: list[Array]) -> Number | None:
    if instance.ratings is None:
        return None
    return sum(instance.ratings[neighbours(instance, regions)].tolist())


def _every_pair(
    instance: AreaRequirements, regions: Mapping[int, Array], compare: Any
) -> Iterator[tuple[Array, ...]]:
    """What `compare` finds between two different rectangles, where it finds anything, and whose they are."""
    rectangles = np.vstack([NOWHERE, *regions.values()])
    owners = np.repeat(np.array(list(regions), int), [len(region) for region in regions.values()])
    slack = instance.slack[owners]
    for first in range(0, len(rectangles), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        found = compare(rectangles[rows], rectangles, np.minimum(slack[rows, None], slack))
        np.fill_diagonal(found[:, first:], 0)
        mine, theirs = found.nonzero()
        yield found[mine, theirs], owners[first + mine], owners[theirs]


def overlapping_pairs(instance: AreaRequirements, regions: Mapping[int, Array]) -> list[tuple[int, int]]:
    """The departments that overlap each other, from the regions of some or all of them."""
    clashes: set[tuple[int, int]] = set()
    for _, mine, theirs in _every_pair(instance, regions, overlapping):
        clashes.update(zip(np.minimum(mine, theirs).tolist(), np.maximum(mine, theirs).tolist(), strict=True))
    return sorted(clashes)


def faults(instance: AreaRequirements, regions: list[Array]) -> Iterator[str]:
    """Every way but `narrow_parts` in which a layout is not valid, as a phrase that names the department."""
    names = instance.departments
    for index, region in enumerate(regions):
        for fault in own_faults(instance, index, region):
            yield f"{names[index]} {fault}"
    for first, second in overlapping_pairs(instance, dict(enumerate(regions))):
        yield f"{names[first]} overlaps {'itself' if first == second else names[second]}"
    arrangement = RegionArrangement(names, regions, float(instance.slack.max()))
    yield from filter(None, (rule.fault(arrangement) for rule in instance.rules))


def narrow_parts(instance: AreaRequirements, regions: list[Array]) -> Iterator[str]:
    """A phrase for each department whose bounding box is wide enough, but not its every part."""
    for index in instance.movable:
        if has_narrow_part(instance, index, regions[index]):
            width = instance.min_width[index]
            yield f"{instance.departments[index]} has a part narrower than its min width of {width:g}"


def has_narrow_part(instance: AreaRequirements, index: int, region: Array) -> bool:
    width, slack = instance.min_width[index], instance.slack[index]
    box_is_wide = len(region) > 1 and slack < width * (1 - TOLERANCE) <= bounding_box(region)[2:].min()
    return bool(box_is_wide) and not is_wide_throughout(region, width, pillars(instance.floor, width), slack)


def placing_faults(instance: AreaRequirements, index: int, region: Array) -> Iterator[str]:
    """The ways in which a department stands where it may not."""
    floor, slack, boxes = instance.floor, instance.slack[index], corners(region)
    if boxes.min() < -slack or (boxes[:, 2:].max(axis=0) > np.add((floor.width, floor.depth), slack)).any():
        yield f"reaches outside the {floor.width:g} x {floor.depth:g} floor"
    if _trespasses(region, floor.closed, slack):
        yield "covers a cell that is blocked, an aisle or outside the floor"
    if _trespasses(region, instance.barred.get(index, NOWHERE), slack):
        yield "stands where a rule does not allow it"


def _trespasses(region: Array, closed: Array, slack: float) -> bool:
    return bool(len(closed)) and bool(overlapping(region, closed, slack).any())


def own_faults(instance: AreaRequirements, index: int, region: Array) -> Iterator[str]:
    """The ways in which one department's region is not valid, wherever the others stand."""
    if index in instance.fixed and np.array_equal(region, instance.fixed[index]):
        return  # that place was checked when it was fixed
    area, wanted = area_of(region), instance.areas[index]
    if abs(area - wanted) > TOLERANCE * wanted:
        yield f"has an area of {area:.8g}, not {wanted:.8g}"
    yield from placing_faults(instance, index, region)
    if index not in instance.fixed:
        yield from _shape_faults(instance, index, region)
    elif common_area(region, instance.fixed[index]) < area * (1 - 4 * TOLERANCE):
        yield "is not where it is fixed"


def _shape_faults(instance: AreaRequirements, index: int, region: Array) -> Iterator[str]:
    slack = instance.slack[index]
    if len(region) > 1:
        if instance.only_rectangles:
            yield f"is {len(region)} rectangles, but on a plain floor it must be one"
        solid = region[:, 2:].min(axis=1) > slack  # a line with no width joins and widens nothing
        region = region[solid] if solid.any() else region
        parts = len(connected_parts(region, slack))
        if parts > 1:
            yield f"is in {parts} separate parts"
    short, long = sorted(bounding_box(region)[2:].tolist())
    aspect, width = instance.max_aspect[index], instance.min_width[index]
    if long > short * aspect * (1 + TOLERANCE):
        yield f"has an aspect of {long / short:.7g}, above its limit of {aspect:g}"
    if short < width * (1 - TOLERANCE):
        yield f"is {short:.7g} wide, below its limit of {width:g}"
