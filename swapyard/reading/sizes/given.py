"""Reading flows together with the sizes of their departments, which may add departments of their own."""

import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.departments import Department
from swapyard_solver.plant.names import Names, listing, name_key
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.sites import Sites

from ..files import file_name, is_file, is_table, read_table, table_of, whole_file
from ..flows.given import PlantInput, read_flow_input
from ..inputs import Inputs
from ..tables.frames import mapping_table
from ..tables.places import blaming
from ..tables.source import Source
from ..values import is_mapping
from .areas import Size, Sizes, read_sizes
from .detecting import has_areas_sheet

log = logging.getLogger("swapyard.formats")

_SIZE_ROLES = {"department", "area", "width", "length"}


def read_flows_and_sizes(flows: Any, inputs: Inputs) -> tuple[PlantInput, Sizes]:
    """Flows in any form, and areas from a table or a sheet. The ratings are left for later."""
    given = _given_sizes(flows, inputs)
    found, own_columns = _read_flows(
        flows, given, inputs.but(ratings=None, scale=None) if inputs.ratings is not None else inputs
    )
    if isinstance(found.plant.floor, Sites):
        with blaming(found.origin):
            raise InputError("it has its own sites and distances, so areas do not apply")
    if given is None:
        return found, Sizes({})
    sizes = _read_sizes(given, found.plant.names, own_columns, inputs)
    found = _named_by(sizes.by_name, found)
    _add_sizes(found.plant, sizes.by_name, file_name(inputs.areas) or found.origin)
    return found, sizes


def _given_sizes(flows: Any, inputs: Inputs) -> Any:
    """What holds the areas, if anything does. A file is opened once, as it may be a pipe."""
    if inputs.areas is None and has_areas_sheet(flows, inputs):
        return whole_file(flows, inputs.hints)
    return Source(inputs.areas, inputs.hints) if is_file(inputs.areas) else inputs.areas


def _read_flows(flows: Any, sizes: Any, inputs: Inputs) -> tuple[PlantInput, dict[str, str]]:
    """The flows, and the part of --columns that is about the table of sizes."""
    chosen = inputs.chosen_columns

    def read_without(roles: set[str]) -> PlantInput:
        columns = {role: heading for role, heading in chosen.items() if role not in roles}
        return read_flow_input(flows, inputs.but(columns=columns or None))

    own = {role: heading for role, heading in chosen.items() if role in _SIZE_ROLES}
    if own.keys() == {"department"}:  # which may be a column of the flows, of the sizes, or of both
        rows = table_of(sizes, "areas", inputs.hints).head if is_table(sizes) else []
        if not any(name_key(text) == name_key(own["department"]) for row in rows for text in row.texts):
            return read_without(set()), {}
        with suppress(InputError):
            return read_without(set()), own
    return read_without(_SIZE_ROLES), own


def _read_sizes(given: Any, known: Names, chosen: dict[str, str], inputs: Inputs) -> Sizes:
    if is_table(given):
        return read_table(given, "areas", inputs.hints, lambda table: read_sizes(table, known, chosen))
    if not is_mapping(given):
        if np.shape(given) != (len(known),):
            raise InputError(f"areas must be a file, a mapping of names, or {len(known)} numbers in order")
        given = dict(zip(known, given, strict=True))
    return read_sizes(mapping_table(given, "areas", ("department", "area")), known, {})


def _named_by(sizes: dict[str, Size], found: PlantInput) -> PlantInput:
    """The departments of a bare matrix take the names of the sizes, in order."""
    numbered = found.plant
    if found.named or len(sizes) != len(numbered.names) or any(map(numbered.names.has, sizes)):
        return found
    log.warning("the flows name no departments, so their rows were taken in order as %s", listing(sizes))
    plant = Plant.from_flows(numbered.flow, names=sizes)
    plant.name, plant.goal, plant.ratings = numbered.name, numbered.goal, numbered.ratings
    return replace(found, plant=plant)


def _add_sizes(plant: Plant, sizes: dict[str, Size], source: str) -> None:
    """Give each department its size, and add those that only the sizes list."""
    flowing = plant.names
    with blaming(source):
        listed = Names.of(sizes, len(sizes), "department")
        added = [name for name in listed if not flowing.has(name)]
        if missing := [name for name in flowing if not listed.has(name)]:
            unmatched = f"; the areas list {listing(added)}, which the flows do not" if added else ""
            raise InputError(f"no area is given for {listing(missing)}{unmatched}")
    if added:
        log.warning("%slaid out with no flow: %s", source and f"{source}: ", listing(added, 20))
    for name, size in zip(listed, sizes.values(), strict=True):
        spelling = flowing[flowing.find(name)] if flowing.has(name) else name
        plant.put(Department(spelling, size.area, size.max_aspect, size.min_width))
