"""What storeys of equal sites and storeys for departments with sizes have in common."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.rectangles import bounding_box, connected_parts
from ..plant.grids import CellRange
from ..plant.matrices import Array
from ..plant.names import name_key, suggestion


def storey_keys(count: int, names: Sequence[str] = ()) -> dict[str, int]:
    """Each `name_key` that rules can call a storey by, and its position from 0. Its own name comes first."""
    words = ("storey ", "storey", "story ", "floor ", "floor", "level ", "level", "")
    keys = {f"{word}{storey + 1}": storey for storey in range(count) for word in words}
    own = [name_key(name) for name in names]
    # A plain number stays the position, as in the names of sites.
    return keys | {
        key: storey for storey, key in enumerate(own) if own.count(key) == 1 and key and not key.isdecimal()
    }


def shafts_named(lifts: Iterable[str], labels: Mapping[str, Any]) -> list[CellRange]:
    """The cells of each lift. `labels` has rectangles, measured in cells, and one label may mark several."""
    shafts = []
    for lift in (str(lift).strip() for lift in lifts):
        if name_key(lift) in labels:
            for part in connected_parts(np.array(labels[name_key(lift)], float), 0.25):
                x, y, width, height = (round(side) for side in bounding_box(part).tolist())
                shafts.append(CellRange(y + 1, x, y + height, x + width - 1))
        elif cells := CellRange.parse(lift) or CellRange.parse(f"{lift}:{lift}"):
            shafts.append(cells)
        else:
            raise InputError(
                f"lift {lift}: it must be a cell such as A1, or a label{suggestion(lift, labels)}"
            )
    return list(dict.fromkeys(shafts))


def lift_stops(inside: Array, shafts: Sequence[CellRange]) -> list[list[int]]:
    """The storeys that each lift stops at. `inside` says which cells of each storey are in the building."""
    if not shafts:
        raise InputError(f"{len(inside)} storeys need a lift to join them; name its cell, as in --lift A1")
    stops = []
    for shaft in shafts:
        cells = inside[:, shaft.top - 1 : shaft.bottom, shaft.left : shaft.right + 1]
        fits = shaft.bottom <= inside.shape[1] and shaft.right < inside.shape[2]
        stops.append([storey for storey, its in enumerate(cells) if fits and its.all()])
        if len(stops[-1]) < 2:
            where = f"only on storey {stops[-1][0] + 1}" if stops[-1] else "on no storey"
            name = ":".join(dict.fromkeys(str(shaft).split(":")))
            raise InputError(f"lift {name} joins nothing: it is inside the floor plan {where}")
    reached = {0}
    for _ in stops:
        reached.update(*(its for its in stops if reached.intersection(its)))
    if missed := sorted(set(range(len(inside))) - reached):
        raise InputError(f"no lift leads from storey 1 to storey {missed[0] + 1}; add one with --lift")
    return stops


def through_lifts(on_foot: Array, rides: Sequence[tuple[int, int, float]]) -> Array:
    """The shortest distances, from those within each storey and each ride's two ends and length.

    `on_foot` is infinite between storeys. Whole numbers come back as integers.
    """
    distance = on_foot.astype(float)
    for lower, upper, length in rides:
        distance[lower, upper] = distance[upper, lower] = min(length, distance[lower, upper])
    for stop in sorted({stop for ride in rides for stop in ride[:2]}):
        np.minimum(distance, distance[:, stop, None] + distance[stop], out=distance)
    is_whole = np.isfinite(distance).all() and np.array_equal(distance, distance.round())
    return distance.astype(np.int64) if is_whole else distance.round(10)
