"""Reading a plant whose departments have sizes, and stand on a floor."""

import copy
import logging
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor, positive_length
from swapyard_solver.plant.departments import Department, Machine
from swapyard_solver.plant.names import listing
from swapyard_solver.plant.plant import Plant
from swapyard_solver.registry import kind_suiting

from ..options import SizeOptions, flag, options_of
from .cad.given import GivenDrawing, has_drawn_floor
from .documents.areas import plant_in
from .files import file_name
from .floors.open_floors import plain_floor, read_plan
from .floors.storeys import NO_STOREYS, read_building, read_one_floor
from .flows.given import PlantInput, given_ratings
from .inputs import Inputs
from .layouts.painting import Painting
from .layouts.regions import GivenLayout
from .sizes.areas import Sizes
from .sizes.detecting import areas_document, refuse_options_for_sites
from .sizes.given import read_flows_and_sizes
from .tables.places import blaming

log = logging.getLogger("swapyard.formats")


def read_with_sizes(flows: Any, inputs: Inputs) -> PlantInput:
    """The flows, the sizes, the floor and today's layout."""
    refuse_options_for_sites(inputs)
    if inputs.cell is not None:
        positive_length(inputs.cell, "the size of a cell")
    drawing = GivenDrawing(flows, inputs) if has_drawn_floor(inputs) else None
    inputs = drawing.inputs if drawing else inputs
    whole = _whole_plant(flows, inputs)
    found, sizes = (whole, Sizes({})) if whole else read_flows_and_sizes(flows, inputs)
    _add_settings(found.plant, inputs)
    with blaming(file_name(inputs.machines)):
        found = replace(found, plant=found.plant.with_copies())
    plant = found.plant
    layout = None if inputs.layout is None else GivenLayout(inputs, plant.names)
    painting = None if layout is None else layout.painting
    if not plant.has_sizes:
        _add_painted_sizes(plant, painting, inputs)
        found = replace(found, shape=f"{found.shape} with areas as they are painted today")
    with blaming(found.origin):
        areas = plant.areas
    plant.floor, plant.range_cell = _floor(plant, painting, drawing, areas, inputs), inputs.cell
    if layout is not None:
        # A layout's coordinates need a floor, even if that is to be chosen.
        kind: Any = kind_suiting(plant.without_equipment())
        floor = plant.floor or kind.floor_for(plant)
        plant.today = layout.on(plant, floor, areas)
    warn = partial(_warn_of_reshaping, sizes=sizes, source=file_name(inputs.areas) or found.origin)
    notes = (*_notes_on(sizes), *(drawing.notes if drawing else ()))
    return replace(found, notes=notes, advice=_advice_on_units(sizes, inputs), warn_of_doubts=warn)


def _whole_plant(flows: Any, inputs: Inputs) -> PlantInput | None:
    """From a plant or a JSON document that has its own flows and sizes."""
    document = areas_document(flows, inputs)
    if document is None and not (isinstance(flows, Plant) and flows.has_sizes):
        return None
    for option in ("areas", "machines", "volumes", "unit_costs", "columns", "shape", "sheet"):
        if getattr(inputs, option) is not None:
            raise InputError(f"the instance has its own flows and areas, so --{option} does not apply")
    with blaming(file_name(flows)):
        plant = flows.copy() if document is None else plant_in(document)
    return PlantInput(plant, "instance of areas", file_name(flows))


def _add_painted_sizes(plant: Plant, painting: Painting | None, inputs: Inputs) -> None:
    if painting is None or (cell := inputs.cell) is None:
        given = [flag(name) for name in options_of(SizeOptions) if name in inputs.given]
        given = given or ["a CAD drawing" if has_drawn_floor(inputs) else "a Floor"]
        raise InputError(
            f"{' and '.join(given)} {'are' if given[1:] else 'is'} for departments of unequal area; give "
            "those with --areas or --machines, a sheet called Areas or Machines, "
            "or a painted --layout and its --cell"
        )
    for name, count in zip(plant.names, painting.cell_counts().tolist(), strict=True):
        plant.put(Department(name, count * cell**2))


