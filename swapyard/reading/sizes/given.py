"""Reading flows together with the sizes of their departments, which may add departments of their own."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.departments import Department
from swapyard_solver.plant.names import Names, listing, name_key
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.sites import Sites

from ..columns.headings import MACHINE_ROLES
from ..columns.units import unit_named
from ..files import file_name, is_file, is_table, read_table, table_of, whole_file
from ..flows.given import PlantInput, read_flow_input
from ..inputs import Inputs
from ..tables.frames import mapping_table
from ..tables.places import blaming
from ..tables.source import Source
from ..values import is_mapping
from .areas import Sizes, read_sizes
from .detecting import has_areas_sheet, has_machines_sheet, has_sheet_called_areas
from .machines import read_machines

log = logging.getLogger("swapyard.formats")

_AREA_ROLES = {"department", "area", "width", "length", "door"}


def read_flows_and_sizes(flows: Any, inputs: Inputs) -> tuple[PlantInput, Sizes]:
    """Flows in any form, and areas and machines from tables or sheets. The ratings are left for later."""
    machines = _opened(inputs.machines, has_machines_sheet, flows, inputs)
    # Beside machines, a sheet such as Departments need not hold areas.
    areas = _opened(
        inputs.areas, has_areas_sheet if machines is None else has_sheet_called_areas, flows, inputs
    )
    for_flows = inputs if inputs.ratings is None else inputs.but(ratings=None, scale=None)
    found, chosen = _read_flows(flows, areas if machines is None else machines, for_flows)
    if isinstance(found.plant.floor, Sites):
        with blaming(found.origin):
            raise InputError("it has its own sites and distances, so areas and machines do not apply")
    sizes, known = Sizes({}), found.plant.names
    if areas is not None:
        own = {role: chosen[role] for role in chosen.keys() & (_AREA_ROLES if machines is None else {"area"})}
        sizes = _read_sizes(areas, known, own, inputs)
    if machines is not None:
        own = {role: chosen[role] for role in chosen.keys() & {"department", *MACHINE_ROLES}}
        listed = read_table(
            machines, "machines", inputs.hints, lambda table: read_machines(table, known, own)
        )
        sizes = _together(listed, sizes, inputs)
    if asked := unit_named(inputs.length_unit or ""):
        sizes = sizes.converted(asked.unit)
    if sizes.by_name:
        found = _named_by(sizes.by_name, found)
        what = "area" if machines is None else "size"
        _add_sizes(
            found.plant,
            sizes.by_name,
            file_name(inputs.machines) or file_name(inputs.areas) or found.origin,
            what,
        )
    found.plant.annotations = found.plant.annotations.labelled(length_unit=sizes.unit and sizes.unit.symbol)
    return found, sizes


def _opened(given: Any, is_a_sheet: Callable[[Any, Inputs], bool], flows: Any, inputs: Inputs) -> Any:
    """What holds some sizes, if anything does. A file is opened once, as it may be a pipe."""
    if given is None and is_a_sheet(flows, inputs):
        return whole_file(flows, inputs.hints)
    return Source(given, inputs.hints) if is_file(given) else given


def _read_flows(flows: Any, sizes: Any, inputs: Inputs) -> tuple[PlantInput, dict[str, str]]:
    """The flows, and the part of --columns that is about the tables of sizes."""
    chosen, size_roles = inputs.chosen_columns, _AREA_ROLES.union(MACHINE_ROLES)

    def read_without(roles: set[str]) -> PlantInput:
        columns = {role: heading for role, heading in chosen.items() if role not in roles}
        return read_flow_input(flows, inputs.but(columns=columns or None))

    own = {role: heading for role, heading in chosen.items() if role in size_roles}
    if own.keys() == {"department"}:  # which may be a column of the flows, of the sizes, or of both
        role = "areas" if inputs.machines is None else "machines"
        rows = table_of(sizes, role, inputs.hints).head if is_table(sizes) else []
        if not any(name_key(text) == name_key(own["department"]) for row in rows for text in row.texts):
            return read_without(set()), {}
        with suppress(InputError):
            return read_without(set()), own
    return read_without(size_roles), own


def _together(machines: Sizes, areas: Sizes, inputs: Inputs) -> Sizes:
    """Machines and areas in one unit. A department may be listed only as one or the other."""
    areas = areas.converted(machines.unit) if machines.unit else areas
    keys = set(map(name_key, machines.by_name))
    if twice := [name for name in areas.by_name if name_key(name) in keys]:
        with blaming(file_name(inputs.machines), file_name(inputs.areas)):
            raise InputError(f"{listing(twice)} cannot be both a machine and an area; list each only once")
    converted = machines.was_converted or areas.was_converted
    return Sizes(machines.by_name | areas.by_name, machines.unit or areas.unit, converted, areas.sides)


def _read_sizes(given: Any, known: Names, chosen: dict[str, str], inputs: Inputs) -> Sizes:
    if is_table(given):
        return read_table(given, "areas", inputs.hints, lambda table: read_sizes(table, known, chosen))
    if not is_mapping(given):
        if np.shape(given) != (len(known),):
            raise InputError(f"areas must be a file, a mapping of names, or {len(known)} numbers in order")
        given = dict(zip(known, given, strict=True))
    return read_sizes(mapping_table(given, "areas", ("department", "area")), known, {})


def _named_by(sizes: dict[str, Department], found: PlantInput) -> PlantInput:
    """The departments of a bare matrix take the names of the sizes, in order."""
    numbered = found.plant
    if found.named or len(sizes) != len(numbered.names) or any(map(numbered.names.has, sizes)):
        return found
    log.warning("the flows name no departments, so their rows were taken in order as %s", listing(sizes))
    plant = Plant.from_flows(numbered.flow, names=sizes)
    plant.name, plant.goal, plant.ratings = numbered.name, numbered.goal, numbered.ratings
    return replace(found, plant=plant)


def _add_sizes(plant: Plant, sizes: dict[str, Department], source: str, what: str) -> None:
    """Give each department its size, and add those that only the sizes list."""
    flowing = plant.names
    with blaming(source):
        listed = Names.of(sizes, len(sizes), "department")
        added = [name for name in listed if not flowing.has(name)]
        if missing := [name for name in flowing if not listed.has(name)]:
            unmatched = f"; the {what}s list {listing(added)}, which the flows do not" if added else ""
            raise InputError(f"no {what} is given for {listing(missing)}{unmatched}")
    if added:
        log.warning("%slaid out with no flow: %s", source and f"{source}: ", listing(added, 20))
    for name, size in zip(listed, sizes.values(), strict=True):
        spelling = flowing[flowing.find(name)] if flowing.has(name) else name
        plant.put(replace(size, name=spelling))
