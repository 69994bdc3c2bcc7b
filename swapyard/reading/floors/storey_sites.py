"""Equal sites on several storeys, between which goods go by lift."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from swapyard_solver.aisles.lifts import lift_stops, shafts_named, storey_keys, through_lifts
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.plant.grids import cell_name
from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.names import name_key
from swapyard_solver.plant.sites import Sites, distance_matrix

from ..inputs import Inputs
from .open_floors import kind_of_cell
from .plans import OPEN, walking_distances
from .storeys import NO_STOREYS, Storey

Place = tuple[int, int, int]  # a cell's storey, row and column
Ride = tuple[Place, Place]  # from one stop of a lift to the next one up


def sites_on_storeys(storeys: list[Storey], inputs: Inputs) -> Sites:
    """Sites with names such as 2!A1. A lift may be in a site, unless its label names the lift."""
    texts = np.full((len(storeys), *np.max([np.shape(each.rows) for each in storeys], axis=0)), "", object)
    for plan, storey in zip(texts, storeys, strict=True):
        plan[: len(storey.rows), : len(storey.rows[0])] = storey.rows
    kinds = np.vectorize(kind_of_cell)(texts)
    labelled: dict[str, list[Place]] = defaultdict(list)
    for place in _places(kinds == Cell.OPEN):
        if name_key(texts[place]) not in OPEN:
            labelled[name_key(texts[place])].append(place)
    rides = _rides(kinds, labelled, inputs.lifts)
    for lift in inputs.lifts:
        for place in labelled.pop(name_key(lift), ()):
            kinds[place] = Cell.AISLE
    places = _places(kinds == Cell.OPEN)
    require_size(len(places), "site")
    if not places:
        raise InputError("the floor plans have no open cell; mark those with a dot, and blocked ones with #")
    names = {place: f"{place[0] + 1}!{cell_name(*place[1:])}" for place in places}
    for its in labelled.values():
        on = [storey for storey, _, _ in its]
        names |= {place: f"{place[0] + 1}!{texts[place]}" for place in its if on.count(place[0]) == 1}
    height = int(inputs.floor_height) if inputs.floor_height % 1 == 0 else inputs.floor_height
    points = [(x, y, storey * height) for storey, y, x in places]
    sites = Sites(_distances(storeys, kinds, places, rides, inputs), names.values(), points)
    _name_zones(sites, places, labelled, [storey.name for storey in storeys])
    lifts = f"{height:g} a storey by lift at {', '.join(inputs.lifts)}"
    return sites.described_as(f"floor plans of {len(storeys)} storeys, {inputs.metric} distance, and {lifts}")


def _places(chosen: Array) -> list[Place]:
    return [(storey, y, x) for storey, y, x in np.argwhere(chosen).tolist()]


def _rides(kinds: Array, labelled: dict[str, list[Place]], lifts: list[str]) -> list[Ride]:
    lowest = {
        label: [(x, y, 1, 1) for storey, y, x in its if storey == its[0][0]]
        for label, its in labelled.items()
    }
    shafts = shafts_named(lifts, lowest)
    return [
        ((lower, y, x), (upper, y, x))
        for shaft, stops in zip(shafts, lift_stops(kinds != Cell.OUTSIDE, shafts), strict=True)
        for lower, upper in pairwise(stops)
        for y in range(shaft.top - 1, shaft.bottom)
        for x in range(shaft.left, shaft.right + 1)
    ]


def _distances(
    storeys: list[Storey], kinds: Array, sites: list[Place], rides: list[Ride], inputs: Inputs
) -> Array:
    places = dict.fromkeys([*sites, *(end for ride in rides for end in ride)])
    number_of = {place: number for number, place in enumerate(places)}
    on_foot = np.full((len(places), len(places)), np.inf)
    for level, storey in enumerate(storeys):
        here = {(x, y): number for (its, y, x), number in number_of.items() if its == level}
        aisles = [(x, y) for y, x in np.argwhere(kinds[level] == Cell.AISLE).tolist() if (x, y) not in here]
        on_foot[np.ix_([*here.values()], [*here.values()])] = (
            walking_distances(storey.table, list(here), aisles)
            if inputs.metric == "walking"
            else distance_matrix(list(here), inputs.metric)
        )
    lengths = [
        (number_of[lower], number_of[upper], (upper[0] - lower[0]) * inputs.floor_height)
        for lower, upper in rides
    ]
    return through_lifts(on_foot, lengths)[: len(sites), : len(sites)]


def _name_zones(
    sites: Sites, places: list[Place], labelled: dict[str, list[Place]], names: list[str]
) -> None:
    """Rules can name a storey, a label, or a label on one storey."""
    site_at = {place: site for site, place in enumerate(places)}
    for key, storey in storey_keys(len(names), names).items():
        sites.storeys[key] = sites.zones[key] = [site_at[place] for place in places if place[0] == storey]
        for label, its in labelled.items():
            if on_it := [site_at[place] for place in its if place[0] == storey]:
                sites.zones[f"{key}!{label}"] = on_it
    sites.zones |= {label: [site_at[place] for place in its] for label, its in labelled.items()}


def with_lifts_at_sites(sites: Sites, inputs: Inputs) -> Sites:
    """A list of points on several floors, in which goods change floors only at the lifts' sites."""
    points = sites.coordinates
    if points is None or points.shape[1] < 3:
        raise InputError(NO_STOREYS)
    try:
        lifts = [sites.find(lift) for lift in inputs.lifts]
    except InputError as error:
        raise InputError(f"--lift: {error}") from None
    on_plan, rise = distance_matrix(points[:, :2], inputs.metric), distance_matrix(points[:, 2:])
    by_lift = np.min([on_plan[:, lift, None] + on_plan[lift] for lift in lifts], axis=0)
    joined = Sites(np.where(rise == 0, on_plan, by_lift + rise), sites.names, points)
    joined.zones = sites.zones
    return joined.described_as(f"{sites.described}, by lift at {', '.join(inputs.lifts)}")