def _floor(
    plant: Plant, painting: Painting | None, drawing: GivenDrawing | None, areas: np.ndarray, inputs: Inputs
) -> Floor | None:
    """None if it is left to the kind of problem to choose one."""
    cell, own = inputs.cell, plant.floor
    if own is not None and (inputs.floor is not None or inputs.sites is not None):
        raise InputError("the instance has its own floor, so --floor and --sites do not apply")
    if own is not None and not isinstance(own, Floor):
        raise InputError("departments with sizes need a Floor, not a Sites")
    if drawing is None and (building := read_building(inputs, float(areas.sum()))):
        return building
    if inputs.lifts and (cell is not None or inputs.sites is None):
        raise InputError(NO_STOREYS)
    if inputs.floor_height != 1 and not inputs.has_storeys and not inputs.lifts:
        raise InputError("--floor-height does not apply to areas on one storey; give --sites once for each")
    if own is not None or isinstance(inputs.sites, Floor):
        floor = copy.copy(own or inputs.sites)
    elif drawing is not None:
        floor = drawing.floor_for(plant, float(areas.sum()))
    elif inputs.sites is not None:
        if cell is None:
            raise InputError(
                "with areas or machines, a floor plan needs the size of its cells; give it with --cell"
            )
        return read_one_floor(inputs, partial(read_plan, cell=cell, area=areas.sum()))
    else:
        plain = None if inputs.floor is None else plain_floor(inputs.floor)
        if painting is not None:
            cell = cell or painting.cell_size(plain, areas)
            floor = painting.marked_on(plain, cell) if plain else painting.own_floor(cell)
        elif plain is None:
            return None
        else:
            floor = plain
    floor.range_cell = cell or floor.range_cell
    return floor


def _add_settings(plant: Plant, inputs: Inputs) -> None:
    for setting in inputs.given.keys() & {
        "metric",
        "max_aspect",
        "min_wall",
        "clearance",
        "aisle_width",
        "rows",
    }:
        setattr(plant, setting, inputs.given[setting])
    if inputs.clearance is not None and not any(isinstance(each, Machine) for each in plant.departments):
        raise InputError("--clearance is the gap round machines; list some with --machines")
    if inputs.ratings is not None:  # only now, as they may name departments that have no flow
        plant.ratings = given_ratings(plant.names, inputs)
    if inputs.min_wall is not None and plant.ratings is None:
        raise InputError("--min-wall is for closeness, so it needs a REL chart; give it with --ratings")


def _notes_on(sizes: Sizes) -> tuple[str, ...]:
    notes = []
    if sizes.unit is not None:
        how = "converted to" if sizes.was_converted else "in"
        notes.append(f"sizes {how} {sizes.unit.named()} and {sizes.unit.named(2)} ({sizes.unit.symbol}²)")
    if sizes.sides:
        notes.append(
            "widths and lengths in --areas give only areas, so any department may be reshaped; "
            "--machines keeps them"
        )
    return tuple(notes)


def _advice_on_units(sizes: Sizes, inputs: Inputs) -> str:
    if sizes.unit is None or (inputs.floor is None and inputs.cell is None):
        return ""
    return f" (the sizes are in {sizes.unit.plural}, and so are --floor and --cell)"


def _warn_of_reshaping(instance: Any, sizes: Sizes, source: str) -> None:
    """Name the departments whose listed sides break their limits, so that no layout can keep that shape."""
    reshaped = []
    for name, sides in sizes.sides.items():
        k = instance.departments.find(name)
        if k not in instance.fixed:
            short, long = sorted(sides)
            if long > short * instance.max_aspect[k] * (1 + 1e-9) or short < instance.min_width[k]:
                reshaped.append(f"{name} ({sides[0]:g} x {sides[1]:g})")
    if reshaped:
        log.warning(
            "%s%s will be reshaped: a width and a length give only an area, and the shape must meet "
            "`max aspect` and `min width`; set those columns, or list them in --machines",
            source and f"{source}: ",
            listing(reshaped, 20),
        )
