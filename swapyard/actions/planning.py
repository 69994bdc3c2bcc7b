"""From files and options to runs that are ready to store."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from swapyard_db.queue.runs import NewRun
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.published import matrices_digest, published_results
from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.matrices import Number

from ..formats.inputs import Inputs
from ..kinds import Layout, kind_claiming, kind_of

log = logging.getLogger("swapyard")

_QUICK_BOUND_SITES = 300  # above this, the bound waits until somebody asks for the best layout


@dataclass(frozen=True)
class Goals:
    """What a run weighs against cost, if anything."""

    trade_off: Any = None
    max_moves: int | None = None
    min_closeness: Number | None = None

    @property
    def are_set(self) -> bool:
        return any(goal is not None for goal in vars(self).values())


class Plant(NamedTuple):
    """A problem of any kind, and today's layout of it if the user gave one."""

    instance: Any
    today: Layout | None


class Plan(NamedTuple):
    instance: Any
    run: NewRun


def read_plant(flows: Any, inputs: Inputs, goals: Goals | None = None) -> Plant:
    """Read files or arrays as the kind of problem that they describe."""
    if goals is not None and goals.are_set and inputs.objective is None:
        inputs = replace(inputs, objective="cost")  # even for a REL chart, whose own is closeness
    return Plant(*kind_claiming(flows, inputs).read(flows, inputs))


def packed(instance: Any) -> PackedInstance:
    """An instance ready to store, with a lower bound if that is quick and no published result will serve."""
    lower_bound = kind_of(instance).lower_bound
    wanted = instance.objective == "cost" and matrices_digest(instance) not in published_results()
    quick = instance.size <= _QUICK_BOUND_SITES
    return PackedInstance.of(instance, lower_bound(instance) if lower_bound and wanted and quick else None)


def plan_run(
    plant: Plant, inputs: Inputs, options: SearchOptions, goals: Goals, begin_from: Sequence[Layout] = ()
) -> Plan:
    """Choose the method and refuse what cannot be done. Nothing is stored yet."""
    instance, today = plant
    options = options.settled(instance, _parameters(plant, inputs, goals))
    target = None if options.target is None else instance.score(options.target)
    cost_today = None
    if today is not None:
        cost_today = kind_of(instance).measure(instance, today)[0]
        try:
            instance.check(today)
        except InputError as error:
            log.warning("%s; %s", error, kind_of(instance).if_today_is_invalid)
    return Plan(instance, NewRun(packed(instance), options, target, today, cost_today, begin_from))


def _parameters(plant: Plant, inputs: Inputs, goals: Goals) -> dict[str, Any]:
    if not goals.are_set:
        return {}
    from ..trade_off import parameters_for

    return parameters_for(plant.instance, plant.today, inputs, **vars(goals))
