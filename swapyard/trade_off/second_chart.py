"""A second flow chart, put in the order of an instance's departments."""

import logging
from typing import Any

import numpy as np

from swapyard_solver.assignment.arithmetic import QuadraticSum
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array, as_matrix
from swapyard_solver.plant.names import Names, listing

from ..formats.files import is_file, is_frame, kind_of, table_of
from ..formats.inputs import Inputs
from ..formats.plant.flows import read_flows
from ..formats.reading import read_inputs
from ..formats.tables.source import Source

log = logging.getLogger("swapyard.formats")


def read_second_chart(given: Any, instance: Instance, inputs: Inputs) -> Array:
    """From whatever can hold the first chart. Departments are matched by name or, with none, by position."""
    origin, names = "the second chart", None
    if is_file(given):
        given = Source(given, inputs.hints)
        origin = given.name
    if is_frame(given) or (isinstance(given, Source) and kind_of(given) == "table"):
        flow, names, _ = read_flows(table_of(given, "flows", inputs.hints))
    elif isinstance(given, Source):
        other = read_inputs(given.name, Inputs())[0]
        flow, names = other.flow, other.departments
    else:
        flow = given
    try:
        flow = _in_order(as_matrix(flow, "flow"), names, instance.departments, origin)
        QuadraticSum(flow, instance.distance, instance.placement)  # refuses costs that could overflow
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    return flow


def _in_order(flow: Array, names: Any, departments: Names, origin: str) -> Array:
    if names is None:
        if len(flow) != len(departments):
            raise InputError(
                f"it has {len(flow)} departments and no names, but the first has {len(departments)}"
            )
        return flow
    order = [departments.find(name) for name in names]
    if absent := [departments[position] for position in np.setdiff1d(range(len(departments)), order)]:
        log.warning("%s: no flows are given for %s", origin, listing(absent))
    whole = np.zeros((len(departments), len(departments)), flow.dtype)
    whole[np.ix_(order, order)] = flow
    return whole
