"""The places that rules name on a floor: ranges of cells, zones and rectangles."""

import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.floor import Floor
from ..geometry.rectangles import as_region, without
from .grids import CellRange
from .names import Names, name_key, suggestion
from .rules import PLACE_RULES, PlaceRule

Rectangles = list[list[float]]


def ruled_regions(
    rules: Iterable[PlaceRule], departments: Names, floor: Floor, today: Sequence[Any] | None
) -> dict[str, dict[int, Rectangles]]:
    """For each kind of rule, the rectangles that it names for each department. They add up."""
    found: dict[str, dict[int, Rectangles]] = {name: {} for name in PLACE_RULES}
    for rule in rules:
        place = rule.place_given(today, departments)
        try:
            rectangles = rectangles_named(place, floor)
        except InputError as error:
            raise InputError(f"{rule}: {error}") from None
        found[rule.name].setdefault(departments.find(rule.department), []).extend(rectangles)
    return found


def rectangles_named(place: Any, floor: Floor) -> Rectangles:
    """A place's rectangles, from ranges such as A1:B2, zones, or x,y,width,height; or a list of those."""
    if isinstance(place, str):
        return _rectangles_in_text(place.strip(), floor)
    if not isinstance(place, list | tuple | np.ndarray) or not len(place):
        raise InputError("a place is a range such as A1:B2, a zone, or x,y,width,height")
    if all(isinstance(part, numbers.Real) for part in place):
        return as_region([place], "a place").tolist()
    return [rectangle for part in place for rectangle in rectangles_named(part, floor)]


def _rectangles_in_text(text: str, floor: Floor) -> Rectangles:
    if name_key(text) in floor.zones:
        return floor.zones[name_key(text)].tolist()
    storey, _, place = text.rpartition("!")  # as in 2!A1:B2
    offset = floor.storey_offsets.get(name_key(storey), 0.0)
    place = place if name_key(storey) in floor.storey_offsets else text
    corner = np.array([offset, 0, 0, 0])
    if re.fullmatch(r"[\d.]+(\s*,\s*[\d.]+){3}", place):
        return (as_region([place.split(",")], "a place") + corner).tolist()
    cells = CellRange.parse(place) or CellRange.parse(f"{place}:{place}")
    for separator in (";", ",", r"\s+") if cells is None else ():
        parts = [part for part in re.split(separator, text) if part.strip()]
        if parts != [text]:
            return rectangles_named(parts, floor)
    if cells is None:
        raise InputError(f"{text!r} is not a range such as A1:B2, or a zone{suggestion(text, floor.zones)}")
    if floor.range_cell is None:
        raise InputError("a range of cells needs --cell SIZE; or give the place as x,y,width,height")
    box = cells.left, cells.top - 1, cells.right - cells.left + 1, cells.bottom - cells.top + 1
    # A range may be drawn round a pillar, or overhang the floor's edge.
    asked = np.array([box], float) * floor.range_cell + corner
    region = without(asked, [without(asked, [floor.open])])
    if not len(region):
        raise InputError(f"{text} holds no open cell of the {floor.size} floor")
    return region.tolist()
