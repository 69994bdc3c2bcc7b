"""A method's compiled kernel together with one thread's arrays for one instance."""

import logging
import threading
import time
import weakref
from typing import Any

import numba
import numpy as np

from ..job import JobSpec
from ..plant.matrices import INT64_MAX, Array
from ..vectors.compiler import entry_point
from .fixed_point import FixedPoint
from .instance import Instance
from .kernels import methods
from .kernels.state import NOTHING, PENDING, TIES, SearchBudget
from .memetic.breeder import Breeder
from .memetic.tuning import tabu_budget
from .model import PreparedInstance

log = logging.getLogger("swapyard.solver")

_SLICE_SECONDS = 0.02
_problems: weakref.WeakKeyDictionary[Instance, dict[bool, PreparedInstance]] = weakref.WeakKeyDictionary()
_building = threading.Lock()


def _shared_problem(instance: Instance, transposed: bool) -> PreparedInstance:
    built = _problems.setdefault(instance, {})
    if transposed not in built:
        numbers = FixedPoint.of(instance.minimised)
        built[transposed] = PreparedInstance(
            numbers.transposed() if transposed else numbers, len(instance.flow), instance.allowed
        )
    return built[transposed]


def _flows_look_like_distances(instance: Instance) -> bool:
    """Files with no geometry come in either order. Distances are the matrix with fewer zeros."""
    plain = instance.sites.coordinates is None and instance.allowed is None and instance.objective == "cost"
    if not plain or not instance.minimised.exact or instance.flow.shape != instance.distance.shape:
        return False
    return bool(np.count_nonzero(instance.flow) > 1.05 * np.count_nonzero(instance.distance))


def _harmless_images(instance: Instance) -> list[Array]:
    """The mirror images that change neither a layout's score nor whether it keeps the rules."""
    length, by_site = instance.minimised.length, (instance.allowed, instance.minimised.linear)
    return [
        image
        for image in instance.symmetries
        if (length[image][:, image] == length).all()
        and all(m is None or (m[:, image] == m).all() for m in by_site)
    ]


class Engine:
    """Runs starts in calls of about `_SLICE_SECONDS`. Creating one compiles the kernel if need be."""

    def __init__(self, instance: Instance, method: str) -> None:
        self._real, self._method = len(instance.flow), method
        self._transposed = method == "memetic" and _flows_look_like_distances(instance)
        with _building:
            self.problem = problem = _shared_problem(instance, self._transposed)
            self.work = problem.new_work(np.zeros(1, np.int32), 0)
            self._arrays: list[Any] = [] if method == "craft" else [problem.rounds]
            self._arrays += [] if method == "costmin" else [problem.new_table()]
            self._budgets: list[Any] = [tabu_budget(problem)] if method == "tabu" else [None]
            self.breeder = None
            if method == "memetic":
                distance = instance.flow if self._transposed else instance.distance
                self.breeder = Breeder(problem, self._arrays[-1], distance, _harmless_images(instance))
                self._budgets = self.breeder.tuning.budgets
            self._batches, self._spent = [1] * len(self._budgets), [0.0] * len(self._budgets)
            self._given = np.zeros((0, problem.size), np.int32)
            self._kernel = entry_point(getattr(methods, method), np.dtype(problem.dtype).name)
            self._compile()

    def _compile(self) -> None:
        class Announce(numba.core.event.Listener):
            said = False

            def on_start(listener, event: Any) -> None:
                if not listener.said:
                    listener.said = True
                    log.warning("compiling the %s kernel for this processor; this happens once", self._method)

            def on_end(listener, event: Any) -> None:
                pass

        with numba.core.event.install_listener("numba:compile", Announce()):
            self._call(0, 0, 0, INT64_MAX, self._budgets[0])

    def begin(self, spec: JobSpec, stop: Array, logged_steps: int) -> None:
        self.work = self.work._replace(stop=stop, log=np.zeros((logged_steps, 3), np.int64))
        self._given = np.array([self._as_kernel_has_it(sites) for sites in spec.given], np.int32)
        self._given = self._given.reshape(-1, self.problem.size)
        if self.breeder:
            self.breeder.load(spec.state)

    def advance(self, spec: JobSpec, start: int, report_below: int, seconds: float) -> int:
        """Run some starts from `start`, `seconds` into the assignment. Returns as the kernels do."""
        turn = self._spent.index(min(self._spent))  # styles of budget get equal time
        budget, batch = self._budgets[turn], self._batches[turn]
        if self.breeder:
            budget, seeds = self.breeder.prepare(spec, spec.elapsed + seconds, budget)
            batch = 1 if budget.annealing else min(batch, seeds or batch)
        end = min(start + batch, spec.first + spec.count)
        self.work.counters[PENDING], self.work.counters[TIES] = NOTHING, 0
        began = time.perf_counter()
        reached = self._call(spec.seed, start, end, report_below, budget)
        took = time.perf_counter() - began
        self._spent[turn] += took
        fitting = _SLICE_SECONDS * min(end - start, reached - start + 1) / max(took, 1e-6)
        self._batches[turn] = max(1, min(int(fitting), 4 * self._batches[turn]))
        if self.breeder and budget.annealing and start >= len(self._given) and not self.work.stop[0]:
            self.breeder.tuning.note_annealing(budget, took)
        return reached

    def _call(self, seed: int, first: int, end: int, report_below: int, budget: SearchBudget | None) -> int:
        extra = [*self._arrays, *([budget] if budget else []), *([self.breeder.pool] if self.breeder else [])]
        return self._kernel(
            self.problem.model, self.work, self._given, seed, first, end, report_below, *extra
        )

    def _as_kernel_has_it(self, sites: tuple[int, ...]) -> Array:
        whole = np.concatenate([sites, np.setdiff1d(np.arange(self.problem.size), sites)])
        return np.argsort(whole) if self._transposed else whole

    def sites_of(self, layout: Array) -> Array:
        """Each department's site, from a layout as the kernel has it."""
        return np.argsort(layout[: self._real]) if self._transposed else layout[: self._real].astype(np.intp)
