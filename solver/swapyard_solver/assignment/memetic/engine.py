"""Calls the memetic kernel, choosing for each call a seed or an offspring, and a plan of tabu search."""

import time

import numpy as np

from ...job import JobSpec, Signals
from ...plant.matrices import INT64_MAX, Array
from ..engine import Advance, Engine, Pace, prepare
from ..instance import Instance
from ..kernels.state import BEST_COST, NO_LAYOUT
from ..search import SwapSearch
from ..swap_table import without_near_swaps
from .annealing import Annealing
from .breeder import Breeder
from .coarse import coarse_instance, expanded
from .groups import Groups
from .kernel import memetic
from .pool import new_pool
from .tuning import Tuning


class MemeticEngine(Engine):
    """An engine whose starts are the seeds and offspring of the run's population."""

    def __init__(self, instance: Instance) -> None:
        self._transposed = _flows_look_like_distances(instance)
        prepared = prepare(instance, self._transposed)
        distance = instance.flow if self._transposed else instance.distance
        table = far_table = prepared.new_table()
        self._tuning = tuning = Tuning(prepared, table)
        cluster_size = np.zeros(0, int)
        if tuning.near_distance is not None:
            far_table = without_near_swaps(prepared.model, table, tuning.near_distance)
            apart = prepared.model.pair_distance[:, : prepared.size]
            cluster_size = np.count_nonzero(apart < tuning.near_distance, axis=1)
        if tuning.groups is not None:
            coarse = coarse_instance(prepared, tuning.groups)
            self._coarse_search = SwapSearch(coarse, MemeticEngine(coarse))
        pool = new_pool(prepared.kinds, distance, _harmless_images(instance), cluster_size)
        self._breeder = Breeder(pool, tuning, prepared.model.free)
        self._paces = {plan: Pace() for plan in tuning.plans}
        self._arrays, self._no_draft = (table, far_table, pool), np.zeros((0, prepared.size), np.int32)
        super().__init__(prepared, memetic, *self._arrays, tuning.plans[0], Annealing(), self._no_draft)

    def begin(self, spec: JobSpec, stop: Array) -> None:
        super().begin(spec, stop)
        self._breeder.load(spec.state)

    def advance(self, spec: JobSpec, start: int, report_below: int, seconds: float) -> Advance:
        plan, pace = min(self._paces.items(), key=lambda entry: entry[1].seconds_spent)
        breeder, now = self._breeder, spec.elapsed + seconds
        breeder.follow_clock(spec, now)
        count, annealing, draft = pace.starts_per_call, Annealing(), self._no_draft
        if start < len(spec.given):
            count = 1
        elif breeder.seeds_due:
            seed_seconds = breeder.seconds_for_seed(now, spec.slots)
            count = 1 if seed_seconds else min(count, breeder.seeds_due)
            if self._tuning.groups is None:
                annealing = self._tuning.annealing(seed_seconds)
            elif seed_seconds and start % 3:  # the other seeds stay random, in case the groups mislead
                draft = self._draft(self._tuning.groups, spec, start, seed_seconds)

        began = time.perf_counter()
        arguments = *self._arrays, plan, annealing, draft
        advance = self._run(spec, start, count, report_below, pace, arguments)
        if annealing.effort and not self.work.stop[0] and self.work.counters[BEST_COST] != NO_LAYOUT:
            self._tuning.note_annealing(annealing, time.perf_counter() - began)
        if advance.reported is None:
            return advance
        # An offspring is never repeated, so one that was cut short counts as it stands.
        return advance._replace(reported=advance.reported._replace(finished=True))

    def shared_state(self) -> bytes:
        return self._breeder.save()

    def _draft(self, groups: Groups, spec: JobSpec, start: int, seconds: float) -> Array:
        """A layout that keeps the groups whole, from a search of the coarse problem, as a one-row matrix."""
        signals = Signals()
        signals.stop = self.work.stop
        seed = hash((spec.seed, start)) % INT64_MAX
        coarse_spec = JobSpec(spec.method, "improvements", seed, 0, INT64_MAX, seconds, horizon=seconds)
        best = self._coarse_search.run(coarse_spec, signals).found[-1]
        return expanded(np.asarray(best.layout), groups)[None]

    def _layout_of(self, sites: tuple[int, ...]) -> Array:
        layout = super()._layout_of(sites)
        return np.argsort(layout) if self._transposed else layout

    def _sites_of(self, layout: Array) -> Array:
        sites = super()._sites_of(layout)
        return np.argsort(sites) if self._transposed else sites


def _flows_look_like_distances(instance: Instance) -> bool:
    """Whether to exchange the matrices. Bare ones come in either order, and distances have fewer zeros."""
    plain = instance.sites.coordinates is None and not instance.rule_names and instance.objective == "cost"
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
