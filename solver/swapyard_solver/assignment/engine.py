"""A method's compiled kernel together with one thread's arrays for one instance."""

import threading
import time
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..job import JobSpec
from ..plant.matrices import INT64_MAX, Array
from ..vectors.compiler import Compiled, entry_point
from .fixed_point import FixedPoint
from .gaps import GapLinks
from .instance import Instance
from .kernels.state import BEST_COST, BEST_STEP, FINISHED, LOGGED, NOTHING, PENDING, TIES
from .model import PreparedInstance

_CALL_SECONDS = 0.02  # that a kernel call should last, as Python looks at the clock between calls

_prepared: weakref.WeakKeyDictionary[Instance, dict[bool, PreparedInstance]] = weakref.WeakKeyDictionary()
_preparing = threading.Lock()


def prepare(instance: Instance, transposed: bool = False) -> PreparedInstance:
    """The instance's arrays for the kernels, built once for all threads. See `FixedPoint.transposed`."""
    with _preparing:
        forms = _prepared.setdefault(instance, {})
        if transposed not in forms:
            numbers = FixedPoint.of(instance.minimised)
            if transposed:
                numbers = numbers.transposed()
            gaps = GapLinks.of(instance.gap_limits, instance.distance)
            forms[transposed] = PreparedInstance(numbers, len(instance.flow), instance.allowed, gaps)
        return forms[transposed]


class Reported(NamedTuple):
    """The best layout of a start, which the kernel returned early to report."""

    sites: Array
    kernel_cost: int
    step: int
    finished: bool


class Advance(NamedTuple):
    """What one call of a kernel did."""

    start: int  # the one that is reported, or else the next to run
    ties: int  # starts that ended level with `report_below`
    reported: Reported | None


class Pace:
    """How many starts to ask of a kernel at a time, so that a call lasts about `_CALL_SECONDS`."""

    def __init__(self) -> None:
        self.starts_per_call = 1
        self.seconds_spent = 0.0

    def note(self, starts: int, seconds: float) -> None:
        fitting = int(_CALL_SECONDS * starts / max(seconds, 1e-6))
        self.starts_per_call = max(1, min(fitting, 4 * self.starts_per_call))
        self.seconds_spent += seconds


class Engine:
    """Calls a kernel for a few starts at a time. Creating one compiles the kernel if need be.

    The kernel takes (model, work, given, seed, first, end, report_below, *arguments). It runs starts
    `first` to `end`, and returns the first one that it has not finished with. It returns early when told
    to stop, or when a start ends below `report_below`; that start's layout is then in `work.best`.
    """

    def __init__(self, prepared: PreparedInstance, kernel: Compiled, *arguments: Any) -> None:
        self.prepared = prepared
        self.work = prepared.new_work(np.zeros(1, np.int32), 0)
        self._kernel = entry_point(kernel, np.dtype(prepared.dtype).name)
        self._arguments, self._pace = arguments, Pace()
        self._given = np.zeros((0, prepared.size), np.int32)
        self._kernel(prepared.model, self.work, self._given, 0, 0, 0, INT64_MAX, *arguments)

    def begin(self, spec: JobSpec, stop: Array) -> None:
        """Get ready for a job."""
        logged_steps = 64 * self.prepared.size if spec.keep == "steps" else 0
        self.work = self.work._replace(stop=stop, log=np.zeros((logged_steps, 3), np.int64))
        layouts = [self._layout_of(sites) for sites in spec.given]
        self._given = np.array(layouts, np.int32).reshape(-1, self.prepared.size)

    def advance(self, spec: JobSpec, start: int, report_below: int, seconds: float) -> Advance:
        """Run some starts from `start`, when the job has lasted `seconds`."""
        return self._run(spec, start, self._pace.starts_per_call, report_below, self._pace, self._arguments)

    def shared_state(self) -> bytes | None:
        """What the job hands on to the run's other jobs."""
        return None

    def logged_swaps(self) -> Iterator[tuple[tuple[int, int], Array]]:
        """Each swap of the last start's descent and the sites after it, beginning with (-1, -1) for none."""
        layout = self.work.origin.copy()
        for i, j, _ in self.work.log[: self.work.counters[LOGGED] + 1].tolist():
            layout[i], layout[j] = layout[j], layout[i]
            yield (i, j), self._sites_of(layout)

    def _run(
        self, spec: JobSpec, start: int, count: int, report_below: int, pace: Pace, arguments: tuple
    ) -> Advance:
        end, counters = min(start + count, spec.first + spec.count), self.work.counters
        counters[PENDING], counters[TIES] = NOTHING, 0
        began = time.perf_counter()
        reached = self._kernel(
            self.prepared.model, self.work, self._given, spec.seed, start, end, report_below, *arguments
        )
        pace.note(min(end, reached + 1) - start, time.perf_counter() - began)
        if counters[PENDING] == NOTHING:
            return Advance(reached, int(counters[TIES]), None)
        if counters[PENDING] == FINISHED and 0 < len(self.work.log) <= counters[LOGGED]:
            # Reporting nothing has this start run again, now with room for all of its steps.
            self.work = self.work._replace(log=np.zeros((2 * counters[LOGGED], 3), np.int64))
            return Advance(reached, int(counters[TIES]), None)
        reported = Reported(
            sites=self._sites_of(self.work.best),
            kernel_cost=int(counters[BEST_COST]),
            step=int(counters[BEST_STEP]),
            finished=bool(counters[PENDING] == FINISHED),
        )
        return Advance(reached, int(counters[TIES]), reported)

    def _layout_of(self, sites: tuple[int, ...]) -> Array:
        """A layout as the kernel has it, with a stand-in department on each spare site."""
        return np.concatenate([sites, np.setdiff1d(np.arange(self.prepared.size), sites)])

    def _sites_of(self, layout: Array) -> Array:
        """Each department's site, from a layout as the kernel has it."""
        return layout[: self.prepared.model.real].astype(np.intp)
