"""In the first part of each epoch, every slot anneals from random places. In the rest they reheat the elite.

An annealing may outlast a job. It stays with its slot, and only its end is shared.
"""

from dataclasses import dataclass

import numpy as np

from ...job import JobSpec, Outcome, Signals
from ...method import Parameters
from ...problem import CheckedLayout
from ...search.elite import Elite
from ...search.loop import RunningJob
from ..packing.annealer import Chain
from ..packing.packer import ATTEMPTS, Packer
from ..problem import MachineProblem

_FIRST_STAGES = 100  # of the quick annealing that gives a run its first layout
_SHORTEST_EPOCH, _EPOCH_GROWTH = 0.2, 12  # seconds, and how much longer each is than the last
# The part of an epoch before any reheating, by the number of bodies. A large plant gains little by it.
_BODIES, _FRESH_PARTS = (80, 200), (0.5, 0.9)
_REHEAT_PART = 0.025  # of an epoch, for each
_REHEAT_FROM = 0.45, 0.9  # points of the schedule
_STAGES_PER_PAIR = 20  # of bodies; several annealings of this length do better than one that is longer
_SLICE_SECONDS = 0.02
_MOST_PAUSED = 256  # annealings, of runs that take turns with one search


@dataclass
class _Annealing:
    """One that is under way. It ends by the run's clock, or after `most_stages` if that is sooner."""

    since: float  # the point of the schedule at which it began
    begins: float
    ends: float
    most_stages: int
    done: float = 0.0  # from 0 to 1
    stages: int = 0


class RepackSearch:
    """The `repack` method."""

    def __init__(self, problem: MachineProblem, parameters: Parameters) -> None:
        self._packer = Packer(problem)
        self._annealer = self._packer.annealer
        self._annealing: _Annealing | None = None
        self._paused: dict[tuple, tuple[_Annealing, Chain]] = {}
        self._fresh_part = float(np.interp(len(self._packer.bodies.free), _BODIES, _FRESH_PARTS))
        self._stage_seconds = 1e-5 * (1 + problem.size)  # until it is measured

    def run(self, spec: JobSpec, signals: Signals | None = None) -> Outcome:
        job, elite = RunningJob(spec, signals), Elite.from_bytes(spec.state)
        self._annealer.stop = job.signals.stop
        run = spec.seed, spec.starts_limit or spec.horizon  # with a limit on starts, the horizon varies
        self._resume(run, job)
        for start in job.steps():
            if layout := self._step(job, elite, start):
                job.offer(layout.stored, layout.score, start)
                elite.admit((layout.score, [array.tolist() for array in self._packer.last_chain]))
        self._pause(run)
        shortfall = None if job.has_layout else self._packer.finisher.shortfall()
        return job.finish(elite.to_bytes(), shortfall)

    def _resume(self, run: tuple, job: RunningJob) -> None:
        self._annealing = None
        if run in self._paused:
            annealing, chain = self._paused.pop(run)
            if annealing.begins < job.now + 1:  # or it is left from an earlier run of the same seed
                self._annealing = annealing
                self._annealer.resume(chain)

    def _pause(self, run: tuple) -> None:
        if self._annealing is not None:
            self._paused[run] = self._annealing, self._annealer.chain
        if len(self._paused) > _MOST_PAUSED:
            del self._paused[next(iter(self._paused))]

    def _step(self, job: RunningJob, elite: Elite, start: int) -> CheckedLayout | None:
        given, packer = job.spec.given, self._packer
        if start <= len(given) and not (start == len(given) and job.has_layout):
            self._annealing = None
            if start < len(given):
                return packer.improved(list(given[start]), job.random(start), _FIRST_STAGES)
            return packer.afresh(job.random(start), _FIRST_STAGES)
        if self._annealing is None:
            self._annealing = self._begin(job, elite, job.random(start))
        annealing = self._annealing
        self._advance(job, annealing)
        if annealing.done < 1 or job.stopped:
            return None
        self._annealing = None
        return packer.frozen(annealing.stages, attempts=2 if job.has_layout and annealing.since else ATTEMPTS)

    def _begin(self, job: RunningJob, elite: Elite, random: np.random.Generator) -> _Annealing:
        now, annealer = job.now, self._annealer
        if now >= elite.epoch.ends:
            elite.epoch = elite.epoch.following(now, job.spec.horizon, _SHORTEST_EPOCH, _EPOCH_GROWTH)
        epoch, most_stages = elite.epoch, _STAGES_PER_PAIR * (len(self._packer.bodies.free) + 2) ** 2
        annealer.seed(random)
        fresh_part_left = self._fresh_part - epoch.share_done(now)
        if fresh_part_left > _REHEAT_PART or not elite.members:
            annealer.scatter(random)
            ends = min(now + epoch.length * max(fresh_part_left, 4 * _REHEAT_PART), epoch.ends)
            return _Annealing(0.0, now, ends, most_stages)
        _, chain = elite.members[int(random.random() ** 3 * len(elite.members))]
        annealer.resume(Chain(*map(np.array, chain)))
        ends = min(now + epoch.length * _REHEAT_PART, epoch.ends)
        return _Annealing(random.uniform(*_REHEAT_FROM), now, ends, most_stages // 8)

    def _advance(self, job: RunningJob, annealing: _Annealing) -> None:
        """Run a slice of it, up to where the clock will then be."""
        began, seconds = job.now, annealing.ends - annealing.begins
        expected = min(seconds / self._stage_seconds + 1, annealing.most_stages)
        stages = 1 + int(min(_SLICE_SECONDS / self._stage_seconds, expected / 8))
        annealing.stages += stages
        by_clock = (began + stages * self._stage_seconds - annealing.begins) / seconds
        done = min(max(by_clock, annealing.stages / annealing.most_stages, annealing.done), 1.0)
        since, until = (annealing.since + part * (1 - annealing.since) for part in (annealing.done, done))
        self._annealer.cool(since, until, stages, expected)
        annealing.done = done
        if not job.stopped:
            self._stage_seconds += 0.3 * ((job.now - began) / stages - self._stage_seconds)
