"""What the options say about a drawing. ezdxf and Shapely are imported only once there is one."""

import logging
import re
from dataclasses import replace
from functools import partial
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.plant import Plant

from ...options import flag
from ..files import file_name, is_file
from ..inputs import Inputs
from ..tables.source import Source
from .layers import may_be_read, parse_layers
from .units import metres_in

log = logging.getLogger("swapyard.formats")

_ROOMIEST = 1_000  # times the area that is needed; any more suggests millimetres taken for metres


def is_drawing(given: object) -> bool:
    return is_file(given) and re.search(r"\.(dxf|dwg)$", file_name(given), re.IGNORECASE) is not None


def has_drawn_floor(inputs: Inputs) -> bool:
    """Whether a drawing is the floor. That of today's layout is, if its walls are named and no other is."""
    if inputs.has_storeys and any(map(is_drawing, inputs.sites)):
        raise InputError(
            "a CAD drawing can give the floor of only one storey; draw storeys as plans of cells"
        )
    if inputs.drawing_unit is not None and metres_in(inputs.drawing_unit) is None:
        raise InputError(f"--drawing-unit must be mm, cm, m, in or ft, not {inputs.drawing_unit!r}")
    if not is_drawing(inputs.sites) and not is_drawing(inputs.layout):
        for option in inputs.given.keys() & {"layers", "drawing_unit"}:
            raise InputError(f"{flag(option)} is for a DXF drawing; give one with --sites")
        return False
    has_no_other = inputs.sites is None and inputs.floor is None
    return is_drawing(inputs.sites) or (has_no_other and "floor" in parse_layers(inputs.layers))


class GivenDrawing:
    """The drawing that gives the floor. It is opened first, as its units decide those of the plant."""

    def __init__(self, flows: Any, inputs: Inputs) -> None:
        from .drawing import Drawing

        if inputs.lifts:
            raise InputError("--lift joins storeys, and a CAD drawing can give the floor of only one")
        self._layers, self._cell = parse_layers(inputs.layers), inputs.cell
        file = inputs.layout if inputs.sites is None else inputs.sites
        is_wanted = partial(may_be_read, self._layers)
        self.drawing = Drawing(Source(file, inputs.hints), inputs.drawing_unit, is_wanted)
        self.inputs = inputs.but(sites=file)  # with all that the drawing implies
        if "departments" in self._layers and inputs.layout is None:
            self.inputs = self.inputs.but(layout=file)
        if self.drawing.metres is not None:
            own = flows.annotations.length_unit if isinstance(flows, Plant) else None
            unit = inputs.length_unit or own or "m"
            if metres_in(unit) is None:
                raise self.drawing.source.error(f"it cannot be converted to {unit!r}; try --length-unit m")
            self.inputs = self.inputs.but(length_unit=unit)
        self.notes: tuple[str, ...] = ()

    def floor_for(self, plant: Plant, needed: float) -> Floor:
        """The floor. The plant keeps where that lies in the drawing, for the drawings that are exported."""
        from .floors import read_floor

        unit = self.inputs.length_unit or plant.annotations.length_unit
        floor, frame, note = read_floor(self.drawing, self._layers, self._cell, unit)
        plant.annotations = replace(plant.annotations, frame=frame).labelled(length_unit=unit)
        self.notes = (note,)
        if not needed / _ROOMIEST < floor.area < needed * _ROOMIEST:
            log.warning(
                "%s: the floor is %s, for departments with an area of %g; if the drawing's unit is wrong or "
                "missing, give it with --drawing-unit",
                self.drawing.source.name,
                floor.size,
                needed,
            )
        return floor
