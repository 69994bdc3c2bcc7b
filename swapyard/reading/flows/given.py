"""Flows, departments and ratings from any value that `solve` takes. Every kind of problem begins here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.annotations import Annotations
from swapyard_solver.plant.frames import aligned_matrix, has_labels
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.grids import recognise_grid
from swapyard_solver.plant.matrices import Array, as_matrix, is_triangular
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.plant import UNNAMED, Plant
from swapyard_solver.plant.sites import Sites
from swapyard_solver.problem import Problem

from ..columns.headings import FLOW_ROLES, PART, VOLUME
from ..documents.sites import add_document, flow_in, load_json
from ..files import file_name, is_file, is_table, kind_of_file, read_table
from ..inputs import Inputs
from ..qaplib.instances import read_dat
from ..rows import read_rows_file
from ..tables.frames import mapping_table
from ..tables.places import blaming
from ..tables.sheet import Sheet
from ..tables.source import Source
from ..values import is_mapping, is_matrix_frame
from .edges import edge_table, split_edges, with_nodes
from .moves import Flows
from .ratings import is_rel_chart, read_ratings
from .shapes import read_flows
from .unit_costs import priced_flows, read_unit_costs
from .volumes import Volumes


@dataclass(frozen=True)
class PlantInput:
    """A plant as far as it has been read, and where it came from."""

    plant: Plant
    shape: str  # of the flows, in words for the user
    origin: str = ""  # the file's name, if there is a file
    named: bool = True  # false if the departments were only numbered in order
    priced: bool = False  # whether unit costs have multiplied the flows
    notes: tuple[str, ...] = ()  # for the line that says what was understood
    advice: str = ""  # to add if the plant as a whole is refused
    warn_of_doubts: Callable[[Problem], None] = lambda problem: None  # once it has been accepted


def read_flow_input(given: Any, inputs: Inputs) -> PlantInput:
    """Read a file, a frame, a matrix or a `Plant`, with the options that bear on flows and ratings."""
    found = _read(given, inputs)
    reads_rows = "list" in found.shape or "routings" in found.shape or "REL" in found.shape
    if not reads_rows and inputs.chosen_columns.keys() & FLOW_ROLES:
        raise InputError(f"--columns is for lists and routings, and the flows are a {found.shape}")
    if inputs.volumes is not None and "routings" not in found.shape:
        raise InputError(f"--volumes is for routings, and the flows are a {found.shape}")
    if inputs.unit_costs is not None:
        found = _with_unit_costs(found, inputs)
    if inputs.ratings is not None:
        with blaming(found.origin):
            found.plant.ratings = given_ratings(found.plant.names, inputs)
    elif inputs.scale is not None and "REL" not in found.shape:
        raise InputError("--scale needs a REL chart; give it with --ratings")
    return found


def _read(given: Any, inputs: Inputs) -> PlantInput:
    if isinstance(given, Plant):
        return PlantInput(given.copy(), "flow matrix")
    if is_file(given):
        source = Source(given, inputs.hints, inputs.sheet)
        with blaming(source.name):
            found = _read_file(source, inputs)
            if found.plant.name == UNNAMED:
                found.plant.name = source.stem[:200]
        return replace(found, origin=source.name)
    if is_matrix_frame(given):
        names = None if has_labels(given) else list(given.index)  # a frame's own 0, 1, 2 are its names
        return PlantInput(Plant.from_flows(given, names=names), "from-to chart", named=names is None)
    if is_table(given):
        return _read_tabled(given, inputs)
    return PlantInput(Plant.from_flows(given), "flow matrix", named=False)


def _read_file(source: Source, inputs: Inputs) -> PlantInput:
    if in_rows := read_rows_file(source, inputs):
        return PlantInput(*in_rows, named=False)
    kind = "table" if inputs.shape is not None and source.suffix == ".txt" else kind_of_file(source)
    if kind == "sln":
        raise source.error("this is a solution; give the instance first, and this with --layout")
    if kind == "table":
        return _read_tabled(source, inputs)
    return _read_json(source, inputs) if kind == "json" else _read_qaplib(source)


def _read_tabled(given: Any, inputs: Inputs) -> PlantInput:
    return read_table(given, "flows", inputs.hints, lambda table: _from_table(table, inputs))


def _from_table(table: Sheet, inputs: Inputs) -> PlantInput:
    chosen = inputs.chosen_columns
    names_ratings = "rating" in chosen and inputs.ratings is None
    if names_ratings or (inputs.shape is None and "amount" not in chosen and is_rel_chart(table)):
        ratings, labels, _ = read_ratings(table, inputs.scale, chosen)
        names = None if labels is None else [label.text for label in labels]
        found = _checked(Flows(ratings, names, "REL chart, whose ratings also stand in for flows"))
        found.plant.ratings, found.plant.goal = found.plant.flow, Goal("closeness")
        return found
    found = _checked(read_flows(table, inputs.shape, chosen, _volumes(inputs, table.quiet)))
    flow = found.plant.flow
    if not flow.any():
        table.warn("every flow is 0, so all layouts cost the same")
    if "chart" in found.shape and np.triu(flow, 1).any() and (flow == flow.T).all():
        return replace(found, shape=f"symmetric {found.shape} (both directions count)")
    return found


def _checked(flows: Flows) -> PlantInput:
    plant = Plant.from_flows(flows.matrix, names=flows.names)
    if flows.details is not None:
        parts, plant.carrier_limits, period = flows.details
        spelt = {name: plant.names[plant.names.find(name)] for name in flows.names or ()}
        parts = {
            part: [(spelt[a], spelt[b], amount) for a, b, amount in moves] for part, moves in parts.items()
        }
        plant.annotations = Annotations(period=period, parts=parts)
    return PlantInput(plant, flows.shape, named=flows.names is not None, priced=flows.priced)


def _volumes(inputs: Inputs, quiet: bool) -> Volumes | None:
    if inputs.volumes is None:
        return None
    if is_mapping(inputs.volumes):
        return Volumes(mapping_table(inputs.volumes, "volumes", (PART.name, VOLUME.name)), {})

    def read(table: Sheet) -> Volumes:
        return Volumes(table.silenced() if quiet else table, inputs.chosen_columns)

    return read_table(inputs.volumes, "volumes", inputs.hints, read)


def _read_json(source: Source, inputs: Inputs) -> PlantInput:
    document = load_json(source)
    split = split_edges(document)
    if split is None:
        found = _checked(Flows(flow_in(source, document), document.get("departments"), "JSON instance"))
    else:
        edges, others = split
        listed = _from_table(edge_table(source, edges), inputs)
        flows = Flows(listed.plant.flow, list(listed.plant.names), f"JSON {listed.shape}", listed.priced)
        found = _checked(with_nodes(flows, document))
        found.plant.carrier_limits, found.plant.annotations = (
            listed.plant.carrier_limits,
            listed.plant.annotations,
        )
        if listed.plant.ratings is not None:
            found.plant.ratings, found.plant.goal = found.plant.flow, listed.plant.goal
        document = {**others, "flow": [[0]], "departments": None}
    add_document(found.plant, source, document)
    return found


def _read_qaplib(source: Source) -> PlantInput:
    """The second matrix is the distances, unless a label says otherwise or only the first is a grid."""
    first, second, labelled_first = read_dat(source)
    first, second = as_matrix(first, "flow"), as_matrix(second, "distance")
    distance_first = labelled_first or (recognise_grid(second) is None and recognise_grid(first) is not None)
    flow, distance = (second, first) if distance_first else (first, second)
    found = _checked(Flows(flow, None, "QAPLIB instance"))
    found.plant.floor, found.plant.distance_first = Sites.from_distances(distance), distance_first
    return found


def given_ratings(departments: Names, inputs: Inputs) -> Any:
    """The matrix of ratings that --ratings gives, in the order of these departments."""
    if not is_table(inputs.ratings) or is_matrix_frame(inputs.ratings):
        return inputs.ratings
    chosen = {role: heading for role, heading in inputs.chosen_columns.items() if role == "rating"}

    def read(table: Sheet) -> Array:
        return read_ratings(table, inputs.scale, chosen).for_departments(departments)

    return read_table(inputs.ratings, "ratings", inputs.hints, read)


def _with_unit_costs(found: PlantInput, inputs: Inputs) -> PlantInput:
    if "REL" in found.shape:
        raise InputError("--unit-costs needs flows, and a REL chart has none")
    if found.priced:
        cause = "the flows have a column of unit costs already; leave it out with --columns 'unit cost=none'"
        raise InputError(f"{found.origin or 'the frame of flows'}: {cause}")
    value, departments = inputs.unit_costs, found.plant.names
    if is_table(value) and not is_matrix_frame(value):
        costs, given = read_table(
            value, "unit costs", inputs.hints, lambda table: read_unit_costs(table, departments)
        )
    else:
        costs = aligned_matrix(value, "unit cost", departments, departments)
        given = costs != 0 if is_triangular(costs) or is_matrix_frame(value) else np.ones(costs.shape, bool)
    found.plant.flow = priced_flows(
        found.plant.flow, costs, given, departments, file_name(value) or "unit costs"
    )
    found.plant.annotations = replace(found.plant.annotations, parts={})  # whose amounts are not priced
    return replace(found, shape=f"{found.shape}, times unit costs", priced=True)
