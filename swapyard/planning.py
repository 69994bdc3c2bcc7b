"""From files and options to runs that are ready to store."""

import logging
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, NamedTuple

from swapyard_db.queue.runs import NewRun
from swapyard_db.store.instances import PackedInstance
from swapyard_db.store.published import matrices_digest, published_results
from swapyard_solver.assignment.bound import gilmore_lawler
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.names import suggestion

from .formats.inputs import Inputs
from .formats.reading import read_inputs

log = logging.getLogger("swapyard")

_QUICK_BOUND_SITES = 300  # above this, the bound waits until somebody asks for the best layout


class Plan(NamedTuple):
    instance: Instance
    run: NewRun


def checked_inputs(options: dict[str, Any], others: Iterable[str] = ()) -> Inputs:
    known = [field.name for field in fields(Inputs)]
    for unknown in options.keys() - known:
        raise InputError(f"unknown option {unknown!r}{suggestion(unknown, [*known, *others])}")
    return Inputs(**options)


def packed(instance: Instance) -> PackedInstance:
    wanted = instance.objective == "cost" and matrices_digest(instance) not in published_results()
    quick = len(instance.sites) <= _QUICK_BOUND_SITES
    return PackedInstance.of(instance, gilmore_lawler(instance) if wanted and quick else None)


def plan_run(flows: Any, inputs: Inputs, options: SearchOptions, warm: bool) -> Plan:
    instance, today = read_inputs(flows, inputs)
    if today is not None:
        try:
            instance.require_rules_kept(today)
        except InputError as error:
            log.warning("%s; the search begins from a repaired copy", error)
    target = None if options.target is None else instance.score(options.target)
    baseline, cost = (None, None) if today is None else (today.tolist(), instance.cost_at(today))
    return Plan(instance, NewRun(packed(instance), options, target, baseline, cost, warm))
