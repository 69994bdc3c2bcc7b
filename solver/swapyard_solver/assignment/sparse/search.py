"""Runs a job of the sparse method: steps until its time is up, and the layouts that they found."""

import threading
import weakref

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...plant.matrices import Array
from ...search.loop import RunningJob
from ..instance import Instance
from .annealer import WARM, Annealer
from .auction import auction
from .network import Network
from .polishing import roamed
from .stages import Stages
from .suitability import links_are_lengths
from .tables import Tables

_shared: weakref.WeakKeyDictionary[Instance, tuple[Tables, bool]] = weakref.WeakKeyDictionary()
_building = threading.Lock()


def _prepared(instance: Instance) -> tuple[Tables, bool]:
    """The tables that a process's slots share, and whether sites and departments have changed roles."""
    with _building:
        if instance not in _shared:
            transposed = links_are_lengths(instance.minimised)
            tables = Tables(Network.of(instance, transposed))
            Annealer(tables, np.random.default_rng(0), np.zeros(1, np.int32)).calibrate()
            _shared[instance] = tables, transposed
        return _shared[instance]


class SparseSearch:
    """A start is one step: a seed, a stretch of a long anneal, or some regions polished."""

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        self.instance = instance
        tables, self._transposed = _prepared(instance)
        self._annealer = Annealer(tables, np.random.default_rng(0), np.ones(1, np.int32))
        self._compile()
        self._stages = Stages(self._annealer)

    def _compile(self) -> None:
        """Call each kernel that this instance needs, so that none compiles while a run's clock goes."""
        annealer = self._annealer
        layout = annealer.network.repaired(np.arange(annealer.network.size))
        layout = annealer.continue_long(layout, 0.0, WARM, 0.0, 0.0)
        roamed(annealer, layout, 0.0, 0.0, 1.0)
        if annealer.network.floor.is_flat:
            annealer.network.graph.hops_from(0)
            auction(np.zeros((1, 1), np.int64), np.zeros((1, 1)), 1, 1.0)

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, stages = RunningJob(spec, signals), self._stages
        self._annealer.stop, self._annealer.rng = job.signals.stop, job.random(spec.first)
        reported_cost = stages.load(spec)
        for start in job.steps():
            if start < len(spec.given):
                layout = stages.improve_given(self._as_network_has_it(spec.given[start]))
            else:
                layout = stages.step(spec, job.now)
            best = stages.progress.best[0]
            if spec.keep != "improvements":
                self._offer(job, layout)
            elif best.rank < reported_cost:
                reported_cost, job.outcome.found = best.rank, []  # its earlier bests are not worth storing
                self._offer(job, best.layout)
        return job.finish(stages.progress.to_bytes())

    def _offer(self, job: RunningJob, layout: Array) -> None:
        sites = (np.argsort(layout) if self._transposed else layout)[: len(self.instance.flow)]
        job.offer(sites, self.instance.minimised(sites), job.start)

    def _as_network_has_it(self, sites: tuple[int, ...]) -> Array:
        layout = np.append(sites, np.setdiff1d(np.arange(self.instance.size), sites))
        return np.argsort(layout) if self._transposed else layout
