"""A plant's equipment, from --equipment or from a sheet of that name."""

import logging
from dataclasses import replace
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.equipment import Equipment

from ..columns.headings import EQUIPMENT_ROLES
from ..columns.units import unit_named
from ..files import read_table, table_of, whole_file
from ..flows.given import PlantInput
from ..inputs import Inputs
from ..sizes.detecting import has_own_sheet
from .table import has_speeds, read_equipment

log = logging.getLogger("swapyard.formats")


def with_equipment(found: PlantInput, flows: Any, inputs: Inputs) -> PlantInput:
    """Add any equipment to the plant, with the labels that its table gives."""
    plant, given = found.plant, inputs.equipment
    if given is None and has_own_sheet(flows, "equipment", inputs):
        source = whole_file(flows, inputs.hints)
        given = source if has_speeds(table_of(source, "equipment", inputs.hints)) else None
    if isinstance(given, list | tuple) and all(isinstance(each, Equipment) for each in given):
        plant.equipment = list(given)
    elif given is not None:
        found = _with_table(found, given, inputs)
    if plant.equipment and found.priced:
        raise InputError(
            "--equipment needs the amounts that move, but unit costs have multiplied them; "
            "leave out --unit-costs, or say --columns 'unit cost=none'"
        )
    return found


def _with_table(found: PlantInput, given: Any, inputs: Inputs) -> PlantInput:
    plant, known = found.plant, found.plant.annotations
    stated = unit_named(known.length_unit or "")
    chosen = {role: heading for role, heading in inputs.chosen_columns.items() if role in EQUIPMENT_ROLES}
    table = read_table(
        given, "equipment", inputs.hints, lambda sheet: read_equipment(sheet, chosen, stated and stated.unit)
    )
    if known.period and table.period and known.period != table.period:
        log.warning(
            "the flows are for a %s and the equipment's amounts for a %s, but both must be for one period",
            known.period,
            table.period,
        )
    plant.equipment = table.types
    plant.annotations = known.labelled(
        length_unit=known.length_unit or (table.length_unit and table.length_unit.symbol),
        currency=known.currency or table.currency,
        period=known.period or table.period,
    )
    return replace(found, notes=(*found.notes, *table.conversions))
