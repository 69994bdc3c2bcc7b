"""The floor of a plant, from its CAD drawing."""

import logging
from typing import NamedTuple

import numpy as np
import shapely

from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.annotations import DrawingFrame

from ..tables.places import blaming
from . import enclosures
from .drawing import Drawing
from .layers import Layers, advice_on_layers, find_layers
from .stepping import Plan

log = logging.getLogger("swapyard.formats")

_LEAST_LOSS_TOLD = 1e-4
_LOSS_WARNED_OF = 0.1


class DrawnFloor(NamedTuple):
    floor: Floor
    frame: DrawingFrame
    note: str  # what was understood, and how much floor the steps cost


def read_floor(drawing: Drawing, asked: Layers, cell: float | None, length_unit: str | None) -> DrawnFloor:
    """The floor, measured in `length_unit` if the drawing has units."""
    source = drawing.source
    layers = find_layers(asked, drawing.layers, source)
    if "floor" not in layers:
        raise source.error(advice_on_layers(drawing.layers))
    if drawing.is_exported and "LIFTS" in drawing.layers:
        raise source.error("it shows several storeys, and a drawing can give the floor of only one")
    strokes = drawing.strokes(
        name for role in ("floor", "blocked", "aisles") for name in layers.get(role, ())
    )
    walls, blocked, aisles = (
        [stroke for stroke in strokes if stroke.layer in layers.get(role, ())]
        for role in ("floor", "blocked", "aisles")
    )
    if not walls:
        raise source.error("the floor's layers have only meshes or points, and no outline")
    tolerances = enclosures.Tolerances.of(drawing, walls)
    areas = [
        enclosures.floor_within(drawing, walls, tolerances),
        enclosures.obstacles(drawing, blocked, tolerances),
        enclosures.aisles(drawing, aisles, tolerances),
    ]
    left, _, _, top = areas[0].bounds
    frame = DrawingFrame(left, top, drawing.scale_for(length_unit), drawing.units)
    plan = Plan(*shapely.transform(np.array(areas, object), frame.from_drawing))
    if not plan.open_area:
        raise source.error("the blocked areas and the aisles cover the whole floor; check --layers")
    with blaming(source.name):
        floor, corner = plan.stepped(cell)
    floor.described = "floor from the drawing"
    frame = DrawingFrame(*frame.in_drawing(*corner), frame.scale, frame.units)
    if floor.area < plan.open_area * (1 - _LOSS_WARNED_OF):
        log.warning("%s: %s; a smaller --cell would keep more", source.name, _loss(plan, floor, length_unit))
    return DrawnFloor(floor, frame, _note(drawing, plan, floor, length_unit))


def _note(drawing: Drawing, plan: Plan, floor: Floor, length_unit: str | None) -> str:
    note = f"the drawing is read in {length_unit}" if drawing.metres else "the drawing has no units"
    if floor.cell is not None:
        note += f", as cells of {floor.cell:g}"
    is_whole = floor.area >= plan.open_area * (1 - _LEAST_LOSS_TOLD)
    return note if is_whole else f"{note}; {_loss(plan, floor, length_unit)}"


def _loss(plan: Plan, floor: Floor, length_unit: str | None) -> str:
    lost, unit = plan.open_area - floor.area, f" {length_unit}²" if length_unit else ""
    return (
        f"stepping inward to whole cells lost {float(f'{lost:.3g}'):.12g}{unit} of floor "
        f"({lost / plan.open_area:.1%} of {plan.open_area:.6g})"
    )
