"""Drives the memetic kernel: whose turn it is, and which way round the instance is searched."""

import time

import numpy as np

from ...job import JobSpec
from ...plant.matrices import Array
from ..engine import Advance, Engine, Pace, prepare
from ..instance import Instance
from .annealing import Annealing
from .breeder import Breeder
from .kernel import memetic
from .pool import new_pool
from .tuning import Tuning


class MemeticEngine(Engine):
    """An engine whose starts are the seeds and offspring of the run's population."""

    def __init__(self, instance: Instance) -> None:
        self._transposed = _flows_look_like_distances(instance)
        prepared = prepare(instance, self._transposed)
        distance = instance.flow if self._transposed else instance.distance
        self._table = prepared.new_table()
        self._tuning = Tuning(prepared, self._table)
        pool = new_pool(prepared.kinds, distance, _harmless_images(instance))
        self._breeder = Breeder(pool, self._tuning, prepared.model.free)
        self._paces = {budget: Pace() for budget in self._tuning.budgets}
        super().__init__(prepared, memetic, self._table, pool, self._tuning.budgets[0], Annealing())

    def begin(self, spec: JobSpec, stop: Array) -> None:
        super().begin(spec, stop)
        self._breeder.load(spec.state)

    def advance(self, spec: JobSpec, start: int, report_below: int, seconds: float) -> Advance:
        # The tabu searches of each length get equal time.
        budget, pace = min(self._paces.items(), key=lambda entry: entry[1].seconds_spent)
        breeder, now = self._breeder, spec.elapsed + seconds
        breeder.follow_clock(spec, now)
        count, annealing = pace.starts_per_call, Annealing()
        if breeder.seeds_due:
            annealing = breeder.plan_annealing(now, spec.slots)
            count = 1 if annealing.effort else min(count, breeder.seeds_due)

        began = time.perf_counter()
        arguments = self._table, breeder.pool, budget, annealing
        advance = self._run(spec, start, count, report_below, pace, arguments)
        if annealing.effort and start >= len(spec.given) and not self.work.stop[0]:
            self._tuning.note_annealing(annealing, time.perf_counter() - began)
        if advance.reported is None:
            return advance
        # An offspring is never repeated, so one that was cut short counts as it stands.
        return advance._replace(reported=advance.reported._replace(finished=True))

    def shared_state(self) -> bytes:
        return self._breeder.save()

    def _layout_of(self, sites: tuple[int, ...]) -> Array:
        layout = super()._layout_of(sites)
        return np.argsort(layout) if self._transposed else layout

    def _sites_of(self, layout: Array) -> Array:
        sites = super()._sites_of(layout)
        return np.argsort(sites) if self._transposed else sites


def _flows_look_like_distances(instance: Instance) -> bool:
    """Files with no geometry come in either order. Distances are the matrix with fewer zeros."""
    plain = instance.sites.coordinates is None and instance.allowed is None and instance.objective == "cost"
    if not plain or not instance.minimised.exact or instance.flow.shape != instance.distance.shape:
        return False
    return bool(np.count_nonzero(instance.flow) > 1.05 * np.count_nonzero(instance.distance))


def _harmless_images(instance: Instance) -> list[Array]:
    """The mirror images that change neither a layout's score nor whether it keeps the rules."""
    length = instance.minimised.length
    by_site = [matrix for matrix in (instance.allowed, instance.minimised.linear) if matrix is not None]
    return [
        image
        for image in instance.symmetries
        if (length[image][:, image] == length).all()
        and all((matrix[:, image] == matrix).all() for matrix in by_site)
    ]
