"""The second goal of a trade-off, which may be a second flow chart."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, listing, suggestion
from swapyard_solver.plant.plant import Plant
from swapyard_solver.plant.sites import Sites

from ...options import INPUT_OPTIONS
from ..inputs import Inputs
from ..tables.places import FileError, blaming
from .given import PlantInput, read_flow_input

log = logging.getLogger("swapyard.formats")

_WORDS = INPUT_OPTIONS["trade_off"].choices


def second_goal(given: Any, plant: Plant, inputs: Inputs) -> str | Array:
    """The word for a goal, or a chart in the order of the plant's departments.

    A chart is read from whatever can hold the first. It is matched by name or, with none, by position.
    """
    if isinstance(given, str) and given.strip().lower() in _WORDS:
        return given.strip().lower()
    if isinstance(given, str) and given.isalpha() and len(given) < 20 and not Path(given).exists():
        hint = suggestion(given, _WORDS)
        raise InputError(
            f"--trade-off takes closeness, moves or a file, and there is no file {given!r}{hint}"
        )
    chart = _read(given, inputs)
    origin = chart.origin or "the second chart"
    with blaming(origin):
        flow = _by_name(chart, plant.names, origin) if chart.named else _by_position(chart, plant)
        if inputs.unit_costs is not None and not chart.priced:
            unpriced = Plant.from_flows(flow, names=plant.names)
            pricing = Inputs(encoding=inputs.encoding, decimal=inputs.decimal, unit_costs=inputs.unit_costs)
            flow = read_flow_input(unpriced, pricing).plant.flow
    log.info("%s: %s, for the second cost", origin, chart.shape)
    return flow


def _read(given: Any, inputs: Inputs) -> PlantInput:
    """--columns was given for the first file, so the second need not have those columns."""
    plain = Inputs(encoding=inputs.encoding, decimal=inputs.decimal)
    if inputs.columns is not None:
        try:
            return read_flow_input(given, plain.but(columns=inputs.columns))
        except InputError as error:
            # A bad cell in those columns must be reported, or other columns would be read in their place.
            if isinstance(error, FileError) and error.place.column is not None:
                raise
    return read_flow_input(given, plain)


def _by_name(chart: PlantInput, departments: Names, origin: str) -> Array:
    order = [departments.find(name) for name in chart.plant.names]
    if absent := [departments[position] for position in np.setdiff1d(range(len(departments)), order)]:
        log.warning("%s: no flows are given for %s", origin, listing(absent))
    flow = np.zeros((len(departments), len(departments)), chart.plant.flow.dtype)
    flow[np.ix_(order, order)] = chart.plant.flow
    return flow


def _by_position(chart: PlantInput, plant: Plant) -> Array:
    count, wanted = len(chart.plant.flow), len(plant.names)
    if count != wanted:
        raise InputError(f"it has {count} departments and no names, but the first chart has {wanted}")
    if "QAPLIB" not in chart.shape:
        return chart.plant.flow
    # Such a file does not say which of its matrices holds the flows.
    other: Any = getattr(chart.plant.floor, "distance", None)
    for flow, distance in ((chart.plant.flow, other), (other, chart.plant.flow)):
        if isinstance(plant.floor, Sites) and np.array_equal(distance, plant.floor.distance):
            return flow
    raise InputError("neither of its matrices equals the first file's distances; give just the flows, as CSV")
