"""From files and options to runs that are ready to store."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from swapyard_db.queue.runs import NewRun
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.published import matrices_digest, published_results
from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.names import suggestion
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.registry import kind_of

from ..options import INPUT_OPTIONS, RUN_OPTIONS, SEARCH_OPTIONS
from ..reading.inputs import Inputs
from ..reading.plants import CheckedPlant, read_checked_plant

log = logging.getLogger("swapyard")

_QUICK_BOUND_SITES = 300  # above this, the bound waits until somebody asks for the best layout


class Plan(NamedTuple):
    """A run, and its instance unless that has been let go to save memory."""

    instance: Problem | None
    run: NewRun


def refuse_unknown(options: Iterable[str], known: Iterable[str]) -> None:
    if unknown := sorted(set(options) - set(known)):
        raise InputError(f"unknown option {unknown[0]!r}{suggestion(unknown[0], known)}")


def inputs_in(options: Mapping[str, Any]) -> Inputs:
    return Inputs(**{name: options[name] for name in options.keys() & INPUT_OPTIONS})


def search_in(options: Mapping[str, Any]) -> SearchOptions:
    return SearchOptions.checked(**{name: options[name] for name in options.keys() & SEARCH_OPTIONS})


def plan_from(flows: Any, options: Mapping[str, Any], others: Iterable[str] = ()) -> Plan:
    """Read a plant and plan a run of it. `others` are the caller's own options, which are passed over."""
    refuse_unknown(options, [*RUN_OPTIONS, *others])
    search = search_in(options)
    return plan_run(read_checked_plant(flows, inputs_in(options)), search)


def packed(instance: Problem) -> PackedInstance:
    """An instance ready to store, with a lower bound if that is quick and no published result will serve."""
    kind = kind_of(instance)
    wanted = instance.objective == "cost" and matrices_digest(instance) not in published_results()
    quick = kind.has_lower_bound and instance.size <= _QUICK_BOUND_SITES
    return PackedInstance.of(instance, kind.lower_bound(instance) if wanted and quick else None)


def plan_run(plant: CheckedPlant, options: SearchOptions, begin_from: Sequence[Layout] = ()) -> Plan:
    """Choose the method and refuse what cannot be done. Nothing is stored yet."""
    instance, today = plant.instance, plant.today
    options = options.settled(instance, _parameters(plant))
    target = None if options.target is None else instance.score(options.target)
    cost_today = None
    if today is not None:
        cost_today = instance.measure(today)[0]
        try:
            instance.check(today)
        except InputError as error:
            log.warning("%s; %s", error, kind_of(instance).if_today_is_invalid)
    return Plan(instance, NewRun(packed(instance), options, target, today, cost_today, begin_from))


def _parameters(plant: CheckedPlant) -> dict[str, Any]:
    if not plant.goal.has_second_goal:
        return {}
    from ..trade_off import parameters_for

    return parameters_for(plant.instance, plant.today, plant.goal)
