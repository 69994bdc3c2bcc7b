"""The one way from files, frames and options to a `Plant`."""

import logging
from dataclasses import replace
from typing import Any, NamedTuple

from swapyard_solver.errors import InputError
from swapyard_solver.plant.goal import Goal
from swapyard_solver.plant.plant import Plant
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.registry import kind_of, plant_of, problem_of

from ..options import LabelOptions, TradeOffOptions
from .cad.given import has_drawn_floor
from .columns.headings import EQUIPMENT_ROLES
from .equipment.given import with_equipment
from .files import file_name
from .flows.given import PlantInput
from .flows.ratings import parse_scale
from .flows.second_chart import second_goal
from .inputs import Inputs
from .rules.given import add_given_rules
from .rules.move_costs import given_move_costs
from .sizes.detecting import has_sizes
from .tables.places import blaming
from .with_sites import read_with_sites
from .with_sizes import read_with_sizes

log = logging.getLogger("swapyard.formats")


class CheckedPlant(NamedTuple):
    """A plant in the form that a run needs."""

    instance: Problem
    today: Layout | None = None
    goal: Goal = Goal()


def read_plant(flows: Any, inputs: Inputs) -> Plant:
    """The plant that `flows` and the options describe. `flows` may itself be a plant or an instance."""
    return _read(flows, inputs)[0]


def read_checked_plant(flows: Any, inputs: Inputs) -> CheckedPlant:
    """The same, as its kind's problem."""
    return _read(flows, inputs)[1]


def _read(flows: Any, inputs: Inputs) -> tuple[Plant, CheckedPlant]:
    """Logs a line that says what was understood."""
    found = _read_places(plant_of(flows) if isinstance(flows, Problem) else flows, inputs)
    plant = found.plant
    _add_options(plant, inputs)
    found = with_equipment(found, flows, inputs)
    if isinstance(flows, Problem) and not _changes_the_problem(inputs):
        instance = flows  # so that rounding cannot give it another fingerprint
    else:
        files = (
            found.origin,
            *map(file_name, (inputs.machines, inputs.areas, inputs.sites, inputs.zones, inputs.rules)),
        )
        with blaming(*dict.fromkeys(files)):
            instance = _problem_of(found)
    log.info("%s: %s", found.origin or instance.name, _summary(found, instance))
    if not isinstance(flows, Problem):  # which gave its warnings when it was made
        found.warn_of_doubts(instance.plain)
    today = None if plant.today is None else kind_of(instance).layout_from(instance, plant.today)
    return plant, CheckedPlant(instance, today, plant.goal)


def _read_places(flows: Any, inputs: Inputs) -> PlantInput:
    """The flows, the floor and today's layout."""
    columns = {
        role: heading for role, heading in inputs.chosen_columns.items() if role not in EQUIPMENT_ROLES
    }
    inputs = inputs.but(columns=columns or None)
    is_sized = has_drawn_floor(inputs) or has_sizes(flows, inputs)
    return (read_with_sizes if is_sized else read_with_sites)(flows, inputs)


def _problem_of(found: PlantInput) -> Problem:
    try:
        return problem_of(found.plant)
    except InputError as error:
        raise InputError(f"{error}{found.advice}") from None


def _add_options(plant: Plant, inputs: Inputs) -> None:
    """The options that mean the same for every kind of plant."""
    if inputs.name is not None:
        plant.name = inputs.name
    labels = {name: getattr(inputs, name) for name in LabelOptions.__annotations__}
    plant.annotations = plant.annotations.labelled(**labels)
    if inputs.scale is not None:
        plant.annotations = replace(plant.annotations, rating_of_a=float(parse_scale(inputs.scale)["A"]))
    add_given_rules(plant, inputs)
    if inputs.move_cost is not None:
        if plant.today is None:
            raise InputError("a cost of moving needs today's layout; give it with --layout")
        plant.move_cost = given_move_costs(inputs.move_cost, plant.known_names, inputs.hints)
    asked = {name: inputs.given[name] for name in inputs.given.keys() & TradeOffOptions.__annotations__}
    if "trade_off" in asked:
        asked["trade_off"] = second_goal(asked["trade_off"], plant, inputs)
    if asked or inputs.objective is not None:
        # A second goal is weighed against cost, even for a REL chart, whose own objective is closeness.
        objective = "cost" if inputs.objective is None else inputs.objective
        plant.goal = replace(plant.goal, objective=objective, **asked)


def _changes_the_problem(inputs: Inputs) -> bool:
    return bool(inputs.given.keys() - {"layout"})


def _summary(found: PlantInput, instance: Problem) -> str:
    total = sum(instance.flow.sum(axis=1, dtype=float).tolist())
    flows = f"{found.shape}, {len(instance.flow)} departments, total flow {total:.12g}"
    return "; ".join([flows, *kind_of(instance).summary(instance), *found.notes])
