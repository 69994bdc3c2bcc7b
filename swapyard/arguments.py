"""The keyword arguments of the Python interface, typed so that editors complete and check them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, TypedDict

from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.names import suggestion
from swapyard_solver.plant.rules import Rules

from .actions.planning import Goals, Plan, plan_run, read_plant
from .formats.inputs import Inputs


class InstanceOptions(TypedDict, total=False):
    """The command line's options that describe an instance.

    Where an option takes a file, it also takes a pandas frame, and most take an array.
    """

    grid: str | tuple[int, int] | None
    metric: str
    floor_height: float
    fix: Rules | None
    allow: Rules | None
    forbid: Rules | None
    zones: Any
    placement: Any
    layout: Any
    move_cost: Any
    ratings: Any
    scale: str | None
    objective: str | None
    name: str | None
    sheet: str | None
    shape: str | None
    encoding: str | None
    decimal: str | None
    columns: str | Mapping[str, str] | None
    volumes: Any
    unit_costs: Any
    areas: Any
    floor: str | tuple[float, float] | None
    cell: float | None
    max_aspect: float | None
    min_wall: float | None


class RunOptions(InstanceOptions, total=False):
    """Those, and what a run weighs against cost."""

    trade_off: Any
    max_moves: int | None
    min_closeness: float | None


DatabaseAddress = str | os.PathLike[str] | None


def checked_inputs(sites: Any, options: Mapping[str, Any], others: Iterable[str] = ()) -> Inputs:
    """`others` are the caller's own keywords, which a misspelt one may have meant."""
    known = [field.name for field in fields(Inputs)]
    unknown = sorted(options.keys() - known)
    if unknown:
        raise InputError(f"unknown option {unknown[0]!r}{suggestion(unknown[0], [*known, *others])}")
    return Inputs(sites=sites, **options)


def planned(
    flows: Any, sites: Any, search: SearchOptions, options: Mapping[str, Any], others: Iterable[str]
) -> Plan:
    """Read an instance and plan a run of it, from a caller's keyword arguments."""
    rest = dict(options)
    goals = Goals(**{field.name: rest.pop(field.name, None) for field in fields(Goals)})
    inputs = checked_inputs(sites, rest, [*others, *vars(goals)])
    return plan_run(read_plant(flows, inputs, goals), inputs, search, goals)
