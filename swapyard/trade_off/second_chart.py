"""A second flow chart, put in the order of an instance's departments."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from swapyard_solver.assignment.arithmetic import QuadraticSum
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.assignment.trade_off.goals import CLOSENESS, MOVES
from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import listing, suggestion

from ..formats.flow_reading import FlowInput, read_flow_input
from ..formats.inputs import Inputs
from ..formats.tables.places import FileError, blaming

log = logging.getLogger("swapyard.formats")


def read_second_chart(given: Any, instance: Instance, inputs: Inputs) -> Array:
    """From whatever can hold the first chart. Departments are matched by name or, with none, by position."""
    if isinstance(given, str) and given.isalpha() and len(given) < 20 and not Path(given).exists():
        hint = suggestion(given, (CLOSENESS, MOVES))
        raise InputError(
            f"--trade-off takes closeness, moves or a file, and there is no file {given!r}{hint}"
        )
    chart = _read(given, inputs)
    origin = chart.origin or "the second chart"
    with blaming(origin):
        flow = _by_name(chart, instance, origin) if chart.named else _by_position(chart, instance)
        if inputs.unit_costs is not None and not chart.priced:
            unpriced = Instance(flow, instance.sites, departments=instance.departments)
            pricing = Inputs(encoding=inputs.encoding, decimal=inputs.decimal, unit_costs=inputs.unit_costs)
            flow = read_flow_input(unpriced, pricing).flow
        QuadraticSum(flow, instance.distance, instance.placement)  # refuses costs that could overflow
    log.info("%s: %s, for the second cost", origin, chart.shape)
    return flow


def _read(given: Any, inputs: Inputs) -> FlowInput:
    """--columns was given for the first file, so the second need not have those columns."""
    plain = Inputs(encoding=inputs.encoding, decimal=inputs.decimal)
    if inputs.columns is not None:
        try:
            return read_flow_input(given, replace(plain, columns=inputs.columns))
        except InputError as error:
            # A bad cell in those columns must be reported, or other columns would be read in their place.
            if isinstance(error, FileError) and error.place.column is not None:
                raise
    return read_flow_input(given, plain)


def _by_name(chart: FlowInput, instance: Instance, origin: str) -> Array:
    departments = instance.departments
    order = [departments.find(name) for name in chart.departments]
    if absent := [departments[position] for position in np.setdiff1d(range(len(departments)), order)]:
        log.warning("%s: no flows are given for %s", origin, listing(absent))
    flow = np.zeros((len(departments), len(departments)), chart.flow.dtype)
    flow[np.ix_(order, order)] = chart.flow
    return flow


def _by_position(chart: FlowInput, instance: Instance) -> Array:
    count, wanted = len(chart.flow), len(instance.flow)
    if count != wanted:
        raise InputError(f"it has {count} departments and no names, but the first chart has {wanted}")
    if "QAPLIB" not in chart.shape:
        return chart.flow
    # Such a file does not say which of its matrices holds the flows.
    other = chart.arguments["sites"].distance
    for flow, distance in ((chart.flow, other), (other, chart.flow)):
        if np.array_equal(distance, instance.distance):
            return flow
    raise InputError("neither of its matrices equals the first file's distances; give just the flows, as CSV")
