"""Refusing, before any search, a problem that can be seen to have no valid layout."""

import math

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import TOLERANCE, area_of, bounding_box, common_area
from ..plant.matrices import Array
from ..plant.names import listing
from .checking import overlapping_pairs, placing_faults
from .gaps import refuse_conflicts
from .requirements import AreaRequirements


def refuse_the_impossible(instance: AreaRequirements) -> None:
    _require_fixed_places(instance)
    needed, available = float(instance.areas.sum()), instance.floor.area
    if needed > available * (1 + TOLERANCE / 2):
        raise InputError(
            f"too little floor: the departments need an area of {needed:.8g}, but the floor has "
            f"{available:.8g}, which is {needed - available:.6g} short"
        )
    homes = {index: _homes(instance, index) for index in instance.movable}
    _require_room_to_share(instance, homes)
    refuse_conflicts(instance, homes)


def _require_fixed_places(instance: AreaRequirements) -> None:
    names = instance.departments
    for index, region in instance.fixed.items():
        area, wanted = area_of(region), instance.areas[index]
        if abs(area - wanted) > TOLERANCE * wanted:
            cell = instance.floor.cell
            in_cells = f" ({area / cell**2:.6g} cells for {wanted / cell**2:.6g})" if cell else ""
            raise InputError(
                f"{names[index]} is fixed on an area of {area:.8g}, but its area is {wanted:.8g}{in_cells}"
            )
        fault = next(placing_faults(instance, index, region), None)
        if fault:
            raise InputError(f"{names[index]} cannot be fixed there: it {fault}")
    for first, second in overlapping_pairs(instance, instance.fixed):
        if first != second:
            raise InputError(f"{names[first]} and {names[second]} are fixed on places that overlap")


def _homes(instance: AreaRequirements, index: int) -> list[Array]:
    """The connected parts of the floor that could hold a department, if it had them to itself."""
    name, area = instance.departments[index], instance.areas[index]
    aspect, width = instance.max_aspect[index], instance.min_width[index]
    if instance.is_plain and width**2 > area * (1 + TOLERANCE):
        raise InputError(
            f"{name} cannot fit: a min width of {width:g} needs an area of {width**2:g}, and it has {area:g}"
        )
    parts = instance.parts_open_to(index)
    large = [part for part in parts if area_of(part) >= area * (1 - TOLERANCE)]
    if not large:
        largest = max(map(area_of, parts), default=0)
        raise InputError(
            f"{name} cannot fit: its area is {area:.8g}, and the largest connected part of the floor "
            f"that is open to it has {largest:.8g}"
        )
    least = max(width, math.sqrt(area / aspect))
    widths = [bounding_box(part)[2:].min() for part in large]
    if max(widths) < least * (1 - TOLERANCE):
        limit = f"its min width is {width:g}"
        if least > width:
            limit = f"at a max aspect of {aspect:g} it is at least {least:.6g} wide"
        raise InputError(f"{name} cannot fit: {limit}, and the floor open to it is only {max(widths):g} wide")
    return [part for part, across in zip(large, widths, strict=True) if across >= least * (1 - TOLERANCE)]


def _require_room_to_share(instance: AreaRequirements, homes: dict[int, list[Array]]) -> None:
    """The departments that are confined to where one of them may go must all fit there."""
    confined: dict[bytes, tuple[Array, list[int]]] = {}
    for index, parts in homes.items():
        region = np.vstack(parts)
        confined.setdefault(region.tobytes(), (region, []))[1].append(index)
    for region, _ in confined.values():
        sharing = sorted(
            index
            for other, members in confined.values()
            if other is region or common_area(other, region) >= area_of(other) * (1 - 1e-9)
            for index in members
        )
        needed, available = instance.areas[sharing].sum(), area_of(region)
        if needed > available * (1 + TOLERANCE):
            names = listing(instance.departments[index] for index in sharing)
            raise InputError(
                f"too little floor for {names}: they need an area of {needed:.8g}, but the parts of the "
                f"floor that can hold them have {available:.8g}"
            )
