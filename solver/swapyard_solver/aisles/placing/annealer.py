"""Runs the annealing kernel along one set of aisles."""

import math
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from ..kernels.annealing import anneal
from ..kernels.distances import shorten
from ..kernels.state import CLASH, NOBODY, PAIR_SCORE, PLACE, STEP, TOTALS, Model, Workspace
from .frontages import Frontages
from .needs import Needs, boxes_of
from .schedule import schedule
from .sketch import Sketch


class Trial(NamedTuple):
    """The best valid layout of one annealing, or else its last."""

    sketch: Sketch
    energy: float  # the score, with a little for untidiness
    fault: float  # as a length; 0 if the kernel takes the layout to be valid
    misfits: list[int]  # the departments that have faults


class Annealer:
    """Anneals on one thread."""

    def __init__(self, needs: Needs) -> None:
        self._needs, self._kernel = needs, entry_point(anneal, "aisles")
        self.stop = np.zeros(1, np.int32)  # the kernel gives up once this is set

    def compile(self, model: Model) -> None:
        """Have the kernel ready, by giving it nothing to do."""
        work = self._workspace(model, np.random.default_rng(0))
        self._kernel(model, work, np.zeros(0, np.int64), np.zeros(0), np.zeros(0, STEP), 0)
        entry_point(shorten, "aisles")(np.zeros((0, 0)), np.zeros((0, 2), np.int64), np.zeros(0))

    def anneal(
        self,
        frontages: Frontages,
        sketch: Sketch | None,
        heat: float,
        moves: int,
        random: np.random.Generator,
    ) -> Trial | None:
        """Cool from `heat`, beginning near a sketch or at random. None if some department has no frontage."""
        needs, model = self._needs, frontages.model
        barred = self._barred_frontages(model)
        if frontages.unserved or np.isinf(barred[needs.movable].min(axis=1, initial=np.inf)).any():
            return None
        work = self._workspace(model, random)
        self._stand_the_fixed(frontages, work, sketch)
        chosen, starts = np.full(len(needs.each), NOBODY), np.zeros(len(needs.each))
        if len(needs.movable):
            seats = (
                self._near(model, work, barred, sketch)
                if sketch
                else self._at_random(model, work, barred, random)
            )
            chosen[needs.movable], starts[needs.movable] = (each[needs.movable] for each in seats)
        work.kept[:] = work.places
        steps = schedule(needs, heat, moves)
        work.penalties[:] = steps["least_penalty"][0]
        self._kernel(model, work, chosen, starts, steps, moves // len(steps))
        return self._outcome(frontages, work)

    def _barred_frontages(self, model: Model) -> Array:
        """For each department and frontage: infinite if it may not stand there, and otherwise 0."""
        each, frontages = model.needs, model.frontages
        may_stand = each["may_face"][:, frontages["facing"] ^ frontages["is_wall"]] > 0
        return np.where(may_stand & ~(each["needs_door"][:, None] & (frontages["is_wall"] > 0)), 0.0, np.inf)

    def _workspace(self, model: Model, random: np.random.Generator) -> Workspace:
        size = len(model.needs)
        places, totals = np.zeros(size, PLACE), np.zeros(1, TOTALS)
        places["frontage"], places["next"], places["door_share"] = NOBODY, NOBODY, 0.5
        places["clearance"] = self._needs.problem.footprints.clearance
        places["bars_rooms"] = places["bars_clearance"] = 1
        totals["best_energy"] = math.inf
        return Workspace(
            places=places,
            kept=np.zeros(size, PLACE),
            best=np.zeros(size, PLACE),
            penalties=np.zeros(size),
            pair_scores=np.zeros(len(model.pairs), PAIR_SCORE),
            clash_depths=np.zeros((size, size)),
            slivers=np.zeros((size, size), np.int8),
            fault_counts=np.zeros(size, np.int64),
            sliver_counts=np.zeros(size, np.int64),
            totals=totals,
            touched=np.zeros(size, np.int64),
            moved=np.zeros(size, np.int64),
            touched_in=np.zeros(size, np.int64),
            moved_in=np.zeros(size, np.int64),
            rescored=np.zeros(len(model.pairs), PAIR_SCORE),
            clashes=np.zeros(size * size // 2 + 1, CLASH),
            random=random.bit_generator.random_raw(1),
            stop=self.stop,
        )

    def _stand_the_fixed(self, frontages: Frontages, work: Workspace, sketch: Sketch | None) -> None:
        """Give each its box, and a door as near as can be to where the sketch has it."""
        model = frontages.model
        for index in self._needs.problem.fixed:
            place, pieces = work.places[index], model.pieces[slice(*model.needs["pieces"][index])]
            place["low"], place["high"] = pieces["low"].min(axis=0), pieces["high"].max(axis=0)
            wanted = sketch.doors[index] if sketch else (place["low"] + place["high"]) / 2
            margin, least_miss = model.needs["door_wall"][index] / 2, math.inf
            for number in range(*model.fixed_openings[index]):
                along, line, ends, wall, _, _ = model.openings[number].tolist()
                position = min(max(wanted[along], wall[0] + margin, ends[0]), wall[1] - margin, ends[1])
                if (miss := abs(position - wanted[along]) + abs(line - wanted[1 - along])) < least_miss:
                    least_miss, place["opening"], place["to_ends"] = miss, number, np.abs(ends - position)
                    place["door"] = (line, position) if along else (position, line)

    def _at_random(
        self, model: Model, work: Workspace, barred: Array, random: np.random.Generator
    ) -> tuple[Array, Array]:
        each, doors = model.needs, model.frontages["doors"]
        chosen = (barred + random.exponential(size=barred.shape) / np.diff(doors).T).argmin(axis=1)
        work.places["depth"] = np.sqrt(each["area"]).clip(each["least_depth"], each["most_depth"])
        return chosen, random.uniform(*doors[chosen].T)

    def _near(self, model: Model, work: Workspace, barred: Array, sketch: Sketch) -> tuple[Array, Array]:
        """The frontage that each department is nearest to, and where on it the department begins."""
        each, frontages, boxes = model.needs, model.frontages, sketch.boxes
        along, facing, doors = frontages["along"], frontages["facing"], frontages["doors"]
        misses = np.abs(boxes[:, 1 - along + 2 * (facing % 2)] - frontages["line"])
        misses += np.maximum(doors[:, 0] - boxes[:, along + 2], boxes[:, along] - doors[:, 1]).clip(0)
        is_turned = sketch.sides[:, None] != facing ^ frontages["is_wall"]
        chosen = (
            barred + misses + is_turned * np.where(each["is_machine"], 1.0, 1e-3)[:, None] * model.length
        ).argmin(axis=1)
        everyone, along, sizes = np.arange(len(each)), along[chosen], boxes[:, 2:] - boxes[:, :2]
        starts = boxes[everyone, along]
        work.places["depth"] = sizes[everyone, 1 - along].clip(each["least_depth"], each["most_depth"])
        shares = (sketch.doors[everyone, along] - starts) / sizes[everyone, along]
        work.places["door_share"] = np.where(each["is_machine"], 0.5, shares.clip(0, 1))
        return chosen, starts

    def _outcome(self, frontages: Frontages, work: Workspace) -> Trial:
        totals, movable, sides = work.totals[0], self._needs.movable, frontages.sides.copy()
        is_valid = totals["best_energy"] < math.inf
        places = work.best if is_valid else work.places
        stood_on = frontages.model.frontages[places["frontage"][movable]]
        sides[movable] = stood_on["facing"] ^ stood_on["is_wall"]
        sketch = Sketch(frontages.skeleton, boxes_of(places), sides, places["door"].copy())
        if is_valid:
            return Trial(sketch, float(totals["best_energy"]), 0.0, [])
        fault = places["fault"].sum() + work.clash_depths.sum() / 2 + work.pair_scores["fault"].sum()
        return Trial(
            sketch, float(totals["energy"]), float(fault), np.flatnonzero(work.fault_counts).tolist()
        )
