"""Reading a plant whose departments take one site each."""

import logging
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.doubts import warn_if_triangular
from swapyard_solver.plant.frames import aligned_matrix, has_labels, is_frame
from swapyard_solver.plant.grids import near_square
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.sites import Sites
from swapyard_solver.registry import kind_named, kind_of

from .columns.headings import SITE, SITE_ROLES, role_of
from .files import file_name, is_file, is_table, kind_of_file, layout_from, read_table, table_of
from .floors.sites import grid_sites, read_sites
from .floors.storey_sites import sites_on_storeys, with_lifts_at_sites
from .floors.storeys import NO_STOREYS, given_storeys, read_one_floor
from .flows.given import PlantInput, read_flow_input
from .inputs import Inputs
from .layouts.sites import sites_as_drawn
from .rules.zones_and_costs import read_placement
from .tables.places import blaming
from .tables.source import Source
from .values import holds_only_numbers, is_matrix_frame

log = logging.getLogger("swapyard.formats")


def read_with_sites(flows: Any, inputs: Inputs) -> PlantInput:
    """The flows, the sites, today's layout and the costs of placing."""
    found = read_flow_input(flows, inputs)
    plant = found.plant
    # Opened once, as it may be a pipe, and may give the grid as well as the layout.
    layout = Source(inputs.layout, inputs.hints) if is_file(inputs.layout) else inputs.layout
    if plant.floor is None:
        plant.floor = _sites(plant.names, layout, inputs)
    else:
        _require_no_other_sites(found, inputs)
    if layout is not None or (found.origin and plant.rules):
        with blaming(found.origin, file_name(inputs.sites)):
            plain: Any = kind_named("sites").from_plant(plant)
        if found.origin:  # a document's rules are then narrowed by the options', and not added to
            plant.rules = kind_of(plain).as_plant(plain).rules
        if layout is not None:
            plant.today = plain.named(layout_from(layout, plain, inputs.hints))
    if inputs.placement is not None:
        costs = _placement_costs(plant, inputs)
        plant.placement = costs if plant.placement is None else _aligned(plant.placement, plant) + costs
    return replace(found, warn_of_doubts=partial(_warn_of_doubts, shape=found.shape))


def _sites(departments: Names, layout: Any, inputs: Inputs) -> Sites:
    if storeys := given_storeys(inputs, len(departments)):
        _require_no_columns_of_sites(inputs)
        return sites_on_storeys(storeys, inputs)
    sites = _sites_of_one_table(departments, layout, inputs)
    return with_lifts_at_sites(sites, inputs) if inputs.lifts else sites


def _sites_of_one_table(departments: Names, layout: Any, inputs: Inputs) -> Sites:
    given, count = inputs.sites, len(departments)
    if is_table(given) and not is_matrix_frame(given):
        options = inputs.metric, inputs.floor_height, count, inputs.chosen_columns
        return read_one_floor(inputs, lambda table: read_sites(table, *options))
    _require_no_columns_of_sites(inputs)
    if given is not None:
        return _given_sites(given, inputs.metric)
    if inputs.grid is not None:
        return grid_sites(inputs.grid, inputs.metric)
    is_drawn = isinstance(layout, Source) and kind_of_file(layout) == "table"
    if is_drawn and (
        drawn := sites_as_drawn(table_of(layout, "layout", inputs.hints), departments, inputs.metric)
    ):
        return drawn
    sites = grid_sites(near_square(count), inputs.metric)
    return sites.described_as(f"{sites.described}, the smallest near-square one that fits")


def _require_no_columns_of_sites(inputs: Inputs) -> None:
    if inputs.chosen_columns.keys() & SITE_ROLES:
        raise InputError("--columns names columns of sites, but --sites gives no list of them")


def _require_no_other_sites(found: PlantInput, inputs: Inputs) -> None:
    if inputs.grid is None:
        agrees = inputs.sites is None and inputs.metric == "rectilinear"
    else:
        own = getattr(found.plant.floor, "distance", None)
        agrees = own is not None and np.array_equal(grid_sites(inputs.grid, inputs.metric).distance, own)
    if inputs.lifts and agrees:
        raise InputError(NO_STOREYS)
    if not agrees:
        with blaming(found.origin):
            raise InputError("it has its own distances, so --grid, --sites and --metric do not apply")
    _require_no_columns_of_sites(inputs)


def _given_sites(given: Any, metric: str) -> Sites:
    """From a `Sites`, or from a matrix of distances in any form."""
    if is_frame(given) and metric != "rectilinear":
        raise InputError("a distance matrix is used as it stands, so --metric does not apply")
    names = list(given.index) if is_frame(given) and not has_labels(given) else None
    return given if isinstance(given, Sites) else Sites.from_distances(given, names)


def _placement_costs(plant: Plant, inputs: Inputs) -> Array:
    given = inputs.placement
    sites: Any = plant.floor
    is_list = is_frame(given) and any(role_of(str(heading)) is SITE for heading in given.columns)
    if not is_table(given) or (holds_only_numbers(given) and not is_list):
        return _aligned(given, plant)
    return read_table(
        given, "placement", inputs.hints, lambda table: read_placement(table, plant.names, sites)
    )


def _aligned(costs: Any, plant: Plant) -> Array:
    sites: Any = plant.floor
    return aligned_matrix(costs, "placement", plant.names, sites.names)


def _warn_of_doubts(instance: Any, shape: str) -> None:
    """Warn of sites whose distances are valid, but seldom what was meant."""
    instance.warn_of_lost_precision()
    if shape != "QAPLIB instance":  # whose second matrix may well be the flows
        warn_if_triangular(instance.distance)
    if instance.sites.names == instance.departments and np.array_equal(instance.flow, instance.distance):
        log.warning("the distances are the same as the flows; was one table given for both?")
